"""What reading finds: problems, reported all at once, and notes on what was assumed."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NoReturn

from strauss_scr.errors import InputError
from strauss_scr.survey.notes import Caution

SHOWN = 100
FILE_LINES = 10**8  # the lines of each file that is joined to a table are numbered so much higher


@dataclass
class Messages:
    """Shared by every step, each of which goes on past a bad row to look at the rest."""

    problems: list[tuple[str, int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    excused: set[tuple[str, int]] = field(default_factory=set)  # rows that are left out anyway
    garbled: set[tuple[str, int]] = field(default_factory=set)  # rows whose cells mean nothing
    context: str = ""  # the population that is being read
    joined: list[str] = field(default_factory=list)  # those files

    def problem(self, source: str, line: int, cause: str, whole_row: bool = False) -> None:
        if (source, line) not in self.excused and (source, line) not in self.garbled:
            self.problems.append((source, line, cause))
        if whole_row:
            self.garbled.add((source, line))

    def excuse(self, source: str, lines: Iterable[int]) -> None:
        """Overlook any fault in rows that are left out."""
        self.excused |= {(source, line) for line in lines}
        self.problems[:] = [fault for fault in self.problems if fault[:2] not in self.excused]

    def files_of(self, source: str, lines: Iterable[int]) -> str:
        """Name a table's own file, and any that were joined to it."""
        numbers = sorted({line // FILE_LINES for line in lines if self.joined} | {0})
        return " or ".join([source, *self.joined][k] for k in numbers)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, cause: str) -> None:
        self.notes.append(Caution(cause))

    def refuse(self, cause: str) -> NoReturn:
        """Stop at a problem that leaves nothing more to check."""
        where = f"For {self.context}: " if self.context else ""
        raise InputError("\n".join([*self._lines(), where + cause]))

    def stop_if_any(self) -> None:
        if self.problems:
            raise InputError("\n".join(self._lines()))

    def _lines(self) -> list[str]:
        found = sorted(
            ([source, *self.joined][line // FILE_LINES], line % FILE_LINES, cause)
            for source, line, cause in set(self.problems)
        )
        lines = [f"{source}, line {line}: {cause}" for source, line, cause in found[:SHOWN]]
        if len(found) > SHOWN:
            lines.append(f"... and {len(found) - SHOWN:,} more.")
        return [f"{len(found):,} problems:", *lines] if len(found) > 1 else lines


def listing(items: Iterable[object], most: int = 12) -> str:
    """The first few items, joined by commas."""
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    return f"{shown} and {len(words) - most:,} more" if len(words) > most else shown


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"

"""What a dialect is given, and what it gives back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import pandas as pd

from strauss_scr.errors import InputError
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.conditions import left_out
from strauss_scr.reading.tables.finding import find_table
from strauss_scr.reading.tables.frames import frame_sheet
from strauss_scr.reading.tables.headings import CAPTURES, EFFORT, TableType, key
from strauss_scr.reading.tables.r_objects import RValue
from strauss_scr.reading.tables.rows import PREAMBLE, Sheet
from strauss_scr.reading.tables.sources import Source, open_source, pick_sheet, suited
from strauss_scr.reading.tables.table import Table

if TYPE_CHECKING:
    from strauss_scr.reading.searches.ground import SearchedGround

Input: TypeAlias = str | Path | pd.DataFrame
Inputs: TypeAlias = Input | Sequence[Input] | None


class Tables(NamedTuple):
    """A survey in plain tables."""

    captures: Table
    traps: dict[str, Table]  # by session; under "" if one table serves them all
    effort: Table | None = None
    detector: str | None = None  # what the format implies
    apart: tuple[str, ...] = ()  # columns of the traps whose values can never be one survey
    search: "SearchedGround | None" = None  # whose shapes the traps stand for
    marking: Mapping[str, tuple[int, ...]] = {}  # by session, if the format gives it, as a Survey's

    @property
    def of_traps(self) -> list[Table]:
        return [*self.traps.values(), *([self.effort] if self.effort else [])]

    def each(self, change: Callable[[Table], Table]) -> "Tables":
        return self._replace(
            captures=change(self.captures),
            traps={session: change(table) for session, table in self.traps.items()},
            effort=self.effort and change(self.effort),
        )


@dataclass
class Files:
    """The user's files. Each is opened once, however many dialects look at it."""

    captures: Path
    traps: list[Path]
    options: ReadOptions
    messages: Messages
    _opened: dict[Path, Source] = field(default_factory=dict)

    @classmethod
    def of(
        cls, captures: Input, traps: Inputs, options: ReadOptions, messages: Messages
    ) -> "Files":
        """Take paths, or DataFrames, which are named as if they were files."""
        listed = (
            list(traps) if isinstance(traps, list | tuple) else [] if traps is None else [traps]
        )
        names = [
            "<captures>",
            *(f"<traps {k + 1}>" if k else "<traps>" for k in range(len(listed))),
        ]
        paths, opened = [], {}
        for name, given in zip(names, [captures, *listed], strict=True):
            if isinstance(given, str | PathLike):
                paths.append(Path(given))
            elif isinstance(given, pd.DataFrame):
                paths.append(path := Path(name))
                sheet = frame_sheet(given, name)._replace(suit=suited(options))
                opened[path] = Source(path, {"": sheet})
            else:
                raise InputError(f"{name}: give a path or a pandas DataFrame, not {given!r:.60}.")
        return cls(paths[0], paths[1:], options, messages, opened)

    def source(self, path: Path, kind: TableType = CAPTURES) -> Source:
        if path not in self._opened:
            self._opened[path] = open_source(path, kind, self.options, self.messages)
        return self._opened[path]

    def table(self, path: Path, kind: TableType, naming: Collection[str] = ()) -> Table:
        """Read a file's table of a kind. Of several, take the one with a column `naming` these."""
        return self.table_in(pick_sheet(self.source(path, kind), kind, self.options, naming), kind)

    def table_in(self, sheet: Sheet, kind: TableType) -> Table:
        table = find_table(sheet, kind, self.messages)
        self.messages.excuse(table.source, left_out(table, self.options))
        return table

    def r_object(self, kind: str) -> tuple[str, RValue] | None:
        """Find the one object of a class that has its own traps, with its name for messages."""
        source, wanted = self.source(self.captures), self.options.capture_sheet
        found = [
            name for name, x in source.objects.items() if x.is_a(kind) and wanted in (None, name)
        ]
        if not found:
            return None
        if len(found) > 1:
            raise InputError(
                f"{source.path}: holds {listing(found)}. Name one with --capture-sheet."
            )
        if self.traps:
            raise InputError(f"{source.path}: a {kind} has its own traps, so give no trap file.")
        source.used.add(found[0])
        return f"{source.path}, {found[0]}", source.objects[found[0]]

    def is_headed(self, *headings: str) -> bool:
        """Whether a table in the capture file has all these headings."""
        wanted, sheets = set(map(key, headings)), self.source(self.captures).sheets.values()
        return any(wanted <= set(map(key, row.cells)) for s in sheets for row in s.rows[:PREAMBLE])

    def effort(self) -> Table | None:
        return self.table(self.options.effort, EFFORT) if self.options.effort else None

    def by_session(self, captures: Table, traps: list[Table]) -> dict[str, Table]:
        """Match several trap tables to the sessions, in secr's order of those."""
        if len(traps) == 1:
            return {"": traps[0]}
        role = next((role for role in ("session", "period") if role in captures.columns), None)
        named = set(map(cells.name, captures.column(role))) if role else set()
        if len(named) != len(traps) == len(self.options.session):
            named = set(self.options.session)
        sessions = captures.as_secr_orders(s for s in named if not cells.is_missing(s))
        if len(sessions) != len(traps):
            self.messages.refuse(
                f"{captures.source}: has {counted(len(sessions), 'session')} ({listing(sessions)}) "
                f"for {len(traps)} tables of traps. Give one for all, or one for each session."
            )
        tables = dict(zip(sessions, traps, strict=True))
        pairs = (f"{session} in {table.source}" for session, table in tables.items())
        self.messages.note(f"The traps of each session: {listing(pairs, 100)}.")
        return tables

    def note_unread(self) -> None:
        for source in self._opened.values():
            if unread := source.unread():
                self.messages.note(f"{source.path}: not used: {listing(unread, 30)}.")

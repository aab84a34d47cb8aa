"""What the user is told of a survey. A note is plain text, or else a `Caution`."""

from collections.abc import Iterable
from typing import Self

from strauss_scr.survey.names import heading_for

WARNING = "Warning: "


class Caution(str):
    """A note of something that could change the estimate. As text it starts with WARNING."""

    cause: str
    column: str | None  # if it matters only to a model that uses that column

    def __new__(cls, cause: str, column: str | None = None) -> Self:
        caution = super().__new__(cls, WARNING + cause)
        caution.cause, caution.column = cause, column
        return caution

    def __getnewargs__(self) -> tuple[str]:
        return (self.cause,)


def causes(notes: Iterable[str]) -> list[str]:
    """List what the cautions among some notes warn of."""
    return [note.cause for note in notes if isinstance(note, Caution)]


def plain(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Caution)]


def extended(note: str, more: str) -> str:
    return Caution(note.cause + more, note.column) if isinstance(note, Caution) else note + more


def column_warning(name: str, source: str, fault: str) -> Caution:
    return Caution(
        f"{name} in {source} {fault} This matters only to a model that uses {name}.", name
    )


def for_model(notes: Iterable[str], columns: Iterable[str]) -> tuple[str, ...]:
    """Make plain notes of the cautions about columns other than these."""
    used = list(columns)

    def is_idle(note: Caution) -> bool:
        return bool(note.column) and not any(
            heading_for(name, [note.column or ""]) for name in used
        )

    return tuple(n.cause if isinstance(n, Caution) and is_idle(n) else n for n in notes)

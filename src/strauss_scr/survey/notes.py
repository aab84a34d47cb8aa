"""The reader's notes. One that begins as a warning could change the estimate."""

from collections.abc import Iterable

from strauss_scr.survey.names import heading_for

WARNING = "Warning: "
_ONLY_IF = " This matters only to a model that uses "


def column_warning(name: str, source: str, fault: str) -> str:
    """Warn of a covariate's values, which matter only to a model that uses it."""
    return f"{WARNING}{name} in {source} {fault}{_ONLY_IF}{name}."


def for_model(notes: Iterable[str], columns: Iterable[str]) -> tuple[str, ...]:
    """Make plain notes of the warnings about columns other than these."""
    used = list(columns)

    def is_idle(note: str) -> bool:
        _, marked, column = note.rpartition(_ONLY_IF)
        return bool(marked) and not any(heading_for(name, [column]) for name in used)

    return tuple(note.removeprefix(WARNING) if is_idle(note) else note for note in notes)

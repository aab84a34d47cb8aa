"""Cells that stand for nothing: an unknown sex, and rows that record no capture."""

import re

from strauss_scr.reading.columns.meanings import meaning_of
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.notes import column_warning

NO_ANIMAL = "NONE"  # secr's way to declare an occasion, or a session, without captures
_NOTHING = re.compile(
    r"(trap|and|but)*(empty|closed|sprung|tripped|disturbed|nothing|blank|nil|notset|unset"
    r"|bait(gone|missing|taken|eaten)|no(capture|catch|animal|detection|bait)s?)"
    r"(trap|and|but|open|empty|closed|sprung|bait(gone|missing|taken|eaten))*"
)
_UNKNOWN = re.compile(
    r"u|nd|unk|unkn|unknown|unsexed|unsure|uncertain|undet(ermined)?|indet(erminate)?"
    r"|not(known|recorded|determined|sexed)|"
)
_SEXES = {"f", "m", "female", "male"}


def without_empty_rows(captures: Table, messages: Messages) -> Table:
    """Let rows that record no capture show only that their occasion took place."""
    names = captures.column("animal")
    padding = {name for name in set(names) if _NOTHING.fullmatch(key(name))}
    empty = [name in padding for name in names]
    if padding:
        messages.warn(
            f"{listing(map(repr, sorted(padding)))} in {captures.source} is taken as no "
            f"capture, and left out ({counted(sum(empty), 'row')}). If it is an animal, rename it."
        )
    if "captured" in captures.columns:
        missed = [cells.yes_or_no(cell) is False for cell in captures.column("captured")]
        empty = [one or other for one, other in zip(empty, missed, strict=True)]
        if any(missed):
            messages.warn(
                f"{captures.source} has {counted(sum(missed), 'row')} in which "
                f"{captures.headings[captures.columns['captured']]} is 0 or no. They are left out "
                "as no captures. To count them, give --column captured=none."
            )
    return captures.with_values(
        "animal", [NO_ANIMAL if e else n for e, n in zip(empty, names, strict=True)]
    )


def without_unknown_classes(captures: Table, messages: Messages) -> Table:
    """Take U or Unknown in a column of sexes or ages as missing, and not as a further class."""
    for name, column in captures.further().items():
        values = captures.cells_at(column)
        known = {value for value in set(values) if not cells.is_missing(value)}
        if len(known) > 50:
            continue
        unknown = {value for value in known if _UNKNOWN.fullmatch(key(value))}
        others = sorted(value for value in known - unknown if key(value) not in _SEXES)
        if others and known - unknown - set(others) and key(name) in ("sex", "gender"):
            fault = f"has {listing(map(repr, others))}, which counts as a further sex. If it means "
            fault += "that the sex is not known, write U."
            messages.note(column_warning(name, captures.source, fault))
        if unknown and ((known > unknown and not others) or meaning_of(name) == "animal"):
            listed = listing(map(repr, sorted(unknown)))
            messages.note(f"{captures.source}: in {name}, {listed} is taken as missing.")
            captures = captures.with_values(column, ["" if v in unknown else v for v in values])
    return captures

"""Animals that are known from photographs of one side. One may have two names, one for each."""

import re
from dataclasses import replace

from strauss_scr.reading.messages import Messages, counted
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.guessing import words_of
from strauss_scr.reading.tables.table import Table

_SIDES = {"l": "L", "left": "L", "r": "R", "right": "R", "b": "LR", "both": "LR", "lr": "LR"}
_HEADINGS = re.compile(r"\b(flanks?|sides?|profile|aspect)\b")
_MOSTLY = 0.7  # of the names, that must give a side before they are taken to


def keep_flank(captures: Table, options: ReadOptions, messages: Messages) -> Table:
    """Set aside the animals that are known only from the other side, or warn if both are pooled."""
    names, sides = captures.column("animal"), dict[str, set[str]]()
    for name, side, row in zip(names, _sides(captures, options), captures.rows, strict=True):
        if row.line not in captures.aside and name != "NONE":
            sides.setdefault(name, set()).update(side)
    left, right = (sum(own == {side} for own in sides.values()) for side in "LR")
    if options.flank is None:
        if left and right:
            messages.warn(
                f"{captures.source} has {counted(left, 'animal')} known only from the "
                f"left flank, and {right:,} only from the right. One animal may be among both, "
                "which inflates the estimate. Give --flank left or --flank right."
            )
        return captures
    if not any(sides.values()):
        messages.refuse(
            f"--flank: {captures.source} does not say which side was seen. Give it a column headed "
            "flank, of left, right or both, or name one with --column flank=HEADING."
        )
    others = {name for name, own in sides.items() if options.flank[0].upper() not in own}
    unknown = sum(not own for own in sides.values())
    messages.note(
        f"--flank {options.flank} keeps {len(sides) - len(others):,} of "
        f"{counted(len(sides), 'animal')}."
        + (f" The side of {unknown:,} is not known." if unknown else "")
    )
    lines = {row.line for row in captures.where(name in others for name in names).rows}
    return replace(captures, aside=captures.aside | lines)


def _sides(captures: Table, options: ReadOptions) -> list[str]:
    """Read each row's side from a column of them, or else from the animal's name."""
    columns = [i for h, i in captures.further().items() if _HEADINGS.search(words_of(h))]
    if "flank" in options.columns:
        columns = [i for i in [captures.find(options.columns["flank"])] if i is not None]
    for column in columns:
        if any(found := _read(captures.cells_at(column))):
            return found
    names = captures.column("animal")
    found, known = _read(names), {name for name in names if not cells.is_missing(name)}
    sided = {name for name, side in zip(names, found, strict=True) if side}
    if "flank" in options.columns or not (options.flank or len(sided) >= _MOSTLY * len(known)):
        return [""] * len(names)
    if not options.flank and options.detector in ("multi", "single"):
        return [""] * len(names)  # in live traps, L and R are the ears that were tagged
    return [side or ("LR" if sided else "") for side in found]


def _read(texts: list[str]) -> list[str]:
    sides = {text: "".join(map(_side, words_of(text).split())) for text in set(texts)}
    return [sides[text] for text in texts]


def _side(word: str) -> str:
    """Read a side, to which the letter of a sex may be joined, as in LF or MR."""
    return _SIDES.get(word.strip("fmu") if len(word) == 2 else word, "")

"""Animals that are known from photographs of one side. One may have two names, one for each."""

import re
from collections import Counter
from dataclasses import replace

from strauss_scr.reading.messages import Messages, counted
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.selecting.unnamed import is_nameless
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.guessing import words_of
from strauss_scr.reading.tables.headings import FLANK_NAMES, key
from strauss_scr.reading.tables.table import Table

_SIDES = {"l": "L", "left": "L", "r": "R", "right": "R", "b": "LR", "both": "LR", "lr": "LR"}
_HEADINGS = re.compile(r"\b(flanks?|sides?|profile|aspect)\b")
_MOSTLY = 0.7  # of the names, that must give a side before they are taken to


def with_flank_names(captures: Table, messages: Messages) -> Table:
    """Make one name and a side of a left name and a right one. A row with both links the two."""
    headings = [key(heading) for heading in captures.headings]
    left, right = (
        next((i for i, word in enumerate(headings) if word in words), None)
        for words in FLANK_NAMES.values()
    )
    if left is None or right is None or captures.columns["animal"] not in (left, right):
        return captures
    pairs = [
        tuple("" if is_nameless(cell) else cells.name(cell) for cell in pair)
        for pair in zip(captures.cells_at(left), captures.cells_at(right), strict=True)
    ]
    partners: tuple[dict[str, str], ...] = {}, {}
    for pair, row in zip(pairs, captures.rows, strict=True):
        for side, (own, other) in enumerate([pair, pair[::-1]] if all(pair) else []):
            if (earlier := partners[side].setdefault(own, other)) != other:
                cause = f"{own!r} is paired with {other!r} here, and with {earlier!r} above."
                messages.problem(captures.source, row.line, cause)
    linked = [(a or partners[1].get(b, ""), b or partners[0].get(a, "")) for a, b in pairs]
    names = [
        f"{a} / {b}" if a and b else f"{a} (left)" if a else f"{b} (right)" if b else given
        for (a, b), given in zip(linked, captures.column("animal"), strict=True)
    ]
    sides = ["left" * bool(a) + " right" * bool(b) for a, b in linked]
    captures = replace(captures.without("animal"), spent=captures.spent | {left, right})
    return captures.with_column("animal", names).with_column("flank", sides).without("flank")


def keep_flank(captures: Table, options: ReadOptions, messages: Messages) -> Table:
    """Set aside the animals that are known only from the other side, or note each one's side."""
    names, sides = captures.column("animal"), dict[str, set[str]]()
    for name, side, row in zip(names, _sides(captures, options), captures.rows, strict=True):
        if row.line not in captures.aside and name != "NONE" and not is_nameless(name):
            sides.setdefault(name, set()).update(side)
    left, right = (sum(own == {side} for own in sides.values()) for side in "LR")
    if options.flank is None and not (left and right):
        return captures
    if not any(sides.values()):
        messages.refuse(
            f"--flank: {captures.source} does not say which side was seen. Give it a column headed "
            "flank, of left, right or both, or name one with --column flank=HEADING."
        )
    unasked = options.uses_every_record and options.has_independent_records
    if (options.flank or (unasked and "both")) == "both":
        return replace(captures, sides=_to_match(sides, messages))
    if options.flank is None:
        messages.warn(
            f"{captures.source} has {counted(left, 'animal')} known only from the "
            f"left flank, and {right:,} only from the right. One animal may be among both, "
            "which inflates the estimate. Give --flank both to match them, or else --flank left "
            "or --flank right."
        )
        return captures
    others = {name for name, own in sides.items() if options.flank[0].upper() not in own}
    unknown = sum(not own for own in sides.values())
    messages.note(
        f"--flank {options.flank} keeps {len(sides) - len(others):,} of "
        f"{counted(len(sides), 'animal')}."
        + (f" The side of {unknown:,} is not known." if unknown else "")
    )
    lines = {row.line for row in captures.where(name in others for name in names).rows}
    return replace(captures, aside=captures.aside | lines)


def _to_match(seen: dict[str, set[str]], messages: Messages) -> dict[str, str]:
    """Give L or R to each name that is known from that side alone.

    If names such as L16 and R16 say their side, a name that says none is known from both.
    """
    said = dict(zip(seen, _read(list(seen)), strict=True))
    telling = {*said.values()} >= {"L", "R"} and all({*said[n]} <= seen[n] for n in seen)
    sides = {
        name: min(own) if len(own) == 1 and (said[name] or not telling) else ""
        for name, own in seen.items()
    }
    counts = Counter(sides.values())
    messages.note(
        f"Flanks are matched: {counted(counts['L'], 'name')} for a left side and {counts['R']:,} "
        f"for a right. The other {counts['']:,} are taken as known from both sides"
        + (", since they name no side." if telling else ".")
    )
    return sides


def _sides(captures: Table, options: ReadOptions) -> list[str]:
    """Read each row's side from a column of them, or else from the animal's name."""
    columns = [i for h, i in captures.further().items() if _HEADINGS.search(words_of(h))]
    if options.flank == "both":  # under any heading, a column of nothing but sides is theirs
        further = captures.further().values()
        columns += [i for i in further if all(map(_SIDES.get, map(key, captures.cells_at(i))))]
    if "flank" in options.columns:
        columns = [i for i in [captures.find(options.columns["flank"])] if i is not None]
    for column in columns:
        if any(found := _read(captures.cells_at(column))):
            return found
    names = captures.column("animal")
    found, known = _read(names), {name for name in names if not is_nameless(name)}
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

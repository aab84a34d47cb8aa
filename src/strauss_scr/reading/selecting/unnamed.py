"""Records that name no individual: which they are, and whether they are used."""

import re
from collections import Counter
from dataclasses import replace
from itertools import compress
from operator import not_
from shlex import quote

from strauss_scr.reading.columns.meanings import meaning_of
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.selecting.placeholders import NO_ANIMAL
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.trapping import UNIDENTIFIED, UNMARKED, UNNAMED, UNREAD

_NAMES = {
    UNIDENTIFIED: "unknown unk unid unidentified unidentifiable noid unclear unrecognised "
    "unrecognized notidentified",
    UNREAD: "unread unreadable markedunidentified markedunknown",
    UNMARKED: "unmarked untagged notag",
}
_KINDS = {word: kind for kind, words in _NAMES.items() for word in words.split()}
_NAMED = ("identified", "identifiable", "known", "marked", "tagged")
_STATUS = re.compile(r"(id|identification|identity|mark|tag)(status|type)")
_PERHAPS_NO_ONE = re.compile(
    r"(unk|unid|unmark|uncert|unsure).*|0+|9{3,}|x+|new|none|other|open|missed|"
)


def is_nameless(name: str) -> bool:
    return cells.is_missing(name) or key(name) in _KINDS


def of_other_species(table: Table) -> list[bool]:
    """Mark the rows whose species no named row has."""
    named = [not is_nameless(name) for name in table.column("animal")]
    others = [False] * len(named)
    for heading, column in table.further().items():
        if meaning_of(heading) == "species" and any(named):
            species = table.cells_at(column)
            known = {own for own, is_named in zip(species, named, strict=True) if is_named}
            others = [
                other or not (own in known or cells.is_missing(own))
                for other, own in zip(others, species, strict=True)
            ]
    return others


def sort_unnamed(captures: Table, options: ReadOptions, messages: Messages) -> Table:
    """Note the kind of each such record. Under one made-up name, they would count as one animal."""
    suited = options.has_independent_records and not options.where
    using = options.asks_for_unnamed or (options.uses_every_record and suited)
    if using and not suited:
        messages.refuse(
            "Records that name no individual cannot go with --where, since nobody knows which of "
            "them it would keep. Give --by in its place."
            if options.has_independent_records
            else "Records that name no individual cannot go with traps that hold an animal, or "
            "with --once. For cameras or hair snares, give --detector proximity or count."
        )
    if options.asks_for_unnamed and "occasion" in captures.columns:
        captures = _without_unseen(captures, messages)
    captures, kinds = _kinds(captures, using, options, messages)
    lines, others = [row.line for row in captures.rows], of_other_species(captures)
    rows = list(zip(lines, kinds, others, strict=True))
    aside = captures.aside | {line for line, kind, other in rows if kind and other}
    unnamed = {line: kind for line, kind, _ in rows if kind and line not in aside}
    names = captures.column("animal")
    live = captures.where(not kind and line not in aside for line, kind, _ in rows)
    _note_doubtful(live.column("animal"), captures.source, messages)
    if unnamed and not using:
        _note_dropped(captures.where(line in unnamed for line in lines), unnamed, suited, messages)
        aside |= unnamed.keys()
    named = captures.with_values(
        "animal", [kind.title() or name for kind, name in zip(kinds, names, strict=True)]
    )
    return replace(named, aside=aside, unnamed=unnamed)


def _without_unseen(captures: Table, messages: Messages) -> Table:
    """secr lists a marked animal that was never seen again under occasion 0."""
    names = captures.column("animal")
    listed = [cells.number(cell) == 0 for cell in captures.column("occasion")]
    unseen, others = (list(compress(names, own)) for own in (listed, map(not_, listed)))
    if not unseen or len({*unseen} - {*others}) < len(unseen):  # the occasions may run from 0
        return captures
    messages.note(
        f"{captures.source}: occasion 0 is taken to list {counted(len(unseen), 'marked animal')} "
        "never seen again. Such animals are used only if --marking says where they were caught."
    )
    return captures.where(map(not_, listed))


def _kinds(
    captures: Table, using: bool, options: ReadOptions, messages: Messages
) -> tuple[Table, list[str]]:
    """Find each row's kind, or "" if it names its animal, from its status or else its name."""
    names, column = captures.column("animal"), _status_column(captures, options)
    by_name = {name: _KINDS.get(key(name), "") for name in set(names)}
    if using or column is not None:
        by_name |= dict.fromkeys(filter(cells.is_missing, by_name), UNIDENTIFIED)
    if column is None:
        return captures, [by_name[name] for name in names]
    kinds = []
    for name, status, row in zip(names, captures.cells_at(column), captures.rows, strict=True):
        word, kind = key(status), by_name[name]
        if word in _KINDS and name != NO_ANIMAL:
            kind = _KINDS[word]
        elif word in ("marked", "tagged"):
            kind = kind and UNREAD
        elif word in _NAMED and kind:
            cause = f"its status is {status!r}, but it names no animal ({name!r})."
            messages.problem(captures.source, row.line, cause)
        elif word not in _NAMED and not cells.is_missing(status) and name != NO_ANIMAL:
            cause = f"the status {status!r} is none of identified, {listing(UNNAMED)}."
            messages.problem(captures.source, row.line, cause)
        kinds.append(kind)
    return replace(captures, spent=captures.spent | {column}), kinds


def _status_column(captures: Table, options: ReadOptions) -> int | None:
    """A plain `status` may say that an animal is new, so it must explain rows without a name."""
    if heading := options.columns.get("status"):
        return captures.find(heading)
    nameless = captures.where(map(is_nameless, captures.column("animal")))
    for heading, column in captures.further().items():
        rows = captures if _STATUS.fullmatch(key(heading)) else nameless
        is_status = rows is captures or key(heading) == "status"
        if is_status and any(key(cell) in _KINDS for cell in set(rows.cells_at(column))):
            return column if rows is nameless or options.has_independent_records else None
    return None


def _note_doubtful(names: list[str], source: str, messages: Messages) -> None:
    live = dict.fromkeys(name for name in names if not cells.is_missing(name) and name != NO_ANIMAL)
    doubtful = [name for name in live if _PERHAPS_NO_ONE.fullmatch(key(name))]
    # 999 is no code where it comes after 998.
    doubtful = [n for n in doubtful if not (n.endswith("9") and n[:-1] + "8" in live)]
    if doubtful:
        messages.warn(
            f"{listing(map(repr, doubtful))} in {source} may stand for "
            "unidentified animals, but each counts as one. To leave one out, give "
            f"--rows {quote(f'animal!={doubtful[0]}')}."
        )


def _note_dropped(rows: Table, kinds: dict[int, str], suited: bool, messages: Messages) -> None:
    words = sorted({name for name in rows.column("animal") if key(name) in _KINDS.keys() - UNNAMED})
    each = listing(f"{count:,} {kind}" for kind, count in Counter(kinds.values()).items())
    messages.warn(
        f"{counted(len(kinds), 'row')} of no known animal in {rows.source} "
        f"{'is' if len(kinds) == 1 else 'are'} left out ({each})."
        + (" So n counts only the marked animals." if UNMARKED in kinds.values() and suited else "")
        + (" To use such rows, give --unknown use." if suited else "")
        + (f" If {listing(map(repr, words))} is one animal, rename it." if words else "")
    )

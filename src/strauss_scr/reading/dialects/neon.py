"""NEON's small-mammal table, mam_pertrapnight: a row for each trap and night."""

import re
from dataclasses import replace

import numpy as np

from strauss_scr.reading import limits
from strauss_scr.reading.dates.columns import NO_DATE, read_role, with_order
from strauss_scr.reading.dates.spelling import DAY, spelt
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import TableType
from strauss_scr.reading.tables.rows import Row
from strauss_scr.reading.tables.table import Table

TRAP_NIGHTS = TableType.headed(
    "captures",
    {
        "plot": "plotID",
        "trap": "trapCoordinate",
        "date": "collectDate",
        "status": "trapStatus",
        "animal": "tagID",
    },
    limits.CAPTURES,
)
_SPACING = 10  # metres
_COORDINATE = re.compile(r"([A-J])(10|0?[1-9])")
# trapStatus: 0 no data, 1 not set, 2 and 3 disturbed, 4 and 5 a capture, 6 set and empty.
_NOT_SET, _DISTURBED, _CAUGHT = {"0", "1"}, {"2", "3"}, {"4", "5"}
_BETWEEN_BOUTS = 7 * DAY  # a bout's nights fall round one new moon


def read(files: Files) -> Tables | None:
    if not files.is_headed("trapCoordinate", "trapStatus"):
        return None
    messages = files.messages
    if files.traps:
        messages.refuse(f"{files.captures}: NEON's table has its own traps, so give no trap file.")
    table = with_order(files.table(files.captures, TRAP_NIGHTS), files.options.date_order, messages)
    table = _with_bouts(_on_the_grid(table, messages), messages)
    codes = [status[:1] for status in table.column("status")]
    if disturbed := sum(code in _DISTURBED for code in codes):
        messages.note(f"{table.source}: counted as set, though disturbed: {disturbed:,} traps.")
    messages.note(f"NEON's traps A1 to J10 are put on a {_SPACING} m grid, with A1 at 0 0.")
    traps, effort = _traps_and_effort(table, codes)
    captures = _captures(table.where(code in _CAUGHT for code in codes), messages)
    return Tables(captures, {"": traps}, effort, "single", ("plotID",))


def _on_the_grid(table: Table, messages: Messages) -> Table:
    """Keep the rows whose trap is known. NEON writes X for a row or column that is not."""
    rows = zip(table.rows, *map(table.column, ("trap", "status", "animal")), strict=True)
    kept, lost = [], []
    for (line, _), trap, status, tag in rows:
        kept.append(bool(_COORDINATE.fullmatch(trap)))
        if not re.match(r"[0-6]\b", status):
            messages.problem(table.source, line, f"trapStatus {status!r} is not a code, 0 to 6.")
        elif status[0] not in _CAUGHT and not cells.is_missing(tag):
            messages.problem(table.source, line, f"has the tag {tag!r}, but the status {status!r}.")
        elif not kept[-1] and "X" not in trap:
            messages.problem(table.source, line, f"trapCoordinate {trap!r} is not A1 to J10.")
        elif not kept[-1]:
            lost.append(line)
    messages.stop_if_any()
    if lost:
        messages.warn(
            f"{table.source} has {counted(len(lost), 'row')} with an X in trapCoordinate, "
            f"left out for want of a place (line {listing(lost, 5)}). Mend any that you can."
        )
    return table.where(kept)


def _with_bouts(table: Table, messages: Messages) -> Table:
    """Make each bout a session. Without an eventID, it is named by its site's first night."""
    when = read_role(table, "date", messages).seconds
    messages.stop_if_any()
    table, when = table.where(when != NO_DATE), when[when != NO_DATE]  # of rows that are left out
    event = table.find("eventID")
    if event is not None and not any(map(cells.is_missing, table.cells_at(event))):
        return replace(table, columns=table.columns | {"session": event})
    sites = np.array([plot.partition("_")[0] for plot in table.column("plot")])
    names = np.empty(len(when), "U10")
    for site in set(sites.tolist()):
        nights = np.unique(when[sites == site])
        firsts = nights[np.diff(nights, prepend=0) > _BETWEEN_BOUTS]
        labels = np.array([spelt(first)[:10] for first in firsts])
        names[sites == site] = labels[np.searchsorted(firsts, when[sites == site], "right") - 1]
    return table.with_column("session", names.tolist())


def _traps_and_effort(table: Table, codes: list[str]) -> tuple[Table, Table]:
    """Make the tables of traps and effort from NEON's trap-nights.

    They carry only columns of place and time, so --rows on an animal's takes no trap away.
    """
    shared = [table.columns[role] for role in ("session", "trap", "plot")]
    shared += [i for name in ("siteID", "domainID") if (i := table.find(name)) is not None]
    traps: dict[tuple, Row] = {}
    nights: dict[tuple, Row] = {}
    for (line, row), night, code in zip(table.rows, table.column("date"), codes, strict=True):
        place = tuple(row[i] for i in shared)
        if place not in traps:
            x, y = ord(place[1][0]) - ord("A"), int(place[1][1:]) - 1
            traps[place] = Row(line, [*place, str(_SPACING * x), str(_SPACING * y)])
        if (*place, night) not in nights or code not in _NOT_SET:
            nights[*place, night] = Row(line, [*place, night, "0" if code in _NOT_SET else "1"])

    def made(rows: dict[tuple, Row], **further: str) -> Table:
        roles = {"session": 0, "trap": 1} | {
            role: len(shared) + i for i, role in enumerate(further)
        }
        headings = [*(table.headings[i] for i in shared), *further.values()]
        return replace(table, rows=list(rows.values()), headings=headings, columns=roles)

    return made(traps, x="x", y="y"), made(nights, date="collectDate", effort="effort")


def _captures(table: Table, messages: Messages) -> Table:
    untagged = table.where(map(cells.is_missing, table.column("animal"))).rows
    if untagged:
        messages.note(
            f"{table.source}: without a tag, so only filling a trap: "
            f"{counted(len(untagged), 'capture')}."
        )
    if (fate := table.find("fate")) is not None:
        dead = [str(int(text.lower() == "dead")) for text in table.cells_at(fate)]
        table = replace(table, spent=table.spent | {fate}).with_column("removed", dead)
    if (replaced := table.find("replacedTag")) is not None:
        retagged = table.where(not cells.is_missing(cell) for cell in table.cells_at(replaced))
        if tags := dict.fromkeys(retagged.column("animal")):
            messages.warn(
                f"{listing(tags)} in {table.source} replaced a lost tag, so those animals "
                "may be counted twice. Where you know the earlier tagID, write it in their rows."
            )
    aside = frozenset(row.line for row in untagged)
    return replace(table.without("plot").spend("status"), aside=aside)

"""Effort from a table of its own, and a trap table for each session, joined into one layout."""

from dataclasses import replace

import numpy as np

from strauss_scr.reading.dates.spells import joined, read_spells, spell_columns
from strauss_scr.reading.findings import Findings, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.traps import Layout, rows_of_sessions
from strauss_scr.reading.surveys.usage import Usage, read_usage
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key


def with_effort(
    layout: Layout,
    table: Table,
    sessions: list[str],
    expected: int | None,
    options: ReadOptions,
    findings: Findings,
) -> Layout:
    """The layout with the effort in `table`. `expected` occasions are None if there are dates."""
    if layout.usage is not None or layout.spells is not None:
        findings.note(f"Warning: the effort in {layout.source} is not used, as --effort is given.")
    table = replace(table, columns={"trap": 0} | table.columns)
    table = _of_known_traps(rows_of_sessions(table, sessions, findings), layout, findings)
    index = {name: j for j, name in enumerate(layout.names)}
    traps = np.array([index[cells.name(name)] for name in table.column("trap")])
    if expected is None and (used := spell_columns(table)):
        spells = read_spells(table, traps, options.decimal, findings)
        layout = replace(layout, usage=None, spells=spells)
    else:
        usage = read_usage(table.without("effort"), expected or 0, options.decimal, findings)
        if usage is None:
            findings.refuse(
                f"{table.source}: has no effort. It needs a row for each trap, and a column for "
                "each occasion (effort_1, effort_2, ...) or, with dated captures, for each date."
            )
        layout, used = _with_usage(layout, table, traps, usage, findings), usage.columns
    unused = [n for n, i in table.further().items() if i not in used and n not in layout.further]
    if unused:
        findings.note(f"{table.source}: these columns are not used: {listing(unused, 100)}.")
    return layout


def _of_known_traps(table: Table, layout: Layout, findings: Findings) -> Table:
    names, known = [cells.name(name) for name in table.column("trap")], set(layout.names)
    if absent := sorted(known - set(names), key=natural_key):
        near = {cells.near_key(name): name for name in names}.get(cells.near_key(absent[0]))
        findings.refuse(
            f"{table.source}: has no effort for trap {listing(map(repr, absent))}. "
            + (
                f"Is it {near!r}? Names must match exactly."
                if near
                else "Give 0 if it was not set."
            )
        )
    if others := [name for name in dict.fromkeys(names) if name not in known]:
        findings.note(f"{table.source}: not among the traps, so not used: {listing(others)}.")
    return table.where(name in known for name in names)


def _with_usage(
    layout: Layout, table: Table, traps: np.ndarray, usage: Usage, findings: Findings
) -> Layout:
    """A row for each trap and session that both tables have."""
    listed = table.column("session") if "session" in table.columns else [""] * len(traps)
    rows: dict[int, dict[str, int]] = {}
    for i, (trap, session) in enumerate(zip(traps.tolist(), listed, strict=True)):
        if (first := rows.setdefault(trap, {}).setdefault(session, i)) != i:
            cause = f"this trap's effort is listed twice, first on line {table.rows[first].line}."
            findings.problem(table.source, table.rows[i].line, cause)
    stood = layout.session_of_row or [""] * len(layout.trap_of_row)
    pairs = [
        (own, i, session or other)
        for own, (trap, session) in enumerate(zip(layout.trap_of_row.tolist(), stood, strict=True))
        for other, i in rows[trap].items()
        if not session or other in ("", session)
    ]
    if not pairs:
        findings.refuse(f"{table.source}: has none of the sessions of {layout.source}.")
    own, theirs, sessions = map(list, zip(*pairs, strict=True))
    return replace(
        layout,
        trap_of_row=layout.trap_of_row[own],
        session_of_row=sessions if any(sessions) else None,
        usage=usage._replace(values=usage.values[theirs]),
        spells=None,
        further={name: [column[i] for i in own] for name, column in layout.further.items()},
    )


def merged(layouts: dict[str, Layout], lengths: dict[str, int], findings: Findings) -> Layout:
    """Each period's own traps as one layout. `lengths` are the occasions where none has usage."""
    first, *others = parts = list(layouts.values())
    if not others:
        return first
    places: dict[str, np.ndarray] = {}
    for part in parts:
        if part.places[1:3] != first.places[1:3] or (part.spells is None) != (first.spells is None):
            findings.refuse(
                f"{part.source}: its coordinates or dates are not as in {first.source}."
            )
        for name, point in zip(part.names, part.places.points, strict=True):
            if not np.array_equal(places.setdefault(name, point), point, equal_nan=True):
                findings.refuse(
                    f"{part.source}: trap {name!r} stood elsewhere in an earlier period. Rename "
                    "it, or take the sessions as populations with --by session."
                )
    index = {name: j for j, name in enumerate(places)}
    numbers = [np.array([index[name] for name in part.names]) for part in parts]
    sessions = [name for name, part in layouts.items() for _ in part.trap_of_row]
    spells = [
        part.spells._replace(
            trap=own[part.spells.trap], session=np.full(len(part.spells.trap), name)
        )
        for (name, part), own in zip(layouts.items(), numbers, strict=True)
        if part.spells is not None
    ]
    headings = dict.fromkeys(name for part in parts for name in part.further)
    return Layout(
        table=replace(first.table, source=listing(dict.fromkeys(part.source for part in parts), 3)),
        names=tuple(places),
        places=first.places._replace(points=np.array(list(places.values()))),
        trap_of_row=np.concatenate([n[p.trap_of_row] for n, p in zip(numbers, parts, strict=True)]),
        session_of_row=sessions,
        usage=_side_by_side(layouts, lengths) if any(part.usage for part in parts) else None,
        further={
            name: [
                c for part in parts for c in part.further.get(name, [""] * len(part.trap_of_row))
            ]
            for name in headings
        },
        spells=joined(spells) if spells else None,
    )


def _side_by_side(layouts: dict[str, Layout], lengths: dict[str, int]) -> Usage:
    from scipy.linalg import block_diag

    blocks = {
        name: part.usage.values if part.usage else np.ones((len(part.trap_of_row), lengths[name]))
        for name, part in layouts.items()
    }
    periods = [name for name, block in blocks.items() for _ in range(block.shape[1])]
    return Usage(block_diag(*blocks.values()), periods, [])

"""Effort from a table of its own, and a trap table for each session, joined into one layout."""

import re
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from strauss_scr.reading.dates.operation import joined, operation_columns, read_operating_times
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.traps import TrapLayout, rows_of_sessions
from strauss_scr.reading.surveys.usage import Usage, read_usage
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key


def with_effort(
    layout: TrapLayout,
    table: Table,
    sessions: list[str],
    expected: int | None,
    options: ReadOptions,
    messages: Messages,
) -> TrapLayout:
    """The layout with the effort in `table`. `expected` occasions are None if there are dates."""
    if layout.usage is not None or layout.operating is not None:
        messages.warn(f"the effort in {layout.source} is not used, as --effort is given.")
    table = _with_trap_names(table, layout, messages)
    table = _of_known_traps(rows_of_sessions(table, sessions, messages), layout, messages)
    index = {name: j for j, name in enumerate(layout.names)}
    traps = np.array([index[cells.name(name)] for name in table.column("trap")])
    if expected is None and (used := operation_columns(table)):
        operating = read_operating_times(table, traps, options.decimal, messages)
        layout = replace(layout, usage=None, operating=operating)
    else:
        own = table if "effort" in options.columns else table.without("effort")
        usage = read_usage(own, expected or 0, options.decimal, messages)
        if usage is None and len(numbers := _columns_of_numbers(own, layout)) == 1:
            table = table.with_role("effort", numbers[0])
            usage = read_usage(table, expected or 0, options.decimal, messages)
        if usage is None:
            messages.refuse(
                f"{table.source}: has no effort. It needs a row for each trap, and a column for "
                "each occasion (effort_1, effort_2, ...) or, with dated captures, for each date. "
                "If one column has each trap's total, give --column effort=HEADING."
            )
        layout, used = _with_usage(layout, table, traps, usage, messages), usage.columns
    unused = [n for n, i in table.further().items() if i not in used and n not in layout.further]
    if not options.dimensions:  # a search's table of effort is made from its shapes
        messages.note(table.roles_in_words())
    if unused:
        messages.note(f"{table.source}: these columns are not used: {listing(unused, 100)}.")
    return layout


def _columns_of_numbers(table: Table, layout: TrapLayout) -> list[int]:
    further = (i for name, i in table.further().items() if name not in layout.further)
    return [i for i in further if all(map(cells.is_number, table.cells_at(i)))]


def _with_trap_names(table: Table, layout: TrapLayout, messages: Messages) -> Table:
    """Find the traps' names in the first column, or else give a bare matrix the traps' order."""
    first = list(map(cells.name, table.cells_at(0)))
    named = (
        "trap" in table.columns
        or set(layout.names) <= set(first)
        or not all(cells.is_number(cell) or cells.is_missing(cell) for cell in first)
    )
    if not table.headings:
        width = max(len(row.cells) for row in table.rows)
        rows = [
            row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in table.rows
        ]
        headings = (["trap"] if named else []) + [f"effort_{k + 1}" for k in range(width - named)]
        table = replace(table, rows=rows, headings=headings)
    if named or not table.headings[0]:
        return replace(table, columns={"trap": 0} | table.columns)
    if len(table.rows) != len(layout.names):
        messages.refuse(
            f"{table.source}: names no traps, and has {len(table.rows):,} rows for "
            f"{len(layout.names):,} traps. Give it a first column headed trap."
        )
    messages.note(f"{table.source}: names no traps, so its rows are taken in their order.")
    return table.with_column("trap", layout.names)


def _of_known_traps(table: Table, layout: TrapLayout, messages: Messages) -> Table:
    names, known = [cells.name(name) for name in table.column("trap")], set(layout.names)
    whole = [re.sub(r"^(\d+)[.,]0+$", r"\1", name) for name in names]  # 1.00, from a spreadsheet
    if known.isdisjoint(names) and known <= set(whole):
        messages.note(f"{table.source}: names such as {names[0]!r} are taken as whole numbers.")
        table, names = table.with_values("trap", whole), whole
    if absent := sorted(known - set(names), key=natural_key):
        near = {cells.near_key(name): name for name in names}.get(cells.near_key(absent[0]))
        messages.refuse(
            f"{table.source}: has no effort for trap {listing(map(repr, absent))}. "
            + (
                f"Is it {near!r}? Names must match exactly."
                if near
                else "Give 0 if it was not set."
            )
        )
    if others := [name for name in dict.fromkeys(names) if name not in known]:
        messages.note(f"{table.source}: not among the traps, so not used: {listing(others)}.")
    return table.where(name in known for name in names)


def _with_usage(
    layout: TrapLayout, table: Table, traps: np.ndarray, usage: Usage, messages: Messages
) -> TrapLayout:
    """A row for each trap and session that both tables have."""
    listed = table.column("session") if "session" in table.columns else [""] * len(traps)
    rows: dict[int, dict[str, int]] = {}
    for i, (trap, session) in enumerate(zip(traps.tolist(), listed, strict=True)):
        if (first := rows.setdefault(trap, {}).setdefault(session, i)) != i:
            cause = f"this trap's effort is listed twice, first on line {table.rows[first].line}."
            messages.problem(table.source, table.rows[i].line, cause)
    stood = layout.session_of_row or [""] * len(layout.trap_of_row)
    pairs = [
        (own, i, session or other)
        for own, (trap, session) in enumerate(zip(layout.trap_of_row.tolist(), stood, strict=True))
        for other, i in rows[trap].items()
        if not session or other in ("", session)
    ]
    if not pairs:
        messages.refuse(f"{table.source}: has none of the sessions of {layout.source}.")
    own, theirs, sessions = map(list, zip(*pairs, strict=True))
    return replace(
        layout,
        trap_of_row=layout.trap_of_row[own],
        session_of_row=sessions if any(sessions) else None,
        usage=usage._replace(values=usage.values[theirs]),
        operating=None,
        further={name: [column[i] for i in own] for name, column in layout.further.items()},
    )


def merged(
    layouts: dict[str, TrapLayout], lengths: dict[str, int], messages: Messages
) -> TrapLayout:
    """Each period's own traps as one layout. `lengths` are the occasions where none has usage."""
    first, *others = parts = list(layouts.values())
    if not others:
        return first
    places: dict[str, np.ndarray] = {}
    for part in parts:
        if part.places[1:3] != first.places[1:3] or (part.operating is None) != (
            first.operating is None
        ):
            messages.refuse(
                f"{part.source}: its coordinates or dates are not as in {first.source}."
            )
        for name, point in zip(part.names, part.places.points, strict=True):
            if not np.array_equal(places.setdefault(name, point), point, equal_nan=True):
                messages.refuse(
                    f"{part.source}: trap {name!r} stood elsewhere in an earlier period. Rename "
                    "it, or take the sessions as populations with --by session."
                )
    index = {name: j for j, name in enumerate(places)}
    numbers = [np.array([index[name] for name in part.names]) for part in parts]
    sessions = [name for name, part in layouts.items() for _ in part.trap_of_row]
    operating = [
        part.operating._replace(
            trap=own[part.operating.trap], session=np.full(len(part.operating.trap), name)
        )
        for (name, part), own in zip(layouts.items(), numbers, strict=True)
        if part.operating is not None
    ]
    headings = dict.fromkeys(name for part in parts for name in part.further)
    return TrapLayout(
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
        operating=joined(operating) if operating else None,
    )


def _side_by_side(layouts: dict[str, TrapLayout], lengths: dict[str, int]) -> Usage:
    blocks = {
        name: part.usage.values if part.usage else np.ones((len(part.trap_of_row), lengths[name]))
        for name, part in layouts.items()
    }
    periods = [name for name, block in blocks.items() for _ in range(block.shape[1])]
    return Usage(block_diag(*blocks.values()), periods, [])

"""--rows keeps rows of every table; --removed marks the captures that end in a death."""

from dataclasses import replace
from shlex import quote

from strauss_scr.reading.columns.meanings import meaning_of
from strauss_scr.reading.dates.columns import NO_DATE, moments
from strauss_scr.reading.dialects.files import Tables
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.selecting.lookup import for_captures, heading_of, named_cells
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.conditions import Condition, parse_condition
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key


def keep_rows(tables: Tables, conditions: list[str], messages: Messages) -> Tables:
    """Keep the rows that meet every --rows condition.

    Another kind of animal is set aside, not dropped: it shows trapping, and fills a trap.
    """
    for text in conditions:
        condition = parse_condition("--rows", text)
        name = heading_of(tables, condition.name, f"--rows {text}", messages)
        captures, values = tables.captures, for_captures(tables, name, messages)
        fails = _failing(captures, values, condition, messages)
        of_traps = [table for table in tables.of_traps if named_cells(table, name) is not None]
        if all(fails) and not of_traps:
            _refuse_empty(captures, values, text, messages)
        of_animal = meaning_of(name) in ("species", "animal")
        if not of_traps and (of_animal or captures.find(name) == captures.columns["animal"]):
            aside = captures.aside | {row.line for row in captures.where(fails).rows}
            kept = replace(captures, aside=aside)
        else:
            kept = captures.where(not failed for failed in fails)
            if not of_traps and meaning_of(name) == "time":
                kept = with_elsewhere(kept, captures.where(fails))
            elif not of_traps and meaning_of(name) == "place":
                messages.warn(
                    f"only the captures have the column {name}, so every trap is kept. "
                    "If some stood elsewhere, give the traps that column too."
                )
        _note_kept(captures, fails.count(False), text, messages)
        tables = tables._replace(
            captures=kept,
            traps={s: _kept(t, name, condition, text, messages) for s, t in tables.traps.items()},
            effort=tables.effort and _kept(tables.effort, name, condition, text, messages),
        )
    return tables


def with_elsewhere(captures: Table, others: Table) -> Table:
    """Record when the captures of other sessions were, since that effort is not this session's."""
    if "date" not in captures.columns:
        return captures
    when = moments(others.column("date"), others).seconds
    return replace(captures, elsewhere=(*captures.elsewhere, *when[when != NO_DATE].tolist()))


def _failing(
    table: Table, values: list[str], condition: Condition, messages: Messages
) -> list[bool]:
    verdicts = {value: not condition.holds(value) for value in set(values)}
    if condition.compares:
        words = {v for v in verdicts if not (cells.is_number(v) or cells.is_missing(v))}
        for value, (line, _) in zip(values, table.rows, strict=True):
            if value in words:
                messages.problem(table.source, line, f"{condition.name} {value!r} is not a number.")
        messages.stop_if_any()
    return [verdicts[value] for value in values]


def _kept(table: Table, name: str, condition: Condition, text: str, messages: Messages) -> Table:
    if (values := named_cells(table, name)) is None:
        return table
    kept = table.where(not failed for failed in _failing(table, values, condition, messages))
    if not kept.rows:
        _refuse_empty(table, values, text, messages)
    _note_kept(table, len(kept.rows), text, messages)
    return kept


def _note_kept(table: Table, kept: int, text: str, messages: Messages) -> None:
    rows = counted(len(table.rows), "row")
    messages.note(f"--rows {quote(text)} keeps {kept:,} of {rows} from {table.source}.")


def _refuse_empty(table: Table, values: list[str], text: str, messages: Messages) -> None:
    found = sorted({v for v in values if not cells.is_missing(v)}, key=natural_key)
    messages.refuse(
        f"{table.source}: no row has {text}. The values are {listing(found) or 'missing'}."
    )


def mark_removed(captures: Table, text: str | None, messages: Messages) -> Table:
    if text is None:
        return captures
    condition = parse_condition("--removed", text)
    if (values := named_cells(captures, condition.name)) is None:
        messages.refuse(f"--removed {text}: {captures.source} has no column {condition.name!r}.")
    dead = captures.where(not failed for failed in _failing(captures, values, condition, messages))
    if not dead.rows:
        _refuse_empty(captures, values, text, messages)
    if captures.find(condition.name) == captures.columns.get("removed"):
        captures = captures.spend("removed")
    return replace(captures, removed=frozenset(row.line for row in dead.rows))

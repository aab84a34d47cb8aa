"""Choosing sessions, and taking them as primary periods."""

import operator
from typing import NamedTuple

from strauss_scr.reading.dates.columns import NO_DATE, moments
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.captures import Record
from strauss_scr.reading.tables.cells import folded, is_missing, lookalikes
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key


class Periods(NamedTuple):
    chosen: list[str]  # in order of time; [""] if the table names none
    seen: dict[str, int]  # the largest occasion of every period in the file, in that order
    numbered: bool  # a `period` column of 1, 2, ..., in which one without captures leaves a gap


def choose_periods(
    table: Table, records: list[Record], options: ReadOptions, messages: Messages
) -> tuple[list[Record], Periods]:
    """The chosen records, each with its period set. Sessions are never pooled."""
    has_session, has_period = "session" in table.columns, "period" in table.columns
    if options.session and not (has_session or has_period):
        messages.refuse(
            f"{table.source}: has no column of sessions for --session to pick from. "
            "Name one with --column session=HEADING."
        )
    if has_session and has_period and records:
        sessions = _pick(
            table.in_order(_largest(records, "session")), table.source, options, messages
        )
        if len(sessions) > 1:
            messages.refuse(f"{table.source}: has periods within its sessions: pick one session.")
        records = [record for record in records if record.session == sessions[0]]
    elif has_session:
        records = [record._replace(period=record.session) for record in records]
    seen = _largest(records, "period")
    seen = {name: seen[name] for name in _in_order(list(seen), table, records, options)}
    if not seen:  # no column of periods, or no rows
        if has_session or has_period:
            messages.stop_if_any()
        return records, Periods([""], {"": max((r.occasion for r in records), default=0)}, False)
    if alike := lookalikes(seen, folded):
        messages.refuse(f"{table.source}: sessions or periods {listing(alike)}: spell them alike.")
    chosen = list(seen)
    if has_session != has_period and (has_session or options.session):
        chosen = _pick(chosen, table.source, options, messages)
    if chosen != (natural := sorted(chosen, key=natural_key)):
        messages.note(
            f"The order of the periods is not the alphabet's ({listing(natural)}), but that of "
            f"time or of the file: {listing(chosen)}. To change it, number them."
        )
    numbered = has_period and chosen == list(seen) and all(map(_is_ordinal, seen))
    if has_period and not numbered and not options.session:
        messages.note(f"The primary periods are, in order: {listing(chosen)}.")
    wanted = set(chosen)
    records = [record for record in records if record.period in wanted]
    _note_running_count(records, chosen, seen, messages)
    return records, Periods(chosen, seen, numbered)


def occasions_as_typed(periods: Periods, options: ReadOptions, messages: Messages) -> ReadOptions:
    """Reorder --occasions so that each number stays with its session when periods are sorted."""
    typed, given = list(options.session), options.occasions or ()
    if sorted(typed) != sorted(periods.chosen):
        needs = {name: periods.seen[name] for name in periods.chosen}
        return options.model_copy(update={"occasions": suiting(given, needs, messages) or None})
    if typed == periods.chosen:
        return options
    order = periods.chosen
    if len(given) == len(typed):
        given = tuple(given[typed.index(name)] for name in periods.chosen)
        order = [f"{name} with {count} occasions" for name, count in zip(order, given, strict=True)]
    messages.warn(
        f"the periods are in natural order, not as typed: {listing(order)}. For "
        "another order, number the sessions in the files."
    )
    return options.model_copy(update={"occasions": given or None})


def suiting(given: tuple[int, ...], needs: dict[str, int], messages: Messages) -> tuple[int, ...]:
    """Take --occasions in the natural order of the names, if only that suits the captures."""
    natural = dict(zip(sorted(needs, key=natural_key), given, strict=False))
    if len(given) != len(needs) or all(map(operator.ge, given, needs.values())):
        return given
    if any(natural[name] < needed for name, needed in needs.items()):
        return given
    messages.note(f"The numbers of --occasions are taken to be for {listing(natural)}, in turn.")
    return tuple(natural[name] for name in needs)


def _in_order(
    names: list[str], table: Table, records: list[Record], options: ReadOptions
) -> list[str]:
    """Order the periods as their format does, else an open population's by date, else by name."""
    if options.open and "date" in table.columns:
        when = moments([record.row.cells[table.columns["date"]] for record in records], table)
        first: dict[str, int] = {}
        for record, moment in zip(records, when.seconds.tolist(), strict=True):
            if moment != NO_DATE:
                first[record.period] = min(first.get(record.period, moment), moment)
        if first.keys() >= set(names):
            return sorted(names, key=first.__getitem__)
    typed = [name for name in options.session if name in names]  # which stand in for the file's
    return table.in_order([*typed, *names], options.open)


def _is_ordinal(name: str) -> bool:
    return name.isascii() and name.isdigit() and name[0] != "0" and len(name) < 4


def _largest(records: list[Record], field: str) -> dict[str, int]:
    seen: dict[str, int] = {}
    for record in records:
        name = getattr(record, field)
        seen[name] = max(seen.get(name, 0), record.occasion)
    return {name: last for name, last in seen.items() if not is_missing(name)}


def _pick(names: list[str], source: str, options: ReadOptions, messages: Messages) -> list[str]:
    wanted = options.session
    if wanted == ("all",) and "all" not in names:
        wanted = tuple(names)
    if not wanted and (options.open or len(names) in (1, len(options.occasions or ()))):
        wanted = tuple(names)  # a number of occasions for each session asks for them all
    if not wanted:
        messages.refuse(
            f"{source}: has {len(names)} sessions: {listing(names, 30)}. Pick one, as in "
            f"--session {''.join(names[:1])}, or take several as primary periods, as in "
            f"--session {','.join(names[:2])} or --session all; as populations, with --by session; "
            "or as one population that changes, with --open."
        )
    if unknown := [repr(name) for name in wanted if name not in names]:
        messages.refuse(f"{source}: has no session {listing(unknown)}, only {listing(names, 30)}.")
    chosen = [name for name in names if name in wanted]
    if len(chosen) > 1:
        messages.note(f"Sessions {listing(chosen)} are taken as primary periods, in that order.")
    elif len(names) > 1:
        messages.note(f"Only session {chosen[0]} is taken, of {len(names)}.")
    return chosen


def _note_running_count(
    records: list[Record], chosen: list[str], seen: dict[str, int], messages: Messages
) -> None:
    """Warn of occasions numbered on from the period before, which would read as empty ones."""
    first = dict(seen)
    for record in records:
        first[record.period] = min(first[record.period], record.occasion)
    before = dict(zip(list(seen)[1:], seen.values(), strict=False))
    later = [name for name in chosen if name in before]
    if later and all(first[name] > before[name] for name in later):
        messages.warn(
            f"the first capture of period {later[0]} is on occasion {first[later[0]]}, "
            "so its earlier occasions count as trapped and empty. Occasions must be numbered "
            "from 1 within each period."
        )

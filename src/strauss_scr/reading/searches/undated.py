"""Dated ground beside finds that have no dates. No search may count twice."""

from datetime import date

from strauss_scr.reading.dates.columns import moments, with_order
from strauss_scr.reading.dates.session_names import named_time
from strauss_scr.reading.dates.spelling import DAY, is_date
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.searches.ground import SearchedGround
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, key
from strauss_scr.reading.tables.table import Table, table_of


def for_undated_finds(
    ground: SearchedGround, finds: Table, options: ReadOptions, messages: Messages
) -> SearchedGround:
    """Give each shape the session or year of its date, and its occasion if a design has several."""
    written = {name: _date_of(own.attributes) for name, own in ground.features.items()}
    if not all(written.values()):
        return ground
    have = {key(heading) for own in ground.features.values() for heading in own.attributes}
    source, added = next(iter(ground.features.values())).source, dict[str, dict[str, str]]()

    def dates() -> dict[str, date]:
        table = table_of(source, [{"date": text} for text in written.values()], ("date",))
        table = with_order(table, options.date_order, messages)
        days = moments(table.column("date"), table).seconds // DAY
        return dict(zip(written, map(date.fromordinal, days.tolist()), strict=True))

    role = next((role for role in ("period", "session") if role in finds.columns), None)
    if role and have.isdisjoint(TRAPS.roles["session"]):
        added["session"] = _sessions(dates(), finds.column(role), source, messages)
    elif "year" in map(key, finds.further()) and "year" not in have:
        added["year"] = {name: str(day.year) for name, day in dates().items()}
    if (count := max(options.occasions or [1])) > 1 and have.isdisjoint(CAPTURES.roles["occasion"]):
        if finds.rows:
            messages.refuse(
                f"{finds.source}: has no dates or occasions, so each search of {source} counts "
                "once. Leave out --occasions."
            )
        added["occasion"] = _occasions(dates(), count, source, messages)
    features = {
        name: own._replace(attributes=own.attributes | {h: x[name] for h, x in added.items() if x})
        for name, own in ground.features.items()
    }
    return ground._replace(features=features)


def _date_of(attributes: dict[str, str]) -> str:
    texts = (text for heading, text in attributes.items() if key(heading) in CAPTURES.roles["date"])
    return next(filter(is_date, texts), "")


def _sessions(
    dates: dict[str, date], listed: list[str], source: str, messages: Messages
) -> dict[str, str]:
    """Find the session whose name holds each date. Without one, it is a session of no finds."""
    times = {session: named_time(session) for session in dict.fromkeys(listed)}
    if len(times) == 1 and not next(iter(times.values())).year:
        return {}
    found = {
        name: [s for s, time in times.items() if time.holds(day)] for name, day in dates.items()
    }
    if any(len(own) > 1 for own in found.values()):
        messages.warn(
            f"every session is given all the ground in {source}, since their names "
            f"({listing(times)}) do not say which dates are whose. If each had its own, give the "
            "finds a column of dates, or name each session by its year, or its year and month."
        )
        return {}
    if unused := [name for name, own in found.items() if not own]:
        messages.warn(
            f"{counted(len(unused), 'shape')} of {source}, such as that of "
            f"{dates[unused[0]]}, fell in none of the finds' sessions and will not count. If "
            "nothing was found then, give that session a row with the animal NONE."
        )
    return {name: own[0] if own else str(dates[name]) for name, own in found.items()}


def _occasions(
    dates: dict[str, date], count: int, source: str, messages: Messages
) -> dict[str, str]:
    """Number the days that were searched, or else all days from the first to the last."""
    days = sorted(set(dates.values()))
    span = (days[-1] - days[0]).days + 1
    if len(days) == 1:  # a plan for one search, which is to be repeated
        return {}
    if count not in (len(days), span):
        messages.refuse(
            f"{source}: was searched on {len(days)} days, which cannot be {count} occasions. Leave "
            "out --occasions, and give --occasion-days for longer ones."
        )
    number = {day: (day - days[0]).days if count == span else k for k, day in enumerate(days)}
    return {name: str(number[day] + 1) for name, day in dates.items()}

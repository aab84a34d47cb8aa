"""How many occasions each period had, and every trap's effort on each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading import limits
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.surveys.sessions import Periods
from strauss_scr.reading.surveys.traps import TrapLayout

Effort = NDArray[np.float64]


class Calendar(NamedTuple):
    occasions: dict[str, int]  # by period, in order
    effort: Effort  # (J, K)
    basis: str  # where the numbers of occasions came from
    dates: tuple[str, ...] = ()  # when each occasion starts, if the survey has dates


def build_calendar(
    layout: TrapLayout, periods: Periods, given: tuple[int, ...] | None, messages: Messages
) -> Calendar:
    """Lay out the periods and their occasions.

    The number of occasions is the one given, else the effort's width, else the largest seen.
    """
    names = _period_names(layout, periods, given, messages)
    if given and len(given) not in (1, len(names)):
        messages.refuse(
            f"--occasions gives {len(given)} numbers, but the captures have "
            f"{counted(len(names), 'period')}. Several periods need a period or session column."
        )
    stated = dict(zip(names, given * len(names), strict=False)) if given else {}
    lengths = (
        periods.seen if names == periods.chosen else {n: periods.seen.get(n, 0) for n in names}
    )
    lengths = lengths | stated
    blocks = _effort_blocks(layout, names, lengths, bool(given), messages)
    if given:
        occasions, basis = stated, "as given"
    elif blocks:
        occasions = {name: block.shape[1] for name, block in blocks.items()}
        basis = f"the width of the effort in {layout.source}"
    else:
        occasions = {name: lengths[name] for name in names}
        basis = "the largest seen; give --occasions if later ones caught nothing"
    require_size(occasions, layout, messages)
    effort = [_period_effort(layout, n, k, blocks.get(n), messages) for n, k in occasions.items()]
    messages.note(f"Occasions: {listing(occasions.values())} ({basis}).")
    return Calendar(occasions, np.hstack(effort), basis.split(";")[0])


def _period_names(
    layout: TrapLayout, periods: Periods, given: tuple[int, ...] | None, messages: Messages
) -> list[str]:
    """The chosen periods, with those that caught nothing but are known from elsewhere."""
    headed = list(dict.fromkeys(layout.usage.periods)) if layout.usage else []
    known = headed or [str(t + 1) for t in range(len(given or ()))]
    if periods.seen == {"": 0}:
        return list(dict.fromkeys(layout.session_of_row or known)) or [""]
    if periods.numbered:
        if set(periods.chosen) <= set(known):
            return known
        if int(periods.chosen[-1]) - int(periods.chosen[0]) >= len(periods.chosen):
            messages.warn(
                f"only periods {listing(periods.chosen)} have captures. If others were "
                "trapped, give --occasions with a number for every period from 1."
            )
    return periods.chosen


def _effort_blocks(
    layout: TrapLayout, names: list[str], lengths: dict[str, int], given: bool, messages: Messages
) -> dict[str, Effort]:
    """The columns of effort that belong to each period."""
    if layout.usage is None:
        return {}
    values, headed, _, in_blocks = layout.usage
    if in_blocks:
        headed = _named_blocks(layout, headed, names, lengths, messages)
    if headed:
        if not set(names) <= set(headed):
            messages.refuse(
                f"{layout.source}: has effort for periods {listing(dict.fromkeys(headed))}, but "
                f"the captures have {listing(names) or 'no column of periods'}."
            )
        return {name: values[:, np.array(headed) == name] for name in names}
    width, chosen = values.shape[1], {name: lengths[name] for name in names}
    if layout.session_of_row is None:
        for run in (chosen, lengths):
            if len(run) > 1 and width == sum(run.values()):
                messages.note(f"The {width} columns of effort run through {listing(run)} in turn.")
                parts = np.split(values, np.cumsum(list(run.values()))[:-1], axis=1)
                return {name: part for name, part in zip(run, parts, strict=True) if name in chosen}
        if len(names) > 1 and width > (max if given else sum)(chosen.values()):
            messages.refuse(
                f"{layout.source}: its {width} columns of effort fit neither one period nor all "
                f"of them in turn ({listing(chosen.values())} occasions). Give each period's "
                "occasions with --occasions."
            )
        if len(names) > 1:
            messages.note("The same effort is taken for every period.")
        elif len(lengths) > 1 and not given and width > 1.5 * max(lengths.values()):
            messages.warn(
                f"all {width} columns of effort in {layout.source} are taken for one "
                "session. If they run through the sessions, give each its own trap file."
            )
    return dict.fromkeys(names, values)


def _named_blocks(
    layout: TrapLayout,
    numbers: list[str],
    names: list[str],
    lengths: dict[str, int],
    messages: Messages,
) -> list[str]:
    """Match blocks of usage to the sessions.

    Blocks of usage go to the sessions in turn; for a lone session they only ease reading.
    """
    count = int(numbers[-1])
    for sessions in (names, list(lengths)):
        if len(sessions) == count:
            messages.note(f"The {count} blocks of usage are those of {listing(sessions)}, in turn.")
            return [sessions[int(number) - 1] for number in numbers]
    if len(lengths) > 1:
        messages.refuse(
            f"{layout.source}: has {count} blocks of usage for {len(lengths)} sessions."
        )
    messages.note(f"The {count} blocks of usage are taken as one run of occasions.")
    return []


def require_size(occasions: dict[str, int], layout: TrapLayout, messages: Messages) -> None:
    total, traps = sum(occasions.values()), len(layout.names)
    if not min(occasions.values()):
        messages.stop_if_any()
        messages.refuse(
            f"There are no captures, and no effort in {layout.source}, to show the number of "
            "occasions: give --occasions. Without captures, detection and density cannot be "
            "estimated."
        )
    if total > limits.OCCASIONS:
        messages.refuse(f"{total:,} occasions in all pass the limit of {limits.OCCASIONS:,}.")
    if total * traps > limits.TRAP_OCCASIONS:
        messages.refuse(
            f"{traps:,} traps on {total:,} occasions pass the limit of {limits.TRAP_OCCASIONS:,} "
            "trap-occasions. Merge occasions."
        )


def _period_effort(
    layout: TrapLayout, name: str, count: int, block: Effort | None, messages: Messages
) -> Effort:
    if block is not None and block.shape[1] != count:
        text = f"{layout.source} has effort for {counted(block.shape[1], 'occasion')}"
        if block.shape[1] < count:
            messages.refuse(f"{text}, fewer than the {count} given by --occasions.")
        messages.note(
            f"{text}; only the first {count} are used{f' in period {name}' if name else ''}."
        )
    rows = layout.rows_of(name)
    if not rows.any():
        messages.refuse(f"{layout.source}: lists traps by session, but the captures do not.")
    effort = np.zeros((len(layout.names), count))
    effort[layout.trap_of_row[rows]] = 1.0 if block is None else block[rows, :count]
    return effort

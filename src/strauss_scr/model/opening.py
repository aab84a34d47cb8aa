"""What an open population needs of a survey and of the model that is asked for."""

from collections.abc import Mapping, Sequence

from strauss_scr.errors import InputError
from strauss_scr.model.dynamics import Dynamics, Movement
from strauss_scr.model.formulas.parsing import VITAL, Formula
from strauss_scr.model.specification import Specification
from strauss_scr.survey.periods import periods_seen
from strauss_scr.survey.populations import Population
from strauss_scr.survey.trapping import Survey

MOST_PERIODS = 200


def dynamics_of(
    populations: Sequence[Population],
    is_open: bool,
    intervals: Sequence[float] | None,
    movement: Movement | None,
) -> tuple[Dynamics | None, list[str]]:
    """Settle the intervals and the movement, with notes on what was assumed."""
    if not is_open:
        if intervals is not None or movement is not None:
            raise InputError("--intervals and --movement are for an open population: give --open.")
        return None, []
    if len(populations) > 1 or populations[0].label:
        raise InputError(
            "--open fits one population, so it cannot go with --by. Its periods are the sessions. "
            "For classes of animal, give a formula such as 'survival ~ sex'; for one of several "
            "sites, give --rows."
        )
    survey = populations[0].survey
    _require_periods(survey)
    times, unit, notes = _intervals(survey, intervals)
    return Dynamics(times, movement or "normal", unit), notes


def _require_periods(survey: Survey) -> None:
    if survey.n_periods < 2:
        raise InputError(
            "An open population needs two periods or more, and this survey has one period. Give "
            "the captures a column of periods or of sessions, name one as in --column period=year, "
            "or leave out --open."
        )
    if survey.n_periods > MOST_PERIODS:
        raise InputError(
            f"{survey.n_periods:,} periods pass the limit of {MOST_PERIODS} for --open."
        )


def require_recurring(survey: Survey) -> None:
    if periods_seen(survey).sum(axis=1).max(initial=0) < 2:
        raise InputError(
            "No animal was caught in more than one period, so survival cannot be estimated. The "
            "animals may have been renumbered in each period: each needs one name throughout. If "
            "they really never recur, fit the periods as separate populations, with --by session "
            "or --by period in place of --open."
        )


def _intervals(
    survey: Survey, given: Sequence[float] | None
) -> tuple[tuple[float, ...], str, list[str]]:
    wanted = survey.n_periods - 1
    if given is not None:
        if len(given) != wanted:
            raise InputError(
                f"{survey.n_periods} periods have {wanted} interval{'s' if wanted > 1 else ''} "
                f"between them, but --intervals gives {len(given)}."
            )
        return tuple(map(float, given)), "", []
    if not survey.intervals:
        note = (
            "The intervals between periods are taken as 1 each. If they differ, give --intervals."
        )
        return (1.0,) * wanted, "", [note]
    typed = ",".join(f"{interval:.4g}" for interval in survey.intervals)
    if not min(survey.intervals) > 0:
        raise InputError(
            f"By the files, the intervals between periods are {typed}, but each must be above 0. "
            "Name the periods so that they sort in order of time, or give --intervals."
        )
    unit = f" {survey.time_unit}s" if survey.time_unit else ""
    return survey.intervals, survey.time_unit, [f"Intervals, from the files: {typed}{unit}."]


def require_formulas_suit(formulas: Mapping[str, Formula], spec: Specification) -> None:
    """Refuse formulas that are for the other kind of population. Maps have been taken out."""
    for name, formula in formulas.items():
        cause = ""
        if not spec.dynamics:
            cause = "is for an open population: give --open" if name in VITAL else ""
        elif name == "dispersal" and not spec.dynamics.moving:
            cause = "needs centres that move: leave out --movement static"
        elif name in ("a", "b") and formula.terms:
            cause = f"cannot go with --open, under which all animals share one {name}"
        elif name == "density" and (formula.terms or formula.random):
            cause = (
                "cannot go with --open, under which density can depend only on maps. It changes "
                "through survival and recruitment, which take formulas of their own"
            )
        if cause:
            raise InputError(f"The formula {formula.text!r} {cause}.")

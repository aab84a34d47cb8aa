"""A survey, rearranged into the arrays that the likelihood kernels read."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from strauss_scr.kernels import detection, habitat, likelihood
from strauss_scr.kernels.detection import Traps
from strauss_scr.kernels.lanes import WIDTH, Floats, aligned, floats, padded
from strauss_scr.kernels.likelihood import Data, Histories
from strauss_scr.kernels.nursery import SIDE
from strauss_scr.model.specification import Specification
from strauss_scr.strauss.geometry import habitat_of, origin_of
from strauss_scr.survey.trapping import Domain, Survey

CURVES = {
    "half-normal": detection.HALF_NORMAL,
    "exponential": detection.EXPONENTIAL,
    "hazard-rate": detection.HAZARD_RATE,
    "exponential-power": detection.EXPONENTIAL_POWER,
}
FORMS = {
    "logit": likelihood.LOGIT,
    "hazard": likelihood.HAZARD,
    "proximity": likelihood.PROXIMITY,
    "count": likelihood.COUNT,
    "occupied": likelihood.COUNT,
}
THINNINGS: dict[str | None, int] = {"thinned": habitat.LOGISTIC, "log-linear": habitat.LOG_LINEAR}
SPARE = 1.5  # a rho more than this many times the first guess makes a centre read every trap
LIST_BUDGET = 2**21  # entries in all the cells' lists of traps together


def lay_out(survey: Survey, domain: Domain, spec: Specification) -> Data:
    observation, form = spec.observation, spec.kind.form
    patterns, pattern_of = _effort_patterns(survey, spec.kind.holds)
    rows = rows_for(spec.priors.max_population)
    scale = SPARE * survey.recapture_spread if observation.detection != "hazard-rate" else 0
    radius = observation.reach(scale, 1.0, math.sqrt(-2 * math.log(detection.NEGLIGIBLE)))
    return Data(
        traps=_trap_lists(survey.traps - origin_of(domain), patterns, domain, radius),
        histories=_histories(survey, origin_of(domain), FORMS[form], pattern_of, rows),
        habitat=habitat_of(domain, spec.covariates, intercept=spec.thinned),
        thinning=THINNINGS.get(spec.habitat_model, habitat.UNTHINNED),
    )


def rows_for(capacity: int) -> int:
    """With spare rows for weighing proposals."""
    return padded(capacity + SIDE) + WIDTH


def by_row(values: NDArray, rows: int) -> Floats:
    """Spread (m + 1, ...) over the rows; the last entry is for animals never caught."""
    return floats(values[np.minimum(np.arange(rows), len(values) - 1)].T)


class Attendance(NamedTuple):
    """What is known of each history, the last being that of an animal never caught."""

    caught: NDArray[np.bool_]  # (m + 1, K)
    alive: NDArray[np.bool_]
    seen: NDArray[np.bool_]  # (m + 1, T): known to be present
    unseen: NDArray[np.bool_]  # alive, but perhaps absent

    @classmethod
    def of(cls, survey: Survey) -> "Attendance":
        caught = np.zeros((survey.n_animals + 1, survey.n_occasions), dtype=bool)
        caught[survey.captures[:, 0], survey.captures[:, 1]] = True
        alive = np.arange(survey.n_occasions) <= np.r_[survey.last_occasion, np.inf][:, None]
        in_period = np.eye(survey.n_periods)[survey.period_of]
        seen = (caught @ in_period > 0) | (survey.n_periods == 1)
        return cls(caught, alive, seen, ~seen & (alive @ in_period > 0))


def distinct_columns(table: NDArray) -> tuple[NDArray, NDArray[np.int64]]:
    """In order of first appearance, and which of them each column is."""
    numbers: dict[bytes, int] = {}
    number = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in table.T])
    return table[:, np.unique(number, return_index=True)[1]], number


def _effort_patterns(survey: Survey, holds: bool) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The distinct columns of effort, (J, G), and which of them each occasion has."""
    effort = survey.effort
    if not holds:
        # Misses are then linear in effort, so its mean will do between removals and periods.
        ends = np.union1d(np.cumsum(survey.occasions), survey.last_occasion + 1)
        spells = np.split(effort, ends[:-1], axis=1)
        means = np.column_stack([spell.mean(axis=1) for spell in spells])
        effort = np.repeat(means, np.diff(ends, prepend=0), axis=1)
    return distinct_columns(effort)


def _trap_lists(
    places: NDArray[np.float64], patterns: NDArray, domain: Domain, radius: float
) -> Traps:
    """Lists that reach `radius`, or if that is 0 as far as memory allows. Short ones are faster."""
    count, n_patterns = patterns.shape
    width, height = np.array(domain.bounds[2:]) - origin_of(domain)
    side = math.sqrt(width * height / count)
    rows, columns = math.ceil(height / side), math.ceil(width / side)
    length = min(padded(count), padded(max(128, LIST_BUDGET // (rows * columns))))
    middles = (np.indices((rows, columns)).reshape(2, -1).T[:, ::-1] + 0.5) * side
    # Where the traps run out, the tree gives an infinite distance and the number `count`.
    distance, nearest = KDTree(places).query(middles, k=length + 1)
    reach = distance[:, ::WIDTH].min(axis=0) - side / math.sqrt(2)
    if radius:
        length = min(length, WIDTH * int(np.searchsorted(reach, radius)))
    number = np.r_[nearest[:, :length].ravel(), np.minimum(np.arange(padded(count)), count)]
    effort = np.pad(patterns, ((0, 1), (0, padded(n_patterns) - n_patterns)))
    x, y = np.pad(places, ((0, 1), (0, 0)))[number].T
    return Traps(
        x=floats(x),
        y=floats(y),
        effort=floats(effort[number, 0]),
        number=number.astype(np.int32),
        patterns=floats(effort),
        reach=reach[: length // WIDTH + 1].copy(),
        length=length,
        rows=rows,
        columns=columns,
        per_metre=1 / side,
    )


def _histories(
    survey: Survey, origin: NDArray, form: int, pattern_of: NDArray[np.int64], rows: int
) -> Histories:
    m, spread = survey.n_animals, partial(by_row, rows=rows)
    caught, alive, seen, unseen = Attendance.of(survey)
    in_period = np.eye(survey.n_periods)[survey.period_of]
    has_pattern = np.eye(pattern_of.max() + 1)[pattern_of]
    exposed = seen[:, survey.period_of] & alive
    if form == likelihood.HAZARD:
        exposed &= ~caught
    periods = slice(None) if survey.n_periods > 1 else slice(0)
    mean_x, mean_y = spread(np.vstack([survey.mean_positions - origin, [0, 0]]))
    first_place, places = _places(survey, origin)
    return Histories(
        m=m,
        form=form,
        captures=spread(np.r_[survey.captures_per_animal, 0]),
        mean_x=mean_x,
        mean_y=mean_y,
        scatter=spread(np.r_[survey.scatter, 0]),
        first_place=first_place,
        places=places,
        missed=spread(exposed @ has_pattern),
        caught=spread(caught @ has_pattern),
        seen=spread(seen[:, periods]),
        unseen=spread(unseen[:, periods]),
        occasions=floats((in_period.T @ has_pattern)[periods]),
    )


def _places(survey: Survey, origin: NDArray) -> tuple[NDArray[np.int64], Floats]:
    """Each animal's distinct places of capture, padded to whole blocks."""
    animal, occasion, trap = survey.captures.T
    keys = np.column_stack([animal, survey.traps[trap] - origin, survey.effort[trap, occasion]])
    distinct, captures = np.unique(keys, axis=0, return_counts=True)
    owner = distinct[:, 0].astype(int)
    first_place = np.cumsum([0, *map(padded, np.bincount(owner))], dtype=np.int64)
    places = aligned(4, first_place[-1])
    slot = first_place[owner] + np.arange(len(owner)) - np.searchsorted(owner, owner)
    places[:, slot] = np.column_stack([distinct[:, 1:], captures]).T
    return first_place, places

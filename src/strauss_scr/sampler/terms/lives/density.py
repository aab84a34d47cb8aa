"""An open population's part of the plain log posterior. Each of its periods is a population."""

import math

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import gammaln, logsumexp, xlogy

from strauss_scr.model.dynamics import (
    DEGREES_OF_FREEDOM,
    MOVER,
    NEWCOMER,
    STAYER,
    UnitRates,
    closeness,
    ends_of_steps,
)
from strauss_scr.model.formulas.design import NEIGHBOURS
from strauss_scr.model.specification import Specification
from strauss_scr.model.state import PopulationState, State
from strauss_scr.survey.trapping import NOT_REMOVED


def log_lives(spec: Specification, state: State) -> float:
    """Find the log density of the set of lives, with the priors of n and of the vital rates."""
    first, limits = state.populations[0], spec.priors.ranges
    n = len(first.centres)
    if any(len(own.centres) > own.max_population for own in state.populations):
        return -math.inf
    if spec.has_range and not limits[0] <= first.b <= limits[-1]:
        return -math.inf
    value = log_rate_prior(spec, state) + gammaln(n + 1)
    value += scipy.stats.betabinom.logpmf(n, first.max_population, *spec.priors.inclusion)
    for t in range(len(state.populations)):
        value += log_newcomers(spec, state, t) + (log_interval(spec, state, t - 1) if t else 0)
        value += log_preferences(spec, state, t) if first.a else 0
    return float(value)


def log_rate_prior(spec: Specification, state: State) -> float:
    """Over the mean interval, survival is uniform. The other two are taken as logarithms."""
    assert spec.dynamics
    priors, rates = spec.priors, state.values.rates.over(spec.dynamics.mean_interval)
    value = scipy.stats.norm.logpdf(np.log(rates.recruitment), *priors.recruits)
    if spec.dynamics.moving:
        value += scipy.stats.norm.logpdf(np.log(rates.dispersal), *priors.step or priors.rho)
    return value


def interval_rates(spec: Specification, state: State, t: int) -> UnitRates:
    """Find each animal's rates over the interval that follows period t."""
    assert spec.dynamics
    own, design = state.populations[t], spec.design
    assert own.population.whole
    values = {name: x[t] for name, x in design.by_period(own.population.whole).items()}
    values |= own.variables(spec)
    if design.variables("neighbours"):
        squares = cdist(own.centres, own.centres, "sqeuclidean")
        values[NEIGHBOURS] = closeness(squares, own.b).sum(axis=1) - 1
    rates = spec.dynamics.with_effects(state.values.rates, design, state.values.effects, values)
    rates = rates.over(spec.dynamics.intervals[t])
    return UnitRates(*(np.broadcast_to(rate, len(own.centres)) for rate in rates))


def log_newcomers(spec: Specification, state: State, t: int) -> float:
    """Find the log density of their places and traits. A recruit inherits some of those."""
    own, beta = state.populations[t], np.array(state.values.beta)
    assert own.arrivals
    if not shapely.intersects_xy(own.domain, *own.centres.T).all():
        return -math.inf
    new = own.arrivals.earlier < 0
    value = -new.sum() * math.log(own.domain.area)
    if spec.covariates:
        values, shares = spec.covariates.sample(own.domain, 256)
        scores = spec.covariates.at(own.centres[new]) @ beta
        value += np.sum(scores - logsumexp(values @ beta, b=shares))
    for k, trait in enumerate(spec.design.traits):
        if not (t and trait.variable in spec.design.used_by("recruitment")):
            value += np.log(trait.shares(state.values.effects))[own.levels[new, k]].sum()
    return value


def log_interval(spec: Specification, state: State, t: int) -> float:
    """Find the log chance of the deaths, the steps and the numbers of recruits after period t."""
    now, later, rates = *state.populations[t : t + 2], interval_rates(spec, state, t)
    assert later.arrivals
    stayed = later.arrivals.earlier >= 0
    origins = later.arrivals.earlier[stayed]
    died = ~np.isin(np.arange(len(now.centres)), origins)
    died[: len(now.caught)] &= now.population.survey.removed[now.caught] == NOT_REMOVED
    value = np.log(rates.survival[origins]).sum() + np.log1p(-rates.survival[died]).sum()
    value += log_steps(spec, later.arrivals.steps[stayed], rates.dispersal[origins]).sum()
    parents, recruits = _lineages(spec, now), _lineages(spec, later)[~stayed]
    for lineage in np.union1d(parents, recruits):
        expected = rates.recruitment[parents == lineage].sum()
        value += xlogy(np.sum(recruits == lineage), expected) - expected
    return value


def log_steps(spec: Specification, steps: NDArray, scales: NDArray) -> NDArray:
    assert spec.dynamics
    if not spec.dynamics.moving:
        return np.where(steps.any(axis=1), -np.inf, 0)
    freedom = DEGREES_OF_FREEDOM if spec.dynamics.movement == "t" else np.inf
    unit = scipy.stats.multivariate_t(np.zeros(2), df=freedom)
    return np.atleast_1d(unit.logpdf(steps / scales[:, None])) - 2 * np.log(scales)


def log_preferences(spec: Specification, state: State, t: int) -> float:
    """Find what settling in turn adds: for each site that was chosen, its weight over the mean.

    The sites that were passed over have a density of their own too, which is left out.
    """
    own = state.populations[t]
    assert spec.dynamics and own.arrivals
    earlier, others = own.arrivals.earlier, own.arrivals.passed_over.copy()
    roles = np.where(earlier < 0, NEWCOMER, MOVER if spec.dynamics.moving else STAYER)
    if (moved := roles == MOVER).any():
        scales = interval_rates(spec, state, t - 1).dispersal[earlier[moved], None, None]
        origins = state.populations[t - 1].centres[earlier[moved], None]
        others[moved] = ends_of_steps(own.domain, origins, others[moved] * scales)
    value, keys = 0.0, roles + own.arrivals.turns
    for i in np.flatnonzero(roles != STAYER):
        sites, settled = np.vstack([own.centres[i], others[i]]), own.centres[keys < keys[i]]
        log_weights = -own.a * closeness(cdist(sites, settled, "sqeuclidean"), own.b).sum(axis=1)
        value += log_weights[0] - math.log(np.exp(log_weights).mean())
    return value


def _lineages(spec: Specification, own: PopulationState) -> NDArray[np.int64]:
    """Number each animal's combination of the traits that recruitment depends on."""
    number = np.zeros(len(own.centres), int)
    for k, trait in enumerate(spec.design.traits):
        if trait.variable in spec.design.used_by("recruitment"):
            number = number * len(trait.levels) + own.levels[:, k]
    return number

"""The likelihood as the paper writes it, in plain NumPy. It shares no code with the kernels."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, xlogy

from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import kind_of
from strauss_scr.model.parameters import Parameters
from strauss_scr.survey.trapping import Survey

Array = NDArray[np.float64]


def log_likelihoods(
    survey: Survey, centres: Array, values: Parameters, observation: Observation = Observation()
) -> Array:
    """log P(captures | centre) of each animal. Centres past the caught ones were never caught."""
    distance = np.linalg.norm(centres[:, None] - survey.traps, axis=2)
    rate = values.lambda_ * observation.weight(distance, values.rho, values.z)
    form = kind_of(survey.detector, observation).form
    return log_likelihoods_at(survey, rate[:, None], values.pi2, form)


def log_likelihoods_at(survey: Survey, rate: Array, pi2: float, form: str) -> Array:
    """The same from lambda w, by animal, occasion and trap."""
    counts = np.zeros((len(rate), survey.n_occasions, survey.n_traps))
    np.add.at(counts, tuple(survey.captures.T), 1)
    by_occasion = _log_occasions(form, counts, rate * survey.effort.T)

    alive = np.ones_like(by_occasion, dtype=bool)
    alive[: survey.n_animals] = np.arange(survey.n_occasions) <= survey.last_occasion[:, None]
    in_period = np.eye(survey.n_periods)[survey.period_of]
    if_present = np.where(alive, by_occasion, 0) @ in_period
    if survey.n_periods == 1:
        return if_present[:, 0]
    if_absent = np.where(counts.sum(axis=2) @ in_period > 0, -np.inf, 0)
    either = np.logaddexp(np.log(pi2) + if_present, np.log1p(-pi2) + if_absent)
    return either.sum(axis=1)


def _log_occasions(form: str, counts: Array, rate: Array) -> Array:
    """By animal and occasion, from counts and rates by animal, occasion and trap."""
    overall, caught = rate.sum(axis=2), counts.sum(axis=2)
    if form == "logit":  # equation (1)
        return xlogy(counts, rate).sum(axis=2) - np.log1p(overall)
    if form == "hazard":
        which_trap = xlogy(counts, rate).sum(axis=2) - xlogy(caught, overall)
        return which_trap + xlogy(caught, -np.expm1(-overall)) - (1 - caught) * overall
    if form == "proximity":
        return (xlogy(counts, -np.expm1(-rate)) - (1 - counts) * rate).sum(axis=2)
    return (xlogy(counts, rate) - rate - gammaln(counts + 1)).sum(axis=2)

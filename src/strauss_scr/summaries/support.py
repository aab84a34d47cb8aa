"""How far the data call for one part of a model, as a probability from even prior odds."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, xlogy

from strauss_scr.model.clumping import log_rise
from strauss_scr.model.formulas.random_terms import MISREAD, MISREAD_PRIOR, SCALES
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.special import logistic, normal_quantile
from strauss_scr.survey.sharing import pairs_by_chance, sharing_pairs
from strauss_scr.survey.trapping import Survey

SLIGHT = 0.25  # the share of a random term's prior, from 0 up, that counts as no variation
VARIANCES = np.geomspace(0.05, 5, 9)  # of the factors on a count's mean, if there are any


def of_normals(draws: NDArray, null: NDArray, mean: NDArray, sd: NDArray) -> float:
    """Judge (p, draws) with normal priors against a null value, by Savage and Dickey's ratio.

    The posterior is taken as normal too.
    """
    covariance, gap = np.atleast_2d(np.cov(draws)), draws.mean(axis=1) - null
    log_posterior = -np.linalg.slogdet(covariance)[1] - gap @ np.linalg.solve(covariance, gap)
    log_prior = -np.sum(((null - mean) / sd) ** 2 + 2 * np.log(sd))
    return float(logistic((log_prior - log_posterior) / 2))


def of_effects(fit: Fit, names: Sequence[str]) -> float:
    effects = [effect for effect in fit.design.effects if effect.name in names]
    draws = np.array([fit.posterior[effect.name].values.ravel() for effect in effects])
    sd = np.array([effect.prior_sd(fit.priors.effect_sd) for effect in effects])
    return of_normals(draws, 0 * sd, 0 * sd, sd)


def of_long_tails(fit: Fit) -> float:
    """Judge the exponential-power function against the half-normal, which has a kappa of 2."""
    draws = np.log(fit.posterior["kappa"].values.reshape(1, -1))
    return of_normals(draws, np.log([2.0]), *np.array(fit.priors.kappa)[:, None])


def chance_slight(fit: Fit, name: str) -> float:
    """Find the posterior probability that a random term is too small to matter."""
    draws = fit.posterior[name].values
    if name == MISREAD:
        limit = np.exp(MISREAD_PRIOR.log_mean + MISREAD_PRIOR.log_sd * normal_quantile(SLIGHT))
    else:
        limit = SCALES[name] * normal_quantile((1 + SLIGHT) / 2)
    return float(((draws < limit).sum() + SLIGHT) / (draws.size + 1))


def of_random_term(fit: Fit, name: str) -> float:
    slight = chance_slight(fit, name)
    factor = (1 - slight) / slight * SLIGHT / (1 - SLIGHT)
    return factor / (1 + factor)


def of_uneven_counts(group: NDArray, counts: NDArray, shares: NDArray, cells: NDArray) -> float:
    """Judge whether each group's counts are more uneven than a multinomial's with these shares.

    The other model is Dirichlet-multinomial. Counts of 0 may be left out, and `cells` is how many
    there are in each group in all.
    """
    totals = np.bincount(group, counts, len(cells))
    factors = [
        log_rise(counts, shares * cells[group] / v) - log_rise(totals, cells / v) for v in VARIANCES
    ]
    return round(float(logistic(logsumexp(factors) - np.log(len(factors)))), 9)  # no data give 1/2


def of_bursts(surveys: Sequence[Survey]) -> float:
    """Judge whether an animal's records at one trap fall on the same occasions too often."""
    rows = []
    for s, survey in enumerate(surveys):
        seen, counts = np.unique(survey.captures, axis=0, return_counts=True)
        animal, occasion, trap = seen.T
        share = survey.effort[trap, occasion] / survey.effort.sum(axis=1)[trap]
        cells = np.count_nonzero(survey.effort, axis=1)[trap]
        rows.append(np.column_stack([0 * trap + s, animal, trap, counts, share, cells]))
    table = np.vstack(rows)
    _, first, group = np.unique(table[:, :3], axis=0, return_index=True, return_inverse=True)
    return of_uneven_counts(group, table[:, 3], table[:, 4], table[first, 5])


def of_uneven_days(surveys: Sequence[Survey]) -> float:
    """Judge whether the catch differs between a period's occasions by more than its effort."""
    rows = []
    for s, survey in enumerate(surveys):
        effort, period = survey.effort.sum(axis=0), survey.period_of
        counts = np.bincount(survey.captures[:, 1], minlength=survey.n_occasions)
        share = effort / np.maximum(np.bincount(period, effort)[period], 1e-300)
        rows.append(np.column_stack([0 * period + s, period, counts, share])[effort > 0])
    table = np.vstack(rows)
    group = np.unique(table[:, :2], axis=0, return_inverse=True)[1]
    return of_uneven_counts(group, table[:, 2], table[:, 3], np.bincount(group))


def of_full_traps(surveys: Sequence[Survey]) -> float:
    """Judge whether animals share a trap at only some fraction of the rate that chance gives."""
    seen = sum(sharing_pairs(survey.captures) for survey in surveys)
    chance, fractions = sum(map(pairs_by_chance, surveys)), (np.arange(50) + 0.5) / 50
    logs = xlogy(seen, fractions) + chance * (1 - fractions)
    return float(logistic(logsumexp(logs) - np.log(len(fractions))))

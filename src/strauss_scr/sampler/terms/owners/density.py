"""What the owners of records add to the plain log posterior."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.special import gammaln, ndtri, xlogy

from strauss_scr.model.formulas.random_terms import BURSTS, SPLIT, SPLIT_PROBIT
from strauss_scr.model.identity import RecordShares
from strauss_scr.model.likelihood import capture_rates
from strauss_scr.model.posterior import log_captures, log_inhabited
from strauss_scr.model.specification import Specification
from strauss_scr.model.state import OWNED, PopulationState, State
from strauss_scr.survey.trapping import NOT_REMOVED, Survey


def log_owners(spec: Specification, state: State) -> float:
    """Put the chance of all the records in place of that of the named ones alone.

    The shares are taken as probits. Records of one kind at one trap on one occasion are in order.
    """
    shares = RecordShares.of(spec.design, state.values.effects)
    value = sum(scipy.stats.norm.logpdf(ndtri(share)) for share in shares[:3] if 0 < share < 1)
    if SPLIT in spec.design.random and shares.split:
        value += scipy.stats.norm.logpdf(ndtri(shares.split), *SPLIT_PROBIT)
    for own in state.populations:
        if math.isfinite(named := log_captures(spec, state, own)):  # or the whole is impossible
            value += _log_records(spec, state, own, shares) - named
    return float(value)


def _log_records(
    spec: Specification, state: State, own: PopulationState, shares: RecordShares
) -> float:
    survey, n, m = own.population.survey.keeping(own.caught), len(own.centres), len(own.caught)
    # By kind, with the named last, and then by animal, occasion and trap.
    counts = np.zeros((len(OWNED) + 1, n, survey.n_occasions, survey.n_traps))
    np.add.at(counts, tuple(own.owned.T), 1)
    np.add.at(counts[-1], tuple(survey.captures.T), 1)
    every = counts.sum(axis=0)
    rates = capture_rates(spec, state.values, survey, own.centres, own.variables(spec), every > 0)
    rates = rates * state.trap_factors.get(own.population.site, 1)
    hazard, removed = rates * survey.effort.T, np.r_[survey.removed, [NOT_REMOVED] * (n - m)]
    there = (removed[:, None] == NOT_REMOVED) | (np.arange(survey.n_occasions) <= removed[:, None])
    if every[~there].any() or not _marks_agree(survey, counts):
        return -math.inf

    clear = 1 - shares.unidentified
    named, of_kind = clear * (1 - shares.unread), [1 - clear, clear * shares.unread, clear]
    of_kind += [named * shares.split, named * (1 - shares.split), named * (1 - shares.split)]
    share = np.ones(counts.shape) * np.reshape(of_kind, (-1, 1, 1, 1))
    share[-1][:, ~survey.is_sighting] = 1
    if bursts := state.values.effects.get(BURSTS):  # the records of a burst then share out
        size = np.maximum(hazard / np.log1p(bursts), 1e-300)
        cells = scipy.stats.nbinom.logpmf(every, size, 1 / (1 + bursts)) + gammaln(every + 1)
        cells += xlogy(counts, share).sum(axis=0)
    elif spec.kind.form == "proximity":
        one_sided = np.pad(survey.sides != "", (0, n - len(survey.sides)))[:, None, None]
        halves = [np.full(one_sided.shape, 0.5), np.where(one_sided, 0.5, 1)]
        cells = xlogy(counts[:-2], share[:-2] * hazard).sum(axis=0) - hazard
        for seen, part, half in zip(counts[-2:], share[-2:], halves, strict=True):
            cells += xlogy(seen, np.expm1(part * half * hazard) / half)
    else:
        cells = xlogy(counts, share * hazard).sum(axis=0) - hazard
    by_animal = np.where(there, cells.sum(axis=2), 0).sum(axis=1)
    if not survey.marking:
        by_animal += xlogy(counts[[1, 3, 4, 5]].any(axis=(0, 2, 3)), shares.marked)
        by_animal += xlogy(counts[2].any(axis=(1, 2)), 1 - shares.marked)
    return float(log_inhabited(spec, state, own, by_animal, every.any(axis=(1, 2))).sum())


def _marks_agree(survey: Survey, counts: NDArray) -> bool:
    marked, unmarked = counts[[1, 3, 4, 5]].sum(axis=(0, 3)) > 0, counts[2].sum(axis=2) > 0
    if not survey.marking:
        return not (marked.any(axis=1) & unmarked.any(axis=1)).any()
    since = np.r_[survey.tagged_from, [survey.n_occasions] * (len(marked) - survey.n_animals)]
    tagged = np.arange(survey.n_occasions) >= since[:, None]
    return not ((counts[1].any(axis=2) & ~tagged) | (unmarked & tagged)).any()

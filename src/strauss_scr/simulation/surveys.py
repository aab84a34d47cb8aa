"""Simulated surveys, drawn straight from the model's definition and not by its fast kernels."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from strauss_scr.errors import InputError
from strauss_scr.model.choices import CovariateModel
from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import kind_of
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.scaled_priors import vague_priors
from strauss_scr.model.specification import Specification
from strauss_scr.seeds import derive
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import NOT_REMOVED, Domain, Survey

PAIRS_AT_ONCE = 1_000_000  # of animals and traps; bounds the memory
GROUP = 64  # animals, in a large survey
NEGLIGIBLE = 1e-16  # a detection weight that double precision cannot add to 1


class Simulated(NamedTuple):
    survey: Survey
    centres: NDArray[np.float64]  # of every animal, caught or not


def simulate_survey(
    design: Survey,
    domain: Domain,
    truth: Parameters,
    *,
    seed: int,
    observation: Observation = Observation(),
    covariates: Covariates | None = None,
    covariate_model: CovariateModel = "thinned",
) -> Simulated:
    """Place a population in the domain, and trap it with the design's traps and effort."""
    priors = vague_priors(design)  # never read
    spec = Specification(
        priors, "strauss", design.detector, observation, covariates, covariate_model
    )
    return simulate(design, domain, spec, truth, seed)


def simulate(
    design: Survey, domain: Domain, spec: Specification, truth: Parameters, seed: int
) -> Simulated:
    covariates, thinned = spec.covariates, spec.thinned
    centres = simulate_centres(
        domain,
        n=truth.n,
        a=truth.a,
        b=truth.b,
        seed=derive(seed, "centres"),
        covariates=None if thinned else covariates,
        beta=() if thinned else truth.beta,
    )
    if thinned and covariates is not None:
        if len(truth.beta) != len(covariates.names) + 1:
            raise InputError("The thinned model's beta is an intercept, then one per covariate.")
        score = truth.beta[0] + covariates.at(centres) @ truth.beta[1:]
        noise = np.random.default_rng(derive(seed, "thinning")).logistic(size=truth.n)
        centres = centres[noise < score]
    survey = simulate_captures(design, centres, truth, seed=seed, observation=spec.observation)
    return Simulated(survey, centres)


def simulate_captures(
    design: Survey,
    centres: NDArray[np.float64],
    truth: Parameters,
    *,
    seed: int,
    observation: Observation = Observation(),
) -> Survey:
    """Trap animals with these centres. A caught animal is named by its row in them, from 1."""
    if not (truth.rho > 0 and truth.lambda_ >= 0 and truth.z > 0 and 0 <= truth.pi2 <= 1):
        raise InputError("rho and z must be positive, lambda 0 or more, and pi2 from 0 to 1.")
    kind = kind_of(design.detector, observation)
    rng = np.random.default_rng(derive(seed, "captures"))
    pi2 = truth.pi2 if design.n_periods > 1 else 1.0
    present = rng.random((len(centres), design.n_periods)) < pi2
    rows = [np.empty((0, 3), dtype=np.int64)]
    for animals, traps in _neighbourhoods(centres, design, truth, observation):
        distance = cdist(centres[animals], design.traps[traps])
        rate = truth.lambda_ * observation.weight(distance, truth.rho, truth.z)
        for occasion, period in enumerate(design.period_of):
            here = np.flatnonzero(present[animals, period])
            effort = design.effort[traps, occasion]
            animal, trap = kind.catch(rate[here] * effort, rng)
            when = np.full_like(trap, occasion)
            rows.append(np.column_stack([animals[here[animal]], when, traps[trap]]))
    captures = np.concatenate(rows)
    caught, captures[:, 0] = np.unique(captures[:, 0], return_inverse=True)
    return replace(
        design,
        captures=captures[np.lexsort(captures.T[::-1])],
        removed=np.full(len(caught), NOT_REMOVED),
        animal_names=tuple(str(row + 1) for row in caught),
        notes=(),
        occupants=design.occupants[:0],
        animal_covariates={},
    )


def _neighbourhoods(
    centres: NDArray[np.float64], design: Survey, truth: Parameters, observation: Observation
) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """Groups of animals, each with the traps that could catch them. A small survey is one group."""
    if len(centres) * design.n_traps <= PAIRS_AT_ONCE:
        yield np.arange(len(centres)), np.arange(design.n_traps)
        return
    order = KDTree(centres).indices  # neighbours stay together
    size = max(min(GROUP, PAIRS_AT_ONCE // design.n_traps), 1)
    for animals in np.split(order, range(size, len(order), size)):
        nearest = design.traps.clip(centres[animals].min(axis=0), centres[animals].max(axis=0))
        most = observation.weight(np.hypot(*(design.traps - nearest).T), truth.rho, truth.z)
        yield animals, np.flatnonzero(most > NEGLIGIBLE)

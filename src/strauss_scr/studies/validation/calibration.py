"""Simulation-based calibration (Talts et al. 2018).

Draw every parameter from the prior, simulate a survey, and fit it. If the sampler is right, the
true value is one more draw from the posterior, so its rank among the draws is uniform.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial.distance import pdist

from strauss_scr.model.likelihood import log_likelihoods
from strauss_scr.model.parameters import Parameters
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.draws.collect import posterior_of
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.seeds import derive
from strauss_scr.simulation.surveys import simulate
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.strauss.geometry import origin_of
from strauss_scr.studies.validation.case_ranks import Pairs, truth_and_draws
from strauss_scr.studies.validation.cases import CASES
from strauss_scr.studies.validation.estimate_ranks import ESTIMATES, truth_and_estimate
from strauss_scr.studies.validation.samplers import DOMAIN, PRIORS, SAMPLERS, Sampler
from strauss_scr.studies.validation.uniformity import CONTROL
from strauss_scr.survey.trapping import NOT_REMOVED, Survey

DRAWS = 39  # that the truth is ranked among
WARM_UP = (3, 5, 12)  # windows, in strides
NAMES = sorted([*SAMPLERS, *CASES, *ESTIMATES], key=lambda name: name.startswith(CONTROL))


def calibration_constants(seed: int) -> Constants:
    """The table that `fit` would build for the design, which is too narrow for the shared one."""
    return build_constants(DOMAIN, replace(Grid.for_priors(PRIORS), seed=seed), cores=1)


def rank_replicates(
    names: Iterable[str], replicates: range, constants: Constants, seed: int
) -> pd.DataFrame:
    """A row for each sampler, replicate and quantity, with the truth's rank scaled to (0, 1)."""
    rows = [
        (name, number, *ranked)
        for name in names
        for number in replicates
        for ranked in _ranks(name, constants, derive(seed, "ranks", name, number))
    ]
    columns = ["sampler", "replicate", "parameter", "rank", "autocorrelation"]
    return pd.DataFrame(rows, columns=columns)


def _ranks(name: str, constants: Constants, seed: int) -> list[tuple[str, float, float]]:
    rng = np.random.default_rng(seed)
    if name in CASES:
        pairs = truth_and_draws(CASES[name], constants, DRAWS, derive(seed, "case"))
    elif name in ESTIMATES:
        pairs = truth_and_estimate(ESTIMATES[name], DRAWS, derive(seed, "case"))
    else:
        pairs = _replicate(SAMPLERS[name], constants, rng, seed)
    return [
        (quantity, scaled_rank(truth, draws, rng), _autocorrelation(draws))
        for quantity, (truth, draws) in pairs.items()
    ]


def _replicate(
    sampler: Sampler, constants: Constants, rng: np.random.Generator, seed: int
) -> Pairs:
    problem = sampler.truth
    pi1, truth = _draw_prior(problem, rng)
    survey, centres = simulate(
        problem.survey, problem.domain, problem.spec, truth, derive(seed, "survey")
    )
    caught = np.array(survey.animal_names, dtype=int) - 1
    centres = np.vstack([centres[caught], np.delete(centres, caught, axis=0)])
    problem = replace(
        problem,
        survey=with_deaths(survey, sampler.deaths, rng),
        constants=constants if problem.method == "table" else None,
    )
    actual = _quantities(problem, pi1, truth, centres)
    draws = _posterior(sampler.spoil(problem), sampler.stride, derive(seed, "chain"))
    return {name: (actual[name], np.array([draw[name] for draw in draws])) for name in actual}


def _draw_prior(problem: Problem, rng: np.random.Generator) -> tuple[float, Parameters]:
    priors = problem.spec.priors
    pi1 = rng.beta(*priors.inclusion)
    b = rng.choice(priors.ranges)
    mean, sd = problem.spec.beta_prior
    return pi1, Parameters(
        n=rng.binomial(priors.max_population, pi1),
        rho=rng.lognormal(*priors.rho),
        lambda_=rng.lognormal(*priors.lambda_),
        a=rng.uniform(0, priors.max_strength) if problem.spec.interacting else 0.0,
        b=rng.uniform(priors.ranges[0], priors.ranges[-1]) if priors.continuous_range else b,
        pi2=rng.uniform(),
        z=rng.lognormal(*priors.z),
        beta=tuple(rng.normal(mean, sd)),
    )


def with_deaths(survey: Survey, chance: float, rng: np.random.Generator) -> Survey:
    """The survey as it would be if each capture were fatal with this chance."""
    removed = np.full(survey.n_animals, survey.n_occasions)
    fatal = survey.captures[rng.random(survey.n_captures) < chance]
    np.minimum.at(removed, fatal[:, 0], fatal[:, 1])
    captures = survey.captures[survey.captures[:, 1] <= removed[survey.captures[:, 0]]]
    removed[removed == survey.n_occasions] = NOT_REMOVED
    return replace(survey, captures=captures, removed=removed)


def _posterior(problem: Problem, stride: int, seed: int) -> list[dict[str, float]]:
    chain = Chain(lay_out([problem]), seed)
    for window in WARM_UP:
        chain.warm_up(window * stride)
    trace = chain.run(DRAWS * stride, stride)
    posterior = posterior_of([problem], trace.draws[None, ::stride])
    columns = {str(name): values.to_numpy()[0] for name, values in posterior.data_vars.items()}
    draws = []
    for k, (x, y, _) in enumerate(trace.centres[0]):
        draw = {name: values[k] for name, values in columns.items()}
        values = Parameters(
            n=draw.get("points", draw["n"]),
            rho=draw["rho"],
            lambda_=draw["lambda"],
            beta=tuple(draw.get("beta", ())),
            **{name: draw[name] for name in ("a", "b", "pi2", "z") if name in draw},
        )
        centres = np.column_stack([x, y])[~np.isnan(x)] + origin_of(problem.domain)
        draws.append(_quantities(problem, draw["pi1"], values, centres))
    return draws


def _quantities(
    problem: Problem, pi1: float, values: Parameters, centres: NDArray[np.float64]
) -> dict[str, float]:
    """Work out the quantities that are ranked.

    What is ranked. A sampler that ignored the data would pass on all but the likelihood.
    """
    ranked = {"n": len(centres), "pi1": pi1, "rho": values.rho, "lambda": values.lambda_}
    if problem.spec.interacting:
        ranked |= {"a": values.a, "b": values.b}
    if problem.survey.n_periods > 1:
        ranked["pi2"] = values.pi2
    if problem.spec.observation.detection == "hazard-rate":
        ranked["z"] = values.z
    if problem.spec.thinned:
        ranked["points"] = values.n
    ranked |= {f"beta[{k}]": effect for k, effect in enumerate(values.beta)}
    return ranked | {
        "close_pairs": (pdist(centres) < np.mean(problem.spec.priors.ranges)).sum(),
        "likelihood": log_likelihoods(
            problem.survey, centres, values, problem.spec.observation
        ).sum(),
    }


def scaled_rank(truth: float, draws: NDArray, rng: np.random.Generator) -> float:
    """Rank the truth among the draws.

    Ties are broken at random, so it is uniform on (0, 1) for a discrete quantity too.
    """
    below, tied = (draws < truth).sum(), (draws == truth).sum()
    return float(below + rng.random() * (tied + 1)) / (len(draws) + 1)


def _autocorrelation(draws: NDArray) -> float:
    centred = draws - draws.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred)) if np.ptp(draws) else 0.0

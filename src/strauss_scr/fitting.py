"""Fitting one model to one survey."""

import warnings
from collections.abc import Collection, Iterable
from dataclasses import replace

from strauss_scr import crowding
from strauss_scr.constants.cache import constants_for
from strauss_scr.constants.table import Constants
from strauss_scr.convergence import RHAT_LIMIT
from strauss_scr.covariates import Covariates
from strauss_scr.domain import check_domain
from strauss_scr.errors import FitWarning, InputError
from strauss_scr.model import (
    CovariateModel,
    Method,
    Model,
    Observation,
    Priors,
    Schedule,
    choose_method,
)
from strauss_scr.parallel import Progress
from strauss_scr.pilot import run_pilot, scaled_priors
from strauss_scr.result import Fit
from strauss_scr.sampler.collect import centres_of, sample_stats_of
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.run import Run, RunLength, sample
from strauss_scr.scales import vague_priors
from strauss_scr.survey import Domain, Survey

APPROXIMATION = (
    "The pseudo-likelihood is an approximation: these are not draws from the Strauss model's "
    "posterior. Use the table or the exchange method for results that matter."
)


def fit(
    survey: Survey,
    domain: Domain,
    *,
    model: Model = "strauss",
    priors: Priors | None = None,
    max_population: int | None = None,
    ranges: Iterable[float] | None = None,
    observation: Observation = Observation(),
    covariates: Covariates | None = None,
    covariate_model: CovariateModel = "thinned",
    method: Method | None = None,
    schedule: Schedule = "tuned",
    constants: Constants | None = None,
    inner_sweeps: int | None = None,
    chains: int = 4,
    draws: int | None = None,
    warmup: int | None = None,
    ess: float = 1000,
    monitor: Collection[str] | None = None,
    max_draws: int = 200_000,
    snapshots: int = 400,
    seed: int = 1,
    cores: int | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Sample the posterior of one model.

    Without `priors`, they are put on the survey's own scale by a pilot fit; `max_population` and
    `ranges` override them either way. `method` defaults to the table of constants, which is built
    and cached unless `constants` is given, and to exchange for the direct covariate model.

    Each chain keeps `draws` draws. Without it, `published` keeps the paper's 40,000, and `tuned`
    runs until every parameter in `monitor` (by default all) has an effective sample size of `ess`
    and R-hat under 1.01, or warns at `max_draws`. The centres are kept for `snapshots` draws.
    """
    check_domain(domain)
    length = RunLength(chains, draws, warmup, ess, monitor, max_draws, snapshots)
    effects = None if covariates is None else covariate_model
    method = choose_method(model, effects, method, schedule)
    if priors is None:
        priors = vague_priors(survey)
        if max_population is None or (ranges is None and model == "strauss"):
            pilot = run_pilot(survey, domain, observation, priors, seed, cores)
            priors = scaled_priors(priors, pilot, domain, effects == "thinned", max_population)
        priors = replace(priors, continuous_range=method != "table")
    if max_population is not None:
        priors = replace(priors, max_population=max_population)
    if ranges is not None:
        priors = replace(priors, ranges=tuple(sorted(map(float, ranges))), continuous_range=False)
    if priors.max_population < survey.n_animals:
        raise InputError(
            f"The maximum population, {priors.max_population}, is below the "
            f"{survey.n_animals} animals that were caught."
        )

    if model == "strauss" and method == "table":
        if priors.continuous_range:
            raise InputError("The table needs a grid of b; a continuous b needs another method.")
        constants = constants or constants_for(domain, priors, cores=cores, progress=progress)
        constants.check(domain, priors)
    else:
        constants = None
    problem = Problem(
        survey=survey,
        domain=domain,
        priors=priors,
        model=model,
        observation=observation,
        covariates=covariates,
        covariate_model=effects,
        method=method,
        schedule=schedule,
        constants=constants,
        inner_sweeps=inner_sweeps,
    )
    report = progress or (lambda task, fraction: None)
    run = sample(problem, length, seed, cores, lambda f: report(f"{model.title()} model", f))
    return _result(problem, length, run, seed)


def _result(problem: Problem, length: RunLength, run: Run, seed: int) -> Fit:
    # A run of a set length is judged by R-hat alone: nobody asked it for an ESS.
    set_length = length.draws is not None or problem.schedule == "published"
    found = run.diagnosis
    converged = found.meets(0 if set_length else length.ess)
    cautions = [APPROXIMATION] if problem.method == "pseudolikelihood" else []
    if not converged:
        wanted = "" if set_length else f"; the target is {length.ess:.0f}"
        cautions.append(
            f"The {problem.model} model has NOT CONVERGED after {run.posterior.sizes['draw']:,} "
            f"draws a chain: the effective sample size of {found.slowest} is {found.ess:.0f}"
            f"{wanted}, and the R-hat of {found.least_agreed} is {found.rhat:.3f} (it should be "
            f"under {RHAT_LIMIT}). Allow more draws before trusting it."
        )
        warnings.warn(cautions[-1], FitWarning, stacklevel=3)
    if problem.model == "strauss" and (share := _crowded_share(run, problem.domain)) > 0.01:
        cautions.append(
            f"In {share:.0%} of the draws the animals are packed so tightly, for their range of "
            "avoidance, that the Strauss process freezes and its constant cannot be trusted. "
            "Use shorter ranges, a smaller maximum strength or a smaller maximum population."
        )
        warnings.warn(cautions[-1], FitWarning, stacklevel=3)
    return Fit(
        model=problem.model,
        method=problem.method,
        schedule=problem.schedule,
        seed=int(seed),
        domain=problem.domain,
        priors=problem.priors,
        observation=problem.observation,
        covariate_model=problem.covariate_model,
        converged=converged,
        warnings=tuple(cautions),
        posterior=run.posterior,
        sample_stats=sample_stats_of(problem, run.traces),
        centres=centres_of(problem, run.traces, length.snapshots),
        inner_sweeps=min(chain.inner_sweeps or 0 for chain in run.chains) or None,
    )


def _crowded_share(run: Run, domain: Domain) -> float:
    draws = {name: values.to_numpy() for name, values in run.posterior.data_vars.items()}
    points = draws.get("points", draws["n"])
    return (crowding.crowding(draws["a"], draws["b"], points, domain.area) > crowding.LIMIT).mean()

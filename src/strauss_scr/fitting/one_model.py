"""Fitting one model to one survey."""

import warnings
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial

from strauss_scr.errors import FitWarning, InputError
from strauss_scr.fitting.pilot import run_pilot, scaled_priors
from strauss_scr.model.choices import CovariateModel, Method, Model, Schedule
from strauss_scr.model.detection import Observation
from strauss_scr.model.priors import Priors
from strauss_scr.model.scaled_priors import vague_priors
from strauss_scr.model.specification import Specification
from strauss_scr.parallel import Progress
from strauss_scr.sampler.collect import centres_of, sample_stats_of
from strauss_scr.sampler.convergence import RHAT_LIMIT
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.result import Fit
from strauss_scr.sampler.run import Run, sample
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.strauss import crowding
from strauss_scr.strauss.constants.cache import constants_for
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.strauss.geometry import check_domain
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain, Survey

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
    first = priors or vague_priors(survey)
    spec = Specification(first, model, survey.detector, observation, covariates, covariate_model)
    sampling = Sampling(length, seed, method, schedule, inner_sweeps, cores)
    if priors is None:
        continuous, priors = sampling.method_for(spec) != "table", first
        if max_population is None or (ranges is None and spec.interacting):
            pilot = run_pilot(survey, domain, spec, seed, cores)
            priors = scaled_priors(spec, pilot, domain, max_population)
        priors = replace(priors, continuous_range=continuous)
    if max_population is not None:
        priors = replace(priors, max_population=max_population)
    if ranges is not None:
        priors = replace(priors, ranges=tuple(sorted(map(float, ranges))), continuous_range=False)
    return fit_model(survey, domain, replace(spec, priors=priors), sampling, constants, progress)


def fit_model(
    survey: Survey,
    domain: Domain,
    spec: Specification,
    sampling: Sampling,
    constants: Constants | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Sample a model that leaves nothing to a default."""
    priors, method, cores = spec.priors, sampling.method_for(spec), sampling.cores
    if priors.max_population < survey.n_animals:
        raise InputError(
            f"The maximum population, {priors.max_population}, is below the "
            f"{survey.n_animals} animals that were caught."
        )
    if spec.interacting and method == "table":
        if priors.continuous_range:
            raise InputError("The table needs a grid of b; a continuous b needs another method.")
        constants = constants or constants_for(domain, priors, cores=cores, progress=progress)
        constants.check(domain, priors)
    else:
        constants = None
    problem = Problem(
        survey, domain, spec, method, sampling.schedule, constants, sampling.inner_sweeps
    )
    report = partial(progress or (lambda task, fraction: None), f"{spec.model.title()} model")
    run = sample(problem, sampling.length, sampling.seed, cores, report)
    return _result(problem, sampling.length, run, sampling.seed)


def _result(problem: Problem, length: RunLength, run: Run, seed: int) -> Fit:
    # A run of a set length is judged by R-hat alone: nobody asked it for an ESS.
    set_length = length.draws is not None or problem.schedule == "published"
    found = run.diagnosis
    converged = found.meets(0 if set_length else length.ess)
    cautions = [APPROXIMATION] if problem.method == "pseudolikelihood" else []
    if not converged:
        draws = run.posterior.sizes["draw"]
        wanted = "" if set_length else f"; the target is {length.ess:.0f}"
        cautions.append(
            f"The {problem.spec.model} model has NOT CONVERGED after {draws:,} "
            f"draws a chain: the effective sample size of {found.slowest} is {found.ess:.0f}"
            f"{wanted}, and the R-hat of {found.least_agreed} is {found.rhat:.3f} (it should be "
            f"under {RHAT_LIMIT}). Allow more draws before trusting it."
        )
        warnings.warn(cautions[-1], FitWarning, stacklevel=4)
    if problem.spec.interacting and (share := _crowded_share(run, problem.domain)) > 0.01:
        cautions.append(
            f"In {share:.0%} of the draws the animals are packed so tightly, for their range of "
            "avoidance, that the Strauss process freezes and its constant cannot be trusted. "
            "Use shorter ranges, a smaller maximum strength or a smaller maximum population."
        )
        warnings.warn(cautions[-1], FitWarning, stacklevel=4)
    return Fit(
        model=problem.spec.model,
        method=problem.method,
        schedule=problem.schedule,
        seed=int(seed),
        domain=problem.domain,
        priors=problem.spec.priors,
        observation=problem.spec.observation,
        covariate_model=problem.spec.habitat_model,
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

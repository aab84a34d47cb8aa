"""Small problems, and comparisons within Monte Carlo error."""

from dataclasses import replace
from functools import cache

import numpy as np

from strauss_scr.model.specification import Specification
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.draws.collect import posterior_of
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.studies.validation.calibration import calibration_constants

LIMIT = 4.0  # standard errors; a right sampler strays further once in 16,000 comparisons


@cache
def constants():
    """For the DOMAIN and PRIORS of validation.design."""
    return calibration_constants(seed=1)


def problem_of(survey, domain, priors, model="strauss", **others):
    return changed(Problem(survey, domain, Specification(priors, model, survey.detector)), **others)


def changed(problem, **changes):
    """Copy it, with other values for some of its fields or of its specification's."""
    own = {name: changes.pop(name) for name in list(changes) if name in Problem.__annotations__}
    if "survey" in own:
        changes.setdefault("detector", own["survey"].detector)
    return replace(problem, spec=replace(problem.spec, **changes), **own)


def draws(problem, count, seed=1):
    """One chain's draws, by the names that a fit gives them."""
    chain = Chain(lay_out([problem]), seed)
    for window in (50, 100, 300):
        chain.warm_up(window)
    posterior = posterior_of([problem], chain.run(count).draws[None])
    return {name: values.to_numpy()[0] for name, values in posterior.data_vars.items()}


def error(values):
    return mcse(np.asarray(values, dtype=float)[None])


def distance(values, exact):
    """How many standard errors a chain's mean lies from the exact value."""
    return abs(np.mean(values) - exact) / error(values)


def gap(ours, theirs):
    """The same, between two chains."""
    return abs(np.mean(ours) - np.mean(theirs)) / np.hypot(error(ours), error(theirs))


def largest_gap(ours, theirs):
    """Between the means and the variances of two dicts of chains."""
    means = [gap(ours[name], theirs[name]) for name in ours]
    squares = [
        gap(*((side[name] - side[name].mean()) ** 2 for side in (ours, theirs))) for name in ours
    ]
    return max(means + squares)

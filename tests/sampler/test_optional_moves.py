"""The moves of a model with optional terms, against the plain log posterior and the plain moves."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.spatial.distance import cdist
from scipy.special import expit, logsumexp

from sampler.comparing import (
    SEEDS,
    assert_follows,
    between,
    examples,
    find,
    ratio_error,
    repeated,
    with_own,
)
from sampler.small import LIMIT, distance, gap
from sampler.states import log_posterior_of, state_of
from strauss_scr.fitting.study_area import StudyArea
from strauss_scr.model.formulas.random_terms import BOLDNESS, FAMILY, RANGE_SIZE
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.detection_walk import detection_walk
from strauss_scr.sampler.draws.collect import posterior_of
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.sampler.start import detection_names
from strauss_scr.sampler.terms.clumps import Clumps
from strauss_scr.sampler.terms.interaction import Interaction
from strauss_scr.strauss.constants.by_range import constants_by_range
from strauss_scr.studies.validation.estimate_ranks import ESTIMATES, usable_replicate

pytestmark = pytest.mark.slow

COUNTS = ESTIMATES["estimate-counts"]


def warm_chain(seed, spec=COUNTS.spec, case=COUNTS):
    (population,) = usable_replicate(case, seed).populations
    problem = StudyArea(population, case.domain).problem(spec, Sampling(RunLength(), seed), None)
    table = constants_by_range(case.domain, spec.priors, cores=1) if spec.interacting else None
    chain = Chain(lay_out([replace(problem, constants=table)]), seed)
    for window in (50, 100, 200):
        chain.warm_up(window)
    return chain


@pytest.mark.parametrize(
    ("name", "term"),
    [
        ("SwitchCoefficient", "misread"),
        ("SwitchCoefficient", "bursts"),
        ("SwitchEffects", "lambda:b"),
        ("SwitchEffects", "lambda:bk"),
        ("SwitchEffects", "kappa"),
    ],
)
@examples(3)
@given(seed=SEEDS)
def test_a_term_is_present_as_often_as_the_posterior_says(name, term, seed):
    """A walk that the term leads keeps to a line, along which the posterior can be summed."""
    chain = warm_chain(seed)
    prior, j = chain.state.detection, detection_names(COUNTS.spec).index(term)
    walk = detection_walk(chain.state, {j}, False)
    walk.tune(chain.run(100).draws)
    walk.following = 0.0  # or lambda would follow kappa along a curve
    assert [type(switch).__name__ for switch in walk.switches] == [name]
    present = repeated(walk, lambda: prior.values[j] != prior.absent[j], 20_000)
    assume(np.diff(present).sum() > 1000)  # or the share says too little

    moving = (prior.values != prior.absent) | (np.arange(len(prior.values)) == j)
    direction, start = walk.directions[0] / walk.directions[0, j] * moving, prior.values.copy()

    def level(x):
        prior.values[:] = start + (x - start[j]) * direction
        prior.values[j] = x
        return log_posterior_of(chain)

    grid = between(prior.mean[j] - 5 * prior.sd[j], prior.mean[j] + 5 * prior.sd[j], 150)
    log_odds = logsumexp([*map(level, grid)]) + np.log(grid[1] - grid[0]) - level(prior.absent[j])
    assert distance(present, expit(log_odds)) < LIMIT
    assert distance(present, expit(log_odds + np.log(2))) > LIMIT


@examples(4)
@given(seed=SEEDS)
def test_avoidance_is_present_as_often_as_the_posterior_says(seed):
    chain = warm_chain(seed)
    chain.state[Clumps].values[0] = 0  # since animals in families do not keep apart
    move, (own,), state = (
        find(chain, "SwitchAvoidance"),
        chain.state[Interaction].avoidances,
        state_of(chain),
    )
    assert state.values.effects[FAMILY] == 0
    draws = repeated(move, lambda: [own.a, own.a > 0, own.b * (own.a > 0)], 20_000)
    assume(np.diff(draws[:, 1] > 0).sum() > 1000)  # since only a switch draws a afresh
    strengths = between(0, 3, 300)
    grid = [(0, 0, 0), *product(strengths, [1], COUNTS.spec.priors.ranges)]
    widths = np.where(np.transpose(grid)[1], strengths[1] - strengths[0], 1)
    at = lambda a, _, b: with_own(state, [0], a=a, b=b)  # noqa: E731
    assert_follows(chain, draws, grid, at, np.log(widths))


def near_captures(chain, move):
    animals, places = move.site.animals, np.split(move.places, move.first[1:-1])
    centres = np.column_stack([animals.x, animals.y])[:, None]
    squares = (cdist(s, own, "sqeuclidean") for s, own in zip(centres, places, strict=False))
    return sum(logsumexp(-each / (2 * move.scale**2)) for each in squares)


@examples(4)
@given(seed=SEEDS)
def test_jumps_to_captures(seed):
    chain = warm_chain(seed)
    assert ratio_error(chain, find(chain, "JumpToCaptures"), near_captures) < 0.005


@examples(3)
@given(seed=SEEDS)
def test_short_runs_of_births_give_the_n_of_long_ones(seed):
    chain = warm_chain(seed)
    move = find(chain, "FewBirths")
    animals = move.births.site.animals
    short, long = (repeated(each, lambda: animals.n, 20_000) for each in (move, move.births))
    assume(np.ptp(long))
    assert np.ptp(short) > 0
    assert max(gap(short, long), gap(short**2, long**2)) < LIMIT


def draws_of(chain, count):
    posterior = posterior_of(chain.state.problems, chain.run(count).draws[None])
    return {name: values.to_numpy()[0] for name, values in posterior.data_vars.items()}


SUMMING = ["SummingUncaught", "WalkDilution", "SummingScores"]


@pytest.mark.parametrize(
    ("density", "model", "used"),
    [
        ("1", "independence", SUMMING),
        ("(1|family)", "independence", [*SUMMING, "ByProcess", "InTurn"]),
        ("(1|patch)", "strauss", ["SummingScores", "ByRange"]),
    ],
)
def test_terms_that_are_all_but_certain_give_the_posterior_of_the_plain_moves(density, model, used):
    formulas = ["lambda ~ b + sex + (1|animal)", "rho ~ (1|animal)", f"density ~ {density}"]
    stated = {"formula": formulas, "model": model, "detection": "half-normal"}
    case = replace(COUNTS, options={**COUNTS.options, **stated})
    design = case.spec.design
    certain = tuple(term._replace(probability=1 - 1e-15) for term in design.optional)
    chains = [
        warm_chain(1, replace(case.spec, design=replace(design, optional=own)), case)
        for own in (certain, ())
    ]
    assert set(used) <= {kind.__name__ for move in chains[0].moves for kind in type(move).__mro__}
    ours, plain = draws_of(chains[0], 8000), draws_of(chains[1], 40_000)
    for name in ("n", "rho", "lambda", "lambda:b", BOLDNESS, RANGE_SIZE, *case.spec.clumps):
        assert gap(ours[name], plain[name]) < LIMIT, name

"""The moves of an open population, against the plain log posterior."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.special import gammaln, logsumexp

from sampler.comparing import (
    SEEDS,
    assert_follows,
    between,
    examples,
    find,
    normal_about_home,
    ratio_error,
    repeated,
    symmetric,
    with_own,
    with_values,
)
from sampler.states import OPEN_FORMULAS, log_posterior_of, random_open_chain, state_of
from strauss_scr.kernels.moves.dynamics.avoidance import SwitchSettling
from strauss_scr.kernels.process.dynamics.rates import DISPERSAL, RECRUITMENT, SURVIVAL
from strauss_scr.model.optional import AVOIDANCE, OptionalTerm
from strauss_scr.sampler.terms import log_posterior
from strauss_scr.sampler.terms.habitat import HabitatEffects
from strauss_scr.sampler.terms.lives import density as lives
from strauss_scr.sampler.terms.lives.term import Lives
from strauss_scr.sampler.terms.traits import Traits
from strauss_scr.studies.validation.design import HABITAT

pytestmark = pytest.mark.slow

MOVING, AVOIDING = {"movement": ["normal", "t"]}, {"model": "strauss"}
EVERY_PERIOD = range(3)


def alone(chain, state, t):
    """The rates after period t, as they would be if no animal had a neighbour."""
    return lives.interval_rates(chain.state.spec, with_own(state, [t], b=1e-9), t)


def step_densities(chain, state, t):
    """Of the step to each animal of period t, or 0 for a newcomer, as proposals have them."""
    arrivals = state.populations[t].arrivals
    moved, found = arrivals.earlier >= 0, np.zeros(len(arrivals.earlier))
    if moved.any():
        scales = alone(chain, state, t - 1).dispersal[arrivals.earlier[moved]]
        found[moved] = lives.log_steps(chain.state.spec, arrivals.steps[moved], scales)
    return found


def all_steps(chain, move):
    state = state_of(chain)
    return sum(step_densities(chain, state, t).sum() for t in EVERY_PERIOD)


def unseen_lives(chain, move):
    """Each is simulated from its first period, and any of those that enter then may be removed."""
    spec, state, value = chain.state.spec, state_of(chain), 0.0
    for t, (own, site) in enumerate(zip(state.populations, chain.state.sites, strict=True)):
        unseen = chain.state[Lives].lives.animal[site.process.slot[: len(own.centres)]] < 0
        new = unseen & (own.arrivals.earlier < 0)
        arrivals = replace(own.arrivals, earlier=np.where(new, -1, 0))
        as_first = replace(state, populations=[replace(own, arrivals=arrivals)])
        value += lives.log_newcomers(spec, as_first, 0) + gammaln(new.sum() + 1)
        value += step_densities(chain, state, t)[unseen].sum()
        for later in state.populations[t + 1 : t + 2]:
            survives = np.isin(np.arange(len(unseen)), later.arrivals.earlier)
            chance = alone(chain, state, t).survival
            value += np.log(np.where(survives, chance, 1 - chance))[unseen].sum()
    return value


def traits_of_lives(chain, move):
    state, (trait,) = state_of(chain), chain.state.spec.design.traits
    levels = np.concatenate([own.levels[own.arrivals.earlier < 0, 0] for own in state.populations])
    return np.log(trait.shares(state.values.effects))[levels].sum()


def normal_bridges(chain, move):
    state, t, value = state_of(chain), chain.state.sites.index(move.site), 0.0
    own = state.populations[t]
    for i in range(len(own.caught), len(own.centres)):
        if (j := own.arrivals.earlier[i]) >= 0:
            scale = lives.interval_rates(chain.state.spec, state, t - 1).dispersal[j]
            value -= np.sum((own.centres[i] - state.populations[t - 1].centres[j]) ** 2) / scale**2
        for later in state.populations[t + 1 : t + 2]:
            gaps = own.centres[i] - later.centres[later.arrivals.earlier == i]
            value -= np.sum(gaps**2) / alone(chain, state, t).dispersal[i] ** 2
    return value / 2


def root_of_strength(chain, move):
    return -chain.state[Lives].lives.interaction[0] / 2


RATIOS = [
    ("ShiftLives", symmetric, {}),
    ("ChangeEnds", all_steps, {"formulas": OPEN_FORMULAS[:3]}),
    ("ChangeUnseenLives", unseen_lives, {}),
    ("RedrawLifeTraits", traits_of_lives, {"formulas": OPEN_FORMULAS[1:3]}),
    ("NormalShift", normal_about_home, MOVING),
    ("RedrawSteps", normal_bridges, MOVING),
    ("RedrawSettling", symmetric, AVOIDING),
    ("WalkSettlingStrength", root_of_strength, AVOIDING),
    ("WalkSettlingRange", symmetric, {}),
]


@pytest.mark.parametrize(("name", "reversible_for", "fixed"), RATIOS, ids=[r[0] for r in RATIOS])
@examples(8)
@given(seed=SEEDS)
def test_acceptance_ratios(name, reversible_for, fixed, seed):
    chain = random_open_chain(seed, **fixed)
    assert ratio_error(chain, find(chain, name, last=seed % 2), reversible_for) < 0.005


@examples(3)
@given(seed=SEEDS)
def test_a_posterior_without_settling_fails(seed):
    chain = random_open_chain(seed, **AVOIDING)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lives, "log_preferences", lambda *_: 0.0)
        assert ratio_error(chain, find(chain, "RedrawSettling"), symmetric) > 0.005


@examples(8)
@given(seed=SEEDS)
def test_a_step_that_is_taken_afresh(seed):
    """Only the step that was chosen is proposed, and that is known only after the move."""
    chain = random_open_chain(seed, **MOVING)
    move, own = find(chain, "RetakeStep"), chain.state[Lives].lives
    for _ in range(5):
        move.chosen[:], move.log_ratios, states = -1, 0.0, [state_of(chain)]
        move.apply()
        states.append(state_of(chain))
        before, after = (
            log_posterior(chain.state.spec, state)
            - sum(
                step_densities(chain, state, own.period[i])[own.row[i]]
                for i in move.chosen[move.chosen >= 0]
            )
            for state in states
        )
        assert abs(after - before - move.log_ratios) < 0.005


@pytest.mark.parametrize("rate", [SURVIVAL, RECRUITMENT, DISPERSAL])
@examples(4)
@given(seed=SEEDS)
def test_the_vital_rates(rate, seed):
    chain = random_open_chain(seed, **MOVING)
    move, values = find(chain, "WalkVitalRates", last=rate == DISPERSAL), chain.state[Lives].values
    size = np.abs(move.directions[:, rate]).max()
    move.directions, move.leading = size * np.eye(len(values))[[rate]], [rate]
    draws = repeated(move, lambda: [values[rate]])

    def at(x):
        values[rate] = x
        return state_of(chain)

    grid = between(draws.min() - 0.2, draws.max() + 0.2, 30)
    probit = -(grid**2) / 2 * (rate == SURVIVAL)
    assert_follows(chain, draws, grid[:, None], at, probit)


@examples(4)
@given(seed=SEEDS)
def test_the_effects_of_habitat(seed):
    """At a = 0 the sites that were passed over still follow beta, but must not hold it back."""
    chain = random_open_chain(seed, habitat=HABITAT)
    chain.state[Lives].lives.interaction[0] = 0
    chain.state.refresh()
    move, beta, state = (
        find(chain, "WalkHabitat"),
        chain.state[HabitatEffects].values,
        state_of(chain),
    )
    move.directions = move.directions[:1]
    draws = repeated(move, lambda: [beta[0]])
    grid = between(draws.min() - 0.5, draws.max() + 0.5, 30)[:, None]
    assert_follows(chain, draws, grid, lambda x: with_values(state, beta=(x, beta[1])))


@examples(4)
@given(seed=SEEDS)
def test_the_shares_of_a_trait(seed):
    chain = random_open_chain(seed, formulas=OPEN_FORMULAS[1:3])
    move, state = find(chain, "DrawLifeShares"), state_of(chain)
    (trait,) = chain.state.spec.design.traits

    def at(share):
        shares = dict(zip(trait.names, (share, 1 - share), strict=True))
        return with_values(state, effects=state.values.effects | shares)

    draws = repeated(move, lambda: [chain.state[Traits].values[0]])
    assert_follows(chain, draws, between(0, 1, 30)[:, None], at)


def levels_by_strength(chain, strengths):
    state = state_of(chain)
    return [log_posterior(chain.state.spec, with_own(state, EVERY_PERIOD, a=a)) for a in strengths]


@examples(4)
@given(seed=SEEDS)
def test_the_density_at_no_avoidance(seed):
    chain = random_open_chain(seed, **AVOIDING)
    move, before, roots = find(chain, "MeasureEvidence"), log_posterior_of(chain), between(0, 1, 40)
    move.apply()
    at_zero, *levels = levels_by_strength(chain, [0, *3 * roots**2])
    exact = at_zero - logsumexp(levels, b=6 * roots / len(roots))
    assert move.log_density_a0 == pytest.approx(exact, abs=0.02)
    assert log_posterior_of(chain) == before


@examples(3)
@given(seed=SEEDS)
def test_avoidance_is_present_as_often_as_the_posterior_says(seed):
    chain = random_open_chain(seed, **AVOIDING)
    state, term = chain.state, OptionalTerm(AVOIDANCE, 0.3, ("a",))
    state.spec = replace(state.spec, design=replace(state.spec.design, optional=(term,)))
    move = SwitchSettling(
        state.stream, settling=state[Lives].settling, max_strength=3, log_prior_odds=term.log_odds
    )
    draws = repeated(move, lambda: [state[Lives].lives.interaction[0] > 0], 10_000)
    assume(np.diff(draws[:, 0]).sum() > 1000)
    roots, plain = between(0, 1, 40), state_of(chain)
    strengths = iter([0, *3 * roots**2])
    at = lambda _: with_own(plain, EVERY_PERIOD, a=next(strengths))  # noqa: E731
    widths = np.r_[1, 6 * roots / len(roots)]
    assert_follows(chain, draws * 1.0, np.r_[0, np.ones(len(roots))][:, None], at, np.log(widths))

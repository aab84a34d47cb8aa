"""Dispersed starting points for an open population's chains."""

from collections.abc import Sequence

import numpy as np

from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.moves.dynamics.life_move import OpenPopulation
from strauss_scr.kernels.process.dynamics.dispersal import STATIC
from strauss_scr.kernels.process.dynamics.rates import DISPERSAL, FIRST_EFFECT
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.model.dynamics import Dynamics
from strauss_scr.model.formulas.parsing import VITAL
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.start import with_optional
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.survey.periods import periods_seen
from strauss_scr.survey.trapping import NOT_REMOVED, Survey


def start_rates(spec: Specification, dynamics: Dynamics, rng: np.random.Generator) -> Coefficients:
    priors = spec.priors
    # A standard normal probit makes survival over the mean interval uniform.
    rows = [(0, 1), priors.recruits, priors.step or priors.rho]
    rows += [(0, effect.prior_sd(priors.effect_sd)) for effect in spec.design.of(*VITAL)]
    rates = Coefficients(*np.array(rows, float).T)
    rates.values[:] += rng.normal(
        0, np.where(np.arange(len(rows)) < FIRST_EFFECT, 0.5, 0.05) * rates.sd
    )
    if not dynamics.moving:
        rates.sd[DISPERSAL] = np.inf
    return with_optional(rates, rate_names(spec), spec.design, rng)


def rate_names(spec: Specification) -> list[str]:
    return [*VITAL, *(effect.name for effect in spec.design.of(*VITAL))]


def start_lives(
    population: OpenPopulation,
    whole: Survey,
    layouts: Sequence[SiteLayout],
    rng: np.random.Generator,
) -> None:
    """Let each caught animal live from its first capture to its last, and add some others."""
    lives, codes, seen, first = population.lives, population.codes, periods_seen(whole), layouts[0]
    rows, homes = seen.cumsum(axis=0) - 1, first.inside(whole.mean_positions) - first.origin
    moving = lives.dispersal.movement != STATIC

    def add_life(animal: int, periods: range, x: float, y: float) -> None:
        sizes = np.diff(codes.first_share)
        traits, earlier = int(codes.base[animal] + codes.stride[animal] @ rng.integers(sizes)), NONE
        for t in periods:
            caught = animal != NONE and seen[animal, t]
            if caught and moving:
                x, y = layouts[t].homes[rows[animal, t]] - first.origin
            i = lives.propose(t, x, y, traits, animal)
            lives.caught_row[i] = rows[animal, t] if caught else NONE
            lives.removed[i] = caught and t == periods[-1] and whole.removed[animal] != NOT_REMOVED
            if earlier != NONE:
                lives.after[earlier], lives.before[i] = i, earlier
            lives.attach(earlier := i)

    for animal, own in enumerate(seen):
        caught_in = np.flatnonzero(own)
        add_life(animal, range(caught_in[0], caught_in[-1] + 1), *homes[animal])
    others = int(rng.uniform(0.1, 0.7) * (lives.limit - lives.sizes.max()))
    centres = simulate_centres(first.domain, n=others, a=0, b=0, seed=int(rng.integers(2**62)))
    for x, y in centres - first.origin:
        add_life(NONE, range(whole.n_periods), x, y)

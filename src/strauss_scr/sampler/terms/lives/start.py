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
    alive = (seen.cumsum(axis=1) > 0) & (seen[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    others = int(rng.uniform(0.1, 0.7) * (lives.limit - alive.sum(axis=0).max()))
    centres = simulate_centres(first.domain, n=others, a=0, b=0, seed=int(rng.integers(2**62)))
    centres = np.vstack([first.inside(whole.mean_positions), centres]) - first.origin
    animals, sizes = np.r_[: len(seen), np.full(others, NONE)], np.diff(codes.first_share)
    traits = [codes.base[animal] + codes.stride[animal] @ rng.integers(sizes) for animal in animals]
    latest = np.full(len(animals), NONE)
    for t, layout in enumerate(layouts):
        lives.periods[t].n, caught = 0, np.flatnonzero(seen[:, t])
        if lives.dispersal.movement != STATIC:
            centres[caught] = layout.homes - first.origin
        uncaught = np.flatnonzero(np.r_[alive[:, t] & ~seen[:, t], np.ones(others, bool)])
        for k in (*caught, *uncaught):
            i = lives.propose(t, *centres[k], int(traits[k]), int(animals[k]))
            if latest[k] != NONE:
                lives.after[latest[k]], lives.before[i] = i, latest[k]
            is_last = k < len(seen) and not seen[k, t + 1 :].any()
            lives.removed[i], latest[k] = is_last and whole.removed[k] != NOT_REMOVED, i
            lives.attach(i)

"""A world's surveys, from competing waiting times. It shares no code with the model of captures."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.seeds import derive
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.studies.false_alarms.worlds import DESIGN, DOMAIN, PATCHES, RHO, World
from strauss_scr.survey.trapping import Survey


def survey_of(world: World, seed: int) -> Survey:
    rng, n = np.random.default_rng(derive(seed, "waiting")), world.animals
    distance = np.linalg.norm(_centres(world, seed, rng)[:, None] - DESIGN.traps, axis=2)
    scaled = distance / (RHO * world.range_ratio ** rng.choice([-0.5, 0.5], (n, 1)))
    weight = np.exp(-scaled if world.detection == "exponential" else -(scaled**2) / 2)
    rate = world.lambda_ * rng.lognormal(0, world.boldness_sd, (n, 1)) * weight
    known, captures = np.zeros(rate.shape, dtype=bool), []
    for occasion in range(DESIGN.n_occasions):
        waits = rng.exponential(size=rate.shape) / (rate * np.where(known, world.trap_happiness, 1))
        for animal, trap in _race(waits, world.single_catch):
            captures.append((animal, occasion, trap))
            known[animal, trap] = True
    rows = np.array(captures)
    rows[:, 0] = np.unique(rows[:, 0], return_inverse=True)[1]
    return Survey.from_arrays(DESIGN.traps, DESIGN.occasions, rows)


def _race(waits: NDArray[np.float64], single_catch: bool) -> list[tuple[int, int]]:
    """Catch animals in order of arrival: each leaves the race, and so may its trap."""
    caught = []
    while waits.min() < 1:
        animal, trap = np.unravel_index(waits.argmin(), waits.shape)
        caught.append((int(animal), int(trap)))
        waits[animal] = np.inf
        if single_catch:
            waits[:, trap] = np.inf
    return caught


def _centres(world: World, seed: int, rng: np.random.Generator) -> NDArray[np.float64]:
    if world.a:
        return simulate_centres(DOMAIN, n=world.animals, a=world.a, b=world.b, seed=seed)
    places = rng.uniform(DOMAIN.bounds[:2], DOMAIN.bounds[2:], (100 * world.animals, 2))
    odds = np.where(PATCHES.at(places)[:, 0] > 0, world.patchiness, 1.0)
    return rng.choice(places, world.animals, replace=False, p=odds / odds.sum())

"""Where a world's animals live."""

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.strauss.process import simulate_centres
from strauss_scr.studies.worlds.world import DOMAIN, PATCHES, World
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import HECTARE

FAR = 20  # detection scales
CELLS = 51  # across the smooth field


def centres_of(world: World, seed: int, rng: np.random.Generator) -> NDArray[np.float64]:
    field = _smooth_field(world, rng) if world.field_sd else None
    if world.a:
        pattern = {"covariates": field, "beta": [world.field_sd]} if field else {}
        return simulate_centres(DOMAIN, n=world.animals, a=world.a, b=world.b, seed=seed, **pattern)  # type: ignore[arg-type]
    places = rng.uniform(DOMAIN.bounds[:2], DOMAIN.bounds[2:], (100 * world.animals, 2))
    if world.family_size > 1:
        homes = rng.choice(places[: round(world.animals / world.family_size)], len(places))
        places = rng.normal(homes, world.family_scatter)
        places = places[shapely.contains_xy(DOMAIN, *places.T)]
    odds = np.where(PATCHES.at(places)[:, 0] > 0, world.patchiness, 1.0)
    if field:
        odds *= np.exp(world.field_sd * field.at(places)[:, 0])
    return rng.choice(places, world.animals, replace=False, p=odds / odds.sum())


def boundless_centres(
    world: World, traps: NDArray[np.float64], rng: np.random.Generator
) -> NDArray[np.float64]:
    """Scatter animals evenly, to far beyond any domain that a fit would choose."""
    low, high = traps.min(axis=0) - FAR * world.rho, traps.max(axis=0) + FAR * world.rho
    return rng.uniform(low, high, (rng.poisson(world.density * np.prod(high - low) / HECTARE), 2))


def _smooth_field(world: World, rng: np.random.Generator) -> Covariates:
    """Draw a Gaussian field with a variance of 1. Its correlation splits into x's and y's."""
    west, south, east, _ = DOMAIN.bounds
    cell = (east - west) / CELLS
    steps = np.arange(CELLS) * cell / world.field_scale
    variances, vectors = np.linalg.eigh(np.exp(-((steps[:, None] - steps) ** 2) / 2))
    root = vectors * np.sqrt(variances.clip(0)) @ vectors.T
    values = root @ rng.normal(size=(CELLS, CELLS)) @ root
    return Covariates(
        ("field",), (west, south), (cell, cell), values[..., None], np.zeros(1), np.ones(1)
    )

"""Leave-one-animal-out: how well a fit predicts each animal's captures from the other animals'.

An animal's centre and unknown traits are integrated out, and its likelihood is conditional on its
being caught. Centres are taken as independent, and occupied traps as multi-catch ones that are open
for less time. Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry 2017) does the rest.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.special import logsumexp

from strauss_scr.kernels.detection import Curve
from strauss_scr.kernels.lanes import aligned, floats
from strauss_scr.kernels.likelihood import Rates
from strauss_scr.kernels.nursery import SIDE
from strauss_scr.kernels.varying.scoring import weigh_places
from strauss_scr.model.habitat import levelled, suitability
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.sampler.layout import CURVES
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.varying.extras import Extras
from strauss_scr.sampler.varying.layout import Layout
from strauss_scr.strauss.geometry import origin_of
from strauss_scr.survey.populations import Population
from strauss_scr.survey.trapping import Survey

DRAWS = 600
NODES = 144  # about each animal
LATTICE = 24 * SIDE  # over the ground
TAIL = 4  # degrees of freedom of the nodes' Student's t, which must reach further than the centre
GOLDEN = (5**0.5 - 1) / 2
Array = NDArray[np.float64]


class Scores(NamedTuple):
    """By animal, through all the surveys."""

    elpd: Array
    pareto_k: Array


def leave_one_out(populations: Sequence[Population], fit: Fit, spec: Specification) -> Scores:
    from arviz_stats.base import array_stats  # slow to import

    sums: dict[str, Array] = {}  # by survey: the logs of the two integrals, (2, draws, animals)
    for population in populations:
        shape = 2, min(DRAWS, fit.posterior["rho"].size), population.survey.n_animals
        total = sums.setdefault(population.site, np.full(shape, -np.inf))
        if len(own := population.animals):
            integrals = _Integrals(population, fit.populations[population.label], spec).by_draw()
            total[:, :, own] = np.logaddexp(total[:, :, own], integrals)
    log_likelihood = np.hstack([seen - caught for seen, caught in sums.values()]).T
    log_weights, pareto_k = array_stats.psislw(log_likelihood)
    log_weights = log_weights - logsumexp(log_weights, axis=1, keepdims=True)
    return Scores(logsumexp(log_weights + log_likelihood, axis=1), pareto_k)


class _Integrals:
    """Over a centre: the density of animals, times the chance of a history or of any capture."""

    def __init__(self, population: Population, fit: Fit, spec: Specification) -> None:
        self.fit, self.spec, survey = fit, spec, population.candidates
        plain = replace(
            spec, covariates=None, priors=replace(fit.priors, max_population=survey.n_animals + 2)
        )
        if spec.kind.form == "occupied":
            plain = replace(
                plain, detector="multi", observation=replace(spec.observation, sharing=None)
            )
            self.full = len(survey.trap_loads) / np.count_nonzero(survey.effort)
        self.problem = Problem(survey, fit.ground, plain, population=population)
        self.layout, self.extras = Layout(self.problem), Extras(spec)
        self.data = self.layout.data(np.zeros(self.extras.first_share[-1]), self.extras.first_share)
        self.animals = self.layout.new_rows()
        self.nodes, self.log_areas = _nodes(survey, fit, population.certain)
        self.lattice = _lattice(fit.ground)

    def by_draw(self) -> Array:
        posterior = self.fit.posterior
        flat = {str(k): v.values.reshape(-1, *v.shape[2:]) for k, v in posterior.data_vars.items()}
        picks = np.linspace(0, len(flat["rho"]) - 1, min(DRAWS, len(flat["rho"]))).astype(int)
        return np.stack([self._at({k: v[pick] for k, v in flat.items()}) for pick in picks], axis=1)

    def _at(self, draw: dict) -> Array:
        kinds, m = self.layout.kinds, self.problem.survey.n_animals
        shares = [np.array([draw[name] for name in t.names]) for t in self.spec.design.traits]
        near, far = (self._suitability(places, draw) for places in (self.nodes, self.lattice))
        density = np.log(draw["n"] + 0.5) - np.log(far.mean() * self.fit.ground.area)
        seen = caught = np.full(m, -np.inf)
        chance_of_capture: dict[int, float] = {}
        sizes = [len(own) if kinds.stride[:m, t].any() else 1 for t, own in enumerate(shares)]
        for levels in np.ndindex(*sizes):
            kind = kinds.base[:m] + kinds.stride[:m] @ np.array(levels, dtype=int)
            log_share = np.zeros(m)
            for t, level in enumerate(levels):
                log_share += np.log(np.where(kinds.stride[:m, t], shares[t][level], 1 / sizes[t]))
            histories = self._weigh(draw, 0, kind, self.nodes) + self.log_areas + np.log(near)
            seen = np.logaddexp(seen, log_share + logsumexp(histories, axis=0))
            for new in set(kind.tolist()) - set(chance_of_capture):
                never = self._weigh(draw, m, np.full(SIDE, new), self.lattice)
                chance_of_capture[new] = (-np.expm1(never) * far).mean() * self.fit.ground.area
            caught = np.logaddexp(caught, log_share + np.log([chance_of_capture[k] for k in kind]))
        return np.array([seen, caught]) + density

    def _weigh(self, draw: dict, start: int, kinds: NDArray, places: Array) -> Array:
        observation, rate = self.spec.observation, draw["lambda"]
        if self.spec.kind.form == "occupied":  # an occupied trap was open for about half the time
            sharing = draw.get("sharing", observation.sharing or 0)
            rate = rate * (1 - (1 - sharing) * self.full / 2)
        shape = float(draw[observation.shape]) if observation.shape else 1.0
        effects = [draw[effect.name] for effect in self.extras.on_detection]
        theta = np.r_[np.log([draw["rho"], rate, shape]), 0, effects]
        curve = Curve(CURVES[observation.detection], float(draw["rho"]), shape)
        rates = Rates(curve, float(rate), float(draw.get("pi2", 1.0)))
        self.animals.kind[start : start + len(kinds)] = kinds
        found = aligned(*places.shape[:2])
        local = floats(np.moveaxis(places - origin_of(self.fit.ground), -1, 0))
        weigh_places(self.data, rates, theta, self.animals, start, local, found)
        return found.astype(float)

    def _suitability(self, places: Array, draw: dict) -> Array:
        if self.spec.covariates is None:
            return np.ones(places.shape[:2])
        beta = (
            levelled(self.spec, draw["beta"])
            if self.spec.habitat_model == "log-linear"
            else draw["beta"]
        )
        values = self.spec.covariates.at(places.reshape(-1, 2))
        return suitability(self.spec, values, beta).reshape(places.shape[:2])


def _nodes(survey: Survey, fit: Fit, known: int) -> tuple[Array, Array]:
    """A sunflower about each animal's centre, (nodes, m, 2), and the log of each node's area."""
    rho = float(fit.posterior["rho"].mean())
    middle, spread = survey.mean_positions, 1.5 * rho / np.sqrt(survey.captures_per_animal)
    if fit.centres.sizes.get("snapshot", 0) >= 20:
        centres = np.stack([fit.centres[axis].values[:, :known] for axis in "xy"], axis=-1)
        middle[:known], spread[:known] = (
            centres.mean(axis=0),
            centres.var(axis=0).mean(axis=1) ** 0.5,
        )
    k = np.arange(NODES)
    radius = np.sqrt(TAIL * ((1 - (k + 0.5) / NODES) ** (-2 / TAIL) - 1))
    angle = 2 * np.pi * GOLDEN * k
    offsets = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    nodes = middle + offsets[:, None] * spread[:, None]
    log_areas = (
        np.log(2 * np.pi * spread**2 / NODES) + (TAIL / 2 + 1) * np.log1p(radius**2 / TAIL)[:, None]
    )
    return nodes, np.where(
        shapely.contains_xy(fit.ground, nodes[..., 0], nodes[..., 1]), log_areas, -np.inf
    )


def _lattice(ground: shapely.Geometry) -> Array:
    """Points spread evenly over the ground, (some, SIDE, 2)."""
    low, high = np.reshape(ground.bounds, (2, 2))
    count = int(LATTICE * np.prod(high - low) / ground.area)
    k = np.arange(count)
    points = low + (high - low) * np.column_stack([(k + 0.5) / count, k * GOLDEN % 1])
    points = points[shapely.contains_xy(ground, *points.T)]
    whole = len(points) // SIDE * SIDE
    return points[np.linspace(0, len(points) - 1, whole).astype(int)].reshape(-1, SIDE, 2)

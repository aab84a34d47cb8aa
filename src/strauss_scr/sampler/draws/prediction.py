"""What follows from the draws: expected densities, and the animals on ground that was not sampled.

The points' mean number has a flat prior, so given their number it is gamma. N cuts off the number
and not the mean, which leaves that so.
"""

from collections.abc import Sequence

import numpy as np
import shapely
import xarray as xr
from numpy.typing import NDArray

from strauss_scr.model.habitat import levelled, suitability
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.draws.collect import DIMS
from strauss_scr.sampler.problem import Problem
from strauss_scr.seeds import derive
from strauss_scr.survey.trapping import HECTARE, Domain

TYPICAL = 256  # values of the covariates, over which a mean is taken
AT_ONCE = 10_000  # draws
Draws = NDArray[np.float64]


def with_predictions(
    posterior: xr.Dataset,
    sample_stats: xr.Dataset,
    problems: Sequence[Problem],
    domains: Sequence[Domain],
    region: Domain | None,
    seed: int,
) -> xr.Dataset:
    """`domains` are the populations' whole ones, of which a part may have been sampled."""
    rng = np.random.default_rng(derive(seed, "prediction"))
    draws = {str(name): values.to_numpy() for name, values in posterior.data_vars.items()}
    found: dict[str, NDArray] = {}
    for problem, domain, (points, best_guess) in zip(
        problems, domains, _mean_points(draws, problems, rng), strict=True
    ):
        names, ground = problem.names, _Ground(problem, draws)
        n = draws[names["n"]]

        def predict(shape: shapely.Geometry) -> NDArray[np.int64]:
            return ground.count(shape, points, best_guess, rng)  # noqa: B023

        far = domain - problem.domain if domain is not problem.domain else shapely.Polygon()
        near_region = predict(far & region) if region is not None else 0
        total = n + near_region + predict(far if region is None else far - region)
        own = {"n": total, "density": total * (HECTARE / domain.area)}
        own["expected_density"] = points * ground.share(domain) * (HECTARE / domain.area)
        if far.area:
            own["n_sampled"] = n
        if region is not None:
            sampled = sample_stats[names["region_sampled"]].to_numpy()
            own["n_region"] = sampled + near_region + predict(region - domain)
        found |= {names[name]: values for name, values in own.items()}
    if problems[0].own.label:
        found = _totals(found, problems, domains) | found
    first = ["n", "density", "expected_density"]
    merged = posterior.assign({name: (DIMS, values) for name, values in found.items()})
    return merged[[*first, *(name for name in merged.data_vars if name not in first)]]


def _totals(
    found: dict[str, NDArray], problems: Sequence[Problem], domains: Sequence[Domain]
) -> dict[str, NDArray]:
    """Counts are summed. Densities are summed over classes, and averaged over surveys by area."""
    area = sum({p.own.site: d.area for p, d in zip(problems, domains, strict=True)}.values())
    totals: dict[str, NDArray] = {}
    for problem, domain in zip(problems, domains, strict=True):
        names, share = problem.names, domain.area / area
        for name, weight in {
            "n": 1,
            "n_region": 1,
            "density": share,
            "expected_density": share,
        }.items():
            if names[name] in found:
                totals[name] = totals.get(name, 0) + weight * found[names[name]]
    if len({problem.own.site for problem in problems}) > 1:
        totals.pop("n_region", None)  # each survey's is already for the whole region
    return totals


def _mean_points(
    draws: dict[str, NDArray], problems: Sequence[Problem], rng: np.random.Generator
) -> list[tuple[Draws, Draws]]:
    """For each population: a draw of its mean number of points, and that mean's expectation."""
    spec = problems[0].spec
    counts = [draws[p.names["points" if spec.thinned else "n"]] for p in problems]
    if spec.priors.inclusion != (1, 1):
        return [(draws["pi1"] * spec.priors.max_population, counts[0] + 1.0)]
    if not spec.design.pooled_density:
        return [(rng.gamma(count + 1), count + 1.0) for count in counts]
    design, shape = spec.design, np.sum(counts, axis=0) + 1.0
    weights = [
        p.domain.area * np.exp(design.log_ratio("density", draws, design.describe(p.own)))
        for p in problems
    ]
    whole, mean = np.sum(weights, axis=0), rng.gamma(shape)
    return [(mean * weight / whole, shape * weight / whole) for weight in weights]


class _Ground:
    """Carries one population's draws from the ground that was sampled to other ground."""

    def __init__(self, problem: Problem, draws: dict[str, NDArray]) -> None:
        self.problem, self.spec, self.draws = problem, problem.spec, draws
        direct = self.spec.habitat_model == "direct"
        self._sampled = problem.domain.area * (self._suitability(problem.domain) if direct else 1)

    def share(self, shape: shapely.Geometry) -> Draws:
        """The animals expected there, for each point expected on the sampled ground."""
        return shape.area * self._suitability(shape) / self._sampled

    def count(
        self, shape: shapely.Geometry, points: Draws, best_guess: Draws, rng: np.random.Generator
    ) -> NDArray[np.int64]:
        """Poisson for independent animals. Those that keep apart vary less in number."""
        if not shape.area:
            return np.zeros(points.shape, np.int64)
        share = self.share(shape)
        count = rng.poisson(points * share)
        if not self.spec.interacting:
            return count
        names, area = self.problem.names, self.problem.domain.area
        a, b = self.draws[names["a"]], self.draws[names["b"]]
        # The variance over the mean, by the Strauss process's second virial coefficient.
        dispersion = 1 / (1 - best_guess / area * np.pi * b**2 * np.expm1(-a))
        if self.spec.thinned:
            dispersion = 1 - (1 - dispersion) * share * area / shape.area
        centre = best_guess * share
        return np.floor(
            centre + np.sqrt(dispersion) * (count - centre) + rng.random(count.shape)
        ).astype(np.int64)

    def _suitability(self, shape: shapely.Geometry) -> Draws:
        """Its mean over some ground."""
        if self.spec.covariates is None:
            return np.ones(())
        values, shares = self.spec.covariates.sample(shape, TYPICAL)
        beta = self.draws["beta"].reshape(-1, self.draws["beta"].shape[-1])
        parts = np.split(beta, range(AT_ONCE, len(beta), AT_ONCE))
        means = [
            shares @ suitability(self.spec, values, _whole(self.spec, part.T)) for part in parts
        ]
        return np.concatenate(means).reshape(self.draws["beta"].shape[:2])


def _whole(spec: Specification, beta: NDArray) -> NDArray:
    return levelled(spec, beta) if spec.habitat_model == "log-linear" else beta

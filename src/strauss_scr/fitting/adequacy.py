"""Whether a fit pressed against the limits set for it, and what to set instead."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from strauss_scr.model.priors import POPULATION_LIMIT
from strauss_scr.model.scaled_priors import RANGES, range_grid, tidy
from strauss_scr.sampler.result import Fit

BUFFER_SCALES = 4.0  # the default
FEWEST_BUFFER_SCALES = 3.0


class Shortfall(NamedTuple):
    option: str
    better: Any  # a number, or a tuple of them
    cause: str

    @property
    def advice(self) -> str:
        value = ",".join(f"{number:g}" for number in np.atleast_1d(self.better))
        return f"{self.cause} Try --{self.option.replace('_', '-')} {value}."


def shortfalls(fit: Fit, buffer: float | None) -> Iterator[Shortfall]:
    draws, priors = fit.posterior, fit.priors
    rho, z = float(draws["rho"].mean()), float(draws["z"].median()) if "z" in draws else 1.0
    if buffer is not None and buffer < fit.observation.reach(rho, z, FEWEST_BUFFER_SCALES):
        yield Shortfall(
            "buffer",
            tidy(fit.observation.reach(rho, z, BUFFER_SCALES)),
            f"The buffer, {buffer:g} m, is only {buffer / rho:.1f} detection scales wide, so "
            "animals from beyond it are counted inside it and density is inflated.",
        )
    most = priors.max_population
    if np.quantile(draws["n"], 0.995) >= 0.98 * most:
        yield Shortfall(
            "max_population",
            min(2 * most, POPULATION_LIMIT),
            f"The posterior of n comes near its limit, N = {most}, so n and density are too low.",
        )
    if "b" in draws and _piled_on_largest_range(fit):
        yield Shortfall(
            "ranges",
            range_grid(1.5 * priors.ranges[-1]),
            f"The posterior of b is piled on the largest range, {priors.ranges[-1]:g} m, so "
            "animals may avoid each other over longer distances.",
        )


def _piled_on_largest_range(fit: Fit) -> bool:
    """The last range is the most probable, and twice as probable as the others on average."""
    b, ranges = fit.posterior["b"].to_numpy(), fit.priors.ranges
    if fit.priors.continuous_range:
        counts = np.histogram(b, RANGES, (ranges[0], ranges[-1]))[0]
    else:
        counts = np.array([(b == value).sum() for value in ranges])
    return bool(len(counts) > 1 and counts[-1] >= max(counts.max(), 2 * counts[:-1].mean()))

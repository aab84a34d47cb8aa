"""How far the shared table moves a posterior, from that under a domain's own long simulation."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from strauss_scr.errors import FitWarning
from strauss_scr.fitting.one_model import fit
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.model.scaled_priors import range_grid, tidy_down
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.seeds import derive
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.strauss.constants import shared
from strauss_scr.strauss.constants.edges import edge_loss
from strauss_scr.strauss.constants.grid import Grid, simulate_paths
from strauss_scr.strauss.constants.polynomials import integrate_pairs
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.strauss.crowding import largest_safe_range
from strauss_scr.studies.shared_table.shapes import held_out
from strauss_scr.survey.trapping import Domain, Survey

Array = NDArray[np.float64]
TRUTHS = {"none": (0.0, 0.5), "moderate": (1.0, 0.5), "strong": (2.0, 0.7)}  # a, and b / spacing
SIDES = 2.5  # Poisson SDs from the true n, to the two sizes at which the domain is simulated
MANY = 500  # animals, from which the shifts grow as their square, or the error would grow with them


def compare_on(name: str, coefficients: Array, *, shifts: int, seed: int) -> pd.DataFrame:
    """Fit a survey for each truth on a held-out domain, and reweight the draws to its own table."""
    domain, n = held_out()[name]
    spacing, most = math.sqrt(domain.area / n), round(n + 12 * math.sqrt(n))
    largest = tidy_down(min(spacing, largest_safe_range(3, most, domain.area)))
    rho, seed = 0.4 * spacing, derive(seed, "held out", name)
    priors = Priors(most, range_grid(largest), LogNormal(math.log(rho), 1), LogNormal(-1, 2))
    constants = shared.shared_constants(domain, priors, coefficients)
    sizes = np.rint(n + SIDES * math.sqrt(n) * np.array([-1, 1])).astype(int)
    gaps, errors = _gaps(domain, constants, sizes, round(shifts * max(n / MANY, 1) ** 2), seed)
    rows = []
    for label, (a, b) in TRUTHS.items():
        truth = Parameters(n, rho, 0.25, a, b * spacing)
        survey = simulate_survey(_traps(domain, 2 * rho), domain, truth, seed=derive(seed, label))
        with warnings.catch_warnings(action="ignore", category=FitWarning):
            result = fit(
                survey.survey,
                domain,
                priors=priors,
                constants=constants,
                draws=5000,
                chains=2,
                snapshots=0,
                seed=seed,
                cores=1,
            )
        facts = {"domain": name, "n": n, "edge_loss": edge_loss(domain, priors.ranges[-1])}
        facts["covered"] = shared.covers(domain, priors)
        rows.append(facts | {"avoidance": label} | _shifts(result, sizes, gaps, errors))
    return pd.DataFrame(rows)


def _traps(domain: Domain, spacing: float) -> Survey:
    west, south, east, north = domain.bounds
    places = np.mgrid[west:east:spacing, south:north:spacing].reshape(2, -1).T + spacing / 2
    return Survey.from_arrays(places[shapely.contains_xy(domain, *places.T)], 6)


def _gaps(
    domain: Domain, constants: Constants, sizes: NDArray, shifts: int, seed: int
) -> tuple[Array, Array]:
    """Find the shared log c_n less the domain's own, and its error, as (range, size, strength)."""
    grid = replace(constants.grid, draws=shifts // int(sizes.mean()), seed=seed, degree=14)
    a, found = grid.strength_values, []
    for b in grid.ranges:
        for n in sizes.tolist():
            path = simulate_paths(domain, grid, [(b, n)])
            se = np.maximum(path.se.to_numpy(), n / grid.effort(b, n)[0])
            series, _ = integrate_pairs(a, path.mean_pairs.to_numpy(), se, grid.degree)
            own = chebyshev.chebval(2 * a / a[-1] - 1, series)
            found.append([constants.log_constant(a, b, n) - own, a[1] * np.sqrt(np.cumsum(se**2))])
    gaps, errors = np.reshape(found, (len(grid.ranges), 2, 2, -1)).transpose(2, 0, 1, 3)
    return gaps, errors


def _shifts(result: Fit, sizes: NDArray, gaps: Array, errors: Array) -> dict[str, float]:
    n, a, b = (result.posterior[name].values.ravel() for name in ("n", "a", "b"))
    strengths = Grid.for_priors(result.priors).strength_values
    k, j = np.searchsorted(result.priors.ranges, b), np.rint(a / strengths[1]).astype(int)
    upper = (n - sizes[0]) / np.ptp(sizes)
    shares = np.column_stack([1 - upper, upper])
    weights = np.exp((gaps[k, :, j] * shares).sum(axis=1))
    scores, noise = (n - n.mean()) / n.std(), errors[k, :, j] * shares

    def error_of(effects: Array) -> float:
        """The paths are independent, and each one's error is the same for all of its draws."""
        by_path = [np.bincount(k, effects * own) / len(n) for own in noise.T]
        return float(np.linalg.norm(by_path))

    return {
        "shift_n": -np.average(scores, weights=weights),
        "shift_n_se": error_of(scores),
        "shift_log_factor": -math.log(weights.mean()),
        "shift_log_factor_se": error_of(np.ones(len(n))),
    }

"""The independence model fitted by JAGS: a second opinion, and the yardstick of speed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.priors import Priors
from strauss_scr.seeds import derive
from strauss_scr.studies.validation.rscript import r_seed, run_r
from strauss_scr.survey.trapping import NOT_REMOVED, Domain, Survey

PARAMETERS = ("n", "rho", "lambda", "pi1", "pi2")
STAGES = ("compiling", "warming", "sampling")


class JagsFit(NamedTuple):
    posterior: dict[str, NDArray[np.float64]]  # (chain, draw) for each of PARAMETERS
    cpu_seconds: dict[str, float]  # for each of STAGES, all chains together


def fit_jags(
    survey: Survey,
    domain: Domain,
    priors: Priors,
    *,
    chains: int,
    warmup: int,
    draws: int,
    seed: int,
    factorise: bool = False,
) -> JagsFit:
    """Fit the paper's observation model in JAGS: multi-catch, logit form and half-normal.

    `factorise` splits the half-normal into a term for each distinct x and y of the traps. The
    posterior is the same, and comes much sooner if the traps stand on a grid along the axes.
    """
    plain = (survey.effort == 1).all() and (survey.removed == NOT_REMOVED).all()
    periods = survey.n_periods > 1
    if not (plain and periods and survey.detector == "multi" and domain.equals(domain.envelope)):
        raise InputError(
            "The JAGS model is for surveys like the voles': multi-catch traps in a rectangle, "
            "several periods, equal effort and no removals."
        )
    corner, size = np.array(domain.bounds[:2]), np.subtract(domain.bounds[2:], domain.bounds[:2])
    uncaught = priors.max_population - survey.n_animals
    scattered = np.random.default_rng(derive(seed, "start")).uniform(0, size, (uncaught, 2))
    x, y = np.vstack([survey.mean_positions - corner, scattered]).T
    rows = run_r(
        "independence.R",
        data=_statistics(survey, corner, priors)
        | _traps(survey.traps - corner, factorise)
        | {"size": size},
        start={"x": x, "y": y, "included": np.zeros(uncaught)},
        seeds=[r_seed(derive(seed, "chain", k)) for k in range(chains)],
        warmup=warmup,
        draws=draws,
        factorise=factorise,
    )
    return JagsFit(
        {name: rows[name].to_numpy(dtype=float).reshape(chains, draws) for name in PARAMETERS},
        {stage: float(rows[stage].iloc[0]) for stage in STAGES},
    )


def _traps(places: NDArray[np.float64], factorise: bool) -> dict[str, ArrayLike]:
    if not factorise:
        return {"trap_x": places[:, 0], "trap_y": places[:, 1]}
    (x, column), (y, row) = (np.unique(values, return_inverse=True) for values in places.T)
    traps_at = np.zeros((len(x), len(y)))
    np.add.at(traps_at, (column, row), 1)
    return {"trap_x": x, "trap_y": y, "traps_at": traps_at}


def _statistics(survey: Survey, corner: NDArray, priors: Priors) -> dict[str, ArrayLike]:
    seen = np.zeros((survey.n_animals, survey.n_periods))
    seen[survey.captures[:, 0], survey.period_of[survey.captures[:, 1]]] = 1
    mean_x, mean_y = (survey.mean_positions - corner).T
    return {
        "N": priors.max_population,
        "m": survey.n_animals,
        "all_caught": survey.n_animals,
        "zero": np.zeros(priors.max_population),
        "rho_prior": priors.rho,
        "lambda_prior": priors.lambda_,
        "occasions": survey.occasions,
        "count": survey.captures_per_animal,
        "mean_x": mean_x,
        "mean_y": mean_y,
        "scatter": survey.scatter,
        "exposed": seen @ survey.occasions,
        "periods_seen": seen.sum(axis=1),
        "not_seen": 1 - seen,
    }

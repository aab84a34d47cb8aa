"""Fits whose cost any release can measure, since they use public names only.

python cases.py NAME SEED     prints the cost of one, in CPU seconds
"""

import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import strauss_scr as scr
from measure import secr_file, timed
from strauss_scr.studies.paper.download import find_voles
from strauss_scr.studies.paper.voles import read_voles
from strauss_scr.survey.trap_grid import trap_grid

RANGES = tuple(map(float, range(1, 11)))
VOLES = scr.Priors(200, RANGES, scr.LogNormal(2, 1), scr.LogNormal(0, 1))
MICE = scr.Priors(
    250, tuple(2.5 * b for b in RANGES), scr.LogNormal(2.8, 1), scr.LogNormal(-1.6, 2)
)
HAZARD = scr.Observation(multi_catch="hazard")


def _fit(survey: Any, domain: Any, seed: int, by_ess: bool = True, **options: Any) -> float:
    """The seconds for 1,000 effective draws of the slowest parameter, or else for the fit."""
    run = partial(scr.fit, survey, domain, seed=seed, cores=1, **options)
    run(draws=4, warmup=300, chains=1)  # loads the kernels and the constants
    result, seconds = timed(run)
    return seconds * 1000 / result.summary().ess.min() if by_ess else seconds


def _voles(seed: int, **options: Any) -> float:
    survey = read_voles(find_voles(["data/raw"], "data/raw"))
    return _fit(survey, survey.rectangle(20), seed, priors=VOLES, **options)


def _mice(seed: int, **options: Any) -> float:
    survey = scr.read_survey(secr_file("deermousecapt.txt"), secr_file("deermousetrap.txt"))
    settings = {"priors": MICE, "observation": HAZARD, "draws": 10_000}
    return _fit(survey, survey.rectangle(80), seed, **settings, **options)


def _simulated(
    seed: int, columns: int, rows: int, sessions: int, a: float, **options: Any
) -> float:
    """The paper's simulation design, with the animals in proportion to the traps."""
    traps = trap_grid(columns=columns, rows=rows, spacing=7, corner=(0, 0))
    design, times = scr.Survey.from_arrays(traps, 8), len(traps) // 192
    domain, truth = design.rectangle(20), scr.Parameters(150 * times, 5, 0.3, a, 5)
    surveys = {
        f"session={k}" if sessions > 1 else "": scr.simulate_survey(
            design, domain, truth, seed=k
        ).survey
        for k in range(sessions)
    }
    return _fit(surveys, domain, seed, priors=replace(VOLES, max_population=220 * times), **options)


def _shifts(seed: int) -> float:
    domain = scr.Survey.from_arrays([[0, 0], [70, 119]], 1).rectangle(20)
    run = partial(scr.mean_close_pairs, domain, a=1, b=5, n=150, seed=seed)
    run()
    return timed(partial(run, draws=300_000))[1]


_SESSIONS = partial(_simulated, columns=12, rows=16, sessions=10, draws=1000)
_LARGE = partial(_simulated, columns=40, rows=48, sessions=1, a=1, by_ess=False, chains=2)
CASES: dict[str, Callable[[int], float]] = {
    "Voles, Strauss": partial(_voles, draws=20_000),
    "Voles, independence": partial(_voles, model="independence", draws=20_000),
    "Voles, exchange": partial(_voles, method="exchange", draws=4000),
    "Voles, published": partial(_voles, schedule="published", draws=20_000, by_ess=False),
    **{
        f"Deer mice, {model}{words}": partial(_mice, model=model, **options)
        for model in ("strauss", "independence")
        for words, options in {
            "": {},
            ", occupied traps": {"sharing": "estimate"},
            ", bk + sex": {"formula": "lambda ~ bk + sex"},
        }.items()
    },
    "Ten sessions, independence": partial(_SESSIONS, a=0, model="independence"),
    "Ten sessions, Strauss, a = 0": partial(_SESSIONS, a=0, by_ess=False),
    "Ten sessions, Strauss, a = 1": partial(_SESSIONS, a=1, by_ess=False),
    "1,500 animals, independence": partial(_LARGE, model="independence", draws=3000, by_ess=True),
    "1,500 animals, Strauss, one range": partial(_LARGE, ranges=[5], draws=3000),
    "Shifts of the Strauss process": _shifts,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", scr.FitWarning)
    print(CASES[sys.argv[1]](int(sys.argv[2])))

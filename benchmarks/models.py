"""What occupied traps, formulas and sessions cost, beside the plain model of the same survey."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from measure import Ratio, Speed, in_new_process, peak_megabytes, secr_file, timed
from strauss_scr.errors import FitWarning
from strauss_scr.fitting.one_model import fit
from strauss_scr.model.choices import MODELS, Model
from strauss_scr.model.detection import Observation
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.reading.surveys.assembly import read_survey
from strauss_scr.sampler.compiling import compile_formulas, compile_kernels
from strauss_scr.sampler.draws.result import each_parameter
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.paper.design import BUFFER, TRUTH, vole_design
from strauss_scr.survey.trapping import Survey

HAZARD = Observation(multi_catch="hazard")
MICE = Priors(250, tuple(2.5 * k for k in range(1, 11)), LogNormal(2.8, 1), LogNormal(-1.6, 2))
VOLES = Priors(220, tuple(float(b) for b in range(1, 11)), LogNormal(2, 1), LogNormal(0, 1))
VARIANTS = {
    "occupied traps": ({"sharing": "estimate"}, 1 / 2),
    "bk + sex": ({"formula": "lambda ~ bk + sex"}, 1 / 3),
}


def against_the_plain_model() -> Iterator[Ratio]:
    compile_kernels(), compile_formulas()  # here, so that the compiler's memory is not counted
    for model in MODELS:
        plain, memory = in_new_process(_mice, model, {})
        for name, (options, target) in VARIANTS.items():
            speed, own_memory = in_new_process(_mice, model, options)
            title = f"Deer mice, {model}, {name}"
            yield Ratio(
                f"{title}: ESS/s", speed.rate / plain.rate, target, None, f"{speed}; {plain}"
            )
            detail = f"{own_memory:.0f}; {memory:.0f} MB"
            yield Ratio(f"{title}: memory", own_memory / memory, detail=detail)
    few, many = (in_new_process(_memory_of_formulas, occasions) for occasions in (8, 80))
    name, detail = "bk + sex, ten times the occasions: memory", f"{many:.0f}; {few:.0f} MB"
    yield Ratio(name, many / few, detail=detail)


def ten_sessions() -> Iterator[Ratio]:
    compile_kernels(), compile_formulas()
    for model, a in [("independence", 0), ("strauss", 0), ("strauss", 1)]:
        (one, small), (ten, large) = (in_new_process(_sessions, model, a, k) for k in (1, 10))
        name = f"Ten sessions, {model}, a = {a}"
        yield Ratio(f"{name}: time to the same ESS", one.rate / ten.rate, None, 12, f"{ten}; {one}")
        detail = f"{ten.seconds:.2f}; {one.seconds:.2f} s"
        yield Ratio(f"{name}: time for the same draws", ten.seconds / one.seconds, None, 12, detail)
        yield Ratio(f"{name}: memory", large / small, None, 12, f"{large:.0f}; {small:.0f} MB")


def _measured(survey: Any, domain: Any, **options: Any) -> tuple[Speed, float]:
    warnings.simplefilter("ignore", FitWarning)
    run = partial(fit, survey, domain, cores=1, **options)
    run(draws=4, warmup=8)  # loads the kernels and the constants
    result, seconds = timed(run)
    return Speed.of(dict(each_parameter(result.posterior)), seconds), peak_megabytes()


def _mice(model: Model, options: dict[str, Any]) -> tuple[Speed, float]:
    survey = read_survey(secr_file("deermousecapt.txt"), secr_file("deermousetrap.txt"))
    settings = {"model": model, "priors": MICE, "observation": HAZARD, "draws": 10_000}
    return _measured(survey, survey.rectangle(80), **settings, **options)


def _simulated(occasions: int, seed: int, a: float = 1.0) -> Survey:
    design = Survey.from_arrays(vole_design().traps, occasions)
    return simulate_survey(design, design.rectangle(BUFFER), replace(TRUTH, a=a), seed=seed).survey


def _sessions(model: Model, a: float, count: int) -> tuple[Speed, float]:
    surveys = {f"session={k}" * (count > 1): _simulated(8, k, a) for k in range(count)}
    return _measured(
        surveys, vole_design().rectangle(BUFFER), model=model, priors=VOLES, draws=2000
    )


def _memory_of_formulas(occasions: int) -> float:
    survey = _simulated(occasions, seed=1)
    survey = replace(survey, animal_covariates={"sex": np.resize(["F", "M"], survey.n_animals)})
    settings = {"model": "independence", "priors": VOLES, "draws": 200}
    return _measured(survey, survey.rectangle(BUFFER), formula="lambda ~ bk + sex", **settings)[1]

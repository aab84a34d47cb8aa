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
from strauss_scr.sampler.draws.convergence import ess, mcse
from strauss_scr.sampler.draws.result import each_parameter
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.paper.design import BUFFER, TRUTH, vole_design
from strauss_scr.studies.worlds.waiting import simulate_world
from strauss_scr.studies.worlds.world import DOMAIN, World
from strauss_scr.survey.trapping import Survey

HAZARD = Observation(multi_catch="hazard")
MICE = Priors(250, tuple(2.5 * k for k in range(1, 11)), LogNormal(2.8, 1), LogNormal(-1.6, 2))
VOLES = Priors(220, tuple(float(b) for b in range(1, 11)), LogNormal(2, 1), LogNormal(0, 1))
WORLD = Priors(260, (30.0,), LogNormal(3.4, 1), LogNormal(-1.6, 2))
RICH = {
    "observation": replace(HAZARD, detection="exponential-power"),
    "formula": ["lambda ~ bk + sex + t", "rho ~ sex"],
}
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


def rich_against_hazard() -> Iterator[Ratio]:
    """The independence model with every usual term, beside the plain one, until n has its ESS."""
    compile_kernels(), compile_formulas()
    surveys = [simulate_world(World(), seed).survey for seed in range(1, 6)]
    run = partial(fit, model="independence", priors=WORLD, monitor=["n"], cores=1)

    def speed(**options: Any) -> Speed:
        fits, seconds = timed(lambda: [run(survey, DOMAIN, **options) for survey in surveys])
        return Speed(sum(ess(own.posterior["n"]) for own in fits), "n", seconds)

    plain, rich = speed(observation=HAZARD), speed(**RICH)
    name = "The rich model against the hazard fit: time to the same ESS"
    yield Ratio(name, plain.rate / rich.rate, at_most=10, detail=f"{rich}; {plain}")


def ten_sessions() -> Iterator[Ratio]:
    """The time to the same Monte Carlo error of the mean, for whichever parameter gains least."""
    compile_kernels(), compile_formulas()
    for model, a in [("independence", 0), ("strauss", 0), ("strauss", 1)]:
        one, ten = (_squared_errors(model, a, count) for count in (1, 10))
        ratios = {name: ten[name] / one[name] for name in one}
        detail = ", ".join(f"{name} {ratio:.3g}" for name, ratio in ratios.items())
        name = f"Ten sessions, {model}, a = {a}: time to the same precision"
        yield Ratio(name, max(ratios.values()), at_most=40, detail=detail)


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


def _squared_errors(model: Model, a: float, count: int) -> dict[str, float]:
    """Those of one CPU second's draws. n is the mean of the sessions'."""
    warnings.simplefilter("ignore", FitWarning)
    surveys = {f"session={k}" if count > 1 else "": _simulated(8, k, a) for k in range(count)}
    settings = {"model": model, "priors": VOLES, "chains": 2, "draws": 5000, "cores": 1}
    result, seconds = timed(partial(fit, surveys, vole_design().rectangle(BUFFER), **settings))
    draws = {name: result.posterior[name].values for name in "nab" if name in result.posterior}
    draws["n"] = draws["n"] / count
    return {name: mcse(own) ** 2 * seconds for name, own in draws.items()}


def _memory_of_formulas(occasions: int) -> float:
    survey = _simulated(occasions, seed=1)
    survey = replace(survey, animal_covariates={"sex": np.resize(["F", "M"], survey.n_animals)})
    settings = {"model": "independence", "priors": VOLES, "draws": 200}
    return _measured(survey, survey.rectangle(BUFFER), formula="lambda ~ bk + sex", **settings)[1]

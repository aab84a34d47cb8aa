"""Bayesian spatial capture-recapture for territorial animals (Reich & Gardner 2014)."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that the command line starts without Numba or ArviZ.
_HOMES = {
    "Covariates": "covariates",
    "Fit": "result",
    "InputError": "errors",
    "Observation": "model",
    "Parameters": "model",
    "Priors": "model",
    "Survey": "survey",
    "bayes_factor": "evidence",
    "fit": "fitting",
    "mean_close_pairs": "strauss",
    "read_covariates": "reading.covariates",
    "read_habitat": "reading.habitat",
    "read_survey": "reading",
    "simulate_centres": "strauss",
    "simulate_survey": "simulation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

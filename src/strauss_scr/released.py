"""The import paths of earlier releases, and where their names live now. Only users take them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Modules that are now packages of the same name, each with a `__getattr__` from `forwarding`.
SPLIT = {
    "fitting": ["fitting.one_model"],
    "model": [f"model.{m}" for m in ("choices", "detection", "detectors", "parameters", "priors")],
    "reading": ["reading.surveys.assembly"],
    "report": ["report.survey_page"],
    "simulation": ["simulation.surveys", "simulation.captures"],
    "strauss": ["strauss.process"],
    "survey": ["survey.trapping"],
}
MOVED = {
    "analysis": ["fitting.analysis"],
    "constants": [],
    "constants.cache": ["strauss.constants.cache"],
    "constants.grid": ["strauss.constants.grid"],
    "constants.table": ["strauss.constants.table"],
    "covariates": ["survey.covariates"],
    "evidence": ["summaries.evidence"],
    "options": ["fitting.options"],
    "paper": [],
    "paper.traps": ["survey.trap_grid"],
    "paper.voles": ["studies.paper.voles"],
    "reading.covariates": ["reading.maps.covariates"],
    "reading.habitat": ["reading.maps.habitat"],
    "result": ["sampler.draws.result"],
    "writing": ["survey.writing", "csv_files"],
}
_PREFIX = "strauss_scr."


def forwarding(old: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which loads its released names on first use."""

    def find(name: str) -> Any:
        homes = (import_module(_PREFIX + home) for home in (SPLIT | MOVED)[old[len(_PREFIX) :]])
        if name == "__all__":
            return [key for home in homes for key in vars(home) if not key.startswith("_")]
        # `from package import module` asks here first, and must not set off other imports.
        if not name.startswith("_") and not _is_submodule(old, name):
            for home in homes:
                if hasattr(home, name):
                    return getattr(home, name)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


def _is_submodule(package: str, name: str) -> bool:
    return PathFinder.find_spec(f"{package}.{name}", sys.modules[package].__path__) is not None


class _MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        moved = name.startswith(_PREFIX) and name[len(_PREFIX) :] in MOVED
        return ModuleSpec(name, self, is_package=True) if moved else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)


def install() -> None:
    sys.meta_path.append(_MovedModules())

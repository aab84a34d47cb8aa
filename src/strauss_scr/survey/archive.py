"""The survey and covariates as they were fitted, in one NumPy archive beside the posteriors."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.files import atomic
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Survey

FORMAT_VERSION = 2  # version 1 lacks the occupants and the columns, which default to none


def save_inputs(path: Path, survey: Survey, covariates: Covariates | None) -> None:
    header: dict[str, Any] = {"format_version": FORMAT_VERSION}
    arrays: dict[str, Any] = {}
    for part, source in [("survey", survey), ("covariates", covariates)]:
        for name, value in vars(source).items() if source else ():
            if isinstance(value, np.ndarray):
                arrays[f"{part}.{name}"] = value
            elif isinstance(value, Mapping):
                # Users' headings stay out of the names of the archive's members.
                header.setdefault("columns", {})[name] = list(value)
                arrays |= {f"{name}.{k}": np.asarray(x) for k, x in enumerate(value.values())}
            else:
                header.setdefault(part, {})[name] = value
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, header=json.dumps(header), **arrays)


def load_inputs(path: Path) -> tuple[Survey, Covariates | None]:
    with np.load(path) as saved:
        header = json.loads(saved["header"].item())
        if header["format_version"] not in (1, FORMAT_VERSION):
            raise InputError(f"{path}: format {header['format_version']}, not {FORMAT_VERSION}.")

        def fields(part: str) -> dict[str, Any]:
            plain = {k: tuple(v) if isinstance(v, list) else v for k, v in header[part].items()}
            keys = [key for key in saved if key.startswith(f"{part}.")]
            return plain | {key.partition(".")[2]: saved[key] for key in keys}

        covariates = Covariates(**fields("covariates")) if "covariates" in header else None
        columns: dict[str, Any] = {
            name: {heading: saved[f"{name}.{k}"] for k, heading in enumerate(headings)}
            for name, headings in header.get("columns", {}).items()
        }
        return Survey(**fields("survey") | columns), covariates

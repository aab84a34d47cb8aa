"""A fitted model: its draws, their summary, and its file."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.files import atomic
from strauss_scr.model.choices import CovariateModel, Method, Model, Schedule
from strauss_scr.model.detection import Observation
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import Priors
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.convergence import ess, rhat
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain, Survey

FORMAT_VERSION = 1
QUANTILES = {"q025": 0.025, "q05": 0.05, "q50": 0.5, "q95": 0.95, "q975": 0.975}
_GROUPS = ("posterior", "sample_stats", "centres")


def each_parameter(posterior: xr.Dataset) -> Iterator[tuple[str, NDArray]]:
    """Every scalar's name and (chain, draw) array. An effect is named like `beta[forest]`."""
    for name, draws in posterior.data_vars.items():
        if "covariate" in draws.dims:
            for covariate in draws["covariate"].to_numpy():
                yield f"{name}[{covariate}]", draws.sel(covariate=covariate).to_numpy()
        else:
            yield str(name), draws.to_numpy()


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    method: Method
    schedule: Schedule
    seed: int
    domain: Domain
    priors: Priors
    observation: Observation
    covariate_model: CovariateModel | None
    converged: bool
    warnings: tuple[str, ...]
    posterior: xr.Dataset  # (chain, draw)
    sample_stats: xr.Dataset  # log_density_a0 with the table; animals `present` in each period
    centres: xr.Dataset  # x and y, (snapshot, animal): the caught first, NaN past the last
    inner_sweeps: int | None = None  # the mean length of the exchange algorithm's inner chain

    def specification(self, survey: Survey, covariates: Covariates | None) -> Specification:
        """The model that was fitted. The survey and its maps are stored apart from the draws."""
        habitat = covariates, self.covariate_model or "thinned"
        return Specification(self.priors, self.model, survey.detector, self.observation, *habitat)

    def summary(self) -> pd.DataFrame:
        rows = [
            {"model": self.model, "parameter": name, "mean": draws.mean(), "sd": draws.std(ddof=1)}
            | dict(zip(QUANTILES, np.quantile(draws, list(QUANTILES.values())), strict=True))
            | {"ess": ess(draws), "rhat": rhat(draws)}
            for name, draws in each_parameter(self.posterior)
        ]
        table = pd.DataFrame(rows)
        if self.method == "pseudolikelihood":
            table["note"] = "pseudo-likelihood approximation"
        return table

    def parameters_at(self, snapshot: int) -> Parameters:
        """The draw that goes with a snapshot of the centres."""
        at = int(self.centres["chain"][snapshot]), int(self.centres["draw"][snapshot])
        draw = {name: values.to_numpy()[at] for name, values in self.posterior.data_vars.items()}
        return Parameters(
            n=int(draw.get("points", draw["n"])),
            rho=float(draw["rho"]),
            lambda_=float(draw["lambda"]),
            beta=tuple(map(float, draw.get("beta", ()))),
            **{name: float(draw[name]) for name in ("a", "b", "pi2", "z") if name in draw},
        )

    def centres_at(self, snapshot: int) -> NDArray[np.float64]:
        points = np.column_stack([self.centres[axis].to_numpy()[snapshot] for axis in "xy"])
        return points[~np.isnan(points[:, 0])]

    def save(self, path: str | Path, provenance: dict[str, Any] | None = None) -> None:
        """Write NetCDF with ArviZ's groups."""
        settings = {name: value for name, value in vars(self).items() if name not in _GROUPS}
        settings |= {"priors": asdict(self.priors), "observation": asdict(self.observation)}
        tree = xr.DataTree.from_dict({group: getattr(self, group) for group in _GROUPS})
        tree.attrs = {
            "format_version": FORMAT_VERSION,
            "settings": json.dumps(settings | {"domain": self.domain.wkb_hex}),
            "provenance": json.dumps(provenance, default=str),
        }
        # Built in memory: on a full disk HDF5 crashes, where a plain write raises an error.
        with atomic(path) as scratch:
            scratch.write_bytes(tree.to_netcdf(engine="h5netcdf"))

    @classmethod
    def load(cls, path: str | Path) -> "Fit":
        try:
            with xr.open_datatree(path, engine="h5netcdf") as tree:
                if (version := tree.attrs["format_version"]) != FORMAT_VERSION:
                    raise ValueError(f"format {version}, not {FORMAT_VERSION}")
                fields = json.loads(tree.attrs["settings"])
                fields |= {group: tree[group].to_dataset().load() for group in _GROUPS}
        except (OSError, KeyError, ValueError) as error:
            raise InputError(f"{path}: not a usable posterior ({error}).") from error
        fields["domain"] = shapely.from_wkb(fields["domain"])
        fields["priors"] = Priors.from_dict(fields["priors"])
        fields["observation"] = Observation(**fields["observation"])
        fields["warnings"] = tuple(fields["warnings"])
        return cls(**fields)

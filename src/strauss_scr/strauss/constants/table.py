"""The table of constants for one domain and grid, and its file."""

import json
import zipfile
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

from strauss_scr.errors import InputError
from strauss_scr.files import atomic
from strauss_scr.kernels.process.constants import ConstantTable
from strauss_scr.model.priors import Priors
from strauss_scr.strauss.constants.edges import chance_close, edge_loss
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.constants.polynomials import (
    integrate_pairs,
    smooth_across_populations,
    smooth_across_ranges,
)
from strauss_scr.strauss.geometry import fingerprint
from strauss_scr.survey.trapping import Domain

FORMAT_VERSION = 2
READABLE = (1, 2)  # version 1 has no pooled grids


@dataclass(frozen=True, eq=False)
class Constants:
    domain: str  # its fingerprint
    grid: Grid
    pairs: pd.DataFrame  # a, b, n, mean_pairs, se
    series: NDArray[np.float64]  # (B, terms, N + 1): log(c_n / |D|^n) as a Chebyshev series in a

    @classmethod
    def from_pairs(cls, domain: Domain, grid: Grid, pairs: pd.DataFrame) -> "Constants":
        """Fit, integrate and smooth the rows that `simulate_paths` made for the whole grid."""
        pairs = pairs.sort_values(["b", "n", "a"], ignore_index=True)
        cells = [(a, b, n) for b, n in grid.paths for a in grid.strength_values]
        if len(pairs) != len(cells) or not np.allclose(pairs[["a", "b", "n"]], cells):
            raise InputError("The pair counts are not those of this grid, each cell once.")
        # A cell that never saw a pair is known only to within one pair lasting one sweep.
        se = np.maximum(pairs["se"], [n / grid.effort(b, n)[0] for _, b, n in cells])
        by_path = np.stack([pairs["mean_pairs"], se], axis=-1).reshape(-1, grid.strengths, 2)
        fits = [
            integrate_pairs(grid.strength_values, p[:, 0], p[:, 1], grid.degree) for p in by_path
        ]
        raw, errors = map(np.array, zip(*fits, strict=True))
        k, n = np.array([(grid.ranges.index(b), n) for b, n in grid.paths]).T
        if grid.pooled:
            close, loss = np.array(
                [(chance_close(domain, b), edge_loss(domain, b)) for b in grid.ranges]
            ).T
            series = smooth_across_ranges((k, n), raw, errors, close, loss, grid.max_strength)
        else:
            own = (k == index for index in range(len(grid.ranges)))
            series = np.array([smooth_across_populations(n[i], raw[i], errors[i]) for i in own])
        return cls(fingerprint(domain), grid, pairs, np.array(series, order="C"))

    def log_constant(self, a: ArrayLike, b: float, n: int) -> NDArray[np.float64]:
        """Look up the log normalising constant, log(c_n(a, b) / |D|^n)."""
        return chebyshev.chebval(*self._locate(a, b, n))

    def mean_pairs(self, a: ArrayLike, b: float, n: int) -> NDArray[np.float64]:
        """E[P_b] from the smoothed polynomial: equation (4)."""
        x, series = self._locate(a, b, n)
        return -chebyshev.chebval(x, chebyshev.chebder(series, scl=2 / self.grid.max_strength))

    def _locate(self, a: ArrayLike, b: float, n: int) -> tuple[NDArray, NDArray]:
        x = 2 * np.asarray(a) / self.grid.max_strength - 1
        if (abs(x) > 1).any() or b not in self.grid.ranges or not 0 <= n < self.series.shape[2]:
            raise InputError(f"The table of constants does not cover a = {a!s}, b = {b}, n = {n}.")
        return x, self.series[self.grid.ranges.index(b), :, n]

    def check(self, domain: Domain, priors: Priors) -> None:
        """Refuse a table that a chain with these priors could step outside."""
        for what, matches in [
            ("domain", self.domain == fingerprint(domain)),
            ("grid of b", self.grid.ranges == tuple(priors.ranges)),
            ("largest a", self.grid.max_strength == priors.max_strength),
            ("maximum population", self.grid.populations[-1] >= priors.max_population),
        ]:
            if not matches:
                raise InputError(f"The table of constants was built for another {what}.")

    @cached_property
    def table(self) -> ConstantTable:
        """Lay out the constants as the kernels read them."""
        return ConstantTable(self.grid.ranges, self.grid.max_strength, self.series)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "table"}

    def save(self, path: str | Path, provenance: dict[str, Any] | None = None) -> None:
        header = {
            "format_version": FORMAT_VERSION,
            "domain": self.domain,
            "grid": asdict(self.grid),
            "provenance": provenance,
        }
        pairs = self.pairs.to_records(index=False)
        with atomic(path) as scratch, scratch.open("wb") as file:
            np.savez(file, header=json.dumps(header), pairs=pairs, series=self.series)

    @classmethod
    def load(cls, path: str | Path) -> "Constants":
        """Read a saved table. The archive's checksums reveal any damage."""
        try:
            with Path(path).open("rb") as file, zipfile.ZipFile(file) as archive:
                if archive.testzip() is not None:
                    raise ValueError("wrong checksum")
                file.seek(0)
                saved = dict(np.load(file))
            header = json.loads(saved["header"].item())
            if header["format_version"] not in READABLE:
                raise ValueError(f"format {header['format_version']}, not {FORMAT_VERSION}")
            grid = Grid(**header["grid"])
            return cls(header["domain"], grid, pd.DataFrame(saved["pairs"]), saved["series"])
        except Exception as error:  # damage surfaces as almost any kind of error
            raise InputError(
                f"{path}: not a usable table of constants ({error}). Delete it to have it rebuilt."
            ) from error


def independence_table(max_population: int) -> ConstantTable:
    """Make the table for a = 0, where c_n is |D|^n."""
    return ConstantTable([1.0], 1.0, np.zeros((1, 1, max_population + 1)))

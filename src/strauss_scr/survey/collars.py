"""The fixes of collared animals."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.survey.covariates import Covariates

FEWEST_FIXES = 3


@dataclass(frozen=True, eq=False)
class Collars:
    """F fixes, collar by collar and in order of time. A name may be that of a caught animal."""

    names: tuple[str, ...]
    collar: NDArray[np.int64]  # (F,)
    places: NDArray[np.float64]  # (F, 2), metres
    days: NDArray[np.float64]  # (F,), from any origin; all NaN if there are no times
    periods: NDArray[np.int64]  # (F,), which matter only to an open population
    covariates: Mapping[str, NDArray] = field(default_factory=dict)  # by collar, as text
    maps: Covariates | None = None  # of what the animals may select

    def __post_init__(self) -> None:
        sizes = {len(x) for x in (self.collar, self.places, self.days, self.periods)}
        counts = np.bincount(self.collar, minlength=len(self.names))
        if len(sizes) > 1 or len(counts) > len(self.names) or not np.isfinite(self.places).all():
            raise InputError("Every fix needs a collar, a finite x and y, a time and a period.")
        later = np.diff(self.collar)
        if (later < 0).any() or (np.diff(self.days)[later == 0] <= 0).any():
            raise InputError("Fixes must be collar by collar, and each later than the last.")
        if (counts < FEWEST_FIXES).any() or not self.spreads.all():
            raise InputError(f"Every collar needs {FEWEST_FIXES} fixes, and not all at one place.")

    @property
    def timed(self) -> bool:
        return bool(np.isfinite(self.days).any())

    @cached_property
    def spans(self) -> list[slice]:
        """Where each collar's fixes lie."""
        ends = self.collar.searchsorted(np.arange(len(self.names) + 1)).tolist()
        return list(map(slice, ends[:-1], ends[1:]))

    @cached_property
    def spreads(self) -> NDArray[np.float64]:
        """The SD of each collar's fixes along an axis: a rough rho."""
        return np.sqrt([self.places[own].var(axis=0).mean() for own in self.spans])

    def where(self, kept: NDArray[np.bool_]) -> "Collars | None":
        if not kept.any():
            return None
        numbers, collar = np.unique(self.collar[kept], return_inverse=True)
        return replace(
            self,
            names=tuple(self.names[k] for k in numbers),
            collar=collar,
            places=self.places[kept],
            days=self.days[kept],
            periods=self.periods[kept],
            covariates={name: values[numbers] for name, values in self.covariates.items()},
        )

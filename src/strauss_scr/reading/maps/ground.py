"""The ground of a survey: its domain at any buffer, and the covariates over that."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import shapely

from strauss_scr.reading.maps.covariates import read_covariates
from strauss_scr.reading.maps.habitat import read_habitat
from strauss_scr.reading.options import ReadOptions
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain, Survey


@dataclass(frozen=True, eq=False)
class Ground:
    survey: Survey
    shape: Literal["buffer", "rectangle"] = "buffer"
    habitat: Path | None = None
    maps: tuple[str, ...] = ()  # of covariates
    reading: ReadOptions | None = None

    def domain(self, buffer: float | None) -> Domain:
        """Without a buffer, all of the habitat."""
        survey = self.survey
        if self.habitat is None:
            assert buffer is not None
            return survey.rectangle(buffer) if self.shape == "rectangle" else survey.buffer(buffer)
        if buffer is None or self.shape == "buffer":
            return read_habitat(self.habitat, survey, buffer, self.reading)
        whole = read_habitat(self.habitat, survey, None, self.reading)
        parts = shapely.get_parts(whole & survey.rectangle(buffer))
        return shapely.MultiPolygon([part for part in parts if part.area > 0])

    def covariates(self, domain: Domain) -> Covariates | None:
        if not self.maps:
            return None
        return read_covariates(list(self.maps), domain, self.survey.crs, self.reading)

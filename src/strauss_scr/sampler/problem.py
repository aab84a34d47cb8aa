"""Everything that the chains of one fit share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.constants.table import Constants
from strauss_scr.covariates import Covariates
from strauss_scr.domain import window_of
from strauss_scr.kernels.state import Prior, Target
from strauss_scr.model import CovariateModel, Method, Model, Observation, Priors, Schedule
from strauss_scr.sampler.layout import CURVES, lay_out
from strauss_scr.survey import Domain, Survey


@dataclass(frozen=True, eq=False)
class Problem:
    survey: Survey
    domain: Domain
    priors: Priors
    model: Model = "strauss"
    observation: Observation = Observation()
    covariates: Covariates | None = None
    covariate_model: CovariateModel | None = None
    method: Method = "table"
    schedule: Schedule = "tuned"
    constants: Constants | None = None
    inner_sweeps: int | None = None  # None: suited to each proposal

    @property
    def n_effects(self) -> int:
        return self.target.data.habitat.values.shape[2]

    @cached_property
    def target(self) -> Target:
        priors, thinned = self.priors, self.covariate_model == "thinned"
        log_mean, log_sd = np.array([priors.rho, priors.lambda_, priors.z], dtype=float).T.tolist()
        most = int(priors.max_population)
        return Target(
            window=window_of(self.domain),
            data=lay_out(
                self.survey, self.domain, self.observation, most, self.covariates, thinned
            ),
            prior=Prior(
                max_population=most,
                inclusion=(float(priors.inclusion[0]), float(priors.inclusion[1])),
                log_birth_odds=self._log_birth_odds(),
                log_mean=tuple(log_mean),
                log_sd=tuple(log_sd),
                max_strength=float(priors.max_strength),
                ranges=np.array(priors.ranges, dtype=float),
                continuous_range=priors.continuous_range,
                effects=priors.effects(
                    len(self.covariates.names) if self.covariates else 0, thinned
                ),
            ),
            detection=CURVES[self.observation.detection],
            interacting=self.model == "strauss",
        )

    def _log_birth_odds(self) -> NDArray[np.float64]:
        """log [p(n+1) / p(n)] [(n+1) / (n+1-m)] for n from m to N - 1, with n beta-binomial."""
        m, most = self.survey.n_animals, self.priors.max_population
        successes, failures = self.priors.inclusion
        n = np.arange(m, most)
        odds = (most - n) * (n + successes) / ((most - n - 1 + failures) * (n + 1 - m))
        return np.r_[np.zeros(m), np.log(odds)]

    @cached_property
    def homes(self) -> NDArray[np.float64]:
        """Each caught animal's mean place of capture, or the nearest point well inside D."""
        core = self.domain.buffer(-1e-4 * self.domain.area / self.domain.length)
        lines = shapely.shortest_line(shapely.points(self.survey.mean_positions), core)
        return shapely.get_coordinates(lines)[1::2]

"""Everything that the chains of one fit share, for one population."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.kernels.state import Prior, Target
from strauss_scr.model.choices import Method, Schedule
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.layout import CURVES, lay_out
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.strauss.geometry import window_of
from strauss_scr.survey.populations import Population
from strauss_scr.survey.trapping import Domain, Survey


@dataclass(frozen=True, eq=False)
class Problem:
    survey: Survey  # of the animals that may belong to it
    domain: Domain  # the ground that is sampled
    spec: Specification
    method: Method = "table"
    schedule: Schedule = "tuned"
    constants: Constants | None = None
    inner_sweeps: int | None = None  # None: suited to each proposal
    population: Population | None = None  # None: all the animals of the survey
    region: Domain | None = None  # in which the animals are counted at each draw

    def but(self, **changes: Any) -> "Problem":
        """A copy with other values for some of its fields, or of its specification's."""
        own = {name: changes.pop(name) for name in list(changes) if name in self.__annotations__}
        if "survey" in own:
            changes.setdefault("detector", own["survey"].detector)
        return replace(self, spec=replace(self.spec, **changes), **own)

    @property
    def n_effects(self) -> int:
        return self.spec.beta_prior.shape[1]

    @cached_property
    def own(self) -> Population:
        return self.population or Population(self.survey)

    @property
    def capacity(self) -> int:
        """N, and room to park the animals that may belong to another population."""
        return int(self.spec.priors.max_population) + self.survey.n_animals - self.own.certain

    @cached_property
    def target(self) -> Target:
        """For the paper's kernels. Where detection varies, each chain has data of its own."""
        return self.target_with(lay_out(self.survey, self.domain, self.spec))

    def target_with(self, data: Any) -> Target:
        spec, priors = self.spec, self.spec.priors
        scales = [priors.rho, priors.lambda_, spec.shape_prior]
        log_mean, log_sd = np.array(scales, dtype=float).T.tolist()
        return Target(
            window=window_of(self.domain),
            data=data,
            prior=Prior(
                max_population=self.capacity,
                inclusion=(float(priors.inclusion[0]), float(priors.inclusion[1])),
                log_birth_odds=self._log_birth_odds(),
                log_mean=tuple(log_mean),
                log_sd=tuple(log_sd),
                max_strength=float(priors.max_strength),
                ranges=np.array(priors.ranges, dtype=float),
                continuous_range=priors.continuous_range,
                effects=spec.beta_prior,
            ),
            detection=CURVES[spec.observation.detection],
            interacting=spec.interacting,
        )

    def _log_birth_odds(self) -> NDArray[np.float64]:
        """log [p(n+1) / p(n)] [(n+1) / (n+1-m)] for n from m to N - 1, with n beta-binomial."""
        m, most = self.survey.n_animals, self.capacity
        successes, failures = self.spec.priors.inclusion
        n = np.arange(m, most)
        odds = (most - n) * (n + successes) / ((most - n - 1 + failures) * (n + 1 - m))
        return np.r_[np.zeros(m), np.log(odds)]

    @cached_property
    def homes(self) -> NDArray[np.float64]:
        """Each caught animal's mean place of capture, or the nearest point well inside D."""
        core = self.domain.buffer(-1e-4 * self.domain.area / self.domain.length)
        lines = shapely.shortest_line(shapely.points(self.survey.mean_positions), core)
        return shapely.get_coordinates(lines)[1::2]

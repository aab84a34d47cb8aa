"""The worlds of the study, and the fit that suits each. A new one is a line in WORLDS."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from strauss_scr.model.detection import Observation
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.studies.worlds.world import PATCHES, RHO, World
from strauss_scr.survey.covariates import Covariates

# As `fit` would set them, but the same for all of a world's surveys, which so share one table.
PRIORS = Priors(
    300, tuple(4.0 * k for k in range(1, 11)), LogNormal(np.log(RHO), 1), LogNormal(np.log(0.2), 2)
)
CROWDED = replace(PRIORS, max_population=480, ranges=tuple(3.0 * k for k in range(1, 11)))
HAZARD = Observation(multi_catch="hazard")


@dataclass(frozen=True)
class FittedModel:
    """The defaults are those of `fit`."""

    detector: str = "multi"
    observation: Observation = Observation()
    formula: tuple[str, ...] = ()
    covariates: Covariates | None = None


@dataclass(frozen=True)
class Trial:
    fitting: FittedModel  # the one that suits the world
    world: World
    priors: Priors = PRIORS

    @property
    def fits(self) -> dict[str, FittedModel]:
        return {"default": FittedModel(), "fitting": self.fitting}


def _hazard(*formula: str, covariates: Covariates | None = None) -> FittedModel:
    return FittedModel(observation=HAZARD, formula=formula, covariates=covariates)


_SINGLE = FittedModel("single")
_world = partial(World, occasions=5, lambda_=0.25)
_EXPONENTIAL = FittedModel(observation=replace(HAZARD, detection="exponential"))
WORLDS = {
    "multi-catch": Trial(_hazard(), _world()),
    "single-catch-half-full": Trial(_SINGLE, _world(lambda_=0.4, detector="single")),
    "single-catch-mostly-full": Trial(
        _SINGLE, _world(260, lambda_=0.8, detector="single"), CROWDED
    ),
    "bold-and-shy": Trial(_hazard("lambda ~ h2"), _world(boldness_sd=1.0)),
    "two-ranges": Trial(_hazard("rho ~ h2"), _world(range_ratio=2.0)),
    "trap-happy": Trial(_hazard("lambda ~ bk"), _world(trap_happiness=6.0)),
    "exponential": Trial(_EXPONENTIAL, _world(detection="exponential")),
    "patchy": Trial(
        _hazard("density ~ patch", covariates=PATCHES), _world(patchiness=3.0), CROWDED
    ),
    "avoidance-multi-catch": Trial(_hazard(), _world(lambda_=0.4, a=2.0)),
    "avoidance-single-catch": Trial(_SINGLE, _world(lambda_=0.4, detector="single", a=2.0)),
}

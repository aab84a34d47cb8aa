"""The worlds of the study, and the fit that suits each. A new one is a line in WORLDS."""

from dataclasses import dataclass, replace

import numpy as np

from strauss_scr.model.detection import Detection, Observation
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey

DESIGN = Survey.from_arrays(trap_grid(columns=10, rows=10, spacing=30, corner=(0, 0)), occasions=5)
DOMAIN = DESIGN.rectangle(120)
RHO = 30.0
# As `fit` would set them, but the same for all of a world's surveys, which so share one table.
PRIORS = Priors(
    300, tuple(4.0 * k for k in range(1, 11)), LogNormal(np.log(RHO), 1), LogNormal(np.log(0.2), 2)
)
CROWDED = replace(PRIORS, max_population=480, ranges=tuple(3.0 * k for k in range(1, 11)))
# A chessboard of squares 102 m across.
_squares = np.indices((5, 5)).sum(axis=0)[..., None] % 2
PATCHES = Covariates(
    ("patch=rich",),
    (-120.0, -120.0),
    (102.0, 102.0),
    (_squares - _squares.mean()) / _squares.std(),
    _squares.mean(keepdims=True).ravel(),
    _squares.std(keepdims=True).ravel(),
)
HAZARD = Observation(multi_catch="hazard")


@dataclass(frozen=True)
class FittedModel:
    """The defaults are those of `fit`."""

    detector: str = "multi"
    observation: Observation = Observation()
    formula: tuple[str, ...] = ()
    covariates: Covariates | None = None


@dataclass(frozen=True)
class World:
    fitting: FittedModel  # the one that suits it
    animals: int = 140
    lambda_: float = 0.25
    single_catch: bool = False
    boldness_sd: float = 0.0  # of log lambda, between animals
    range_ratio: float = 1.0  # of rho, between two halves of the animals
    trap_happiness: float = 1.0  # the factor for the rate, at a trap that has caught the animal
    detection: Detection = "half-normal"
    patchiness: float = 1.0  # the density of the rich patches over that of the poor
    a: float = 0.0
    b: float = 30.0
    priors: Priors = PRIORS

    @property
    def fits(self) -> dict[str, FittedModel]:
        return {"default": FittedModel(), "fitting": self.fitting}


def _hazard(*formula: str, covariates: Covariates | None = None) -> FittedModel:
    return FittedModel(observation=HAZARD, formula=formula, covariates=covariates)


_SINGLE = FittedModel("single")
WORLDS = {
    "multi-catch": World(_hazard()),
    "single-catch-half-full": World(_SINGLE, lambda_=0.4, single_catch=True),
    "single-catch-mostly-full": World(_SINGLE, 260, 0.8, single_catch=True, priors=CROWDED),
    "bold-and-shy": World(_hazard("lambda ~ h2"), boldness_sd=1.0),
    "two-ranges": World(_hazard("rho ~ h2"), range_ratio=2.0),
    "trap-happy": World(_hazard("lambda ~ bk"), trap_happiness=6.0),
    "exponential": World(
        FittedModel(observation=replace(HAZARD, detection="exponential")), detection="exponential"
    ),
    "patchy": World(_hazard("density ~ patch", covariates=PATCHES), patchiness=3.0, priors=CROWDED),
    "avoidance-multi-catch": World(_hazard(), lambda_=0.4, a=2.0),
    "avoidance-single-catch": World(_SINGLE, lambda_=0.4, single_catch=True, a=2.0),
}

"""The one description of a model, which the sampler, simulator, checks and report all take."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.choices import CovariateModel, Model, check_choice
from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import Detector, kind_of
from strauss_scr.model.detectors.kind import DetectorType
from strauss_scr.model.dynamics import Dynamics
from strauss_scr.model.formulas.design import NO_FORMULAS, Design
from strauss_scr.model.formulas.random_terms import FAMILY, PATCH
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.survey.covariates import Covariates


@dataclass(frozen=True, eq=False)
class Specification:
    priors: Priors
    model: Model = "strauss"  # how the centres interact
    detector: Detector = "multi"
    observation: Observation = Observation()
    covariates: Covariates | None = None
    covariate_model: CovariateModel = "thinned"
    design: Design = NO_FORMULAS
    by: tuple[str, ...] = ()  # the columns that part the populations
    dynamics: Dynamics | None = None  # if the population is open

    def __post_init__(self) -> None:
        check_choice("model", self.model, Model)
        check_choice("covariate model", self.covariate_model, CovariateModel)

    @cached_property
    def kind(self) -> DetectorType:
        return kind_of(self.detector, self.observation)

    @property
    def interacting(self) -> bool:
        return self.model == "strauss"

    @property
    def has_range(self) -> bool:
        """Whether b is a parameter: for avoidance, or for counting an animal's neighbours."""
        return self.interacting or bool(self.design.variables("neighbours"))

    @property
    def habitat_model(self) -> CovariateModel | None:
        """How the covariates act, if there are any."""
        return None if self.covariates is None else self.covariate_model

    @property
    def thinned(self) -> bool:
        """Whether the habitat leaves some of the Strauss points empty."""
        return self.habitat_model in ("thinned", "log-linear")

    @property
    def clumped(self) -> bool:
        """Whether centres gather by a tree of cells, whenever they do not avoid one another."""
        return bool(self.clumps) and not (self.interacting and not self.design.avoidance)

    @property
    def clumps(self) -> list[str]:
        """The SDs of that tree."""
        names = [FAMILY] if self.thinned_in_patches else [PATCH, FAMILY]
        return [name for name in names if name in self.design.random]

    @property
    def thinned_in_patches(self) -> bool:
        """Whether a random field leaves some of the points empty.

        Such patches go with any process, so a model with optional terms always has this kind.
        """
        return PATCH in self.design.random and (self.interacting or bool(self.design.optional))

    @property
    def has_empty_points(self) -> bool:
        return self.thinned or self.thinned_in_patches

    def under(self, model: Model) -> "Specification":
        """Copy it for one of the two models. Animals that keep apart do not live in families."""
        return replace(self.without(FAMILY) if model == "strauss" else self, model=model)

    def without(self, random_term: str) -> "Specification":
        kept = tuple(name for name in self.design.random if name != random_term)
        return replace(self, design=replace(self.design, random=kept))

    @property
    def varying(self) -> bool:
        """Whether it is beyond the kernels of the paper's model."""
        return (
            bool(self.design.formulas or self.design.records or self.design.fixes)
            or bool(self.by or self.dynamics)
            or self.kind.form == "occupied"
            or self.observation.shape == "kappa"
            or self.habitat_model == "log-linear"
        )

    def sharing(self, values: Parameters) -> float:
        given = self.observation.sharing
        return values.sharing if given in (None, "estimate") else float(given or 0)

    @property
    def shape_prior(self) -> LogNormal:
        return getattr(self.priors, self.observation.shape or "z")

    @property
    def beta_prior(self) -> NDArray[np.float64]:
        """The means and SDs of the habitat's effects, (2, p)."""
        count = len(self.covariates.names) if self.covariates else 0
        prior = self.priors.effects(count, self.thinned)
        if self.habitat_model == "log-linear":
            prior[:, 0] = 0, np.inf  # its intercept follows from the effects
        return prior

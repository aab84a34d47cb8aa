"""What `fit` and `estimate` do around their chains: the ground, the notes and the warnings."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from typing import Any

from strauss_scr.errors import FitWarning
from strauss_scr.fitting.adequacy import Shortfall, absurdities
from strauss_scr.fitting.defaults import ChosenModel
from strauss_scr.fitting.one_model import fit_model
from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.specification import Specification
from strauss_scr.parallel import Progress
from strauss_scr.reading.maps.region import read_region
from strauss_scr.sampler.checkpoint import discard
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.sampler.sampling import Sampling
from strauss_scr.survey.notes import WARNING
from strauss_scr.survey.populations import Population, notes_of, surveys_of
from strauss_scr.survey.trapping import HECTARE, Domain

Say = Callable[[str], None]


class SurveyRun:
    def __init__(
        self,
        populations: Sequence[Population],
        options: FitOptions,
        cores: int | None,
        progress: Progress | None,
        say: Say,
    ) -> None:
        self.options, self.progress, self.say = options, progress, say
        self.surveys, self.grounds = surveys_of(populations), options.grounds(populations)
        self.sampling, self.ground = options.sampling(cores), next(iter(self.grounds.values()))
        self.region: Domain | None = None
        self._of_maps: list[str] = []
        if options.region:
            self.region, self._of_maps = read_region(options.region, self.ground)
        self._notes: list[str] = []

    def note(self, notes: Iterable[str | None]) -> None:
        """Tell the user what is assumed, and keep it for the report."""
        for note in filter(None, notes):
            self.say(note)
            self._notes.append(note)

    def fit(
        self, chosen: ChosenModel, spec: Specification, sampling: Sampling, shown: bool = True
    ) -> Fit:
        progress = self.progress if shown else None
        beyond = self.ground.covariates_beyond(chosen.ground, self.region, spec.covariates)
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # the Fit carries them
            return fit_model(
                chosen.study_areas, spec, sampling, self.region, None, progress, beyond
            )

    def finish(
        self, chosen: ChosenModel, fits: Sequence[Fit], shortfalls: Iterable[Shortfall]
    ) -> tuple[dict[str, Any], list[str]]:
        """Give the settings that were used, and the warnings."""
        discard(self.sampling.checkpoints or [])
        of_maps = self._of_maps + [
            note
            for each in chosen.study_areas
            for note in self.grounds[each.population.site].notes(each.domain)
        ]
        self.note(dict.fromkeys(note for note in of_maps if not note.startswith(WARNING)))
        notes = [*notes_of(self.surveys), *self._notes, *of_maps]
        cautions = [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
        cautions += absurdities(fits[0])
        cautions += [warning for fit in fits for warning in fit.warnings]
        cautions += {each.option: each.advice for each in shortfalls}.values()
        settings = self.options.model_copy(update=chosen.chosen).model_dump(mode="json") | {
            "multi_catch": chosen.spec.observation.multi_catch,  # occupied traps imply the hazard
            "area_ha": fits[0].domain.area / HECTARE,
            "priors": asdict(chosen.spec.priors),
            "assumed": [note for note in self._notes if not note.startswith(WARNING)],
        }
        return settings, list(dict.fromkeys(cautions))

"""The fixes of collared animals, as a term of the model."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from strauss_scr.kernels.moves.collars import RedrawCollars
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.observation.collars import CollarRecords
from strauss_scr.kernels.observation.extended import ExtendedModel
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.model.collars import CROSSING_TIME, SELECTION, TIMED
from strauss_scr.model.formulas.random_terms import RANGE_SIZE
from strauss_scr.model.formulas.terms.individual import score_of
from strauss_scr.model.specification import Specification
from strauss_scr.model.state import State
from strauss_scr.sampler.layout.collars import CollarLayout
from strauss_scr.sampler.layout.numbering import offsets
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.layout.tracks import tracks_of
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.start import detection_names
from strauss_scr.sampler.terms.term import Term
from strauss_scr.survey.trapping import Survey


class Telemetry(Term):
    @staticmethod
    def is_in(spec: Specification, survey: Survey) -> bool:
        return bool(spec.design.fixes)

    @staticmethod
    def log_density(spec: Specification, state: State) -> float:
        surveys = {own.population.site: own.population.survey for own in state.populations}
        return sum(_log_collars(spec, state, surveys[site], site) for site in state.collars)

    def set_up(self, rng: np.random.Generator) -> None:
        having = (layout for layout in self.state.layouts if layout.survey.collars)
        self.layouts = {own: CollarLayout(own, own.survey.collars) for own in having}  # type: ignore[arg-type]
        self.models: dict[SiteLayout, CollarRecords] = {}
        self.values = np.zeros(sum(len(own.row) for own in self.layouts.values()))

    def observation(self, layout: SiteLayout, earlier: ObservationModel) -> ObservationModel:
        if not (own := self.layouts.get(layout)):
            return earlier
        traps, names, count = earlier, detection_names(self.spec), len(own.row)
        while isinstance(traps, ExtendedModel):
            traps = traps.earlier
        model = CollarRecords(earlier, traps=traps, row=own.row, collar=own.collar)
        model.tracks, model.selection = own.tracks(), own.selection()
        model.offsets, model.typical = np.zeros((count, 3)), own.typical()
        model.classes = np.array([own.choices(c)[0] for c in range(count)])
        differ, observation = RANGE_SIZE in names, self.spec.observation
        model.sd = self.state.detection.values[names.index(RANGE_SIZE) :] if differ else np.zeros(1)
        model.log_spread = 0 if observation.shape else math.log(observation.spread(1, 1))
        model.conditions, occasions = np.unique(layout.plain_conditions, return_counts=True)
        model.condition_shares = occasions / occasions.sum()
        self.models[layout] = model
        return model

    @cached_property
    def moves(self) -> list[Move]:
        moves, first = list[Move](), 0
        for layout, model in self.models.items():
            site = self.state.sites[self.state.layouts.index(layout)]
            choices = [self.layouts[layout].choices(c) for c in range(len(model.row))]
            move = RedrawCollars(site.stream, site=site, model=model, choices=np.hstack(choices))
            move.first_choice = offsets(np.array([*map(len, choices)]))
            move.log_times, first = self.values[first:], first + len(choices)
            moves.append(move)
        return moves

    @classmethod
    def draws(cls, problems: list[Problem], records: NDArray) -> dict[str, Any]:
        timed = problems[0].spec.design.fixes == TIMED
        return {CROSSING_TIME: np.exp(records[cls.__name__].mean(axis=-1))} if timed else {}


def _log_collars(spec: Specification, state: State, survey: Survey, site: str) -> float:
    """The fixes' own likelihood is read from their table, which a test holds to `log_fixes`."""
    own, values, collars, normal = (
        state.collars[site],
        state.values,
        survey.collars,
        scipy.stats.norm,
    )
    assert collars
    variables = {name: x[None] for name, x in own.variables.items()}
    variables |= spec.design.read(survey, "occasion") | {score_of("rho"): np.zeros(1)}
    log_ratios = np.atleast_2d(spec.design.log_ratio("rho", values.effects, variables)).mean(axis=0)
    means = log_ratios + math.log(
        spec.observation.spread(values.rho, values.shape(spec.observation))
    )
    sd = values.effects.get(RANGE_SIZE)
    value = normal.logpdf(own.log_scales, means, sd).sum() if sd else 0.0
    each = zip(tracks_of(collars), collars.spans, own.centres, own.log_scales, strict=True)
    for track, span, centre, log_scale in each:
        _, level, x, y, log_sd, *_ = (np.interp(log_scale, track.log_rho, own) for own in track)
        value += level + normal.logpdf(centre, (x, y), math.exp(log_sd)).sum()
        if maps := collars.maps:
            alpha = maps.sd * [values.effects[f"{SELECTION}:{name}"] for name in maps.names]
            scores = normal.ppf((np.arange(300) + 0.5) / 300)
            available = centre + math.exp(log_scale) * np.dstack(np.meshgrid(scores, scores))
            log_mean = np.log(np.exp(maps.at(available.reshape(-1, 2)) @ alpha).mean())
            used = np.mean(maps.at(collars.places[span]) @ alpha)
            value += track.effective_fixes * (used - log_mean)
    return float(value)

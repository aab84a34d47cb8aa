"""Moves of what is each collar's own: its scale, and perhaps its centre and its class."""

import numpy as np

from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.observation.collars import LOG_TIME, LOG_TIME_SD, CollarRecords
from strauss_scr.kernels.random import integer, normal, uniform
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Integers, virtual


class RedrawCollars(Move):
    """A step that keeps the offsets' standard normal prior (Cotter and others 2013)."""

    name = "collars"
    site: Site
    model: CollarRecords
    first_choice: Integers  # (collars + 1,): where the classes that each could be of start
    choices: Integers
    log_times: Doubles  # by collar: a draw of the log of its crossing time

    @virtual
    def apply(self) -> None:
        site, model = self.site, self.model
        for c in range(len(model.row)):
            level = self._offer_offsets(c, model.log_factor(site.animals, c))
            if self.first_choice[c + 1] > self.first_choice[c] + 1:
                self._offer_class(c, level)
            mean = model.tracks.at(c, LOG_TIME, model.log_scale)
            sd = model.tracks.at(c, LOG_TIME_SD, model.log_scale)
            self.log_times[c] = mean + sd * normal(self.stream)
        model.add_up_others()
        site.reweight(site.animals, 0, site.animals.n)

    @inline
    def _offer_offsets(self, c: int, level: float) -> float:
        model, offsets, size = self.model, self.model.offsets[c], np.sqrt(uniform(self.stream))
        old, log_scale = (offsets[0], offsets[1], offsets[2]), model.log_scale
        for k in range(3):
            offsets[k] = np.sqrt(1 - size**2) * offsets[k] + size * normal(self.stream)
        offered = model.log_factor(self.site.animals, c)
        if self.accepts(offered - level):
            return offered
        offsets[0], offsets[1], offsets[2] = old
        model.log_scale = log_scale
        return level

    @inline
    def _offer_class(self, c: int, level: float) -> None:
        model, first, stop = self.model, self.first_choice[c], self.first_choice[c + 1]
        old, log_scale = model.classes[c], model.log_scale
        model.classes[c] = self.choices[integer(self.stream, first, stop)]
        if not self.accepts(model.log_factor(self.site.animals, c) - level):
            model.classes[c], model.log_scale = old, log_scale

"""Making lives a period longer or shorter, at either end."""

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.dynamics.life_move import LifeMove
from strauss_scr.kernels.process.dynamics.demography import SCALE
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.structs import Integers, virtual


class ChangeEnds(LifeMove):
    """A life that ends just short of a period is offered a residence there, by one step.

    One that ends in that period, uncaught, is offered its removal.
    """

    name = "lives: first and last periods"
    offered: Integers  # room for as many as a site has spare rows

    @virtual
    def apply(self) -> None:
        for t in range(1, len(self.lives.periods)):
            self._sweep(t, t - 1)
        for t in range(len(self.lives.periods) - 2, -1, -1):
            self._sweep(t, t + 1)

    @step
    def _sweep(self, t: int, beside: int) -> None:
        lives, forwards, count = self.lives, t > beside, 0
        onwards, sources = lives.after if forwards else lives.before, lives.size(beside)
        for row, source in enumerate(lives.members[beside, :sources]):
            i = onwards[source]
            if i == NONE and not (forwards and lives.removed[source]):
                i = self._propose(source, t)
            elif i != NONE and (onwards[i] != NONE or lives.has_records(i)):
                i = NONE
            if i != NONE:
                self.offered[count] = i
                count += 1
            if count == len(self.offered) or row == sources - 1:
                self.population.evaluate_waiting(t)
                for i in self.offered[:count]:
                    self._switch(i, forwards)
                count = 0
        self.population.finish(t)

    @step
    def _propose(self, source: int, t: int) -> int:
        lives, forwards = self.lives, t > self.lives.period[source]
        entry = t * lives.rates.kinds + lives.kind[lives.traits(source)]
        # Going back, the neighbours that may set the step's scale are not yet known.
        rates = lives.own_rates[source] if forwards else lives.rates.alone[entry]
        x, y, diverted, across, up = lives.draw_step(source, rates[SCALE])
        i = lives.propose(t, x, y, lives.traits(source), lives.animal[source])
        lives.link(source if forwards else i, i if forwards else source)
        sign = 1 if forwards or (x, y) == lives.centre(source) else -1
        lives.note_step(i if forwards else source, diverted, sign * across, sign * up)
        return i

    @step
    def _switch(self, i: int, forwards: bool) -> None:
        lives, origin = self.lives, self.lives.before[i] if forwards else i
        rates = lives.own_rates[origin] if forwards else lives.rates.alone[lives.entry_of(i)]
        log_ratio, lives.gain = lives.log_likelihood(i) - lives.log_step(origin, rates), 0.0
        if lives.is_present(i):
            lives.detach(i)
            if not self.keeps_change(-log_ratio):
                lives.attach(i)
        elif lives.size(lives.period[i]) < lives.limit:
            lives.attach(i)
            if not self.keeps_change(log_ratio):
                lives.detach(i)
        self.population.settling.update()
        if not lives.is_present(i):
            lives.discard(i)

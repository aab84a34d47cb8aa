"""One Markov chain over all of a fit's populations. Here, the paper's model, which has one."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from strauss_scr.kernels.schedules import Trace
from strauss_scr.sampler.bridging import DRAWS_BETWEEN, Bridge, tied_groups
from strauss_scr.sampler.chain import Chain, warm_up_stride


class Team:
    def __init__(self, members: Sequence[Chain]) -> None:
        self.members = members

    def run(self, draws: int, stride: int | None = None) -> list[Trace]:
        """A trace for each population."""
        traces = [member.new_trace(draws, stride) for member in self.members]
        fill, bridges = self.filler(traces), [Bridge(group) for group in self._tied]
        step = DRAWS_BETWEEN if bridges else draws
        for start in range(0, draws, step):
            fill(start, min(start + step, draws))
            for bridge in bridges:
                bridge.cross()
        return traces

    def filler(self, traces: Sequence[Trace]) -> Callable[[int, int], None]:
        """A function that makes the traces' draws from a start up to a stop."""

        def fill(start: int, stop: int) -> None:
            for member, trace in zip(self.members, traces, strict=True):
                member.fill(_stretch(trace, slice(start, stop)))

        return fill

    def warm_up(self, draws: int) -> None:
        for member, trace in zip(self.members, self.run(draws, warm_up_stride(draws)), strict=True):
            member.learn(trace)

    @property
    def memory(self) -> list[Any]:
        """All that a draw can change."""
        return [member.memory for member in self.members]

    @cached_property
    def _tied(self) -> list[list[Chain]]:
        return tied_groups(self.members)


def _stretch(trace: Trace, draws: slice) -> Trace:
    by_draw = {
        name: getattr(trace, name)[draws] for name in ("scalars", "beta", "extras", "present")
    }
    return trace._replace(**by_draw, first=draws.start)

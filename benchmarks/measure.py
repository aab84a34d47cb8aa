"""What the benchmarks share: a ratio with its target, and a clock."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

Outcome = TypeVar("Outcome")


class Ratio(NamedTuple):
    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""  # the two measurements behind it

    def __str__(self) -> str:
        verdict = ""
        if self.at_least is not None:
            verdict = f"{'meets' if self.value >= self.at_least else 'MISSES'} >= {self.at_least:g}"
        if self.at_most is not None:
            verdict = f"{'meets' if self.value <= self.at_most else 'MISSES'} <= {self.at_most:g}"
        return f"{self.name:<58}{self.value:>9.4g}  {verdict:<15}{self.detail}"


def timed(work: Callable[[], Outcome]) -> tuple[Outcome, float]:
    """What `work` returns, and the CPU seconds that it took."""
    started = time.process_time()
    return work(), time.process_time() - started

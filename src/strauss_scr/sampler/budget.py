"""The CPU time that the chains are allowed."""

import math
import time
from collections.abc import Callable


class Budget:
    def __init__(self, seconds: float | None, say: Callable[[str], None]) -> None:
        self.seconds, self._say = seconds or math.inf, say
        self._began, self._warned = time.process_time(), False

    @property
    def spent(self) -> float:
        """The share of it that is gone."""
        return (time.process_time() - self._began) / self.seconds

    def forecast(self, growth: float, cause: str) -> None:
        """Say, once, if the run would outlast it by growing so many times longer."""
        if self._warned or (needed := self.spent * growth) <= 1:
            return
        self._warned, minutes = True, self.seconds / 60
        self._say(
            f"This survey is slow: {cause}. It may need {math.ceil(needed * minutes):,} CPU "
            f"minutes or more, and will stop at {minutes:g} with what it has. Give --max-minutes "
            "to allow more."
        )

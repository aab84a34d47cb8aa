"""How a posterior is sampled, as apart from which posterior it is."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from strauss_scr.errors import InputError
from strauss_scr.model.choices import Method, Schedule, choose_method
from strauss_scr.model.specification import Specification


@dataclass(frozen=True)
class RunLength:
    chains: int = 4
    draws: int | None = None
    warmup: int | None = None
    ess: float = 1000
    monitor: Collection[str] | None = None
    max_draws: int = 200_000
    snapshots: int = 400
    strict: Collection[str] | None = None  # if given, other parameters need a lower ESS than these
    share: float = 1  # of `ess`, that any parameter needs at most
    seconds: float | None = None  # of CPU time, after which the chains stop in any case

    def __post_init__(self) -> None:
        fewest = min(self.max_draws, 4 if self.draws is None else self.draws)
        if self.chains < 1 or fewest < 4 or self.ess <= 0 or (self.warmup or 0) < 0:
            raise InputError("A fit needs a chain or more, 4 draws or more, and an ESS above 0.")

    def monitors(self, *parameters: str) -> bool:
        """Tell whether any of these must converge, in any population."""
        return not self.monitor or any(n.partition(":")[0] in parameters for n in self.monitor)


@dataclass(frozen=True)
class Sampling:
    length: RunLength
    seed: int
    method: Method | None = None  # None: suited to the model
    schedule: Schedule = "tuned"
    inner_sweeps: int | None = None
    cores: int | None = None
    # If given, long runs are saved as they go, and the folders that hold them are added here.
    checkpoints: list[Path] | None = None
    say: Callable[[str], None] = lambda message: None  # told early if the time will not suffice

    def method_for(self, spec: Specification) -> Method:
        if spec.dynamics:  # which needs no constant, and so no choice
            return "table"
        return choose_method(spec.model, spec.habitat_model, self.method, self.schedule)

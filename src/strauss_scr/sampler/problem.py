"""What a fit asks of the sampler, for one population."""

from dataclasses import dataclass
from functools import cached_property

from strauss_scr.model.choices import Method, Schedule
from strauss_scr.model.specification import Specification
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.survey.populations import Population
from strauss_scr.survey.trapping import Domain, Survey

# Animals that share a range. So many tie it to their centres, so that it is slow to change.
MANY_ANIMALS = 400


@dataclass(frozen=True, eq=False)
class Problem:
    survey: Survey  # of the animals that may belong to it
    domain: Domain  # the ground that is sampled
    spec: Specification
    method: Method = "table"
    schedule: Schedule = "tuned"
    constants: Constants | None = None
    inner_sweeps: int | None = None  # None: suited to each proposal
    population: Population | None = None  # None: all the animals of the survey
    region: Domain | None = None  # in which the animals are counted at each draw
    monitors_avoidance: bool = True  # whether a or b must converge too

    @cached_property
    def own(self) -> Population:
        return self.population or Population(self.survey)

    @cached_property
    def names(self) -> dict[str, str]:
        """For each parameter that populations need not share, the name of this one's."""
        names = {name: labelled(name, self.own.label) for name in _OWN}
        names |= {name: labelled(name, self.spec.design.group(name, self.own)) for name in "ab"}
        return names | {"occupant_rate": labelled("occupant_rate", self.own.site)}


_OWN = "n density expected_density n_region n_sampled points present region_sampled".split()  # noqa: SIM905


def labelled(name: str, label: str) -> str:
    return f"{name}:{label}" if label else name

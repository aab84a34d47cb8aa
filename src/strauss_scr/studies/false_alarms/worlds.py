"""The worlds of the study, and the options that suit each. A new one is a line in WORLDS."""

from functools import partial
from typing import Any, NamedTuple

from strauss_scr.studies.worlds.world import World


class Trial(NamedTuple):
    fitting: dict[str, Any]  # the options of `fit` that suit the world
    world: World


def _hazard(*formula: str, **options: Any) -> dict[str, Any]:
    return {"multi_catch": "hazard", "formula": list(formula), **options}


_SINGLE = {"detector": "single"}
_world = partial(World, occasions=5, lambda_=0.25)
WORLDS = {
    "multi-catch": Trial(_hazard(), _world()),
    "single-catch-half-full": Trial(_SINGLE, _world(lambda_=0.4, detector="single")),
    "single-catch-mostly-full": Trial(_SINGLE, _world(260, lambda_=0.8, detector="single")),
    "bold-and-shy": Trial(_hazard("lambda ~ h2"), _world(boldness_sd=1.0)),
    "two-ranges": Trial(_hazard("rho ~ h2"), _world(range_ratio=2.0)),
    "trap-happy": Trial(_hazard("lambda ~ bk"), _world(trap_happiness=6.0)),
    "exponential": Trial(_hazard(detection="exponential"), _world(detection="exponential")),
    "patchy": Trial(_hazard("density ~ rich"), _world(patchiness=3.0)),
    "avoidance-multi-catch": Trial(_hazard(), _world(lambda_=0.4, a=2.0)),
    "avoidance-single-catch": Trial(_SINGLE, _world(lambda_=0.4, detector="single", a=2.0)),
}

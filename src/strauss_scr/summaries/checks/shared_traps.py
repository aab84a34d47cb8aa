"""Whether animals share a trap on an occasion as often as the model expects."""

from strauss_scr.summaries.checks.check import SINGLE_CATCH, Check, Misfit, Remedy, each, has_traps
from strauss_scr.survey.sharing import sharing_pairs

_ESTIMATE = Remedy(
    options="--sharing estimate",
    lacks=lambda spec: spec.kind.form == "occupied" and spec.observation.sharing != "estimate",
)

CHECK = Check(
    "animals that share a trap",
    "pairs",
    each(lambda tallies: sharing_pairs(tallies.captures)),
    high=Misfit(
        "Animals are caught together more often than the model expects. They may move in groups, "
        "or some traps and occasions may be much better than others.",
        (_ESTIMATE, Remedy("lambda", "t"), Remedy("lambda", "h2")),
    ),
    low=Misfit(
        "Animals share a trap less often than the model expects, as when one animal fills a trap. "
        "Neighbours then seem to shun each other, whether or not they do.",
        (SINGLE_CATCH, _ESTIMATE, Remedy("lambda", "h2")),
        fakes_avoidance=True,
    ),
    always=True,
    applies=has_traps,
)

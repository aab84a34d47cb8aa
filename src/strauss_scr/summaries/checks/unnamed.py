"""Whether the records that name no animal are spread over the ground as the model expects."""

from strauss_scr.summaries.checks.check import Check, Misfit, Remedy, unevenness
from strauss_scr.survey.trapping import UNNAMED

CHECK = Check(
    "unnamed records per place",
    "unevenness",
    lambda surveys: unevenness([tallies.unnamed for tallies in surveys]),
    high=Misfit(
        "Unnamed records are bunched in a few places. Each animal may leave several at one visit, "
        "or some detectors may take poorer pictures. The model then needs too few animals, or too "
        "small a range, to explain them. Keep one record of each visit.",
        (Remedy("bursts", "1"), Remedy("lambda", "(1|trap)")),
    ),
    low=Misfit(
        "Unnamed records are spread more evenly than the model expects, as when their animals "
        "range further than the named ones do, or are of another species.",
        (),
    ),
    applies=lambda spec: bool({*UNNAMED} & {*spec.design.records}),
)

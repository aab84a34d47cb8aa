"""Whether the catch is spread over the occasions as the model expects."""

from strauss_scr.summaries.checks.check import SINGLE_CATCH, Check, Misfit, Remedy, unevenness

CHECK = Check(
    "captures per occasion",
    "unevenness",
    lambda surveys: unevenness([tallies.per_occasion for tallies in surveys]),
    high=Misfit(
        "Some occasions catch far more than others, as with weather, time of day or growing used "
        "to the traps. If you know the cause, give it with --occasion-covariates.",
        (Remedy("lambda", "t"), Remedy("lambda", "b"), Remedy("lambda", "B")),
    ),
    low=Misfit(
        "The catch varies less between occasions than chance would have it, as when traps fill up.",
        (SINGLE_CATCH, Remedy("lambda", "B")),
    ),
    absorbed_by="occasion",
)

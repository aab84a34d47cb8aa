"""Whether a search's finds are spread over the ground as the model expects."""

from strauss_scr.summaries.checks.check import GRADIENT, Check, Misfit, Remedy, unevenness

CHECK = Check(
    "finds per block of ground",
    "unevenness",
    lambda surveys: unevenness([tallies.per_trap for tallies in surveys]),
    high=Misfit(
        "Some of the ground has far more finds than the rest. Density may vary, for which a map of "
        "the habitat is the best answer, or some ground may have been searched more thoroughly.",
        (GRADIENT, Remedy("lambda", "h2")),
    ),
    low=Misfit("Finds are spread over the ground more evenly than the model expects.", ()),
    applies=lambda spec: spec.kind.dimensions > 0,
)

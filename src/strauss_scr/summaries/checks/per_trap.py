"""Whether the catch is spread over the traps as the model expects."""

from strauss_scr.summaries.checks.check import (
    GRADIENT,
    SINGLE_CATCH,
    Check,
    Misfit,
    Remedy,
    has_traps,
    unevenness,
)

CHECK = Check(
    "captures per trap",
    "unevenness",
    lambda surveys: unevenness([tallies.per_trap for tallies in surveys]),
    high=Misfit(
        "Some traps catch far more than others. Density may vary over the ground, which hides "
        "avoidance: a map of the habitat is the best answer, and a gradient the next. Check each "
        "trap's effort, and put any difference between traps in the formula.",
        (GRADIENT, Remedy("lambda", "bk"), Remedy("lambda", "h2")),
    ),
    low=Misfit(
        "Captures are spread over the traps more evenly than the model expects, as when traps hold "
        "one animal and often fill up, or when animals avoid one another more than it allows.",
        (
            SINGLE_CATCH,
            Remedy(
                options="--max-strength 6",
                lacks=lambda s: s.interacting and s.priors.max_strength < 6,
            ),
        ),
    ),
    applies=has_traps,
)

"""Variation that no column explains: the random terms of a formula, and misread marks."""

from strauss_scr.model.priors import LogNormal

# Each is named by its parameter in summary.csv.
BOLDNESS, RANGE_SIZE = "lambda:sd(animal)", "rho:sd(animal)"
TRAP, PATCH, FAMILY = "lambda:sd(trap)", "density:sd(patch)", "density:sd(family)"
MISREAD = "misread"

# The scales of the SDs' half-normal priors, which favour no variation at all.
SCALES = {BOLDNESS: 0.7, RANGE_SIZE: 0.3, TRAP: 0.7, PATCH: 0.8, FAMILY: 2.0}
MISREAD_PRIOR = LogNormal(-3.5, 1.5)


def sd_name(parameter: str, group: str) -> str:
    return f"{parameter}:sd({group})"


def as_typed(name: str) -> tuple[str, str]:
    """Give the parameter and the term that ask for it, such as `lambda` and `(1|trap)`."""
    parameter, _, group = name.partition(":sd(")
    return parameter, f"(1|{group}" if group else "1"

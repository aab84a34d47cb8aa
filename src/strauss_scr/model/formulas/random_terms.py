"""Variation that no column explains: a formula's random terms, misread marks, bursts and splits."""

from strauss_scr.model.priors import LogNormal

# Each is named by its parameter in summary.csv.
BOLDNESS, RANGE_SIZE = "lambda:sd(animal)", "rho:sd(animal)"
TRAP, PATCH, FAMILY = "lambda:sd(trap)", "density:sd(patch)", "density:sd(family)"
MISREAD, BURSTS, SPLIT = "misread", "bursts", "split"

# The scales of the SDs' half-normal priors, which favour no variation at all.
SCALES = {BOLDNESS: 0.7, RANGE_SIZE: 0.3, TRAP: 0.7, PATCH: 0.8, FAMILY: 2.0}
LOG_NORMAL = {MISREAD: LogNormal(-3.5, 1.5), BURSTS: LogNormal(0.5, 1.5)}  # the others' priors
SPLIT_PROBIT = (-1.9, 0.5)  # mean and SD. The share is then 3%, and 95% surely from 0.2% to 18%


def sd_name(parameter: str, group: str) -> str:
    return f"{parameter}:sd({group})"


def as_typed(name: str) -> tuple[str, str]:
    """Give the parameter and the term that ask for it, such as `lambda` and `(1|trap)`."""
    parameter, _, group = name.partition(":sd(")
    return parameter, f"(1|{group}" if group else "1"

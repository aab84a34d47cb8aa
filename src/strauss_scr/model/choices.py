"""The named choices of a fit, and which of them go together."""

from typing import Any, Literal, get_args

from strauss_scr.errors import InputError

Model = Literal["strauss", "independence"]
Per = Literal["ha", "km2", "100km2"]  # the area for which a report gives densities
Method = Literal["table", "exchange", "pseudolikelihood"]
Schedule = Literal["tuned", "published"]
CovariateModel = Literal["thinned", "direct", "log-linear"]

MODELS: tuple[Model, ...] = ("strauss", "independence")
ESTIMATE = "estimate"  # names the posterior of that command, as a model names its fit


def check_choice(what: str, value: str, choices: Any) -> None:
    """Refuse a value that is not one of a Literal type's."""
    if value not in get_args(choices):
        raise InputError(f"The {what} must be {' or '.join(get_args(choices))}, not {value!r}.")


def choose_method(
    model: Model, covariate_model: CovariateModel | None, method: Method | None, schedule: Schedule
) -> Method:
    """The method that will run. Independent centres need one only for the direct model's beta."""
    check_choice("model", model, Model)
    check_choice("covariate model", covariate_model or "thinned", CovariateModel)
    check_choice("method", method or "table", Method)
    check_choice("schedule", schedule, Schedule)
    direct = covariate_model == "direct"
    if direct and method == "table":
        raise InputError(
            "The direct covariate model's constant depends on beta, so no table serves: "
            "use the exchange method, or the thinned model."
        )
    if model == "independence" or method is None:
        method = "exchange" if direct else "table"
    if schedule == "published" and method != "table":
        raise InputError("The published schedule works with the table of constants only.")
    return method

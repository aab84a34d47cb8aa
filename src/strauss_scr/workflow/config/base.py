"""What the sections of the config are made of."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    ValidationInfo,
    field_validator,
)


class Section(BaseModel):
    """Part of the config. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, serialize_by_alias=True)

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_values_as_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        # YAML reads `no` as False, which would pass for 0.
        if (
            isinstance(value, bool)
            and cls.model_fields[str(info.field_name)].annotation is not bool
        ):
            raise ValueError("this is no yes-or-no setting")
        return value

    def plain(self, *without: str) -> dict[str, Any]:
        """The settings as a rule's `params`, less those that do not change its result."""
        return self.model_dump(mode="json", exclude=set(without))


def existing(path: Path, info: ValidationInfo) -> Path:
    """Find a file from the working directory. The shipped example is found from anywhere."""
    if path.is_file():
        return path
    if info.context and path.is_relative_to("data/example"):
        shipped = info.context["root"] / path
        if shipped.is_file():
            return shipped
    raise ValueError(f"there is no file {path.absolute()}")


def _spell_out(values: Any) -> Any:
    if not isinstance(values, list | tuple):
        return values
    numbers: list[Any] = []
    for value in values:
        span = re.fullmatch(r"(\d{1,6})\.\.(\d{1,6})", str(value))
        if span and int(span[1]) <= int(span[2]):
            numbers += range(int(span[1]), int(span[2]) + 1)
        else:
            numbers.append(value)
    return numbers


InputPath = Annotated[Path, AfterValidator(lambda p, info: p if p.is_dir() else existing(p, info))]
InputFile = Annotated[Path, AfterValidator(existing)]
Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]  # of a folder
Spans = BeforeValidator(_spell_out)  # [2, 5..7] means [2, 5, 6, 7]

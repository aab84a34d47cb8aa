"""What a user can say about their files: the one definition, for flags, config and library."""

from numbers import Integral
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, field_validator


class ReadOptions(BaseModel):
    """How to read a survey. Nothing is needed unless the files leave it open."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    occasions: tuple[PositiveInt, ...] | None = Field(
        None,
        min_length=1,
        description="the number of occasions, or one number per primary period, such as 3,5,4,5 "
        "(default: the width of the traps' effort, else the largest occasion seen)",
    )
    session: tuple[str, ...] = Field(
        (),
        description="the session to take from a file that has several; "
        "several names, or 'all', are taken as primary periods, in natural order",
    )
    detector: Literal["multi", "single", "proximity", "count"] | None = Field(
        None, description="the kind of detector; single traps hold one animal (default: multi)"
    )
    where: list[str] = Field(
        [],
        description="keep only the animals with this covariate value, such as sex=F, "
        "age=adult,subadult or 'weight>=20'; may be repeated",
    )
    occasion_covariates: Path | None = Field(
        None, description="a table of occasion, optionally period or session, and covariates"
    )
    crs: str | None = Field(
        None,
        description="the coordinate system of the traps, such as EPSG:27200; "
        "'lonlat' for longitude and latitude; 'metres' or 'km' for a local grid",
    )
    caught_at: Literal["trap", "xy"] | None = Field(
        None, description="whether secr captures name a trap or give its x y, when both would fit"
    )
    encoding: str | None = Field(
        None, description="the encoding of text files that are not Unicode, such as cp1252"
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="the decimal mark, when a number such as 1,234 leaves it open"
    )
    capture_sheet: str | None = Field(
        None, description="the workbook sheet with the captures, when several would fit"
    )
    trap_sheet: str | None = Field(
        None, description="the workbook sheet with the traps, when several would fit"
    )

    @field_validator("occasions", "session", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        if isinstance(value, str):
            return [part.strip() for part in value.split(",")]
        return [str(value)] if isinstance(value, Integral) else value

    @field_validator("where", mode="before")
    @classmethod
    def _one_condition_or_several(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    def files(self) -> list[Path]:
        """The further input files that these options name."""
        return [path for path in (self.occasion_covariates,) if path]

    def for_reading(self) -> dict[str, Any]:
        """The keywords of `read_survey`, without the fields that a subclass adds."""
        return {name: getattr(self, name) for name in ReadOptions.model_fields}

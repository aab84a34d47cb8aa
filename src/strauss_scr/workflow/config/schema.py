"""The whole config, and the check that it passes before any job runs."""

import difflib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    model_validator,
)

from strauss_scr.errors import InputError
from strauss_scr.fitting.options import FitOptions
from strauss_scr.studies.paper.download import VOLES_URL
from strauss_scr.workflow.config.base import InputFile, InputPath, Name, Section
from strauss_scr.workflow.config.checks import (
    Calibration,
    Extensions,
    FalseAlarms,
    FieldSurveys,
    OpenPopulations,
    Peers,
    Sensitivity,
    SharedTable,
)
from strauss_scr.workflow.config.sampling import SamplingSettings
from strauss_scr.workflow.config.studies import StudySettings


def _without_nulls(entries: Any) -> Any:
    """Drop the entries set to null, which is how a merged config file removes one."""
    if not isinstance(entries, dict):
        return {} if entries is None else entries
    return {str(name): entry for name, entry in entries.items() if entry is not None}


class Voles(Section):
    """The case study. It has the domain, priors and constants of the study called `paper`."""

    url: str | None = Field(VOLES_URL, pattern="^https?://")
    sampling: SamplingSettings
    second_look: SamplingSettings | None = None
    third_look: SamplingSettings | None = None


class ListedSurvey(FitOptions):
    """A user's survey, with the options of `strauss-scr fit` or `estimate`."""

    captures: InputPath
    traps: InputFile | list[InputFile] | None = None
    estimate: bool = False  # whether to run `strauss-scr estimate` in place of `fit`
    max_minutes: PositiveFloat | None = None  # of `estimate`, if not its default
    threads: PositiveInt = 4

    def given(self) -> dict[str, Any]:
        """What the user set that can change the result. The rest is for `analyse` to choose."""
        unused = {"threads", "per", "title", *(["max_minutes"] if not self.max_minutes else [])}
        return self.model_dump(mode="json", exclude=unused, exclude_unset=True)

    def presentation(self) -> dict[str, Any]:
        """What changes only the report."""
        return self.model_dump(include={"per", "title"})

    def survey_files(self) -> list[Path]:
        """List the input files. A folder, such as Camtrap DP's, stands for the files in it."""
        captures = sorted(self.captures.glob("*.*")) if self.captures.is_dir() else [self.captures]
        traps = self.traps if isinstance(self.traps, list) else filter(None, [self.traps])
        return [*captures, *traps]

    @property
    def varying(self) -> bool:
        """Whether the options alone show that it needs the kernels of models that vary."""
        power = self.observation.shape == "kappa"
        return bool(
            self.formula
            or self.estimate
            or self.by
            or self.sharing is not None
            or power
            or self.detector == "single"
        )

    @model_validator(mode="after")
    def _budget_is_for_estimate(self) -> Self:
        if self.max_minutes and not self.estimate:
            raise ValueError("max_minutes needs `estimate: true`")
        return self

    @model_validator(mode="after")
    def _files_exist(self) -> Self:
        for path in self.input_files():
            if not path.exists():
                raise ValueError(f"there is no file {path.absolute()}")
        return self


class Config(Section):
    seed: NonNegativeInt
    studies: Annotated[dict[Name, StudySettings], BeforeValidator(_without_nulls)]
    voles: Voles
    surveys: Annotated[dict[Name, ListedSurvey], BeforeValidator(_without_nulls)]
    calibration: Calibration
    sensitivity: Sensitivity
    peers: Peers
    extensions: Extensions
    false_alarms: FalseAlarms = FalseAlarms()
    field_surveys: FieldSurveys = FieldSurveys()
    open_populations: OpenPopulations = OpenPopulations()
    shared_table: SharedTable = SharedTable()

    @model_validator(mode="after")
    def _reserved_names(self) -> Self:
        if "paper" not in self.studies:
            raise ValueError("`studies.paper` cannot be dropped: ask for other targets instead")
        if "voles" in {name.lower() for name in self.surveys}:
            raise ValueError("`surveys.voles`: that name is kept for the paper's data")
        return self

    @model_validator(mode="after")
    def _hand_down_the_seed(self) -> Self:
        for survey in self.surveys.values():
            if "seed" not in survey.model_fields_set:
                survey.seed = self.seed
        return self


def resolve(config: dict[str, Any], root: Path) -> Config:
    """Check the merged config files. `root` holds the shipped `data/example`."""
    try:
        return Config.model_validate(config, context={"root": root})
    except ValidationError as error:
        faults = "\n".join(f"  {_describe(dict(fault))}" for fault in error.errors())
        raise InputError(f"The config cannot be used:\n{faults}") from None


def _describe(fault: dict[str, Any]) -> str:
    key = ".".join(str(part) for part in fault["loc"] if part != "[key]")
    if fault["type"] == "extra_forbidden":
        near = difflib.get_close_matches(str(fault["loc"][-1]), _keys_beside(fault["loc"]), n=1)
        return f"{key}: no such setting" + (f"; did you mean {near[0]}?" if near else "")
    cause = fault["msg"].removeprefix("Value error, ")
    if not isinstance(fault["input"], dict):
        cause += f" (given: {fault['input']!r})"
    return f"{key}: {cause}" if key else cause


def _keys_beside(place: tuple[str | int, ...]) -> list[str]:
    section: type[BaseModel] = Config
    for part in place[:-1]:
        if part in section.model_fields:
            section = next(_sections_in(section.model_fields[str(part)].annotation), section)
    return [field.alias or name for name, field in section.model_fields.items()]


def _sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if hasattr(annotation, "model_fields"):
        yield annotation
    for inner in get_args(annotation):
        yield from _sections_in(inner)

"""Records whose animal is in doubt: which kinds a model has, their shares, and what they need."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from strauss_scr.errors import InputError
from strauss_scr.model.collars import TIMED, UNTIMED
from strauss_scr.model.formulas.design import FLANKS, TAGS, Design
from strauss_scr.model.formulas.random_terms import SPLIT
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.survey.trapping import UNIDENTIFIED, UNMARKED, UNNAMED, UNREAD, Survey

BOTH_SIDES = "both_sides"  # in a simulation, the share of records that show both flanks
FORMS = ("proximity", "count")  # of the likelihood, in which an animal's records are independent
_WORDS = {TAGS: "Tags", FLANKS: "--flank both", SPLIT: "The formula 'split ~ 1'"}


class RecordShares(NamedTuple):
    unidentified: float  # of all records
    unread: float  # of the other records of marked animals
    marked: float  # of the animals, if marks are natural
    split: float  # of the records that are given a name

    @classmethod
    def of(cls, design: Design, values: Mapping[str, float]) -> "RecordShares":
        """Work them out from the parameters of summary.csv."""
        identified = values.get("identified", 1.0)
        unread = values.get("unread", 0.0 if UNIDENTIFIED in design.records else 1 - identified)
        unidentified = 1 - identified / (1 - unread) if UNIDENTIFIED in design.records else 0.0
        return cls(unidentified, unread, values.get("marked", 1.0), values.get(SPLIT, 0.0))


def kinds_in(surveys: Iterable[Survey]) -> tuple[str, ...]:
    """List the kinds of record that some surveys have, as a `Design` does."""
    found = set()
    for survey in surveys:
        found |= {kind for kind, count in survey.unnamed_counts.items() if count}
        found |= {TAGS} if survey.marking else set()
        found |= {FLANKS} if len(survey.sides) else set()
    return tuple(kind for kind in (*UNNAMED, TAGS, FLANKS) if kind in found)


def kinds_to_simulate(design: Survey, truth: Parameters) -> tuple[str, ...]:
    """List those that some true values ask for, and any fixes."""
    values, collars = truth.effects, truth.collars
    resighting, some_lost = bool(design.marking) or "marked" in values, "identified" in values
    wanted = {
        UNIDENTIFIED: some_lost and ("unread" in values or not resighting),
        UNREAD: "unread" in values or (some_lost and resighting),
        UNMARKED: resighting,
        TAGS: bool(design.marking),
        FLANKS: BOTH_SIDES in values,
        TIMED if collars and collars.interval else UNTIMED: bool(collars),
    }
    return tuple(kind for kind, is_wanted in wanted.items() if is_wanted)


def require_records_suit(spec: Specification, surveys: Sequence[Survey]) -> None:
    design = spec.design
    kinds = [*design.records, *({SPLIT} & {*design.random})]
    if not kinds:
        return

    def refuse(kind: str, cause: str) -> None:
        raise InputError(f"{_WORDS.get(kind, f'{kind.title()} records')} {cause}")

    if spec.kind.form not in FORMS:
        refuse(
            kinds[0],
            "cannot go with traps that hold an animal, or with --once. For cameras or hair snares, "
            "give --detector proximity or --detector count.",
        )
    if spec.dynamics and (others := [kind for kind in kinds if kind != UNIDENTIFIED]):
        refuse(others[0], "cannot go with --open, which takes unidentified records only.")
    if not spec.dynamics and surveys[0].n_periods > 1:
        refuse(
            kinds[0],
            "cannot go with several periods of one closed population. Part them with --by session "
            "or --by period.",
        )
    if TAGS in kinds and design.has_ghosts:
        refuse(kinds[-1], "cannot go with tags, since every name is then known from its tagging.")
    if TAGS in kinds and design.variables("response"):
        refuse(TAGS, "cannot go with a response to capture, or with misread.")
    for effect in design.effects:
        stands_alone = effect.parameter == "lambda" and len(effect.codings) == 1
        if effect.varies_with("response") and not stands_alone:
            refuse(
                kinds[0],
                f"cannot go with {effect.name}. A response to capture must stand alone, in the "
                "formula for lambda.",
            )

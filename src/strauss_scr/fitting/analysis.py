"""A survey's whole analysis, from its files to both fitted models."""

import json
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from strauss_scr.csv_files import write_csv
from strauss_scr.errors import FitWarning
from strauss_scr.files import atomic, claimed
from strauss_scr.fitting.adequacy import absurdities, shortfalls
from strauss_scr.fitting.defaults import Limits, choose_defaults, raise_defaults
from strauss_scr.fitting.one_model import fit_model
from strauss_scr.fitting.options import FitOptions
from strauss_scr.interruption import interruptible
from strauss_scr.model.choices import MODELS, Model, Per, check_choice
from strauss_scr.model.clumping import require_clumping_possible
from strauss_scr.model.formulas.random_terms import FAMILY, MISREAD, PATCH
from strauss_scr.model.opening import dynamics_of, require_recurring
from strauss_scr.model.specification import Specification
from strauss_scr.parallel import Progress
from strauss_scr.reading.maps.region import read_region
from strauss_scr.reading.surveys.assembly import read_populations
from strauss_scr.sampler.checkpoint import discard
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.sampler.sampling import Sampling
from strauss_scr.summaries.averaging import model_weights, one_answer
from strauss_scr.summaries.checks import model_checks, remedies
from strauss_scr.summaries.evidence import WITHHELD, bayes_factor, describe_evidence
from strauss_scr.summaries.predictive import Predictions, predict
from strauss_scr.summaries.suspects import all_suspects
from strauss_scr.summaries.verdict import judge
from strauss_scr.survey.archive import load_inputs, save_inputs
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.estimable import require_estimable
from strauss_scr.survey.periods import period_populations
from strauss_scr.survey.populations import (
    Population,
    Surveys,
    fullest,
    individuals,
    notes_of,
    size_of,
    split,
    surveys_of,
)
from strauss_scr.survey.sharing import single_catch_note
from strauss_scr.survey.trapping import HECTARE, Domain, Survey

MAX_REFITS = 2
WARNING = "Warning: "  # begins the reader's notes that are more than assumptions
File = str | Path
Say = Callable[[str], None]
Adaptation = Callable[[Specification, Sampling, Model], tuple[Specification, Sampling]]


@dataclass(frozen=True, eq=False)
class Analysis:
    survey: Survey  # the first, if there are several
    domain: Domain
    covariates: Covariates | None
    fits: dict[Model, Fit]
    settings: dict[str, Any]
    warnings: tuple[str, ...]
    surveys: dict[str, Survey] = field(default_factory=dict)  # by label, if they are populations
    terms: pd.DataFrame | None = None  # from `estimate`: each part of the model that it considered

    @property
    def lead(self) -> Fit:
        """The fit that the maps come from: the Strauss model's, if there is one."""
        return self.fits.get("strauss") or self.fits["independence"]

    @property
    def checked(self) -> Fit:
        """The fit that the model checks come from: the lead, unless the other has families."""
        return next((fit for fit in self.fits.values() if FAMILY in fit.design.random), self.lead)

    @cached_property
    def checked_spec(self) -> Specification:
        return self.checked.specification(self.survey, self.covariates)

    @cached_property
    def spec(self) -> Specification:
        return self.lead.specification(self.survey, self.covariates)

    @cached_property
    def populations(self) -> list[Population]:
        return split(self.surveys or {"": self.survey}, self.lead.by)

    @cached_property
    def parts(self) -> list[Population]:
        """Whatever has centres of its own: each population, or each period of an open one."""
        return period_populations(self.survey) if self.lead.dynamics else self.populations

    @cached_property
    def predictions(self) -> dict[str, Predictions]:
        return predict(self.populations, self.checked, self.checked_spec)

    @cached_property
    def checks(self) -> pd.DataFrame:
        return model_checks(self.predictions, self.checked_spec, self.populations)

    @cached_property
    def suspects(self) -> pd.DataFrame:
        """The captures that may have been misread, if the model allows for any."""
        if MISREAD not in self.checked.design.random:
            return pd.DataFrame()
        return all_suspects(self.populations, self.checked)

    @property
    def remedies(self) -> str:
        """The options that answer the checks that failed."""
        return remedies(self.checks, self.checked_spec, populations=self.populations)

    @cached_property
    def evidence(self) -> dict[str, Any]:
        """The content of evidence.json. A verdict needs the model checks, and they need centres."""
        found = describe_evidence(self.fits.get("strauss")) | {"verdict": None}
        evidence, first = bayes_factor(self.lead), next(iter(self.lead.populations.values()))
        if evidence and first.centres.sizes.get("snapshot"):
            try:
                found |= judge(evidence, self.checks, self.checked_spec, self.populations)
            except Exception as error:  # a fault in the checks must not cost the posteriors
                reason = f"The model checks could not be run ({error})."
                warnings.warn(reason, FitWarning, stacklevel=3)
                found |= {"verdict": WITHHELD, "reason": reason}
        return found

    def summary(self) -> pd.DataFrame:
        return self._summary.copy()

    @cached_property
    def _summary(self) -> pd.DataFrame:
        tables = [result.summary() for result in self.fits.values()]
        if self.terms is not None:
            tables.append(one_answer(self.fits, self.weights))
        return pd.concat(tables, ignore_index=True)

    @property
    def weights(self) -> dict[Model, float]:
        """Each fit's probability, which is its share in `estimate`'s answer."""
        factor = describe_evidence(self.fits.get("strauss"))["bayes_factor"]
        if factor and self.terms is not None:
            surveys = surveys_of(self.populations).values()
            if self.lead.observation.sharing is None and single_catch_note(*surveys):
                return model_weights(self.fits, None)  # full traps fake avoidance
            # The factor is against independent animals in patches, and ours may be in none.
            for support in self.terms.support[(self.terms.term == PATCH) & ~self.terms.included]:
                factor *= support / (1 - support)
        return model_weights(self.fits, factor)

    def presented(self, per: Per | None, title: str | None) -> "Analysis":
        """Copy it with other units or another title for its report, where either is given."""
        given = {name: value for name, value in {"per": per, "title": title}.items() if value}
        if per:
            check_choice("unit of area", per, Per)
        return replace(self, settings=self.settings | given) if given else self

    def save(self, folder: str | Path, provenance: dict[str, Any] | None = None) -> None:
        with claimed(Path(folder)):
            self._write(Path(folder), provenance)

    def _write(self, folder: Path, provenance: dict[str, Any] | None) -> None:
        """Write the posteriors first, since all else can be worked out again from them."""
        for model, result in self.fits.items():
            result.save(folder / f"posterior-{model}.nc", provenance)
        save_inputs(folder / "survey.npz", self.surveys or {"": self.survey}, self.covariates)
        record = {
            "models": list(self.fits),
            "settings": self.settings,
            "warnings": self.warnings,
            "estimated": self.terms is not None,
            "provenance": provenance,
        }
        _write_json(folder / "settings.json", record)
        write_csv(self.summary(), folder / "summary.csv")
        _write_json(folder / "evidence.json", self.evidence)
        if self.terms is not None:
            write_csv(self.terms, folder / "terms.csv")

    @classmethod
    def load(cls, folder: str | Path) -> "Analysis":
        folder = Path(folder)
        record = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
        fits = {m: Fit.load(folder / f"posterior-{m}.nc") for m in MODELS if m in record["models"]}
        surveys, covariates = load_inputs(folder / "survey.npz")
        analysis = cls.of(surveys, covariates, fits, record["settings"], record["warnings"])
        if not record.get("estimated"):
            return analysis
        return replace(analysis, terms=pd.read_csv(folder / "terms.csv"))

    @classmethod
    def of(
        cls,
        surveys: Surveys,
        covariates: Covariates | None,
        fits: dict[Model, Fit],
        settings: dict[str, Any],
        cautions: Iterable[str] = (),
    ) -> "Analysis":
        first, domain = next(iter(surveys.values())), next(iter(fits.values())).domain
        labelled = {} if "" in surveys else dict(surveys)
        return cls(first, domain, covariates, fits, settings, tuple(cautions), labelled)


@interruptible()
def analyse(
    captures: File,
    traps: File | Sequence[File] | None,
    options: FitOptions,
    *,
    cores: int | None = None,
    progress: Progress | None = None,
    say: Say = lambda message: None,
) -> Analysis:
    """Read a survey and fit it. A default that proves too tight is raised and the fit redone."""
    populations = read_for_fitting(captures, traps, options, say)
    analysis = fit_populations(populations, options, [], cores, progress, say)
    return replace(
        analysis, settings=analysis.settings | {"command": options.command([captures, traps])}
    )


def read_for_fitting(
    captures: File, traps: File | Sequence[File] | None, options: FitOptions, say: Say
) -> list[Population]:
    populations = split(read_populations(captures, traps, **options.for_reading()), options.by)
    say(_size(populations))
    for note in dict.fromkeys(notes_of(surveys_of(populations))):
        say(note)
    require_estimable(fullest(populations))
    if dynamics_of(populations, options.open, options.intervals, options.movement)[0]:
        require_recurring(populations[0].survey)
    return populations


def fit_populations(
    populations: Sequence[Population],
    options: FitOptions,
    assumed: Sequence[str],
    cores: int | None,
    progress: Progress | None,
    say: Say,
    adapt: Adaptation = lambda spec, sampling, model: (spec.under(model), sampling),
    pilot: Fit | None = None,
) -> Analysis:
    """Fit the models that the options ask for, raising any default that proves too tight.

    `adapt` suits the specification and the sampling to each model, and a `pilot` stands in for
    the pilot fits.
    """
    surveys = surveys_of(populations)
    full = single_catch_note(*surveys.values()) if options.sharing is None else None
    notes = [*notes_of(surveys), *filter(None, [full])]
    wanted, of_model = options.specification(populations)
    assumed = [*assumed, *of_model]
    if FAMILY in wanted.design.random and options.model is None:
        assumed.append(
            "Animals that keep apart do not live in families, so the Strauss model has none."
        )
    if options.model:
        require_clumping_possible(replace(wanted, model=options.model))
    for note in filter(None, [full, *assumed]):
        say(note)

    grounds, sampling = options.grounds(populations), options.sampling(cores)
    ground = next(iter(grounds.values()))
    region, of_maps = read_region(options.region, ground) if options.region else (None, [])
    limits = given = Limits(options.buffer, options.max_population, options.ranges, options.reach)
    for refits_left in reversed(range(MAX_REFITS + 1)):
        chosen_model = choose_defaults(populations, grounds, wanted, limits, sampling, pilot)
        say(chosen_model.describe(ground))
        spec, study_areas = chosen_model.spec, chosen_model.study_areas
        beyond = ground.covariates_beyond(chosen_model.ground, region, spec.covariates)
        run = partial(fit_model, region=region, progress=progress, region_covariates=beyond)
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # the Fit carries them
            fits = {m: run(study_areas, *adapt(spec, sampling, m)) for m in options.models}
        widths = chosen_model.buffer, chosen_model.reach
        found = {model: list(shortfalls(result, *widths)) for model, result in fits.items()}
        limits, raised = raise_defaults(limits, given, found, chosen_model)
        if not (raised and refits_left):
            break
        for shortfall in raised:
            say(f"{shortfall.cause} Raising the default and fitting again.")
    discard(sampling.checkpoints or [])

    of_maps += [n for each in study_areas for n in grounds[each.population.site].notes(each.domain)]
    for note in dict.fromkeys(note for note in of_maps if not note.startswith(WARNING)):
        say(note)
        assumed.append(note)
    cautions = [note.removeprefix(WARNING) for note in notes + of_maps if note.startswith(WARNING)]
    cautions += absurdities(next(iter(fits.values())))
    cautions += [warning for result in fits.values() for warning in result.warnings]
    cautions += {each.option: each.advice for own in found.values() for each in own}.values()
    settings = options.model_copy(update=chosen_model.chosen).model_dump(mode="json") | {
        "multi_catch": spec.observation.multi_catch,  # occupied traps imply the hazard form
        "area_ha": next(iter(fits.values())).domain.area / HECTARE,
        "priors": asdict(spec.priors),
        "assumed": assumed,
    }
    return Analysis.of(surveys, spec.covariates, fits, settings, dict.fromkeys(cautions))


def _size(populations: Sequence[Population]) -> str:
    size = size_of(populations) | {"animals": individuals(populations)}
    place = {"area": "plot", "transect": "line"}.get(populations[0].survey.detector, "trap")
    return (
        "Survey: {animals:,} animals, {captures:,} captures, {traps:,} "
        + place
        + "s" * (size["traps"] > 1)
        + ", {occasions:,} occasions"
        + " in {periods} periods" * (size["periods"] > 1)
        + ", {populations} populations" * (size["populations"] > 1)
    ).format(**size)


def _write_json(path: Path, content: dict[str, Any]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, default=str) + "\n", encoding="utf-8")

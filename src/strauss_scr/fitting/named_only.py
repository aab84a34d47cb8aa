"""How much the unnamed records add, from short fits of a plain model with them and without."""

from dataclasses import replace

from strauss_scr.fitting.defaults import ChosenModel
from strauss_scr.fitting.sampling import fit_model
from strauss_scr.model.formulas.design import FLANKS
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.seeds import derive
from strauss_scr.survey.estimable import animals_that_moved
from strauss_scr.survey.populations import surveys_of
from strauss_scr.survey.trapping import UNIDENTIFIED, UNREAD

LENGTH = RunLength(chains=2, warmup=150, ess=400, monitor=["n"], max_draws=5000, snapshots=0)


def precision_gained(
    chosen: ChosenModel, stated: Specification, sampling: Sampling
) -> dict[str, float] | None:
    """Find the CV of n with and without them, if the named records can count the same animals."""
    kinds, areas = {*stated.design.records} - {FLANKS}, chosen.study_areas
    if not kinds or kinds - {UNIDENTIFIED, UNREAD} or stated.dynamics:
        return None
    if not any(animals_that_moved(area.population.survey) for area in areas):
        return None
    thinned = chosen.spec.covariates if chosen.spec.thinned else None
    spec = replace(stated.under("independence"), priors=chosen.spec.priors, covariates=thinned)
    named = replace(spec.design, records=tuple({*spec.design.records} - kinds))
    surveys = surveys_of([area.population for area in areas])
    surveys = {site: replace(own, unnamed=own.unnamed[:0]) for site, own in surveys.items()}
    without = [
        replace(a, population=replace(a.population, survey=surveys[a.population.site]))
        for a in areas
    ]
    quick = Sampling(LENGTH, derive(sampling.seed, "named only"), cores=sampling.cores)
    fits = {"with": (areas, spec), "without": (without, replace(spec, design=named))}
    sizes = {name: fit_model(*own, quick).posterior["n"] for name, own in fits.items()}
    return {name: float(n.std() / n.mean()) for name, n in sizes.items()}

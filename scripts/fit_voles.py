from pathlib import Path

from job import job
from strauss_scr import seeds
from strauss_scr.fitting.one_model import fit
from strauss_scr.fitting.results import Analysis
from strauss_scr.model.choices import MODELS
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.paper.voles import read_voles
from strauss_scr.workflow.config.layout import LayoutSettings
from strauss_scr.workflow.config.priors import PriorSettings

with job(snakemake) as provenance:
    params = snakemake.params
    survey = read_voles(snakemake.input.voles)
    domain = LayoutSettings(**params.layout).around(survey)
    constants = Constants.load(snakemake.input.constants)
    fits = {
        model: fit(
            survey,
            domain,
            model=model,
            priors=PriorSettings(**params.priors).build(),
            constants=constants if model == "strauss" else None,
            seed=seeds.derive(params.seed, "voles", model),
            cores=snakemake.threads,
            **params.sampling,
        )
        for model in MODELS
    }
    analysis = Analysis(
        survey=survey,
        domain=domain,
        covariates=None,
        fits=fits,
        settings={name: params[name] for name in ("layout", "priors", "sampling", "seed")},
        warnings=tuple(warning for result in fits.values() for warning in result.warnings),
    )
    analysis.save(Path(snakemake.output[0]).parent, provenance)

from pathlib import Path

from job import job
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.paper.download import ADVICE
from strauss_scr.studies.paper.report import write_reproduction
from strauss_scr.workflow.config.studies import ScenarioSettings
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    voles = {fit.model: fit for fit in map(Fit.load, snakemake.input.voles)}
    surveys = (["voles"] if voles else []) + snakemake.params.surveys
    write_reproduction(
        Path(snakemake.output.page),
        scenarios=[ScenarioSettings(**given).build() for given in snakemake.params.scenarios],
        replicates=read_shards([snakemake.input.replicates]),
        constants=Constants.load(snakemake.input.constants),
        voles=voles or None,
        figures=Path(snakemake.input[0]).parent,
        looks=read_shards(snakemake.input.looks) if snakemake.input.looks else None,
        third_look=read_shards(snakemake.input.third_look) if snakemake.input.third_look else None,
        power=read_shards(snakemake.input.power) if snakemake.input.power else None,
        missing="" if voles else ADVICE,
        links={f"Report on the survey {name}": f"surveys/{name}/report.html" for name in surveys},
    )

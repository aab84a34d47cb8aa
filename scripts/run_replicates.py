from job import job
from strauss_scr.config.studies import ScenarioSettings
from strauss_scr.constants.table import Constants
from strauss_scr.study import run_replicates
from strauss_scr.writing import write_csv

with job(snakemake):
    rows = run_replicates(
        ScenarioSettings(**snakemake.params.scenario).build(),
        range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1),
        constants=Constants.load(snakemake.input.constants),
        seed=snakemake.params.seed,
        **snakemake.params.sampling,
    )
    write_csv(rows, snakemake.output[0])

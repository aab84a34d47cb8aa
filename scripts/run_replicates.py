from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.replicates import run_replicates
from strauss_scr.workflow.config.studies import ScenarioSettings

with job(snakemake):
    rows = run_replicates(
        ScenarioSettings(**snakemake.params.scenario).build(),
        range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1),
        constants=Constants.load(snakemake.input.constants),
        seed=snakemake.params.seed,
        **snakemake.params.sampling,
    )
    write_csv(rows, snakemake.output[0])

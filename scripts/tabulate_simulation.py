from pathlib import Path

from job import job
from strauss_scr.studies.paper.tables import write_simulation_tables
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    replicates = read_shards([snakemake.input.replicates])
    write_simulation_tables(replicates, Path(snakemake.output[0]).parent)

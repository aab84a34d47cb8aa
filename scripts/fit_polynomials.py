from job import job
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.workflow.config.constants import TableSettings
from strauss_scr.workflow.shards import read_shards

with job(snakemake) as provenance:
    domain, grid = TableSettings(**snakemake.params.table).build()
    pairs = read_shards(snakemake.input.pairs)
    Constants.from_pairs(domain, grid, pairs).save(snakemake.output.constants, provenance)

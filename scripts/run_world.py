from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.false_alarms.replicates import run_world

with job(snakemake):
    params, part = snakemake.params, snakemake.wildcards
    share = range(int(part.shard), params.replicates + 1, int(part.shards))
    write_csv(run_world(part.world, share, ess=params.ess, seed=params.seed), snakemake.output[0])

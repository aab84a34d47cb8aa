from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.shared_table.training import simulate_cases

with job(snakemake):
    params, part = snakemake.params, snakemake.wildcards
    share = range(int(part.shard) - 1, params.cases, int(part.shards))
    write_csv(simulate_cases(share, sweeps=params.sweeps, seed=params.seed), snakemake.output[0])

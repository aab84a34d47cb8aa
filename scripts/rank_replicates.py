from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.validation.calibration import NAMES, calibration_constants, rank_replicates

with job(snakemake):
    params, part = snakemake.params, snakemake.wildcards
    share = range(int(part.shard), params.replicates + 1, int(part.shards))
    ranks = rank_replicates(NAMES, share, calibration_constants(params.seed), params.seed)
    write_csv(ranks, snakemake.output[0])

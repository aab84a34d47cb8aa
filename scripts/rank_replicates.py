from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.validation.calibration import calibration_constants, rank_replicates
from strauss_scr.studies.validation.samplers import SAMPLERS

with job(snakemake):
    params, part = snakemake.params, snakemake.wildcards
    share = range(int(part.shard), params.replicates + 1, int(part.shards))
    ranks = rank_replicates(SAMPLERS, share, calibration_constants(params.seed), params.seed)
    write_csv(ranks, snakemake.output[0])

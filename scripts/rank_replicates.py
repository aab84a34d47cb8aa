from job import job
from strauss_scr.validation.calibration import calibration_constants, rank_replicates
from strauss_scr.validation.samplers import SAMPLERS
from strauss_scr.writing import write_csv

with job(snakemake):
    params, part = snakemake.params, snakemake.wildcards
    share = range(int(part.shard), params.replicates + 1, int(part.shards))
    ranks = rank_replicates(SAMPLERS, share, calibration_constants(params.seed), params.seed)
    write_csv(ranks, snakemake.output[0])

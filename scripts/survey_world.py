from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.field_surveys.replicates import survey_world

with job(snakemake):
    params, part = snakemake.params, snakemake.wildcards
    share = range(int(part.shard), params.replicates + 1, int(part.shards))
    write_csv(survey_world(part.world, share, seed=params.seed), snakemake.output[0])

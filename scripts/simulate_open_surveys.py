from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.open_populations import accuracy, power

with job(snakemake):
    params, part = snakemake.params, snakemake.wildcards
    share = range(int(part.shard), params.replicates + 1, int(part.shards))
    study = accuracy if part.question == "accuracy" else power
    write_csv(study.fit_surveys(share, seed=params.seed), snakemake.output[0])

from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.shared_table.training import fit_coefficients
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    pairs = read_shards(snakemake.input)
    write_csv(fit_coefficients(pairs, seed=snakemake.params.seed), snakemake.output[0])

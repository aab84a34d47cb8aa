from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.strauss.constants.shared import read_coefficients
from strauss_scr.studies.shared_table.held_out import compare_on

with job(snakemake):
    params, coefficients = snakemake.params, read_coefficients(snakemake.input[0])
    name = snakemake.wildcards.domain
    table = compare_on(name, coefficients, shifts=params.shifts, seed=params.seed)
    write_csv(table, snakemake.output[0])

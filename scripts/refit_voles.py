from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.studies.validation.sensitivity import refit_voles
from strauss_scr.studies.validation.variants import FACTORS

with job(snakemake):
    params, variants = snakemake.params, FACTORS[snakemake.wildcards.factor]
    estimates = refit_voles(snakemake.input.voles, variants, ess=params.ess, seed=params.seed)
    write_csv(estimates, snakemake.output[0])

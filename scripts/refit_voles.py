from job import job
from strauss_scr.validation.sensitivity import refit_voles
from strauss_scr.validation.variants import FACTORS
from strauss_scr.writing import write_csv

with job(snakemake):
    params, variants = snakemake.params, FACTORS[snakemake.wildcards.factor]
    estimates = refit_voles(snakemake.input.voles, variants, ess=params.ess, seed=params.seed)
    write_csv(estimates, snakemake.output[0])

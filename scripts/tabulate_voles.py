from pathlib import Path

from job import job
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.studies.paper.tables import write_vole_table

with job(snakemake):
    fits = {model: Fit.load(path) for model, path in snakemake.input.items()}
    write_vole_table(fits, Path(snakemake.output[0]).parent)

from pathlib import Path

from job import job
from strauss_scr.plotting import save_figure
from strauss_scr.shards import read_shards
from strauss_scr.typeset import write_table
from strauss_scr.validation.figures import sensitivity_figure
from strauss_scr.validation.tables import sensitivity_table

with job(snakemake):
    estimates = read_shards(snakemake.input)
    stem = Path(snakemake.output[0]).with_suffix("")
    write_table(sensitivity_table(estimates), stem)
    save_figure(sensitivity_figure(estimates), stem)

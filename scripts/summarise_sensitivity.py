from pathlib import Path

from job import job
from strauss_scr.report.plots.style import save_figure
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.validation.figures import sensitivity_figure
from strauss_scr.studies.validation.tables import sensitivity_table
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    estimates = read_shards(snakemake.input)
    stem = Path(snakemake.output[0]).with_suffix("")
    write_table(sensitivity_table(estimates), stem)
    save_figure(sensitivity_figure(estimates), stem)

from pathlib import Path

from job import job
from strauss_scr.report.plots.style import save_figure
from strauss_scr.studies.paper.figures import figure2
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    replicates = read_shards([snakemake.input.replicates])
    save_figure(figure2(replicates), Path(snakemake.output[0]).with_suffix(""))

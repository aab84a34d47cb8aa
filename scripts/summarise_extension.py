from pathlib import Path

from job import job
from strauss_scr.report.plots.style import save_figure
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.extensions.summaries import study_figure, study_table
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    replicates = read_shards(snakemake.input).sort_values("replicate", kind="stable")
    stem = Path(snakemake.output[0]).with_suffix("")
    write_table(study_table(replicates), stem)
    save_figure(study_figure(replicates), stem)

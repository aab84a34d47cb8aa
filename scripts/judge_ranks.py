from pathlib import Path

from job import job, log
from strauss_scr.csv_files import write_csv
from strauss_scr.report.plots.style import save_figure
from strauss_scr.studies.validation.figures import rank_figure
from strauss_scr.studies.validation.uniformity import summarise, surprises
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    ranks = read_shards(snakemake.input).sort_values("replicate", kind="stable")
    summary = summarise(ranks)
    write_csv(summary, snakemake.output[0])
    save_figure(rank_figure(ranks, summary), Path(snakemake.output[1]).with_suffix(""))
    # A warning, since a failed job would lose the files that show what went wrong.
    for surprise in surprises(summary):
        log.warning("%s", surprise)

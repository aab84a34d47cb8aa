from pathlib import Path

from job import job
from strauss_scr.analysis import Analysis
from strauss_scr.report import write_report

with job(snakemake):
    folder = Path(snakemake.output[0]).parent
    write_report(Analysis.load(folder), folder)

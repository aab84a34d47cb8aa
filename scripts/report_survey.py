from pathlib import Path

from job import job
from strauss_scr.fitting.results import Analysis
from strauss_scr.report.survey_page import write_report

with job(snakemake):
    folder = Path(snakemake.output[0]).parent
    write_report(Analysis.load(folder), folder, **snakemake.params.presentation)

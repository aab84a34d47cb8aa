from pathlib import Path

from job import job
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.field_surveys.summary import field_survey_table
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    table = field_survey_table(read_shards(snakemake.input))
    write_table(table, Path(snakemake.output[0]).with_suffix(""))

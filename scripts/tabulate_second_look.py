from pathlib import Path

from job import job
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.paper.tables import second_look
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    write_table(
        second_look(read_shards(snakemake.input)), Path(snakemake.output[0]).with_suffix("")
    )

from pathlib import Path

from job import job
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.open_populations.accuracy import accuracy_table
from strauss_scr.studies.paper.open_tables import power_table
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    tabulate = accuracy_table if snakemake.wildcards.question == "accuracy" else power_table
    write_table(tabulate(read_shards(snakemake.input)), Path(snakemake.output[0]).with_suffix(""))

from pathlib import Path

from job import job
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.paper.open_tables import third_look_table
from strauss_scr.studies.paper.third_look import look_with_dynamics, third_look_rows

with job(snakemake):
    sampling = {"seed": snakemake.params.seed, "cores": snakemake.threads}
    result = look_with_dynamics(snakemake.input[0], **sampling, **snakemake.params.sampling)
    write_table(
        third_look_table(third_look_rows(result)), Path(snakemake.output[0]).with_suffix("")
    )

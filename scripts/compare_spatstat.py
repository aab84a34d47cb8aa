from pathlib import Path

from job import job, log
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.validation.peers import compare_spatstat

with job(snakemake):
    params = snakemake.params
    table = compare_spatstat(draws=params.draws, seed=params.seed)
    write_table(table, Path(snakemake.output[0]).with_suffix(""))
    for quantity in table.numbers.quantity[~table.numbers.agrees]:
        log.warning("spatstat DISAGREES beyond Monte Carlo error. %s", quantity)

from pathlib import Path

from job import job
from strauss_scr.report.plots.style import save_figure
from strauss_scr.report.typeset import write_table
from strauss_scr.studies.planning import planning_table
from strauss_scr.studies.planning_figure import planning_figure
from strauss_scr.workflow.config.studies import ScenarioSettings
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    scenarios = [ScenarioSettings(**given).build() for given in snakemake.params.scenarios]
    table = planning_table(scenarios, read_shards([snakemake.input.replicates]))
    stem = Path(snakemake.output[0]).with_suffix("")
    write_table(table, stem)
    save_figure(planning_figure(table.numbers), stem)

from pathlib import Path

from job import job
from strauss_scr.config.studies import ScenarioSettings
from strauss_scr.planning import planning_table
from strauss_scr.plots.planning import planning_figure
from strauss_scr.plotting import save_figure
from strauss_scr.shards import read_shards
from strauss_scr.typeset import write_table

with job(snakemake):
    scenarios = [ScenarioSettings(**given).build() for given in snakemake.params.scenarios]
    table = planning_table(scenarios, read_shards([snakemake.input.replicates]))
    stem = Path(snakemake.output[0]).with_suffix("")
    write_table(table, stem)
    save_figure(planning_figure(table.numbers), stem)

from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.strauss.constants.grid import simulate_paths
from strauss_scr.workflow.config.constants import TableSettings

with job(snakemake):
    domain, grid = TableSettings(**snakemake.params.table).build()
    # A path's cost grows with n, so dealing them out in that order balances the shards.
    paths = sorted(grid.paths, key=lambda path: path[::-1])
    share = paths[int(snakemake.wildcards.shard) - 1 :: int(snakemake.wildcards.shards)]
    write_csv(simulate_paths(domain, grid, share), snakemake.output[0])

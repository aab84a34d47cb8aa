from job import job
from strauss_scr.config.constants import TableSettings
from strauss_scr.constants.grid import simulate_paths
from strauss_scr.writing import write_csv

with job(snakemake):
    domain, grid = TableSettings(**snakemake.params.table).build()
    # A path's cost grows with n, so dealing them out in that order balances the shards.
    paths = sorted(grid.paths, key=lambda path: path[::-1])
    share = paths[int(snakemake.wildcards.shard) - 1 :: int(snakemake.wildcards.shards)]
    write_csv(simulate_paths(domain, grid, share), snakemake.output[0])

from job import job
from strauss_scr.warm import compile_kernels, compile_process

with job(snakemake):
    if snakemake.wildcards.kernels == "process":
        compile_process()
    else:
        compile_kernels()

from job import job
from strauss_scr.sampler.compiling import (
    compile_formulas,
    compile_kernels,
    compile_open,
    compile_process,
)

with job(snakemake):
    match snakemake.wildcards.kernels:
        case "process":
            compile_process()
        case "sampler":
            compile_kernels()
        case "formulas":
            compile_formulas()
        case "open":
            compile_open()
        case "published":
            compile_kernels(schedule="published")
        case method:
            compile_kernels(method=method)

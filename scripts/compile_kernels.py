from job import job
from strauss_scr.sampler.compiling import compile_kernels, compile_process, compile_varying

with job(snakemake):
    match snakemake.wildcards.kernels:
        case "process":
            compile_process()
        case "sampler":
            compile_kernels()
        case "formulas":
            compile_varying()
        case "published":
            compile_kernels(schedule="published")
        case method:
            compile_kernels(method=method)

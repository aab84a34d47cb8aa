from pathlib import Path

from job import job, log
from strauss_scr.files import staged
from strauss_scr.fitting.analysis import analyse
from strauss_scr.fitting.estimation.answer import estimate
from strauss_scr.fitting.options import FitOptions

with job(snakemake) as provenance:
    options = dict(snakemake.params.survey)
    captures, traps = options.pop("captures"), options.pop("traps", None)
    running = {"cores": snakemake.threads, "say": log.info}
    if options.pop("estimate", False):
        analysis = estimate(captures, traps, **running, **options)
    else:
        analysis = analyse(captures, traps, FitOptions(**options), **running)
    with staged(Path(snakemake.output[0]).parent, stale=("posterior-*.nc", "terms.csv")) as folder:
        analysis.save(folder, provenance)
    for warning in analysis.warnings:
        log.warning("%s", warning)

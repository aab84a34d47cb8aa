from pathlib import Path

from job import job, log
from strauss_scr.files import staged
from strauss_scr.fitting.analysis import analyse
from strauss_scr.fitting.options import FitOptions

with job(snakemake) as provenance:
    options = dict(snakemake.params.survey)
    captures, traps = options.pop("captures"), options.pop("traps", None)
    analysis = analyse(
        captures,
        traps,
        FitOptions(**options),
        cores=snakemake.threads,
        say=log.info,
    )
    with staged(Path(snakemake.output[0]).parent, stale="posterior-*.nc") as folder:
        analysis.save(folder, provenance)
    for warning in analysis.warnings:
        log.warning("%s", warning)

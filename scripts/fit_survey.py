from pathlib import Path

from job import job, log
from strauss_scr.analysis import analyse
from strauss_scr.options import FitOptions

with job(snakemake) as provenance:
    options = dict(snakemake.params.survey)
    captures, traps = options.pop("captures"), options.pop("traps", None)
    analysis = analyse(
        Path(captures),
        traps and Path(traps),
        FitOptions(**options),
        cores=snakemake.threads,
        say=log.info,
    )
    analysis.save(Path(snakemake.output[0]).parent, provenance)
    for warning in analysis.warnings:
        log.warning("%s", warning)

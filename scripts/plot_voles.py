from pathlib import Path

from job import job
from strauss_scr.report.plots.diagnostics import autocorrelations, traces
from strauss_scr.report.plots.style import save_figure
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.studies.paper.figures import figure3

with job(snakemake):
    fits = {model: Fit.load(path) for model, path in snakemake.input.items()}
    for draw in (figure3, traces, autocorrelations):
        save_figure(draw(fits), Path(snakemake.output[0]).with_name(draw.__name__))

from pathlib import Path

from job import job
from strauss_scr.report.plots.diagnostics import polynomial_fits
from strauss_scr.report.plots.style import save_figure
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.paper.figures import figure1
from strauss_scr.workflow.config.layout import LayoutSettings

with job(snakemake):
    folder = Path(snakemake.output[0]).parent
    layout = LayoutSettings(**snakemake.params.layout)
    domain = layout.domain(snakemake.params.spacings)
    save_figure(figure1(layout.design(), domain), folder / "figure1")
    constants = Constants.load(snakemake.input.constants)
    save_figure(polynomial_fits(constants), folder / "polynomial_fits")

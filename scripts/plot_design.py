from pathlib import Path

from job import job
from strauss_scr.config.layout import Layout
from strauss_scr.constants.table import Constants
from strauss_scr.paper.figures import figure1
from strauss_scr.plots.diagnostics import polynomial_fits
from strauss_scr.plotting import save_figure

with job(snakemake):
    folder = Path(snakemake.output[0]).parent
    layout = Layout(**snakemake.params.layout)
    domain = layout.domain(snakemake.params.spacings)
    save_figure(figure1(layout.design(), domain), folder / "figure1")
    constants = Constants.load(snakemake.input.constants)
    save_figure(polynomial_fits(constants), folder / "polynomial_fits")

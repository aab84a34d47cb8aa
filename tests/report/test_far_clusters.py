"""Small clusters of traps that lie far apart."""

import numpy as np
import pytest
import shapely
from matplotlib.image import imread

import strauss_scr as scr
from strauss_scr.summaries.surface import density_surface

CORNERS = np.array([[0, 0], [90_000, 4_000], [41_000, 70_000]])


def test_each_cluster_is_mapped_and_the_raster_holds_every_animal():
    rng = np.random.default_rng(1)
    domain = shapely.union_all(shapely.box(*CORNERS.T, *(CORNERS + 50).T))
    homes = np.repeat(CORNERS, [10, 20, 30], axis=0)
    surface = density_surface(
        [homes + rng.uniform(0, 50, homes.shape) for _ in range(200)], domain, total=60
    )
    assert surface.density[surface.counted].sum() * surface.cell**2 / 1e4 == pytest.approx(60)
    densities = [np.nanmean(own.density) for _, own in surface.clusters]
    assert densities == pytest.approx([40, 120, 80], rel=0.02)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::strauss_scr.FitWarning")
def test_no_map_of_a_report_is_blank(tmp_path):
    grid = 20 * np.indices((4, 4)).reshape(2, -1).T
    design = scr.Survey.from_arrays(np.vstack([grid + corner for corner in CORNERS]), 5)
    truth = scr.Parameters(n=60, rho=12, lambda_=0.5)
    survey = scr.simulate_survey(design, design.buffer(50), truth, seed=1).survey
    options = scr.FitOptions(model="independence", buffer=50, ess=50)
    scr.write_report(scr.analyse(survey, options=options, cores=1), tmp_path)
    for name in ("density", "centres", "movements"):
        red = imread(tmp_path / f"report-data/figures/{name}.png")[..., 0]
        assert (red[len(red) // 4 :] < 1).mean() > 0.15  # below the density's colour bar

"""The New York bears, against Royle and others (2014, chapter 13)."""

import pandas as pd
import pytest

import strauss_scr as scr

pytestmark = pytest.mark.slow


@pytest.fixture
def bears(data_file, tmp_path):
    """Each count is of occasions out of five, and which ones does not matter."""
    counts = pd.read_csv(data_file("ny-bears/captures.csv"))
    captures = counts.loc[counts.index.repeat(counts["count"]), ["id", "trap"]]
    captures["occasion"] = captures.groupby(["id", "trap"]).cumcount() + 1
    ground = {"habitat": data_file("ny-bears/elevation.csv"), "model": "independence", "ess": 400}

    def summary(**options):
        given = scr.FitOptions(detector="proximity", occasions=5, **ground, **options)
        found = scr.analyse(captures, data_file("ny-bears/snares.csv"), given, cores=1)
        return found.summary().set_index("parameter")

    return summary


def test_every_tenth_fix_taken_as_independent(bears, data_file, tmp_path):
    fixes = pd.read_csv(data_file("ny-bears/fixes.csv"))[["animalid", "X_UTM", "Y_UTM"]]
    fixes[::10].to_csv(tmp_path / "fixes.csv", index=False)
    formulas = ["selection ~ elevation", "rho ~ 1"]
    found = bears(telemetry=tmp_path / "fixes.csv", formula=formulas).q50
    assert found["n"] == pytest.approx(81.6, abs=17.7 / 2)
    assert found["selection:elevation"] == pytest.approx(-0.28, abs=0.12 / 2)
    assert found["rho"] == pytest.approx(4430, rel=0.02)


def test_their_times_make_the_fixes_far_less_sure(bears, data_file):
    found = bears(telemetry=data_file("ny-bears/fixes.csv"), formula=["rho ~ 1"])
    assert found.sd["rho"] / found.q50["rho"] > 2 * 0.04
    assert found.q50["crossing_time"] > 2

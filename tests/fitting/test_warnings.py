"""A warning says only what is amiss."""

import pytest

from strauss_scr.fitting.analysis import read_for_fitting
from strauss_scr.fitting.options import FitOptions
from strauss_scr.sampler.stopping import Diagnosis


@pytest.mark.parametrize(("ess", "rhat", "named"), [(900, 1.02, "R-hat"), (399.6, 1, "is 399 (")])
def test_only_a_missed_target_is_quoted(ess, rhat, named):
    (fault,) = Diagnosis(ess, "n", rhat, "rho").faults(400)
    assert named in fault


@pytest.mark.parametrize(("formula", "start"), [([], "Coat in"), (["lambda ~ coat"], "Warning")])
def test_a_columns_spelling_matters_only_if_it_is_used(tmp_path, formula, start):
    (tmp_path / "c.csv").write_text("animal,occasion,trap,Coat\na,1,A,red\na,2,B,red\nb,1,B,Red\n")
    (tmp_path / "t.csv").write_text("trap,x,y\nA,0,0\nB,30,0\n")
    said = []
    read_for_fitting(
        tmp_path / "c.csv", tmp_path / "t.csv", FitOptions(formula=formula), said.append
    )
    assert next(note for note in said if "'Red'" in note).startswith(start)

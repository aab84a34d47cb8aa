"""Formulas and sessions on real surveys, beside secr 5.5's maximum-likelihood fits."""

import json

import numpy as np
import pytest

from fitting.field import analysed
from strauss_scr.cli import main

pytestmark = pytest.mark.slow

HAZARD = {"model": "independence", "multi_catch": "hazard", "ess": 2000}
# By formulas: secr's estimate and standard error of each coefficient, on the log scale.
MICE = {
    (): {"D": (2.6436, 0.1438), "lambda": (-1.8686, 0.1252), "rho": (2.8302, 0.0535)},
    ("lambda ~ b",): {
        **{"D": (2.9208, 0.1796), "lambda": (-2.8832, 0.2929), "rho": (2.8365, 0.0531)},
        "lambda:b": (1.3801, 0.2898),
    },
    ("lambda ~ B",): {
        **{"D": (2.7551, 0.1478), "lambda": (-2.3478, 0.1764), "rho": (2.8265, 0.0525)},
        "lambda:B": (0.8714, 0.1865),
    },
    ("lambda ~ bk",): {
        **{"D": (2.6303, 0.1513), "lambda": (-2.7682, 0.1727), "rho": (3.0900, 0.0783)},
        "lambda:bk": (2.5153, 0.2093),
    },
    ("lambda ~ Bk",): {
        **{"D": (2.6315, 0.1467), "lambda": (-2.3653, 0.1488), "rho": (2.9735, 0.0651)},
        "lambda:Bk": (2.2951, 0.2149),
    },
    ("lambda ~ T",): {
        **{"D": (2.6310, 0.1439), "lambda": (-2.3642, 0.1811), "rho": (2.8313, 0.0535)},
        "lambda:T": (0.1999, 0.0482),
    },
    # secr's first class is the bolder, and ours the shyer.
    ("lambda ~ h2",): {
        **{"D": (2.6788, 0.1515), "bolder": (-1.0848, 0.2871), "rho": (2.8469, 0.0549)},
        **{"lambda:h2=2": (1.6271, 0.2477), "proportion:h2=1": (0.2383, 0.5365)},
    },
    ("lambda ~ bk + sex", "rho ~ sex"): {
        **{"D": (2.6842, 0.1503), "lambda": (-2.0100, 0.2521), "rho": (2.5920, 0.1177)},
        **{"lambda:bk": (2.2694, 0.2154), "lambda:sex=m": (-0.9594, 0.2654)},
        **{"rho:sex=m": (0.6442, 0.1455), "proportion:sex=m": (0.0409, 0.3050)},
    },
}
_DETECTION = {"lambda": (-3.5783, 0.1480), "rho": (4.3620, 0.0812)}
BIRDS = {
    "density ~ 1": {"D": (-0.0933, 0.1371), **_DETECTION},
    "density ~ Session": {
        "D": (0.0321, 0.1913),
        "density:Session": (-0.0639, 0.0702),
        **_DETECTION,
    },
    "density ~ session": {
        **{"D": (-0.0830, 0.2437), **_DETECTION},
        **{"log_density:session=2006": (0.0458, 0.3090)},
        **{"log_density:session=2007": (0.2129, 0.2974)},
        **{"log_density:session=2008": (-0.1008, 0.3204)},
        **{"log_density:session=2009": (-0.2726, 0.3354)},
    },
}


@pytest.fixture
def files(data_file):
    return lambda name: [data_file(f"secr/{name}{kind}.txt") for kind in ("capt", "trap")]


def largest_gap(fit, theirs):
    """In secr's standard errors. Its D is that of the first session."""
    first = next(iter(fit.populations.values())).posterior
    ours = {name: np.log(first[name]) for name in ("lambda", "rho")}
    ours |= {"D": np.log(first["expected_density"])}
    ours |= {"bolder": ours["lambda"] + first.get("lambda:h2=2", 0)}
    ours |= {k: np.log(x / (1 - x)) for k, x in first.items() if k.startswith("proportion")}
    means = {name: float(ours.get(name, fit.posterior.get(name)).mean()) for name in theirs}
    return max(abs(means[name] - estimate) / se for name, (estimate, se) in theirs.items())


@pytest.mark.parametrize("formulas", MICE, ids=str)
def test_the_deer_mice(files, formulas):
    analysis, _ = analysed(files("deermouse"), formula=list(formulas), buffer=80, **HAZARD)
    assert largest_gap(analysis.lead, MICE[formulas]) < 1


@pytest.mark.parametrize("formula", BIRDS)
def test_the_ovenbirds(files, formula):
    analysis, _ = analysed(files("ovenbird"), by=["session"], formula=formula, buffer=300, **HAZARD)
    assert largest_gap(analysis.lead, BIRDS[formula]) < 1


def test_compare_puts_bk_first_as_aic_does_and_refuses_other_data(files, tmp_path, capsys):
    def fitted(name, *words):
        usual = ["--model", "independence", "--multi-catch", "hazard", "--buffer", "80"]
        paths = [*map(str, files("deermouse")), "--out", str(tmp_path / name), "--no-report"]
        assert main(["fit", *paths, *usual, "--ess", "300", *words]) == 0
        return str(tmp_path / name)

    folders = [fitted(term, "--formula", f"lambda ~ {term}") for term in ("1", "b", "bk", "Bk")]
    females = fitted("females", "--where", "sex=f")
    capsys.readouterr()
    assert main(["compare", *folders, "--json"]) == 0
    ranked = json.loads(capsys.readouterr().out)
    assert [row["fit"] for row in ranked] == [folders[k] for k in (2, 3, 1, 0)]
    # Their AICs are 1202.85, 1249.92, 1297.21 and 1334.64.
    for row, gap in zip(ranked, [0, 47.07, 94.36, 131.79], strict=True):
        assert row["difference"] == pytest.approx(-gap / 2, abs=row["difference_se"] / 2)
    assert main(["compare", folders[0], females]) == 2
    assert "different data" in capsys.readouterr().err

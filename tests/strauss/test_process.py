"""The Strauss process against spatstat, and annealing between two of them against the table."""

from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import strauss_scr as scr
from sampler.small import LIMIT, constants, distance
from strauss_scr.kernels.process.simulation import Pattern, PatternChain, StraussParameters, anneal
from strauss_scr.kernels.random import new_stream
from strauss_scr.strauss.geometry import habitat_of, window_of
from strauss_scr.studies.paper.design import BUFFER, vole_design
from strauss_scr.studies.validation.design import DOMAIN

VOLE_DOMAIN = vole_design().rectangle(BUFFER)
# Means from spatstat's rmh on the vole domain, with shifts only and a free boundary.
SPATSTAT = pd.read_csv(Path(__file__).with_name("spatstat-pairs.csv"))


@pytest.mark.parametrize(("a", "b", "n", "expected", "error"), SPATSTAT.to_numpy().tolist())
def test_mean_close_pairs_match_spatstat(a, b, n, expected, error):
    mean, se = scr.mean_close_pairs(VOLE_DOMAIN, a=a, b=b, n=n, draws=20_000, seed=1)
    assert se < 2 * error
    assert abs(mean - expected) < LIMIT * np.hypot(se, error)


def test_the_standard_error_is_the_spread_between_seeds():
    runs = [scr.mean_close_pairs(VOLE_DOMAIN, a=2, b=8, n=150, seed=seed) for seed in range(100)]
    means, errors = np.transpose(runs)
    # The SD of 100 values is itself uncertain by 7%.
    assert means.std(ddof=1) / np.sqrt(np.mean(errors**2)) == pytest.approx(1, abs=LIMIT * 0.07)


@pytest.mark.parametrize(
    "values", [{"a": -1}, {"b": np.inf}, {"n": 1.5}, {"n": 10**6}, {"draws": 0}]
)
def test_impossible_values_are_refused(values):
    with pytest.raises(scr.InputError):
        scr.mean_close_pairs(VOLE_DOMAIN, **{"a": 1, "b": 5, "n": 10, "seed": 1} | values)


def test_annealing_estimates_the_ratio_of_constants_without_bias_and_with_less_noise():
    n, window, habitat = 20, window_of(DOMAIN), habitat_of(DOMAIN, None)
    start, end = (
        StraussParameters(n, 1.5, 1.5, np.zeros(0)),
        StraussParameters(n, 0.7, 2.0, np.zeros(0)),
    )
    points = Pattern(window, habitat, n, end.b, new_stream(1))
    chain = PatternChain(points=points, n=n, b=start.b, beta=start.beta, trace=np.zeros(40))
    chain.start_uniform()
    cross = numba.njit(lambda *given: anneal(*given))
    plain, annealed = np.zeros((2, 3000))
    for k in range(len(plain)):
        chain.trace_pairs(start.a)
        apart = pdist(np.column_stack([points.x, points.y])[:n])
        plain[k] = start.a * (apart < start.b).sum() - end.a * (apart < end.b).sum()
        annealed[k] = plain[k] - cross(points, start, end, 20)
    exact = np.subtract(*(constants().log_constant(p.a, p.b, n) for p in (end, start)))
    assert distance(np.exp(annealed - exact), 1) < LIMIT
    assert annealed.var() < plain.var() / 4

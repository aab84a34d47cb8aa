"""Our diagnostics equal ArviZ's."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from strauss_scr.sampler.draws.convergence import mcse, mixing


@given(
    seed=st.integers(0, 10**6),
    chains=st.integers(2, 5),
    count=st.integers(20, 400),
    memory=st.floats(-0.9, 0.99),
    discrete=st.booleans(),
)
def test_autoregressive_chains(seed, chains, count, memory, discrete):
    draws = lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=(chains, count)))
    draws = draws.round() if discrete else draws
    theirs = [array_stats.ess(draws), array_stats.rhat(draws), array_stats.mcse(draws)]
    assert [*mixing(draws), mcse(draws)] == pytest.approx(np.array(theirs), rel=1e-6)

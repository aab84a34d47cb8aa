"""The calibration check itself: it passes what is right and fails what is wrong."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest

from sampler.small import constants
from strauss_scr.studies.validation.calibration import rank_replicates, scaled_rank
from strauss_scr.studies.validation.uniformity import CONTROL, summarise, surprises, uniformity


def test_ranks_of_a_discrete_quantity_are_uniform():
    rng = np.random.default_rng(1)
    ranks = [scaled_rank(row[0], row[1:], rng) for row in rng.poisson(1, (5000, 10))]
    assert kstest(ranks, "uniform").pvalue > 1e-4


def test_p_values_of_uniform_ranks_are_uniform():
    p_values = [uniformity(ranks) for ranks in np.random.default_rng(1).random((2000, 500))]
    assert kstest(p_values, "uniform").pvalue > 1e-4


@pytest.mark.parametrize(("bias", "spread"), [(0.35, 1), (0, 0.75), (0, 1.35)])
def test_a_posterior_in_the_wrong_place_or_of_the_wrong_width_fails(bias, spread):
    rng = np.random.default_rng(1)
    ranks = [scaled_rank(rng.normal(), rng.normal(bias, spread, 39), rng) for _ in range(500)]
    assert uniformity(ranks) < 5e-5


@pytest.mark.slow
def test_the_controls_fail_where_the_sampler_passes():
    names = ["strauss-tuned", f"{CONTROL}no-constants", f"{CONTROL}printed-flags"]
    summary = summarise(rank_replicates(names, range(50), constants(), seed=1))
    assert surprises(summary) == []
    swapped = summary.assign(
        sampler=summary.sampler.map(dict(zip(names, names[::-1], strict=True)))
    )
    assert [line.split()[1] for line in surprises(swapped)] == ["is", "FAILED"]


@pytest.mark.slow
def test_estimate_passes_where_a_model_without_its_terms_fails():
    names = ["estimate-counts", f"{CONTROL}estimate-without-terms"]
    assert surprises(summarise(rank_replicates(names, range(25), constants(), seed=1))) == []


def test_ranks_do_not_depend_on_the_shards():
    def ranks(replicates):
        return rank_replicates(["thinned-independence"], replicates, constants(), seed=1)

    assert ranks(range(3)).equals(
        pd.concat([ranks(range(1)), ranks(range(1, 3))], ignore_index=True)
    )

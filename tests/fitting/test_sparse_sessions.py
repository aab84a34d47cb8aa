"""Twelve sessions with two or three animals seen in each. docs/populations.md quotes the result."""

import numpy as np
import pandas as pd
import pytest
import shapely

import strauss_scr as scr

TRAPS = 300.0 * np.indices((4, 4)).reshape(2, -1).T
SESSIONS, OCCASIONS, RHO, RATE, DENSITY = 12, 10, 200, 0.08, 1.2e-6


def fitted_and_true(seed, folder):
    """Scatter animals on boundless ground. Gives the draws of each n, and their truths."""
    rng, rows, centres = np.random.default_rng(seed), [], []
    for session in range(1, SESSIONS + 1):
        centres.append(rng.uniform(-3000, 3900, (rng.poisson(DENSITY * 6900**2), 2)))
        squares = ((centres[-1][:, None] - TRAPS) ** 2).sum(axis=2)
        visits = rng.poisson(RATE * np.exp(-squares / (2 * RHO**2)), (OCCASIONS, *squares.shape))
        rows += [(session, i, k + 1, j) for k, i, j in np.argwhere(visits)]
        rows += [(session, "NONE", OCCASIONS, 0)]
    columns = ["session", "animal", "occasion", "trap"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "captures.csv", index=False)
    pd.DataFrame(TRAPS, columns=["x", "y"]).to_csv(folder / "traps.csv", index_label="trap")
    options = scr.FitOptions(detector="proximity", by="session", model="independence", seed=seed)
    fit = scr.analyse(folder / "captures.csv", folder / "traps.csv", options, cores=1).lead
    draws = [own.posterior["n"].values.ravel() for own in fit.populations.values()]
    return np.array(draws), np.array([shapely.contains_xy(fit.domain, *s.T).sum() for s in centres])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::strauss_scr.errors.FitWarning")
def test_their_total_is_not_inflated(tmp_path):
    fits = [fitted_and_true(seed, tmp_path) for seed in range(12)]
    ratios = [draws.sum(axis=0).mean() / truth.sum() for draws, truth in fits]
    assert np.mean(ratios) == pytest.approx(1, abs=0.15)

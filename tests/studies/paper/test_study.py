from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from strauss_scr.report.typeset import PrintedTable, significant, write_table
from strauss_scr.studies.accuracy import evidence_rates, paired_tests
from strauss_scr.studies.paper import tables


def test_a_replicate_is_the_same_in_any_shard(scenarios, run, replicates):
    whole = replicates[(replicates.scenario == scenarios[1].name) & (replicates.replicate == 2)]
    pd.testing.assert_frame_equal(run(scenarios[1], range(2, 3)), whole.reset_index(drop=True))


def test_seed_name_and_number_each_change_a_replicate(scenarios, run, replicates):
    others = [run(scenarios[0], range(1), seed=2), run(replace(scenarios[0], name="x"), range(1))]
    assert pd.concat([replicates, *others]).n_mean.is_unique


def test_both_models_see_the_same_data_and_find_the_population(replicates):
    assert (replicates.groupby(["scenario", "replicate"]).captures.nunique() == 1).all()
    assert (abs(replicates.n_mean - 150) < 4 * replicates.n_sd).all()
    assert np.allclose(replicates.density_mean / replicates.true_density, replicates.n_mean / 150)
    assert (replicates.bayes_factor.notna() == (replicates.model == "strauss")).all()


@pytest.fixture
def by_hand():
    """Four data sets of 100 animals. Strauss errs by -2, 0, 4 and 6; independence by 10 more."""
    strauss = pd.DataFrame(
        {
            "replicate": range(4),
            "n_mean": [98, 100, 104, 106],
            "n_q05": [95, 97, 100, 101],
            "n_q95": [100, 104, 108, 111],
            "bayes_factor": [0.5, 3.0, 4.0, 20.0],
        }
    ).assign(
        scenario="s", model="strauss", true_a=1.0, true_n=100, n_sd=3, a_mean=1, converged=True
    )
    other = strauss.assign(model="independence", n_mean=strauss.n_mean + 10, bayes_factor=np.nan)
    return pd.concat([other, strauss], ignore_index=True)


def test_table1_equals_a_hand_calculation(by_hand):
    row = tables.table1(by_hand).numbers.iloc[0]
    assert (row.model, row.a, row.mse, row.posterior_mse) == ("strauss", 1, 14, 23)
    assert (row.bias, row.width90, row.cover90) == (2, 7.5, 0.75)  # a limit on the truth covers it
    assert row.bias_se == pytest.approx(np.sqrt(40 / 3 / 4))


def test_bayes_factors_are_counted_against_each_threshold(by_hand):
    row = evidence_rates(by_hand, ["true_a"]).iloc[0]
    assert (row.above_3, row.above_10, row.median_bayes_factor, row.replicates) == (
        0.5,
        0.25,
        3.5,
        4,
    )


def test_the_wilcoxon_test_pairs_by_replicate_and_not_by_row(by_hand):
    tests = paired_tests(by_hand.iloc[[3, 2, 1, 0, 4, 5, 6, 7]])
    assert tests.difference.tolist() == [-140, -140]
    assert tests.difference_se[0] == pytest.approx(np.std([60, 100, 180, 220], ddof=1) / 2)
    assert tests.p_value.tolist() == [2 / 2**4] * 2  # all four differences have one sign


def test_fits_that_did_not_converge_are_owned_up_to(by_hand):
    assert "converge" not in tables.table1(by_hand).caption
    by_hand.loc[0, "converged"] = False
    assert "1 of the 8 fits did not converge" in tables.table1(by_hand).caption


def test_tables_do_not_depend_on_the_order_of_rows(replicates, tmp_path):
    tables.write_simulation_tables(replicates, tmp_path / "one")
    tables.write_simulation_tables(replicates[::-1], tmp_path / "other")
    written = list((tmp_path / "one").iterdir())
    assert len(written) == 9
    for path in written:
        assert path.read_bytes() == (tmp_path / "other" / path.name).read_bytes()


def test_markup_in_a_table_stays_text(tmp_path):
    text = pd.DataFrame({"a|b": ["<i>_x"], "90%": ["-1 & $"]})
    write_table(PrintedTable(text, text, "50% off"), tmp_path / "t")
    assert r"| \<i>\_x | -1 & $ |" in (tmp_path / "t.md").read_text()
    latex = (tmp_path / "t.tex").read_text()
    assert r"$<$i$>$\_x & $-$1 \& \$ \\" in latex
    assert r"\caption{50\% off}" in latex


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (0.02236, "0.0224"),
        (9.996, "10.0"),
        (-1.5, "-1.50"),
        (12345.6, "12,346"),
        (3e-9, "3e-09"),
    ],
)
def test_significant_digits(value, text):
    assert significant(value) == text

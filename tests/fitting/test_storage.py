"""Constants and posteriors come back whole, or are rebuilt or refused."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely

from report.surveys import DOMAIN, PRIORS, fitted, simulated
from strauss_scr import Fit, InputError
from strauss_scr.sampler.draws import result
from strauss_scr.strauss.constants import cache, table
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.constants.table import Constants

SMALL = replace(PRIORS, max_population=8, ranges=(4.0,))


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """An empty folder for constants, which are made rough. Compiled kernels stay where they are."""
    monkeypatch.setattr(cache, "cache_folder", lambda _: tmp_path)
    monkeypatch.setattr(Grid, "for_priors", lambda p: Grid(p.ranges, (2, p.max_population)))
    return tmp_path


def test_constants_are_reused_wherever_the_domain_lies(own_cache, monkeypatch):
    built = cache.constants_for(DOMAIN, SMALL)
    monkeypatch.delattr(cache, "build_constants")
    moved = shapely.transform(DOMAIN, lambda xy: xy + 2_000_000)
    np.testing.assert_array_equal(cache.constants_for(moved, SMALL).series, built.series)


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-100])


def swap_for_another_domains(path):
    cache.constants_for(shapely.box(0, 0, 20, 20), SMALL).save(path)


def swap_for_another_grids(path):
    cache.constants_for(DOMAIN, replace(SMALL, ranges=(5.0,))).save(path)


def stamp_with_another_format(path):
    constants = Constants.load(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "FORMAT_VERSION", 99)
        replace(constants, series=2 * constants.series).save(path)


@pytest.mark.parametrize(
    "spoil",
    [
        flip_a_byte,
        cut_short,
        swap_for_another_domains,
        swap_for_another_grids,
        stamp_with_another_format,
    ],
)
def test_a_spoilt_table_in_the_cache_is_rebuilt(own_cache, spoil):
    built = cache.constants_for(DOMAIN, SMALL)
    (path,) = own_cache.glob("*.npz")
    spoil(path)
    np.testing.assert_array_equal(cache.constants_for(DOMAIN, SMALL).series, built.series)
    np.testing.assert_array_equal(Constants.load(path).series, built.series)


def test_a_table_for_something_else_is_refused(own_cache):
    with pytest.raises(InputError, match="built for another grid of b"):
        fitted(simulated(), "strauss", constants=cache.constants_for(DOMAIN, SMALL))


def test_two_processes_that_share_a_cache_leave_one_sound_table(tmp_path):
    script = f"""
import pathlib, shapely
from strauss_scr.strauss.constants import cache
from strauss_scr.model.priors import *
cache.cache_folder = lambda _: pathlib.Path({str(tmp_path)!r})
print(float(cache.constants_for(shapely.box(0, 0, 50, 50), {SMALL!r}, cores=1).series.sum()))
"""
    fits = [subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) for _ in "ab"]
    sums = [float(process.communicate(timeout=600)[0]) for process in fits]
    (path,) = tmp_path.glob("*.npz")
    assert sums == [Constants.load(path).series.sum()] * 2


def test_a_posterior_comes_back_whole(tmp_path):
    saved = fitted(simulated(), "strauss")
    assert 0.3 < saved.acceptance["centres: walk"] < 0.5  # it is tuned to 0.4
    assert {"births and deaths", "detection"} <= saved.acceptance.keys()
    saved.save(tmp_path / "posterior.nc")
    for name, value in vars(Fit.load(tmp_path / "posterior.nc")).items():
        original = getattr(saved, name)
        assert value.identical(original) if hasattr(value, "identical") else value == original


def test_a_posterior_that_is_cut_short_or_of_a_later_format_is_refused(tmp_path, monkeypatch):
    saved = fitted(simulated())
    saved.save(tmp_path / "short.nc")
    cut_short(tmp_path / "short.nc")
    with monkeypatch.context() as patch:
        patch.setattr(result, "FORMAT_VERSION", 99)
        saved.save(tmp_path / "later.nc")
    for name in ("short.nc", "later.nc"):
        with pytest.raises(InputError, match=f"{name}: not a usable posterior"):
            Fit.load(tmp_path / name)

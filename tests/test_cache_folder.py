"""A cache that cannot be used costs only time."""

import pytest
import shapely

import strauss_scr as scr
from strauss_scr import caches
from strauss_scr.sampler.checkpoint import discard
from strauss_scr.strauss.constants.cache import constants_for


def refuse(*words, **options):
    raise OSError(30, "Read-only file system")


def test_a_warm_cache_is_read_though_nothing_can_be_written(tmp_path, monkeypatch):
    monkeypatch.setenv("STRAUSS_SCR_CACHE", str(tmp_path))
    caches.store(caches.cache_folder("kernels", "one"), b"code")
    for method in ("mkdir", "touch", "write_bytes"):
        monkeypatch.setattr(type(tmp_path), method, refuse)
    caches.store(caches.cache_folder("kernels", "two"), b"more")
    assert caches.recall(caches.cache_folder("kernels", "one")) == b"code"
    assert caches.recall(caches.cache_folder("kernels", "two")) is None


def test_constants_and_checkpoints_need_no_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("STRAUSS_SCR_CACHE", str(tmp_path / "file"))
    priors = scr.Priors(12, (1.0,), scr.LogNormal(0, 1), scr.LogNormal(0, 1))
    assert constants_for(shapely.box(0, 0, 9, 9), priors).series.any()
    discard([])


@pytest.mark.parametrize("kept", [0, 34, -1])
def test_a_file_that_was_cut_short_is_not_recalled(tmp_path, kept):
    caches.store(path := tmp_path / "kernel", b"machine code")
    path.write_bytes(path.read_bytes()[:kept])
    assert caches.recall(path) is None

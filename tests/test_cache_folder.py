"""A cache that cannot be used costs only time."""

import os
import subprocess
import sys

import pytest
import shapely

import strauss_scr as scr
from strauss_scr import caches
from strauss_scr.sampler.checkpoint import discard
from strauss_scr.strauss.constants.cache import constants_for

PAGE = "from strauss_scr.report.html import _environment as e; e.get_template('parts.html')"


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


@pytest.mark.parametrize("kept", [0, 40, -9])
def test_a_damaged_page_is_compiled_again(tmp_path, kept):
    environment = os.environ | {"STRAUSS_SCR_CACHE": str(tmp_path)}
    subprocess.run([sys.executable, "-c", PAGE], env=environment, check=True)
    (path,) = (path for path in tmp_path.rglob("*") if path.is_file())
    path.write_bytes(path.read_bytes()[:kept])
    subprocess.run([sys.executable, "-c", PAGE], env=environment, check=True)
    assert caches.recall(path)

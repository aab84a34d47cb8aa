"""What a result was made from: settings, seeds, versions and the hashes of its inputs."""

import hashlib
import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import strauss_scr

# Those whose version can change a number or a stored file.
PACKAGES = (
    "arviz-stats",
    "h5netcdf",
    "llvmlite",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "scipy",
    "shapely",
    "xarray",
)


def describe(settings: dict[str, Any], inputs: Iterable[str | Path]) -> dict[str, Any]:
    """A JSON-ready record of a result that `settings`, seeds included, made from `inputs`."""
    return {"config": settings, "versions": versions(), "inputs": file_hashes(inputs)}


def versions() -> dict[str, str]:
    ours = {"strauss-scr": strauss_scr.__version__, "python": platform.python_version()}
    return ours | {package: metadata.version(package) for package in PACKAGES}


def file_hashes(paths: Iterable[str | Path]) -> dict[str, str]:
    """The SHA-256 of each file, by its path. A folder stands for the files directly within it."""
    hashes = {}
    for path in (file for given in paths for file in _files_at(given)):
        with Path(path).open("rb") as file:
            hashes[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
    return hashes


def _files_at(path: str | Path) -> list[str | Path]:
    if not Path(path).is_dir():
        return [path]
    # Not its subfolders, which may hold a camera survey's images, or the results.
    return sorted(file for file in Path(path).glob("[!.]*") if file.is_file())

"""Getting the vole data, which are other people's work and so are not shipped."""

import hashlib
import os
import time
from collections.abc import Iterable
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from strauss_scr.errors import InputError
from strauss_scr.files import atomic

FILE_NAME = "ErgonAndGardner2013.rdat"
SHA256 = "21d405bd70ba442a593d0c53b6aec828e433489273ddc0902d5e739351f42492"
VOLES_URL = (
    "https://raw.githubusercontent.com/MurrayEfford/openCR/"
    f"85d8c49c6d9f3b9edf18314b680ce20438cbda59/inst/extdata/{FILE_NAME}"
)
SIZE_LIMIT = 1_000_000  # bytes; the file has 24,000
ADVICE = (
    f"Table 2 and Figure 3 are missing until the vole data are supplied. Get {FILE_NAME} from "
    f"Dryad (doi:10.5061/dryad.r17n5) or from {VOLES_URL} and put it in data/raw/, or set "
    f"STRAUSS_SCR_DATA to a folder that holds voles/{FILE_NAME}. Then run the same command again."
)


class VolesUnavailable(InputError):
    """The file is neither here nor to be had. The message gives the cause, then ADVICE."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause} {ADVICE}")
        self.cause = cause


def local_voles(folders: Iterable[str | Path]) -> Path | None:
    """The first true copy in `folders` or in STRAUSS_SCR_DATA."""
    return next((path for path in _copies(folders) if _is_true(path.read_bytes())), None)


def find_voles(
    folders: Iterable[str | Path],
    download_to: str | Path,
    *,
    url: str | None = VOLES_URL,
    timeout: float = 20.0,
) -> Path:
    """A true copy of the file: a local one, else one fetched into the folder `download_to`."""
    folders = [*folders, download_to]
    if found := local_voles(folders):
        return found
    causes = [
        f"{path} is not the published file: its SHA-256 differs." for path in _copies(folders)
    ]
    try:
        content = _download(url, timeout)
    except (OSError, HTTPException, ValueError) as error:
        causes.append(f"The vole data could not be downloaded: {error}.")
        raise VolesUnavailable(" ".join(causes)) from error
    target = Path(download_to, FILE_NAME)
    with atomic(target) as scratch:
        scratch.write_bytes(content)
    return target


def _copies(folders: Iterable[str | Path]) -> list[Path]:
    places = filter(None, [*folders, os.environ.get("STRAUSS_SCR_DATA")])
    paths = (Path(place, within, FILE_NAME) for place in places for within in ("voles", ""))
    return [path for path in dict.fromkeys(paths) if path.is_file()]


def _is_true(content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256


def _download(url: str | None, timeout: float) -> bytes:
    if url is None:
        raise ValueError("downloading is turned off")
    # urlopen's time-out is per read, so a server that trickles needs a deadline as well.
    deadline = time.monotonic() + timeout
    content = b""
    with urlopen(url, timeout=timeout) as response:
        while len(content) < SIZE_LIMIT and (block := response.read1()):
            content += block
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
        promised = int(response.headers.get("Content-Length", 0))
    if len(content) < min(promised, SIZE_LIMIT):
        raise ValueError(f"it was cut short at {len(content):,} of {promised:,} bytes")
    if not _is_true(content):
        raise ValueError("what came has the wrong SHA-256")
    return content

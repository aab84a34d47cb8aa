"""Getting the vole data before a run is planned, since the plan depends on having them."""

import sys
from pathlib import Path
from typing import Any

from strauss_scr.studies.paper.download import VOLES_URL, VolesUnavailable, find_voles


def vole_folders(root: Path) -> list[str]:
    """List where they may be, from the working folder. A download goes to the first."""
    return ["data/raw", str(root / "data" / "raw"), "results/data"]


def seek_voles(root: Path, folder: Path, config: dict[str, Any]) -> None:
    """Download them if they are not here, or else say why not. The run goes on in any case."""
    folders, settings = [folder / own for own in vole_folders(root)], config.get("voles")
    # A faulty setting is left for the workflow to refuse.
    url = settings.get("url", VOLES_URL) if isinstance(settings, dict) else VOLES_URL
    try:
        find_voles(folders, folders[0], url=url and str(url))
    except VolesUnavailable as error:
        print(error.cause, file=sys.stderr)

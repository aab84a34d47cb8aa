"""Where the workflow, its configs and its profiles are, in a checkout or an installed package."""

from pathlib import Path
from typing import Any


def workflow_root() -> Path:
    """The folder with workflow/, scripts/ and config/: inside a wheel, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "shipped" if (package / "shipped").is_dir() else package.parents[1]


def profile(name: str) -> dict[str, Any]:
    """The settings, for profiles/ in a checkout: a symbolic link would fail on Windows."""
    import yte

    path = workflow_root() / "workflow/profiles" / name / "config.yaml"
    with path.open(encoding="utf-8") as file:
        return yte.process_yaml(file, require_use_yte=True)

"""Self-contained HTML pages. Everything that a template is given is escaped."""

import base64
import re
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from strauss_scr import __version__
from strauss_scr.files import atomic
from strauss_scr.report.labels import MODEL_NAMES, PARAMETER_NAMES
from strauss_scr.report.typeset import significant, with_interval


def _flags(text: str) -> Markup:
    """Set command-line flags as code, which does not break across lines."""
    return Markup(re.sub(r"--[a-z][a-z-]*", r"<code>\g<0></code>", str(escape(text))))


def _probability(value: float) -> str:
    """Write a share of the draws, which cannot show that something is certain."""
    return "over 99%" if value > 0.99 else "under 1%" if value < 0.01 else f"{value:.0%}"


_environment = jinja2.Environment(
    loader=jinja2.PackageLoader("strauss_scr.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.globals.update(version=__version__, models=MODEL_NAMES, parameters=PARAMETER_NAMES)
_environment.filters.update(significant=significant, flags=_flags, percent="{:.0%}".format)
_environment.filters.update(probability=_probability)
_environment.filters.update(parameter_name=PARAMETER_NAMES.__getitem__, with_interval=with_interval)


def write_page(template: str, path: str | Path, **values: Any) -> None:
    """Fill a template from templates/ and write it to `path`."""
    page = _environment.get_template(template).render(values)
    with atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def inline_png(content: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(content).decode()

"""Ways to spend less time in libraries, for a process that runs one command and nothing else.

None of them changes a result. Each does nothing if its library no longer works that way.
"""

import atexit
import gc
import importlib.util
import os
import sys
from collections.abc import Callable
from typing import IO, Any

_alone = False


def claim_process() -> None:
    global _alone
    _alone = True
    # The matrices are tiny, and the library's idle threads would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage: hunt it seldom, and not at all on leaving.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)


def load_matplotlib() -> None:
    """Leave out what a report never uses, which is a tenth of a small fit's time."""
    if not _alone or "matplotlib" in sys.modules:
        return
    _load_on_first_use("fontTools.subset")  # only a font that is embedded needs it
    from matplotlib import artist

    # Each class would write its own help as it is defined.
    artist.kwdoc = lambda artist: ""
    artist.Artist._update_set_signature_and_docstring = lambda: None  # type: ignore[attr-defined]
    from matplotlib.backends import backend_pdf

    if read_metrics := vars(backend_pdf).get("AFM"):
        vars(backend_pdf)["AFM"] = _once_a_file(read_metrics)


def _load_on_first_use(name: str) -> None:
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, own = name.rpartition(".")
        setattr(sys.modules[package], own, module)


def _once_a_file(read: Callable[[IO], Any]) -> Callable[[IO], Any]:
    known: dict[str, Any] = {}
    return lambda file: known.get(file.name) or known.setdefault(file.name, read(file))

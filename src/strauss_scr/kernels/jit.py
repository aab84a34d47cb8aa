"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import extending

from strauss_scr.files import cache_folder

# Without Numba's runtime (_nrt) a named tuple of arrays is passed without reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def _cache_key() -> str:
    """Numba misses edits to a callee in another file, and the nodes of a cluster differ."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    cpu = (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    chosen = [getattr(numba.config, name) for name in ("CPU_NAME", "CPU_FEATURES")]
    digest.update(repr((cpu, chosen, numba.__version__)).encode())
    return digest.hexdigest()[:16]


VERSION = _cache_key()
_CACHE = str(cache_folder("kernels", VERSION))


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_folder


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation by the LLVM code it emits. Callers leave out its first argument."""
    return extending.intrinsic(function)


def step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call."""
    return numba.njit(**_INNER)(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into each kernel that calls it."""
    return numba.njit(forceinline=True, **_INNER)(function)


def by_type(default: Callable[..., Any]) -> Any:
    """A step that has another body, given to `.register(cls)`, for a first argument of that class.

    The choice is made while compiling, so a model pays nothing for the others' code.
    """
    bodies: dict[type, Callable[..., Any]] = {}

    def name(*arguments: Any) -> None:
        raise TypeError(f"Only kernels can call {default.__name__}.")

    @extending.overload(name, jit_options=_INNER, strict=False)  # type: ignore[arg-type]
    def choose(*types: Any) -> Callable[..., Any]:
        return bodies.get(getattr(types[0], "instance_class", type(None)), default)

    vars(name)["register"] = lambda cls: lambda body: bodies.setdefault(cls, body)
    return name

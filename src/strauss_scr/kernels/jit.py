"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import extending

from strauss_scr.files import cache_folder

# Without Numba's runtime (_nrt), arrays are passed without reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_OUTER: dict[str, Any] = _OPTIONS | {"no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OUTER | {"no_cpython_wrapper": True}


def _cache_key() -> str:
    """Hash every kernel's source and the processor, since Numba's own key misses both."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    cpu = (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    chosen = [getattr(numba.config, name) for name in ("CPU_NAME", "CPU_FEATURES")]
    digest.update(repr((cpu, chosen, numba.__version__)).encode())
    return digest.hexdigest()[:16]


VERSION = _cache_key()
_CACHE = str(cache_folder("kernels", VERSION))


@contextmanager
def _our_cache() -> Iterator[None]:
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        yield
    finally:
        config.CACHE_DIR = users_folder


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    with _our_cache():
        return numba.njit(cache=True, nogil=True, **_OUTER)(function)


def c_function(function: Callable[..., Any], name: str, signature: Any) -> Any:
    """Compile a function that is called by its address. It is cached on disk under `name`."""
    # One signature to a cache file: Numba takes no lock, and two processes could swap entries.
    copy = FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ = name
    with _our_cache():
        return numba.cfunc(signature, cache=True, **_OPTIONS)(copy)


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation by the LLVM code it emits. Callers leave out its first argument."""
    return extending.intrinsic(function)


def step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call."""
    return numba.njit(**_INNER)(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into each kernel that calls it."""
    return numba.njit(forceinline=True, **_INNER)(function)

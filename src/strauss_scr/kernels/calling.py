"""Calls between Python and compiled code, by Numba's convention, so that errors pass through.

A function takes a place for its result, a place for an error, and then its own arguments.
"""

import ctypes
import pickle
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

_FAILED_IN_PYTHON = -1  # a status. Those above 0 are a kernel's own errors
_callbacks = threading.local()  # holds a callback's error until the kernel has returned


class _Error(ctypes.Structure):
    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def _c_type(kind: Any) -> Any:
    return ctypes.c_double if kind is np.float64 else ctypes.c_int64


@cache
def _prototype(*kinds: Any) -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *map(_c_type, kinds))


def call(address: int, kinds: Sequence[Any], arguments: Sequence[Any]) -> Any:
    """Call machine code. `kinds` are those of its arguments, and then of its result."""
    result, raised = _c_type(kinds[-1])(), ctypes.POINTER(_Error)()
    function = _prototype(*kinds[:-1])(address)
    status = function(ctypes.byref(result), ctypes.byref(raised), *arguments)
    if status == _FAILED_IN_PYTHON:
        raise _callbacks.error
    if status > 0:
        kind, details, place = pickle.loads(ctypes.string_at(raised[0].pickled, raised[0].size))
        error = kind(*details or ())
        if place:
            error.add_note("It was raised by the kernel {} in {}, line {}.".format(*place))
        error.add_note("Run again with NUMBA_DISABLE_JIT=1 for the kernels' traceback.")
        raise error
    return None if kinds[-1] is None else result.value


def callback(function: Callable[[int], None]) -> Any:
    """Let a kernel call a function of one address. Keep the result for as long as it may."""

    def called(_result: int, _error: int, address: int) -> int:
        try:
            function(address)
        except BaseException as error:
            _callbacks.error = error
            return _FAILED_IN_PYTHON
        return 0

    return _prototype(np.int64)(called)

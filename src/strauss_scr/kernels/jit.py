"""Marking the functions that kernels call. Numba is imported only if one must be compiled."""

import os
from collections.abc import Callable
from importlib import import_module
from typing import Any

INTERPRETED = bool(int(os.environ.get("NUMBA_DISABLE_JIT") or 0))  # so kernels are plain Python


def compiler() -> Any:
    return import_module("strauss_scr.kernels.compiler")


class Operation:
    """A function that only compiled code can call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.__doc__ = function, function.__doc__

    @property
    def _numba_type_(self) -> Any:
        return compiler().type_of(self)

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"Only a kernel can call {self.function.__qualname__}.")


class Kernel(Operation):
    """One that is compiled from its Python source."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        super().__init__(function)
        self.inline = inline


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function for which `compiler/` has LLVM code, under the same name."""
    return function if INTERPRETED else Operation(function)


def step(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that kernels call."""
    return function if INTERPRETED else Kernel(function, inline=False)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small function into each kernel that calls it."""
    return function if INTERPRETED else Kernel(function, inline=True)

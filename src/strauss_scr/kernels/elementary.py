"""Elementary functions of vectors, from polynomials.

exp(x) has a relative error below 4e-7 + 1e-7 |x|, and stops falling at 2^-100;
log(x) has an absolute error below 2e-7 (1 + |log x|).
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.simd import (
    WIDTH,
    Vector,
    exponent,
    fma,
    gather,
    ldexp,
    load,
    rint,
    shuffle,
    splat,
    where,
)
from strauss_scr.kernels.structs import Floats

LOG2_E = math.log2(math.e)


def interpolant(function: Callable, degree: int, low: float, high: float) -> Callable:
    """Compile the Chebyshev interpolant of `function`, which is close to the best polynomial."""
    series = Chebyshev.interpolate(function, degree, domain=(low, high))
    terms = series.convert(kind=Polynomial).coef[::-1].astype(np.float32)

    @inline
    def horner(x: Vector) -> Vector:
        # Two terms at a time, which halves the chain of steps that wait for one another.
        value, square = fma(x, terms[0], terms[1]) if degree % 2 else splat(terms[0]), x * x
        for k in range(1 + degree % 2, degree, 2):
            value = fma(value, square, fma(x, terms[k], terms[k + 1]))
        return value

    return horner


_power_of_two = interpolant(np.exp2, 5, -0.5, 0.5)
_log1p_over_x = interpolant(lambda x: np.log1p(x) / x, 8, np.sqrt(0.5) - 1, np.sqrt(2) - 1)


@inline
def exp2(x: Vector) -> Vector:
    """2^x, for x below 127."""
    return exp2_from(x, -100.0)


@inline
def exp2_from(x: Vector, least_power: float) -> Vector:
    """2^x, or 2^least_power if that is more."""
    x = where(x > least_power, x, least_power)
    whole = rint(x)
    return ldexp(_power_of_two(x - whole), whole)


@inline
def exp(x: Vector) -> Vector:
    return exp2(where(x < 80.0, x, 80.0) * LOG2_E)


@inline
def log(x: Vector) -> Vector:
    power = exponent(x * np.sqrt(2.0))
    rest = ldexp(x, 0.0 - power) - 1.0
    return fma(rest, _log1p_over_x(rest), power * np.log(2.0))


@inline
def log_add(x: Vector, y: Vector) -> Vector:
    """log(exp(x) + exp(y))."""
    high = greatest(x, y)
    return high + log(exp(least(x, y) - high) + 1.0)


@inline
def log_saturation(x: Vector) -> Vector:
    """log((1 - exp(-x)) / x): how far the chance of an event falls short of its hazard x."""
    return where(x < 0.2, x * fma(x, 1 / 24, -0.5), log((1.0 - exp(0.0 - x)) / x))


@inline
def squared_distance(x: Vector, y: Vector, other_x: Vector, other_y: Vector) -> Vector:
    """The squared distance, rounded alike for vectors and single numbers so that all agree."""
    across, up = x - other_x, y - other_y
    return fma(across, across, up * up)


@inline
def least(x: Vector, y: Vector) -> Vector:
    return where(x < y, x, y)


@inline
def greatest(x: Vector, y: Vector) -> Vector:
    return where(x > y, x, y)


@inline
def lookup(table: Floats, index: Vector) -> Vector:
    """table[index], for a table that is padded to whole blocks."""
    if len(table) > 4 * WIDTH:
        return gather(table, index)
    if len(table) == WIDTH:
        return shuffle(load(table, 0), index)
    place = fma(rint(fma(index, 1 / WIDTH, 0.5 / WIDTH - 0.5)), -WIDTH, index)
    found = shuffle(load(table, 0), place)
    for first in range(WIDTH, len(table), WIDTH):
        found = where(index < first, found, shuffle(load(table, first), place))
    return found

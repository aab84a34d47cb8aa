"""Random numbers from SplitMix64 (Steele, Lea and Flood 2014).

It scrambles a counter, so eight outputs can be made at once. A stream is its one-element counter.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import interpolant, log
from strauss_scr.kernels.jit import inline, intrinsic, step
from strauss_scr.kernels.simd import WIDTH, Vector, fma, splat, sqrt
from strauss_scr.kernels.structs import ArrayOf

Stream = Annotated[NDArray[np.uint64], ArrayOf(np.uint64, 1)]
STRIDE = 0x9E3779B97F4A7C15
ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))  # a shift, and a factor


def new_stream(seed: int) -> Stream:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


def _next_words(stream: Stream, count: int) -> NDArray[np.uint64]:
    words = stream + np.arange(1, count + 1, dtype=np.uint64) * STRIDE
    stream[0] = words[-1]
    for shift, factor in ROUNDS:
        words = (words ^ words >> shift) * factor
    return words


@intrinsic
def uniform(stream: Stream) -> float:
    """One number in (0, 1), with 52 random bits."""
    return ((_next_words(stream, 1)[0] >> 12) + 0.5) * 2.0**-52


@intrinsic
def uniforms(stream: Stream) -> Vector:
    """A vector in (0, 1), with 23 random bits each."""
    return (splat(0.5) + (_next_words(stream, WIDTH // 2).view(np.uint32) >> 9)) * 2.0**-23


@inline
def integer(stream: Stream, start: int, stop: int) -> int:
    return start + int(uniform(stream) * (stop - start))


@step
def normal(stream: Stream) -> float:
    return np.sqrt(-2 * np.log(uniform(stream))) * math.cos(2 * math.pi * uniform(stream))


_cosine_of_root = interpolant(lambda x: np.cos(np.pi * np.sqrt(x)), 5, 0, 0.25)
_sinc_of_root = interpolant(lambda x: np.pi * np.sinc(np.sqrt(x)), 5, 0, 0.25)


@inline
def normal_pairs(stream: Stream) -> tuple[Vector, Vector]:
    """Two vectors of standard normals, by Box-Muller with the angle built from its half."""
    radius = sqrt(log(uniforms(stream)) * -2.0)
    turn = uniforms(stream) - 0.5
    sine, cosine = turn * _sinc_of_root(turn * turn), _cosine_of_root(turn * turn)
    return radius * fma(sine * sine, -2.0, 1.0), radius * sine * cosine * 2.0


@step
def gamma(stream: Stream, shape: float) -> float:
    """Draw from a gamma distribution (Marsaglia and Tsang 2000)."""
    d, shrink = shape - 1 / 3, 1.0
    if shape < 1:
        d, shrink = d + 1, uniform(stream) ** (1 / shape)
    while True:
        z = normal(stream)
        v = (1 + z / np.sqrt(9 * d)) ** 3
        if v > 0 and np.log(uniform(stream)) < z * z / 2 + d * (1 - v + np.log(v)):
            return d * v * shrink


@step
def poisson(stream: Stream, mean: float) -> int:
    """Count the events before that time, a stretch at a time so that no product is too small."""
    count = 0
    while mean > 0:
        limit, product = np.exp(-min(mean, 500)), uniform(stream)
        while product > limit:
            count, product = count + 1, product * uniform(stream)
        mean -= 500
    return count


@step
def beta(stream: Stream, successes: float, failures: float) -> float:
    x = gamma(stream, successes)
    return x / (x + gamma(stream, failures))

"""Random numbers from SplitMix64 (Steele, Lea and Flood 2014).

It scrambles a counter, so eight outputs can be made at once. A stream is its one-element counter.
"""

import math
from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba import types
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import interpolant, log
from strauss_scr.kernels.jit import inline, intrinsic, step
from strauss_scr.kernels.simd import FLOATS, INTEGERS, WIDTH, Vector, broadcast, fma, sqrt, vector

Stream = Annotated[NDArray[np.uint64], types.uint64[::1]]
_STRIDE = 0x9E3779B97F4A7C15
_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))


def new_stream(seed: int) -> Stream:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


def _next_words(context: Any, builder: Any, signature: Any, values: Any, count: int) -> Any:
    """Emit the stream's next `count` 64-bit outputs."""
    word = ir.IntType(64)
    words = ir.VectorType(word, count)
    offsets = [k * _STRIDE % 2**64 for k in range(1, count + 1)]
    address = context.make_array(signature.args[0])(context, builder, values[0]).data
    counter = builder.load(address, typ=word)
    builder.store(builder.add(counter, word(offsets[-1])), address)
    z = builder.add(broadcast(builder, counter, count), words(offsets))
    for shift, factor in _ROUNDS:
        mixed = builder.xor(z, builder.lshr(z, words([shift] * count)))
        z = builder.mul(mixed, words([factor] * count))
    return z


@intrinsic
def uniform(_: Any, stream: Any) -> Any:
    """One number in (0, 1), with 52 random bits."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, double = ir.IntType(64), ir.DoubleType()
        bits = builder.bitcast(_next_words(context, builder, signature, values, 1), word)
        whole = builder.sitofp(builder.lshr(bits, word(12)), double)
        return builder.fmul(builder.fadd(whole, double(0.5)), double(2.0**-52))

    return types.float64(stream), lower


@intrinsic
def uniforms(_: Any, stream: Any) -> Any:
    """A vector in (0, 1), with 23 random bits each."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = _next_words(context, builder, signature, values, WIDTH // 2)
        bits = builder.lshr(builder.bitcast(words, INTEGERS), INTEGERS([9] * WIDTH))
        centred = builder.fadd(builder.sitofp(bits, FLOATS), FLOATS([0.5] * WIDTH))
        return builder.fmul(centred, FLOATS([2.0**-23] * WIDTH))

    return vector(stream), lower


@inline
def integer(stream: Stream, start: int, stop: int) -> int:
    return start + int(uniform(stream) * (stop - start))


@step
def normal(stream: Stream) -> float:
    return math.sqrt(-2 * math.log(uniform(stream))) * math.cos(2 * math.pi * uniform(stream))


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
        v = (1 + z / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(uniform(stream)) < z * z / 2 + d * (1 - v + math.log(v)):
            return d * v * shrink


@step
def beta(stream: Stream, successes: float, failures: float) -> float:
    x = gamma(stream, successes)
    return x / (x + gamma(stream, failures))

"""The LLVM code for SplitMix64, the generator of `random.py`."""

from typing import Any

from llvmlite import ir
from numba import types

from strauss_scr.kernels.compiler.functions import operation
from strauss_scr.kernels.compiler.vectors import FLOATS, INTEGERS, broadcast, vector
from strauss_scr.kernels.random import ROUNDS, STRIDE
from strauss_scr.kernels.simd import WIDTH


def _next_words(context: Any, builder: Any, signature: Any, values: Any, count: int) -> Any:
    """Emit the stream's next `count` 64-bit outputs."""
    word = ir.IntType(64)
    words = ir.VectorType(word, count)
    offsets = [k * STRIDE % 2**64 for k in range(1, count + 1)]
    address = context.make_array(signature.args[0])(context, builder, values[0]).data
    counter = builder.load(address, typ=word)
    builder.store(builder.add(counter, word(offsets[-1])), address)
    z = builder.add(broadcast(builder, counter, count), words(offsets))
    for shift, factor in ROUNDS:
        mixed = builder.xor(z, builder.lshr(z, words([shift] * count)))
        z = builder.mul(mixed, words([factor] * count))
    return z


@operation
def uniform(_: Any, stream: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, double = ir.IntType(64), ir.DoubleType()
        bits = builder.bitcast(_next_words(context, builder, signature, values, 1), word)
        whole = builder.sitofp(builder.lshr(bits, word(12)), double)
        return builder.fmul(builder.fadd(whole, double(0.5)), double(2.0**-52))

    return types.float64(stream), lower


@operation
def uniforms(_: Any, stream: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = _next_words(context, builder, signature, values, WIDTH // 2)
        bits = builder.lshr(builder.bitcast(words, INTEGERS), INTEGERS([9] * WIDTH))
        centred = builder.fadd(builder.sitofp(bits, FLOATS), FLOATS([0.5] * WIDTH))
        return builder.fmul(centred, FLOATS([2.0**-23] * WIDTH))

    return vector(stream), lower

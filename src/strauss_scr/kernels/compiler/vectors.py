"""The LLVM code for a `Vector` and its operations, which `simd.py` describes."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, models, register_model, type_callable

from strauss_scr.kernels.compiler.functions import operation
from strauss_scr.kernels.simd import WIDTH

FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)


class _VectorType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


vector, mask = _VectorType("vector"), _VectorType("mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        bits = ir.VectorType(ir.IntType(1), WIDTH)
        super().__init__(manager, kind, FLOATS if kind == vector else bits)


def broadcast(builder: Any, value: Any, width: int = WIDTH) -> Any:
    empty = ir.VectorType(value.type, width)(ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), width)(None))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Adapt `emit(builder, *vectors)` to Numba, broadcasting any plain numbers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = [
            value
            if isinstance(kind, _VectorType)
            else broadcast(builder, context.cast(builder, value, kind, types.float32))
            for kind, value in zip(signature.args, values, strict=True)
        ]
        return emit(builder, *vectors)

    return lower


def _define_operator(symbol: Any, result: _VectorType, emit: Callable[..., Any]) -> None:
    type_callable(symbol)(lambda _: lambda x, y: result if vector in (x, y) else None)
    for operands in [
        (_VectorType, _VectorType),
        (_VectorType, types.Number),
        (types.Number, _VectorType),
    ]:
        lower_builtin(symbol, *operands)(_lowering(emit))


for _name, _emit in [
    ("add", ir.IRBuilder.fadd),
    ("sub", ir.IRBuilder.fsub),
    ("mul", ir.IRBuilder.fmul),
    ("truediv", ir.IRBuilder.fdiv),
]:
    _define_operator(getattr(operator, _name), vector, _emit)
    _define_operator(getattr(operator, "i" + _name), vector, _emit)
_define_operator(operator.lt, mask, lambda builder, x, y: builder.fcmp_ordered("<", x, y))
_define_operator(operator.gt, mask, lambda builder, x, y: builder.fcmp_ordered(">", x, y))


def _call(builder: Any, name: str, *values: Any, result: Any = None) -> Any:
    signature = ir.FunctionType(result or values[0].type, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    start = context.cast(builder, values[1], signature.args[1], types.intp)
    _element(context, builder, array, builder.add(start, start.type(WIDTH - 1)))  # for its check
    return builder.bitcast(_element(context, builder, array, start), FLOATS.as_pointer())


def _element(context: Any, builder: Any, array: Any, index: Any) -> Any:
    if context.enable_boundscheck:
        cgutils.do_boundscheck(
            context, builder, builder.sext(index, array.nitems.type), array.nitems
        )
    return builder.gep(array.data, [index])


def _is_floats(array: Any) -> bool:
    return (array.dtype, array.ndim, array.layout) == (types.float32, 1, "C")


@operation
def load(_: Any, array: Any, start: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=FLOATS)

    return (vector(array, start), lower) if _is_floats(array) else None


@operation
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # The fence stops LLVM from making a masked store, which AMD's AVX2 does slowly.
        whole = _call(builder, "llvm.arithmetic.fence.v16f32", values[2])
        builder.store(whole, _address(context, builder, signature, values), align=4)

    return (types.void(array, start, vector), lower) if _is_floats(array) else None


@operation
def gather(_: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own = context.make_array(array)(context, builder, values[0])
        return _each(builder, values[1], lambda k: builder.load(_element(context, builder, own, k)))

    return (vector(array, vector), lower) if _is_floats(array) else None


@operation
def shuffle(_: Any, x: Any, index: Any) -> Any:
    def emit(builder: Any, x: Any, index: Any) -> Any:
        return _each(builder, index, lambda k: builder.extract_element(x, k))

    return vector(x, index), _lowering(emit)


def _each(builder: Any, index: Any, fetch: Callable[[Any], Any]) -> Any:
    whole, found = builder.fptosi(index, INTEGERS), FLOATS(ir.Undefined)
    for k in map(ir.IntType(32), range(WIDTH)):
        found = builder.insert_element(found, fetch(builder.extract_element(whole, k)), k)
    return found


@operation
def splat(_: Any, number: Any) -> Any:
    return vector(number), _lowering(lambda builder, x: x)


@operation
def positions(_: Any) -> Any:
    return vector(), _lowering(lambda builder: FLOATS(list(map(float, range(WIDTH)))))


@operation
def where(_: Any, condition: Any, x: Any, y: Any) -> Any:
    return vector(mask, x, y), _lowering(ir.IRBuilder.select)


@operation
def fma(_: Any, x: Any, y: Any, z: Any) -> Any:
    if vector in (x, y, z):
        return vector(x, y, z), _lowering(lambda b, *v: _call(b, "llvm.fmuladd.v16f32", *v))
    single = types.float32
    return single(single, single, single), lambda c, b, s, v: _call(b, "llvm.fmuladd.f32", *v)


@operation
def sqrt(_: Any, x: Any) -> Any:
    return vector(x), _lowering(lambda builder, x: _call(builder, "llvm.sqrt.v16f32", x))


@operation
def rint(_: Any, x: Any) -> Any:
    return vector(x), _lowering(lambda builder, x: _call(builder, "llvm.rint.v16f32", x))


@operation
def ldexp(_: Any, x: Any, power: Any) -> Any:
    def emit(builder: Any, x: Any, power: Any) -> Any:
        shift = builder.shl(builder.fptosi(power, INTEGERS), INTEGERS([23] * WIDTH))
        return builder.bitcast(builder.add(builder.bitcast(x, INTEGERS), shift), FLOATS)

    return vector(x, power), _lowering(emit)


@operation
def exponent(_: Any, x: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        biased = builder.lshr(builder.bitcast(x, INTEGERS), INTEGERS([23] * WIDTH))
        return builder.sitofp(builder.sub(biased, INTEGERS([127] * WIDTH)), FLOATS)

    return vector(x), _lowering(emit)


@operation
def next_up(_: Any, x: Any, condition: Any) -> Any:
    def emit(builder: Any, x: Any, condition: Any) -> Any:
        raised = builder.sub(builder.bitcast(x, INTEGERS), builder.sext(condition, INTEGERS))
        return builder.bitcast(raised, FLOATS)

    return vector(x, mask), _lowering(emit)


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    """Combine a vector's elements by halves."""

    def emit(builder: Any, x: Any) -> Any:
        while (half := x.type.count // 2) > 0:
            order = ir.VectorType(ir.IntType(32), half)
            low, high = (order(list(range(start, start + half))) for start in (0, half))
            x = combine(builder, *(builder.shuffle_vector(x, x, part) for part in (low, high)))
        return builder.extract_element(x, ir.IntType(32)(0))

    return _lowering(emit)


@operation
def total(_: Any, x: Any) -> Any:
    return types.float32(x), _reduction(ir.IRBuilder.fadd)


@operation
def smallest(_: Any, x: Any) -> Any:
    return types.float32(x), _reduction(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))


@operation
def count(_: Any, condition: Any) -> Any:
    return types.int64(mask), _lowering(_count)


@operation
def bits(_: Any, condition: Any) -> Any:
    return types.int64(mask), _lowering(_bits)


@operation
def lowest_bit(_: Any, number: Any) -> Any:
    return types.int64(types.int64), lambda c, b, s, values: b.cttz(values[0], ir.IntType(1)(0))


def _count(builder: Any, condition: Any) -> Any:
    features = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
    if "+avx2" not in features or "+avx512f" in features:
        return builder.ctpop(_bits(builder, condition))
    # For AVX2, LLVM would spend three more steps on putting the bits in order.
    wide = builder.sext(condition, INTEGERS)
    half, shorts, chars = (ir.VectorType(ir.IntType(size), 256 // size) for size in (32, 16, 8))
    parts = (builder.shuffle_vector(wide, wide, half(list(range(k, k + 8)))) for k in (0, 8))
    octets = builder.bitcast(_call(builder, "llvm.x86.avx2.packssdw", *parts, result=shorts), chars)
    twice = builder.ctpop(_call(builder, "llvm.x86.avx2.pmovmskb", octets, result=ir.IntType(32)))
    return builder.zext(builder.lshr(twice, twice.type(1)), ir.IntType(64))


def _bits(builder: Any, condition: Any) -> Any:
    return builder.zext(builder.bitcast(condition, ir.IntType(WIDTH)), ir.IntType(64))

"""Teaching Numba to read and write a `Struct`'s fields, and to call its methods."""

from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.imputils import lower_cast, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_builtin, models, register_model, unbox
from numba.np.arrayobj import populate_array

from strauss_scr.kernels.compiler.functions import KernelType
from strauss_scr.kernels.jit import Kernel
from strauss_scr.kernels.structs import ArrayOf, Field, Struct, virtual

_WORD = ir.IntType(64)


class StructType(types.Type):
    def __init__(self, cls: type[Struct]) -> None:
        self.cls = cls
        super().__init__(cls.__qualname__)

    @property
    def key(self) -> Any:
        return self.cls


def numba_type(kind: Any) -> Any:
    """Translate a field's or an argument's kind."""
    if isinstance(kind, ArrayOf):
        return types.Array(numba_type(kind.element), kind.dimensions, "C")
    if kind is None:
        return types.void
    return StructType(kind) if issubclass(kind, Struct) else from_dtype(kind)


def signature_of(method: virtual, *owner: type[Struct]) -> Any:
    *arguments, result = map(numba_type, (*owner, *method.kinds))
    return result(*arguments)


class _MethodType(types.Callable):
    """A method bound to a struct. At run time it is that struct's pointer."""

    def __init__(self, owner: StructType, method: str) -> None:
        self.owner, self.method = owner, method
        super().__init__(f"{owner}.{method}")

    @property
    def key(self) -> tuple[StructType, str]:
        return self.owner, self.method

    @property
    def target(self) -> Any:
        return getattr(self.owner.cls, self.method)

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        if not isinstance(self.target, virtual):
            return (
                KernelType(self.target).get_call_type(context, (self.owner, *args), kws).as_method()
            )
        declared = signature_of(self.target)
        fits = len(args) == len(declared.args) and all(
            issubclass(given.cls, wanted.cls)
            if isinstance(wanted, StructType)
            else isinstance(given, types.Number | types.Boolean)
            for given, wanted in zip(args, declared.args, strict=True)
        )
        return declared.replace(recvr=self) if fits else None

    def get_impl_key(self, signature: Any) -> Any:
        if isinstance(self.target, virtual):
            return virtual
        return KernelType(self.target).get_impl_key(signature)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True


@register_model(StructType)
@register_model(_MethodType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(StructType)
def _unbox(kind: StructType, struct: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


@lower_cast(StructType, StructType)
def _as_base_class(context: Any, builder: Any, given: Any, wanted: Any, pointer: Any) -> Any:
    return pointer


@infer_getattr
class _Attributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:  # type: ignore[override]
        member: Any = getattr(struct.cls, name, None)
        if isinstance(member, Field):
            return numba_type(member.kind)
        if isinstance(member, virtual | Kernel):
            return _MethodType(struct, name)
        return types.boolean if isinstance(member, bool) else None


def _word(builder: Any, pointer: Any, word: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [_WORD(word)]), kind.as_pointer())


def _constant(builder: Any, pointer: Any, word: int, kind: Any) -> Any:
    """Load a word that no kernel changes, so that LLVM may keep it in a register."""
    value = builder.load(_word(builder, pointer, word, kind))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, struct: StructType, pointer: Any, name: str) -> Any:
    member = getattr(struct.cls, name)
    if not isinstance(member, Field):
        return ir.IntType(1)(member) if isinstance(member, bool) else pointer
    kind = numba_type(member.kind)
    if member.variable:
        return builder.load(_word(builder, pointer, member.word, context.get_value_type(kind)))
    if not isinstance(kind, types.Array):
        return _constant(builder, pointer, member.word, context.get_value_type(kind))
    element = context.get_data_type(kind.dtype)
    data = _constant(builder, pointer, member.word, element.as_pointer())
    shape = [_constant(builder, pointer, k, _WORD) for k in range(member.word + 1, member.stop)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    populate_array(array, data, shape, strides, strides[-1], meminfo=None)
    return array._getvalue()


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    field = signature.args[0].cls._fields[name]
    if not field.variable:
        raise TypeError(f"Kernels cannot set {name}, which is not declared Variable.")
    value = context.cast(builder, values[1], signature.args[1], numba_type(field.kind))
    builder.store(value, _word(builder, values[0], field.word, value.type))


@lower_builtin(virtual, _MethodType, types.VarArg(types.Any))
def _call_virtual(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    method, result, convention = signature.args[0], signature.return_type, context.call_conv
    function = convention.get_function_type(result, signature.args).as_pointer()
    table = _constant(builder, values[0], 0, _WORD.as_pointer())
    address = _constant(builder, table, method.owner.cls._methods.index(method.method), function)
    status, value = convention.call_function(builder, address, result, signature.args, values)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return value

"""`Struct`: an object that Python fills in, and that kernels reach through a single pointer.

Numba's own classes need its runtime or cannot be cached, and it passes a named tuple by copying
every field. A struct's annotations declare its fields:

    int, float, bool      numbers that only Python changes
    Variable[int]         a number that kernels change too
    Floats, Integers ...  arrays, whose elements kernels may change
    a Struct              another struct, of that class or a subclass
    tuple[a Struct, ...]  several of them
    ClassVar[bool]        a constant, so that the compiler drops the code that it rules out

Kernels can call a method that is a `step` or `inline`, as the field's declared class defines it.
A `virtual` method is looked up in the object's own class, when it is called. Each is compiled by
itself when its class is first used, so a move is compiled once for all processes and observation
models, and a fit compiles only the parts that it has. Python can call these too.
"""

import ctypes
import inspect
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from typing import Annotated, Any, ClassVar, Self, TypeVar, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_cast, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, is_jitted, lower_builtin, models, register_model, unbox
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import as_dtype
from numpy.typing import NDArray

from strauss_scr.kernels.jit import c_function
from strauss_scr.kernels.simd import aligned

_Number = TypeVar("_Number")
_Part = TypeVar("_Part")
Variable = Annotated[_Number, "variable"]
Floats = Annotated[NDArray, types.float32[::1]]
Floats2 = Annotated[NDArray, types.float32[:, ::1]]
Floats3 = Annotated[NDArray, types.float32[:, :, ::1]]
Doubles = Annotated[NDArray, types.float64[::1]]
Doubles2 = Annotated[NDArray, types.float64[:, ::1]]
Doubles3 = Annotated[NDArray, types.float64[:, :, ::1]]
Integers = Annotated[NDArray, types.int32[::1]]
Integers2 = Annotated[NDArray, types.int32[:, ::1]]

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.int64, None: types.void}
_C_TYPES: dict[Any, Any] = {types.float64: ctypes.c_double, types.void: None}


class _StructType(types.Type):
    def __init__(self, cls: type["Struct"]) -> None:
        self.cls = cls
        super().__init__(cls.__qualname__)

    @property
    def key(self) -> Any:
        return self.cls


def _numba_type(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        inner, note = get_args(annotation)
        return _NUMBERS[inner] if note == "variable" else note
    if get_origin(annotation) is tuple:
        return types.Array(_numba_type(get_args(annotation)[0]), 1, "C")
    return _NUMBERS.get(annotation) or _StructType(annotation)


class _Field:
    """A field's place among its struct's words: a number, a pointer, or a pointer and a shape."""

    def __init__(self, name: str, annotation: Any, word: int) -> None:
        self.name, self.type, self.word = name, _numba_type(annotation), word
        self.variable = "variable" in get_args(annotation)
        self.stop = word + 1 + getattr(self.type, "ndim", 0)
        self.of_structs = isinstance(getattr(self.type, "dtype", None), _StructType)
        self.dtype: Any = None
        if not (self.of_structs or isinstance(self.type, _StructType)):
            self.dtype = as_dtype(getattr(self.type, "dtype", self.type))

    def view(self, struct: "Struct") -> NDArray:
        """A number as an array of one element that shares its memory; or the array itself."""
        if isinstance(self.type, types.Array):
            return vars(struct)[self.name]
        return struct._words[self.word : self.stop].view(self.dtype)

    def __get__(self, struct: "Struct", _: Any = None) -> Any:
        if struct is None:
            return self
        if isinstance(self.type, types.Number):
            return self.view(struct).item()
        return vars(struct)[self.name]

    def __set__(self, struct: "Struct", value: Any) -> None:
        words = struct._words[self.word : self.stop]
        if isinstance(self.type, types.Number):
            words.view(self.dtype)[0] = value
        elif isinstance(self.type, _StructType):
            vars(struct)[self.name], words[0] = value, value.address_as(self.type.cls)
        elif self.of_structs:
            items = vars(struct)[self.name] = tuple(value)
            pointers = np.array([item.address_as(self.type.dtype.cls) for item in items], np.int64)
            vars(struct)[f"_{self.name}_pointers"] = pointers
            words[:] = pointers.ctypes.data, len(items)
        else:
            array = np.asarray(value)
            if array.dtype != self.dtype or not array.flags.c_contiguous:
                empty = aligned(*array.shape) if self.dtype == np.float32 else None
                array = np.empty(array.shape, self.dtype) if empty is None else empty
                array[...] = value
            if array.ndim != self.type.ndim:
                raise TypeError(f"{self.name} needs {self.type.ndim} dimensions: {array.shape}.")
            vars(struct)[self.name], words[:] = array, (array.ctypes.data, *array.shape)


class virtual:
    """A method that subclasses may replace. Its arguments are numbers and structs."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.__doc__ = function, function.__doc__

    @cached_property
    def signature(self) -> Any:
        """Without `self`."""
        *arguments, result = map(_numba_type, self.function.__annotations__.values())
        return result(*arguments)

    @cached_property
    def _prototype(self) -> Any:
        parts = [self.signature.return_type, types.int64, *self.signature.args]
        return ctypes.CFUNCTYPE(*(_C_TYPES.get(kind, ctypes.c_int64) for kind in parts))

    def __get__(self, struct: Any, _: Any = None) -> Callable[..., Any]:
        return self if struct is None else partial(self._call, struct)  # type: ignore[return-value]

    def _call(self, struct: Any, *arguments: Any) -> Any:
        address = _compile(struct.__class__, self.function.__name__).address
        words = [x.address_as(Struct) if isinstance(x, Struct) else x for x in (struct, *arguments)]
        return self._prototype(address)(*words)


@cache
def _compile(cls: Any, name: str) -> Any:
    """Compile a virtual method, unless the code of the class's base would be the same."""
    own = {key: member for key, member in vars(cls).items() if hasattr(cls.__base__, key)}
    if name not in vars(cls) and not any(is_jitted(m) or isinstance(m, bool) for m in own.values()):
        return _compile(cls.__base__, name)
    method = getattr(cls, name)
    signature = method.signature.return_type(cls._numba_type_, *method.signature.args)
    return c_function(method.function, f"{cls.__qualname__}.{name}", signature)


@cache
def _method_table(cls: Any) -> NDArray[np.int64]:
    return np.array([_compile(cls, name).address for name in cls._methods], np.int64)


class Struct:
    """Its first word points to its class's virtual methods, and a subclass's fields come last."""

    _fields: ClassVar[dict[str, _Field]] = {}
    _methods: ClassVar[list[str]] = []
    _size: ClassVar[int] = 1
    _numba_type_: ClassVar[_StructType]
    _words: NDArray[np.int64]

    def __init_subclass__(cls) -> None:
        cls._fields, cls._numba_type_ = dict(cls._fields), _StructType(cls)
        for name, annotation in inspect.get_annotations(cls).items():
            if get_origin(annotation) is not ClassVar:
                assert not hasattr(cls, name), f"The field {name} hides another member."
                cls._fields[name] = field = _Field(name, annotation, cls._size)
                cls._size = field.stop
                setattr(cls, name, field)
        own = [name for name, member in vars(cls).items() if isinstance(member, virtual)]
        cls._methods = list(dict.fromkeys([*cls._methods, *own]))

    def __new__(cls, *_: Any, **__: Any) -> Self:
        struct = super().__new__(cls)
        struct._words = np.zeros(cls._size, np.int64)
        struct._words[0] = _method_table(cls).ctypes.data  # type: ignore[arg-type]
        vars(struct)["_address"] = struct._words.ctypes.data
        return struct

    def __init__(self, **fields: Any) -> None:
        for name, value in fields.items():
            self._fields[name].__set__(self, value)

    def __reduce__(self) -> Any:
        raise TypeError("A struct holds pointers, so it cannot be copied or pickled.")

    def address_as(self, cls: type["Struct"]) -> int:
        """Check that it is a whole object of that class, and return its address."""
        unset = (n for n, f in self._fields.items() if f.dtype is None and not self._words[f.word])
        if (name := next(unset, None)) or not isinstance(self, cls):
            raise TypeError(f"{type(self).__name__} lacks {name or f'the base {cls.__name__}'}.")
        return vars(self)["_address"]

    def view(self, name: str) -> NDArray:
        """Return an array that shares a field's memory, even if the field is one number."""
        return self._fields[name].view(self)

    def reachable(self, cls: type[_Part], seen: set[int] | None = None) -> Iterator[_Part]:
        """Yield once every struct of a class that can be reached from here, this one first."""
        seen = set() if seen is None else seen
        if id(self) not in seen:
            seen.add(id(self))
            yield from [self] if isinstance(self, cls) else []
            for name in (name for name, field in self._fields.items() if field.dtype is None):
                value = vars(self)[name]
                for part in value if isinstance(value, tuple) else [value]:
                    yield from part.reachable(cls, seen)

    def all_views(self) -> list[NDArray]:
        """List a view of every number and array that can be reached from here."""
        views = (
            field.view(part)
            for part in self.reachable(Struct)
            for field in part._fields.values()
            if field.dtype is not None
            and (isinstance(field.type, types.Number) or field.name in vars(part))
        )
        return list({id(view): view for view in list(views)}.values())


# The rest teaches Numba to compile with structs.


class _MethodType(types.Callable):
    """A method bound to a struct. At run time it is that struct's pointer."""

    def __init__(self, owner: _StructType, method: str) -> None:
        self.owner, self.method = owner, method
        super().__init__(f"{owner}.{method}")

    @property
    def key(self) -> tuple[_StructType, str]:
        return self.owner, self.method

    @property
    def target(self) -> Any:
        return getattr(self.owner.cls, self.method)

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        if not isinstance(self.target, virtual):
            function: Any = types.Dispatcher(self.target)
            return function.get_call_type(context, (self.owner, *args), kws).as_method()
        declared = self.target.signature
        fits = len(args) == len(declared.args) and all(
            issubclass(given.cls, wanted.cls)
            if isinstance(wanted, _StructType)
            else isinstance(given, types.Number | types.Boolean)
            for given, wanted in zip(args, declared.args, strict=True)
        )
        return declared.replace(recvr=self) if fits else None

    def get_impl_key(self, signature: Any) -> Any:
        if isinstance(self.target, virtual):
            return virtual
        return types.Dispatcher(self.target).get_impl_key(signature)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True


@register_model(_StructType)
@register_model(_MethodType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(_StructType)
def _unbox(kind: _StructType, struct: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


@lower_cast(_StructType, _StructType)
def _as_base_class(context: Any, builder: Any, given: Any, wanted: Any, pointer: Any) -> Any:
    return pointer


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:  # type: ignore[override]
        member: Any = getattr(struct.cls, name, None)
        if isinstance(member, _Field):
            return member.type
        if isinstance(member, virtual) or is_jitted(member):
            return _MethodType(struct, name)
        return types.boolean if isinstance(member, bool) else None


def _word(builder: Any, pointer: Any, word: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [_WORD(word)]), kind.as_pointer())


def _constant(builder: Any, pointer: Any, word: int, kind: Any) -> Any:
    """Load a word that no kernel changes, so that LLVM may keep it in a register."""
    value = builder.load(_word(builder, pointer, word, kind))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(_StructType)
def _get(context: Any, builder: Any, struct: _StructType, pointer: Any, name: str) -> Any:
    member = getattr(struct.cls, name)
    if not isinstance(member, _Field):
        return ir.IntType(1)(member) if isinstance(member, bool) else pointer
    if member.variable:
        return builder.load(
            _word(builder, pointer, member.word, context.get_value_type(member.type))
        )
    if not isinstance(member.type, types.Array):
        return _constant(builder, pointer, member.word, context.get_value_type(member.type))
    element = context.get_data_type(member.type.dtype)
    data = _constant(builder, pointer, member.word, element.as_pointer())
    shape = [_constant(builder, pointer, k, _WORD) for k in range(member.word + 1, member.stop)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(member.type)(context, builder)
    populate_array(array, data, shape, strides, strides[-1], meminfo=None)
    return array._getvalue()


@lower_setattr_generic(_StructType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    field = signature.args[0].cls._fields[name]
    if not field.variable:
        raise TypeError(f"Kernels cannot set {name}, which is not declared Variable.")
    value = context.cast(builder, values[1], signature.args[1], field.type)
    builder.store(value, _word(builder, values[0], field.word, value.type))


@lower_builtin(virtual, _MethodType, types.VarArg(types.Any))
def _call_virtual(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    method, nothing = signature.args[0], signature.return_type == types.void
    result = ir.VoidType() if nothing else context.get_value_type(signature.return_type)
    function = ir.FunctionType(result, [value.type for value in values]).as_pointer()
    table = _constant(builder, values[0], 0, _WORD.as_pointer())
    address = _constant(builder, table, method.owner.cls._methods.index(method.method), function)
    value = builder.call(address, values)
    return context.get_dummy_value() if nothing else value

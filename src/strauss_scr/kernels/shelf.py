"""`Shelf`: named tuples of one type, which kernels reach through a single pointer.

Numba's own lists need its runtime, and passing a tuple copies every field of every array in it.
"""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import NativeValue, models, register_model, unbox

from strauss_scr.kernels.jit import intrinsic, kernel

Item = TypeVar("Item")
_WORD = ir.IntType(64)
_HEADER = 8  # bytes, which hold the number of items


class Shelf(Generic[Item]):
    """Python reads `items`, which also keeps their arrays alive. Kernels use `at` and `size`."""

    def __init__(self, items: Iterable[Item]) -> None:
        self.items = tuple(items)
        (item_type,) = {numba.typeof(item) for item in self.items}
        self._numba_type_ = _ShelfType(item_type)
        each = _put(np.zeros(0, np.uint8), 0, self.items[0])
        self._memory = np.zeros(_HEADER + len(self.items) * each, np.uint8)
        self._memory[:_HEADER].view(np.int64)[0] = len(self.items)
        for k, item in enumerate(self.items):
            _put(self._memory, k, item)
        self.address = self._memory.ctypes.data


class _ShelfType(types.Type):
    instance_class = Shelf

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Shelf({item})")


@register_model(_ShelfType)
class _ShelfModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _ShelfType) -> None:
        super().__init__(manager, kind, _WORD)


@unbox(_ShelfType)
def _unbox(kind: _ShelfType, shelf: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(shelf, "address")
    value = c.pyapi.long_as_longlong(address)
    c.pyapi.decref(address)
    return NativeValue(value)


def _slot(builder: Any, address: Any, k: Any, item: Any) -> Any:
    return builder.gep(
        builder.inttoptr(builder.add(address, _WORD(_HEADER)), item.as_pointer()), [k]
    )


@intrinsic
def at(_: Any, shelf: Any, k: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        item = context.get_value_type(shelf.item)
        return builder.load(_slot(builder, values[0], values[1], item), typ=item)

    return shelf.item(shelf, types.int64), lower


@intrinsic
def size(_: Any, shelf: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(builder.inttoptr(values[0], _WORD.as_pointer()), typ=_WORD)

    return types.int64(shelf), lower


@intrinsic
def _store(_: Any, address: Any, k: Any, item: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _slot(builder, values[0], values[1], values[2].type))

    return types.void(types.uint64, types.int64, item), lower


@intrinsic
def _bytes(_: Any, item: Any) -> Any:
    return types.int64(item), lambda c, b, s, values: _WORD(c.get_abi_sizeof(values[0].type))


@kernel
def _put(memory: Any, k: int, item: Any) -> int:
    """Store the item, if there is memory. Returns its size."""
    if len(memory):
        _store(memory.ctypes.data, k, item)
    return _bytes(item)

"""Handing nested named tuples of arrays to kernels by reference.

Numba passes a tuple by value, with seven or more words for each array, and the time to compile grows with every such
word in every function. Here the arrays' addresses and shapes are written into one list of 64-bit words, and a kernel
gets a pointer into that. It reads the fields by name, just as it does uncompiled, where it gets the tuple itself. See
`docs/vector-kernels.md`.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

_Tuple = TypeVar("_Tuple", bound=tuple[Any, ...])
_WORD = ir.IntType(64)


def by_reference(values: _Tuple) -> _Tuple:
    """Wrap a named tuple for a kernel. Its fields may be contiguous arrays, numbers, and more such tuples.

    A kernel can use an array's shape and its length, but not its `size`, which is not passed. Nor is a field that
    is None.
    """
    if numba.config.DISABLE_JIT:
        return values
    return cast("_Tuple", _PackedTuple(values))


class _PackedTuple:
    """A named tuple written out as words. It keeps the words and the arrays alive for as long as it lives itself."""

    def __init__(self, values: Any) -> None:
        words: list[int] = []
        self._numba_type_ = _pack(values, words)
        self.values = values
        self.words = np.array(words, np.int64)
        self.address = self.words.ctypes.data


class _Field(NamedTuple):
    """Where a field's words begin among its tuple's, and its Numba type."""

    offset: int
    type: Any


class _ReferenceType(types.Type):
    """Numba's type for a pointer to a named tuple's words."""

    def __init__(self, name: str, fields: dict[str, _Field]) -> None:
        self.fields = fields
        super().__init__(name)

    @property
    def key(self) -> Any:
        """What makes two such types equal, so that a kernel is compiled anew for a tuple with other fields."""
        return self.name, *self.fields.items()


def _pack(value: Any, words: list[int]) -> Any:
    """Append the words of a named tuple, an array or a number to the list, and return its Numba type."""
    if isinstance(value, tuple):
        return _pack_named_tuple(value, words)
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("a kernel's arrays must be contiguous")
        words += [value.ctypes.data, *value.shape, *value.strides]
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
    if isinstance(value, float | np.floating):
        words.append(int(np.float64(value).view(np.int64)))
        return types.float64
    words.append(int(value))
    return types.boolean if isinstance(value, bool | np.bool_) else types.int64


def _pack_named_tuple(values: Any, words: list[int]) -> _ReferenceType:
    """Append the words of each field in turn, and return a type that knows where each begins."""
    start = len(words)
    fields = {}
    for name, value in values._asdict().items():
        if value is not None:
            offset = len(words) - start
            fields[name] = _Field(offset, _pack(value, words))
    return _ReferenceType(type(values).__name__, fields)


@register_model(_ReferenceType)
class _ReferenceModel(models.PrimitiveModel):
    """Tells Numba that a reference is held in one pointer."""

    def __init__(self, manager: Any, reference_type: _ReferenceType) -> None:
        super().__init__(manager, reference_type, _WORD.as_pointer())


@unbox(_ReferenceType)
def _emit_unboxing(reference_type: _ReferenceType, packed: Any, boxer: Any) -> Any:
    """Emit the code that turns a `_PackedTuple` into a pointer to its words, when Python calls a kernel."""
    address = boxer.pyapi.object_getattr_string(packed, "address")
    pointer = boxer.builder.bitcast(boxer.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    boxer.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    """Tells Numba the type of `reference.name`."""

    key = _ReferenceType

    def generic_resolve(self, reference_type: _ReferenceType, name: str) -> Any:
        return reference_type.fields[name].type


@lower_getattr_generic(_ReferenceType)
def _emit_field(context: Any, builder: Any, reference_type: _ReferenceType, pointer: Any, name: str) -> Any:
    """Emit the code for `reference.name`: a pointer to an inner tuple, or an array or a number read from its words."""
    field = reference_type.fields[name]
    if isinstance(field.type, _ReferenceType):
        return builder.gep(pointer, [_WORD(field.offset)], inbounds=True)
    if isinstance(field.type, types.Array):
        return _emit_array(context, builder, pointer, field)
    if field.type == types.boolean:
        return builder.trunc(_emit_word(builder, pointer, field.offset), ir.IntType(1))
    return _emit_word(builder, pointer, field.offset, context.get_value_type(field.type))


def _emit_array(context: Any, builder: Any, pointer: Any, field: _Field) -> Any:
    """Emit the code that builds Numba's record of an array from its words: an address, a shape, and strides."""
    model = context.data_model_manager[field.type]
    axes = field.type.ndim
    item_bytes = np.dtype(field.type.dtype.name).itemsize
    data = _emit_word(builder, pointer, field.offset, context.get_data_type(field.type.dtype).as_pointer())
    array = model.get_value_type()(None)
    array = model.set(builder, array, _WORD(item_bytes), "itemsize")
    array = model.set(builder, array, data, "data")
    for axis in range(axes):
        length = _emit_word(builder, pointer, field.offset + 1 + axis)
        stride = _emit_word(builder, pointer, field.offset + 1 + axes + axis)
        array = builder.insert_value(array, length, [model.get_field_position("shape"), axis])
        array = builder.insert_value(array, stride, [model.get_field_position("strides"), axis])
    return array


def _emit_word(builder: Any, pointer: Any, offset: int, llvm_type: Any = _WORD) -> Any:
    """Emit the reading of one word as that type. LLVM is told that it never changes, so loops read it once."""
    address = builder.gep(pointer, [_WORD(offset)], inbounds=True)
    word = builder.load(builder.bitcast(address, llvm_type.as_pointer()))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word

"""Sixteen numbers at once, for kernels. Compiled, these functions are vector instructions; uncompiled, they are NumPy.

Rows over locations are too short for LLVM's own vectoriser, so they are padded to whole *blocks* of sixteen *lanes*.
`+`, `-` and `*` work lane by lane, and a plain number stands for itself in every lane. The first half of this module
says what each function means, and the second half teaches Numba the same. See `docs/vector-kernels.md`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 16

# Sixteen numbers in single or double precision: a NumPy array when uncompiled, and an LLVM vector when compiled.
Block: TypeAlias = Any

# Numba compiles a kernel anew for each width of integer that it is called with, so arguments are widened with this.
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def padded(count: int) -> int:
    """Round a count up to whole blocks."""
    return (count + LANES - 1) // LANES * LANES


def load(array: Any, index: tuple[int, ...]) -> Block:
    """Read the block that begins at `index`. The array must be contiguous, and the block must lie within its row."""
    *row, start = index
    return array[tuple(row)][start : start + LANES].copy()


def store(array: Any, index: tuple[int, ...], block: Block) -> None:
    """Write a block, or one number sixteen times, where `load` would read it."""
    *row, start = index
    array[tuple(row)][start : start + LANES] = block


def singles(block: Block) -> Block:
    """Return a block or a number as a block in single precision."""
    return np.full(LANES, block, np.float32)


def doubles(block: Block) -> Block:
    """Return a block or a number as a block in double precision."""
    return np.full(LANES, block, np.float64)


def lesser(first: Block, second: Block) -> Block:
    """Return the lesser number in each lane. No lane may be NaN."""
    return np.minimum(first, second)


def greater(first: Block, second: Block) -> Block:
    """Return the greater number in each lane. No lane may be NaN."""
    return np.maximum(first, second)


def if_less(first: Block, second: Block, then: Block, otherwise: Block) -> Block:
    """Return `then` in the lanes where `first` is less than `second`, and `otherwise` in the others."""
    return np.where(first < second, then, otherwise)


def lowest(block: Block) -> float:
    """Return the least of a block's numbers. No lane may be NaN."""
    return block.min()


# Teaching Numba takes two things for each function: a rule for the type of its result, and code that emits its LLVM
# instructions. Numba gives the latter its `context`, LLVM's `builder`, the call's `signature` and the `arguments`.

# LLVM may assume that no lane is NaN, and may ignore the sign of zero.
_NO_NAN_OR_SIGNED_ZERO = ("nnan", "nsz")
# A block is assumed to begin only on a multiple of this many bytes, as any array of floats does.
_ALIGNMENT = 4
_LANE_NUMBER = ir.IntType(32)


class _BlockType(types.Type):
    """Numba's type for a block whose lanes have the type `dtype`."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"block({dtype})")


@register_model(_BlockType)
class _BlockModel(models.PrimitiveModel):
    """Tells Numba that a block is held in an LLVM vector."""

    def __init__(self, manager: Any, block_type: _BlockType) -> None:
        lane_type = manager.lookup(block_type.dtype).get_value_type()
        super().__init__(manager, block_type, ir.VectorType(lane_type, LANES))


def _first_block_type(*argument_types: Any) -> _BlockType | None:
    """Return the type of the first argument that is a block. With none, Numba goes on to its own rules."""
    return next((each for each in argument_types if isinstance(each, _BlockType)), None)


def _emit_conversion(context: Any, builder: Any, value: Any, given: Any, wanted: _BlockType) -> Any:
    """Emit the conversion of a value of the `given` type, a number or a block, to a block of the `wanted` type."""
    vector_type = context.get_value_type(wanted)
    if not isinstance(given, _BlockType):
        number = context.cast(builder, value, given, wanted.dtype)
        in_first_lane = builder.insert_element(vector_type(None), number, _LANE_NUMBER(0))
        all_from_first_lane = ir.Constant(ir.VectorType(_LANE_NUMBER, LANES), [0] * LANES)
        return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first_lane)
    if given == wanted:
        return value
    if wanted.dtype == types.float64:
        return builder.fpext(value, vector_type)
    return builder.fptrunc(value, vector_type)


def _emit_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit a pointer to the block that a call's first two arguments, an array and an index, stand for."""
    array_type, index_types = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    index = [
        context.cast(builder, value, value_type, types.intp)
        for value, value_type in zip(cgutils.unpack_tuple(builder, arguments[1]), index_types, strict=True)
    ]
    first_lane = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(first_lane, context.get_value_type(_BlockType(array_type.dtype)).as_pointer())


def _emit_intrinsic(builder: Any, name: str, result_type: Any, *vectors: Any) -> Any:
    """Emit a call of one of LLVM's own functions, in its version for vectors of this type."""
    vector_type = vectors[0].type
    full_name = f"llvm.{name}.v{LANES}{vector_type.element.intrinsic_name}"
    function_type = ir.FunctionType(result_type, [vector_type] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, function_type, full_name)
    return builder.call(function, vectors, fastmath=_NO_NAN_OR_SIGNED_ZERO)


def _emit_extreme(name: str, builder: Any, first: Any, second: Any) -> Any:
    """Emit the lanes' minimum or maximum. As a selection it would become a masked store, which can be slow."""
    return _emit_intrinsic(builder, name, first.type, first, second)


def _emit_if_less(builder: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    """Emit a comparison of two vectors, and the selection between two others by it."""
    return builder.select(builder.fcmp_ordered("<", first, second), then, otherwise)


def _emit_nothing(builder: Any, block: Any) -> Any:
    """Return the block as it is, for a function whose whole work is the conversion of its argument."""
    return block


def _teach_lane_by_lane(
    function: Any, result_type: Callable[..., Any], emit: Callable[..., Any], accepted: list[tuple[Any, ...]]
) -> None:
    """Teach Numba a function whose arguments are all converted to blocks of the result's type, and passed to `emit`.

    `result_type` gives that type from the arguments' types, and `accepted` lists the kinds that those may be.
    """

    def convert_and_emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blocks = [
            _emit_conversion(context, builder, value, given, signature.return_type)
            for value, given in zip(arguments, signature.args, strict=True)
        ]
        return emit(builder, *blocks)

    type_callable(function)(lambda context: result_type)
    for argument_types in accepted:
        lower_builtin(function, *argument_types)(convert_and_emit)


def _teach_binary(function: Any, emit: Callable[..., Any]) -> None:
    """Teach Numba a function of two blocks, or of a block and a float in either order."""
    accepted = [(_BlockType, _BlockType), (_BlockType, types.Float), (types.Float, _BlockType)]
    _teach_lane_by_lane(function, lambda first, second: _first_block_type(first, second), emit, accepted)


_teach_binary(operator.add, ir.IRBuilder.fadd)
_teach_binary(operator.sub, ir.IRBuilder.fsub)
_teach_binary(operator.mul, ir.IRBuilder.fmul)
_teach_binary(lesser, partial(_emit_extreme, "minnum"))
_teach_binary(greater, partial(_emit_extreme, "maxnum"))
_teach_lane_by_lane(if_less, lambda a, b, c, d: _first_block_type(a, b, c, d), _emit_if_less, [(types.Any,) * 4])
_teach_lane_by_lane(singles, lambda block: _BlockType(types.float32), _emit_nothing, [(types.Any,)])
_teach_lane_by_lane(doubles, lambda block: _BlockType(types.float64), _emit_nothing, [(types.Any,)])


@type_callable(load)
def _type_load(context: Any) -> Any:
    """Give `load` a block of the array's numbers as its result, and refuse an array that is not contiguous."""
    return lambda array, index: _BlockType(array.dtype) if array.layout == "C" else None


@lower_builtin(load, types.Array, types.BaseTuple)
def _emit_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the reading of a block from an array."""
    return builder.load(_emit_address(context, builder, signature, arguments), align=_ALIGNMENT)


@type_callable(store)
def _type_store(context: Any) -> Any:
    """Give `store` no result, and refuse an array that is not contiguous."""
    return lambda array, index, block: types.none if array.layout == "C" else None


@lower_builtin(store, types.Array, types.BaseTuple, types.Any)
def _emit_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the writing of a block or a number to an array, in the array's precision."""
    array_type, _, value_type = signature.args
    block = _emit_conversion(context, builder, arguments[2], value_type, _BlockType(array_type.dtype))
    builder.store(block, _emit_address(context, builder, signature, arguments), align=_ALIGNMENT)
    return context.get_dummy_value()


@type_callable(lowest)
def _type_lowest(context: Any) -> Any:
    """Give `lowest` a number of the block's precision as its result."""
    return lambda block: block.dtype


@lower_builtin(lowest, _BlockType)
def _emit_lowest(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the minimum over a block's lanes."""
    (vector,) = arguments
    return _emit_intrinsic(builder, "vector.reduce.fmin", vector.type.element, vector)

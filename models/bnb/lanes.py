"""Sixteen numbers at once, for kernels. Compiled, these functions are vector instructions; uncompiled, they are NumPy.

Rows over locations are too short for LLVM's own vectoriser, so they are padded to whole blocks of this length.
A plain number stands for itself in every lane, and `+`, `-` and `*` work lane by lane.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 16

# Numba compiles a kernel anew for each width of integer that it is called with.
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def load(array: Any, index: tuple[int, ...]) -> Any:
    """The block that begins at `index`. The array must be contiguous."""
    return array[index[:-1]][index[-1] : index[-1] + LANES].copy()


def store(array: Any, index: tuple[int, ...], block: Any) -> None:
    array[index[:-1]][index[-1] : index[-1] + LANES] = block


def singles(block: Any) -> Any:
    return np.full(LANES, block, np.float32)


def doubles(block: Any) -> Any:
    return np.full(LANES, block, np.float64)


def lesser(first: Any, second: Any) -> Any:
    return np.minimum(first, second)


def greater(first: Any, second: Any) -> Any:
    return np.maximum(first, second)


def if_less(first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return np.where(first < second, then, otherwise)


def lowest(block: Any) -> float:
    return block.min()


class _Block(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"block({dtype})")


@register_model(_Block)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block: _Block) -> None:
        super().__init__(manager, block, ir.VectorType(manager.lookup(block.dtype).get_value_type(), LANES))


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes))


def _as_block(context: Any, builder: Any, value: Any, given: Any, wanted: _Block) -> Any:
    vector = context.get_value_type(wanted)
    if not isinstance(given, _Block):
        number = context.cast(builder, value, given, wanted.dtype)
        return _shuffled(builder, builder.insert_element(vector(None), number, ir.IntType(32)(0)), [0] * LANES)
    if given == wanted:
        return value
    return (builder.fpext if wanted.dtype == types.float64 else builder.fptrunc)(value, vector)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, index = signature.args[:2]
    given = zip(cgutils.unpack_tuple(builder, arguments[1]), index, strict=True)
    offsets = [context.cast(builder, value, kind, types.intp) for value, kind in given]
    data = context.make_array(array)(context, builder, arguments[0])
    first = cgutils.get_item_pointer(context, builder, array, data, offsets)
    return builder.bitcast(first, context.get_value_type(_Block(array.dtype)).as_pointer())


def _first_block(*kinds: Any) -> _Block | None:
    return next((kind for kind in kinds if isinstance(kind, _Block)), None)


def _select(builder: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", first, second), then, otherwise)


def _extreme(name: str, builder: Any, first: Any, second: Any) -> Any:
    """No lane may be NaN. Written as a selection, this would become a masked store, which some processors do slowly."""
    vector = first.type
    full_name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector, vector]), full_name)
    return builder.call(function, [first, second], fastmath=("nnan", "nsz"))


def _lane_by_lane(function: Any, typer: Callable[..., Any], emit: Callable[..., Any], *signatures: Any) -> None:
    """Teach Numba a function whose arguments all become blocks of its result's type."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_as_block(context, builder, *each, signature.return_type) for each in given))

    type_callable(function)(lambda _: typer)
    for each in signatures:
        lower_builtin(function, *each)(lower)


for _function, _emit in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (lesser, partial(_extreme, "minnum")),
    (greater, partial(_extreme, "maxnum")),
):
    _lane_by_lane(
        _function,
        lambda a, b: _first_block(a, b),
        _emit,
        (_Block, _Block),
        (_Block, types.Float),
        (types.Float, _Block),
    )
_lane_by_lane(if_less, lambda a, b, c, d: _first_block(a, b, c, d), _select, (types.Any,) * 4)
_lane_by_lane(singles, lambda block: _Block(types.float32), lambda _, block: block, (types.Any,))
_lane_by_lane(doubles, lambda block: _Block(types.float64), lambda _, block: block, (types.Any,))
type_callable(load)(lambda _: lambda array, index: _Block(array.dtype) if array.layout == "C" else None)
type_callable(store)(lambda _: lambda array, index, block: types.none if array.layout == "C" else None)
type_callable(lowest)(lambda _: lambda block: block.dtype)


@lower_builtin(load, types.Array, types.BaseTuple)
def _lower_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=4)


@lower_builtin(store, types.Array, types.BaseTuple, types.Any)
def _lower_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    block = _as_block(context, builder, arguments[2], signature.args[2], _Block(signature.args[0].dtype))
    builder.store(block, _address(context, builder, signature, arguments), align=4)
    return context.get_dummy_value()


@lower_builtin(lowest, _Block)
def _lower_lowest(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = arguments[0]
    name = f"llvm.vector.reduce.fmin.v{LANES}{vector.type.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector.type.element, [vector.type]), name)
    return builder.call(function, [vector], fastmath=("nnan", "nsz"))

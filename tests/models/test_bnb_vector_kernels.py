"""The vector instructions and the raw pointers that the kernels of `bnb` rest on, against plain NumPy and Python."""

import gc
import weakref
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest

from cellwright.models.bnb.lanes import LANES, doubles, greater, if_less, lesser, load, lowest, padded, singles, store
from cellwright.models.bnb.references import by_reference

OPERATIONS = {
    "copy": lambda a, b: a,
    "sum": lambda a, b: a + b,
    "difference": lambda a, b: a - b,
    "product": lambda a, b: a * b,
    "number on the right": lambda a, b: a - a.dtype.type(0.1),
    "number on the left": lambda a, b: a.dtype.type(0.1) - a,
    "lesser": np.minimum,
    "greater": np.maximum,
    "if_less": lambda a, b: np.where(a < b, a, 7.0),
    "lowest": lambda a, b: np.full(LANES, a.min()),
    "singles": lambda a, b: a.astype(np.float32),
    "doubles": lambda a, b: a.astype(np.float64) * 0.1,
}


@numba.njit
def apply_operations(first, second, start, results):
    a = load(first, (1, start))
    b = load(second, (start,))
    store(results, (0, 0), a)
    store(results, (1, 0), a + b)
    store(results, (2, 0), a - b)
    store(results, (3, 0), a * b)
    store(results, (4, 0), a - 0.1)
    store(results, (5, 0), 0.1 - a)
    store(results, (6, 0), lesser(a, b))
    store(results, (7, 0), greater(a, b))
    store(results, (8, 0), if_less(a, b, a, 7.0))
    store(results, (9, 0), lowest(a))
    store(results, (10, 0), singles(a))
    store(results, (11, 0), doubles(a) * 0.1)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("is_compiled", [True, False])
def test_each_operation_gives_exactly_what_numpy_does(dtype, is_compiled):
    """The blocks begin anywhere, and have ties, an infinity, and their least number in each lane in turn."""
    run = apply_operations if is_compiled else getattr(apply_operations, "py_func", apply_operations)
    for seed in range(LANES):
        rng = np.random.default_rng(seed)
        first = rng.normal(size=(2, 2 * LANES)).astype(dtype)
        second = rng.normal(size=2 * LANES).astype(dtype)
        start = rng.integers(LANES + 1)
        a = first[1, start : start + LANES]
        b = second[start : start + LANES]
        b[:3] = a[:3]
        a[seed - 1] = np.inf
        a[seed] = -100
        results = np.zeros((len(OPERATIONS), LANES))
        run(first, second, start, results)
        for result, (name, operation) in zip(results, OPERATIONS.items(), strict=True):
            assert result.tolist() == operation(a, b).tolist(), f"{name}, seed {seed}"


@numba.njit
def copy_block(source, target):
    store(target, (1, 2, 3), load(source, (0,)))


def test_a_store_writes_its_sixteen_places_and_no_others_in_the_arrays_precision():
    source = np.arange(1, LANES + 1) / 7
    target = np.zeros((3, 4, 2 * LANES), np.float32)
    expected = target.copy()
    expected[1, 2, 3 : 3 + LANES] = source
    copy_block(source, target)
    assert target.tolist() == expected.tolist()


@pytest.mark.compiled
@pytest.mark.parametrize(("source_stride", "target_stride"), [(2, 1), (1, 2)])
def test_a_block_of_an_array_with_gaps_does_not_compile(source_stride, target_stride):
    with pytest.raises(numba.TypingError):
        copy_block(np.zeros(64)[::source_stride], np.zeros((3, 4, 64))[:, :, ::target_stride])


@pytest.mark.parametrize(("count", "expected"), [(0, 0), (1, 16), (16, 16), (17, 32)])
def test_a_count_is_padded_to_whole_blocks(count, expected):
    assert padded(count) == expected


class Inner(NamedTuple):
    flags: Any
    is_on: Any
    cube: Any


class Outer(NamedTuple):
    count: Any
    inner: Inner
    empty: Any
    weight: Any
    indices: Any


def example(**changes):
    inner = Inner(flags=np.array([False, True]), is_on=True, cube=np.arange(24, dtype=np.float32).reshape(2, 3, 4))
    outer = Outer(count=-(2**40), inner=inner, empty=np.zeros((0, 5)), weight=-0.1, indices=np.uint32([7, 2**32 - 1]))
    return outer._replace(**changes)


READINGS = ["count", "weight", "is_on", "flag", "entry", "entry of a view", "shape", "length", "index"]


@numba.njit(_nrt=False)
def read_and_write(outer):
    inner = outer.inner
    inner.cube[0, 1, 2] = -1.0
    return (
        outer.count,
        outer.weight,
        inner.is_on,
        inner.flags[1],
        inner.cube[1, 2, 3],
        inner.cube[1][0, 2],
        outer.empty.shape,
        len(inner.cube),
        outer.indices[1],
    )


def readings(reference):
    return dict(zip(READINGS, read_and_write(reference), strict=True))


def test_a_kernel_reads_every_kind_of_field_through_a_reference():
    assert readings(by_reference(example())) == {
        "count": -(2**40),
        "weight": -0.1,
        "is_on": True,
        "flag": True,
        "entry": 23,
        "entry of a view": 14,
        "shape": (0, 5),
        "length": 2,
        "index": 2**32 - 1,
    }


def test_a_kernel_writes_to_the_callers_own_array():
    values = example()
    expected = values.inner.cube.copy()
    expected[0, 1, 2] = -1
    read_and_write(by_reference(values))
    assert values.inner.cube.tolist() == expected.tolist()


def test_one_kernel_serves_other_values_and_shapes():
    read_and_write(by_reference(example()))
    inner = Inner(flags=np.array([True, False]), is_on=np.False_, cube=np.arange(60, dtype=np.float32).reshape(3, 4, 5))
    read = readings(by_reference(example(inner=inner, weight=np.float32(0.5))))
    assert not read["is_on"]
    assert read["entry"] == 33
    assert read["weight"] == 0.5


def test_a_field_of_another_type_is_not_read_as_the_old_one():
    read_and_write(by_reference(example()))
    assert readings(by_reference(example(indices=np.array([0.5, 1.5]))))["index"] == 1.5


def test_a_reference_keeps_its_arrays_alive():
    values = example()
    cube = weakref.ref(values.inner.cube)
    reference = by_reference(values)
    del values
    gc.collect()
    assert cube() is not None
    assert readings(reference)["entry"] == 23


@pytest.mark.compiled
def test_an_array_with_gaps_cannot_be_passed():
    with pytest.raises(ValueError, match="contiguous"):
        by_reference(example(indices=np.arange(8)[::2]))

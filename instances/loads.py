"""Loads against capacities, as the methods reckon them. The checker has arithmetic of its own."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .design import Design, Share
from .shop import Option, Part, Shop

# A sum of loads that is within this fraction of a capacity may be on either side of it, for all that rounding shows.
LOAD_ROUNDING = 1e-12
# The most time by which rounded shares may overload a machine and still count as fitting.
MOST_SHARE_ROUNDING = 1e-9

_Capacity = TypeVar("_Capacity", float, NDArray[np.float64])


class _Work(NamedTuple):
    """One operation of one share. Its load is the product of the three."""

    share: float
    demand: float
    time: float


def permitted_overload(capacity: _Capacity) -> _Capacity:
    """By how much the model lets a design's load pass this capacity."""
    return 1e-6 + 1e-9 * capacity


def as_written(number: float) -> Fraction:
    """The decimal that a number stands for, so that three times 0.1 is exactly 0.3."""
    return Fraction(repr(float(number)))


def options_used(part: Part, lot: Share) -> Iterator[Option]:
    """The option by which this share does each operation of its plan."""
    plans = {plan.name: plan for plan in part.plans}
    for operation, machine in zip(plans[lot.plan].operations, lot.route, strict=True):
        yield from (option for option in operation.options if option.machine == machine)


def passes_capacity(shop: Shop, design: Design) -> bool:
    """Whether a load is above its capacity at all. The checker allows a little more, but proofs do not count on it."""
    if "capacity" not in shop.features():
        return False
    shop = shop.expanded()
    work = defaultdict(list)
    for part in shop.parts:
        for lot in design.parts[part.name].lots():
            for option in options_used(part, lot):
                work[option.machine].append(_Work(lot.share, part.demand, option.time))
    return any(_is_too_much(work[each.name], each.capacity) for each in shop.machines if each.capacity is not None)


def _is_too_much(work: list[_Work], capacity: float) -> bool:
    """Say whether the work passes the capacity. A close call is decided in exact arithmetic."""
    excess = math.fsum(map(math.prod, work)) - capacity
    if abs(excess) > LOAD_ROUNDING * capacity:
        return excess > 0
    exact_excess = sum(math.prod(map(as_written, each)) for each in work) - as_written(capacity)
    has_rounded_shares = any(each.share != 1 for each in work)
    return exact_excess > (MOST_SHARE_ROUNDING if has_rounded_shares else 0)

"""Comparing costs: the one tolerance, the unavoidable cost and the two gaps."""

from __future__ import annotations

import math

from .floors import geometry_of
from .shop import Shop


def tolerance(cost: float) -> float:
    """How far apart two costs of this size may be and still be equal.

    It shrinks with costs below 10, so that "optimal" means as much in a shop whose costs are all tiny.
    """
    return min(1e-5, 1e-6 * abs(cost)) + 1e-9 * abs(cost)


def refutes(low: float, high: float) -> bool:
    """Whether `low` is too far below `high` for rounding to explain, however small both are."""
    return low < high - 1e-5 - 1e-9 * min(abs(low), abs(high))


def same_cost(first: float, second: float) -> bool:
    return first == second or abs(first - second) <= tolerance(min(abs(first), abs(second)))


def cheaper(first: float, second: float) -> bool:
    """Whether `first` is below `second` by more than the tolerance."""
    return first < second and not same_cost(first, second)


def unavoidable_cost(shop: Shop) -> float:
    """Each machine's least installation cost over the locations open to it, plus each part's least processing cost."""
    shop = shop.expanded()
    installation = math.fsum(map(geometry_of(shop).least_install_cost, shop.machines))
    processing = math.fsum(
        part.demand
        * min(
            sum(min(option.time * option.rate for option in operation.options) for operation in plan.operations)
            for plan in part.plans
        )
        for part in shop.parts
    )
    return installation + processing


def gap(cost: float, reference: float, unavoidable: float = 0.0) -> float | None:
    """(cost - reference) / (reference - unavoidable): the ordinary gap, or with `unavoidable` the controllable one.

    Equal costs give exactly 0. Otherwise a zero denominator leaves the gap undefined.
    """
    if same_cost(cost, reference):
        return 0.0
    return (cost - reference) / (reference - unavoidable) if cheaper(unavoidable, reference) else None

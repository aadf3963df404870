"""The range of magnitudes within which a solver's bound, "optimal" and "infeasible" are believed.

Costs are capped and scaled by `scaling`, so only rows matter here. A solver divides what is left of a row's limit by
one of its entries. The limit is rounded to 16 digits, so a small entry turns that rounding into more than the solver's
tolerance, and the solver then cuts off designs that are feasible.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ...instances.loads import LOAD_ROUNDING, as_written
from ...instances.shop import Part, Shop
from .routes import binding_capacities

# The most that a row's limit may be, as a multiple of its smallest entry.
WIDEST_RANGE = 2e6
# Past this multiple, the loads that no choice changes are taken out of a capacity's row.
WIDEST_RANGE_WITH_FIXED_LOADS = 1e5


class CapacityRow(NamedTuple):
    """What the parts that are not `left_out` may ask of a machine."""

    limit: float
    smallest_load: float
    left_out: frozenset[str] = frozenset()  # parts whose loads are already taken off the limit


def capacity_rows(shop: Shop) -> dict[str, CapacityRow]:
    """A row for each machine that could be overloaded."""
    capacities = binding_capacities(shop)
    smallest = _smallest_loads(shop.parts if capacities else ())
    rows = {}
    for machine, capacity in capacities.items():
        rows[machine] = CapacityRow(capacity, min(smallest[machine].values()))
        if capacity > WIDEST_RANGE_WITH_FIXED_LOADS * rows[machine].smallest_load:
            rows[machine] = _without_fixed_loads(shop, machine, rows[machine], smallest[machine])
    return rows


def beyond_range(shop: Shop) -> str | None:
    """Why a solver cannot be trusted with this shop's capacities, or None if it can."""
    for machine, row in capacity_rows(shop).items():
        if row.limit > WIDEST_RANGE * row.smallest_load:
            return too_wide(f"the capacity of {machine}", row.limit / row.smallest_load, "load on it")
    return None


def too_wide(largest: str, ratio: float, smallest: str) -> str:
    """The reason why nothing is claimed, where the `largest` thing is `ratio` times the `smallest`."""
    return (
        f"The MILP gives no proof and no bound, since {largest} is {ratio:.2g} times the smallest {smallest}. "
        f"A solver is trusted only up to {WIDEST_RANGE:,.0f} times."
    )


def _smallest_loads(parts: Iterable[Part]) -> dict[str, dict[str, float]]:
    """Find, by machine and then by part, the smallest load above 0 that one operation can bring."""
    smallest: dict[str, dict[str, float]] = defaultdict(dict)
    for part in parts:
        options = (each for plan in part.plans for operation in plan.operations for each in operation.options)
        for option in options:
            if load := part.demand * option.time:
                smallest[option.machine][part.name] = min(load, smallest[option.machine].get(part.name, load))
    return smallest


def _without_fixed_loads(shop: Shop, machine: str, row: CapacityRow, smallest: dict[str, float]) -> CapacityRow:
    """Take the fixed loads off the row's limit, in exact arithmetic. If they alone pass it, the row stays as it is."""
    loads = {part.name: _fixed_load(part, machine) for part in shop.parts if part.name in smallest}
    fixed = {name: load for name, load in loads.items() if load is not None}
    limit = as_written(row.limit) - sum(fixed.values())
    if limit < -LOAD_ROUNDING * row.limit:
        return row
    smallest_left = min((load for name, load in smallest.items() if name not in fixed), default=math.inf)
    return CapacityRow(max(float(limit), 0.0), smallest_left, frozenset(fixed))


def _fixed_load(part: Part, machine: str) -> Fraction | None:
    """Return the part's load on the machine if all its routes have the same, and otherwise None."""
    times_by_plan = set()
    for plan in part.plans:
        total = Fraction(0)
        for operation in plan.operations:
            times = {option.time if option.machine == machine else 0.0 for option in operation.options}
            if len(times) > 1:
                return None
            total += as_written(times.pop())
        times_by_plan.add(total)
    return as_written(part.demand) * times_by_plan.pop() if len(times_by_plan) == 1 else None

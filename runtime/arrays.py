"""A shop as flat arrays for compiled code. Data only: every method works out costs for itself."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ..instances.design import Design
    from ..instances.floor import Floor
    from ..instances.shop import Shop

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class ShopArrays(NamedTuple):
    """Everything counts from 0.

    Part `j` has plans `first_plan[j]` up to `first_plan[j + 1]`; operations and options are nested the same way.
    """

    transport_cost: Floats  # [from, to] d_ab * H_ab, with 0 on the diagonal
    install_cost: Floats  # [machine, location]
    allowed: Flags  # [machine, location] not blocked, and not ruled out by any machine's fixed location
    neighbours: Ints  # [location, 4] the locations that share a grid edge with it, then -1
    demand: Floats  # [part]
    first_plan: Ints  # [part + 1]
    first_operation: Ints  # [plan + 1]
    first_option: Ints  # [operation + 1]
    option_machine: Ints  # [option]
    option_cost: Floats  # [option] D_j * T * V
    together: Ints  # [pair, 2]
    apart: Ints  # [pair, 2]
    cell_count: int
    min_size: int
    max_size: int
    intracell_weight: float
    intercell_weight: float
    family_rule: bool
    contiguous: bool
    shared: Flags  # [machine]
    capacity: Floats  # [machine] infinite where there is none
    option_load: Floats  # [option] D_j * T


def to_arrays(shop: Shop) -> ShopArrays:
    # This is imported here so that the kernels' cache does not depend on the records' source.
    from ..instances.trips import for_methods

    shop = for_methods(shop)
    index = {machine.name: number for number, machine in enumerate(shop.machines)}
    size = shop.floor.size
    plans = [plan for part in shop.parts for plan in part.plans]
    operations = [operation for plan in plans for operation in plan.operations]
    options = [option for operation in operations for option in operation.options]
    first_plan = _offsets([len(part.plans) for part in shop.parts])
    first_operation = _offsets([len(plan.operations) for plan in plans])
    first_option = _offsets([len(operation.options) for operation in operations])
    demand = np.array([part.demand for part in shop.parts], np.float64)
    option_demand = np.repeat(demand, np.diff(first_option[first_operation[first_plan]]))

    def pairs(named: tuple[tuple[str, str], ...]) -> Ints:
        return np.array([(index[first], index[second]) for first, second in named], np.int64).reshape(-1, 2)

    return ShopArrays(
        transport_cost=transport_costs(shop.floor),
        install_cost=np.array([np.broadcast_to(machine.install_cost, size) for machine in shop.machines], np.float64),
        allowed=_allowed(shop),
        neighbours=np.array(
            [([near - 1 for near in shop.floor.neighbours(at + 1)] + [-1] * 4)[:4] for at in range(size)], np.int64
        ),
        demand=demand,
        first_plan=first_plan,
        first_operation=first_operation,
        first_option=first_option,
        option_machine=np.array([index[option.machine] for option in options], np.int64),
        option_cost=option_demand * np.array([option.time * option.rate for option in options], np.float64),
        together=pairs(shop.cells.together),
        apart=pairs(shop.cells.apart),
        cell_count=shop.cells.count,
        min_size=shop.cells.min_size,
        max_size=shop.max_cell_size,
        intracell_weight=float(shop.moves.intracell_weight),
        intercell_weight=float(shop.moves.intercell_weight),
        family_rule=shop.moves.intracell_rule == "family",
        contiguous=shop.cells.contiguous,
        shared=np.array([machine.shared for machine in shop.machines], np.bool_),
        capacity=np.array([np.inf if each.capacity is None else each.capacity for each in shop.machines], np.float64),
        option_load=option_demand * np.array([option.time for option in options], np.float64),
    )


def transport_costs(floor: Floor) -> Floats:
    """d_ab * H_ab between all locations, with 0 on the diagonal."""
    if floor.distances is not None:
        distance = np.array(floor.distances, np.float64)
    else:
        row, column = np.divmod(np.arange(floor.size), floor.columns or 1)
        down = np.abs(row[:, None] - row) * float(floor.row_spacing)
        across = np.abs(column[:, None] - column) * float(floor.column_spacing)
        distance = np.hypot(down, across) if floor.metric == "euclidean" else down + across
    transport = distance * np.array(floor.handling_cost, np.float64)
    np.fill_diagonal(transport, 0.0)
    return transport


def layout_of(shop: Shop, design: Design) -> tuple[Ints, Ints]:
    """`location_of` and `cell_of`, from 0 and in the order of the shop's machines. An open cell, or none, is -1."""
    from ..instances.floors import geometry_of

    floor = geometry_of(shop)
    placements = [design.machines[name] for machine in shop.machines for name in machine.copy_names()]
    return (
        np.array([floor.index_of(placement.place) for placement in placements], np.int64),
        np.array([(placement.cell or 0) - 1 for placement in placements], np.int64),
    )


def _offsets(counts: list[int]) -> Ints:
    return np.cumsum([0, *counts], dtype=np.int64)


def _allowed(shop: Shop) -> Flags:
    """Mark, for each machine, the locations that are not blocked and that no fixed location rules out."""
    allowed = np.ones((len(shop.machines), shop.floor.size), np.bool_)
    allowed[:, [location - 1 for location in shop.floor.blocked]] = False
    for number, machine in enumerate(shop.machines):
        if isinstance(machine.fixed_location, int):
            allowed[number, np.arange(shop.floor.size) != machine.fixed_location - 1] = False
            allowed[np.arange(len(shop.machines)) != number, machine.fixed_location - 1] = False
    return allowed

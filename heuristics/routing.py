"""A part's cheapest route while the machines stand still: a shortest path through its operations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Floats, Ints, ShopArrays
from ..runtime.jit import inline_kernel

NO_CELL = -1  # the cell of a shared machine, or of an empty location
ANY_CELL = -1  # as a family, it gives the intracell weight to moves inside every cell, as the `machines` rule does
SEVERAL_CELLS = -2  # where a route's intracell moves lie, if no one family serves them all

# An index with no sign spares each use the test for one that counts from the end.
Indices = NDArray[np.uint32]


class Router(NamedTuple):
    """The parts, where the machines are, and room for their paths. The first fields are the shop's."""

    transport_cost: Floats
    demand: Floats
    first_plan: Indices
    first_operation: Indices
    first_option: Indices
    option_machine: Indices
    intracell_weight: float
    intercell_weight: float
    family_rule: bool
    option_cost: Floats  # the processing cost, which a search may raise but never lower
    plans_by_cost: Ints  # each part's plans, in order of their least processing cost
    least_processing: Floats  # [plan]
    location_of: Ints
    cell_of: Ints  # NO_CELL for a shared machine
    path_cost: Floats  # [option] of the shortest path that ends with it
    previous: Ints  # [option] on that path, or -1
    chosen: Ints  # [operation] its option on the cheapest route
    options_in_cell: Ints  # scratch, [cell + 1]


def new_router(shop: ShopArrays) -> Router:
    least_by_operation = np.minimum.reduceat(shop.option_cost, shop.first_option[:-1])
    least_processing = np.add.reduceat(least_by_operation, shop.first_operation[:-1])
    return Router(
        transport_cost=shop.transport_cost,
        demand=shop.demand,
        first_plan=shop.first_plan.astype(np.uint32),
        first_operation=shop.first_operation.astype(np.uint32),
        first_option=shop.first_option.astype(np.uint32),
        option_machine=shop.option_machine.astype(np.uint32),
        intracell_weight=shop.intracell_weight,
        intercell_weight=shop.intercell_weight,
        family_rule=shop.family_rule,
        option_cost=shop.option_cost.copy(),
        plans_by_cost=np.lexsort((least_processing, owners(shop.first_plan))),
        least_processing=least_processing,
        location_of=shop.allowed.argmax(axis=1),
        cell_of=np.zeros(len(shop.shared), np.int64),
        path_cost=np.zeros(len(shop.option_cost)),
        previous=np.zeros(len(shop.option_cost), np.int64),
        chosen=np.zeros(len(least_by_operation), np.int64),
        options_in_cell=np.zeros(shop.cell_count + 1, np.int64),
    )


def owners(first: Ints) -> Ints:
    """Turn offsets into the owner of each item: from `first_plan`, say, the part that each plan belongs to."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def total_trips(shop: ShopArrays) -> float:
    """Sum over the parts their demand times their moves, for a plan of each one's mean length."""
    mean_operations = np.diff(shop.first_operation[shop.first_plan]) / np.diff(shop.first_plan)
    return float(shop.demand @ (mean_operations - 1))


@inline_kernel
def signed(index: np.uint32) -> int:
    """Give an index a sign, since Numba would make a float of a sum or a choice of a signed and an unsigned number."""
    return int(np.int64(index))


@inline_kernel
def span(first: Indices, owner: int) -> range:
    """Return the range of one owner's items: from `first_plan`, say, the plans of one part."""
    return range(signed(first[owner]), signed(first[owner + 1]))


@inline_kernel
def shortest_path(router: Router, part: int, plan: int, family: int) -> int:
    """Find the plan's cheapest machines for this family, by dynamic programming over its operations.

    Returns the path's last option. `path_cost` has its cost, equation (2) plus (3), and `previous` leads back from it.
    """
    intracell = router.demand[part] * router.intracell_weight
    intercell = router.demand[part] * router.intercell_weight
    every_cell_counts = family == ANY_CELL or not router.family_rule
    first_option = cheapest_option = signed(router.first_option[router.first_operation[plan]])
    for operation in span(router.first_operation, plan):
        # The options of the operation before run from here to `first_option`. The first operation has none.
        first_predecessor = first_option
        first_option = signed(router.first_option[operation])
        cheapest_cost = np.inf
        for option in span(router.first_option, operation):
            machine = router.option_machine[option]
            location = router.location_of[machine]
            cell = router.cell_of[machine]
            weight_in_cell = intracell if (cell >= 0) & (every_cell_counts | (cell == family)) else intercell
            least = 0.0 if first_predecessor == first_option else np.inf
            previous = -1
            for predecessor in range(first_predecessor, first_option):
                origin = router.option_machine[predecessor]
                weight = weight_in_cell if router.cell_of[origin] == cell else intercell
                transport = router.transport_cost[router.location_of[origin], location]
                cost = router.path_cost[predecessor] + weight * transport
                if cost < least:
                    least = cost
                    previous = predecessor
            least += router.option_cost[option]
            router.path_cost[option] = least
            router.previous[option] = previous
            if least < cheapest_cost:
                cheapest_cost = least
                cheapest_option = option
    return cheapest_option


@inline_kernel
def cheapest_route(router: Router, part: int) -> tuple[float, int, int]:
    """Return the part's least cost, its plan and its family, and leave the route's options in `chosen`.

    A plan is first tried as if every cell were the part's family. That is a lower bound, and it is exact unless the
    path has moves inside several cells. Only then is each family tried. The family is ANY_CELL if all tie.
    """
    least = np.inf
    best_plan = 0
    best_family = ANY_CELL
    for rank in span(router.first_plan, part):
        plan = router.plans_by_cost[rank]
        if router.least_processing[plan] >= least:
            break
        # ANY_CELL comes just before cell 0, so the loop goes on to the cells once there are families to try.
        family = int(np.int64(ANY_CELL))  # For a plain constant, Numba would compile `shortest_path` twice.
        families_to_try = 0
        while family < families_to_try:
            if family == ANY_CELL or router.options_in_cell[family] > 1:
                last_option = shortest_path(router, part, plan, family)
                if router.path_cost[last_option] < least:
                    needed_family = _trace_path(router, plan, last_option)
                    if family != ANY_CELL or not router.family_rule:
                        needed_family = family
                    if needed_family == SEVERAL_CELLS:
                        families_to_try = _count_options_in_cells(router, plan)
                    else:
                        least = router.path_cost[last_option]
                        best_plan = plan
                        best_family = needed_family
            family += 1
    return least, best_plan, best_family


@inline_kernel
def _trace_path(router: Router, plan: int, option: int) -> int:
    """Follow the path back from its last option, and note it in `chosen`.

    Returns the cell that holds its intracell moves, which is ANY_CELL if it has none, or else SEVERAL_CELLS.
    """
    holder = ANY_CELL
    machine = router.option_machine[option]
    operations = span(router.first_operation, plan)
    for operation in range(operations.stop - 1, operations.start - 1, -1):
        destination = machine
        machine = router.option_machine[option]
        cell = router.cell_of[machine]
        is_intracell = (machine != destination) & (cell == router.cell_of[destination]) & (cell >= 0)
        if is_intracell & (cell != holder):
            holder = cell if holder == ANY_CELL else SEVERAL_CELLS
        router.chosen[operation] = option
        option = router.previous[option]
    return holder


@inline_kernel
def _count_options_in_cells(router: Router, plan: int) -> int:
    """Count the plan's options in each cell, since one with fewer than two is of no use as its family.

    Returns the number of cells.
    """
    for cell in range(len(router.options_in_cell)):
        router.options_in_cell[cell] = 0
    for operation in span(router.first_operation, plan):
        for option in span(router.first_option, operation):
            router.options_in_cell[router.cell_of[router.option_machine[option]]] += 1
    return len(router.options_in_cell) - 1

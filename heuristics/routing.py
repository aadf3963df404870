"""A part's cheapest route while the machines stand still: a shortest path through its operations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.arrays import Floats, Ints, ShopArrays
from ..runtime.jit import inline_kernel, inner_kernel

# As a family, it gives the intracell weight to moves inside every cell, as the `machines` rule does.
ANY_CELL = -1
SEVERAL_CELLS = -2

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
    plans_by_cost: Ints  # each part's plans, in order of...
    least_processing: Floats  # [plan]
    location_of: Ints
    cell_of: Ints  # -1 for a shared machine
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
    """From offsets such as `first_plan`, the part that each plan belongs to."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


@inline_kernel
def signed(index: np.uint32) -> int:
    """Numba would make a float of a sum or a choice of a signed and an unsigned number."""
    return int(np.int64(index))


@inline_kernel
def span(first: Indices, owner: int) -> range:
    """From offsets such as `first_plan`, the plans of one part."""
    return range(signed(first[owner]), signed(first[owner + 1]))


@inline_kernel
def shortest_path(router: Router, part: int, plan: int, family: int) -> int:
    """The last option of the plan's cheapest machines for this family. `path_cost` has its cost, (2) plus (3)."""
    inside, outside = router.demand[part] * router.intracell_weight, router.demand[part] * router.intercell_weight
    every_cell = family == ANY_CELL or not router.family_rule
    earlier = first = end = signed(router.first_option[router.first_operation[plan]])
    for operation in span(router.first_operation, plan):
        earlier, first, cheapest = first, signed(router.first_option[operation]), np.inf
        for option in span(router.first_option, operation):
            machine = router.option_machine[option]
            there, cell = router.location_of[machine], router.cell_of[machine]
            within_cell = inside if (cell >= 0) & (every_cell | (cell == family)) else outside
            least, previous = 0.0 if earlier == first else np.inf, -1
            for before in range(earlier, first):
                origin = router.option_machine[before]
                weight = within_cell if router.cell_of[origin] == cell else outside
                cost = router.path_cost[before] + weight * router.transport_cost[router.location_of[origin], there]
                if cost < least:
                    least, previous = cost, before
            least += router.option_cost[option]
            router.path_cost[option], router.previous[option] = least, previous
            if least < cheapest:
                cheapest, end = least, option
    return end


@inner_kernel
def cheapest_route(router: Router, part: int) -> tuple[float, int, int]:
    """The part's least cost, its plan and its family, with the options in `chosen`. The family is ANY_CELL if all tie.

    A plan is first tried as if every cell were the part's family. That is a lower bound, and it is exact unless the
    path has moves inside several cells. Only then is each family tried.
    """
    least, best_plan, best_family = np.inf, 0, ANY_CELL
    for rank in span(router.first_plan, part):
        plan, family, families = router.plans_by_cost[rank], ANY_CELL, 0
        if router.least_processing[plan] >= least:
            break
        while family < families:
            if family == ANY_CELL or router.options_in_cell[family] > 1:
                end = shortest_path(router, part, plan, family)
                if router.path_cost[end] < least:
                    home = _choose_path(router, plan, end)
                    if family != ANY_CELL or not router.family_rule:
                        home = family
                    if home == SEVERAL_CELLS:
                        families = _count_options_in_cells(router, plan)
                    else:
                        least, best_plan, best_family = router.path_cost[end], plan, home
            family += 1
    return least, best_plan, best_family


@inline_kernel
def _choose_path(router: Router, plan: int, option: int) -> int:
    """Note the path that ends with this option in `chosen`, and return the cell that holds its intracell moves."""
    home, machine = ANY_CELL, router.option_machine[option]
    operations = span(router.first_operation, plan)
    for operation in range(operations.stop - 1, operations.start - 1, -1):
        destination, machine = machine, router.option_machine[option]
        cell = router.cell_of[machine]
        if (machine != destination) & (cell == router.cell_of[destination]) & (cell >= 0) & (cell != home):
            home = cell if home == ANY_CELL else SEVERAL_CELLS
        router.chosen[operation], option = option, router.previous[option]
    return home


@inline_kernel
def _count_options_in_cells(router: Router, plan: int) -> int:
    """Returns the number of cells. One that holds fewer than two of the plan's options is of no use as its family."""
    for cell in range(len(router.options_in_cell)):
        router.options_in_cell[cell] = 0
    for operation in span(router.first_operation, plan):
        for option in span(router.first_option, operation):
            router.options_in_cell[router.cell_of[router.option_machine[option]]] += 1
    return len(router.options_in_cell) - 1

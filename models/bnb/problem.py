"""A shop arranged for the branch and bound: what is the same at every node.

A machine is *limited* if its capacity could be reached. Identical machines have the same *kind*. A *shared* machine
belongs to no cell. The *bond* of two machines measures the flow and the rules between them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...instances.shop import Shop
from ...runtime.arrays import Flags, Floats, Ints, ShopArrays, to_arrays
from .columns import Columns, list_columns
from .floor_costs import FloorCosts, floor_costs
from .routes import ListedRoutes, list_routes
from .symmetry import floor_symmetries, machine_kinds

if TYPE_CHECKING:
    from .halls.floor import HallFloor

OPEN = -1  # no cell yet, no location yet, or no machine yet
SHARED = -2  # the cell of a machine that belongs to none

# The rules for a pair of machines.
NO_RULE = 0
TOGETHER = 1
APART = -1

# In the order of branching, a rule `together` binds two machines this many times as strongly as a rule `apart`.
STRENGTH_OF_TOGETHER = 4
# There, a machine's bonds with all machines count this much, beside those with the machines that come before it.
WEIGHT_OF_ALL_BONDS = 0.25


class TreeRules(NamedTuple):
    """The rules that a design must obey, and the order in which the tree decides."""

    order: Ints  # the machines as they are given cells, identical ones side by side, and then the shared ones
    in_cells: int  # how many of them are not shared
    cell_count: int
    min_size: int
    max_size: int
    family_rule: bool
    contiguous: bool
    pair_rule: Ints  # [machine, machine] TOGETHER, APART or NO_RULE
    kind: Ints  # [machine] equal for identical machines
    fixed_location: Ints  # [machine] or OPEN
    symmetries: Ints  # [symmetry, location] its image
    neighbours: Ints  # [location, side] an adjacent location, or -1


class LongParts(NamedTuple):
    """The parts whose routes are not listed, with the arrays of `ShopArrays` that describe them."""

    parts: Ints
    demand: Floats
    first_plan: Ints
    first_operation: Ints
    first_option: Ints
    option_machine: Ints
    option_cost: Floats
    option_load: Floats
    intracell_weight: float
    intercell_weight: float


class TreeProblem(NamedTuple):
    """All that the kernels only read."""

    rules: TreeRules
    floor: FloorCosts
    routes: ListedRoutes
    long: LongParts
    columns: Columns
    limited: Ints  # the machines whose capacity could be reached
    capacity: Floats  # [machine]
    copies: Ints  # [machine] how many machines are identical to it, itself included
    is_job_shop: bool  # whether it has identical or limited machines, for which the bound takes more care
    ceiling: float  # above the cost of every design
    hall: HallFloor | None


def prepare(shop: Shop) -> TreeProblem:
    """Arrange the shop for the kernels."""
    if shop.floor.hall is None:
        arrays = to_arrays(shop)
        return _problem(shop, arrays, floor_symmetries(arrays), hall=None)
    from .halls.floor import arrange_hall

    arranged = arrange_hall(shop)
    return _problem(shop, arranged.arrays, arranged.symmetries, arranged.floor)


def _problem(shop: Shop, arrays: ShopArrays, symmetries: Ints, hall: HallFloor | None) -> TreeProblem:
    """Arrange a shop whose floor has been tabulated."""
    most_load = np.bincount(arrays.option_machine, arrays.option_load, len(arrays.capacity))
    is_limited = most_load > arrays.capacity
    floor = floor_costs(arrays)
    routes, long_parts = list_routes(arrays, floor.symmetric, is_limited)
    describing_long_parts = {name: getattr(arrays, name) for name in LongParts._fields if name != "parts"}
    limited = np.flatnonzero(is_limited)
    capacity = _generous_capacities(shop, arrays) if is_limited.any() else arrays.capacity
    rules = _rules(arrays, routes, is_limited, symmetries, hall)
    copies = np.bincount(rules.kind)[rules.kind]
    return TreeProblem(
        rules=rules,
        floor=floor,
        routes=routes,
        long=LongParts(parts=long_parts, **describing_long_parts),
        columns=list_columns(routes, limited, capacity),
        limited=limited,
        capacity=capacity,
        copies=copies,
        is_job_shop=bool(copies.max() > 1 or is_limited.any()),
        ceiling=_ceiling(arrays),
        hall=hall,
    )


def _generous_capacities(shop: Shop, arrays: ShopArrays) -> Floats:
    """Return the capacities, raised just enough that no bound rules out a design that the linear program allows.

    Work may fit only by the checker's tolerance, so the least overtime is added. A further factor outweighs the
    rounding in a sum of priced loads.
    """
    from ...instances.allocation import Allocator

    overtime = Allocator(shop).overtime().by_machine
    # A generous count of the operations in such a sum, each of which errs by at most 2**-53 of it.
    roundings = 16 + len(arrays.capacity) ** 2 + len(arrays.option_cost)
    return (arrays.capacity + overtime) * (1 + roundings * 2.0**-53)


def _ceiling(shop: ShopArrays) -> float:
    """Return a positive cost above that of every design, by adding up the most that each component can cost."""
    operations_of_part = np.diff(shop.first_operation[shop.first_plan])
    dearest_moves = shop.intercell_weight * shop.transport_cost.max() * (shop.demand @ operations_of_part)
    dearest_installation = shop.install_cost.max(axis=1).sum()
    dearest = dearest_installation + shop.option_cost.sum() + dearest_moves
    return float(1.01 * dearest) or 1.0


def _rules(
    shop: ShopArrays, routes: ListedRoutes, is_limited: Flags, symmetries: Ints, hall: HallFloor | None
) -> TreeRules:
    """Collect the shop's rules, and find its identical machines and the order of branching."""
    machines = len(is_limited)
    pair_rule = np.full((machines, machines), NO_RULE, np.int64)
    for rule, pairs in ((TOGETHER, shop.together), (APART, shop.apart)):
        pair_rule[pairs[:, 0], pairs[:, 1]] = rule
        pair_rule[pairs[:, 1], pairs[:, 0]] = rule
    kind = machine_kinds(shop, pair_rule, is_limited, None if hall is None else hall.envelope)
    has_one_location = shop.allowed.sum(axis=1) == 1
    return TreeRules(
        order=_branching_order(shop, _bonds(shop, routes, pair_rule), kind),
        in_cells=int(np.count_nonzero(~shop.shared)),
        cell_count=shop.cell_count,
        min_size=shop.min_size,
        max_size=shop.max_size,
        family_rule=shop.family_rule,
        contiguous=shop.contiguous,
        pair_rule=pair_rule,
        kind=kind,
        fixed_location=np.where(has_one_location, shop.allowed.argmax(axis=1), OPEN),
        symmetries=symmetries,
        neighbours=shop.neighbours,
    )


def _bonds(shop: ShopArrays, routes: ListedRoutes, pair_rule: Ints) -> Floats:
    """Return how strongly each machine is bound to each that is not shared. Any rule outweighs all likely flow.

    The likely flow is that with each part's demand spread evenly over its routes.
    """
    part_of_move = np.repeat(routes.part, np.diff(routes.first_move))
    routes_of_part = np.bincount(routes.part, minlength=1)
    origins, destinations = routes.ends[routes.link].T
    flow = np.zeros(pair_rule.shape)
    np.add.at(flow, (origins, destinations), shop.demand[part_of_move] / routes_of_part[part_of_move])
    rule_strength = np.select([pair_rule == TOGETHER, pair_rule == APART], [STRENGTH_OF_TOGETHER, 1])
    bonds = flow + flow.T + (1 + flow.sum()) * rule_strength
    bonds[:, shop.shared] = 0.0
    return bonds


def _branching_order(shop: ShopArrays, bonds: Floats, kind: Ints) -> Ints:
    """Order the machines so that the next kind is the one most bound to those before it. Shared ones are last."""
    # A machine's pull is its bonds with those already in the order, plus a share of all its bonds. It is minus infinity
    # for one that is not to be chosen.
    pull = np.where(shop.shared, -np.inf, WEIGHT_OF_ALL_BONDS * bonds.sum(axis=1))
    order: list[int] = []
    while pull.max() > -np.inf:
        identical = np.flatnonzero(kind == kind[pull.argmax()])
        order += identical.tolist()
        pull += bonds[identical].sum(axis=0)
        pull[identical] = -np.inf
    return np.array([*order, *np.flatnonzero(shop.shared)], np.int64)

"""Each part's routes, listed once, without those that can never be needed.

A route takes one *option*, a machine, for each operation of one of the part's plans. A *link* is one move of one part
at one weight: intercell, intracell, or the *surcharge* that is their difference. A *pair* of machines has the number
`origin * machines + destination`, and the surcharges' pairs are numbered after all of those.
"""

from __future__ import annotations

import math
from collections import Counter
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints, ShopArrays

# A part with more routes than this is a long part, which is bounded by shortest paths instead.
MOST_ROUTES_IN_PART = 300
# So is a part with several routes that would take the total past this.
MOST_ROUTES = 40_000
# A route is compared with this many of its part's cheapest, to see whether one of them dominates it.
DOMINATORS_TRIED = 6

# A move has three links in a row, at these offsets.
INTERCELL = 0
INTRACELL = 1
SURCHARGE = 2
LINKS_IN_MOVE = 3


class ListedRoutes(NamedTuple):
    """Routes in order of their part.

    A link is one move of one part at one weight, and all of the part's routes that make the move share it. A move has
    three in a row: INTERCELL, INTRACELL, and the SURCHARGE that turns the second into the first. A surcharge's pair is
    numbered after all real pairs. Its "transport cost" is the real pair's least if the cells differ, and otherwise 0.
    """

    part: Ints  # [route]
    processing: Floats  # [route]
    first_move: Ints  # [route + 1]
    link: Ints  # [move] the first of its three
    pair: Ints  # [link] origin * machines + destination; on a symmetric floor the origin is the lower number
    ends: Ints  # [link, 2] that origin and destination
    weight: Floats  # [link] demand times w2, w1 or w2 - w1
    first_load: Ints  # [route + 1]
    loaded_machine: Ints  # [entry] a machine with a capacity
    load: Floats  # [entry] the route's load on it


class _Option(NamedTuple):
    """One way to do an operation, for the part's whole demand."""

    machine: int
    cost: float
    load: float  # 0 where the machine's capacity does not count


class _Route(NamedTuple):
    """All that matters of a route. The order of its moves does not."""

    part: int
    processing: float
    moves: Counter[tuple[int, int]]  # how often it goes from one machine to another
    loads: dict[int, float]  # by machine


# A plan is a list of operations, each a list of options.
_Plan = list[list[_Option]]


def list_routes(shop: ShopArrays, symmetric: bool, is_limited: Flags) -> tuple[ListedRoutes, Ints]:
    """Return the listed routes, and the parts that have too many to list.

    `symmetric` says that a move costs the same both ways, and `is_limited` which machines' capacities count.
    """
    cheapest_move, dearest_move = _range_of_move_costs(shop)
    listed: list[_Route] = []
    long_parts = []
    room = MOST_ROUTES
    for part, plans in enumerate(_plans_of_parts(shop, is_limited)):
        count = sum(math.prod(map(len, plan)) for plan in plans)
        # A part with a single route is listed even when there is no room left.
        if count > min(MOST_ROUTES_IN_PART, max(room, 1)):
            long_parts.append(part)
            continue
        room -= count
        routes = [_route(part, options, symmetric) for plan in plans for options in product(*plan)]
        demand = float(shop.demand[part])
        listed += _undominated(routes, demand * cheapest_move, demand * dearest_move)
    return _as_arrays(shop, listed), np.array(long_parts, np.int64)


def _range_of_move_costs(shop: ShopArrays) -> tuple[float, float]:
    """Return the least and the most that it can cost to move one unit from a machine to another."""
    between_locations = shop.transport_cost[~np.eye(len(shop.transport_cost), dtype=bool)]
    dearest = between_locations.max(initial=0)
    cheapest = between_locations.min(initial=dearest)
    return shop.intracell_weight * cheapest, shop.intercell_weight * dearest


def _plans_of_parts(shop: ShopArrays, is_limited: Flags) -> list[list[_Plan]]:
    """Unpack the shop's flat arrays into a list of plans for each part."""
    loads = np.where(is_limited[shop.option_machine], shop.option_load, 0.0)
    options = list(map(_Option, shop.option_machine.tolist(), shop.option_cost.tolist(), loads.tolist()))
    operations = [options[first:end] for first, end in pairwise(shop.first_option.tolist())]
    plans = [operations[first:end] for first, end in pairwise(shop.first_operation.tolist())]
    return [plans[first:end] for first, end in pairwise(shop.first_plan.tolist())]


def _route(part: int, options: tuple[_Option, ...], symmetric: bool) -> _Route:
    """Sum up the route that takes these options in turn. On a symmetric floor, moves go from the lower machine."""
    moves: Counter[tuple[int, int]] = Counter()
    for origin, destination in pairwise(option.machine for option in options):
        if symmetric and origin > destination:
            moves[destination, origin] += 1
        elif origin != destination:
            moves[origin, destination] += 1
    loads: dict[int, float] = {}
    for option in options:
        if option.load:
            loads[option.machine] = loads.get(option.machine, 0.0) + option.load
    return _Route(part, sum(option.cost for option in options), moves, loads)


def _undominated(routes: list[_Route], cheapest_move: float, dearest_move: float) -> list[_Route]:
    """Return a part's routes, the cheapest first, without those that one of the first few dominates."""
    kept: list[_Route] = []
    for route in sorted(routes, key=lambda route: route.processing + cheapest_move * route.moves.total()):
        if not any(_dominates(other, route, cheapest_move, dearest_move) for other in kept[:DOMINATORS_TRIED]):
            kept.append(route)
    return kept


def _dominates(one: _Route, other: _Route, cheapest_move: float, dearest_move: float) -> bool:
    """Return whether one route is no dearer than the other in any design, and needs no more of any machine's time.

    Moves that both make cost both the same. The first's own moves are taken at their dearest, and the other's at their
    cheapest.
    """
    one_at_worst = one.processing + dearest_move * (one.moves - other.moves).total()
    other_at_best = other.processing + cheapest_move * (other.moves - one.moves).total()
    if one_at_worst > other_at_best:
        return False
    return all(load <= other.loads.get(machine, 0.0) for machine, load in one.loads.items())


def _number_moves(routes: list[_Route]) -> tuple[list[int], Ints]:
    """Number the moves so that a part's routes share those that they have in common.

    Returns the number of each move of each route in turn, and for each number its part, origin and destination. A move
    that a route makes twice has two numbers.
    """
    number_of: dict[tuple[int, int, int, int], int] = {}
    numbers = []
    for route in routes:
        for (origin, destination), times in route.moves.items():
            for repeat in range(times):
                numbers.append(number_of.setdefault((route.part, origin, destination, repeat), len(number_of)))
    return numbers, np.array(list(number_of), np.int64).reshape(-1, 4)[:, :3]


def _as_arrays(shop: ShopArrays, routes: list[_Route]) -> ListedRoutes:
    """Pack the routes into flat arrays, with three links for each move."""
    machines = len(shop.install_cost)
    move_numbers, moves = _number_moves(routes)
    part_of_move = moves[:, 0]
    ends = np.repeat(moves[:, 1:], LINKS_IN_MOVE, axis=0)
    pair = ends[:, 0] * machines + ends[:, 1]
    pair[SURCHARGE::LINKS_IN_MOVE] += machines**2
    weights = np.empty(LINKS_IN_MOVE)
    weights[INTERCELL] = shop.intercell_weight
    weights[INTRACELL] = shop.intracell_weight
    weights[SURCHARGE] = shop.intercell_weight - shop.intracell_weight
    return ListedRoutes(
        part=np.array([route.part for route in routes], np.int64),
        processing=np.array([route.processing for route in routes], np.float64),
        first_move=np.cumsum([0, *(route.moves.total() for route in routes)], dtype=np.uint32),
        link=np.multiply(move_numbers, LINKS_IN_MOVE).astype(np.uint32),
        pair=pair.astype(np.uint32),
        ends=ends.astype(np.uint32),
        weight=np.outer(shop.demand[part_of_move], weights).ravel(),
        first_load=np.cumsum([0, *(len(route.loads) for route in routes)], dtype=np.uint32),
        loaded_machine=np.array([machine for route in routes for machine in route.loads], np.uint32),
        load=np.array([load for route in routes for load in route.loads.values()], np.float64),
    )

"""A part's routes, and their loads, without those that some other route beats under every layout."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from itertools import pairwise, product
from typing import NamedTuple

from ...instances.shop import Option, Part, Shop

# A part with more routes than this is modelled as a flow.
MOST_ROUTES = 100

Pair = tuple[str, str]


class Route(NamedTuple):
    """A plan, and a machine for each of its operations."""

    plan: str
    machines: tuple[str, ...]
    processing: float  # for one unit
    moves: Counter[Pair]
    loads: dict[str, float]  # of one unit, on the machines that are limited


def route_count(part: Part) -> int:
    """How many routes the part has, without listing them."""
    return sum(math.prod(len(operation.options) for operation in plan.operations) for plan in part.plans)


def all_routes(part: Part, directed: bool, limited: Container[str] = ()) -> list[Route]:
    """Every route of the part, with its loads on the `limited` machines."""
    routes = []
    for plan in part.plans:
        for options in product(*(operation.options for operation in plan.operations)):
            machines = tuple(option.machine for option in options)
            moves = Counter(as_pair(*move, directed) for move in pairwise(machines) if move[0] != move[1])
            processing = sum(option.time * option.rate for option in options)
            routes.append(Route(plan.name, machines, processing, moves, _loads(options, limited)))
    return routes


def as_pair(one: str, other: str, directed: bool) -> Pair:
    """Where transport costs the same both ways, so does a move, and the two ways are one pair."""
    return (one, other) if directed or one < other else (other, one)


def undominated(
    routes: list[Route], cheapest_move: float, dearest_move: float, rivals: int = MOST_ROUTES
) -> list[Route]:
    """Without each route that one of the first `rivals` kept can replace, at no more cost and no more load.

    In one family two routes pay alike for the moves they share, so only the others can change which is cheaper.
    """

    def can_replace(route: Route, other: Route) -> bool:
        """Say whether the route at its worst is no dearer than the other at its best, and loads no machine more."""
        if any(time > other.loads.get(machine, 0.0) for machine, time in route.loads.items()):
            return False
        at_worst = route.processing + dearest_move * (route.moves - other.moves).total()
        return at_worst <= other.processing + cheapest_move * (other.moves - route.moves).total()

    def at_best(route: Route) -> tuple[float, ...]:
        """Rank a route by its least cost, then its moves, then its load, so that likely winners come first."""
        return route.processing + cheapest_move * route.moves.total(), route.moves.total(), sum(route.loads.values())

    kept: list[Route] = []
    for route in sorted(routes, key=at_best):
        if not any(can_replace(rival, route) for rival in kept[:rivals]):
            kept.append(route)
    return kept


def binding_capacities(shop: Shop) -> dict[str, float]:
    """The capacities that could be passed, if each part loaded the machine all it can. The others limit nothing."""
    capacities = {machine.name: machine.capacity for machine in shop.machines if machine.capacity is not None}
    if not capacities:
        return {}
    greatest: dict[str, float] = defaultdict(float)
    for part in shop.parts:
        for machine, time in _longest_times(part, capacities).items():
            greatest[machine] += part.demand * time
    return {machine: capacity for machine, capacity in capacities.items() if greatest[machine] > capacity}


def _longest_times(part: Part, limited: Container[str]) -> dict[str, float]:
    """Find the most time that one unit of the part can take on each limited machine, under any plan."""
    longest: dict[str, float] = {}
    for plan in part.plans:
        every_option = (each for operation in plan.operations for each in operation.options)
        for machine, time in _loads(every_option, limited).items():
            longest[machine] = max(time, longest.get(machine, 0.0))
    return longest


def _loads(options: Iterable[Option], limited: Container[str]) -> dict[str, float]:
    """Add up the times of these options on each limited machine."""
    loads: dict[str, float] = {}
    for option in options:
        if option.time and option.machine in limited:
            loads[option.machine] = loads.get(option.machine, 0.0) + option.time
    return loads

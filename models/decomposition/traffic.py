"""A shop's work, told in kinds of machine. Both programs of the decomposition are built from these tables.

A *kind* is a set of identical machines. A *route* is a plan with a kind for each operation, and a *stop* is one
operation of a route. A *move* leads from a stop to the next, if their kinds differ. A *pair* is two kinds with moves
between them, either way.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container
from itertools import product

import numpy as np

from ...instances.loads import permitted_overload
from ...instances.shop import Machine, Option, Part, Shop
from ..linear_program import LinearProgram
from ..milp.program import Floats, Ints

# A load counts as at most this many capacities.
LARGEST_LOAD = 1e3

Kind = list[Machine]


def kinds_of(shop: Shop) -> list[Kind]:
    """Group the machines that no cost, option, capacity or fixed location tells apart."""
    work = defaultdict(list)
    operations = (operation for part in shop.parts for plan in part.plans for operation in plan.operations)
    for number, operation in enumerate(operations):
        for option in operation.options:
            work[option.machine].append((number, option.time, option.rate))
    kinds: dict[object, Kind] = defaultdict(list)
    for each in shop.machines:
        kinds[each.install_cost, each.capacity, each.shared, each.fixed_location, tuple(work[each.name])].append(each)
    return list(kinds.values())


def stop_count(shop: Shop, kinds: list[Kind]) -> int:
    """Count the stops of all routes, without listing them."""
    names = {kind[0].name for kind in kinds}
    plans = (plan for part in shop.parts for plan in _options_by_plan(part, names))
    return sum(len(plan) * math.prod(map(len, plan)) for plan in plans)


def _options_by_plan(part: Part, names: Container[str]) -> list[list[list[Option]]]:
    """List for each plan, and for each of its operations, the options on the machines that have these names."""
    return [
        [[option for option in operation.options if option.machine in names] for operation in plan.operations]
        for plan in part.plans
    ]


class Traffic:
    """The routes, stops, moves and pairs of a shop, each as arrays with one entry for each."""

    def __init__(self, shop: Shop, kinds: list[Kind]) -> None:
        self.kinds = kinds
        self.copies = np.array([len(kind) for kind in kinds])
        self.is_shared = np.array([kind[0].shared for kind in kinds])
        self._demand = np.array([part.demand for part in shop.parts], np.float64)
        kind_of = {kind[0].name: number for number, kind in enumerate(kinds)}
        routes = [
            (number, options)
            for number, part in enumerate(shop.parts)
            for plan in _options_by_plan(part, kind_of)
            for options in product(*plan)
        ]
        self._tabulate_routes(routes)
        self._tabulate_stops(routes, kind_of)
        self._tabulate_moves()

    def _tabulate_routes(self, routes: list[tuple[int, tuple[Option, ...]]]) -> None:
        """Find each route's part, and its regret: what its processing costs above the part's cheapest."""
        self.route_part = np.array([part for part, _ in routes])
        unit_costs = [math.fsum(each.time * each.rate for each in options) for _, options in routes]
        processing = self._demand[self.route_part] * unit_costs
        least = self.least_of_parts(processing)
        self.least_processing = math.fsum(least)
        self.route_regret = processing - least[self.route_part]

    def _tabulate_stops(self, routes: list[tuple[int, tuple[Option, ...]]], kind_of: dict[str, int]) -> None:
        """Find each stop's route, kind, load and slot.

        A load is a fraction of the most that one machine may take. The stops of a part that have the same kind and
        the same place in their routes form a *slot*, and no piece makes two stops of one slot.
        """
        self.stop_route = np.array([number for number, (_, options) in enumerate(routes) for _ in options])
        self.stop_kind = np.array([kind_of[each.machine] for _, options in routes for each in options])
        part = self.route_part[self.stop_route]
        times = [each.time for _, options in routes for each in options]
        capacities = np.array([math.inf if kind[0].capacity is None else kind[0].capacity for kind in self.kinds])
        allowed = capacities + permitted_overload(capacities)
        self.stop_load = np.minimum(self._demand[part] * times / allowed[self.stop_kind], LARGEST_LOAD)
        place = [place for _, options in routes for place in range(len(options))]
        slots, self.stop_slot = _numbered(np.column_stack([self.stop_kind, part, place]))
        self.slot_kind = slots[:, 0]

    def _tabulate_moves(self) -> None:
        """Find each move's first stop, route and pair, and its demand as a fraction of its pair's greatest flow."""
        demand = self._demand[self.route_part[self.stop_route]]
        is_move = (np.diff(self.stop_route) == 0) & (np.diff(self.stop_kind) != 0) & (demand[1:] > 0)
        self.move_stop = np.flatnonzero(is_move)
        self.move_route = self.stop_route[self.move_stop]
        ends = np.column_stack([self.stop_kind[self.move_stop], self.stop_kind[self.move_stop + 1]])
        self.pair_kinds, self.move_pair = _numbered(np.sort(ends, axis=1))
        self.pair_may_be_intracell = ~self.is_shared[self.pair_kinds[:, 0]] & ~self.is_shared[self.pair_kinds[:, 1]]
        self.pair_flow = self._greatest_flows()
        self.move_fraction = demand[self.move_stop] / self.pair_flow[self.move_pair]

    def _greatest_flows(self) -> Floats:
        """Find the flow of each pair if each part took the route that moves most often between the pair's kinds."""
        moves = Counter(zip(self.move_pair.tolist(), self.move_route.tolist(), strict=True))
        most_moves = np.zeros((len(self.pair_kinds), len(self._demand)))
        for (pair, route), count in moves.items():
            part = self.route_part[route]
            most_moves[pair, part] = max(most_moves[pair, part], count)
        return np.array([math.fsum(flows) for flows in most_moves * self._demand])

    def least_of_parts(self, route_costs: Floats) -> Floats:
        """Return for each part the least of these costs among its routes."""
        least = np.full(len(self._demand), np.inf)
        np.minimum.at(least, self.route_part, route_costs)
        return least

    def add_shares(self, program: LinearProgram, costs: Floats) -> Ints:
        """Add and return a variable for each route: the share of its part's demand that takes the route."""
        shares = program.variables(costs)
        program.equations(np.ones(len(self._demand)), (self.route_part, shares, 1))
        return shares


def numbers(*shape: int) -> Ints:
    """Number the entries of an array of this shape, as the rows of a program are numbered."""
    return np.arange(math.prod(shape)).reshape(shape)


def _numbered(records: Ints) -> tuple[Ints, Ints]:
    """Return the distinct rows of a table, and the number that each row has among them."""
    distinct, number = np.unique(records, axis=0, return_inverse=True)
    # NumPy 2.0.0 gives the inverse two dimensions.
    return distinct, number.ravel()

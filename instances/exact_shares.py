"""The linear program for the shares in exact fractions, for shops whose magnitudes defeat floating point.

It is the revised simplex method with column generation, and has the rows of `share_program`.

A *share* is the fraction of a part's demand that takes one route. The first rows are the machines', which limit their
loads, and then each part has one that makes its shares add up to 1. A route is a row of the graph's nodes, padded in
front with -1. A column *pays* if its reduced cost is negative. A machine's *price* is its dual, negated.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .loads import as_written
from .route_graph import Costs, Floats, Ints, Numbers, RouteGraph
from .share_program import Solution

# Fractions are slow, so a shop with more parts and machines than this, or more options, is not solved with them.
MOST_ROWS = 120
MOST_OPTIONS = 2000
# The costs of the routes are rounded products, and may be this fraction too high.
COST_ROUNDING = 1e-14

ZERO = Fraction(0)
ONE = Fraction(1)
Vector = dict[int, Fraction]  # by row; what is left out is 0


@dataclass(eq=False)
class _Column:
    """A variable: a route's share, or with no route a machine's idle time (entry 1) or overtime (entry -1)."""

    entries: Vector
    cost: Fraction = ZERO
    route: tuple[int, ...] = ()


def is_small_enough(graph: RouteGraph) -> bool:
    """Whether the shop can be solved in fractions in a second or two."""
    return graph.machine_count + graph.part_count <= MOST_ROWS and len(graph.machine) <= MOST_OPTIONS


class ExactShareProgram:
    """One shop's program, with shares that fit at every step.

    Making it finds the least `overtime`, with each machine's counted at its weight. That much is allowed from then on.
    `fitting` has the shares that need it.
    """

    def __init__(self, graph: RouteGraph, capacity: Floats, weights: Floats, first_routes: Ints) -> None:
        self._graph = graph.exact()
        self._capacity = {row: as_written(each) for row, each in enumerate(capacity) if math.isfinite(each)}
        self._idle = {row: _Column({row: ONE}) for row in self._capacity}
        overtime = {row: _Column({row: -ONE}, Fraction(weights[row])) for row in self._capacity}
        # By row: the column that is basic there, its value, and that row of the basis's inverse.
        self._basis: dict[int, _Column] = {}
        self._values: Vector = {}
        self._inverse: dict[int, Vector] = {}
        self._begin_with(first_routes, overtime)
        columns = [*self._idle.values(), *overtime.values(), *self._basic_routes()]
        # Phase one: routes are free, and only overtime has a cost.
        self.fitting = self._minimise(columns, graph.no_costs().exact(), math.inf)
        self.overtime = self._turn_overtime_into_capacity(overtime)

    def cheapest(self, costs: Costs, likely_routes: Ints, deadline: float) -> Solution:
        """The cheapest shares, or the best by the deadline."""
        costs = costs.exact()
        basic = self._basic_routes()
        self._set_costs(basic, costs)
        columns = [*self._idle.values(), *basic]
        columns += self._new_columns(likely_routes, columns, costs)
        return self._minimise(columns, costs, deadline)

    def _begin_with(self, routes: Ints, overtime: dict[int, _Column]) -> None:
        """Make the first basis: one of these routes for each part, and each machine's idle time or overtime."""
        for row, capacity in self._capacity.items():
            self._basis[row] = self._idle[row]
            self._values[row] = capacity
            self._inverse[row] = {row: ONE}
        route_of = dict(zip(self._graph.part_of(routes).tolist(), routes.tolist(), strict=True))
        for part, route in route_of.items():
            row = self._graph.machine_count + part
            self._values[row] = ONE
            self._inverse[row] = {row: ONE}
            column = self._column(tuple(route))
            self._pivot(column, row, column.entries)
        for row, column in overtime.items():
            # Negative idle time is an overload, so the machine's overtime takes its place in the basis.
            if self._values[row] < 0:
                self._pivot(column, row, column.entries)

    def _turn_overtime_into_capacity(self, overtime: dict[int, _Column]) -> Floats:
        """Add each machine's overtime to its capacity, so that overtime leaves the basis. Return it by machine."""
        machine_of = {column: machine for machine, column in overtime.items()}
        by_machine = np.zeros(self._graph.machine_count)
        for row, column in list(self._basis.items()):
            if column in machine_of:
                machine = machine_of[column]
                by_machine[machine] = self._values[row]
                self._capacity[machine] += self._values[row]
                self._values[row] = ZERO
                self._pivot(self._idle[machine], row, {row: -ONE})
        return by_machine

    def _minimise(self, columns: list[_Column], costs: Costs, deadline: float) -> Solution:
        """Pivot until no column pays, add each part's shortest path at the prices, and repeat until none is new."""
        while True:
            duals = self._duals()
            # Taking the first column that pays is half of Bland's rule, which keeps the method from cycling.
            entering = next((each for each in columns if each.cost < _dot(each.entries, duals)), None)
            is_late = time.perf_counter() > deadline
            if entering is not None and not is_late:
                self._enter(entering, columns)
                continue
            prices = np.array([max(-duals[row], ZERO) for row in range(self._graph.machine_count)])
            least, routes = self._graph.shortest_paths(costs, prices)
            pays = [cost < duals[row] for row, cost in enumerate(least, self._graph.machine_count)]
            added = self._new_columns(routes[pays], columns, costs)
            if is_late or not added:
                return self._solution(least, prices)
            columns += added

    def _duals(self) -> Vector:
        """Multiply the basic columns' costs by the basis's inverse, which gives a dual value for each row."""
        duals: Vector = defaultdict(Fraction)
        for row, column in self._basis.items():
            if column.cost:
                _add_multiple(duals, column.cost, self._inverse[row])
        return duals

    def _enter(self, entering: _Column, columns: list[_Column]) -> None:
        """Raise a column's value until a basic one reaches 0, and exchange them. Of a tie, the first column leaves."""
        direction = {row: _dot(entering.entries, inverse) for row, inverse in self._inverse.items()}
        room = {row: self._values[row] / rate for row, rate in direction.items() if rate > 0}
        step = min(room.values())
        blocking = (row for row in room if room[row] == step)
        self._pivot(entering, min(blocking, key=lambda row: columns.index(self._basis[row])), direction)

    def _pivot(self, entering: _Column, row: int, direction: Vector) -> None:
        """Make a column basic in this row, by Gauss-Jordan elimination. `direction` is the inverse times the column."""
        self._basis[row] = entering
        self._values[row] /= direction[row]
        self._inverse[row] = {place: value / direction[row] for place, value in self._inverse[row].items()}
        for other, rate in direction.items():
            if other != row and rate:
                self._values[other] -= rate * self._values[row]
                _add_multiple(self._inverse[other], -rate, self._inverse[row])

    def _solution(self, least: Numbers, prices: Numbers) -> Solution:
        """Round the present shares to floats, and bound the optimum by weak duality from the parts' `least` costs."""
        bound = sum(least) - sum(prices[row] * capacity for row, capacity in self._capacity.items())
        used = [row for row, column in self._basis.items() if column.route and self._values[row]]
        return Solution(
            routes=np.array([self._basis[row].route for row in used]),
            shares=np.array([self._values[row] for row in used], np.float64),
            prices=prices.astype(np.float64),
            bound=float(bound) * (1 - COST_ROUNDING),
        )

    def _basic_routes(self) -> list[_Column]:
        """List the basic columns that are routes."""
        return [column for column in self._basis.values() if column.route]

    def _new_columns(self, routes: Ints, columns: list[_Column], costs: Costs) -> list[_Column]:
        """Make a column for each of the routes that has none among `columns`."""
        known = {column.route for column in columns}
        added = [self._column(route) for route in map(tuple, routes.tolist()) if route not in known]
        if added:
            self._set_costs(added, costs)
        return added

    def _set_costs(self, columns: list[_Column], costs: Costs) -> None:
        """Give each column the cost of its route."""
        route_costs, _ = self._graph.route_costs(np.array([column.route for column in columns]), costs)
        for column, cost in zip(columns, route_costs, strict=True):
            column.cost = cost

    def _column(self, route: tuple[int, ...]) -> _Column:
        """Make a route's column, at no cost: a 1 in its part's row, and its load on each limited machine."""
        graph = self._graph
        entries = {graph.machine_count + int(graph.part[route[-1]]): ONE}
        for node in route:
            machine = int(graph.machine[node])
            if node >= 0 and machine in self._capacity:
                entries[machine] = entries.get(machine, ZERO) + graph.load[node]
        return _Column(entries, route=route)


def _dot(short: Vector, long: Vector) -> Fraction:
    """Multiply two sparse vectors."""
    return sum((value * long[row] for row, value in short.items() if row in long), ZERO)


def _add_multiple(target: Vector, factor: Fraction, source: Vector) -> None:
    """Add `factor` times `source` to `target`, and drop what becomes 0."""
    for row, value in source.items():
        target[row] = target.get(row, ZERO) + factor * value
        if not target[row]:
            del target[row]

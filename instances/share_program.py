"""The linear program for the shares in floating point, solved by HiGHS with column generation.

It has a row for each part, whose shares add up to 1, and one for each machine with a capacity. The duals of the latter
are prices of machine time, and the route that is worth adding for a part is its shortest path at those prices.

A *share* is the fraction of a part's demand that takes one route. A route is a row of the graph's nodes, padded in
front with -1. *Overtime* is work beyond a machine's capacity. HiGHS sees costs divided by `scale`, and each machine's
row divided by a scale of its own.
"""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import highspy
import numpy as np

from .highs import new_highs
from .route_graph import Costs, Floats, Ints, RouteGraph

# Costs are scaled to about this much a part, and capacities to at most this much, to suit HiGHS's tolerances.
TYPICAL = 1e3
# HiGHS takes a cost of 1e20 for infinite, and refuses an entry of 1e15.
LARGEST_COST = 1e18
LARGEST_ENTRY = 1e12
# A smaller share is taken for rounding.
LEAST_SHARE = 1e-13
# A route is added if it saves at least this much, in HiGHS's units.
LEAST_SAVING = 1e-9
OPTIONS = {"primal_feasibility_tolerance": 1e-9, "presolve": "off", "solver": "simplex", "simplex_strategy": 4}
UNIT_ROUNDOFF = 2.0**-53


class Solution(NamedTuple):
    """Shares for all the parts, and what is proved about the best ones."""

    routes: Ints
    shares: Floats  # [route] all positive
    prices: Floats  # [machine] of a unit of time, never negative
    bound: float  # no shares that fit the capacities cost less


def dual_bound(graph: RouteGraph, least: Floats, prices: Floats, capacity: Floats) -> float:
    """Weak duality: the parts' `least` costs at any prices that are not negative, less the worth of all capacity.

    Both are sums of terms that are not negative, so rounding errs by a known fraction of each. That is taken off.
    """
    error = (2 * graph.longest_route + 16) * UNIT_ROUNDOFF
    priced = prices > 0
    worth = math.fsum((prices[priced] * capacity[priced]).tolist())
    return math.fsum(least.tolist()) * (1 - error) - worth * (1 + error)


class ShareProgram:
    """One shop's program. Routes and the basis are kept, so that a similar layout is solved quickly.

    The rows are the machines and then the parts. The columns are the machines' overtime and then the routes.
    """

    def __init__(self, graph: RouteGraph, capacity: Floats) -> None:
        self._graph = graph
        self._capacity = capacity.copy()
        self._overtime = np.zeros(graph.machine_count)  # what is allowed beyond the capacity
        self._is_limited = np.isfinite(capacity)
        self._row_scale = np.where(self._is_limited, np.maximum(capacity / TYPICAL, 1.0), 1.0)
        self._routes = np.empty((0, graph.longest_route), np.int64)
        self._known: set[bytes] = set()
        self._shares = np.empty(0)  # [route] the latest that HiGHS gave
        self._highs = new_highs(OPTIONS)
        whole_demand = np.ones(graph.part_count)
        lower = np.append(np.full(graph.machine_count, -np.inf), whole_demand)
        upper = np.append(capacity / self._row_scale, whole_demand)
        self._highs.addRows(len(lower), lower, upper, 0, [], [], [])
        machines = np.arange(graph.machine_count)
        self._add_columns(self._row_scale, machines, machines, -np.ones(len(machines)))

    def least_overtime(self) -> Solution:
        """The shares that need the least overtime in all. A positive bound proves that none fit. Call this first."""
        free = self._graph.no_costs()
        # Routes that take the least of the limited time are a good beginning.
        _, routes = self._graph.shortest_paths(free, 1 / np.maximum(self._capacity, 1e-9))
        self._add_routes(routes, free, scale=1.0)
        self._shares[:] = 1.0
        return self._generate_routes(free, scale=1.0, deadline=math.inf)

    def allow_overtime(self, overtime: Floats) -> None:
        """From here on, each machine may work this much beyond its capacity for nothing, and no more."""
        self._overtime = overtime
        count = len(overtime)
        self._highs.changeColsBounds(count, np.arange(count), np.zeros(count), overtime / self._row_scale)
        self._highs.changeColsCost(count, np.arange(count), np.zeros(count))

    def set_capacity(self, machine: int, capacity: float) -> None:
        """Change what a limited machine may work."""
        self._capacity[machine] = capacity
        self._highs.changeRowBounds(machine, -np.inf, capacity / self._row_scale[machine])

    def cheapest(self, costs: Costs, likely_routes: Ints, cost_of_a_part: float, deadline: float) -> Solution:
        """The cheapest shares, or the best by the deadline. `cost_of_a_part` is a guess that sets the scale, or 0."""
        route_costs, _ = self._graph.route_costs(self._routes, costs)
        if not cost_of_a_part:
            cost_of_a_part = float(np.median(route_costs[route_costs > 0])) if route_costs.any() else 1.0
        scale = cost_of_a_part / TYPICAL
        columns = self._graph.machine_count + np.arange(len(route_costs))
        self._highs.changeColsCost(len(columns), columns, np.minimum(route_costs / scale, LARGEST_COST))
        self._add_routes(likely_routes, costs, scale)
        return self._generate_routes(costs, scale, deadline)

    def _generate_routes(self, costs: Costs, scale: float, deadline: float) -> Solution:
        """Solve, add each part's shortest path at the prices if it pays, and repeat until none does.

        A route pays if it costs less than its part's dual. The bound comes from the last prices, and is 0 if time ran
        out or HiGHS never succeeded.
        """
        machines = self._graph.machine_count
        prices = np.zeros(machines)
        least = None
        while self._run_highs():
            solution = self._highs.getSolution()
            self._keep_shares(np.array(solution.col_value)[machines:])
            duals = scale * np.array(solution.row_dual)
            prices = np.where(self._is_limited, np.maximum(-duals[:machines], 0.0) / self._row_scale, 0.0)
            if time.perf_counter() > deadline:
                least = None
                break
            least, routes = self._graph.shortest_paths(costs, prices)
            pays = least < duals[machines:] - LEAST_SAVING * scale
            if not self._add_routes(routes[pays], costs, scale):
                break
        bound = 0.0 if least is None else dual_bound(self._graph, least, prices, self._capacity + self._overtime)
        used = self._shares > 0
        return Solution(self._routes[used], self._shares[used], prices, bound)

    def _run_highs(self) -> bool:
        """Solve the program and say whether that worked. A basis that has gone bad is dropped for a second try."""
        for _ in range(2):
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return True
            self._highs.clearSolver()
        return False

    def _keep_shares(self, shares: Floats) -> None:
        """Keep HiGHS's shares, cleared of rounding so that each part's add up to 1, unless it left a part out."""
        shares[shares < LEAST_SHARE] = 0.0
        part = self._graph.part_of(self._routes)
        totals = np.bincount(part, shares)
        if totals.all():
            self._shares = shares / totals[part]

    def _add_routes(self, routes: Ints, costs: Costs, scale: float) -> bool:
        """Give each new route a column, and say whether there was any."""
        routes = routes[[route.tobytes() not in self._known for route in routes]]
        if not len(routes):
            return False
        self._known.update(route.tobytes() for route in routes)
        self._routes = np.vstack([self._routes, routes])
        self._shares = np.append(self._shares, np.zeros(len(routes)))
        route_costs, _ = self._graph.route_costs(routes, costs)
        self._add_columns(np.minimum(route_costs / scale, LARGEST_COST), *self._entries(routes))
        return True

    def _entries(self, routes: Ints) -> tuple[Ints, Ints, Floats]:
        """List the column, row and value of these routes' entries: their scaled loads, and a 1 in their part's row."""
        graph = self._graph
        nodes = routes[routes >= 0]
        machine = graph.machine[nodes]
        load = np.where(self._is_limited[machine], graph.load[nodes] / self._row_scale[machine], 0.0)
        column = np.append(np.nonzero(routes >= 0)[0], np.arange(len(routes)))
        row = np.append(machine, graph.machine_count + graph.part_of(routes))
        value = np.append(np.minimum(load, LARGEST_ENTRY), np.ones(len(routes)))
        # A route that returns to a machine has one entry for it, which is the sum of its loads there.
        rows = graph.machine_count + graph.part_count
        places, entry = np.unique(column * rows + row, return_inverse=True)
        return places // rows, places % rows, np.bincount(entry, value).astype(np.float64)

    def _add_columns(self, costs: Floats, column: Ints, row: Ints, values: Floats) -> None:
        """Hand HiGHS new columns with these costs. The entries are sorted by column."""
        count = len(costs)
        starts = np.searchsorted(column, np.arange(count))
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(values), starts, row, values)

"""The cheapest shares for a layout and cells, with a bound that says whether they are proved so.

HiGHS's answer is never taken on trust. Its shares must fit, and their cost must meet the dual bound at its prices.
If they do not, the program is solved again at another scale, and then in exact fractions if the shop is small enough.

A *share* is the fraction of a part's demand that takes one route, and a linear program chooses them within the
machines' capacities. *Prices* are that program's duals on machine time. *Overtime* is work beyond a capacity, and the
*fitting* shares are those that need the least of it.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from .design import Design, Routing, Share
from .exact_shares import ExactShareProgram, is_small_enough
from .floors import geometry_of
from .gaps import refutes, tolerance
from .layouts import placements
from .loads import LOAD_ROUNDING, permitted_overload
from .route_graph import NO_CELL, Costs, Floats, Ints, RouteGraph
from .share_program import UNIT_ROUNDOFF, ShareProgram, Solution, dual_bound
from .shop import Shop
from .trips import for_methods

# A cost and its bound must agree within this part of the tolerance. The rest is left to the provers.
SHARE_OF_TOLERANCE = 0.5
# The part of the permitted overload that rounding may use. The rest is kept for work that fits only with it.
SHARE_OF_OVERLOAD = 0.005
# HiGHS gets another try if the cost that it finds is this many times off the guess by which it was scaled.
WORST_GUESS = 100
MOST_TRIES = 3
# HiGHS cannot tell a smaller share from none.
LEAST_CLEAR_SHARE = 1e-9
# A hall has too many pairs of locations for a table, so the transport costs of this many recent pairs are kept.
MOST_REMEMBERED_TRIPS = 200_000


class Allocation(NamedTuple):
    """The best shares that were found for a layout and cells."""

    cost: float  # in all, installation included
    bound: float  # no shares that fit the capacities give a lower cost
    prices: Floats  # [machine] of a unit of time, never negative
    design: Callable[[], Design]


class Overtime(NamedTuple):
    """The time that machines lack."""

    by_machine: Floats  # with the least total that lets all the work be done
    is_needed: bool  # whether that is more than rounding
    is_certain: bool  # whether it is proved that some is lacking, however little

    @property
    def is_proved(self) -> bool:
        """Whether it is proved that no shares fit, and what is lacking is more than rounding."""
        return self.is_needed and self.is_certain


class _Costed(NamedTuple):
    """A solution of the linear program, with what it costs and what it asks of the machines."""

    solution: Solution
    cost: float  # without installation
    families: Ints  # [route]
    excess: Floats  # [machine] its load less its capacity


class Allocator:
    """Finds the shares for one shop, under one layout after another."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop = for_methods(shop)
        self._graph = RouteGraph(shop)
        self._pairs = self._graph.machine_pairs()
        self._floor = geometry_of(shop)
        self._transport_cost = lru_cache(MOST_REMEMBERED_TRIPS)(self._look_up_transport_cost)
        self._shared = np.array([machine.shared for machine in shop.machines])
        self._capacity = np.array([np.inf if each.capacity is None else each.capacity for each in shop.machines])
        self._program = ShareProgram(self._graph, self._capacity)
        self._exact_program: ExactShareProgram | None = None
        self._overtime: Overtime | None = None
        self._fitting: Solution  # the shares with the least overtime, once that is known

    def overtime(self) -> Overtime:
        """The least overtime, which depends on neither layout nor cells. `solve` allows no more than this."""
        if self._overtime is None:
            self._overtime = self._least_overtime()
            self._program.allow_overtime(self._overtime.by_machine)
        return self._overtime

    def solve(self, location_of: Iterable[int], cell_of: Iterable[int], seconds: float = math.inf) -> Allocation:
        """The cheapest shares, or the best within `seconds`. Locations and cells count from 0.

        Each part first takes its cheapest route. If that overloads a machine, HiGHS solves the program, and if the
        answer is in doubt it is solved in fractions. Shares that still do not fit give way to the fitting ones.
        """
        deadline = time.perf_counter() + seconds
        locations = np.fromiter(location_of, np.int64)
        costs = self._costs(locations, np.where(self._shared, NO_CELL, np.fromiter(cell_of, np.int64)))
        machines = zip(self._shop.machines, locations, strict=True)
        installation = sum(machine.install_cost_at(self._floor.locations[at]) for machine, at in machines)

        unlimited = self._ignoring_capacity(costs)
        best = unlimited
        if (unlimited.excess > 0).any():
            best = self._solve_in_floats(costs, unlimited, installation, deadline)
        is_doubtful = not self._is_proved(best, installation) or self._may_owe_to_rounding(best, costs, installation)
        if is_doubtful and is_small_enough(self._graph) and time.perf_counter() < deadline:
            best = self._solve_in_fractions(costs, best, deadline)
        if not self._fits(best):
            best = self._costed(self._fitting._replace(prices=best.solution.prices, bound=best.solution.bound), costs)

        bound = min(best.cost, max(best.solution.bound, unlimited.solution.bound))
        design = partial(self._design, locations, costs.cell_of, best)
        return Allocation(float(installation + best.cost), float(installation + bound), best.solution.prices, design)

    def set_capacity(self, machine: int, capacity: float) -> None:
        """Change what a limited machine may work, to no less than the shop gives it."""
        self.overtime()
        self._capacity[machine] = capacity
        self._program.set_capacity(machine, capacity)
        self._exact_program = None

    def _least_overtime(self) -> Overtime:
        """Find shares that fit, or prices that prove that none do. If HiGHS gives neither, use fractions."""
        self._fitting = self._program.least_overtime()
        loads = self._graph.machine_loads(self._fitting.routes, self._fitting.shares)
        overtime = self._judged(np.maximum(loads - self._capacity, 0.0))
        if overtime.is_needed and not overtime.is_proved and is_small_enough(self._graph):
            weights = np.ones(len(self._capacity))
            exact = ExactShareProgram(self._graph, self._capacity, weights, self._fitting.routes)
            self._fitting = exact.fitting
            overtime = self._judged(exact.overtime)
        return overtime

    def _judged(self, overtime: Floats) -> Overtime:
        """Say whether the overtime of the fitting shares is more than rounding, and whether their bound proves it."""
        is_needed = bool((overtime > LOAD_ROUNDING * self._capacity).any())
        return Overtime(overtime, is_needed, is_certain=self._fitting.bound > 0)

    def _ignoring_capacity(self, costs: Costs) -> _Costed:
        """Send each part along its cheapest route, whatever that overloads."""
        prices = np.zeros(len(self._capacity))
        least, routes = self._graph.shortest_paths(costs, prices)
        bound = dual_bound(self._graph, least, prices, self._capacity)
        return self._costed(Solution(routes, np.ones(len(routes)), prices, bound), costs)

    def _solve_in_floats(self, costs: Costs, unlimited: _Costed, installation: float, deadline: float) -> _Costed:
        """Solve with HiGHS. While its answer is not proved and its scale was far off, try again at a better one."""
        self.overtime()
        guess = unlimited.cost
        for _ in range(MOST_TRIES):
            solution = self._program.cheapest(
                costs, unlimited.solution.routes, guess / self._graph.part_count, deadline
            )
            found = self._costed(solution, costs)
            was_well_scaled = guess / WORST_GUESS <= found.cost <= guess * WORST_GUESS
            if was_well_scaled or self._is_proved(found, installation) or time.perf_counter() > deadline:
                break
            guess = found.cost
        return found

    def _solve_in_fractions(self, costs: Costs, rough: _Costed, deadline: float) -> _Costed:
        """Solve in exact fractions, beginning with the routes of the `rough` answer from floating point.

        The rough answer is kept if it fits, and the exact one either does not fit or ran out of time while still
        dearer.
        """
        if self._exact_program is None:
            self.overtime()
            # If the work fits only by rounding, the overtime goes where the model permits the most.
            weights = 1 / permitted_overload(self._capacity)
            self._exact_program = ExactShareProgram(self._graph, self._capacity, weights, self._fitting.routes)
        exact = self._costed(self._exact_program.cheapest(costs, rough.solution.routes, deadline), costs)
        was_cut_short = time.perf_counter() > deadline and rough.cost < exact.cost
        if self._fits(rough) and (was_cut_short or not self._fits(exact)):
            return rough
        return exact

    def _costed(self, solution: Solution, costs: Costs) -> _Costed:
        """Work out a solution's cost and loads from its shares."""
        route_costs, families = self._graph.route_costs(solution.routes, costs)
        excess = self._graph.machine_loads(solution.routes, solution.shares) - self._capacity
        return _Costed(solution, float(route_costs @ solution.shares), families, excess)

    def _fits(self, found: _Costed) -> bool:
        """Say whether no load passes its capacity by more than the least overtime and a trace of rounding."""
        allowed = SHARE_OF_OVERLOAD * permitted_overload(self._capacity)
        if self._overtime is not None:
            allowed += self._overtime.by_machine
        return bool((found.excess <= allowed).all())

    def _is_proved(self, found: _Costed, installation: float) -> bool:
        """Say whether the shares fit and their cost meets the bound. A cost below the bound comes of an overload."""
        shortfall = abs(found.cost - max(found.solution.bound, 0.0))
        return self._fits(found) and shortfall <= SHARE_OF_TOLERANCE * tolerance(installation + found.cost)

    def _may_owe_to_rounding(self, found: _Costed, costs: Costs, installation: float) -> bool:
        """Say whether an overload too small to see could be saving a cost that is large enough to see.

        Where each full machine has a divided part to take up the rounding, the prices tell what that is worth. If more
        machines are full than that, the last of their time may be worth as much as the dearest route. So may an
        overload on a machine that has no price, since the solver has then not noticed it.
        """
        graph = self._graph
        # A machine that has a price is full, even if the solver's tolerance has left it a trace of idle time.
        has_price = found.solution.prices > 0
        is_full = has_price | (found.excess > -LOAD_ROUNDING * self._capacity)
        # Each share beyond a part's first is one division.
        divisions = np.count_nonzero(found.solution.shares > LEAST_CLEAR_SHARE) - graph.part_count
        is_suspect = is_full if np.count_nonzero(is_full) > divisions else (found.excess > 0) & ~has_price
        if not is_suspect.any() or not graph.time.any():
            return False
        # Estimate the most that could be saved: the time that rounding may hide, at the highest price that it can have.
        unseen = np.maximum(found.excess[is_suspect], 0.0) + 4 * UNIT_ROUNDOFF * self._capacity[is_suspect]
        dearest_step = (graph.time * graph.rate).max() + costs.outside.max()
        highest_price = graph.longest_route * dearest_step / graph.time[graph.time > 0].min()
        total = installation + found.cost
        return refutes(total, total + highest_price * unseen.sum())

    def _costs(self, location_of: Ints, cell_of: Ints) -> Costs:
        """Work out what routes pay under this layout and these cells."""
        weights = self._shop.moves
        transport = self._transport_between_machines(location_of)
        outside = weights.intercell_weight * transport
        inside = weights.intracell_weight * transport
        if weights.intracell_rule == "family":
            return Costs(self._graph.processing, outside, inside, cell_of, self._shop.cells.count)
        in_one_cell = (cell_of[:, None] == cell_of) & (cell_of != NO_CELL)
        return Costs(self._graph.processing, np.where(in_one_cell, inside, outside), inside, cell_of, families=0)

    def _transport_between_machines(self, location_of: Ints) -> Floats:
        """Tabulate the transport cost of each move that some route makes."""
        here = location_of[self._pairs[0]].tolist()
        there = location_of[self._pairs[1]].tolist()
        transport = np.zeros((len(location_of), len(location_of)))
        transport[self._pairs] = list(map(self._transport_cost, here, there))
        return transport

    def _look_up_transport_cost(self, origin: int, destination: int) -> float:
        """Ask the floor for the transport cost between two locations, which count from 0."""
        return self._floor.transport_cost(self._floor.locations[origin], self._floor.locations[destination])

    def _design(self, location_of: Ints, cell_of: Ints, found: _Costed) -> Design:
        """Write the layout, the cells and the shares down by name."""
        shop, graph = self._shop, self._graph
        lots: dict[str, list[Share]] = {part.name: [] for part in shop.parts}
        shares = found.solution.shares.tolist()
        for route, family, share in zip(found.solution.routes, found.families.tolist(), shares, strict=True):
            part = shop.parts[graph.part[route[-1]]]
            names = tuple(shop.machines[each].name for each in graph.machine[route[route >= 0]].tolist())
            plan = part.plans[graph.plan[route[-1]]].name
            lots[part.name].append(Share(share=share, family=family + 1, plan=plan, route=names))
        machines = placements(shop, location_of.tolist(), cell_of.tolist())
        return Design(machines=machines, parts={name: Routing.of(each) for name, each in lots.items()})

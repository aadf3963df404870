"""The cell program, which bounds the cost of every design that has some machines in given cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...instances.shop import Shop
from ...runtime.run import Run
from ..linear_program import CheckedSolver, LinearProgram
from ..milp.program import Floats, Ints
from .layout import Cut, Places
from .traffic import Traffic, numbers

# The simplex method goes on from its last basis, which is near the next node's.
OPTIONS = {"solver": "simplex"}


class Solution(NamedTuple):
    """The bound at a node, and the shares and crossings at which the cell program reaches it."""

    bound: float
    shares: Floats
    crossings: Floats


class CellProgram:
    """Charges each crossing its surcharge on the pair's shortest trip, and the layout cost as far as the cuts know it.

    It speaks only of the designs whose layout cost is at most `cap`.
    """

    def __init__(self, shop: Shop, traffic: Traffic, places: Places, cap: float) -> None:
        self._traffic = traffic
        self._cap = cap
        self._cells = shop.cells.count
        self.machine_kind = _branching_order(traffic)
        self._program = LinearProgram()
        self._shares = traffic.add_shares(self._program, np.zeros(len(traffic.route_part)))
        self._member = self._add_members(shop)
        # These are the moves that may be intracell, and their stops.
        self._moves = np.flatnonzero(traffic.pair_may_be_intracell[traffic.move_pair])
        self._stops = np.union1d(traffic.move_stop[self._moves], traffic.move_stop[self._moves] + 1)
        done_in = self._add_stops(shop)
        self._crossings = self._add_crossings(shop, places, done_in)
        self._layout_cost = self._program.variables([cap])
        self._solver = CheckedSolver(self._program, math.inf, OPTIONS)

    def add_cut(self, cut: Cut) -> None:
        """Make the layout cost obey this cut. Its variable is a fraction of the cap."""
        self._program.rows(
            [-cut.constant / self._cap],
            (0, self._shares, cut.per_share / self._cap),
            (0, self._crossings, cut.per_crossing / self._cap),
            (0, self._layout_cost, -1),
        )
        self._solver = CheckedSolver(self._program, math.inf, OPTIONS)

    def solve(self, cell_of: tuple[int, ...], run: Run) -> Solution:
        """Bound the designs in which the first machines, in the order of `machine_kind`, have these cells."""
        lower = np.zeros(len(self._program.costs))
        upper = np.ones(len(self._program.costs))
        chosen = self._member[np.arange(len(cell_of)), np.array(cell_of, np.int64)]
        upper[self._member[: len(cell_of)]] = 0.0
        lower[chosen] = upper[chosen] = 1.0
        members = self._member.ravel()
        self._solver.restrict(members, lower[members], upper[members])
        bound = self._solver.solve(run).least(lower, upper)
        if self._solver.proves_infeasible(lower, upper):
            bound = math.inf
        return Solution(bound, self._solver.values(self._shares), self._solver.values(self._crossings))

    def _add_members(self, shop: Shop) -> Ints:
        """Add and return the variables that say a machine is in a cell."""
        machines = len(self.machine_kind)
        member = self._program.variables(np.zeros((machines, self._cells)))
        cell = numbers(self._cells)
        self._program.equations(np.ones(machines), (numbers(machines, 1), member, 1))
        self._program.rows(np.full(self._cells, shop.max_cell_size), (cell, member, 1))
        self._program.rows(np.full(self._cells, -shop.cells.min_size), (cell, member, -1))
        return member

    def _add_stops(self, shop: Shop) -> Ints:
        """Add and return the shares of each stop that are done in each cell, by machines that have the time.

        Under the `family` rule a share counts only in the cell of its family.
        """
        traffic = self._traffic
        done_in = self._program.variables(np.zeros((len(self._stops), self._cells)))
        route = traffic.stop_route[self._stops]
        if shop.moves.intracell_rule == "family":
            row = numbers(*done_in.shape)
            self._program.rows(np.zeros(row.size), (row, done_in, 1), (row, self._add_families()[route], -1))
        else:
            stop = numbers(len(route))
            self._program.rows(np.zeros(len(route)), (stop[:, None], done_in, 1), (stop, self._shares[route], -1))
        self._limit_by_members(traffic.stop_slot[self._stops], traffic.slot_kind, done_in, np.ones(len(route)))
        every_kind = numbers(len(traffic.kinds))
        self._limit_by_members(traffic.stop_kind[self._stops], every_kind, done_in, traffic.stop_load[self._stops])
        row = numbers(len(traffic.kinds))
        loads = traffic.stop_kind, self._shares[traffic.stop_route], traffic.stop_load
        self._program.rows(traffic.copies, loads)
        return done_in

    def _add_families(self) -> Ints:
        """Add and return the shares of each route that have each cell as their family."""
        route = numbers(len(self._shares))
        family = self._program.variables(np.zeros((len(route), self._cells)))
        self._program.rows(np.zeros(len(route)), (route[:, None], family, 1), (route, self._shares, -1))
        return family

    def _limit_by_members(self, stop_group: Ints, group_kind: Ints, done_in: Ints, weights: Floats) -> None:
        """In each cell, hold the weighted shares of each group of stops to the number of machines of their kind."""
        groups, group_of_stop = np.unique(stop_group, return_inverse=True)
        row = numbers(len(groups), self._cells)
        group, machine = np.nonzero(group_kind[groups, None] == self.machine_kind)
        done = row[group_of_stop], done_in, weights[:, None]
        self._program.rows(np.zeros(row.size), done, (row[group], self._member[machine], -1))

    def _add_crossings(self, shop: Shop, places: Places, done_in: Ints) -> Ints:
        """Add and return each pair's crossing. A share of a move is spared only if one cell does both of its stops."""
        traffic = self._traffic
        intracell = self._program.variables(np.zeros((len(self._moves), self._cells)))
        row = numbers(*intracell.shape)
        for stop in (traffic.move_stop[self._moves], traffic.move_stop[self._moves] + 1):
            done = done_in[np.searchsorted(self._stops, stop)]
            self._program.rows(np.zeros(row.size), (row, intracell, 1), (row, done, -1))
        surcharge = shop.moves.intercell_weight - shop.moves.intracell_weight
        costs = np.where(traffic.pair_may_be_intracell, surcharge * traffic.pair_flow * places.shortest_trip, 0.0)
        crossings = self._program.variables(np.minimum(costs, self._cap))
        pair = traffic.move_pair[self._moves]
        fraction = traffic.move_fraction[self._moves]
        self._program.equations(
            np.zeros(len(crossings)),
            (pair, self._shares[traffic.move_route[self._moves]], fraction),
            (pair[:, None], intracell, -fraction[:, None]),
            (numbers(len(crossings)), crossings, -1),
        )
        return crossings


def _branching_order(traffic: Traffic) -> Ints:
    """List the kind of each machine that is in a cell. Kinds with more flow that may be intracell come first."""
    flow = np.zeros(len(traffic.kinds))
    np.add.at(flow, traffic.pair_kinds, np.where(traffic.pair_may_be_intracell, traffic.pair_flow, 0.0)[:, None])
    order = np.argsort(-flow / traffic.copies, kind="stable")
    order = order[~traffic.is_shared[order]]
    return np.repeat(order, traffic.copies[order])

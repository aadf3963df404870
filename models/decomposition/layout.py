"""The layout program, which spreads kinds and flows over the locations, and gives cuts to the cell program."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...instances.shop import Shop
from ...runtime.run import Run
from ..linear_program import CheckedSolver, LinearProgram
from ..milp.program import Floats, Ints
from ..milp.transport import Transport
from .traffic import Traffic, numbers

# The rows that give a location only one kind of neighbour are written for this many of its nearest locations.
NEIGHBOURS = 4
# An interior point's multipliers lie in the middle of the optimal ones, so its cuts hold up well far from the point.
OPTIONS = {"solver": "ipx", "run_crossover": "off", "ipm_optimality_tolerance": 1e-6}
# A cut is made at this fraction of the shares and crossings, since at their greatest the multipliers have no limit.
INSIDE = 0.98


class Cut(NamedTuple):
    """A design's layout cost is at least `constant + per_share @ shares + per_crossing @ crossings`."""

    constant: float
    per_share: Floats  # for each route
    per_crossing: Floats  # for each pair


class Places:
    """Where each kind may stand, and what that and the trips from there cost."""

    def __init__(self, shop: Shop, traffic: Traffic) -> None:
        transport = Transport(shop)
        locations = np.array(transport.locations)
        machines = [kind[0] for kind in traffic.kinds]
        is_vacant = ~np.isin(locations, list(transport.fixed.values()))
        self.is_open = np.array(
            [locations == transport.fixed[each.name] if each.fixed_location else is_vacant for each in machines]
        )
        installation = np.array([[each.install_cost_at(at) for at in transport.locations] for each in machines])
        least = installation.min(axis=1, where=self.is_open, initial=np.inf)
        self.least_installation = math.fsum(least * traffic.copies)
        self.extra_installation = installation - least[:, None]
        self.trip = np.minimum(transport.matrix, transport.matrix.T)
        first, second = traffic.pair_kinds.T
        is_apart = ~np.eye(len(locations), dtype=bool)
        # For each pair, the two locations that a machine of its first kind and one of its second may have.
        self.is_possible = self.is_open[first, :, None] & self.is_open[second, None, :] & is_apart
        self.shortest_trip = np.where(self.is_possible, self.trip, np.inf).min(axis=(1, 2))


class LayoutProgram:
    """Bounds the *layout cost*, given each pair's *crossing*: its intercell flow, as a fraction of its greatest flow.

    The layout cost is all that a design pays above the least installation and processing, except for the surcharge
    that its crossings would pay on their pairs' shortest trips. The cell program charges that.
    """

    def __init__(self, shop: Shop, traffic: Traffic, places: Places, cap: float) -> None:
        self._traffic = traffic
        self._places = places
        self._locations = len(places.trip)
        self._program = LinearProgram()
        self._shares = traffic.add_shares(self._program, traffic.route_regret)
        stands = self._add_kinds()
        done_at = self._add_stops(stands)
        flows = self._add_flows(shop)
        self._join_flows_to_stops(flows, done_at)
        self._limit_neighbours(flows, stands)
        self._solver = CheckedSolver(self._program, cap, OPTIONS)

    def cut_at(self, shares: Floats, crossings: Floats, run: Run) -> Cut:
        """Return a cut that holds for every design, and is about as high as it can be at these shares and crossings."""
        self._solver.restrict(self._shares, INSIDE * shares, np.ones(len(shares)))
        self._solver.restrict(self._crossings, INSIDE * crossings, INSIDE * crossings)
        constant, reduced_costs = self._solver.solve(run)
        # A part's shares add up to 1, so what all of its routes cost alike belongs in the constant.
        per_share = reduced_costs[self._shares]
        per_part = self._traffic.least_of_parts(per_share)
        others = np.delete(reduced_costs, np.concatenate([self._shares, self._crossings]))
        constant = math.fsum([constant, *per_part, *np.minimum(others, 0.0)])
        return Cut(constant, per_share - per_part[self._traffic.route_part], reduced_costs[self._crossings])

    def _add_kinds(self) -> Ints:
        """Add and return the variables that say a machine of a kind stands at a location."""
        copies = self._traffic.copies
        stands = self._program.variables(self._places.extra_installation, where=self._places.is_open)
        self._program.equations(copies, (numbers(len(copies), 1), stands, 1))
        self._program.rows(np.ones(self._locations), (numbers(self._locations), stands, 1))
        return stands

    def _add_stops(self, stands: Ints) -> Ints:
        """Add and return the shares of each stop that are done at each location, by a machine that has the time."""
        traffic = self._traffic
        kind = traffic.stop_kind
        # A part's only route is followed by all of its pieces, which make a stop wherever the only machine stands.
        has_one_route = np.bincount(traffic.route_part)[traffic.route_part] == 1
        is_certain = has_one_route[traffic.stop_route] & (traffic.copies[kind] == 1)
        done_at = stands[kind]
        stops = np.flatnonzero(~is_certain)
        done_at[stops] = self._program.variables(0.0, where=self._places.is_open[kind[stops]])
        row = numbers(len(stops))
        shares = self._shares[traffic.stop_route[stops]]
        self._program.equations(np.zeros(len(row)), (row[:, None], done_at[stops], 1), (row, shares, -1))
        slots, slot_of_stop = np.unique(traffic.stop_slot[stops], return_inverse=True)
        row = numbers(len(slots), self._locations)
        machines = stands[traffic.slot_kind[slots]]
        self._program.rows(np.zeros(row.size), (row[slot_of_stop], done_at[stops], 1), (row, machines, -1))
        row = numbers(*stands.shape)
        self._program.rows(np.zeros(row.size), (row[kind], done_at, traffic.stop_load[:, None]), (row, stands, -1))
        return done_at

    def _add_flows(self, shop: Shop) -> Ints:
        """Add and return the intracell and the intercell flow of each pair between each two locations."""
        traffic = self._traffic
        places = self._places
        greatest = traffic.pair_flow[:, None, None]
        may_be_intracell = traffic.pair_may_be_intracell[:, None, None]
        surcharge = shop.moves.intercell_weight - shop.moves.intracell_weight
        charged_elsewhere = np.where(may_be_intracell, places.shortest_trip[:, None, None], 0.0)
        intracell_costs = greatest * shop.moves.intracell_weight * places.trip
        intercell_costs = intracell_costs + greatest * surcharge * (places.trip - charged_elsewhere)
        intracell = self._program.variables(intracell_costs, where=places.is_possible & may_be_intracell)
        intercell = self._program.variables(intercell_costs, where=places.is_possible)
        pair = numbers(len(greatest))
        self._crossings = self._program.variables(np.zeros(len(pair)))
        self._program.rows(np.zeros(len(pair)), (pair, self._crossings, 1), (pair[:, None, None], intercell, -1))
        return np.stack([intracell, intercell])

    def _join_flows_to_stops(self, flows: Ints, done_at: Ints) -> None:
        """Make a pair's flow at each location be what the pair's moves begin or end there, for each of its kinds."""
        traffic = self._traffic
        row = numbers(len(traffic.pair_kinds), self._locations)
        for side, row_of_flow in enumerate([row[:, :, None], row[:, None, :]]):
            begins_on_side = traffic.stop_kind[traffic.move_stop] == traffic.pair_kinds[traffic.move_pair, side]
            stop = np.where(begins_on_side, traffic.move_stop, traffic.move_stop + 1)
            moved = row[traffic.move_pair], done_at[stop], -traffic.move_fraction[:, None]
            self._program.equations(np.zeros(row.size), (row_of_flow, flows, 1), moved)

    def _limit_neighbours(self, flows: Ints, stands: Ints) -> None:
        """Let a machine exchange flow with only one kind at each of the locations nearest to it."""
        trips = np.where(np.eye(self._locations, dtype=bool), np.inf, self._places.trip)
        there = np.argsort(trips, axis=1, kind="stable")[:, : min(NEIGHBOURS, self._locations - 1)]
        here = numbers(self._locations, 1)
        row = numbers(len(stands), *there.shape)
        first, second = self._traffic.pair_kinds.T
        self._program.rows(
            np.zeros(row.size),
            (row[first], flows[:, :, here, there], 1),
            (row[second], flows[:, :, there, here], 1),
            (row, stands[:, :, None], -1),
        )

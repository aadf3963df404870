"""A lower bound for shops too large to prove: a linear program over pairs of machines.

It forgets where machines stand and keeps what counting says. A machine has only so many cell mates, a mate's mate is
a mate, and only so many pairs of machines are close. Every design gives a solution that costs no more than it does.
"""

from __future__ import annotations

import math

import numpy as np

from ..instances.loads import permitted_overload
from ..instances.shop import Part, Shop
from ..runtime.run import Run
from .linear_program import CheckedSolver, LinearProgram
from .milp.partitions import machines_in_cells
from .milp.program import Floats, Ints
from .milp.routes import Route, all_routes, binding_capacities, route_count, undominated
from .spacing import Spacing, spacing_of

# Of each machine's partners, this many get the rows that make two of its mates into mates.
TRIANGLE_PARTNERS = 16
# The program is kept to about this many rows.
MOST_ROWS = 120_000
# A part with more routes than this adds only its least cost.
MOST_ROUTES_IN_PART = 300
# So does every part after this many routes have been listed in all.
MOST_ROUTES = 40_000
# A route is dropped if one of this many best routes dominates it.
RIVALS_TRIED = 6
# A load counts as at most this many capacities.
LARGEST_LOAD = 1e3
# This many parts add their least cost even after the time is up.
PARTS_IN_NO_TIME = 1000
# A first-order method gets near the optimum quickly, and has multipliers to show whenever it is stopped.
OPTIONS = {"solver": "pdlp", "pdlp_iteration_limit": 2000}

PartRoute = tuple[int, Route]  # a part's number, and one of its routes


def lower_bound(shop: Shop, run: Run) -> float:
    """No design costs less. The shop must not be impossible by counting."""
    spacing = spacing_of(shop)
    least_costs = _least_costs(shop, shop.moves.intracell_weight * spacing.nearest, run)
    bound = spacing.least_installation() + math.fsum(least_costs)
    if run.should_stop() or len(shop.machines) < 3 or len(shop.machines) ** 2 > MOST_ROWS:
        return bound
    capacities = binding_capacities(shop)
    routes = _listed_routes(shop, spacing, capacities, run)
    moves = sum(len(route.moves) for _, route in routes)
    if run.should_stop() or not 0 < moves <= MOST_ROWS:
        return bound
    model = _PairModel(shop, routes, spacing, np.array(least_costs), capacities, run)
    # No one term need cost more than the best design so far has left to pay.
    cap = max(run.trace[-1].cost - bound, 0.0) if run.trace else math.inf
    if run.should_stop():
        return bound
    return bound + max(0.0, CheckedSolver(model.program, cap, OPTIONS).solve(run).least())


def _least_costs(shop: Shop, cheapest_move: float, run: Run) -> list[float]:
    """List each part's least cost, for as many parts as there is time for."""
    least: list[float] = []
    for part in shop.parts:
        if run.should_stop() and len(least) >= PARTS_IN_NO_TIME:
            break
        least.append(_least_cost(part, cheapest_move))
    return least


def _listed_routes(shop: Shop, spacing: Spacing, capacities: dict[str, float], run: Run) -> list[PartRoute]:
    """List the undominated routes of the parts that have few enough, until there is no more room or time."""
    cheapest_move = shop.moves.intracell_weight * spacing.nearest
    dearest_move = shop.moves.intercell_weight * spacing.farthest
    routes: list[PartRoute] = []
    room = MOST_ROUTES
    for number, part in enumerate(shop.parts):
        if run.should_stop():
            break
        if route_count(part) <= min(MOST_ROUTES_IN_PART, max(room, 1)):
            room -= route_count(part)
            kept = undominated(all_routes(part, False, capacities), cheapest_move, dearest_move, RIVALS_TRIED)
            routes += [(number, route) for route in kept]
    return routes


def _least_cost(part: Part, cheapest_move: float) -> float:
    """Find the part's least cost if every move were the cheapest that there is."""
    least = math.inf
    for plan in part.plans:
        reached: dict[str, float] = {}
        for operation in plan.operations:
            moved = min(reached.values()) + cheapest_move if reached else 0.0
            reached = {
                each.machine: each.time * each.rate + min(moved, reached.get(each.machine, moved))
                for each in operation.options
            }
        least = min(least, *reached.values())
    return part.demand * least


class _PairModel:
    """What the listed parts cost above their least. The family rule is relaxed to the machines rule."""

    def __init__(
        self,
        shop: Shop,
        routes: list[PartRoute],
        spacing: Spacing,
        least_costs: Floats,
        capacities: dict[str, float],
        run: Run,
    ) -> None:
        self.program = LinearProgram()
        self._number_pairs(len(shop.machines))
        self._add_routes(shop, routes, least_costs, spacing.nearest)
        likely_flow = self._add_uses(shop, routes, spacing.nearest)
        self._add_capacities(shop, routes, capacities)
        mates = self._add_mates(shop)
        surcharge = shop.moves.intercell_weight - shop.moves.intracell_weight
        self._charge(surcharge * spacing.nearest, unless=[mates])
        self._add_triangles(mates, likely_flow)
        self._add_levels(spacing, run, mates, shop.moves.intracell_weight, surcharge)

    def _number_pairs(self, machines: int) -> None:
        """Number the unordered pairs of machines, and tabulate the way from a pair to its machines and back."""
        self.machines = machines
        self.first, self.second = np.triu_indices(machines, 1)
        self.pairs = np.arange(len(self.first))
        self.pair_of = np.zeros((machines, machines), np.int64)
        self.pair_of[self.first, self.second] = self.pair_of[self.second, self.first] = self.pairs

    def _add_routes(self, shop: Shop, routes: list[PartRoute], least_costs: Floats, nearest: float) -> None:
        """Make each part take a route, and pay that route's regret: what it costs at best above the part's least."""
        self.route_part = np.array([number for number, _ in routes])
        self.demand = np.array([each.demand for each in shop.parts])
        cheapest_move = shop.moves.intracell_weight * nearest
        unit_costs = [each.processing + cheapest_move * each.moves.total() for _, each in routes]
        self.regret = np.maximum(self.demand[self.route_part] * unit_costs - least_costs[self.route_part], 0.0)
        self.chosen = self.program.variables(self.regret)
        parts, row = np.unique(self.route_part, return_inverse=True)
        self.program.rows(-np.ones(len(parts)), (row, self.chosen, -1))

    def _add_uses(self, shop: Shop, routes: list[PartRoute], nearest: float) -> Floats:
        """Make a part use the pairs that its route moves between. Return the flow likely between each two machines."""
        index = {machine.name: number for number, machine in enumerate(shop.machines)}
        route, pair, times = np.transpose(
            [
                (number, self.pair_of[index[one], index[other]], times)
                for number, (_, each) in enumerate(routes)
                for (one, other), times in each.moves.items()
            ]
        )
        part = self.route_part[route]
        uses, use_of_move = np.unique(np.column_stack([part, pair, times]), axis=0, return_inverse=True)
        use_part, self.use_pair, use_times = uses.T
        self.use_volume = self.demand[use_part] * use_times
        self.uses = np.arange(len(uses))
        self.used = self.program.variables(np.zeros(len(uses)))
        # NumPy 2.0.0 gives the inverse two dimensions.
        self.program.rows(np.zeros(len(uses)), (use_of_move.ravel(), self.chosen[route], 1), (self.uses, self.used, -1))
        volume = self.demand[part] * times
        is_plausible = self.regret[route] <= 2 * shop.moves.intercell_weight * nearest * volume
        flow = np.bincount(pair, np.where(is_plausible, volume, 0.0), len(self.pairs))
        return flow.astype(np.float64)[self.pair_of]

    def _add_mates(self, shop: Shop) -> Ints:
        """Add and return the variables that say two machines share a cell, as far as the cells' sizes allow."""
        sizes = _most_uneven_sizes(shop)
        mates = self._limited(sizes.max() - 1, (sizes * (sizes - 1) // 2).sum())
        shared = np.array([machine.shared for machine in shop.machines])
        self.program.rows([0], (0, mates[shared[self.first] | shared[self.second]], 1))
        return mates

    def _add_levels(self, spacing: Spacing, run: Run, mates: Ints, intracell_weight: float, surcharge: float) -> None:
        """Make a move pay for each step from one level of transport cost to the next, unless its pair is nearer."""
        room = max(0, (MOST_ROWS - 2 * len(self.uses)) // (2 * len(self.uses) + len(self.pairs)))
        below = spacing.nearest
        for level in spacing.levels(room, run):
            near = self._limited(level.most_partners, level.most_pairs)
            for widths, most in level.frontages:
                partners = (
                    (self.first, near, widths[self.second] / most),
                    (self.second, near, widths[self.first] / most),
                )
                self.program.rows(1 - widths / most, *partners)
            self._charge(intracell_weight * (level.cost - below), unless=[near])
            self._charge(surcharge * (level.cost - below), unless=[mates, near])
            below = level.cost

    def _add_capacities(self, shop: Shop, routes: list[PartRoute], capacities: dict[str, float]) -> None:
        """Make the listed parts alone fit. Each row is in fractions of the most that a load may be."""
        row_of = {name: row for row, name in enumerate(capacities)}
        allowed = {name: capacity + permitted_overload(capacity) for name, capacity in capacities.items()}
        entries = [
            (row_of[name], variable, min(shop.parts[part].demand * time / allowed[name], LARGEST_LOAD))
            for variable, (part, route) in zip(self.chosen, routes, strict=True)
            for name, time in route.loads.items()
        ]
        if entries:
            row, variable, share = zip(*entries, strict=True)
            self.program.rows(np.ones(len(capacities)), (row, variable, share))

    def _limited(self, for_each_machine: int, in_all: int) -> Ints:
        """Add a variable for each pair, of which only so many can be 1 for each machine and in all."""
        chosen = self.program.variables(np.zeros(len(self.pairs)))
        self.program.rows(np.full(self.machines, for_each_machine), (self.first, chosen, 1), (self.second, chosen, 1))
        self.program.rows([in_all], (0, chosen, 1))
        return chosen

    def _charge(self, cost: float, unless: list[Ints]) -> None:
        """Make each use of a pair pay this cost on its volume, unless one of these pair variables spares it."""
        paid = self.program.variables(cost * self.use_volume)
        spared = [(self.uses, variables[self.use_pair], -1) for variables in unless]
        self.program.rows(np.zeros(len(self.uses)), (self.uses, self.used, 1), (self.uses, paid, -1), *spared)

    def _add_triangles(self, mates: Ints, likely_flow: Floats) -> None:
        """Make two mates of one machine be mates. Only the partners it most wants are worth the rows."""
        np.fill_diagonal(likely_flow, -1.0)
        partners = np.argsort(-likely_flow, axis=1)[:, : min(TRIANGLE_PARTNERS, self.machines - 1)]
        one, other = (partners[:, side] for side in np.triu_indices(partners.shape[1], 1))
        centre = np.arange(self.machines)[:, None]
        row = np.arange(one.size).reshape(one.shape)
        sides = ((centre, one, 1), (centre, other, 1), (one, other, -1))
        self.program.rows(np.ones(one.size), *((row, mates[self.pair_of[a, b]], sign) for a, b, sign in sides))


def _most_uneven_sizes(shop: Shop) -> Ints:
    """Fill the cells one after another, which gives the largest cell and the most pairs of mates."""
    spare = len(machines_in_cells(shop)) - shop.cells.count * shop.cells.min_size
    span = shop.max_cell_size - shop.cells.min_size
    return shop.cells.min_size + np.clip(spare - span * np.arange(shop.cells.count), 0, span)

"""A lower bound for shops too large to prove: a linear program over pairs of machines.

It forgets where machines stand and keeps what counting says. A machine has only so many cell mates, a mate's mate is
a mate, and only so many pairs of locations are close. Every design gives a solution that costs no more than it does.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..instances.loads import permitted_overload
from ..instances.shop import Part, Shop
from ..runtime.run import Run
from .linear_program import LinearProgram
from .milp.partitions import machines_in_cells
from .milp.program import Floats, Ints
from .milp.routes import Route, all_routes, binding_capacities, route_count, undominated
from .milp.transport import Transport

# Transport costs are rounded down to levels: the costs below which there are this many pairs of locations per machine.
PAIRS_BELOW_LEVEL = (2, 1, 5, 3, 0.5, 8)
TRIANGLE_PARTNERS = 16
MOST_ROWS = 120_000
# A part with more routes than this adds only its least cost, and so do all parts past the total.
MOST_ROUTES_IN_PART, MOST_ROUTES = 300, 40_000
RIVALS_TRIED = 6
LARGEST_LOAD = 1e3
PARTS_IN_NO_TIME = 1000


def lower_bound(shop: Shop, run: Run) -> float:
    """No design costs less. The shop must not be impossible by counting."""
    transport = Transport(shop)
    cheapest_move = shop.moves.intracell_weight * transport.levels[0]
    dearest_move = shop.moves.intercell_weight * transport.levels[-1]
    bound, capacities = _least_installation(shop, transport.locations), binding_capacities(shop)
    least: list[float] = []
    for part in shop.parts:
        if run.should_stop() and len(least) >= PARTS_IN_NO_TIME:
            return bound + math.fsum(least)
        least.append(_least_cost(part, cheapest_move))
    bound += math.fsum(least)
    if len(shop.machines) < 3 or len(shop.machines) ** 2 > MOST_ROWS:
        return bound
    routes: list[tuple[int, Route]] = []
    room = MOST_ROUTES
    for number, part in enumerate(shop.parts):
        if run.should_stop():
            return bound
        if route_count(part) <= min(MOST_ROUTES_IN_PART, max(room, 1)):
            room -= route_count(part)
            kept = undominated(all_routes(part, False, capacities), cheapest_move, dearest_move, RIVALS_TRIED)
            routes += [(number, route) for route in kept]
    if not 0 < sum(len(route.moves) for _, route in routes) <= MOST_ROWS:
        return bound
    model = _PairModel(shop, routes, transport, np.array(least), capacities)
    # No one term need cost more than the best design so far has left to pay.
    cap = max(run.trace[-1].cost - bound, 0.0) if run.trace else math.inf
    return bound + model.program.lower_bound(run, cap)


def _least_installation(shop: Shop, locations: list[int]) -> float:
    """An assignment problem over the machines that are not fixed."""
    fixed = {each.fixed_location: each for each in shop.machines if each.fixed_location}
    vacant = [at - 1 for at in locations if at not in fixed]
    movable = [np.broadcast_to(each.install_cost, shop.floor.size) for each in shop.machines if not each.fixed_location]
    costs = np.reshape(movable, (-1, shop.floor.size))[:, vacant]
    return math.fsum([*costs[linear_sum_assignment(costs)], *(each.install_cost_at(at) for at, each in fixed.items())])


def _least_cost(part: Part, cheapest_move: float) -> float:
    """The part's least cost if every move were the cheapest that there is."""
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
        routes: list[tuple[int, Route]],
        transport: Transport,
        least_costs: Floats,
        capacities: dict[str, float],
    ) -> None:
        self.program, self.machines = LinearProgram(), len(shop.machines)
        self.first, self.second = np.triu_indices(self.machines, 1)
        self.pairs = np.arange(len(self.first))
        self.pair_of = np.zeros((self.machines, self.machines), np.int64)
        self.pair_of[self.first, self.second] = self.pair_of[self.second, self.first] = self.pairs
        either_way = np.minimum(transport.matrix, transport.matrix.T)
        np.fill_diagonal(either_way, np.inf)
        inside, least = shop.moves.intracell_weight, transport.levels[0]
        extra = shop.moves.intercell_weight - inside
        likely_flow = self._add_routes(shop, routes, least_costs, least)
        self._add_capacities(shop, routes, capacities)

        sizes = _most_uneven_sizes(shop)
        mates = self._limited(sizes.max() - 1, (sizes * (sizes - 1) // 2).sum())
        shared = np.array([machine.shared for machine in shop.machines])
        self.program.rows([0], (0, mates[shared[self.first] | shared[self.second]], 1))
        self._charge(extra * least, unless=[mates])
        self._add_triangles(mates, likely_flow)
        # A move pays for each step from one level of transport cost to the next, unless its pair is nearer than that.
        for below, level in self._steps(either_way):
            near = self._limited((either_way < level).sum(axis=1).max(), (either_way < level).sum() // 2)
            self._charge(inside * (level - below), unless=[near])
            self._charge(extra * (level - below), unless=[mates, near])

    def _add_routes(self, shop: Shop, routes: list[tuple[int, Route]], least_costs: Floats, nearest: float) -> Floats:
        """Each part takes a route, and so uses pairs of machines. Returns the flow likely between each pair."""
        index = {machine.name: number for number, machine in enumerate(shop.machines)}
        part = np.array([number for number, _ in routes])
        demand = np.array([each.demand for each in shop.parts])
        cheapest_move = shop.moves.intracell_weight * nearest
        at_best = demand[part] * [each.processing + cheapest_move * each.moves.total() for _, each in routes]
        regret = np.maximum(at_best - least_costs[part], 0.0)
        self.chosen = chosen = self.program.variables(regret)
        parts, row = np.unique(part, return_inverse=True)
        self.program.rows(-np.ones(len(parts)), (row, chosen, -1))
        route, pair, times = np.transpose(
            [
                (number, self.pair_of[index[one], index[other]], times)
                for number, (_, each) in enumerate(routes)
                for (one, other), times in each.moves.items()
            ]
        )
        uses, use = np.unique(np.column_stack([part[route], pair, times]), axis=0, return_inverse=True)
        self.use_pair, self.use_volume, self.uses = uses[:, 1], demand[uses[:, 0]] * uses[:, 2], np.arange(len(uses))
        self.used = self.program.variables(np.zeros(len(uses)))
        # NumPy 2.0.0 gives the inverse two dimensions.
        self.program.rows(np.zeros(len(uses)), (use.ravel(), chosen[route], 1), (self.uses, self.used, -1))
        volume = demand[part[route]] * times
        plausible = regret[route] <= 2 * shop.moves.intercell_weight * nearest * volume
        return np.bincount(pair, volume * plausible, len(self.pairs)).astype(np.float64)[self.pair_of]

    def _add_capacities(self, shop: Shop, routes: list[tuple[int, Route]], capacities: dict[str, float]) -> None:
        """The listed parts alone must fit. Each row is in shares of the most that a load may be."""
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
        """A variable for each pair, of which only so many can be 1."""
        chosen = self.program.variables(np.zeros(len(self.pairs)))
        self.program.rows(np.full(self.machines, for_each_machine), (self.first, chosen, 1), (self.second, chosen, 1))
        self.program.rows([in_all], (0, chosen, 1))
        return chosen

    def _charge(self, cost: float, unless: list[Ints]) -> None:
        """Each use of a pair pays this cost on its volume, unless one of these pair variables spares it."""
        paid = self.program.variables(cost * self.use_volume)
        spared = [(self.uses, variables[self.use_pair], -1) for variables in unless]
        self.program.rows(np.zeros(len(self.uses)), (self.uses, self.used, 1), (self.uses, paid, -1), *spared)

    def _add_triangles(self, mates: Ints, likely_flow: Floats) -> None:
        """Two mates of one machine are mates. Only the partners it most wants are worth the rows."""
        np.fill_diagonal(likely_flow, -1.0)
        partners = np.argsort(-likely_flow, axis=1)[:, : min(TRIANGLE_PARTNERS, self.machines - 1)]
        one, other = (partners[:, side] for side in np.triu_indices(partners.shape[1], 1))
        centre, row = np.arange(self.machines)[:, None], np.arange(one.size).reshape(one.shape)
        sides = ((centre, one, 1), (centre, other, 1), (one, other, -1))
        self.program.rows(np.ones(one.size), *((row, mates[self.pair_of[a, b]], sign) for a, b, sign in sides))

    def _steps(self, either_way: Floats) -> list[tuple[float, float]]:
        """Neighbouring levels of transport cost, as many as the program has room for."""
        costs = np.sort(either_way[np.triu_indices(len(either_way), 1)])
        room = max(0, (MOST_ROWS - 2 * len(self.uses)) // (2 * len(self.uses) + len(self.pairs)))
        marks = [costs[min(int(share * self.machines), len(costs) - 1)] for share in PAIRS_BELOW_LEVEL[:room]]
        return list(pairwise(sorted({float(costs[0]), *map(float, marks)})))


def _most_uneven_sizes(shop: Shop) -> Ints:
    """The cell sizes with the largest cell and the most pairs of mates."""
    spare = len(machines_in_cells(shop)) - shop.cells.count * shop.cells.min_size
    span = shop.max_cell_size - shop.cells.min_size
    return shop.cells.min_size + np.clip(spare - span * np.arange(shop.cells.count), 0, span)

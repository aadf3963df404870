"""The optimum by trying everything: every layout, partition, family, plan and route. It shares no code with methods.

With capacities each layout and partition gets a linear program over all routes, unless it is dearer than the best so
far even without them.
"""

from functools import cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import linprog

from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.design import Design
from cellwright.instances.floors import geometry_of

from .hall_oracle import HallOracle


class Extremes(NamedTuple):
    cost: float
    best: Design
    poor: Design  # feasible, with the layout and cells that are dearest without capacities


@cache
def enumerate_shop(shop):
    """The least cost, with the best and a poor design, or None if the shop is infeasible."""
    machines = [machine for machine in shop.machines for _ in range(machine.count)]
    floor = _GridLayouts(shop, machines) if shop.floor.hall is None else _HallLayouts(shop)
    layouts, transport = floor.layouts, floor.transport
    if not len(layouts):
        return None
    installation = sum(
        np.array([_install_cost(machine, place) for place in floor.places])[layouts[:, number]]
        for number, machine in enumerate(machines)
    )
    routes = [(j, route) for j, part in enumerate(shop.parts) for route in _routes(part, machines)]
    owners = np.array([j for j, _ in routes]) == np.arange(len(shop.parts))[:, None]
    limited = [number for number, machine in enumerate(machines) if machine.capacity is not None]
    loads = np.array(
        [
            [shop.parts[j].demand * sum(each.time for at, each in route if at == m) for j, route in routes]
            for m in limited
        ]
    )
    capacities = np.array([machines[number].capacity for number in limited])
    best, poor = (np.inf,), (-np.inf,)
    for cell_of in _partitions(shop, machines):
        if not len(kept := np.flatnonzero(floor.contiguous(cell_of))):
            continue
        costs = np.array([_route_cost(shop, j, route, transport, layouts[kept], cell_of) for j, route in routes])
        bounds = installation[kept] + sum(costs[own].min(axis=0) for own in owners)
        poor = max(poor, (bounds.max(), tuple(layouts[kept[bounds.argmax()]]), cell_of))
        unlimited = bounds.copy()
        while bounds[at := bounds.argmin()] < best[0] * (1 - 1e-12):
            cost = unlimited[at]
            if limited:
                program = linprog(costs[:, at], loads, capacities, owners, np.ones(len(owners)))
                if program.status == 2:
                    return None
                cost, prices = installation[kept[at]] + program.fun, np.maximum(-program.ineqlin.marginals, 0)
                # Weak duality: these prices bound every other layout too, which spares most of their programs.
                priced = costs + (prices @ loads)[:, None]
                relaxed = installation[kept] + sum(priced[own].min(axis=0) for own in owners) - prices @ capacities
                bounds = np.maximum(bounds, relaxed)
            best, bounds[at] = min(best, (cost, tuple(layouts[kept[at]]), cell_of)), np.inf
    if len(best) == 1:
        return None
    designs = [_design(shop, [floor.places[at] for at in layout], cell_of) for _, layout, cell_of in (best, poor)]
    assert [check(shop, design).violations for design in designs] == [(), ()]
    assert check(shop, designs[0]).cost.total == pytest.approx(best[0], rel=1e-9 if limited else 1e-12, abs=0)
    return Extremes(float(best[0]), *designs)


def _routes(part, machines):
    """Each as pairs of a machine's number and its option: its own, or else the first of its pool's."""
    pool_of = {machine.name: machine.pool for machine in machines}

    def capable(operation):
        for number, machine in enumerate(machines):
            options = [each for each in operation.options if each.machine == machine.name]
            options += [each for each in operation.options if machine.pool and pool_of[each.machine] == machine.pool]
            yield from ((number, option) for option in options[:1])

    return [route for plan in part.plans for route in product(*map(capable, plan.operations))]


def _partitions(shop, machines):
    names = [name for machine in shop.machines for name in machine.copy_names()]
    cells = list(range(shop.cells.count))
    for cell_of in product(*([-1] if machine.shared else cells for machine in machines)):
        cell = dict(zip(names, cell_of, strict=True))
        if (
            [each for each in dict.fromkeys(cell_of) if each >= 0] == cells
            and all(shop.cells.min_size <= cell_of.count(each) <= (shop.cells.max_size or 99) for each in cells)
            and all(cell[a] == cell[b] for a, b in shop.cells.together)
            and all(cell[a] != cell[b] for a, b in shop.cells.apart)
        ):
            yield cell_of


class _GridLayouts:
    """Every layout of a floor of numbered locations, as a row of indices into `places`."""

    def __init__(self, shop, machines):
        self.shop = shop
        floor = shop.floor
        self.places = range(1, floor.size + 1)
        self.transport = np.array(
            [[floor.distance(a, b) * floor.handling(a, b) for b in self.places] for a in self.places]
        )
        self.layouts = np.array(
            [
                layout
                for layout in permutations([at - 1 for at in floor.open_locations], len(machines))
                if all(each.fixed_location in (None, at + 1) for each, at in zip(machines, layout, strict=True))
            ]
        )

    def contiguous(self, cell_of):
        """For each layout, whether every cell's adjacency matrix has a full transitive closure."""
        connected = np.ones(len(self.layouts), bool)
        for cell in set(cell_of) - {-1} if self.shop.cells.contiguous else ():
            row, column = np.divmod(self.layouts[:, np.array(cell_of) == cell], self.shop.floor.columns)
            touching = abs(row[:, :, None] - row[:, None]) + abs(column[:, :, None] - column[:, None]) <= 1
            connected &= (np.linalg.matrix_power(touching.astype(int), row.shape[1]) > 0).all(axis=(1, 2))
        return connected


class _HallLayouts:
    """Every legal layout of a hall according to shapely, likewise."""

    def __init__(self, shop):
        self.shop = shop
        self.oracle = HallOracle(shop)
        self.places, self.layouts = self.oracle.legal_layouts()
        self.transport = shop.floor.handling_cost * self.oracle.distances(self.places) if self.places else None

    def contiguous(self, cell_of):
        """For each layout, whether every cell is in one piece."""
        connected = np.ones(len(self.layouts), bool)
        for cell in set(cell_of) - {-1} if self.shop.cells.contiguous else ():
            members = tuple(number for number, each in enumerate(cell_of) if each == cell)
            connected &= self.oracle.contiguous_in(members, self.places, self.layouts)
        return connected


def _install_cost(machine, place):
    if isinstance(machine.install_cost, tuple):
        return machine.install_cost[place - 1]
    return machine.install_cost + (0 if place == machine.home else machine.relocation_cost)


def _design(shop, places, cell_of):
    return complete(shop, map(geometry_of(shop).index_of, places), cell_of)


def _route_cost(shop, part, route, transport, layouts, cell_of):
    """For each layout, in the route's best family."""
    least = np.full(len(layouts), np.inf)
    pieces_per_trip = shop.parts[part].pieces_per_trip
    for family in range(shop.cells.count):
        cost = sum(option.time * option.rate for _, option in route)
        for (a, _), (b, _) in pairwise(route):
            inside = cell_of[a] == cell_of[b] >= 0 and (shop.moves.intracell_rule == "machines" or cell_of[a] == family)
            weight = shop.moves.intracell_weight if inside else shop.moves.intercell_weight
            cost = cost + (a != b) * weight * transport[layouts[:, a], layouts[:, b]] / pieces_per_trip
        least = np.minimum(least, shop.parts[part].demand * cost)
    return least

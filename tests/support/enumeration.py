"""The optimum by trying everything: every layout, partition, family, plan and route. It shares no code with methods."""

from functools import cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np
import pytest

from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.design import Design


class Extremes(NamedTuple):
    cost: float
    best: Design
    poor: Design  # feasible, with the dearest layout and cells


@cache
def enumerate_shop(shop):
    """The least cost, with the best and a poor design, or None if the shop is infeasible."""
    index = {machine.name: number for number, machine in enumerate(shop.machines)}
    layouts = np.array(
        [
            layout
            for layout in permutations([at - 1 for at in shop.floor.open_locations], len(index))
            if all(each.fixed_location in (None, at + 1) for each, at in zip(shop.machines, layout, strict=True))
        ]
    )
    if not len(layouts):
        return None
    places = range(1, shop.floor.size + 1)
    carry = np.array([[shop.floor.distance(a, b) * shop.floor.handling(a, b) for b in places] for a in places])
    installation = sum(
        np.array([machine.install_cost_at(at) for at in places])[layouts[:, number]]
        for number, machine in enumerate(shop.machines)
    )
    found = []
    for cell_of in _partitions(shop, index):
        kept = np.flatnonzero(_contiguous(shop, layouts, cell_of))
        if len(kept):
            parts = sum(_part_costs(shop, part, index, carry, layouts[kept], cell_of) for part in shop.parts)
            costs = installation[kept] + parts
            found += [(costs[at], tuple(layouts[kept[at]]), cell_of) for at in (costs.argmin(), costs.argmax())]
    if not found:
        return None
    best, poor = complete(shop, *min(found)[1:]), complete(shop, *max(found)[1:])
    for design, cost in ((best, min(found)[0]), (poor, max(found)[0])):
        verdict = check(shop, design)
        assert verdict.feasible
        assert verdict.cost.total == pytest.approx(cost, rel=1e-12, abs=1e-9)
    return Extremes(float(min(found)[0]), best, poor)


def _partitions(shop, index):
    cells = list(range(shop.cells.count))
    for cell_of in product(cells, repeat=len(index)):
        if (
            list(dict.fromkeys(cell_of)) == cells
            and all(shop.cells.min_size <= cell_of.count(cell) <= shop.max_cell_size for cell in cells)
            and all(cell_of[index[a]] == cell_of[index[b]] for a, b in shop.cells.together)
            and all(cell_of[index[a]] != cell_of[index[b]] for a, b in shop.cells.apart)
        ):
            yield cell_of


def _contiguous(shop, layouts, cell_of):
    """For each layout, whether every cell's adjacency matrix has a full transitive closure."""
    connected = np.ones(len(layouts), bool)
    for cell in set(cell_of) if shop.cells.contiguous else ():
        row, column = np.divmod(layouts[:, np.array(cell_of) == cell], shop.floor.columns)
        touching = abs(row[:, :, None] - row[:, None]) + abs(column[:, :, None] - column[:, None]) <= 1
        connected &= (np.linalg.matrix_power(touching.astype(int), row.shape[1]) > 0).all(axis=(1, 2))
    return connected


def _part_costs(shop, part, index, carry, layouts, cell_of):
    least = np.full(len(layouts), np.inf)
    for plan in part.plans:
        for route, family in product(product(*(each.options for each in plan.operations)), range(shop.cells.count)):
            cost = sum(option.time * option.rate for option in route)
            for a, b in pairwise(index[option.machine] for option in route):
                inside = cell_of[a] == cell_of[b] and (shop.moves.intracell_rule == "machines" or cell_of[a] == family)
                weight = shop.moves.intracell_weight if inside else shop.moves.intercell_weight
                cost = cost + (a != b) * weight * carry[layouts[:, a], layouts[:, b]]
            least = np.minimum(least, part.demand * cost)
    return least

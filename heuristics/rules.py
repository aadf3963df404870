"""How far cells are from obeying `together`, `apart` and `contiguous`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Ints, ShopArrays
from ..runtime.jit import inline_kernel, inner_kernel


class Rules(NamedTuple):
    pairs: Ints  # [pair, 3] two machines, then 1 for together or 0 for apart
    contiguous: bool
    neighbours: Ints
    cell_at: Ints  # [location + 1] or -1. The last entry stands for what is off the floor.
    reached: Flags  # scratch, [location]
    queue: Ints  # scratch, [machine]


def new_rules(shop: ShopArrays) -> Rules:
    machines, locations = shop.install_cost.shape
    pairs = np.vstack([np.insert(shop.together, 2, 1, axis=1), np.insert(shop.apart, 2, 0, axis=1)])
    cell_at, reached, queue = np.full(locations + 1, -1), np.zeros(locations, np.bool_), np.zeros(machines, np.int64)
    return Rules(pairs, shop.contiguous, shop.neighbours, cell_at, reached, queue)


@inline_kernel
def broken_pairs(pairs: Ints, cell_of: Ints) -> int:
    broken = 0
    for pair in range(len(pairs)):
        broken += (cell_of[pairs[pair, 0]] == cell_of[pairs[pair, 1]]) != pairs[pair, 2]
    return broken


@inner_kernel
def connected_pieces(rules: Rules, location_of: Ints, cell: int) -> tuple[int, int]:
    """How many pieces the cell is in, by `cell_at`, and how many of its machines lie outside the largest."""
    pieces = largest = queued = 0
    for machine in range(len(location_of)):
        seed, began = location_of[machine], queued
        if rules.cell_at[seed] != cell or rules.reached[seed]:
            continue
        rules.reached[seed], rules.queue[queued] = True, seed
        head, queued = queued, queued + 1
        while head < queued:
            for side in range(4):
                near = rules.neighbours[rules.queue[head], side]
                if rules.cell_at[near] == cell and not rules.reached[near]:
                    rules.reached[near], rules.queue[queued] = True, near
                    queued += 1
            head += 1
        pieces, largest = pieces + 1, max(largest, queued - began)
    for position in range(queued):
        rules.reached[rules.queue[position]] = False
    return pieces, queued - largest

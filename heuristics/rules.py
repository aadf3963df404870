"""How far cells are from obeying `together`, `apart` and `contiguous`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Ints, ShopArrays
from ..runtime.jit import inline_kernel, inner_kernel
from .routing import NO_CELL


class Rules(NamedTuple):
    pairs: Ints  # [pair, 3] two machines, then 1 for together or 0 for apart
    contiguous: bool
    neighbours: Ints
    cell_at: Ints  # [location + 1] or NO_CELL. The last entry stands for what is off the floor.
    reached: Flags  # scratch, [location]
    queue: Ints  # scratch, [machine]


def new_rules(shop: ShopArrays) -> Rules:
    machines, locations = shop.install_cost.shape
    together = np.insert(shop.together, 2, 1, axis=1)
    apart = np.insert(shop.apart, 2, 0, axis=1)
    return Rules(
        pairs=np.vstack([together, apart]),
        contiguous=shop.contiguous,
        neighbours=shop.neighbours,
        cell_at=np.full(locations + 1, NO_CELL),
        reached=np.zeros(locations, np.bool_),
        queue=np.zeros(machines, np.int64),
    )


@inline_kernel
def broken_pairs(pairs: Ints, cell_of: Ints) -> int:
    """Count the pairs that share a cell but must be apart, or do not but must be together."""
    broken = 0
    for pair in range(len(pairs)):
        is_together = cell_of[pairs[pair, 0]] == cell_of[pairs[pair, 1]]
        broken += is_together != pairs[pair, 2]
    return broken


@inner_kernel
def connected_pieces(rules: Rules, location_of: Ints, cell: int) -> tuple[int, int]:
    """Count the pieces that the cell is in, by `cell_at`, and its machines that lie outside the largest.

    Each machine that has not been reached begins a breadth-first search of a new piece. All searches share one queue.
    """
    pieces = largest = queued = 0
    for machine in range(len(location_of)):
        location = location_of[machine]
        if rules.cell_at[location] != cell or rules.reached[location]:
            continue
        piece_start = head = queued
        rules.reached[location] = True
        rules.queue[queued] = location
        queued += 1
        while head < queued:
            for side in range(4):
                neighbour = rules.neighbours[rules.queue[head], side]
                if rules.cell_at[neighbour] == cell and not rules.reached[neighbour]:
                    rules.reached[neighbour] = True
                    rules.queue[queued] = neighbour
                    queued += 1
            head += 1
        pieces += 1
        largest = max(largest, queued - piece_start)
    for position in range(queued):
        rules.reached[rules.queue[position]] = False
    return pieces, queued - largest

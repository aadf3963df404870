"""What `contiguous` rules out at a node, and how many adjacencies it calls for."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import as_int
from .problem import OPEN, TreeRules
from .workspace import CellReach, TreeNode

FAR = 1 << 30


@inner_kernel
def keep_cells_connected(rules: TreeRules, node: TreeNode, reach: CellReach, excluded: Floats) -> int:
    """Exclude the locations that a cell cannot reach. Returns -1 if one can no longer be connected.

    A cell that has room for `spare` more locations can only join up, or grow, along paths that take no more than that.
    Otherwise it returns how many more adjacencies the complete cells need: one fewer than its pieces, for each, where
    a waiting machine is a piece of its own.
    """
    undecided, needed = rules.in_cells, 0
    for cell in range(rules.cell_count):
        undecided -= node.size[cell]
    for cell in range(rules.cell_count):
        joining, pieces = min(undecided, rules.max_size - node.size[cell]), node.size[cell] - node.placed[cell]
        spare = joining + pieces
        for location in range(len(node.machine_at)):
            reach.farthest[location], reach.seen[location], reach.touching[cell, location] = 0, False, 0.0
        for machine in range(len(node.cell_of)):
            source = as_int(node.location_of[machine])
            if node.cell_of[machine] == cell and source != OPEN and not reach.seen[source]:
                if reach.farthest[source] > spare:
                    return -1
                pieces += 1
                _spread(rules.neighbours, node, reach, source, cell, spare)
        for machine in range(len(node.cell_of)):
            if node.cell_of[machine] == cell and node.location_of[machine] == OPEN:
                for location in range(len(node.machine_at)):
                    if reach.farthest[location] > spare:
                        excluded[machine, location] = np.inf
        reach.complete[cell] = joining == 0
        needed += pieces - 1 if joining == 0 else 0
    return needed


@inline_kernel
def _spread(neighbours: Ints, node: TreeNode, reach: CellReach, source: int, cell: int, spare: int) -> None:
    """How many more locations the cell must take to get from the source to each location, by breadth-first search.

    Steps onto the cell's own machines are free, so they go to the front of the queue. A fixed machine that has no
    cell yet may join this one, so its location counts as a vacant one does.
    """
    steps, queue = reach.steps, reach.queue
    for location in range(len(steps)):
        steps[location] = FAR
    head = len(steps)
    steps[source], queue[head], tail = 0, source, head + 1
    while head < tail:
        here = queue[head]
        head += 1
        for side in range(4):
            there = neighbours[here, side]
            if there < 0 or steps[there] != FAR:
                continue
            owner = OPEN if node.machine_at[there] == OPEN else node.cell_of[node.machine_at[there]]
            if owner == OPEN:
                if steps[here] < spare:
                    steps[there], queue[tail] = steps[here] + 1, there
                    tail += 1
                    reach.touching[cell, there] += steps[here] == 0
            elif owner == cell:
                head -= 1
                steps[there], queue[head] = steps[here], there
    for location in range(len(steps)):
        reach.farthest[location] = max(reach.farthest[location], steps[location])
        reach.seen[location] |= steps[location] == 0

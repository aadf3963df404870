"""From a path of decisions to the node that it leads to: its cells, its locations, and what it excludes.

A path has a cell for each of the first `in_cells` machines in the order of branching, and then placements, each written
as `machine * locations + location`. `OPEN` stands for none yet, and `SHARED` is the cell of a machine that belongs to
none. Both are negative. Identical machines have the same *kind*. `excluded` is infinite where a machine may not stand,
and otherwise 0. A node's *frame* is its row in the arrays that it hands down to its children, and its parent's is the
row before.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .branching import are_cells_alike, lowest_image
from .lanes import LANES, as_int, load, store
from .problem import OPEN, SHARED, TreeRules
from .workspace import TreeNode, Workspace


@inner_kernel
def follow_path(rules: TreeRules, work: Workspace, position: int, frame: int) -> int:
    """Make the node at this position of the stack the node in hand, and return its depth.

    Its frame gets the parent's excluded locations, and those that the path's decisions rule out.
    """
    node = work.node
    depth = take_cells_from_path(rules, work, position)
    excluded = work.frames.excluded[frame]
    for machine in range(len(excluded)):
        for start in range(0, excluded.shape[1], LANES):
            store(excluded, (machine, start), load(work.frames.excluded, (frame - 1, machine, start)))
    locations = len(node.machine_at)
    for step in range(rules.in_cells, depth):
        machine = node.path[step] // locations
        location = node.path[step] % locations
        _exclude_for_placement(rules, node, excluded, machine, location)
        _place_machine(rules, node, machine, location)
    return depth


@inline_kernel
def take_cells_from_path(rules: TreeRules, work: Workspace, position: int) -> int:
    """Give the node in hand the path at this position of the stack, and the cells that it says. Returns its depth."""
    node = work.node
    depth = 0
    for step in range(len(node.path)):
        node.path[step] = work.stack.path[position, step]
        if node.path[step] != OPEN:
            depth += 1
    _clear_node(node)
    _assign_cells(rules, node)
    return depth


@inline_kernel
def _clear_node(node: TreeNode) -> None:
    """Empty the node's cells and locations, which leaves it all the floor's symmetries."""
    for cell in range(len(node.cell_size)):
        node.cell_size[cell] = 0
        node.placed_count[cell] = 0
        for kind in range(node.members.shape[1]):
            node.members[cell, kind] = 0
    for location in range(len(node.machine_at)):
        node.machine_at[location] = OPEN
    for symmetry in range(len(node.keeps_symmetry)):
        node.keeps_symmetry[symmetry] = True


@inline_kernel
def _assign_cells(rules: TreeRules, node: TreeNode) -> None:
    """Give each machine the cell that the node's path says, if any, and put the fixed machines on their locations."""
    for step in range(len(rules.order)):
        machine = rules.order[step]
        cell = node.path[step] if step < rules.in_cells else SHARED
        location = rules.fixed_location[machine]
        node.cell_of[machine] = cell
        node.location_of[machine] = location
        if location != OPEN:
            node.machine_at[location] = machine
        if cell >= 0:
            node.cell_size[cell] += 1
            node.members[cell, rules.kind[machine]] += 1
            if location != OPEN:
                node.placed_count[cell] += 1


@inline_kernel
def _exclude_for_placement(rules: TreeRules, node: TreeNode, excluded: Floats, machine: int, location: int) -> None:
    """Exclude the machine from all other locations, and all other machines from this one.

    Of interchangeable machines, the one that is branched on takes the lowest location, mirror images included. So the
    others are also excluded from all lower ones.
    """
    for start in range(0, excluded.shape[1], LANES):
        store(excluded, (machine, start), np.inf)
    for other in range(len(excluded)):
        excluded[other, location] = np.inf
        if other != machine and _are_interchangeable(rules, node, machine, other):
            for there in range(len(node.machine_at)):
                if lowest_image(rules, node, there) < location:
                    excluded[other, there] = np.inf
    excluded[machine, location] = 0.0


@inline_kernel
def _are_interchangeable(rules: TreeRules, node: TreeNode, machine: int, other: int) -> bool:
    """Return whether two machines are identical and waiting, in one cell or in two that could be exchanged whole."""
    if rules.kind[machine] != rules.kind[other] or node.location_of[other] != OPEN:
        return False
    first_cell = as_int(node.cell_of[machine])
    second_cell = as_int(node.cell_of[other])
    if first_cell == second_cell:
        return True
    has_placed_machine = node.placed_count[first_cell] + node.placed_count[second_cell] > 0
    return not has_placed_machine and are_cells_alike(node, first_cell, second_cell)


@inline_kernel
def _place_machine(rules: TreeRules, node: TreeNode, machine: int, location: int) -> None:
    """Put the machine on the location, and drop the floor's symmetries that would move it."""
    node.location_of[machine] = location
    node.machine_at[location] = machine
    if node.cell_of[machine] != SHARED:
        node.placed_count[node.cell_of[machine]] += 1
    for symmetry in range(len(node.keeps_symmetry)):
        node.keeps_symmetry[symmetry] &= rules.symmetries[symmetry, location] == location

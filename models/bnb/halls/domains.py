"""Where each machine may still stand in a hall: the rules narrow the domains in turn, until none of them can."""

from __future__ import annotations

import numpy as np

from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel, inner_kernel
from ..branching import are_cells_alike
from ..lanes import as_int
from ..problem import OPEN, TreeRules
from ..workspace import TreeNode, Workspace
from .contiguity import keep_cell_contiguous
from .extents import exclude_outside, summarise_domains
from .floor import LEVELS
from .room import exclude_collisions, exclude_full_zones
from .workspace import HallWork


@inner_kernel
def narrow_domains(rules: TreeRules, work: Workspace, hall: HallWork, excluded: Floats, depth: int) -> bool:
    """Exclude what the rules forbid, and leave the domains listed and summarised. Returns False if no design is left.

    If each domain is then one location, that layout is legal.
    """
    has_all_cells = depth >= rules.in_cells
    # A design from elsewhere must be costed as it is, although the tree may hold only a symmetric one.
    uses_symmetry = not _is_laid_out_by_path(hall)
    if uses_symmetry and hall.anchor != OPEN:
        _exclude_mirror_images(work, hall, excluded)
    size = summarise_domains(work, hall, excluded)
    while size > 0:
        exclude_collisions(work, hall, excluded)
        for level in range(LEVELS):
            if not exclude_full_zones(rules, work, hall, excluded, level):
                return False
        if rules.contiguous:
            for cell in range(rules.cell_count):
                keep_cell_contiguous(work, hall, excluded, cell, has_all_cells)
        if uses_symmetry and has_all_cells:
            _order_identical_machines(rules, work, hall, excluded)
        size_before = size
        size = summarise_domains(work, hall, excluded)
        if size == size_before:
            return True
    return False


@inline_kernel
def _is_laid_out_by_path(hall: HallWork) -> bool:
    """Say whether the node's path alone gives every machine its location."""
    is_laid_out = True
    for machine in range(len(hall.ranges.first)):
        is_laid_out &= hall.ranges.first[machine] == hall.ranges.last[machine]
    return is_laid_out


@inline_kernel
def _exclude_mirror_images(work: Workspace, hall: HallWork, excluded: Floats) -> None:
    """Exclude the anchor from each location that has a lower mirror image."""
    for position in range(work.domains.size[hall.anchor]):
        location = work.domains.locations[hall.anchor, position]
        if not hall.is_lowest_image[location]:
            excluded[hall.anchor, location] = np.inf


@inline_kernel
def _order_identical_machines(rules: TreeRules, work: Workspace, hall: HallWork, excluded: Floats) -> None:
    """Make identical machines that could be exchanged take rising locations, in the order of branching."""
    extents = hall.extents
    for later_step in range(len(rules.order)):
        later = rules.order[later_step]
        for earlier_step in range(later_step):
            earlier = rules.order[earlier_step]
            if rules.kind[earlier] == rules.kind[later] and _are_interchangeable(rules, work.node, earlier, later):
                exclude_outside(work, excluded, earlier, extents.first[earlier], extents.last[later] - 1)
                exclude_outside(work, excluded, later, extents.first[earlier] + 1, extents.last[later])


@inline_kernel
def _are_interchangeable(rules: TreeRules, node: TreeNode, one: int, other: int) -> bool:
    """Say whether two identical machines are in one cell, or are the first members of two cells that are alike."""
    first_cell = as_int(node.cell_of[one])
    second_cell = as_int(node.cell_of[other])
    if first_cell == second_cell:
        return True
    are_first = _is_first_member(rules, node, one) and _is_first_member(rules, node, other)
    return are_first and are_cells_alike(node, first_cell, second_cell)


@inline_kernel
def _is_first_member(rules: TreeRules, node: TreeNode, machine: int) -> bool:
    """Say whether the machine comes before the rest of its cell, in the order of branching."""
    step = 0
    while node.cell_of[rules.order[step]] != node.cell_of[machine]:
        step += 1
    return rules.order[step] == machine

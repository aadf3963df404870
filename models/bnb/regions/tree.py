"""The tree of regions, searched depth first: within one tiling, machines get their regions and their locations.

The *cutoff* is the cost that a design must beat. `workspace.py` defines items, levels and frames.
"""

from __future__ import annotations

from ....runtime.jit import hot_kernel, inline_kernel
from ..lanes import as_int
from ..problem import TreeProblem
from ..references import by_reference
from ..tree import SLACK, push_children
from ..workspace import TreeNode, Workspace
from .ascent import dual_ascent
from .branching import list_children
from .paths import FIRST_LEVEL, FIRST_REGION, follow_path
from .tables import tabulate
from .workspace import RegionWork, new_workspaces, with_floor_of_its_own

# A node that its parent's tables do not prune is tabulated if its number of decisions is a multiple of this.
DECISIONS_BETWEEN_TABLES = 2


class RegionTree:
    """The `Tree` whose paths begin with a tiling."""

    def __init__(self, problem: TreeProblem) -> None:
        self.work, regions = new_workspaces(problem)
        own_problem = with_floor_of_its_own(problem)
        self._kernel_arguments = by_reference(own_problem), by_reference(self.work), by_reference(regions)

    def explore(self, cutoff: float, most_nodes: int, at_newest_prices: bool) -> tuple[int, bool]:
        return explore(*self._kernel_arguments, cutoff, most_nodes)

    def decisions_for(self, location_of: tuple[int, ...]) -> list[int] | None:
        """Return None, since no path of this tree begins with cells. The tree of cells costs given designs."""
        return None

    def layout_of_leaf(self) -> tuple[int, ...]:
        return tuple(self.work.node.location_of.tolist())


@hot_kernel
def explore(
    problem: TreeProblem, work: Workspace, regions: RegionWork, cutoff: float, most_nodes: int
) -> tuple[int, bool]:
    """Search the stack for a design below `cutoff`, just as `bnb.tree.explore` does in the tree of cells."""
    stack = work.stack
    nodes = 0
    while stack.size[0] > 0 and nodes < most_nodes:
        top = as_int(stack.size[0] - 1)
        stack.size[0] = top
        if stack.bound[top] >= cutoff:
            continue
        nodes += 1
        level = as_int(stack.frame[top])
        length = follow_path(problem, work, regions, top, level)
        if regions.levels.waiting_count[level] > regions.shop.holes:
            bound = _bound_node(problem, work, regions, level, length - regions.shop.first_decision, cutoff)
            if bound < cutoff:
                stack.bound[top] = max(stack.bound[top], bound - SLACK * cutoff)
                _branch(work, regions, level, length, cutoff)
            continue
        cost = tabulate(problem, work, regions, level, cutoff)
        if cost < cutoff and _form_cells(problem, work.node, regions):
            stack.bound[top] = cost
            stack.size[0] = top + 1
            return nodes, True
    return nodes, False


@inline_kernel
def _bound_node(
    problem: TreeProblem, work: Workspace, regions: RegionWork, level: int, decisions: int, cutoff: float
) -> float:
    """Bound the designs below the node in hand: with its parent's tables, and at some depths then with its own."""
    bound = 0.0
    if level != FIRST_LEVEL:
        bound = _ascend(regions, level, cutoff)
        if bound >= cutoff or decisions % DECISIONS_BETWEEN_TABLES != 0:
            return bound
    bound = max(bound, tabulate(problem, work, regions, level, cutoff))
    if bound >= cutoff:
        return bound
    return max(bound, _ascend(regions, level, cutoff))


@inline_kernel
def _ascend(regions: RegionWork, level: int, cutoff: float) -> float:
    """Run the dual ascent on the level's frame, and return its bound in the shop's units."""
    target = _target(regions, level, cutoff)
    gain = dual_ascent(regions, level, target)
    return cutoff if gain >= target else _in_shops_units(regions, level, gain)


@inline_kernel
def _target(regions: RegionWork, level: int, cutoff: float) -> float:
    """Return what the level's base lacks of the cutoff, in the unit of its frame."""
    return (cutoff - regions.levels.base[level]) / regions.tables.unit[regions.levels.frame[level]]


@inline_kernel
def _in_shops_units(regions: RegionWork, level: int, gain: float) -> float:
    """Return the cost that lies `gain` above the level's base, in the unit of its frame."""
    return regions.levels.base[level] + gain * regions.tables.unit[regions.levels.frame[level]]


@inline_kernel
def _branch(work: Workspace, regions: RegionWork, level: int, length: int, cutoff: float) -> None:
    """Push the node's children, each with the dual ascent's bound for it."""
    stack = work.stack
    first_child = stack.size[0]
    decisions = length - regions.shop.first_decision
    count = list_children(work.node, regions, level, decisions, _target(regions, level, cutoff))
    push_children(stack, work.node, length, count, level + 1)
    for child in range(count):
        bound = _in_shops_units(regions, level, regions.child_bound[child]) - SLACK * cutoff
        stack.bound[first_child + child] = max(stack.bound[first_child + child], bound)


@inline_kernel
def _form_cells(problem: TreeProblem, node: TreeNode, regions: RegionWork) -> bool:
    """Give each machine of a leaf its region as its cell. Returns whether all cells are connected and of legal size.

    They may not be, since holes that each may be where they are can together split a region or leave it too small.
    """
    occupied = 0
    for machine in range(len(node.cell_of)):
        location = as_int(node.location_of[machine])
        node.cell_of[machine] = regions.region_of[location]
        occupied |= 1 << location
    are_legal = True
    for region in range(problem.rules.cell_count):
        are_legal &= regions.shop.is_cell[node.path[FIRST_REGION + region] & occupied]
    return are_legal

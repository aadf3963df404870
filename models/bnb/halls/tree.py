"""The tree in a hall, searched depth first: machines get their cells, and then ever narrower ranges of locations."""

from __future__ import annotations

from ....runtime.jit import hot_kernel, inline_kernel
from ..bound import bound_routes
from ..branching import list_cells
from ..lanes import as_int
from ..own_costs import take_off_least_costs
from ..problem import TreeProblem
from ..references import by_reference
from ..surcharges import bound_surcharges
from ..tree import SLACK, push_children
from ..workspace import Workspace, new_workspace
from .ascent import dual_ascent
from .branching import choose_machine, list_ranges
from .domains import narrow_domains
from .floor import HallFloor
from .pairs import measure_pairs
from .paths import follow_path, placing_decisions
from .workspace import HallWork, new_hall_work


class HallTree:
    """The `Tree` of a shop in a hall."""

    def __init__(self, problem: TreeProblem, floor: HallFloor) -> None:
        self.work = new_workspace(problem)
        self._numbers: list[int] = floor.number.tolist()
        hall = new_hall_work(problem.rules, floor, self.work)
        self._kernel_arguments = by_reference(problem), by_reference(self.work), by_reference(hall)

    def explore(self, cutoff: float, most_nodes: int, at_newest_prices: bool) -> tuple[int, bool]:
        return explore(*self._kernel_arguments, cutoff, most_nodes, at_newest_prices)

    def decisions_for(self, location_of: tuple[int, ...]) -> list[int] | None:
        if not set(location_of) <= set(self._numbers):
            return None
        return placing_decisions([self._numbers.index(number) for number in location_of], len(self._numbers))

    def layout_of_leaf(self) -> tuple[int, ...]:
        return tuple(self._numbers[location] for location in self.work.node.location_of)


@hot_kernel
def explore(
    problem: TreeProblem, work: Workspace, hall: HallWork, cutoff: float, most_nodes: int, at_newest_prices: bool
) -> tuple[int, bool]:
    """Search the stack for a design below `cutoff`, just as `bnb.tree.explore` does on a grid."""
    rules = problem.rules
    stack = work.stack
    nodes = 0
    while stack.size[0] > 0 and nodes < most_nodes:
        top = as_int(stack.size[0] - 1)
        stack.size[0] = top
        if stack.bound[top] >= cutoff:
            continue
        frame = as_int(stack.frame[top])
        depth = follow_path(rules, work, hall, top, frame)
        branches_on_cells = depth < rules.in_cells
        cell_count = list_cells(rules, work.node, depth) if branches_on_cells else as_int(0)
        if branches_on_cells and cell_count <= 1:  # a node with no choice is not worth a bound
            push_children(stack, work.node, depth, cell_count, frame)
            continue
        nodes += 1
        bound, base, is_leaf = _bound_node(problem, work, hall, frame, depth, cutoff, at_newest_prices)
        if bound >= cutoff:
            continue
        if is_leaf:
            stack.bound[top] = bound
            stack.size[0] = top + 1
            return nodes, True
        stack.bound[top] = max(stack.bound[top], bound - SLACK * cutoff)
        if branches_on_cells:
            push_children(stack, work.node, depth, cell_count, frame + 1)
        else:
            _branch_on_ranges(problem, work, hall, depth, frame, base, cutoff)
    return nodes, False


@inline_kernel
def _bound_node(
    problem: TreeProblem,
    work: Workspace,
    hall: HallWork,
    frame: int,
    depth: int,
    cutoff: float,
    at_newest_prices: bool,
) -> tuple[float, float, bool]:
    """Bound the designs below the node in hand. Returns the bound, the base, and whether the node is a leaf."""
    pruned = cutoff, cutoff, False
    if not narrow_domains(problem.rules, work, hall, work.frames.excluded[frame], depth):
        return pruned
    if not measure_pairs(problem.floor, work, hall, frame):
        return pruned

    # 1 to 3. Cells, capacities and parts.
    simple_bound, base, capped_parts = bound_routes(problem, work, frame, depth, cutoff, at_newest_prices)
    is_leaf = depth >= problem.rules.in_cells and work.domains.waiting_count[0] == 0
    if simple_bound >= cutoff or is_leaf:
        return simple_bound, simple_bound, is_leaf

    # 4. Surcharges.
    if depth < problem.rules.in_cells:
        base += bound_surcharges(problem, work, frame, cutoff)

    # 6. Dual ascent. A hall has no step 5.
    base += capped_parts + take_off_least_costs(work.assignment)
    shortfall = cutoff - base
    if not shortfall > 0.0:
        return pruned
    share_gained = dual_ascent(problem, work, hall, frame, depth, shortfall)
    if share_gained >= 1.0:
        return pruned
    return max(simple_bound, base + shortfall * share_gained), base, False


@inline_kernel
def _branch_on_ranges(
    problem: TreeProblem, work: Workspace, hall: HallWork, depth: int, frame: int, base: float, cutoff: float
) -> None:
    """Choose a machine, and push a child for each part of its domain with the dual ascent's bound for it."""
    stack = work.stack
    first_child = stack.size[0]
    count = list_ranges(work, hall, choose_machine(problem.rules, work, hall))
    push_children(stack, work.node, depth, count, frame + 1)
    for child in range(count):
        bound = base + (cutoff - base) * hall.child_bound[child] - SLACK * cutoff
        stack.bound[first_child + child] = max(stack.bound[first_child + child], bound)

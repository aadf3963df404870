"""The tree, searched depth first: machines get their cells one at a time, and then their locations.

The *cutoff* is the cost that a design must beat. A node's *path* lists its decisions, of which the first `in_cells` are
cells, and a *leaf* has them all. Its *share* is its fraction of the whole tree. Its *frame* is its row in the arrays
that it hands down to its children. A *waiting* machine has no location yet.
"""

from __future__ import annotations

from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from .bound import bound_node
from .branching import choose_machine, list_cells, list_locations
from .lanes import as_int
from .paths import follow_path
from .problem import TreeProblem
from .workspace import NodeStack, TreeNode, Workspace

# Rounding errs by a tiny share of the cutoff, which may later fall far. So a bound that is kept loses this share of it.
SLACK = 1e-9


@hot_kernel
def explore(
    problem: TreeProblem, work: Workspace, cutoff: float, most_nodes: int, at_newest_prices: bool
) -> tuple[int, bool]:
    """Search the stack for a design below `cutoff`. Returns the nodes bounded, and whether it stopped at such a leaf.

    That leaf is then on top of the stack, and its bound is its cost unless machines have capacities.
    """
    rules = problem.rules
    stack = work.stack
    node = work.node
    nodes = 0
    while stack.size[0] > 0 and nodes < most_nodes:
        top = as_int(stack.size[0] - 1)
        stack.size[0] = top
        if stack.bound[top] >= cutoff:
            continue
        frame = as_int(stack.frame[top])
        depth = follow_path(rules, work, top, frame)
        branches_on_cells = depth < rules.in_cells
        cell_count = list_cells(rules, node, depth) if branches_on_cells else as_int(0)
        if branches_on_cells and cell_count <= 1:  # a node with no choice is not worth a bound
            push_children(stack, node, depth, cell_count, frame)
            continue
        nodes += 1
        bound, base, has_filled_frame = bound_node(problem, work, frame, depth, cutoff, at_newest_prices)
        if bound >= cutoff:
            continue
        if depth == len(node.path):
            stack.bound[top] = bound
            stack.size[0] = top + 1
            return nodes, True
        stack.bound[top] = max(stack.bound[top], bound - SLACK * cutoff)
        if branches_on_cells:
            # If the bound left nothing to inherit, the children work in this same frame.
            push_children(stack, node, depth, cell_count, frame + 1 if has_filled_frame else frame)
        else:
            _branch_on_locations(problem, work, depth, frame, base, cutoff)
    return nodes, False


@inline_kernel
def _branch_on_locations(
    problem: TreeProblem, work: Workspace, depth: int, frame: int, base: float, cutoff: float
) -> None:
    """Choose a waiting machine, and push a child for each of its locations with the dual ascent's bound for it.

    That bound, `bound_if`, is a fraction of the way from `base`, the constant part of the node's bound, to the cutoff.
    """
    stack = work.stack
    node = work.node
    first_child = stack.size[0]
    machine = choose_machine(work)
    count = list_locations(problem.rules, work, machine)
    push_children(stack, node, depth, count, frame + 1)
    for child in range(count):
        location = node.children[child]
        bound = base + (cutoff - base) * work.assignment.bound_if[machine, location] - SLACK * cutoff
        stack.bound[first_child + child] = max(stack.bound[first_child + child], bound)
        stack.path[first_child + child, depth] = machine * len(node.machine_at) + location


@inner_kernel
def push_children(stack: NodeStack, node: TreeNode, depth: int, count: int, frame: int) -> None:
    """Push the node's `children` where it stood on the stack. Each gets its bound and an equal part of its share."""
    top = stack.size[0]
    bound = stack.bound[top]
    share = stack.share[top] / max(count, 1)
    for child in range(count):
        for step in range(len(node.path)):
            stack.path[top + child, step] = node.path[step]
        stack.path[top + child, depth] = node.children[child]
        stack.bound[top + child] = bound
        stack.share[top + child] = share
        stack.frame[top + child] = frame
    stack.size[0] = top + count

"""The tree, depth first: machines get their cells one at a time, and then their locations."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from .bound import bound_node
from .lanes import LANES, as_int, load, store
from .problem import OPEN, SHARED, TOGETHER, TreeProblem, TreeRules
from .workspace import Assignment, Domains, NodeStack, TreeNode, Workspace

# Rounding errs by a tiny share of the cutoff, which may later fall far. So a bound that is kept loses this share of it.
SLACK = 1e-9


@hot_kernel
def explore(
    problem: TreeProblem, work: Workspace, cutoff: float, most_nodes: int, newest_prices: bool
) -> tuple[int, bool]:
    """Search the stack for a design below `cutoff`. Returns the nodes bounded, and whether it stopped at such a leaf.

    That leaf is then on top, and its bound is its cost unless machines have capacities.
    """
    rules, stack, node, nodes = problem.rules, work.stack, work.node, 0
    while stack.size[0] > 0 and nodes < most_nodes:
        top = stack.size[0] = stack.size[0] - 1
        bound, level = stack.bound[top], as_int(stack.level[top])
        if bound >= cutoff:
            continue
        depth = _follow_path(rules, node, stack.path[top], work.levels.excluded, level)
        count = _list_cells(rules, node, depth) if depth < rules.in_cells else 0
        if depth < rules.in_cells and count <= 1:  # such a node is not worth a bound
            _push_children(stack, node, depth, count, level)
            continue
        nodes += 1
        found, base, rows = bound_node(problem, work, level, depth, bound, cutoff, newest_prices)
        if found >= cutoff:
            continue
        if depth == len(node.path):
            stack.bound[top], stack.size[0] = found, top + 1
            return nodes, True
        bound = stack.bound[top] = max(bound, found - SLACK * cutoff)
        if depth < rules.in_cells:
            _push_children(stack, node, depth, count, level + 1 if rows else level)
            continue
        machine, count = _list_locations(rules, node, work.domains, work.assignment, work.pairs.urgency, rows)
        _push_children(stack, node, depth, count, level + 1)
        for child in range(count):
            excess = work.assignment.bound_if[machine, node.children[child]]
            stack.bound[top + child] = max(bound, base + (cutoff - base) * excess - SLACK * cutoff)
            stack.path[top + child, depth] += machine * len(node.machine_at)
    return nodes, False


@inner_kernel
def _push_children(stack: NodeStack, node: TreeNode, depth: int, count: int, level: int) -> None:
    """They take the place of their parent, which was popped last."""
    top = stack.size[0]
    bound, share = stack.bound[top], stack.share[top] / max(count, 1)
    for child in range(count):
        for step in range(len(node.path)):
            stack.path[top + child, step] = node.children[child] if step == depth else node.path[step]
        stack.bound[top + child], stack.share[top + child], stack.level[top + child] = bound, share, level
    stack.size[0] = top + count


@inner_kernel
def _follow_path(rules: TreeRules, node: TreeNode, path: Ints, excluded: Floats, level: int) -> int:
    """Make the path's decisions, exclude the locations that they rule out, and return its depth."""
    machines, locations, depth = len(node.cell_of), len(node.machine_at), 0
    for step in range(len(path)):
        node.path[step] = path[step]
        depth += path[step] != OPEN
    for cell in range(rules.cell_count):
        node.size[cell] = node.placed[cell] = 0
        for kind in range(machines):
            node.members[cell, kind] = 0
    for location in range(locations):
        node.machine_at[location] = OPEN
    for symmetry in range(len(node.symmetric)):
        node.symmetric[symmetry] = True
    for step in range(machines):
        machine = rules.order[step]
        cell = node.cell_of[machine] = path[step] if step < rules.in_cells else SHARED
        location = node.location_of[machine] = rules.fixed_location[machine]
        if location != OPEN:
            node.machine_at[location] = machine
        if cell >= 0:
            node.size[cell] += 1
            node.members[cell, rules.kind[machine]] += 1
            node.placed[cell] += location != OPEN
        for at in range(0, excluded.shape[2], LANES):
            store(excluded, (level, machine, at), load(excluded, (level - 1, machine, at)))
    for step in range(rules.in_cells, depth):
        machine, location = path[step] // locations, path[step] % locations
        for at in range(0, excluded.shape[2], LANES):
            store(excluded, (level, machine, at), np.inf)
        for other in range(machines):
            excluded[level, other, location] = 0.0 if other == machine else np.inf
            # Of interchangeable machines, the one that was branched on has the lowest location, mirrorings included.
            if other != machine and _are_interchangeable(rules, node, machine, other):
                for there in range(locations):
                    if _lowest_image(rules, node, there) < location:
                        excluded[level, other, there] = np.inf
        node.location_of[machine], node.machine_at[location] = location, machine
        if node.cell_of[machine] != SHARED:
            node.placed[node.cell_of[machine]] += 1
        for symmetry in range(len(node.symmetric)):
            node.symmetric[symmetry] &= rules.symmetries[symmetry, location] == location
    return depth


@inline_kernel
def _are_interchangeable(rules: TreeRules, node: TreeNode, machine: int, other: int) -> bool:
    """Whether the two are alike and waiting, in one cell or in two that could be exchanged as a whole."""
    if rules.kind[machine] != rules.kind[other] or node.location_of[other] != OPEN:
        return False
    first, second = as_int(node.cell_of[machine]), as_int(node.cell_of[other])
    return first == second or (
        node.placed[first] + node.placed[second] == 0 and _are_alike(node.members, first, second)
    )


@inline_kernel
def _are_alike(members: Ints, first: int, second: int) -> bool:
    alike = True
    for kind in range(members.shape[1]):
        alike &= members[first, kind] == members[second, kind]
    return alike


@inline_kernel
def _lowest_image(rules: TreeRules, node: TreeNode, location: int) -> int:
    """Under the symmetries that leave all placed machines where they are."""
    image = location
    for symmetry in range(len(node.symmetric)):
        if node.symmetric[symmetry]:
            image = min(image, rules.symmetries[symmetry, location])
    return image


@inner_kernel
def _list_cells(rules: TreeRules, node: TreeNode, depth: int) -> int:
    """The cells that the next machine may join.

    Like machines take cells in rising order, and of cells with like members so far only the first is tried.
    """
    machine, lacking, count = rules.order[depth], 0, 0
    for cell in range(rules.cell_count):
        lacking += max(0, rules.min_size - node.size[cell])
    for cell in range(rules.cell_count):
        size = node.size[cell]
        fits = size < rules.max_size and lacking - (size < rules.min_size) < rules.in_cells - depth
        fits = fits and not (cell > 0 and _are_alike(node.members, cell - 1, cell))
        for step in range(depth):
            earlier = rules.order[step]
            rule = rules.pair_rule[machine, earlier]
            fits &= rule == 0 or (node.cell_of[earlier] == cell) == (rule == TOGETHER)
            fits &= rules.kind[earlier] != rules.kind[machine] or node.cell_of[earlier] <= cell
        if fits:
            node.children[count] = cell
            count += 1
    return count


@inner_kernel
def _list_locations(
    rules: TreeRules, node: TreeNode, domains: Domains, assignment: Assignment, urgency: Floats, rows: int
) -> tuple[int, int]:
    """A machine with few locations left and much at stake, and its locations, the most promising last."""
    bound_if, chosen, best_score = assignment.bound_if, as_int(domains.waiting[0]), -1.0
    for row in range(rows):
        machine, least, total = as_int(domains.waiting[row]), 1.0, 0.0
        for position in range(domains.size[machine]):
            bound = bound_if[machine, domains.locations[machine, position]]
            least, total = min(least, bound), total + 1.0 - bound
        # A location counts for less the nearer it is to being excluded.
        score = urgency[machine] / (0.4 * domains.size[machine] + 0.6 * total / (1.0 - least))
        if score > best_score:
            chosen, best_score = machine, score
    count = 0
    for position in range(domains.size[chosen]):
        location = as_int(domains.locations[chosen, position])
        if _lowest_image(rules, node, location) == location:
            place = count
            while place > 0 and bound_if[chosen, node.children[place - 1]] < bound_if[chosen, location]:
                node.children[place] = node.children[place - 1]
                place -= 1
            node.children[place] = location
            count += 1
    return chosen, count

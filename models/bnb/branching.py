"""A node's children: the cells that the next machine may join, or the locations that a waiting machine may take.

A child is left out if it is only a mirror image of another, or differs from it by exchanging identical machines.
Checkpoints hold paths of this tree. So a change to which children there are makes a new tree, with a new name.

A *waiting* machine has no location yet, and its *domain* is the locations that it may still take. `bound_if` is the
node's lower bound if a machine takes a location, scaled so that 1 is the *cutoff*, the cost that a design must beat.
Identical machines have the same *kind*.
"""

from __future__ import annotations

from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import as_int
from .problem import NO_RULE, TOGETHER, TreeRules
from .workspace import TreeNode, Workspace

# In the choice of a machine, each of its locations counts for this much, however near it is to being excluded.
FIXED_WEIGHT_OF_LOCATION = 0.4


@inner_kernel
def list_cells(rules: TreeRules, node: TreeNode, depth: int) -> int:
    """Write the cells that the next machine may join into the node's `children`, and return their number.

    Of cells whose members so far are alike, only the first is tried.

    A cell is left out if it is full, if joining it leaves too few machines to bring all cells to their least size, or
    if it breaks a rule with an earlier machine.
    """
    lacking = 0  # the machines that all cells together lack of their least size
    for cell in range(rules.cell_count):
        lacking += max(0, rules.min_size - node.cell_size[cell])
    machines_after = rules.in_cells - depth - 1
    count = 0
    for cell in range(rules.cell_count):
        lacking_after = lacking - 1 if node.cell_size[cell] < rules.min_size else lacking
        if node.cell_size[cell] >= rules.max_size or lacking_after > machines_after:
            continue
        if cell > 0 and are_cells_alike(node, cell - 1, cell):
            continue
        if _suits_earlier_machines(rules, node, depth, cell):
            node.children[count] = cell
            count += 1
    return count


@inline_kernel
def _suits_earlier_machines(rules: TreeRules, node: TreeNode, depth: int, cell: int) -> bool:
    """Return whether the next machine can join the cell without breaking a rule with a machine that has one.

    Identical machines must also take cells in rising order, since exchanging them changes nothing.
    """
    machine = rules.order[depth]
    for step in range(depth):
        earlier = rules.order[step]
        rule = rules.pair_rule[machine, earlier]
        would_be_together = node.cell_of[earlier] == cell
        if rule != NO_RULE and would_be_together != (rule == TOGETHER):
            return False
        if rules.kind[earlier] == rules.kind[machine] and node.cell_of[earlier] > cell:
            return False
    return True


@inline_kernel
def are_cells_alike(node: TreeNode, first: int, second: int) -> bool:
    """Return whether two cells have equally many machines of each kind."""
    are_alike = True
    for kind in range(node.members.shape[1]):
        are_alike &= node.members[first, kind] == node.members[second, kind]
    return are_alike


@inner_kernel
def choose_machine(work: Workspace) -> int:
    """Choose the waiting machine to branch on: the one with the most cost at stake for each location it has left.

    A machine's `urgency` estimates how much the cost of its moves can still rise, depending on where it stands. That is
    divided by a weighted count of its locations, so that a machine with few good ones comes first. A location's *room*
    is how far its bound is below the cutoff. Each location counts `FIXED_WEIGHT_OF_LOCATION`, and the rest of 1 in
    proportion to its room over that of the machine's best location.
    """
    domains = work.domains
    scaled_cutoff = 1.0
    chosen = as_int(domains.waiting[0])
    best_score = -1.0
    for place in range(domains.waiting_count[0]):
        machine = as_int(domains.waiting[place])
        least_bound = scaled_cutoff
        total_room = 0.0
        for position in range(domains.size[machine]):
            bound = work.assignment.bound_if[machine, domains.locations[machine, position]]
            least_bound = min(least_bound, bound)
            total_room = total_room + scaled_cutoff - bound
        weight_by_room = (1 - FIXED_WEIGHT_OF_LOCATION) * total_room / (scaled_cutoff - least_bound)
        score = work.pairs.urgency[machine] / (FIXED_WEIGHT_OF_LOCATION * domains.size[machine] + weight_by_room)
        if score > best_score:
            chosen = machine
            best_score = score
    return chosen


@inner_kernel
def list_locations(rules: TreeRules, work: Workspace, machine: int) -> int:
    """Write the machine's locations into the node's `children`, the lowest bound last, and return their number.

    Of locations that are mirror images of each other, only the lowest is listed.
    """
    children = work.node.children
    bound_if = work.assignment.bound_if
    count = 0
    for position in range(work.domains.size[machine]):
        location = as_int(work.domains.locations[machine, position])
        if lowest_image(rules, work.node, location) != location:
            continue
        # Insertion sort. The last child is searched first.
        rank = count
        while rank > 0 and bound_if[machine, children[rank - 1]] < bound_if[machine, location]:
            children[rank] = children[rank - 1]
            rank -= 1
        children[rank] = location
        count += 1
    return count


@inline_kernel
def lowest_image(rules: TreeRules, node: TreeNode, location: int) -> int:
    """Return the lowest location that this one is taken to by a symmetry that moves no placed machine."""
    image = location
    for symmetry in range(len(node.keeps_symmetry)):
        if node.keeps_symmetry[symmetry]:
            image = min(image, rules.symmetries[symmetry, location])
    return image

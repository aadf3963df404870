"""Step 1 of the bound, cells: which moves may be intracell at the node, and the choices that each part then has.

A choice is a route in one family. It is written as a list of links: its moves, each at the weight that it then has.

A part's *family* is the cell that it belongs to, and under the family rule only moves within that cell are intracell. A
*surcharge* is the extra cost of a move that turns out to be intercell. A choice is *alive* while it may be its part's
best, and a part with one left is *settled* into the node's constant and flows. A machine's cell is `OPEN` if it has
none yet and `SHARED` if it belongs to none. Both are negative. A node's *frame* is its row in the arrays that it hands
down to its children, and its parent's is the row before.
"""

from __future__ import annotations

from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import as_int
from .problem import APART, OPEN, SHARED, TreeProblem, TreeRules
from .routes import INTRACELL, SURCHARGE, ListedRoutes
from .workspace import FIRST_FRAME, Choices, Frames, TreeNode, Workspace

# The family of a choice in which every move is intracell that can be.
ANY_FAMILY = OPEN


@inner_kernel
def weigh_moves_by_cells(problem: TreeProblem, work: Workspace, frame: int, inherits: bool) -> None:
    """Fill the node's frame with the parts' choices. They are the parent's if the node `inherits` its cells and prices.

    Otherwise, or if it has no parent in the frames, all choices are listed afresh as alive, and no part is settled.
    The same cells always give the same list, so the frames of ancestors with these cells stay valid.
    """
    frames = work.frames
    if inherits and frame > FIRST_FRAME:
        _inherit_choices(frames, frame)
        return
    _mark_intracell_pairs(problem.rules, work.node, work.choices)
    count = _list_choices(problem.rules, problem.routes, work.node, work.choices)
    for choice in range(count):
        frames.alive[frame, choice] = choice
    frames.alive_count[frame] = count
    frames.constant[frame] = 0.0
    for pair in range(frames.flow.shape[1]):
        frames.flow[frame, pair] = 0.0


@inline_kernel
def _inherit_choices(frames: Frames, frame: int) -> None:
    """Copy from the parent's frame the choices that are still alive, and the costs of the parts that are settled."""
    frames.alive_count[frame] = frames.alive_count[frame - 1]
    for position in range(frames.alive_count[frame]):
        frames.alive[frame, position] = frames.alive[frame - 1, position]
    frames.constant[frame] = frames.constant[frame - 1]
    for pair in range(frames.flow.shape[1]):
        frames.flow[frame, pair] = frames.flow[frame - 1, pair]


@inline_kernel
def _mark_intracell_pairs(rules: TreeRules, node: TreeNode, choices: Choices) -> None:
    """Record for each pair of machines whether they are in one cell, or may still come to be."""
    machines = len(node.cell_of)
    for one in range(machines):
        for other in range(machines):
            first_cell = node.cell_of[one]
            second_cell = node.cell_of[other]
            if min(first_cell, second_cell) == SHARED:
                may_share = False
            elif first_cell != OPEN and second_cell != OPEN:
                may_share = first_cell == second_cell
            else:
                # One would join the other's cell, or the other alone if that has none either.
                size_to_join = 1 if first_cell == second_cell else node.cell_size[max(first_cell, second_cell)]
                may_share = size_to_join < rules.max_size and rules.pair_rule[one, other] != APART
            choices.may_be_intracell[one * machines + other] = may_share


@inline_kernel
def _list_choices(rules: TreeRules, routes: ListedRoutes, node: TreeNode, choices: Choices) -> int:
    """Write one choice for each route, or one for each family that holds some of its moves. Returns their number."""
    count = as_int(0)
    for route in range(len(routes.part)):
        # A range with only ANY_FAMILY, since Numba needs the same type in both cases.
        families = range(ANY_FAMILY, ANY_FAMILY + 1)
        if rules.family_rule and _spans_families(routes, node, route):
            families = range(rules.cell_count)
        for family in families:
            has_intracell_move = _write_links(routes, node, choices, count, route, family)
            # If the choice is not kept, the next one overwrites its links.
            if has_intracell_move or family == ANY_FAMILY:
                choices.part[count] = routes.part[route]
                choices.route[count] = route
                count += 1
    return count


@inline_kernel
def _write_links(routes: ListedRoutes, node: TreeNode, choices: Choices, choice: int, route: int, family: int) -> bool:
    """Write the route's moves in that family as the links of `choice`. Returns whether any of them is intracell.

    A move counts as intracell for as long as it can be. If only one of its machines has a cell, it also gets a
    surcharge, for the case that the other joins a different cell.
    """
    use = as_int(choices.first_use[choice])
    has_intracell_move = False
    # A branch here would be hard to predict. So every surcharge is written, and the next link may overwrite it.
    for move in range(routes.first_move[route], routes.first_move[route + 1]):
        link = routes.link[move]
        first_cell = node.cell_of[routes.ends[link, 0]]
        second_cell = node.cell_of[routes.ends[link, 1]]
        is_in_family = (family == ANY_FAMILY) | (first_cell == family)
        is_intracell = choices.may_be_intracell[routes.pair[link]] & is_in_family
        has_surcharge = is_intracell & ((first_cell == OPEN) != (second_cell == OPEN))
        # A move's three links are in a row: the intercell one, and then those at the offsets INTRACELL and SURCHARGE.
        choices.link[use] = link + INTRACELL * is_intracell
        choices.link[use + 1] = link + SURCHARGE
        use += 1 + has_surcharge
        has_intracell_move |= is_intracell
    choices.first_use[choice + 1] = use
    return has_intracell_move


@inline_kernel
def _spans_families(routes: ListedRoutes, node: TreeNode, route: int) -> bool:
    """Return whether all the route's machines have cells, and two different cells each hold one of its moves.

    Otherwise letting every move be intracell that can be is exact, or at least a relaxation.
    """
    last_holder = OPEN
    spans = False
    for move in range(routes.first_move[route], routes.first_move[route + 1]):
        link = routes.link[move]
        first_cell = node.cell_of[routes.ends[link, 0]]
        second_cell = node.cell_of[routes.ends[link, 1]]
        if first_cell == OPEN or second_cell == OPEN:
            return False
        if first_cell == second_cell and first_cell != SHARED:
            spans |= last_holder != OPEN and last_holder != first_cell
            last_holder = first_cell
    return spans

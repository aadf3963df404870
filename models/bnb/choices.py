"""What the node's cells mean for the parts: which moves may be intracell, and the choices that each part then has."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import as_int
from .problem import APART, OPEN, SHARED, LongParts, TreeRules
from .routes import INTRACELL, SURCHARGE, ListedRoutes
from .workspace import Choices, Levels, TreeNode

ANY_FAMILY = OPEN


@inner_kernel
def open_choices(
    rules: TreeRules, routes: ListedRoutes, node: TreeNode, choices: Choices, levels: Levels, level: int
) -> None:
    """Start the level afresh, with every choice alive. A move counts as intracell for as long as it can be.

    If only one of its machines has a cell, it also has a surcharge, for the case that the other joins another.
    """
    machines = len(node.cell_of)
    for one in range(machines):
        for other in range(machines):
            first, second = node.cell_of[one], node.cell_of[other]
            if first == SHARED or second == SHARED:
                inside = False
            elif first != OPEN and second != OPEN:
                inside = first == second
            else:
                size = 1 if first == second else node.size[max(first, second)]
                inside = size < rules.max_size and rules.pair_rule[one, other] != APART
            choices.may_be_intracell[one * machines + other] = inside
    for pair in range(levels.flow.shape[1]):
        levels.flow[level, pair] = 0.0
    count, uses = 0, 0
    for route in range(len(routes.part)):
        split = rules.family_rule and _spans_families(routes, node.cell_of, route)
        for family in range(0 if split else ANY_FAMILY, rules.cell_count if split else 0):
            # A family that holds none of the route's moves is written here too, but then written over.
            filled, useful = uses, not split
            for move in range(routes.first_move[route], routes.first_move[route + 1]):
                link = routes.link[move]
                first, second = node.cell_of[routes.ends[link, 0]], node.cell_of[routes.ends[link, 1]]
                inside = choices.may_be_intracell[routes.pair[link]] & ((family == ANY_FAMILY) | (first == family))
                choices.link[filled], choices.link[filled + 1] = link + INTRACELL * inside, link + SURCHARGE
                filled += 1 + (inside & ((first == OPEN) != (second == OPEN)))
                useful |= inside
            if useful:
                choices.part[count], choices.route[count], levels.alive[level, count] = routes.part[route], route, count
                count += 1
                choices.first_use[count] = uses = filled
    levels.alive_count[level], levels.constant[level] = count, 0.0


@inline_kernel
def _spans_families(routes: ListedRoutes, cell_of: Ints, route: int) -> bool:
    """Whether all the route's machines have cells, and two different cells each hold one of its moves.

    Otherwise letting every move be intracell that can be is exact, or at least a relaxation.
    """
    family, spans = np.int32(OPEN), False
    for move in range(routes.first_move[route], routes.first_move[route + 1]):
        first, second = cell_of[routes.ends[routes.link[move], 0]], cell_of[routes.ends[routes.link[move], 1]]
        if first == OPEN or second == OPEN:
            return False
        if first == second and first != SHARED:
            spans |= family != OPEN and family != first
            family = first
    return spans


@inner_kernel
def inherit_choices(levels: Levels, level: int) -> None:
    levels.constant[level], levels.alive_count[level] = levels.constant[level - 1], levels.alive_count[level - 1]
    for position in range(levels.alive_count[level]):
        levels.alive[level, position] = levels.alive[level - 1, position]
    for pair in range(levels.flow.shape[1]):
        levels.flow[level, pair] = levels.flow[level - 1, pair]


@inner_kernel
def bound_long_parts(
    long: LongParts, families: int, symmetric: bool, cell_of: Ints, choices: Choices, low: Floats, prices: Floats
) -> float:
    """Their shortest paths with every weight and transport cost at its least. `families` is 0 under the other rule."""
    total, machines, reach = 0.0, len(cell_of), choices.reach
    for position in range(len(long.parts)):
        part, least = long.parts[position], np.inf
        for plan in range(long.first_plan[part], long.first_plan[part + 1]):
            first, last = long.first_operation[plan], long.first_operation[plan + 1]
            for family in range(0 if families else ANY_FAMILY, families):
                for operation in range(first, last):
                    options = long.first_option[operation]
                    earlier_options = options if operation == first else long.first_option[operation - 1]
                    for option in range(options, long.first_option[operation + 1]):
                        machine, arrival = long.option_machine[option], 0.0 if operation == first else np.inf
                        for earlier in range(earlier_options, options):
                            origin = long.option_machine[earlier]
                            backwards = symmetric and origin > machine
                            pair = machine * machines + origin if backwards else origin * machines + machine
                            cell = as_int(max(cell_of[origin], cell_of[machine]))
                            inside = choices.may_be_intracell[pair] and (family == ANY_FAMILY or cell in (OPEN, family))
                            weight = long.intracell_weight if inside else long.intercell_weight
                            arrival = min(arrival, reach[earlier] + long.demand[part] * weight * low[pair])
                        reach[option] = arrival + long.option_cost[option] + prices[machine] * long.option_load[option]
                        if operation == last - 1:
                            least = min(least, reach[option])
        total += least
    return total

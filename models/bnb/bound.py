"""A node's lower bound, from its steps in order. The branch and bound's page gives the reason for each."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .ascent import start_ascent, sweep
from .assignment import least_assignment
from .choices import bound_long_parts, inherit_choices, open_choices
from .contiguity import keep_cells_connected
from .costs import LARGEST, charge_placed_pairs, reward_adjacency, tabulate_waiting_pairs
from .domains import list_domains, measure_pairs
from .lanes import LANES, as_int, greater, if_less, lesser, load, lowest, store
from .parts import bound_parts
from .prices import improve_prices
from .problem import TreeProblem
from .surcharges import bound_surcharges
from .workspace import Assignment, Domains, Workspace

MOST_SWEEPS = 8
# The ascent ends once a sweep gains less than this part of what the bound still lacks.
LEAST_GAIN = 0.25
UNLIKELY_GAIN = 1.4
PRICE_STEPS, PRICE_STEPS_AT_LEAF = 10, 40


@inline_kernel
def bound_node(
    problem: TreeProblem, work: Workspace, level: int, depth: int, known: float, cutoff: float, newest_prices: bool
) -> tuple[float, float, int]:
    """A bound, which need not pass `cutoff`; the base; and the number of machines in the dual ascent, if it was run.

    The gap runs from the base to the cutoff. The ascent leaves the domains and `bound_if` for branching. `known` is the
    parent's bound. Choices are inherited only while cells and prices stay the same.
    """
    rules, floor, routes = problem.rules, problem.floor, problem.routes
    node, domains, levels, choices, pairs = work.node, work.domains, work.levels, work.choices, work.pairs
    excluded, flow, prices, assignment = (
        levels.excluded[level],
        levels.flow[level],
        levels.prices[level],
        work.assignment,
    )
    adjacencies = keep_cells_connected(rules, node, work.reach, excluded) if rules.contiguous else 0
    rows, columns = list_domains(domains, excluded, rules.order, node.location_of)
    if adjacencies < 0 or columns < rows or not measure_pairs(floor, domains, excluded, pairs):
        return cutoff, cutoff, rows
    if level == 1 or depth <= rules.in_cells or len(problem.limited):
        open_choices(rules, routes, node, choices, levels, level)
    else:
        inherit_choices(levels, level)

    worth = 0.0
    if len(problem.limited):
        search = work.price_search
        for machine in range(len(prices)):
            prices[machine] = search.pool[0, machine] if newest_prices else levels.prices[level - 1, machine]
        pooled = 0 if newest_prices or rows else len(search.pool)
        steps = 0 if newest_prices else PRICE_STEPS if rows else PRICE_STEPS_AT_LEAF
        count, ambition = as_int(levels.alive_count[level]), (cutoff - known) / 2
        worth = improve_prices(routes, problem.limited, choices, count, pairs, search, prices, pooled, steps, ambition)
    capped, plain = bound_parts(routes, choices, pairs, levels, level, cutoff)
    families = rules.cell_count if rules.family_rule else 0
    base = bound_long_parts(problem.long, families, floor.symmetric, node.cell_of, choices, pairs.low, prices)
    installation, flowing, reward = charge_placed_pairs(
        floor, routes.weight, node, choices.may_be_intracell, pairs, flow, excluded, assignment.own_cost
    )
    base += levels.constant[level] + flowing - worth
    plain += base + installation
    if plain >= cutoff or depth == len(node.path):
        return plain, plain, rows
    if depth < rules.in_cells:
        base += bound_surcharges(rules, routes.weight, node, pairs, flow, work.cell_choice, cutoff)

    reward = min(reward, cutoff) if adjacencies and rows else 0.0
    if reward > 0.0:
        base += reward * adjacencies - reward_adjacency(node, work.reach, assignment.own_cost, reward)
    base += capped + _take_least(assignment.own_cost)
    gap = cutoff - base
    if not gap > 0.0:
        return cutoff, cutoff, rows
    # Among cells the ascent serves only to prune, so it is tried only now and then where it is unlikely to.
    usual_gain = levels.usual_gain[depth]
    if rows == 0 or (depth < rules.in_cells and 0.0 < UNLIKELY_GAIN * usual_gain < gap):
        levels.usual_gain[depth] *= 1.02
        return max(plain, base), base, 0
    scale, dual = min(levels.gap[level - 1] / gap, 1e6), levels.location_dual[level]
    levels.gap[level] = gap
    for at in range(0, len(dual), LANES):
        store(dual, (at,), lesser(greater(load(levels.location_dual, (level - 1, at)) * scale, -LARGEST), LARGEST))
        for machine in range(len(excluded)):
            cost = load(assignment.own_cost, (machine, at)) * (1.0 / gap)
            store(assignment.own_cost, (machine, at), cost)
            store(assignment.cost, (machine, at), if_less(cost, 1.0, cost, np.inf))
            store(assignment.bound_if, (machine, at), cost)
            store(excluded, (machine, at), if_less(cost, 1.0, 0.0, np.inf))
    rows, columns = list_domains(domains, excluded, rules.order, node.location_of)
    if columns < rows:
        return cutoff, cutoff, rows

    stars, deepest, best = work.stars, len(levels.message) - 1, 0.0
    message, previous = levels.message[min(level, deepest)], -np.inf
    margin = tabulate_waiting_pairs(
        floor, routes.weight, node, work.reach.complete, domains, pairs, flow, stars, rows, columns, reward, gap
    )
    if margin:
        start_ascent(
            floor.spacing, domains, stars, levels.message[min(level - 1, deepest)], message, rows, columns, scale
        )
    for turn in range(MOST_SWEEPS if margin else 1):
        if margin:
            sweep(domains, stars, assignment, excluded, message, dual, rows, columns, turn % 2 == 1)
        value = least_assignment(assignment, domains, dual, rows, columns, 1.0 + margin) - margin
        if value >= 1.0:
            return cutoff, cutoff, rows
        if _exclude_by_reduced_cost(assignment, domains, excluded, dual, rows, value):
            rows, columns = list_domains(domains, excluded, rules.order, node.location_of)
            if columns < rows:
                return cutoff, cutoff, rows
        best = max(best, value)
        if value - previous < LEAST_GAIN * (1.0 - value):
            break
        previous = value
    levels.usual_gain[depth] = 0.7 * usual_gain + 0.3 * gap * best if usual_gain else gap * best
    return max(plain, base + gap * best), base, rows


@inner_kernel
def _take_least(own_cost: Floats) -> float:
    """Take each machine's least off its row, and return their sum."""
    total = 0.0
    for machine in range(len(own_cost)):
        least = np.inf
        for at in range(0, own_cost.shape[1], LANES):
            least = min(least, lowest(load(own_cost, (machine, at))))
        for at in range(0, own_cost.shape[1], LANES):
            store(own_cost, (machine, at), load(own_cost, (machine, at)) - least)
        total += least
    return total


@inner_kernel
def _exclude_by_reduced_cost(
    assignment: Assignment, domains: Domains, excluded: Floats, location_dual: Floats, rows: int, value: float
) -> bool:
    """The assignment's duals bound every design with a given machine on a given location. True if any is out."""
    found = False
    for row in range(rows):
        machine = domains.waiting[row]
        for at in range(0, len(location_dual), LANES):
            reduced = (
                load(assignment.cost, (machine, at)) - load(location_dual, (at,)) - assignment.machine_dual[machine]
            )
            bound = greater(load(assignment.bound_if, (machine, at)), reduced + value)
            found |= lowest(if_less(bound, 1.0, np.inf, load(excluded, (machine, at)))) == 0.0
            store(assignment.bound_if, (machine, at), bound)
            store(excluded, (machine, at), if_less(bound, 1.0, 0.0, np.inf))
    return found

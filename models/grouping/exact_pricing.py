"""Branch and bound for the cell of highest reduced profit, one size of cell at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from .pricing import APART, OPEN, TOGETHER, Pricing, Sign, Signs, forced_losses


class Stack(NamedTuple):
    """The subproblems still to be searched. Each asks for a cell of exactly `size` machines."""

    size: Ints  # [level]
    status: Signs  # [level, machine] how it is related to the cell
    visited: Ints  # [level, part] how many of the cell's machines it visits
    reachable: Ints  # [level, part] how many of the open machines it visits
    # Room to bound one subproblem.
    most_gain: Ints  # [part]
    slope: Ints  # [part] of its chord
    score: Ints  # [rank] what the machine adds to the bound
    ranked: Ints  # [rank] the open machines, highest score first


def new_stack(pricing: Pricing) -> Stack:
    """Stack a subproblem for each size of cell, the smallest on top, with room for a branching on each machine."""
    machines = len(pricing.machine_price)
    parts = len(pricing.part_price)
    sizes = np.r_[np.arange(pricing.max_size, pricing.min_size - 1, -1), np.zeros(machines, np.int64)]
    return Stack(
        size=sizes,
        status=np.full((len(sizes), machines), OPEN, np.int8),
        visited=np.zeros((len(sizes), parts), np.int64),
        reachable=np.tile(np.bincount(pricing.part, minlength=parts), (len(sizes), 1)),
        most_gain=np.zeros(parts, np.int64),
        slope=np.zeros(parts, np.int64),
        score=np.zeros(machines, np.int64),
        ranked=np.zeros(machines, np.int64),
    )


@hot_kernel(unroll=True)
def branch_and_bound(
    pricing: Pricing, stack: Stack, depth: int, threshold: int, nodes: int, best: Flags
) -> tuple[int, int]:
    """Search the `depth` subproblems on the stack for so many nodes, and return the new depth and threshold.

    No cell outside the stack has a profit above `threshold`. A cell that raises it is left in `best`.
    """
    while depth > 0 and nodes > 0:
        nodes -= 1
        top = depth - 1
        status = stack.status[top]
        taken, undecided, prices = _tally(status, pricing.machine_price)
        wanted = stack.size[top] - taken
        if not 0 <= wanted <= undecided:
            depth -= 1
            continue

        bound = _draw_chords(pricing, stack, top, wanted, undecided) - prices
        if wanted > 0:
            _rank_by_score(pricing, stack, top)
        for rank in range(wanted):
            bound += stack.score[rank]

        if bound <= threshold:
            depth -= 1
        elif wanted == 0:  # The cell is complete, and the bound is its profit.
            threshold = bound
            depth -= 1
            for machine in range(len(status)):
                best[machine] = status[machine] == TOGETHER
        else:
            depth = top + _fix_or_branch(pricing, stack, top, wanted, undecided, bound - threshold)
    return depth, threshold


@inline_kernel(unroll=True)
def _tally(status: Signs, machine_price: Ints) -> tuple[int, int, int]:
    """Count the machines that are in the cell and those that are open, and sum the prices of the first."""
    taken = undecided = prices = 0
    for machine in range(len(status)):
        undecided += status[machine] == OPEN
        if status[machine] == TOGETHER:
            taken += 1
            prices += machine_price[machine]
    return taken, undecided, prices


@inner_kernel(unroll=True)
def _draw_chords(pricing: Pricing, stack: Stack, level: int, wanted: int, undecided: int) -> int:
    """Bound what the parts bring by the constant that is returned, plus `slope` for each visit to a machine to come.

    A part brings max(0, gain), which is convex in its visits, and so lies below its chord between the fewest and the
    most visits that `wanted` of the `undecided` machines can add. With none wanted, the constant is exact.
    """
    visited = stack.visited[level]
    reachable = stack.reachable[level]
    cell_charge = pricing.charge * stack.size[level]
    constant = 0
    for part in range(len(visited)):
        gain = pricing.visit_gain * visited[part] - cell_charge - pricing.part_price[part]
        fewest = max(0, wanted - (undecided - reachable[part]))
        most = min(wanted, reachable[part])
        most_gain = gain + pricing.visit_gain * most
        slope = 0
        if gain + pricing.visit_gain * fewest >= 0:  # The part gains whatever comes.
            slope = pricing.visit_gain
            constant += gain
        elif most_gain > 0:  # It may gain. The slope is rounded up.
            slope = most_gain // (most - fewest) + 1
            constant -= slope * fewest
        stack.most_gain[part] = most_gain
        stack.slope[part] = slope
    return constant + forced_losses(stack.most_gain, pricing.min_parts)


@inner_kernel(unroll=True)
def _rank_by_score(pricing: Pricing, stack: Stack, level: int) -> None:
    """Score each open machine by the slopes of its parts less its price, and sort them by insertion, highest first."""
    count = 0
    for machine in range(len(pricing.machine_price)):
        if stack.status[level, machine] == OPEN:
            score = -pricing.machine_price[machine]
            for index in range(pricing.first_part[machine], pricing.first_part[machine + 1]):
                score += stack.slope[pricing.part[index]]
            rank = count
            while rank > 0 and stack.score[rank - 1] < score:
                stack.score[rank] = stack.score[rank - 1]
                stack.ranked[rank] = stack.ranked[rank - 1]
                rank -= 1
            stack.score[rank] = score
            stack.ranked[rank] = machine
            count += 1


@inline_kernel(unroll=True)
def _fix_or_branch(pricing: Pricing, stack: Stack, level: int, wanted: int, undecided: int, margin: int) -> int:
    """Decide each machine whose other choice would lower the bound by `margin`. If none does, branch on the best.

    The bound counts the `wanted` highest scores. Returns how many subproblems take this one's place: 0, 1 or 2.
    """
    score = stack.score
    has_fixed = False
    for rank in range(undecided):
        if rank < wanted:
            choice = TOGETHER
            is_forced = wanted == undecided or score[rank] - score[wanted] >= margin
        else:
            choice = APART
            is_forced = score[wanted - 1] - score[rank] >= margin
        if is_forced:
            if not _decide(pricing, stack, level, stack.ranked[rank], choice):
                return 0
            has_fixed = True
    if has_fixed:
        return 1
    _copy_to_next_level(stack, level)
    _decide(pricing, stack, level, stack.ranked[0], APART)
    return 2 if _decide(pricing, stack, level + 1, stack.ranked[0], TOGETHER) else 1


@inner_kernel(unroll=True)
def _decide(pricing: Pricing, stack: Stack, level: int, machine: int, choice: Sign) -> bool:
    """Take the machine in or leave it out, with all that follows. Returns False if that contradicts an earlier choice.

    Machines that must be together with it go the same way. If it is taken in, those that must be apart are left out.
    """
    status = stack.status[level]
    for other in range(len(status)):
        relation = pricing.relation[machine, other]
        if relation == TOGETHER:
            implied = choice
        elif relation == APART and choice == TOGETHER:
            implied = APART
        else:
            continue
        if status[other] == OPEN:
            status[other] = implied
            for index in range(pricing.first_part[other], pricing.first_part[other + 1]):
                stack.reachable[level, pricing.part[index]] -= 1
                stack.visited[level, pricing.part[index]] += implied == TOGETHER
        elif status[other] != implied:
            return False
    return True


@inner_kernel(unroll=True)
def _copy_to_next_level(stack: Stack, level: int) -> None:
    """Put a copy of this level's subproblem on top of it."""
    stack.size[level + 1] = stack.size[level]
    for machine in range(stack.status.shape[1]):
        stack.status[level + 1, machine] = stack.status[level, machine]
    for part in range(stack.visited.shape[1]):
        stack.visited[level + 1, part] = stack.visited[level, part]
        stack.reachable[level + 1, part] = stack.reachable[level, part]

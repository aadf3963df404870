"""The pricing problem: which set of machines makes the cell of highest reduced profit?

Given its machines, a cell takes each part that gains, and then those that lose least until it has enough. So only
sets of machines are searched: by tabu search to find columns, and by branch and bound to prove that there are no
more. Everything is in whole numbers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Flags, Ints
from ...runtime.jit import hot_kernel, inner_kernel

Signs = NDArray[np.int8]

# Two machines, or a machine and the cell being built, are together, apart, or not yet either.
TOGETHER, OPEN, APART = 1, 0, -1
LOWEST = -(2**62)
TABU_TENURE = 3


class Pricing(NamedTuple):
    """In a cell of `size` machines, of which it visits `n`, a part gains `n * one - size * fee - part_dual`."""

    first_part: Ints  # [machine + 1] the ones of the matrix, by machine
    part: Ints
    one: int
    fee: int
    machine_dual: Ints
    part_dual: Ints
    min_size: int
    max_size: int
    min_parts: int
    relation: Signs  # [machine, machine] the branching decisions with all that follows from them


class Stack(NamedTuple):
    """The subproblems still to be searched. Each asks for a cell of exactly `size` machines."""

    size: Ints  # [level]
    status: Signs  # [level, machine]
    visited: Ints  # [level, part] how many of the cell's machines it visits
    reachable: Ints  # [level, part] how many of the open machines it visits
    # Room to bound one subproblem.
    most_gain: Ints  # [part]
    slope: Ints  # [part]
    score: Ints  # [rank]
    ranked: Ints  # [rank] the open machines, highest score first


def new_stack(pricing: Pricing) -> Stack:
    """One subproblem for each size of cell, the smallest on top. Each branching decides a machine and adds a level."""
    machines, parts = len(pricing.machine_dual), len(pricing.part_dual)
    sizes = np.r_[np.arange(pricing.max_size, pricing.min_size - 1, -1), np.zeros(machines, np.int64)]
    return Stack(
        sizes,
        np.full((len(sizes), machines), OPEN, np.int8),
        np.zeros((len(sizes), parts), np.int64),
        np.tile(np.bincount(pricing.part, minlength=parts), (len(sizes), 1)),
        *np.zeros((2, parts), np.int64),
        *np.zeros((2, machines), np.int64),
    )


@hot_kernel(unroll=True)
def branch_and_bound(
    pricing: Pricing, stack: Stack, depth: int, floor: int, nodes: int, best: Flags
) -> tuple[int, int]:
    """Search the `depth` subproblems for so many nodes, and return the new depth and floor.

    No cell outside the stack has a profit above `floor`. A cell that raises the floor is left in `best`.
    """
    score, ranked = stack.score, stack.ranked
    while depth > 0 and nodes > 0:
        top, nodes = depth - 1, nodes - 1
        status, wanted, free, bound = stack.status[top], stack.size[top], 0, 0
        for machine in range(len(status)):
            free += status[machine] == OPEN
            if status[machine] == TOGETHER:
                wanted -= 1
                bound -= pricing.machine_dual[machine]
        if not 0 <= wanted <= free:
            depth -= 1
            continue
        bound += _linearise(pricing, stack, top, wanted, free)
        if wanted:
            _rank(pricing, stack, top)
        for rank in range(wanted):
            bound += score[rank]
        if bound <= floor:
            depth -= 1
        elif wanted == 0:
            floor, depth = bound, depth - 1
            for machine in range(len(status)):
                best[machine] = status[machine] == TOGETHER
        else:
            # A machine is decided if the other choice would use up the margin.
            margin, decided, possible = bound - floor, False, True
            for rank in range(free):
                if rank < wanted and (wanted == free or score[rank] - score[wanted] >= margin):
                    decided, possible = True, possible and _decide(pricing, stack, top, ranked[rank], TOGETHER)
                elif rank >= wanted and score[wanted - 1] - score[rank] >= margin:
                    decided, possible = True, possible and _decide(pricing, stack, top, ranked[rank], APART)
            if not possible:
                depth -= 1
            elif not decided:
                _copy_up(stack, top)
                _decide(pricing, stack, top, ranked[0], APART)
                depth += _decide(pricing, stack, top + 1, ranked[0], TOGETHER)
    return depth, floor


@inner_kernel(unroll=True)
def _linearise(pricing: Pricing, stack: Stack, level: int, wanted: int, free: int) -> int:
    """Bound what the parts bring by the constant that is returned, plus `slope` for each visit to a machine to come.

    A part brings max(0, gain), which is convex in its visits, and so lies below its chord between the fewest and the
    most visits that `wanted` of the `free` machines can add. With none wanted, the constant is exact.
    """
    visited, reachable, constant = stack.visited[level], stack.reachable[level], 0
    fees = pricing.fee * stack.size[level]
    for part in range(len(visited)):
        gain = pricing.one * visited[part] - fees - pricing.part_dual[part]
        fewest, most = max(0, wanted - (free - reachable[part])), min(wanted, reachable[part])
        most_gain, slope = gain + pricing.one * most, 0
        if gain + pricing.one * fewest >= 0:
            slope = pricing.one
            constant += gain
        elif most_gain > 0:
            slope = most_gain // (most - fewest) + 1
            constant -= slope * fewest
        stack.most_gain[part], stack.slope[part] = most_gain, slope
    return constant + _forced_losses(stack.most_gain, pricing.min_parts)


@inner_kernel(unroll=True)
def _forced_losses(gain: Ints, min_parts: int) -> int:
    """The sum of the negative gains among the `min_parts` highest. It never falls as gains rise. Spoils `gain`."""
    missing, total = min_parts, 0
    for part in range(len(gain)):
        missing -= gain[part] >= 0
    for _ in range(missing):
        least_loss, chosen = LOWEST, 0
        for part in range(len(gain)):
            if least_loss < gain[part] < 0:
                least_loss, chosen = gain[part], part
        total, gain[chosen] = total + least_loss, 0
    return total


@inner_kernel(unroll=True)
def _rank(pricing: Pricing, stack: Stack, level: int) -> None:
    """Sort the open machines by what each would add to the bound."""
    count = 0
    for machine in range(len(pricing.machine_dual)):
        if stack.status[level, machine] == OPEN:
            score, rank = -pricing.machine_dual[machine], count
            for at in range(pricing.first_part[machine], pricing.first_part[machine + 1]):
                score += stack.slope[pricing.part[at]]
            while rank > 0 and stack.score[rank - 1] < score:
                stack.score[rank], stack.ranked[rank] = stack.score[rank - 1], stack.ranked[rank - 1]
                rank -= 1
            stack.score[rank], stack.ranked[rank] = score, machine
            count += 1


@inner_kernel(unroll=True)
def _decide(pricing: Pricing, stack: Stack, level: int, machine: int, choice: int) -> bool:
    """Take the machine in or leave it out, with all that follows. False if that contradicts an earlier choice."""
    status = stack.status[level]
    for other in range(len(status)):
        relation = pricing.relation[machine, other]
        implied = choice * relation if max(choice, relation) == TOGETHER else OPEN
        if implied != OPEN and status[other] != implied:
            if status[other] != OPEN:
                return False
            status[other] = implied
            for at in range(pricing.first_part[other], pricing.first_part[other + 1]):
                stack.reachable[level, pricing.part[at]] -= 1
                stack.visited[level, pricing.part[at]] += implied == TOGETHER
    return True


@inner_kernel(unroll=True)
def _copy_up(stack: Stack, level: int) -> None:
    stack.size[level + 1] = stack.size[level]
    for machine in range(stack.status.shape[1]):
        stack.status[level + 1, machine] = stack.status[level, machine]
    for part in range(stack.visited.shape[1]):
        stack.visited[level + 1, part] = stack.visited[level, part]
        stack.reachable[level + 1, part] = stack.reachable[level, part]


class Walks(NamedTuple):
    """Tabu searches, in which machines that must be together move as one."""

    chosen: Flags  # [walk, machine] where each starts
    gain: Ints  # [walk, part] there
    best: Flags  # [walk, machine] the best cell of an allowed size that each has met
    profit: Ints  # [walk] its reduced profit
    added_gain: Ints  # [machine, part] when the machine joins, with those that must come along
    trial: Ints  # [part]
    free_from: Ints  # [machine] the step from which it may move again


@hot_kernel(unroll=True)
def tabu_search(pricing: Pricing, walks: Walks, steps: int) -> None:
    """Each step adds or drops a machine. A walk may stray one machine beyond the limits on size."""
    relation, machines = pricing.relation, len(pricing.machine_dual)
    for walk in range(len(walks.chosen)):
        chosen, gain, size, duals = walks.chosen[walk], walks.gain[walk], 0, 0
        for machine in range(machines):
            walks.free_from[machine] = 0
            size += chosen[machine]
            duals += chosen[machine] * pricing.machine_dual[machine]
        profit = _parts_profit(pricing, walks, gain, 0, 0) - duals
        for step in range(steps + 1):
            if pricing.min_size <= size <= pricing.max_size and profit > walks.profit[walk]:
                walks.profit[walk] = profit
                for machine in range(machines):
                    walks.best[walk, machine] = chosen[machine]
            profit, move = LOWEST, (-1, 0, 0, 0)
            for machine in range(machines):
                sign, new_size, new_duals = -1 if chosen[machine] else 1, size, duals
                allowed = step < steps and walks.free_from[machine] <= step
                for other in range(machines if allowed else 0):
                    along = sign * (relation[machine, other] == TOGETHER)
                    new_size, new_duals = new_size + along, new_duals + along * pricing.machine_dual[other]
                    allowed &= not (chosen[other] & (relation[machine, other] == APART))
                if allowed and max(1, pricing.min_size - 1) <= new_size <= pricing.max_size + 1:
                    reached = _parts_profit(pricing, walks, gain, machine, sign) - new_duals
                    if reached > profit:
                        profit, move = reached, (machine, sign, new_size, new_duals)
            moved, sign, size, duals = move
            if moved < 0:
                break
            for part in range(len(gain)):
                gain[part] += sign * walks.added_gain[moved, part]
            for machine in range(machines):
                if relation[moved, machine] == TOGETHER:
                    chosen[machine], walks.free_from[machine] = sign > 0, step + 1 + TABU_TENURE


@inner_kernel(unroll=True)
def _parts_profit(pricing: Pricing, walks: Walks, gain: Ints, machine: int, sign: int) -> int:
    """What the parts bring if the machine joins (sign 1) or leaves (-1)."""
    added, trial, total = walks.added_gain[machine], walks.trial, 0
    for part in range(len(gain)):
        trial[part] = gain[part] + sign * added[part]
        total += max(0, trial[part])
    return total + _forced_losses(trial, pricing.min_parts)

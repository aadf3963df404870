"""The steps of a free sweep, in which the aisle has no end and every place along it is as good as any other."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...runtime.jit import inline_kernel
from .bound import cost_to_come
from .ends import end_on, set_ends
from .states import Labels, Layer, Problem, Rest, Scratch


@inline_kernel
def place_freely(
    problem: Problem, parents: Layer, parent: int, machine: int, rest: Rest, cutoff: float, scratch: Scratch
) -> int:
    """Add the machine to each label of a parent set, and offer the results. Returns how many offers it improved."""
    half = problem.half_widths[machine]
    rank = problem.width_ranks[machine]
    cut = parents.cuts[parent]
    clear = _level_of(problem, -rest.most_half)
    # A later place can pay only if the machine widens the cut, and only while the far side is still in the way.
    may_wait = problem.rows == 2 and rest.cut > cut
    is_bound_rising = rest.counts_both_ends and 2 * cut >= rest.cut
    if may_wait:
        for level in range(len(problem.levels)):
            scratch.rival_costs[level] = np.inf
    noted = 0
    for index in range(parents.starts[parent], parents.starts[parent + 1]):
        source = parents.labels[index]
        for side in range(problem.rows):
            far_end = end_on(source, 1 - side)
            steps = max(np.ceil(end_on(source, side) + half), 0.0)
            while True:
                cost = source["cost"] + steps * cut
                other_end = max(far_end - steps, -rest.most_half) if problem.rows == 2 else half
                if cost + cost_to_come(rest, half, other_end) < cutoff:
                    level = _level_of(problem, other_end)
                    noted += _improve(scratch.offers[rank, level], cost, index, steps, machine, side)
                    # Another label that came here as cheaply has already gone on from here.
                    if not may_wait or level == clear or scratch.rival_costs[level] <= cost:
                        break
                    scratch.rival_costs[level] = cost
                elif not may_wait or is_bound_rising or other_end <= -rest.most_half:
                    break
                steps += 1
    return noted


@inline_kernel
def _improve(offer: Any, cost: float, parent: int, steps: float, machine: int, side: int) -> int:
    """Replace an offer if this way to place the machine is cheaper. Returns 1 if it is, and otherwise 0."""
    if cost >= offer["cost"]:
        return 0
    offer["cost"] = cost
    offer["parent"] = parent
    offer["stop"] = steps
    offer["machine"] = machine
    offer["side"] = side
    return 1


@inline_kernel
def keep_best_offers(
    problem: Problem, scratch: Scratch, rest: Rest, cutoff: float, kept: Labels, first: int
) -> tuple[int, float]:
    """Move the offers that no other dominates into `kept`, from the index `first` on, and clear them all.

    Returns their number and their least bound.
    """
    front = kept[first:]
    lowest = scratch.rival_costs
    for level in range(len(problem.levels)):
        lowest[level] = np.inf
    count = 0
    for rank in range(len(scratch.offers)):
        least = np.inf
        for level in range(len(problem.levels)):
            offer = scratch.offers[rank, level]
            # This is the cheapest offer so far whose machine is no wider and whose far side ends no later.
            least = min(least, lowest[level])
            if offer["cost"] < least:
                least = offer["cost"]
                front[count] = offer
                half = problem.half_widths[offer["machine"]]
                other_end = problem.levels[level] if problem.rows == 2 else half
                set_ends(front[count], offer["side"], half, other_end)
                count = _admit_last(front, count, rest, cutoff)
            lowest[level] = least
            offer["cost"] = np.inf
    bound = np.inf
    for index in range(count):
        label = front[index]
        bound = min(bound, label["cost"] + cost_to_come(rest, label["end0"], label["end1"]))
    return count, bound


@inline_kernel
def _level_of(problem: Problem, end: float) -> int:
    """Return the first level at or beyond an end. An end there would keep out just the same envelopes."""
    level = max(int(end - problem.levels[0]), 0) * problem.levels_per_pitch
    while problem.levels[level] < end:
        level += 1
    return level


@inline_kernel
def _admit_last(front: Labels, count: int, rest: Rest, cutoff: float) -> int:
    """Add the next label to the front unless it is dominated, and drop those it dominates. Returns the new count."""
    label = front[count]
    # The line goes on at once to the first stop at which another machine could stand.
    idle = max(np.ceil(min(label["end0"], label["end1"]) + rest.least_half), 0.0)
    cost = label["cost"] + idle * rest.cut
    end0 = max(label["end0"] - idle, -rest.most_half)
    end1 = max(label["end1"] - idle, -rest.most_half)
    if cost + cost_to_come(rest, end0, end1) >= cutoff:
        return count
    for index in range(count - 1, -1, -1):
        rival = front[index]
        if rival["cost"] + rest.cut * _steps_to_match(rival["end0"], rival["end1"], end0, end1) <= cost:
            return count
    label["cost"] = cost
    label["end0"] = end0
    label["end1"] = end1
    label["idle"] = idle
    size = count + 1
    for index in range(count - 1, -1, -1):
        rival = front[index]
        if cost + rest.cut * _steps_to_match(end0, end1, rival["end0"], rival["end1"]) <= rival["cost"]:
            size -= 1
            front[index] = front[size]
    return size


@inline_kernel
def _steps_to_match(end0: float, end1: float, goal0: float, goal1: float) -> float:
    """Count the steps after which two ends are no farther ahead than two others. The sides may be exchanged."""
    behind = max(min(end0, end1) - min(goal0, goal1), max(end0, end1) - max(goal0, goal1))
    return np.ceil(max(behind, 0.0))

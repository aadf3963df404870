"""The kernel that makes part of a layer from the layer before it.

Adding one machine to each set that lacks it keeps the sets in order. So merging those lists, one for each machine,
meets every new set once, together with all its parents, and needs no hash table and no lock.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...runtime.jit import hot_kernel, inline_kernel
from .anchored import keep_undominated, place_at_stops, sum_rest_costs
from .bound import rest_of
from .free import keep_best_offers, place_freely
from .states import Integers, Layer, Problem, Scratch, Table


@hot_kernel
def extend(
    problem: Problem,
    table: Table,
    parents: Layer,
    children: Layer,
    scratch: Scratch,
    end: int,
    cutoff: float,
    halt: NDArray[np.bool_],
) -> tuple[int, int, bool]:
    """Fill `children` with the sets below `end`, from the parents at the scratch's cursors on.

    Returns the number of sets made, the first set that is still to do, and whether the scratch is too small for it.
    """
    machines = len(problem.half_widths)
    for machine in range(machines):
        _find_head(parents.sets, scratch.cursors, scratch.heads, machine, end)
    made = 0
    while True:
        placed = end
        for machine in range(machines):
            placed = min(placed, scratch.heads[machine])
        first = children.starts[made]
        is_full = made == len(children.sets) or first + len(scratch.arrivals) > len(children.labels)
        if placed == end or is_full or halt[0]:
            return made, placed, False

        rest = rest_of(problem, table, scratch, placed)
        if problem.is_anchored:
            sum_rest_costs(problem.least_costs, placed, scratch.rest_costs)
        count = 0
        for machine in range(machines):
            if scratch.heads[machine] != placed:
                continue
            parent = scratch.cursors[machine]
            if problem.is_anchored:
                count = place_at_stops(problem, parents, parent, machine, rest, cutoff, scratch, count)
            else:
                count += place_freely(problem, parents, parent, machine, rest, cutoff, scratch)
            if count < 0:
                return made, placed, True
            scratch.cursors[machine] += 1
            _find_head(parents.sets, scratch.cursors, scratch.heads, machine, end)
        if count == 0:
            continue

        if problem.is_anchored:
            count, bound = keep_undominated(problem, scratch, count, rest, children.labels, first)
        else:
            count, bound = keep_best_offers(problem, scratch, rest, cutoff, children.labels, first)
        if count == 0:
            continue
        children.sets[made] = placed
        children.cuts[made] = rest.cut
        children.bounds[made] = bound
        children.starts[made + 1] = first + count
        made += 1


@inline_kernel
def _find_head(sets: Integers, cursors: Integers, heads: Integers, machine: int, end: int) -> None:
    """Move a machine's cursor on to a set that lacks it. Its head is that set with the machine, or else `end`."""
    bit = 1 << machine
    cursor = cursors[machine]
    while cursor < len(sets) and sets[cursor] & bit and sets[cursor] + bit < end:
        cursor += 1
    cursors[machine] = cursor
    heads[machine] = min(sets[cursor] + bit, end) if cursor < len(sets) else end

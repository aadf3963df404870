"""The steps of an anchored sweep, in which each machine has its own cost at each stop, and cannot stand at some."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .bound import cost_to_come
from .contiguity import BROKEN, flags_after, is_cell_as_free, settle_gaps
from .ends import end_on, set_ends
from .states import Floats, Integers, Labels, Layer, Problem, Rest, Scratch

# A label is compared with those of no more than this many stops before its own.
STOPS_COMPARED = 48


@inner_kernel
def sum_rest_costs(least_costs: Floats, placed: int, rest_costs: Floats) -> None:
    """Add up, for each stop, the least that the machines outside the set cost there or later."""
    for stop in range(len(rest_costs)):
        rest_costs[stop] = 0.0
    for machine in range(len(least_costs)):
        if not placed >> machine & 1:
            for stop in range(len(rest_costs)):
                rest_costs[stop] += least_costs[machine, stop]


@inner_kernel
def place_at_stops(
    problem: Problem, parents: Layer, parent: int, machine: int, rest: Rest, cutoff: float, scratch: Scratch, count: int
) -> int:
    """Add the machine to each label of a parent set, at every stop, and list the results after the `count` arrivals.

    Returns the new count, or -1 if there is no room.
    """
    for side in range(problem.rows):
        for stop in range(len(problem.stops)):
            scratch.rival_ends[stop] = np.inf
        for index in range(parents.starts[parent], parents.starts[parent + 1]):
            if count + len(problem.stops) > len(scratch.arrivals):
                return -1
            source = parents.labels[index]
            before = count
            count = _place_after(problem, source, parents.cuts[parent], machine, side, rest, cutoff, scratch, count)
            for arrival in range(before, count):
                scratch.arrivals[arrival]["parent"] = index
    return count


@inline_kernel
def _place_after(
    problem: Problem,
    source: Any,
    cut: float,
    machine: int,
    side: int,
    rest: Rest,
    cutoff: float,
    scratch: Scratch,
    count: int,
) -> int:
    """List an arrival for each stop at which the machine is worth adding to one label. Returns the new count."""
    half = problem.half_widths[machine]
    for stop in range(source["stop"], len(problem.stops)):
        line = problem.stops[stop]
        if line - half < end_on(source, side):
            continue
        cost = source["cost"] + cut * (line - problem.stops[source["stop"]])
        flags = flags_after(problem, source, machine, side, line - half)
        if flags == BROKEN or cost + scratch.rest_costs[stop] >= cutoff:
            break
        other_end = end_on(source, 1 - side) if problem.rows == 2 else line + half
        if not problem.has_gap_rules:
            other_end = max(other_end, line - rest.most_half)
            if _meets_rival(scratch, stop, cost, other_end, flags):
                break
        label = scratch.arrivals[count]
        label["cost"] = cost + problem.costs[machine, side, stop]
        set_ends(label, side, line + half, other_end)
        label["cell_end"] = line + half if problem.is_member[machine] else source["cell_end"]
        label["stop"] = stop
        label["machine"] = machine
        label["side"] = side
        label["flags"] = flags
        is_promising = _bound_of(problem, scratch, rest, label) < cutoff and _has_room(problem, rest, label)
        if is_promising and (not problem.has_gap_rules or settle_gaps(problem, label, rest, line)):
            count += 1
    return count


@inner_kernel
def keep_undominated(
    problem: Problem, scratch: Scratch, count: int, rest: Rest, kept: Labels, first: int
) -> tuple[int, float]:
    """Copy the arrivals that no other dominates into `kept`, from the index `first` on.

    They are put in the order of their costs at any one later stop. Returns their number and their least bound.
    """
    for index in range(count):
        label = scratch.arrivals[index]
        scratch.keys[index] = label["cost"] - rest.cut * problem.stops[label["stop"]]
        scratch.order[index] = index
    _sort(scratch.keys, scratch.order, count)
    for stop in range(len(scratch.latest)):
        scratch.latest[stop] = -1
    size = 0
    least = np.inf
    for rank in range(count):
        index = scratch.order[rank]
        label = scratch.arrivals[index]
        if _is_dominated(problem, scratch, rest.cut, label):
            continue
        scratch.links[index] = scratch.latest[label["stop"]]
        scratch.latest[label["stop"]] = index
        kept[first + size] = label
        size += 1
        least = min(least, _bound_of(problem, scratch, rest, label))
    return size, least


@inline_kernel
def _meets_rival(scratch: Scratch, stop: int, cost: float, other_end: float, flags: int) -> bool:
    """Say whether an earlier label reached this stop as cheaply, with the far side as free. If not, note this one."""
    is_as_free = scratch.rival_ends[stop] <= other_end and scratch.rival_flags[stop] & ~flags == 0
    if is_as_free and scratch.rival_costs[stop] <= cost:
        return True
    scratch.rival_ends[stop] = other_end
    scratch.rival_costs[stop] = cost
    scratch.rival_flags[stop] = flags
    return False


@inline_kernel
def _bound_of(problem: Problem, scratch: Scratch, rest: Rest, label: Any) -> float:
    """Bound the cost of any layout that begins as this label does."""
    line = problem.stops[label["stop"]]
    flows = cost_to_come(rest, label["end0"] - line, label["end1"] - line)
    return label["cost"] + flows + scratch.rest_costs[label["stop"]]


@inline_kernel
def _has_room(problem: Problem, rest: Rest, label: Any) -> bool:
    """Say whether what is left of the sides is as long as the machines that are left."""
    reach = problem.stops[label["stop"]] - rest.most_half
    room = max(problem.far_ends[0] - max(label["end0"], reach), 0.0)
    if problem.rows == 2:
        room += max(problem.far_ends[1] - max(label["end1"], reach), 0.0)
    return room >= rest.width


@inline_kernel
def _is_dominated(problem: Problem, scratch: Scratch, cut: float, label: Any) -> bool:
    """Say whether a label that is kept can come to this one's stop at no greater cost, with both sides as free."""
    own_stop: Any = np.int64(label["stop"])
    earliest = own_stop if problem.has_gap_rules else max(own_stop - STOPS_COMPARED, 0)
    for stop in range(own_stop, earliest - 1, -1):
        waiting = cut * (problem.stops[own_stop] - problem.stops[stop])
        index = scratch.latest[stop]
        while index >= 0:
            rival = scratch.arrivals[index]
            is_as_free = rival["end0"] <= label["end0"] and rival["end1"] <= label["end1"]
            is_as_good = is_as_free and rival["cost"] + waiting <= label["cost"]
            if is_as_good and is_cell_as_free(problem, rival, label):
                return True
            index = scratch.links[index]
    return False


@inner_kernel
def _sort(keys: Floats, order: Integers, count: int) -> None:
    """Sort the first `count` keys by Shell's method, which needs no more memory, and `order` along with them."""
    gap = 1
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for start in range(gap, count):
            key = keys[start]
            item = order[start]
            place = start
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                order[place] = order[place - gap]
                place -= gap
            keys[place] = key
            order[place] = item
        gap //= 3

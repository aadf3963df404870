"""The linear assignment problem of waiting machines and vacant locations, by shortest augmenting paths.

Invariant: a machine's dual plus a location's is at most their cost, which may be infinite, and where locations are left
over none has a positive dual. So the sum of all duals is a lower bound at every step.

A *waiting* machine has no location yet, and a *vacant* location is one that some such machine may take. `OPEN` stands
for none. `load` and `store` handle `LANES` locations at once.
"""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inline_kernel, inner_kernel
from .lanes import LANES, as_int, if_less, lesser, load, lowest, store
from .problem import OPEN
from .workspace import Assignment, Domains, Workspace


@inner_kernel
def least_assignment(work: Workspace, frame: int, enough: float) -> float:
    """Return the least cost of giving each waiting machine its own location, or a lower bound once one is `enough`."""
    assignment = work.assignment
    location_dual = work.frames.location_dual[frame]
    total = _start_duals(assignment, work.domains, location_dual)
    for place in range(work.domains.waiting_count[0]):
        machine = as_int(work.domains.waiting[place])
        length, steps = _find_shortest_path(assignment, location_dual, machine, total, enough)
        total += length
        if not total < enough:
            break
        _raise_duals(assignment, location_dual, length, steps)
        _augment(assignment, steps)
    return total


@inline_kernel
def _start_duals(assignment: Assignment, domains: Domains, location_dual: Floats) -> float:
    """Unassign all locations, give each machine the highest dual that theirs allow, and return the sum of all duals.

    The locations keep their duals from before if all of them will be taken. Otherwise they start at 0.
    """
    has_spare_locations = domains.vacant_count[0] > domains.waiting_count[0]
    total = 0.0
    for position in range(domains.vacant_count[0]):
        location = domains.vacant[position]
        assignment.machine_at[location] = OPEN
        if has_spare_locations:
            location_dual[location] = 0.0
        total += location_dual[location]
    for place in range(domains.waiting_count[0]):
        machine = domains.waiting[place]
        least = np.inf
        for start in range(0, len(location_dual), LANES):
            least = min(least, lowest(load(assignment.cost, (machine, start)) - load(location_dual, (start,))))
        assignment.machine_dual[machine] = least
        total += least
    return total


@inline_kernel
def _find_shortest_path(
    assignment: Assignment, location_dual: Floats, machine: int, total: float, enough: float
) -> tuple[float, int]:
    """Find the shortest path in reduced costs from a machine to an unassigned location, by Dijkstra's method.

    Each step scans a machine and reaches the nearest new location, whose machine is scanned next. Returns the path's
    length and the number of steps. It stops early if `total` plus the length so far is already `enough`.
    """
    for start in range(0, len(location_dual), LANES):
        store(assignment.distance, (start,), np.inf)
        store(assignment.infinite_if_reached, (start,), 0.0)
    length = 0.0
    steps = 0
    while machine != OPEN:
        offset = length - assignment.machine_dual[machine]
        assignment.scanned[steps] = machine
        assignment.offset[steps] = offset
        length = np.inf
        nearest = 0
        for start in range(0, len(location_dual), LANES):
            through_machine = load(assignment.cost, (machine, start)) - load(location_dual, (start,)) + offset
            distance = lesser(load(assignment.distance, (start,)), through_machine)
            distance = distance + load(assignment.infinite_if_reached, (start,))
            store(assignment.distance, (start,), distance)
            least = lowest(distance)
            if least < length:
                length = least
                # Of the locations at that distance, take the one with the lowest number.
                nearest = as_int(lowest(if_less(least, distance, np.inf, load(assignment.location_number, (start,)))))
        if not total + length < enough:
            break
        assignment.infinite_if_reached[nearest] = np.inf
        assignment.reached[steps] = nearest
        steps += 1
        machine = as_int(assignment.machine_at[nearest])
    return length, steps


@inline_kernel
def _raise_duals(assignment: Assignment, location_dual: Floats, length: float, steps: int) -> None:
    """Raise each scanned machine's dual, and lower its location's by as much, so that the path has no reduced cost."""
    for step in range(steps):
        machine = assignment.scanned[step]
        rise = length - assignment.offset[step] - assignment.machine_dual[machine]
        assignment.machine_dual[machine] += rise
        if step > 0:
            location_dual[assignment.reached[step - 1]] -= rise


@inline_kernel
def _augment(assignment: Assignment, steps: int) -> None:
    """Walk the shortest path backwards, and give each location on it to the machine that it was reached from.

    No predecessors are stored. That machine is found again as the one, among those scanned up to then, through which
    the location is nearest.
    """
    while steps > 0:
        location = assignment.reached[steps - 1]
        source_step = 0
        least = np.inf
        for step in range(steps):
            distance = assignment.offset[step] + assignment.cost[assignment.scanned[step], location]
            source_step = step if distance < least else source_step
            least = min(distance, least)
        assignment.machine_at[location] = assignment.scanned[source_step]
        steps = source_step

"""The linear assignment problem of waiting machines and vacant locations, by shortest augmenting paths."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inner_kernel
from .lanes import LANES, as_int, if_less, lesser, load, lowest, store
from .problem import OPEN
from .workspace import Assignment, Domains


@inner_kernel
def least_assignment(
    problem: Assignment, domains: Domains, location_dual: Floats, rows: int, columns: int, enough: float
) -> float:
    """A lower bound on giving each machine its own location. It is the optimum unless it reaches `enough` first.

    Invariant: a machine's dual plus a location's is at most their cost, which may be infinite, and where locations are
    left over none has a positive dual. So the sum of all duals is a bound at every step.
    """
    cost, machine_dual, machine_at = problem.cost, problem.machine_dual, problem.machine_at
    slack, visited, offset, width, total = problem.slack, problem.visited, problem.offset, len(location_dual), 0.0
    for column in range(columns):
        location = domains.vacant[column]
        machine_at[location] = OPEN
        location_dual[location] = location_dual[location] if rows == columns else 0.0
        total += location_dual[location]
    for row in range(rows):
        machine, least = domains.waiting[row], np.inf
        for at in range(0, width, LANES):
            least = min(least, lowest(load(cost, (machine, at)) - load(location_dual, (at,))))
        machine_dual[machine] = least
        total += least
    for row in range(rows):
        for at in range(0, width, LANES):
            store(slack, (at,), np.inf)
            store(visited, (at,), 0.0)
        # Dijkstra's search: each step scans a machine and reaches a location, whose machine is scanned next.
        current, length, steps = as_int(domains.waiting[row]), 0.0, 0
        while current != OPEN:
            problem.scanned[steps], offset[steps] = current, length - machine_dual[current]
            length, reached = np.inf, 0
            for at in range(0, width, LANES):
                reduced = load(cost, (current, at)) - load(location_dual, (at,)) + offset[steps]
                block = lesser(load(slack, (at,)), reduced) + load(visited, (at,))
                store(slack, (at,), block)
                least = lowest(block)
                if least < length:
                    length, reached = least, as_int(lowest(if_less(least, block, np.inf, load(problem.number, (at,)))))
            if not total + length < enough:
                return total + length
            visited[reached], problem.reached[steps] = np.inf, reached
            current, steps = as_int(machine_at[reached]), steps + 1
        total += length
        for step in range(steps):
            machine = problem.scanned[step]
            rise = length - offset[step] - machine_dual[machine]
            machine_dual[machine] += rise
            if step:
                location_dual[problem.reached[step - 1]] -= rise
        while steps:
            location, source, least = problem.reached[steps - 1], 0, np.inf
            for step in range(steps):
                through = offset[step] + cost[problem.scanned[step], location]
                source, least = step if through < least else source, min(through, least)
            machine_at[location], steps = problem.scanned[source], source
    return total

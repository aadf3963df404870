"""A lower bound on what the flows of the machines that are not yet placed will add to the cost."""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .states import Floats, Problem, Rest, Scratch, Table

# Each term of the bound is weakened by this share, which is far more than rounding can add.
ROUNDING = 1e-13


@inline_kernel
def rest_of(problem: Problem, table: Table, scratch: Scratch, placed: int) -> Rest:
    """Sum up the machines outside this set."""
    cut = 0.0
    least_half = np.inf
    most_half = 0.0
    most_placed_half = 0.0
    width = 0.0
    for machine in range(len(problem.half_widths)):
        half = problem.half_widths[machine]
        flow = 0.0
        if not placed >> machine & 1:
            for byte in range(len(problem.flow_tables)):
                flow += problem.flow_tables[byte, placed >> 8 * byte & 255, machine]
            cut += flow
            width += 2 * half
            least_half = min(least_half, half)
            most_half = max(most_half, half)
        elif machine < table.machines:
            most_placed_half = max(most_placed_half, half)
        scratch.flows[machine] = flow
    if len(table.entries) > 0:
        cost = table.scale * table.entries[~placed & len(table.entries) - 1] - table.margin
    else:
        cost = _queue_bound(scratch.flows, problem.half_widths) / table.rows
    counts_both_ends = len(table.entries) > 0 and table.rows == 2
    cap = most_placed_half if counts_both_ends else np.inf
    return Rest(cut, cost, counts_both_ends, cap, min(least_half, most_half), most_half, width)


@inline_kernel
def cost_to_come(rest: Rest, end0: float, end1: float) -> float:
    """Bound what the rest will add, if the two sides are taken up to these distances from the line."""
    end0 = min(max(end0, -rest.most_half), rest.cap)
    end1 = min(max(end1, -rest.most_half), rest.cap)
    waiting = rest.cut * ((end0 + end1) / 2 if rest.counts_both_ends else min(end0, end1))
    return max(rest.cost + waiting - ROUNDING * abs(waiting), 0.0)


@inner_kernel
def _queue_bound(flows: Floats, half_widths: Floats) -> float:
    """Return the least cost of these flows from the line, if the machines stand in one row in the best order."""
    total = 0.0
    for first in range(len(flows)):
        for second in range(len(flows)):
            total += min(flows[first] * half_widths[second], flows[second] * half_widths[first])
    return (1 - ROUNDING) * total

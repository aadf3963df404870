"""One pass of the line along the aisle, which is exact or keeps only a beam of the most promising sets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .layers import Extension, best_sets, size_of
from .means import Means
from .states import STEP, Labels, Layer, Problem, Table, empty_layer

# Costs are rounded to multiples of a unit only if they are below so many units.
MOST_UNITS = 1e8
# Their errors are then far less than this share of a unit.
UNIT_ERROR = 0.001


class Arrangement(NamedTuple):
    """The side and the stop of each machine. In a free sweep, stops are pitches from the first machine."""

    cost: float
    sides: list[int]
    stops: list[int]


@dataclass
class Pass:
    """A search for the cheapest arrangement that costs less than the cutoff."""

    problem: Problem
    table: Table
    cutoff: float
    beam: int | None  # the most sets that a layer keeps
    unit: float  # every arrangement costs a multiple of this; 0 if no such number is known
    bound: float = 0.0  # on the cost of every arrangement; it holds even if the pass is cut short

    def run(self, means: Means) -> Arrangement | None:
        """Place the machines one by one. Raises `Halted` or `MemoryError` if that cannot be finished."""
        layer = _first_layer(self.problem)
        history: list[Labels] = []
        cutoff = _lowered(self.cutoff, self.unit)
        least_dropped = cutoff
        for size in range(1, len(self.problem.half_widths) + 1):
            taken = self.table.entries.nbytes + size_of(layer) + sum(steps.nbytes for steps in history)
            barred = _barred_machine(self.problem, size)
            layer = Extension(self.problem, self.table, layer, cutoff, barred, means.memory - taken).run(means)
            self.bound = max(self.bound, _raised(float(layer.bounds.min(initial=least_dropped)), self.unit))
            if len(layer.sets) == 0:
                return None
            if self.beam is not None and len(layer.sets) > self.beam:
                layer, dropped = best_sets(layer, self.beam)
                least_dropped = min(least_dropped, dropped)
            history.append(layer.labels[list(STEP.names or ())].astype(STEP))
        last = int(np.argmin(layer.labels["cost"]))
        return _traced_back(self.problem, history, last, float(layer.labels["cost"][last]))


def _lowered(cutoff: float, unit: float) -> float:
    """Lower a cutoff to just above the last multiple of the unit that is below it."""
    if not 0 < cutoff < MOST_UNITS * unit:
        return cutoff
    return min(cutoff, (math.ceil(cutoff / unit) - 1 + 2 * UNIT_ERROR) * unit)


def _raised(bound: float, unit: float) -> float:
    """Raise a bound to the next multiple of the unit."""
    if not 0 < bound < MOST_UNITS * unit:
        return bound
    return max(bound, math.ceil(bound / unit - UNIT_ERROR) * unit)


def _first_layer(problem: Problem) -> Layer:
    """Make the layer in which nothing is placed."""
    layer = empty_layer(1, 1)
    layer.starts[1] = 1
    for end in ("end0", "end1", "cell_end"):
        layer.labels[end] = -math.inf
    return layer


def _barred_machine(problem: Problem, size: int) -> int | None:
    """Return the machine that sets of this size need not hold, because a free layout can be read from either end.

    Any machine would do. One with little flow for its width tends to stand near an end, and so rules out most.
    """
    if problem.is_anchored or size > len(problem.half_widths) // 2:
        return None
    flows = problem.flow_tables[:, -1].sum(axis=0)
    return int(np.argmin(flows / problem.half_widths))


def _traced_back(problem: Problem, history: Sequence[Labels], index: int, cost: float) -> Arrangement:
    """Follow a label of the last layer back through its parents."""
    steps = []
    for layer in reversed(history):
        steps.append(layer[index])
        index = int(layer[index]["parent"])
    sides = [0] * len(steps)
    stops = [0] * len(steps)
    line = 0
    for step in reversed(steps):
        machine = int(step["machine"])
        sides[machine] = int(step["side"])
        stops[machine] = line + int(step["stop"])
        if not problem.is_anchored:
            line = stops[machine] + int(step["idle"])
    return Arrangement(cost, sides, stops)

"""First layouts that take no notice of cost, for halls so full or so large that a beam is slow to find any."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .passes import Arrangement
from .states import Floats, Integers, Problem

ATTEMPTS = 40
# In all attempts but the first, each width is multiplied by a random factor from 1 to this before they are sorted.
DISORDER = 3.0


def packings(problem: Problem) -> Iterator[Arrangement]:
    """Yield arrangements by first fit, with the widest machines roughly first. Their cost is not worked out."""
    rng = np.random.default_rng(0)
    choices = np.isfinite(problem.costs).sum(axis=(1, 2))
    sizes: Floats = problem.half_widths
    for _ in range(ATTEMPTS):
        # A machine with only one stand goes before all others, and one outside the cell after them.
        order = np.lexsort((-sizes, ~problem.is_member, choices > 1))
        if arrangement := _first_fit(problem, order):
            yield arrangement
        sizes = problem.half_widths * rng.uniform(1, DISORDER, len(sizes))


def _first_fit(problem: Problem, order: Integers) -> Arrangement | None:
    """Give each machine in turn the first stop at which it can still stand. Returns None if one has none."""
    halves = problem.half_widths
    # The widest half of an envelope that fits at each stop of each side, between the machines placed so far.
    room = np.full(problem.costs.shape[1:], np.inf)
    sides = [0] * len(order)
    stops = [0] * len(order)
    for machine in order:
        open_stands = np.argwhere((np.isfinite(problem.costs[machine]) & (room >= halves[machine])).T)
        if len(open_stands) == 0:
            return None
        stop, side = open_stands[0].tolist()
        room[side] = np.minimum(room[side], np.abs(problem.stops - problem.stops[stop]) - halves[machine])
        sides[machine] = side
        stops[machine] = stop
    return Arrangement(math.nan, sides, stops)

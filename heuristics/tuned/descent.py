"""A descent by true costs, for a small shop on a grid whose capacities can bind.

Annealing judges moves with lots and prices, which only approximate the linear program for the shares. So a run may end
a few steps away from a cheaper design.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...instances.gaps import cheaper
from ...runtime.arrays import Ints, ShopArrays
from ...runtime.run import Run
from .annealer import Annealer, Candidate
from .incumbent import Incumbent

# A descent is due after this many steps for each machine cubed. It takes about a quarter of their time.
STEPS_PER_CUBED_MACHINE = 250
# A machine is tried at this many of the empty locations, those that are nearest to it.
EMPTY_LOCATIONS_TRIED = 4


class Descent:
    """Now and then takes the cheapest of the pool's designs that has not had its turn, and improves it step by step."""

    def __init__(self, annealer: Annealer, incumbent: Incumbent) -> None:
        self._annealer = annealer
        self._incumbent = incumbent
        self._interval = STEPS_PER_CUBED_MACHINE * len(annealer.shop.shared) ** 3
        self._due_at = self._interval
        self._tried_costs: set[float] = set()

    def if_due(self, designs: list[Candidate], steps: int, run: Run) -> Candidate | None:
        """Descend from the first untried design, if that is due after this many steps, and return where it ends."""
        untried = [design for design in designs if design.cost not in self._tried_costs]
        if steps < self._due_at or not untried:
            return None
        self._due_at = steps + self._interval
        design: Candidate | None = untried[0]
        while design is not None:
            reached = design
            self._tried_costs.add(reached.cost)
            design = self._cheaper_neighbour(reached, run)
        return reached

    def _cheaper_neighbour(self, design: Candidate, run: Run) -> Candidate | None:
        """Find a cheaper neighbour. The design's prices bound each one, and only the promising get a linear program."""
        promising = []
        for neighbour in neighbours(self._annealer.shop, design):
            if run.should_stop(self._incumbent.cost):
                return None
            bounded = self._annealer.evaluate(neighbour)
            if bounded is not None and cheaper(bounded.cost, design.cost):
                promising.append(bounded)
        for bounded in sorted(promising, key=lambda each: each.cost):
            if run.should_stop(self._incumbent.cost):
                return None
            solved = self._incumbent.offer(bounded, run)
            if cheaper(solved.cost, design.cost):
                return solved
        return None


def neighbours(shop: ShopArrays, design: Candidate) -> Iterator[Candidate]:
    """Yield the designs that are one move away, and keep to the cells' sizes and the blocked and fixed locations."""
    yield from _exchanges(shop, design)
    yield from _relocations(shop, design)
    yield from _changes_of_cell(shop, design)


def _exchanges(shop: ShopArrays, design: Candidate) -> Iterator[Candidate]:
    """Yield the designs in which two machines have exchanged their locations, their cells, or both."""
    for first, second in combinations(range(len(shop.shared)), 2):
        location_of = _exchanged(design.location_of, first, second)
        cell_of = _exchanged(design.cell_of, first, second)
        may_move = shop.allowed[first, location_of[first]] and shop.allowed[second, location_of[second]]
        may_change_cells = cell_of[first] != cell_of[second] and not shop.shared[[first, second]].any()
        if may_move:
            yield design._replace(location_of=location_of)
        if may_change_cells:
            yield design._replace(cell_of=cell_of)
        if may_move and may_change_cells:
            yield design._replace(location_of=location_of, cell_of=cell_of)


def _relocations(shop: ShopArrays, design: Candidate) -> Iterator[Candidate]:
    """Yield the designs in which one machine has gone to an empty location nearby."""
    for machine, location in enumerate(design.location_of):
        empty = np.setdiff1d(np.flatnonzero(shop.allowed[machine]), design.location_of)
        nearest_first = empty[np.argsort(shop.transport_cost[location, empty], kind="stable")]
        for target in nearest_first[:EMPTY_LOCATIONS_TRIED]:
            yield design._replace(location_of=_changed(design.location_of, machine, target))


def _changes_of_cell(shop: ShopArrays, design: Candidate) -> Iterator[Candidate]:
    """Yield the designs in which one machine has gone to another cell."""
    sizes = np.bincount(design.cell_of[~shop.shared], minlength=shop.cell_count)
    for machine in np.flatnonzero(~shop.shared).tolist():
        own = design.cell_of[machine]
        for cell in np.flatnonzero(sizes < shop.max_size).tolist():
            if cell != own and sizes[own] > shop.min_size:
                yield design._replace(cell_of=_changed(design.cell_of, machine, cell))


def _exchanged(values: Ints, first: int, second: int) -> Ints:
    """Return a copy in which two machines have each other's value."""
    exchanged = values.copy()
    exchanged[[first, second]] = values[[second, first]]
    return exchanged


def _changed(values: Ints, machine: int, value: int) -> Ints:
    """Return a copy in which one machine has another value."""
    changed = values.copy()
    changed[machine] = value
    return changed

"""The elite pool: the best few designs, which later runs reheat."""

from __future__ import annotations

import math

import numpy as np

from ...instances.gaps import cheaper, same_cost
from .annealer import Candidate

POOL_SIZE = 6
PATIENCE = 40  # a pool is given up when its best has stood for this many runs, and for as many as it took to find


class ElitePool:
    """Designs of unlike costs, the cheapest first."""

    def __init__(self) -> None:
        self.designs: list[Candidate] = []
        self._runs = 0
        self._runs_to_best = 0

    @property
    def admits_below(self) -> float:
        """The cost that a design must beat to get in."""
        return self.designs[-1].cost if len(self.designs) == POOL_SIZE else math.inf

    def add(self, found: Candidate) -> None:
        """Take in a design unless one has the same cost, and drop the dearest if there are then too many."""
        if not self.designs or cheaper(found.cost, self.designs[0].cost):
            self._runs_to_best = self._runs
        if not any(same_cost(found.cost, other.cost) for other in self.designs):
            self.designs = sorted([*self.designs, found], key=lambda design: design.cost)[:POOL_SIZE]

    def count_run(self) -> None:
        """Count one more run, and empty the pool if it has stalled."""
        self._runs += 1
        if self._runs - self._runs_to_best > max(PATIENCE, self._runs_to_best):
            self.designs = []
            self._runs = 0
            self._runs_to_best = 0

    def draw(self, rng: np.random.Generator) -> Candidate:
        """Draw a design. The cheaper it is, the likelier."""
        return self.designs[int(len(self.designs) * rng.random() ** 2)]

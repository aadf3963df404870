"""The limit of each pass.

A pass that finds nothing under its limit proves that limit a lower bound. So passes with rising limits come before the
one that proves the optimum, and a run that is stopped has the last of them to show. Each is planned to take several
times as long as the one before, so that together they add little to a proof.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ...instances.gaps import cheaper

GROWTH = 6.0
# A pass that takes this many times the nodes of the one before is given up, and a lower limit is tried.
RUNAWAY = 50
FEW_NODES = 20_000
# The proof itself is begun as soon as it should take no longer than this, or than thirty times the last pass.
PATIENCE_SECONDS = 60.0


class Finished(NamedTuple):
    limit: float
    nodes: int
    seconds: float


@dataclass
class Forecast:
    """Extrapolates from the last two passes, as if the nodes grew exponentially. They grow more slowly."""

    passes: list[Finished] = field(default_factory=list)
    caution: float = 1.0

    @property
    def informed(self) -> bool:
        """Whether a pass has been long enough to extrapolate from."""
        return len(self.passes) >= 2 and (self.passes[-1].nodes > FEW_NODES or self.passes[-1].seconds > 0.3)

    def record(self, attempt: Finished, done: bool) -> None:
        self.caution = 1.0 if done else self.caution / 3
        self.passes += [attempt] * done

    def most_nodes(self) -> int:
        return int(RUNAWAY * (self.passes[-1].nodes if self.passes else 0) + 500 / self.caution)

    def seconds_for(self, limit: float) -> float:
        if len(self.passes) < 2:
            return math.inf
        last = self.passes[-1]
        return last.seconds * math.exp(min(200.0, self._slope() * (limit - last.limit)))

    def next_limit(self, bound: float, goal: float, remaining: float) -> float:
        """A limit above `bound`. A pass with the limit `goal` finishes the proof."""
        step = (goal - bound) / 30
        if len(self.passes) >= 2:
            before, last = self.passes[-2:]
            if self.informed and self.seconds_for(goal) < min(3 * remaining, max(PATIENCE_SECONDS, 30 * last.seconds)):
                return goal
            growth = min(GROWTH, max(1.2, 0.8 * remaining / max(last.seconds, 1e-9)))
            step = min(math.log(growth) / self._slope(), 2 * (last.limit - before.limit))
        limit = bound + self.caution * step
        return limit if cheaper(bound, limit) and limit + (limit - bound) / 2 < goal else goal

    def _slope(self) -> float:
        before, last = self.passes[-2:]
        return max(0.05, math.log(last.nodes / before.nodes)) / (last.limit - before.limit)

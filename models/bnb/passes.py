"""The limits of the passes that raise the lower bound.

Depth first, a proof has next to no bound to show until it ends. A pass that finds nothing under a lower limit proves
that limit a bound, and is far shorter. Each is planned to take several times as long as the one before.

A *pass* searches the open tree only for designs under its *limit*. The *cutoff* is the cost that a design must beat in
the proof itself.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ...instances.gaps import cheaper

# A pass should take this many times the nodes of the one before.
GROWTH = 4.0
# Where time is short it may take fewer, but at least this many times.
LEAST_GROWTH = 1.2
# The first two passes each raise the limit by this share of the way from the bound to the cutoff.
FIRST_STEP = 1 / 20
# A pass that takes this many times the nodes of the one before is given up, and a lower limit is tried.
RUNAWAY = 30
# A pass of fewer nodes than this is never given up, and says little about the next.
FEW_NODES = 5000


class FinishedPass(NamedTuple):
    """The limit of a pass that was searched to its end, and the work that it took."""

    limit: float
    nodes: int
    seconds: float


@dataclass
class PassPlanner:
    """Extrapolates from the last two passes, as if the nodes grew exponentially with the limit."""

    passes: list[FinishedPass] = field(default_factory=list)
    caution: float = 1.0  # the share of the planned step that is taken

    def record(self, finished: FinishedPass) -> None:
        """Remember this pass and the one before it."""
        self.passes = [*self.passes[-1:], finished]
        self.caution = 1.0

    def give_up(self) -> None:
        """Make the next step a third as long, since the last pass took too many nodes."""
        self.caution /= 3

    def most_nodes(self) -> float:
        """Return the number of nodes after which the current pass should be given up."""
        last_nodes = self.passes[-1].nodes if self.passes else 0
        return RUNAWAY * last_nodes + FEW_NODES / self.caution

    def next_limit(self, bound: float, cutoff: float, seconds: float) -> float | None:
        """Choose a limit above `bound` for a pass of at most `seconds`.

        Returns None if the pass would gain nothing, or come so near the cutoff as to be about as long as the proof.

        The first two steps are a fixed share of the way to the cutoff, and later ones are extrapolated. After a very
        short pass, which says little, the step is at most half of that way.
        """
        bound = max([bound, *(each.limit for each in self.passes)])
        if len(self.passes) < 2:
            step = FIRST_STEP * (cutoff - bound)
        elif self.passes[-1].nodes < FEW_NODES:
            step = min(self._extrapolated_step(seconds), (cutoff - bound) / 2)
        else:
            step = self._extrapolated_step(seconds)
        limit = bound + self.caution * step
        is_near_cutoff = limit + (limit - bound) / 2 >= cutoff
        if is_near_cutoff or not cheaper(bound, limit):
            return None
        return limit

    def _extrapolated_step(self, seconds: float) -> float:
        """Return the rise of the limit that should multiply the nodes by `GROWTH`, or by less if time is short.

        It is at most twice the last rise.
        """
        before, last = self.passes
        # A fifth of the time is held back, since this is only a forecast.
        affordable_growth = 0.8 * seconds / max(last.seconds, 1e-9)
        wanted_growth = min(GROWTH, max(LEAST_GROWTH, affordable_growth))
        # It is kept above 1, so that its logarithm is positive.
        last_growth = max(1.01, (last.nodes + 1) / (before.nodes + 1))
        last_step = last.limit - before.limit
        return last_step * min(2.0, math.log(wanted_growth) / math.log(last_growth))

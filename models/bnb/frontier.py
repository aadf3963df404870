"""The open work of one search of the tree, and how long the rest of it should take.

A subtree's *share* is its fraction of the whole tree, if siblings count alike. Workers are handed *batches* of
subtrees, and give back what they did not finish.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from .subtrees import Searched, Subtree

# Before they are shuffled, subtrees are split until there are this many.
SHUFFLED_SUBTREES = 1000

# The subtrees that one worker is given for one turn.
Batch = list[Subtree]


class _Milestone(NamedTuple):
    """How far a search had come at some time."""

    seconds: float
    open_share: float


@dataclass(eq=False)
class Frontier:
    """The subtrees that are still open, and what is proved of the rest of the tree.

    Invariant: every design costs at least `closed_bound`, or at least the bound of an open subtree that holds it or
    its mirror image.
    """

    waiting: list[Subtree]
    limit: float = math.inf  # the search looks only for designs under this
    closed_bound: float = math.inf
    nodes: int = 0
    seconds: float = 0.0  # of all workers together
    taken: list[Batch] = field(default_factory=list)  # the batches that workers have
    shuffled_at: _Milestone | None = None

    def subtrees(self) -> list[Subtree]:
        """List the open subtrees, whether they are waiting or with a worker."""
        return [*self.waiting, *(subtree for batch in self.taken for subtree in batch)]

    @property
    def closed(self) -> bool:
        """Whether nothing is left to search."""
        return not self.waiting and not self.taken

    def bound(self) -> float:
        """Return the lower bound on every design's cost that this search has proved so far."""
        return min(self.limit, self.closed_bound, *(subtree.bound for subtree in self.subtrees()))

    def open_share(self) -> float:
        """Return the share of the whole tree that is still to be searched."""
        return math.fsum(subtree.share for subtree in self.subtrees())

    def take(self, takers: int) -> Batch:
        """Hand out an even part for one of `takers` workers. It is the newest subtrees, so the frontier stays small."""
        count = math.ceil(len(self.waiting) / takers)
        batch = self.waiting[-count:]
        del self.waiting[-count:]
        self.taken.append(batch)
        return batch

    def give_back(self, batch: Batch, searched: Searched | None) -> None:
        """Take back what a search left of the batch. With no search, as when a worker is lost, take back all of it."""
        self.taken = [each for each in self.taken if each is not batch]
        if searched is None:
            self.waiting += batch
        else:
            self._record(searched)
            self.waiting += searched.left

    def shuffle(self, split: Callable[[Subtree], Searched | None]) -> None:
        """Split the largest subtrees until there are many, or `split` gives up by returning None, and mix them.

        Those that are then searched first are a fair sample, and their pace says how long the others will take.
        """
        largest_first = sorted((-subtree.share, subtree) for subtree in self.waiting)
        while 0 < len(largest_first) < SHUFFLED_SUBTREES:
            _, largest = largest_first[0]
            searched = split(largest)
            if searched is None:
                break
            heapq.heappop(largest_first)
            self._record(searched)
            for child in searched.left:
                heapq.heappush(largest_first, (-child.share, child))
        self.waiting = [subtree for _, subtree in largest_first]
        random.Random(0).shuffle(self.waiting)
        self.shuffled_at = _Milestone(self.seconds, self.open_share())

    def seconds_left(self) -> float:
        """Estimate the time that one worker would need, from the pace since the shuffle. With none it is infinite."""
        if self.shuffled_at is None:
            return math.inf
        share_left = self.open_share()
        share_done = self.shuffled_at.open_share - share_left
        if share_done <= 0:
            return math.inf
        return (self.seconds - self.shuffled_at.seconds) * share_left / share_done

    def _record(self, searched: Searched) -> None:
        """Add a search's work to the totals, and lower `closed_bound` to what it proved of the part that it closed."""
        self.closed_bound = min(self.closed_bound, searched.closed_bound)
        self.nodes += searched.nodes
        self.seconds += searched.seconds

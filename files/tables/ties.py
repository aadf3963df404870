"""Steps of one order that start together, put in the sequence that the log's other orders show."""

from __future__ import annotations

from collections import Counter
from itertools import combinations, groupby, pairwise
from typing import Any

from .orders import Order, Step

# One operation usually comes before another if it does in so many orders, and in this share of those with both.
_FEWEST_ORDERS = 3
_USUAL_SHARE = 0.8


def tied_rows(order: Order) -> list[int]:
    """Return the first row of each step that starts together with the step before it."""
    firsts = [step[0] for step in order.steps]
    return [
        later.entry.row.number for earlier, later in pairwise(firsts) if later.start and later.start == earlier.start
    ]


class UsualSequence:
    """How often each operation began before each other, within an order."""

    def __init__(self, orders: list[Order]) -> None:
        self._counts: Counter[tuple[Any, Any]] = Counter()
        for order in orders:
            pairs = combinations((step[0] for step in order.steps), 2)
            self._counts.update(
                {(first.operation, later.operation) for first, later in pairs if first.start < later.start}
            )

    def applied_to(self, steps: list[Step], in_reverse: bool = False) -> list[Step]:
        """Sort each group of tied steps by the usual sequence. Where that says nothing, keep or reverse their own."""
        result = []
        for _, group in groupby(steps, key=lambda step: step[0].start):
            tied = list(group)
            if in_reverse:
                tied.reverse()
            result += self._sorted(tied)
        return result

    def _sorted(self, tied: list[Step]) -> list[Step]:
        """Sort steps by how many of the others usually come before them."""
        return sorted(tied, key=lambda step: len([other for other in tied if self._comes_before(other, step)]))

    def _comes_before(self, one: Step, other: Step) -> bool:
        """Tell whether the first step's operation usually begins before the second's."""
        before = self._counts[one[0].operation, other[0].operation]
        after = self._counts[other[0].operation, one[0].operation]
        return before >= _FEWEST_ORDERS and before >= _USUAL_SHARE * (before + after)

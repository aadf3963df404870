"""The random draws from which shops are generated."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


class Draws:
    """A seeded source of draws. It uses only `random()`, whose sequence Python keeps from version to version.

    A seed must always give the same shop, so the order of a generator's draws must not change.
    """

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def happens(self, chance: float) -> bool:
        """Return True with this probability."""
        return self._random() < chance

    def pick(self, items: Sequence[_Item]) -> _Item:
        """Return one of the items, each being as likely as another."""
        return items[int(self._random() * len(items))]

    def between(self, least: int, most: int) -> int:
        """Return a whole number from `least` to `most`, both included."""
        return self.pick(range(least, most + 1))

    def distinct(self, count: int, among: int) -> list[int]:
        """Return `count` different numbers below `among`, or all of them if there are fewer, in the order drawn."""
        drawn: dict[int, None] = {}
        while len(drawn) < min(count, among):
            drawn[self.pick(range(among))] = None
        return list(drawn)

    def shuffled(self, items: Iterable[_Item]) -> list[_Item]:
        """Return the items in a random order."""
        return sorted(items, key=lambda _: self._random())

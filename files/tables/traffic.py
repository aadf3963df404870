"""A shop's from-to chart and its machines' loads, by which two readings of one table are compared."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise, product
from typing import Any, NamedTuple, TypeVar

# A shop's parts, and the options of one operation, in their JSON form.
Parts = list[dict[str, Any]]
Options = list[dict[str, Any]]

# A doubt that changes less than this share of both the flow and the load is not worth a question.
NEGLIGIBLE_SHARE = 0.02

Key = TypeVar("Key", bound=Hashable)


class Traffic:
    """The pieces that move between each pair of machines, and the work that each machine gets.

    Every plan counts in full, since any may be chosen. Alternative machines share their operation equally.
    """

    def __init__(self, parts: Parts) -> None:
        self.flows: dict[tuple[str, str], float] = defaultdict(float)
        self.loads: dict[str, float] = defaultdict(float)
        for part in parts:
            for plan in part["plans"]:
                self._add([operation["options"] for operation in plan["operations"]], part["demand"])

    def _add(self, steps: list[Options], pieces: float) -> None:
        """Send so many pieces through the steps of one plan."""
        for options in steps:
            for option in options:
                self.loads[option["machine"]] += pieces * option.get("time", 0.0) / len(options)
        for origins, destinations in pairwise(steps):
            for origin, destination in product(origins, destinations):
                if origin["machine"] != destination["machine"]:
                    self.flows[origin["machine"], destination["machine"]] += pieces / len(origins) / len(destinations)


class Stake(NamedTuple):
    """How much two readings differ, as shares of the total flow and of the total load."""

    flow: float
    load: float

    @classmethod
    def between(cls, one: Traffic, other: Traffic, whole: Traffic | None = None) -> Stake:
        """Add up the differences. If the two cover only the orders that differ, `whole` has the shop's totals."""
        whole = whole or one
        flow = _share(_difference(one.flows, other.flows), sum(whole.flows.values()))
        load = _share(_difference(one.loads, other.loads), sum(whole.loads.values()))
        return cls(flow, load)

    @classmethod
    def largest(cls, stakes: list[Stake]) -> Stake:
        """Return the largest change in flow and the largest in load."""
        return cls(max(stake.flow for stake in stakes), max(stake.load for stake in stakes))

    @property
    def is_negligible(self) -> bool:
        return self.flow < NEGLIGIBLE_SHARE and self.load < NEGLIGIBLE_SHARE

    def __str__(self) -> str:
        if not self.load:
            return f"{_percent(self.flow)} of the flow"
        return f"{_percent(self.flow)} of the flow and {_percent(self.load)} of the machines' load"


def total_flow(parts: Parts) -> float:
    """Count the pieces that move from one machine to another, if each part follows its first plan."""
    total = 0.0
    for part in parts:
        steps = ([option["machine"] for option in each["options"]] for each in part["plans"][0]["operations"])
        total += part["demand"] * count_moves(steps)
    return total


def count_moves(steps: Iterable[object]) -> int:
    """Count the steps whose machines differ from those of the step before."""
    return sum(1 for before, after in pairwise(steps) if before != after)


def _difference(one: Mapping[Key, float], other: Mapping[Key, float]) -> float:
    """Add up the absolute differences between two charts, entry by entry."""
    return sum(abs(one.get(key, 0.0) - other.get(key, 0.0)) for key in one.keys() | other.keys())


def _share(difference: float, total: float) -> float:
    """Divide a difference by its total. Any difference from nothing is everything."""
    if not difference:
        return 0.0
    return difference / total if total else 1.0


def _percent(share: float) -> str:
    """Write a share as a percentage, with a decimal if it is small, or as "all" if it is many times the whole."""
    if share == 0:
        return "none"
    if share < 0.001:
        return "under 0.1%"
    if share >= 10:  # A figure in the thousands of per cent would only puzzle the reader.
        return "all"
    return f"{share:.1%}" if share < 0.1 else f"{share:,.0%}"

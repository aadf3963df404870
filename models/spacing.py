"""What the pair relaxation knows of a floor: how cheap and dear a trip can be, and how many machines can be close."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..instances.floors import geometry_of
from ..instances.shop import Shop
from ..runtime.run import Run
from .milp.program import Floats
from .milp.transport import transport_of

# Transport costs are rounded down to levels: the costs below which there are this many pairs of locations per machine.
PAIRS_BELOW_LEVEL = (2, 1, 5, 3, 0.5, 8)


class Frontage(NamedTuple):
    """The widths of any machine and of its near partners add up to no more than `most`."""

    widths: Floats  # in the order of the shop's machines
    most: float


class Level(NamedTuple):
    """A transport cost, and limits on the pairs of machines that are near, which means that their trip costs less."""

    cost: float
    most_partners: int  # of any one machine
    most_pairs: int  # in all
    frontages: Sequence[Frontage] = ()


class Spacing(Protocol):
    """Limits that hold in every layout among which the methods choose."""

    nearest: float  # no trip between two machines costs less
    farthest: float  # and none costs more

    def least_installation(self) -> float:
        """Bound the cost of installing all machines."""

    def levels(self, most: int, run: Run) -> list[Level]:
        """Choose up to this many levels above `nearest`, in rising order."""


def spacing_of(shop: Shop) -> Spacing:
    """Return the limits for an expanded shop that is not impossible by counting."""
    if shop.floor.hall is None or all(machine.fixed_location is not None for machine in shop.machines):
        return _TabulatedSpacing(shop)
    from .hall_spacing import HallSpacing

    return HallSpacing(shop)


class _TabulatedSpacing:
    """The limits are counted in the table of all trips. That serves a grid, and a hall in which nothing moves."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.transport = transport_of(shop)
        self.nearest = self.transport.levels[0]
        self.farthest = self.transport.levels[-1]

    def least_installation(self) -> float:
        """Solve an assignment problem over the machines that are not fixed."""
        machines = self.shop.machines
        fixed = [geometry_of(self.shop).least_install_cost(each) for each in machines if each.fixed_location]
        if len(fixed) == len(machines):
            return math.fsum(fixed)
        taken = set(self.transport.fixed.values())
        vacant = [at - 1 for at in self.transport.locations if at not in taken]
        size = self.shop.floor.size
        costs = np.array([np.broadcast_to(each.install_cost, size) for each in machines if not each.fixed_location])
        costs = costs[:, vacant]
        return math.fsum([*costs[linear_sum_assignment(costs)], *fixed])

    def levels(self, most: int, run: Run) -> list[Level]:
        either_way = np.minimum(self.transport.matrix, self.transport.matrix.T)
        np.fill_diagonal(either_way, np.inf)
        costs = np.sort(either_way[np.triu_indices(len(either_way), 1)])
        machines = len(self.shop.machines)
        marks = {float(costs[min(int(share * machines), len(costs) - 1)]) for share in PAIRS_BELOW_LEVEL[:most]}
        levels = []
        for cost in sorted(marks - {self.nearest}):
            is_nearer = either_way < cost
            levels.append(Level(cost, int(is_nearer.sum(axis=1).max()), int(is_nearer.sum()) // 2))
        return levels

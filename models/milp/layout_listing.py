"""Listing the layouts that one Benders cut leaves below the cutoff. Machines are placed one after another."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from .benders_cuts import Cut
from .layout_columns import LayoutColumns, Layouts, Mask
from .program import Floats

# This many partial layouts are extended at once.
BLOCK = 8000


class LayoutListing:
    """Within the listing, machines are numbered in the order in which they are placed, the most costly first."""

    def __init__(self, layout: LayoutColumns, cut: Cut, cutoff: Callable[[], float]) -> None:
        self.constant = cut.constant
        self.cutoff = cutoff
        pair_costs = _pair_costs(layout, cut)
        is_movable = layout.may_stand.sum(axis=1) > 1
        self.order = np.lexsort((-pair_costs.sum(axis=(1, 2, 3)), is_movable))
        in_this_order = np.ix_(self.order, self.order)
        self.place_costs = np.where(layout.may_stand, cut.by_place, math.inf)[self.order]
        self.pair_costs = np.where(_may_stand_together(layout), pair_costs, math.inf)[in_this_order]
        finite_costs = pair_costs[in_this_order]
        self.shares = [_least_shares(finite_costs[placed:, placed:]) for placed in range(len(self.order))]

    def blocks(self) -> Iterator[Layouts]:
        """Yield all the layouts, a block at a time. Empty blocks come in between, so that the caller can stop."""
        return self._extend(np.zeros((0, 1), np.int8), np.zeros(1), self.place_costs[None])

    def _extend(self, partial: Layouts, costs: Floats, additions: Floats) -> Iterator[Layouts]:
        """Yield the completions of some partial layouts, which have these costs so far.

        `additions[partial layout, machine, location]` is what a machine that is not yet placed would add there, by its
        place and by its pairs with the placed machines. It is infinite where the machine cannot stand.
        """
        placed = len(partial)
        if placed == len(self.order):
            yield partial[np.argsort(self.order)]
            return
        yield np.zeros((len(self.order), 0), np.int8)
        least = additions + self.shares[placed]
        without_next_machine = costs + least[:, 1:].min(axis=2).sum(axis=1)
        bounds = self.constant + (without_next_machine[:, None] + least[:, 0])
        all_parents, all_locations = np.nonzero(bounds < self.cutoff())
        with_later_machines = self.pair_costs[placed, placed + 1 :].transpose(1, 0, 2)
        for first in range(0, len(all_parents), BLOCK):
            parents = all_parents[first : first + BLOCK]
            locations = all_locations[first : first + BLOCK]
            yield from self._extend(
                np.vstack([partial[:, parents], locations.astype(np.int8)]),
                costs[parents] + additions[parents, 0, locations],
                additions[parents, 1:] + with_later_machines[locations],
            )


def _pair_costs(layout: LayoutColumns, cut: Cut) -> Floats:
    """Tabulate what the cut charges for two machines, as [machine, other machine, its location, the other's]."""
    machines, locations = layout.places.shape
    costs = np.zeros((machines, machines, locations, locations))
    for (one, other), by_level in zip(layout.pairs, cut.by_level, strict=True):
        by_trip = by_level[layout.level_of_trip]
        costs[one, other] += by_trip
        costs[other, one] += by_trip.T
    return costs


def _may_stand_together(layout: LayoutColumns) -> Mask:
    """Tabulate in the same way whether two machines have different locations, which are in order if they are alike."""
    machines, locations = layout.places.shape
    allowed = np.tile(~np.eye(locations, dtype=bool), (machines, machines, 1, 1))
    for earlier, later in layout.in_order:
        allowed[earlier, later] = np.triu(allowed[earlier, later])
        allowed[later, earlier] = np.tril(allowed[later, earlier])
    return allowed


def _least_shares(pair_costs: Floats) -> Floats:
    """Bound each machine's half of the costs of its pairs with these other machines, at each of its locations.

    The others stand at different locations, so the bound is an assignment problem, as in Gilmore and Lawler's bound.
    """
    machines, _, locations, _ = pair_costs.shape
    shares = np.zeros((machines, locations))
    for machine, location in np.ndindex(shares.shape):
        of_others = np.delete(pair_costs[machine, :, location], machine, axis=0)
        elsewhere = np.delete(of_others, location, axis=1)
        shares[machine, location] = elsewhere[linear_sum_assignment(elsewhere)].sum() / 2
    return shares

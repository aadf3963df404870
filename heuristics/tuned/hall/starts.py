"""Where a run in a hall begins: cells packed along the aisles, or today's layout."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ....runtime.arrays import Ints, ShopArrays
from ....runtime.hall_arrays import NO_LOCATION, HallArrays, distances, envelopes
from ...routing import NO_CELL
from ..annealer import Candidate
from ..starts import random_cells
from .anneal import HallFloor
from .layout import new_layout
from .packing import Tour, pack
from .violations import EMPTY, new_tally

AT_HOME = 0.3  # the share of starts in which machines that have homes stand there
FROM_AN_END = 0.5  # the share of tours that begin at an end of an aisle, and not at any location
WIDEST_FIRST = 0.5  # the share of starts that pack each cell's widest machines first
ATTEMPTS = 5  # at a start in which every cell finds room


class Packer:
    """Draws starts. If the hall is too tight for one, its last machines overlap others, and a run must mend that."""

    def __init__(self, shop: ShopArrays, hall: HallArrays, floor: HallFloor) -> None:
        self._shop = shop
        self._hall = hall
        self._floor = floor
        self._layout = new_layout(floor.lanes, np.zeros(len(hall.width), np.int64), shop.cell_count)
        self._tally = new_tally(len(hall.width), shop.cell_count)
        self._may_stay_home = (hall.home != NO_LOCATION) & floor.lanes.allowed[np.arange(len(hall.home)), hall.home]

    def random(self, rng: Generator) -> Candidate:
        """Draw a few starts, and return the first in which all found room, or else the one in which most did."""
        attempts = []
        for _ in range(ATTEMPTS):
            misfits = self._attempt(rng)
            attempts.append((misfits, Candidate(self._layout.location_of.copy(), self._layout.cell_of.copy())))
            if misfits == 0:
                break
        return min(attempts, key=lambda attempt: attempt[0])[1]

    def _attempt(self, rng: Generator) -> int:
        """Draw cells, and pack them along a random tour. Return how many machines did not fit in with their cells."""
        pinned_at = self._hall.fixed
        if rng.random() < AT_HOME:
            pinned_at = np.where(self._may_stay_home & (pinned_at == NO_LOCATION), self._hall.home, pinned_at)
        self._clear_floor(pinned_at)
        cell_of = self._layout.cell_of
        cell_of[:] = self._draw_cells(pinned_at, rng)
        free = rng.permutation(np.flatnonzero(pinned_at == NO_LOCATION))
        if rng.random() < WIDEST_FIRST:
            free = free[np.argsort(-self._hall.width[free], kind="stable")]
        open_locations = self._floor.neighbourhood.open_locations
        tour = self._draw_tour(int(rng.choice(open_locations)), rng.random() < FROM_AN_END, rng)

        strays = self._pack_cells(free, pinned_at, tour, rng)
        misfits = len(strays) if self._shop.contiguous else 0
        for machine in [*strays, *free[cell_of[free] == NO_CELL].tolist()]:
            if not self._pack(np.array([machine]), tour, as_cell=False):
                self._layout.location_of[machine] = rng.choice(np.flatnonzero(self._hall.allowed[machine]))
                misfits += 1
        return misfits

    def _pack_cells(self, free: Ints, pinned_at: Ints, tour: Tour, rng: Generator) -> list[int]:
        """Pack each cell's free machines, beside its pinned ones if it has any. List those that found no room."""
        cell_of = self._layout.cell_of
        is_pinned = pinned_at != NO_LOCATION
        strays: list[int] = []
        # Cells that have a pinned machine come first, since they have no choice of place.
        for cell in dict.fromkeys([*cell_of[is_pinned].tolist(), *rng.permutation(self._shop.cell_count).tolist()]):
            members = free[cell_of[free] == cell]
            pins = pinned_at[is_pinned & (cell_of == cell)]
            if cell != NO_CELL and len(members) > 0:
                own_tour = self._draw_tour(int(pins[0]), False, rng) if len(pins) > 0 else tour
                if not self._pack(members, own_tour, self._shop.contiguous):
                    strays += members.tolist()
        return strays

    def _pack(self, machines: Ints, tour: Tour, as_cell: bool) -> bool:
        """Put the machines together at the tour's first place that has room, and say whether there was one."""
        return pack(self._floor.lanes, self._floor.shapes, self._layout, self._tally, machines, tour, as_cell)

    def _clear_floor(self, pinned_at: Ints) -> None:
        """Leave only the pinned machines on the floor."""
        for boxes in (self._tally.boxes, self._tally.areas):
            boxes.T[:] = EMPTY
        for machine in np.flatnonzero(pinned_at != NO_LOCATION).tolist():
            self._layout.location_of[machine] = pinned_at[machine]
            self._tally.boxes[:, machine] = envelopes(self._hall, machine, pinned_at[[machine]])[0]

    def _draw_cells(self, pinned_at: Ints, rng: Generator) -> Ints:
        """Draw each machine's cell, and deal the pinned machines' cells out again so that neighbours share them."""
        cell_of = random_cells(self._shop, rng)
        pinned = np.flatnonzero((pinned_at != NO_LOCATION) & (cell_of != NO_CELL))
        lane = self._floor.lanes.lane_of[pinned_at[pinned]]
        lane_or_aisle = lane // rng.integers(1, 3)
        in_order = pinned[np.lexsort((self._floor.lanes.along[pinned_at[pinned]], lane_or_aisle))]
        cell_of[in_order] = np.sort(cell_of[pinned])
        return cell_of

    def _draw_tour(self, first: int, from_an_end: bool, rng: Generator) -> Tour:
        """Draw a tour that begins at this location or on its aisle, and then takes all aisles, the nearest first."""
        lanes = self._floor.lanes
        on_lanes = lanes.location_at.max(axis=1, initial=NO_LOCATION)
        on_lanes = on_lanes[on_lanes != NO_LOCATION]
        remoteness = distances(self._hall, np.array([first]), on_lanes)[0] * rng.uniform(0.5, 1, len(on_lanes))
        by_remoteness = self._hall.locations.aisle[on_lanes[np.argsort(remoteness)]]
        own_aisle = int(self._hall.locations.aisle[first])
        aisles = np.array([own_aisle, own_aisle, *dict.fromkeys(by_remoteness.tolist())])
        directions = rng.choice([-1, 1], len(aisles))
        directions[1] = -directions[0]
        starts = np.full(len(aisles), -np.inf)
        if not from_an_end:
            starts[:2] = directions[:2] * lanes.along[first] - self._floor.neighbourhood.mean_width
        return Tour(aisles, directions, starts)

"""Where an annealing run begins: cells laid along a path over the floor, or an old design with two cells exchanged."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from numpy.random import Generator

from ...runtime.arrays import Ints, ShopArrays
from ..routing import NO_CELL
from .annealer import Candidate
from .neighbourhood import Neighbourhood, grid_columns


class NoRoom(Exception):
    """Some machine fits at no location, so that there is no start."""


class Starts(Protocol):
    """What the strategy needs of a floor."""

    sweep_steps: int
    is_hall: bool

    def random(self, rng: Generator, narrow: bool = False) -> Candidate:
        """Draw a layout and its cells. A `narrow` one is likelier to be feasible, and less compact."""

    def with_cells_exchanged(self, parent: Candidate, rng: Generator) -> Candidate:
        """Return a design in which whole cells have changed places."""


class GridStarts:
    """The starts of runs on a floor of equal locations."""

    is_hall = False

    def __init__(self, shop: ShopArrays, neighbourhood: Neighbourhood) -> None:
        machines = len(shop.shared)
        self.sweep_steps = machines * max(machines, len(neighbourhood.free_locations))
        self._shop = shop
        self._neighbourhood = neighbourhood

    def random(self, rng: Generator, narrow: bool = False) -> Candidate:
        """Lay random cells along a random serpentine path."""
        path = serpentine_path(self._shop, self._neighbourhood, rng, narrow)
        return lay_along_path(self._shop, self._neighbourhood, path, random_cells(self._shop, rng), rng)

    def with_cells_exchanged(self, parent: Candidate, rng: Generator) -> Candidate:
        """Pair off the free machines of two random cells, and let each pair swap locations and cells."""
        location_of = parent.location_of.copy()
        cell_of = parent.cell_of.copy()
        free = rng.permutation(self._neighbourhood.free_machines)
        one, other = (free[cell_of[free] == cell] for cell in rng.choice(self._shop.cell_count, 2, replace=False))
        count = min(len(one), len(other))
        pairs = np.array([one[:count], other[:count]])
        location_of[pairs] = location_of[pairs[::-1]]
        cell_of[pairs] = cell_of[pairs[::-1]]
        return Candidate(location_of, cell_of, prices=parent.prices)


def random_cells(shop: ShopArrays, rng: Generator) -> Ints:
    """Draw each machine's cell. Every cell gets its fewest machines, and the rest take random seats that remain."""
    members = np.flatnonzero(~shop.shared)
    cells = np.arange(shop.cell_count)
    required_seats = np.repeat(cells, shop.min_size)
    spare_seats = np.repeat(cells, shop.max_size - shop.min_size)
    further_seats = rng.permutation(spare_seats)[: len(members) - len(required_seats)]
    cell_of = np.full(len(shop.shared), NO_CELL)
    cell_of[members] = rng.permutation(np.append(required_seats, further_seats))
    return cell_of


def serpentine_path(shop: ShopArrays, neighbourhood: Neighbourhood, rng: Generator, narrow: bool = False) -> Ints:
    """List a location for each machine, along a path that winds over the floor in bands as wide as a square cell.

    A stretch of it is compact, and connected unless it turns from one band to the next. A `narrow` path has no gaps.
    """
    grid = np.arange(len(shop.neighbours)).reshape(-1, grid_columns(shop))
    if rng.random() < 0.5:
        grid = grid.T
    grid = np.rot90(grid, int(rng.integers(4)))
    cell_side = math.sqrt(len(shop.shared) / shop.cell_count)
    band_width = 1 if narrow else max(1, int(cell_side + rng.uniform(-0.25, 1)))
    path = _wind_through(grid, band_width)

    # Keep the locations of the fixed machines, and a random stretch of the free ones for the others.
    free = path[neighbourhood.is_free[path]]
    needed = len(neighbourhood.free_machines)
    first = rng.integers(len(free) - needed + 1)
    is_kept = np.zeros(len(path), np.bool_)
    is_kept[shop.allowed.argmax(axis=1)] = True
    is_kept[free] = False
    is_kept[free[first : first + needed]] = True
    return path[is_kept[path]]


def _wind_through(grid: Ints, band_width: int) -> Ints:
    """List all locations band by band, with each band of rows run in the opposite direction to the one before."""
    stretches = []
    for number, band in enumerate(np.array_split(grid, max(1, round(len(grid) / band_width)))):
        # To and fro across the band, traced back from its end, which lies beside the next band.
        crossings = (band if number % 2 else band[:, ::-1]).T.copy()
        crossings[1::2] = crossings[1::2, ::-1]
        stretches.append(crossings[::-1].ravel())
    return np.concatenate(stretches)


def lay_along_path(
    shop: ShopArrays, neighbourhood: Neighbourhood, path: Ints, cell_of: Ints, rng: Generator
) -> Candidate:
    """Place the cells one after another along the path, each with its machines in random order.

    A shared machine goes between two cells. A fixed machine stays where it is, and trades cells to suit its location.
    """
    shuffled = rng.permutation(len(cell_of))
    between_cells = rng.integers(shop.cell_count + 1, size=len(cell_of)) - 0.5
    rank = np.where(cell_of >= 0, cell_of, between_cells)
    machines = shuffled[np.argsort(rank[shuffled], kind="stable")]
    location_of = shop.allowed.argmax(axis=1)
    movable = machines[neighbourhood.is_free[location_of[machines]]]
    location_of[movable] = path[neighbourhood.is_free[path]]

    # Deal out the cells again in the order of the path, now that the fixed machines are among the others.
    position_on_path = np.empty(len(shop.neighbours), np.int64)
    position_on_path[path] = np.arange(len(path))
    members = np.flatnonzero(cell_of >= 0)
    in_path_order = members[np.argsort(position_on_path[location_of[members]])]
    new_cell_of = cell_of.copy()
    new_cell_of[in_path_order] = np.sort(cell_of[members])
    return Candidate(location_of, new_cell_of)

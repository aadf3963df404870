"""The ways to divide a small floor among contiguous cells.

A set of locations is written as a *mask*, with one bit for each location. A *pattern* is the masks of a design's cells,
and the usable locations that it leaves empty are its *holes*. A *tiling* is a pattern in which each hole has joined one
of the cells, so that its *regions* cover all usable locations. Many patterns share a tiling, and are searched together.
"""

from __future__ import annotations

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....runtime.arrays import Flags, Ints
from ..problem import TreeProblem, TreeRules

# The listing is given up if one of its steps would need an array with more entries than this.
MOST_ENTRIES = 4_000_000
# Each pattern chooses among its tilings this many times.
ROUNDS_OF_CHOICE = 3
# A pattern's key has a digit in this base for each location.
KEY_BASE = 16

# Keys of patterns, which need all 64 bits.
Keys = NDArray[np.uint64]


class Tilings(NamedTuple):
    """Tilings that hold every pattern, or one of its mirror images."""

    regions: Ints  # [tiling, region] its mask
    holes: Ints  # [tiling, hole] the mask of the locations where that hole may be


class TooManyTilingsError(Exception):
    """The floor has more tilings than are worth listing."""


def list_tilings(problem: TreeProblem, most_patterns: float) -> Tilings:
    """List the floor's tilings, or raise `TooManyTilingsError`. Mirror images count as one of the `most_patterns`."""
    rules = problem.rules
    usable = usable_locations(problem)
    patterns = list_patterns(rules, usable)
    if len(patterns) > most_patterns * len(rules.symmetries):
        raise TooManyTilingsError
    digits = _sum_over_masks(np.uint64(KEY_BASE) ** np.arange(len(rules.neighbours), dtype=np.uint64))
    mirrorings = [_sum_over_masks(1 << image) for image in rules.symmetries]
    keys_of_images = [_keys(mirroring[patterns], digits) for mirroring in mirrorings]
    is_lowest_image = _keys(patterns, digits) == np.min(keys_of_images, axis=0)
    images = np.array([mirroring[patterns[is_lowest_image]] for mirroring in mirrorings])
    return _group_patterns(images, usable, hole_count(problem), digits)


def usable_locations(problem: TreeProblem) -> int:
    """Return the mask of the locations on which some machine may stand."""
    is_usable = np.isfinite(problem.floor.install).any(axis=0)
    return int(np.sum(1 << np.flatnonzero(is_usable)))


def hole_count(problem: TreeProblem) -> int:
    """Return how many usable locations a design leaves empty."""
    return usable_locations(problem).bit_count() - len(problem.rules.order)


def possible_cells(rules: TreeRules) -> Flags:
    """Return for every mask whether it is connected and has a size that a cell may have."""
    locations = len(rules.neighbours)
    masks = np.arange(1 << locations)
    with_neighbours = masks.copy()
    for location, neighbours in enumerate(rules.neighbours):
        with_neighbours[masks & (1 << location) > 0] |= np.sum(1 << neighbours[neighbours >= 0])
    reached = _lowest_location(masks)
    for _ in range(min(rules.max_size, locations) - 1):
        reached = with_neighbours[reached] & masks
    sizes = _sizes_of_masks(locations)
    return (reached == masks) & (rules.min_size <= sizes) & (sizes <= rules.max_size)


def list_patterns(rules: TreeRules, usable: int) -> Ints:
    """Return every pattern once, as a row of its cells' masks.

    Each choice of the occupied locations is divided one cell at a time. The next cell is always the one that has the
    lowest location still undivided, so no pattern is found in two orders.
    """
    is_cell = possible_cells(rules)
    sizes = _sizes_of_masks(len(rules.neighbours))
    masks = np.arange(len(sizes))
    # A row is the cells so far, and then the locations that are still undivided.
    rows = masks[(masks & ~usable == 0) & (sizes == rules.in_cells), None]
    for cells_left in range(rules.cell_count - 1, 0, -1):
        is_divisible = (cells_left * rules.min_size <= sizes) & (sizes <= cells_left * rules.max_size)
        rows = _split_off_a_cell(rows, masks[is_cell], is_divisible if cells_left > 1 else is_cell)
    return rows[is_cell[rows[:, -1]]]


def _split_off_a_cell(rows: Ints, cells: Ints, may_remain: Flags) -> Ints:
    """Extend each row by each cell that has its lowest undivided location, and leaves a mask that `may_remain`."""
    lowest_undivided = _lowest_location(rows[:, -1])
    extended = [np.empty((0, rows.shape[1] + 1), np.int64)]
    for lowest in np.unique(lowest_undivided):
        begun = rows[lowest_undivided == lowest]
        candidates = cells[_lowest_location(cells) == lowest]
        _require_few(len(begun) * len(candidates))
        undivided = begun[:, -1:]
        row, candidate = np.nonzero((candidates & ~undivided == 0) & may_remain[undivided ^ candidates])
        cell = candidates[candidate]
        extended.append(np.column_stack([begun[row, :-1], cell, begun[row, -1] ^ cell]))
    return np.concatenate(extended)


def _group_patterns(images: Ints, usable: int, holes: int, digits: Keys) -> Tilings:
    """Give each pattern one tiling, so that few are needed. `images` is indexed by [mirroring, pattern, cell].

    A pattern's *options* are its images, each with every way for the holes to join the cells. Any option would be
    right, since it leaves the cells as they are on the locations that have machines.
    """
    mirrorings, patterns, cells = images.shape
    _require_few(mirrorings * cells**holes * patterns)
    joinings = np.array(list(product(range(cells), repeat=holes)), np.int64)
    keys = []
    for image in images:
        hole_masks = _holes_of(image, usable, holes)
        for joined in joinings:
            keys.append(_keys(_fill_holes(image, hole_masks, np.tile(joined, (patterns, 1))), digits))
    option, tiling_of_pattern = _choose_popular(np.array(keys))

    mirroring, joining = np.divmod(option, len(joinings))
    chosen_images = images[mirroring, np.arange(patterns)]
    hole_masks = _holes_of(chosen_images, usable, holes)
    regions = _fill_holes(chosen_images, hole_masks, joinings[joining])
    hole_masks = _largest_region_first(hole_masks, np.take_along_axis(regions, joinings[joining], axis=1))

    _, first_pattern, tiling_of_pattern = np.unique(tiling_of_pattern, return_index=True, return_inverse=True)
    where_holes_may_be = np.zeros((len(first_pattern), holes), np.int64)
    np.bitwise_or.at(where_holes_may_be, tiling_of_pattern, hole_masks)
    return Tilings(regions[first_pattern], where_holes_may_be)


def _holes_of(patterns: Ints, usable: int, holes: int) -> Ints:
    """Return a mask for each hole of each pattern."""
    empty = usable - patterns.sum(axis=1)
    hole_masks = np.empty((len(patterns), holes), np.int64)
    for hole in range(holes):
        hole_masks[:, hole] = _lowest_location(empty)
        empty -= hole_masks[:, hole]
    return hole_masks


def _fill_holes(patterns: Ints, hole_masks: Ints, joined: Ints) -> Ints:
    """Return the regions that come of adding each pattern's holes to the cells that `joined` gives for them."""
    regions = patterns.copy()
    for hole in range(joined.shape[1]):
        regions[np.arange(len(regions)), joined[:, hole]] |= hole_masks[:, hole]
    return regions


def _choose_popular(keys: Keys) -> tuple[Ints, Ints]:
    """Choose each pattern's option from the keys of their tilings, which are indexed by [option, pattern].

    A pattern first takes the tiling that is open to most patterns, and in later rounds the one that most have taken.
    Returns each pattern's option, and a number for that option's tiling.
    """
    distinct, tiling, popularity = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    tiling = tiling.reshape(keys.shape)
    for _ in range(ROUNDS_OF_CHOICE):
        # Of equally popular tilings, all patterns prefer the one with the highest number.
        option = np.argmax(popularity[tiling] * len(distinct) + tiling, axis=0)
        chosen = tiling[option, np.arange(keys.shape[1])]
        popularity = np.bincount(chosen, minlength=len(distinct))
    return option, chosen


def _largest_region_first(hole_masks: Ints, region_of_hole: Ints) -> Ints:
    """Order each pattern's holes by their regions, so that a region too large for a cell gets the same hole in all."""
    sizes = _sizes_of_masks(int(region_of_hole.max(initial=0)).bit_length())
    order = np.lexsort((hole_masks, region_of_hole, -sizes[region_of_hole]), axis=1)
    return np.take_along_axis(hole_masks, order, axis=1)


def _keys(patterns: Ints, digits: Keys) -> Keys:
    """Return a number for each pattern or tiling, which is the same only if they have the same masks in some order.

    A location's digit is the rank of its mask, counted from 1. `digits` has, for each mask, a 1 at all its locations.
    """
    ranks = np.arange(1, patterns.shape[1] + 1, dtype=np.uint64)
    return digits[np.sort(patterns, axis=1)] @ ranks


def _sum_over_masks(values: NDArray[Any]) -> NDArray[Any]:
    """Return for every mask the sum of its locations' values."""
    sums = np.zeros(1, values.dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _sizes_of_masks(locations: int) -> Ints:
    """Return for every mask how many locations it has."""
    return _sum_over_masks(np.ones(locations, np.int64))


def _lowest_location(masks: Ints) -> Ints:
    """Return the masks with only their lowest location left."""
    return masks & -masks


def _require_few(entries: int) -> None:
    """Give up the listing if an array would be too long."""
    if entries > MOST_ENTRIES:
        raise TooManyTilingsError

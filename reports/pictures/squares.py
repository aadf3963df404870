"""Where each location is drawn. Every location gets a square of its own, so that machines never overlap."""

from __future__ import annotations

import math

import numpy as np

from ...instances.floor import Floor
from ...runtime.arrays import Floats

SQUARES_PER_LOCATION = 1.4  # of a sketch's grid; the spare squares let it keep its shape
FLATTEST_GRID = 0.35  # a sketch's grid has at least about this many rows for each column


def squares(floor: Floor) -> dict[int, tuple[int, int]]:
    """Each location's row and column in the drawing, from 1."""
    if floor.has_grid:
        return {location: floor.position(location) for location in range(1, floor.size + 1)}
    points = _sketch(np.array(floor.distances, np.float64))
    places = _row_by_row(floor.size) if points is None else _snap_to_squares(points)
    return dict(enumerate(places, start=1))


def _row_by_row(count: int) -> list[tuple[int, int]]:
    """List the rows and columns of the first `count` squares of a grid that is about as wide as it is deep."""
    columns = math.ceil(math.sqrt(count))
    return [(index // columns + 1, index % columns + 1) for index in range(count)]


def _snap_to_squares(points: Floats) -> list[tuple[int, int]]:
    """Give each point a row and column of its own, on a grid of the points' shape, moving them as little as can be."""
    from scipy.optimize import linear_sum_assignment

    width, depth = np.ptp(points, axis=0)
    square_count = SQUARES_PER_LOCATION * len(points)
    rows = max(1, round(math.sqrt(square_count * max(depth / width, FLATTEST_GRID))))
    columns = math.ceil(square_count / rows)
    grid = np.array([(column, row) for row in range(rows) for column in range(columns)])

    # Points that lie almost in a line are not stretched over the whole depth.
    extent = [width, max(depth, 0.1 * width)]
    stretched = (points - points.min(axis=0)) / extent * [columns - 1, rows - 1]
    squared_distances = ((stretched[:, None] - grid) ** 2).sum(axis=2)
    _, chosen = linear_sum_assignment(squared_distances)
    taken = grid[chosen]
    counted_from_one = taken - taken.min(axis=0) + 1
    return [(int(row), int(column)) for column, row in counted_from_one]


def _sketch(distances: Floats) -> Floats | None:
    """Find points in the plane whose distances are like these, by classical multidimensional scaling.

    Return None if the distances suggest no shape, as when they are all the same.
    """
    off_diagonal = distances[~np.eye(len(distances), dtype=bool)]
    if len(distances) < 3 or off_diagonal.min() == off_diagonal.max():
        return None
    symmetric = (distances + distances.T) / (2 * off_diagonal.max())
    squared = symmetric**2
    np.fill_diagonal(squared, 0)
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    eigenvalues, eigenvectors = np.linalg.eigh(-centred / 2)
    if eigenvalues[-1] <= 1e-12:
        return None
    two_greatest = [-1, -2]
    return eigenvectors[:, two_greatest] * np.sqrt(np.maximum(eigenvalues[two_greatest], 0))

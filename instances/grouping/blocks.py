"""A grouped matrix in block-diagonal order, as it is shown."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .matrix import Grouping, Matrix


class Blocks(NamedTuple):
    """A matrix whose rows are sorted by the machines' cells, and its columns by the parts'."""

    machines: list[str]
    parts: list[str]
    cells: list[int]  # [row]
    families: list[int]  # [column]
    ones: NDArray[np.int64]  # [row, column]


def block_diagonal(matrix: Matrix, grouping: Grouping) -> Blocks:
    """Sort machines and parts by cell, and within a cell keep the matrix's own order."""
    cells = np.array([grouping.machines[name] for name in matrix.machines])
    families = np.array([grouping.parts[name] for name in matrix.parts])
    rows = np.argsort(cells, kind="stable")
    columns = np.argsort(families, kind="stable")
    return Blocks(
        [matrix.machines[row] for row in rows],
        [matrix.parts[column] for column in columns],
        cells[rows].tolist(),
        families[columns].tolist(),
        matrix.incidence()[np.ix_(rows, columns)],
    )

"""The floor as a shop gives it. Other code asks its questions of `floors`, which serves every kind of floor."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from . import limits
from .hall import Hall
from .records import ANY_CASE, Amount, Positive, Record, is_none
from .text import listed

Matrix = tuple[tuple[Amount, ...], ...]

# Says which side of a `number | list` field was meant, so that a mistake gets one message instead of two.
NUMBER_OR_LIST = Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<number>")
Number = Annotated[Amount, Tag("<number>")]

KEYS_OF_A_GRID = ("rows", "columns", "metric", "row_spacing", "column_spacing", "distances", "blocked")


class Floor(Record):
    """Equal-sized locations, numbered from 1, row by row; or else a hall.

    Attributes:
        rows: The rows of the grid. Give `rows` and `columns`, or `distances`, or both.
        columns: The columns of the grid.
        metric: How distances on the grid are measured.
        row_spacing: The distance from one row to the next.
        column_spacing: The distance from one column to the next.
        distances: The distance from each location to each (d), in place of the grid's.
        handling_cost: The cost of moving a unit over a unit of distance (H), or a matrix of them by location.
        blocked: The locations that stay empty.
        hall: A floor to scale, in place of numbered locations. It goes only with one `handling_cost`.
    """

    rows: Positive | None = None
    columns: Positive | None = None
    metric: Annotated[Literal["rectilinear", "euclidean"], ANY_CASE] = "rectilinear"
    row_spacing: Amount = 1.0
    column_spacing: Amount = 1.0
    distances: Matrix | None = None
    handling_cost: Annotated[Number | Annotated[Matrix, Tag("<list>")], NUMBER_OR_LIST] = 1.0
    blocked: tuple[Positive, ...] = ()
    hall: Hall | None = Field(default=None, exclude_if=is_none)

    @property
    def has_grid(self) -> bool:
        return self.rows is not None

    @property
    def size(self) -> int:
        """The number of numbered locations, blocked ones included. A hall has none."""
        return self.rows * self.columns if self.rows and self.columns else len(self.distances or ())

    @property
    def open_locations(self) -> list[int]:
        """The locations that are not blocked."""
        blocked = set(self.blocked)
        return [location for location in range(1, self.size + 1) if location not in blocked]

    def position(self, location: int) -> tuple[int, int]:
        """A location's row and column on the grid, both from 1."""
        if self.columns is None:
            raise ValueError("this floor has no grid")
        row, column = divmod(location - 1, self.columns)
        return row + 1, column + 1

    def neighbours(self, location: int) -> list[int]:
        """The locations that share a grid edge with this one."""
        if self.rows is None or self.columns is None:
            return []
        row, column = self.position(location)
        beside = []
        if row > 1:
            beside.append(location - self.columns)
        if column > 1:
            beside.append(location - 1)
        if column < self.columns:
            beside.append(location + 1)
        if row < self.rows:
            beside.append(location + self.columns)
        return beside

    def distance(self, origin: int, destination: int) -> float:
        """The distance between two locations (d_ab): from the matrix if there is one, and otherwise on the grid."""
        if self.distances is not None:
            return self.distances[origin - 1][destination - 1]
        row, column = self.position(origin)
        other_row, other_column = self.position(destination)
        down = abs(row - other_row) * self.row_spacing
        across = abs(column - other_column) * self.column_spacing
        return math.hypot(down, across) if self.metric == "euclidean" else down + across

    def handling(self, origin: int, destination: int) -> float:
        """The paper's H_ab: the cost of moving one unit over one unit of distance."""
        if isinstance(self.handling_cost, tuple):
            return self.handling_cost[origin - 1][destination - 1]
        return self.handling_cost

    @model_validator(mode="before")
    @classmethod
    def _refuse_huge_matrix(cls, data: Any) -> Any:
        distances = data.get("distances") if isinstance(data, dict) else None
        if isinstance(distances, list | tuple) and len(distances) > limits.LOCATIONS:
            raise ValueError(limits.excess(len(distances), limits.LOCATIONS, "locations"))
        return data

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        """Require a hall, a grid or distances of a permitted size, and blocked locations and matrices that fit it."""
        if self.hall is not None:
            return self._check_hall_is_alone()
        if (self.rows is None) != (self.columns is None) or self.size == 0:
            raise ValueError("give both rows and columns, or a matrix of distances, or a hall")
        if complaint := limits.excess(self.size, limits.LOCATIONS, "locations"):
            raise ValueError(complaint)
        problems = [f"blocked location {at} is not among 1 to {self.size}" for at in self.blocked if at > self.size]
        problems += _misshapen("distances", self.distances, self.size)
        problems += _misshapen("handling_cost", self.handling_cost, self.size)
        if problems:
            raise ValueError(*problems)
        return self

    def _check_hall_is_alone(self) -> Self:
        """Refuse the keys that speak of numbered locations, which a hall does not have."""
        given = [key for key in KEYS_OF_A_GRID if getattr(self, key) != Floor.model_fields[key].default]
        if isinstance(self.handling_cost, tuple):
            given.append("a handling_cost by location")
        if given:
            raise ValueError(f"a hall has no numbered locations, so it cannot go together with {listed(given)}")
        return self


def _misshapen(key: str, matrix: Matrix | float | None, size: int) -> list[str]:
    """Return a complaint if this is a matrix that lacks a row and a column for each location, and otherwise none."""
    if not isinstance(matrix, tuple):
        return []
    needed = f"{key} must be a {size} x {size} matrix"
    if len(matrix) != size:
        return [f"{needed}, but has {len(matrix)} rows"]
    for number, row in enumerate(matrix, 1):
        if len(row) != size:
            return [f"{needed}, but its row {number} has {len(row)} entries"]
    return []

"""The paper's floor: equal locations that hold one machine each, on a grid or given by their distances."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import permutations, product
from statistics import fmean
from typing import TYPE_CHECKING

from ..floor import Floor
from ..machine import Machine
from ..position import Location, Position, number_of
from ..text import counted, listed
from .geometry import Geometry

Layout = Mapping[str, int]

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class GridGeometry(Geometry[int]):
    """Locations are numbered from 1, row by row. A floor that has only distances has no rows, and so no shape."""

    def __init__(self, floor: Floor, machines: Sequence[Machine]) -> None:
        self.floor = floor
        self.machines = machines

    @property
    def locations(self) -> Sequence[int]:
        return range(1, self.floor.size + 1)

    def index_of(self, location: int) -> int:
        return location - 1

    def why_unknown(self, location: Location) -> str | None:
        if isinstance(location, Position):
            return "a position in a hall, but this floor has numbered locations"
        if location in self.locations:
            return None
        return f"not among 1 to {self.floor.size}"

    def distance(self, origin: int, destination: int) -> float:
        return self.floor.distance(origin, destination)

    def handling(self, origin: int, destination: int) -> float:
        return self.floor.handling(origin, destination)

    def transport_matrix(self, locations: Sequence[int]) -> NDArray[np.float64]:
        """A floor may have millions of pairs of locations, so they are worked out all at once."""
        import numpy as np

        floor = self.floor
        numbers = np.array(locations) - 1
        among = np.ix_(numbers, numbers)
        if floor.distances is not None:
            distances = np.array(floor.distances, float)[among]
        else:
            rows, columns = np.array([floor.position(at) for at in locations], float).T
            down = np.abs(rows[:, None] - rows) * floor.row_spacing
            across = np.abs(columns[:, None] - columns) * floor.column_spacing
            distances = np.hypot(down, across) if floor.metric == "euclidean" else down + across
        return distances * np.broadcast_to(floor.handling_cost, (floor.size, floor.size))[among]

    def least_transport_cost(self) -> float:
        is_regular = self.floor.distances is None and not isinstance(self.floor.handling_cost, tuple)
        if is_regular:
            # Every step along a row costs the same, and so does every step down a column.
            return min((self.transport_cost(1, beside) for beside in self.floor.neighbours(1)), default=0.0)
        return min(self._transport_costs(), default=0.0)

    def mean_transport_cost(self) -> float:
        return fmean(list(self._transport_costs()) or [0.0])

    def misfits(self, machine: Machine, location: int) -> Iterator[str]:
        if location in self.floor.blocked:
            yield f"{machine.name} stands on blocked location {location}"
        if machine.fixed_location not in (None, location):
            yield f"{machine.name} is fixed at location {machine.fixed_location}, but stands at {location}"

    def locations_for(self, machine: Machine) -> Sequence[int]:
        if machine.fixed_location is not None:
            return [number_of(machine.fixed_location)]
        return self._vacant_locations

    def lack_of_room(self) -> Iterator[str]:
        machines = sum(machine.count for machine in self.machines)
        usable = len(self.floor.open_locations)
        if machines > usable:
            reason = f"{counted(machines, 'machine')} cannot stand on {counted(usable, 'location')}"
            if self.floor.blocked:
                reason += f" ({self.floor.size} less {self.floor.size - usable} blocked)"
            yield reason
        fixed = {each.name: number_of(each.fixed_location) for each in self.machines if each.fixed_location}
        for location, names in _machines_by_location(fixed).items():
            if len(names) > 1:
                yield f"{listed(names)} are each fixed at location {location}, which holds one machine"
            elif location in self.floor.blocked:
                yield f"{names[0]} is fixed at location {location}, which is blocked"

    def collisions(self, layout: Layout) -> Iterator[str]:
        for location, names in _machines_by_location(layout).items():
            if len(names) > 1:
                yield f"{listed(names)} share location {location} (6)"

    def why_not_contiguous(self, members: Sequence[str], layout: Layout) -> str | None:
        """A cell is in one piece if its locations are joined through shared edges of the grid."""
        unreached = {layout[name] for name in members}
        if not self.floor.has_grid or any(isinstance(location, Position) for location in unreached):
            return None
        frontier = [unreached.pop()]
        while frontier:
            touching = unreached.intersection(self.floor.neighbours(frontier.pop()))
            unreached -= touching
            frontier += touching
        return "is scattered" if unreached else None

    def mirror_images(self, layout: Layout) -> Iterator[Layout]:
        if not self.floor.has_grid:
            return
        transposes = (False, True) if self.floor.rows == self.floor.columns else (False,)
        _unchanged, *changes = product(transposes, (False, True), (False, True))
        for transpose, flip_columns, flip_rows in changes:
            yield {name: self._image(at, flip_rows, flip_columns, transpose) for name, at in layout.items()}

    def tour(self) -> Sequence[int]:
        """The tour goes along the first row, back along the second, and so on."""
        if not self.floor.has_grid:
            return self.floor.open_locations

        def along_the_tour(location: int) -> tuple[int, int]:
            row, column = self.floor.position(location)
            return row, column if row % 2 else -column

        return sorted(self.floor.open_locations, key=along_the_tour)

    def describe(self) -> str:
        if self.floor.has_grid:
            return f"{self.floor.rows}x{self.floor.columns} floor"
        return f"{self.floor.size} locations"

    def describe_location(self, location: int, machine: str | None = None) -> str:
        if not self.floor.has_grid:
            return str(location)
        row, column = self.floor.position(location)
        return f"{location} (row {row}, column {column})"

    def lost_by_resizing(self, rows: int, columns: int) -> list[str]:
        """Name the data that is given by location, and would not hold on a grid of this size."""
        lost = []
        if rows * columns != self.floor.size:
            if self.floor.distances is not None:
                lost.append("distances")
            if isinstance(self.floor.handling_cost, tuple):
                lost.append("handling costs")
            if any(isinstance(machine.install_cost, tuple) for machine in self.machines):
                lost.append("installation costs")
        if self.floor.has_grid and not self._keeps_marked_locations(Floor.model_construct(rows=rows, columns=columns)):
            lost.append("blocked or fixed places")
        return lost

    def same_place_on(self, resized: Floor, location: int) -> int | None:
        """Return the location of a resized grid that has this one's row and column, or None if it is too small."""
        if not self.floor.has_grid or self.floor.distances is not None:
            return location
        rows, columns = resized.position(resized.size)
        row, column = self.floor.position(location)
        if row > rows or column > columns:
            return None
        return (row - 1) * columns + column

    def _keeps_marked_locations(self, resized: Floor) -> bool:
        """Say whether each blocked or fixed location keeps its row and column, so that no pillar moves in silence."""
        fixed = [number_of(machine.fixed_location) for machine in self.machines if machine.fixed_location]
        return all(
            location <= resized.size and resized.position(location) == self.floor.position(location)
            for location in [*self.floor.blocked, *fixed]
        )

    @cached_property
    def _vacant_locations(self) -> list[int]:
        """List the locations that are neither blocked nor taken by a fixed machine."""
        taken = {machine.fixed_location for machine in self.machines}
        return [location for location in self.floor.open_locations if location not in taken]

    def _transport_costs(self) -> Iterator[float]:
        """Yield the transport cost from each open location to each other one."""
        for origin, destination in permutations(self.floor.open_locations, 2):
            yield self.transport_cost(origin, destination)

    def _image(self, location: int, flip_rows: bool, flip_columns: bool, transpose: bool) -> int:
        """Return where a location goes when the grid is flipped, and then transposed, as asked."""
        rows, columns = self.floor.position(self.floor.size)
        row, column = self.floor.position(location)
        if flip_rows:
            row = rows + 1 - row
        if flip_columns:
            column = columns + 1 - column
        if transpose:
            row, column = column, row
        return (row - 1) * columns + column


def _machines_by_location(layout: Layout) -> dict[int, list[str]]:
    """Group the names of the machines by the location at which they stand."""
    standing = defaultdict(list)
    for name, location in layout.items():
        standing[location].append(name)
    return standing

"""The numbers behind the pictures and tables: flows, loads and the machine-part matrix. Shops come expanded."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from enum import StrEnum
from typing import NamedTuple

from ..instances.checker import Move, all_moves, chosen_options, load_tolerance
from ..instances.design import SHARED_CELL, Design, Share
from ..instances.shop import Shop


class FlowKind(StrEnum):
    """A move is intracell if it has the intracell weight."""

    INTRACELL = "intracell"
    INTERCELL = "intercell"
    SHARED = "shared"  # to or from a shared machine


class Flow(NamedTuple):
    """All the moves of one kind from one machine to another."""

    origin: str
    destination: str
    kind: FlowKind
    volume: float  # in trips


class Travel(NamedTuple):
    """The distance travelled in a period: the sum of trips times distance over the moves."""

    total: float
    between_cells: float  # of the moves that have the intercell weight


class Workload(NamedTuple):
    """What one machine has to do, beside the time that it has."""

    time: float
    units: float  # once for each operation
    capacity: float | None

    @property
    def is_full(self) -> bool:
        return self.capacity is not None and self.time >= self.capacity - load_tolerance(self.capacity)

    @property
    def is_overloaded(self) -> bool:
        return self.capacity is not None and self.time > self.capacity + load_tolerance(self.capacity)


class BlockMatrix(NamedTuple):
    """Machines in order of cell and parts in order of family. A part has a column in each family that makes it."""

    machines: list[str]
    parts: list[str]
    ones: list[tuple[int, int]]  # row, column
    cells: list[int]
    families: list[int]


class Fit(NamedTuple):
    """How well the families fit their cells. Shared machines are left out, since they are meant to serve all."""

    visits: int
    exceptional: int  # visits outside the blocks
    voids: int  # places inside the blocks with no visit

    @property
    def efficacy(self) -> float:
        """Kumar and Chandrasekharan's grouping efficacy."""
        return (self.visits - self.exceptional) / max(1, self.visits + self.voids)


def flows(shop: Shop, design: Design) -> list[Flow]:
    """The flows from machine to machine, the greatest first."""
    shared_machines = {machine.name for machine in shop.machines if machine.shared}
    volumes: dict[tuple[str, str, FlowKind], float] = defaultdict(float)
    for move in all_moves(shop, design):
        if move.trips:
            volumes[move.origin, move.destination, _kind_of(move, shared_machines)] += move.trips
    unsorted = [Flow(origin, destination, kind, volume) for (origin, destination, kind), volume in volumes.items()]
    return sorted(unsorted, key=lambda flow: -flow.volume)


def _kind_of(move: Move, shared_machines: set[str]) -> FlowKind:
    """Tell which kind of flow a move belongs to."""
    if move.origin in shared_machines or move.destination in shared_machines:
        return FlowKind.SHARED
    return FlowKind.INTRACELL if move.intracell else FlowKind.INTERCELL


def travel(shop: Shop, design: Design) -> Travel:
    """How far the design's trips go in a period."""
    moves = all_moves(shop, design)
    return Travel(
        total=math.fsum(move.trips * move.distance for move in moves),
        between_cells=math.fsum(move.trips * move.distance for move in moves if not move.intracell),
    )


def machines_by_cell(design: Design) -> dict[int, list[str]]:
    """The cells in order, and then the shared machines, if there are any, as cell 0."""
    members = dict(design.cells())
    shared = [name for name, placement in design.machines.items() if placement.cell == SHARED_CELL]
    if shared:
        members[SHARED_CELL] = shared
    return members


def shares_by_family(design: Design) -> dict[int, list[tuple[str, Share]]]:
    """Each family's parts by name, with their shares, in order of family. An undivided part is one share."""
    families = defaultdict(list)
    for name, routing in design.parts.items():
        for share in routing.lots():
            families[share.family].append((name, share))
    return dict(sorted(families.items()))


def workloads(shop: Shop, design: Design) -> dict[str, Workload]:
    """Each machine's demand times time, and the units it handles, in order of cell."""
    time: dict[str, float] = defaultdict(float)
    units: dict[str, float] = defaultdict(float)
    for part in shop.parts:
        for share in design.parts[part.name].lots():
            demand = share.share * part.demand
            for option in chosen_options(part, share):
                time[option.machine] += demand * option.time
                units[option.machine] += demand
    capacity = {machine.name: machine.capacity for machine in shop.machines}
    in_order = [name for name in _cell_of_machines(design) if name in capacity]
    return {name: Workload(time[name], units[name], capacity[name]) for name in in_order}


def _cell_of_machines(design: Design) -> dict[str, int]:
    """Map each machine to its cell, in order of cell and with the shared machines last."""
    return {name: cell for cell, members in machines_by_cell(design).items() for name in members}


def block_matrix(design: Design) -> BlockMatrix:
    """The design's machine-part matrix. Within a family, parts are sorted by the rows of the machines they visit."""
    cell_of = _cell_of_machines(design)
    row_of = {name: row for row, name in enumerate(cell_of)}
    matrix = BlockMatrix(machines=list(cell_of), parts=[], ones=[], cells=list(cell_of.values()), families=[])
    for family, shares in shares_by_family(design).items():
        rows_visited: dict[str, set[int]] = defaultdict(set)
        for part, share in shares:
            rows_visited[part].update(row_of[machine] for machine in share.route if machine in row_of)
        for part in sorted(rows_visited, key=lambda part: sorted(rows_visited[part])):
            column = len(matrix.parts)
            matrix.parts.append(part)
            matrix.families.append(family)
            matrix.ones.extend((row, column) for row in sorted(rows_visited[part]))
    return matrix


def fit_of(matrix: BlockMatrix) -> Fit:
    """Count the matrix's visits, its exceptional elements and its voids."""
    visits = [(row, column) for row, column in matrix.ones if matrix.cells[row] != SHARED_CELL]
    inside = [(row, column) for row, column in visits if matrix.cells[row] == matrix.families[column]]
    cell_size = Counter(matrix.cells)
    places_in_blocks = sum(cell_size[family] for family in matrix.families)
    return Fit(visits=len(visits), exceptional=len(visits) - len(inside), voids=places_in_blocks - len(inside))

"""The Floor sheet: a grid of cells with the machines and the blocked places in it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

from ...instances import limits
from ...instances.design import SHARED_CELL
from ...instances.shop import Machine
from ..machine_table import MACHINE, MachineRow
from ..names import folded
from ..tables.machine_names import MachineNames
from ..tables.sheet import Messages, Row, Sheet, Unusable, letters
from ..tables.vocabulary import squeezed

FLOOR_SHEETS = ("Floor", "Floor plan", "Layout")
HALL_SHEET = "Hall"
CORNER = "Row \\ column"
# A floor with distances but no grid is a list under this header.
LIST_HEADER = ("Location", "Machine")

_BLOCKED = re.compile(
    r"#.*|[x■]+|(?:blocked|pillar|column|wall|aisle|door|office|기둥)(?:\s*[:(].*)?", re.I | re.DOTALL
)
_EMPTY = ("", "-", ".", "·", "empty", "free")
# How many rows are searched for the one that numbers the columns.
_SEARCHED_ROWS = 20


class Copies(MachineNames):
    """The names that can be drawn. `Lathe` stands for whichever of its copies is not drawn by its own name."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.of = {
            name: Machine(name=name, count=min(count, limits.MACHINES)).copy_names() for name, count in counts.items()
        }
        super().__init__(dict.fromkeys([*counts, *self.all()]))

    def all(self) -> list[str]:
        """Return the name of every copy of every machine."""
        return [copy for copies in self.of.values() for copy in copies]


@dataclass
class Drawing:
    """What the sheet shows. A floor that is only a list has no `grid`, and `size` rows of one column."""

    grid: tuple[int, int] | None
    size: int
    locations: dict[str, int] = field(default_factory=dict)
    blocked: list[int] = field(default_factory=list)


class _Frame(NamedTuple):
    """The sheet's rows and columns that are the floor's, and the row and the column that number them, if any."""

    rows: Sequence[int]
    columns: Sequence[int]
    is_list: bool = False
    header: int | None = None
    edge: int | None = None

    def location(self, row: int, column: int) -> int | None:
        """Return the location that a cell of the sheet stands for, if it is on the floor."""
        if row not in self.rows or column not in self.columns:
            return None
        return self.rows.index(row) * len(self.columns) + self.columns.index(column) + 1

    def encloses(self, row: int, column: int) -> bool:
        """Tell whether a cell is on the floor or among the numbers along its edges."""
        return row in (self.header, *self.rows) and column in (self.edge, *self.columns)


class _DrawnName(NamedTuple):
    """A machine's name on the floor, with its location and its cell on the sheet."""

    name: str
    location: int
    row: int
    column: int


def read_drawing(sheet: Sheet, machines: Copies, messages: Messages, grid: tuple[int, int] | None = None) -> Drawing:
    """Read the floor. The numbers along its edges give its size, or else `grid`, or else the cells that are filled."""
    frame = _numbered_frame(sheet) or _bare_frame(sheet, machines, messages, grid)
    shape = (len(frame.rows), len(frame.columns))
    size = len(frame.rows) * len(frame.columns)
    if complaint := limits.excess(size, limits.LOCATIONS, "locations"):
        messages.sheet_problem(sheet, complaint)
        raise messages.error()
    names, blocked = _read_inside(sheet, frame, machines, messages)
    _report_outside(sheet, frame, machines, messages)
    return Drawing(None if frame.is_list else shape, size, _locate_copies(sheet, names, machines, messages), blocked)


def place_copies(
    locations: dict[str, int], drawn: Copies, final: Copies, rows: Mapping[str, MachineRow], shared: Collection[str]
) -> dict[str, Any]:
    """Return the placements in their JSON form, by the `final` names. A drawn copy that is no more is left out."""
    by_folded_name = {folded(name): row for name, row in rows.items()}
    has_cells = any(row.cells for row in rows.values())
    placements = {}
    for machine, copies in final.of.items():
        row = rows.get(machine) or by_folded_name.get(folded(machine))
        for index, (name, as_drawn) in enumerate(zip(copies, drawn.of[machine], strict=False)):
            if as_drawn in locations:
                cell = _cell_today(row, index, machine in shared) if has_cells else None
                placements[name] = {"location": locations[as_drawn], "cell": cell}
    return placements


def _cell_today(row: MachineRow | None, copy: int, is_shared: bool) -> int | None:
    """Return the cell that a copy is in today, as its machine's row gives it."""
    if is_shared or (row is not None and row.keys.get("shared")):
        return SHARED_CELL
    return None if row is None else row.cell(copy)


def _read_inside(
    sheet: Sheet, frame: _Frame, machines: Copies, messages: Messages
) -> tuple[list[_DrawnName], list[int]]:
    """Return the names that stand on the floor, and the blocked locations."""
    names, blocked = [], []
    for row in sheet.rows:
        for column in row.filled():
            location = frame.location(row.number, column)
            if location is None:
                continue
            try:
                if name := _machine_in(row.at(column), machines):
                    names.append(_DrawnName(name, location, row.number, column))
                elif _BLOCKED.fullmatch(row.at(column)):
                    blocked.append(location)
            except ValueError as cause:
                messages.problem(sheet, row.number, column, str(cause))
    return names, blocked


def _report_outside(sheet: Sheet, frame: _Frame, machines: Copies, messages: Messages) -> None:
    """Report a machine or a blocked place outside the floor as a problem, and any other text there in a note."""
    remarks = []
    for row in sheet.rows:
        for column in row.filled():
            cell = row.at(column)
            if frame.encloses(row.number, column):
                continue
            if _is_content(cell, machines):
                cause = f"'{cell:.40}' is outside the numbered rows and columns; move it, or extend the numbers"
                messages.problem(sheet, row.number, column, cause)
            else:
                remarks.append(f"{letters(column)}{row.number}")
    if remarks:
        messages.notes.append(f"Ignored the text outside the floor on sheet '{sheet.name}', from cell {remarks[0]} on.")


def _locate_copies(sheet: Sheet, names: list[_DrawnName], machines: Copies, messages: Messages) -> dict[str, int]:
    """Give each drawn name a copy that has no location yet. `Lathe #2` is served before a plain `Lathe`."""

    def candidates(drawn: _DrawnName) -> list[str]:
        return machines.of.get(drawn.name, [drawn.name])

    placed: dict[str, _DrawnName] = {}
    for drawn in sorted(names, key=lambda each: len(candidates(each)) > 1):
        copies = candidates(drawn)
        if free := [copy for copy in copies if copy not in placed]:
            placed[free[0]] = drawn
            continue
        times = "twice" if len(copies) == 1 else f"more than {len(copies)} times"
        other = placed[copies[0]]
        cause = f"machine '{drawn.name}' is drawn {times}; it is also in {sheet.place(other.row, other.column)}"
        messages.problem(sheet, drawn.row, drawn.column, f"{cause}. Clear one, or raise its Count")
    return {copy: drawn.location for copy, drawn in placed.items()}


def _machine_in(cell: str, machines: Copies) -> str | None:
    """Return the machine in a cell, or None if it is empty or blocked. Raise a ValueError for anything else."""
    if isinstance(cell, Unusable):
        raise ValueError(cell.cause)
    if not machines.is_declared(cell) and (cell.casefold() in _EMPTY or _BLOCKED.fullmatch(cell)):
        return None
    try:
        return machines.resolve(cell)
    except ValueError as cause:
        is_copy = machines.is_declared(cell.rpartition("#")[0])
        hint = "to keep a location empty, mark it 'blocked'"
        if is_copy:
            hint = "its Count must be at least the number of this copy"
        raise ValueError(f"{cause}; {hint}") from None


def _is_content(cell: str, machines: Copies) -> bool:
    """Tell whether the cell names a machine or marks a blocked place."""
    return machines.is_declared(cell) or bool(_BLOCKED.fullmatch(cell))


def _while_counting(cells: Iterable[tuple[int, str]]) -> list[int]:
    """Return the positions of the cells, for as long as their texts count 1, 2, 3."""
    positions: list[int] = []
    for position, text in cells:
        if text != str(len(positions) + 1):
            break
        positions.append(position)
    return positions


def _numbered_frame(sheet: Sheet) -> _Frame | None:
    """Find the floor that numbers along the edges mark out. Empty rows and columns between them do not matter."""
    for index, header in enumerate(sheet.rows[:-1][:_SEARCHED_ROWS]):
        is_list = _is_list_header(header)
        columns = header.filled()[-1:] if is_list else _numbered_columns(header)
        below = sheet.rows[index + 1 :]
        edge = below[0].filled()[0]
        if not columns or edge >= columns[0]:
            continue
        if rows := _while_counting((row.number, row.at(edge)) for row in below):
            return _Frame(rows, columns, is_list, header.number, edge)
    return None


def _is_list_header(row: Row) -> bool:
    """Tell whether the row heads a list of locations and their machines."""
    headers = [row.at(column) for column in row.filled()]
    return len(headers) == 2 and squeezed(headers[0]) == "location" and MACHINE.rank(headers[1]) is not None


def _numbered_columns(row: Row) -> list[int]:
    """Return the columns that the row numbers from its first 1 on."""
    if "1" not in row.cells:
        return []
    first = row.cells.index("1")
    return _while_counting((column, row.at(column)) for column in row.filled() if column >= first)


def _bare_frame(sheet: Sheet, machines: Copies, messages: Messages, grid: tuple[int, int] | None) -> _Frame:
    """Take the floor to begin below any titles. It has the size of `grid`, or else just holds the filled cells."""

    def is_title(row: Row) -> bool:
        return len(row.filled()) == 1 and not _is_content(row.cells[-1], machines)

    titles = list(takewhile(is_title, sheet.rows[:-1]))
    rows = sheet.rows[len(titles) :]
    messages.left_out(sheet, (row.number for row in titles), "above the floor")
    top = rows[0].number
    bottom = rows[-1].number
    left = min(row.filled()[0] for row in rows)
    right = max(len(row.cells) for row in rows)
    if grid is not None and not titles and bottom <= grid[0] and right <= grid[1]:
        top, left = 1, 0  # The grid fits from the sheet's corner, so empty rows and columns there belong to it.
    height, width = grid or (bottom - top + 1, right - left)
    messages.notes.append(
        f"Read sheet '{sheet.name}' as {height} x {width} locations from cell {letters(left)}{top} on. To set the "
        "floor's size yourself, number its rows and columns along the edges."
    )
    return _Frame(range(top, top + height), range(left, left + width))

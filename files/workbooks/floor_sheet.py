"""The Floor sheet: a grid of cells with the machines and the blocked places in it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from ...instances import limits
from ...instances.shop import Machine
from ..tables.machine_names import MachineNames
from ..tables.sheet import Messages, Row, Sheet, Unusable, letters
from ..tables.vocabulary import squeezed

CORNER = "Row \\ column"
# A floor with distances but no grid is a list under this header.
LIST_HEADER = ("Location", "Machine")

_BLOCKED = re.compile(
    r"#.*|[x■]+|(?:blocked|pillar|column|wall|aisle|door|office|기둥)(?:\s*[:(].*)?", re.I | re.DOTALL
)
_EMPTY = ("", "-", ".", "·", "empty", "free")


class Copies(MachineNames):
    """The names that can be drawn. `Lathe` stands for whichever of its copies is not drawn by its own name."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.of = {
            name: Machine(name=name, count=min(count, limits.MACHINES)).copy_names() for name, count in counts.items()
        }
        super().__init__(dict.fromkeys([*counts, *(copy for copies in self.of.values() for copy in copies)]))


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


def read_drawing(sheet: Sheet, machines: Copies, messages: Messages, grid: tuple[int, int] | None = None) -> Drawing:
    """The numbers along the edges give the size. Without them it is `grid`, or else the smallest that holds all."""
    frame = _numbered_frame(sheet) or _bare_frame(sheet, machines, messages, grid)
    rows, columns = len(frame.rows), len(frame.columns)
    if complaint := limits.excess(rows * columns, limits.LOCATIONS, "locations"):
        messages.sheet_problem(sheet, complaint)
        raise messages.error()
    drawing = Drawing(None if frame.is_list else (rows, columns), rows * columns)
    drawn: list[tuple[str, int, int, int]] = []
    remarks = []
    for row in sheet.rows:
        for column in row.filled():
            cell = row.cells[column]
            if row.number in frame.rows and column in frame.columns:
                at = frame.rows.index(row.number) * columns + frame.columns.index(column) + 1
                try:
                    if name := _machine_in(cell, machines):
                        drawn.append((name, at, row.number, column))
                    elif _BLOCKED.fullmatch(cell):
                        drawing.blocked.append(at)
                except ValueError as cause:
                    messages.problem(sheet, row.number, column, str(cause))
            elif row.number in (frame.header, *frame.rows) and column in (frame.edge, *frame.columns):
                continue
            elif _is_content(cell, machines):
                messages.problem(sheet, row.number, column, f"'{cell:.40}' is outside the numbered rows and columns")
            else:
                remarks.append(f"{letters(column)}{row.number}")
    if remarks:
        messages.notes.append(f"Ignored the text outside the floor on sheet '{sheet.name}', from cell {remarks[0]} on.")
    places: dict[str, str] = {}
    for name, at, number, column in sorted(drawn, key=lambda each: len(machines.of.get(each[0], ())) > 1):
        copies = machines.of.get(name, [name])
        if free := next((copy for copy in copies if copy not in places), None):
            drawing.locations[free], places[free] = at, sheet.place(number, column)
        else:
            times = "twice" if len(copies) == 1 else f"more than {len(copies)} times"
            messages.problem(
                sheet, number, column, f"machine '{name}' is drawn {times}; it is also in {places[copies[0]]}"
            )
    return drawing


def _machine_in(cell: str, machines: Copies) -> str | None:
    """None for a place that is empty or blocked. A ValueError gives the cause if the cell is neither."""
    if isinstance(cell, Unusable):
        raise ValueError(cell.cause)
    if not machines.is_declared(cell) and (cell.casefold() in _EMPTY or _BLOCKED.fullmatch(cell)):
        return None
    try:
        return machines.resolve(cell)
    except ValueError as cause:
        is_copy = machines.is_declared(cell.rpartition("#")[0])
        hint = "its Count must allow for it" if is_copy else "a place where no machine may stand is marked 'blocked'"
        raise ValueError(f"{cause}; {hint}") from None


def _is_content(cell: str, machines: Copies) -> bool:
    return machines.is_declared(cell) or bool(_BLOCKED.fullmatch(cell))


def _counting(cells: Iterable[tuple[int, str]]) -> list[int]:
    """The positions of the cells, for as long as they count 1, 2, 3."""
    return [at for _, (at, _) in takewhile(lambda each: each[1][1] == str(each[0]), enumerate(cells, 1))]


def _numbered_frame(sheet: Sheet) -> _Frame | None:
    """The floor that the numbers along the edges mark out. Empty rows and columns between them do not matter."""
    for index, row in enumerate(sheet.rows[:20]):
        is_list = [squeezed(row.cells[at]) for at in row.filled()] == [squeezed(word) for word in LIST_HEADER]
        left = row.filled()[-1] if is_list else row.cells.index("1") if "1" in row.cells else 0
        below = sheet.rows[index + 1 :]
        if not below or (edge := below[0].filled()[0]) >= left:
            continue
        if rows := _counting((each.number, each.at(edge)) for each in below):
            columns = [left] if is_list else _counting((at, row.cells[at]) for at in row.filled() if at >= left)
            return _Frame(rows, columns, is_list, row.number, edge)
    return None


def _bare_frame(sheet: Sheet, machines: Copies, messages: Messages, grid: tuple[int, int] | None) -> _Frame:
    def is_title(row: Row) -> bool:
        return len(row.filled()) == 1 and not _is_content(row.cells[-1], machines)

    titles = list(takewhile(is_title, sheet.rows[:-1]))
    rows = sheet.rows[len(titles) :]
    messages.left_out(sheet, (row.number for row in titles), "above the floor")
    top, left = rows[0].number, min(row.filled()[0] for row in rows)
    bottom, right = rows[-1].number, max(len(row.cells) for row in rows)
    if grid is not None and not titles and bottom <= grid[0] and right <= grid[1]:
        top, left = 1, 0
    size = grid or (bottom - top + 1, right - left)
    messages.notes.append(
        f"Read sheet '{sheet.name}' as {size[0]} x {size[1]} locations from cell {letters(left)}{top} on "
        "(numbering its rows and columns along the edges changes that)."
    )
    return _Frame(range(top, top + size[0]), range(left, left + size[1]))

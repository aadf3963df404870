"""A machine-part incidence matrix as a picture: machines down, parts across, and each cell as a block."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...instances.design import SHARED_CELL
from .shapes import FAINT, INK, MUTED, PAGE_WIDTH, RED, TEXT_SIZE, Box, Diagram, Group, Label, Line, Marks, Point, Shape
from .style import LegendEntry, cell_look, legend, shortened, swatch, text_width

NARROWEST_NAMED_COLUMN = 8.0  # in pixels; narrower columns have no names
SMALLEST_CROSS = 3.0  # in pixels; a smaller mark is a dot
BLOCK_STRENGTH = 0.3  # of a cell's colour in its block


class _Frame(NamedTuple):
    """Where the matrix's entries lie in the picture, in pixels."""

    left: float
    column_width: float
    row_height: float

    def centre(self, row: int, column: int) -> Point:
        """An entry's centre. Columns narrower than a pixel snap to whole pixels, so that their marks coincide."""
        x = self.left + (column + 0.5) * self.column_width
        y = (row + 0.5) * self.row_height
        if self.column_width < 1:
            return round(x), y
        return x, y


def matrix_diagram(
    machines: Sequence[str],
    parts: Sequence[str],
    ones: Iterable[tuple[int, int]],
    cells: Sequence[int] | None = None,
    families: Sequence[int] | None = None,
) -> Diagram:
    """The matrix in the order given. `ones` are its entries as (row, column), from 0.

    With each row's cell and each column's family, both sorted into runs, the blocks and the exceptional elements are
    shown. A machine of cell 0 is shared: its block takes in every part.
    """
    row_height = max(12.0, min(25.0, 670 / len(machines)))
    name_size = min(TEXT_SIZE, 0.78 * row_height)
    names = [shortened(name, 26) for name in machines]
    left = 12 + max(text_width(name, name_size) for name in names)
    column_width = min(30.0, (PAGE_WIDTH - left - 8) / len(parts))
    frame = _Frame(left, column_width, row_height)
    right = left + len(parts) * column_width
    bottom = len(machines) * row_height

    shapes = _machine_labels(names, name_size, frame, right)
    part_labels, label_height = _part_labels(parts, column_width, bottom)
    shapes.append(Group("parts", part_labels, at=(left, 0)))

    mark_size = max(2.0, min(9.0, 0.62 * row_height, 0.7 * column_width))
    crosses = mark_size >= SMALLEST_CROSS
    inside = list(ones)
    exceptional: list[tuple[int, int]] = []
    entries = []
    if cells is not None and families is not None:
        inside, exceptional = _inside_and_exceptional(inside, cells, families)
        shapes += _blocks(cells, families, frame)
        entries = _legend_entries(cells, crosses)
    shapes.append(Group("inside", [Marks(_distinct_centres(inside, frame), mark_size, INK)]))
    shapes.append(Group("exceptional", [Marks(_distinct_centres(exceptional, frame), mark_size, RED, crosses)]))

    width = max(right + 8, 420)
    matrix = Group("matrix", shapes, at=((width - right - 8) / 2, 2))
    key, height = legend(entries, width, top=bottom + label_height + 12)
    return Diagram("Machine-part matrix", width, height + 4, [matrix, key])


def _machine_labels(names: Sequence[str], size: float, frame: _Frame, right: float) -> list[Shape]:
    """Draw a faint line along each row, with the machine's name on its left."""
    shapes: list[Shape] = []
    for row, name in enumerate(names):
        y = (row + 0.5) * frame.row_height
        shapes.append(Line((frame.left, y), (right, y), FAINT, 0.5))
        shapes.append(Label(frame.left - 6, y, name, size, "end"))
    return shapes


def _part_labels(parts: Sequence[str], column_width: float, bottom: float) -> tuple[list[Shape], float]:
    """Draw a faint line down each column, with the part's name below. Return these, and the height of the names.

    Where the columns are too narrow for names, only the number of parts is written.
    """
    if column_width < NARROWEST_NAMED_COLUMN:
        middle = len(parts) * column_width / 2
        return [Label(middle, bottom + 12, f"{len(parts):,} parts", TEXT_SIZE, "middle", MUTED)], 20
    size = min(TEXT_SIZE, 0.9 * column_width)
    names = [shortened(name, 22) for name in parts]
    longest = max(text_width(name, size) for name in names)
    must_turn = longest > column_width - 2
    shapes: list[Shape] = []
    for column, name in enumerate(names):
        x = (column + 0.5) * column_width
        shapes.append(Line((x, 0), (x, bottom), FAINT, 0.5))
        if must_turn:
            shapes.append(Label(x, bottom + 5, name, size, "end", turned=True))
        else:
            shapes.append(Label(x, bottom + 12, name, size, "middle"))
    height = longest + 8 if must_turn else 20
    return shapes, height


def _inside_and_exceptional(
    ones: Iterable[tuple[int, int]], cells: Sequence[int], families: Sequence[int]
) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Sort the entries into those whose machine is shared or in the part's cell, and the others."""
    inside = []
    exceptional = []
    for row, column in ones:
        if cells[row] in (SHARED_CELL, families[column]):
            inside.append((row, column))
        else:
            exceptional.append((row, column))
    return inside, exceptional


def _distinct_centres(ones: Iterable[tuple[int, int]], frame: _Frame) -> list[Point]:
    """List where the entries' marks go, with each point only once."""
    return list(dict.fromkeys(frame.centre(row, column) for row, column in ones))


def _blocks(cells: Sequence[int], families: Sequence[int], frame: _Frame) -> list[Shape]:
    """Draw a coloured box where each cell's rows cross its family's columns."""
    columns_of = _runs(families)
    columns_of[SHARED_CELL] = range(len(families))
    blocks: list[Shape] = []
    for cell, rows in _runs(cells).items():
        if columns := columns_of.get(cell):
            x = frame.left + columns.start * frame.column_width
            y = rows.start * frame.row_height
            width = len(columns) * frame.column_width
            height = len(rows) * frame.row_height
            blocks.append(Box(x, y, width, height, cell_look(cell, BLOCK_STRENGTH)))
    return blocks


def _legend_entries(cells: Sequence[int], crosses: bool) -> list[LegendEntry]:
    """List the entries that explain the two kinds of mark, and the shared machines' block if there is one."""
    entries: list[LegendEntry] = [
        ([Marks([(16, 0)], 8, INK)], "visit inside the block"),
        ([Marks([(16, 0)], 8, RED, crosses)], "exceptional element"),
    ]
    if SHARED_CELL in cells:
        entries.append(swatch(cell_look(SHARED_CELL, BLOCK_STRENGTH), "shared by all cells"))
    return entries


def _runs(cells: Sequence[int]) -> dict[int, range]:
    """Find the range of indices that each cell takes up in the sequence."""
    runs: dict[int, range] = {}
    for index, cell in enumerate(cells):
        first = runs[cell].start if cell in runs else index
        runs[cell] = range(first, index + 1)
    return runs

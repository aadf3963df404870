"""A grouped matrix drawn in text, with a line between any two cells and any two families.

Rows are machines, sorted by cell. Columns are parts, sorted by *family*, which is the cell that a part belongs to. A
*void* is a pair of a machine and a part of one cell where the part does not visit the machine.
"""

from __future__ import annotations

from itertools import groupby

from rich.cells import cell_len, set_cell_size

from ..instances.grouping.blocks import Blocks
from ..instances.text import printable

# A drawing that takes more columns of text than this is made tighter.
COMFORTABLE_WIDTH = 120
# A matrix with more machines than this is not drawn.
MOST_ROWS = 120
# A machine's name is cut to this many characters.
LONGEST_NAME = 24


def drawn(blocks: Blocks, width: int) -> list[str] | None:
    """Return the lines of the widest drawing that fits, or None if none does.

    The parts' names are written across, or else downwards, or else downwards with no space between the columns.
    """
    if len(blocks.machines) > MOST_ROWS or len(blocks.parts) > width:
        return None
    parts = [printable(name) for name in blocks.parts]
    tallest = max(map(len, parts))
    downwards = [list(letters) for letters in zip(*(name.rjust(tallest) for name in parts), strict=True)]
    comfortable = min(width, COMFORTABLE_WIDTH)
    for header, space, allowed in (([parts], " ", comfortable), (downwards, " ", comfortable), (downwards, "", width)):
        lines = _Drawing(blocks, header, space).lines()
        if cell_len(lines[0]) <= allowed:
            return [line.rstrip() for line in lines]
    return None


class _Drawing:
    """One way to draw the matrix: under these rows of headings, with this space between its columns."""

    def __init__(self, blocks: Blocks, header: list[list[str]], space: str) -> None:
        self._blocks = blocks
        self._header = header
        self._space = space
        self._machines = [printable(name)[:LONGEST_NAME] for name in blocks.machines]
        self._margin = max(map(cell_len, self._machines))
        self._widths = [max(1, *map(cell_len, headings)) for headings in zip(*header, strict=True)]
        columns = range(len(blocks.parts))
        self._columns_by_family = [list(group) for _, group in groupby(columns, key=blocks.families.__getitem__)]

    def lines(self) -> list[str]:
        """Draw the headings and each machine's row, with a rule above the first machine of each cell."""
        lines = [self._line("", headings) for headings in self._header]
        blank = self._line("", [""] * len(self._widths))
        rule = blank.replace(" ", "-").replace("|", "+")
        cells = self._blocks.cells
        for row, name in enumerate(self._machines):
            if row == 0 or cells[row] != cells[row - 1]:
                lines.append(rule)
            lines.append(self._line(name, [self._mark(row, column) for column in range(len(self._widths))]))
        return lines

    def _mark(self, row: int, column: int) -> str:
        """Return 1 for a visit, a dot for a void inside a cell, and a space for any other entry."""
        if self._blocks.ones[row, column]:
            return "1"
        return "." if self._blocks.cells[row] == self._blocks.families[column] else " "

    def _line(self, label: str, texts: list[str]) -> str:
        """Set a label in the margin and the texts flush right in their columns, with a bar before each family."""
        padded = [" " * (width - cell_len(text)) + text for text, width in zip(texts, self._widths, strict=True)]
        families = [self._space.join(padded[column] for column in columns) for columns in self._columns_by_family]
        return f"{self._space}|{self._space}".join([set_cell_size(label, self._margin), *families])

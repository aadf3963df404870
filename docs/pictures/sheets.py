"""Drawing a sheet of a real workbook, much as a spreadsheet program shows it."""

from __future__ import annotations

from itertools import accumulate
from pathlib import Path

import openpyxl
from openpyxl.cell import Cell
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from cellwright.reports.pictures.shapes import FAINT, INK, MUTED, WHITE, Box, Diagram, Label, Look, Shape
from cellwright.reports.pictures.svg import to_svg

# Lengths are pixels.
ROW_HEIGHT = 22
LETTER_WIDTH = 7  # a workbook gives a column's width in letters
ROW_NUMBERS_WIDTH = 30
PADDING = 5
TEXT_SIZE = 12
LEAST_WIDTH = 600
HEADINGS = Look("#f1f3f4", FAINT)
ACTIVE_TAB = "#137333"


def sheet_svg(path: Path, name: str) -> str:
    """Draw the cells of a sheet, with the columns' letters, the rows' numbers and the workbook's tabs."""
    workbook = openpyxl.load_workbook(path)
    sheet = workbook[name]
    edges = _column_edges(sheet)
    bottom = (sheet.max_row + 1) * ROW_HEIGHT
    cells = [cell for row in sheet.iter_rows(max_col=len(edges) - 1) for cell in row]
    tabs = [each.title for each in workbook if each.sheet_state == "visible"]
    shapes = _headings(edges, sheet.max_row)
    shapes += [_background(cell, edges) for cell in cells]
    shapes += [_text(cell, edges) for cell in cells if cell.value is not None]
    shapes += _tabs(tabs, name, bottom, edges[-1])
    return str(to_svg(Diagram(f"The sheet {name} of {path.name}", edges[-1], bottom + ROW_HEIGHT + PADDING, shapes)))


def _column_edges(sheet: Worksheet) -> list[float]:
    """Return where the columns begin and end. Empty columns are added to make room for long text."""
    widths: list[float] = [ROW_NUMBERS_WIDTH]
    longest_text = max(len(str(value)) for row in sheet.values for value in row)
    least_width = max(LEAST_WIDTH, 1.4 * longest_text * LETTER_WIDTH)
    while len(widths) <= sheet.max_column or sum(widths) < least_width:
        widths.append(sheet.column_dimensions[get_column_letter(len(widths))].width * LETTER_WIDTH)
    return list(accumulate(widths))


def _headings(edges: list[float], rows: int) -> list[Shape]:
    """Draw the letters of the columns and the numbers of the rows."""
    shapes: list[Shape] = [Box(0, 0, ROW_NUMBERS_WIDTH, ROW_HEIGHT, HEADINGS)]
    for column in range(1, len(edges)):
        left, right = edges[column - 1 : column + 1]
        shapes.append(Box(left, 0, right - left, ROW_HEIGHT, HEADINGS))
        shapes.append(Label((left + right) / 2, ROW_HEIGHT / 2, get_column_letter(column), TEXT_SIZE, "middle", MUTED))
    for row in range(1, rows + 1):
        shapes.append(Box(0, row * ROW_HEIGHT, ROW_NUMBERS_WIDTH, ROW_HEIGHT, HEADINGS))
        shapes.append(Label(ROW_NUMBERS_WIDTH / 2, (row + 0.5) * ROW_HEIGHT, str(row), TEXT_SIZE, "middle", MUTED))
    return shapes


def _background(cell: Cell, edges: list[float]) -> Shape:
    """Draw a cell's box in the colour that the workbook gives it."""
    left, right = edges[cell.column - 1 : cell.column + 1]
    colour = f"#{cell.fill.fgColor.rgb[-6:]}" if cell.fill.fill_type else WHITE
    return Box(left, cell.row * ROW_HEIGHT, right - left, ROW_HEIGHT, Look(colour, FAINT))


def _text(cell: Cell, edges: list[float]) -> Shape:
    """Write a cell's value. Unless the cell is centred, a number is set flush right and text flush left."""
    left, right = edges[cell.column - 1 : cell.column + 1]
    label = Label(left + PADDING, (cell.row + 0.5) * ROW_HEIGHT, str(cell.value), TEXT_SIZE, bold=bool(cell.font.bold))
    if cell.font.color is not None and cell.font.color.type == "rgb":
        label = label._replace(colour=f"#{cell.font.color.rgb[-6:]}")
    if cell.alignment.horizontal == "center":
        return label._replace(x=(left + right) / 2, anchor="middle")
    if cell.data_type == "n":
        return label._replace(x=right - PADDING, anchor="end")
    return label._replace(halo="" if cell.fill.fill_type else WHITE)


def _tabs(names: list[str], active: str, top: float, width: float) -> list[Shape]:
    """Draw a tab for each sheet, and mark the one that is shown."""
    height = ROW_HEIGHT + PADDING
    shapes: list[Shape] = [Box(0, top, width, height, HEADINGS)]
    left = ROW_NUMBERS_WIDTH
    for name in names:
        tab_width = len(name) * LETTER_WIDTH + 5 * PADDING
        is_active = name == active
        shapes.append(Box(left, top, tab_width, height, Look(WHITE, FAINT) if is_active else HEADINGS))
        colour = ACTIVE_TAB if is_active else INK
        shapes.append(Label(left + tab_width / 2, top + height / 2, name, TEXT_SIZE, "middle", colour, bold=is_active))
        left += tab_width
    return shapes

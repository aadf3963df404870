"""What the pictures have in common: the look of each cell, names that fit, and legends."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, chop_cells

from ...instances.colours import COLOURS, FILL, cell_colour
from ...instances.design import SHARED_CELL
from ...instances.text import printable
from .shapes import Box, Group, Label, Look, Shape

# Past the last colour, hatching tells cells apart.
HATCHES = ("", "/", ".", "\\", "x")
MOST_CELLS_IN_LEGEND = 20
LEGEND_TEXT_SIZE = 11.0
LEGEND_LINE_HEIGHT = 19.0
COLUMN_LINE_HEIGHT = 14.0
SWATCH_WIDTH = 24.0  # of the sample beside each entry of a legend

# A sample, drawn to the right of (0, 0), and what it means.
LegendEntry = tuple[Sequence[Shape], str]


def cell_look(cell: int, strength: float = FILL) -> Look:
    """The fill and edge of a cell's area. Each time that the colours run out, they start again with another hatch."""
    hatch = ""
    if cell != SHARED_CELL:
        rounds_of_colours = (cell - 1) // len(COLOURS)
        hatch = HATCHES[rounds_of_colours % len(HATCHES)]
    return Look(cell_colour(cell, strength), cell_colour(cell), hatch=hatch)


def swatch(look: Look, meaning: str) -> LegendEntry:
    """A legend's entry whose sample is a small box."""
    return [Box(0, -6, SWATCH_WIDTH, 12, look)], meaning


def cell_swatches(cells: Iterable[int], strength: float = FILL) -> list[LegendEntry]:
    """A legend's entries for the colours of these cells, with the shared machines last."""
    present = set(cells)
    shown = sorted(present - {SHARED_CELL})[:MOST_CELLS_IN_LEGEND]
    entries = [swatch(cell_look(cell, strength), f"cell {cell}") for cell in shown]
    if SHARED_CELL in present:
        entries.append(swatch(cell_look(SHARED_CELL, strength), "shared by all cells"))
    return entries


def legend(entries: Iterable[LegendEntry], width: float, top: float) -> tuple[Group, float]:
    """Set the entries in centred lines below `top`. Return the legend, and the y at which it ends."""
    lines: list[list[Shape]] = []
    line_widths: list[float] = []
    for sample, meaning in entries:
        entry_width = SWATCH_WIDTH + 22 + text_width(meaning, LEGEND_TEXT_SIZE)
        if not lines or line_widths[-1] + entry_width > width:
            lines.append([])
            line_widths.append(0.0)
        label = Label(SWATCH_WIDTH + 6, 0, meaning, LEGEND_TEXT_SIZE)
        lines[-1].append(Group("", [*sample, label], at=(line_widths[-1], 0)))
        line_widths[-1] += entry_width
    centred = []
    for number, line in enumerate(lines):
        x = (width - line_widths[number]) / 2 + 8
        y = top + (number + 0.5) * LEGEND_LINE_HEIGHT
        centred.append(Group("", line, at=(x, y)))
    return Group("legend", centred), top + len(lines) * LEGEND_LINE_HEIGHT


def columns(entries: Sequence[LegendEntry], width: float, top: float) -> tuple[Group, float]:
    """Set the entries below `top`, down as many columns as fit. Return them, and the y at which they end."""
    column_width = SWATCH_WIDTH + 22 + max(text_width(meaning, LEGEND_TEXT_SIZE) for _, meaning in entries)
    lines = math.ceil(len(entries) / max(1, int(width / column_width)))
    left = (width - math.ceil(len(entries) / lines) * column_width) / 2 + 8
    groups = []
    for number, (sample, meaning) in enumerate(entries):
        column, line = divmod(number, lines)
        label = Label(SWATCH_WIDTH + 6, 0, meaning, LEGEND_TEXT_SIZE)
        at = (left + column * column_width, top + (line + 0.5) * COLUMN_LINE_HEIGHT)
        groups.append(Group("", [*sample, label], at=at))
    return Group("names", groups), top + lines * COLUMN_LINE_HEIGHT + 4


def text_width(text: str, size: float) -> float:
    """Estimate the text's width in pixels. The font is the viewer's, so this suits DejaVu Sans, one of the widest."""
    capitals = sum(1 for letter in text if letter.isupper())
    broad_letters = sum(1 for letter in text if letter in "mwMW%")
    return size * (0.57 * cell_len(text) + 0.13 * (capitals + 2 * broad_letters))


def shortened(name: str, width: int) -> str:
    """The name on one line of at most `width` columns. If it is too long, its middle gives way to an ellipsis."""
    return wrapped(name, width)[0]


def wrapped(name: str, width: int, most_lines: int = 1) -> list[str]:
    """The name in lines of at most `width` columns. If they are too many, its middle gives way to an ellipsis."""
    text = printable(name)
    lines: list[str] = []
    for word in text.split(" "):
        if lines and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, width)
    if len(lines) <= most_lines:
        return lines
    whole_lines = lines[: most_lines - 1]
    rest = " ".join(lines[most_lines - 1 :])
    ending = _last_columns(text, width // 3 + 1)
    beginning = _first_columns(rest, max(2, width - 1 - cell_len(ending)))
    return [*whole_lines, f"{beginning}…{ending}"]


def _first_columns(text: str, width: int) -> str:
    """Return as much of the text's beginning as fits in `width` columns. A Korean letter, for one, takes two."""
    return chop_cells(text, width)[0]


def _last_columns(text: str, width: int) -> str:
    """Return as much of the text's end as fits in `width` columns."""
    return _first_columns(text[::-1], width)[::-1]

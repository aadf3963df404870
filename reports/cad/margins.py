"""What stands around the hall in a drawing: the title, the dimensions, the legend and the list of machines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ...files.drawings.conventions import Layer
from ...instances.hall import Hall, length_in
from ...instances.rectangles import Rectangle, Span
from ..hall_tables import Coordinates
from ..pictures.style import shortened
from .building import LONGEST_LABEL
from .canvas import Anchor, Canvas
from .lettering import width_of

# These lengths are in usual letters.
_MARGIN = 5.0  # between a wall and what stands beside it
_LINE = 2.0  # from one line of text to the next
_TITLE = 2.0
_SWATCH = 3.0  # the width of a sample in the legend
_TABLE_LETTER = 0.8

_FEWEST_ROWS = 35  # that a column of the list of machines holds before another is begun


class Key(NamedTuple):
    """An entry of the legend. With no colour, its sample is a dashed outline."""

    meaning: str
    colour: str | None


def draw_margins(
    canvas: Canvas, hall: Hall, title: str, facts: Sequence[str], keys: Sequence[Key], machines: Sequence[Coordinates]
) -> Rectangle:
    """Draw all that stands around the hall, and return the extent of the whole drawing."""
    margin = _MARGIN * canvas.letter
    canvas.dimension((0, 0), (hall.width, 0), -0.7 * margin, length_in(hall, hall.width))
    canvas.dimension((0, 0), (0, hall.depth), 0.5 * margin, length_in(hall, hall.depth))
    parts = [hall.rectangle, _heading(canvas, hall, title, facts), _legend(canvas, hall, keys)]
    x, y = Rectangle.around([*parts, *_machine_list(canvas, hall, machines)])
    return Rectangle(Span(x.low - margin, x.high + margin), Span(y.low - margin, y.high + margin))


def _heading(canvas: Canvas, hall: Hall, title: str, facts: Sequence[str]) -> Rectangle:
    """Write the title and the facts above the hall, and return the room that they take."""
    letter = canvas.letter
    y = hall.depth + 1.5 * _LINE * letter
    for fact in reversed(facts):
        canvas.text(Layer.NOTES, fact, (0, y), letter)
        y += _LINE * letter
    canvas.text(Layer.NOTES, shortened(title, LONGEST_LABEL), (0, y), _TITLE * letter, Anchor.BOTTOM_LEFT)
    longest = max(width_of(fact, letter) for fact in facts)
    return Rectangle(Span(0, longest), Span(hall.depth, y + _TITLE * letter))


def _legend(canvas: Canvas, hall: Hall, keys: Sequence[Key]) -> Rectangle:
    """Draw a scale bar below the hall and the legend below that, and return the room that they take."""
    letter = canvas.letter
    width = max(hall.width, hall.depth)
    y = -1.5 * _MARGIN * letter
    _scale_bar(canvas, hall, y)
    x = 0.0
    y -= 1.5 * _LINE * letter
    for meaning, colour in keys:
        length = (_SWATCH + 3) * letter + width_of(meaning, letter)
        if x + length > width:
            x = 0.0
            y -= 1.2 * _LINE * letter
        sample = Rectangle(Span(x, x + _SWATCH * letter), Span(y - 0.7 * letter, y + 0.7 * letter))
        if colour is None:
            canvas.dashed_outline(Layer.NOTES, sample)
        else:
            canvas.fill(Layer.NOTES, sample, colour)
            canvas.outline(Layer.NOTES, sample)
        canvas.text(Layer.NOTES, meaning, (sample.x.high + letter, y), letter)
        x += length
    return Rectangle(Span(0, width), Span(y - letter, 0))


def _scale_bar(canvas: Canvas, hall: Hall, y: float) -> None:
    """Draw a bar of a round length, of no more than a third of the hall's longer side."""
    most = max(hall.width, hall.depth) / 3
    power = 10.0 ** math.floor(math.log10(most))
    length = max(factor * power for factor in (1, 2, 5) if factor * power <= most)
    canvas.outline(Layer.NOTES, Rectangle(Span(0, length), Span(y - canvas.letter / 4, y + canvas.letter / 4)))
    canvas.line(Layer.NOTES, [(0, y), (length / 2, y)], canvas.letter / 2)
    canvas.text(Layer.NOTES, length_in(hall, length), (length + canvas.letter, y), canvas.letter)


def _machine_list(canvas: Canvas, hall: Hall, machines: Sequence[Coordinates]) -> list[Rectangle]:
    """List the machines east of the hall, in as many tables as its depth calls for. Return the room of each."""
    header = ("Machine", "Cell", f"Size, {hall.unit}", "Centre x", "Centre y", "Facing")
    rows = [_row(machine) for machine in machines]
    height = _TABLE_LETTER * canvas.letter
    rows_in_table = max(_FEWEST_ROWS, int(hall.depth / (_LINE * height)))
    tables: list[Rectangle] = []
    for first in range(0, len(rows), rows_in_table):
        west = (tables[-1].x.high if tables else hall.width) + _MARGIN * canvas.letter
        tables.append(_table(canvas, [header, *rows[first : first + rows_in_table]], west, hall.depth, height))
    return tables


def _row(machine: Coordinates) -> tuple[str, ...]:
    """Return a machine's line in the list."""
    name = shortened(machine.name, LONGEST_LABEL)
    if machine.is_fixed:
        name += " (fixed)"
    return name, str(machine.cell or "-"), machine.size, machine.x, machine.y, machine.facing


def _table(canvas: Canvas, rows: Sequence[Sequence[str]], west: float, north: float, height: float) -> Rectangle:
    """Write rows in columns, with a rule under the first, and return the room that they take."""
    widths = [max(width_of(text, height) for text in column) + 2 * height for column in zip(*rows, strict=True)]
    *starts, east = accumulate(widths, initial=west)
    step = _LINE * height
    for number, row in enumerate(rows):
        for x, text in zip(starts, row, strict=True):
            canvas.text(Layer.NOTES, text, (x, north - number * step), height, Anchor.TOP_LEFT)
    canvas.line(Layer.NOTES, [(west, north - 0.75 * step), (east, north - 0.75 * step)])
    return Rectangle(Span(west, east), Span(north - len(rows) * step, north))

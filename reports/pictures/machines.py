"""A machine on a floor plan, on any floor: a box with its name and its cell, and the mark of relocation."""

from __future__ import annotations

from rich.cells import cell_len

from ...instances.design import SHARED_CELL
from ...instances.shop import Machine
from .shapes import INK, MUTED, WHITE, Box, Group, Label, Look, Polygon, Shape
from .style import text_width, wrapped

LARGEST_NAME = 14  # the size of a name's letters, in pixels
SMALLEST_NAME = 7
LINE_SPACING = 1.1  # in sizes of the letters
MOVABLE = Look(WHITE, MUTED)
FIXED = Look(WHITE, INK, edge_width=3)
SHARED = Look("#3c4043", INK)


def machine_box(machine: Machine, cell: int, width: float, height: float, tag_size: float) -> list[Shape]:
    """A box centred on (0, 0), with the machine's name, and below that a tag that names its cell."""
    is_fixed = machine.fixed_location is not None
    if cell == SHARED_CELL:
        look = SHARED
        name_colour = tag_colour = WHITE
    else:
        look = FIXED if is_fixed else MOVABLE
        name_colour = INK
        tag_colour = MUTED
    tag = cell_tag(machine, cell)

    shapes: list[Shape] = [Box(-width / 2, -height / 2, width, height, look, radius=0 if is_fixed else 6)]
    lines, size = _fit_name(machine.name, width - 4, height - tag_size - 4)
    text_height = len(lines) * LINE_SPACING * size + LINE_SPACING * tag_size
    for number, line in enumerate(lines):
        y = (number + 0.5) * LINE_SPACING * size - text_height / 2
        shapes.append(Label(0, y, line, size, "middle", name_colour))
    tag_label = Label(0, text_height / 2 - tag_size / 2, tag, tag_size, "middle", tag_colour, bold=is_fixed)
    return [*shapes, Group("tag", [tag_label])]


def cell_tag(machine: Machine, cell: int) -> str:
    """The words below a machine's name, such as "cell 2" or "shared, fixed"."""
    tag = "shared" if cell == SHARED_CELL else f"cell {cell}"
    return tag if machine.fixed_location is None else f"{tag}, fixed"


def relocation_mark(radius: float) -> Polygon:
    """A diamond centred on (0, 0)."""
    return Polygon([(0, -radius), (radius, 0), (0, radius), (-radius, 0)], INK)


def _fit_name(name: str, width: float, height: float) -> tuple[list[str], float]:
    """Return the name's lines, and the largest size of letters at which they fit the space with no word broken.

    If there is no such size, the name is broken or shortened at the smallest.
    """
    largest = min(LARGEST_NAME, int(5 + width / 10))
    for size in range(largest, SMALLEST_NAME - 1, -1):
        letters_in_line = int(width * cell_len(name) / text_width(name, size)) if cell_len(name) else 1
        most_lines = max(1, int(height / (LINE_SPACING * size)))
        lines = wrapped(name, letters_in_line, most_lines)
        is_whole = " ".join(lines) == name
        if is_whole and all(text_width(line, size) <= width for line in lines):
            break
    return lines, size

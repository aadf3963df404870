"""Two states of the sweep, on its way to the optimal layout of a small double row."""

from __future__ import annotations

from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import cellwright
from cellwright.reports.pictures.shapes import INK, MUTED, RED, WHITE, Box, Diagram, Group, Label, Line, Look, Shape
from cellwright.reports.pictures.style import cell_look
from cellwright.reports.pictures.svg import to_svg

WIDTHS = (4, 7, 3, 6, 5, 3)
FLOWS = (
    (0, 5, 2, 0, 0, 0),
    (5, 0, 3, 0, 1, 0),
    (2, 3, 0, 4, 0, 0),
    (0, 0, 4, 0, 6, 2),
    (0, 1, 0, 6, 0, 3),
    (0, 0, 0, 2, 3, 0),
)
LAYERS_SHOWN = (3, 4)  # how many machines are passed in each state

# Lengths are pixels.
WIDTH = 720
MARGIN = 40
STATE_HEIGHT = 240
CENTRE_LINE = 132  # from the top of a state
HALF_AISLE = 30
DEPTH = 44  # of an envelope
ADVANCE = 24  # of the line beyond the last machine that it has passed
FRONT_MARK = 6  # the side of the square that marks a load point

PASSED = cell_look(1)
REMAINING = Look(edge=MUTED, dashed=True)


class _Stand(NamedTuple):
    """Where a machine stands in the picture."""

    machine: int
    x: float  # of its load point
    half_width: float
    side: int  # -1 above the aisle, and 1 below it

    @property
    def front(self) -> float:
        return CENTRE_LINE + self.side * HALF_AISLE


def states(folder: Path) -> str:
    """Draw the optimal layout once for each layer that is shown, with the line just beyond the last machine passed."""
    stands = _optimal_stands(folder)
    height = STATE_HEIGHT * len(LAYERS_SHOWN)
    shapes: list[Shape] = [Box(0, 0, WIDTH, height, Look(fill=WHITE))]
    for number, layer in enumerate(LAYERS_SHOWN):
        shapes.append(Group("state", _state(stands[:layer], stands[layer:]), at=(0, number * STATE_HEIGHT)))
    return str(to_svg(Diagram("Two states of the sweep", WIDTH, height, shapes)))


def _optimal_stands(folder: Path) -> list[_Stand]:
    """Solve the double row, and list its machines in the order in which the line meets them."""
    path = folder / "six.txt"
    rows = [(len(WIDTHS),), WIDTHS, *FLOWS]
    path.write_text("\n".join(" ".join(map(str, row)) for row in rows), encoding="utf-8")
    design = cellwright.solve(cellwright.read(path, rows=2), "sweep").design
    positions = [design.machines[f"M{machine + 1}"].place for machine in range(len(WIDTHS))]
    first = min(position.x - width / 2 for position, width in zip(positions, WIDTHS, strict=True))
    last = max(position.x + width / 2 for position, width in zip(positions, WIDTHS, strict=True))
    scale = (WIDTH - 2 * MARGIN) / (last - first)
    stands = []
    for machine, position in enumerate(positions):
        side = -1 if position.facing == "south" else 1
        stands.append(_Stand(machine, MARGIN + scale * (position.x - first), scale * WIDTHS[machine] / 2, side))
    return sorted(stands, key=lambda stand: stand.x)


def _state(passed: list[_Stand], remaining: list[_Stand]) -> list[Shape]:
    """Draw the machines, the flows that cross the line, the line and the two ends."""
    shapes: list[Shape] = []
    for stand in passed:
        shapes += _envelope(stand, PASSED)
    for stand in remaining:
        shapes += _envelope(stand, REMAINING)

    crossing = []
    for one, other in combinations([*passed, *remaining], 2):
        flow = FLOWS[one.machine][other.machine]
        if flow and one in passed and other in remaining:
            crossing.append(flow)
            middle = ((one.x + other.x) / 2, CENTRE_LINE)
            shapes.append(Line((one.x, one.front), (other.x, other.front), RED, 0.7 * flow, control=middle))

    line = passed[-1].x + ADVANCE
    reach = HALF_AISLE + DEPTH + 8
    shapes.append(Line((line, CENTRE_LINE - reach), (line, CENTRE_LINE + reach), INK, 2.5))
    shapes.append(Label(line, CENTRE_LINE - reach - 9, "the line", anchor="middle", bold=True))
    last_on_side = {stand.side: stand for stand in passed}
    for side, stand in last_on_side.items():
        end = stand.x + stand.half_width
        shapes.append(Line((end, stand.front), (end, CENTRE_LINE + side * reach), INK, 1.5))
        shapes.append(Label(end, CENTRE_LINE + side * (reach + 9), "end", anchor="middle"))

    names = ", ".join(sorted(_name(stand) for stand in passed))
    cut = f"{' + '.join(map(str, crossing))} = {sum(crossing)}"
    title = f"Layer {len(passed)}: {names} are passed. The cut is {cut}."
    shapes.append(Label(MARGIN, 16, title, 14, bold=True))
    return shapes


def _envelope(stand: _Stand, look: Look) -> list[Shape]:
    """Draw a machine's envelope with its name and its load point."""
    top = min(stand.front, stand.front + stand.side * DEPTH)
    corner = stand.x - stand.half_width
    return [
        Box(corner, top, 2 * stand.half_width, DEPTH, look),
        Label(stand.x, top + DEPTH / 2, _name(stand), anchor="middle"),
        Box(stand.x - FRONT_MARK / 2, stand.front - FRONT_MARK / 2, FRONT_MARK, FRONT_MARK, Look(fill=INK)),
    ]


def _name(stand: _Stand) -> str:
    """Name a machine as a row file does."""
    return f"M{stand.machine + 1}"


PICTURES = {"sweep-states.svg": states}

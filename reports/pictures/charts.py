"""Bar charts: the cost by component, and each machine's load against its capacity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...instances.colours import COLOURS
from ...instances.design import Design
from ...instances.result import Cost
from ...instances.text import amount
from .. import wording
from ..measures import Workload
from .shapes import INK, MUTED, PAGE_WIDTH, TEXT_SIZE, Box, Diagram, Group, Label, Look, Shape
from .style import LegendEntry, cell_look, cell_swatches, legend, shortened, swatch, text_width

START = Look("#b0b6bd")
ANSWER = Look(COLOURS[0])
CAPACITY = Look(edge=INK)
BAR_STRENGTH = 0.6  # of a cell's colour in its machines' bars
BAR_HEIGHT = 0.72  # as a share of a row's height
# A capacity far above every load would shrink all the bars to nothing, so its frame is left out.
LONGEST_FRAME = 4  # as a multiple of the longest bar


class Bar(NamedTuple):
    name: str  # a bar with none is paired with the one before
    value: float
    caption: str
    look: Look
    capacity: float | None = None  # drawn as a frame that the bar fills


def cost_chart(cost: Cost, before: Cost | None = None) -> Diagram:
    """A bar for each component of the cost, or a pair of bars where there is a cost `before` to compare with."""
    bars = []
    for component, name in wording.COMPONENTS.items():
        value = getattr(cost, component)
        if before is None:
            bars.append(Bar(name, value, amount(value), ANSWER))
        else:
            value_before = getattr(before, component)
            bars.append(Bar(name, value_before, amount(value_before), START))
            bars.append(Bar("", value, amount(value), ANSWER))
    entries = [] if before is None else [swatch(START, "before"), swatch(ANSWER, "after")]
    return _bar_chart("Cost by component", bars, entries)


def load_chart(design: Design, by_machine: Mapping[str, Workload]) -> Diagram:
    """A bar for each machine's load; where the shop gives no times, for the units that it handles."""
    has_times = any(load.time for load in by_machine.values())
    cell_of = {name: placement.cell or 0 for name, placement in design.machines.items()}
    bars = []
    for name, load in by_machine.items():
        look = cell_look(cell_of[name], BAR_STRENGTH)
        if has_times:
            bars.append(Bar(name, load.time, _load_caption(load), look, load.capacity))
        else:
            bars.append(Bar(name, load.units, amount(load.units), look))
    entries = cell_swatches(cell_of.values(), BAR_STRENGTH)
    if any(bar.capacity is not None for bar in bars):
        entries.append(swatch(CAPACITY, "capacity"))
    unit = "demand × time per unit" if has_times else "units handled (the shop gives no times)"
    return _bar_chart("Machine loads", bars, entries, unit)


def _load_caption(load: Workload) -> str:
    """Word a load as `30`, or as `30 of 70 (43%)` if the machine has a capacity."""
    if load.capacity is None:
        return amount(load.time)
    return f"{amount(load.time)} of {amount(load.capacity)} ({wording.utilisation(load)})"


def _bar_chart(title: str, bars: Sequence[Bar], entries: Sequence[LegendEntry], unit: str = "") -> Diagram:
    """Draw horizontal bars that fill the page's width, with their unit and a legend below them."""
    row_height = max(13.0, min(22.0, 670 / len(bars)))
    text_size = min(TEXT_SIZE, 0.78 * row_height)
    bars = _fit_for_drawing(bars)
    left = 12 + max(text_width(bar.name, text_size) for bar in bars)
    room = PAGE_WIDTH - left - 16 - max(text_width(bar.caption, text_size) for bar in bars)
    pixels_per_unit = room / (max(map(_extent, bars)) or 1.0)

    shapes: list[Shape] = []
    y = -0.4 * row_height
    for bar in bars:
        # The second bar of a pair touches the first.
        y += row_height if bar.name else BAR_HEIGHT * row_height
        shapes.append(Group("bar", _bar_shapes(bar, pixels_per_unit, row_height, text_size), at=(left, y)))
    bottom = y + row_height
    if unit:
        shapes.append(Label(left + room / 2, bottom + 8, unit, TEXT_SIZE, "middle", MUTED))
        bottom += 22
    key, height = legend(entries, PAGE_WIDTH, bottom)
    return Diagram(title, PAGE_WIDTH, height + 4, [*shapes, key])


def _fit_for_drawing(bars: Sequence[Bar]) -> list[Bar]:
    """Shorten the bars' long names, and drop the capacities that are too great to draw."""
    greatest_value = max(bar.value for bar in bars) or 1.0
    fitted = []
    for bar in bars:
        if bar.name:
            bar = bar._replace(name=shortened(bar.name, 30))
        if bar.capacity and bar.capacity > LONGEST_FRAME * greatest_value:
            bar = bar._replace(capacity=None)
        fitted.append(bar)
    return fitted


def _extent(bar: Bar) -> float:
    """Return the value at which the bar or its frame ends, whichever is longer."""
    return max(bar.value, bar.capacity or 0.0)


def _bar_shapes(bar: Bar, pixels_per_unit: float, row_height: float, text_size: float) -> list[Shape]:
    """Draw one bar to the right of (0, 0), with its frame, its name on the left and its caption on the right."""
    height = BAR_HEIGHT * row_height
    shapes: list[Shape] = []
    if bar.value:
        shapes.append(Box(0, -height / 2, pixels_per_unit * bar.value, height, bar.look))
    if bar.capacity:
        shapes.append(Box(0, -height / 2, pixels_per_unit * bar.capacity, height, CAPACITY))
    shapes.append(Label(-6, 0, bar.name, text_size, "end"))
    shapes.append(Label(pixels_per_unit * _extent(bar) + 5, 0, bar.caption, text_size))
    return shapes

"""The floor plan, on any floor: its layers, its legend and its footnote.

What depends on the kind of floor is asked of a `FloorDrawing`. The report's script finds the groups by their roles.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, Protocol

from ...instances.design import Design
from ...instances.shop import Shop
from ...instances.text import amount
from .. import wording
from ..measures import Flow, FlowKind
from .arrows import FlowWidths, Pens, curved_arrow
from .machines import relocation_mark
from .shapes import MUTED, Diagram, Group, Label, Point, Shape
from .style import SWATCH_WIDTH, LegendEntry, cell_swatches, columns, legend

NARROWEST_PLAN = 640  # in pixels, which leaves room for the legend


class FloorDrawing(Protocol):
    """How one shop's floor is drawn. Lengths are pixels from the floor's top left corner."""

    size: Point  # of the floor
    margin: Point  # beside the floor and above it
    widest_line: float  # for the greatest flow
    pens: Pens
    caveat: str  # a sentence for the footnote, or nothing
    scripts: Sequence[str]  # the editor's files for this kind of floor

    def below_flows(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """The floor itself, with groups `area` in the colours of the cells."""

    def arrows(self, design: Design, flows: Sequence[Flow], widths: FlowWidths) -> dict[Flow, Group]:
        """The arrows of the flows that are drawn. `flows` are all the design's, the greatest first."""

    def above_flows(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """What no arrow may hide. Either this or what lies below the flows has a group `machine` for each machine."""

    def legend_entries(self, design: Design) -> list[LegendEntry]:
        """The entries that explain the floor itself."""

    def numbered_names(self) -> list[LegendEntry]:
        """An entry for each machine that shows a number, because it has no room for its name."""

    def editor_data(self) -> dict[str, Any]:
        """What its `scripts` need to know."""

    def editor_spares(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """The shapes that its `scripts` copy into the plan when an edit calls for them."""


def floor_plan(
    shop: Shop,
    design: Design,
    flows: Sequence[Flow],
    drawing: FloorDrawing,
    widths: FlowWidths,
    relocated: Collection[str] = (),
) -> Diagram:
    """Draw the design's floor, with a legend and a footnote below it. `flows` are the design's, the greatest first."""
    arrows = drawing.arrows(design, flows, widths)
    layers = [
        *drawing.below_flows(design, relocated),
        Group("flows", list(arrows.values())),
        *drawing.above_flows(design, relocated),
    ]

    floor_width, floor_height = drawing.size
    side_margin, top_margin = drawing.margin
    width = max(floor_width + 2 * side_margin, NARROWEST_PLAN)
    floor = Group("floor", layers, at=((width - floor_width) / 2, top_margin))

    entries = _legend_entries(shop, design, widths, drawing.pens) + drawing.legend_entries(design)
    if relocated:
        entries.append(([Group("", [relocation_mark(5)], at=(16, 0))], "machine is relocated"))
    key, bottom = legend(entries, width, top=floor_height + 2 * top_margin)

    words = f"{_about_flows(flows, list(arrows), wording.flow_measure(shop))} {drawing.caveat}".strip()
    footnote = Group("footnote", [Label(width / 2, bottom + 10, words, 10.5, "middle", MUTED)])
    shapes = [floor, key, footnote]
    height = bottom + 22
    if numbered := drawing.numbered_names():
        names, height = columns(numbered, width, top=height + 4)
        shapes.append(names)
    return Diagram("Floor plan", width, height, shapes)


def _legend_entries(shop: Shop, design: Design, widths: FlowWidths, pens: Pens) -> list[LegendEntry]:
    """List the entries that explain the cells' colours, the kinds of arrow and their widths."""
    entries = cell_swatches(placement.cell or 0 for placement in design.machines.values())
    entries.append((_sample_arrow(pens, FlowKind.INTRACELL), "intracell flow"))
    entries.append((_sample_arrow(pens, FlowKind.INTERCELL), "intercell flow"))
    if any(machine.shared for machine in shop.machines):
        entries.append((_sample_arrow(pens, FlowKind.SHARED), "to or from a shared machine"))
    widest = _sample_arrow(pens, FlowKind.INTRACELL, widths.widest_line)
    greatest = amount(widths.greatest_volume)
    entries.append((widest, f"{greatest} trips" if wording.counts_trips(shop) else f"a volume of {greatest}"))
    return entries


def _sample_arrow(pens: Pens, kind: FlowKind, width: float = 2) -> list[Shape]:
    """Draw a short, straight arrow for the legend."""
    return [curved_arrow((0, 0), (1, 0), (SWATCH_WIDTH, 0), width, kind, pens)]


def _about_flows(flows: Sequence[Flow], drawn: list[Flow], measure: str) -> str:
    """Say in a sentence how to read the arrows, or how many flows are left out."""
    if not flows:
        return "No part moves."
    if len(drawn) == len(flows):
        return f"Width shows {measure}."
    fraction = sum(flow.volume for flow in drawn) / sum(flow.volume for flow in flows)
    share = f"{fraction:.0%} of the {measure}"
    if drawn == list(flows[: len(drawn)]):
        return f"The {len(drawn)} greatest of {len(flows):,} flows are drawn ({share})."
    return (
        f"Arrows show {len(drawn)} of {len(flows):,} flows ({share}). They are the greatest flows that there is room "
        "to draw."
    )

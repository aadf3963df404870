"""The floor plan, on any floor: its layers, its legend and its footnote.

What depends on the kind of floor is asked of a `FloorDrawing`. The report's script finds the groups by their roles.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, Protocol

from ...instances.design import Design, Placement
from ...instances.shop import Shop
from ...instances.text import amount
from ..measures import Flow, FlowKind
from .arrows import MOST_FLOWS, FlowWidths, curved_arrow
from .machines import relocation_mark
from .shapes import MUTED, Diagram, Group, Label, Point, Shape
from .style import SWATCH_WIDTH, LegendEntry, cell_swatches, legend

NARROWEST_PLAN = 640  # in pixels, which leaves room for the legend


class FloorDrawing(Protocol):
    """How one shop's floor is drawn. Lengths are pixels from the floor's top left corner."""

    size: Point  # of the floor
    margin: Point  # beside the floor and above it
    widest_line: float  # for the greatest flow
    caveat: str  # a sentence for the footnote, or nothing
    scripts: Sequence[str]  # the editor's files for this kind of floor

    def below_flows(self, design: Design) -> list[Shape]:
        """The floor itself, and for each machine a group `area` in the colour of its cell."""

    def arrow(self, origin: Placement, destination: Placement, width: float, kind: FlowKind) -> Group:
        """A flow between two placed machines."""

    def above_flows(self, design: Design, relocated: Collection[str]) -> list[Shape]:
        """All that has text, with a group `machine` for each machine."""

    def legend_entries(self) -> list[LegendEntry]:
        """The entries that explain the floor itself."""

    def editor_data(self) -> dict[str, Any]:
        """What its `scripts` need to know."""


def floor_plan(
    shop: Shop,
    design: Design,
    flows: Sequence[Flow],
    drawing: FloorDrawing,
    widths: FlowWidths,
    relocated: Collection[str] = (),
) -> Diagram:
    """Draw the design's floor, with a legend and a footnote below it. `flows` are the design's, the greatest first."""
    arrows = [
        drawing.arrow(
            design.machines[flow.origin], design.machines[flow.destination], widths.of(flow.volume), flow.kind
        )
        for flow in flows[:MOST_FLOWS]
    ]
    layers = [*drawing.below_flows(design), Group("flows", arrows), *drawing.above_flows(design, relocated)]

    floor_width, floor_height = drawing.size
    side_margin, top_margin = drawing.margin
    width = max(floor_width + 2 * side_margin, NARROWEST_PLAN)
    floor = Group("floor", layers, at=((width - floor_width) / 2, top_margin))

    entries = _legend_entries(shop, design, widths) + drawing.legend_entries()
    if relocated:
        entries.append(([Group("", [relocation_mark(5)], at=(16, 0))], "machine is relocated"))
    key, bottom = legend(entries, width, top=floor_height + 2 * top_margin)

    words = f"{_about_flows(flows)} {drawing.caveat}".strip()
    footnote = Group("footnote", [Label(width / 2, bottom + 10, words, 10.5, "middle", MUTED)])
    return Diagram("Floor plan", width, bottom + 22, [floor, key, footnote])


def _legend_entries(shop: Shop, design: Design, widths: FlowWidths) -> list[LegendEntry]:
    """List the entries that explain the cells' colours, the kinds of arrow and their widths."""
    entries = cell_swatches(placement.cell or 0 for placement in design.machines.values())
    entries.append((_sample_arrow(FlowKind.INTRACELL), "intracell flow"))
    entries.append((_sample_arrow(FlowKind.INTERCELL), "intercell flow"))
    if any(machine.shared for machine in shop.machines):
        entries.append((_sample_arrow(FlowKind.SHARED), "to or from a shared machine"))
    widest = _sample_arrow(FlowKind.INTRACELL, widths.widest_line)
    entries.append((widest, f"a volume of {amount(widths.greatest_volume)}"))
    return entries


def _sample_arrow(kind: FlowKind, width: float = 2) -> list[Shape]:
    """Draw a short, straight arrow for the legend."""
    return [curved_arrow((0, 0), (1, 0), (SWATCH_WIDTH, 0), width, kind)]


def _about_flows(flows: Sequence[Flow]) -> str:
    """Say in a sentence how to read the arrows, or how many flows are left out."""
    if not flows:
        return "No part moves."
    if len(flows) <= MOST_FLOWS:
        return "Width shows volume."
    share = sum(flow.volume for flow in flows[:MOST_FLOWS]) / sum(flow.volume for flow in flows)
    return f"The {MOST_FLOWS} greatest of {len(flows):,} flows are drawn ({share:.0%} of the volume)."

"""The traffic in a drawing: bands along the aisles and up to the machines, as wide as their trips are many."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ...files.drawings.conventions import Layer
from ...instances.design import Design
from ...instances.floors.aisles import point_on
from ...instances.floors.hall import HallGeometry
from ...instances.text import amount
from .. import hall_plan
from ..hall_plan import Traffic
from ..measures import Flow, FlowKind
from .canvas import INK, Anchor, Canvas
from .lettering import width_of

ALL_TRIPS_COLOUR = "#8fa6bd"
INTERCELL_COLOUR = "#b3261e"
_WIDEST_BAND = 2.0  # in usual letters
_WIDEST_SHARE_OF_AISLE = 0.3
_NARROWEST_BAND = 0.04  # as a share of the widest, so that a small flow can still be seen
_FIGURE_HEIGHT = 0.65  # in usual letters
_LEAST_WHOLE_TRIPS = 10  # From here on, trips are given without decimals.


def draw_flows(canvas: Canvas, geometry: HallGeometry, design: Design, flows: Sequence[Flow]) -> None:
    """Draw all the trips, those between cells on top of them, and the number of trips beside each long stretch."""
    on_aisles = hall_plan.traffic(geometry, design, flows)
    all_trips = on_aisles + _approaches(geometry, design, flows)
    if not all_trips:
        return
    intercell = [flow for flow in flows if flow.kind is FlowKind.INTERCELL]
    between_cells = hall_plan.traffic(geometry, design, intercell) + _approaches(geometry, design, intercell)
    room = [_WIDEST_SHARE_OF_AISLE * aisle.width for aisle in geometry.hall.aisles if aisle.width > 0]
    widest = min([_WIDEST_BAND * canvas.letter, *room])
    most_trips = max(each.trips for each in all_trips)
    for stretches, colour in ((all_trips, ALL_TRIPS_COLOUR), (between_cells, INTERCELL_COLOUR)):
        for leg, trips in stretches:
            ends = [point_on(leg.axis, along, leg.across) for along in leg.span]
            canvas.line(Layer.FLOWS, ends, widest * max(trips / most_trips, _NARROWEST_BAND), colour)
    for each in on_aisles:
        _write_trips(canvas, each, widest)


def _approaches(geometry: HallGeometry, design: Design, flows: Sequence[Flow]) -> list[Traffic]:
    """Return the traffic between each machine's load point and its centre line."""
    trips: dict[str, float] = defaultdict(float)
    for flow in flows:
        trips[flow.origin] += flow.volume
        trips[flow.destination] += flow.volume
    ways = {name: geometry.network.approach(hall_plan.position_of(design.machines[name])) for name in trips}
    return [Traffic(leg, trips[name]) for name, way in ways.items() for leg in hall_plan.legs_of(way)]


def _write_trips(canvas: Canvas, traffic: Traffic, widest: float) -> None:
    """Write the number of trips south or east of a stretch, if the stretch is long enough for it."""
    leg = traffic.stretch
    text = amount(round(traffic.trips) if traffic.trips >= _LEAST_WHOLE_TRIPS else traffic.trips)
    height = min(_FIGURE_HEIGHT * canvas.letter, 0.6 * widest)
    if width_of(text, height) + widest > leg.span.length:
        return
    aside = widest / 2 + 0.8 * height
    at = point_on(leg.axis, sum(leg.span) / 2, leg.across - aside if leg.axis == 0 else leg.across + aside)
    canvas.text(Layer.FLOWS, text, at, height, Anchor.MIDDLE_CENTER, axis=leg.axis, colour=INK)

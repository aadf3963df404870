"""Writing the plan of a shop in a hall as a DXF drawing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...files.source import File
from ...instances.checker import Verdict, check
from ...instances.colours import FILL, cell_colour
from ...instances.design import SHARED_CELL, Design, Placement
from ...instances.floors import hall_geometry_of
from ...instances.floors.hall import HallGeometry
from ...instances.hall import Hall
from ...instances.position import Position
from ...instances.result import Baseline
from ...instances.shop import Shop
from ...instances.text import counted
from .. import hall_plan, measures
from ..hall_tables import coordinates, travelled
from ..measures import Flow, FlowKind
from ..pictures.style import MOST_CELLS_IN_LEGEND, shortened
from .building import AISLE_COLOUR, OBSTACLE_COLOUR, draw_building, shade_floor
from .canvas import Canvas
from .flows import ALL_TRIPS_COLOUR, INTERCELL_COLOUR, draw_flows
from .machines import CLASH_COLOUR, draw_cell_areas, draw_machines, label_machines_and_cells
from .margins import Key, draw_margins

_MOST_RULES_SHOWN = 5
_LONGEST_RULE = 160  # in letters


def write_plan(path: File, shop: Shop, design: Design | None, start: Baseline | None) -> None:
    """Draw an expanded shop in its hall, from the floor upwards, and save the drawing."""
    geometry = hall_geometry_of(shop)
    shown = _fixed_machines(shop) if design is None else _in_hall(shop, design)
    verdict = None if design is None else _verdict(shop, geometry, design)
    flows = measures.flows(shop, shown) if verdict and verdict.cost else []

    canvas = Canvas(geometry.hall)
    shade_floor(canvas, geometry.hall)
    draw_cell_areas(canvas, geometry, shown)
    draw_flows(canvas, geometry, shown, flows)
    draw_building(canvas, geometry.hall)
    draw_machines(canvas, geometry, shown)
    label_machines_and_cells(canvas, geometry, shown)

    facts = [_contents(geometry, shown, verdict)]
    if flows:
        facts += _travel(shop, geometry.hall, shown, start)
    facts += _broken_rules(verdict)
    keys = list(_keys(geometry, shown, flows))
    canvas.save(path, draw_margins(canvas, geometry.hall, shop.name, facts, keys, coordinates(shop, shown)))


def _verdict(shop: Shop, geometry: HallGeometry, design: Design) -> Verdict:
    """Check a whole design. Of a partial one, check only where the machines stand, since the rest is still open."""
    if not design.is_partial:
        return check(shop, design)
    layout = {name: hall_plan.position_of(each) for name, each in _in_hall(shop, design).machines.items()}
    faults = list(geometry.collisions(layout))
    for machine in shop.machines:
        if machine.name in layout:
            faults += geometry.misfits(machine, layout[machine.name])
        else:
            faults.append(f"{machine.name} has no position")
    return Verdict(feasible=not faults, violations=tuple(faults), cost=None)


def _fixed_machines(shop: Shop) -> Design:
    """Return the partial design that has only the fixed machines."""
    fixed = {machine.name: machine.fixed_location for machine in shop.machines}
    return Design(machines={name: Placement.at(place) for name, place in fixed.items() if place is not None})


def _in_hall(shop: Shop, design: Design) -> Design:
    """Leave out what cannot be drawn: machines that the shop does not have, and those at numbered locations."""
    known = {machine.name for machine in shop.machines}
    drawable = {
        name: each for name, each in design.machines.items() if name in known and isinstance(each.place, Position)
    }
    return Design(machines=drawable, parts=design.parts)


def _contents(geometry: HallGeometry, design: Design, verdict: Verdict | None) -> str:
    """Say what the drawing shows."""
    if verdict is None:
        return f"A {geometry.describe()}. There is no design, so only fixed machines are shown."
    contents = counted(len(design.machines), "machine")
    if cells := design.cells():
        contents += f" and {counted(len(cells), 'cell')}"
    return f"{contents}. A heavy line marks each machine's front."


def _travel(shop: Shop, hall: Hall, design: Design, start: Baseline | None) -> Iterator[str]:
    """Yield the distance travelled in a period, and that of today's layout if it is known."""
    designs = {"Travel in a period": design}
    if start is not None and start.cost is not None:
        designs["In today's layout"] = start.design
    beyond = "between cells or to and from shared machines" if "shared" in shop.features() else "between cells"
    for caption, each in designs.items():
        total, between_cells = (travelled(hall, distance) for distance in measures.travel(shop, each))
        yield f"{caption}: {total}, of which {between_cells} {beyond}."


def _broken_rules(verdict: Verdict | None) -> Iterator[str]:
    """Yield the first few rules that the design breaks, so that the drawing is not taken for one that can be built."""
    if verdict is None or verdict.feasible:
        return
    yield f"THIS DESIGN BREAKS {counted(len(verdict.violations), 'rule').upper()}:"
    for violation in verdict.violations[:_MOST_RULES_SHOWN]:
        yield f"- {shortened(violation, _LONGEST_RULE)}"
    if len(verdict.violations) > _MOST_RULES_SHOWN:
        yield f"- and {len(verdict.violations) - _MOST_RULES_SHOWN:,} more"


def _keys(geometry: HallGeometry, design: Design, flows: Sequence[Flow]) -> Iterator[Key]:
    """Yield the legend's entries for what the drawing has."""
    for cell in list(design.cells())[:MOST_CELLS_IN_LEGEND]:
        yield Key(f"cell {cell}", cell_colour(cell, FILL))
    if any(not placement.cell for placement in design.machines.values()):
        yield Key("shared" if design.has_cells else "in no cell", cell_colour(SHARED_CELL, FILL))
    yield Key("aisle", AISLE_COLOUR)
    if geometry.hall.obstacles:
        yield Key("obstacle", OBSTACLE_COLOUR)
    if design.machines:
        yield Key("clearance", None)
    if flows:
        yield Key("trips in a period, both ways", ALL_TRIPS_COLOUR)
    if any(flow.kind is FlowKind.INTERCELL for flow in flows):
        yield Key("of those, from one cell to another", INTERCELL_COLOUR)
    if hall_plan.clashes(geometry, design):
        yield Key("overlap", CLASH_COLOUR)

"""The sheet Machines of a shop that has sizes, and of a result in a hall. Both give a machine's middle.

A machine's position in a design is its load point, in front of it, where parts are picked up. Its footprint, which is
its size and clearance, converts between that and its middle. A record is a row's values by header.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...instances.design import SHARED_CELL, Design
from ...instances.errors import InputError
from ...instances.floors import hall_geometry_of
from ...instances.floors.footprint import Footprint
from ...instances.hall import Clearance
from ...instances.position import Location, Position, same_location
from ...instances.shop import Machine, Shop
from ..listing import SHARED, CellReader, Heading, Listing, find_listing
from ..machine_measures import POSITION, MeasureReader, load_point_text
from ..machine_table import MACHINE, MACHINES_SHEET
from .book import Book
from .floor_sheet import Copies
from .writing import Value, Writer

Record = dict[str, Value]

# A result is read without its shop, so this hidden sheet keeps the way from each machine's middle to its load point.
_REACH_SHEET = "Load points"
_REACH = Heading("reach", "reach")
# Columns that are written only if some machine needs them.
RARE_TITLES = ("Fixed load point", "Home load point", "Home relocation cost")


def size_record(machine: Machine) -> Record:
    """Return the machine's size and clearance under their headers."""
    by_side = machine.clearance if isinstance(machine.clearance, Clearance) else None
    return {
        "Width": machine.width,
        "Depth": machine.depth,
        "Clearance": None if isinstance(machine.clearance, Clearance) else machine.clearance,
        "Side clearance": by_side.sides if by_side else None,
        "Front clearance": by_side.front if by_side else None,
        "Back clearance": by_side.back if by_side else None,
    }


def records_in_hall(machine: Machine, own: Record, footprint: Footprint, start: Design | None) -> Iterator[Record]:
    """Yield the machine's row, which begins with `own`, and then a row for each of its copies if it has several."""
    today = {} if start is None else start.machines
    rows: dict[str, Record] = {}
    for name in machine.copy_names():
        placement = today.get(name)
        rows[name] = {"Machine": name}
        rows[name] |= _position_record(footprint, machine.fixed_location if placement is None else placement.place)
        if placement is not None and not machine.shared:
            rows[name]["Cell today"] = placement.cell
    standing = today[machine.name].place if machine.name in today else machine.fixed_location
    yield own | rows.pop(machine.name, {}) | _fixing_record(machine, footprint, standing)
    yield from rows.values()


def _fixing_record(machine: Machine, footprint: Footprint, standing: Location | None) -> Record:
    """Return what ties a machine to a position, if its row shows it `standing` there."""
    fixed = machine.fixed_location if isinstance(machine.fixed_location, Position) else None
    # The middle serves to fix a machine only if it stands there, and if the load point follows to the last digit.
    is_fixed_as_shown = fixed is not None and standing == fixed and _read_back(footprint, fixed) == fixed
    return {
        "Fixed": "yes" if is_fixed_as_shown else None,
        "Fixed load point": None if fixed is None or is_fixed_as_shown else load_point_text(fixed),
        "Home load point": None if machine.home is None else load_point_text(machine.home),
        "Home relocation cost": machine.relocation_cost or None,
    }


def write_placements(writer: Writer, shop: Shop, design: Design, today: Design | None) -> None:
    """Write each machine's cell, its middle and its aisle, and where it stands today if it has to move."""
    geometry = hall_geometry_of(shop)
    header = ["Machine", "Cell", "X", "Y", "Facing", "Width", "Depth", "Aisle"]
    if today is not None:
        header.append("Moves from")
    rows = []
    for name, placement in design.machines.items():
        footprint = geometry.footprints[name]
        position = _position(placement.place)
        access = geometry.network.access(position)
        row: list[Value] = [name, SHARED if placement.cell == SHARED_CELL else placement.cell]
        row += [*_position_record(footprint, position).values(), footprint.width, footprint.depth]
        row.append(geometry.hall.aisles[access.aisle].name if access.faces_aisle else None)
        before = None if today is None else today.machines.get(name)
        if before is not None and not same_location(before.place, position):
            row.append(geometry.describe_location(_position(before.place), name))
        rows.append(row)
    writer.table(MACHINES_SHEET, header, rows, dict.fromkeys(range(1, len(header)), "centre"))


def write_reaches(writer: Writer, shop: Shop) -> None:
    """Write the hidden sheet by which a result's middles become load points again."""
    footprints = hall_geometry_of(shop).footprints
    rows = [(name, each.depth / 2 + each.front) for name, each in footprints.items()]
    writer.table(_REACH_SHEET, ("Machine", "Reach"), rows)
    writer.book[_REACH_SHEET].sheet_state = "hidden"


def read_placements(book: Book, listing: Listing, cell: Heading, saved: Design, reader: CellReader) -> dict[str, Any]:
    """Read where a result's list has each machine. One that has not been moved keeps its saved position exactly."""
    names = Copies(dict.fromkeys(saved.machines, 1))
    footprints = _read_reaches(book, names, reader)
    measures = MeasureReader(listing, reader)
    placements: dict[str, Any] = {}
    for row in listing.rows:
        name = listing.get(row, MACHINE, names.resolve, required=True)
        centre = measures.centre(row)
        if not measures.has_position(row):
            listing.problem(row, POSITION[0], "the position is missing; fill it in, or delete the row")
        if name is None or centre is None:
            continue
        if name in placements:
            listing.problem(row, MACHINE, f"duplicate machine '{name}'; keep one row")
        position = footprints[name].position_with_centre(centre.x, centre.y, centre.facing)
        if same_location(position, saved.machines[name].place):
            position = _position(saved.machines[name].place)
        placements[name] = dict(position) | {"cell": listing.get(row, cell, reader.cell)}
    return placements


def _read_reaches(book: Book, names: Copies, reader: CellReader) -> dict[str, Footprint]:
    """Return for each machine a footprint of no size, whose load point is as far from its middle as the machine's."""
    sheet = book.find(_REACH_SHEET)
    listing = find_listing(sheet, reader.messages, [MACHINE, _REACH]) if sheet else None
    footprints = {}
    if listing is not None:
        number = reader.numbers(listing.cells(_REACH))
        for row in listing.rows:
            name = listing.get(row, MACHINE, names.resolve, required=True)
            reach = listing.get(row, _REACH, number, required=True)
            if name is not None and reach is not None:
                footprints[name] = Footprint(width=0.0, depth=0.0, sides=0.0, front=reach, back=0.0)
    if len(footprints) < len(names.all()):
        raise InputError(
            f"the result needs its hidden sheet '{_REACH_SHEET}' as it was written; restore it", book.label
        )
    return footprints


def _position_record(footprint: Footprint, place: Location | None) -> Record:
    """Return the middle of a machine and its facing under their headers. They are empty if it has no position."""
    if not isinstance(place, Position):
        return dict.fromkeys(("X", "Y", "Facing"))
    x, y = _centre(footprint, place)
    return {"X": x, "Y": y, "Facing": place.facing}


def _centre(footprint: Footprint, position: Position) -> tuple[float, float]:
    """Return the middle of the machine's own rectangle, without the noise of arithmetic."""
    x, y = footprint.body(position).centre
    return round(x, 9) + 0.0, round(y, 9) + 0.0


def _read_back(footprint: Footprint, position: Position) -> Position:
    """Return the position that a reader makes of this one's middle."""
    return footprint.position_with_centre(*_centre(footprint, position), position.facing)


def _position(place: Location | None) -> Position:
    """Return a place as the position that it is in a hall."""
    if not isinstance(place, Position):
        raise TypeError(f"expected a position in a hall, not {place}")
    return place

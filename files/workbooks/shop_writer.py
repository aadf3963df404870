"""A shop as a workbook that can be filled in by hand, and that reads back as the same shop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from ...instances import limits
from ...instances.design import Design
from ...instances.floors import hall_geometry_of
from ...instances.position import DIRECTIONS, number_of
from ...instances.shop import Machine, Shop
from ...instances.text import listed
from ..cells import truth_cell
from ..loaded import has_sizes
from ..machine_table import MACHINES_SHEET
from ..source import File
from ..tables.sheet import letters
from ..tables.vocabulary import OWN_HEADER, OWN_TRIP_TITLE
from .floor_sheet import HALL_SHEET
from .hall_machines import RARE_TITLES, Record, records_in_hall, size_record
from .hall_sheet import write_hall
from .settings import BLOCKED_ORDER, HEADER, PATHS_OF_A_GRID, SETTINGS, Setting, ValueKind
from .writing import Value, Writer, writing

_MACHINE_COLOUR = "DDEBF7"
_GUIDE_TO_A_GRID = (
    ("Floor", "Type each machine's name where it stands today, or leave the floor empty if there is no layout yet."),
    ("Floor", "Type blocked where no machine may stand, such as at a pillar or a door."),
    ("Floor", "The numbers along the edges give the size. Add or delete numbers to change it."),
    ("Machines", "List every machine once. Enter yes under Fixed to keep a machine where it is drawn on the floor."),
    ("Machines", "Cell today is optional. Without it, today's layout is costed with the best cells that it allows."),
    (
        "Machines",
        "Count says how many identical machines there are. Draw them as Lathe #1 and Lathe #2, and list their cells "
        "as 1, 2.",
    ),
)
_GUIDE_TO_A_HALL = (
    ("Hall", "X runs east and Y north from the hall's south-west corner. Every length is in the hall's Unit."),
    (
        "Hall",
        "Describe an aisle by the start and end of its centre line, and by its width. It must be parallel to a wall.",
    ),
    (
        "Hall",
        "Aisles join where their centre lines meet or cross, and must all be connected. To add an aisle, insert a row.",
    ),
    (
        "Hall",
        "An obstacle is where no machine may stand, such as a pillar or a door. X and Y are its south-west corner.",
    ),
    ("Machines", "X and Y are the middle of the machine today. Leave them empty if there is no layout yet."),
    (
        "Machines",
        "Facing is the direction from the machine to its aisle: north, east, south or west.",
    ),
    ("Machines", "Enter yes under Fixed to keep a machine at its X and Y."),
    ("Machines", "Cell today is optional. Without it, today's layout is costed with the best cells that it allows."),
    (
        "Machines",
        "Count says how many identical machines there are. Add rows called Lathe #1 and Lathe #2 to place each copy.",
    ),
)
_GUIDE_TO_SIZES = (
    ("Machines", "Width is along a machine's front, and Depth is from its front to its back. Only a hall uses them."),
    (
        "Machines",
        "Clearance is the free space that a machine needs, all round or by side. If all four are empty, the hall's "
        "is used.",
    ),
    ("Machines", "A header may name a unit of its own, as in Width [mm]."),
)
_GUIDE_TO_MACHINES_AND_ROUTINGS = (
    ("Machines", "Machines that have the same name under Pool can do each other's operations."),
    (
        "Machines",
        "Capacity is the working time that each copy has in the period, in the same unit as the routings' times.",
    ),
    (
        "Machines",
        "Enter yes under Shared if a machine serves the whole shop and belongs to no cell, as an oven or a dock does.",
    ),
    (
        "Routings",
        "Give a row to each machine that can do an operation. Rows with the same operation number are alternatives.",
    ),
    ("Routings", "Operations are done in the order of their numbers. A second plan is another way to make the part."),
    ("Routings", "Give a part's demand once. An operation costs demand x time x rate, so use one unit of time."),
)
_GUIDE_TO_TRIPS = (
    (
        "Routings",
        "Pieces per trip says how many pieces travel together, and is 1 if empty. A move is paid for once for each "
        "trip.",
    ),
)
_GUIDE_TO_THE_REST = (
    ("Rules", "In each row, enter together or apart, and two machines that must, or must not, share a cell."),
    ("Settings", "A move costs trips x distance x handling cost x weight. Use one period for all costs and demands."),
    ("Then", "Save, and run: cellwright solve WORKBOOK.xlsx --report report.html"),
)
# The columns of the sheet Machines that have a drop-down list.
_CHOICES = {"Fixed": ("yes", "no"), "Shared": ("yes", "no"), "Facing": tuple(DIRECTIONS)}


def write_shop(shop: Shop, path: File, start: Design | None) -> tuple[str, ...]:
    """Write the workbook, and return notes on what it cannot show of `start`."""
    hall = shop.floor.hall
    drawn = _drawable_locations(shop, start) if hall is None else {}
    with writing(path) as writer:
        if hall is None:
            _write_floor(writer, shop, drawn)
        else:
            write_hall(writer, HALL_SHEET, hall)
        _write_machines(writer, list(_machine_records(shop, drawn, start)))
        _write_routings(writer, shop)
        _write_rules(writer, shop)
        _write_settings(writer, shop)
        _write_matrices(writer, shop)
        writer.table("Guide", ("Sheet", "How to fill it in"), _guide(shop), {1: "left"})
    return () if start is None else _notes_on_start(start, drawn)


def _guide(shop: Shop) -> list[tuple[str, str]]:
    """List the advice on the sheets and columns that this shop's workbook has."""
    lines = list(_GUIDE_TO_A_GRID if shop.floor.hall is None else _GUIDE_TO_A_HALL)
    if has_sizes(shop):
        lines += _GUIDE_TO_SIZES
    lines += _GUIDE_TO_MACHINES_AND_ROUTINGS
    if _shows_trips(shop):
        lines += _GUIDE_TO_TRIPS
    return [*lines, *_GUIDE_TO_THE_REST]


def _shows_trips(shop: Shop) -> bool:
    """Tell whether the routings get a column for pieces per trip. In a hall it is there to be filled in."""
    return not shop.features().isdisjoint({"hall", "trips"})


def _drawable_locations(shop: Shop, start: Design | None) -> dict[str, int]:
    """Return today's locations, or else the fixed ones, without those that are blocked or taken twice."""
    wanted = {name: machine.fixed_location for machine in shop.machines for name in machine.copy_names()}
    if start is not None:
        wanted = {name: start.machines[name].location for name in wanted if name in start.machines}
    takers = Counter(wanted.values())
    drawable = {location for location in shop.floor.open_locations if takers[location] == 1}
    return {name: number_of(at) for name, at in wanted.items() if at in drawable}


def _notes_on_start(start: Design, drawn: dict[str, int]) -> tuple[str, ...]:
    """Note what the workbook loses of today's layout."""
    notes = []
    if lost := [name for name, placement in start.machines.items() if drawn.get(name) != placement.location]:
        notes.append(
            f"The floor does not show {listed(lost)}, because the location is blocked, taken by another machine or "
            "not on the floor."
        )
    if start.parts:
        notes.append("The workbook keeps today's locations and cells, but not today's families and routes.")
    return tuple(notes)


def _write_floor(writer: Writer, shop: Shop, drawn: dict[str, int]) -> None:
    """Draw the floor with the machines that have a location."""
    standing = {location: (name, _MACHINE_COLOUR) for name, location in drawn.items()}
    fixed = [number_of(machine.fixed_location) for machine in shop.machines if machine.fixed_location]
    names = [name for machine in shop.machines for name in machine.copy_names()]
    writer.floor(shop.floor, standing, fixed, names)


def _write_machines(writer: Writer, records: list[Record]) -> None:
    """Write the rows of the machines. Some columns are there only if a machine needs them."""
    rare = ("Fixed location", *RARE_TITLES)
    header = [title for title in records[0] if title not in rare or any(record.get(title) for record in records)]
    rows = [[record.get(title) for title in header] for record in records]
    centred = {column: "centre" for column, title in enumerate(header) if title in ("Cell today", "Count", *_CHOICES)}
    columns = {letters(header.index(title)): words for title, words in _CHOICES.items() if title in header}
    choices = {f"{column}2:{column}{limits.MACHINES + 1}": words for column, words in columns.items()}
    writer.table(MACHINES_SHEET, header, rows, centred, choices)


def _machine_records(shop: Shop, drawn: dict[str, int], start: Design | None) -> Iterator[Record]:
    """Yield a row for each machine, and in a hall for each copy."""
    if shop.floor.hall is None:
        with_sizes = has_sizes(shop)
        for machine in shop.machines:
            record = _machine_record(machine, drawn.get(machine.name), start)
            yield record | size_record(machine) if with_sizes else record
        return
    footprints = hall_geometry_of(shop).footprints
    for machine in shop.machines:
        # What a hall needs comes first, since that is what there is to fill in.
        own = dict.fromkeys(("Machine", "Width", "Depth", "X", "Y", "Facing")) | _machine_record(machine, None, None)
        yield from records_in_hall(machine, own | size_record(machine), footprints[machine.name], start)


def _machine_record(machine: Machine, drawn_at: int | None, start: Design | None) -> Record:
    """Return the machine's value under each header. Costs that differ by location have a sheet of their own."""
    fixed_at = machine.fixed_location if isinstance(machine.fixed_location, int) else None
    is_fixed_as_drawn = fixed_at is not None and drawn_at == fixed_at
    return {
        "Machine": machine.name,
        "Installation cost": None if isinstance(machine.install_cost, tuple) else machine.install_cost,
        "Fixed": "yes" if is_fixed_as_drawn else None,
        "Cell today": None if start is None or machine.shared else _cell_today(machine, start),
        "Count": machine.count if machine.count > 1 else None,
        "Pool": machine.pool,
        "Capacity": machine.capacity,
        "Shared": "yes" if machine.shared else None,
        "Fixed location": None if is_fixed_as_drawn else fixed_at,
    }


def _cell_today(machine: Machine, start: Design) -> Value:
    """Return the cell of all the machine's copies, or a list of each copy's if they differ."""
    cells = [start.machines[name].cell if name in start.machines else None for name in machine.copy_names()]
    if len(set(cells)) == 1:
        return cells[0]
    return ", ".join("-" if cell is None else str(cell) for cell in cells)


def _write_routings(writer: Writer, shop: Shop) -> None:
    """Write a row for each option, with the steps numbered in tens and a part's demand on its first row."""
    rows: list[list[Value]] = []
    for part in shop.parts:
        demand: float | None = part.demand
        first_row = len(rows)
        for plan in part.plans:
            for step, operation in enumerate(plan.operations, 1):
                for option in operation.options:
                    place: list[Value] = [part.name, demand, plan.name, 10 * step, operation.name]
                    rows.append([*place, option.machine, option.time, option.rate])
                    demand = None
        if part.pieces_per_trip != 1:
            rows[first_row].append(part.pieces_per_trip)
    header = [*OWN_HEADER, OWN_TRIP_TITLE] if _shows_trips(shop) else list(OWN_HEADER)
    writer.table("Routings", header, rows, {2: "centre", 3: "centre"})


def _write_rules(writer: Writer, shop: Shop) -> None:
    """Write a row for each pair of machines that must, or must not, share a cell."""
    rows = [("together", *pair) for pair in shop.cells.together] + [("apart", *pair) for pair in shop.cells.apart]
    writer.table("Rules", ("Rule", "Machine", "Other machine"), rows, choices={"A2:A500": ("together", "apart")})


def _write_settings(writer: Writer, shop: Shop) -> None:
    """Write a row for each setting, with a drop-down list where it has only a few values."""
    settings = [each for each in SETTINGS if shop.floor.hall is None or each.path not in PATHS_OF_A_GRID]
    rows = [(setting.label, _value_of(setting, shop), setting.meaning) for setting in settings]
    choices = {}
    for row_number, setting in enumerate(settings, 2):
        if words := ("yes", "no") if setting.kind is ValueKind.TRUTH else setting.choices:
            choices[f"B{row_number}"] = words
    if list(shop.floor.blocked) != sorted(set(shop.floor.blocked)):
        rows.append((BLOCKED_ORDER.label, " ".join(map(str, shop.floor.blocked)), BLOCKED_ORDER.meaning))
    writer.table("Settings", HEADER, rows, {1: "left"}, choices)


def _value_of(setting: Setting, shop: Shop) -> Value:
    """Return what the setting's cell shows. It is empty for a matrix, which has a sheet of its own."""
    value: Any = attrgetter(".".join(setting.path))(shop)
    if setting.kind is ValueKind.TRUTH:
        return truth_cell(value)
    return None if isinstance(value, tuple) else value


def _write_matrices(writer: Writer, shop: Shop) -> None:
    """Write a sheet for each kind of value that the shop gives by location."""
    locations = range(1, shop.floor.size + 1)
    for title, matrix in (("Distances", shop.floor.distances), ("Handling costs", shop.floor.handling_cost)):
        if isinstance(matrix, tuple):
            rows = [(origin, *row) for origin, row in enumerate(matrix, 1)]
            writer.table(title, ("From \\ to", *locations), rows, {0: "header centre"})
    costs: list[list[Value]] = [
        [each.name, *each.install_cost] for each in shop.machines if isinstance(each.install_cost, tuple)
    ]
    if costs:
        writer.table("Installation costs", ("Machine \\ location", *locations), costs)

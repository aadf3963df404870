"""A shop as a workbook that can be filled in by hand, and that reads back as the same shop."""

from __future__ import annotations

from collections import Counter
from operator import attrgetter
from typing import Any

from ...instances import limits
from ...instances.design import Design
from ...instances.shop import Machine, Shop
from ...instances.text import listed
from ..cells import truth_cell
from ..machine_table import MACHINES_SHEET
from ..source import File
from ..tables.sheet import letters
from ..tables.vocabulary import OWN_HEADER
from .settings import BLOCKED_ORDER, HEADER, SETTINGS, Setting, ValueKind
from .writing import Value, Writer, writing

_MACHINE_COLOUR = "DDEBF7"
_GUIDE = (
    ("Floor", "Type each machine's name where it stands today, or leave the floor empty if there is no layout yet."),
    ("Floor", "Type blocked where no machine may stand, such as at a pillar or a door."),
    ("Floor", "The numbers along the edges give the size. Add or delete numbers to change it."),
    ("Machines", "List every machine once. Fixed: yes keeps a machine where it is drawn on the floor."),
    ("Machines", "Cell today is optional. Without it, today's layout is costed with the best cells that it allows."),
    ("Machines", "Count: how many like machines there are. Draw them as Lathe #1, Lathe #2, with cells such as 1, 2."),
    ("Machines", "Pool: machines with the same pool name can do each other's operations."),
    ("Machines", "Capacity: the time that each copy has in the period, in the unit of the routings' times."),
    ("Machines", "Shared: yes if it serves the whole shop and belongs to no cell, as an oven or a dock does."),
    ("Routings", "One row for each machine that can do an operation. Rows with the same number are alternatives."),
    ("Routings", "Operations are done in the order of their numbers. A second plan is another way to make the part."),
    ("Routings", "Give a part's demand once. An operation costs demand x time x rate, so use one unit of time."),
    ("Rules", "together or apart, and two machines that must, or must not, share a cell."),
    ("Settings", "A move costs demand x distance x handling cost x weight. Use one period for all costs and demands."),
    ("Then", "Save, and run: cellwright solve WORKBOOK.xlsx --report report.html"),
)


def write_shop(shop: Shop, path: File, start: Design | None) -> tuple[str, ...]:
    """Write the workbook, and return notes on what it cannot show of `start`."""
    drawn = _drawable_locations(shop, start)
    with writing(path) as writer:
        _write_floor(writer, shop, drawn)
        _write_machines(writer, shop, drawn, start)
        _write_routings(writer, shop)
        _write_rules(writer, shop)
        _write_settings(writer, shop)
        _write_matrices(writer, shop)
        writer.table("Guide", ("Sheet", "How to fill it in"), _GUIDE, {1: "left"})
    return () if start is None else _notes_on_start(start, drawn)


def _drawable_locations(shop: Shop, start: Design | None) -> dict[str, int]:
    """Return today's locations, or else the fixed ones, without those that are blocked or taken twice."""
    wanted = {name: machine.fixed_location for machine in shop.machines for name in machine.copy_names()}
    if start is not None:
        wanted = {name: start.machines[name].location for name in wanted if name in start.machines}
    takers = Counter(wanted.values())
    drawable = {location for location in shop.floor.open_locations if takers[location] == 1}
    return {name: at for name, at in wanted.items() if at is not None and at in drawable}


def _notes_on_start(start: Design, drawn: dict[str, int]) -> tuple[str, ...]:
    """Note what the workbook loses of today's layout."""
    notes = []
    if lost := [name for name, placement in start.machines.items() if drawn.get(name) != placement.location]:
        notes.append(f"The floor does not show {listed(lost)}: the location is blocked, shared or not on the floor.")
    if start.parts:
        notes.append("The workbook keeps today's locations and cells, but not today's families and routes.")
    return tuple(notes)


def _write_floor(writer: Writer, shop: Shop, drawn: dict[str, int]) -> None:
    """Draw the floor with the machines that have a location."""
    standing = {location: (name, _MACHINE_COLOUR) for name, location in drawn.items()}
    fixed = [machine.fixed_location for machine in shop.machines if machine.fixed_location]
    names = [name for machine in shop.machines for name in machine.copy_names()]
    writer.floor(shop.floor, standing, fixed, names)


def _write_machines(writer: Writer, shop: Shop, drawn: dict[str, int], start: Design | None) -> None:
    """Write a row for each machine. The column Fixed location is there only if some machine needs it."""
    records = [_machine_record(machine, drawn.get(machine.name), start) for machine in shop.machines]
    header = list(records[0])
    if not any(record["Fixed location"] for record in records):
        header.remove("Fixed location")
    rows = [[record[title] for title in header] for record in records]
    centred = {header.index(title): "centre" for title in ("Fixed", "Cell today", "Count", "Shared")}
    yes_or_no = [letters(header.index(title)) for title in ("Fixed", "Shared")]
    choices = {f"{column}2:{column}{limits.MACHINES + 1}": ("yes", "no") for column in yes_or_no}
    writer.table(MACHINES_SHEET, header, rows, centred, choices)


def _machine_record(machine: Machine, drawn_at: int | None, start: Design | None) -> dict[str, Value]:
    """Return the machine's value under each header. Costs that differ by location have a sheet of their own."""
    is_fixed_as_drawn = machine.fixed_location is not None and drawn_at == machine.fixed_location
    return {
        "Machine": machine.name,
        "Installation cost": None if isinstance(machine.install_cost, tuple) else machine.install_cost,
        "Fixed": "yes" if is_fixed_as_drawn else None,
        "Cell today": None if start is None or machine.shared else _cell_today(machine, start),
        "Count": machine.count if machine.count > 1 else None,
        "Pool": machine.pool,
        "Capacity": machine.capacity,
        "Shared": "yes" if machine.shared else None,
        "Fixed location": None if is_fixed_as_drawn else machine.fixed_location,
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
        for plan in part.plans:
            for step, operation in enumerate(plan.operations, 1):
                for option in operation.options:
                    place: list[Value] = [part.name, demand, plan.name, 10 * step, operation.name]
                    rows.append([*place, option.machine, option.time, option.rate])
                    demand = None
    writer.table("Routings", tuple(OWN_HEADER), rows, {2: "centre", 3: "centre"})


def _write_rules(writer: Writer, shop: Shop) -> None:
    """Write a row for each pair of machines that must, or must not, share a cell."""
    rows = [("together", *pair) for pair in shop.cells.together] + [("apart", *pair) for pair in shop.cells.apart]
    writer.table("Rules", ("Rule", "Machine", "Other machine"), rows, choices={"A2:A500": ("together", "apart")})


def _write_settings(writer: Writer, shop: Shop) -> None:
    """Write a row for each setting, with a drop-down list where it has only a few values."""
    rows = [(setting.label, _value_of(setting, shop), setting.meaning) for setting in SETTINGS]
    choices = {}
    for row_number, setting in enumerate(SETTINGS, 2):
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

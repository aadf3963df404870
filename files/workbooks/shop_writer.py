"""A shop as a workbook that can be filled in by hand, and that reads back as the same shop."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ...instances.design import Design
from ...instances.shop import Machine, Shop
from ...instances.text import listed
from ..source import File
from ..tables.vocabulary import OWN_HEADER
from .settings import BLOCKED_ORDER, HEADER, SETTINGS, ValueKind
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
    """Returns notes on what the workbook cannot show of `start`."""
    drawn = _drawn(shop, start)
    with writing(path) as writer:
        fixed = [machine.fixed_location for machine in shop.machines if machine.fixed_location]
        standing = {at: (name, _MACHINE_COLOUR) for name, at in drawn.items()}
        writer.floor(shop.floor, standing, fixed, [name for each in shop.machines for name in each.copy_names()])
        _write_machines(writer, shop, drawn, start)
        _write_routings(writer, shop)
        rules = [(kind, *pair) for kind in ("together", "apart") for pair in getattr(shop.cells, kind)]
        writer.table("Rules", ("Rule", "Machine", "Other machine"), rules, choices={"A2:A500": ("together", "apart")})
        _write_settings(writer, shop)
        _write_matrices(writer, shop)
        writer.table("Guide", ("Sheet", "How to fill it in"), _GUIDE, {1: "left"})
    notes = []
    if start is not None and (lost := [name for name, at in start.machines.items() if drawn.get(name) != at.location]):
        notes.append(f"The floor does not show {listed(lost)}: the location is blocked, shared or not on the floor.")
    if start is not None and start.parts:
        notes.append("The workbook keeps today's locations and cells, but not today's families and routes.")
    return tuple(notes)


def _drawn(shop: Shop, start: Design | None) -> dict[str, int]:
    """Today's locations, or else the fixed ones, as far as a drawing can show them."""
    wanted = {name: machine.fixed_location for machine in shop.machines for name in machine.copy_names()}
    if start is not None:
        wanted = {name: start.machines[name].location for name in wanted if name in start.machines}
    free, takers = set(shop.floor.open_locations), Counter(wanted.values())
    return {name: at for name, at in wanted.items() if at is not None and at in free and takers[at] == 1}


def _write_machines(writer: Writer, shop: Shop, drawn: dict[str, int], start: Design | None) -> None:
    rows: list[list[Value]] = []
    for machine in shop.machines:
        at, cost = machine.fixed_location, None if isinstance(machine.install_cost, tuple) else machine.install_cost
        as_drawn = at is not None and drawn.get(machine.name) == at
        row: list[Value] = [machine.name, cost, "yes" if as_drawn else None, _cell_today(machine, start)]
        row += [machine.count if machine.count > 1 else None, machine.pool, machine.capacity]
        rows.append([*row, "yes" if machine.shared else None, None if as_drawn else at])
    header = ["Machine", "Installation cost", "Fixed", "Cell today", "Count", "Pool", "Capacity", "Shared"]
    header += ["Fixed location"] * any(row[-1] for row in rows)
    choices = dict.fromkeys(("C2:C1001", "H2:H1001"), ("yes", "no"))
    writer.table(
        "Machines", header, [row[: len(header)] for row in rows], dict.fromkeys((2, 3, 4, 7), "centre"), choices
    )


def _cell_today(machine: Machine, start: Design | None) -> Value:
    """One cell, or a list of each copy's where they differ."""
    placements = (start.machines.get(name) if start and not machine.shared else None for name in machine.copy_names())
    cells = [placement.cell if placement else None for placement in placements]
    return cells[0] if len(set(cells)) == 1 else ", ".join("-" if cell is None else str(cell) for cell in cells)


def _write_routings(writer: Writer, shop: Shop) -> None:
    rows: list[list[Value]] = []
    for part in shop.parts:
        first = len(rows)
        for plan in part.plans:
            for step, operation in enumerate(plan.operations, 1):
                head: list[Value] = [part.name, None, plan.name, 10 * step, operation.name]
                rows += [[*head, option.machine, option.time, option.rate] for option in operation.options]
        rows[first][1] = part.demand
    writer.table("Routings", tuple(OWN_HEADER), rows, {2: "centre", 3: "centre"})


def _write_settings(writer: Writer, shop: Shop) -> None:
    rows: list[tuple[Value, ...]] = []
    choices: dict[str, tuple[str, ...]] = {}
    for number, setting in enumerate(SETTINGS, 2):
        value: Any = shop
        for key in setting.path:
            value = getattr(value, key)
        if setting.kind is ValueKind.TRUTH:
            value, choices[f"B{number}"] = "yes" if value else "no", ("yes", "no")
        elif setting.choices:
            choices[f"B{number}"] = setting.choices
        rows.append((setting.label, None if isinstance(value, tuple) else value, setting.meaning))
    if list(shop.floor.blocked) != sorted(set(shop.floor.blocked)):
        rows.append((BLOCKED_ORDER.label, " ".join(map(str, shop.floor.blocked)), BLOCKED_ORDER.meaning))
    writer.table("Settings", HEADER, rows, {1: "left"}, choices)


def _write_matrices(writer: Writer, shop: Shop) -> None:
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

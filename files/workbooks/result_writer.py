"""A result as a workbook: a summary, the floor, the machines and the parts, and the record to read it back from."""

from __future__ import annotations

import json

from ...instances.colours import FILL, cell_colour
from ...instances.design import SHARED_CELL, Design
from ...instances.gaps import gap
from ...instances.result import Cost, Result
from ...instances.shop import Shop
from ...instances.text import listed, percent
from ..listing import SHARED
from ..source import File
from .design_reader import RECORD_EDGE, RECORD_SHEET, RECORD_TITLE
from .writing import Value, Writer, writing

_STATUS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible (not proved optimal)",
    "infeasible": "infeasible (proved)",
    "unknown": "unknown (no design found)",
}
# A cell holds 32,767 characters, and an escape takes seven.
_RECORD_PIECE = 4_000


def write_result(result: Result, shop: Shop, path: File) -> None:
    shop = shop.expanded()
    with writing(path) as writer:
        writer.table("Summary", ("Item", "Value"), _summary(result), {1: "left"})
        if result.design is not None:
            _write_costs(writer, result)
            _write_floor(writer, shop, result.design)
            _write_machines(writer, shop, result.design, result.start.design if result.start else None)
            if result.loads:
                _write_loads(writer, result)
            _write_parts(writer, shop, result.design)
        text = json.dumps(result.to_dict())
        pieces = [text[at : at + _RECORD_PIECE] for at in range(0, len(text), _RECORD_PIECE)]
        writer.table(RECORD_SHEET, (RECORD_TITLE,), [(RECORD_EDGE + piece + RECORD_EDGE,) for piece in pieces])
        writer.book[RECORD_SHEET].sheet_state = "hidden"


def _summary(result: Result) -> list[tuple[str, Value]]:
    total, start = result.cost.total if result.cost else None, result.start
    overrides = ", ".join(f"{key} {value}" for key, value in result.overrides.to_dict().items() if key != "relocation")
    rows: list[tuple[str, Value]] = [
        ("Shop", result.shop),
        ("Status", _STATUS[result.status]),
        ("Reason", result.reason),
        ("Total cost", _shown(total)),
        ("Lower bound", _shown(result.bound)),
        ("Gap to the bound", None if total is None or result.bound is None else percent(gap(total, result.bound))),
        ("Saving", _shown(start.saving if start else None)),
        ("Machines to move", listed(start.moved, most=50) or "none" if start else None),
        ("Relocation cost", result.overrides.relocation.cost if result.overrides.relocation else None),
        ("Method", result.method),
        ("Seed", result.seed),
        ("Seconds", _shown(result.seconds)),
        ("Overrides", overrides or None),
        *(("Contradiction", line) for line in result.contradictions),
        *(("Note", line) for line in result.notes),
    ]
    return [row for row in rows if row[1] is not None]


def _shown(value: float | None) -> float | None:
    return None if value is None else round(value, 4)


def _write_costs(writer: Writer, result: Result) -> None:
    costs = {"This design": result.cost, "Today": result.start and result.start.cost}
    given = {title: cost for title, cost in costs.items() if cost is not None}
    keys = [*(key for key in Cost.model_fields if key != "total"), "total"]
    rows = [(key.capitalize(), *(getattr(cost, key) for cost in given.values())) for key in keys]
    writer.table("Costs", ("Cost", *given), rows, {1: "money", 2: "money"})


def _write_floor(writer: Writer, shop: Shop, design: Design) -> None:
    standing = {
        placement.location: (name, cell_colour(placement.cell or 0, FILL)[1:])
        for name, placement in design.machines.items()
    }
    fixed = [machine.fixed_location for machine in shop.machines if machine.fixed_location]
    writer.floor(shop.floor, standing, fixed, design.machines)


def _write_machines(writer: Writer, shop: Shop, design: Design, today: Design | None) -> None:
    def place(location: int) -> str:
        return "row {}, column {}".format(*shop.floor.position(location)) if shop.floor.has_grid else str(location)

    rows = []
    for name, placement in design.machines.items():
        row: list[Value] = [name, SHARED if placement.cell == SHARED_CELL else placement.cell, placement.location]
        row += shop.floor.position(placement.location) if shop.floor.has_grid else ()
        if today is not None and (before := today.machines.get(name)) and before.location != placement.location:
            row.append(place(before.location))
        rows.append(row)
    header = [
        "Machine",
        "Cell",
        "Location",
        *(["Row", "Column"] * shop.floor.has_grid),
        *(["Moves from"] * bool(today)),
    ]
    writer.table("Machines", header, rows, dict.fromkeys(range(1, len(header)), "centre"))


def _write_loads(writer: Writer, result: Result) -> None:
    rows = [
        (name, _shown(each.load), each.capacity, each.load / each.capacity if each.capacity else None, each.saving)
        for name, each in result.loads.items()
    ]
    header = ("Machine", "Load", "Capacity", "Used", "Saving of one more unit of time")
    writer.table("Loads", header, rows, {1: "money", 2: "money", 3: "percent", 4: "money"})


def _write_parts(writer: Writer, shop: Shop, design: Design) -> None:
    """A row for each part, or for each share of a divided one. Its demand is the whole part's."""
    demands = {part.name: part.demand for part in shop.parts}
    is_divided = any(routing.shares for routing in design.parts.values())
    rows = [
        (name, demands.get(name), *[lot.share] * is_divided, lot.family, lot.plan, *lot.route)
        for name, routing in design.parts.items()
        for lot in routing.lots()
    ]
    header = ["Part", "Demand", *["Share"] * is_divided, "Family", "Plan"]
    looks = {2: "percent", 3: "centre", 4: "centre"} if is_divided else {2: "centre", 3: "centre"}
    header += [f"Step {step + 1}" for step in range(max(map(len, rows), default=0) - len(header))]
    writer.table("Parts", header, rows, looks)

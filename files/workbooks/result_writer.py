"""A result as a workbook: a summary, the floor, the machines and the parts, and the record to read it back from."""

from __future__ import annotations

import json

from ...instances.colours import FILL, cell_colour
from ...instances.design import SHARED_CELL, Design
from ...instances.floors import geometry_of
from ...instances.gaps import gap
from ...instances.hall import Hall, length_in
from ...instances.position import number_of
from ...instances.result import Cost, Result
from ...instances.shop import Shop
from ...instances.text import listed, percent
from ..listing import SHARED
from ..source import File
from .design_reader import RECORD_EDGE, RECORD_SHEET, RECORD_TITLE
from .floor_sheet import HALL_SHEET
from .hall_machines import write_placements, write_reaches
from .hall_sheet import write_hall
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
    """Write the workbook. `shop` is the shop as solved."""
    shop = shop.expanded()
    with writing(path) as writer:
        writer.table("Summary", ("Item", "Value"), _summary(result, shop), {1: "left"})
        if result.design is not None:
            _write_costs(writer, result)
            _write_layout(writer, shop, result.design, result.start.design if result.start else None)
            if result.loads:
                _write_loads(writer, result)
            _write_parts(writer, shop, result.design)
        if shop.floor.hall is not None:
            write_reaches(writer, shop)
        _write_record(writer, result)


def _write_record(writer: Writer, result: Result) -> None:
    """Write the whole result as pieces of JSON on a hidden sheet."""
    text = json.dumps(result.to_dict())
    pieces = [text[at : at + _RECORD_PIECE] for at in range(0, len(text), _RECORD_PIECE)]
    writer.table(RECORD_SHEET, (RECORD_TITLE,), [(RECORD_EDGE + piece + RECORD_EDGE,) for piece in pieces])
    writer.book[RECORD_SHEET].sheet_state = "hidden"


def _summary(result: Result, shop: Shop) -> list[tuple[str, Value]]:
    """List the result's facts, without those that it lacks."""
    shown = result.overrides.to_dict()
    if isinstance(hall := result.overrides.hall, Hall):
        shown["hall"] = f"{hall.width:.10g} x {length_in(hall, hall.depth)}"
    overrides = [f"{key} {value}" for key, value in shown.items() if key != "relocation"]
    rows: list[tuple[str, Value]] = [
        ("Shop", result.shop),
        ("Status", _STATUS[result.status]),
        ("Proofs and bounds cover", _scope_of_claims(result, shop)),
        ("Reason", result.reason),
        *_cost_facts(result),
        *_start_facts(result),
        ("Method", result.method),
        ("Seed", result.seed),
        ("Seconds", _rounded(result.seconds)),
        ("Overrides", ", ".join(overrides) or None),
        *(("Contradiction", line) for line in result.contradictions),
        *(("Note", line) for line in result.notes),
    ]
    return [(item, value) for item, value in rows if value is not None]


def _scope_of_claims(result: Result, shop: Shop) -> str | None:
    """Name the designs that the result's proof or bound speaks of, if it has one and those are not all."""
    scope = geometry_of(shop).scope_of_claims()
    has_claim = result.status == "infeasible" or result.bound is not None
    return f"designs{scope}" if scope and has_claim else None


def _cost_facts(result: Result) -> list[tuple[str, Value]]:
    """List the total cost, the lower bound and the gap between them."""
    total = result.cost.total if result.cost else None
    facts: list[tuple[str, Value]] = [("Total cost", _rounded(total)), ("Lower bound", _rounded(result.bound))]
    if total is not None and result.bound is not None:
        facts.append(("Gap to the bound", percent(gap(total, result.bound))))
    return facts


def _start_facts(result: Result) -> list[tuple[str, Value]]:
    """List how the design compares with today's layout, if there was one."""
    facts: list[tuple[str, Value]] = []
    if result.start is not None:
        facts.append(("Saving", _rounded(result.start.saving)))
        facts.append(("Machines to move", listed(result.start.moved, most=50) or "none"))
    if result.overrides.relocation is not None:
        facts.append(("Relocation cost", result.overrides.relocation.cost))
    return facts


def _rounded(value: float | None) -> float | None:
    """Round a value to the four decimals that are shown."""
    return None if value is None else round(value, 4)


def _write_costs(writer: Writer, result: Result) -> None:
    """Write the components of the cost, beside today's if there is a start."""
    costs = {"This design": result.cost, "Today": result.start and result.start.cost}
    given = {title: cost for title, cost in costs.items() if cost is not None}
    keys = [*(key for key in Cost.model_fields if key != "total"), "total"]
    rows = [(key.capitalize(), *(getattr(cost, key) for cost in given.values())) for key in keys]
    writer.table("Costs", ("Cost", *given), rows, {1: "money", 2: "money"})


def _write_layout(writer: Writer, shop: Shop, design: Design, today: Design | None) -> None:
    """Write the floor or the hall, and the list of where each machine stands."""
    if shop.floor.hall is None:
        _write_floor(writer, shop, design)
        _write_machines(writer, shop, design, today)
    else:
        write_placements(writer, shop, design, today)
        write_hall(writer, HALL_SHEET, shop.floor.hall)


def _write_floor(writer: Writer, shop: Shop, design: Design) -> None:
    """Draw the floor, with each machine in the colour of its cell."""
    standing = {
        number_of(placement.location): (name, cell_colour(placement.cell or 0, FILL)[1:])
        for name, placement in design.machines.items()
    }
    fixed = [number_of(machine.fixed_location) for machine in shop.machines if machine.fixed_location]
    writer.floor(shop.floor, standing, fixed, design.machines)


def _write_machines(writer: Writer, shop: Shop, design: Design, today: Design | None) -> None:
    """Write each machine's cell and location, and where it stands today if it has to move."""
    header = ["Machine", "Cell", "Location"]
    if shop.floor.has_grid:
        header += ["Row", "Column"]
    if today is not None:
        header.append("Moves from")
    geometry = geometry_of(shop)
    rows = []
    for name, placement in design.machines.items():
        row: list[Value] = [name, SHARED if placement.cell == SHARED_CELL else placement.cell, placement.location]
        if shop.floor.has_grid:
            row += shop.floor.position(number_of(placement.location))
        before = None if today is None else today.machines.get(name)
        if before is not None and before.location != placement.location:
            row.append(geometry.describe_location(before.location))
        rows.append(row)
    writer.table("Machines", header, rows, dict.fromkeys(range(1, len(header)), "centre"))


def _write_loads(writer: Writer, result: Result) -> None:
    """Write each machine's load against its capacity."""
    rows = [
        (name, _rounded(each.load), each.capacity, each.load / each.capacity if each.capacity else None, each.saving)
        for name, each in result.loads.items()
    ]
    header = ("Machine", "Load", "Capacity", "Used", "Saving of one more unit of time")
    writer.table("Loads", header, rows, {1: "money", 2: "money", 3: "percent", 4: "money"})


def _write_parts(writer: Writer, shop: Shop, design: Design) -> None:
    """Write a row for each part, or for each share of a divided one. Its demand is the whole part's."""
    demands = {part.name: part.demand for part in shop.parts}
    has_shares = any(routing.shares for routing in design.parts.values())
    rows = []
    longest_route = 0
    for name, routing in design.parts.items():
        for share in routing.lots():
            row: list[Value] = [name, demands.get(name)]
            if has_shares:
                row.append(share.share)
            rows.append([*row, share.family, share.plan, *share.route])
            longest_route = max(longest_route, len(share.route))
    header = ["Part", "Demand", "Share", "Family", "Plan"] if has_shares else ["Part", "Demand", "Family", "Plan"]
    looks = {2: "percent", 3: "centre", 4: "centre"} if has_shares else {2: "centre", 3: "centre"}
    header += [f"Step {step}" for step in range(1, longest_route + 1)]
    writer.table("Parts", header, rows, looks)

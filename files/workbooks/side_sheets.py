"""The sheets that say more about machines and parts: Machines, Rules, Demand and the matrices by location."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from ...instances import limits
from ..tables.machine_names import MachineNames
from ..tables.sheet import Row, Sheet
from .listing import TRUTHS, CellReader, Listing, find_listing, one_of, truth

_MACHINE = "(?:machine|workcent(?:er|re)|resource)s?(?:no|number|id|code|name)?"
MACHINE_HEADERS = {
    "machine": f"{_MACHINE}|name",
    "install cost": "install(?:ation)?costs?",
    "fixed": "fixed",
    "fixed location": "fixed(?:location|at)",
    "cell": "cell|celltoday|(?:todays|current)cell",
    "rate": "(?:hourly)?rate|costperhour",
    "count": "count|copies",
    "pool": "pool",
    "capacity": "capacity(?:hours|hrs|minutes|time)?",
    "shared": "shared",
}
RULE_HEADERS = {
    "rule": "rules?|kind|type",
    "machine": "machine[1a]?|first",
    "other machine": "(?:other)?machine[2b]?|second",
}
DEMAND_HEADERS = {
    "part": "(?:part|item|product)(?:no|number|id|code)?",
    "demand": "(?:annual)?(?:demand|qty|quantity|volume)",
}


@dataclass(frozen=True)
class MachineRow:
    """A row of the Machines sheet. A machine that is `fixed` with no `fixed_location` stays where it is drawn."""

    row: Row
    name: str
    # Its other keys in a shop's JSON form.
    keys: dict[str, Any]
    fixed: bool
    # Today's cell, of all its copies or of each.
    cells: list[int | None]
    rate: float | None

    def cell(self, copy: int) -> int | None:
        return self.cells[0] if len(self.cells) == 1 else self.cells[copy] if copy < len(self.cells) else None


def read_machines(listing: Listing, reader: CellReader) -> list[MachineRow]:
    if complaint := limits.excess(len(listing.rows), limits.MACHINES, "machines"):
        listing.messages.sheet_problem(listing.sheet, complaint)
        raise listing.messages.error()
    cost, rate, capacity = (reader.numbers(listing.cells(key)) for key in ("install cost", "rate", "capacity"))
    machines: dict[str, MachineRow] = {}
    for row in listing.rows:
        name = listing.get(row, "machine", reader.name, required=True)
        if name in machines:
            listing.problem(
                row, "machine", f"duplicate machine '{name}'; it is also in row {machines[name].row.number}"
            )
        elif name is not None:
            place = row.at(listing.columns.get("fixed location"))
            in_words = place.isalpha() and place.casefold() in TRUTHS
            keys = {
                "install_cost": listing.get(row, "install cost", cost),
                "fixed_location": None if in_words else listing.get(row, "fixed location", reader.whole),
                "count": listing.get(row, "count", reader.whole),
                "pool": listing.get(row, "pool", reader.name),
                "capacity": listing.get(row, "capacity", capacity),
                "shared": listing.get(row, "shared", truth),
            }
            fixed = bool(listing.get(row, "fixed", truth)) or (in_words and truth(place))
            cells = listing.get(row, "cell", lambda text: [reader.cell(each) for each in re.split(" *[,;] *", text)])
            given = {key: value for key, value in keys.items() if value is not None}
            machines[name] = MachineRow(row, name, given, fixed, cells or [], listing.get(row, "rate", rate))
    listing.announce()
    return list(machines.values())


def read_rules(listing: Listing, machines: MachineNames) -> dict[str, list[tuple[str, str]]]:
    rules: dict[str, list[tuple[str, str]]] = {}
    for row in listing.rows:
        kind = listing.get(row, "rule", one_of("together", "apart"), required=True)
        first, second = (listing.get(row, key, machines.resolve, required=True) for key in ("machine", "other machine"))
        if first is not None and first == second:
            listing.problem(row, "other machine", f"pairs '{first}' with itself")
        elif kind and first and second:
            rules.setdefault(kind, []).append((first, second))
    listing.announce()
    return rules


def read_demands(sheet: Sheet | None, reader: CellReader) -> dict[str, float]:
    """The demands on a sheet of their own, or none if the sheet has no such table."""
    listing = find_listing(sheet, DEMAND_HEADERS, 2, reader.messages) if sheet else None
    if listing is None:
        return {}
    number = reader.numbers(listing.cells("demand"))
    demands: dict[str, float] = {}
    for row in listing.rows:
        part, demand = listing.get(row, "part", reader.name, required=True), listing.get(row, "demand", number)
        if part is not None and demand is not None and demands.setdefault(part, demand) != demand:
            listing.problem(
                row, "demand", f"part '{part}' has two demands: {demand:g} here and {demands[part]:g} above"
            )
    listing.announce()
    return demands


def read_matrix(sheet: Sheet, size: int | None, reader: CellReader) -> list[tuple[Row, list[float]]]:
    """The rows below a header that numbers the locations. Each row starts with its label."""
    header, *rows = sheet.rows
    width = len(header.cells) - 1
    if header.cells[1:] != [str(location) for location in range(1, (size or width) + 1)] or width > limits.LOCATIONS:
        count = size or f"at most {limits.LOCATIONS:,}"
        reader.messages.problem(
            sheet, header.number, 1, f"must number the floor's locations from here on, 1 to {count}"
        )
        raise reader.messages.error()
    number = reader.numbers(cell for row in rows for cell in row.cells[1:])
    matrix = []
    for row in rows:
        if len(row.cells) > width + 1:
            reader.messages.problem(sheet, row.number, len(row.cells) - 1, "lies beyond the last location")
        values = []
        for column in range(1, width + 1):
            try:
                values.append(number(row.at(column)))
            except ValueError as cause:
                reader.messages.problem(sheet, row.number, column, str(cause) if row.at(column) else "is empty")
        matrix.append((row, values))
    return matrix


def read_square(sheet: Sheet, size: int | None, reader: CellReader) -> list[Any]:
    """A matrix from each location to each."""
    matrix = read_matrix(sheet, size, reader)
    locations = sheet.rows[0].cells[1:]
    if [row.at(0) for row, _ in matrix] != locations:
        reader.messages.problem(sheet, sheet.rows[0].number + 1, 0, f"must number the rows 1 to {len(locations)}")
    return [values for _, values in matrix]

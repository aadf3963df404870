"""The sheets that say more about machines and parts: Rules, Demand and the matrices by location."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ...instances import limits
from ...instances.text import listed
from ..listing import CellReader, Heading, Listing, find_listing, one_of
from ..tables.machine_names import MachineNames
from ..tables.sheet import Messages, Row, Sheet
from ..tables.trips import PiecesPerTrip
from ..tables.vocabulary import QUANTITY, Role, squeezed

_RULE = Heading("rule", "rules?|kind|type")
_FIRST = Heading("machine", "machine[1a]?|first", Role.MACHINE, qualifier="^first|[1a]$")
_SECOND = Heading("other machine", "(?:other)?machine[2b]?|second", Role.MACHINE, qualifier="^other|^second|[2b]$")
RULE_HEADINGS = (_RULE, _FIRST, _SECOND)

PART = Heading("part", "part", Role.PART)
_DEMAND = Heading("demand", "demand", Role.DEMAND, worst_rank=QUANTITY)
_TRIP = Heading("pieces per trip", "piecespertrip", Role.TRIP)

# A sheet with this name lists each part once, while the others list orders.
_PARTS_SHEET = "Parts"
DEMAND_SHEETS = ("Demand", "Demands", _PARTS_SHEET)


class Demands(NamedTuple):
    """What a sheet of demands says of each part."""

    amounts: dict[str, float]
    pieces_per_trip: dict[str, float]


def read_rules(listing: Listing, machines: MachineNames) -> dict[str, list[tuple[str, str]]]:
    """Return the pairs of machines under the keys `together` and `apart`."""
    rules: dict[str, list[tuple[str, str]]] = {}
    for row in listing.rows:
        kind = listing.get(row, _RULE, one_of("together", "apart"), required=True)
        first = listing.get(row, _FIRST, machines.resolve, required=True)
        second = listing.get(row, _SECOND, machines.resolve, required=True)
        if first is not None and first == second:
            listing.problem(row, _SECOND, f"pairs '{first}' with itself; name another machine")
        elif kind and first and second:
            rules.setdefault(kind, []).append((first, second))
    listing.announce()
    return rules


def read_demands(sheet: Sheet, reader: CellReader) -> Demands:
    """Return each part's demand and its pieces per trip, or nothing if the sheet has no such table."""
    listing = find_listing(sheet, reader.messages, [PART, _DEMAND], [_TRIP])
    if listing is None:
        return Demands({}, {})
    number = reader.numbers(listing.cells(_DEMAND))
    trips = PiecesPerTrip(
        sheet, listing.header, listing.rows, listing.columns.get(_TRIP), reader.decimal, reader.messages
    )
    entries = []
    for row in listing.rows:
        part = listing.get(row, PART, reader.name, required=True)
        demand = listing.get(row, _DEMAND, number)
        if part is not None:
            trips.add(part, row)
        if part is not None and demand is not None:
            entries.append((row, part, demand))
    listing.announce()
    if squeezed(sheet.name or "") == squeezed(_PARTS_SHEET):
        return Demands(_one_demand_each(listing, entries), trips.by_part)
    return Demands(_added_up(listing, entries), trips.by_part)


def _added_up(listing: Listing, entries: list[tuple[Row, str, float]]) -> dict[str, float]:
    """Add up the rows of each part, and note the parts that have several."""
    demands: dict[str, float] = {}
    for _, part, demand in entries:
        demands[part] = demands.get(part, 0.0) + demand
    row_counts = Counter(part for _, part, _ in entries)
    if repeated := [part for part, count in row_counts.items() if count > 1]:
        listing.messages.notes.append(f"Added up the rows for {listed(repeated)} on sheet '{listing.sheet.name}'.")
    return demands


def _one_demand_each(listing: Listing, entries: list[tuple[Row, str, float]]) -> dict[str, float]:
    """Take each part's demand once, and report a part that has two different ones."""
    demands: dict[str, float] = {}
    for row, part, demand in entries:
        if demands.setdefault(part, demand) != demand:
            cause = f"part '{part}' has two demands: {demand:g} here and {demands[part]:g} above"
            listing.problem(row, _DEMAND, f"{cause}; keep one, or name the sheet 'Demand' to add them up")
    return demands


def read_matrix(sheet: Sheet, size: int | None, reader: CellReader) -> list[tuple[Row, list[float]]]:
    """Read the rows below a header that numbers the locations. Each row starts with its label."""
    header, *rows = sheet.rows
    _require_numbered_locations(sheet, size, reader.messages)
    width = len(header.cells) - 1
    number = reader.numbers(cell for row in rows for cell in row.cells[1:])
    return [(row, _read_entries(sheet, row, width, number, reader.messages)) for row in rows]


def read_square(sheet: Sheet, size: int | None, reader: CellReader) -> list[list[float]]:
    """Read a matrix from each location to each."""
    matrix = read_matrix(sheet, size, reader)
    locations = sheet.rows[0].cells[1:]
    if [row.at(0) for row, _ in matrix] != locations:
        reader.messages.problem(sheet, sheet.rows[0].number + 1, 0, f"must number the rows 1 to {len(locations)}")
    return [values for _, values in matrix]


def _require_numbered_locations(sheet: Sheet, size: int | None, messages: Messages) -> None:
    """Refuse a header that does not count from 1, and up to the floor's `size` if that is known."""
    header = sheet.rows[0]
    width = len(header.cells) - 1
    expected = [str(location) for location in range(1, (size or width) + 1)]
    if header.cells[1:] != expected or width > limits.LOCATIONS:
        last = size or f"at most {limits.LOCATIONS:,}"
        messages.problem(sheet, header.number, 1, f"must number the floor's locations from here on, 1 to {last}")
        raise messages.error()


def _read_entries(
    sheet: Sheet, row: Row, width: int, number: Callable[[str], float], messages: Messages
) -> list[float]:
    """Read the row's number for each location, and report those that are faulty."""
    if len(row.cells) > width + 1:
        messages.problem(sheet, row.number, len(row.cells) - 1, "lies beyond the last location; clear this cell")
    values = []
    for column in range(1, width + 1):
        try:
            values.append(number(row.at(column)))
        except ValueError as cause:
            messages.problem(sheet, row.number, column, str(cause) if row.at(column) else "is empty; type a number")
    return values

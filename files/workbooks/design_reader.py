"""A workbook as a design: a result, with any changes made to it since, or the floor drawn in a shop's workbook."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

from ...instances.design import SHARED_CELL, Design, Routing, Share
from ...instances.errors import InputError
from ...instances.records import FrozenDict
from ...instances.result import Result
from ...instances.shop import Shop
from ..jsontext import parse_json
from ..names import folded
from ..source import Source
from ..tables.sheet import Messages, Sheet
from ..tables.vocabulary import meaning
from .book import Book
from .floor_sheet import Copies, Drawing, read_drawing
from .listing import CellReader, Listing, find_listing
from .side_sheets import MACHINE_HEADERS, MachineRow, read_machines

FLOOR_SHEETS = ("Floor", "Floor plan", "Layout")
RECORD_SHEET = "Record"
RECORD_TITLE = "The whole result as JSON, for Cellwright to read back. Do not edit."
# Each piece of the record stands between two of these, so that no spreadsheet trims or interprets it.
RECORD_EDGE = "|"


def is_result(book: Book) -> bool:
    sheet = book.find(RECORD_SHEET)
    return sheet is not None and bool(sheet.rows) and sheet.rows[0].at(0) == RECORD_TITLE


def read_result(source: Source) -> Result | None:
    """None if the workbook is not a result."""
    book = Book(source)
    return _result(book, Messages(book.label)) if is_result(book) else None


def read_design(source: Source, shop: Shop, notes: list[str]) -> Design | Result:
    book = Book(source)
    messages = Messages(book.label, notes)
    if is_result(book):
        return _result(book, messages)
    sheet = book.find(*FLOOR_SHEETS)
    if sheet is None or not sheet.rows:
        raise InputError("is not a result, and has no sheet 'Floor' with machines drawn on it", book.label)
    listed = book.find("Machines")
    listing = find_listing(listed, MACHINE_HEADERS, 1, messages) if listed else None
    rows = read_machines(listing, CellReader(messages)) if listing else []
    counts = {machine.name: machine.count for machine in shop.machines}
    own = {each.name: each.keys.get("count", 1) for each in rows}
    drawable = Copies({name: max(count, own.get(name, 1)) for name, count in counts.items()})
    grid = (shop.floor.rows, shop.floor.columns) if shop.floor.rows and shop.floor.columns else None
    locations = _on_grid(read_drawing(sheet, drawable, messages, grid), grid, sheet, messages)
    messages.raise_problems()
    if not locations:
        raise InputError(f"sheet '{sheet.name}': no machine is drawn on it", book.label)
    notes += drawable.notes()
    shared = [machine.name for machine in shop.machines if machine.shared]
    return Design.from_dict({"machines": place_copies(locations, drawable, Copies(counts), rows, shared)})


def place_copies(
    locations: dict[str, int], drawn: Copies, final: Copies, rows: list[MachineRow], shared: Collection[str] = ()
) -> dict[str, Any]:
    """The placements in their JSON form, by the `final` names. A copy that is drawn but is no more is left out."""
    row_of = {folded(each.name): each for each in rows} | {each.name: each for each in rows}
    has_cells = any(each.cells for each in rows)
    placements = {}
    for kind, copies in final.of.items():
        row = row_of.get(kind) or row_of.get(folded(kind))
        is_shared = kind in shared or (row is not None and row.keys.get("shared"))
        for index, (name, as_drawn) in enumerate(zip(copies, drawn.of[kind], strict=False)):
            if as_drawn in locations:
                cell = SHARED_CELL if is_shared and has_cells else row.cell(index) if row else None
                placements[name] = {"location": locations[as_drawn], "cell": cell}
    return placements


def _on_grid(drawing: Drawing, grid: tuple[int, int] | None, sheet: Sheet, messages: Messages) -> dict[str, int]:
    """The locations on the shop's grid that have the rows and columns of the drawing."""
    if grid is None or drawing.grid is None or drawing.grid == grid:
        return drawing.locations
    places = {name: divmod(at - 1, drawing.grid[1]) for name, at in drawing.locations.items()}
    for name, (row, column) in places.items():
        if row >= grid[0] or column >= grid[1]:
            messages.sheet_problem(sheet, f"'{name}' is drawn outside the shop's {grid[0]} x {grid[1]} locations")
    return {name: row * grid[1] + column + 1 for name, (row, column) in places.items()}


def _result(book: Book, messages: Messages) -> Result:
    label = f"{book.label}, sheet '{RECORD_SHEET}'"
    record = book.find(RECORD_SHEET)
    text = "".join(row.at(0)[1:-1] for row in (record.rows[1:] if record else ()))
    result = Result.from_dict(parse_json(text, label), label)
    if result.design is None:
        return result
    reader, names = CellReader(messages), Copies(dict.fromkeys(result.design.machines, 1))
    shown = {
        "machines": _placements(book, result.design, names, reader),
        "parts": _routings(book, result.design, names, reader),
    }
    messages.raise_problems()
    design = Design.from_dict(shown, book.label)
    if design == result.design:
        return result
    messages.notes.append("The design has been edited since it was saved, so its recorded cost and status are dropped.")
    dropped: dict[str, Any] = {"status": "feasible", "cost": None, "start": None, "trace": (), "loads": FrozenDict()}
    return result.model_copy(update={"design": design, **dropped})


def _required(book: Book, name: str, headers: dict[str, str], messages: Messages) -> Listing:
    sheet = book.find(name)
    if sheet is None or (listing := find_listing(sheet, headers, len(headers), messages)) is None:
        raise InputError(f"the result needs its sheet '{name}', with the headers as they were written", book.label)
    return listing


def _placements(book: Book, saved: Design, names: Copies, reader: CellReader) -> dict[str, Any]:
    """A machine can be moved on the floor or in the list. Whichever differs from the record counts."""
    listing = _required(book, "Machines", {key: key for key in ("machine", "cell", "location")}, reader.messages)
    floor = book.find(*FLOOR_SHEETS)
    drawn = read_drawing(floor, names, reader.messages).locations if floor and floor.rows else {}
    placements = {}
    for row in listing.rows:
        name = listing.get(row, "machine", names.resolve, required=True)
        location = listing.get(row, "location", reader.whole, required=True)
        if name is None or location is None:
            continue
        moved = {location, drawn.get(name, location)} - {saved.machines[name].location}
        if name in placements:
            listing.problem(row, "machine", f"duplicate machine '{name}'")
        elif len(moved) > 1:
            listing.problem(row, "location", f"'{name}' is at {location} here, but at {drawn[name]} on the floor")
        placements[name] = {"location": min(moved, default=location), "cell": listing.get(row, "cell", reader.cell)}
    return placements


def _routings(book: Book, saved: Design, names: Copies, reader: CellReader) -> dict[str, Routing]:
    """A divided part has a row for each share."""
    listing = _required(book, "Parts", {key: key for key in ("part", "family", "plan")}, reader.messages)
    steps = {f"step {at}": at for at in listing.header.filled() if meaning(listing.header.at(at)).step}
    listing.columns.update(steps)
    if "Share" in listing.header.cells:
        listing.columns["share"] = listing.header.cells.index("Share")
    fraction = reader.numbers(listing.cells("share"))
    lots: dict[Any, list[dict[str, Any]]] = {}
    for row in listing.rows:
        part, share = listing.get(row, "part", reader.name, required=True), listing.get(row, "share", fraction)
        if part in lots and share is None:
            listing.problem(row, "part", f"duplicate part '{part}'")
            continue
        lot = {
            "share": 1.0 if share is None else share,
            "family": listing.get(row, "family", reader.whole, required=True),
            "plan": listing.get(row, "plan", reader.name, required=True),
            "route": [listing.get(row, step, names.resolve) for step, at in steps.items() if row.at(at)],
        }
        lots.setdefault(part, []).extend([lot] * (share != 0))
    for part, own in lots.items():
        if not math.isclose(total := sum(lot["share"] for lot in own), 1, abs_tol=1e-9):
            reader.messages.sheet_problem(listing.sheet, f"the shares of '{part}' add up to {total:.10g}, not to 1")
    reader.messages.raise_problems()
    return {part: _routing([Share.from_dict(lot) for lot in own], saved.parts.get(part)) for part, own in lots.items()}


def _routing(shares: list[Share], saved: Routing | None) -> Routing:
    """The saved routing if the shares are its own, but for the last digits, which a spreadsheet program rounds."""

    def is_same(one: Share, other: Share) -> bool:
        return abs(one.share - other.share) < 1e-13 and one.model_copy(update={"share": other.share}) == other

    is_saved = saved is not None and len(shares) == len(saved.lots()) and all(map(is_same, shares, saved.lots()))
    return saved if saved is not None and is_saved else Routing.of(shares)

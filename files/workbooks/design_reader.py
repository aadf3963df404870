"""A workbook as a design: a result, with any changes made to it since, or the floor drawn in a shop's workbook."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...instances.design import Design, Routing, Share
from ...instances.errors import InputError
from ...instances.hall import Hall
from ...instances.records import FrozenDict
from ...instances.result import Result
from ...instances.shop import Shop
from ...instances.text import listed
from ..jsontext import parse_json
from ..listing import CellReader, Heading, Listing, find_listing
from ..machine_measures import POSITION
from ..machine_table import MACHINE, MACHINES_SHEET, MachineRow, find_machines, read_machines
from ..source import Source
from ..tables.sheet import Messages, Row, Sheet
from ..tables.vocabulary import meaning
from .book import Book
from .floor_sheet import FLOOR_SHEETS, HALL_SHEET, Copies, Drawing, place_copies, read_drawing
from .settings import find_settings, read_settings
from .side_sheets import PART

RECORD_SHEET = "Record"
RECORD_TITLE = "The whole result as JSON, for Cellwright to read back. Do not edit."
# Each piece of the record stands between two of these, so that no spreadsheet trims or interprets it.
RECORD_EDGE = "|"

_CELL = Heading("cell", "cell")
_LOCATION = Heading("location", "location")
_FAMILY = Heading("family", "family")
_PLAN = Heading("plan", "plan")
_SHARE = Heading("share", "share")
# A spreadsheet program keeps 15 digits, so a share that differs by less than this has not been edited.
_ROUNDING_OF_A_SHARE = 1e-13


def is_result(book: Book) -> bool:
    sheet = book.find(RECORD_SHEET)
    return sheet is not None and bool(sheet.rows) and sheet.rows[0].at(0) == RECORD_TITLE


def read_result(source: Source) -> Result | None:
    """Return the result in a workbook, or None if it holds none."""
    book = Book(source)
    return _edited_result(book, Messages(book.label)) if is_result(book) else None


def read_design(source: Source, shop: Shop, notes: list[str]) -> Design | Result:
    """Return the result in a workbook, or else the layout that its floor or its list of machines shows."""
    book = Book(source)
    messages = Messages(book.label, notes)
    if is_result(book):
        return _edited_result(book, messages)
    if shop.floor.hall is not None:
        from ..table_design import design_in_table

        own_hall = _hall_of(book, messages)
        literal = own_hall is not None and _has_our_layout(book)
        return design_in_table(source, shop, own_hall or shop.floor.hall, notes, literal)
    sheet = book.find(*FLOOR_SHEETS)
    if sheet is None or not sheet.rows:
        raise InputError("is not a result, and has no sheet 'Floor'; add one with the machines drawn on it", book.label)
    return _drawn_design(sheet, _machine_rows(book, messages), shop, messages)


def _hall_of(book: Book, messages: Messages) -> Hall | None:
    """Read the workbook's own hall, in whose unit its lengths are, if it has one."""
    from .hall_sheet import read_hall, shows_a_hall

    sheet = book.find(HALL_SHEET)
    return read_hall(sheet, CellReader(messages)) if sheet and shows_a_hall(sheet) else None


def _has_our_layout(book: Book) -> bool:
    """Tell whether the workbook's settings give a format, which shows that Cellwright laid it out."""
    reader = CellReader(Messages(book.label))
    sheet = book.find("Settings")
    listing = find_settings(sheet, reader) if sheet else None
    return listing is not None and "format" in read_settings(listing, reader)


def _machine_rows(book: Book, messages: Messages) -> dict[str, MachineRow]:
    """Read the sheet Machines, if there is one, for today's cells and counts."""
    sheet = book.find(MACHINES_SHEET)
    listing = find_machines(sheet, messages) if sheet else None
    return read_machines(listing, CellReader(messages)).rows if listing else {}


def _drawn_design(sheet: Sheet, rows: dict[str, MachineRow], shop: Shop, messages: Messages) -> Design:
    """Return the layout on the sheet as a design for this shop, which may have another grid and other counts."""
    counts = {machine.name: machine.count for machine in shop.machines}
    drawable = Copies({name: max(count, rows[name].count) if name in rows else count for name, count in counts.items()})
    grid = (shop.floor.rows, shop.floor.columns) if shop.floor.rows and shop.floor.columns else None
    locations = _on_grid(read_drawing(sheet, drawable, messages, grid), grid, sheet, messages)
    messages.raise_problems()
    if not locations:
        cause = f"sheet '{sheet.name}': no machine is drawn on it; type each machine's name where it stands"
        raise InputError(cause, messages.label)
    messages.notes += drawable.notes()
    shared = [machine.name for machine in shop.machines if machine.shared]
    return Design.from_dict({"machines": place_copies(locations, drawable, Copies(counts), rows, shared)})


def _on_grid(drawing: Drawing, grid: tuple[int, int] | None, sheet: Sheet, messages: Messages) -> dict[str, int]:
    """Return the locations on the shop's grid that have the rows and columns of the drawing."""
    if grid is None or drawing.grid is None or drawing.grid == grid:
        return drawing.locations
    rows, columns = grid
    locations = {}
    for name, drawn_at in drawing.locations.items():
        row, column = divmod(drawn_at - 1, drawing.grid[1])
        if row >= rows or column >= columns:
            cause = f"'{name}' is drawn outside the shop's {rows} x {columns} locations; move it, or enlarge the grid"
            messages.sheet_problem(sheet, cause)
        locations[name] = row * columns + column + 1
    return locations


def _edited_result(book: Book, messages: Messages) -> Result:
    """Return the recorded result, with the design that the visible sheets show if that has been edited."""
    result = _recorded_result(book)
    if result.design is None:
        return result
    reader = CellReader(messages)
    names = Copies(dict.fromkeys(result.design.machines, 1))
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


def _recorded_result(book: Book) -> Result:
    """Join the pieces of JSON on the hidden sheet, and read the result in them."""
    label = f"{book.label}, sheet '{RECORD_SHEET}'"
    pieces = book.required(RECORD_SHEET).rows[1:]
    text = "".join(row.at(0)[1:-1] for row in pieces)
    return Result.from_dict(parse_json(text, label), label)


def _result_listing(
    book: Book, name: str, messages: Messages, required: Sequence[Heading], optional: Sequence[Heading] = ()
) -> Listing:
    """Find a listing that every result with a design has."""
    sheet = book.find(name)
    listing = find_listing(sheet, messages, required, optional) if sheet else None
    if listing is None:
        headers = listed(heading.name.capitalize() for heading in required)
        raise InputError(f"the result needs its sheet '{name}', with the headers {headers}; restore it", book.label)
    return listing


def _placements(book: Book, saved: Design, names: Copies, reader: CellReader) -> dict[str, Any]:
    """Read where each machine stands. It can be moved on the floor or in the list: what differs from `saved` counts."""
    if any(placement.location is None for placement in saved.machines.values()):
        from .hall_machines import read_placements

        listing = _result_listing(book, MACHINES_SHEET, reader.messages, [MACHINE, _CELL, *POSITION])
        return read_placements(book, listing, _CELL, saved, replace(reader, hall=_hall_of(book, reader.messages)))
    listing = _result_listing(book, MACHINES_SHEET, reader.messages, [MACHINE, _CELL, _LOCATION])
    floor = book.find(*FLOOR_SHEETS)
    drawn = read_drawing(floor, names, reader.messages).locations if floor and floor.rows else {}
    placements = {}
    for row in listing.rows:
        name = listing.get(row, MACHINE, names.resolve, required=True)
        location = listing.get(row, _LOCATION, reader.whole, required=True)
        if name is None or location is None:
            continue
        moved_to = {location, drawn.get(name, location)} - {saved.machines[name].location}
        if name in placements:
            listing.problem(row, MACHINE, f"duplicate machine '{name}'; keep one row")
        elif len(moved_to) > 1:
            cause = f"'{name}' is at {location} here, but at {drawn[name]} on the floor; move it in one place only"
            listing.problem(row, _LOCATION, cause)
        placements[name] = {"location": min(moved_to, default=location), "cell": listing.get(row, _CELL, reader.cell)}
    return placements


def _routings(book: Book, saved: Design, names: Copies, reader: CellReader) -> dict[str, Routing]:
    """Read each part's routing. A divided part has a row for each share, and its shares must add up to 1."""
    listing = _result_listing(book, "Parts", reader.messages, [PART, _FAMILY, _PLAN], [_SHARE])
    shares = _shares_by_part(listing, names, reader)
    for part, own in shares.items():
        total = sum(share["share"] for share in own)
        if not math.isclose(total, 1, abs_tol=1e-9):
            cause = f"the shares of '{part}' add up to {total:.10g}; make them add up to 1"
            reader.messages.sheet_problem(listing.sheet, cause)
    reader.messages.raise_problems()
    return {part: _routing(list(map(Share.from_dict, own)), saved.parts.get(part)) for part, own in shares.items()}


def _shares_by_part(listing: Listing, names: Copies, reader: CellReader) -> dict[Any, list[dict[str, Any]]]:
    """Return each part's shares in their JSON form, without those of 0."""
    read_fraction = reader.numbers(listing.cells(_SHARE))
    steps = {Heading(f"step {at}", ""): at for at in listing.header.filled() if meaning(listing.header.at(at)).step}
    listing = replace(listing, columns=listing.columns | steps)

    def route_in(row: Row) -> list[str | None]:
        return [listing.get(row, step, names.resolve) for step in steps if listing.text(row, step)]

    shares: dict[Any, list[dict[str, Any]]] = {}
    for row in listing.rows:
        part = listing.get(row, PART, reader.name, required=True)
        fraction = listing.get(row, _SHARE, read_fraction)
        if part in shares and fraction is None:
            listing.problem(row, PART, f"duplicate part '{part}'; keep one row, or give each its Share")
            continue
        share = {
            "share": 1.0 if fraction is None else fraction,
            "family": listing.get(row, _FAMILY, reader.whole, required=True),
            "plan": listing.get(row, _PLAN, reader.name, required=True),
            "route": route_in(row),
        }
        shares.setdefault(part, [])
        if fraction != 0:
            shares[part].append(share)
    return shares


def _routing(shares: list[Share], saved: Routing | None) -> Routing:
    """Return the saved routing if the shares are its own but for rounding, and otherwise a new one of the shares."""

    def is_same(one: Share, other: Share) -> bool:
        is_close = abs(one.share - other.share) < _ROUNDING_OF_A_SHARE
        return is_close and one.model_copy(update={"share": other.share}) == other

    if saved is not None and len(shares) == len(saved.lots()) and all(map(is_same, shares, saved.lots())):
        return saved
    return Routing.of(shares)

"""A workbook as a shop. Only the routings are required; every other sheet adds to them.

A `literal` workbook is in Cellwright's own layout, and is read strictly. A drawing is the sheet Floor, a grid with each
machine's name where it stands. A machine with a count has copies, such as `Lathe #2`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.overrides import Overrides
from ...instances.position import Position
from ...instances.shop import Shop
from ...instances.text import listed
from ..assumptions import assume, awaits_hall
from ..listing import CellReader, Heading, Listing, find_listing
from ..loaded import Loaded
from ..machine_table import (
    COUNT,
    FIXED,
    FIXED_LOCATION,
    MACHINE,
    MACHINES_SHEET,
    ON_A_SHEET,
    MachineRow,
    MachineTable,
    read_machines,
)
from ..names import folded
from ..options import ReadOptions
from ..reading import reading_of
from ..source import Source
from ..spots import Spot
from ..table_shop import Beside, read_table_shop
from ..tables.machine_names import MachineNames
from ..tables.sheet import Messages, Sheet
from .book import Book
from .design_reader import is_result
from .floor_sheet import FLOOR_SHEETS, HALL_SHEET, Copies, Drawing, place_copies, read_drawing
from .routing_sheet import routing_sheet
from .settings import find_settings, read_settings
from .side_sheets import DEMAND_SHEETS, RULE_HEADINGS, Demands, read_demands, read_matrix, read_rules, read_square

# The machines in their JSON form, by name.
_Machines = dict[str, dict[str, Any]]


def read_shop(source: Source, overrides: Overrides, options: ReadOptions) -> Loaded:
    """Return the shop, not yet overridden, with the floor as drawn for its start."""
    book = Book(source)
    if is_result(book):
        raise InputError("is a result, not a shop; give the shop that it was made for", source.label)
    reader = _ShopReader(book, options, overrides.copies or {})
    data, start = reader.read()
    notes = reader.messages.notes
    shop = Shop.from_dict({"name": source.stem} | assume(data, overrides, notes), source.label)
    label = f"sheet '{reader.routings.name}' of {source.label}"
    reading = reading_of(label, reader.messages.reading, data)
    return Loaded(shop, start, tuple(notes), reading, reader.cells.literal, awaits_hall(data, overrides), reader.spots)


class _ShopReader:
    """Reads the sheets one after another, and keeps track of which have been used."""

    def __init__(self, book: Book, options: ReadOptions, copies: Mapping[str, int]) -> None:
        """`copies` are the counts that will replace the workbook's, and may be drawn already."""
        self.book = book
        self.options = options
        self.copies = copies
        self.messages = Messages(book.label)
        self.cells = CellReader(self.messages, options.decimal)
        self.routings = routing_sheet(book, options, self.messages.notes)
        self.used: set[str | None] = {"Guide"}
        self.spots: tuple[Spot, ...] = ()
        self._use(self.routings)

    def read(self) -> tuple[dict[str, Any], Design | None]:
        """Return the shop in its JSON form, and today's layout if one is drawn."""
        shop = self._read_settings()
        self._read_hall(shop)
        declared = self._read_machines()
        demands = self._read_demands()
        beside = Beside(declared, demands.amounts, self.cells.literal, self.cells.hall, demands.pieces_per_trip)
        table = read_table_shop(self.routings, self.options, beside, self.messages)
        self.spots = table.spots
        machines = {machine["name"]: machine for machine in table.machines}
        counts = {name: machine.get("count", 1) for name, machine in machines.items()}
        drawable = self._drawable(counts, declared)
        drawing = self._read_floor(shop, drawable)
        if rules := self._listing("Rules", RULE_HEADINGS):
            shop.setdefault("cells", {}).update(read_rules(rules, Copies(counts)))
        if declared is not None:
            # With no drawing, a machine that has a position is fixed there, once its hall is settled.
            for row in (row for row in declared.rows.values() if drawing or not row.centres):
                machines[row.name] |= _fixing(row, counts[row.name], declared.listing, drawing, drawable)
        self._add_installation_costs(machines, drawing)
        self.messages.raise_problems()

        self.messages.notes += drawable.notes()
        self._note_unused_sheets()
        start = self._start(drawing, machines, declared, drawable) if drawing else None
        return shop | {"parts": table.parts, "machines": list(machines.values())}, start

    def _unread_sheet(self, *names: str) -> Sheet | None:
        """Return the sheet with one of these names, unless it is empty or has been used for something else."""
        sheet = self.book.find(*names)
        if sheet is None or sheet.name in self.used:
            return None
        if not sheet.rows:
            self.used.add(sheet.name)
            return None
        return sheet

    def _use(self, sheet: Sheet) -> None:
        """Record that the sheet is read, and pass on its notes."""
        self.used.add(sheet.name)
        self.messages.notes += sheet.notes

    def _note_unused_sheets(self) -> None:
        """Name the sheets that added nothing to the shop."""
        if unused := [f"'{name}'" for name in self.book.names if name not in self.used]:
            noun = "sheet" if len(unused) == 1 else "sheets"
            self.messages.notes.append(f"Ignored the {noun} {listed(unused)}.")

    def _listing(self, name: str, required: Sequence[Heading], optional: Sequence[Heading] = ()) -> Listing | None:
        """Find the listing on the sheet of this name. Only in our own layout is a missing header a problem."""
        sheet = self._unread_sheet(name)
        if sheet is None:
            return None
        listing = find_listing(sheet, self.messages, required, optional)
        if listing is not None:
            self._use(sheet)
        elif self.cells.literal:
            wanted = listed(heading.name.capitalize() for heading in required)
            self.messages.problem(sheet, sheet.rows[0].number, None, f"found no header with {wanted}; add one")
        return listing

    def _read_settings(self) -> dict[str, Any]:
        """Return the settings in a shop's JSON form. A format among them shows that the layout is our own."""
        shop: dict[str, Any] = {}
        sheet = self._unread_sheet("Settings")
        if sheet and (listing := find_settings(sheet, self.cells)):
            self._use(sheet)
            shop = read_settings(listing, self.cells)
        self.cells = replace(self.cells, literal=shop.pop("format", None) is not None)
        return shop

    def _read_hall(self, shop: dict[str, Any]) -> None:
        """Add the hall to the shop if a sheet has one. The other sheets' lengths are then in its unit."""
        sheet = self._unread_sheet(HALL_SHEET)
        if sheet is None:
            return
        from .hall_sheet import read_hall, shows_a_hall

        if not self.cells.literal and not shows_a_hall(sheet):
            return
        self._use(sheet)
        if floor := self._unread_sheet(*FLOOR_SHEETS):
            self.messages.sheet_problem(
                floor, f"draws a grid, but sheet '{sheet.name}' gives a hall; delete one of the two"
            )
        self.cells = replace(self.cells, hall=read_hall(sheet, self.cells))
        shop.setdefault("floor", {})["hall"] = self.cells.hall

    def _read_machines(self) -> MachineTable | None:
        """Read the sheet Machines, if there is one."""
        listing = self._listing(MACHINES_SHEET, [MACHINE], ON_A_SHEET)
        if listing is None:
            return None
        if not self.cells.literal:
            listing = _named_as_in(self.routings, listing)
        return read_machines(listing, self.cells, is_in_use=self._is_in_routings)

    @cached_property
    def _text_of_routings(self) -> str:
        """Join the distinct cells of the routings."""
        return "\n".join({folded(cell) for row in self.routings.rows for cell in row.cells})

    def _is_in_routings(self, name: str) -> bool:
        """Tell whether the routings mention this name."""
        return folded(name) in self._text_of_routings

    def _read_demands(self) -> Demands:
        """Read the demands that have a sheet of their own, if any do."""
        sheet = self._unread_sheet(*DEMAND_SHEETS)
        demands = read_demands(sheet, self.cells) if sheet else Demands({}, {})
        if sheet and any(demands):
            self._use(sheet)
        return demands

    def _drawable(self, counts: Mapping[str, int], declared: MachineTable | None) -> Copies:
        """Return the copies that the floor may show: as many as the sheet, the file of machines or an override has."""
        on_sheet = declared.counts() if declared else {}
        return Copies(
            {name: max(count, on_sheet.get(name, 1), self.copies.get(name, 1)) for name, count in counts.items()}
        )

    def _read_floor(self, shop: dict[str, Any], drawable: Copies) -> Drawing | None:
        """Add the drawn floor and its matrices to the shop, and return the drawing."""
        floor = shop.setdefault("floor", {})
        blocked_order = shop.pop("blocked_order", [])
        sheet = self._unread_sheet(*FLOOR_SHEETS)
        if sheet is None:
            self._add_floor_matrices(floor, None)
            return None
        self._use(sheet)
        grid = (floor["rows"], floor["columns"]) if floor.keys() >= {"rows", "columns"} else None
        drawing = read_drawing(sheet, drawable, self.messages, grid)
        if grid not in (None, drawing.grid):
            cause = (
                "has a different number of rows or columns than the settings give; clear Rows and Columns in the "
                "settings"
            )
            self.messages.sheet_problem(sheet, cause)
        if drawing.grid is not None:
            floor["rows"], floor["columns"] = drawing.grid
        floor["blocked"] = _in_order(drawing.blocked, blocked_order)
        self._add_floor_matrices(floor, drawing.size)
        if drawing.grid is None and "distances" not in floor:
            self.messages.sheet_problem(sheet, "is a list of locations, which needs a sheet 'Distances'")
        return drawing

    def _add_floor_matrices(self, floor: dict[str, Any], size: int | None) -> None:
        """Add the distances and the handling costs between locations, where a sheet gives them."""
        for key, title in (("distances", "Distances"), ("handling_cost", "Handling costs")):
            if sheet := self._unread_sheet(title):
                self._use(sheet)
                if key in floor:
                    self.messages.sheet_problem(sheet, "the settings give a handling cost too; clear one of the two")
                floor[key] = read_square(sheet, size, self.cells)

    def _add_installation_costs(self, machines: _Machines, drawing: Drawing | None) -> None:
        """Give machines their installation cost at each location, where a sheet has them."""
        sheet = self._unread_sheet("Installation costs")
        if sheet is None:
            return
        self._use(sheet)
        names = MachineNames(machines)
        for row, costs in read_matrix(sheet, drawing.size if drawing else None, self.cells):
            try:
                name = names.resolve(row.at(0))
            except ValueError as error:
                self.messages.problem(sheet, row.number, 0, str(error))
                continue
            if "install_cost" in machines[name]:
                cause = f"'{name}' has an installation cost already, here or in the table of machines; keep one"
                self.messages.problem(sheet, row.number, 0, cause)
            machines[name]["install_cost"] = costs
        self.messages.notes += names.notes()

    def _start(
        self, drawing: Drawing, machines: _Machines, declared: MachineTable | None, drawable: Copies
    ) -> Design | None:
        """Return today's layout by the names that machines will have. A floor with only fixed machines is none."""
        fixed = {(name, machine.get("fixed_location")) for name, machine in machines.items()}
        if drawing.locations.items() <= fixed:
            return None
        final = Copies({name: self.copies.get(name, machine.get("count", 1)) for name, machine in machines.items()})
        shared = [name for name, machine in machines.items() if machine.get("shared")]
        placements = place_copies(drawing.locations, drawable, final, declared.rows if declared else {}, shared)
        if missing := [copy for copy in final.all() if copy not in placements]:
            self.messages.notes.append(f"Today's layout has no place for {listed(missing)}.")
        return Design.from_dict({"machines": placements})


def _named_as_in(routings: Sheet, listing: Listing) -> Listing:
    """Of several columns that are headed as machines, such as a code and a name, take the one that the routings use."""
    header = listing.header
    rivals = [column for column in header.filled() if MACHINE.rank(header.at(column)) is not None]
    if len(rivals) < 2:
        return listing
    in_routings = {folded(cell) for cell in {cell for row in routings.rows for cell in row.cells} if cell}

    def merit(column: int) -> tuple[int, bool]:
        names = {folded(row.at(column)) for row in listing.rows}
        return len(names & in_routings), column == listing.columns[MACHINE]

    return replace(listing, columns=listing.columns | {MACHINE: max(rivals, key=merit)})


def _fixing(row: MachineRow, count: int, listing: Listing, drawing: Drawing | None, drawn: Copies) -> dict[str, int]:
    """Return the key that fixes a machine where it is drawn, if it needs one. Report a machine that cannot be fixed."""
    location = row.keys.get("fixed_location")
    if isinstance(location, Position) or (location is None and not row.is_fixed):
        return {}
    if count > 1:
        listing.problem(
            row.row,
            COUNT,
            f"{count} copies cannot be fixed in one place; give each copy a row and a name of its own, and put them "
            "in one pool",
        )
        return {}
    if location is not None:
        if drawing is not None and location > drawing.size:
            listing.problem(row.row, FIXED_LOCATION, f"{location} is not among locations 1 to {drawing.size}")
        return {}
    first_copy = drawn.of[row.name][0]
    if drawing is None or first_copy not in drawing.locations:
        cause = f"'{row.name}' is fixed, but is not drawn on sheet 'Floor'; draw it, or clear this cell"
        listing.problem(row.row, FIXED, cause)
        return {}
    return {"fixed_location": drawing.locations[first_copy]}


def _in_order(locations: list[int], order: list[int]) -> list[int]:
    """Put the locations that `order` has first, in that order."""
    return [at for at in order if at in locations] + [at for at in locations if at not in order]

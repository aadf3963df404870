"""A workbook as a shop. Only the routings are required; every other sheet adds to them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.overrides import Overrides
from ...instances.shop import Shop
from ...instances.text import listed, option
from ..assumptions import assume
from ..loaded import Loaded
from ..options import ReadOptions
from ..reading import reading_of
from ..source import Source
from ..tables.header import checked_mapping, find_header
from ..tables.machine_names import MachineNames
from ..tables.routings import SideSheets, read_parts
from ..tables.sheet import Messages, Sheet
from .book import Book
from .design_reader import FLOOR_SHEETS, is_result, place_copies
from .floor_sheet import Copies, Drawing, read_drawing
from .listing import CellReader, Listing, find_listing
from .settings import find_settings, read_settings
from .side_sheets import (
    MACHINE_HEADERS,
    RULE_HEADERS,
    MachineRow,
    read_demands,
    read_machines,
    read_matrix,
    read_rules,
    read_square,
)


def read_shop(source: Source, overrides: Overrides, options: ReadOptions) -> Loaded:
    """The shop, not yet overridden, with the floor as drawn for its start."""
    book = Book(source)
    if is_result(book):
        raise InputError("is a result, not a shop", source.label)
    reader = _ShopReader(book, options, overrides.copies or {})
    data, start = reader.read()
    notes = reader.messages.notes
    shop = Shop.from_dict({"name": source.stem} | assume(data, overrides, notes), source.label)
    label = f"sheet '{reader.routings.name}' of {source.label}"
    return Loaded(shop, start, tuple(notes), reading_of(label, reader.messages.reading, data), reader.reader.literal)


class _ShopReader:
    def __init__(self, book: Book, options: ReadOptions, copies: Mapping[str, int]) -> None:
        """`copies` are the counts that will replace the workbook's, and may be drawn already."""
        self.book, self.options, self.copies = book, options, copies
        self.messages = Messages(book.label)
        self.reader = CellReader(self.messages, options.decimal)
        self.routings = _routing_sheet(book, options, self.messages.notes)
        self.used = {self.routings.name, "Guide"}

    def read(self) -> tuple[dict[str, Any], Design | None]:
        shop = self._settings()
        listing = self._listing("Machines", MACHINE_HEADERS, 1)
        rows = read_machines(listing, self.reader) if listing else []
        names = MachineNames([each.name for each in rows] if rows else None)
        shop["parts"] = self._parts(names, rows)
        names.close()
        machines = {name: {"name": name} for name in [each.name for each in rows] or names.in_order()}
        counts = dict.fromkeys(machines, 1) | {each.name: each.keys.get("count", 1) for each in rows}
        drawable = Copies({name: max(count, self.copies.get(name, 1)) for name, count in counts.items()})
        drawing = self._floor(shop, drawable)
        if rules := self._listing("Rules", RULE_HEADERS, 3):
            shop.setdefault("cells", {}).update(read_rules(rules, Copies(counts)))
        if listing is not None:
            machines |= {each.name: _machine(each, listing, drawing, drawable) for each in rows}
            if keys := [key for key in ("count", "pool", "capacity", "shared") if any(listing.cells(key))]:
                self.messages.reading.append(f"From sheet '{listing.sheet.name}': each machine's {listed(keys)}")
        self._add_installation_costs(machines, names, drawing)
        shop["machines"] = list(machines.values())
        self.messages.raise_problems()

        self.messages.notes += names.notes() + drawable.notes()
        if others := [f"'{name}'" for name in self.book.names if name not in self.used]:
            self.messages.notes.append(f"Ignored the sheet{'s' * (len(others) > 1)} {listed(others)}.")
        return shop, self._start(drawing, machines, rows, drawable) if drawing else None

    def _sheet(self, *names: str) -> Sheet | None:
        sheet = self.book.find(*names)
        if sheet is not None and not sheet.rows:
            self.used.add(sheet.name)
        return sheet if sheet is not None and sheet.name not in self.used else None

    def _listing(self, name: str, headers: dict[str, str], required: int) -> Listing | None:
        if (sheet := self._sheet(name)) is None:
            return None
        if listing := find_listing(sheet, headers, required, self.messages):
            self.used.add(sheet.name)
        elif self.reader.literal:
            wanted = listed(key.capitalize() for key in list(headers)[:required])
            self.messages.problem(sheet, sheet.rows[0].number, None, f"found no header with {wanted}")
        return listing

    def _settings(self) -> dict[str, Any]:
        shop: dict[str, Any] = {}
        if listing := find_settings(self._sheet("Settings"), self.reader):
            self.used.add(listing.sheet.name)
            shop = read_settings(listing, self.reader)
        self.reader = replace(self.reader, literal=shop.pop("format", None) is not None)
        return shop

    def _parts(self, names: MachineNames, rows: list[MachineRow]) -> list[dict[str, Any]]:
        sheet = self._sheet("Demand", "Demands", "Parts")
        if (demands := read_demands(sheet, self.reader)) and sheet:
            self.used.add(sheet.name)
        rates = {each.name: each.rate for each in rows if each.rate is not None}
        return read_parts(
            self.routings, self.options, SideSheets(names, rates, demands, self.reader.literal), self.messages
        )

    def _floor(self, shop: dict[str, Any], names: Copies) -> Drawing | None:
        floor, order = shop.setdefault("floor", {}), shop.pop("blocked_order", [])
        grid = (floor["rows"], floor["columns"]) if floor.keys() >= {"rows", "columns"} else None
        drawing = None
        if sheet := self._sheet(*FLOOR_SHEETS):
            self.used.add(sheet.name)
            drawing = read_drawing(sheet, names, self.messages, grid)
            if grid not in (None, drawing.grid):
                self.messages.sheet_problem(sheet, "has other rows and columns than the settings give")
            floor |= dict(zip(("rows", "columns"), drawing.grid or (), strict=False))
            floor["blocked"] = [at for at in order if at in drawing.blocked]
            floor["blocked"] += [at for at in drawing.blocked if at not in order]
        for key, title in (("distances", "Distances"), ("handling_cost", "Handling costs")):
            if matrix := self._sheet(title):
                self.used.add(matrix.name)
                if key in floor:
                    self.messages.sheet_problem(matrix, "the settings give a handling cost too; clear one of the two")
                floor[key] = read_square(matrix, drawing.size if drawing else None, self.reader)
        if sheet and drawing and drawing.grid is None and "distances" not in floor:
            self.messages.sheet_problem(sheet, "is a list of locations, which needs a sheet 'Distances'")
        return drawing

    def _add_installation_costs(self, machines: dict[str, Any], names: MachineNames, drawing: Drawing | None) -> None:
        if (sheet := self._sheet("Installation costs")) is None:
            return
        self.used.add(sheet.name)
        for row, costs in read_matrix(sheet, drawing.size if drawing else None, self.reader):
            try:
                machine = machines[names.resolve(row.at(0))]
                if "install_cost" in machine:
                    raise ValueError(
                        f"'{machine['name']}' has an installation cost already, here or on sheet 'Machines'"
                    )
                machine["install_cost"] = costs
            except ValueError as cause:
                self.messages.problem(sheet, row.number, 0, str(cause))

    def _start(
        self, drawing: Drawing, machines: dict[str, Any], rows: list[MachineRow], drawn: Copies
    ) -> Design | None:
        """By the names that machines will have. A floor with nothing on it but fixed machines is no layout of today."""
        if drawing.locations.items() <= {(name, each.get("fixed_location")) for name, each in machines.items()}:
            return None
        final = Copies({name: self.copies.get(name, each.get("count", 1)) for name, each in machines.items()})
        placements = place_copies(drawing.locations, drawn, final, rows)
        if missing := [copy for copies in final.of.values() for copy in copies if copy not in placements]:
            self.messages.notes.append(f"Today's layout has no place for {listed(missing)}.")
        return Design.from_dict({"machines": placements})


def _machine(given: MachineRow, listing: Listing, drawing: Drawing | None, drawn: Copies) -> dict[str, Any]:
    machine, location = {"name": given.name} | given.keys, given.keys.get("fixed_location")
    if (given.fixed or location) and (count := given.keys.get("count", 1)) > 1:
        listing.problem(given.row, "count", f"{count} copies cannot be fixed; list each as a machine of one pool")
    elif location is None and given.fixed:
        if drawing and drawn.of[given.name][0] in drawing.locations:
            return machine | {"fixed_location": drawing.locations[drawn.of[given.name][0]]}
        listing.problem(given.row, "fixed", f"'{given.name}' is fixed, but is not drawn on sheet 'Floor'")
    elif location is not None and drawing is not None and location > drawing.size:
        listing.problem(given.row, "fixed location", f"{location} is not among locations 1 to {drawing.size}")
    return machine


def _routing_sheet(book: Book, options: ReadOptions, notes: list[str]) -> Sheet:
    if options.sheet is not None:
        return book.required(options.sheet)
    if (sheet := book.find("Routings", "Routing")) is not None:
        return sheet
    if not book.names:
        raise InputError("has no sheet with cells", book.label)
    mapping = checked_mapping(options.columns)
    if options.demand:  # That column may be the second table's.
        mapping.pop("demand", None)
    sheets = [book.sheet(name) for name in book.names]
    strengths = [(header.strength(), sheet) for sheet in sheets if (header := find_header(sheet, mapping))]
    found = [sheet for _, sheet in sorted(strengths, key=lambda pair: -pair[0])]
    if not found:
        from ..tables.charts import find_chart

        # Distances and costs have the shape of a chart too, so only a sheet's name can tell which has the flows.
        found = [sheet for sheet in sheets if find_chart(sheet)]
        found = [sheet for sheet in found if not re.search("(?i)dist|cost", sheet.name or "")] or found
        found = [sheet for sheet in found if re.search("(?i)flow|from|trip|load", sheet.name or "")] or found
        if len(found) > 1:
            names = listed(f"'{sheet.name}'" for sheet in found)
            raise InputError(f"{names} each hold a chart; choose the flows with {option('sheet', 'NAME')}", book.label)
    if others := [f"'{sheet.name}'" for sheet in found[1:]]:
        change = f"{option('sheet', 'NAME')} changes that"
        notes.append(f"Took the routings from sheet '{found[0].name}', not {listed(others)} ({change}).")
    return found[0] if found else max(sheets, key=lambda sheet: len(sheet.rows))

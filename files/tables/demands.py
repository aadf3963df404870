"""Demands from a second table, such as a year's sales or a forecast."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from ...instances.errors import InputError
from ...instances.text import listed, option
from ..names import folded
from ..options import ReadOptions
from ..questions import ANY_HEADER
from ..source import TABULAR_KINDS, open_source
from .grids import read_sheets
from .header import Header, likeliest_header
from .machine_names import identifier
from .numbers import NumberReader, is_number, marks_shown
from .sheet import Messages, Row, Sheet, carried_down
from .vocabulary import is_unrelated


class DemandTable:
    """The file that `options.demand` names. The user's word on the column of demands is about this table."""

    def __init__(self, options: ReadOptions, column: str | None, notes: list[str]) -> None:
        source = open_source(options.demand or "")
        if source.kind not in TABULAR_KINDS:
            raise InputError(f"{option('demand')} takes a table of parts and their demands", source.label)
        sheets = [sheet for sheet in read_sheets(source, ReadOptions(encoding=options.encoding), notes) if sheet.rows]
        sheets.sort(key=lambda sheet: "demand" not in (sheet.name or "").casefold())
        self.messages, self.decimal = Messages(source.label, notes), options.decimal

        def tables(mapping: dict[str, str]) -> list[tuple[Sheet, Header]]:
            return [(sheet, header) for sheet in sheets if (header := likeliest_header(sheet, mapping))]

        with_column = tables({"demand": column}) if column else []
        self.has_column, self.tables = bool(with_column), with_column or tables({})

    def read(self, parts: Collection[str], reading: list[str]) -> dict[str, float]:
        """Each part's demand, with its rows added up. The column of parts is the one that names most of `parts`."""
        # Exports differ in case, spacing and leading zeros.
        alike = defaultdict(list)
        for part in parts:
            alike[folded(part).lstrip("0")].append(part)

        def part_in(cell: str) -> str | None:
            name = identifier(cell[:1000])
            found = [name] if name in parts else alike.get(folded(name).lstrip("0"), []) if name else []
            return found[0] if len(found) == 1 else None

        choices = []
        for sheet, header in self.tables:
            rows = [row for row in sheet.rows if row.number > header.row.number]
            is_headed = header.first("demand") is not None or header.first("order-quantity") is not None
            for at in range(len(header.row.cells)):
                if named := len({part_in(cell) for cell in {row.at(at) for row in rows}} - {None}):
                    merit = is_headed, at in header.candidates.get("part", ()), named
                    choices.append((merit, sheet, header, rows, at))
        if not choices:
            raise InputError(f"names none of the parts, such as {listed(list(parts)[:3])}", self.messages.label)
        _, sheet, header, rows, names = max(choices, key=lambda choice: choice[0])
        self.messages.notes += sheet.notes
        column = self._column(sheet, header, rows, names)
        number = NumberReader(self.decimal, marks_shown(row.at(column) for row in rows)).read
        demands: dict[str, float] = defaultdict(float)
        unrouted: dict[str, None] = {}
        for row, name in zip(rows, carried_down(row.at(names) for row in rows), strict=True):
            if row.at(column) in ("", "-"):
                continue
            try:
                if found := part_in(name):
                    demands[found] += number(row.at(column))
                else:
                    unrouted[name] = None
            except ValueError as cause:
                self.messages.problem(sheet, row.number, column, str(cause), header.row.at(column))
        self.messages.raise_problems()
        if unrouted:
            self.messages.notes.append(f"Left out the demand for {listed(unrouted)}: no routing is given.")
        reading.append(f"{header.roles({'part': [names], 'demand': [column]})}, in {self.messages.label}")
        return dict(demands)

    def _column(self, sheet: Sheet, header: Header, rows: list[Row], names: int) -> int:
        """The column that is headed as demands, or else the only one of numbers."""
        headed = [at for role in ("demand", "order-quantity") for at in header.candidates.get(role, ()) if at != names]
        others = [at for at in range(len(header.row.cells)) if at != names and not is_unrelated(header.row.at(at))]
        numbers = [at for at in others if any(is_number(row.at(at)) for row in rows)]
        if headed or len(numbers) == 1:
            return (headed or numbers)[0]
        titles = listed(map(header.title, numbers)) or "none"
        self.messages.ask(sheet, f"found no demand column; those with numbers are {titles}", {"demand": ANY_HEADER})
        raise self.messages.error()

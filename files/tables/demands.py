"""Demands from a second table, such as a year's sales or a forecast."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from ...instances.errors import InputError
from ...instances.text import counted, listed, option
from ..names import folded
from ..options import ReadOptions
from ..questions import ANY_HEADER, column_option
from ..source import TABULAR_KINDS, open_source
from .dates import has_date
from .doubts import Answers
from .flaws import Flaws
from .grids import read_sheets
from .header import SEARCHED_ROWS, Header, likeliest_header, unknown_columns
from .machine_names import identifier
from .mapping import columns_in
from .numbers import NumberReader, is_number, marks_shown
from .sheet import Messages, Row, Sheet, carried_down
from .trips import PiecesPerTrip
from .vocabulary import Role, is_period, is_unrelated


class _Listing(NamedTuple):
    """A sheet's rows below its header, and a column that names parts."""

    sheet: Sheet
    header: Header
    rows: list[Row]
    part: int


class _PartNames:
    """Finds the routing table's part for a name, since exports differ in case, spacing and leading zeros."""

    def __init__(self, parts: Collection[str]) -> None:
        self._parts = parts
        self._alike = defaultdict(list)
        for part in parts:
            self._alike[folded(part).lstrip("0")].append(part)

    def find(self, cell: str) -> str | None:
        """Return the one part that the cell names, if there is one."""
        name = identifier(cell[:1000])
        if name in self._parts:
            return name
        alike = self._alike.get(folded(name).lstrip("0"), [])
        return alike[0] if name and len(alike) == 1 else None


class DemandTable:
    """The file that `options.demand` names. The columns that the user names may be here or in the routings."""

    def __init__(self, options: ReadOptions, mapping: Answers, notes: list[str]) -> None:
        source = open_source(options.demand or "")
        if source.kind not in TABULAR_KINDS:
            raise InputError(f"{option('demand')} takes a table of parts and their demands", source.label)
        self.messages = Messages(source.label, notes)
        self._decimal = options.decimal
        sheets = read_sheets(source, ReadOptions(encoding=options.encoding), notes)
        self._sheets = [sheet for sheet in sheets if sheet.rows]
        self._sheets.sort(key=lambda sheet: "demand" not in (sheet.name or "").casefold())
        column = mapping.get(Role.DEMAND)
        self._with_column = self._tables({Role.DEMAND: column}) if column else []
        self._trip_title = mapping.get(Role.TRIP)
        # Each part's pieces per trip, once the table has been read.
        self.pieces_per_trip: dict[str, float] = {}

    def rest_of(self, mapping: Answers, routings: Sheet) -> Answers:
        """Return the user's `mapping` of roles to headers, without the columns that are in this second table.

        What is left is about the `routings`. A column of demands that neither table has is refused.
        """
        if self._trip_title and self._tables({Role.TRIP: self._trip_title}):
            mapping = {role: text for role, text in mapping.items() if role is not Role.TRIP}
        if self._with_column:
            return {role: text for role, text in mapping.items() if role is not Role.DEMAND}
        column = mapping.get(Role.DEMAND)
        first_rows = routings.rows[:SEARCHED_ROWS]
        if column and self._sheets and not any(columns_in(row, column, may_be_list=False) for row in first_rows):
            for cause in unknown_columns(self._sheets[0], {Role.DEMAND: column}):
                self.messages.sheet_problem(self._sheets[0], cause)
            self.messages.raise_problems()
        return mapping

    def read(self, parts: Collection[str], reading: list[str]) -> dict[str, float]:
        """Return each part's demand with its rows added up, and add the columns that were used to the `reading`."""
        names = _PartNames(parts)
        listing = self._likeliest_listing(names)
        if listing is None:
            cause = f"names none of the parts, such as {listed(list(parts)[:3])}; add a column with their names"
            raise InputError(cause, self.messages.label)
        self.messages.notes += listing.sheet.notes
        columns = self._demand_columns(listing)
        demands = self._add_up(listing, columns, names)
        roles = {Role.PART: [listing.part], Role.DEMAND: columns}
        if trip := self._trip_column(listing.header):
            roles[Role.TRIP] = trip
            self.pieces_per_trip = self._read_trips(listing, trip[0], names)
        self.messages.raise_problems()
        reading.append(f"{listing.header.roles(roles)}, in {self.messages.label}")
        return demands

    def _trip_column(self, header: Header) -> list[int]:
        """Return a list with the column of pieces per trip, or an empty one if this table has none."""
        if self._trip_title is None:
            return header.candidates.get(Role.TRIP, [])[:1]
        return columns_in(header.row, self._trip_title, may_be_list=False)

    def _read_trips(self, listing: _Listing, column: int, names: _PartNames) -> dict[str, float]:
        """Read the pieces per trip of each part that has a routing."""
        sheet, header, rows, part_column = listing
        trips = PiecesPerTrip(sheet, header.row, rows, column, self._decimal, self.messages)
        for row, name in zip(rows, carried_down(row.at(part_column) for row in rows), strict=True):
            if part := names.find(name):
                trips.add(part, row)
        return trips.by_part

    def _tables(self, mapping: Answers) -> list[tuple[Sheet, Header]]:
        """Return each sheet that has the columns which the mapping names, with its header."""
        return [(sheet, header) for sheet in self._sheets if (header := likeliest_header(sheet, mapping))]

    def _likeliest_listing(self, names: _PartNames) -> _Listing | None:
        """Find the column that names parts: by a header of demands beside it, its own header, and how many it names."""
        best = None
        best_merit = (False, False, 0)
        for sheet, header in self._with_column or self._tables({}):
            rows = [row for row in sheet.rows if row.number > header.row.number]
            has_demands = bool(_headed_as_demands(header))
            for column in range(len(header.row.cells)):
                named = set(map(names.find, {row.at(column) for row in rows})) - {None}
                merit = has_demands, column in header.candidates.get(Role.PART, ()), len(named)
                if named and merit > best_merit:
                    best = _Listing(sheet, header, rows, column)
                    best_merit = merit
        return best

    def _demand_columns(self, listing: _Listing) -> list[int]:
        """Return the column headed as demands, or else one for each period, or else the only column of numbers."""
        header = listing.header
        taken = [listing.part, *self._trip_column(header)]
        if headed := [column for column in _headed_as_demands(header) if column not in taken]:
            return headed[:1]
        numeric = [column for column in _columns_with_numbers(listing) if column not in taken]
        periods = [column for column in numeric if _names_period(header.row.at(column))]
        if len(periods) > 1:
            self.messages.notes.append(
                f"Added up the demands of {counted(len(periods), 'period')}, from {header.title(periods[0])} to "
                f"{header.title(periods[-1])}. To use only one period, name its column with "
                f"{column_option(Role.DEMAND)}."
            )
            return periods
        if len(numeric) == 1:
            return numeric
        cause = (
            f"found no demand column. The columns that hold numbers are {listed(map(header.title, numeric)) or 'none'}"
        )
        self.messages.ask(listing.sheet, cause, {Role.DEMAND: ANY_HEADER})
        raise self.messages.error()

    def _add_up(self, listing: _Listing, columns: list[int], names: _PartNames) -> dict[str, float]:
        """Add up each part's numbers in these columns, and note the names that have no routing."""
        sheet, header, rows, part_column = listing
        numbers = NumberReader(self._decimal, marks_shown(row.at(column) for row in rows for column in columns))
        flaws = Flaws(sheet, header.row, self.messages)
        demands: dict[str, float] = defaultdict(float)
        unrouted = []
        for row, name in zip(rows, carried_down(row.at(part_column) for row in rows), strict=True):
            filled = [column for column in columns if row.at(column) not in ("", "-")]
            if part := names.find(name):
                for column in filled:
                    demands[part] += flaws.number(numbers, row, column) or 0.0
            elif filled:
                unrouted.append(name)
        flaws.report(len(rows))
        if unrouted:
            self.messages.notes.append(
                f"Left out the demand for {listed(dict.fromkeys(unrouted))}: no routing is given."
            )
        return dict(demands)


def _columns_with_numbers(listing: _Listing) -> list[int]:
    """List the columns that have numbers, apart from the parts and those whose header says that they are no demands."""
    titles = listing.header.row.cells
    others = [column for column, title in enumerate(titles) if column != listing.part and not is_unrelated(title)]
    return [column for column in others if any(is_number(row.at(column)) for row in listing.rows)]


def _names_period(title: str) -> bool:
    """Tell whether the title is a date, a week, a month or the like."""
    return is_period(title) or has_date(title)


def _headed_as_demands(header: Header) -> list[int]:
    """Return the columns whose headers say that they hold demands or quantities, likeliest first."""
    return [*header.candidates.get(Role.DEMAND, ()), *header.candidates.get(Role.ORDER_QUANTITY, ())]

"""The times, rates and demands of a table as numbers, and what is assumed where it has none."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ...instances import limits
from ...instances.text import amount, listed
from ..questions import ANY_HEADER, column_option
from .entries import Choice, Entry, EntryReader, Figure, RoutingTable
from .numbers import NumberReader, is_number, marks_shown
from .sheet import Row
from .times import LOT, SECONDS, STANDARD_FORMATS, Basis, basis_of, seconds_in
from .vocabulary import squeezed

_NOTHING = ("", "-", "–")


class Amounts:
    """Turns what was written into numbers. `machine_rates` stand in for rates that the table leaves out.

    All times come out in one `unit`: that of their header, or the only one that rows name, or else hours.
    """

    def __init__(self, table: RoutingTable, read: EntryReader, machine_rates: Mapping[str, float]) -> None:
        self.table, self._demand_rows, self._machine_rates = table, read.demand_rows, machine_rates
        self.columns = columns = table.columns
        cells: dict[int | None, list[str]] = defaultdict(list)
        for column in (columns.demand, columns.completed, columns.per, columns.setup, columns.lot):
            cells[column] = [] if column is None else [row.at(column) for row in table.rows]
        for choice in (choice for entry in read.entries for step in entry.steps for choice in step):
            cells[choice.time.column].append(choice.time.text)
            cells[choice.rate.column].append(choice.rate.text)
        shown = {column: marks_shown(texts) for column, texts in cells.items()}
        nearby = {mark for marks in shown.values() for mark in marks}
        # Where commas part the columns a point is the decimal mark. Only a count is as likely to be in thousands.
        lone_point, counts = table.sheet.delimiter == ",", (columns.demand, columns.completed, columns.lot)
        self._readers = {
            column: NumberReader(table.options.decimal, own, nearby, lone_point and column not in counts)
            for column, own in shown.items()
        }
        timed = [column for column in (*columns.times, columns.setup) if column is not None]
        self._headed = {column: basis_of(table.header.row.at(column)) for column in timed}
        self._with_durations = {column for column in timed if self._has_durations(cells[column])}
        self._bases: dict[tuple[int | None, str, str], Basis] = {}
        self._first_lot = _first_numbers(read.entries, columns.lot)
        # A base quantity holds for the rows below it, if none of them has its own.
        with_per = [(entry.part, entry.plan) for entry in read.entries if entry.row.at(columns.per)]
        self._first_per = _first_numbers(read.entries, columns.per) if len(set(with_per)) == len(with_per) else {}
        self.unit = self._common_unit()
        self._no_time: list[int] = []
        self._no_rate: list[int] = []
        self.no_demand: list[str] = []

    def option(self, entry: Entry, choice: Choice) -> dict[str, Any]:
        """The option in its JSON form."""
        time = self.time_per_piece(entry, choice.time)
        if setup := self.setup(entry.row):
            time = (time or 0.0) + setup / self.lot(entry)
        return {"machine": choice.machine, "time": time or 0.0, "rate": self.rate(entry.row, choice, time is not None)}

    def time(self, row: Row, figure: Figure) -> float | None:
        """The time in `unit`, whatever it is for."""
        column, value = figure.column, None
        if column is None:
            return None
        basis = self.basis(row, column)
        if column in self._with_durations and figure.text not in _NOTHING:
            if (seconds := seconds_in(figure.text, basis.unit)) is not None:
                return seconds / SECONDS[self.unit or "hours"] / figure.shares
            if basis.unit is None and is_number(figure.text) and figure.text.strip("0.,"):
                self.table.problem(row, column, f"{figure.text} has no unit, though other times in the column have")
        if (value := self.number(row, column, figure.text)) is None:
            self._no_time += [row.number] * (column != self.columns.setup)
            return None
        value = 1 / value if basis.is_speed and value else value
        if basis.unit not in (None, self.unit) and self.unit:
            value = value * SECONDS[basis.unit or ""] / SECONDS[self.unit]
        return value / figure.shares

    def time_per_piece(self, entry: Entry, figure: Figure, order: float | None = None) -> float | None:
        """`order` is the lot size where the table gives none."""
        if not (time := self.time(entry.row, figure)):
            return time
        pieces = self.basis(self._first_per.get((entry.part, entry.plan), entry.row), figure.column).pieces
        return time / (self.lot(entry, order) if pieces == LOT else pieces or 1.0)

    def setup(self, row: Row) -> float:
        column = self.columns.setup
        return 0.0 if column is None else self.time(row, Figure(row.at(column), column)) or 0.0

    def lot(self, entry: Entry, order: float | None = None) -> float:
        column = self.columns.lot
        row = entry.row if entry.row.at(column) else self._first_lot.get((entry.part, entry.plan), entry.row)
        for_all = self.table.header.mapped.get("lot") if column is None else None
        if size := float(for_all) if for_all else self.number(row, column, failed=1.0) or order:
            return size
        if column is None:
            cause = "set-up times and times for a lot are spread over the lot size, and no column is known to hold it"
            self.table.ask(cause, {"lot": ANY_HEADER})
        else:
            self.table.problem(row, column, "needs a lot size above 0 to spread its time over")
        return 1.0

    def basis(self, row: Row, column: int | None) -> Basis:
        """What the row says of its time in this column, or else the user, or else the header."""
        per = "" if column == self.columns.setup else row.at(self.columns.per)
        key = column, per, row.at(self.columns.units.get(column))
        if key not in self._bases:
            said = [self._per(row) if per else Basis(), basis_of(key[2]), self._headed.get(column or 0, Basis())]
            if self.columns.per is None and column != self.columns.setup:
                said.insert(0, basis_of(self.table.header.mapped.get("per", "")))
            unit = next((each.unit for each in said if each.unit), None)
            self._bases[key] = next((each for each in said if each.pieces is not None), Basis())._replace(unit=unit)
        return self._bases[key]

    def bases(self, column: int) -> set[Basis]:
        """All that is said of the times in a column."""
        rows = self.table.rows if self.columns.units or self.columns.per is not None else self.table.rows[:1]
        return {self.basis(row, column) for row in rows}

    def rate(self, row: Row, choice: Choice, has_time: bool) -> float:
        rate = self.number(row, choice.rate.column, choice.rate.text)
        if rate is None:
            rate = self._machine_rates.get(choice.machine)
        if rate is None and has_time:
            self._no_rate.append(row.number)
            return 1.0
        return rate or 0.0

    def demand(self, part: str, elsewhere: float | None) -> float:
        """The part's one demand. `elsewhere` is what another sheet gives."""
        column = self.columns.demand
        demand, origin = elsewhere, "on the sheet of demands"
        for row in self._demand_rows[part]:
            value = self.number(row, column, failed=None)
            if demand is None:
                demand, origin = value, f"in row {row.number}"
            elif value not in (None, demand):
                demands = f"{amount(value, unlike=demand)} here and {amount(demand, unlike=value)}"
                cause = f"part '{part}' has two demands: {demands} {origin}"
                self.table.problem(row, column, cause)
        if demand is None:
            self.no_demand.append(part)
        return 1.0 if demand is None else demand

    def number(self, row: Row, column: int | None, text: str | None = None, failed: float | None = 0.0) -> float | None:
        """The number in a cell or in `text`, a piece of it. A fault is reported, and gives `failed`."""
        text = row.at(column) if text is None else text
        if text in _NOTHING:
            return None
        try:
            return self._readers[column].read(text)
        except ValueError as cause:
            self.table.problem(row, column, cause)
            return failed

    def meaning_of_times(self, are_totals: bool) -> str | None:
        """For the reading."""
        if not self._headed:
            return None
        pieces = {basis.pieces for column in self.columns.times if column is not None for basis in self.bases(column)}
        counts = {count for count in pieces if count is not None and count != 1}
        divisors = listed(("the lot size" if count == LOT else amount(count) for count in sorted(counts)), most=4)
        if are_totals:
            meant = "the bookings of each step, added and divided by the order's quantity"
        else:
            meant = f"per piece, after dividing by {divisors}" if counts else "per piece"
        spread = "; set-up is spread over the lot" if self.columns.setup is not None else ""
        return f"{f'in {self.unit}, ' if self.unit else ''}{meant}{spread}"

    def report(self, count: int, what: str) -> None:
        """Note what was assumed. There are `count` parts or orders that need a demand."""
        table, notes = self.table, self.table.messages.notes
        if self.no_demand and len(self.no_demand) == count:
            notes.append(f"Assumed a demand of 1 for every {what} ({column_option('demand')} changes that).")
        elif self.no_demand:
            notes.append(f"Assumed a demand of 1 where none is given: for {listed(self.no_demand)}.")
        if not self._headed:
            notes.append(f"There are no times, so processing costs nothing ({column_option('time')} changes that).")
        table.note(self._no_time, "Assumed a time of 0 where none is given: in {}.")
        rates = table.columns.rates
        if self._no_rate and rates == [None] and not self._machine_rates:
            notes.append(f"Assumed a rate of 1 for each unit of time ({column_option('rate')} changes that).")
        else:
            table.note(self._no_rate, "Assumed a rate of 1 where none is given: in {}.")
        rate = table.header.row.at(rates[0])
        if (
            re.search(r"(?i)rate|speed", title := table.header.row.at(table.columns.times[0]))
            and not basis_of(title).unit
        ):
            notes.append(f"Took '{title}' as a time. If it is a speed, head it 'Parts/Hr'.")
        if self.unit not in (None, "hours") and re.search(r"(?i)hour|hr|/ ?h\b", rate):
            notes.append(f"Times are in {self.unit} and '{rate}' is for an hour; they are multiplied as they stand.")

    def _per(self, row: Row) -> Basis:
        column = self.columns.per
        cell = row.at(column)
        if is_number(cell):
            basis = Basis(pieces=self.number(row, column, failed=1.0) or None)
        elif squeezed(self.table.header.row.at(column)).endswith("stdformat"):
            basis = basis_of(STANDARD_FORMATS.get(cell, cell))
        else:
            basis = basis_of({"s": "sec", "m": "min"}.get(cell.casefold(), cell))
        if (basis == Basis() and cell not in _NOTHING) or (basis.pieces or 0) > limits.NUMBER:
            self.table.problem(row, column, f"must be a number above 0, or piece, lot or batch, not '{cell:.40}'")
        return basis

    def _has_durations(self, cells: list[str]) -> bool:
        worded = (cell for cell in set(cells) if not cell.replace(".", "").isdigit())
        return any(seconds_in(cell, None) is not None for cell in worded)

    def _common_unit(self) -> str | None:
        column = next(iter(self._headed), None)
        if column is None:
            return None
        units = {self._headed[column].unit} - {None} or {basis.unit for basis in self.bases(column)} - {None}
        return units.pop() if len(units) == 1 else "hours" if units or column in self._with_durations else None


def _first_numbers(entries: list[Entry], column: int | None) -> dict[tuple[str, str], Row]:
    """For each plan or order, its first row with a number in the column, or else the first such row of its part."""
    if column is None:
        return {}
    given = [entry for entry in reversed(entries) if is_number(entry.row.at(column))]
    of_part = {entry.part: entry.row for entry in given}
    inherited = {(entry.part, entry.plan): of_part[entry.part] for entry in entries if entry.part in of_part}
    return inherited | {(entry.part, entry.plan): entry.row for entry in given}

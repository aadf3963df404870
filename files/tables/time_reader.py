"""A table's times as numbers in one unit, and as times for one piece.

A time's basis is what is said of it: its unit, and how many pieces it is for. The column `per` gives that row by row,
as in 100, `lot` or `min/pc`. The reading is the summary that tells the user how the table was understood.
"""

from __future__ import annotations

import re
from collections.abc import Container

from ...instances import limits
from ...instances.text import amount, listed
from ..questions import ANY_HEADER, column_option
from .choices import Figure
from .entries import Entry
from .figures import NOTHING, FigureReader
from .numbers import is_number
from .owners import Owner
from .sheet import Row
from .table import RoutingTable
from .times import LOT, STANDARD_FORMATS, Basis, Unit, basis_of, seconds_in
from .vocabulary import Role, squeezed


class TimeReader:
    """All times come out in one `unit`: that of their header, or the only one that rows name, or else hours."""

    def __init__(self, table: RoutingTable, entries: list[Entry], figures: FigureReader) -> None:
        self.table = table
        self.columns = columns = table.columns
        self._figures = figures
        self._timed = [column for column in (*columns.times, columns.setup) if column is not None]
        self._with_durations = {column for column in self._timed if _has_durations(figures.texts[column])}
        self._bases: dict[tuple[int | None, str, str], Basis] = {}
        self._first_lot = _first_numbers(entries, columns.lot)
        self._per_of_cell: dict[str, Basis | None] = {}
        self._rows_with_unreadable_per = self._find_unreadable_per()
        # Where no plan or order fills `per` twice, its one number holds for all its rows.
        with_per = [(entry.part, entry.plan) for entry in entries if entry.row.at(columns.per)]
        is_given_once = len(set(with_per)) == len(with_per)
        self._first_per = _first_numbers(entries, columns.per, self._rows_with_unreadable_per) if is_given_once else {}
        self._pass_on_unreadable_per(entries)
        self._rows_without_time: list[int] = []
        self.unit = self._common_unit()

    def time(self, row: Row, figure: Figure) -> float | None:
        """Return the time in `unit`, however many pieces it is for, or None if it is missing or unreadable.

        A time that several steps share is divided among them. One whose `per` is unreadable has no known meaning.
        """
        if figure.column is None:
            return None
        if figure.text in NOTHING:
            if figure.column != self.columns.setup:
                self._rows_without_time.append(row.number)
            return None
        if row.number in self._rows_with_unreadable_per and figure.column != self.columns.setup:
            return None
        basis = self.basis(row, figure.column)
        if figure.column in self._with_durations:
            time = self._duration(row, figure, basis)
        else:
            time = self._number(row, figure, basis)
        return None if time is None else time / figure.shares

    def per_piece(self, entry: Entry, figure: Figure, order_quantity: float | None = None) -> float | None:
        """Return the time for one piece. The order's quantity is the lot size where the table gives none."""
        time = self.time(entry.row, figure)
        if not time:
            return time
        pieces = self.basis(self._first_per.get((entry.part, entry.plan), entry.row), figure.column).pieces
        if pieces == LOT:
            return time / self.lot(entry, order_quantity)
        return time / (pieces or 1.0)

    def setup(self, row: Row) -> float:
        """Return the row's set-up time, or 0."""
        column = self.columns.setup
        if column is None:
            return 0.0
        return self.time(row, Figure(row.at(column), column)) or 0.0

    def lot(self, entry: Entry, order_quantity: float | None = None) -> float:
        """Return the lot size: the user's, the row's, the first in its plan, or else the order's quantity."""
        column = self.columns.lot
        if column is None and (for_all_rows := self.table.header.mapped.get(Role.LOT)):
            return float(for_all_rows)
        row = entry.row if entry.row.at(column) else self._first_lot.get((entry.part, entry.plan), entry.row)
        if size := self._figures.number(row, column) or order_quantity:
            return size
        if column is None:
            cause = (
                "a set-up time or a time for a whole lot must be divided by the lot size, but no column of lot sizes "
                "was found"
            )
            self.table.ask(cause, {Role.LOT: ANY_HEADER})
        else:
            self.table.problem(row, column, "needs a lot size above 0, by which its time can be divided; fill it in")
        return 1.0

    def basis(self, row: Row, column: int | None) -> Basis:
        """Return what is said of the row's time in this column. Its unit and its pieces may have different sources."""
        per = "" if column == self.columns.setup else row.at(self.columns.per)
        key = column, per, row.at(self.columns.units.get(column))
        if key not in self._bases:
            said = self._statements(row, column)
            unit = next((each.unit for each in said if each.unit), None)
            self._bases[key] = next((each for each in said if each.pieces is not None), Basis())._replace(unit=unit)
        return self._bases[key]

    def bases(self, column: int) -> set[Basis]:
        """Return all that is said of the times in a column."""
        varies_by_row = self.columns.units or self.columns.per is not None
        rows = self.table.rows if varies_by_row else self.table.rows[:1]
        return {self.basis(row, column) for row in rows}

    def reading(self, are_totals: bool) -> list[str]:
        """Return the reading's line on what the times mean, if there are any times."""
        if not self._timed:
            return []
        if are_totals:
            meant = "the bookings of each step, added and divided by the order's quantity"
        elif divisors := self._divisors():
            meant = f"per piece, after dividing by {listed(divisors, most=4)}"
        else:
            meant = "per piece"
        unit = f"in {self.unit}, " if self.unit else ""
        setup = "" if self.columns.setup is None else "; set-up is spread over the lot"
        return [f"Times: {unit}{meant}{setup}"]

    def note_basis_of_log(self, are_totals: bool) -> None:
        """Name the other reading of a log's times, if they were taken as per piece for lack of any sign."""
        is_assumed = not are_totals and not self._divisors() and Role.PER not in self.table.header.mapped
        if self._timed and self.columns.setup is None and is_assumed:
            remedy = column_option(Role.PER, "lot")
            self.table.messages.notes.append(
                f"The times were read as times for one piece. If each time is for a whole order, add {remedy}."
            )

    def report(self) -> None:
        """Note the times that are missing, and a header that may mean a speed."""
        notes = self.table.messages.notes
        if not self._timed:
            notes.append(
                "There are no times, so processing costs nothing. If a column holds the times, name it with "
                f"{column_option(Role.TIME)}."
            )
        self.table.note(self._rows_without_time, "Assumed a time of 0 in {}, where the table gives none.")
        title = self.table.header.row.at(self.columns.times[0])
        if re.search(r"(?i)rate|speed", title) and not basis_of(title).unit:
            notes.append(f"Took '{title}' as a time. If it is a speed, change its header to 'Parts/Hr'.")

    def _duration(self, row: Row, figure: Figure, basis: Basis) -> float | None:
        """Read a cell of a column that has durations such as 1:30. A bare number there needs a unit from elsewhere."""
        seconds = seconds_in(figure.text, basis.unit)
        if seconds is not None:
            return seconds / (self.unit or Unit.HOURS).seconds
        if not is_number(figure.text):
            self.table.flaws.add(row, figure.column, f"must be a length of time, not '{figure.text:.40}'")
            return None
        is_zero = not figure.text.strip("0.,")
        if basis.unit is None and not is_zero:
            self.table.flaws.add(
                row, figure.column, f"{figure.text} has no unit, though other times in the column have"
            )
            return None
        return self._number(row, figure, basis)

    def _number(self, row: Row, figure: Figure, basis: Basis) -> float | None:
        """Read a plain number, turn a speed into a time, and convert it to `unit`."""
        value = self._figures.number(row, figure.column, figure.text)
        if not value:
            return value
        if basis.is_speed:
            value = 1 / value
        if basis.unit and self.unit and basis.unit is not self.unit:
            value = value * basis.unit.seconds / self.unit.seconds
        return value

    def _statements(self, row: Row, column: int | None) -> list[Basis]:
        """List what is said of a time, strongest first: by the column `per` or the user, its unit, and its header."""
        columns = self.columns
        said = [basis_of(row.at(columns.units.get(column))), basis_of(self.table.header.row.at(column))]
        if column == columns.setup:
            return said
        if columns.per is None:
            return [basis_of(self.table.header.mapped.get(Role.PER, "")), *said]
        return [self._per(row) or Basis(), *said]

    def _find_unreadable_per(self) -> set[int]:
        """Record a flaw for each cell of the column `per` that cannot be read, and return the numbers of its rows."""
        column = self.columns.per
        if column is None:
            return set()
        rows = [row for row in self.table.rows if self._per(row) is None]
        for row in rows:
            cause = f"must be a number above 0, or piece, lot or batch, not '{row.at(column):.40}'"
            self.table.flaws.add(row, column, cause)
        return {row.number for row in rows}

    def _pass_on_unreadable_per(self, entries: list[Entry]) -> None:
        """Treat a row's `per` as unreadable too, if the row takes it from another row in which it is unreadable."""
        unreadable = self._rows_with_unreadable_per
        if not unreadable:
            return
        for entry in entries:
            source = self._first_per.get((entry.part, entry.plan), entry.row)
            if source.number in unreadable and entry.row.number not in unreadable:
                self.table.flaws.add(entry.row, self.columns.per, f"depends on the unreadable row {source.number}")
                unreadable.add(entry.row.number)

    def _per(self, row: Row) -> Basis | None:
        """Return what the row's cell of the column `per` says, or None if it is unreadable. Each text is read once."""
        cell = row.at(self.columns.per)
        if cell not in self._per_of_cell:
            self._per_of_cell[cell] = self._read_per(row)
        return self._per_of_cell[cell]

    def _read_per(self, row: Row) -> Basis | None:
        """Read the row's cell of the column `per`: a number of pieces, a word such as lot, or a system's code."""
        column = self.columns.per
        cell = row.at(column)
        if cell in NOTHING:
            return Basis()
        if is_number(cell):
            basis = Basis(pieces=self._figures.number(row, column) or None)
        elif squeezed(self.table.header.row.at(column)).endswith("stdformat"):
            basis = basis_of(STANDARD_FORMATS.get(cell, cell))
        else:
            basis = basis_of({"s": "sec", "m": "min"}.get(cell.casefold(), cell))
        says_nothing = basis == Basis()
        is_too_large = (basis.pieces or 0) > limits.NUMBER
        return None if says_nothing or is_too_large else basis

    def _divisors(self) -> list[str]:
        """Name the numbers of pieces, other than 1, that times are for."""
        bases = (basis for column in self.columns.times if column is not None for basis in self.bases(column))
        counts = {basis.pieces for basis in bases if basis.pieces is not None} - {1}
        return ["the lot size" if count == LOT else amount(count) for count in sorted(counts)]

    def _common_unit(self) -> Unit | None:
        """Choose the unit of all times by the first column of them. Plain numbers may have none."""
        if not self._timed:
            return None
        column = self._timed[0]
        if headed := basis_of(self.table.header.row.at(column)).unit:
            return headed
        units = {basis.unit for basis in self.bases(column) if basis.unit}
        if len(units) == 1:
            return units.pop()
        return Unit.HOURS if units or column in self._with_durations else None


def _has_durations(texts: list[str]) -> bool:
    """Tell whether any of the texts is a duration such as 1:30 or 90 min."""
    worded = (text for text in set(texts) if not text.replace(".", "").isdigit())
    return any(seconds_in(text, None) is not None for text in worded)


def _first_numbers(entries: list[Entry], column: int | None, unreadable: Container[int] = ()) -> dict[Owner, Row]:
    """Find for each plan or order its first row with a number in the column, or else the first such row of its part.

    The rows whose numbers are in `unreadable` count too, since their cell may have been meant as a number.
    """
    if column is None:
        return {}
    given = [entry for entry in reversed(entries) if is_number(entry.row.at(column)) or entry.row.number in unreadable]
    of_part = {entry.part: entry.row for entry in given}
    inherited = {(entry.part, entry.plan): of_part[entry.part] for entry in entries if entry.part in of_part}
    return inherited | {(entry.part, entry.plan): entry.row for entry in given}

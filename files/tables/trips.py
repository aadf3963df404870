"""A column of pieces per trip, in any table that has rows about parts."""

from __future__ import annotations

from ...instances import limits
from ...instances.text import amount
from .numbers import NumberReader, marks_shown
from .sheet import Messages, Row, Sheet


class PiecesPerTrip:
    """Gathers each part's one number, which any of its rows may give. With no column, nothing is gathered."""

    def __init__(
        self, sheet: Sheet, header: Row, rows: list[Row], column: int | None, decimal: str | None, messages: Messages
    ) -> None:
        self.by_part: dict[str, float] = {}
        self._sheet = sheet
        self._title = header.at(column)
        self._column = column
        self._messages = messages
        self._numbers = NumberReader(decimal, marks_shown(row.at(column) for row in rows))
        self._given_in: dict[str, int] = {}

    def add(self, part: str, row: Row) -> None:
        """Take what a row of this part gives, and report a faulty number or a second one."""
        cell = row.at(self._column)
        if cell in ("", "-", "–"):
            return
        try:
            pieces = self._numbers.read(cell)
        except ValueError as cause:
            self._report(row, f"{cause}; correct it, or leave the cell empty")
            return
        if pieces < 1 / limits.NUMBER:
            self._report(row, f"the pieces per trip must be above 0, not {cell}; correct it, or leave the cell empty")
            return
        first = self.by_part.setdefault(part, pieces)
        first_row = self._given_in.setdefault(part, row.number)
        if first != pieces:
            numbers = f"{amount(pieces, unlike=first)} here and {amount(first, unlike=pieces)} in row {first_row}"
            self._report(row, f"'{part}' has two numbers of pieces per trip: {numbers}; keep one")

    def _report(self, row: Row, cause: str) -> None:
        """Record a problem with this row's cell."""
        self._messages.problem(self._sheet, row.number, self._column, cause, self._title)

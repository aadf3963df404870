"""Cells whose values cannot be read. A long table does without a few of them, and any other is refused."""

from __future__ import annotations

from collections.abc import Callable

from ...instances.notes import warning
from ...instances.text import counted
from .numbers import DecimalMarkError, NumberReader
from .sheet import Messages, Row, Sheet, row_ranges

# Unreadable values are left out if fewer than this share of the rows have one.
TOLERATED_SHARE = 0.01
_MOST_NAMED = 5


class Flaws:
    """The unreadable cells of one table, whose columns have these `titles`."""

    def __init__(self, sheet: Sheet, titles: Row, messages: Messages) -> None:
        self.sheet = sheet
        self.titles = titles
        self.messages = messages
        # Why each cell cannot be read, by row number and column.
        self._causes: dict[tuple[int, int], str] = {}

    def add(self, row: Row, column: int | None, cause: object) -> None:
        self._causes.setdefault((row.number, column or 0), str(cause))

    def number(self, reader: NumberReader, row: Row, column: int | None, text: str | None = None) -> float | None:
        """Return the number in a cell, or in `text`, a piece of it. If there is none, record why and return None."""
        try:
            return reader.read(row.at(column) if text is None else text)
        except DecimalMarkError as cause:  # The value is there, and the user can say what it is.
            self.messages.problem(self.sheet, row.number, column, str(cause), self.titles.at(column))
        except ValueError as cause:
            self.add(row, column, cause)
        return None

    def report(self, row_count: int, remedy: Callable[[int], str] = lambda _: "correct the cell") -> None:
        """Warn of the flaws if few of the rows have one. Otherwise make each a problem, with its column's remedy."""
        if not self._causes:
            return
        if len({row for row, _ in self._causes}) < TOLERATED_SHARE * row_count:
            self._warn()
            return
        for (row, column), cause in self._causes.items():
            self.messages.problem(self.sheet, row, column, f"{cause}; {remedy(column)}", self.titles.at(column))

    def _warn(self) -> None:
        """Add a note that names the first few unreadable values, and the rows of the rest."""
        cells = sorted(self._causes)
        named = []
        for row, column in cells[:_MOST_NAMED]:
            named.append(f"{self.sheet.place(row, column, self.titles.at(column))} {self._causes[row, column]}")
        if rest := cells[_MOST_NAMED:]:
            named.append(f"the others are in {row_ranges(row for row, _ in rest)}")
        self.messages.notes.append(warning(f"left out {counted(len(cells), 'unreadable value')}: {'; '.join(named)}."))

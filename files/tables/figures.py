"""The numbers in a table's cells, each column read with the decimal mark that the table shows."""

from __future__ import annotations

from collections import defaultdict

from .entries import Entry
from .numbers import NumberReader, marks_shown
from .sheet import Row
from .table import RoutingTable

NOTHING = ("", "-", "–")


class FigureReader:
    """`texts` has all that is written for a number in each column, with lists of numbers taken apart.

    A mark is shown by a cell that can be read in only one way, such as 1,5. A column that shows none follows the other
    columns.
    """

    def __init__(self, table: RoutingTable, entries: list[Entry]) -> None:
        self.table = table
        self.texts = _texts_by_column(table, entries)
        columns = table.columns
        shown = {column: marks_shown(texts) for column, texts in self.texts.items()}
        nearby = {mark for marks in shown.values() for mark in marks}
        self._readers = {}
        for column, own in shown.items():
            # Where commas part the columns a point is the decimal mark. Only a count is as likely to be in thousands.
            is_count = column in (columns.demand, columns.completed, columns.lot)
            lone_point = table.sheet.delimiter == "," and not is_count
            self._readers[column] = NumberReader(table.options.decimal, own, nearby, lone_point)

    def number(self, row: Row, column: int | None, text: str | None = None) -> float | None:
        """Return the number in a cell, or in `text`, a piece of it. A fault is reported, and gives None."""
        if text is None:
            text = row.at(column)
        if text in NOTHING:
            return None
        return self.table.flaws.number(self._readers[column], row, column, text)

    def number_if_readable(self, row: Row, column: int | None) -> float | None:
        """Return the number in a cell that serves only as evidence, so that a fault in it is not worth a report."""
        try:
            return self._readers[column].read(row.at(column))
        except ValueError:
            return None


def _texts_by_column(table: RoutingTable, entries: list[Entry]) -> dict[int | None, list[str]]:
    """Gather the texts of each column of numbers."""
    columns = table.columns
    texts: dict[int | None, list[str]] = defaultdict(list)
    for column in (columns.demand, columns.completed, columns.per, columns.setup, columns.lot):
        texts[column] = [] if column is None else [row.at(column) for row in table.rows]
    for entry in entries:
        for step in entry.steps:
            for choice in step:
                texts[choice.time.column].append(choice.time.text)
                texts[choice.rate.column].append(choice.rate.text)
    return texts

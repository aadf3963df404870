"""The small sheets of a workbook: a header, and a row for each machine, rule or setting."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from ...instances.design import SHARED_CELL
from ..tables.header import SEARCHED_ROWS
from ..tables.machine_names import identifier
from ..tables.numbers import NumberReader, marks_shown
from ..tables.sheet import Messages, Row, Sheet, Unusable, letters
from ..tables.vocabulary import spellings

_Value = TypeVar("_Value")

# What stands for the cell of a machine that has none.
SHARED = "shared"
TRUTHS = dict.fromkeys(["yes", "y", "true", "x", "1", "ja", "예", "✓"], True) | dict.fromkeys(
    ["no", "n", "false", "0", "-", "nein", "아니오"], False
)


@dataclass(frozen=True)
class CellReader:
    """What holds for every sheet of one workbook. In a `literal` one, text is exactly the name that it shows."""

    messages: Messages
    decimal: str | None = None
    literal: bool = True

    def name(self, cell: str) -> str:
        return identifier(cell, self.literal)

    def numbers(self, cells: Iterable[str]) -> Callable[[str], float]:
        """A reader for these cells, which share a decimal mark."""
        return NumberReader(self.decimal, marks_shown(cells)).read

    def whole(self, cell: str) -> int:
        value = self.numbers([cell])(cell)
        if not value.is_integer() or value < 1:
            raise ValueError(f"must be a whole number from 1, not {cell}")
        return int(value)

    def cell(self, text: str) -> int | None:
        """A machine's cell. A dash leaves it open."""
        return SHARED_CELL if text.casefold() in (SHARED, "0") else None if text == "-" else self.whole(text)


@dataclass(frozen=True)
class Listing:
    """A sheet's rows below its header, and the column of each known key."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[str, int]
    messages: Messages

    def cells(self, key: str) -> list[str]:
        return [row.at(self.columns.get(key)) for row in self.rows]

    def get(self, row: Row, key: str, convert: Callable[[str], _Value], required: bool = False) -> _Value | None:
        """The converted cell, or None if it is empty or has been reported."""
        cell = row.at(self.columns.get(key))
        try:
            if isinstance(cell, Unusable):
                raise ValueError(cell.cause)
            if required and not cell:
                raise ValueError(f"the {key} is missing")
            return convert(cell) if cell else None
        except ValueError as cause:
            self.problem(row, key, str(cause))
            return None

    def problem(self, row: Row, key: str, cause: str) -> None:
        column = self.columns.get(key)
        self.messages.problem(self.sheet, row.number, column, cause, self.header.at(column))

    def announce(self) -> None:
        """Note the rows and columns that are not read."""
        above = (row.number for row in self.sheet.rows if row.number < self.header.number)
        self.messages.left_out(self.sheet, above, "above the header")
        unused = sorted({column for row in self.rows for column in row.filled()}.difference(self.columns.values()))
        titles = [f"'{self.header.at(at):.60}'" if self.header.at(at) else letters(at) for at in unused]
        self.messages.ignored(self.sheet, titles)


def find_listing(sheet: Sheet, headers: Mapping[str, str], required: int, messages: Messages) -> Listing | None:
    """The table under the first row that has the first `required` of `headers`, which are patterns by key."""
    found = None
    for index, row in enumerate(sheet.rows[:SEARCHED_ROWS]):
        columns: dict[str, int] = {}
        for column in row.filled():
            texts = spellings(row.cells[column])
            keys = (key for text in texts for key, form in headers.items() if re.fullmatch(form, text))
            if key := next((key for key in keys if key not in columns), None):
                columns[key] = column
        is_header = all(key in columns for key in list(headers)[:required])
        # A title such as "Machines" can pass for a header, but the true one below it has more to show.
        if is_header and (found is None or len(columns) > len(found.columns)):
            found = Listing(sheet, row, sheet.rows[index + 1 :], columns, messages)
        if found is not None and (len(found.columns) > 1 or row is not found.header):
            break
    return found


def truth(cell: str) -> bool:
    if cell.casefold() not in TRUTHS:
        raise ValueError(f"must be yes or no, not '{cell:.40}'")
    return TRUTHS[cell.casefold()]


def one_of(*words: str) -> Callable[[str], str]:
    def choose(cell: str) -> str:
        if cell.casefold() not in words:
            raise ValueError(f"must be {' or '.join(words)}, not '{cell:.40}'")
        return cell.casefold()

    return choose

"""Opening a workbook within the limits, and reading its sheets as grids of cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from ...instances import limits
from ...instances.errors import InputError
from ...instances.text import listed, suggestion
from ..source import Source
from ..tables.sheet import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    Duration,
    Number,
    Row,
    Sheet,
    Unusable,
    stripped,
    tidy_row,
)
from ..tables.vocabulary import squeezed

_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_NO_VALUE = "is a formula with no saved value; open the workbook in a spreadsheet program and save it"
_CHUNK = 1 << 22


class Book:
    """A workbook whose sheets are read when they are first asked for."""

    def __init__(self, source: Source) -> None:
        self.label = source.label
        with self._guarded():
            _require_within_limits(source)
            self._book = load_workbook(io.BytesIO(source.content), read_only=True, data_only=True, keep_links=False)
        shown_first = sorted(self._book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        self.names: list[str] = [sheet.title for sheet in shown_first]
        self._read: dict[str, Sheet] = {}

    def find(self, *names: str) -> Sheet | None:
        """The first sheet with one of these names, whatever its case and spacing."""
        titles = (title for name in names for title in self.names if squeezed(title) == squeezed(name))
        return next(map(self.sheet, titles), None)

    def required(self, name: str) -> Sheet:
        """The sheet that the user named."""
        if (sheet := self.sheet(name) if name in self.names else self.find(name)) is None:
            known = f"{suggestion(name, self.names)}; the sheets are {listed(map(repr, self.names))}"
            raise InputError(f"there is no sheet '{name}'{known}", self.label)
        return sheet

    def sheet(self, title: str) -> Sheet:
        if title not in self._read:
            with self._guarded():
                self._read[title] = self._parse(title)
        return self._read[title]

    def _parse(self, title: str) -> Sheet:
        book, worksheet = self._book, self._book[title]
        sheet, size = Sheet(title, []), 0
        with worksheet._get_source() as stream:
            parser = _Parser(
                stream, worksheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
            )
            formats = _Formats(worksheet)
            for number, found in parser.parse():
                given = {cell["column"] - 1: _cell(cell, formats) for cell in found if cell["value"] is not None}
                width = max(given, default=-1) + 1
                size += width
                limits.require_within(width, MOST_COLUMNS, f"columns in sheet '{title}'", self.label)
                limits.require_within(size, MOST_CELLS, f"cells in sheet '{title}'", self.label)
                if row := tidy_row(number, [given.get(column, "") for column in range(width)]):
                    sheet.rows.append(row)
        sheet.rows.sort(key=lambda row: row.number)
        _fill_merged(sheet.rows, parser.merged_cells.mergeCell if parser.merged_cells else ())
        return sheet

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """A damaged archive can make openpyxl raise almost anything, and it warns of features that do not matter."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            cause = f"is damaged, or is not an .xlsx workbook ({str(error) or type(error).__name__:.100})"
            raise InputError(cause, self.label) from None


class _Parser(WorkSheetParser):
    """openpyxl's public readers cannot give, in one pass, values, merged ranges and formulas that have no value."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if cell["value"] is None and element.find(FORMULA_TAG) is not None:
            gave_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            cell["value"] = None if gave_empty_text else _unusable("=", _NO_VALUE)
        return cell


class _Formats(dict[int, str]):
    """The number format of each style."""

    def __init__(self, worksheet: Any) -> None:
        self._worksheet = worksheet

    def __missing__(self, style: int) -> str:
        self[style] = ReadOnlyCell(self._worksheet, 1, 1, 0, style_id=style).number_format if style else "General"
        return self[style]


def _cell(cell: dict[str, Any], formats: _Formats) -> str:
    value = cell["value"]
    if isinstance(value, Unusable):
        return value
    if cell["data_type"] == "e":
        return _unusable(str(value), f"holds the spreadsheet error {value}")
    if isinstance(value, str):
        text = stripped(value)
        return _ESCAPED.sub(_unescaped, text) if "_x" in text else text
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return _number(value, formats[cell["style_id"]])
    shown = str(value).removesuffix(" 00:00:00")
    cause = f"is the date or time {shown}, perhaps made from what was typed; format the cell as text and retype it"
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if not isinstance(value, timedelta):
        return _unusable(shown, cause)
    duration = Duration(shown)
    duration.cause, duration.seconds = cause, value.total_seconds()
    return duration


def _unescaped(match: re.Match[str]) -> str:
    code = int(match[1], 16)
    return match[0] if 0xD800 <= code <= 0xDFFF else chr(code)


def _number(value: float, shown_as: str) -> Number:
    """The number 7 in the format 000 is the name 007."""
    text = str(int(value)) if float(value).is_integer() else repr(value)
    number = Number(text.zfill(len(shown_as)) if text.isdigit() and not shown_as.strip("0") else text)
    number.value = float(value)
    if value >= 1000 and "#,#" in shown_as:
        number.grouped = True
    return number


def _unusable(text: str, cause: str) -> Unusable:
    cell = Unusable(text or "?")
    cell.cause = cause
    return cell


def _fill_merged(rows: list[Row], ranges: Any) -> None:
    """A merged cell counts in every row that it spans."""
    numbers = [row.number for row in rows]
    for merged in ranges:
        first, last = bisect_left(numbers, merged.min_row), bisect_right(numbers, merged.max_row)
        column = merged.min_col - 1
        if first < last and numbers[first] == merged.min_row and (cell := rows[first].at(column)):
            for row in rows[first + 1 : last]:
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = cell


def _require_within_limits(source: Source) -> None:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes once unpacked", source.label)
        for member in (member for member in members if member.file_size > _CHUNK):
            rows = cells = 0
            with archive.open(member) as stream:
                while chunk := stream.read(_CHUNK):
                    rows += sum(map(chunk.count, (b"<row ", b"<row>", b"<row/")))
                    cells += sum(map(chunk.count, (b"<c ", b"<c>", b"<c/", b"<si>", b"<si/")))
                    limits.require_within(rows, MOST_ROWS, "rows or more in one sheet", source.label)
                    limits.require_within(cells, MOST_CELLS, "cells or more in one sheet", source.label)

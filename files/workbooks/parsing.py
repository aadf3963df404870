"""One worksheet as a grid of cells, each holding what its author typed or saw."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from ...instances import limits
from ...instances.text import listed
from ..cells import clock_cell, number_cell, truth_cell, unusable_cell
from ..tables.sheet import (
    MOST_CELLS,
    MOST_COLUMNS,
    Duration,
    Number,
    Row,
    Sheet,
    Unusable,
    letters,
    row_ranges,
    stripped,
    tidy_row,
)

_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_NO_VALUE = "is a formula with no saved value; open the workbook in a spreadsheet program, recalculate it and save it"
_DATE_REMEDY = ", perhaps made from what was typed; format the cell as text and retype it"
# A spreadsheet keeps a time as days since its calendar began. Fewer days than this are a duration and no date.
_DAYS_OF_LONGEST_DURATION = 366
# The formats that a spreadsheet gives to a typed 1:30, and to a typed 25:30.
_TWO_PART_FORMAT = re.compile(r"(?i)(?:\[\$[^]]*\])?\[?hh?\]?:mm(?:;@)?")
_OVERFLOW_FORMAT = re.compile(r"(?i)\[hh?\]:mm:ss(?:;@)?")
_SECONDS_IN_A_DAY = 86_400


def parse_sheet(worksheet: Any, is_uncalculated: bool, label: str) -> Sheet:
    """Read the cells. In a workbook that `is_uncalculated`, a formula's 0 may only stand in for its value."""
    title = worksheet.title
    converter = _CellConverter(worksheet)
    rows = []
    cell_count = 0
    with worksheet._get_source() as stream:
        parser = _Parser(stream, worksheet)
        for number, found in parser.parse():
            given = {cell["column"] - 1: converter.convert(cell) for cell in found if cell["value"] is not None}
            width = max(given, default=-1) + 1
            cell_count += width
            limits.require_within(width, MOST_COLUMNS, f"columns in sheet '{title}'", label)
            limits.require_within(cell_count, MOST_CELLS, f"cells in sheet '{title}'", label)
            if row := tidy_row(number, [given.get(column, "") for column in range(width)]):
                rows.append(row)
    rows.sort(key=lambda row: row.number)
    converter.mark_overflowed_times()
    if is_uncalculated and not parser.has_calculated_formula:
        _mark_as_unsaved(rows, parser.zero_formulas)
    if parser.merged_cells:
        _fill_merged(rows, parser.merged_cells.mergeCell)
    is_hidden = worksheet.sheet_state != "visible"
    return Sheet(title, rows, is_hidden=is_hidden, notes=_notes_on_hidden(title, is_hidden, rows, parser))


class _Parser(WorkSheetParser):
    """openpyxl's public readers cannot give, in one pass, values, merged ranges and formulas that have no value."""

    def __init__(self, stream: Any, worksheet: Any) -> None:
        book = worksheet.parent
        super().__init__(
            stream, worksheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        # The row and the column, from 0, of each formula whose saved value is 0.
        self.zero_formulas: list[tuple[int, int]] = []
        self.has_calculated_formula = False

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if element.find(FORMULA_TAG) is None:
            return cell
        saved = element.find(VALUE_TAG)
        if cell["value"] is None:
            gave_empty_text = element.get("t") == "str" and saved is not None
            if not gave_empty_text:
                cell["value"] = unusable_cell("=", _NO_VALUE)
        elif saved is not None and saved.text == "0":
            self.zero_formulas.append((cell["row"], cell["column"] - 1))
        else:
            self.has_calculated_formula = True
        return cell

    def hidden_rows(self) -> set[int]:
        return {int(number) for number, settings in self.row_dimensions.items() if _says_hidden(settings)}

    def hidden_columns(self) -> set[int]:
        """Return the hidden columns, counted from 0."""
        hidden: set[int] = set()
        for settings in filter(_says_hidden, self.column_dimensions.values()):
            last = min(int(settings.get("max", settings["min"])), MOST_COLUMNS)
            hidden.update(range(int(settings["min"]) - 1, last))
        return hidden


class _CellConverter:
    """Turns what openpyxl parsed into cells, by each value's type and number format."""

    def __init__(self, worksheet: Any) -> None:
        self._worksheet = worksheet
        self._formats = {0: "General"}
        self._columns_of_two_part_times: set[int] = set()
        self._times_over_a_day: list[tuple[int, Duration]] = []

    def convert(self, cell: dict[str, Any]) -> str:
        value = cell["value"]
        if isinstance(value, Unusable):
            return value
        if cell["data_type"] == "e":
            return unusable_cell(str(value), f"holds the spreadsheet error {value}; correct its formula")
        if isinstance(value, str):
            text = stripped(value)
            return _ESCAPED.sub(_unescaped, text) if "_x" in text else text
        if isinstance(value, bool):
            return truth_cell(value)
        number_format = self._format_of(cell["style_id"])
        if isinstance(value, int | float):
            return _number(value, number_format)
        clock = clock_cell(self._length_behind(value, number_format) or value, _DATE_REMEDY)
        if isinstance(clock, Duration) and round(clock.seconds) % 60 == 0:
            self._record_how_typed(clock, cell["column"], number_format)
        return clock

    def mark_overflowed_times(self) -> None:
        """Take 25:30:00 for a typed 25:30 in a column whose other times were typed with two parts."""
        for column, duration in self._times_over_a_day:
            duration.has_two_parts = column in self._columns_of_two_part_times

    def _format_of(self, style: int | None) -> str:
        """Look up the number format of a style."""
        style = style or 0
        if style not in self._formats:
            self._formats[style] = ReadOnlyCell(self._worksheet, 1, 1, 0, style_id=style).number_format
        return self._formats[style]

    def _length_behind(self, value: Any, number_format: str) -> timedelta | None:
        """Return the length of a time of 24 hours or more, which openpyxl gives as a date early in the calendar."""
        epoch = self._worksheet.parent.epoch
        if not isinstance(value, datetime) or value.year > epoch.year + 1 or re.search("[yd]", number_format.lower()):
            return None
        days = to_excel(value, epoch)
        if not 0 <= days < _DAYS_OF_LONGEST_DURATION:
            return None
        return timedelta(seconds=round(days * _SECONDS_IN_A_DAY, 3))

    def _record_how_typed(self, duration: Duration, column: int, number_format: str) -> None:
        """Mark a time that shows two parts, such as 1:30, and remember one that may have overflowed to three."""
        if _TWO_PART_FORMAT.fullmatch(number_format):
            duration.has_two_parts = True
            self._columns_of_two_part_times.add(column)
        elif _OVERFLOW_FORMAT.fullmatch(number_format) and duration.seconds >= _SECONDS_IN_A_DAY:
            self._times_over_a_day.append((column, duration))


def _unescaped(match: re.Match[str]) -> str:
    """Return the character of an escape such as `_x000D_`, unless it is half of a surrogate pair."""
    code = int(match[1], 16)
    return match[0] if 0xD800 <= code <= 0xDFFF else chr(code)


def _number(value: float, number_format: str) -> Number:
    """Return the number as its format shows it: 7 in the format 000 is the name 007."""
    is_all_zeros = not number_format.strip("0")
    number = number_cell(value, len(number_format) if is_all_zeros else 0)
    if value >= 1000 and "#,#" in number_format:
        number.grouped = True
    return number


def _mark_as_unsaved(rows: list[Row], places: list[tuple[int, int]]) -> None:
    """Replace the cells at these rows and columns by formulas with no value."""
    if not places:
        return
    by_number = {row.number: row for row in rows}
    for number, column in places:
        if number in by_number and by_number[number].at(column):
            by_number[number].cells[column] = unusable_cell("=", _NO_VALUE)


def _fill_merged(rows: list[Row], ranges: Any) -> None:
    """Copy each merged cell into every row that it spans."""
    numbers = [row.number for row in rows]
    for merged in ranges:
        first = bisect_left(numbers, merged.min_row)
        end = bisect_right(numbers, merged.max_row)
        column = merged.min_col - 1
        if first < end and numbers[first] == merged.min_row and (cell := rows[first].at(column)):
            for row in rows[first + 1 : end]:
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = cell


def _says_hidden(settings: dict[str, str]) -> bool:
    """Tell whether the settings of a row or of some columns hide them."""
    return settings.get("hidden") in ("1", "true")


def _notes_on_hidden(title: str, is_hidden: bool, rows: list[Row], parser: _Parser) -> tuple[str, ...]:
    """Word a note on each kind of thing that is read although the user does not see it."""
    notes = []
    if is_hidden:
        notes.append(f"Read sheet '{title}', although it is hidden.")
    if numbers := parser.hidden_rows().intersection(row.number for row in rows):
        notes.append(
            f"Sheet '{title}' hides or filters out {row_ranges(numbers)}. "
            "Hidden rows count like any other; delete them to leave them out."
        )
    hidden_columns = parser.hidden_columns()
    if hidden_columns and (columns := hidden_columns.intersection(at for row in rows for at in row.filled())):
        notes.append(
            f"Sheet '{title}' has hidden columns, which were read like any other: "
            f"{listed(map(letters, sorted(columns)))}."
        )
    return tuple(notes)

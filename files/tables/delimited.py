"""Tables in text, separated by commas, semicolons, tabs or bars."""

from __future__ import annotations

import csv
import io
import re
from itertools import islice
from sys import intern

from ...instances import limits
from ...instances.errors import InputError
from ..options import ReadOptions
from .doubts import Answers
from .header import SEARCHED_ROWS, find_header
from .mapping import checked_mapping
from .sheet import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Messages, Sheet, stripped, tidy_row
from .vocabulary import Role

_DELIMITERS = ",;\t|"
_SAMPLE_LENGTH = 200_000


def text_sheet(text: str, label: str, options: ReadOptions) -> Sheet:
    """Return the cells of a text table."""
    limits.require_within(text.count("\n", 0, -1) + 1, MOST_ROWS, "rows", label)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's way to name the delimiter.
        delimiter = declared[1]
        text = text[declared.end() - 1 :]
    else:
        delimiter = _likeliest_delimiter(text, options)
    limits.require_within(text.count(delimiter), MOST_CELLS, "cells", label)
    messages = Messages(label)
    sheet = _sheet(text, delimiter, messages)
    messages.raise_problems()
    return sheet


def _likeliest_delimiter(text: str, options: ReadOptions) -> str:
    """Return the delimiter that shows the best header, or else is in most lines, or else is the commonest."""
    mapping = checked_mapping(options.columns)
    if options.demand:  # That column may be the second table's.
        mapping.pop(Role.DEMAND, None)
    lines = list(islice(filter(str.strip, text[:_SAMPLE_LENGTH].split("\n")), SEARCHED_ROWS))

    def merit(delimiter: str) -> tuple[int, int, bool, int]:
        counts = [line.count(delimiter) for line in lines if delimiter in line]
        strength = _header_strength(lines, delimiter, mapping) if counts else 0
        is_even = len(set(counts)) == 1
        return strength, len(counts), is_even, sum(counts)

    return max(_DELIMITERS, key=merit)


def _header_strength(lines: list[str], delimiter: str, mapping: Answers) -> int:
    """Count the roles that the header fills if the lines are split at this delimiter."""
    try:
        header = find_header(_sheet("\n".join(lines), delimiter, Messages("")), mapping)
    except InputError:
        return 0
    return header.strength() if header else 0


def _sheet(text: str, delimiter: str, messages: Messages) -> Sheet:
    """Split the text into rows and cells, and report quotes that are left open."""
    sheet = Sheet(None, [], delimiter)
    # A quote that is never closed swallows this last line, and so gives itself away.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=delimiter != " ")
    tidied = str.strip if text.isascii() and '="' not in text else _unwrapped
    number = line = 0
    try:
        for number, cells in enumerate(reader, 1):
            if len(cells) > MOST_COLUMNS:
                messages.problem(sheet, number, None, str(limits.excess(len(cells), MOST_COLUMNS, "columns")))
                raise messages.error()
            if reader.line_num > line + 1:
                _check_quotes(sheet, number, cells, messages)
            line = reader.line_num
            # Cells repeat, and one object for each text keeps a long table small and quick to walk in any order.
            if row := tidy_row(number, list(map(intern, map(tidied, cells)))):
                sheet.rows.append(row)
    except csv.Error as error:
        cause = (
            "a cell is far too long, which usually means that a quote is left open; add the closing quotation mark"
            if "field larger" in str(error)
            else str(error)
        )
        messages.problem(sheet, number + 1, None, cause)
        raise messages.error() from None
    return sheet


def _check_quotes(sheet: Sheet, number: int, cells: list[str], messages: Messages) -> None:
    """Report a cell of several lines if those lines look like rows of the table."""
    width = max((len(row.cells) for row in sheet.rows[-5:]), default=len(cells))
    for column, cell in enumerate(cells):
        swallowed = any(line.count(sheet.delimiter or ",") >= max(width - 1, 2) for line in cell.split("\n")[1:])
        if swallowed or (cell.endswith("\n\n") and column == len(cells) - 1):
            messages.problem(
                sheet,
                number,
                column,
                "a quote is left open, so the rows below would be read as part of this cell; add the closing "
                "quotation mark",
            )


def _unwrapped(cell: str) -> str:
    """Strip a cell, and take it out of the ="007" with which exports keep a spreadsheet from dropping zeros."""
    return stripped(cell[2:].rstrip().removesuffix('"') if cell[:2] == '="' else cell)

"""Writing sheets in which text stays text and numbers keep every digit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation

from ...instances import limits
from ...instances.floor import Floor
from ...runtime.atomic import replacing
from ..source import File, collector_paused
from ..tables.sheet import MOST_CELLS, MOST_ROWS, letters
from .floor_sheet import CORNER, LIST_HEADER

Value = str | float | None

# What XML cannot hold or would change, and text that would be taken for an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\u200b\u2060\ufeff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_SURROGATE = re.compile("[\ud800-\udfff]")
# How many rows decide a column's width and alignment.
_SAMPLED_ROWS = 500
# The width of the widest column, in characters.
_WIDEST_COLUMN = 100
# How many characters a column is wider than its text.
_PADDING = 4
_DARK = "1F3A5F"
_GREY = "E3E3E3"
_WHITE = "FFFFFF"
_LINE = Side(style="thin", color="808080")
_BOX = Border(_LINE, _LINE, _LINE, _LINE)
_CENTRE = Alignment(horizontal="center", vertical="center", wrap_text=True)
_LOOKS: dict[str, dict[str, Any]] = {
    "header": {
        "font": Font(name="Calibri", size=11, bold=True, color=_WHITE),
        "fill": PatternFill("solid", fgColor=_DARK),
    },
    "text": {"number_format": "@"},
    "left": {"alignment": Alignment(horizontal="left", vertical="top", wrap_text=True)},
    "right": {"alignment": Alignment(horizontal="right")},
    "centre": {"alignment": _CENTRE},
    "box": {"border": _BOX},
    "money": {"number_format": "#,##0.00"},
    "percent": {"number_format": "0.0%"},
    "bold": {"font": Font(name="Calibri", size=11, bold=True)},
}


class Writer:
    """Adds sheets to a workbook, one whole sheet at a time."""

    def __init__(self, label: str) -> None:
        self.book = Workbook(write_only=True)
        self.book.properties.creator = None
        self._label = label
        self._styles: dict[tuple[str, ...], Any] = {}

    def new_sheet(self, title: str) -> Any:
        """Add an empty sheet that prints one page wide."""
        sheet = self.book.create_sheet(title)
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0
        return sheet

    def table(
        self,
        title: str,
        header: Sequence[Value],
        rows: Sequence[Sequence[Value]],
        looks: Mapping[int, str] | None = None,
        choices: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """Add a sheet with a frozen header. `looks` are by column, and `choices` are drop-down lists by range."""
        limits.require_within(len(rows) + 1, MOST_ROWS, f"rows for sheet '{title}' (write JSON instead)", self._label)
        limits.require_within(len(rows) * len(header), MOST_CELLS, f"cells for sheet '{title}'", self._label)
        sheet = self.new_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.print_title_rows = "1:1"
        looks_of = {column: words.split() for column, words in (looks or {}).items()}
        heads = []
        for column, head in enumerate(header):
            sample = _sample(rows, column)
            _fit_column(sheet.column_dimensions[letters(column)], head, sample)
            heads.append(self.cell(sheet, head, "header", _alignment(looks_of.get(column, ()), sample)))
        for cells, words in (choices or {}).items():
            sheet.data_validations.append(DataValidation(type="list", formula1=f'"{",".join(words)}"', sqref=cells))
        sheet.append(heads)
        for row in rows:
            sheet.append([self.cell(sheet, value, *looks_of.get(column, ())) for column, value in enumerate(row)])

    def floor(
        self, floor: Floor, standing: Mapping[int, tuple[str, str]], fixed: Collection[int], names: Collection[str]
    ) -> None:
        """Add the Floor sheet. `standing` has the machine at each location, with its colour."""
        sheet = self.new_sheet("Floor")
        sheet.sheet_view.showGridLines = False
        columns = floor.columns or 1
        sheet.column_dimensions["A"].width = 14
        width = min(max(12, *map(_width, names)), 24) + _PADDING
        for column in range(1, columns + 1):
            sheet.column_dimensions[letters(column)].width = width
        header = [CORNER, *range(1, columns + 1)] if floor.has_grid else LIST_HEADER
        sheet.append([self.cell(sheet, value, "header", "centre") for value in header])
        shown = dict(standing) | dict.fromkeys(floor.blocked, (_word_for_blocked(names), _GREY))
        for row in range(1, floor.size // columns + 1):
            sheet.row_dimensions[row + 1].height = 48 if floor.has_grid else 20
            cells = [self.cell(sheet, row, "header", "centre")]
            for location in range((row - 1) * columns + 1, row * columns + 1):
                text, colour = shown.get(location, (None, _WHITE))
                looks = ["text", "box", "centre", colour]
                if location in fixed:
                    looks.append("bold")
                cells.append(self.cell(sheet, text, *looks))
            sheet.append(cells)

    def cell(self, sheet: Any, value: Value, *looks: str) -> Any:
        """Return what to append to the sheet for this value. Each look is a key of `_LOOKS` or a colour."""
        if not looks and _is_written_exactly(value):
            return value
        cell = WriteOnlyCell(sheet)
        if isinstance(value, str):
            cell.value = _escaped(value)
            cell.data_type = "s"  # openpyxl takes =... for a formula and #N/A for an error.
            looks = ("text", *looks)
        elif value is not None:
            cell.value = repr(value).removesuffix(".0")
            cell.data_type = "n"
        self._style(cell, looks)
        return cell

    def _style(self, cell: Any, looks: tuple[str, ...]) -> None:
        """Give the cell these looks. Each combination is built once and then copied, which is much quicker."""
        if looks not in self._styles:
            for look in looks:
                settings = _LOOKS.get(look) or {"fill": PatternFill("solid", fgColor=look)}
                for key, setting in settings.items():
                    setattr(cell, key, setting)
            self._styles[looks] = cell._style
        cell._style = copy(self._styles[looks])


@contextmanager
def writing(path: File) -> Iterator[Writer]:
    """Yield a writer whose workbook replaces `path` if the block succeeds."""
    with replacing(path) as scratch, collector_paused():
        writer = Writer(str(path))
        try:
            yield writer
        finally:
            writer.book.save(scratch)  # Also after a failure: it is what removes openpyxl's temporary files.


def _sample(rows: Sequence[Sequence[Value]], column: int) -> list[Value]:
    """Return the values that the first rows have in this column."""
    return [row[column] for row in rows[:_SAMPLED_ROWS] if column < len(row) and row[column] is not None]


def _fit_column(dimension: Any, head: Value, sample: list[Value]) -> None:
    """Make a column as wide as its values, and format it as text if they are all text."""
    dimension.width = min(max(7, *map(_width, [head, *sample])) + _PADDING, _WIDEST_COLUMN)
    if sample and all(isinstance(value, str) for value in sample):
        dimension.number_format = "@"  # So that a routing or a name typed later does not become a date.


def _alignment(looks: Collection[str], sample: list[Value]) -> str:
    """Align a header as its column is: as the looks say, or else right over numbers and left over text."""
    for alignment in ("left", "centre"):
        if alignment in looks:
            return alignment
    has_only_numbers = bool(sample) and not any(isinstance(value, str) for value in sample)
    return "right" if has_only_numbers else "left"


def _word_for_blocked(names: Collection[str]) -> str:
    """Return `blocked`, or if a machine has that name, the shortest run of `#` that none has."""
    taken = {"".join(name.casefold().split()) for name in names}
    if "blocked" not in taken:
        return "blocked"
    word = "#"
    while word in taken:
        word += "#"
    return word


def _is_written_exactly(value: Value) -> bool:
    """Tell whether openpyxl can be handed the bare value. It interprets text, and rounds numbers to 16 digits."""
    return value is None or (not isinstance(value, str) and float(f"{value:.16g}") == value)


def _escaped(text: str) -> str:
    """Write each character that XML cannot hold as an escape such as `_x0007_`."""
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", _SURROGATE.sub("\ufffd", text))


def _width(value: Value) -> int:
    """Count the places that a value takes up in a column. An East Asian character takes two."""
    if not isinstance(value, str):
        return len(f"{value or 0:,.2f}".removesuffix(".00"))
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in value[:_WIDEST_COLUMN])

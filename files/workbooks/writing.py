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
_DARK, _GREY = "1F3A5F", "E3E3E3"
_LINE = Side(style="thin", color="808080")
_BOX = Border(_LINE, _LINE, _LINE, _LINE)
_CENTRE = Alignment(horizontal="center", vertical="center", wrap_text=True)
_LOOKS: dict[str, dict[str, Any]] = {
    "header": {
        "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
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
        self.book, self._label = Workbook(write_only=True), label
        self.book.properties.creator = None
        self._styles: dict[tuple[str, ...], Any] = {}

    def _new_sheet(self, title: str) -> Any:
        """A sheet that prints one page wide."""
        sheet = self.book.create_sheet(title)
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        return sheet

    def table(
        self,
        title: str,
        header: Sequence[Value],
        rows: Sequence[Sequence[Value]],
        looks: Mapping[int, str] | None = None,
        choices: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """A sheet with a frozen header. `looks` are by column, and `choices` are drop-down lists by range."""
        limits.require_within(len(rows) + 1, MOST_ROWS, f"rows for sheet '{title}' (write JSON instead)", self._label)
        limits.require_within(len(rows) * len(header), MOST_CELLS, f"cells for sheet '{title}'", self._label)
        sheet = self._new_sheet(title)
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        heads, looks = [], looks or {}
        for column, head in enumerate(header):
            sample = [row[column] for row in rows[:500] if column < len(row) and row[column] is not None]
            dimension = sheet.column_dimensions[letters(column)]
            dimension.width = min(max(7, *map(_width, [head, *sample])) + 4, 100)
            usual = "right" if sample and not any(isinstance(value, str) for value in sample) else "left"
            alignment = next((look for look in looks.get(column, "").split() if look in ("left", "centre")), usual)
            if sample and all(isinstance(value, str) for value in sample):
                dimension.number_format = "@"  # So that a routing or a name typed later does not become a date.
            heads.append(self._cell(sheet, head, "header", alignment))
        for cells, words in (choices or {}).items():
            sheet.data_validations.append(DataValidation(type="list", formula1=f'"{",".join(words)}"', sqref=cells))
        sheet.append(heads)
        for row in rows:
            sheet.append([self._cell(sheet, value, *looks.get(at, "").split()) for at, value in enumerate(row)])

    def floor(
        self, floor: Floor, standing: Mapping[int, tuple[str, str]], fixed: Collection[int], names: Collection[str]
    ) -> None:
        """The Floor sheet. `standing` has the machine at each location, with its colour."""
        sheet = self._new_sheet("Floor")
        sheet.sheet_view.showGridLines = False
        columns = floor.columns or 1
        taken = {"".join(name.casefold().split()) for name in names}
        blocked = next(word for word in ("blocked", *("#" * n for n in range(1, len(taken) + 2))) if word not in taken)
        for column in range(columns + 1):
            sheet.column_dimensions[letters(column)].width = min(max(12, *map(_width, names)), 24) + 4 if column else 14
        header = [CORNER, *range(1, columns + 1)] if floor.has_grid else LIST_HEADER
        sheet.append([self._cell(sheet, value, "header", "centre") for value in header])
        for row in range(floor.size // columns):
            sheet.row_dimensions[row + 2].height = 48 if floor.has_grid else 20
            cells = [self._cell(sheet, row + 1, "header", "centre")]
            for at in range(row * columns + 1, (row + 1) * columns + 1):
                text, colour = (blocked, _GREY) if at in floor.blocked else standing.get(at, (None, "FFFFFF"))
                cells.append(self._cell(sheet, text, "text", "box", "centre", colour, *(["bold"] * (at in fixed))))
            sheet.append(cells)

    def _cell(self, sheet: Any, value: Value, *looks: str) -> Any:
        """Each look is a key of `_LOOKS` or a colour."""
        if not looks and (value is None or (not isinstance(value, str) and float(f"{value:.16g}") == value)):
            return value
        cell = WriteOnlyCell(sheet)
        if isinstance(value, str):
            cell.value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", _SURROGATE.sub("\ufffd", value))
            cell.data_type, looks = "s", ("text", *looks)  # openpyxl takes =... for a formula and #N/A for an error.
        elif value is not None:
            cell.value = repr(value).removesuffix(".0")  # openpyxl would round to 16 digits.
            cell.data_type = "n"
        if looks not in self._styles:
            for look in looks:
                for key, setting in (_LOOKS.get(look) or {"fill": PatternFill("solid", fgColor=look)}).items():
                    setattr(cell, key, setting)
            self._styles[looks] = cell._style
        cell._style = copy(self._styles[looks])
        return cell


@contextmanager
def writing(path: File) -> Iterator[Writer]:
    """A writer whose workbook replaces `path` if the block succeeds."""
    with replacing(path) as scratch, collector_paused():
        writer = Writer(str(path))
        try:
            yield writer
        finally:
            writer.book.save(scratch)  # Also after a failure: it is what removes openpyxl's temporary files.


def _width(value: Value) -> int:
    if not isinstance(value, str):
        return len(f"{value or 0:,.2f}".removesuffix(".00"))
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in value[:100])

"""Opening a workbook within the limits, and finding its sheets."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from openpyxl.reader.excel import ExcelReader

from ...instances import limits
from ...instances.errors import InputError
from ...instances.text import listed, suggestion
from ..source import Source
from ..tables.sheet import MOST_CELLS, MOST_ROWS, Sheet
from ..tables.vocabulary import squeezed
from .parsing import parse_sheet

# The bytes that are unpacked at a time while rows and cells are counted.
_CHUNK = 1 << 22
# A program that cannot work out formulas asks the spreadsheet program to do so on opening.
_ASKS_TO_RECALCULATE = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)""")


class Book:
    """A workbook whose sheets are read when they are first asked for. `names` has the visible sheets first."""

    def __init__(self, source: Source) -> None:
        self.label = source.label
        with self._guarded():
            _require_within_limits(source)
            reader = ExcelReader(io.BytesIO(source.content), read_only=True, data_only=True, keep_links=False)
            reader.read()
            # openpyxl's own record of this setting is true also where the file does not have it.
            self._is_uncalculated = bool(
                _ASKS_TO_RECALCULATE.search(reader.archive.read(reader.parser.workbook_part_name))
            )
        self._book = reader.wb
        visible_first = sorted(self._book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        self.names: list[str] = [sheet.title for sheet in visible_first]
        self._read: dict[str, Sheet] = {}

    def find(self, *names: str) -> Sheet | None:
        """Return the first sheet with one of these names, whatever its case and spacing. A visible one wins."""
        titles = [title for name in names for title in self.names if squeezed(title) == squeezed(name)]
        if not titles:
            return None
        return self.sheet(min(titles, key=lambda title: self._book[title].sheet_state != "visible"))

    def required(self, name: str) -> Sheet:
        """Return the sheet that the user named."""
        sheet = self.sheet(name) if name in self.names else self.find(name)
        if sheet is None:
            known = f"{suggestion(name, self.names)}; the sheets are {listed(map(repr, self.names))}"
            raise InputError(f"there is no sheet '{name}'{known}", self.label)
        return sheet

    def sheet(self, title: str) -> Sheet:
        if title not in self._read:
            with self._guarded():
                self._read[title] = parse_sheet(self._book[title], self._is_uncalculated, self.label)
        return self._read[title]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Turn whatever openpyxl raises on a damaged archive into a refusal, and silence its warnings."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            cause = f"is damaged, or is not an .xlsx workbook ({str(error) or type(error).__name__:.100})"
            raise InputError(f"{cause}; save it as .xlsx from a spreadsheet program", self.label) from None


def _require_within_limits(source: Source) -> None:
    """Refuse an archive that unpacks to too much. zipfile never unpacks more than a member declares."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes once unpacked", source.label)
        for member in members:
            if member.file_size > _CHUNK:
                _require_few_enough_cells(archive, member, source.label)


def _require_few_enough_cells(archive: zipfile.ZipFile, member: zipfile.ZipInfo, label: str) -> None:
    """Count the tags of rows and cells in a large member, without parsing it, and refuse too many."""
    rows = cells = 0
    with archive.open(member) as stream:
        while chunk := stream.read(_CHUNK):
            rows += sum(map(chunk.count, (b"<row ", b"<row>", b"<row/")))
            cells += sum(map(chunk.count, (b"<c ", b"<c>", b"<c/", b"<si>", b"<si/")))
            limits.require_within(rows, MOST_ROWS, "rows or more in one sheet", label)
            limits.require_within(cells, MOST_CELLS, "cells or more in one sheet", label)

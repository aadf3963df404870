"""The cells of a table, from a text file or a workbook alike."""

from __future__ import annotations

from ..decoding import decode
from ..options import ReadOptions
from ..source import Source
from .delimited import text_sheet
from .sheet import Sheet


def read_sheets(source: Source, options: ReadOptions, notes: list[str]) -> list[Sheet]:
    """Return a text table's one sheet, or the workbook's sheet that `options` name, or else all that have cells."""
    if source.sheet is not None:
        return [source.sheet]
    if source.kind != "workbook":
        return [text_sheet(decode(source, options.encoding, notes), source.label, options)]
    from ..workbooks.book import Book

    book = Book(source)
    if options.sheet is not None:
        return [book.required(options.sheet)]
    return [sheet for sheet in map(book.sheet, book.names) if sheet.rows]

"""Choosing the sheet of a workbook that holds the routings or the flows."""

from __future__ import annotations

import re

from ...instances.errors import InputError
from ...instances.text import listed, option
from ..options import ReadOptions
from ..tables.header import find_header
from ..tables.linked import sheet_to_ask_about
from ..tables.mapping import checked_mapping
from ..tables.sheet import Sheet
from ..tables.vocabulary import Role
from .book import Book


def routing_sheet(book: Book, options: ReadOptions, notes: list[str]) -> Sheet:
    """Return the sheet that the user named, or else the likeliest. A visible sheet wins over a hidden one."""
    if options.sheet is not None:
        return book.required(options.sheet)
    titled = book.find("Routings", "Routing")
    if titled is not None and not titled.is_hidden:
        return titled
    if not book.names:
        raise InputError("has no sheet with cells; put the routings on a worksheet", book.label)
    sheets = [book.sheet(name) for name in book.names]
    chosen, *others = _candidates(sheets, titled, options, book.label)
    if others:
        rejected = listed(map(_described, others))
        change = f"{option('sheet', 'NAME')} changes that"
        notes.append(f"Took the routings from sheet '{chosen.name}', not {rejected} ({change}).")
    return chosen


def _candidates(sheets: list[Sheet], titled: Sheet | None, options: ReadOptions, label: str) -> list[Sheet]:
    """List the sheets that could hold the routings, likeliest first. `titled` is a hidden sheet called Routings."""
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    hidden = [sheet for sheet in sheets if sheet.is_hidden]
    if found := _with_routings(visible, options) or _with_chart(visible, label):
        return found + _with_routings(hidden, options)
    if titled is not None:
        return [titled]
    if found := _with_routings(hidden, options) or _with_chart(hidden, label):
        return found
    return [sheet_to_ask_about(visible or hidden, label, has_mapping=bool(options.columns))]


def _with_routings(sheets: list[Sheet], options: ReadOptions) -> list[Sheet]:
    """Return the sheets with a header of routings or flows. The one whose header fills most roles comes first."""
    mapping = checked_mapping(options.columns)
    if options.demand:  # That column may be the second table's.
        mapping.pop(Role.DEMAND, None)
    headed = [(sheet, header) for sheet in sheets if (header := find_header(sheet, mapping))]
    headed.sort(key=lambda pair: pair[1].strength(), reverse=True)
    return [sheet for sheet, _ in headed]


def _with_chart(sheets: list[Sheet], label: str) -> list[Sheet]:
    """Return the one sheet with a from-to chart of flows, or none. Refuse to choose among several."""
    from ..tables.charts import find_chart

    # Distances and costs have the shape of a chart too, so only a sheet's name can tell which has the flows.
    charts = [sheet for sheet in sheets if find_chart(sheet)]
    charts = [sheet for sheet in charts if not _is_named("dist|cost", sheet)] or charts
    charts = [sheet for sheet in charts if _is_named("flow|from|trip|load", sheet)] or charts
    if len(charts) > 1:
        names = listed(map(_described, charts))
        raise InputError(f"{names} each hold a chart; choose the flows with {option('sheet', 'NAME')}", label)
    return charts


def _is_named(pattern: str, sheet: Sheet) -> bool:
    """Tell whether the pattern occurs in the sheet's name, in any case."""
    return bool(re.search(pattern, sheet.name or "", re.IGNORECASE))


def _described(sheet: Sheet) -> str:
    """Return the sheet's name in quotes, and say so if the sheet is hidden."""
    return f"the hidden '{sheet.name}'" if sheet.is_hidden else f"'{sheet.name}'"

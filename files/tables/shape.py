"""Telling a header from a row of data by its shape, whatever its language."""

from __future__ import annotations

import re
from collections import Counter

from .numbers import is_number
from .sheet import Row
from .splitting import ARROW, NO_MACHINE
from .vocabulary import is_header_word

# What parts the names in a routing or a list.
_SEPARATORS = re.compile(r"\s*[,;>|→⇒，、]+\s*")
# Rows are alike if at least this share of them has a name in common with another row.
_ALIKE_SHARE = 0.9


def is_title(row: Row) -> bool:
    """Tell whether the row is one text spread over several columns, as a merged title is."""
    return len(row.filled()) > 1 and len(set(row.cells) - {""}) == 1


def is_data(row: Row, below: list[Row]) -> bool:
    """Tell whether a row with few known words is like the rows below it, and so no header.

    The first test that applies decides. Above columns of numbers, data has numbers too. Data has a number, a routing or
    a value that recurs below. A header has a usual title, or stands over a column whose values all recur. Failing all
    that, the row is data unless it shares no name with the others and stands out from them.
    """
    columns = {column: cells for column in row.filled() if (cells := _values(below, column))}
    if over_numbers := [row.at(column) for column, cells in columns.items() if all(map(is_number, cells))]:
        return _fits_numbers(row, over_numbers)
    if _has_a_value(row, columns):
        return True
    if any(map(is_header_word, row.cells)) or any(map(_all_recur, columns.values())):
        return False
    return _shares_a_name(row, below) or not _stands_out(row, below, columns)


def _fits_numbers(row: Row, over_numbers: list[str]) -> bool:
    """Tell whether the row has numbers where the rows below do: in all such columns, or in some and no usual header."""
    fits = list(map(is_number, over_numbers))
    return all(fits) or (any(fits) and not any(map(is_header_word, row.cells)))


def _has_a_value(row: Row, columns: dict[int, list[str]]) -> bool:
    """Tell whether the row has a number, a routing, or a cell that comes again below."""
    values = {cell for cells in columns.values() for cell in cells}
    return any(cell in values or is_number(cell) or ARROW.search(cell) for cell in row.cells)


def _stands_out(row: Row, below: list[Row], columns: dict[int, list[str]]) -> bool:
    """Tell whether a row that shares no name with the others differs from them by more than chance."""
    return _are_alike(below) or any(_lacks_form_of(row.at(column), cells) for column, cells in columns.items())


def _values(rows: list[Row], column: int) -> list[str]:
    """Return the cells of a column that are not blank."""
    return [row.at(column) for row in rows if row.at(column) not in NO_MACHINE]


def _all_recur(cells: list[str]) -> bool:
    """Tell whether every value of a column is in it more than once, as a title never is."""
    return min(Counter(cells).values()) > 1


def _lacks_form_of(cell: str, cells: list[str]) -> bool:
    """Tell whether all of a column's cells are lists, or all have a digit, while this cell is not so."""
    forms = (_SEPARATORS, re.compile(r"\d"))
    return any(all(map(form.search, cells)) and not form.search(cell) for form in forms)


def _names(row: Row) -> set[str]:
    """Return the names in a row, with routings and lists taken apart."""
    return {name for cell in row.cells for name in _SEPARATORS.split(cell)} - NO_MACHINE


def _shares_a_name(row: Row, others: list[Row]) -> bool:
    """Tell whether some name in the row is also in another."""
    names = _names(row)
    return any(not names.isdisjoint(_names(other)) for other in others)


def _are_alike(rows: list[Row]) -> bool:
    """Tell whether nearly every row shares a name with another, so that one which shares none stands out."""
    names = [_names(row) for row in rows]
    counts = Counter(name for own in names for name in own)
    sharing = [own for own in names if any(counts[name] > 1 for name in own)]
    return bool(rows) and len(sharing) >= _ALIKE_SHARE * len(rows)

"""A pandas or Polars data frame as a table. Neither library is imported: a frame is known by its class's module."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..instances import limits
from ..instances.errors import InputError
from .cells import clock_cell, number_cell, truth_cell
from .source import FileKind, Source
from .tables.sheet import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Sheet, stripped, tidy_row

_FRAME_CLASSES = ("DataFrame", "LazyFrame", "Series")
_DATE_REMEDY = "; if it is meant as a name or a number, give the column that type"


class _Column(NamedTuple):
    """One column of a frame as cells."""

    header: str
    cells: list[str]


def is_frame(given: object) -> bool:
    """Tell whether this is a data frame, a lazy frame or a series of pandas or Polars."""
    return _library_of(given) is not None


def frame_source(frame: Any, label: str) -> Source:
    """Take the frame's cells as a spreadsheet would hold them: the header is row 1, and the data start in row 2."""
    columns_of = _polars_columns if _library_of(frame) == "polars" else _pandas_columns
    columns = columns_of(frame, label)
    header = [column.header for column in columns]
    lines = [header, *map(list, zip(*(column.cells for column in columns), strict=True))]
    rows = [row for number, cells in enumerate(lines, 1) if (row := tidy_row(number, cells))]
    if not any(row.number > 1 for row in rows):
        raise InputError("has no rows with values; check the filter or the join that made it", label)
    return Source(label, "shop", FileKind.FRAME, b"", Sheet(None, rows))


def _library_of(given: object) -> str | None:
    """Return `pandas` or `polars` if the object is a frame of that library, or of a class derived from one."""
    for kind in type(given).__mro__:
        library = kind.__module__.partition(".")[0]
        if library in ("pandas", "polars") and kind.__name__ in _FRAME_CLASSES:
            return library
    return None


def _polars_columns(frame: Any, label: str) -> list[_Column]:
    """Return the columns of a Polars frame, after running the query of a lazy one."""
    if type(frame).__name__ == "Series":
        frame = frame.to_frame()
    frame = frame.lazy().collect()
    _require_within_limits(frame.shape, label)
    return [_Column(stripped(column.name), _cells(column.to_list(), column.dtype)) for column in frame.get_columns()]


def _pandas_columns(frame: Any, label: str) -> list[_Column]:
    """Return the columns of a pandas frame or series, after those levels of its index that hold data."""
    if frame.ndim == 1:
        frame = frame.to_frame("" if frame.name is None else frame.name)
    _require_within_limits(frame.shape, label)
    # pandas numbers the columns from 0 if it was given no header.
    has_header = list(frame.columns) != list(range(frame.shape[1])) or frame.columns.name is not None
    columns = [_Column(_header(title) if has_header else "", _pandas_cells(values)) for title, values in frame.items()]
    return _index_columns(frame, columns) + columns


def _index_columns(frame: Any, columns: list[_Column]) -> list[_Column]:
    """Return the levels of the index as columns, except row numbers and levels that repeat a column."""
    levels = []
    for depth, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(depth)
        level = _Column(_header(name), _pandas_cells(labels))
        # A lone column, such as of demands, needs its index even if that has no name and holds numbers.
        is_row_number = name is None and labels.dtype.kind in "iu" and len(columns) > 1
        if _labels_a_chart(level, columns):
            levels.append(level._replace(header=_corner(name, frame.columns.name)))
        elif not is_row_number and level not in columns:
            levels.append(level)
    return levels


def _labels_a_chart(level: _Column, columns: list[_Column]) -> bool:
    """Tell whether most headers are labels of rows too, as in a from-to chart."""
    headers = {column.header for column in columns}
    return 2 * len(headers.intersection(level.cells) - {""}) > len(headers)


def _corner(rows: object, columns: object) -> str:
    """Join the names of a chart's two axes, such as From and To, as its corner would have them."""
    return "\\".join(filter(None, [_header(rows), _header(columns)])) if rows is not None else ""


def _pandas_cells(values: Any) -> list[str]:
    """Return the cells of a series or an index. pandas itself says which values are missing."""
    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    return _cells((None if is_missing else value for value, is_missing in pairs), values.dtype)


def _header(title: object) -> str:
    """Return a column's label as text. The levels of a label that has several are joined."""
    if isinstance(title, tuple):
        return " ".join(filter(None, map(_header, title)))
    text = str(_cell(title))
    # This is what pandas calls a column whose header was empty in the file.
    return "" if text.startswith("Unnamed: ") else text


def _cells(values: Iterable[object], dtype: object) -> list[str]:
    """Return one column's cells. In single precision, 0.1 must not become 0.10000000149."""
    if str(dtype).casefold() in ("float32", "float[pyarrow]"):
        values = (np.float32(value) if isinstance(value, float) else value for value in values)
    return [_cell(value) for value in values]


def _cell(value: object) -> str:
    """Return the cell for one value. A missing value is empty, and a list is its items with commas between them."""
    if isinstance(value, str):
        return stripped(str(value))
    if value is None:
        return ""
    if isinstance(value, np.generic):
        return _cell(_python_value(value))
    if isinstance(value, bool):
        return truth_cell(value)
    if isinstance(value, int | float | Decimal):
        return _number(value)
    if isinstance(value, date | time | timedelta):
        return clock_cell(value, _DATE_REMEDY)
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(filter(None, map(_cell, value)))
    return stripped(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def _number(value: float | Decimal) -> str:
    """Return the cell for a number, which is empty for NaN. A long whole number keeps every digit."""
    if math.isnan(value):
        return ""
    return number_cell(float(value) if isinstance(value, Decimal) else value)


def _python_value(value: np.generic) -> object:
    """Return a NumPy scalar as the plain value that it shows."""
    if isinstance(value, np.floating):
        return float(str(value))
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    plain = value.item()
    return str(plain) if isinstance(plain, np.generic) else plain


def _require_within_limits(shape: tuple[int, int], label: str) -> None:
    """Refuse a frame that is larger than a table in a file may be."""
    rows, columns = shape
    limits.require_within(rows, MOST_ROWS, "rows", label)
    limits.require_within(columns, MOST_COLUMNS, "columns", label)
    limits.require_within(rows * columns, MOST_CELLS, "cells", label)

"""Published values: a number as papers print it, and a table of such numbers by file."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import dropwhile
from typing import NamedTuple

from ....files.options import ReadOptions
from ....files.source import open_source
from ....instances.errors import InputError
from ....instances.text import listed

TABLE_SUFFIXES = (".csv", ".tsv")


class Given(NamedTuple):
    """A published value. It is someone's claim, and nothing here has proved it."""

    cost: float
    optimal: bool


def published_number(text: str) -> float | None:
    """Read `578`, `14/17` or `82.35%` as a number, or return None if the text is none of these."""
    digits = text.strip().removesuffix("%")
    try:
        value = Fraction(digits) if "/" in digits else Fraction(str(float(digits)))
        return float(value / 100 if "%" in text else value)
    except (ValueError, ArithmeticError):
        return None


def published_in(path: str, names: Collection[str], variant: str) -> Given | None:
    """Look up the table's value for the shop or matrix with one of these names, in this variant.

    A value is optimal unless the column `proved` says anything but yes. A row with no variant is a standard one.
    """
    found = {}
    for line, cells in _labelled_rows(path):
        row_variant = (cells.get("variant") or "standard").lower()
        if cells["file"] not in names or set(row_variant.split()) != set(variant.split()):
            continue
        value = published_number(cells["value"])
        if value is None:
            raise InputError(f"line {line}: the value {cells['value']!r:.40} is not a number", path)
        found[line] = Given(value, optimal=cells.get("proved", "yes").lower() == "yes")
    if len(set(found.values())) > 1:
        raise InputError(f"lines {listed(found)} give different values for one problem", path)
    return next(iter(found.values()), None)


def _labelled_rows(path: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the line number of each row below the header, and its cells by their column's title in lower case."""
    from ....files.tables.grids import read_sheets

    rows = read_sheets(open_source(path), ReadOptions(), [])[0].rows
    # A title may stand above the header.
    rows = list(dropwhile(lambda row: "value" not in map(str.lower, row.cells), rows)) or rows
    titles = [title.strip().lower() for title in rows[0].cells] if rows else []
    if not {"file", "value"} <= set(titles):
        raise InputError(f"needs the columns file and value, but has {listed(titles) or 'none'}", path)
    for row in rows[1:]:
        cells = dict.fromkeys(titles, "")
        cells.update(zip(titles, map(str.strip, row.cells), strict=False))
        yield row.number, cells

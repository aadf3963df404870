"""Published values: a number as papers print it, and a table of such numbers by file."""

from __future__ import annotations

from collections.abc import Collection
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
    """The value of `578`, `14/17` or `82.35%`, or None if the text is no number."""
    digits = text.strip().removesuffix("%")
    try:
        value = Fraction(digits) if "/" in digits else Fraction(str(float(digits)))
        return float(value / 100 if "%" in text else value)
    except (ValueError, ArithmeticError):
        return None


def published_in(path: str, names: Collection[str], variant: str) -> Given | None:
    """The table's value for the shop or matrix with one of these names, in this variant.

    A value is optimal unless the column `proved` says anything but yes. A row with no variant is a standard one.
    """
    from ....files.tables.grids import read_sheets

    rows = read_sheets(open_source(path), ReadOptions(), [])[0].rows
    rows = list(dropwhile(lambda row: "value" not in map(str.lower, row.cells), rows)) or rows  # below any title
    titles = [title.strip().lower() for header in rows[:1] for title in header.cells]
    if not {"file", "value"} <= set(titles):
        raise InputError(f"needs the columns file and value, but has {listed(titles) or 'none'}", path)
    found = {}
    for row in rows[1:]:
        cells = dict(zip(titles, (cell.strip() for cell in row.cells), strict=False))
        if cells.get("file") in names and set((cells.get("variant") or "standard").lower().split()) == set(
            variant.split()
        ):
            if (value := published_number(cells.get("value", ""))) is None:
                raise InputError(f"line {row.number}: the value {cells.get('value', '')!r:.40} is not a number", path)
            found[row.number] = Given(value, "proved" not in titles or cells.get("proved", "").lower() == "yes")
    if len(set(found.values())) > 1:
        raise InputError(f"lines {listed(found)} give different values for one problem", path)
    return next(iter(found.values()), None)

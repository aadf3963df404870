"""Recognising a machine-part incidence matrix, which is not a table of routings."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

from .header import Header, likeliest_header
from .numbers import is_number
from .rows import TOTAL
from .sheet import Sheet
from .vocabulary import meaning, squeezed

_TICKS = frozenset(["1", "1.0", "x", "y", "yes", "true", "*", "✓", "✔", "●", "•", "o"])
_NO_TICKS = frozenset(["", "0", "0.0", "-", "–", ".", "n", "no", "false"])


def is_incidence_matrix(sheet: Sheet, header: Header | None) -> bool:
    """Whether most columns hold only ticks, or each part's step numbers with gaps between them.

    Under a `header` of steps, such numbers are machines unless the columns are headed Machine 1, Machine 2 and so on.
    """
    if not sheet.rows or (top := header or likeliest_header(sheet, {})) is None:
        return False
    rows = [row for row in sheet.rows[:500] if row.number > top.row.number and not TOTAL.fullmatch(row.at(0))]
    every = range(1, max((len(row.cells) for row in (top.row, *rows)), default=0))
    columns = header.machine_columns() if header else [at for at in every if not meaning(top.row.at(at)).ranks]
    if rows and (not rows[0].at(0) or rows[0].cells[1:4] == ["1", "2", "3"]) and not header:  # It numbers the columns.
        del rows[0]
    cells = {at: [row.at(at).casefold() for row in rows] for at in columns}
    ticked = [at for at, own in cells.items() if _TICKS.issuperset(set(own) - _NO_TICKS)]
    if len(ticked) > max(1, 0.7 * len(columns)) and sum(not _TICKS.isdisjoint(cells[at]) for at in ticked) > 1:
        return True
    if header and not squeezed(top.row.at(columns[0])).startswith("machine"):
        return False
    lines = list(zip(*cells.values(), strict=True))
    has_gaps = any(a in _NO_TICKS and b not in _NO_TICKS for line in lines for a, b in pairwise(line))
    if header:
        return has_gaps and all(is_number(cell) for line in lines for cell in line if cell not in _NO_TICKS)
    return has_gaps and (all(map(_counts_steps, lines)) or all(map(_counts_steps, cells.values())))


def _counts_steps(line: Iterable[str]) -> bool:
    given = [cell for cell in line if cell not in _NO_TICKS]
    return set(given) == {str(number) for number in range(1, len(given) + 1)}

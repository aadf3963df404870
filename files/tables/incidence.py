"""Recognising a machine-part incidence matrix, which is not a table of routings.

Such a matrix has parts along one side and machines along the other. Where a part visits a machine it has a tick, such
as 1 or x, or the number of that step.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from .header import Header, likeliest_header
from .numbers import is_number
from .sheet import Row, Sheet
from .ticks import Mark, mark_of
from .vocabulary import is_period, is_total, meaning, squeezed

_SAMPLED_ROWS = 500
# A matrix has nothing but ticks in more than this share of its columns.
_TICKED_SHARE = 0.7


def is_incidence_matrix(sheet: Sheet, header: Header | None) -> bool:
    """Tell whether most columns hold only ticks, or each part's step numbers with gaps between them.

    Under a `header` of steps, such numbers are machines unless the columns are headed Machine 1, Machine 2 and so on.
    """
    if not sheet.rows:
        return False
    top = header or likeliest_header(sheet, {})
    if top is None:
        return False
    rows = [row for row in sheet.rows[:_SAMPLED_ROWS] if row.number > top.row.number and not is_total(row.at(0))]
    if header is None:
        columns = _unknown_columns(top.row, rows)
        return _holds_ticks(columns) or _holds_step_numbers(columns)
    return _are_steps_a_matrix(header, rows)


def _are_steps_a_matrix(header: Header, rows: list[Row]) -> bool:
    """Tell whether columns that seem to be steps hold ticks, or are headed by machines and hold numbers with gaps."""
    positions = header.machine_columns()
    columns = [[row.at(position) for row in rows] for position in positions]
    if _holds_ticks(columns):
        return True
    is_headed_by_machines = squeezed(header.row.at(positions[0])).startswith("machine")
    visits = _visits(cell for cells in columns for cell in cells)
    return is_headed_by_machines and _has_gaps(columns) and all(map(is_number, visits))


def _unknown_columns(titles: Row, rows: list[Row]) -> list[list[str]]:
    """Return the cells of each column after the first whose title has no known meaning."""
    width = max(len(row.cells) for row in (titles, *rows))
    if rows and _numbers_the_columns(rows[0]):
        rows = rows[1:]
    positions = [position for position in range(1, width) if _may_name_a_machine(titles.at(position))]
    return [[row.at(position) for row in rows] for position in positions]


def _may_name_a_machine(title: str) -> bool:
    """Tell whether a title has no other meaning. A calendar has ticks too, but under days and months."""
    return not meaning(title).ranks and not is_period(title)


def _numbers_the_columns(row: Row) -> bool:
    """Tell whether the row is a second line of the header, and not a part."""
    return not row.at(0) or row.cells[1:4] == ["1", "2", "3"]


def _holds_ticks(columns: list[list[str]]) -> bool:
    """Tell whether most columns have nothing but ticks and blanks, and at least two of them have a tick."""
    marks = [set(map(mark_of, cells)) for cells in columns]
    ticked = [found for found in marks if found <= {Mark.TICK, Mark.NO_VISIT}]
    in_use = [found for found in ticked if Mark.TICK in found]
    return len(ticked) > _TICKED_SHARE * len(columns) and len(in_use) > 1


def _holds_step_numbers(columns: list[list[str]]) -> bool:
    """Tell whether every row, or else every column, numbers its visits from 1 and leaves gaps between them."""
    rows = zip(*columns, strict=True)
    return _has_gaps(columns) and (all(map(_counts_from_one, rows)) or all(map(_counts_from_one, columns)))


def _has_gaps(columns: list[list[str]]) -> bool:
    """Tell whether some row has a visit straight after a blank, which a row of steps never has."""
    neighbours = (pair for row in zip(*columns, strict=True) for pair in pairwise(map(mark_of, row)))
    return any(left is Mark.NO_VISIT and right is not Mark.NO_VISIT for left, right in neighbours)


def _counts_from_one(cells: Sequence[str]) -> bool:
    """Tell whether the cells that are not blank hold 1, 2, 3 and so on, in any order."""
    visits = _visits(cells)
    return set(visits) == {str(number) for number in range(1, len(visits) + 1)}


def _visits(cells: Iterable[str]) -> list[str]:
    """Return the cells that are not blank."""
    return [cell for cell in cells if mark_of(cell) is not Mark.NO_VISIT]

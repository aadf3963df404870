"""Rows that a column marks as out of date, or as the labour or tools that go with a machine."""

from __future__ import annotations

import re

from ..questions import column_option
from .entries import RoutingTable
from .sheet import Row, row_ranges
from .vocabulary import squeezed

_OUT_OF_DATE = frozenset(["deleted", "obsolete", "inactive", "superseded", "expired", "cancelled", "canceled"])
_NO_MACHINE = frozenset(["labor", "labour", "operator", "person", "tool", "tooling"])


def question_marked_rows(table: RoutingTable) -> None:
    """In a log all work was done, whatever its status is now, and whoever names the plans has looked them over."""
    header, columns = table.header, table.columns
    if columns.job is not None or header.mapped.keys() & {"status", "plan"}:
        return
    for column in sorted({*header.row.filled()} - columns.used()):
        title = squeezed(header.row.at(column))
        is_kind = bool(re.search("type|kind|categ|class", title)) and columns.form == "long"
        if not is_kind and not re.search("stat(us|e)|active|flag|lifecycle", title):
            continue
        marked = [row for row in table.rows if row.at(column).casefold() in (_NO_MACHINE if is_kind else _OUT_OF_DATE)]
        if 0 < len(marked) < len(table.rows) and (not is_kind or _share_steps(table, marked)):
            says = f"{header.title(column)} says '{marked[0].at(column)}' or the like"
            cause = f"{says} in {row_ranges(row.number for row in marked)}, which may have to be left out"
            table.ask(f"{cause} ({column_option('status', '')} keeps them)", {"status": header.reference(column)})
            return


def _share_steps(table: RoutingTable, marked: list[Row]) -> bool:
    """Whether these rows would be read as alternatives to others. Work that is only by hand has its own step."""
    columns, numbers = table.columns, {row.number for row in marked}
    steps: tuple[set[object], set[object]] = set(), set()
    for row, key in zip(table.rows, columns.keys(table.rows), strict=True):
        steps[row.number in numbers].add((key, row.at(columns.operation)))
    return columns.operation is not None and not steps[0].isdisjoint(steps[1])


def leave_out_marked_rows(table: RoutingTable) -> None:
    """Those that the column of the role `status` marks. What such a row gives for its part passes to the next."""
    columns = table.columns
    if columns.status is None:
        return
    kept, numbers, owner = [], [], None
    owed: dict[int, str] = {}
    for row, key in zip(table.rows, columns.keys(table.rows), strict=True):
        if key[0] != owner:
            owed, owner = {}, key[0]
        if row.at(columns.status).casefold() in _OUT_OF_DATE | _NO_MACHINE:
            numbers.append(row.number)
            heads = (columns.part, columns.plan, columns.job, columns.operation, columns.demand)
            owed |= {at: row.at(at) for at in heads if at is not None and row.at(at)}
        else:
            cells = [row.at(at) or owed.get(at, "") for at in range(max([len(row.cells) - 1, *owed]) + 1)]
            kept.append(Row(row.number, cells))
            owed = {}
    table.rows = kept
    table.messages.left_out(table.sheet, numbers, f"marked so under {table.header.title(columns.status)}")

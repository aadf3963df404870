"""Rows that a column marks as out of date, or as the labour or tools that go with a machine."""

from __future__ import annotations

import re

from ..questions import column_option
from .columns import Form
from .doubts import Doubt
from .sheet import Row, row_ranges
from .table import RoutingTable
from .vocabulary import Role, squeezed

_OUT_OF_DATE = frozenset(["deleted", "obsolete", "inactive", "superseded", "expired", "cancelled", "canceled"])
_NO_MACHINE = frozenset(["labor", "labour", "operator", "person", "tool", "tooling"])


def doubt_marked_rows(table: RoutingTable) -> None:
    """Doubt the first unused column that marks some rows, but not all.

    In a log all work was done, whatever its status is now, and whoever names the plans has looked them over.
    """
    header = table.header
    if table.columns.is_log or header.mapped.keys() & {Role.STATUS, Role.PLAN}:
        return
    for column in sorted({*header.row.filled()} - table.columns.used()):
        marked = _marked_rows(table, column)
        if 0 < len(marked) < len(table.rows):
            answer = {Role.STATUS: header.reference(column)}
            rows = row_ranges(row.number for row in marked)
            doubt = Doubt(
                cause=f"{header.title(column)} says '{marked[0].at(column)}' or something similar in {rows}",
                remedy="Such rows probably do not belong in the routings. To keep them, add "
                f"{column_option(Role.STATUS, '')}.",
                taken="The marked rows were left out",
                answer=answer,
                rivals=(answer,),
            )
            table.messages.doubts.append(doubt)
            return


def leave_out_marked_rows(table: RoutingTable) -> None:
    """Take out the rows that the column `status` marks. What such a row gives for its part passes to the next row."""
    columns = table.columns
    if columns.status is None:
        return
    heading_columns = (columns.part, columns.plan, columns.job, columns.operation, columns.demand)
    kept = []
    left_out = []
    passed_on: dict[int, str] = {}
    previous_part = None
    for row, (part, _) in zip(table.rows, columns.keys(table.rows), strict=True):
        if part != previous_part:
            passed_on = {}
        previous_part = part
        if row.at(columns.status).casefold() in _OUT_OF_DATE | _NO_MACHINE:
            left_out.append(row.number)
            passed_on |= {column: row.at(column) for column in heading_columns if column is not None and row.at(column)}
        else:
            kept.append(row.with_cells({column: row.at(column) or cell for column, cell in passed_on.items()}))
            passed_on = {}
    table.rows = kept
    table.messages.left_out(
        table.sheet,
        left_out,
        f"marked as out of date, or as labour or tools, under {table.header.title(columns.status)}",
    )


def _marked_rows(table: RoutingTable, column: int) -> list[Row]:
    """Return the rows that a column of kinds marks as labour or tools, or a column of states as out of date."""
    title = squeezed(table.header.row.at(column))
    if re.search("type|kind|categ|class", title) and table.columns.form is Form.ROW_PER_OPTION:
        marked = [row for row in table.rows if row.at(column).casefold() in _NO_MACHINE]
        return marked if marked and _share_steps(table, marked) else []
    if re.search("stat(us|e)|active|flag|lifecycle", title):
        return [row for row in table.rows if row.at(column).casefold() in _OUT_OF_DATE]
    return []


def _share_steps(table: RoutingTable, marked: list[Row]) -> bool:
    """Tell whether these rows would be read as alternatives to others. Work that is only by hand has its own step."""
    columns = table.columns
    if columns.operation is None:
        return False
    numbers = {row.number for row in marked}
    marked_steps = set()
    other_steps = set()
    for row, plan in zip(table.rows, columns.keys(table.rows), strict=True):
        step = plan, row.at(columns.operation)
        if row.number in numbers:
            marked_steps.add(step)
        else:
            other_steps.add(step)
    return not marked_steps.isdisjoint(other_steps)

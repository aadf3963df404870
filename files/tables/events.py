"""Rows of a log that record no work: the markers that open and close an order, and changes of state."""

from __future__ import annotations

import re
from functools import lru_cache

from .columns import Form, step_number
from .sheet import Row
from .table import RoutingTable
from .vocabulary import Event, event_of, squeezed


def leave_out_events_without_work(table: RoutingTable) -> None:
    """Take those rows out of a log, with a note."""
    columns = table.columns
    if not columns.is_log or columns.form is not Form.ROW_PER_OPTION:
        return
    kept = []
    markers = []
    changes = []
    for row in table.rows:
        if _is_marker(row.at(columns.machines[0]), row.at(columns.operation)):
            markers.append(row.number)
        elif _is_change_of_state(row, columns.event):
            changes.append(row.number)
        else:
            kept.append(row)
    table.rows = kept
    table.messages.left_out(
        table.sheet, markers, "Start and End only mark where an order begins and ends, and are not machines"
    )
    table.messages.left_out(table.sheet, changes, "the event neither starts nor completes work")


@lru_cache(maxsize=4096)
def _is_marker(machine: str, operation: str) -> bool:
    """Tell whether a row says Start or End where it should name its machine and its operation."""
    names = [machine] if machine else []
    if operation and step_number(operation) is None:
        names.append(operation)
    return bool(names) and all(re.fullmatch("(?:artificial)?(?:start|begin|end)", squeezed(name)) for name in names)


def _is_change_of_state(row: Row, column: int | None) -> bool:
    """Tell whether the row's event is one such as `schedule` or `suspend`."""
    return column is not None and event_of(row.at(column)) is Event.OTHER

"""The messages by which a pair's table passes cost to its two machines.

Invariant: a machine's `Assignment.cost` is its own cost plus the messages to it, and is infinite where it is excluded.
Once a table has been balanced, its two messages add up to no more than its entry, at any two locations of the domains.
Messages stay in [-LARGEST, LARGEST], which the margin for rounding relies on.
"""

from __future__ import annotations

import numpy as np

from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel, inner_kernel
from ..lanes import LANES, doubles, greater, if_less, lesser, load, lowest, singles, store
from ..tables import LARGEST
from ..workspace import Workspace
from .workspace import HallWork


@inner_kernel
def inherit_message(
    work: Workspace, hall: HallWork, inherited: Floats, messages: Floats, machine: int, partner: int, scale: float
) -> None:
    """Start a pair's message to the machine at the parent's, times `scale`, and add it to the machine's costs."""
    cost = work.assignment.cost
    for start in range(hall.extents.start[machine], hall.extents.end[machine], LANES):
        message = lesser(greater(load(inherited, (machine, partner, start)) * scale, -LARGEST), LARGEST)
        store(messages, (machine, partner, start), message)
        store(cost, (machine, start), load(cost, (machine, start)) + doubles(message))


@inner_kernel
def balance_table(work: Workspace, hall: HallWork, messages: Floats, table: int) -> None:
    """Set both messages of a table, so that its machines share evenly all that the pair and they are sure to cost.

    The rows take half of their least cost, the columns take all that is then left, and the rows take the rest.
    """
    tables = hall.tables
    rows = tables.row_machine[table]
    columns = tables.column_machine[table]
    cost = work.assignment.cost
    blocks = range(hall.extents.start[columns], hall.extents.end[columns], LANES)
    for start in blocks:
        without_message = load(cost, (columns, start)) - doubles(load(messages, (columns, rows, start)))
        store(cost, (columns, start), without_message)
        store(tables.column_cost, (start,), without_message)
        store(tables.column_least, (start,), LARGEST)
    for position in range(work.domains.size[rows]):
        here = work.domains.locations[rows, position]
        cost[rows, here] -= messages[rows, columns, here]
        first_message = (_least_in_row(hall, table, position) - cost[rows, here]) / 2
        _offer_row_to_columns(hall, table, position, -first_message)
    for start in blocks:
        message = greater(load(tables.column_least, (start,)), -LARGEST)
        without_message = load(cost, (columns, start))
        store(messages, (columns, rows, start), message)
        store(cost, (columns, start), without_message + doubles(message))
        store(tables.column_cost, (start,), if_less(without_message, np.inf, 0.0 - doubles(message), np.inf))
    for position in range(work.domains.size[rows]):
        here = work.domains.locations[rows, position]
        messages[rows, columns, here] = min(_least_in_row(hall, table, position), LARGEST)
        cost[rows, here] += messages[rows, columns, here]


@inner_kernel
def charge_what_is_left(work: Workspace, hall: HallWork, messages: Floats, table: int) -> None:
    """Add to each machine's `bound_if`, at each location, the least that the table and the other machine then add.

    That is the table's entry less its messages, plus the other machine's cost above its least.
    """
    tables = hall.tables
    rows = tables.row_machine[table]
    columns = tables.column_machine[table]
    cost = work.assignment.cost
    bound_if = work.assignment.bound_if
    blocks = range(hall.extents.start[columns], hall.extents.end[columns], LANES)
    for start in blocks:
        above_least = load(cost, (columns, start)) - tables.least_cost[columns]
        held = if_less(above_least, np.inf, lesser(above_least, LARGEST), np.inf)
        store(tables.column_cost, (start,), held - doubles(load(messages, (columns, rows, start))))
        store(tables.column_least, (start,), np.inf)
    for position in range(work.domains.size[rows]):
        here = work.domains.locations[rows, position]
        message = float(messages[rows, columns, here])
        bound_if[rows, here] += _least_in_row(hall, table, position) - message
        _offer_row_to_columns(hall, table, position, min(cost[rows, here] - tables.least_cost[rows], LARGEST) - message)
    for start in blocks:
        left = doubles(load(tables.column_least, (start,))) - doubles(load(messages, (columns, rows, start)))
        store(bound_if, (columns, start), load(bound_if, (columns, start)) + left)


@inline_kernel
def _least_in_row(hall: HallWork, table: int, position: int) -> float:
    """Return the least sum of an entry of this row and its column's `column_cost`."""
    tables = hall.tables
    first = hall.extents.start[tables.column_machine[table]]
    length = hall.extents.end[tables.column_machine[table]] - first
    row = tables.first_entry[table] + position * length
    least = singles(np.inf)
    for offset in range(0, length, LANES):
        least = lesser(least, load(tables.entries, (row + offset,)) + load(tables.column_cost, (first + offset,)))
    return np.float64(lowest(least))


@inline_kernel
def _offer_row_to_columns(hall: HallWork, table: int, position: int, row_cost: float) -> None:
    """Lower each column's `column_least` to its entry in this row plus `row_cost`, where that is less."""
    tables = hall.tables
    first = hall.extents.start[tables.column_machine[table]]
    length = hall.extents.end[tables.column_machine[table]] - first
    row = tables.first_entry[table] + position * length
    for offset in range(0, length, LANES):
        offered = load(tables.entries, (row + offset,)) + singles(row_cost)
        store(tables.column_least, (first + offset,), lesser(load(tables.column_least, (first + offset,)), offered))

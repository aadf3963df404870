"""The part, and the plan or order, that each row belongs to, also where the row leaves them empty."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

from ..names import folded
from .columns import Form
from .sheet import Row
from .table import RoutingTable

# A part, with one of its plans or orders. The owner of a row that comes before any is `NOBODY`.
Owner = tuple[str, str]
NOBODY = ("", "")


def rows_of_plans(table: RoutingTable, has_machine: Callable[[Row], bool]) -> Iterator[tuple[Row, Owner]]:
    """Yield each row of a routing table with its part and plan. A row with neither a part nor a machine has none."""
    columns = table.columns
    part = plan = ""
    first_plan: dict[str, str] = {}
    for row in table.rows:
        own_part = table.name(row, columns.part)
        own_plan = table.name(row, columns.plan)
        if not own_part and not has_machine(row):
            yield row, NOBODY
            continue
        if not own_part and not part:
            table.problem(row, columns.part, "has no part, and there is none above it; fill it in")
            continue
        # Where a part's first row has no plan, an empty cell is a plan of its own beside the named ones.
        if own_part and (own_part != part or not first_plan.get(own_part)):
            plan = ""
        part = own_part or part
        plan = own_plan or plan
        first_plan.setdefault(part, plan)
        yield row, (part, plan)


def rows_of_orders(table: RoutingTable, has_machine: Callable[[Row], bool]) -> Iterator[tuple[Row, Owner]]:
    """Yield each row of a log with its part and order, order by order.

    A row with a machine is left out as a flaw if it has no order, or has no operation though others of its order do.
    """
    for owner, rows in _group_by_order(table).items():
        names_operations = table.columns.form is Form.ROW_PER_OPTION and any(
            row.at(table.columns.operation) and has_machine(row) for row in rows
        )
        for row in rows:
            if owner == NOBODY and has_machine(row):
                table.flaws.add(row, table.columns.job, "has no order")
                table.messages.count_left_out(table.sheet, [row.number], "no order is given")
            elif names_operations and not row.at(table.columns.operation) and has_machine(row):
                table.flaws.add(row, table.columns.operation, "has no operation, though other rows of its order have")
                table.messages.count_left_out(table.sheet, [row.number], "no operation is given")
            else:
                yield row, owner


def _group_by_order(table: RoutingTable) -> dict[Owner, list[Row]]:
    """Group a log's rows by their part and order.

    If no order is written twice, each is taken to head the rows below it. Otherwise a row with none belongs to NOBODY.
    """
    orders = [table.name(row, table.columns.job) for row in table.rows]
    parts = _parts_as_first_spelt(table, orders)
    carries_down = _are_written_once(orders)
    part_of = {order: part for order, part in zip(orders, parts, strict=True) if part}
    groups = defaultdict(list)
    part = order = ""
    for row, own_order, own_part in zip(table.rows, orders, parts, strict=True):
        if not own_order and not (carries_down and order):
            groups[NOBODY].append(row)
            continue
        if own_order not in ("", order):
            order = own_order
            # An order that names no part anywhere is for the part above it, or else is a part of its own.
            above = part if carries_down else ""
            part = part_of.get(order, above or order)
        part = own_part or part
        groups[part, order].append(row)
    return groups


def _are_written_once(orders: list[str]) -> bool:
    """Tell whether no order is in more than one row."""
    written = list(filter(None, orders))
    return len(set(written)) == len(written)


def _parts_as_first_spelt(table: RoutingTable, orders: list[str]) -> list[str]:
    """Return each row's part in one spelling for each order, since another spelling would cut the order in two."""
    spellings: dict[tuple[str, str], str] = {}
    parts = []
    for row, order in zip(table.rows, orders, strict=True):
        part = table.name(row, table.columns.part)
        parts.append(spellings.setdefault((order, folded(part)), part))
    return parts

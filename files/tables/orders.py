"""A log's orders, each with its bookings in the sequence in which they were worked.

A log is a table of work that was done: each row is a booking, a stretch of work on one production order. An entry is
such a row as it was read, and its `plan` is the order's name.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from ...instances.notes import warning
from ...instances.text import listed
from ..names import folded
from ..questions import column_option
from .choices import Choice
from .columns import Form, step_number
from .entries import Entry
from .flaws import TOLERATED_SHARE
from .mapping import Returns
from .plans import activities_under_one_number, step_keys
from .table import RoutingTable
from .timeline import Period, Timeline
from .vocabulary import Event, Role, event_of, squeezed


class Booking(NamedTuple):
    """One stretch of work on one operation. It names several machines only if any of them would do."""

    entry: Entry
    choices: list[Choice]
    machines: tuple[str, ...]
    # What tells the operation from the order's others: its number, its name, or else its machines.
    operation: Any
    start: tuple[float, ...] = ()
    period: Period | None = None
    # Whether it was made from a start row and a complete row.
    is_paired: bool = False


# The bookings that make one visit to an operation.
Step = list[Booking]


@dataclass(slots=True)
class Order:
    """`operations` has each entry's operation if the log names them. They give the sequence if `is_numbered`."""

    entries: list[Entry]
    operations: list[Any] | None = None
    is_numbered: bool = False
    bookings: list[Booking] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    # The quantities that its rows give, and the pieces that it is taken to have.
    quantities: set[float] = field(default_factory=set)
    pieces: float = 1.0

    @property
    def part(self) -> str:
        return self.entries[0].part

    @property
    def name(self) -> str:
        return self.entries[0].plan


def gather_orders(table: RoutingTable, entries: list[Entry]) -> list[Order]:
    """Make an order from each run of entries that have one part and one order."""
    groups = [list(own) for _, own in groupby(entries, key=attrgetter("part", "plan"))]
    if table.columns.form is Form.ROW_PER_OPTION:
        orders = _orders_of_bookings(table, groups)
    else:
        orders = [_order_of_routings(table, own) for own in groups]
    _check_parts(table, orders)
    return orders


def bookings_in_sequence(table: RoutingTable, order: Order, timeline: Timeline) -> list[Booking]:
    """Return the order's bookings by step number, or else by start, or else as the rows have them."""
    if table.columns.form is not Form.ROW_PER_OPTION:
        [entry] = order.entries
        return [Booking(entry, step, _machines(step), number) for number, step in enumerate(entry.steps)]
    bookings = []
    for index, entry in enumerate(order.entries):
        choices = entry.steps[0] if entry.steps else []
        machines = _machines(choices)
        operation = order.operations[index] if order.operations else machines
        row = entry.row.number
        bookings.append(
            Booking(entry, choices, machines, operation, timeline.keys.get(row, ()), timeline.periods.get(row))
        )
    if order.is_numbered:
        bookings.sort(key=attrgetter("operation"))
    elif timeline.keys:
        if timeline.is_newest_first:
            bookings.reverse()
        bookings.sort(key=attrgetter("start"))
    if table.columns.event is None:
        return bookings
    return _pair_events(bookings, table.columns.event)


def _orders_of_bookings(table: RoutingTable, groups: list[list[Entry]]) -> list[Order]:
    """Make the orders of a log that has a row for each booking, and find out what tells their operations apart."""
    columns = table.columns
    # A code says what an operation is, not when it was. Nor can numbers show the returns that the user asks to keep.
    has_codes = "code" in squeezed(table.header.row.at(columns.operation))
    goes_by_time = bool(columns.start) and (has_codes or table.header.mapped.get(Role.RETURNS) == Returns.KEEP)
    orders = []
    half_numbered = []
    for entries in groups:
        names = [table.name(entry.row, columns.operation) for entry in entries]
        numbers = None if goes_by_time else step_keys(names)
        if numbers is None and not columns.start and any(step_number(name) is not None for name in names):
            half_numbered.append(entries[0].row.number)
        orders.append(_order_of_bookings(table, entries, names, numbers))
    table.note(
        half_numbered,
        "Only some operations have step numbers in the orders that begin in {}, so their steps were kept in row order.",
    )
    return orders


def _order_of_bookings(table: RoutingTable, entries: list[Entry], names: list[str], numbers: list[Any] | None) -> Order:
    """Make one order, whose operations are told apart by their step `numbers`, or else by their `names`.

    If all rows have the same number, it was never set, and the operations' descriptions are used instead.
    """
    if not any(names):
        return Order(entries)
    activities = activities_under_one_number(table, entries, numbers)
    if numbers is None or activities:
        return Order(entries, list(map(folded, activities or names)))
    return Order(entries, numbers, is_numbered=True)


def _order_of_routings(table: RoutingTable, entries: list[Entry]) -> Order:
    """Make the order from rows that each hold a whole routing. They must all hold the same one."""
    first, *others = entries
    for entry in others:
        if list(map(_machines, entry.steps)) != list(map(_machines, first.steps)):
            cause = f"order '{entry.plan}' already has another routing, in row {first.row.number}; keep one"
            table.problem(entry.row, table.columns.machines[0], cause)
    return Order([first], is_numbered=True)


def _check_parts(table: RoutingTable, orders: list[Order]) -> None:
    """Note the orders that have several parts, and look among those for mistyped parts."""
    parts_of_order = Counter(order.name for order in orders)
    shared = [order for order in orders if parts_of_order[order.name] > 1]
    if not shared:
        return
    names = listed(dict.fromkeys(order.name for order in shared), most=6)
    table.messages.notes.append(f"Some orders have several parts, so each part was given its own route: {names}.")
    if table.columns.form is Form.ROW_PER_OPTION and Role.JOB not in table.header.mapped:
        _check_lone_parts(table, shared, Counter(order.part for order in orders))


def _check_lone_parts(table: RoutingTable, shared: list[Order], orders_of_part: Counter[str]) -> None:
    """Find the parts that one booking names in an order of another part. Warn of a few such slips, and refuse more."""
    columns = table.columns
    assert columns.job is not None
    lone = [order for order in shared if orders_of_part[order.part] == 1 and len(order.entries) == 1]
    if len(lone) < TOLERATED_SHARE * len(table.rows):
        rows = [order.entries[0].row.number for order in lone]
        table.note(
            rows, warning("a part that is named nowhere else, in {}, may be mistyped. It was kept as a separate part.")
        )
        return
    remedy = (
        "correct the name if it is mistyped, or confirm that the order has several parts with "
        f"{column_option(Role.JOB, table.header.reference(columns.job))}"
    )
    for order in lone:
        cause = f"'{order.part}' is named nowhere else, and order '{order.name}' has another part"
        table.problem(order.entries[0].row, columns.part, f"{cause}; {remedy}")


def _pair_events(rows: list[Booking], column: int) -> list[Booking]:
    """Make one booking of each start row and complete row of an operation, in the place of the earlier of the two."""
    bookings: list[Booking] = []
    # For each operation and event, the places in `bookings` of the rows that still lack their other half.
    waiting: dict[tuple[Any, Event | None], deque[int]] = defaultdict(deque)
    other_half: dict[Event | None, Event] = {Event.START: Event.COMPLETE, Event.COMPLETE: Event.START}
    for row in rows:
        event = event_of(row.entry.row.at(column))
        if event in other_half and (places := waiting[row.operation, other_half[event]]):
            place = places.popleft()
            earlier = bookings[place]
            bookings[place] = _paired(earlier, row) if event is Event.COMPLETE else _paired(row, earlier)
        else:
            waiting[row.operation, event].append(len(bookings))
            bookings.append(row)
    return bookings


def _paired(start: Booking, complete: Booking) -> Booking:
    """Join two rows. A time that both give counts once, and it is the complete row's if that has one."""
    has_time = any(choice.time.text for choice in complete.choices)
    timed = complete if has_time else start
    period = start.period
    if period is None and start.start and complete.start:
        period = Period(sum(start.start), sum(complete.start))
    return Booking(complete.entry, timed.choices, timed.machines, start.operation, start.start, period, is_paired=True)


def _machines(choices: list[Choice]) -> tuple[str, ...]:
    """Return the machines of a step's alternatives."""
    return tuple([choice.machine for choice in choices])

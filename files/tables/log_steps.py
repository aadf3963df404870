"""The steps of a log's orders as operations: the machine that stands for each, and its time for one piece.

A log is a table of work that was done: each row is a booking, a stretch of work on one production order. A step is the
bookings of one visit to an operation. A booking may list alternative machines, and a `place` is an index among those.
"""

from __future__ import annotations

import re
from collections import Counter
from statistics import fmean
from typing import Any

from ..names import natural
from .amounts import Amounts
from .orders import Booking, Order, Step
from .table import RoutingTable
from .vocabulary import Role, has_role

# The machines of one step: one, or several if any of them would do.
Machines = tuple[str, ...]
Route = tuple[Machines, ...]


class StepReader:
    """If times `are_totals`, each is what one booking took for all its pieces."""

    def __init__(self, table: RoutingTable, amounts: Amounts, orders: list[Order]) -> None:
        self.table = table
        self.amounts = amounts
        self.times = amounts.times
        self.are_totals = self._are_totals(orders)
        self.rows_on_several_machines: list[int] = []

    def route(self, order: Order) -> Route:
        """Return the machines that stand for the order's steps."""
        return tuple(map(self._most_booked, order.steps))

    def operations(self, route: Route, orders: list[Order]) -> list[dict[str, Any]]:
        """Return the operations of orders that took one route, in JSON form. A time is the mean over all pieces."""
        columns = self.table.columns
        name_column = columns.operation if columns.operation_label is None else columns.operation_label
        operations = []
        for index, machines in enumerate(route):
            step = orders[0].steps[index]
            sample = step[0] if len(step) == 1 else next(each for each in step if each.machines == machines)
            options = []
            for place, choice in enumerate(sample.choices):
                time = _weighted_mean(
                    [(self._time(order, order.steps[index], place), order.pieces) for order in orders]
                )
                rate = self.amounts.rate(sample.entry.row, choice, has_time=time is not None)
                options.append({"machine": choice.machine, "time": time or 0.0, "rate": rate})
            name = self.table.name(sample.entry.row, name_column) or str(index + 1)
            operations.append({"name": name, "options": options})
        return operations

    def _are_totals(self, orders: list[Order]) -> bool:
        """Tell whether times are those of bookings: their header says so, or some step takes several rows.

        They never are if the table says how many pieces a time is for.
        """
        column = self.table.columns.times[0]
        if column is None or any(basis.pieces is not None for basis in self.times.bases(column)):
            return False
        title = self.table.header.row.at(column)
        if has_role(title, Role.ACTUAL_TIME) or re.search("(?i)actual|elapsed", title):
            return True
        return any(len(step) > 1 or step[0].is_paired for order in orders for step in order.steps)

    def _most_booked(self, step: Step) -> Machines:
        """Return the step's most booked machine. A tie goes by time booked, start and name, never by row order."""
        if len(step) == 1:
            return step[0].machines
        counts = Counter(booking.machines for booking in step)
        if len(counts) == 1:
            return step[0].machines
        self.rows_on_several_machines.append(step[0].entry.row.number)

        def rank(machines: Machines) -> tuple[Any, ...]:
            own = [booking for booking in step if booking.machines == machines]
            time = sum(self.times.time(each.entry.row, choice.time) or 0 for each in own for choice in each.choices)
            return -counts[machines], -time, own[0].start, natural("".join(machines))

        return min(counts, key=rank)

    def _time(self, order: Order, step: Step, place: int) -> float | None:
        """Return the time per piece of one order's step, on the alternative in this place.

        Times that are totals are added up, with their set-ups, and divided by the order's pieces. Times per piece are
        averaged, and the longest set-up is spread over the lot.
        """
        pieces = order.pieces or 1.0
        times = [time for booking in step if (time := self._booked_time(booking, place, pieces)) is not None]
        setups = self._setups(step)
        if not times and not setups:
            return None
        if self.are_totals:
            return (sum(times) + sum(setups)) / pieces
        run_time = fmean(times) if times else 0.0
        return run_time + max(setups) / self.times.lot(step[0].entry, pieces) if setups else run_time

    def _booked_time(self, booking: Booking, place: int, pieces: float) -> float | None:
        """Return a booking's time on the alternative in this place: as it stands if it is a total, else per piece."""
        if not booking.choices:
            return None
        figure = booking.choices[min(place, len(booking.choices) - 1)].time
        if self.are_totals:
            return self.times.time(booking.entry.row, figure)
        return self.times.per_piece(booking.entry, figure, pieces)

    def _setups(self, step: Step) -> list[float]:
        """Return the set-up times above 0 of a step's bookings."""
        if self.table.columns.setup is None:
            return []
        return [setup for booking in step if (setup := self.times.setup(booking.entry.row))]


def _weighted_mean(weighted: list[tuple[float | None, float]]) -> float | None:
    """Return the mean of the values that are known. Equal values give that very value, with no rounding."""
    if len(weighted) == 1:
        return weighted[0][0]
    known = [(value, weight) for value, weight in weighted if value is not None and weight]
    if not known:
        return None
    values, weights = zip(*known, strict=True)
    return values[0] if len(set(values)) == 1 else fmean(values, weights)

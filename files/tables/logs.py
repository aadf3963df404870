"""Job histories and shop-floor logs: from bookings to each order's route, and from orders to parts."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain, count, groupby, pairwise
from operator import attrgetter, gt, lt
from statistics import fmean
from typing import Any, NamedTuple

from ...instances import limits
from ...instances.text import amount, counted, listed, option
from ..names import folded, natural
from ..questions import column_option
from .amounts import Amounts
from .columns import step_number
from .dates import moments_of
from .entries import Choice, Entry, EntryReader, RoutingTable
from .plans import activities_under_one_number, step_keys
from .sheet import Row
from .vocabulary import meaning, squeezed

# When each row began, by its number.
Starts = dict[int, tuple[float, ...]]


class Booking(NamedTuple):
    """One row's work on one step. It names several machines only if any of them would do."""

    entry: Entry
    choices: list[Choice]
    machines: tuple[str, ...]
    start: tuple[float, ...]


@dataclass(slots=True)
class Order:
    """`keys` tell the operations of the entries apart, and put them in order if `is_numbered`."""

    entries: list[Entry]
    keys: list[Any] | None = None
    is_numbered: bool = False
    steps: list[list[Booking]] = field(default_factory=list)
    pieces: float = 1.0


class LogReader:
    """Builds a part for each route that a part's orders took."""

    def __init__(self, table: RoutingTable, amounts: Amounts, read: EntryReader) -> None:
        self.table, self.amounts, self.columns = table, amounts, table.columns
        self._quantity_rows = read.quantity_rows
        by_order = {key: list(own) for key, own in groupby(read.entries, key=attrgetter("part", "plan"))}
        self._check_parts(by_order)
        # A code says what an operation is, so where start times say when it was, they count.
        self._has_codes = bool(self.columns.start) and "code" in squeezed(table.header.row.at(self.columns.operation))
        self._half_numbered: list[int] = []
        self.orders = [self._order(own) for own in by_order.values()]
        table.note(self._half_numbered, "Kept row order where only some operations have numbers: from {}.")
        # Whether, within orders, start times ever rise and ever fall down the rows.
        self._rises = self._falls = False
        self._starts = self._start_times([order for order in self.orders if not order.is_numbered])
        self._tied: list[int] = []
        for order in self.orders:
            order.steps = self._steps(order)
        self._check_ties()
        self._is_forecast = self._has_forecast()
        if not self._is_forecast:
            self._count_pieces()
        self.are_totals = self._are_totals()
        self._on_several: list[int] = []

    def parts(self, demands: Mapping[str, float]) -> list[dict[str, Any]]:
        """The parts in their JSON form. A part's entry in `demands` is shared among its routes as its orders were."""
        routes: dict[str, dict[tuple[tuple[str, ...], ...], list[Order]]] = defaultdict(lambda: defaultdict(list))
        for order in self.orders:
            routes[order.entries[0].part][tuple(map(self._most_booked, order.steps))].append(order)
        parts = []
        for part, own in routes.items():
            pieces = {route: sum(order.pieces for order in orders) for route, orders in own.items()}
            total, demand = sum(pieces.values()), demands.get(part)
            if demand is None and self._is_forecast:
                demand = self.amounts.demand(part, None)
            further = (name for number in count(2) if (name := f"{part} (route {number})") not in routes)
            for index, route in enumerate(sorted(own, key=lambda route: (-pieces[route], route))):
                share = pieces[route] / total if total else 1 / len(own)
                plan = {"name": "1", "operations": self._operations(route, own[route])}
                volume = pieces[route] if demand is None else demand * share
                parts.append({"name": next(further) if index else part, "demand": volume, "plans": [plan]})
        self.table.note(self._on_several, "Took the most booked machine for a step that has several: from {}.")
        if varied := [part for part, own in routes.items() if len(own) > 1]:
            self.table.messages.notes.append(
                f"Kept each route as a part with its own volume where orders took different ones: {listed(varied, 6)}."
            )
        return parts

    def _check_parts(self, by_order: dict[tuple[str, str], list[Entry]]) -> None:
        """An order may be for several parts, but a part that only one booking names is more likely mistyped."""
        table, columns = self.table, self.columns
        orders_of, parts_of = Counter(part for part, _ in by_order), Counter(job for _, job in by_order)
        for (part, job), own in by_order.items() if columns.form == "long" and "job" not in table.header.mapped else ():
            if parts_of[job] > 1 and orders_of[part] == len(own) == 1 and columns.job is not None:
                remedy = column_option("job", table.header.reference(columns.job))
                cause = f"'{part}' is named nowhere else, and order '{job}' has another part; mend it, or confirm it"
                table.problem(own[0].row, columns.part, f"{cause} with {remedy}")
        if several := [job for job, parts in parts_of.items() if parts > 1]:
            table.messages.notes.append(
                f"Gave each part its own route in orders that have several: {listed(several, 6)}."
            )

    def _order(self, entries: list[Entry]) -> Order:
        table, column = self.table, self.columns.operation
        if self.columns.form != "long":
            if other := next((each for each in entries if _route(each) != _route(entries[0])), None):
                cause = f"order '{other.plan}' already has another routing, in row {entries[0].row.number}"
                table.problem(other.row, self.columns.machines[0], cause)
            return Order(entries[:1], is_numbered=True)
        names = [table.name(entry.row, column) for entry in entries]
        if not any(names):
            return Order(entries)
        for entry in (entry for entry, name in zip(entries, names, strict=True) if not name):
            table.problem(entry.row, column, "has no operation, though other rows of its order have")
        keys = None if self._has_codes else step_keys(names)
        if keys is None and not self.columns.start and any(step_number(name) is not None for name in names):
            self._half_numbered.append(entries[0].row.number)
        if activities := activities_under_one_number(table, entries, keys):
            names, keys = activities, None
        return Order(entries, keys or list(map(folded, names)), is_numbered=keys is not None)

    def _start_times(self, orders: list[Order]) -> Starts:
        """For the orders that have no step numbers."""
        table, columns, asked = self.table, self.columns.start, self.table.options.dates
        if not columns or not orders:
            return {}
        numbers = {entry.row.number for order in orders for entry in order.entries}
        rows = [row for row in table.rows if row.number in numbers]
        cells = [[row.at(column) for row in rows] for column in columns]
        moments = moments_of(chain(*cells), [asked == "day-first"] if asked else [False, True])
        readings: list[dict[int, Any]] = [
            dict(zip(sorted(numbers), zip(*(map(each.get, own) for own in cells), strict=True), strict=True))
            for each in moments
            if None not in each.values()
        ]
        if not readings:
            best = min(moments, key=lambda each: list(each.values()).count(None))
            for row, column in ((row, at) for row in rows for at in columns if best[row.at(at)] is None):
                cause = f"must say when the step began, not '{row.at(column):.40}'"
                table.problem(row, column, f"{cause} ({column_option('start', '')} keeps the order of the rows)")
            raise table.messages.error()
        starts = readings[0] if len(readings) == 1 else self._day_or_month_first(readings, orders, rows[0])
        self._rises, self._falls = (
            any(goes(starts[a.row.number], starts[b.row.number]) for each in orders for a, b in pairwise(each.entries))
            for goes in (lt, gt)
        )
        return starts

    def _day_or_month_first(self, readings: list[Starts], orders: list[Order], sample: Row) -> Starts:
        """Of the two readings of dates, any if it makes no difference, or else the one that the rows are sorted by."""
        table, column = self.table, self.columns.start[0]
        as_written = [[entry.row.number for entry in order.entries] for order in orders]
        month_first, day_first = ([sorted(rows, key=each.__getitem__) for rows in as_written] for each in readings)
        if month_first != day_first and as_written in (month_first, day_first):
            first = "day" if as_written == day_first else "month"
            table.messages.notes.append(f"Read dates with the {first} first, which puts them in the order of the rows.")
        elif month_first != day_first:
            ways = f"{option('dates', 'day-first')} or {option('dates', 'month-first')}"
            cause = f"the order of steps depends on whether dates such as '{sample.at(column)}' have the day first"
            table.problem(sample, column, f"{cause}; say {ways}")
        return readings[as_written == day_first]

    def _steps(self, order: Order) -> list[list[Booking]]:
        """All bookings of an operation are one step, placed at the first. With no operations, only neighbours are."""
        if self.columns.form != "long":
            return [[self._booking(order.entries[0], step)] for step in order.entries[0].steps]
        bookings = [self._booking(entry, entry.steps[0] if entry.steps else []) for entry in order.entries]
        keyed = list(zip(order.keys or (each.machines for each in bookings), bookings, strict=True))
        if order.is_numbered:
            keyed.sort(key=lambda pair: pair[0])
        elif self._starts:
            newest_first = self._falls and not self._rises
            keyed = sorted(keyed[::-1] if newest_first else keyed, key=lambda pair: pair[1].start)
        if order.keys is None:
            steps = [[booking for _, booking in run] for _, run in groupby(keyed, key=lambda pair: pair[0])]
        else:
            by_key: dict[Any, list[Booking]] = defaultdict(list)
            for key, booking in keyed:
                by_key[key].append(booking)
            steps = list(by_key.values())
        self._tied += [b[0].entry.row.number for a, b in pairwise(steps) if a[0].start == b[0].start != ()]
        return steps

    def _booking(self, entry: Entry, choices: list[Choice]) -> Booking:
        machines = tuple([choice.machine for choice in choices])
        return Booking(entry, choices, machines, self._starts.get(entry.row.number, ()))

    def _check_ties(self) -> None:
        """Steps that start together keep the order of their rows, which means something only in a sorted log."""
        tied = self._tied
        if tied and self._rises and self._falls and "start" not in self.table.header.mapped:
            cause = (
                f"{counted(len(tied), 'step')}, as in row {tied[0]}, start together with another of their order, and "
                "the rows are not sorted by time; add step numbers or times of day, unless such steps are in row order"
            )
            self.table.ask(cause, {"start": ",".join(map(self.table.header.reference, self.columns.start))})
        self.table.note(tied, "Kept the order of the rows for steps that start together: in {}.")

    def _has_forecast(self) -> bool:
        """Whether the demand column is a part's demand for a period, however many orders there were."""
        columns = self.columns
        title = squeezed(self.table.header.row.at(columns.demand))
        return columns.job != columns.part and bool(re.search("annual|year|^eau|month|week|forecast|jahres", title))

    def _count_pieces(self) -> None:
        columns, number = self.columns, self.amounts.number
        uneven = []
        for order in self.orders:
            first = order.entries[0]
            if columns.completed is not None:
                done = (sum(number(each.entry.row, columns.completed) or 0 for each in step) for step in order.steps)
                order.pieces = max(done, default=0)
                continue
            rows = self._quantity_rows.get((first.part, first.plan), {}).values()
            given = {value for row in rows if (value := number(row, columns.demand, failed=None)) is not None}
            order.pieces = max(given, default=1.0)
            if not given:
                self.amounts.no_demand.append(first.plan)
            elif len(given) > 1:
                uneven.append((order, sorted(given)))
        if uneven and columns.demand is not None:
            self._check_uneven(uneven, columns.demand)

    def _check_uneven(self, uneven: list[tuple[Order, list[float]]], column: int) -> None:
        """A quantity that differs within many orders may be the pieces of each booking."""
        header, (order, given) = self.table.header, uneven[0]
        if "demand" in header.mapped or 20 * len(uneven) <= len(self.orders):
            names = listed((order.entries[0].plan for order, _ in uneven), most=6)
            self.table.messages.notes.append(f"Took the largest quantity where an order has several: for {names}.")
            return
        cause = f"{header.title(column)} is {listed(map(amount, given), 4)} within order '{order.entries[0].plan}'"
        if any(len(step) > 1 for order, _ in uneven for step in order.steps):
            guess, role = "the pieces of each booking, which add up (otherwise its role is demand)", "completed"
        else:
            guess, role = "the pieces at each step, of which the largest is the order's quantity", "demand"
        self.table.ask(f"{cause}; it may be {guess}", {role: header.reference(column)})

    def _are_totals(self) -> bool:
        """Whether a time is that of a booking, as opposed to one that the table says is for so many pieces."""
        table, column = self.table, self.columns.times[0]
        if column is None or any(basis.pieces is not None for basis in self.amounts.bases(column)):
            return False
        title = table.header.row.at(column)
        is_actual = "actual-time" in meaning(title).ranks or bool(re.search("(?i)actual|elapsed", title))
        return is_actual or any(len(step) > 1 for order in self.orders for step in order.steps)

    def _most_booked(self, step: list[Booking]) -> tuple[str, ...]:
        """A tie goes to the machine with more time booked, then to the earlier, then by name: never by row order."""
        if len(step) == 1 or len(booked := Counter(each.machines for each in step)) == 1:
            return step[0].machines
        self._on_several.append(step[0].entry.row.number)

        def merit(machines: tuple[str, ...]) -> tuple[Any, ...]:
            own = [each for each in step if each.machines == machines]
            time = sum(self.amounts.time(each.entry.row, choice.time) or 0 for each in own for choice in each.choices)
            return -booked[machines], -time, own[0].start, natural("".join(machines))

        return min(booked, key=merit)

    def _operations(self, route: tuple[tuple[str, ...], ...], orders: list[Order]) -> list[dict[str, Any]]:
        """The operations in their JSON form. A time is the mean over the pieces of all the orders."""
        table, columns, operations = self.table, self.columns, []
        named = next((at for at in (columns.operation_name, columns.activity) if at is not None), columns.operation)
        first_row = orders[0].entries[0].row
        table.require_within(first_row, len(route), limits.OPERATIONS_IN_PLAN, "steps in the order that starts")
        for index, machines in enumerate(route):
            step = orders[0].steps[index]
            sample = step[0] if len(step) == 1 else next(each for each in step if each.machines == machines)
            row, options = sample.entry.row, []
            for place, choice in enumerate(sample.choices):
                time = _mean([(self._time(order, index, place), order.pieces) for order in orders])
                rate = self.amounts.rate(row, choice, has_time=time is not None)
                options.append({"machine": choice.machine, "time": time or 0.0, "rate": rate})
            operations.append({"name": table.name(row, named) or str(index + 1), "options": options})
        return operations

    def _time(self, order: Order, index: int, place: int) -> float | None:
        """The time per piece of one order at one step."""
        amounts, step, pieces = self.amounts, order.steps[index], order.pieces or 1.0
        if self.are_totals and len(step) == len(step[0].choices) == 1 and self.columns.setup is None:  # Most steps.
            total = amounts.time(step[0].entry.row, step[0].choices[0].time)
            return total and total / pieces
        figures = [(each.entry, each.choices[min(place, len(each.choices) - 1)].time) for each in step if each.choices]
        setups = [] if self.columns.setup is None else [amounts.setup(entry.row) for entry, _ in figures]
        if self.are_totals:
            times = [time for entry, figure in figures if (time := amounts.time(entry.row, figure)) is not None]
            return (sum(times) + sum(setups)) / pieces if times or any(setups) else None
        each = (amounts.time_per_piece(entry, figure, pieces) for entry, figure in figures)
        times = [time for time in each if time is not None]
        setup = max(setups) / amounts.lot(step[0].entry, pieces) if any(setups) else 0.0
        return fmean(times) + setup if times else setup or None


def _mean(weighted: list[tuple[float | None, float]]) -> float | None:
    if len(weighted) == 1:
        return weighted[0][0]
    known = [(value, weight) for value, weight in weighted if value is not None and weight]
    if len({value for value, _ in known}) < 2:
        return known[0][0] if known else None
    return fmean(*zip(*known, strict=True))


def _route(entry: Entry) -> list[list[str]]:
    return [[choice.machine for choice in step] for step in entry.steps]

"""When each booking of a log began and ended."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

from ...instances.text import option
from .dates import DateOrder, has_clock, has_date, moments_of
from .sheet import Row
from .table import RoutingTable
from .vocabulary import Role

# The moment of each cell of dates and times, in seconds, or None if it cannot be read.
Moments = dict[str, float | None]


class Period(NamedTuple):
    """The time that a booking took, in seconds from a fixed moment."""

    began: float
    ended: float


@dataclass
class Timeline:
    """One reading of a log's dates. Both dictionaries go by row number.

    Attributes:
        keys: What sorts the rows by time: the start, and then the end to settle ties.
        periods: Each row's period, where both its ends are known and can be compared.
        rises: Whether, within some order, a row starts later than the row above it.
        falls: Whether one starts earlier.
    """

    date_order: DateOrder = DateOrder.MONTH_FIRST
    keys: dict[int, tuple[float, ...]] = field(default_factory=dict)
    periods: dict[int, Period] = field(default_factory=dict)
    rises: bool = False
    falls: bool = False

    @property
    def is_newest_first(self) -> bool:
        return self.falls and not self.rises

    @property
    def is_unsorted(self) -> bool:
        return self.falls and self.rises

    def observe_direction(self, rows: list[Row]) -> None:
        """Record whether time rises or falls anywhere down one order's rows."""
        for above, below in pairwise(self.keys[row.number] for row in rows):
            if above < below:
                self.rises = True
            elif above > below:
                self.falls = True


def read_timelines(table: RoutingTable, orders: list[list[Row]]) -> list[Timeline]:
    """Read the dates in each order's rows, and return a timeline for each way to read them.

    If both month first and day first are possible, return both, unless only one agrees with the order of the rows.
    """
    columns = table.columns
    if not columns.start or not orders:
        return [Timeline()]
    ways = _best_ways_to_read(table, list(chain.from_iterable(orders)))
    timelines = [_timeline(table, orders, way, moments) for way, moments in ways.items()]
    in_row_order = [timeline for timeline in timelines if not timeline.falls]
    if len(timelines) > 1 and len(in_row_order) == 1:
        way = in_row_order[0].date_order.replace("-", " ")
        table.messages.notes.append(f"Read dates with the {way}, because the rows are then in order of time.")
        return in_row_order
    return timelines


def date_options() -> str:
    """Write the two ways for the user to say what 01/02/2024 means."""
    return " or ".join(option("dates", str(way)) for way in reversed(DateOrder))


def _best_ways_to_read(table: RoutingTable, rows: list[Row]) -> dict[DateOrder, Moments]:
    """Read the rows' dates as the user says, or else in the ways that leave the fewest of them unreadable."""
    cells = {row.at(column) for row in rows for column in (*table.columns.start, table.columns.end)}
    ways = moments_of(cells, [DateOrder(table.options.dates)] if table.options.dates else DateOrder)
    unreadable = {way: list(moments.values()).count(None) for way, moments in ways.items()}
    return {way: moments for way, moments in ways.items() if unreadable[way] == min(unreadable.values())}


def _timeline(table: RoutingTable, orders: list[list[Row]], way: DateOrder, moments: Moments) -> Timeline:
    """Make the timeline for one way to read the dates.

    Ends settle ties between starts, unless the user named the start column, which asks to keep the rows' order in a
    tie.
    """
    timeline = Timeline(way)
    end = table.columns.end
    ends_settle_ties = end is not None and Role.START not in table.header.mapped
    ends_are_comparable = _are_comparable(table, chain.from_iterable(orders))
    for rows in orders:
        for row, start in zip(rows, _starts(table, rows, moments), strict=True):
            ended = moments[row.at(end)]
            if ended is not None and ends_are_comparable:
                timeline.periods[row.number] = Period(sum(start), ended)
            timeline.keys[row.number] = (*start, ended or 0.0) if ends_settle_ties else start
        timeline.observe_direction(rows)
    return timeline


def _starts(table: RoutingTable, rows: list[Row], moments: Moments) -> list[tuple[float, ...]]:
    """Return when each row of one order began. A row whose start is unreadable stays beside the row above it."""
    starts = [_start(table, row, moments) for row in rows]
    latest = next((start for start in starts if start), ())
    filled = []
    for start in starts:
        latest = start or latest
        filled.append(latest)
    return filled


def _start(table: RoutingTable, row: Row, moments: Moments) -> tuple[float, ...]:
    """Return the moment in each of the row's start columns, or nothing if one of them is unreadable."""
    start = []
    for column in table.columns.start:
        moment = moments[row.at(column)]
        if moment is None:
            table.flaws.add(row, column, f"must say when the step began, not '{row.at(column):.40}'")
            return ()
        start.append(moment)
    return tuple(start)


def _are_comparable(table: RoutingTable, rows: Iterable[Row]) -> bool:
    """Tell whether starts and ends are equally exact. A start with no time of day would seem to overlap all its day."""
    columns = table.columns
    if columns.end is None:
        return False
    sample = next((row for row in rows if row.at(columns.end) and row.at(columns.start[0])), None)
    if sample is None or not has_date(sample.at(columns.start[0])):
        return False
    return has_clock(sample.at(columns.start[-1])) or not has_clock(sample.at(columns.end))

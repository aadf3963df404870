"""The times, rates and demands of a table as numbers, and what is assumed where it has none."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ...instances.text import amount, listed
from ..questions import column_option
from .choices import Choice
from .entries import Entry, EntryReader
from .figures import FigureReader
from .sheet import Row
from .table import RoutingTable
from .time_reader import TimeReader
from .times import Unit
from .vocabulary import Role


class Amounts:
    """Turns what was written into numbers. `machine_rates` stand in for rates that the table leaves out."""

    def __init__(
        self,
        table: RoutingTable,
        read: EntryReader,
        machine_rates: Mapping[str, float],
        pieces_per_trip: Mapping[str, float],
    ) -> None:
        self.table = table
        self.figures = FigureReader(table, read.entries)
        self.times = TimeReader(table, read.entries, self.figures)
        # The parts or orders that have no demand.
        self.no_demand: list[str] = []
        self._demand_rows = read.demand_rows
        self._machine_rates = machine_rates
        self._pieces_per_trip = pieces_per_trip
        self._rows_without_rate: list[int] = []

    def option(self, entry: Entry, choice: Choice) -> dict[str, Any]:
        """Return the option in its JSON form, with any set-up spread over the lot."""
        time = self.times.per_piece(entry, choice.time)
        if setup := self.times.setup(entry.row):
            time = (time or 0.0) + setup / self.times.lot(entry)
        return {"machine": choice.machine, "time": time or 0.0, "rate": self.rate(entry.row, choice, time is not None)}

    def rate(self, row: Row, choice: Choice, has_time: bool) -> float:
        """Return the row's rate, or else the machine's, or else 1 if there is a time to multiply."""
        rate = self.figures.number(row, choice.rate.column, choice.rate.text)
        if rate is None:
            rate = self._machine_rates.get(choice.machine)
        if rate is None and has_time:
            self._rows_without_rate.append(row.number)
            return 1.0
        return rate or 0.0

    def demand(self, part: str, elsewhere: float | None) -> float:
        """Return the part's one demand, and refuse a second. `elsewhere` is what another sheet gives."""
        column = self.table.columns.demand
        demand = elsewhere
        origin = "on the sheet of demands"
        for row in self._demand_rows[part]:
            value = self.figures.number(row, column)
            if demand is None:
                demand = value
                origin = f"in row {row.number}"
            elif value not in (None, demand):
                demands = f"{amount(value, unlike=demand)} here and {amount(demand, unlike=value)}"
                cause = f"part '{part}' has two demands: {demands} {origin}"
                remedy = (
                    "keep only one. If the rows are different orders, name the column of orders with "
                    f"{column_option(Role.JOB)}"
                )
                self.table.problem(row, column, f"{cause}; {remedy}")
        if demand is None:
            self.no_demand.append(part)
            return 1.0
        return demand

    def trip(self, part: str) -> dict[str, float]:
        """Return the part's pieces per trip as a key of its JSON form, or no key if none is given."""
        return {"pieces_per_trip": self._pieces_per_trip[part]} if part in self._pieces_per_trip else {}

    def report(self, count: int, what: str) -> None:
        """Note the demands, times and rates that were assumed.

        `what` is the word part or order, and `count` is how many of those there are.
        """
        notes = self.table.messages.notes
        if self.no_demand and len(self.no_demand) == count:
            notes.append(
                f"Assumed a demand of 1 for every {what}. If a column holds the demand, name it with "
                f"{column_option(Role.DEMAND)}."
            )
        elif self.no_demand:
            notes.append(f"Assumed a demand of 1 for {listed(self.no_demand)}, where the table gives none.")
        self.times.report()
        self._report_rates()

    def _report_rates(self) -> None:
        """Note the rates that are missing, and hourly rates beside times in another unit."""
        table = self.table
        notes = table.messages.notes
        has_no_rates = table.columns.rates == [None] and not self._machine_rates
        if self._rows_without_rate and has_no_rates:
            notes.append(
                "Assumed a rate of 1, so one unit of time costs 1. If a column holds the cost of a unit of time, "
                f"name it with {column_option(Role.RATE)}."
            )
        else:
            table.note(self._rows_without_rate, "Assumed a rate of 1 in {}, where the table gives none.")
        title = table.header.row.at(table.columns.rates[0])
        unit = self.times.unit
        if unit not in (None, Unit.HOURS) and re.search(r"(?i)hour|hr|/ ?h\b", title):
            notes.append(
                f"The times are in {unit}, but '{title}' is a rate for an hour. They are multiplied without "
                "converting either."
            )

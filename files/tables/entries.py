"""From rows of any form to entries, with names resolved and numbers still as they were written.

An entry is a row that names machines, and a bare row is one that names none. A bare row may be a heading, which gives a
part, an order or a demand for the rows below. Otherwise it is a remark, and is left out, or a step that lacks its
machine. A log is a table of work that was done: each row is a booking, a stretch of work on one production order.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from ...instances import limits
from ..questions import column_option
from .choices import Choice, ChoiceReader
from .owners import NOBODY, Owner, rows_of_orders, rows_of_plans
from .sheet import Row
from .table import RoutingTable
from .vocabulary import Role

# A log may have one booking with no machine, such as work sent out, for so many with one.
_BOOKINGS_PER_BARE_ROW = 4


class Entry(NamedTuple):
    """A row that has machines, with the alternatives for each of its steps. In a log, `plan` is the order."""

    row: Row
    part: str
    plan: str
    steps: list[list[Choice]]


class EntryReader:
    """Reads a table's rows into `entries`, and decides what the bare ones are: those with no machine."""

    def __init__(self, table: RoutingTable) -> None:
        self.table = table
        self.columns = table.columns
        self.entries: list[Entry] = []
        self.by_part: dict[str, list[Entry]] = defaultdict(list)
        # The rows that give the demand of each part, and those that give the quantity of each order.
        self.demand_rows: dict[str, list[Row]] = defaultdict(list)
        self.quantity_rows: dict[Owner, dict[str, Row]] = defaultdict(dict)
        # Bare rows that give a part, an order or a demand for the rows that follow.
        self.heading_rows = 0
        self._options = 0

    def read(self) -> None:
        """Read all rows, and refuse a table in which none has a machine."""
        table = self.table
        choices = ChoiceReader(table)
        with_owners = rows_of_orders if self.columns.is_log else rows_of_plans
        bare = []
        for row, owner in with_owners(table, choices.has_machine):
            if owner != NOBODY and (demand := row.at(self.columns.demand)):
                self.demand_rows[owner[0]].append(row)
                self.quantity_rows[owner].setdefault(demand, row)
            if choices.has_machine(row):
                self._add(Entry(row, *owner, choices.steps(row)))
            else:
                bare.append(row)
        if bare:
            remarks = self._remarks_in_log(bare) if self.columns.is_log else self._remarks_among_routings(bare)
            table.messages.left_out(table.sheet, (row.number for row in remarks), "no machine is given")
            self.heading_rows = len(bare) - len(remarks)
        choices.report()
        if not self.entries:
            table.report_flaws()
            remedy = f"add a row for each step, or name another column with {column_option(Role.MACHINE)}"
            table.problem(table.header.row, self.columns.machines[0], f"has no routings below it; {remedy}")
            raise table.messages.error()

    def _add(self, entry: Entry) -> None:
        """Keep the entry, unless it makes the shop larger than Cellwright takes."""
        table = self.table
        self.entries.append(entry)
        self.by_part[entry.part].append(entry)
        self._options += sum(map(len, entry.steps))
        table.require_within(entry.row, self._options, limits.OPTIONS, "options")
        table.require_within(entry.row, len(table.machines), limits.MACHINES, "machines")
        table.require_within(entry.row, len(self.by_part), limits.PARTS, "parts")

    def _remarks_in_log(self, bare: list[Row]) -> list[Row]:
        """Return the bare rows of a log that are left out. Bookings with no machine are refused if they are many."""
        are_few = _BOOKINGS_PER_BARE_ROW * len(bare) <= len(self.entries)
        remarks = []
        for row in bare:
            if self._is_step(row) and not are_few:
                self._refuse(row)
            elif self._is_step(row) or not row.at(self.columns.job):
                remarks.append(row)
        return remarks

    def _remarks_among_routings(self, bare: list[Row]) -> list[Row]:
        """Return the bare rows of a routing table that are left out. A step or a demand with no machine is refused."""
        columns = self.columns
        headed_parts = {entry.part for entry in self.entries if not entry.row.at(columns.part)}
        remarks = []
        for row in bare:
            part = self.table.name(row, columns.part)
            has_demand = bool(row.at(columns.demand))
            if self._is_step(row) or (has_demand and part not in self.by_part):
                self._refuse(row)
            elif part not in headed_parts and not has_demand:
                remarks.append(row)
        return remarks

    def _is_step(self, row: Row) -> bool:
        """Tell whether the row has an operation, a time or a rate."""
        columns = self.columns
        return any(map(row.at, [columns.operation, columns.operation_name, *columns.times, *columns.rates]))

    def _refuse(self, row: Row) -> None:
        """Report that the row needs a machine."""
        self.table.problem(row, self.columns.machines[0], "has no machine; name one, or delete the row")

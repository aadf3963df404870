"""From rows of any form to one entry for each option, with names resolved and numbers still as they were written."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ...instances import limits
from ...instances.text import counted, listed, option
from ..names import folded
from ..options import ReadOptions
from ..questions import column_option
from .columns import Columns
from .header import Header
from .machine_names import MachineNames, identifier
from .numbers import is_number
from .sheet import Messages, Row, Sheet, Unusable, row_ranges
from .splitting import NO_MACHINE, Splitter, split_amounts


class Figure(NamedTuple):
    """A number as written, its column, and how many steps share it."""

    text: str
    column: int | None
    shares: int = 1


class Choice(NamedTuple):
    machine: str
    time: Figure
    rate: Figure


class Entry(NamedTuple):
    """A row that has machines: the alternatives for each of its steps. The long form has one step in a row.

    In a log, `plan` is the order.
    """

    row: Row
    part: str
    plan: str
    steps: list[list[Choice]]


@dataclass
class RoutingTable:
    """A routing table whose rows and columns are settled. In a `literal` one, text is exactly the name it shows."""

    sheet: Sheet
    header: Header
    rows: list[Row]
    columns: Columns
    messages: Messages
    machines: MachineNames
    options: ReadOptions
    literal: bool
    _names: dict[str, str] = field(default_factory=dict)

    def problem(self, row: Row, column: int | None, cause: object) -> None:
        self.messages.problem(self.sheet, row.number, column, str(cause), self.header.row.at(column))

    def ask(self, cause: str, answers: dict[str, str]) -> None:
        self.messages.ask(self.sheet, cause, answers)

    def note(self, rows: list[int], sentence: str) -> None:
        """Add `sentence` with the rows in place of its `{}`, if there are any."""
        if rows:
            self.messages.notes.append(sentence.format(self.sheet.within(row_ranges(rows))))

    def name(self, row: Row, column: int | None) -> str:
        """The cell as a name. One that cannot be is reported, and stands for itself so that reading can go on."""
        cell = row.at(column)
        if type(cell) is str and cell in self._names:
            return self._names[cell]
        try:
            self._names[cell] = identifier(cell, self.literal)
            return self._names[cell]
        except ValueError as cause:
            self.problem(row, column, cause)
            return f"row {row.number}"

    def require_within(self, row: Row, count: int, limit: int, what: str) -> None:
        if count > limit:
            self.problem(row, None, f"{limits.excess(count, limit, what + ' by this row')}")
            raise self.messages.error()


class EntryReader:
    """Reads the rows in order, carrying parts and plans down to the rows that leave them empty."""

    def __init__(self, table: RoutingTable) -> None:
        self.table, self.columns = table, table.columns
        self.entries: list[Entry] = []
        # Each part with the rows that give its demand.
        self.demand_rows: dict[str, list[Row]] = {}
        # Each order of a log, by part, with a row for each quantity that it is given.
        self.quantity_rows: dict[tuple[str, str], dict[str, Row]] = {}
        # The machines of each cell that has been read, and those of them that are one machine.
        self._split: dict[str, list[list[str]]] = {}
        self._single: dict[str, str] = {}
        self._spread: list[int] = []
        self._bare: list[tuple[Row, str]] = []

    def read(self) -> None:
        table, columns = self.table, self.columns
        options = 0
        for row, part, plan in self._routing_rows() if columns.job is None else self._bookings():
            givers = self.demand_rows.setdefault(part, [])
            if row.at(columns.demand):
                givers.append(row)
            if self._has_machine(row):
                self.entries.append(Entry(row, part, plan, steps := self._steps(row)))
                options += sum(map(len, steps))
                table.require_within(row, options, limits.OPTIONS, "options")
                table.require_within(row, len(table.machines), limits.MACHINES, "machines")
                table.require_within(row, len(self.demand_rows), limits.PARTS, "parts")
        self._report_bare()
        self._report_splits()

    def _routing_rows(self) -> Iterator[tuple[Row, str, str]]:
        """Each row that belongs to a part, with that part and its plan."""
        table, columns = self.table, self.columns
        part = plan = ""
        first_plan: dict[str, str] = {}
        for row in table.rows:
            named, own_plan = table.name(row, columns.part), table.name(row, columns.plan)
            if not self._has_machine(row):
                self._bare.append((row, named))
                if not named:
                    continue
            elif not (named or part):
                table.problem(row, columns.part, "has no part, and there is none above it")
                continue
            # Where a part's first row has no plan, an empty cell is a plan of its own beside the named ones.
            if named and (named != part or not first_plan.get(named)):
                plan = ""
            part, plan = named or part, own_plan or plan
            first_plan.setdefault(part, plan)
            yield row, part, plan

    def _bookings(self) -> Iterator[tuple[Row, str, str]]:
        """Each row with its part and order, order by order. An order is carried down only if none is written twice."""
        table, columns = self.table, self.columns
        jobs = [table.name(row, columns.job) for row in table.rows]
        written = [job for job in jobs if job]
        carries = len(set(written)) == len(written)
        # Bookings are typed by many hands, and another spelling of the part would cut its order in two.
        spelling: dict[tuple[str, str], str] = {}
        typed = zip(jobs, (table.name(row, columns.part) for row in table.rows), strict=True)
        parts = [spelling.setdefault((own, folded(named)), named) for own, named in typed]
        part_of = {own: named for own, named in zip(jobs, parts, strict=True) if named}
        job = part = ""
        by_order: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row, own, named in zip(table.rows, jobs, parts, strict=True):
            if not self._has_machine(row):
                self._bare.append((row, ""))
            elif not own and not (carries and job):
                table.problem(row, columns.job, "has no order")
            # An order that names no part is for the one above it, where parts are given on a first row only.
            if own or (carries and job):
                known = part if own in ("", job) else part_of.get(own, part if carries and part else own)
                job, part = own or job, named or known
                by_order[part, job].append(row)
        for (part, job), rows in by_order.items():
            self.quantity_rows[part, job] = {row.at(columns.demand): row for row in reversed(rows)}
            yield from ((row, part, job) for row in rows)

    def _has_machine(self, row: Row) -> bool:
        return not self._blanks.issuperset(map(row.at, self.columns.machines))

    @cached_property
    def _blanks(self) -> frozenset[str]:
        return frozenset(word for word in NO_MACHINE if not self.table.machines.is_declared(word))

    @cached_property
    def _splitter(self) -> Splitter:
        cells = (row.at(column) for row in self.table.rows for column in self.columns.machines)
        return Splitter(cells, self.table.machines.is_declared, routings=self.columns.form == "routing")

    def _steps(self, row: Row) -> list[list[Choice]]:
        columns = self.columns
        time, rate, cell = columns.times[0], columns.rates[0], row.at(columns.machines[0])
        if len(columns.machines) == 1 and type(cell) is str and cell in self._single:  # Nearly every row.
            return [[Choice(self._single[cell], Figure(row.at(time), time), Figure(row.at(rate), rate))]]
        filled = [(index, at) for index, at in enumerate(columns.machines) if row.at(at) not in self._blanks]
        found = [(index, names) for index, at in filled for names in self._machines(row, at)]
        if not found:
            return []
        times, rates = self._amounts(row, columns.times, found), self._amounts(row, columns.rates, found)
        steps = [
            [Choice(*choice) for choice in zip(names, time, rate, strict=True)]
            for (_, names), time, rate in zip(found, times, rates, strict=True)
        ]
        return [[choice for step in steps for choice in step]] if columns.form == "long" else steps

    def _machines(self, row: Row, column: int) -> list[list[str]]:
        cell = row.at(column)
        if type(cell) is str and cell in self._split:
            return self._split[cell]
        try:
            steps = [[self.table.machines.resolve(name) for name in names] for names in self._names_in(cell)]
        except ValueError as cause:
            self.table.problem(row, column, cause)
            return []
        if type(cell) is str:
            self._split[cell] = steps
            if list(map(len, steps)) == [1]:
                self._single[cell] = steps[0][0]
        return steps

    def _names_in(self, cell: str) -> list[list[str]]:
        columns = self.columns
        if columns.form == "routing":
            return self._splitter.routing(cell)
        # A booking is on one machine, whose name may well have a comma or a slash in it.
        is_booking = columns.job is not None and columns.machine_role == "machine" and not re.search(r"^\[|\|", cell)
        return [[cell] if is_booking or columns.machine_role == "one-machine" else self._splitter.alternatives(cell)]

    def _amounts(self, row: Row, columns: list[int | None], found: list[tuple[int, list[str]]]) -> list[list[Figure]]:
        """The time or the rate of each machine of each step."""
        if len(columns) > 1:
            cells = [Figure(row.at(columns[index]), columns[index]) for index, _ in found]
        elif len(found) == 1 or self.columns.form == "long" or not row.at(columns[0]):
            cells = [Figure(row.at(columns[0]), columns[0])] * len(found)
        else:
            cells = self._by_step(row, columns[0], len(found))
        return [self._by_machine(row, cell, len(names)) for cell, (_, names) in zip(cells, found, strict=True)]

    def _by_step(self, row: Row, column: int | None, steps: int) -> list[Figure]:
        cell = row.at(column)
        if not self._is_one_number(row, cell, column) and (pieces := split_amounts(cell, steps)):
            return [Figure(piece, column) for piece in pieces]
        if not is_number(cell) and not isinstance(cell, Unusable):
            self.table.problem(row, column, f"'{cell:.60}' is not one number for each of {counted(steps, 'step')}")
            return [Figure("", column)] * steps
        if column in self.columns.times:
            self._spread.append(row.number)
            return [Figure(cell, column, steps)] * steps
        return [Figure(cell, column)] * steps

    def _by_machine(self, row: Row, cell: Figure, machines: int) -> list[Figure]:
        pieces = split_amounts(cell.text, machines) if machines > 1 else None
        if pieces and not self._is_one_number(row, cell.text, cell.column):
            return [cell._replace(text=piece) for piece in pieces]
        return [cell] * machines

    def _is_one_number(self, row: Row, cell: str, column: int | None) -> bool:
        """`3,5` is two numbers only beside machines that commas separate, and there the user may have to say so."""
        if not re.fullmatch(r"\d+,\d+", cell):
            return False
        if self.table.options.decimal is not None or not any("," in row.at(at) for at in self.columns.machines):
            return self.table.options.decimal != "point"
        if self.columns.form != "routing":
            point, comma = option("decimal", "point"), option("decimal", "comma")
            cause = f"'{cell}' is ambiguous: it is two numbers with {point} and one with {comma}"
            self.table.problem(row, column, cause)
        return False

    def _report_bare(self) -> None:
        """A row with no machine may head its part's rows or be a remark, but must not be an operation.

        A log may have a few such bookings, for work that is sent out or is no work on a machine.
        """
        if not self._bare:
            return
        columns, routed = self.columns, {entry.part for entry in self.entries}
        operational = [columns.operation, columns.operation_name, *columns.times, *columns.rates]
        heads = {entry.part for entry in self.entries if not entry.row.at(columns.part)}
        remarks = []
        are_few = 4 * len(self._bare) <= len(self.entries)
        for row, part in self._bare:
            is_step = any(row.at(column) for column in operational)
            if columns.job is not None and (are_few or not is_step):
                remarks += [row.number] * (is_step or not row.at(columns.job))
            elif is_step or (row.at(columns.demand) and part not in routed):
                self.table.problem(row, columns.machines[0], "has no machine")
            elif part not in heads and not row.at(columns.demand):
                remarks.append(row.number)
        self.table.messages.left_out(self.table.sheet, remarks, "no machine is given")

    def _report_splits(self) -> None:
        notes, splitter = self.table.messages.notes, self._splitter
        if splitter.split_in_doubt:
            cell, pieces = next(iter(splitter.split_in_doubt.items()))
            more = len(splitter.split_in_doubt) - 1
            alike = f", and {counted(more, 'other list')} likewise" if more else ""
            notes.append(
                f"Read '{cell:.60}' as the machines {listed(pieces)}{alike} "
                f"({column_option('one-machine')} keeps each cell whole)."
            )
        if splitter.kept_whole:
            names = listed(f"'{cell:.60}'" for cell in splitter.kept_whole)
            notes.append(f"Read {names} as one machine each; write | between alternatives.")
        self.table.note(self._spread, "Shared one time equally among the steps of the routing in {}.")

"""The machines in one row of a table, step by step, each with its time and rate as they were written."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...instances.text import counted, listed, option
from ..questions import column_option
from .columns import Form
from .numbers import is_number
from .sheet import Row, Unusable
from .splitting import NO_MACHINE, Splitter, split_amounts
from .table import RoutingTable
from .vocabulary import Role


class Figure(NamedTuple):
    """A number as written, its column, and how many steps share it."""

    text: str
    column: int | None
    shares: int = 1


class Choice(NamedTuple):
    """A machine that can do a step."""

    machine: str
    time: Figure
    rate: Figure


class _Step(NamedTuple):
    """The machines of a step, and which of the table's columns of machines they stood in."""

    place: int
    machines: list[str]


class ChoiceReader:
    """Splits each row's cells into steps and alternatives, and matches times and rates to them."""

    def __init__(self, table: RoutingTable) -> None:
        self.table = table
        self.columns = columns = table.columns
        is_declared = table.machines.is_declared
        self._blanks = frozenset(word for word in NO_MACHINE if not is_declared(word))
        cells = (row.at(column) for row in table.rows for column in columns.machines)
        self._splitter = Splitter(cells, is_declared, routings=columns.form is Form.ROUTING_IN_CELL)
        # The machines of each cell that has been read, and those cells that are one machine.
        self._split: dict[str, list[list[str]]] = {}
        self._single: dict[str, str] = {}
        self._rows_with_shared_time: list[int] = []

    def has_machine(self, row: Row) -> bool:
        return not self._blanks.issuperset(map(row.at, self.columns.machines))

    def steps(self, row: Row) -> list[list[Choice]]:
        """Return the alternatives for each step in the row."""
        columns = self.columns
        cell = row.at(columns.machines[0])
        if len(columns.machines) == 1 and type(cell) is str and cell in self._single:  # Nearly every row.
            time = columns.times[0]
            rate = columns.rates[0]
            return [[Choice(self._single[cell], Figure(row.at(time), time), Figure(row.at(rate), rate))]]
        return self._split_row(row)

    def _split_row(self, row: Row) -> list[list[Choice]]:
        """Split the row's cells of machines, and give each machine its time and its rate."""
        columns = self.columns
        found = []
        for place, column in enumerate(columns.machines):
            if row.at(column) not in self._blanks:
                found += [_Step(place, machines) for machines in self._machines(row, column)]
        if not found:
            return []
        times = self._figures(row, columns.times, found)
        rates = self._figures(row, columns.rates, found)
        steps = [list(map(Choice, step.machines, *figures)) for step, *figures in zip(found, times, rates, strict=True)]
        if columns.form is Form.ROW_PER_OPTION:
            return [[choice for step in steps for choice in step]]
        return steps

    def report(self) -> None:
        """Note the cells that could have been split in another way."""
        notes = self.table.messages.notes
        splitter = self._splitter
        if splitter.split_in_doubt:
            (cell, pieces), *others = splitter.split_in_doubt.items()
            alike = f", and {counted(len(others), 'other list')} likewise" if others else ""
            notes.append(
                f"The cell '{cell:.60}' was read as the machines {listed(pieces)}{alike}. If each cell is the name of "
                f"one machine, add {column_option(Role.ONE_MACHINE)}."
            )
        if splitter.kept_whole:
            names = listed(f"'{cell:.60}'" for cell in splitter.kept_whole)
            notes.append(
                f"Read {names} as one machine each. If a cell lists alternative machines, write | between them."
            )
        self.table.note(
            self._rows_with_shared_time,
            "In {}, one time is given for a whole routing, so it was divided equally among the steps.",
        )

    def _machines(self, row: Row, column: int) -> list[list[str]]:
        """Return the machines of each step in one cell, under their one name. A fault is reported, and gives none."""
        cell = row.at(column)
        is_plain_text = type(cell) is str  # A workbook's number or date may show the same text and mean something else.
        if is_plain_text and cell in self._split:
            return self._split[cell]
        try:
            steps = [[self.table.machines.resolve(name) for name in names] for names in self._names_in(cell)]
        except ValueError as cause:
            self.table.problem(row, column, cause)
            return []
        if is_plain_text:
            self._split[cell] = steps
            if len(steps) == 1 and len(steps[0]) == 1:
                self._single[cell] = steps[0][0]
        return steps

    def _names_in(self, cell: str) -> list[list[str]]:
        """Split a cell into steps, and each step into the names of its alternatives."""
        columns = self.columns
        if columns.form is Form.ROUTING_IN_CELL:
            return self._splitter.routing(cell)
        # A booking is on one machine, whose name may well have a comma or a slash in it.
        is_booking = columns.is_log and columns.machine_role is Role.MACHINE and not re.search(r"^\[|\|", cell)
        if is_booking or columns.machine_role is Role.ONE_MACHINE:
            return [[cell]]
        return [self._splitter.alternatives(cell)]

    def _figures(self, row: Row, columns: list[int | None], steps: list[_Step]) -> list[list[Figure]]:
        """Return the time or the rate of each machine of each step, from one column or from one for each step."""
        first = columns[0]
        if len(columns) > 1:
            by_step = [Figure(row.at(columns[step.place]), columns[step.place]) for step in steps]
        elif len(steps) == 1 or self.columns.form is Form.ROW_PER_OPTION or not row.at(first):
            by_step = [Figure(row.at(first), first)] * len(steps)
        else:
            by_step = self._split_among_steps(row, first, len(steps))
        pairs = zip(by_step, steps, strict=True)
        return [self._split_among_machines(row, figure, len(step.machines)) for figure, step in pairs]

    def _split_among_steps(self, row: Row, column: int | None, steps: int) -> list[Figure]:
        """Give each step its number from one cell. A single time is shared equally, and a single rate holds for all."""
        cell = row.at(column)
        if not self._is_one_number(row, cell, column) and (pieces := split_amounts(cell, steps)):
            return [Figure(piece, column) for piece in pieces]
        if not is_number(cell) and not isinstance(cell, Unusable):
            self.table.flaws.add(row, column, f"'{cell:.60}' is not one number for each of {counted(steps, 'step')}")
            return [Figure("", column)] * steps
        if column in self.columns.times:
            self._rows_with_shared_time.append(row.number)
            return [Figure(cell, column, shares=steps)] * steps
        return [Figure(cell, column)] * steps

    def _split_among_machines(self, row: Row, figure: Figure, machines: int) -> list[Figure]:
        """Give each alternative its own number if the text lists as many, and otherwise the same one."""
        pieces = split_amounts(figure.text, machines) if machines > 1 else None
        if pieces and not self._is_one_number(row, figure.text, figure.column):
            return [figure._replace(text=piece) for piece in pieces]
        return [figure] * machines

    def _is_one_number(self, row: Row, cell: str, column: int | None) -> bool:
        """Tell whether `3,5` has a decimal comma. Beside machines that commas separate, the user may have to say.

        It is one number unless the row's machines are listed with commas too. Then a whole routing takes it as two, and
        for alternatives it is reported as ambiguous. The user's decimal mark settles all cases.
        """
        if not re.fullmatch(r"\d+,\d+", cell):
            return False
        decimal = self.table.options.decimal
        if decimal is not None:
            return decimal == "comma"
        if not any("," in row.at(machines) for machines in self.columns.machines):
            return True
        if self.columns.form is not Form.ROUTING_IN_CELL:
            ways = f"two numbers with {option('decimal', 'point')} and one with {option('decimal', 'comma')}"
            self.table.problem(row, column, f"'{cell}' is ambiguous: it is {ways}")
        return False

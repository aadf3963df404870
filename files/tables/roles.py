"""Choosing the columns that make the routes, from their headers and from what they hold.

A role is what a column is for. `free(role)` lists the unused columns that could have it, likeliest first, and `take`
gives it to the first of those, or of a given list. A role is mapped if the user has either named its column or declined
it, by saying that no column has it. A log is a table of work that was done: each row is a booking, a stretch of work on
one production order. The role `job` is that order, and a plan is one of a part's alternative routings.
"""

from __future__ import annotations

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from ...instances.text import listed
from ..questions import column_option
from .candidates import Candidates
from .columns import Columns, Form, step_number
from .header import Header
from .numbers import is_number
from .sheet import Row, Unusable
from .splitting import ARROW, Splitter
from .value_roles import choose_demand, choose_moments, choose_times, start_candidates
from .vocabulary import MERE_DATE, PLAN_COUNTER, VAGUE_ROUTING, Role, has_role


class _OperationFaults(NamedTuple):
    """What speaks against a column as the step numbers, the gravest first. The least is best."""

    has_words: bool
    is_row_key: bool
    has_vague_header: bool
    # Rows that it does not tell apart from another row of their plan.
    repeated_rows: int
    # Stretches of neighbouring rows with one value. The rows of one step stand together, so fewer is better.
    runs: int
    is_unordered: bool


def choose_columns(header: Header, rows: list[Row], notes: list[str]) -> Columns | None:
    """Settle every role, and note what was preferred. Return None if the likeliest column of machines holds none.

    Where several columns name a job or a plan, `rows` are replaced by copies that have the whole name in the first.
    """
    return _Chooser(header, rows, notes).choose()


class _Chooser(Candidates):
    """Fills in `columns`, the column of each role, for one table."""

    def __init__(self, header: Header, rows: list[Row], notes: list[str]) -> None:
        super().__init__(header, rows, notes)
        assert header.part is not None
        self.columns = Columns(header.machine_role() or Role.MACHINE, header.machine_columns(), header.part)

    def choose(self) -> Columns | None:
        """Give out the roles, each before those whose choice depends on it."""
        columns = self.columns
        columns.status = self.header.first(Role.STATUS)
        if not self._choose_machines():
            return None
        self._choose_part()
        self._choose_job()
        if not columns.is_log:
            self._choose_plan()
        columns.form = self._form()
        if columns.form is Form.ROW_PER_OPTION:
            self._choose_operation()
            if columns.machine_role is not Role.STEPS:
                columns.machines += self.free(Role.ALTERNATIVES)
            if not columns.is_log and self._is_log_of_parts():
                columns.job = columns.part
                columns.plan = None
            if columns.is_log:
                choose_moments(self, columns)
        choose_times(self, columns)
        choose_demand(self, columns)
        columns.trip = self.take(Role.TRIP, self.header.candidates[Role.TRIP] if self.is_mapped(Role.TRIP) else None)
        return columns

    def _parts(self) -> list[str]:
        """Return each row's part."""
        return [part for part, _ in self.columns.keys(self.rows)]

    def _choose_machines(self) -> bool:
        """Take the column of machines, or those of the steps. Return False if no column holds any."""
        columns = self.columns
        if columns.machine_role is Role.STEPS:
            self.taken.update(columns.machines)
            return True
        machine = self.take(columns.machine_role, self._machine_candidates())
        if machine is not None:
            columns.machines = [machine]
        return machine is not None

    def _machine_candidates(self) -> list[int]:
        """List the columns that could name the machines, likeliest first."""
        role = self.columns.machine_role
        columns = self.free(role) or self.header.candidates[role][:1]
        if role is Role.ROUTING and not self.is_mapped(role):
            return [column for column in columns if self._holds_routings(column)]
        if self.header.first(Role.JOB) is not None:  # Beside a log's machines, a resource is a person.
            columns.sort(key=lambda column: self.word(column) == "resource")
        if len(columns) > 1:  # An export that has both machines and their groups names the machine only here and there.
            columns.sort(key=lambda column: self.cells(column).count(""))
        return columns

    def _holds_routings(self, column: int) -> bool:
        """Tell whether the cells list machines. Route and Sequence also head plans' names and steps' numbers.

        A column that runs on into untitled ones, is empty or has unreadable cells is accepted, so that its faults are
        reported later. Where only spaces or dashes part words, the rows must show that those are no mere names.
        """
        cells = self.cells(column)
        if self._further_steps(column) or not any(cells) or any(isinstance(cell, Unusable) for cell in cells):
            return True
        splitter = Splitter(cells, lambda _: False, routings=True)
        lists = [steps for steps in map(splitter.steps, set(cells)) if len(steps) > 1]
        if not splitter.is_weak or all(is_number(step) for steps in lists for step in steps):
            return bool(lists)
        return self._has_one_row_for_each_routing(column)

    def _has_one_row_for_each_routing(self, column: int) -> bool:
        """Tell whether words parted only by spaces or dashes are routings, and not names that a part's rows share."""
        parts = self._parts()
        if len(set(parts)) == len(parts):
            return True
        differs_within_parts = len(set(zip(parts, self.cells(column), strict=True))) == len(parts)
        return differs_within_parts and self.header.rank(Role.ROUTING, column) != VAGUE_ROUTING

    def _further_steps(self, column: int) -> list[int]:
        """Return the columns with no title after this one, if it has the last title."""
        if column != len(self.header.row.cells) - 1:
            return []
        width = max((len(row.cells) for row in self.rows), default=0)
        return list(range(column + 1, width))

    def _choose_part(self) -> None:
        """Take the column of parts.

        A title such as Job counts as the part only if there is no other, and the user names no column of orders.
        """
        parts = self.free(Role.PART)
        if not self.is_mapped(Role.PART):
            true_parts = [column for column in parts if not self.word(column).startswith("job")]
            if true_parts or self.is_named(Role.JOB):
                parts = true_parts
        part = self.take(Role.PART, parts)
        if part is not None:
            self.columns.part = part
        elif not self.sample(self.columns.part) and (orders := self.free(Role.JOB)):
            self.columns.part = orders[0]  # The column of parts is empty, so each order is a part.

    def _choose_job(self) -> None:
        """Take the column of orders, if the user names one or there is one beside the parts.

        A column headed Order may give the order of the steps instead, and then becomes a candidate for the operation.
        """
        columns = self.columns
        has_parts = columns.part in self.taken and self.header.rank(Role.JOB, columns.part) is None
        self.taken.add(columns.part)
        if self.is_mapped(Role.JOB):
            columns.job = self._join(Role.JOB, self.header.candidates[Role.JOB])
        elif has_parts:
            jobs = self.free(Role.JOB)
            steps = [column for column in jobs if self._is_order_of_steps(column)]
            if not self.is_mapped(Role.OPERATION):
                self.header.candidates.setdefault(Role.OPERATION, []).extend(steps)
            # A column that is different in every row names bookings, if there is another.
            orders = sorted((column for column in jobs if column not in steps), key=self.is_unique)
            columns.job = self.take(Role.JOB, orders)

    def _is_order_of_steps(self, column: int) -> bool:
        """Tell whether a column headed Order numbers the steps: such numbers recur in all parts, but seldom in one."""
        has_row_per_step = self.columns.machine_role not in (Role.ROUTING, Role.STEPS)
        cells = self.cells(column)
        if self.word(column) != "order" or not has_row_per_step or not all(cell.isdigit() for cell in cells if cell):
            return False
        parts = self._parts()
        pairs = len(set(zip(parts, cells, strict=True)))
        recurs_across_parts = pairs > len(set(cells)) or len(set(parts)) == 1
        seldom_recurs_in_a_part = 1.5 * pairs > len(cells)
        return recurs_across_parts and seldom_recurs_in_a_part

    def _choose_plan(self) -> None:
        """Take the column that names the plans, and with it any counter that varies within a part.

        A counter, such as SAP's Group Counter, numbers the variants of a plan. The plan is then named by both columns.
        """
        chosen = self.free(Role.PLAN)
        if not self.is_mapped(Role.PLAN):
            counters = [column for column in chosen if self.header.rank(Role.PLAN, column) == PLAN_COUNTER]
            named = self.take(Role.PLAN, [column for column in chosen if column not in counters])
            chosen = [] if named is None else [named]
            chosen += [column for column in counters if self.varies(column, self._parts())]
        self.columns.plan = self._join(Role.PLAN, chosen)

    def _join(self, role: Role, columns: list[int]) -> int | None:
        """Take all the columns for the role, write what they say together into the first, and return that one.

        The rows are changed: the first column gets a text such as `A / 2`, in which an empty cell repeats the one
        above.
        """
        self.taken.update(columns)
        if len(columns) < 2:
            return next(iter(columns), None)
        first = columns[0]
        self.columns.joined[role] = columns[1:]
        latest = dict.fromkeys(columns, "")
        for index, row in enumerate(self.rows):
            if given := {column: row.at(column) for column in columns if row.at(column)}:
                latest |= given
                self.rows[index] = row.with_cells({first: " / ".join(latest.values())})
        return first

    def _form(self) -> Form:
        """Tell how the steps are laid out, from the machines' role and whether any column names operations."""
        role = self.columns.machine_role
        has_operations = bool(self.free(Role.OPERATION) or self.free(Role.OPERATION_NAME))
        if role is Role.STEPS:
            return self._form_of_numbered_columns(has_operations)
        if role is Role.ROUTING:
            return self._form_of_routings()
        if role is Role.MACHINE and not has_operations:
            return self._form_of_bare_machines()
        return Form.ROW_PER_OPTION

    def _form_of_numbered_columns(self, has_operations: bool) -> Form:
        """Take Machine 1, Machine 2 beside an operation as its alternatives, and other numbered columns as steps."""
        machines = self.columns.machines
        is_headed_by_machines = self.word(machines[0]).startswith(("machine", "resource"))
        if is_headed_by_machines and has_operations and not self.is_mapped(Role.STEPS):
            self.notes.append(f"Read {listed(map(self.header.title, machines))} as alternative machines.")
            return Form.ROW_PER_OPTION
        return Form.COLUMN_PER_STEP

    def _form_of_routings(self) -> Form:
        """Take a routing as one cell, unless it runs on into columns with no title."""
        column = self.columns.machines[0]
        further = self._further_steps(column)
        if not further:
            return Form.ROUTING_IN_CELL
        self.columns.machines += further
        self.notes.append(f"Read the columns after {self.header.title(column)} as its further steps.")
        return Form.COLUMN_PER_STEP

    def _form_of_bare_machines(self) -> Form:
        """Take a column of machines as whole routings if it has arrows, or has lists and one row for each plan."""
        column = self.columns.machines[0]
        cells = set(self.cells(column))
        if any(map(ARROW.search, cells)):
            return Form.ROUTING_IN_CELL
        has_lists = any(re.search(r"[,;]|^\d+-\d+-\d", cell) and cell[0] not in "[({" for cell in cells)
        if has_lists and len(set(self.columns.keys(self.rows))) == len(self.rows):
            self.notes.append(
                f"Read each list under {self.header.title(column)} as a whole routing. If the lists are alternative "
                f"machines for one step, add {column_option(Role.ALTERNATIVES)}."
            )
            return Form.ROUTING_IN_CELL
        return Form.ROW_PER_OPTION

    def _choose_operation(self) -> None:
        """Take the column that tells the steps apart, and then one that says in words what each step is.

        The best candidate becomes `operation` even if it holds words, since words tell steps apart too. With no
        candidate, a column headed as operations' names does. A further column with such a header becomes
        `operation_name`, which names the operations in the shop. Failing that, a runner-up that holds words becomes
        `activity`: a mere description, which names them only in a log, or where all step numbers are the same.
        """
        columns = self.columns
        ranked, because = self._ranked_operations()
        names = self.free(Role.OPERATION_NAME)
        runners_up = ranked[1:]
        descriptions = [column for column in runners_up if step_number(self.sample(column)) is None]
        identifiers = [column for column in ranked if column not in descriptions]
        columns.operation = self.take(Role.OPERATION, identifiers or names, because)
        columns.operation_name = self.take(Role.OPERATION_NAME)
        if columns.operation_name is None and not self.is_mapped(Role.OPERATION_NAME):
            columns.activity = self.take(Role.OPERATION_NAME, descriptions)

    def _ranked_operations(self) -> tuple[list[int], str]:
        """Return the candidates for the operation, best first, and the words that say why the second lost."""
        found = self.free(Role.OPERATION)
        if len(found) < 2:
            return found, ""
        keys = self.columns.keys(self.rows)
        faults = {column: self._operation_faults(column, keys) for column in found}
        found.sort(key=faults.__getitem__)
        best = faults[found[0]]
        second = faults[found[1]]
        if len(found) == 2 and second.is_row_key and not best.is_row_key:
            return found, ", which is different in every row"
        are_otherwise_equal = best[:3] == second[:3]  # In the three faults that are graver than repeated rows.
        if len(found) == 2 and are_otherwise_equal and best.repeated_rows < second.repeated_rows:
            return found, ", which repeats"
        return found, ""

    def _operation_faults(self, column: int, keys: list[tuple[str, str]]) -> _OperationFaults:
        """Judge a column as the step numbers. Those start again in each plan, while a database's keys never do.

        `keys` has each row's part with its plan or order.
        """
        cells = self.cells(column)
        steps = list(zip(keys, cells, strict=True))
        neighbours = ((a, b) for (key, a), (next_key, b) in pairwise(steps) if key == next_key)
        return _OperationFaults(
            has_words=not all(re.search(r"\d", cell) for cell in set(cells) if cell),
            is_row_key=len(set(keys)) > 1 and self.is_unique(column),
            has_vague_header=self.header.rank(Role.OPERATION, column) != 0,
            repeated_rows=len(steps) - len(set(steps)),
            runs=len(list(groupby(steps))),
            is_unordered=any(_falls(a, b) for a, b in neighbours),
        )

    def _is_log_of_parts(self) -> bool:
        """Tell whether a table with no column of orders is a log all the same, in which each part is one order.

        It is if the user speaks of starts or of returns, which only a log has. Otherwise it takes a sign of work done:
        jobs with pieces completed, start times that differ within a part, or an operation booked twice.
        """
        if self.is_declined(Role.JOB):
            return False
        if self.is_named(Role.START) or self.is_mapped(Role.RETURNS):
            return True
        if has_role(self.header.row.at(self.columns.part), Role.JOB) and self._has_pieces_completed():
            return True
        starts = [column for column in start_candidates(self) if self.header.rank(Role.START, column) != MERE_DATE]
        return any(self.varies(column, self._parts()) for column in starts) or self._books_an_operation_twice()

    def _has_pieces_completed(self) -> bool:
        """Tell whether a column gives the pieces completed. Yield alone may as well be a planned share of good ones."""
        return any(self.word(column) != "yield" for column in self.free(Role.COMPLETED))

    def _books_an_operation_twice(self) -> bool:
        """Tell whether the parts are headed as jobs, and some job has one operation on one machine in two rows."""
        columns = self.columns
        if columns.operation is None or not has_role(self.header.row.at(columns.part), Role.JOB):
            return False
        described_by = (columns.operation, columns.operation_name, columns.activity, columns.machines[0])
        bookings = []
        for key, row in zip(columns.keys(self.rows), self.rows, strict=True):
            if row.at(columns.operation) and row.at(columns.machines[0]):
                bookings.append((key, *map(row.at, described_by)))
        return len(set(bookings)) < len(bookings)


def _falls(earlier: str, later: str) -> bool:
    """Tell whether both cells are whole numbers and the later is smaller."""
    return earlier.isdecimal() and later.isdecimal() and float(earlier) > float(later)

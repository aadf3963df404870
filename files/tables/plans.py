"""Gathering a part's rows into plans, and a plan's rows into operations in their order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from ...instances import limits
from ..names import folded, natural
from .amounts import Amounts
from .choices import Choice
from .columns import Form, step_number
from .entries import Entry
from .sheet import Row, carried_down
from .table import RoutingTable

# Added to a row's place, this gives a step number that no table has.
_UNUSED_NUMBER = 10**14


@dataclass(slots=True)
class _Operation:
    name: str
    label: str = ""
    # By machine: the option in its JSON form, and the row that gave it.
    options: dict[str, tuple[dict[str, Any], int]] = field(default_factory=dict)


def step_keys(names: list[str]) -> list[Any] | None:
    """Return what puts operations with these names in order, or None if they are not all numbered."""
    numbers = list(map(step_number, names))
    if None not in numbers:
        return numbers
    if all(name[:1].isdigit() for name in names):  # Such as 10, 10a, 20.
        return [tuple(natural(name)) for name in names]
    return None


def activities_under_one_number(table: RoutingTable, entries: list[Entry], keys: list[Any] | None) -> list[str] | None:
    """Return each row's description of its operation, if those differ while all rows have the same step number.

    That number, in `keys`, was then never set, and the descriptions tell the steps apart. Otherwise return None.
    """
    if keys is None or len(set(keys)) > 1:
        return None
    names = carried_down(table.name(entry.row, table.columns.operation_label) for entry in entries)
    return names if names[0] and len(set(map(folded, names))) > 1 else None


class PlanBuilder:
    """Builds each part's plans in their JSON form.

    Attributes:
        step_rows: How many rows began an operation, or held a whole routing.
        merged_rows: How many rows added an alternative to another row's operation, or repeated it.
    """

    def __init__(self, table: RoutingTable, amounts: Amounts) -> None:
        self.table = table
        self.amounts = amounts
        self.columns = table.columns
        self.step_rows = 0
        self.merged_rows = 0
        self._remarks: dict[str, list[int]] = defaultdict(list)

    def plans(self, entries: list[Entry]) -> list[dict[str, Any]]:
        """Return the plans of one part. Those with no name get the lowest numbers that are free."""
        by_plan = defaultdict(list)
        for entry in entries:
            by_plan[entry.plan].append(entry)
        free_names = (name for name in map(str, count(1)) if name not in by_plan)
        plans = []
        for name, own in by_plan.items():
            if self.columns.form is Form.ROW_PER_OPTION:
                plans.append(self._plan(name or next(free_names), own[0].row, self._operations_of_rows(own)))
            else:
                plans += self._plans_of_routings(own, free_names)
        return plans

    def report(self) -> None:
        """Add a note for each kind of remark, with the rows that it was made of."""
        for sentence, rows in self._remarks.items():
            self.table.note(rows, sentence)

    def _remark(self, row: Row, sentence: str) -> None:
        """Remember the row for a note, which has `{}` in the place of its rows."""
        self._remarks[sentence].append(row.number)

    def _plan(self, name: str, row: Row, operations: list[_Operation]) -> dict[str, Any]:
        """Write the plan that starts in this row in its JSON form."""
        self.table.require_within(row, len(operations), limits.OPERATIONS_IN_PLAN, "operations in the plan that starts")
        listing = [
            {"name": each.label or each.name, "options": [option for option, _ in each.options.values()]}
            for each in operations
        ]
        return {"name": name, "operations": listing}

    def _plans_of_routings(self, entries: list[Entry], free_names: Iterator[str]) -> list[dict[str, Any]]:
        """Make a plan of each row that holds a whole routing. Only the first may have the plan's name."""
        first, *further = entries
        plans = [self._plan(first.plan or next(free_names), first.row, self._operations_of_routing(first))]
        for entry in further:
            if entry.plan and entry.row.at(self.columns.plan):
                cause = f"plan '{entry.plan}' of part '{entry.part}' already has a routing, in row {first.row.number}"
                self.table.problem(entry.row, self.columns.plan, f"{cause}; give this one another name")
            else:
                self._remark(entry.row, "A part has another routing in {}, which was read as an alternative plan.")
            plans.append(self._plan(next(free_names), entry.row, self._operations_of_routing(entry)))
        self.step_rows += len(entries)
        return plans

    def _operations_of_routing(self, entry: Entry) -> list[_Operation]:
        """Make an operation of each step in one row, numbered from 1."""
        operations = []
        for number, step in enumerate(entry.steps, 1):
            operations.append(_Operation(str(number)))
            self._add_options(operations[-1], entry, step)
        return operations

    def _operations_of_rows(self, entries: list[Entry]) -> list[_Operation]:
        """Gather a plan's rows into operations, in their order. Rows with one key are alternatives."""
        names, keys = self._names_and_keys(entries)
        operations: dict[Any, _Operation] = {}
        for entry, name, key in zip(entries, names, keys, strict=True):
            if key not in operations:
                operations[key] = _Operation(name)
            operation = operations[key]
            label = self.table.name(entry.row, self.columns.operation_name)
            operation.label = operation.label or label
            for step in entry.steps:
                self._add_options(operation, entry, step)
        self.step_rows += len(operations)
        self.merged_rows += len(entries) - len(operations)
        return [operations[key] for key in sorted(operations)]

    def _names_and_keys(self, entries: list[Entry]) -> tuple[list[str], list[Any]]:
        """Return the name of each row's operation, and the key that puts it in order: its number or its place."""
        names = self._operation_names(entries)
        keys = step_keys(names)
        if activities := activities_under_one_number(self.table, entries, keys):
            self._remark(
                entries[0].row,
                "All operations have the same step number in the plans that begin in {}, so they were read as steps "
                "in row order.",
            )
            return activities, self._keys_in_row_order(entries, activities)
        if keys is not None:
            return names, keys
        if any(step_number(name) is not None for name in names):
            self._remark(
                entries[0].row,
                "Only some operations have step numbers in the plans that begin in {}, so their steps were kept in "
                "row order.",
            )
        return names, self._keys_in_row_order(entries, names)

    def _operation_names(self, entries: list[Entry]) -> list[str]:
        """Return each row's operation. If no row has one, they are numbered from 1.

        A row with neither an operation nor a part continues the row above. Any other without an operation is reported,
        and gets a number of its own so that reading can go on.
        """
        column = self.columns.operation
        names = [self.table.name(entry.row, column) for entry in entries]
        if not any(names):
            return [str(number) for number in range(1, len(names) + 1)]
        for index, entry in enumerate(entries):
            if names[index]:
                continue
            if index and not entry.row.at(self.columns.part):
                names[index] = names[index - 1]
                self._remark(
                    entry.row, "No operation is given in {}. Each such row was read as an alternative to the row above."
                )
            else:
                self.table.problem(
                    entry.row, column, "has no operation, though other rows of its plan have; fill it in"
                )
                names[index] = str(_UNUSED_NUMBER + index)
        return names

    def _keys_in_row_order(self, entries: list[Entry], names: list[str]) -> list[int]:
        """Key each row by the place where its operation began.

        A name that comes back later is an alternative, unless its machine comes back too: then it is a new visit.
        """
        keys: list[int] = []
        began_at: dict[str, int] = {}
        machines_of: dict[int, set[str]] = defaultdict(set)
        for index, (entry, name) in enumerate(zip(entries, map(folded, names), strict=True)):
            machines = {choice.machine for step in entry.steps for choice in step}
            comes_back = name in began_at and began_at[name] != keys[-1]
            if comes_back and machines & machines_of[began_at[name]]:
                began_at[name] = index
                self._remark(
                    entry.row, "An operation comes back to the same machine in {}, which was read as a new visit."
                )
            elif comes_back:
                self._remark(entry.row, "Read {} as alternatives to earlier rows with the same operation name.")
            key = began_at.setdefault(name, index)
            machines_of[key] |= machines
            keys.append(key)
        return keys

    def _add_options(self, operation: _Operation, entry: Entry, choices: list[Choice]) -> None:
        """Add the row's machines to the operation. One that it already has must come with the same numbers."""
        row = entry.row
        for choice in choices:
            option = self.amounts.option(entry, choice)
            if choice.machine not in operation.options:
                operation.options[choice.machine] = option, row.number
                continue
            earlier, number = operation.options[choice.machine]
            if earlier == option:
                self._remark(row, "The same machine is repeated for one operation in {}, and was counted only once.")
                continue
            column = choice.time.column if earlier["time"] != option["time"] else choice.rate.column
            cause = (
                f"operation '{operation.name}' also has '{choice.machine}' in row {number}, with a different time or "
                "rate"
            )
            self.table.problem(
                row,
                column,
                f"{cause}. Keep only one of the rows, or if the part visits the machine twice, give the second visit "
                "its own step number",
            )

"""Gathering a part's rows into plans, and a plan's rows into operations in their order."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from ...instances import limits
from ..names import folded, natural
from .amounts import Amounts
from .columns import step_number
from .entries import Choice, Entry, RoutingTable
from .sheet import Row, carried_down


@dataclass(slots=True)
class _Operation:
    name: str
    label: str = ""
    # By machine: the option in its JSON form, and the row that gave it.
    options: dict[str, tuple[dict[str, Any], int]] = field(default_factory=dict)


def step_keys(names: list[str]) -> list[Any] | None:
    """What puts operations with these names in order, or None if they are not all numbered."""
    numbers = list(map(step_number, names))
    if None not in numbers:
        return numbers
    return [tuple(natural(name)) for name in names] if all(name[:1].isdigit() for name in names) else None


def activities_under_one_number(table: RoutingTable, entries: list[Entry], keys: list[Any] | None) -> list[str] | None:
    """The names of the operations, if they differ though all have one number: that number was never set."""
    if keys is None or len(set(keys)) > 1:
        return None
    column = table.columns.activity if table.columns.operation_name is None else table.columns.operation_name
    names = carried_down(table.name(entry.row, column) for entry in entries)
    return names if names[0] and len(set(map(folded, names))) > 1 else None


class PlanBuilder:
    """Builds each part's plans in their JSON form."""

    def __init__(self, table: RoutingTable, amounts: Amounts) -> None:
        self.table, self.amounts, self.columns = table, amounts, table.columns
        self._remarks: dict[str, list[int]] = defaultdict(list)

    def plans(self, entries: list[Entry]) -> list[dict[str, Any]]:
        by_plan = defaultdict(list)
        for entry in entries:
            by_plan[entry.plan].append(entry)
        unused = (name for name in map(str, count(1)) if name not in by_plan)
        plans = []
        for name, own in by_plan.items():
            if self.columns.form == "long":
                plans.append(self._plan(name or next(unused), own[0].row, self._from_rows(own)))
                continue
            for entry in own:
                if entry is not own[0] and name and entry.row.at(self.columns.plan):
                    cause = f"plan '{name}' of part '{entry.part}' already has a routing, in row {own[0].row.number}"
                    self.table.problem(entry.row, self.columns.plan, cause)
                elif entry is not own[0]:
                    self._remark(entry.row, "Read a part's further routing as an alternative plan: in {}.")
                title = name if name and entry is own[0] else next(unused)
                plans.append(self._plan(title, entry.row, self._from_steps(entry)))
        return plans

    def report(self) -> None:
        for sentence, rows in self._remarks.items():
            self.table.note(rows, sentence)

    def _remark(self, row: Row, sentence: str) -> None:
        self._remarks[sentence].append(row.number)

    def _plan(self, name: str, row: Row, operations: list[_Operation]) -> dict[str, Any]:
        self.table.require_within(row, len(operations), limits.OPERATIONS_IN_PLAN, "operations in the plan that starts")
        listing = [
            {"name": each.label or each.name, "options": [option for option, _ in each.options.values()]}
            for each in operations
        ]
        return {"name": name, "operations": listing}

    def _from_steps(self, entry: Entry) -> list[_Operation]:
        operations = [_Operation(str(number)) for number in range(1, len(entry.steps) + 1)]
        for operation, step in zip(operations, entry.steps, strict=True):
            self._add(operation, entry, step)
        return operations

    def _from_rows(self, entries: list[Entry]) -> list[_Operation]:
        names = self._operation_names(entries)
        labels = [self.table.name(entry.row, self.columns.operation_name) for entry in entries]
        keys = step_keys(names)
        if len(entries) > 1 and (activities := activities_under_one_number(self.table, entries, keys)):
            names, keys = activities, None
            self._remark(entries[0].row, "Read operations that all have one number as steps in row order: from {}.")
        elif keys is None and any(step_number(name) is not None for name in names):
            self._remark(entries[0].row, "Kept row order where only some operations have numbers: from {}.")
        keys = keys or self._keys_in_row_order(entries, names)
        operations: dict[Any, _Operation] = {}
        for entry, name, label, key in zip(entries, names, labels, keys, strict=True):
            if (operation := operations.get(key)) is None:
                operation = operations[key] = _Operation(name)
            operation.label = operation.label or label
            for step in entry.steps:
                self._add(operation, entry, step)
        return [operations[key] for key in sorted(operations)]

    def _operation_names(self, entries: list[Entry]) -> list[str]:
        column = self.columns.operation
        names = [self.table.name(entry.row, column) for entry in entries]
        if not any(names):
            return [str(number) for number in range(1, len(names) + 1)]
        for index, entry in enumerate(entries):
            if names[index]:
                continue
            if index and not entry.row.at(self.columns.part):
                names[index] = names[index - 1]
                self._remark(entry.row, "Read a row with no operation as an alternative to the row above: {}.")
            else:
                self.table.problem(entry.row, column, "has no operation, though other rows of its plan have")
                names[index] = str(10**14 + index)
        return names

    def _keys_in_row_order(self, entries: list[Entry], names: list[str]) -> list[int]:
        """A name that comes back later is an alternative, unless its machine comes back too: then it is a new visit."""
        keys: list[int] = []
        latest: dict[str, tuple[int, set[str]]] = {}
        for index, (entry, name) in enumerate(zip(entries, map(folded, names), strict=True)):
            machines = {choice.machine for step in entry.steps for choice in step}
            key, earlier = latest.get(name, (index, set()))
            if key != index and key != keys[-1]:
                if machines & earlier:
                    key, earlier = index, set()
                    self._remark(entry.row, "Read an operation that comes back to its machine as a new visit: in {}.")
                else:
                    self._remark(entry.row, "Read {} as alternatives to earlier rows with the same operation name.")
            latest[name] = key, earlier | machines
            keys.append(key)
        return keys

    def _add(self, operation: _Operation, entry: Entry, choices: list[Choice]) -> None:
        row = entry.row
        for choice in choices:
            option = self.amounts.option(entry, choice)
            if choice.machine not in operation.options:
                operation.options[choice.machine] = option, row.number
                continue
            earlier, number = operation.options[choice.machine]
            if earlier == option:
                self._remark(row, "Counted an option once though it is repeated: in {}.")
            else:
                column = choice.time.column if earlier["time"] != option["time"] else choice.rate.column
                cause = f"operation '{operation.name}' has '{choice.machine}' in row {number} too, with other numbers"
                self.table.problem(row, column, cause)

"""What each column of a table is for."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache

from .sheet import Row
from .vocabulary import Role

_STEP_NUMBER = re.compile(
    r"(?:op|oper|operation|step|seq|task|#)?[-_. ]*?(\d{1,15}(?:[.,]\d+)?(?:e\+\d\d?)?)", re.IGNORECASE
)


class Form(Enum):
    """How a table lays out the steps of a routing."""

    ROW_PER_OPTION = auto()
    ROUTING_IN_CELL = auto()
    COLUMN_PER_STEP = auto()


@dataclass
class Columns:
    """The column of each role, counted from 0. With a column per step, `machines`, `times` and `rates` run in step.

    A table with a `job` is a log. Its orders are its parts if that is the column `part` too.
    """

    machine_role: Role
    machines: list[int]
    part: int
    form: Form = Form.ROW_PER_OPTION
    job: int | None = None
    plan: int | None = None
    operation: int | None = None
    operation_name: int | None = None
    # Describes the operations in words. It names them only in a log, or where all step numbers are the same.
    activity: int | None = None
    # A date, and the time of day if that has a column of its own.
    start: list[int] = field(default_factory=list)
    end: int | None = None
    event: int | None = None
    demand: int | None = None
    completed: int | None = None
    times: list[int | None] = field(default_factory=list)
    rates: list[int | None] = field(default_factory=list)
    per: int | None = None
    setup: int | None = None
    lot: int | None = None
    trip: int | None = None
    status: int | None = None
    # For a column of times, the column that gives their unit.
    units: dict[int | None, int] = field(default_factory=dict)
    # The further columns of a job or plan that takes several to name.
    joined: dict[Role, list[int]] = field(default_factory=dict)

    @property
    def is_log(self) -> bool:
        return self.job is not None

    @property
    def operation_label(self) -> int | None:
        """The column that says in words what an operation is, beside the one that numbers it."""
        return self.activity if self.operation_name is None else self.operation_name

    def by_role(self) -> dict[Role, list[int]]:
        """Return the columns of each role that has any, in the order in which the reading lists them."""
        roles: dict[Role, Iterable[int | None]] = {
            Role.JOB: [self.job, *self.joined.get(Role.JOB, ())],
            Role.PART: [self.part],
            Role.PLAN: [self.plan, *self.joined.get(Role.PLAN, ())],
            Role.OPERATION: [self.operation],
            Role.OPERATION_NAME: [self.operation_name, self.activity],
            Role.ROUTING if self.form is Form.ROUTING_IN_CELL else self.machine_role: self.machines,
            Role.START: self.start,
            Role.END: [self.end],
            Role.EVENT: [self.event],
            Role.TIME: self.times,
            Role.UNIT: self.units.values(),
            Role.PER: [self.per],
            Role.SETUP: [self.setup],
            Role.LOT: [self.lot],
            Role.RATE: self.rates,
            Role.DEMAND: [self.demand],
            Role.TRIP: [self.trip],
            Role.COMPLETED: [self.completed],
            Role.STATUS: [self.status],
        }
        present = {role: [column for column in found if column is not None] for role, found in roles.items()}
        return {role: columns for role, columns in present.items() if columns}

    def role_of(self, column: int | None) -> Role | None:
        return next((role for role, columns in self.by_role().items() if column in columns), None)

    def used(self) -> set[int]:
        return {column for columns in self.by_role().values() for column in columns}

    def keys(self, rows: list[Row]) -> list[tuple[str, str]]:
        """Return each row's part, and its order or plan, also where they are given on a first row only."""
        column = self.job if self.is_log else self.plan
        keys = []
        part = within = ""
        for row in rows:
            if row.at(self.part) not in ("", part):
                part = row.at(self.part)
                within = ""
            within = row.at(column) or within
            keys.append((part, within))
        return keys


@lru_cache(maxsize=4096)
def step_number(name: str) -> float | None:
    """Return the number in `20`, `Op 20` or `2.0E+01`."""
    match = _STEP_NUMBER.fullmatch(name)
    return float(match[1].replace(",", ".")) if match else None

"""What each column of a table is for."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from .sheet import Row

Form = Literal["long", "routing", "steps"]

_STEP_NUMBER = re.compile(r"(?:op|oper|operation|step|seq|task|#)?[-_. ]*?(\d{1,15}(?:[.,]\d+)?)", re.IGNORECASE)


@dataclass
class Columns:
    """What each column is for. In the form "steps", `machines`, `times` and `rates` run in step.

    A table with a `job` is a log. Its orders are its parts if that is the column `part` too.
    """

    machine_role: str
    machines: list[int]
    part: int
    form: Form = "long"
    job: int | None = None
    plan: int | None = None
    operation: int | None = None
    operation_name: int | None = None
    # What operations are called, where that is not the name that the shop keeps.
    activity: int | None = None
    start: list[int] = field(default_factory=list)
    demand: int | None = None
    completed: int | None = None
    times: list[int | None] = field(default_factory=list)
    rates: list[int | None] = field(default_factory=list)
    per: int | None = None
    setup: int | None = None
    lot: int | None = None
    status: int | None = None
    # For a column of times, the column that gives their unit.
    units: dict[int | None, int] = field(default_factory=dict)
    # The further columns of a job or plan that takes several to name.
    joined: dict[str, list[int]] = field(default_factory=dict)

    def by_role(self) -> dict[str, list[int]]:
        roles: dict[str, Iterable[int | None]] = {
            "job": [self.job, *self.joined.get("job", ())],
            "part": [self.part],
            "plan": [self.plan, *self.joined.get("plan", ())],
            "operation": [self.operation],
            "operation-name": [self.operation_name, self.activity],
            "routing" if self.form == "routing" else self.machine_role: self.machines,
            "start": self.start,
            "time": self.times,
            "unit": self.units.values(),
            "per": [self.per],
            "setup": [self.setup],
            "lot": [self.lot],
            "rate": self.rates,
            "demand": [self.demand],
            "completed": [self.completed],
            "status": [self.status],
        }
        return {role: given for role, found in roles.items() if (given := [at for at in found if at is not None])}

    def used(self) -> set[int]:
        return {column for columns in self.by_role().values() for column in columns}

    def keys(self, rows: list[Row]) -> list[tuple[str, str]]:
        """Each row's part, and its order or plan, also where they are given on a first row only."""
        keys, part, within = [], "", ""
        column = self.plan if self.job is None else self.job
        for row in rows:
            if row.at(self.part) not in ("", part):
                part, within = row.at(self.part), ""
            within = row.at(column) or within
            keys.append((part, within))
        return keys


@lru_cache(maxsize=4096)
def step_number(name: str) -> float | None:
    """The number in `20` or `Op 20`."""
    return float(match[1].replace(",", ".")) if (match := _STEP_NUMBER.fullmatch(name)) else None

"""A checked grouping, with what is known about it and how it was obtained."""

from __future__ import annotations

from typing import Any

from pydantic import Field, model_validator

from ..records import Finite, require_format
from ..result import Status, TracePoint
from .checker import GroupingMeasures
from .matrix import Grouping, GroupingRules, Objective

GROUPING_FORMAT = 1


class GroupingResult(GroupingMeasures):
    """What one run of one method found for a matrix. The measures are the checker's; what does not exist is None.

    Attributes:
        status: "optimal" (proved), "feasible", "infeasible" (the limits cannot be met) or "unknown".
        efficacy: (ones - exceptions) / (ones + voids). `ones`, `exceptions` and `voids` are the counts.
        bound: No efficacy is higher, or under that objective no count of exceptions is lower.
        grouping: The cell of each machine and part.
        reason: Why there is no grouping.
        contradictions: Claims of the method that the checker refutes. Any entry means a fault in the method.
        trace: Each new best value of the objective, with its seconds and evaluations.
    """

    format: int = GROUPING_FORMAT
    matrix: str | None = None
    objective: Objective = "efficacy"
    rules: GroupingRules = Field(default_factory=GroupingRules)
    method: str | None = None
    seed: int | None = None
    status: Status = "feasible"
    bound: int | Finite | None = None
    seconds: Finite | None = None
    evaluations: int | None = None
    grouping: Grouping | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()
    contradictions: tuple[str, ...] = ()
    interrupted: bool = False
    fingerprint: str | None = None
    trace: tuple[TracePoint, ...] = ()

    @property
    def value(self) -> float | None:
        """The value of the objective, which is the efficacy or the count of exceptions."""
        return self.efficacy if self.objective == "efficacy" else self.exceptions

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {"format": self.format} | super().to_dict() | {"rules": self.rules.to_dict()}

    def __repr__(self) -> str:
        found = f"{self.status}, {self.objective} {self.value}, bound {self.bound}"
        return f"<GroupingResult of {self.method} on {self.matrix!r}: {found}>"

    __str__ = __repr__

    @model_validator(mode="before")
    @classmethod
    def _check_format(cls, data: Any) -> Any:
        """Refuse a result of a later release."""
        return require_format(data, GROUPING_FORMAT, "result")

"""A result: a checked design with what is known about it and how it was obtained."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from pydantic import Field, model_validator

from .design import Design
from .overrides import Overrides
from .records import ByName, Finite, FrozenDict, Record, require_format

# The newest format. A result has it only if its shop has, or if it was solved with an override that is new in it.
RESULT_FORMAT = 3

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
# The statuses that settle a problem.
PROVED: tuple[Status, ...] = ("optimal", "infeasible")


class Cost(Record):
    """The total cost (4) and its components: (1), (2), and (3) split by the kind of move."""

    total: Finite
    installation: Finite
    processing: Finite
    intracell: Finite
    intercell: Finite


class TracePoint(NamedTuple):
    """A new best cost, and when it was found."""

    seconds: float
    evaluations: int | None
    cost: float


class Load(Record):
    """The time that a machine works in a design.

    Attributes:
        load: The sum of share x demand x time over its operations.
        capacity: The time that it has, if that is limited.
        saving: For a full machine, what one more unit of time would save with this layout and these cells.
    """

    load: Finite
    capacity: Finite | None = None
    saving: Finite | None = None


class Baseline(Record):
    """The design a search was started from, completed and costed, and how the answer differs from it."""

    design: Design
    cost: Cost | None = None
    violations: tuple[str, ...] = ()
    # None if the start was given whole; otherwise whether its completion is proved the cheapest.
    completion_proved: bool | None = None
    saving: Finite | None = None
    moved: tuple[str, ...] = ()


class Result(Record):
    """What one run of one method found. What does not exist is None.

    Attributes:
        format: The version of its JSON form.
        shop: The shop's name.
        method: The method's name.
        seed: The seed of its random choices.
        status: "optimal" and "infeasible" are proved; "feasible" has a design, and "unknown" has none.
        cost: The checker's cost of the design, by component.
        bound: No design costs less. In a hall, this and the status speak only of the locations on its pitch.
        seconds: The time that the method took.
        evaluations: The designs that a heuristic evaluated.
        design: The best design found.
        unavoidable: The cost that no design can avoid.
        loads: Each machine's load, if any has a capacity.
        reason: Why there is no design.
        notes: What was assumed, and advice.
        contradictions: Claims of the method that the checker refutes. Any entry means a fault in the method.
        interrupted: Whether Ctrl-C or SIGTERM ended the run.
        start: Today's layout, its cost and the saving against it.
        parameters: The method's parameters.
        overrides: What was changed in the shop.
        fingerprint: A digest of the shop as solved.
        trace: Each new best cost, and when it was found.
    """

    format: int = 1
    shop: str | None = None
    method: str | None = None
    seed: int | None = None
    status: Status = "feasible"
    cost: Cost | None = None
    bound: Finite | None = None
    seconds: Finite | None = None
    evaluations: int | None = None
    design: Design | None = None
    unavoidable: Finite | None = None
    loads: ByName[Load] = Field(default_factory=FrozenDict, exclude_if=lambda loads: not loads)
    reason: str | None = None
    notes: tuple[str, ...] = ()
    contradictions: tuple[str, ...] = ()
    interrupted: bool = False
    start: Baseline | None = None
    parameters: ByName[Any] = Field(default_factory=FrozenDict)
    overrides: Overrides = Field(default_factory=Overrides)
    fingerprint: str | None = None
    trace: tuple[TracePoint, ...] = ()

    def __repr__(self) -> str:
        total = None if self.cost is None else self.cost.total
        return f"<Result of {self.method} on {self.shop!r}: {self.status}, cost {total}, bound {self.bound}>"

    __str__ = __repr__

    @model_validator(mode="before")
    @classmethod
    def _check_format(cls, data: Any) -> Any:
        """Refuse a result of a later release."""
        return require_format(data, RESULT_FORMAT, "result")

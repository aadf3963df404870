"""A part, and the ways in which it can be made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from . import limits
from .records import Amount, Name, Record, duplicates


class Option(Record):
    """One way to do an operation.

    Attributes:
        machine: The machine's name.
        time: The time per unit (T).
        rate: The cost per unit of time (V).
    """

    machine: Name
    time: Amount = 0.0
    rate: Amount = 0.0


class Operation(Record):
    """One step of a plan.

    Attributes:
        name: Its name or number.
        options: The machines that can do it, any one of which will do.
    """

    name: Name
    options: tuple[Option, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        _refuse_repeats([option.machine for option in self.options], "option for machine")
        return self


class Plan(Record):
    """A process plan: one way to make a part.

    Attributes:
        name: Its name, unique within the part.
        operations: Its steps in order. They may return to a machine.
    """

    name: Name
    operations: tuple[Operation, ...] = Field(min_length=1, max_length=limits.OPERATIONS_IN_PLAN)


class Part(Record):
    """A part that the shop makes.

    Attributes:
        name: Its name.
        demand: The units made in the period (D).
        plans: Its alternative process plans.
        pieces_per_trip: How many pieces travel together. Its moves are paid for each trip, without rounding.
    """

    name: Name
    demand: Amount
    plans: tuple[Plan, ...] = Field(min_length=1)
    pieces_per_trip: Annotated[Amount, Field(ge=1 / limits.NUMBER)] = Field(default=1.0, exclude_if=lambda n: n == 1)

    @model_validator(mode="after")
    def _check_plans(self) -> Self:
        _refuse_repeats([plan.name for plan in self.plans], "plan name")
        return self


def operations_of(parts: Iterable[Part]) -> Iterator[Operation]:
    """Yield every operation of every plan of these parts."""
    for part in parts:
        for plan in part.plans:
            yield from plan.operations


def _refuse_repeats(names: list[str], what: str) -> None:
    """Raise a validation error that lists each name that is given more than once."""
    if len(set(names)) < len(names):
        raise ValueError(*duplicates(names, what))

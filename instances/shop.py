"""A shop: everything that is given before a design is chosen."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, Tag, model_validator

from . import limits
from .floor import NUMBER_OR_LIST, Floor, Number
from .records import ANY_CASE, Amount, Name, Positive, Record, require_format
from .text import suggestion

SHOP_FORMAT = 1

IntracellRule = Annotated[Literal["family", "machines"], ANY_CASE]


def _refuse_repeats(names: list[str], what: str) -> None:
    if len(set(names)) < len(names):
        raise ValueError(*_repeats(names, what))


def _repeats(names: Iterable[str], what: str) -> list[str]:
    return [f"duplicate {what} '{name}', given {times} times" for name, times in Counter(names).items() if times > 1]


class Option(Record):
    """One way to do an operation: a machine, the time per unit (T) and the cost per unit of time (V)."""

    machine: Name
    time: Amount = 0.0
    rate: Amount = 0.0


class Operation(Record):
    """One step of a plan, done on any one of its options."""

    name: Name
    options: tuple[Option, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        _refuse_repeats([option.machine for option in self.options], "option for machine")
        return self


class Plan(Record):
    """An ordered list of operations that makes a part."""

    name: Name
    operations: tuple[Operation, ...] = Field(min_length=1, max_length=limits.OPERATIONS_IN_PLAN)


class Part(Record):
    """A part, its demand (D) and its alternative plans."""

    name: Name
    demand: Amount
    plans: tuple[Plan, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_plans(self) -> Self:
        _refuse_repeats([plan.name for plan in self.plans], "plan name")
        return self


class Machine(Record):
    """A machine, with one installation cost or one for each location."""

    name: Name
    install_cost: Annotated[Number | Annotated[tuple[Amount, ...], Tag("<list>")], NUMBER_OR_LIST] = 0.0
    fixed_location: Positive | None = None

    def install_cost_at(self, location: int) -> float:
        """The paper's I_ai."""
        return self.install_cost[location - 1] if isinstance(self.install_cost, tuple) else self.install_cost


class Cells(Record):
    """How many cells there are (C), how large (L_M to U_M), and the rules they obey."""

    count: Annotated[Positive, Field(le=limits.MACHINES)]
    min_size: Annotated[Positive, Field(le=limits.MACHINES)] = 1
    max_size: Positive | None = None
    contiguous: StrictBool = False
    together: tuple[tuple[Name, Name], ...] = ()
    apart: tuple[tuple[Name, Name], ...] = ()

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.max_size is not None and self.min_size > self.max_size:
            raise ValueError(f"min_size {self.min_size} is above max_size {self.max_size}")
        return self


class Moves(Record):
    """The weights of moves inside a cell (w1) and of all others (w2), and which moves count as inside."""

    intracell_weight: Amount = 0.1
    intercell_weight: Amount = 0.9
    intracell_rule: IntracellRule = "family"

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.intracell_weight > self.intercell_weight:
            raise ValueError(
                f"intracell_weight (w1 = {self.intracell_weight:g}) must not be above "
                f"intercell_weight (w2 = {self.intercell_weight:g})"
            )
        return self


class Shop(Record):
    """A floor, machines, parts, and the rules for cells and moves. Valid, though it may have no feasible design."""

    format: int = SHOP_FORMAT
    name: Name = "shop"
    floor: Floor
    cells: Cells
    moves: Moves = Field(default_factory=Moves)
    machines: tuple[Machine, ...] = Field(min_length=1)
    parts: tuple[Part, ...] = Field(min_length=1)

    @property
    def max_cell_size(self) -> int:
        """The paper's U_M: `cells.max_size`, or the number of machines if that is smaller or no size is given."""
        return min(self.cells.max_size or len(self.machines), len(self.machines))

    def fingerprint(self) -> str:
        """A digest of everything but the shop's name: equal fingerprints mean the same problem."""
        # Defaults are left out so that a later format's new keys leave today's fingerprints as they are.
        content = self.model_dump_json(exclude={"format", "name"}, exclude_defaults=True)
        return hashlib.sha256(content.encode()).hexdigest()[:32]

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, without the optional keys that have their default."""
        given = self.model_dump(mode="json", exclude_defaults=True)
        # A reader should not need to know the default weights, nor a later release to keep them.
        head = {"format": self.format, "name": self.name, "floor": given["floor"], "cells": given["cells"]}
        return head | {"moves": self.moves.to_dict(), "machines": given["machines"], "parts": given["parts"]}

    def __repr__(self) -> str:
        return (
            f"<Shop {self.name!r}: {len(self.machines)} machines, {len(self.parts)} parts, "
            f"{self.cells.count} cells, {self.floor.size} locations>"
        )

    __str__ = __repr__

    @model_validator(mode="before")
    @classmethod
    def _check_format_and_size(cls, data: Any) -> Any:
        require_format(data, SHOP_FORMAT, "shop")
        level = [data]
        for key, limit in (
            ("parts", limits.PARTS),
            ("plans", limits.OPERATIONS),
            ("operations", limits.OPERATIONS),
            ("options", limits.OPTIONS),
        ):
            level = [entry for holder in level for entry in _entries(holder, key)]
            if complaint := limits.excess(len(level), limit, key):
                raise ValueError(complaint)
        if complaint := limits.excess(len(_entries(data, "machines")), limits.MACHINES, "machines"):
            raise ValueError(complaint)
        return data

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        problems = [*self._machine_problems(), *self._rule_problems(), *self._part_problems()]
        if problems:
            raise ValueError(*problems)
        return self

    def _machine_problems(self) -> Iterator[str]:
        size = self.floor.size
        yield from (f"machines: {problem}" for problem in _repeats((each.name for each in self.machines), "name"))
        for index, machine in enumerate(self.machines):
            place = f"machines[{index}] ({machine.name})"
            if isinstance(machine.install_cost, tuple) and len(machine.install_cost) != size:
                yield f"{place}.install_cost: has {len(machine.install_cost)} entries for {size} locations"
            if machine.fixed_location is not None and machine.fixed_location > size:
                yield f"{place}.fixed_location: {machine.fixed_location} is not among locations 1 to {size}"

    def _rule_problems(self) -> Iterator[str]:
        known = {machine.name for machine in self.machines}
        if self.cells.contiguous and not self.floor.has_grid:
            yield "cells.contiguous: needs a grid, but the floor has no rows and columns"
        for key, pairs in (("together", self.cells.together), ("apart", self.cells.apart)):
            for index, pair in enumerate(pairs):
                if pair[0] == pair[1]:
                    yield f"cells.{key}[{index}]: pairs '{pair[0]}' with itself"
                for name in pair:
                    if name not in known:
                        yield f"cells.{key}[{index}]: unknown machine '{name}'{suggestion(name, known)}"

    def _part_problems(self) -> Iterator[str]:
        known = {machine.name for machine in self.machines}
        hints: dict[str, str] = {}
        yield from (f"parts: {problem}" for problem in _repeats((part.name for part in self.parts), "name"))
        for j, part in enumerate(self.parts):
            for r, plan in enumerate(part.plans):
                for k, operation in enumerate(plan.operations):
                    for name in (option.machine for option in operation.options if option.machine not in known):
                        if name not in hints and len(hints) < 50:
                            hints[name] = suggestion(name, known)
                        place = f"parts[{j}] ({part.name}).plans[{r}] ({plan.name}).operations[{k}] ({operation.name})"
                        yield f"{place}: unknown machine '{name}'{hints.get(name, '')}"


def _entries(holder: Any, key: str) -> list[Any] | tuple[Any, ...]:
    """The list under `key` in data that has not been validated yet."""
    entries = holder.get(key) if isinstance(holder, dict) else None
    return entries if isinstance(entries, list | tuple) else ()

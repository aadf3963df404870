"""A shop: everything that is given before a design is chosen."""

from __future__ import annotations

import hashlib
from typing import Any, Self

from pydantic import Field, model_validator

from .cells import Cells, IntracellRule, Moves
from .copies import expanded_machines, expanded_parts
from .floor import Floor
from .machine import Machine
from .part import Operation, Option, Part, Plan
from .records import Name, Record, require_format
from .validation import cross_reference_problems, size_problem

__all__ = ["Cells", "IntracellRule", "Machine", "Moves", "Operation", "Option", "Part", "Plan", "Shop"]

# The newest format. A shop has the oldest one that holds its keys, so that older releases can open it.
SHOP_FORMAT = 3
FORMAT_2_FEATURES = frozenset({"copies", "pools", "capacity", "shared"})
FORMAT_3_FEATURES = frozenset({"hall", "trips"})


class Shop(Record):
    """A floor, machines, parts, and the rules for cells and moves. Valid, though it may have no feasible design.

    Attributes:
        format: The version of its JSON form. It follows from the keys that are used.
        name: Its name, for titles.
        floor: The locations and the distances between them, or a hall.
        cells: The number and sizes of the cells, and their rules.
        moves: The weights of moves.
        machines: The machines as declared; `expanded()` lists each copy.
        parts: The parts, with their demands and plans.
    """

    format: int = 1
    name: Name = "shop"
    floor: Floor
    cells: Cells
    moves: Moves = Field(default_factory=Moves)
    machines: tuple[Machine, ...] = Field(min_length=1)
    parts: tuple[Part, ...] = Field(min_length=1)

    @property
    def max_cell_size(self) -> int:
        """The paper's U_M. It is `cells.max_size`, but at most the number of machines that are in cells."""
        in_cells = sum(machine.count for machine in self.machines if not machine.shared)
        return min(self.cells.max_size or in_cells, in_cells)

    def features(self) -> frozenset[str]:
        """Which of "copies", "pools", "capacity", "shared", "contiguous", "hall" and "trips" the shop uses."""
        used = {
            "copies": any(machine.count > 1 for machine in self.machines),
            "pools": any(machine.pool is not None for machine in self.machines),
            "capacity": any(machine.capacity is not None for machine in self.machines),
            "shared": any(machine.shared for machine in self.machines),
            "contiguous": self.cells.contiguous,
            "hall": self.floor.hall is not None,
            "trips": any(part.pieces_per_trip != 1 for part in self.parts),
        }
        return frozenset(feature for feature, is_used in used.items() if is_used)

    def expanded(self) -> Shop:
        """The same problem with each copy a machine of its own, and what pools allow written out as options."""
        if not self.features() & {"copies", "pools"}:
            return self
        written_out = {"machines": expanded_machines(self.machines), "parts": expanded_parts(self.parts, self.machines)}
        return _with_format(self.model_copy(update=written_out))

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
        floor = f"{self.floor.size} locations" if self.floor.hall is None else "in a hall"
        return (
            f"<Shop {self.name!r}: {sum(each.count for each in self.machines)} machines, {len(self.parts)} parts, "
            f"{self.cells.count} cells, {floor}>"
        )

    __str__ = __repr__

    @model_validator(mode="before")
    @classmethod
    def _check_format_and_size(cls, data: Any) -> Any:
        """Refuse a later release's format, or a shop above the size limits, before any of its records is built."""
        require_format(data, SHOP_FORMAT, "shop")
        if complaint := size_problem(data):
            raise ValueError(complaint)
        return data

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        """Refuse records that disagree with each other, such as an option on an unknown machine, and set the format."""
        if problems := cross_reference_problems(self.floor, self.cells, self.machines, self.parts):
            raise ValueError(*problems)
        _with_format(self)
        return self


def _with_format(shop: Shop) -> Shop:
    """Set the format of a shop that has just been made to the oldest that can hold it, and return that shop.

    A shop is frozen, so this goes around its own `__setattr__`.
    """
    object.__setattr__(shop, "format", _oldest_format(shop))
    return shop


def _oldest_format(shop: Shop) -> int:
    """Return the first version of the format that has every key that the shop uses."""
    features = shop.features()
    sizes = (value for machine in shop.machines for value in (machine.width, machine.depth, machine.clearance))
    if features & FORMAT_3_FEATURES or any(value is not None for value in sizes):
        return 3
    return 2 if features & FORMAT_2_FEATURES else 1

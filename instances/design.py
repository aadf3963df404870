"""A design: every decision of the model, by name."""

from __future__ import annotations

from typing import Any

from pydantic import Field, model_validator

from .records import ByName, FrozenDict, Name, Record, Whole


class Placement(Record):
    """Where a machine stands and which cell it belongs to. A partial design leaves the cell open."""

    location: Whole
    cell: Whole | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_location(cls, data: Any) -> Any:
        return {"location": data} if isinstance(data, int) else data


class Routing(Record):
    """A part's family (a cell), its plan, and the machine for each operation of that plan."""

    family: Whole
    plan: Name
    route: tuple[Name, ...]


class Design(Record):
    """Placements by machine name and routings by part name. Only the checker says whether it fits a shop."""

    machines: ByName[Placement]
    parts: ByName[Routing] = Field(default_factory=FrozenDict)

    @property
    def is_partial(self) -> bool:
        """Whether it gives only locations, or only locations and cells."""
        return not self.parts

    @property
    def has_cells(self) -> bool:
        """Whether every machine has its cell."""
        return all(placement.cell is not None for placement in self.machines.values())

    def cells(self) -> dict[int, list[str]]:
        """The machines of each cell, in order of cell number."""
        members: dict[int, list[str]] = {}
        for name, placement in self.machines.items():
            if placement.cell is not None:
                members.setdefault(placement.cell, []).append(name)
        return dict(sorted(members.items()))

    @model_validator(mode="before")
    @classmethod
    def _accept_null_parts(cls, data: Any) -> Any:
        return data | {"parts": {}} if isinstance(data, dict) and data.get("parts") is None else data

"""A design: every decision of the model, by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, Self

from pydantic import Field, model_validator

from .position import Coordinate, Facing, Location, Position, position_at
from .records import ByName, Finite, FrozenDict, Name, Record, Whole, is_none

SHARED_CELL = 0


class Placement(Record):
    """Where a machine stands and which cell it belongs to.

    Attributes:
        location: From 1, row by row. In a hall it is None, and the next three take its place.
        x: How far east its load point is, which is the middle of its front, outside its clearance.
        y: How far north its load point is.
        facing: The way that its front faces: "north", "east", "south" or "west".
        cell: From 1, or 0 for a shared machine. A partial design leaves it open.
    """

    location: Whole | None = Field(default=None, exclude_if=is_none)
    x: Coordinate | None = Field(default=None, exclude_if=is_none)
    y: Coordinate | None = Field(default=None, exclude_if=is_none)
    facing: Facing | None = Field(default=None, exclude_if=is_none)
    cell: Whole | None = None

    @classmethod
    def at(cls, place: Location, cell: int | None = None) -> Placement:
        """The placement on a numbered location, or at a `Position` in a hall."""
        if isinstance(place, Position):
            return cls(x=place.x, y=place.y, facing=place.facing, cell=cell)
        return cls(location=place, cell=cell)

    @property
    def place(self) -> Location:
        """The number of its location, or in a hall its `Position`."""
        if self.location is not None:
            return self.location
        return _position(self.x, self.y, self.facing)

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_place(cls, data: Any) -> Any:
        """Take a bare location's number, or a `Position`, for a placement that has no cell."""
        if isinstance(data, Position):
            return dict(data)
        return {"location": data} if isinstance(data, int) else data

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        given = [value is not None for value in (self.x, self.y, self.facing)]
        if self.location is not None and any(given):
            raise ValueError("give a location, or in a hall x, y and facing, but not both")
        if self.location is None and not all(given):
            raise ValueError("needs a location, or in a hall all of x, y and facing")
        return self


# Recent positions are kept, since costing a design asks for the same few at every move.
_position = lru_cache(4096)(position_at)


class Share(Record):
    """A fraction of a part's demand, with a family, a plan and a route of its own."""

    share: Finite
    family: Whole
    plan: Name
    route: tuple[Name, ...]


class Routing(Record):
    """How a part is made.

    Attributes:
        family: The cell that it belongs to.
        plan: The name of its plan.
        route: The machine for each operation of that plan.
        shares: All the shares of a divided part, whose largest the other attributes repeat. Otherwise empty.
    """

    family: Whole
    plan: Name
    route: tuple[Name, ...]
    shares: tuple[Share, ...] = Field(default=(), exclude_if=lambda shares: not shares)

    @classmethod
    def of(cls, shares: Iterable[Share]) -> Routing:
        """The routing with these shares, the largest first. Those on one route in one family add up."""
        totals: dict[tuple[int, str, tuple[str, ...]], float] = {}
        for each in shares:
            way = each.family, each.plan, each.route
            totals[way] = totals.get(way, 0.0) + each.share
        ranked = [
            Share(share=share, family=family, plan=plan, route=route)
            for (family, plan, route), share in sorted(totals.items(), key=lambda item: -item[1])
        ]
        divided = tuple(ranked) if len(ranked) > 1 else ()
        return cls(family=ranked[0].family, plan=ranked[0].plan, route=ranked[0].route, shares=divided)

    def lots(self) -> tuple[Share, ...]:
        """The shares, of which a part that is not divided has one."""
        return self.shares or (Share(share=1.0, family=self.family, plan=self.plan, route=self.route),)


class Design(Record):
    """Every decision about a shop. Only `check` says whether it fits one.

    Attributes:
        machines: The placement of each machine, by name.
        parts: The routing of each part, by name. A partial design has none.
    """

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

    def layout(self) -> dict[str, Location]:
        """Where each machine stands, by name."""
        return {name: placement.place for name, placement in self.machines.items()}

    def with_layout(self, layout: Mapping[str, Location]) -> Design:
        """The same cells and routes, with every machine standing where `layout` says."""
        machines = {name: Placement.at(layout[name], each.cell) for name, each in self.machines.items()}
        return Design(machines=machines, parts=self.parts)

    def cells(self) -> dict[int, list[str]]:
        """The machines of each cell, in order of cell number. Shared machines are in none."""
        members: dict[int, list[str]] = {}
        for name, placement in self.machines.items():
            if placement.cell:
                members.setdefault(placement.cell, []).append(name)
        return dict(sorted(members.items()))

    @model_validator(mode="before")
    @classmethod
    def _accept_null_parts(cls, data: Any) -> Any:
        return data | {"parts": {}} if isinstance(data, dict) and data.get("parts") is None else data

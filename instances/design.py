"""A design: every decision of the model, by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import Field, model_validator

from .records import ByName, Finite, FrozenDict, Name, Record, Whole

SHARED_CELL = 0


class Placement(Record):
    """Where a machine stands and which cell it belongs to.

    Attributes:
        location: From 1, row by row.
        cell: From 1, or 0 for a shared machine. A partial design leaves it open.
    """

    location: Whole
    cell: Whole | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_location(cls, data: Any) -> Any:
        return {"location": data} if isinstance(data, int) else data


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

    def layout(self) -> dict[str, int]:
        """Where each machine stands, by name."""
        return {name: placement.location for name, placement in self.machines.items()}

    def with_layout(self, layout: Mapping[str, int]) -> Design:
        """The same cells and routes, with every machine standing where `layout` says."""
        machines = {name: Placement(location=layout[name], cell=each.cell) for name, each in self.machines.items()}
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

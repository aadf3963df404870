"""A machine, as a shop declares it."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, StrictBool, Tag

from . import limits
from .floor import NUMBER_OR_LIST, Number
from .hall import ClearanceField, Size
from .position import Location, LocationField, Position, number_of, same_location
from .records import Amount, Name, Positive, Record, is_none


class Machine(Record):
    """A machine, or several like ones.

    Attributes:
        name: Its name. Copies are called `Lathe #1`, `Lathe #2` and so on.
        install_cost: One cost, or one for each location (I).
        fixed_location: Where it must stand: a location's number, or in a hall a `Position`.
        count: How many there are. An option that names the machine is an option on each copy.
        pool: What one machine of this pool can do, all can.
        capacity: The time that each copy has in the period, in the unit of the options' `time`.
        shared: Whether it serves the whole shop and belongs to no cell.
        width: Its length along its front. Only a hall uses this and the attributes after it.
        depth: Its length from front to back.
        clearance: The room that it needs around it, as one number or a `Clearance`. By default it is the hall's.
        home: Where it stands today. It may stay there even if that is off the hall's pitch.
        relocation_cost: What its installation costs more anywhere but at its home.
    """

    name: Name
    install_cost: Annotated[Number | Annotated[tuple[Amount, ...], Tag("<list>")], NUMBER_OR_LIST] = 0.0
    fixed_location: LocationField | None = None
    count: Annotated[Positive, Field(le=limits.MACHINES)] = 1
    pool: Name | None = None
    capacity: Amount | None = None
    shared: StrictBool = False
    width: Size | None = Field(default=None, exclude_if=is_none)
    depth: Size | None = Field(default=None, exclude_if=is_none)
    clearance: ClearanceField | None = Field(default=None, exclude_if=is_none)
    home: Position | None = Field(default=None, exclude_if=is_none)
    relocation_cost: Amount = Field(default=0.0, exclude_if=lambda cost: cost == 0)

    def copy_names(self) -> list[str]:
        """The names that a design knows the copies by."""
        return [self.name] if self.count == 1 else [f"{self.name} #{number + 1}" for number in range(self.count)]

    def install_cost_at(self, location: Location) -> float:
        """The cost of installing it at this location, with any relocation cost if that is not its home (I_ai)."""
        if isinstance(self.install_cost, tuple):
            return self.install_cost[number_of(location) - 1]
        if self.home is None or same_location(location, self.home):
            return self.install_cost
        return self.install_cost + self.relocation_cost

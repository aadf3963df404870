"""A machine, as a shop declares it."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, StrictBool, Tag

from . import limits
from .floor import NUMBER_OR_LIST, Number
from .records import Amount, Name, Positive, Record


class Machine(Record):
    """A machine, or several like ones.

    Attributes:
        name: Its name. Copies are called `Lathe #1`, `Lathe #2` and so on.
        install_cost: One cost, or one for each location (I).
        fixed_location: Where it must stand.
        count: How many there are. An option that names the machine is an option on each copy.
        pool: What one machine of this pool can do, all can.
        capacity: The time that each copy has in the period, in the unit of the options' `time`.
        shared: Whether it serves the whole shop and belongs to no cell.
    """

    name: Name
    install_cost: Annotated[Number | Annotated[tuple[Amount, ...], Tag("<list>")], NUMBER_OR_LIST] = 0.0
    fixed_location: Positive | None = None
    count: Annotated[Positive, Field(le=limits.MACHINES)] = 1
    pool: Name | None = None
    capacity: Amount | None = None
    shared: StrictBool = False

    def copy_names(self) -> list[str]:
        """The names that a design knows the copies by."""
        return [self.name] if self.count == 1 else [f"{self.name} #{number + 1}" for number in range(self.count)]

    def install_cost_at(self, location: int) -> float:
        """The paper's I_ai."""
        return self.install_cost[location - 1] if isinstance(self.install_cost, tuple) else self.install_cost

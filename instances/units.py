"""Converting a shop's lengths from one unit to another. A shop that has no hall has them in metres."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .design import Design
from .hall import METRES_PER_UNIT, Clearance
from .machine import Machine
from .position import Position
from .shop import Shop

METRE = "m"


def unit_of(shop: Shop) -> str:
    """Return the unit of the shop's lengths."""
    return METRE if shop.floor.hall is None else shop.floor.hall.unit


@dataclass(frozen=True)
class Conversion:
    """From one unit of length to another. If they are the same, every value is kept exactly."""

    source: str
    target: str

    def length(self, value: float) -> float:
        if self.source == self.target:
            return value
        return _without_noise(value * METRES_PER_UNIT[self.source] / METRES_PER_UNIT[self.target])

    def cost_of_distance(self, cost: float) -> float:
        """Convert a cost for one unit of distance, so that the same move costs the same."""
        return Conversion(self.target, self.source).length(cost)

    def clearance(self, clearance: float | Clearance) -> float | Clearance:
        if isinstance(clearance, Clearance):
            return clearance.model_copy(update={side: self.length(room) for side, room in clearance})
        return self.length(clearance)

    def position(self, position: Position) -> Position:
        return position.model_copy(update={"x": self.length(position.x), "y": self.length(position.y)})

    def machine(self, machine: Machine) -> Machine:
        """Convert a machine's size, its clearance and its positions."""
        changed: dict[str, Any] = {}
        for key in ("width", "depth", "clearance", "fixed_location", "home"):
            value = getattr(machine, key)
            if isinstance(value, Position):
                changed[key] = self.position(value)
            elif isinstance(value, float | Clearance):
                # A width or a depth is one length, and converts as a clearance of one number does.
                changed[key] = self.clearance(value)
        return machine.model_copy(update=changed)

    def design(self, design: Design) -> Design:
        """Convert the positions of a design."""
        layout = design.layout()
        return design.with_layout(
            layout | {name: self.position(at) for name, at in layout.items() if isinstance(at, Position)}
        )


def _without_noise(value: float) -> float:
    """Drop the last digits of a product, which hold only the error of its arithmetic."""
    return float(f"{value:.14g}")

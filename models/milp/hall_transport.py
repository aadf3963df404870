"""What a hall means for the fast formulation: where each machine can stand, and what transport costs from there."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.floors import hall_geometry_of
from ...instances.rectangles import TOLERANCE, Rectangle
from ...instances.shop import Shop
from .centre_lines import CentreLinePoints
from .program import Floats
from .transport import Transport

# Landmarks are added until they give every distance to within this share of the longest.
LANDMARK_ACCURACY = 1e-12


class Stand(NamedTuple):
    """One way for a machine to stand."""

    location: int  # its number, from 1
    aisle: int  # the index of the aisle that it is reached from
    facing: str
    envelope: Rectangle


class Landmarks(NamedTuple):
    """A few points from whose distances all others follow. All figures are transport costs.

    A trip from a to b costs `approach[a] + approach[b]`, plus the largest `abs(travel[a] - travel[b])` of any landmark.
    """

    approach: dict[int, float]  # from each location to its centre line
    travel: list[dict[int, float]]  # from each landmark, along centre lines, to each location


class HallTransport(Transport):
    """The locations in use are those at which some machine fits. No machine may be without one."""

    def __init__(self, shop: Shop) -> None:
        self.hall_geometry = hall_geometry_of(shop)
        super().__init__(shop)

    @cached_property
    def stands(self) -> dict[str, list[Stand]]:
        """Each machine's stands."""
        geometry = self.hall_geometry
        return {
            machine.name: [
                Stand(
                    self.number_of(at),
                    geometry.network.access(at).aisle,
                    at.facing,
                    geometry.envelope(machine.name, at),
                )
                for at in geometry.locations_for(machine)
            ]
            for machine in self.shop.machines
        }

    @cached_property
    def locations(self) -> list[int]:
        return sorted({stand.location for stands in self.stands.values() for stand in stands})

    @cached_property
    def matrix(self) -> Floats:
        return self._approach[:, None] + self._travel + self._approach

    @cached_property
    def directed(self) -> bool:
        return False

    @property
    def by_level(self) -> bool:
        return False

    def locations_for(self, machine: str) -> list[int]:
        return [stand.location for stand in self.stands[machine]]

    def bands(self) -> list[tuple[float, float]]:
        """No way through a hall is prohibitive, so one band will do."""
        return [(0.0, self.levels[-1])] if self.levels[-1] else []

    def symmetries(self) -> list[dict[int, int]]:
        """Mirror images are not used in a hall."""
        return [{at: at for at in self.locations}]

    def least_costs_from(self, machine: str, other: str) -> dict[int, float]:
        """For each location of the machine, the cheapest trip to a stand of the other that is not in its way."""
        x, y = (self._overlaps(machine, other, axis) for axis in (0, 1))
        rows, columns = ([self.index[at] for at in self.locations_for(name)] for name in (machine, other))
        costs = np.where(x & y, self.levels[-1], self.matrix[np.ix_(rows, columns)])
        return dict(zip(self.locations_for(machine), costs.min(axis=1).tolist(), strict=True))

    def landmarks(self) -> Landmarks:
        """Take an end of the longest trip that the landmarks so far put too low, until there is none."""
        travel = self._travel
        accuracy = LANDMARK_ACCURACY * travel.max()
        estimate = np.zeros_like(travel)
        is_open = travel > accuracy
        chosen: list[int] = []
        while not chosen or is_open.any():
            landmark = int(np.where(is_open, travel, -1.0).max(axis=1).argmax())
            chosen.append(landmark)
            estimate = np.maximum(estimate, np.abs(travel[landmark][:, None] - travel[landmark]))
            is_open &= estimate < travel - accuracy
            is_open[landmark] = False
        # Aisles join within a tolerance, so the triangle inequality may fail by as much. No trip may be put too high.
        excess = float((estimate - travel).max())
        approach = self._approach - (excess / 2 if excess > accuracy else 0.0)
        return Landmarks(self._by_location(approach), [self._by_location(travel[each]) for each in chosen])

    def _by_location(self, values: Floats) -> dict[int, float]:
        """Key the values, which are in the order of the locations in use, by the locations' numbers."""
        return dict(zip(self.locations, values.tolist(), strict=True))

    def _overlaps(self, machine: str, other: str, axis: int) -> NDArray[np.bool_]:
        """Tabulate which stands of the two machines overlap when seen along one axis."""
        first, second = (np.array([stand.envelope[axis] for stand in self.stands[name]]) for name in (machine, other))
        return (first[:, 1:] - second[:, 0] > TOLERANCE) & (second[:, 1] - first[:, :1] > TOLERANCE)

    @cached_property
    def _points(self) -> CentreLinePoints:
        """Find where each location in use is reached from."""
        network = self.hall_geometry.network
        return CentreLinePoints(network, [network.access(self.place_of(at)) for at in self.locations])

    @cached_property
    def _approach(self) -> Floats:
        """List the cost of the way between each location in use and its centre line."""
        return self.hall_geometry.handling_cost * self._points.offset

    @cached_property
    def _travel(self) -> Floats:
        """Tabulate the cost of the way along centre lines between the locations in use."""
        everywhere = np.arange(len(self.locations))
        return self.hall_geometry.handling_cost * self._points.travel(everywhere, everywhere)

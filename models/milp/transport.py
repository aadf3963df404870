"""What the floor means for the fast formulation: transport costs and symmetries.

All of it is worked out from the shop and its floor, so that a fault in `bnb`'s data cannot reach this prover too.
"""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ...instances.floors import geometry_of
from ...instances.position import Location
from ...instances.shop import Shop

if TYPE_CHECKING:
    from .program import Floats

# With more levels than this, transport costs are modelled by bands.
MOST_LEVELS = 24
# The levels of one band are within this factor of each other.
BAND_WIDTH = 1e3


class Transport:
    """The transport costs d * H between the locations in use, and their distinct values, the levels.

    The model knows a location by a number from 1, which on a grid is its own.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.geometry = geometry_of(shop)
        self.fixed = {each.name: self.number_of(each.fixed_location) for each in shop.machines if each.fixed_location}

    def number_of(self, place: Location) -> int:
        """The number of one of the floor's locations."""
        return self.geometry.index_of(place) + 1

    def place_of(self, number: int) -> Any:
        """The floor's location that has this number."""
        return self.geometry.locations[number - 1]

    def locations_for(self, machine: str) -> list[int]:
        """The locations for which the machine has a variable. On a grid, rows keep it off those that are closed."""
        return list(self.geometry.locations)

    @cached_property
    def locations(self) -> list[int]:
        """The locations in use."""
        all_are_fixed = len(self.fixed) == len(self.shop.machines)
        return sorted(self.fixed.values()) if all_are_fixed else self.shop.floor.open_locations

    @cached_property
    def index(self) -> dict[int, int]:
        """The row and column that each location in use has in the matrix."""
        return {location: number for number, location in enumerate(self.locations)}

    @cached_property
    def matrix(self) -> Floats:
        """The transport cost from each location in use to each."""
        return self.geometry.transport_matrix(self.locations)

    @cached_property
    def trips(self) -> Floats:
        """The transport costs between different locations."""
        return self.matrix[~np.eye(len(self.matrix), dtype=bool)]

    @cached_property
    def levels(self) -> list[float]:
        """The distinct transport costs, in rising order."""
        return np.unique(self.trips).tolist() or [0.0]

    @cached_property
    def unit_costs(self) -> list[float]:
        """The distinct costs above 0 that moving one unit can have, in rising order. Each is a level times a weight."""
        weights = self.shop.moves.intracell_weight, self.shop.moves.intercell_weight
        return sorted({weight * level for weight in weights for level in self.levels} - {0.0})

    @cached_property
    def directed(self) -> bool:
        """Whether some trip costs more one way than the other."""
        return not np.array_equal(self.matrix, self.matrix.T)

    @property
    def by_level(self) -> bool:
        """Whether the levels are few enough to have variables of their own."""
        return len(self.levels) <= MOST_LEVELS

    def cost(self, origin: int, destination: int) -> float:
        """The transport cost of one trip."""
        return float(self.matrix[self.index[origin], self.index[destination]])

    def bands(self) -> list[tuple[float, float]]:
        """The range from 0 to the greatest level, cut so that no row need hold costs of very different sizes."""
        edges = [0.0]
        lowest_in_band = 0.0
        for level in self.levels:
            if level > BAND_WIDTH * lowest_in_band:
                lowest_in_band = level
                edges.append(level)
            else:
                edges[-1] = level
        return list(pairwise(edges))

    def within(self, location: int, level: float, outward: bool) -> list[int]:
        """The other locations to which, or from which, transport costs no more than this."""
        costs = (self.matrix if outward else self.matrix.T)[self.index[location]]
        return [at for at, cost in zip(self.locations, costs, strict=True) if at != location and cost <= level]

    def symmetries(self) -> list[dict[int, int]]:
        """The mirrorings of the floor that change no cost and no rule, the identity first."""
        everywhere = {str(at): at for at in self.locations}
        layouts = [everywhere, *self.geometry.mirror_images(everywhere)]
        images = [{at: layout[str(at)] for at in self.locations} for layout in layouts]
        # A floor that has only distances may still be a line, which reads the same backwards.
        backwards = dict(zip(self.geometry.locations, reversed(self.geometry.locations), strict=True))
        if len(images) == 1:
            images.append({at: backwards[at] for at in self.locations})
        return [image for image in images if self._changes_nothing(image)]

    def _changes_nothing(self, image: dict[int, int]) -> bool:
        """Say whether sending each location to its image keeps those in use, the fixed places and all costs."""
        machines = self.shop.machines
        return (
            image.keys() == set(image.values())
            and all(image[at] == at for at in self.fixed.values())
            and all(each.install_cost_at(at) == each.install_cost_at(image[at]) for each in machines for at in image)
            and all(self.cost(a, b) == self.cost(image[a], image[b]) for a in image for b in image if a != b)
        )


def transport_of(shop: Shop) -> Transport:
    """Return the transport costs in the form that suits the shop's floor."""
    if shop.floor.hall is None:
        return Transport(shop)
    from .hall_transport import HallTransport

    return HallTransport(shop)

"""What the floor means for the fast formulation: transport costs and symmetries.

All of it is worked out from the shop and its floor, so that a fault in `bnb`'s data cannot reach this prover too.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...instances.floors import geometry_of
from ...instances.shop import Shop

# With more levels than this, transport costs are modelled by bands.
MOST_LEVELS = 24
# The levels of one band are within this factor of each other.
BAND_WIDTH = 1e3


class Transport:
    """The transport costs d * H between the locations in use, and their distinct values, the levels."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.geometry = geometry_of(shop)
        fixed = [machine.fixed_location for machine in shop.machines if machine.fixed_location]
        self.locations = sorted(fixed) if len(fixed) == len(shop.machines) else shop.floor.open_locations
        self.index = {location: number for number, location in enumerate(self.locations)}
        self.matrix = self.geometry.transport_matrix(self.locations)
        self.trips = self.matrix[~np.eye(len(self.matrix), dtype=bool)]
        self.levels: list[float] = np.unique(self.trips).tolist() or [0.0]
        self.directed = not np.array_equal(self.matrix, self.matrix.T)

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
            and all(image[each.fixed_location] == each.fixed_location for each in machines if each.fixed_location)
            and all(each.install_cost_at(at) == each.install_cost_at(image[at]) for each in machines for at in image)
            and all(self.cost(a, b) == self.cost(image[a], image[b]) for a in image for b in image if a != b)
        )

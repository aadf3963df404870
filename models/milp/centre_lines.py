"""Distances along a hall's centre lines, between many points at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...instances.floors.aisles import Access, AisleNetwork
from .program import Floats, Ints


class CentreLinePoints:
    """The points at which moves leave the centre lines for some load points."""

    def __init__(self, network: AisleNetwork, accesses: Sequence[Access]) -> None:
        self.aisle = np.array([access.aisle for access in accesses])
        self.along = np.array([access.along for access in accesses])
        self.offset = np.array([access.offset for access in accesses])
        exits = [network.exits(access) for access in accesses]
        self._exit_node = np.array([[each.node for each in both] for both in exits])
        self._exit_distance = np.array([[each.distance for each in both] for both in exits])
        self._node_distances = network.node_distances

    def travel(self, origins: Ints, destinations: Ints) -> Floats:
        """Tabulate the shortest way along centre lines between the points with these indices."""
        to_nodes = np.min(
            self._exit_distance[origins][:, :, None] + self._node_distances[self._exit_node[origins]], axis=1
        )
        by_nodes = np.min(to_nodes[:, self._exit_node[destinations]] + self._exit_distance[destinations], axis=2)
        straight = np.abs(self.along[origins][:, None] - self.along[destinations])
        return np.where(self.aisle[origins][:, None] == self.aisle[destinations], straight, by_nodes)

"""A hall's network of aisles: how a position is reached from it, and the shortest way between two positions."""

from __future__ import annotations

from bisect import bisect_right
from functools import cached_property, lru_cache
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, NamedTuple

from ..hall import Aisle, Hall, junction, pitch_steps
from ..position import DIRECTIONS, Position, position_at, same_location
from ..rectangles import TOLERANCE, Span

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Point = tuple[float, float]
# The two ways to face an aisle that runs along x, and the two ways to face one that runs along y.
FACINGS_OF_AXIS = (("north", "south"), ("east", "west"))
MOST_REMEMBERED_POSITIONS = 50_000


class Access(NamedTuple):
    """How a load point is reached from the aisles."""

    aisle: int  # the index of the aisle whose centre line the move leaves
    along: float  # where it leaves that line, on the aisle's own axis
    offset: float  # the length of the way from there to the load point
    faces_aisle: bool  # whether that is the machine's own aisle, straight ahead, and not merely the nearest


class Exit(NamedTuple):
    """A node of the network that is next to some point of an aisle, and how far from the point it is."""

    node: int
    distance: float


class AisleNetwork:
    """The centre lines as a graph, whose nodes are the aisles' ends and junctions."""

    def __init__(self, hall: Hall) -> None:
        self.hall = hall
        self.access = lru_cache(MOST_REMEMBERED_POSITIONS)(self._find_access)
        self.exits = lru_cache(MOST_REMEMBERED_POSITIONS)(self._find_exits)

    @cached_property
    def locations(self) -> list[Position]:
        """The points on each aisle's two edges, facing it, at each multiple of the pitch."""
        edges = (
            self.edge_locations(aisle, facing) for aisle in self.hall.aisles for facing in FACINGS_OF_AXIS[aisle.axis]
        )
        return list(dict.fromkeys(location for edge in edges for location in edge))

    def edge_locations(self, aisle: Aisle, facing: str) -> list[Position]:
        """Return the locations on the edge of the aisle from which a machine faces this way, in order along it."""
        return [self._location(aisle, facing, step) for step in pitch_steps(aisle, self.hall.pitch)]

    def locations_at(self, position: Position) -> list[Position]:
        """Return the locations that count as the same place as this position. There are none if it is off the pitch."""
        found = []
        for aisle in self.hall.aisles:
            step = round((position.x, position.y)[aisle.axis] / self.hall.pitch)
            if position.facing in FACINGS_OF_AXIS[aisle.axis] and step in pitch_steps(aisle, self.hall.pitch):
                found.append(self._location(aisle, position.facing, step))
        return [location for location in found if same_location(location, position)]

    def distance(self, origin: Position, destination: Position) -> float:
        """Return the length of a move: out to a centre line, along centre lines by the shortest way, and in again."""
        start = self.access(origin)
        end = self.access(destination)
        if start.aisle == end.aisle:
            travel = abs(start.along - end.along)
        else:
            travel, _, _ = self._best_exits(start, end)
        return start.offset + travel + end.offset

    def path(self, origin: Position, destination: Position) -> list[Point]:
        """Return the points at which that move begins, meets an aisle or a junction, and ends."""
        start = self.access(origin)
        end = self.access(destination)
        nodes: list[int] = []
        if start.aisle != end.aisle:
            _, first, last = self._best_exits(start, end)
            nodes = self._nodes_between(first, last)
        points = [*self.approach(origin), *(self.nodes[node] for node in nodes), *self.approach(destination)[::-1]]
        return [points[0], *(point for before, point in pairwise(points) if point != before)]

    @cached_property
    def nodes(self) -> list[Point]:
        """Where each node is. Each aisle has nodes of its own, so a junction has one for each of its aisles."""
        aisles = zip(self.hall.aisles, self._stops, strict=True)
        return [point_on(aisle.axis, stop, aisle.centre) for aisle, stops in aisles for stop in stops]

    @property
    def node_distances(self) -> NDArray[np.float64]:
        """The length of the shortest way from each node to each."""
        return self._shortest_ways[0]

    def _location(self, aisle: Aisle, facing: str, step: int) -> Position:
        """Return the location that faces the aisle this way, at this multiple of the pitch along it."""
        _, sign = DIRECTIONS[facing]
        along = round(step * self.hall.pitch, 9)
        edge = round(aisle.centre - sign * aisle.width / 2, 9)
        return position_at(*point_on(aisle.axis, along, edge), facing)

    def _find_access(self, position: Position) -> Access:
        """Find the aisle that the position faces, or failing that the nearest point of any centre line."""
        ahead = self._aisle_ahead(position)
        if ahead is not None and not self._faces_an_aisle_end(position, ahead):
            return ahead
        return self._nearest_centre_line(position)

    def _aisle_ahead(self, position: Position) -> Access | None:
        """Find the nearest aisle that runs across the machine's front straight ahead. A tie goes to the first."""
        axis, sign = DIRECTIONS[position.facing]
        point = (position.x, position.y)
        nearest = None
        for index, aisle in enumerate(self.hall.aisles):
            if aisle.axis == axis or not aisle.along.holds(point[aisle.axis]):
                continue
            ahead = sign * (aisle.centre - point[axis])
            if ahead >= -TOLERANCE and (nearest is None or ahead < nearest.offset - TOLERANCE):
                nearest = Access(index, point[aisle.axis], max(ahead, 0.0), faces_aisle=True)
        return nearest

    def _faces_an_aisle_end(self, position: Position, ahead: Access) -> bool:
        """Say whether the way to the aisle ahead would first run lengthwise through another aisle."""
        axis, sign = DIRECTIONS[position.facing]
        point = (position.x, position.y)
        setback = ahead.offset - self.hall.aisles[ahead.aisle].width / 2
        if setback <= TOLERANCE:
            return False
        way = Span(*sorted([point[axis], point[axis] + sign * setback]))
        return any(
            aisle.axis == axis and aisle.rectangle[1 - axis].holds(point[1 - axis]) and aisle.along.overlaps(way)
            for aisle in self.hall.aisles
        )

    def _nearest_centre_line(self, position: Position) -> Access:
        """Find the point of any centre line that is nearest by the rectilinear distance. A tie goes to the first."""
        point = (position.x, position.y)
        accesses = []
        for index, aisle in enumerate(self.hall.aisles):
            along = aisle.along.nearest_to(point[aisle.axis])
            offset = abs(along - point[aisle.axis]) + abs(aisle.centre - point[1 - aisle.axis])
            accesses.append(Access(index, along, offset, faces_aisle=False))
        least = min(access.offset for access in accesses)
        return next(access for access in accesses if access.offset <= least + TOLERANCE)

    def approach(self, position: Position) -> list[Point]:
        """Return the load point, the corner at which the way from it turns, and where that way meets a centre line."""
        access = self.access(position)
        aisle = self.hall.aisles[access.aisle]
        point = (position.x, position.y)
        corner = point_on(aisle.axis, point[aisle.axis], aisle.centre)
        return [point, corner, point_on(aisle.axis, access.along, aisle.centre)]

    def _find_exits(self, access: Access) -> tuple[Exit, Exit]:
        """Return the nodes on either side of the point at which a move leaves its aisle's centre line."""
        stops = self._stops[access.aisle]
        after = min(max(bisect_right(stops, access.along), 1), len(stops) - 1)
        node = self._first_node[access.aisle] + after
        return Exit(node - 1, abs(access.along - stops[after - 1])), Exit(node, abs(stops[after] - access.along))

    def _best_exits(self, start: Access, end: Access) -> tuple[float, int, int]:
        """Return the shortest travel between points of two aisles, and the first and the last node on the way."""
        table = self.node_distances
        ways_in = self.exits(end)
        return min(
            (first.distance + table.item(first.node, last.node) + last.distance, first.node, last.node)
            for first in self.exits(start)
            for last in ways_in
        )

    def _nodes_between(self, first: int, last: int) -> list[int]:
        """List the nodes of the shortest way from one node to another, with both ends."""
        predecessor = self._shortest_ways[1][first]
        nodes = [last]
        while nodes[-1] != first:
            nodes.append(int(predecessor[nodes[-1]]))
        return nodes[::-1]

    @cached_property
    def _junctions(self) -> list[tuple[tuple[int, float], tuple[int, float]]]:
        """List each junction as the two aisles that meet there, each with the coordinate along it."""
        found = []
        for (index, aisle), (other_index, other) in combinations(enumerate(self.hall.aisles), 2):
            if meeting := junction(aisle, other):
                found.append(((index, meeting[0]), (other_index, meeting[1])))
        return found

    @cached_property
    def _stops(self) -> list[list[float]]:
        """List, for each aisle, the coordinates of its ends and its junctions in rising order."""
        stops = [set(aisle.along) for aisle in self.hall.aisles]
        for sides in self._junctions:
            for index, along in sides:
                stops[index].add(along)
        return [sorted(each) for each in stops]

    @cached_property
    def _first_node(self) -> list[int]:
        """List the number of each aisle's first node. Its other nodes follow that one."""
        firsts = [0]
        for stops in self._stops:
            firsts.append(firsts[-1] + len(stops))
        return firsts

    def _edges(self) -> list[tuple[int, int, float]]:
        """List the graph's edges with their lengths: the stretches of each aisle, and a step of 0 at each junction."""
        edges = []
        for first, stops in zip(self._first_node, self._stops, strict=False):
            for node, (low, high) in enumerate(pairwise(stops), first):
                edges.append((node, node + 1, high - low))
        for sides in self._junctions:
            one, other = (self._first_node[index] + self._stops[index].index(along) for index, along in sides)
            edges.append((one, other, 0.0))
        return edges

    @cached_property
    def _shortest_ways(self) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Work out the distances between all nodes, and each node's predecessor on the way from each."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        origins, destinations, lengths = zip(*self._edges(), strict=True)
        # In a sparse graph an entry of 0 that is stored is an edge. In a dense one it would mean that there is none.
        graph = csr_array((lengths, (origins, destinations)), shape=(len(self.nodes), len(self.nodes)))
        return dijkstra(graph, directed=False, return_predecessors=True)


@lru_cache(4)
def network_of(hall: Hall) -> AisleNetwork:
    """Return the hall's network, which is kept so that its shortest ways are worked out only once."""
    return AisleNetwork(hall)


def point_on(axis: int, along: float, across: float) -> Point:
    """Return the x and y of the point that is at `along` on this axis, and at `across` on the other."""
    return (along, across) if axis == 0 else (across, along)

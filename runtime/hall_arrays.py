"""A hall as flat arrays for compiled code, with no table over pairs of locations.

Only the list of locations comes from the floor's geometry. Access, fit and distance are worked out here again, so that
the checker remains a second opinion on every method that reads these arrays.

A *box* is a rectangle as four numbers: its least x and y, and then its greatest.
"""

from __future__ import annotations

from itertools import combinations, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..instances.rectangles import TOLERANCE
from .arrays import Flags, Floats, Ints, ShopArrays, to_arrays

if TYPE_CHECKING:
    from ..instances.hall import Hall
    from ..instances.shop import Shop

NO_LOCATION = -1


class Locations(NamedTuple):
    """Where each location is and how it is reached, in the order of the geometry's `locations`."""

    point: Floats  # [location, 2] the load point
    axis: Ints  # [location] along which a machine's front runs there: 0 for x and 1 for y
    sign: Ints  # [location] 1 if the machine looks up the other axis, and -1 if down
    aisle: Ints  # [location] from whose centre line it is reached
    faces_aisle: Flags  # [location] whether that is its own aisle, and not merely the nearest
    along: Floats  # [location] where a move leaves that centre line, on the aisle's axis
    offset: Floats  # [location] the length of the way from there to the load point
    strip: Floats  # [location] how far the load point is set back from its aisle's edge


class Network(NamedTuple):
    """The ways between aisles. A hall with one aisle has one junction, through which no way leads."""

    exit_junction: Ints  # [location, 2] the nearest junction of its aisle in each direction, or the same one twice
    exit_distance: Floats  # [location, 2] from the load point to that junction
    junction_distance: Floats  # [junction, junction]


class HallArrays(NamedTuple):
    """Everything counts from 0, and each copy is a machine."""

    locations: Locations
    network: Network
    is_on_pitch: Flags  # [location] whether it is offered to every machine
    width: Floats  # [machine] of its envelope
    depth: Floats  # [machine] of its envelope
    allowed: Flags  # [machine, location] offered to it, and it fits there beside the fixed machines
    fixed: Ints  # [machine] its fixed location, or NO_LOCATION
    home: Ints  # [machine] its location of today, or NO_LOCATION
    install_cost: Floats  # [machine] at home
    relocation_cost: Floats  # [machine] what it costs more where `is_home` is false
    is_home: Flags  # [machine, location] within the tolerance of its home
    aisle_boxes: Floats  # [aisle, 4]
    pitch: float
    max_gap: float
    handling_cost: float


def to_hall_arrays(shop: Shop) -> HallArrays:
    """Lay out the hall of a shop, and its machines' sizes and places."""
    # This is imported here so that the kernels' cache does not depend on the records' source.
    from ..instances.floors import hall_geometry_of

    shop = shop.expanded()
    geometry = hall_geometry_of(shop)
    hall = geometry.hall
    locations = _locations(shop)
    footprints = [geometry.footprints[machine.name] for machine in shop.machines]
    width = np.array([footprint.envelope_width for footprint in footprints], np.float64)

    def indices(key: str) -> Ints:
        positions = (getattr(machine, key) for machine in shop.machines)
        return np.array([NO_LOCATION if at is None else geometry.index_of(at) for at in positions], np.int64)

    home = indices("home")
    relocation_cost = np.array([machine.relocation_cost for machine in shop.machines], np.float64)
    arrays = HallArrays(
        locations=locations,
        network=_network(hall, locations),
        is_on_pitch=np.arange(len(locations.point)) < len(geometry.network.locations),
        width=width,
        depth=np.array([footprint.envelope_depth for footprint in footprints], np.float64),
        allowed=np.zeros((len(width), len(locations.point)), np.bool_),
        fixed=indices("fixed_location"),
        home=home,
        install_cost=np.array([machine.install_cost for machine in shop.machines], np.float64),
        relocation_cost=np.where(home == NO_LOCATION, 0.0, relocation_cost),
        is_home=np.array([_same_locations(locations, location) for location in home], np.bool_),
        aisle_boxes=_aisle_boxes(hall),
        pitch=float(hall.pitch),
        max_gap=float(width.max() if hall.max_gap is None else hall.max_gap),
        handling_cost=float(geometry.handling_cost),
    )
    _mark_allowed(arrays, hall, [machine.shared for machine in shop.machines])
    return arrays


def arrays_without_floor(shop: Shop) -> ShopArrays:
    """Return the parts, cells and capacities of a shop in a hall, on a floor that only stands in for the hall.

    That floor has a location for each machine, and no distances. A method fills in those of a layout.
    """
    from ..instances.floor import Floor

    shop = shop.expanded()
    zeros = (0.0,) * len(shop.machines)
    floor = Floor.model_construct(distances=tuple(zeros for _ in zeros))
    return to_arrays(shop.model_copy(update={"floor": floor}))


def envelopes(hall: HallArrays, machine: int, at: Ints) -> Floats:
    """Return the box that the machine takes at each of these locations, with any strip."""
    locations = hall.locations
    rows = np.arange(len(at))
    axis = locations.axis[at]
    middle = locations.point[at, axis]
    front = locations.point[at, 1 - axis] + locations.sign[at] * locations.strip[at]
    back = locations.point[at, 1 - axis] - locations.sign[at] * hall.depth[machine]
    boxes = np.empty((len(at), 4))
    boxes[rows, axis] = middle - hall.width[machine] / 2
    boxes[rows, 2 + axis] = middle + hall.width[machine] / 2
    boxes[rows, 1 - axis] = np.minimum(front, back)
    boxes[rows, 3 - axis] = np.maximum(front, back)
    return boxes


def overlap(first: Floats, second: Floats) -> Flags:
    """Say whether boxes overlap. The last axis holds each box, and the others are broadcast."""
    along_x = (first[..., 2] - second[..., 0] > TOLERANCE) & (second[..., 2] - first[..., 0] > TOLERANCE)
    along_y = (first[..., 3] - second[..., 1] > TOLERANCE) & (second[..., 3] - first[..., 1] > TOLERANCE)
    return np.asarray(along_x & along_y)


def distances(hall: HallArrays, origins: Ints, destinations: Ints) -> Floats:
    """Return the length of a move from each of the origins to each of the destinations."""
    locations = hall.locations
    exit_junction, exit_distance, junction_distance = hall.network
    between_aisles = np.full((len(origins), len(destinations)), np.inf)
    for first, last in ((0, 0), (0, 1), (1, 0), (1, 1)):
        between = junction_distance[np.ix_(exit_junction[origins, first], exit_junction[destinations, last])]
        way = exit_distance[origins, first, None] + between + exit_distance[destinations, last]
        between_aisles = np.minimum(between_aisles, way)
    travel = np.abs(locations.along[origins, None] - locations.along[destinations])
    in_one_aisle = locations.offset[origins, None] + travel + locations.offset[destinations]
    return np.where(locations.aisle[origins, None] == locations.aisle[destinations], in_one_aisle, between_aisles)


def _centre_lines(hall: Hall) -> Floats:
    """Return each aisle's centre line as a box."""
    ends = np.array([(aisle.start, aisle.end) for aisle in hall.aisles], np.float64)
    return np.hstack([ends.min(axis=1), ends.max(axis=1)])


def _aisle_boxes(hall: Hall) -> Floats:
    """Return the box that each aisle covers."""
    boxes = _centre_lines(hall)
    for box, aisle in zip(boxes, hall.aisles, strict=True):
        box[1 - aisle.axis] -= aisle.width / 2
        box[3 - aisle.axis] += aisle.width / 2
    return boxes


def _holds(box: Floats, axis: int, values: Floats) -> Flags:
    """Say which values lie between the box's two ends on this axis."""
    return np.asarray((box[axis] - TOLERANCE <= values) & (values <= box[2 + axis] + TOLERANCE))


def _locations(shop: Shop) -> Locations:
    """List the shop's locations, each with the way by which it is reached."""
    from ..instances.floors import hall_geometry_of
    from ..instances.position import DIRECTIONS

    geometry = hall_geometry_of(shop)
    count = len(geometry.locations)
    looks = np.array([DIRECTIONS[position.facing] for position in geometry.locations], np.int64).reshape(-1, 2)
    locations = Locations(
        point=np.array([(position.x, position.y) for position in geometry.locations], np.float64).reshape(-1, 2),
        axis=1 - looks[:, 0],
        sign=looks[:, 1].copy(),
        aisle=np.zeros(count, np.int64),
        faces_aisle=np.zeros(count, np.bool_),
        along=np.zeros(count),
        offset=np.full(count, np.inf),
        strip=np.zeros(count),
    )
    _face_the_aisle_ahead(geometry.hall, locations)
    for location in np.flatnonzero((locations.strip > TOLERANCE) | ~locations.faces_aisle).tolist():
        if not locations.faces_aisle[location] or _faces_an_aisle_end(geometry.hall, locations, location):
            _reach_from_nearest_line(geometry.hall, locations, location)
    return locations


def _face_the_aisle_ahead(hall: Hall, locations: Locations) -> None:
    """Give each location the nearest aisle that runs across its front, if it has one. A tie goes to the first."""
    for number, (aisle, line) in enumerate(zip(hall.aisles, _centre_lines(hall), strict=True)):
        along = locations.point[:, aisle.axis]
        ahead = locations.sign * (line[1 - aisle.axis] - locations.point[:, 1 - aisle.axis])
        is_ahead = (locations.axis == aisle.axis) & _holds(line, aisle.axis, along) & (ahead >= -TOLERANCE)
        is_nearest = is_ahead & (ahead < locations.offset - TOLERANCE)
        locations.aisle[is_nearest] = number
        locations.faces_aisle[is_nearest] = True
        locations.along[is_nearest] = along[is_nearest]
        locations.offset[is_nearest] = np.maximum(ahead[is_nearest], 0.0)
        locations.strip[is_nearest] = np.maximum(ahead[is_nearest] - aisle.width / 2, 0.0)


def _faces_an_aisle_end(hall: Hall, locations: Locations, location: int) -> bool:
    """Say whether the way over the location's strip would run lengthwise through an aisle."""
    sideways = int(locations.axis[location])
    forwards = 1 - sideways
    point = locations.point[location]
    low, high = sorted([point[forwards], point[forwards] + locations.sign[location] * locations.strip[location]])
    for aisle, box in zip(hall.aisles, _aisle_boxes(hall), strict=True):
        shared_length = min(high - box[forwards], box[2 + forwards] - low)
        if aisle.axis == forwards and _holds(box, sideways, point[sideways]) and shared_length > TOLERANCE:
            return True
    return False


def _reach_from_nearest_line(hall: Hall, locations: Locations, location: int) -> None:
    """Let a location with no aisle be reached from the nearest point of any centre line. A tie goes to the first."""
    lines = _centre_lines(hall)
    nearest = np.clip(locations.point[location], lines[:, :2], lines[:, 2:])
    offsets = np.abs(nearest - locations.point[location]).sum(axis=1)
    aisle = int(np.argmax(offsets <= offsets.min() + TOLERANCE))
    locations.aisle[location] = aisle
    locations.faces_aisle[location] = False
    locations.along[location] = nearest[aisle, hall.aisles[aisle].axis]
    locations.offset[location] = offsets[aisle]
    locations.strip[location] = 0.0


def _same_locations(locations: Locations, location: int) -> Flags:
    """Mark the locations between which and this one a machine would not count as relocated."""
    if location == NO_LOCATION:
        return np.zeros(len(locations.point), np.bool_)
    faces_alike = (locations.axis == locations.axis[location]) & (locations.sign == locations.sign[location])
    return np.asarray(faces_alike & (np.hypot(*(locations.point - locations.point[location]).T) <= TOLERANCE))


def _network(hall: Hall, locations: Locations) -> Network:
    """Find the junctions, the distances between them, and those next to each location."""
    count = len(locations.point)
    exit_junction = np.zeros((count, 2), np.int64)
    exit_distance = np.zeros((count, 2))
    if len(hall.aisles) == 1:
        return Network(exit_junction, exit_distance, np.zeros((1, 1)))
    stops = _stops(hall)
    for aisle, own_stops in enumerate(stops):
        along, junctions = map(np.array, zip(*own_stops, strict=True))
        here = np.flatnonzero(locations.aisle == aisle)
        after = np.searchsorted(along, locations.along[here])
        beside = np.column_stack([after - 1, after]).clip(0, len(along) - 1)
        exit_junction[here] = junctions[beside]
        exit_distance[here] = np.abs(along[beside] - locations.along[here, None]) + locations.offset[here, None]
    return Network(exit_junction, exit_distance, _junction_distances(stops))


def _stops(hall: Hall) -> list[list[tuple[float, int]]]:
    """List each aisle's junctions in order, each as its coordinate along the aisle and its number."""
    lines = _centre_lines(hall)
    stops: list[list[tuple[float, int]]] = [[] for _ in lines]
    junction = 0
    for pair in combinations(range(len(lines)), 2):
        first, second = lines[list(pair)]
        meeting = np.maximum(first[:2], second[:2])
        if np.all(meeting <= np.minimum(first[2:], second[2:]) + TOLERANCE):
            for aisle in pair:
                stops[aisle].append((float(meeting[hall.aisles[aisle].axis]), junction))
            junction += 1
    return [sorted(own_stops) for own_stops in stops]


def _junction_distances(stops: list[list[tuple[float, int]]]) -> Floats:
    """Return the length of the shortest way between each two junctions."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    count = sum(map(len, stops)) // 2
    links = [(first, last, end - start) for own in stops for (start, first), (end, last) in pairwise(own)]
    origins, destinations, lengths = np.array(links, np.float64).reshape(-1, 3).T
    # A length of 0 that is stored in a sparse graph is a link, which three aisles that meet at one point need.
    graph = csr_array((lengths, (origins.astype(np.int32), destinations.astype(np.int32))), shape=(count, count))
    return np.ascontiguousarray(dijkstra(graph, directed=False))


def _mark_allowed(arrays: HallArrays, hall: Hall, shared: list[bool]) -> None:
    """Mark the locations that each machine is offered, and where it fits beside the fixed machines."""
    obstacles = [(each.x, each.y, each.x + each.width, each.y + each.depth) for each in hall.obstacles]
    fixed = np.flatnonzero(arrays.fixed != NO_LOCATION).tolist()
    fixed_boxes = [envelopes(arrays, machine, arrays.fixed[[machine]])[0] for machine in fixed]
    taken = np.array([*fixed_boxes, *arrays.aisle_boxes, *obstacles], np.float64)
    for row, machine in enumerate(fixed):
        location = arrays.fixed[machine]
        has_access = shared[machine] or arrays.locations.faces_aisle[location]
        fits = _fits(hall, taken[[row]], np.delete(taken, row, axis=0))[0]
        arrays.allowed[machine, location] = has_access and fits

    everywhere = np.arange(len(arrays.is_on_pitch))
    fits_by_size: dict[tuple[float, float], Flags] = {}
    for machine in np.flatnonzero(arrays.fixed == NO_LOCATION).tolist():
        size = (arrays.width[machine], arrays.depth[machine])
        if size not in fits_by_size:
            fits_by_size[size] = _fits(hall, envelopes(arrays, machine, everywhere), taken)
        is_offered = arrays.is_on_pitch | (everywhere == arrays.home[machine])
        arrays.allowed[machine] = is_offered & arrays.locations.faces_aisle & fits_by_size[size]


def _fits(hall: Hall, boxes: Floats, taken: Floats) -> Flags:
    """Say which boxes lie within the walls, and overlap none of those that are taken."""
    boxes = np.asfortranarray(boxes)  # Each coordinate is then read in one stride.
    walls = np.array([hall.width, hall.depth])
    fits = np.all((-boxes[:, :2] <= TOLERANCE) & (boxes[:, 2:] - walls <= TOLERANCE), axis=1)
    for box in taken:
        fits &= ~overlap(boxes, box)
    return np.asarray(fits)

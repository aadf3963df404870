"""A hall as a floor: machines of their own sizes, which stand along aisles."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, islice
from statistics import fmean

from ..hall import Hall, length_in
from ..machine import Machine
from ..position import Location, Position, position_at, same_location
from ..rectangles import TOLERANCE, Rectangle
from .aisles import AisleNetwork, network_of
from .footprint import Footprint
from .geometry import Geometry
from .hall_cells import Standing, contiguity_fault
from .hall_room import RoomSurvey

Layout = Mapping[str, Position]
# The mean distance is estimated from about this many locations.
SAMPLED_LOCATIONS = 60
OPPOSITE = {"north": "south", "south": "north", "east": "west", "west": "east"}


class HallGeometry(Geometry[Position]):
    """Any position can be costed and checked. The locations are those among which the methods choose."""

    def __init__(self, hall: Hall, handling_cost: float, machines: Sequence[Machine]) -> None:
        self.hall = hall
        self.handling_cost = handling_cost
        self.machines = machines

    @cached_property
    def network(self) -> AisleNetwork:
        """The aisles as a graph."""
        return network_of(self.hall)

    @cached_property
    def footprints(self) -> dict[str, Footprint]:
        """The footprint of each machine, under its own name and under that of each of its copies."""
        footprints: dict[str, Footprint] = {}
        for machine in self.machines:
            footprints |= dict.fromkeys(
                [machine.name, *machine.copy_names()], Footprint.of(machine, self.hall.clearance)
            )
        return footprints

    @cached_property
    def max_gap(self) -> float:
        """The widest gap that a contiguous cell may have between neighbours."""
        if self.hall.max_gap is not None:
            return self.hall.max_gap
        return max(footprint.envelope_width for footprint in self.footprints.values())

    @cached_property
    def locations(self) -> Sequence[Position]:
        """The locations on the pitch come first. The positions of fixed machines, and today's, follow them."""
        given = (position for machine in self.machines for position in (machine.fixed_location, machine.home))
        return list(dict.fromkeys([*self.network.locations, *(each for each in given if isinstance(each, Position))]))

    def index_of(self, location: Position) -> int:
        if location in self._indices:
            return self._indices[location]
        return next(index for index, each in enumerate(self.locations) if same_location(each, location))

    def why_unknown(self, location: Location) -> str | None:
        if isinstance(location, Position):
            return None
        return "a numbered location, but in a hall a machine needs x, y and facing"

    def offers(self, layout: Layout) -> bool:
        machines = {name: machine for machine in self.machines for name in machine.copy_names()}
        return all(self._is_offered(machines[name], position) for name, position in layout.items())

    def distance(self, origin: Position, destination: Position) -> float:
        return self.network.distance(origin, destination)

    def handling(self, origin: Position, destination: Position) -> float:
        return self.handling_cost

    def least_transport_cost(self) -> float:
        """Every move goes out to a centre line and in from one, so it is as long as the two shortest such ways."""
        half_an_aisle = max(min(aisle.width for aisle in self.hall.aisles) / 2 - TOLERANCE, 0.0)
        fixed = [self.network.access(position).offset for position in self._fixed_layout.values()]
        return self.handling_cost * sum(sorted([half_an_aisle, half_an_aisle, *fixed])[:2])

    def mean_transport_cost(self) -> float:
        sample = self.locations[:: max(1, len(self.locations) // SAMPLED_LOCATIONS)]
        return fmean([self.transport_cost(*pair) for pair in combinations(sample, 2)] or [0.0])

    def envelope(self, name: str, position: Position) -> Rectangle:
        """Return the floor that a machine keeps from others: its envelope, and any strip up to its aisle."""
        access = self.network.access(position)
        setback = access.offset - self.hall.aisles[access.aisle].width / 2
        return self.footprints[name].envelope(position, max(setback, 0.0) if access.faces_aisle else 0.0)

    def standing(self, name: str, position: Position) -> Standing:
        """Gather what the rules for a contiguous cell need to know of one machine."""
        access = self.network.access(position)
        aisle = self.hall.aisles[access.aisle] if access.faces_aisle else None
        return Standing(name, aisle, position.facing, self.envelope(name, position))

    def misfits(self, machine: Machine, location: Position) -> Iterator[str]:
        fixed = machine.fixed_location
        if isinstance(fixed, Position) and not same_location(fixed, location):
            wanted = self.describe_location(fixed, machine.name)
            yield f"{machine.name} is fixed at {wanted}, but stands at {self.describe_location(location, machine.name)}"
        may_lack_aisle = machine.shared and fixed is not None
        if not may_lack_aisle and not self.network.access(location).faces_aisle:
            yield f"{machine.name} faces {location.facing}, where no aisle runs across its front"
        envelope = self.envelope(machine.name, location)
        for side, length in envelope.overhang(self.hall.rectangle).items():
            yield f"{machine.name} reaches {length_in(self.hall, length)} beyond the {side} wall"
        for what, rectangle in self._aisles_and_obstacles:
            if envelope.overlaps(rectangle):
                yield f"{machine.name} overlaps {what} by {length_in(self.hall, envelope.penetration(rectangle))}"

    def locations_for(self, machine: Machine) -> Sequence[Position]:
        if isinstance(machine.fixed_location, Position):
            return [machine.fixed_location]
        return list(self._open_locations(machine))

    def least_install_cost(self, machine: Machine) -> float:
        """Installation costs the same everywhere, except that a machine which stays at home is not relocated."""
        if machine.fixed_location is not None:
            return machine.install_cost_at(machine.fixed_location)
        if machine.home is not None and self._may_stay(machine, machine.home):
            return machine.install_cost_at(machine.home)
        return min(map(machine.install_cost_at, self._first_open_location(machine)), default=0.0)

    def lack_of_room(self) -> Iterator[str]:
        fixed = [machine for machine in self.machines if machine.name in self._fixed_layout]
        faults = [fault for machine in fixed for fault in self.misfits(machine, self._fixed_layout[machine.name])]
        for fault in [*faults, *self.collisions(self._fixed_layout)]:
            yield f"the fixed positions cannot be kept, since {fault}"
        movable = [machine for machine in self.machines if machine.fixed_location is None]
        survey = RoomSurvey(self.hall, self._fixed_envelopes)
        homeless = [machine for machine in movable if not self._first_open_location(machine)]
        for machine in homeless:
            yield survey.why_nowhere(machine.name, self.footprints[machine.name])
        if not homeless:
            yield from survey.too_little_frontage(
                [self.footprints[name] for each in movable for name in each.copy_names()]
            )

    def collisions(self, layout: Layout) -> Iterator[str]:
        envelopes = {name: self.envelope(name, position) for name, position in self._placed(layout).items()}
        for (name, envelope), (other_name, other) in combinations(envelopes.items(), 2):
            if envelope.overlaps(other):
                yield f"{name} overlaps {other_name} by {length_in(self.hall, envelope.penetration(other))}"

    def why_not_contiguous(self, members: Sequence[str], layout: Layout) -> str | None:
        standing = [self.standing(name, position) for name, position in self._placed(layout).items()]
        inside = [each for each in standing if each.name in members]
        outside = [each for each in standing if each.name not in members]
        return contiguity_fault(self.hall, inside, outside, self.max_gap) if inside else None

    def mirror_images(self, layout: Layout) -> Iterator[Layout]:
        for flip_x, flip_y in ((True, False), (False, True), (True, True)):
            image = {name: self._image(position, flip_x, flip_y) for name, position in layout.items()}
            if self.offers(image):
                yield image

    def tour(self) -> Sequence[Position]:
        return self.network.locations

    def describe(self) -> str:
        return f"{self.hall.width:,.10g} x {length_in(self.hall, self.hall.depth)} hall"

    def describe_location(self, location: Position, machine: str | None = None) -> str:
        """People measure a machine by its middle, so that is the point that is given if the machine is known."""
        if machine is None:
            return str(location)
        x, y = (round(value, 3) + 0.0 for value in self.footprints[machine].body(location).centre)
        return f"({x:.10g}, {y:.10g}), facing {location.facing}"

    def scope_of_claims(self) -> str:
        return f" on a pitch of {length_in(self.hall, self.hall.pitch)}"

    @cached_property
    def _indices(self) -> dict[Position, int]:
        """Map each location to its index."""
        return {location: index for index, location in enumerate(self.locations)}

    @cached_property
    def _aisles_and_obstacles(self) -> list[tuple[str, Rectangle]]:
        """List what no machine may overlap, each with the words by which a message names it."""
        aisles = [(f"the aisle {aisle.name}", aisle.rectangle) for aisle in self.hall.aisles]
        return aisles + [(obstacle.name, obstacle.rectangle) for obstacle in self.hall.obstacles]

    @cached_property
    def _fixed_layout(self) -> dict[str, Position]:
        """Map each fixed machine to its position."""
        return {each.name: each.fixed_location for each in self.machines if isinstance(each.fixed_location, Position)}

    @cached_property
    def _fixed_envelopes(self) -> list[Rectangle]:
        """List the floor that the fixed machines take."""
        return [self.envelope(name, position) for name, position in self._fixed_layout.items()]

    def _placed(self, layout: Layout) -> dict[str, Position]:
        """Keep the shop's own machines that have a position. The checker reports the others in another way."""
        return {name: at for name, at in layout.items() if name in self.footprints and isinstance(at, Position)}

    def _is_open(self, machine: Machine, position: Position) -> bool:
        """Say whether a machine that is not fixed fits there, beside the fixed machines."""
        envelope = self.envelope(machine.name, position)
        return self.fits(machine, position) and not any(map(envelope.overlaps, self._fixed_envelopes))

    def _may_stay(self, machine: Machine, home: Position) -> bool:
        """Say whether its home is open to the machine, or a location so close that going there is no relocation."""
        return any(self._is_open(machine, position) for position in [home, *self.network.locations_at(home)])

    def _open_locations(self, machine: Machine) -> Iterator[Position]:
        """Yield the locations on the pitch, and the machine's own of today, where it fits beside the fixed machines."""
        candidates = self.network.locations
        if machine.home is not None and machine.home not in self.network.locations_at(machine.home):
            candidates = [machine.home, *candidates]
        return (position for position in candidates if self._is_open(machine, position))

    def _first_open_location(self, machine: Machine) -> list[Position]:
        """Return a list with one location that is open to the machine, or an empty one if there is none."""
        return list(islice(self._open_locations(machine), 1))

    def _is_offered(self, machine: Machine, position: Position) -> bool:
        """Say whether the position is the machine's fixed one, its own of today, or one of those on the pitch."""
        if same_location(position, machine.fixed_location) or same_location(position, machine.home):
            return True
        return bool(self.network.locations_at(position))

    def _image(self, position: Position, flip_x: bool, flip_y: bool) -> Position:
        """Return where a position goes when the hall is mirrored from west to east, or from south to north."""
        x = round(self.hall.width - position.x, 9) if flip_x else position.x
        y = round(self.hall.depth - position.y, 9) if flip_y else position.y
        turns = flip_x if position.facing in ("east", "west") else flip_y
        return position_at(x, y, OPPOSITE[position.facing] if turns else position.facing)

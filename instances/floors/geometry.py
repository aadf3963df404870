"""What the rest of the code may ask about a floor, whatever its kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from ..machine import Machine
from ..position import Location

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# How this kind of floor says where a machine stands: by a number, or by a position.
Place = TypeVar("Place", bound=Location)


class Geometry(ABC, Generic[Place]):
    """A floor, together with the machines that are to stand on it.

    A question about a rule has two forms. One gives yes or no, and the other gives the reasons in a user's words.
    A layout maps each machine's name to where it stands.
    """

    # Which locations there are.

    @property
    @abstractmethod
    def locations(self) -> Sequence[Place]:
        """Every location, in the order in which the methods number them from 0."""

    @abstractmethod
    def index_of(self, location: Place) -> int:
        """Return the number by which the methods know one of the locations."""

    @abstractmethod
    def why_unknown(self, location: Location) -> str | None:
        """Say why this is no place on the floor at all, or return None if it is one."""

    def offers(self, layout: Mapping[str, Place]) -> bool:
        """Say whether the methods could have chosen this legal layout. A proof or a bound covers only such layouts."""
        return True

    def scope_of_claims(self) -> str:
        """Return the words that follow "no design" in a claim, if proofs do not cover every legal layout."""
        return ""

    # How far apart two are.

    @abstractmethod
    def distance(self, origin: Place, destination: Place) -> float:
        """Return the paper's d_ab, the length of a move."""

    @abstractmethod
    def handling(self, origin: Place, destination: Place) -> float:
        """Return the paper's H_ab, the cost of moving one unit over one unit of distance."""

    def transport_cost(self, origin: Place, destination: Place) -> float:
        """Return d_ab * H_ab, the cost of moving one unit before the move is weighted."""
        return self.distance(origin, destination) * self.handling(origin, destination)

    def transport_matrix(self, locations: Sequence[Place]) -> NDArray[np.float64]:
        """Return the transport cost from each of these locations to each. The diagonal means nothing."""
        import numpy as np

        return np.array([[self.transport_cost(origin, to) for to in locations] for origin in locations], np.float64)

    @abstractmethod
    def least_transport_cost(self) -> float:
        """Return a value that the transport cost between two machines of a legal layout never falls below."""

    @abstractmethod
    def mean_transport_cost(self) -> float:
        """Return the transport cost of a typical move, when nothing is known of the layout."""

    # Where a machine fits.

    @abstractmethod
    def misfits(self, machine: Machine, location: Place) -> Iterator[str]:
        """Yield each rule that the machine would break there, even if it were alone on the floor."""

    def fits(self, machine: Machine, location: Place) -> bool:
        """Say whether the machine may stand there, if it is alone on the floor."""
        return not any(self.misfits(machine, location))

    @abstractmethod
    def locations_for(self, machine: Machine) -> Sequence[Place]:
        """Return a fixed machine's own location, or those where another fits beside the fixed machines."""

    def least_install_cost(self, machine: Machine) -> float:
        """Return the machine's cheapest installation among the locations that are open to it."""
        return min(map(machine.install_cost_at, self.locations_for(machine)), default=0.0)

    @abstractmethod
    def lack_of_room(self) -> Iterator[str]:
        """Yield each reason, found by counting or measuring alone, why the machines cannot all stand on the floor."""

    # Whether placed machines collide.

    @abstractmethod
    def collisions(self, layout: Mapping[str, Place]) -> Iterator[str]:
        """Yield a sentence for each collision between machines of the layout."""

    def collide(self, first: str, here: Place, second: str, there: Place) -> bool:
        """Say whether two machines, one here and one there, would be in each other's way."""
        return any(self.collisions({first: here, second: there}))

    # Whether a cell is contiguous.

    @abstractmethod
    def why_not_contiguous(self, members: Sequence[str], layout: Mapping[str, Place]) -> str | None:
        """Say how the cell of these machines fails to be in one piece, or return None if it is in one."""

    # Its shape, and words for it.

    @abstractmethod
    def mirror_images(self, layout: Mapping[str, Place]) -> Iterator[Mapping[str, Place]]:
        """Yield the layout as mirrored and turned on the floor. An image may cost more, or break a rule."""

    @abstractmethod
    def tour(self) -> Sequence[Place]:
        """Return the usable locations in an order in which each is close to the next."""

    @abstractmethod
    def describe(self) -> str:
        """Name the floor in a few words, such as "3x4 floor"."""

    @abstractmethod
    def describe_location(self, location: Place, machine: str | None = None) -> str:
        """Say where a location is, or where this machine stands on it, such as "5 (row 2, column 1)"."""

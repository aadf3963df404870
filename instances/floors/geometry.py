"""What the rest of the code may ask about a floor, whatever its kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ..machine import Machine

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# Where each machine stands, by its name.
Layout = Mapping[str, int]


class Geometry(ABC):
    """A floor, together with the machines that are to stand on it.

    A question about a rule has two forms. One gives yes or no, and the other gives the reasons in a user's words.
    """

    # Which locations there are.

    @property
    @abstractmethod
    def locations(self) -> Sequence[int]:
        """Every location, in the order in which the methods number them from 0."""

    @abstractmethod
    def why_unknown(self, location: int) -> str | None:
        """Say why this is no location of the floor at all, or return None if it is one."""

    # How far apart two are.

    @abstractmethod
    def distance(self, origin: int, destination: int) -> float:
        """Return the paper's d_ab, the length of a move."""

    @abstractmethod
    def handling(self, origin: int, destination: int) -> float:
        """Return the paper's H_ab, the cost of moving one unit over one unit of distance."""

    def transport_cost(self, origin: int, destination: int) -> float:
        """Return d_ab * H_ab, the cost of moving one unit before the move is weighted."""
        return self.distance(origin, destination) * self.handling(origin, destination)

    def transport_matrix(self, locations: Sequence[int]) -> NDArray[np.float64]:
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
    def misfits(self, machine: Machine, location: int) -> Iterator[str]:
        """Yield each rule that the machine would break there, even if it were alone on the floor."""

    def fits(self, machine: Machine, location: int) -> bool:
        """Say whether the machine may stand there, if it is alone on the floor."""
        return not any(self.misfits(machine, location))

    @abstractmethod
    def locations_for(self, machine: Machine) -> Sequence[int]:
        """Return a fixed machine's own location, or those where another fits beside the fixed machines."""

    def least_install_cost(self, machine: Machine) -> float:
        """Return the machine's cheapest installation among the locations that are open to it."""
        return min(map(machine.install_cost_at, self.locations_for(machine)), default=0.0)

    @abstractmethod
    def lack_of_room(self) -> Iterator[str]:
        """Yield each reason, found by counting or measuring alone, why the machines cannot all stand on the floor."""

    # Whether placed machines collide.

    @abstractmethod
    def collisions(self, layout: Layout) -> Iterator[str]:
        """Yield a sentence for each collision between machines of the layout."""

    def collide(self, first: str, here: int, second: str, there: int) -> bool:
        """Say whether two machines, one here and one there, would be in each other's way."""
        return any(self.collisions({first: here, second: there}))

    # Whether a cell is contiguous.

    @abstractmethod
    def why_not_contiguous(self, members: Sequence[str], layout: Layout) -> str | None:
        """Say how the cell of these machines fails to be in one piece, or return None if it is in one."""

    def is_contiguous(self, members: Sequence[str], layout: Layout) -> bool:
        """Say whether the cell of these machines is in one piece."""
        return self.why_not_contiguous(members, layout) is None

    # Its shape, and words for it.

    @abstractmethod
    def mirror_images(self, layout: Layout) -> Iterator[Layout]:
        """Yield the layout as mirrored and turned on the floor. An image may cost more, or break a rule."""

    @abstractmethod
    def tour(self) -> Sequence[int]:
        """Return the usable locations in an order in which each is close to the next."""

    @abstractmethod
    def describe(self) -> str:
        """Name the floor in a few words, such as "3x4 floor"."""

    @abstractmethod
    def describe_location(self, location: int) -> str:
        """Say where a location is, such as "5 (row 2, column 1)"."""

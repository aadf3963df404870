"""The largest input Cellwright takes. Readers test these before they allocate."""

from .errors import InputError

FILE_BYTES = 100_000_000
DRAWING_BYTES = 50_000_000
DRAWING_POINTS = 200_000  # on the layers that are read, with blocks opened
WALL_CORNERS = 2_000
UNPACKED_BYTES = 500_000_000
MACHINES = 1_000
LOCATIONS = 2_500
HALL_LOCATIONS = 20_000
AISLES = 100
OBSTACLES = 2_000
PARTS = 200_000
OPERATIONS_IN_PLAN = 1_000
OPERATIONS = 1_000_000
OPTIONS = 2_000_000
NAME_LENGTH = 1_000
# Five numbers multiply in a move's cost, and the product must stay far from overflow.
NUMBER = 1e15
# Lengths in a hall are compared to within 1e-6, so they must be neither so large nor so small that this means nothing.
LENGTH = 1e7
LEAST_SIZE = 1e-3


def excess(count: int, limit: int, what: str) -> str | None:
    """Word the complaint about `count` things where only `limit` are taken, or return None if they are few enough."""
    return f"{count:,} {what}, but the limit is {limit:,}" if count > limit else None


def require_within(count: int, limit: int, what: str, source: str | None = None) -> None:
    """Refuse `count` things where only `limit` are taken."""
    if complaint := excess(count, limit, what):
        raise InputError(complaint, source)

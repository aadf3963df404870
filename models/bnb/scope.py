"""Which halls the branch and bound takes. This module imports nothing heavy, so that asking costs nothing."""

from __future__ import annotations

from ...instances.floors import hall_geometry_of
from ...instances.shop import Shop

# The costs are tabulated for each two locations.
MOST_LOCATIONS = 2_500
# Each thread keeps a table of machines by locations for each depth of the tree, and each machine adds a dozen depths.
# This also keeps machines times locations squared, the number of different decisions, within 32 bits.
MOST_TABLE_ENTRIES = 1_500_000


def refusal(shop: Shop) -> str | None:
    """Say why the tree cannot take the shop's hall, or return None if it can, or if there is no hall."""
    if shop.floor.hall is None:
        return None
    machines = sum(machine.count for machine in shop.machines)
    locations = len(hall_geometry_of(shop).locations)
    if locations > MOST_LOCATIONS:
        limit = f"the locations must not pass {MOST_LOCATIONS:,}"
    elif machines**2 * locations > MOST_TABLE_ENTRIES:
        limit = f"machines squared times locations must not pass {MOST_TABLE_ENTRIES:,}"
    else:
        return None
    return (
        f"bnb cannot take {machines:,} machines in a hall with {locations:,} locations: {limit}. "
        "Use a coarser pitch, or auto or tuned instead."
    )

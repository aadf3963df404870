"""Which shops the sweep takes. This module imports nothing heavy, so that asking costs nothing."""

from __future__ import annotations

import os

from ...instances.shop import Machine, Shop
from ...instances.text import amount

# The table has an entry of this size for each set of the movable machines, and may take this share of the memory.
BYTES_PER_SET = 4
TABLE_SHARE = 0.9
# A set has a bit for each machine that is swept.
MOST_SWEPT = 62
GIGABYTE = 1e9
# Unless it is told otherwise, the sweep takes no more than this, nor more than this share of the computer's memory.
DEFAULT_GIGABYTES = 7.0
SHARE_OF_MEMORY = 0.7


def refusal(shop: Shop) -> str | None:
    """Say why the shop is not of the kind that the sweep takes, or return None if it is."""
    reason = _why_unsuitable(shop)
    return reason and f"sweep {reason}. Use auto instead."


def default_gigabytes() -> float:
    """Return the memory that the sweep takes unless it is told otherwise."""
    try:
        installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return DEFAULT_GIGABYTES
    return min(DEFAULT_GIGABYTES, round(SHARE_OF_MEMORY * installed / GIGABYTE, 1))


def _why_unsuitable(shop: Shop) -> str | None:
    """Word the first condition that the shop does not meet."""
    hall = shop.floor.hall
    if hall is None:
        return "needs a hall with one aisle, and this shop has no hall"
    if len(hall.aisles) > 1:
        return f"needs a hall with one aisle, and this hall has {len(hall.aisles)}"
    return _why_flows_vary(shop.expanded()) or _why_cells_matter(shop)


def _why_flows_vary(shop: Shop) -> str | None:
    """Name a part that has a choice of routes."""
    for part in shop.parts:
        if len(part.plans) > 1:
            return f"needs one route for each part, and {part.name} has {len(part.plans)} plans"
        for operation in part.plans[0].operations:
            if len(operation.options) > 1:
                return (
                    f"needs one route for each part, and {len(operation.options)} machines can do "
                    f"operation {operation.name} of {part.name}"
                )
    return None


def _why_cells_matter(shop: Shop) -> str | None:
    """Say why the choice of cells could change the best layout."""
    count = shop.cells.count
    if count > 1 and shop.cells.contiguous:
        return f"takes only one contiguous cell, and this shop has {count}"
    if count > 1 and shop.moves.intracell_weight != shop.moves.intercell_weight:
        return f"takes {count} cells only if the weights of moves within and between them are equal"
    return None


def why_too_large(shop: Shop, gigabytes: float) -> str | None:
    """Say why the shop has too many machines for this much memory, or return None if it has not."""
    movable = sum(machine.count for machine in shop.machines if machine.fixed_location is None)
    most = max(int(TABLE_SHARE * gigabytes * GIGABYTE / BYTES_PER_SET).bit_length() - 1, 0)
    if movable > most:
        return (
            f"sweep would need too much memory for {movable} machines that are not fixed. Each one doubles what it "
            f"needs, and its {amount(gigabytes)} GB, which the parameter 'memory' sets, are enough for {most}"
        )
    swept = sum(machine.count for machine in shop.machines if is_swept(machine, shop.cells.contiguous))
    if swept > MOST_SWEPT:
        return f"sweep takes a contiguous cell of at most {MOST_SWEPT} machines, and this shop has {swept}"
    return None


def is_swept(machine: Machine, is_contiguous: bool) -> bool:
    """Say whether the line must place this machine. A fixed one takes part only as a member of a contiguous cell."""
    return machine.fixed_location is None or (is_contiguous and not machine.shared)

"""Which shops `milp` proves by decomposition, as far as that can be told before the model is built."""

from __future__ import annotations

import math

from ...instances.shop import Shop
from .transport import Transport

# With fewer machines to place than this, HiGHS's own search is fast enough.
FEWEST_MOVABLE_TO_DECOMPOSE = 9
# With more layouts than this, too many would have to be listed.
MOST_LAYOUTS_TO_DECOMPOSE = 10**9
# With more locations than this, most machines are fixed, and the cells are what is hard.
MOST_LOCATIONS_TO_DECOMPOSE = 16
# If the intracell weight is less than this share of the intercell weight, too many layouts cost nearly the same.
LEAST_INTRACELL_SHARE = 0.05


def is_worth_decomposing(shop: Shop) -> bool:
    """Whether the layout is what makes the proof hard, and has no part in any rule on cells or routes."""
    if shop.floor.hall is not None or shop.cells.contiguous or "capacity" in shop.features():
        return False
    if shop.moves.intracell_weight < LEAST_INTRACELL_SHARE * shop.moves.intercell_weight:
        return False
    return _has_layouts_to_list(Transport(shop))


def _has_layouts_to_list(transport: Transport) -> bool:
    """Say whether the layouts are too many for HiGHS's own search, and few enough for the decomposition."""
    locations = len(transport.locations)
    movable = len(transport.shop.machines) - len(transport.fixed)
    if movable < FEWEST_MOVABLE_TO_DECOMPOSE or locations > MOST_LOCATIONS_TO_DECOMPOSE:
        return False
    free_locations = max(0, locations - len(transport.fixed))
    return 1 < math.perm(free_locations, movable) <= MOST_LAYOUTS_TO_DECOMPOSE

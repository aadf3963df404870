"""Shops that are impossible by counting alone, explained before any method starts."""

from __future__ import annotations

from collections.abc import Iterator

from .floors import geometry_of
from .shop import Shop
from .text import counted


def counting_argument(shop: Shop) -> str | None:
    """Why the shop can have no design, if counting shows it."""
    return "; ".join([*geometry_of(shop).lack_of_room(), *_sizes_that_cannot_add_up(shop)]) or None


def _sizes_that_cannot_add_up(shop: Shop) -> Iterator[str]:
    """Yield a reason if the cells need more machines than the shop has, or cannot hold them all."""
    machines = sum(machine.count for machine in shop.machines if not machine.shared)
    count = shop.cells.count
    in_cells = " that are not shared" if "shared" in shop.features() else ""
    least = shop.cells.min_size
    most = shop.max_cell_size
    if count * least > machines:
        yield (
            f"{counted(count, 'cell')} of at least {counted(least, 'machine')} would need {count * least} machines, "
            f"but the shop has {machines}{in_cells}"
        )
    if count * most < machines:
        yield (
            f"{counted(count, 'cell')} of at most {counted(most, 'machine')} can hold only {count * most} "
            f"of the shop's {machines} machines{in_cells}"
        )

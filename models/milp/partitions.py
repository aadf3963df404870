"""The sets of machines that may form a cell."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations

from ...instances.shop import Shop

MOST_SETS = 5000


def machines_in_cells(shop: Shop) -> list[str]:
    """The names of the machines that are not shared."""
    return [machine.name for machine in shop.machines if not machine.shared]


def set_count(shop: Shop) -> int:
    """How many sets of machines have a size that a cell can have."""
    return sum(math.comb(len(machines_in_cells(shop)), size) for size in _sizes(shop))


def admissible_sets(shop: Shop) -> list[tuple[str, ...]]:
    """Those that the sizes and the pair rules allow, or none if there are too many to list."""
    return [
        members
        for size in (_sizes(shop) if set_count(shop) <= MOST_SETS else ())
        for members in combinations(machines_in_cells(shop), size)
        if all((one in members) == (other in members) for one, other in shop.cells.together)
        and not any(one in members and other in members for one, other in shop.cells.apart)
    ]


def all_partitions(sets: list[tuple[str, ...]], count: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to divide the machines into `count` of these sets, as the numbers of the sets."""
    number_of = {frozenset(members): number for number, members in enumerate(sets)}
    smallest = min(map(len, sets))
    largest = max(map(len, sets))
    machines = frozenset().union(*number_of)
    beginning_with = {name: [each for each in number_of if min(each) == name] for name in machines}

    @cache
    def first_cells(left: frozenset[str], cells: int) -> list[frozenset[str]]:
        """List the cells of the first machine that is left after which the rest can be divided too."""
        if not cells * smallest <= len(left) <= cells * largest:
            return []
        if cells == 1:
            return [left] if left in number_of else []
        return [each for each in beginning_with[min(left)] if each <= left and first_cells(left - each, cells - 1)]

    def divide(left: frozenset[str], cells: int) -> Iterator[tuple[int, ...]]:
        """Choose the cell of the first machine that is left, and then divide the rest. No choice is a dead end."""
        for members in first_cells(left, cells):
            if cells == 1:
                yield (number_of[members],)
            else:
                yield from ((number_of[members], *rest) for rest in divide(left - members, cells - 1))

    return divide(machines, count)


def _sizes(shop: Shop) -> range:
    """List the sizes that a cell can have, given that the other cells must hold the other machines."""
    machines = len(machines_in_cells(shop))
    others = shop.cells.count - 1
    least = max(shop.cells.min_size, machines - others * shop.max_cell_size)
    return range(least, min(shop.max_cell_size, machines - others * shop.cells.min_size) + 1)

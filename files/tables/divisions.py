"""Whether a column with no role divides a part's rows into several routings, as a revision or an order does.

A route is the rows of one plan or order, as the table is read without that column. A block is the rows of a route that
have one value in it. Rows are known by their places in a list.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import pairwise

from .columns import Form, step_number
from .dates import has_date
from .spare import Places, SpareColumns, count_distinct, is_constant
from .vocabulary import is_order, is_revision


class Division:
    """The rows of each plan or order, divided into blocks by their value in one column.

    `spare` is the table as seen when judging its spare columns, those with no role. It gives each row's step and
    machines, the routes, and the suspects: the spare columns that may bear on the shop. `divided` has each route that
    falls into several blocks, with those blocks. A block could be a routing if it has several steps and several
    machines.
    """

    def __init__(self, spare: SpareColumns, column: int) -> None:
        self.spare = spare
        self.column = column
        self.values = spare.cells(column)
        self.demands = spare.cells(spare.columns.demand)
        self.is_revision = is_revision(spare.header.row.at(column))
        self.blocks: list[Places] = []
        # The rows and the blocks of each plan or order that has several blocks.
        self.divided: list[tuple[Places, list[Places]]] = []
        if all(self.values) or all(map(self._is_given_on_first_rows, spare.routes)):
            for route in spare.routes:
                self._divide(route)

    @cached_property
    def is_nested(self) -> bool:
        """Whether each value belongs to one part, as an order does. A revision has the same values for many.

        That is so if there are as many values as blocks. With only one route it is always so, and counts only if the
        blocks could be routings or the table has start times.
        """
        can_tell = len(self.spare.routes) > 1 or self._all_are_routings or bool(self.spare.columns.start)
        return can_tell and len(set(self.values) - {""}) == len(self.blocks)

    def gives_routings(self) -> bool:
        """Tell whether the blocks seem to be routings of their own.

        A column that is no suspect, or holds dates, counts only if the steps plainly start again. Any other counts if
        each block has its own demand. Otherwise it depends on whether the blocks have steps in common.
        """
        if not self.divided:
            return False
        if self.column not in self.spare.suspects or has_date(self.values[0]):
            # Such a column is seldom the cause, so it takes the plainest signs.
            return not self.spare.columns.is_log and self._starts_again()
        if self._are_own_routings and self._have_own_demands():
            return True
        overlaps = self._overlaps(self.spare.steps)
        return self._explains_repeats(overlaps) if any(overlaps) else self._are_routings_without_repeats()

    def seems_orders(self) -> bool:
        """Tell whether the blocks are more likely orders, whose volumes add up, than alternative plans.

        A revision never is. The signs of orders are a title such as Lot, values that each belong to one of several
        parts, a routing that is repeated, and a demand for each block.
        """
        if self.is_revision:
            return False
        if is_order(self.spare.header.row.at(self.column)) or (self.is_nested and len(self.spare.routes) > 1):
            return True
        return self._repeats_whole_routings() or self._have_own_demands()

    @cached_property
    def _are_own_routings(self) -> bool:
        """Whether each block belongs to one part, and most could be routings."""
        return self.is_nested and self._are_mostly_routings

    def _explains_repeats(self, overlaps: list[bool]) -> bool:
        """Tell whether steps recur in several blocks because those are routings, and not by chance."""
        if self.is_revision or self._are_own_routings:
            return True
        return (self._all_are_routings and all(overlaps)) or self._starts_again()

    def _are_routings_without_repeats(self) -> bool:
        """Tell whether blocks with no step in common are routings. If the steps are numbered, they are one routing."""
        return (self.is_revision or self.is_nested) and self._are_mostly_routings and not self.spare.has_step_numbers

    def _is_given_on_first_rows(self, route: Places) -> bool:
        """Tell whether the column has a value on the route's first row, and no value twice."""
        written = [self.values[place] for place in route if self.values[place]]
        return bool(self.values[route[0]]) and len(set(written)) == len(written)

    def _divide(self, route: Places) -> None:
        """Add the blocks of one plan or order. A row with no value belongs to the block above it."""
        by_value = defaultdict(list)
        value = ""
        for place in route:
            value = self.values[place] or value
            by_value[value].append(place)
        self.blocks += by_value.values()
        if len(by_value) > 1:
            self.divided.append((route, list(by_value.values())))

    def _is_routing(self, block: Places) -> bool:
        """Tell whether the block has several steps and several machines."""
        return count_distinct([block], self.spare.steps) > 1 and count_distinct([block], self.spare.machines) > 1

    @cached_property
    def _all_are_routings(self) -> bool:
        """Whether every block that the division makes could be a routing."""
        return all(self._is_routing(block) for _, blocks in self.divided for block in blocks)

    @cached_property
    def _are_mostly_routings(self) -> bool:
        """Whether at least a third of the rows are in blocks that could be routings."""
        return 3 * sum(len(block) for block in self.blocks if self._is_routing(block)) >= len(self.values)

    def _overlaps(self, keys: Sequence[Hashable]) -> list[bool]:
        """Tell for each plan or order that is divided whether two of its blocks have a key in common."""
        return [count_distinct(blocks, keys) > count_distinct([route], keys) for route, blocks in self.divided]

    def _have_own_demands(self) -> bool:
        """Tell whether the demand differs within parts, but never within a block."""
        return is_constant(self.blocks, self.demands) and not is_constant(self.spare.routes, self.demands)

    def _starts_again(self) -> bool:
        """Tell whether each block plainly begins the part's steps anew."""
        return self._numbers_fall_at_each_change() or self._repeats_whole_routings()

    def _repeats_whole_routings(self) -> bool:
        """Tell whether a table that is no log lists whole routings again, each time with a quantity, as for orders.

        Where a row holds a whole routing, one repeat shows that. Where a row is one step, two blocks may match by
        chance, as when a part returns to a machine. So there all blocks of each route must match, and must either have
        step numbers or have several steps and machines.
        """
        spare = self.spare
        if not all(self.demands) or spare.columns.is_log:
            return False
        work_by_route = [list(map(self._work_of, blocks)) for _, blocks in self.divided]
        has_routing_in_each_row = spare.columns.form is not Form.ROW_PER_OPTION
        if has_routing_in_each_row:
            return any(map(_has_a_repeat, work_by_route))
        blocks_are_whole_routings = spare.has_step_numbers or self._all_are_routings
        all_blocks_are_alike = all(len(set(works)) == 1 for works in work_by_route)
        return blocks_are_whole_routings and all_blocks_are_alike

    def _work_of(self, block: Places) -> frozenset[tuple[Hashable, Hashable]]:
        """Return the block's steps, each with its machines."""
        return frozenset((self.spare.steps[place], self.spare.machines[place]) for place in block)

    def _numbers_fall_at_each_change(self) -> bool:
        """Tell whether each block's rows stand together, and step numbers fall back from one block to the next."""
        values = self.values
        numbers = [step_number(cell) or 0 for cell in self.spare.cells(self.spare.columns.operation)]
        changes = []
        for route, _ in self.divided:
            for above, below in pairwise(route):
                if values[below] not in ("", values[above]):
                    changes.append(numbers[below] - numbers[above])
        stand_together = len(changes) == sum(len(blocks) - 1 for _, blocks in self.divided)
        return stand_together and max(changes) <= 0 and min(changes) < 0


def _has_a_repeat(works: Sequence[Hashable]) -> bool:
    """Tell whether two of a route's blocks have the same work."""
    return len(set(works)) < len(works)

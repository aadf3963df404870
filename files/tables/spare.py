"""The columns that have no role, seen against the plans or orders that the other columns give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from .columns import step_number
from .dates import has_clock, has_date
from .sheet import Row, is_flag
from .table import RoutingTable
from .vocabulary import Role, is_unrelated, meaning

# Headers with these roles may turn out to have another, such as Sequence for one of several routings.
_LOOSE_ROLES = frozenset(
    [Role.PART, Role.JOB, Role.PLAN, Role.OPERATION, Role.ROUTING, Role.START, Role.END, Role.FLOW]
)

# Some rows, by their places in `SpareColumns.rows`.
Places = list[int]


class SpareColumns:
    """A table's columns with no role, and its rows that have a machine.

    Attributes:
        all: The columns with no role whose header does not tie them to one.
        suspects: Those of them that may bear on the shop: neither their header nor a mere yes and no rule that out.
    """

    def __init__(self, table: RoutingTable) -> None:
        self.table = table
        self.header = table.header
        self.columns = table.columns
        used = table.columns.used()
        titles = table.header.row.cells
        self.all = [at for at, title in enumerate(titles) if at not in used and {*meaning(title).ranks} <= _LOOSE_ROLES]
        self.suspects = [
            at for at in self.all if not is_unrelated(titles[at]) and not is_flag(row.at(at) for row in table.rows)
        ]

    @cached_property
    def rows(self) -> list[Row]:
        return [row for row in self.table.rows if row.at(self.columns.machines[0])]

    @cached_property
    def routes(self) -> list[Places]:
        """The rows of each plan or order."""
        rows = self.table.rows
        keys = (key for row, key in zip(rows, self.columns.keys(rows), strict=True) if row.at(self.columns.machines[0]))
        routes = defaultdict(list)
        for place, key in enumerate(keys):
            routes[key].append(place)
        return list(routes.values())

    @cached_property
    def machines(self) -> Sequence[Hashable]:
        """Each row's cells of machines."""
        return list(zip(*map(self.cells, self.columns.machines), strict=True))

    @cached_property
    def steps(self) -> Sequence[Hashable]:
        """Each row's operation, or its machines if no operations are named."""
        names = self.cells(self.columns.operation)
        return names if any(names) else self.machines

    @cached_property
    def has_step_numbers(self) -> bool:
        """Whether the operations have step numbers."""
        names = set(self.cells(self.columns.operation)) - {""}
        return bool(names) and all(step_number(name) is not None for name in names)

    @cached_property
    def has_repeats(self) -> bool:
        """Whether any plan or order has a step in several rows."""
        return any(count_distinct([route], self.steps) < len(route) for route in self.routes)

    def varies_within_routes(self, column: int) -> bool:
        """Tell whether the column is filled in every row, and differs within some plan or order."""
        cells = self.cells(column)
        return all(cells) and not is_constant(self.routes, cells)

    def has_moments(self, column: int) -> bool:
        """Tell whether the column begins with a date or a time of day."""
        first = self.rows[0].at(column)
        return has_date(first) or has_clock(first)

    def cells(self, column: int | None) -> list[str]:
        return [row.at(column) for row in self.rows]


def is_constant(groups: Iterable[Places], cells: list[str]) -> bool:
    """Tell whether no group of rows has two values in a column."""
    return all(len({cells[place] for place in group} - {""}) < 2 for group in groups)


def count_distinct(groups: Iterable[Places], values: Sequence[Hashable]) -> int:
    """Count the different values within each group of rows, and add up the counts."""
    return sum(len({values[place] for place in group}) for group in groups)

"""Signs that a column with no role would change the shop. Each becomes a question."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

from ..questions import ANY_HEADER, column_option
from .columns import step_number
from .dates import has_clock, has_date, moments_of
from .entries import RoutingTable
from .numbers import is_number, readings
from .sheet import Row, is_flag
from .vocabulary import counts_pieces, is_order, is_revision, is_unrelated, meaning, squeezed

# Headers with these roles may turn out to have another, such as Sequence for one of several routings.
_LOOSE_ROLES = frozenset(["part", "job", "plan", "operation", "routing", "start", "end", "flow"])


def question_unused_columns(table: RoutingTable, has_demands: bool) -> None:
    """Ask about columns with no role that seem to tell routings apart, to order steps or to count pieces."""
    _UnusedColumns(table).ask(has_demands)


class _UnusedColumns:
    def __init__(self, table: RoutingTable) -> None:
        self.table, self.header, self.columns = table, table.header, table.columns
        used, titles = self.columns.used(), self.header.row.cells
        # Columns with no role, and those of them whose header does not say that they are beside the point.
        self.spare = [
            at for at, title in enumerate(titles) if at not in used and {*meaning(title).ranks} <= _LOOSE_ROLES
        ]
        self.unused = [at for at in self.spare if not is_unrelated(titles[at])]
        self.unused = [at for at in self.unused if not is_flag(row.at(at) for row in table.rows)]
        self.rows: list[Row] = []
        self.routes: list[list[int]] = []
        if self.spare or self.columns.job == self.columns.part:
            # The rows that have a machine, and their places in that list for each plan or order.
            routes: dict[tuple[str, str], list[int]] = defaultdict(list)
            for row, key in zip(table.rows, self.columns.keys(table.rows), strict=True):
                if row.at(self.columns.machines[0]):
                    routes[key].append(len(self.rows))
                    self.rows.append(row)
            self.routes = list(routes.values())
        names = self.cells(self.columns.operation)
        self.is_numbered = any(names) and all(step_number(name) is not None for name in set(names) if name)

    @cached_property
    def machines(self) -> Sequence[Hashable]:
        return list(zip(*map(self.cells, self.columns.machines), strict=True))

    @cached_property
    def steps(self) -> Sequence[Hashable]:
        return names if any(names := self.cells(self.columns.operation)) else self.machines

    @cached_property
    def has_repeats(self) -> bool:
        """Whether any plan or order has a step in several rows."""
        return any(len({self.steps[index] for index in route}) < len(route) for route in self.routes)

    def ask(self, has_demands: bool) -> None:
        """One question at a time, since its answer changes what the other columns seem to be."""
        mapped, columns = self.header.mapped, self.columns
        if not self.rows or (not mapped.keys() & {"job", "plan"} and self._ask_for_routings()):
            return
        if columns.form == "long" and not self.is_numbered and self._ask_for_order():
            return
        if self.is_numbered and columns.operation_name is columns.activity is None and "operation-name" not in mapped:
            found = [at for at in self.spare if self._may_name_steps_of_one_number(at)]
            self._ask(found, "operation-name", "may name the steps of a part that all have one number")
        if columns.times[0] is not None and columns.per is None and "per" not in mapped:
            found = [at for at in self.unused if self._may_be_basis(at)]
            self._ask(found, "per", "may say whether a time is for a piece or a lot")
        if columns.demand is None and columns.completed is None and not has_demands and "demand" not in mapped:
            found = [at for at in self.unused if self._may_be_demand(at)]
            # Any property of a part has such numbers, so only its header can show that a column is the demand.
            headed = [at for at in found if counts_pieces(self.header.row.at(at))]
            is_evident = bool(headed) or not self.header.written
            self._ask(
                headed or found, "demand", "has one number for each part or order, and may be its demand", is_evident
            )

    def cells(self, column: int | None) -> list[str]:
        return [row.at(column) for row in self.rows]

    def _ask(self, found: list[int], role: str, cause: str, is_evident: bool = True) -> bool:
        if found:
            titles = " or ".join(map(self.header.title, found[:6]))
            answer = self.header.reference(found[0]) if len(found) == 1 and is_evident else ANY_HEADER
            self.table.ask(f"{titles} {cause} ({column_option(role, '')} says that no column is)", {role: answer})
        return bool(found)

    def _ask_for_routings(self) -> bool:
        header, columns = self.header, self.columns
        is_log, is_by_part = columns.job is not None, columns.job == columns.part
        lacks_orders = is_by_part and "job" not in meaning(header.row.at(columns.part)).ranks
        # Where the orders are known for certain, only an assembly or the like can divide them further.
        has_orders = is_log and not lacks_orders and (not is_by_part or bool(columns.start))
        candidates = self.spare if self.has_repeats else [] if self.is_numbered else self.unused
        divisions = [_Division(self, at) for at in candidates if not has_orders or is_revision(header.row.at(at))]
        found = [each for each in divisions if each.gives_routings() and (self.is_numbered or not has_orders)]
        if found:
            self._ask_about(
                min(found, key=lambda each: (not each.is_nested, len(each.blocks))), has_orders, lacks_orders
            )
        elif lacks_orders and self.has_repeats:
            cause = "has start times and books a part's steps more than once, but no column is known to name its orders"
            self.table.ask(f"{cause} (name the part's own column if each part is one order)", {"job": ANY_HEADER})
        return bool(self.table.messages.answers)

    def _ask_about(self, division: _Division, has_orders: bool, lacks_orders: bool) -> None:
        columns, title = self.columns, self.header.title(division.column)
        cause = f"the steps of {'an order' if has_orders else 'a part'} start again for each {title}"
        if has_orders:
            role, known, cause = "job", columns.job, f"{cause}, which may be a route of its own"
        elif lacks_orders or division.seems_orders():
            role, known = "job", None
            cause += ", which may be an order, so that volumes add up (for alternative plans, the role is plan)"
        else:
            role, known = "plan", columns.plan
            cause += ", which may be an alternative plan (delete any that is out of date; for orders, the role is job)"
        named = [] if known is None else [known, *columns.joined.get(role, ())]
        self.table.ask(cause, {role: ",".join(map(self.header.reference, [*named, division.column]))})

    def _ask_for_order(self) -> bool:
        """With no step numbers, another column may hold them, or start times, or the names of operations."""
        mapped, columns = self.header.mapped, self.columns
        varying = [at for at in self.unused if all(cells := self.cells(at)) and not _is_constant(self.routes, cells)]
        timed = [at for at in varying if has_date(self.rows[0].at(at)) or has_clock(self.rows[0].at(at))]
        others = [at for at in varying if at not in timed]
        if "operation" not in mapped or (mapped["operation"] and "operation-name" not in mapped):
            signs = {at: self._signs_of_steps(at) for at in others}
            found = [at for at in others if signs[at]]
            if self._ask(
                found, "operation", "may number the steps, which would change the routes", 2 in signs.values()
            ):
                return True
        if not columns.start and "start" not in mapped:
            found = [at for at in timed if self._is_out_of_order(at)]
            is_evident = columns.job is not None or all(has_clock(self.rows[0].at(at)) for at in found)
            if self._ask(found, "start", "may say when each step began, which would change their order", is_evident):
                return True
        if columns.operation is not None or "operation" in mapped:
            return False
        found = [at for at in others if self._may_name_operations(at)]
        return self._ask(
            found, "operation", "may name the operations, which would change the routes", columns.job is not None
        )

    def _signs_of_steps(self, column: int) -> int:
        """2 if the column evidently numbers the steps, 1 if it may, and 0 if not or if the rows are in that order.

        Step numbers begin alike in most routings, or go in fives. A crew's size does too, but has ties in any order.
        """
        if step_number(self.rows[0].at(column)) is None:
            return 0
        numbers = [number for cell in self.cells(column) if (number := step_number(cell)) is not None]
        if len(numbers) < len(self.rows) or any(number % 1 for number in numbers):
            return 0
        routes = [[numbers[index] for index in route] for route in self.routes]
        is_sorted = all(route == sorted(route) for route in routes)
        if is_sorted and (self.columns.operation is not None or all(len({*each}) == len(each) for each in routes)):
            return 0
        first, alike = Counter(map(min, routes)).most_common(1)[0]
        steps = sum(len(set(route)) for route in routes)
        visits = sum(len({(numbers[index], self.machines[index]) for index in route}) for route in self.routes)
        is_even = all(len({b - a for a, b in pairwise(sorted(set(route)))}) < 2 for route in routes)
        is_round = not any(number % 5 for number in numbers)
        begins_alike = alike >= 0.7 * len(routes) or (is_round and first <= 20)
        is_possible = begins_alike and steps > visits / 3 and (len(routes) > 1 or is_even or is_round)
        return is_possible * (1 + ((is_even or is_round) and (is_sorted or steps >= 0.9 * visits)))

    def _is_out_of_order(self, column: int) -> bool:
        cells = self.cells(column)
        neighbours = [(cells[a], cells[b]) for route in self.routes for a, b in pairwise(route)]
        ways: list[dict[str, Any]] = moments_of(set(cells), (False, True))
        return not any(all(times[a] <= times[b] for a, b in neighbours) for times in ways if None not in times.values())

    def _may_name_operations(self, column: int) -> bool:
        """In a log, an operation's bookings are mostly on one machine. Elsewhere its alternatives stand together."""
        cells = self.cells(column)
        names = sum(len({cells[index] for index in route}) for route in self.routes)
        if self.columns.job is None:
            runs = sum(len(list(groupby(cells[index] for index in route))) for route in self.routes)
            is_varied = len(set(cells)) > 2 or len(cells) < 6
            return len(cells) / 2 <= runs == names < len(cells) and is_varied and not any(map(is_number, set(cells)))
        visits = sum(len({(cells[index], self.machines[index]) for index in route}) for route in self.routes)
        machines = sum(len({self.machines[index] for index in route}) for route in self.routes)
        # A column with many values is alike in two rows now and then by chance.
        is_no_chance = 2 * len(set(cells)) <= names or 2 * (len(cells) - visits) >= len(cells) - machines
        return 0.75 * visits <= names and visits < len(cells) and is_no_chance

    def _may_name_steps_of_one_number(self, column: int) -> bool:
        if squeezed(self.header.row.at(column)) not in ("description", "desc", "name", "text", "shorttext"):
            return False
        cells = self.cells(column)
        return any(
            not _is_constant([route], cells) and len({self.steps[i] for i in route}) == 1 for route in self.routes
        )

    def _may_be_basis(self, column: int) -> bool:
        words = {cell.casefold().removesuffix("s") for cell in set(self.cells(column))} - {""}
        return bool(words & {"lot", "batch"}) and words <= {"lot", "batch", "piece", "pc", "part", "unit", "each"}

    def _may_be_demand(self, column: int) -> bool:
        title, cells = self.header.row.at(column), self.cells(column)
        if counts_pieces(title) is False:
            return False
        given = [next((cells[index] for index in route if cells[index]), "") for route in self.routes]
        if not all(map(is_number, set(given))) or not _is_constant(self.routes, cells):
            return False
        values = [max(readings(cell).values()) for cell in given]
        if counts_pieces(title):
            return set(values) != {1}  # That is assumed anyway.
        # Measures have fractions, codes have leading zeros or are the same for all, and keys count the rows.
        is_other = any(value % 1 or (value and cell[0] == "0") for value, cell in zip(values, given, strict=True))
        is_same = len(set(values)) == 1 and (values[0] == 1 or len(values) > 4 or (len(values) > 1 and not title))
        counts_on = all(b - a == 1 for a, b in pairwise(values)) and (values[0] <= 1 or len(values) > 2)
        is_key = not title and column < self.columns.part and values == sorted(values)
        return not (is_other or is_same or counts_on or is_key)


class _Division:
    """The rows of each plan or order, divided into blocks by their value in one column. Rows are indices."""

    def __init__(self, table: _UnusedColumns, column: int) -> None:
        self.table, self.column = table, column
        self.values, self.demands = table.cells(column), table.cells(table.columns.demand)
        self.blocks: list[list[int]] = []
        # The rows and the blocks of each plan or order that has several blocks.
        self.divided: list[tuple[list[int], list[list[int]]]] = []
        # A value may stand on its block's first row only, but then on no other.
        written = [[self.values[index] for index in route if self.values[index]] for route in table.routes]
        is_whole = all(self.values) or all(
            self.values[route[0]] and len(set(own)) == len(own)
            for route, own in zip(table.routes, written, strict=True)
        )
        for route in table.routes if is_whole else ():
            by_value, value = defaultdict(list), ""
            for index in route:
                by_value[value := self.values[index] or value].append(index)
            self.blocks += by_value.values()
            if len(by_value) > 1:
                self.divided.append((route, list(by_value.values())))
        self.is_revision = is_revision(table.header.row.at(column))
        self.all_are_routings = all(self._is_routing(block) for _, blocks in self.divided for block in blocks)
        # An order is for one part, while a revision or anything unrelated has the same values for many.
        is_telling = len(table.routes) > 1 or self.all_are_routings or bool(table.columns.start)
        self.is_nested = is_telling and len(set(self.values) - {""}) == len(self.blocks)

    def gives_routings(self) -> bool:
        """Whether the blocks seem to be routings of their own."""
        if not self.divided:
            return False
        if self.column not in self.table.unused or has_date(self.values[0]):
            return self.table.columns.job is None and (self._restarts_at_each_change() or self._repeats_work())
        is_mostly_routings = 3 * sum(len(block) for block in self.blocks if self._is_routing(block)) >= len(self.values)
        if self.is_nested and is_mostly_routings and self._has_own_demands():
            return True
        overlaps = self._overlaps(self.table.steps)
        if not any(overlaps):
            return (self.is_revision or self.is_nested) and is_mostly_routings and not self.table.is_numbered
        return (
            self.is_revision
            or (self.is_nested and is_mostly_routings)
            or (self.all_are_routings and all(overlaps))
            or self._restarts_at_each_change()
            or self._repeats_work()
        )

    def seems_orders(self) -> bool:
        is_nested = self.is_nested and len(self.table.routes) > 1
        is_named = is_order(self.table.header.row.at(self.column))
        return not self.is_revision and (is_named or is_nested or self._repeats_work() or self._has_own_demands())

    def _is_routing(self, block: list[int]) -> bool:
        return all(len({keys[index] for index in block}) > 1 for keys in (self.table.steps, self.table.machines))

    def _overlaps(self, keys: Sequence[Hashable]) -> list[bool]:
        """For each that is divided, whether two of its blocks have a key in common."""
        return [
            sum(len({keys[index] for index in block}) for block in blocks) > len({keys[index] for index in rows})
            for rows, blocks in self.divided
        ]

    def _has_own_demands(self) -> bool:
        return _is_constant(self.blocks, self.demands) and not _is_constant(self.table.routes, self.demands)

    def _repeats_work(self) -> bool:
        """Whether whole routings are listed again, each time with a quantity."""
        work = list(zip(self.table.steps, self.table.machines, strict=True))
        if not all(self.demands) or self.table.columns.job is not None:
            return False
        kinds = [[frozenset(work[index] for index in block) for block in blocks] for _, blocks in self.divided]
        if self.table.columns.form != "long":
            return any(len(set(each)) < len(each) for each in kinds)
        return (self.table.is_numbered or self.all_are_routings) and all(len(set(each)) == 1 for each in kinds)

    def _restarts_at_each_change(self) -> bool:
        """Whether, down the rows, step numbers fall back wherever the value changes."""
        values, numbers = self.values, list(map(step_number, self.table.cells(self.table.columns.operation)))
        neighbours = (pair for rows, _ in self.divided for pair in pairwise(rows))
        changes = [(numbers[a] or 0, numbers[b] or 0) for a, b in neighbours if values[b] not in ("", values[a])]
        is_in_blocks = len(changes) == sum(len(blocks) - 1 for _, blocks in self.divided)
        return is_in_blocks and all(b <= a for a, b in changes) and any(b < a for a, b in changes)


def _is_constant(groups: Iterable[list[int]], cells: list[str]) -> bool:
    """Whether no group of rows has two values."""
    return all(len({cells[index] for index in group} - {""}) < 2 for group in groups)

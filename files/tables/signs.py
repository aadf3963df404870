"""The signs in its cells that a column with no role numbers the steps, names them, times them or counts pieces.

`spare` is the table as seen when judging its spare columns, those with no role. Its `routes` are the rows of each plan
or order, given by their places in a list. `count_distinct` counts the different values within each route, and adds up
the counts. A log is a table of work that was done: each row is a booking, a stretch of work on one production order.
"""

from __future__ import annotations

from collections import Counter
from enum import Enum, auto
from itertools import groupby, pairwise
from typing import Any

from .columns import step_number
from .dates import DateOrder, moments_of
from .numbers import is_number, readings
from .spare import SpareColumns, count_distinct, is_constant
from .vocabulary import counts_pieces, squeezed

# Step numbers begin with the same number in at least this share of the routes.
_SAME_BEGINNING_SHARE = 0.7
# Where they are evident, at least this share of a route's machines have a number of their own.
_OWN_NUMBER_SHARE = 0.9
# In a log, an operation is on so few machines that names are at least this share of the pairs of name and machine.
_ONE_MACHINE_SHARE = 0.75


class Sign(Enum):
    """How strongly the cells speak for a role."""

    NONE = auto()
    POSSIBLE = auto()
    EVIDENT = auto()


def sign_of_step_numbers(spare: SpareColumns, column: int) -> Sign:
    """Judge whether the column numbers the steps, in a way that would change the routes.

    Step numbers begin alike in most routings, or go in fives. A crew's size does too, but has ties in any order.
    """
    numbers = _whole_numbers(spare, column)
    if numbers is None:
        return Sign.NONE
    routes = [[numbers[place] for place in route] for route in spare.routes]
    is_sorted = all(map(_is_sorted, routes))
    steps = count_distinct(spare.routes, numbers)
    joins_no_rows = spare.columns.operation is not None or steps == len(numbers)
    if is_sorted and joins_no_rows:  # The routes would stay as they are.
        return Sign.NONE
    visits = count_distinct(spare.routes, list(zip(numbers, spare.machines, strict=True)))
    has_three_machines_a_step = 3 * steps <= visits  # Too many to be alternatives.
    if not _begin_alike(routes) or has_three_machines_a_step:
        return Sign.NONE
    if not _are_regular(routes):
        return Sign.POSSIBLE if len(routes) > 1 else Sign.NONE
    return Sign.EVIDENT if is_sorted or steps >= _OWN_NUMBER_SHARE * visits else Sign.POSSIBLE


def is_out_of_time_order(spare: SpareColumns, column: int) -> bool:
    """Tell whether sorting by the column's dates would move some row of a route, whichever way they are read."""
    cells = spare.cells(column)
    neighbours = [(cells[above], cells[below]) for route in spare.routes for above, below in pairwise(route)]
    ways: list[dict[str, Any]] = list(moments_of(set(cells), DateOrder).values())
    readable = [moments for moments in ways if None not in moments.values()]
    return not any(all(moments[above] <= moments[below] for above, below in neighbours) for moments in readable)


def may_name_operations(spare: SpareColumns, column: int) -> bool:
    """Tell whether the column may name the operations, and so make one step of several rows."""
    cells = spare.cells(column)
    if spare.columns.is_log:
        return _may_name_booked_operations(spare, cells)
    # In a routing table an operation's alternatives stand together, and most operations have one or two.
    names = count_distinct(spare.routes, cells)
    runs = sum(len(list(groupby(cells[place] for place in route))) for route in spare.routes)
    is_varied = len(set(cells)) > 2 or len(cells) < 6  # In a longer table, two values are rather a kind or a flag.
    stand_together = runs == names
    joins_a_few_rows = len(cells) / 2 <= names < len(cells)
    has_numbers = any(map(is_number, set(cells)))
    return stand_together and joins_a_few_rows and is_varied and not has_numbers


def may_name_steps_of_one_number(spare: SpareColumns, column: int) -> bool:
    """Tell whether a description differs among the rows of a route that all have one step number."""
    if squeezed(spare.header.row.at(column)) not in ("description", "desc", "name", "text", "shorttext"):
        return False
    cells = spare.cells(column)
    return any(not is_constant([route], cells) and count_distinct([route], spare.steps) == 1 for route in spare.routes)


def may_be_basis(spare: SpareColumns, column: int) -> bool:
    """Tell whether the column says lot or batch in some rows, and piece or nothing in the others."""
    words = {cell.casefold().removesuffix("s") for cell in set(spare.cells(column))} - {""}
    return bool(words & {"lot", "batch"}) and words <= {"lot", "batch", "piece", "pc", "part", "unit", "each"}


def may_be_demand(spare: SpareColumns, column: int) -> bool:
    """Tell whether the column has one number for each part or order, which may count its pieces."""
    says_pieces = counts_pieces(spare.header.row.at(column))
    if says_pieces is False:
        return False
    cells = spare.cells(column)
    given = [next((cells[place] for place in route if cells[place]), "") for route in spare.routes]
    if not all(map(is_number, set(given))) or not is_constant(spare.routes, cells):
        return False
    values = [max(readings(cell).values()) for cell in given]
    if says_pieces:
        return set(values) != {1}  # A demand of 1 throughout is assumed anyway.
    return _may_count_pieces(spare, column, given, values)


def _may_count_pieces(spare: SpareColumns, column: int, given: list[str], values: list[float]) -> bool:
    """Tell whether the parts' numbers, as `given` and as `values`, are neither keys, measures nor codes."""
    title = spare.header.row.at(column)
    is_untitled_key = not title and column < spare.columns.part and values == sorted(values)
    if is_untitled_key or any(map(_is_measure_or_code, given, values)):
        return False
    return not _is_one_code(values, has_title=bool(title)) and not _counts_rows(values)


def _whole_numbers(spare: SpareColumns, column: int) -> list[float] | None:
    """Return each row's number in the column, or None unless all rows have a whole one."""
    numbers = []
    for row in spare.rows:
        number = step_number(row.at(column))
        if number is None or number % 1:
            return None
        numbers.append(number)
    return numbers


def _is_sorted(numbers: list[float]) -> bool:
    """Tell whether the numbers never fall."""
    return numbers == sorted(numbers)


def _are_regular(routes: list[list[float]]) -> bool:
    """Tell whether all numbers go in fives, or those of each route are evenly spaced."""
    return _go_in_fives(routes) or all(map(_is_evenly_spaced, routes))


def _begin_alike(routes: list[list[float]]) -> bool:
    """Tell whether most routes begin with one number, or all go in fives and usually begin with a low one."""
    [(usual_first, count)] = Counter(map(min, routes)).most_common(1)
    return count >= _SAME_BEGINNING_SHARE * len(routes) or (_go_in_fives(routes) and usual_first <= 20)


def _go_in_fives(routes: list[list[float]]) -> bool:
    """Tell whether every number is a multiple of five."""
    return all(number % 5 == 0 for route in routes for number in route)


def _is_evenly_spaced(numbers: list[float]) -> bool:
    """Tell whether the different numbers, once sorted, rise by equal intervals."""
    return len({higher - lower for lower, higher in pairwise(sorted(set(numbers)))}) < 2


def _may_name_booked_operations(spare: SpareColumns, cells: list[str]) -> bool:
    """Tell whether a log's cells behave like the names of operations.

    Within an order, a name must mostly keep to one machine, and must sometimes be booked there again. To rule out
    chance, the names must also recur across orders, or explain at least half of the repeats of machines.
    """
    names = count_distinct(spare.routes, cells)
    visits = count_distinct(spare.routes, list(zip(cells, spare.machines, strict=True)))
    repeated_visits = len(cells) - visits
    repeated_machines = len(cells) - count_distinct(spare.routes, spare.machines)
    # A column with many values is alike in two rows now and then by chance.
    is_no_chance = 2 * len(set(cells)) <= names or 2 * repeated_visits >= repeated_machines
    return names >= _ONE_MACHINE_SHARE * visits and repeated_visits > 0 and is_no_chance


def _is_measure_or_code(cell: str, value: float) -> bool:
    """Tell whether a number has a fraction, as measures do, or a leading zero, as codes do."""
    return value % 1 != 0 or (value != 0 and cell.startswith("0"))


def _is_one_code(values: list[float], has_title: bool) -> bool:
    """Tell whether the number is 1 throughout, or is the same for more parts than chance would explain."""
    most_by_chance = 4 if has_title else 1
    return len(set(values)) == 1 and (values[0] == 1 or len(values) > most_by_chance)


def _counts_rows(values: list[float]) -> bool:
    """Tell whether the numbers go up one by one, as keys do."""
    go_up_by_one = all(later - earlier == 1 for earlier, later in pairwise(values))
    return go_up_by_one and (values[0] <= 1 or len(values) > 2)

"""Choosing the columns of dates, times, rates and quantities, once those that make the routes are known.

A role is what a column is for. `found.free(role)` lists the unused columns that could have it, likeliest first, and
`found.take` gives it to the first of those, or of a given list. A role is mapped if the user has either named its
column or declined it, by saying that no column has it. A declined role has no free column. A log is a table of work
that was done: each row is a booking, a stretch of work on one production order.
"""

from __future__ import annotations

from collections import Counter

from .candidates import Candidates
from .columns import Columns
from .dates import has_clock, has_date
from .numbers import is_number
from .times import LOT, STANDARD_FORMATS, basis_of, is_unit
from .vocabulary import DOUBTFUL_DEMAND, QUANTITY, Event, Role, event_of, is_unrelated, meaning

# In a column of events with an unknown header, starts and completions differ in number by at most this factor.
_EVENT_BALANCE = 1.1


def start_candidates(found: Candidates) -> list[int]:
    """List the columns that could say when a row began, those with no gaps first.

    A column headed as a time counts too if it holds dates, unless the user has spoken about the start.
    """
    columns = []
    for column in found.free(Role.START):
        sample = found.sample(column)
        if has_date(sample) or has_clock(sample) or is_number(sample):
            columns.append(column)
    if not found.is_mapped(Role.START):
        columns += [column for column in found.free(Role.TIME) if has_date(found.sample(column))]
    if len(columns) > 1:
        columns.sort(key=lambda column: "" in found.cells(column))
    return columns


def choose_moments(found: Candidates, columns: Columns) -> None:
    """Take a log's columns for when each booking began and ended, and for the kind of event that a row is."""
    columns.start = found.free(Role.START) if found.is_mapped(Role.START) else _date_and_clock(found)
    found.taken.update(columns.start)
    ends = [column for column in found.free(Role.END) if has_date(found.sample(column))]
    if columns.start:
        columns.end = found.take(Role.END, ends[:1])
    elif not found.is_mapped(Role.START):  # With no start, the end puts the bookings in order.
        columns.start = [column for column in ends if all(found.cells(column))][:1]
        found.taken.update(columns.start)
    columns.event = found.take(Role.EVENT, _event_candidates(found)[:1])


def _date_and_clock(found: Candidates) -> list[int]:
    """Return the column of start dates, and that of the time of day if the dates have none."""
    candidates = start_candidates(found)
    dates = [column for column in candidates if has_date(found.sample(column))][:1]
    if dates and has_clock(found.sample(dates[0])):
        return dates
    if dates and _is_time_of_day(found, dates[0] + 1):
        candidates.append(dates[0] + 1)
    clocks = [column for column in candidates if not has_date(found.sample(column))]
    return dates + clocks[:1]


def _is_time_of_day(found: Candidates, column: int) -> bool:
    """Tell whether the column after a date is headed Time and holds times on the clock, which are then no durations."""
    is_free = not found.is_mapped(Role.TIME) and column in found.free(Role.TIME)
    return is_free and found.word(column) == "time" and has_clock(found.sample(column))


def _event_candidates(found: Candidates) -> list[int]:
    """List the columns that say whether a row starts or completes a booking, by their header or by their cells.

    Under an unknown header, every cell must name an event, and starts and completions must be about as many.
    """
    headed = found.free(Role.EVENT)
    if found.is_mapped(Role.EVENT):
        return headed
    candidates = []
    for column in range(len(found.header.row.cells)):
        if column in found.taken or event_of(found.sample(column)) is None:
            continue
        events = Counter(map(event_of, found.cells(column)))
        fewer, more = sorted([events[Event.START], events[Event.COMPLETE]])
        has_only_events = None not in events
        is_balanced = 0 < more <= _EVENT_BALANCE * fewer
        if column in headed or (has_only_events and is_balanced):
            candidates.append(column)
    return candidates


def choose_times(found: Candidates, columns: Columns) -> None:
    """Take the columns of times and rates, and those that say what a time is for.

    Set-up times count only if the user names their column. A column `per` says how many pieces a planned time is for,
    so it is not applied to actual times unasked. The lot size is needed only to spread a time over the lot.
    """
    header = found.header
    columns.times = _by_step(found, columns, Role.TIME, _time_candidates(found, columns))
    columns.rates = _by_step(found, columns, Role.RATE, found.free(Role.RATE))
    if found.is_mapped(Role.SETUP):
        columns.setup = found.take(Role.SETUP)
    time = columns.times[0]
    is_actual = time in header.candidates.get(Role.ACTUAL_TIME, ())
    if time is not None and (not is_actual or found.is_mapped(Role.PER)):
        columns.per = found.take(Role.PER)
    _choose_units(found, columns)
    if columns.setup is not None or _has_times_for_lots(found, columns):
        columns.lot = header.first(Role.LOT)


def _time_candidates(found: Candidates, columns: Columns) -> list[int]:
    """List the columns that could hold the times. In a log, actual times come before planned ones."""
    candidates = found.free(Role.TIME)
    if found.is_mapped(Role.TIME):
        return candidates
    if columns.is_log:
        candidates = found.free(Role.ACTUAL_TIME) + candidates
    return [column for column in dict.fromkeys(candidates) if not is_unit(found.sample(column))]


def _by_step(found: Candidates, columns: Columns, role: Role, candidates: list[int]) -> list[int | None]:
    """Return the role's column for each step if the header numbers them, and otherwise its one column."""
    numbered = found.header.numbered
    if columns.machine_role is Role.STEPS and role in numbered:
        return [numbered[role].get(step) for step in sorted(numbered[Role.STEPS])]
    return [found.take(role, candidates)]


def _choose_units(found: Candidates, columns: Columns) -> None:
    """Give each column of nothing but units, such as `min`, to the column of times just before it.

    If none stands so and the table has just one, it goes to the run times, unless it seems to be its neighbour's.
    """
    titles = found.header.row.cells
    units = [column for column in range(len(titles)) if column not in found.taken and _holds_units(found, column)]
    for column in (*columns.times, columns.setup):
        if column is not None and column + 1 in units:
            columns.units[column] = column + 1
    if columns.times[0] is None or columns.units or len(units) != 1:
        return
    if not _may_have_own_unit(titles[units[0] - 1]):
        columns.units[columns.times[0]] = units[0]


def _may_have_own_unit(title: str) -> bool:
    """Tell whether units straight after a column with this title may well be that column's."""
    return is_unrelated(title) or not meaning(title).ranks.keys().isdisjoint([Role.SETUP, Role.TIME, Role.RATE])


def _holds_units(found: Candidates, column: int) -> bool:
    """Tell whether every cell of the column that is not empty is a unit of time."""
    return is_unit(found.sample(column)) and all(map(is_unit, set(found.cells(column)) - {""}))


def _has_times_for_lots(found: Candidates, columns: Columns) -> bool:
    """Tell whether the header, the user or any row says that a time is for a whole lot."""
    time = columns.times[0]
    said = {found.header.row.at(time), found.header.mapped.get(Role.PER, "")}
    for column in (columns.per, columns.units.get(time)):
        if column is not None:
            said.update(found.cells(column))
    return any(basis_of(STANDARD_FORMATS.get(text, text)).pieces == LOT for text in said)


def choose_demand(found: Candidates, columns: Columns) -> None:
    """Take the column of demands or of orders' quantities, and a log's column of the pieces completed.

    In a log with no column of quantities, the pieces completed give each order's size. So if the user names that
    column, no quantity is guessed to overrule it. And if the user declines the demand, no column of pieces completed is
    guessed, since it would bring a demand back.
    """
    if found.is_mapped(Role.DEMAND):
        columns.demand = found.take(Role.DEMAND)
    elif not columns.is_log:
        columns.demand = found.take(Role.DEMAND, _demand_candidates(found, columns))
    elif not found.is_named(Role.COMPLETED):
        columns.demand = found.take(Role.DEMAND, _quantity_candidates(found, columns))
    wants_no_quantities = found.is_declined(Role.DEMAND) and not found.is_mapped(Role.COMPLETED)
    if columns.is_log and not wants_no_quantities:
        columns.completed = found.take(Role.COMPLETED)


def _quantity_candidates(found: Candidates, columns: Columns) -> list[int]:
    """List a log's columns that could give each order's quantity, likeliest first.

    Those with one value within each order come first. Among equals, a title such as Order Qty comes before a plain Qty,
    and that before a forecast such as Annual Demand.
    """
    demands = sorted(found.free(Role.DEMAND), key=lambda column: found.header.rank(Role.DEMAND, column) != QUANTITY)
    candidates = list(dict.fromkeys(found.free(Role.ORDER_QUANTITY) + demands))
    if len(candidates) > 1:
        orders = columns.keys(found.rows)
        candidates.sort(key=lambda column: found.varies(column, orders))
    return candidates


def _demand_candidates(found: Candidates, columns: Columns) -> list[int]:
    """List a routing table's columns of demands. One with a vague header must have one value for each part."""
    candidates = []
    for column in found.free(Role.DEMAND) or found.free(Role.ORDER_QUANTITY):
        is_vague = found.header.rank(Role.DEMAND, column) in (DOUBTFUL_DEMAND, None)
        if is_vague and found.varies(column, (part for part, _ in columns.keys(found.rows))):
            found.notes.append(
                f"Did not take {found.header.title(column)} as the demand, because it varies within a part."
            )
        else:
            candidates.append(column)
    return candidates

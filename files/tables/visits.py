"""From an order's bookings to its steps: telling a split lot from a real return, by evidence.

A booking is a row that records a stretch of work on one order, whose pieces are its lot. A run is neighbouring bookings
of one operation, and its `place` is its index among the order's runs. When an operation has a second run, either the
lot was split and the rest follows, which is the same step, or the lot returned, which is a new step. A visit is a step
while its runs are being gathered.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from statistics import median_low
from typing import Any

from .figures import FigureReader
from .mapping import Returns
from .orders import Booking, Order, Step
from .table import RoutingTable
from .vocabulary import Role

# A visit has finished the lot once it has completed this share of it. The rest may be scrap.
_FINISHED_SHARE = 0.9
# Later bookings are a return only if they complete at least this share of the lot again.
_RETURNED_SHARE = 0.5
# A log books whole steps if at most this share of its bookings go on with the operation of the booking before.
_CONTINUED_SHARE = 0.02


class Verdict(Enum):
    """What it means that an operation is booked again after another."""

    SPLIT_LOT = auto()  # The rest of the lot went through the same step.
    RETURN = auto()  # The lot came back for a step of its own.


@dataclass
class Visits:
    """An order's steps, and the first row of each repeat that was judged a return or that no evidence could judge."""

    steps: list[Step]
    returns: list[int]
    unclear: list[int]


class VisitFinder:
    """Groups bookings into steps. Neighbouring bookings of one operation, called a run, are always one step."""

    def __init__(self, table: RoutingTable, figures: FigureReader, orders: list[Order]) -> None:
        self.table = table
        self.figures = figures
        self._orders = orders

    def visits(self, order: Order, if_unclear: Verdict | None = None) -> Visits:
        """Add each run to its operation's latest step, unless it is a return. Unclear ones get the usual verdict."""
        runs = _runs(order.bookings)
        if len({run[0].operation for run in runs}) == len(runs):
            return Visits(runs, [], [])
        evidence = _Evidence(self, order, runs)
        found = Visits([], [], [])
        latest: dict[Any, _Visit] = {}
        for place, run in enumerate(runs):
            visit = latest.get(run[0].operation)
            verdict = self._verdict(evidence, visit, place) if visit else None
            if visit and verdict is None:
                found.unclear.append(run[0].entry.row.number)
                verdict = if_unclear or usual_verdict(order)
            elif verdict is Verdict.RETURN:
                found.returns.append(run[0].entry.row.number)
            if visit is None or verdict is Verdict.RETURN:
                visit = latest[run[0].operation] = _Visit([])
                found.steps.append(visit.step)
            visit.step += run
            visit.last_run = place
            visit.completed += evidence.completed[place]
        return found

    @cached_property
    def books_whole_steps(self) -> bool:
        """Whether a booking is nearly always all of a step, and not one shift's or one worker's part of it."""
        bookings = sum(len(order.bookings) for order in self._orders)
        runs = sum(len(_runs(order.bookings)) for order in self._orders)
        return bookings - runs <= _CONTINUED_SHARE * bookings

    def _verdict(self, evidence: _Evidence, visit: _Visit, place: int) -> Verdict | None:
        """Judge the run in this place by the user's word, or else by the strongest evidence that says anything."""
        if said := self.table.header.mapped.get(Role.RETURNS):
            return Verdict.RETURN if said == Returns.KEEP else Verdict.SPLIT_LOT
        return (
            evidence.by_pieces(visit, place) or evidence.by_overlap(visit, place) or evidence.by_sequence(visit, place)
        )


def usual_verdict(order: Order) -> Verdict:
    """Return the likelier meaning of a repeat: routes often have a machine twice, but seldom an operation."""
    return Verdict.SPLIT_LOT if order.operations else Verdict.RETURN


@dataclass
class _Visit:
    """An operation's latest step so far, with the place of its last run and the pieces that it has completed."""

    step: Step
    last_run: int = 0
    completed: float = 0.0


class _Evidence:
    """What one order's runs say about a run that repeats the operation of an earlier visit."""

    def __init__(self, finder: VisitFinder, order: Order, runs: list[Step]) -> None:
        self.finder = finder
        self.order = order
        self.runs = runs
        self.completed = [self._pieces_completed(run) for run in runs]
        self._last_run = {run[0].operation: place for place, run in enumerate(runs)}
        # The pieces that each operation completes in all, and for each run, those from that run on.
        self._totals: dict[Any, float] = defaultdict(float)
        self._still_to_come = [0.0] * len(runs)
        for place in reversed(range(len(runs))):
            operation = runs[place][0].operation
            self._totals[operation] += self.completed[place]
            self._still_to_come[place] = self._totals[operation]

    def by_pieces(self, visit: _Visit, place: int) -> Verdict | None:
        """Find a return if the visit finished the lot and most of it is completed again, and else a split lot."""
        column = self.finder.table.columns.completed
        if column is None or not self._lot:
            return None
        bookings = (visit.step[-1], *self.runs[place])
        are_pieces_given = visit.completed or any(booking.entry.row.at(column) for booking in bookings)
        if not are_pieces_given:
            return None
        was_finished = visit.completed >= _FINISHED_SHARE * self._lot
        is_done_again = self._still_to_come[place] >= _RETURNED_SHARE * self._lot
        return Verdict.RETURN if was_finished and is_done_again else Verdict.SPLIT_LOT

    def by_overlap(self, visit: _Visit, place: int) -> Verdict | None:
        """Find a split lot if the order was in two places at once, since a whole lot cannot be."""
        before = self.runs[visit.last_run]
        between = self.runs[visit.last_run + 1 : place]
        again = self.runs[place][0]
        never_left = all(_is_running(before, run[0]) for run in between)
        is_still_at_next_step = _is_running(between[0], again)
        return Verdict.SPLIT_LOT if never_left or is_still_at_next_step else None

    def by_sequence(self, visit: _Visit, place: int) -> Verdict | None:
        """Find a return if the visit was complete, in a log that books whole steps and says when they began.

        A complete row shows that. So does a step in between that never comes again, as the rest of a lot would need it.
        """
        earlier = visit.step[-1]
        if not earlier.start or not self.finder.books_whole_steps:
            return None
        between = self.runs[visit.last_run + 1 : place]
        is_never_followed = all(self._last_run[run[0].operation] < place for run in between)
        return Verdict.RETURN if earlier.is_paired or is_never_followed else None

    @cached_property
    def _lot(self) -> float:
        """The pieces in the lot: the order's quantity, or what its usual operation completes if that is more.

        The usual operation is the median one. Its pieces count only up to those of an operation that was done just
        once.
        """
        totals = [total for total in self._totals.values() if total]
        usual = median_low(totals or [0.0])
        return max([*self.order.quantities, min(usual, self._pieces_of_whole_visits())])

    def _pieces_of_whole_visits(self) -> float:
        """Return the pieces of an operation done once before some repeat, if no run completes many more than it does.

        The rest of a split lot would have to pass that operation too. So its pieces are the whole lot, even where most
        operations are visited twice and the usual one completes double. With no such operation, return infinity.
        """
        runs_of = Counter(run[0].operation for run in self.runs)
        last_repeat = max(place for operation, place in self._last_run.items() if runs_of[operation] > 1)
        done_once = [
            self.completed[place] for place in range(last_repeat) if runs_of[self.runs[place][0].operation] == 1
        ]
        pieces = max(done_once, default=0.0)
        return pieces if pieces >= _FINISHED_SHARE * max(self.completed) > 0 else math.inf

    def _pieces_completed(self, run: Step) -> float:
        """Add up the pieces that a run's bookings complete."""
        column = self.finder.table.columns.completed
        if column is None:
            return 0.0
        return sum(self.finder.figures.number_if_readable(booking.entry.row, column) or 0.0 for booking in run)


def _runs(bookings: list[Booking]) -> list[Step]:
    """Group neighbouring bookings of one operation."""
    return [list(run) for _, run in groupby(bookings, key=attrgetter("operation"))]


def _is_running(run: Step, later: Booking) -> bool:
    """Tell whether some booking of the run had not ended when a later booking began."""
    if later.period is None:
        return False
    return any(booking.period is not None and booking.period.ended > later.period.began for booking in run)

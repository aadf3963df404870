"""What a log leaves open, each weighed by working out the other reading of the orders that it touches.

A log is a table of work that was done: each row is a booking, a stretch of work on one production order. A doubt's
stake is the share of the shop's flow and load that the other reading would change. A small stake gives a note, and a
large one a question. An operation that is booked again after another is either the rest of a split lot, and so the same
step, or a return, which is a new step.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from statistics import median

from ...instances.text import amount, counted, listed
from ..questions import column_option
from .doubts import Doubt
from .logs import LogReader
from .mapping import Returns
from .orders import Order, bookings_in_sequence
from .sheet import row_ranges
from .ties import tied_rows
from .timeline import Timeline, date_options
from .traffic import Parts, Stake, Traffic
from .visits import Verdict, usual_verdict
from .vocabulary import Role

# A doubt that touches more orders than this is weighed on an even sample of them. That can only overstate it, as
# fewer of the differences cancel out.
_MOST_ORDERS_WEIGHED = 500
# Steps agree on an order's pieces if the usual step has at least this share of the most at any step.
_AGREEING_SHARE = 0.8
# Up to this share of the orders may have had their quantity changed while they ran.
_UNEVEN_SHARE = 0.05


def record_log_doubts(log: LogReader, parts: Parts) -> None:
    """Record the doubts of a log that has been read as these parts."""
    doubts = _LogDoubts(log, parts)
    if doubts.about_dates():  # All else that is in doubt depends on the sequence of the bookings.
        return
    doubts.about_ties()
    if not doubts.about_quantities():  # The pieces of each booking would be evidence about returns.
        doubts.about_returns()


class _LogDoubts:
    """Looks for each kind of doubt in one log, and adds those that it finds to the table's messages."""

    def __init__(self, log: LogReader, parts: Parts) -> None:
        self.log = log
        self.table = log.table
        self.header = log.table.header
        self._parts = parts

    def about_dates(self) -> bool:
        """Doubt whether day or month comes first, if that changes any route. Return whether the user must be asked."""
        if not self.log.rival_timelines:
            return False
        [rival] = self.log.rival_timelines
        changed = [order for order in self.log.orders if _sequence(order, rival) != _sequence(order, self.log.timeline)]
        if not changed:
            return False
        sample = changed[0].entries[0].row.at(self.table.columns.start[0])
        return self._record(
            cause=f"the order of steps depends on whether dates such as '{sample}' have the day first",
            remedy=f"Say which comes first with {date_options()}.",
            taken="The dates were read with the month first",
            stake=self._stake(changed, lambda order: self._on_timeline(order, rival)),
        )

    def about_ties(self) -> None:
        """Doubt the sequence of steps that start together. That of their rows means something only in a sorted log."""
        usual = self.log.usual_sequence
        rows = [row for order in self.log.tied for row in tied_rows(order)]
        if usual is None:
            self.table.note(rows, "Some steps start together, in {}. They were kept in the order of their rows.")
            return
        start = column_option(Role.START, ",".join(map(self.header.reference, self.table.columns.start)))
        self._record(
            cause="some steps start together with another step of the same order, so their sequence is unclear, in "
            f"{row_ranges(rows)}",
            remedy="Step numbers or more exact times would settle this. To keep the steps in the order of their "
            f"rows, add {start}.",
            taken="These steps were put in the sequence that other orders follow, or else in that of their rows",
            stake=self._stake(
                self.log.tied, lambda each: replace(each, steps=usual.applied_to(each.steps, in_reverse=True))
            ),
        )

    def about_quantities(self) -> bool:
        """Doubt a quantity that differs within orders, as it may be each booking's. Return whether that is asked.

        The other reading adds up the quantities at each step. It is suggested only if many orders are uneven, and each
        of those then has about the same total at all its steps.
        """
        column = self.table.columns.demand
        uneven = [order for order in self.log.orders if len(order.quantities) > 1]
        if not uneven or column is None:
            return False
        if Role.DEMAND in self.header.mapped:
            names = listed((order.name for order in uneven), most=6)
            self.table.messages.notes.append(
                f"Some orders have more than one quantity, so the largest quantity was used for {names}."
            )
            return False
        # If nearly all orders repeat one quantity, the column is the orders' own, and only the others are in doubt.
        in_doubt = uneven if len(uneven) <= _UNEVEN_SHARE * len(self.log.orders) else self.log.orders
        stake = self._stake(in_doubt, lambda each: replace(each, pieces=self.log.most_at_one_step(each.steps, column)))
        adds_up = in_doubt is not uneven and all(self._steps_agree(order, column) for order in uneven)
        reference = self.header.reference(column)
        example = f"{listed(map(amount, sorted(uneven[0].quantities)), most=4)} in '{uneven[0].name}'"
        return self._record(
            cause=f"{self.header.title(column)} differs within {counted(len(uneven), 'order')}, and is {example}",
            remedy=(
                "If the column gives the pieces that each row completed, which should be added up, add "
                f"{column_option(Role.COMPLETED, reference)}. To use each order's largest quantity, add "
                f"{column_option(Role.DEMAND, reference)}."
            ),
            taken="Each order's largest quantity was used",
            stake=stake,
            answer={Role.COMPLETED: reference} if adds_up and not stake.is_negligible else {},
        )

    def about_returns(self) -> None:
        """Doubt the repeats that no evidence could judge.

        A table that names no operations, or has no start times, is read as it is written, and only gets a warning.
        """
        if not self.log.unclear:
            return
        orders = [order for order, _ in self.log.unclear]
        rows = [row for _, own in self.log.unclear for row in own]
        are_merged = usual_verdict(orders[0]) is Verdict.SPLIT_LOT
        other = Verdict.RETURN if are_merged else Verdict.SPLIT_LOT
        stake = self._stake(
            orders, lambda order: replace(order, steps=self.log.visit_finder.visits(order, other).steps)
        )
        keep, merge = (column_option(Role.RETURNS, choice) for choice in Returns)
        pieces = column_option(Role.COMPLETED)
        doubt = Doubt(
            cause=(
                f"an operation is booked again after another step in {row_ranges(rows)}, and nothing shows "
                "whether the lot was split or came back to the machine"
            ),
            remedy=(
                f"If these are split lots, add {merge} to count each operation once. If the lots came back, "
                f"add {keep} to count each visit. If a column has the pieces that each row completed, name it with "
                f"{pieces} and Cellwright will tell the two apart."
            ),
            taken="The repeats were read as split lots" if are_merged else "The repeats were read as return visits",
            stake=stake,
        )
        if are_merged and self.log.timeline.keys:
            self.table.messages.doubts.append(doubt)
        else:
            self.table.messages.notes.append(doubt.as_note(stake))

    def _record(self, cause: str, remedy: str, taken: str, stake: Stake, answer: dict[Role, str] | None = None) -> bool:
        """Record a doubt, and return whether so much is at stake that the user will be asked."""
        self.table.messages.doubts.append(Doubt(cause, remedy, taken, answer or {}, stake=stake))
        return not stake.is_negligible

    def _stake(self, orders: list[Order], read_otherwise: Callable[[Order], Order]) -> Stake:
        """Compare these orders as they were read with their other reading, as shares of the whole shop.

        Of many orders only an even sample is compared, and is scaled up.
        """
        interval = math.ceil(len(orders) / _MOST_ORDERS_WEIGHED)
        sample = orders[::interval]
        weight = len(orders) / len(sample)
        as_read = self._traffic(sample, weight)
        otherwise = self._traffic(list(map(read_otherwise, sample)), weight)
        return Stake.between(as_read, otherwise, self._whole_shop)

    @cached_property
    def _whole_shop(self) -> Traffic:
        """The traffic of the log as it was read."""
        return Traffic(self._parts)

    def _traffic(self, orders: list[Order], weight: float) -> Traffic:
        """Work out the traffic of these orders, with each standing for `weight` orders."""
        steps = self.log.step_reader
        parts = []
        for order in orders:
            plan = {"operations": steps.operations(steps.route(order), [order])}
            parts.append({"demand": weight * self.log.scales[order.part] * order.pieces, "plans": [plan]})
        return Traffic(parts)

    def _on_timeline(self, order: Order, timeline: Timeline) -> Order:
        """Return a copy of the order with the steps that it has on another timeline."""
        other = replace(order, bookings=bookings_in_sequence(self.table, order, timeline))
        other.steps = self.log.visit_finder.visits(other).steps
        return other

    def _steps_agree(self, order: Order, column: int) -> bool:
        """Tell whether the column adds up to about the same at the order's steps, as the pieces of bookings would."""
        totals = [self.log.most_at_one_step([step], column) for step in order.steps]
        return len(totals) > 1 and median(totals) >= _AGREEING_SHARE * max(totals)


def _sequence(order: Order, timeline: Timeline) -> list[int]:
    """Return the numbers of the order's rows, sorted by their time on this timeline."""
    return sorted((entry.row.number for entry in order.entries), key=lambda row: timeline.keys.get(row, ()))

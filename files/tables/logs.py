"""Job histories and shop-floor logs: from bookings to each order's route, and from orders to parts.

A booking is a row that records a stretch of work on one production order. A step is the bookings of one visit to an
operation, and a route is the machines of an order's steps. A forecast is a part's demand for a period, as opposed to
the quantity of one order.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count

from ...instances import limits
from ...instances.text import counted, listed
from ..questions import column_option
from .amounts import Amounts
from .entries import EntryReader
from .log_steps import Route, StepReader
from .mapping import Returns
from .orders import Order, Step, bookings_in_sequence, gather_orders
from .table import RoutingTable
from .ties import UsualSequence, tied_rows
from .timeline import read_timelines
from .traffic import Parts, count_moves
from .visits import VisitFinder
from .vocabulary import Role, squeezed


class LogReader:
    """Finds the steps and the pieces of each order, and then builds a part for each route that a part's orders took."""

    def __init__(self, table: RoutingTable, amounts: Amounts, read: EntryReader) -> None:
        self.table = table
        self.amounts = amounts
        self.orders = gather_orders(table, read.entries)
        unnumbered = [[entry.row for entry in order.entries] for order in self.orders if not order.is_numbered]
        self.timeline, *self.rival_timelines = read_timelines(table, unnumbered)
        for order in self.orders:
            order.bookings = bookings_in_sequence(table, order, self.timeline)
        self._has_forecast = self._is_demand_a_forecast()
        if not self._has_forecast:
            self._read_quantities(read)

        self.visit_finder = VisitFinder(table, amounts.figures, self.orders)
        # The orders with repeats that no evidence could judge, each with the rows of those repeats.
        self.unclear: list[tuple[Order, list[int]]] = []
        self._find_steps()
        # The orders in which steps start together, and the sequence that they were given if the rows show none.
        self.tied = [order for order in self.orders if tied_rows(order)]
        self.usual_sequence = self._sort_ties()
        if not self._has_forecast:
            for order in self.orders:
                order.pieces = self._pieces(order)
        self.step_reader = StepReader(table, amounts, self.orders)
        # What `parts` finds: each part's demand for every piece in its orders, and the flow with no bookings merged.
        self.scales: dict[str, float] = {}
        self.flow_as_booked = 0.0

    def parts(self, demands: Mapping[str, float]) -> Parts:
        """Return the parts in their JSON form. An entry of `demands` is shared among routes as the orders were."""
        routes: dict[str, dict[Route, list[Order]]] = defaultdict(lambda: defaultdict(list))
        for order in self.orders:
            first_row = order.entries[0].row
            self.table.require_within(
                first_row, len(order.steps), limits.OPERATIONS_IN_PLAN, "steps in the order that starts"
            )
            routes[order.part][self.step_reader.route(order)].append(order)
        parts = []
        for part, own in routes.items():
            demand = demands.get(part)
            if demand is None and self._has_forecast:
                demand = self.amounts.demand(part, None)
            for_routes = self._parts_for_routes(part, own, demand, _route_names(part, routes))
            parts += [each | self.amounts.trip(part) for each in for_routes]
        for order in self.orders:
            moves = count_moves(booking.machines for booking in order.bookings)
            self.flow_as_booked += self.scales[order.part] * order.pieces * moves
        self._report(routes)
        return parts

    def most_at_one_step(self, steps: list[Step], column: int | None) -> float:
        """Add up a column over the bookings of each step, and return the largest total."""
        number = self.amounts.figures.number
        return max((sum(number(booking.entry.row, column) or 0 for booking in step) for step in steps), default=0)

    def _is_demand_a_forecast(self) -> bool:
        """Tell whether the demand column is a part's demand for a period, however many orders there were."""
        columns = self.table.columns
        title = squeezed(self.table.header.row.at(columns.demand))
        return columns.job != columns.part and bool(re.search("annual|year|^eau|month|week|forecast|jahres", title))

    def _read_quantities(self, read: EntryReader) -> None:
        """Give each order the quantities that its rows state."""
        for order in self.orders:
            for row in read.quantity_rows[order.part, order.name].values():
                quantity = self.amounts.figures.number(row, self.table.columns.demand)
                if quantity is not None:
                    order.quantities.add(quantity)

    def _find_steps(self) -> None:
        """Group each order's bookings into steps, and note the returns that the evidence shows."""
        returns = []
        for order in self.orders:
            visits = self.visit_finder.visits(order)
            order.steps = visits.steps
            returns += visits.returns
            if visits.unclear:
                self.unclear.append((order, visits.unclear))
        if returns and Role.RETURNS not in self.table.header.mapped:
            kept = f"Kept {counted(len(returns), 'return')} of a lot to an operation that it had finished"
            remedy = f"To count each operation only once, add {column_option(Role.RETURNS, Returns.MERGE)}."
            self.table.note(returns, f"{kept}, in {{}}. {remedy}")

    def _sort_ties(self) -> UsualSequence | None:
        """Put tied steps in the usual sequence, unless the log is sorted by time or the user vouches for its rows."""
        if not self.tied or not self.timeline.is_unsorted or Role.START in self.table.header.mapped:
            return None
        usual = UsualSequence(self.orders)
        for order in self.tied:
            order.steps = usual.applied_to(order.steps)
        return usual

    def _pieces(self, order: Order) -> float:
        """Return the order's largest quantity, or in a log with no quantities, the most that any step completed."""
        columns = self.table.columns
        if columns.demand is None and columns.completed is not None:
            return self.most_at_one_step(order.steps, columns.completed)
        if not order.quantities:
            self.amounts.no_demand.append(order.name)
        return max(order.quantities, default=1.0)

    def _parts_for_routes(
        self, part: str, routes: dict[Route, list[Order]], demand: float | None, names: Iterator[str]
    ) -> Parts:
        """Build a part for each of one part's routes, the busiest first."""
        pieces = {route: sum(order.pieces for order in orders) for route, orders in routes.items()}
        total = sum(pieces.values())
        self.scales[part] = demand / total if demand is not None and total else 1.0
        parts = []
        for route in sorted(routes, key=lambda route: (-pieces[route], route)):
            share = pieces[route] / total if total else 1 / len(routes)
            volume = pieces[route] if demand is None else demand * share
            plan = {"name": "1", "operations": self.step_reader.operations(route, routes[route])}
            parts.append({"name": next(names), "demand": volume, "plans": [plan]})
        return parts

    def _report(self, routes: dict[str, dict[Route, list[Order]]]) -> None:
        """Note the steps that had several machines, and the parts that had several routes."""
        on_several = self.step_reader.rows_on_several_machines
        self.table.note(
            on_several, "Where a step was done on several machines, the most booked machine was used. See {}."
        )
        if varied := [part for part, own in routes.items() if len(own) > 1]:
            self.table.messages.notes.append(
                "Some parts took different routes in different orders, so each route became a part with its own "
                f"demand: {listed(varied, 6)}."
            )


def _route_names(part: str, taken: Mapping[str, object]) -> Iterator[str]:
    """Yield `Shaft`, `Shaft (route 2)` and so on, without the names that other parts have."""
    yield part
    for number in count(2):
        if (name := f"{part} (route {number})") not in taken:
            yield name

"""Doubts about columns that have no role, but that would change the shop if they had one.

A role is what a column is for, and `mapped` has what the user said about roles, where an empty text means no column. A
doubt is recorded now, and later becomes a note if it changes little, or else a question. Its `rivals` are the other
readings to try, and its `answer` is suggested only if it is evident. `spare` is the table as seen when judging its
spare columns, those with no role. Its `routes` are the rows of each plan or order, given by their places in a list. Its
`suspects` are the spare columns that may bear on the shop. A log is a table of work that was done: each row is a
booking, a stretch of work on one production order.
"""

from __future__ import annotations

import re

from ..questions import ANY_HEADER, column_option
from .columns import Form
from .dates import has_clock
from .divisions import Division
from .doubts import Doubt
from .numbers import readings
from .signs import (
    Sign,
    is_out_of_time_order,
    may_be_basis,
    may_be_demand,
    may_name_operations,
    may_name_steps_of_one_number,
    sign_of_step_numbers,
)
from .spare import SpareColumns, is_constant
from .table import RoutingTable
from .times import basis_of
from .vocabulary import Role, counts_pieces, has_role, is_order, is_revision, squeezed

# At most so many columns are named, and tried, for one role.
_MOST_RIVALS = 6
# What a column holds, in the words of a message, for each role that can be in doubt.
_CONTENTS = {
    Role.DEMAND: "the demand",
    Role.JOB: "the orders",
    Role.OPERATION: "the step numbers or operations",
    Role.OPERATION_NAME: "the names of the steps",
    Role.PER: "the quantity that each time is for",
    Role.START: "the start times",
}


def doubt_unused_columns(table: RoutingTable, has_demands: bool) -> None:
    """Record a doubt for each role that a spare column seems to have."""
    doubts = _ColumnDoubts(table)
    if not doubts.spare.rows or doubts.about_routings():  # The other signs are sought within routings.
        return
    doubts.about_sequence()
    doubts.about_basis_of_times()
    if not has_demands:
        doubts.about_demand()


class _ColumnDoubts:
    """Looks for each kind of doubt in one table, and adds those that it finds to the table's messages."""

    def __init__(self, table: RoutingTable) -> None:
        self.table = table
        self.header = table.header
        self.columns = table.columns
        self.mapped = table.header.mapped
        self.spare = SpareColumns(table)

    def about_routings(self) -> bool:
        """Doubt a column that seems to tell a part's routings or orders apart. Return whether there is such a doubt."""
        if Role.JOB in self.mapped or Role.PLAN in self.mapped:
            return False
        divisions = [Division(self.spare, column) for column in self._dividing_candidates()]
        if found := [division for division in divisions if division.gives_routings()]:
            self._doubt_divisions(found)
            return True
        if self._lacks_orders() and self.spare.has_repeats:
            cause = (
                "has start times and records the same step of a part more than once, but no column of orders was found"
            )
            self.table.ask(
                f"{cause}. Name the column of orders, or the column of parts if each part is one order",
                {Role.JOB: ANY_HEADER},
            )
            return True
        return False

    def about_sequence(self) -> None:
        """Doubt columns that would change the steps of a routing or their order. An evident one ends the search."""
        spare = self.spare
        if self.columns.form is not Form.ROW_PER_OPTION or not spare.all:
            return
        if spare.has_step_numbers:
            self._about_names_of_steps()
            return
        varying = list(filter(spare.varies_within_routes, spare.suspects))
        timed = list(filter(spare.has_moments, varying))
        others = [at for at in varying if at not in timed]
        if not self._about_step_numbers(others) and not self._about_starts(timed):
            self._about_operations(others)

    def about_basis_of_times(self) -> None:
        """Doubt that times are per piece, where a column says lot or batch, or a lot size stands beside them."""
        columns = self.columns
        if columns.times[0] is None or columns.per is not None or Role.PER in self.mapped:
            return
        if found := [column for column in self.spare.suspects if may_be_basis(self.spare, column)]:
            self._doubt(found, Role.PER, "may say whether a time is for a piece or a lot")
        elif (lot := self._unexplained_lot_size()) is not None:
            self._doubt_times_for_lots(columns.times[0], lot)

    def about_demand(self) -> None:
        """Doubt a column with a number for each part. Any property has such, so only a header makes it evident."""
        if self.columns.demand is not None or self.columns.completed is not None or Role.DEMAND in self.mapped:
            return
        found = [column for column in self.spare.suspects if may_be_demand(self.spare, column)]
        headed = [column for column in found if counts_pieces(self.header.row.at(column))]
        cause = "has one number for each part or order, and may be its demand"
        self._doubt(headed or found, Role.DEMAND, cause, is_evident=bool(headed))

    def _doubt(self, found: list[int], role: Role, cause: str, is_evident: bool = True) -> bool:
        """Record that these columns, if any, may have the role. Return whether one is suggested for it."""
        if not found:
            return False
        named = found[:_MOST_RIVALS]
        titles = " or ".join(map(self.header.title, named))
        rivals = tuple({role: self.header.reference(column)} for column in named)
        is_suggested = is_evident and len(found) == 1
        doubt = Doubt(
            cause=f"{titles} {cause}",
            remedy=f"If no column holds {_CONTENTS[role]}, add {column_option(role, '')}.",
            taken=f"{titles} was read as {_CONTENTS[role]}"
            if is_suggested
            else f"No further column was read as {_CONTENTS[role]}",
            answer=rivals[0] if is_suggested else {role: ANY_HEADER},
            rivals=rivals,
        )
        self.table.messages.doubts.append(doubt)
        return is_suggested

    def _lacks_orders(self) -> bool:
        """Tell whether the table is a log in which each part stands in for an order, though not headed as one."""
        return self.columns.job == self.columns.part and not self._are_parts_headed_as_orders()

    def _are_parts_headed_as_orders(self) -> bool:
        """Tell whether the column that was taken for the parts has a title such as Job or Order."""
        return has_role(self.header.row.at(self.columns.part), Role.JOB)

    def _has_orders(self) -> bool:
        """Tell whether the table is a log whose orders are known for certain.

        They are if they have a column beside the parts, or if the parts are headed as orders and have start times.
        """
        columns = self.columns
        return columns.is_log and not self._lacks_orders() and (columns.job != columns.part or bool(columns.start))

    def _dividing_candidates(self) -> list[int]:
        """List the columns that could divide routings. Only an assembly or the like can divide a known order.

        If some route repeats a step, any spare column may be the cause. With no repeats, step numbers show that a route
        is one routing, and without those only the suspects are tried.
        """
        spare = self.spare
        if self._has_orders():
            revisions = [column for column in spare.all if is_revision(self.header.row.at(column))]
            return revisions if revisions and spare.has_step_numbers and spare.has_repeats else []
        if spare.all and spare.has_repeats:
            return spare.all
        return [] if spare.has_step_numbers else spare.suspects

    def _doubt_divisions(self, found: list[Division]) -> None:
        """Doubt the likeliest division. If several columns could be the orders, only a header can tell which is.

        A division is a column that splits a route's rows into blocks. It is nested if each of its values belongs to one
        part, as an order does. The likeliest is headed as an order, or else is nested, and has the fewest blocks.
        """
        orders = [division for division in found if division.is_nested and division.seems_orders()]
        headed = [division for division in orders if is_order(self.header.row.at(division.column))]
        has_rivals = len(orders) > 1 or (bool(orders) and self._are_parts_headed_as_orders())
        if has_rivals and len(headed) != 1:
            cause = "may name the orders, since the steps of a part start again whenever it changes"
            self._doubt([division.column for division in orders], Role.JOB, cause, is_evident=False)
        else:
            self._doubt_division(min(headed or found, key=lambda each: (not each.is_nested, len(each.blocks))))

    def _doubt_division(self, division: Division) -> None:
        """Record the doubt, with the role that suits the column: a part of an order, an order, or a plan."""
        title = self.header.title(division.column)
        reference = self.header.reference(division.column)
        if self._has_orders():
            cause = f"the steps of an order start again for each {title}, so each may be a route of its own"
            answer = self._added_to(Role.JOB, division.column)
            remedy = (
                f"To read each order as one route instead, add {column_option(Role.JOB, self._references(Role.JOB))}."
            )
        elif self._lacks_orders() or division.seems_orders():
            cause = (
                f"the steps of a part start again for each {title}, so each may be an order, and their quantities "
                "would add up"
            )
            answer = {Role.JOB: reference}
            remedy = f"If they are alternative plans instead, add {column_option(Role.PLAN, reference)}."
        else:
            cause = f"the steps of a part start again for each {title}, so each may be an alternative plan"
            answer = self._added_to(Role.PLAN, division.column)
            remedy = (
                "Delete any plan that is out of date. If they are orders instead, add "
                f"{column_option(Role.JOB, reference)}."
            )
        doubt = Doubt(cause, remedy, f"Each {title} was read as a separate routing", answer, rivals=(answer,))
        self.table.messages.doubts.append(doubt)

    def _references(self, role: Role) -> str:
        """Write the columns that have the role as the user would type them."""
        return ",".join(map(self.header.reference, self.columns.by_role().get(role, ())))

    def _added_to(self, role: Role, column: int) -> dict[Role, str]:
        """Return the answer that gives the role to this column as well as to those that have it."""
        return {role: ",".join(filter(None, [self._references(role), self.header.reference(column)]))}

    def _about_names_of_steps(self) -> None:
        """Doubt a description that would tell apart steps whose numbers were never set."""
        if self.columns.operation_label is None and Role.OPERATION_NAME not in self.mapped:
            found = [column for column in self.spare.all if may_name_steps_of_one_number(self.spare, column)]
            self._doubt(
                found, Role.OPERATION_NAME, "may name the steps of a part whose rows all have the same step number"
            )

    def _about_step_numbers(self, columns: list[int]) -> bool:
        """Doubt those of the columns that may number the steps. Return whether one is suggested."""
        is_declined = self.mapped.get(Role.OPERATION) == ""
        # If the user named only the operation, that column may be its name, and another may still be its number.
        are_both_settled = Role.OPERATION in self.mapped and Role.OPERATION_NAME in self.mapped
        if is_declined or are_both_settled:
            return False
        signs = {column: sign_of_step_numbers(self.spare, column) for column in columns}
        found = [column for column in columns if signs[column] is not Sign.NONE]
        return self._doubt(found, Role.OPERATION, "may number the steps", is_evident=Sign.EVIDENT in signs.values())

    def _about_starts(self, columns: list[int]) -> bool:
        """Doubt those of the columns of dates that would change the steps. Return whether one is suggested."""
        if self.columns.start or Role.START in self.mapped:
            return False
        # Start times would make a log of a table of orders, and then a step in several rows may be a split lot.
        may_be_log = not self.columns.is_log and self._are_parts_headed_as_orders() and self.spare.has_repeats
        found = [column for column in columns if may_be_log or is_out_of_time_order(self.spare, column)]
        is_evident = self.columns.is_log or all(has_clock(self.spare.rows[0].at(column)) for column in found)
        return self._doubt(found, Role.START, "may say when each step began", is_evident)

    def _about_operations(self, columns: list[int]) -> None:
        """Doubt those of the columns that may name the operations, unless others may number them."""
        is_in_doubt = any(Role.OPERATION in doubt.answer for doubt in self.table.messages.doubts)
        if self.columns.operation is None and Role.OPERATION not in self.mapped and not is_in_doubt:
            found = [column for column in columns if may_name_operations(self.spare, column)]
            self._doubt(found, Role.OPERATION, "may name the operations", is_evident=self.columns.is_log)

    def _unexplained_lot_size(self) -> int | None:
        """Return a routing table's column of lot sizes above 1, if nothing says that its times are per piece."""
        columns = self.columns
        lot = self.header.first(Role.LOT)
        title = self.header.row.at(columns.times[0])
        is_per_piece = basis_of(title).pieces is not None or re.search("(?i)run|cycle|unit|piece", title)
        if lot is None or is_per_piece or columns.is_log or columns.lot is not None:
            return None
        sizes = (size for cell in set(self.spare.cells(lot)) for size in readings(cell).values())
        return lot if any(size > 1 for size in sizes) else None

    def _doubt_times_for_lots(self, time: int, lot: int) -> None:
        """Doubt whether the times are for one piece or for a whole lot, given the columns of both.

        A lot size that differs among a route's steps belongs to the operation, and so may its time. ERPNext's exports
        are known to mean that. One lot size for each route is weak evidence, and gets only a note.
        """
        for_lot, for_piece = (column_option(Role.PER, basis) for basis in ("lot", "piece"))
        titles = set(map(squeezed, self.header.row.cells))
        is_erpnext = {"workstation", "batchsize"} <= titles and not titles.isdisjoint(["operationtime", "timeinmins"])
        if not is_erpnext and is_constant(self.spare.routes, self.spare.cells(lot)):
            self.table.messages.notes.append(
                f"The times were read as times for one piece. If each time is for a whole {self.header.title(lot)}, "
                f"add {for_lot}."
            )
            return
        cause = f"{self.header.title(time)} may be for a whole {self.header.title(lot)}, and not for one piece"
        answer = {Role.PER: "lot"}
        doubt = Doubt(
            cause=f"{cause}. These headers are ERPNext's, and there the time is for the whole lot"
            if is_erpnext
            else cause,
            remedy=f"Add {for_lot} if each time is for a lot, or {for_piece} if it is for one piece.",
            taken="Each time was read as the time for a lot"
            if is_erpnext
            else "Each time was read as the time for one piece",
            answer=answer if is_erpnext else {},
            rivals=(answer,),
        )
        self.table.messages.doubts.append(doubt)

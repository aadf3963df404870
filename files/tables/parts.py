"""The stages that turn a routing table or a log, whose columns are known, into parts.

A log is a table of work that was done: each row is a booking, a stretch of work on one production order. The reading is
the summary that tells the user how the table was understood. A `literal` table is in Cellwright's own layout, so
nothing in it is guessed or doubted.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from ...instances.text import amount, counted, listed
from ..names import folded
from ..questions import column_option
from .account import account_line
from .amounts import Amounts
from .columns import Form
from .demands import DemandTable
from .entries import EntryReader
from .events import leave_out_events_without_work
from .plans import PlanBuilder
from .plausibility import question_lack_of_moves, question_machine_names
from .status import doubt_marked_rows, leave_out_marked_rows
from .table import RoutingTable
from .traffic import Parts, total_flow
from .trips import PiecesPerTrip
from .unused import doubt_unused_columns
from .vocabulary import meaning


def routed_parts(
    table: RoutingTable,
    rates: Mapping[str, float],
    demands: Mapping[str, float],
    trips: Mapping[str, float],
    demand_table: DemandTable | None,
) -> Parts:
    """Return the parts in their JSON form. `rates`, `demands` and `trips` are from a workbook's other sheets."""
    _report_ignored_columns(table)
    if not table.literal:
        _screen(table, has_demands=bool(demand_table or demands))

    reader = EntryReader(table)
    reader.read()
    by_part = reader.by_part
    said = [table.header.roles(table.columns.by_role())]
    given = demand_table.read(by_part, said) if demand_table else {}
    pieces_per_trip = _own_pieces_per_trip(table, trips) | (demand_table.pieces_per_trip if demand_table else {})
    amounts = Amounts(table, reader, rates, pieces_per_trip)
    table.messages.time_unit = amounts.times.unit
    if table.columns.is_log:
        parts = _log_parts(table, reader, amounts, {**demands, **given}, said)
    else:
        parts = _planned_parts(table, reader, amounts, demands, given, said)
    table.report_flaws()
    if pieces_per_trip and not table.literal and (lacking := [name for name in by_part if name not in pieces_per_trip]):
        table.messages.notes.append(f"Assumed 1 piece per trip for {listed(lacking)}, where the table gives no number.")

    if demand_table:
        _note_missing_demands(table, {*given, *amounts.no_demand}, by_part)
    _note_lookalike_parts(table, by_part)
    _note_unrouted_demands(table, demands, by_part)
    _check_result(table, parts)
    return parts


def _own_pieces_per_trip(table: RoutingTable, on_sheet: Mapping[str, float]) -> dict[str, float]:
    """Return each part's pieces per trip, from this table's column or else from the sheet of demands."""
    columns = table.columns
    if columns.trip is None:
        return dict(on_sheet)
    trips = PiecesPerTrip(
        table.sheet, table.header.row, table.rows, columns.trip, table.options.decimal, table.messages
    )
    part = None
    for row in table.rows:
        if row.at(columns.part):
            part = table.name(row, columns.part)
        if part is not None:
            trips.add(part, row)
    return {**on_sheet, **trips.by_part}


def _check_result(table: RoutingTable, parts: Parts) -> None:
    """Ask about a table in which nothing moves, and raise the error if any question is open.

    Also raise it if there are both doubts and problems, since doubts are weighed on the parts, which are then unsound.
    """
    messages = table.messages
    if not table.literal and not messages.has_problems:
        question_lack_of_moves(table, parts)
    if messages.answers or (messages.doubts and messages.has_problems):
        raise messages.error()


def _screen(table: RoutingTable, has_demands: bool) -> None:
    """Leave out the rows that are no work, and look for signs that the columns were misunderstood."""
    leave_out_marked_rows(table)
    leave_out_events_without_work(table)
    question_machine_names(table)
    doubt_marked_rows(table)
    if not table.messages.doubts:  # Rows that are yet to be left out would give false signs.
        doubt_unused_columns(table, has_demands)
    if table.messages.answers:
        raise table.messages.error()


def _log_parts(
    table: RoutingTable, reader: EntryReader, amounts: Amounts, demands: Mapping[str, float], said: list[str]
) -> Parts:
    """Build a log's parts, and write its reading after the lines already `said`."""
    from .log_doubts import record_log_doubts
    from .logs import LogReader

    log = LogReader(table, amounts, reader)
    parts = log.parts(demands)
    if demands:
        amounts.no_demand.clear()
    amounts.report(len(log.orders), "order")
    amounts.times.note_basis_of_log(log.step_reader.are_totals)

    steps = sum(len(order.steps) if table.columns.form is Form.ROW_PER_OPTION else 1 for order in log.orders)
    merged = len(reader.entries) - steps + reader.heading_rows
    table.messages.reading += [
        f"a job history of {counted(len(log.orders), 'order')} in {counted(len(reader.entries), 'row')}",
        *said,
        *amounts.times.reading(log.step_reader.are_totals),
        account_line(table.sheet, table.header.written, table.messages, steps, merged, "steps"),
        f"{_flow_line(parts)}; before bookings were merged, {amount(log.flow_as_booked)}",
    ]
    record_log_doubts(log, parts)
    return parts


def _planned_parts(
    table: RoutingTable,
    reader: EntryReader,
    amounts: Amounts,
    on_sheet: Mapping[str, float],
    given: Mapping[str, float],
    said: list[str],
) -> Parts:
    """Build a routing table's parts, and write its reading. Demands `given` by a second table override all others."""
    builder = PlanBuilder(table, amounts)
    parts: Parts = []
    for name, entries in reader.by_part.items():
        demand = given[name] if name in given else amounts.demand(name, on_sheet.get(name))
        parts.append({"name": name, "demand": demand, "plans": builder.plans(entries)} | amounts.trip(name))
    builder.report()
    amounts.report(len(parts), "part")

    reading = table.messages.reading
    reading += ["a routing table", *said, *amounts.times.reading(are_totals=False)]
    if not table.literal:
        merged = builder.merged_rows + reader.heading_rows
        reading.append(
            account_line(table.sheet, table.header.written, table.messages, builder.step_rows, merged, "steps")
        )
        has_choice = any(len(part["plans"]) > 1 for part in parts)
        by_first_plans = ", by each part's first plan" if has_choice else ""
        reading.append(_flow_line(parts) + by_first_plans)
    return parts


def _flow_line(parts: Parts) -> str:
    """Write the reading's line on the total flow. A piece-move is one piece that goes from one machine to another."""
    flow = total_flow(parts)
    return f"Flow: {amount(flow)} {'piece-move' if flow == 1 else 'piece-moves'}"


def _report_ignored_columns(table: RoutingTable) -> None:
    """Name the columns that have no role, unless they are empty and have a known header."""
    header = table.header
    used = table.columns.used()
    width = max(len(row.cells) for row in (header.row, *table.rows))
    ignored = []
    for column in range(width):
        title = header.row.at(column)
        if column in used:
            continue
        has_unknown_title = bool(title) and not meaning(title)
        if has_unknown_title or any(row.at(column) for row in table.rows):
            ignored.append(column)
    if len(header.row.cells) in ignored:
        _refuse_cells_beyond_header(table)
    remedy = f". To use a column, say what it holds with {column_option('ROLE')}"
    table.messages.ignored(table.sheet, list(map(header.title, ignored)), remedy)


def _refuse_cells_beyond_header(table: RoutingTable) -> None:
    """Report cells past the last title, where they mean that a row has shifted or has a step too many."""
    columns = table.columns
    beyond = len(table.header.row.cells)
    delimiter = table.sheet.delimiter
    ends_with_steps = columns.form is Form.COLUMN_PER_STEP and columns.machines[-1] == beyond - 1
    if delimiter is None and not ends_with_steps:
        return
    remedy = "give its column a header"
    if delimiter in (",", ";"):
        remedy += f", or put quotes around text that holds '{delimiter}'"
    for row in table.rows:
        if row.at(beyond):
            table.problem(row, beyond, f"'{row.at(beyond):.40}' lies beyond the last header; {remedy}")


def _note_missing_demands(table: RoutingTable, accounted_for: set[str], parts: Iterable[str]) -> None:
    """Name the parts that the second table lacks and that therefore keep the first table's demand."""
    if names := [name for name in parts if name not in accounted_for]:
        lack = f"{table.options.demand} has no demand for {listed(names)}"
        table.messages.notes.append(f"{lack}, so the demand in the routing table is used instead.")


def _note_unrouted_demands(table: RoutingTable, demands: Iterable[str], parts: Collection[str]) -> None:
    """Name the parts that have a demand on another sheet, but no routing."""
    if unrouted := [name for name in demands if name not in parts]:
        table.messages.notes.append(f"Left out the demand for {listed(unrouted)}: no routing is given.")


def _note_lookalike_parts(table: RoutingTable, names: Iterable[str]) -> None:
    """Name the parts that differ only in case or spacing."""
    groups = defaultdict(list)
    for name in names:
        groups[folded(name)].append(name)
    if alike := [" / ".join(map(repr, group)) for group in groups.values() if len(group) > 1]:
        table.messages.notes.append(
            f"These names were kept as separate parts, though only case or spacing differs: {listed(alike)}."
        )

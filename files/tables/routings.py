"""A table of any kind as the parts of a shop: routings, a log, a from-to chart or a list of flows."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial

from ...instances.errors import InputError
from ...instances.text import amount, option
from ..options import ReadOptions
from ..questions import IncidenceMatrixError
from .charts import chart_flows, find_chart
from .demands import DemandTable
from .doubts import Answers
from .flows import Flows, flow_parts, listed_flows
from .header import Header, find_header
from .incidence import is_incidence_matrix
from .machine_names import MachineNames
from .mapping import checked_mapping, pieces_for_all_trips
from .parts import routed_parts
from .roles import choose_columns
from .rows import table_rows
from .settling import Attempt, settle
from .sheet import Messages, Sheet
from .table import RoutingTable
from .traffic import Parts
from .unknown import ask_for_columns
from .vocabulary import Role


@dataclass(frozen=True)
class SideSheets:
    """What the other sheets of a workbook say. `literal` marks a workbook in Cellwright's own layout."""

    machines: MachineNames = field(default_factory=MachineNames)
    rates: Mapping[str, float] = field(default_factory=dict)
    demands: Mapping[str, float] = field(default_factory=dict)
    literal: bool = False
    pieces_per_trip: Mapping[str, float] = field(default_factory=dict)


def read_parts(sheet: Sheet, options: ReadOptions, side: SideSheets, messages: Messages) -> Parts:
    """Return the parts in their JSON form, which are sound only if `messages` has no problems afterwards."""
    attempt = settle(sheet, partial(_attempt, sheet, options, side, messages), checked_mapping(options.columns))
    messages.adopt(attempt.messages)
    side.machines.adopt(attempt.machines)
    if (pieces := pieces_for_all_trips(options.columns)) is not None:
        messages.reading.append(f"Pieces per trip: {amount(pieces)} throughout")
        return [part | {"pieces_per_trip": pieces} for part in attempt.parts]
    return attempt.parts


def _attempt(sheet: Sheet, options: ReadOptions, side: SideSheets, messages: Messages, answers: Answers) -> Attempt:
    """Read the table once, on copies of the messages and the machines, so that it can be read again."""
    attempt = Attempt(deepcopy(messages), deepcopy(side.machines), parts=[])
    try:
        attempt.parts = _read(sheet, answers, options, replace(side, machines=attempt.machines), attempt.messages)
    except InputError as error:
        attempt.error = error
    return attempt


def _read(sheet: Sheet, mapping: Answers, options: ReadOptions, side: SideSheets, messages: Messages) -> Parts:
    """Tell what kind of table the sheet is, and read it as that."""
    demand_table = None
    if options.demand:
        demand_table = DemandTable(options, mapping, messages.notes)
        mapping = demand_table.rest_of(mapping, sheet)
    header = find_header(sheet, mapping, side.literal)

    is_own_layout = side.literal and header is not None and header.machine_role() is Role.MACHINE
    if not is_own_layout:
        flows = _flows(sheet, header, messages, may_be_chart=not mapping and not side.literal)
        if flows is not None:
            _refuse_demands_for_flows(options, messages)
            return flow_parts(sheet, flows, side.machines, options.decimal, messages)
        _refuse_incidence_matrix(sheet, header, mapping, messages)

    if header is not None:
        rows = table_rows(sheet, header, messages, whole=side.literal)
        if columns := choose_columns(header, rows, messages.notes):
            table = RoutingTable(sheet, header, rows, columns, messages, side.machines, options, side.literal)
            return routed_parts(table, side.rates, side.demands, side.pieces_per_trip, demand_table)
    ask_for_columns(sheet, mapping, messages, header)
    raise messages.error()


def _refuse_demands_for_flows(options: ReadOptions, messages: Messages) -> None:
    """Refuse a second table of demands beside a chart or a list of flows."""
    if options.demand:
        cause = f"is a chart of flows, which has no parts and so no demands; leave out {option('demand')}"
        raise InputError(cause, messages.label)


def _refuse_incidence_matrix(sheet: Sheet, header: Header | None, mapping: Answers, messages: Messages) -> None:
    """Refuse a machine-part matrix, unless a header or the user says that the table has routings."""
    may_be_matrix = not mapping and (header is None or header.machine_role() is Role.STEPS)
    if may_be_matrix and is_incidence_matrix(sheet, header):
        raise IncidenceMatrixError(source=messages.label)


def _flows(sheet: Sheet, header: Header | None, messages: Messages, may_be_chart: bool) -> Flows | None:
    """Return the entries of a chart or a list of flows, or None if the sheet is neither."""
    if may_be_chart and (chart := find_chart(sheet)):
        return chart_flows(sheet, chart, messages)
    if header and header.is_flow_list():
        return listed_flows(sheet, header, table_rows(sheet, header, messages), messages)
    return None

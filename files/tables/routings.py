"""A table of any kind as the parts of a shop: routings, a log, a from-to chart or a list of flows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ...instances.errors import InputError
from ...instances.text import counted, listed, option
from ..names import folded
from ..options import ReadOptions
from ..questions import IncidenceMatrixError, Question, column_option
from .amounts import Amounts
from .entries import EntryReader, RoutingTable
from .header import checked_mapping, find_header
from .machine_names import MachineNames
from .plans import PlanBuilder
from .roles import choose_columns
from .rows import table_rows
from .sheet import Messages, Sheet
from .vocabulary import meaning

if TYPE_CHECKING:
    from .demands import DemandTable

Parts = list[dict[str, Any]]


@dataclass(frozen=True)
class SideSheets:
    """What the other sheets of a workbook say. `literal` marks a workbook in Cellwright's own layout."""

    machines: MachineNames = field(default_factory=MachineNames)
    rates: Mapping[str, float] = field(default_factory=dict)
    demands: Mapping[str, float] = field(default_factory=dict)
    literal: bool = False


def read_parts(sheet: Sheet, options: ReadOptions, side: SideSheets, messages: Messages) -> Parts:
    """The parts in their JSON form, which are sound only if `messages` has no problems afterwards.

    A question's answer is tried at once, so that the user also learns of the questions that would follow it.
    """
    mapping, untouched = checked_mapping(options.columns), deepcopy(side.machines)
    try:
        return _read(sheet, mapping, options, side, messages)
    except Question as first:
        question = Question(first.problems, first.source, mapping | first.columns)
    while not question.is_open:
        try:
            fresh = SideSheets(deepcopy(untouched), side.rates, side.demands)
            _read(sheet, question.columns, options, fresh, Messages(messages.label))
        except Question as further:
            if further.columns.keys() - question.columns.keys():
                problems = list(dict.fromkeys(question.problems + further.problems))
                question = Question(problems, question.source, question.columns | further.columns)
                continue
        except InputError:
            pass
        break
    raise question


def _read(sheet: Sheet, mapping: dict[str, str], options: ReadOptions, side: SideSheets, messages: Messages) -> Parts:
    second = None
    if options.demand:
        from .demands import DemandTable

        second = DemandTable(options, mapping.get("demand"), messages.notes)
        mapping = {role: text for role, text in mapping.items() if role != "demand" or not second.has_column}
    header = find_header(sheet, mapping, side.literal)
    if not (side.literal and header and header.machine_role() == "machine"):
        from .charts import flow_parts, flows_in
        from .incidence import is_incidence_matrix

        if (flows := flows_in(sheet, header, messages, may_be_chart=not mapping and not side.literal)) is not None:
            if second:
                raise InputError(f"is a chart of flows, which has no parts for {option('demand')}", messages.label)
            return flow_parts(sheet, flows, side.machines, options.decimal, messages)
        if not mapping and (not header or header.machine_role() == "steps") and is_incidence_matrix(sheet, header):
            raise IncidenceMatrixError(source=messages.label)
    rows = table_rows(sheet, header, messages, whole=side.literal) if header else []
    if header is None or (columns := choose_columns(header, rows, messages.notes)) is None:
        from .unknown import ask_for_columns

        ask_for_columns(sheet, mapping, messages, header)
        raise messages.error()
    table = RoutingTable(sheet, header, rows, columns, messages, side.machines, options, side.literal)
    return _routed_parts(table, side, second)


def _routed_parts(table: RoutingTable, side: SideSheets, second: DemandTable | None) -> Parts:
    messages, is_log = table.messages, table.columns.job is not None
    _report_unused(table)
    if not side.literal:
        from .plausibility import question_lack_of_moves, question_machine_names
        from .status import leave_out_marked_rows, question_marked_rows
        from .unused import question_unused_columns

        leave_out_marked_rows(table)
        question_marked_rows(table)
        question_machine_names(table)
        question_unused_columns(table, has_demands=bool(second or side.demands))
    if messages.answers:
        raise messages.error()
    reader = EntryReader(table)
    reader.read()
    by_part = defaultdict(list)
    for entry in reader.entries:
        by_part[entry.part].append(entry)
    if not by_part:
        messages.problem(table.sheet, table.header.row.number, None, "there are no routings below this header")
        raise messages.error()
    said = [table.header.roles(table.columns.by_role())]
    given = second.read(by_part, said) if second else {}
    amounts = Amounts(table, reader, side.rates)
    if is_log:
        from .logs import LogReader

        log = LogReader(table, amounts, reader)
        parts = log.parts({**side.demands, **given})
        kind = f"a job history of {counted(len(log.orders), 'order')} in {counted(len(reader.entries), 'row')}"
        if given or side.demands:
            amounts.no_demand.clear()
        amounts.report(len(log.orders), "order")
    else:
        builder, parts, kind = PlanBuilder(table, amounts), [], "a routing table"
        for name, entries in by_part.items():
            demand = given[name] if name in given else amounts.demand(name, side.demands.get(name))
            parts.append({"name": name, "demand": demand, "plans": builder.plans(entries)})
        builder.report()
        amounts.report(len(parts), "part")
    if second and (lacking := [name for name in by_part if name not in given and name not in amounts.no_demand]):
        messages.notes.append(f"{table.options.demand} has no demand for {listed(lacking)}, so the table's own counts.")
    if times := amounts.meaning_of_times(is_log and log.are_totals):
        said.append(f"Times: {times}")
        if is_log and not log.are_totals and times.endswith("per piece") and "per" not in table.header.mapped:
            messages.notes.append(f"If each time is for a whole order, say so with {column_option('per', 'lot')}.")
    messages.reading += [kind, *said]
    messages.notes += _lookalike_parts(by_part)
    if unrouted := [name for name in side.demands if name not in by_part]:
        messages.notes.append(f"Left out the demand for {listed(unrouted)}: no routing is given.")
    if not side.literal and not messages.has_problems:
        question_lack_of_moves(table, parts)
    if messages.answers:
        raise messages.error()
    return parts


def _report_unused(table: RoutingTable) -> None:
    sheet, header, columns = table.sheet, table.header, table.columns
    used, width = columns.used(), len(header.row.cells)
    longest = max((len(row.cells) for row in table.rows), default=0)
    unused = [at for at in range(max(width, longest)) if at not in used]
    holding = {at for at in unused if any(row.at(at) for row in table.rows)}
    # Past the last header of a text table, a cell means that a delimiter was taken for text, and all may have shifted.
    spills = sheet.delimiter is not None or (columns.form == "steps" and columns.machines[-1] == width - 1)
    hint = f"; text that holds '{sheet.delimiter}' needs quotes" if sheet.delimiter in (",", ";") else ""
    for row in (row for row in table.rows if row.at(width)) if spills and width in holding else ():
        table.problem(row, width, f"'{row.at(width):.40}' lies beyond the last header{hint}")
    named = {at for at in unused if header.row.at(at) and not meaning(header.row.at(at))}
    remedy = f" ({column_option('ROLE')} uses one)"
    table.messages.ignored(sheet, [header.title(at) for at in sorted(holding | named)], remedy)


def _lookalike_parts(names: Iterable[str]) -> list[str]:
    groups = defaultdict(list)
    for name in names:
        groups[folded(name)].append(name)
    alike = [" / ".join(map(repr, group)) for group in groups.values() if len(group) > 1]
    return [f"Kept as separate parts, though only case or spacing differs: {listed(alike)}."] if alike else []

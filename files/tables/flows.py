"""Lists of flows, and the parts that stand for the flows of a list or a chart."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

from ...instances import limits
from ...instances.text import listed
from ..loaded import FLOW_PLAN
from ..questions import ANY_HEADER, column_option
from .account import account_line
from .flaws import Flaws
from .header import Header
from .machine_names import MachineNames
from .numbers import NumberReader, is_number, marks_shown
from .sheet import Messages, Row, Sheet, row_ranges
from .splitting import NO_MACHINE
from .traffic import Parts
from .trips import PiecesPerTrip
from .vocabulary import Role, is_total, is_unrelated

NO_FLOW = NO_MACHINE | {"x", "X", "×", "*", ".", "·", "\\", "/", "---", "−", "_"}


class Flow(NamedTuple):
    """An entry as written: the names at its two ends, and where its amount is. With no column, it counts once."""

    origin: str
    destination: str
    row: Row
    column: int | None


class Flows(NamedTuple):
    """The entries of a chart, or those of a list with its header."""

    entries: list[Flow]
    header: Header | None = None


def listed_flows(sheet: Sheet, header: Header, rows: list[Row], messages: Messages) -> Flows:
    """Read a list with a row for each flow. An origin may be given on its first row only."""
    roles = _flow_columns(sheet, header, rows, messages)
    messages.reading += ["a list of flows", header.roles({role: [column] for role, column in roles.items()})]
    entries = []
    remarks = []
    origin = ""
    for row in rows:
        destination = row.at(roles[Role.TO])
        if len(row.cells) > len(header.row.cells) and sheet.delimiter:
            messages.problem(
                sheet, row.number, len(header.row.cells), "is in a column that has no header; give that column a header"
            )
            continue
        if is_total(row.at(roles[Role.FROM])) or (len(row.filled()) == 1 and not destination):
            remarks.append(row.number)
            continue
        origin = row.at(roles[Role.FROM]) or origin
        if origin and destination:
            entries.append(Flow(origin, destination, row, roles.get(Role.FLOW)))
        else:
            empty = roles[Role.TO if origin else Role.FROM]
            messages.problem(sheet, row.number, empty, "names no machine; name one, or delete the row")
    messages.left_out(sheet, remarks, "a total or a remark")
    return Flows(entries, header)


def flow_parts(sheet: Sheet, flows: Flows, machines: MachineNames, decimal: str | None, messages: Messages) -> Parts:
    """Return a part in its JSON form for each ordered pair of machines that has flow."""
    amounts = _amounts_by_pair(sheet, flows, machines, decimal, messages)
    limits.require_within(len(machines), limits.MACHINES, "machines", messages.label)
    if idle := [origin for origin, destination in amounts if origin == destination]:
        messages.notes.append(f"Left out the flow from a machine to itself at {listed(idle)}, since it moves nothing.")
    volumes = {pair: sum(own) for pair, own in amounts.items() if pair[0] != pair[1]}
    limits.require_within(len(volumes), limits.PARTS, "pairs of machines with flow", messages.label)
    _check_volumes(sheet, volumes, messages)
    trips = _pieces_per_trip(sheet, flows, machines, decimal, messages)
    messages.raise_problems()
    _note_unknown_flows(sheet, flows.entries, messages)
    if flows.header:
        merged = sum(len(amounts[pair]) - 1 for pair in volumes)
        messages.reading.append(account_line(sheet, flows.header.written, messages, len(volumes), merged, "flows"))
    parts = [_flow_part(pair, volume) for pair, volume in volumes.items()]
    return [part | {"pieces_per_trip": trips[part["name"]]} if part["name"] in trips else part for part in parts]


def _pieces_per_trip(
    sheet: Sheet, flows: Flows, machines: MachineNames, decimal: str | None, messages: Messages
) -> dict[str, float]:
    """Return the pieces per trip that a list gives, by the name of each flow's part."""
    column = flows.header.first(Role.TRIP) if flows.header else None
    if flows.header is None or column is None or messages.has_problems:
        return {}
    trips = PiecesPerTrip(sheet, flows.header.row, [flow.row for flow in flows.entries], column, decimal, messages)
    for flow in flows.entries:
        trips.add(_flow_name(machines.resolve(flow.origin), machines.resolve(flow.destination)), flow.row)
    return trips.by_part


def _flow_name(origin: str, destination: str) -> str:
    """Name the part that stands for a flow."""
    return f"{origin} > {destination}"


def _check_volumes(sheet: Sheet, volumes: dict[tuple[str, str], float], messages: Messages) -> None:
    """Refuse a chart with no flow, and note one that has the same flow in both directions throughout."""
    if not volumes:
        messages.sheet_problem(sheet, "has no flow between two machines; enter at least one")
    elif all(volumes.get((destination, origin)) == volume for (origin, destination), volume in volumes.items()):
        messages.notes.append(
            "The chart is symmetric, so it may show each flow twice, once in each direction. Every entry was counted "
            "as it is given."
        )


def _flow_columns(sheet: Sheet, header: Header, rows: list[Row], messages: Messages) -> dict[Role, int]:
    """Return the columns of a list's two ends and its amounts, and ask if an unknown column may be the amounts."""
    roles = {role: at for role in (Role.FROM, Role.TO, Role.FLOW, Role.TRIP) if (at := header.first(role)) is not None}
    if Role.FLOW not in roles and header.mapped.get(Role.DEMAND):
        roles[Role.FLOW] = header.candidates[Role.DEMAND][0]
    unused = [at for at in range(len(header.row.cells)) if at not in roles.values() and any(row.at(at) for row in rows)]
    messages.ignored(sheet, list(map(header.title, unused)))
    if Role.FLOW not in roles:
        _ask_for_amounts(sheet, header, rows, unused, messages)
    return roles


def _ask_for_amounts(sheet: Sheet, header: Header, rows: list[Row], unused: list[int], messages: Messages) -> None:
    """Ask about the unused columns of numbers. If there are none, note that each row counts once."""
    numeric = [at for at in unused if all(is_number(row.at(at)) or row.at(at) in NO_FLOW for row in rows)]
    if not numeric or Role.FLOW in header.mapped:
        messages.notes.append(
            "Counted each row as a flow of 1. If a column holds the amount of each flow, name it with "
            f"{column_option(Role.FLOW)}."
        )
        return
    likely = [at for at in numeric if not is_unrelated(header.row.at(at)) and "dist" not in header.title(at).lower()]
    answer = header.reference(likely[0]) if len(likely) == 1 else ANY_HEADER
    titles = " or ".join(map(header.title, numeric))
    cause = (
        f"{titles} may hold the flows. If no column does, add {column_option(Role.FLOW, '')} to count each row as a "
        "flow of 1"
    )
    messages.ask(sheet, cause, {Role.FLOW: answer})


def _amounts_by_pair(
    sheet: Sheet, flows: Flows, machines: MachineNames, decimal: str | None, messages: Messages
) -> dict[tuple[str, str], list[float]]:
    """Read the amounts above 0 for each origin and destination.

    In a list, a row whose amount is unreadable or moves nothing is counted among the rows that were left out.
    """
    numbers = NumberReader(decimal, marks_shown(flow.row.at(flow.column) for flow in flows.entries))
    flaws = Flaws(sheet, flows.header.row if flows.header else Row(0, []), messages)
    amounts = defaultdict(list)
    for flow in flows.entries:
        try:
            pair = machines.resolve(flow.origin), machines.resolve(flow.destination)
        except ValueError as cause:
            messages.problem(sheet, flow.row.number, flow.column, str(cause))
            continue
        amount = _amount(flow, numbers, flaws)
        if amount:
            amounts[pair].append(amount)
        if flows.header and (not amount or pair[0] == pair[1]):
            why = "the amount is unreadable" if amount is None else "nothing moves"
            messages.count_left_out(sheet, [flow.row.number], why)
    flaws.report(len({flow.row.number for flow in flows.entries}))
    return amounts


def _amount(flow: Flow, numbers: NumberReader, flaws: Flaws) -> float | None:
    """Return the entry's amount, or None if it cannot be read."""
    if flow.column is None:
        return 1.0
    if flow.row.at(flow.column) in NO_FLOW:
        return 0.0
    return flaws.number(numbers, flow.row, flow.column)


def _note_unknown_flows(sheet: Sheet, flows: list[Flow], messages: Messages) -> None:
    """Note entries such as n/a off the diagonal, which may mean that a flow is not known."""
    words = {word for word in NO_MACHINE if any(map(str.isalpha, word))}
    unknown = [flow for flow in flows if flow.row.at(flow.column) in words and flow.origin != flow.destination]
    if unknown:
        pairs = listed((f"{flow.origin} > {flow.destination}" for flow in unknown), most=4)
        rows = sheet.within(row_ranges(flow.row.number for flow in unknown))
        messages.notes.append(f"Read '{unknown[0].row.at(unknown[0].column)}' as no flow for {pairs}, in {rows}.")


def _flow_part(pair: tuple[str, str], volume: float) -> dict[str, Any]:
    """Write the part that stands for one flow in its JSON form."""
    ends = zip(("from", "to"), pair, strict=True)
    operations = [{"name": end, "options": [{"machine": machine}]} for end, machine in ends]
    return {"name": _flow_name(*pair), "demand": volume, "plans": [{"name": FLOW_PLAN, "operations": operations}]}

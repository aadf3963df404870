"""From-to charts and flow lists as shops."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...instances import limits
from ...instances.text import listed
from ..loaded import FLOW_PLAN
from ..names import folded
from ..questions import ANY_HEADER, column_option
from .header import Header
from .machine_names import MachineNames
from .numbers import NumberReader, is_number, marks_shown
from .rows import TOTAL, table_rows
from .sheet import Messages, Row, Sheet
from .splitting import NO_MACHINE
from .vocabulary import is_unrelated, meaning, squeezed

_NO_FLOW = NO_MACHINE | {"x", "X", "×", "*", ".", "·", "\\", "/", "---", "−", "_"}
_ASIDE = re.compile(
    "(?:total|sum|area|size|space|name|description|department|dept|notes?|comments?|remarks?)(?:m2|sqft|out|flow)?"
)
_ENDS = re.compile(r"(?i)\b(?:from|von|source|origin)\b|^\W*(?:to|nach|destination)\W*$")


class Chart(NamedTuple):
    """The row that names the machines of the columns, those names by column, and the column that names the rows."""

    top: Row
    names: dict[int, str]
    edge: int


class Flow(NamedTuple):
    """An entry as written: the names at its two ends, and where its amount is. With no column, it counts once."""

    origin: str
    destination: str
    row: Row
    column: int | None


def flows_in(sheet: Sheet, header: Header | None, messages: Messages, may_be_chart: bool) -> list[Flow] | None:
    """The entries of a chart or a list of flows, or None if the sheet is neither."""
    if may_be_chart and (chart := find_chart(sheet)):
        return _chart_flows(sheet, chart, messages)
    if header and header.is_flow_list():
        return list(_listed_flows(sheet, header, table_rows(sheet, header, messages), messages))
    return None


def find_chart(sheet: Sheet) -> Chart | None:
    """A square or triangular table of numbers whose rows and columns name the same machines."""
    left = min((row.filled()[0] for row in sheet.rows[:20]), default=0)
    for index, top in enumerate(sheet.rows[:10]):
        below = sheet.rows[index + 1 : index + limits.MACHINES + 3]
        is_first = all(len(row.filled()) < max(3, len(top.filled())) for row in sheet.rows[:index])
        for edge in (left, left + 1) if below and is_first else ():
            # Some programs write no corner, so that the names stand one column too far left.
            shift = top.at(edge) == below[0].at(edge) != "" and len(below[0].cells) == len(top.cells) + 1
            names = {at + shift: top.cells[at] for at in top.filled() if at + shift > edge}
            names = {at: name for at, name in names.items() if not TOTAL.fullmatch(name)}
            corner = "" if shift else top.at(edge)
            nearby = [corner, below[0].at(left), *(sheet.rows[index - 1].cells if index else ())]
            chart, is_corner = Chart(top, names, edge), not is_number(corner) and "part" not in meaning(corner).ranks
            if len(names) > 1 and is_corner and _is_chart(chart, below, any(map(_ENDS.search, nearby))):
                return chart
    return _bare_chart(sheet)


def _is_chart(chart: Chart, below: list[Row], says_from_to: bool) -> bool:
    columns = {folded(name): at for at, name in chart.names.items()}
    rows = {folded(row.at(chart.edge)): row for row in below if not TOTAL.fullmatch(row.at(chart.edge))}
    common = columns.keys() & rows.keys()
    if not common and not (says_from_to and _is_square(chart, list(rows.values()))):
        return False
    judged = [columns[name] for name in common] or chart.names
    cells = [row.at(at) for row in below[: min(len(columns), 30)] for at in judged if row.at(at) not in _NO_FLOW]
    if 2 * sum(map(is_number, cells)) < len(cells) or not any(any(map(is_number, row.cells)) for row in below):
        return False
    if says_from_to or not all(map(is_number, common)):
        return says_from_to or 2 * len(common) >= len(columns)
    # Parts and machines are numbered alike, so it takes an empty diagonal to show that both are machines.
    is_square = len(common) >= len(columns) - 1 and abs(len(rows) - len(columns)) <= 1
    return is_square and all(_is_nothing(rows[name].at(columns[name])) for name in common)


def _is_square(chart: Chart, rows: list[Row]) -> bool:
    """Whether there is a row for each column, with nothing on the diagonal."""
    return len(rows) == len(chart.names) and all(map(_is_nothing, map(Row.at, rows, chart.names)))


def _is_nothing(cell: str) -> bool:
    return cell in _NO_FLOW or not cell.strip("0.,")


def _bare_chart(sheet: Sheet) -> Chart | None:
    """Nothing but numbers, with no edge. Its machines are numbered, unless a row above names them."""
    size = max((len(row.cells) for row in sheet.rows), default=0)
    if size < 3 or len(sheet.rows) - size not in (0, 1):
        return None
    top, rows = sheet.rows[0] if len(sheet.rows) > size else Row(0, []), sheet.rows[-size:]
    if top.cells and (len(top.filled()) < size or any(is_number(cell) or meaning(cell).ranks for cell in top.cells)):
        return None
    chart = Chart(top, {at: top.at(at) or str(at + 1) for at in range(size)}, -1)
    cells = {cell for row in rows for cell in row.cells} - _NO_FLOW
    return chart if _is_square(chart, rows) and all(map(is_number, cells)) and cells - {"0", "1"} else None


def _chart_flows(sheet: Sheet, chart: Chart, messages: Messages) -> list[Flow]:
    """The entries, the empty ones too. Rows are origins, unless the corner says `To \\ From`."""
    messages.left_out(sheet, (row.number for row in sheet.rows if row.number < chart.top.number), "above the chart")
    rows = _chart_rows(sheet, chart, messages)
    labels = [row.at(chart.edge) for row in rows] if chart.edge >= 0 else list(chart.names.values())
    known = set(map(folded, labels))
    names = {
        at: name for at, name in chart.names.items() if folded(name) in known or not _ASIDE.fullmatch(squeezed(name))
    }
    messages.ignored(sheet, [f"'{name}'" for at, name in chart.names.items() if at not in names])
    tops = set(map(folded, names.values()))
    pairs = [
        (name, label) for name, label in zip(names.values(), labels, strict=False) if folded(name) != folded(label)
    ]
    is_in_step = all(folded(name) not in known and folded(label) not in tops for name, label in pairs)
    if pairs and is_in_step and _is_square(chart._replace(names=names), rows):
        names = dict(zip(names, labels, strict=True))
        renamed = listed((f"{name} as {label}" for name, label in pairs), most=4)
        messages.notes.append(f"Read each column as the machine of the row in its place: {renamed}.")
    elif lone := [name for name in (*labels, *names.values()) if folded(name) not in known & tops]:
        messages.notes.append(f"The chart has only a row or only a column for {listed(lone)}.")
    if len(tops) < len(names):
        messages.problem(sheet, chart.top.number, None, "names a machine twice")
    for row in rows:
        for at in (at for at in row.filled() if at > chart.edge and at not in chart.names and not chart.top.at(at)):
            messages.problem(sheet, row.number, at, f"'{row.at(at):.40}' is in a column that names no machine")
    is_turned = bool(re.match(r"(?i)(?:to|destination)\s*\\", chart.top.at(chart.edge))) if chart.edge >= 0 else False
    messages.reading.append(f"a from-to chart, from each {'column to each row' if is_turned else 'row to each column'}")
    ends = ((label, name, row, at) for label, row in zip(labels, rows, strict=True) for at, name in names.items())
    return [Flow(b, a, row, at) if is_turned else Flow(a, b, row, at) for a, b, row, at in ends]


def _chart_rows(sheet: Sheet, chart: Chart, messages: Messages) -> list[Row]:
    if chart.edge < 0:
        return sheet.rows[-len(chart.names) :]
    names, seen = set(map(folded, chart.names.values())), dict[str, Row]()
    remarks = []
    for row in (row for row in sheet.rows if row.number > chart.top.number):
        label, entries = row.at(chart.edge), [row.at(at) for at in chart.names if row.at(at)]
        is_total = TOTAL.fullmatch(label) or _ASIDE.fullmatch(squeezed(label))
        if folded(label) in seen:
            cause = f"'{label}' has a row already, row {seen[folded(label)].number}; keep only the chart of flows"
            messages.problem(sheet, row.number, chart.edge, cause)
        elif folded(label) not in names and (is_total or not any(is_number(e) or e in _NO_FLOW for e in entries)):
            remarks.append(row.number)
        elif not label:
            messages.problem(sheet, row.number, chart.edge, "names no machine")
        else:
            seen[folded(label)] = row
    messages.left_out(sheet, remarks, "a total or a remark")
    return list(seen.values())


def _listed_flows(sheet: Sheet, header: Header, rows: list[Row], messages: Messages) -> Iterator[Flow]:
    """The entries of a list with a row for each flow. An origin may be given on its first row only."""
    roles = {role: at for role in ("from", "to", "flow") if (at := header.first(role)) is not None}
    if "flow" not in roles and header.mapped.get("demand"):
        roles["flow"] = header.candidates["demand"][0]
    unused = [at for at in range(len(header.row.cells)) if at not in roles.values() and any(row.at(at) for row in rows)]
    counts = [at for at in unused if all(is_number(row.at(at)) or row.at(at) in _NO_FLOW for row in rows)]
    if "flow" not in roles and "flow" not in header.mapped and counts:
        likely = [at for at in counts if not is_unrelated(header.row.at(at)) and "dist" not in header.title(at).lower()]
        titles, none = " or ".join(map(header.title, counts)), column_option("flow", "")
        answer = header.reference(likely[0]) if len(likely) == 1 else ANY_HEADER
        messages.ask(sheet, f"{titles} may hold the flows ({none} counts each row once)", {"flow": answer})
    elif "flow" not in roles:
        messages.notes.append(f"Counted each row as a flow of 1 ({column_option('flow')} changes that).")
    messages.ignored(sheet, list(map(header.title, unused)))
    messages.reading += ["a list of flows", header.roles({role: [at] for role, at in roles.items()})]
    origin = ""
    for row in rows:
        if len(row.cells) > len(header.row.cells) and sheet.delimiter:
            messages.problem(sheet, row.number, len(header.row.cells), "lies beyond the last header")
        elif TOTAL.fullmatch(row.at(roles["from"])) or (len(row.filled()) == 1 and not row.at(roles["to"])):
            messages.left_out(sheet, [row.number], "a total or a remark")
        elif (origin := row.at(roles["from"]) or origin) and row.at(roles["to"]):
            yield Flow(origin, row.at(roles["to"]), row, roles.get("flow"))
        else:
            messages.problem(sheet, row.number, roles["to" if origin else "from"], "names no machine")


def flow_parts(
    sheet: Sheet, flows: list[Flow], machines: MachineNames, decimal: str | None, messages: Messages
) -> list[dict[str, Any]]:
    """A part in its JSON form for each ordered pair of machines that has flow."""
    number = NumberReader(decimal, marks_shown(flow.row.at(flow.column) for flow in flows)).read
    volumes: dict[tuple[str, str], float] = defaultdict(float)
    for origin, destination, row, column in flows:
        try:
            pair, cell = (machines.resolve(origin), machines.resolve(destination)), row.at(column)
            if volume := 1.0 if column is None else 0.0 if cell in _NO_FLOW else number(cell):
                volumes[pair] += volume
        except ValueError as cause:
            messages.problem(sheet, row.number, column, str(cause))
    limits.require_within(len(machines), limits.MACHINES, "machines", messages.label)
    if idle := [a for a, b in volumes if a == b]:
        messages.notes.append(f"Left out the flow from a machine to itself, which moves nothing: at {listed(idle)}.")
    volumes = {(a, b): volume for (a, b), volume in volumes.items() if a != b}
    limits.require_within(len(volumes), limits.PARTS, "pairs of machines with flow", messages.label)
    if not volumes:
        messages.sheet_problem(sheet, "has no flow between two machines")
    elif all(volumes.get((b, a)) == volume for (a, b), volume in volumes.items()):
        messages.notes.append("The chart is symmetric, so it may count each flow twice; each entry counts as given.")
    messages.raise_problems()
    return [
        {"name": " > ".join(pair), "demand": volume, "plans": [{"name": FLOW_PLAN, "operations": _operations(pair)}]}
        for pair, volume in volumes.items()
    ]


def _operations(pair: tuple[str, str]) -> list[dict[str, Any]]:
    return [{"name": name, "options": [{"machine": at}]} for name, at in zip(("from", "to"), pair, strict=True)]

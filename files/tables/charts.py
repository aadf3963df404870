"""Finding a from-to chart on a sheet, and reading its entries.

A chart has a machine for each row and each column, and the flow between them in each cell. Its top is the row that
names the columns, its edge is the column that names the rows, and its corner is where the two meet. Names are compared
folded: without case and spacing.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ...instances import limits
from ...instances.text import listed
from ..names import folded
from .flows import NO_FLOW, Flow, Flows
from .numbers import is_number
from .sheet import Messages, Row, Sheet
from .vocabulary import Role, has_role, is_total, meaning, squeezed

# The squeezed title of a row or a column that stands beside the flows.
_ASIDE = re.compile(
    "(?:total|sum|area|size|space|name|description|department|dept|notes?|comments?|remarks?)(?:m2|sqft|out|flow)?"
)
_FROM_OR_TO = re.compile(r"(?i)\b(?:from|von|source|origin)\b|^\W*(?:to|nach|destination)\W*$")
# A chart's top row is among so many first rows.
_SEARCHED_ROWS = 10
_SAMPLED_ROWS = 30


class Chart(NamedTuple):
    """The row that names the columns, those names by column, and the column that names the rows, if any."""

    top: Row
    names: dict[int, str]
    edge: int | None


def find_chart(sheet: Sheet) -> Chart | None:
    """Find a square or triangular table of numbers whose rows and columns name the same machines.

    Each of the first rows is tried as the top, with either of the first two columns as the edge. Failing that, the
    sheet may be a square of numbers with no names for its rows.
    """
    left = min((row.filled()[0] for row in sheet.rows[:20]), default=0)
    for index, top in enumerate(sheet.rows[:-1][:_SEARCHED_ROWS]):
        above = sheet.rows[:index]
        if any(len(row.filled()) >= max(3, len(top.filled())) for row in above):  # Only titles may stand above it.
            continue
        below = sheet.rows[index + 1 : index + limits.MACHINES + 3]
        nearby = [below[0].at(left), *(above[-1].cells if above else ())]
        for edge in (left, left + 1):
            if chart := _chart_with_edge(top, below, edge, nearby):
                return chart
    return _bare_chart(sheet)


def chart_flows(sheet: Sheet, chart: Chart, messages: Messages) -> Flows:
    """Return the entries, the empty ones too. Rows are origins, unless the corner says `To \\ From`."""
    messages.left_out(sheet, (row.number for row in sheet.rows if row.number < chart.top.number), "above the chart")
    rows = _chart_rows(sheet, chart, messages)
    labels = list(chart.names.values()) if chart.edge is None else [row.at(chart.edge) for row in rows]
    names = _machine_columns(sheet, chart, labels, messages)
    names = _matched_to_rows(names, labels, rows, messages)
    _refuse_stray_entries(sheet, chart, rows, messages)
    is_turned = re.match(r"(?i)(?:to|destination)\s*\\", chart.top.at(chart.edge))
    messages.reading.append(f"a from-to chart, from each {'column to each row' if is_turned else 'row to each column'}")
    entries = []
    for label, row in zip(labels, rows, strict=True):
        for column, name in names.items():
            entries.append(Flow(name, label, row, column) if is_turned else Flow(label, name, row, column))
    return Flows(entries)


def _chart_with_edge(top: Row, below: list[Row], edge: int, nearby: list[str]) -> Chart | None:
    """Return the chart that has this top row and its rows' names in the column `edge`, if there is one.

    `nearby` has the cells around the corner, where the words From and To may stand.
    """
    # Some programs write no corner, so that the names stand one column too far left.
    lacks_corner = top.at(edge) == below[0].at(edge) != "" and len(below[0].cells) == len(top.cells) + 1
    titles = Row(top.number, ["", *top.cells]) if lacks_corner else top
    corner = "" if lacks_corner else top.at(edge)
    names = {at: titles.at(at) for at in titles.filled() if at > edge and not is_total(titles.at(at))}
    if len(names) < 2 or is_number(corner) or has_role(corner, Role.PART):
        return None
    says_from_to = any(map(_FROM_OR_TO.search, [corner, *nearby]))
    chart = Chart(top, names, edge)
    return chart if _is_chart(chart, below, says_from_to) else None


def _is_chart(chart: Chart, below: list[Row], says_from_to: bool) -> bool:
    """Tell whether the rows below hold numbers, and are named after the same machines as the columns.

    Where the sheet says From or To, one common name or an empty diagonal is enough. Otherwise half the columns must
    have a row of their name. Names that are mere numbers agree by chance, and so need a stricter test.
    """
    columns = {folded(name): column for column, name in chart.names.items()}
    rows = {folded(row.at(chart.edge)): row for row in below if not is_total(row.at(chart.edge))}
    common = {name: column for name, column in columns.items() if name in rows}
    if not _holds_numbers(below, list(common.values() or chart.names), len(columns)):
        return False
    if says_from_to:
        return bool(common) or _is_square(chart.names, list(rows.values()))
    if not all(map(is_number, common)):
        return 2 * len(common) >= len(columns)
    return _is_numbered_chart(rows, len(columns), common)


def _is_numbered_chart(rows: dict[str, Row], width: int, common: dict[str, int]) -> bool:
    """Tell whether a table whose rows and columns are numbered is nearly square, with an empty diagonal.

    A machine-part matrix may be numbered in the same way, but has entries on its diagonal. `rows` are by name, and
    `common` has the column of each name that a row has too.
    """
    is_nearly_square = len(common) >= width - 1 and abs(len(rows) - width) <= 1
    return is_nearly_square and all(_is_nothing(rows[name].at(column)) for name, column in common.items())


def _holds_numbers(rows: list[Row], columns: list[int], size: int) -> bool:
    """Tell whether the rows have any number, and at least half of the first entries in these columns are numbers."""
    entries = [row.at(at) for row in rows[: min(size, _SAMPLED_ROWS)] for at in columns if row.at(at) not in NO_FLOW]
    numbers = list(filter(is_number, entries))
    return 2 * len(numbers) >= len(entries) and any(any(map(is_number, row.cells)) for row in rows)


def _is_square(names: dict[int, str], rows: list[Row]) -> bool:
    """Tell whether there is a row for each column, with nothing on the diagonal."""
    return len(rows) == len(names) and all(_is_nothing(row.at(at)) for row, at in zip(rows, names, strict=True))


def _is_nothing(cell: str) -> bool:
    """Tell whether the cell is blank, a dash or the like, or zero."""
    return cell in NO_FLOW or not cell.strip("0.,")


def _bare_chart(sheet: Sheet) -> Chart | None:
    """Find a square of numbers with no names for its rows. Its machines are numbered, unless a row above names them."""
    size = max((len(row.cells) for row in sheet.rows), default=0)
    if size < 3 or len(sheet.rows) not in (size, size + 1):
        return None
    rows = sheet.rows[-size:]
    top = sheet.rows[0] if len(sheet.rows) > size else Row(0, [])
    if top.cells and not _names_machines(top, size):
        return None
    names = {column: top.at(column) or str(column + 1) for column in range(size)}
    return Chart(top, names, None) if _is_square(names, rows) and _holds_only_flows(rows) else None


def _holds_only_flows(rows: list[Row]) -> bool:
    """Tell whether all entries are numbers, and not only the zeros and ones of a machine-part matrix."""
    entries = {cell for row in rows for cell in row.cells} - NO_FLOW
    return all(map(is_number, entries)) and not entries <= {"0", "1"}


def _names_machines(row: Row, size: int) -> bool:
    """Tell whether the row has a name for each column, and none that is a number or a usual header."""
    return len(row.filled()) == size and not any(is_number(cell) or meaning(cell).ranks for cell in row.cells)


def _chart_rows(sheet: Sheet, chart: Chart, messages: Messages) -> list[Row]:
    """Return the rows that belong to a machine each, and leave out totals and remarks."""
    if chart.edge is None:
        return sheet.rows[-len(chart.names) :]
    names = set(map(folded, chart.names.values()))
    by_machine: dict[str, Row] = {}
    remarks = []
    for row in sheet.rows[sheet.rows.index(chart.top) + 1 :]:
        label = row.at(chart.edge)
        if earlier := by_machine.get(folded(label)):
            cause = (
                f"'{label}' already has a row, which is row {earlier.number}; delete everything but the one chart of "
                "flows"
            )
            messages.problem(sheet, row.number, chart.edge, cause)
        elif folded(label) not in names and _is_remark(chart, row):
            remarks.append(row.number)
        elif not label:
            messages.problem(sheet, row.number, chart.edge, "names no machine; name one, or delete the row")
        else:
            by_machine[folded(label)] = row
    messages.left_out(sheet, remarks, "a total or a remark")
    return list(by_machine.values())


def _is_remark(chart: Chart, row: Row) -> bool:
    """Tell whether the row is labelled as a total or the like, or has nothing that could be a flow."""
    label = row.at(chart.edge)
    if is_total(label) or _ASIDE.fullmatch(squeezed(label)):
        return True
    return not any(is_number(row.at(at)) or row.at(at) in NO_FLOW for at in chart.names if row.at(at))


def _machine_columns(sheet: Sheet, chart: Chart, labels: list[str], messages: Messages) -> dict[int, str]:
    """Return the names of the columns that are machines, and announce the others, such as areas and notes."""
    machines = set(map(folded, labels))
    names = {}
    ignored = []
    for column, name in chart.names.items():
        if folded(name) in machines or not _ASIDE.fullmatch(squeezed(name)):
            names[column] = name
        else:
            ignored.append(f"'{name}'")
    messages.ignored(sheet, ignored)
    if len(set(map(folded, names.values()))) < len(names):
        messages.problem(sheet, chart.top.number, None, "names a machine twice; give each machine one column")
    return names


def _matched_to_rows(names: dict[int, str], labels: list[str], rows: list[Row], messages: Messages) -> dict[int, str]:
    """Give the columns the names of the rows, if theirs are only short for those. Note any name that has no partner."""
    in_both = set(map(folded, names.values())) & set(map(folded, labels))
    differing = [pair for pair in zip(names.values(), labels, strict=False) if folded(pair[0]) != folded(pair[1])]
    are_other_names = in_both.isdisjoint(folded(name) for pair in differing for name in pair)
    if differing and are_other_names and _is_square(names, rows):
        renamed = listed((f"{name} as {label}" for name, label in differing), most=4)
        messages.notes.append(
            "The columns are named differently from the rows, so the first column was taken as the first row's "
            f"machine, and so on: {renamed}."
        )
        return dict(zip(names, labels, strict=True))
    if lone := [name for name in (*labels, *names.values()) if folded(name) not in in_both]:
        messages.notes.append(f"The chart has only a row or only a column for {listed(lone)}.")
    return names


def _refuse_stray_entries(sheet: Sheet, chart: Chart, rows: list[Row], messages: Messages) -> None:
    """Report each entry in a column that has no title."""
    first = 0 if chart.edge is None else chart.edge + 1
    for row in rows:
        for column in row.filled():
            if column >= first and column not in chart.names and not chart.top.at(column):
                cause = f"'{row.at(column):.40}' is in a column that names no machine; name it, or clear the cell"
                messages.problem(sheet, row.number, column, cause)

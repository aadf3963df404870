"""Reading a grouping from JSON or from a table of names and cells, and writing results."""

from __future__ import annotations

import re
import unicodedata
from enum import StrEnum
from typing import Any, NamedTuple

from ..instances.errors import InputError
from ..instances.grouping.matrix import Grouping, Matrix
from ..instances.grouping.result import GroupingResult
from ..instances.text import listed, suggestion
from .decoding import decode
from .jsontext import parse_json
from .machine_measures import has_positions
from .options import ReadOptions
from .shops import save_record
from .source import File, FileKind, open_source
from .tables.grids import read_sheets
from .tables.machine_names import identifier
from .tables.sheet import Messages, Row, Sheet
from .tables.vocabulary import Role, has_role, squeezed

# How many rows are searched for a header.
_SEARCHED_ROWS = 20
# A row with more cells than this is a matrix, and only its first cells could be a header.
_SEARCHED_COLUMNS = 50
# Looking for a similar name among more names than this would take too long.
_MOST_NAMES_TO_SUGGEST_FROM = 1000


class _Column(StrEnum):
    """What a column of a grouping's table holds."""

    MACHINE = "machine"
    PART = "part"
    NAME = "name"  # of a machine or of a part
    KIND = "kind"  # which of the two a name is
    CELL = "cell"


_HEADERS = {
    _Column.MACHINE: re.compile("machines?(no|name|number|id)?"),
    _Column.PART: re.compile("parts?(no|name|number|id)?"),
    _Column.NAME: re.compile("names?|id|item|members?"),
    _Column.KIND: re.compile("kind|type"),
    _Column.CELL: re.compile("(machine|part)?(cells?|family|families|group|cluster)(no|number|id)?"),
}
_NAMING = (_Column.MACHINE, _Column.PART, _Column.NAME)
_BY_INITIAL = {"m": _Column.MACHINE, "p": _Column.PART}


class LoadedGrouping(NamedTuple):
    """A grouping as read, with the result that it came in, if any."""

    grouping: Grouping
    result: GroupingResult | None = None
    notes: tuple[str, ...] = ()


def load_grouping(path: File, matrix: Matrix, encoding: str | None = None) -> LoadedGrouping:
    """Read a result, a bare grouping in JSON, or tables of names and cells."""
    source = open_source(path)
    notes: list[str] = []
    if source.kind is FileKind.JSON:
        found = parse_grouping(parse_json(decode(source, encoding, notes), source.label), source.label)
        return found._replace(notes=tuple(notes))
    sheets = read_sheets(source, ReadOptions(encoding=encoding), notes)
    tables = _Tables(matrix, Messages(source.label, notes))
    for sheet in list(filter(_has_header, sheets)) or sheets[:1]:
        tables.read(sheet)
    return LoadedGrouping(tables.grouping(), recorded_result(path), tuple(notes))


def parse_grouping(data: dict[str, Any], label: str) -> LoadedGrouping:
    if data.keys() & {"floor", "design", "rows"}:
        raise InputError(
            "is a shop, a matrix or a shop's design, not a grouping; give a file that `group` saved", label
        )
    if not data.keys() & {"grouping", "status"}:
        return LoadedGrouping(Grouping.from_dict(data, label))
    result = GroupingResult.from_dict(data, label)
    if result.grouping is None:
        cause = f"the result has no grouping; its status is {result.status}"
        raise InputError(f"{cause}. Run `group` again with more time or looser limits", label)
    return LoadedGrouping(result.grouping, result)


def holds_grouping(path: File) -> bool:
    """Tell whether the file plainly has a grouping, and not a shop's design: a table in text, or one of our results."""
    source = open_source(path)
    if source.kind is FileKind.TABLE:
        sheet = read_sheets(source, ReadOptions(), [])[0]
        return _has_header(sheet) and not has_positions(sheet)
    return (source.kind is FileKind.WORKBOOK or b"grouping" in source.content) and recorded_result(path) is not None


def recorded_result(path: File) -> GroupingResult | None:
    """Return the result that `save_grouping_result` wrote to this file, if it did."""
    source = open_source(path)
    data = {}
    if source.kind is FileKind.JSON:
        data = parse_json(decode(source, None, []), source.label)
    elif source.kind is FileKind.WORKBOOK:
        from .groupings_workbook import recorded_json

        data = parse_json(recorded_json(source) or "{}", source.label)
    return GroupingResult.from_dict(data, source.label) if "grouping" in data and "status" in data else None


def save_grouping_result(result: GroupingResult, matrix: Matrix, path: File) -> None:
    """Write JSON or a workbook, by the suffix."""

    def as_workbook() -> None:
        from .groupings_workbook import write_workbook

        write_workbook(result, matrix, path)

    save_record(result, path, as_workbook)


def _has_header(sheet: Sheet) -> bool:
    """Tell whether one of the sheet's first rows heads names and cells."""
    return any(map(_header, sheet.rows[:_SEARCHED_ROWS]))


def _header(row: Row) -> dict[int, _Column]:
    """Return what each column holds, or nothing if the row does not head both names and cells."""
    titles = {at: row.at(at) for at in row.filled()[:_SEARCHED_COLUMNS]}
    columns = {at: column for at, title in titles.items() if (column := _headed_by(title))}
    if _Column.CELL not in columns.values():
        return {}
    if not _has_names(columns):
        columns = _in_table_vocabulary(titles) | columns
    return dict(sorted(columns.items())) if _has_names(columns) else {}


def _headed_by(title: str) -> _Column | None:
    """Return what a column with this title holds, if the title is one that groupings usually have."""
    return next((column for column, pattern in _HEADERS.items() if pattern.fullmatch(squeezed(title))), None)


def _in_table_vocabulary(titles: dict[int, str]) -> dict[int, _Column]:
    """Find the first column that the table reader would take for machines, and the first for parts."""
    columns = {}
    for role, column in ((Role.MACHINE, _Column.MACHINE), (Role.PART, _Column.PART)):
        if found := [at for at, title in titles.items() if has_role(title, role)]:
            columns[found[0]] = column
    return columns


def _has_names(columns: dict[int, _Column]) -> bool:
    """Tell whether some column names machines or parts."""
    return any(column in _NAMING for column in columns.values())


def _columns_without_header(sheet: Sheet) -> dict[int, _Column]:
    """Take two columns for a name and a cell, and three for a kind, a name and a cell."""
    if max((len(row.cells) for row in sheet.rows), default=0) == 3:
        return {0: _Column.KIND, 1: _Column.NAME, 2: _Column.CELL}
    return {0: _Column.NAME, 1: _Column.CELL}


def _cell_column(names_at: int, columns: dict[int, _Column]) -> int:
    """Return the column of cells that goes with a column of names: the next to its right, or else the last."""
    cell_columns = [at for at, column in columns.items() if column is _Column.CELL]
    return next((at for at in cell_columns if at > names_at), cell_columns[-1])


def _kind_in(row: Row, columns: dict[int, _Column]) -> _Column:
    """Return whether the row says that its name is a machine or a part. Return NAME if it does not say."""
    kind = next((row.at(at) for at, column in columns.items() if column is _Column.KIND), "")
    return _BY_INITIAL.get(kind[:1].casefold(), _Column.NAME)


def _names_in(text: str, known: set[str]) -> list[str]:
    """Take the text as one name or as a list, whichever gives the largest share of known names."""
    readings = [[text], re.split(r"\s*[,;]\s*", text), re.split(r"[\s,;]+", text)]
    return max(readings, key=lambda names: sum(name in known for name in names) / len(names))


class _Tables:
    """Collects the label of the cell that each machine and each part is in."""

    def __init__(self, matrix: Matrix, messages: Messages) -> None:
        self.messages = messages
        self.known = {
            _Column.MACHINE: set(matrix.machines),
            _Column.PART: set(matrix.parts),
            _Column.NAME: {*matrix.machines, *matrix.parts},
        }
        self.labels: dict[_Column, dict[str, str]] = {_Column.MACHINE: {}, _Column.PART: {}}

    def read(self, sheet: Sheet) -> None:
        """Read the rows from the first header on. Each further header starts another table."""
        first = next((index for index, row in enumerate(sheet.rows[:_SEARCHED_ROWS]) if _header(row)), 0)
        columns = _columns_without_header(sheet)
        for row in sheet.rows[first:]:
            if header := _header(row):
                columns = header
            else:
                self._read_row(sheet, row, columns)

    def grouping(self) -> Grouping:
        """Return the grouping that the tables gave, or refuse them with all their problems."""
        self.messages.raise_problems()
        machines, parts = self.labels[_Column.MACHINE], self.labels[_Column.PART]
        if not machines:
            raise InputError(
                "does not say which cell any machine is in; add two columns with the headers Machine and Cell",
                self.messages.label,
            )
        number = self._cell_numbers(list(dict.fromkeys([*machines.values(), *parts.values()])))
        return Grouping(
            machines={name: number[label] for name, label in machines.items()},
            parts={name: number[label] for name, label in parts.items()},
        )

    def _read_row(self, sheet: Sheet, row: Row, columns: dict[int, _Column]) -> None:
        """Put each name of the row in its cell, and report those that cannot be."""
        for at, column in columns.items():
            if column not in _NAMING or not row.at(at):
                continue
            kind = _kind_in(row, columns) if column is _Column.NAME else column
            try:
                label = unicodedata.normalize("NFKC", identifier(row.at(_cell_column(at, columns))))
                for name in _names_in(identifier(row.at(at)), self.known[kind]):
                    self._assign(self._machine_or_part(name, kind), name, label)
            except ValueError as error:
                self.messages.problem(sheet, row.number, at, str(error))

    def _machine_or_part(self, name: str, kind: _Column) -> _Column:
        """Return which of the two the name is. Raise a ValueError if it is neither, or could be both."""
        allowed = [_Column.MACHINE, _Column.PART] if kind is _Column.NAME else [kind]
        fitting = [each for each in allowed if name in self.known[each]]
        if not fitting:
            known = self.known[kind]
            hint = suggestion(name, known) if len(known) < _MOST_NAMES_TO_SUGGEST_FROM else ""
            raise ValueError(f"the matrix has no {' or '.join(allowed)} '{name:.40}'{hint}; correct it, or delete it")
        if len(fitting) > 1:
            raise ValueError(
                f"'{name}' is both a machine and a part; give its column the header Machine or Part, and add a column "
                "headed Cell"
            )
        return fitting[0]

    def _assign(self, kind: _Column, name: str, label: str) -> None:
        """Put a machine or a part in the cell with this label. Raise a ValueError if it is in another."""
        if not label:
            raise ValueError(f"{kind} '{name}' has no cell; fill it in")
        earlier = self.labels[kind].setdefault(name, label)
        if earlier != label:
            raise ValueError(f"{kind} '{name}' is in cell {earlier} already; keep one of the two")

    def _cell_numbers(self, labels: list[str]) -> dict[str, int]:
        """Number the cells. They keep their labels if those are all numbers from 1, and are counted otherwise."""
        words = [f"'{label:.40}'" for label in labels if not label.isdigit()]
        if 0 < len(words) < len(labels):
            cause = (
                f"some cells are named by numbers, but {listed(words)} is not a number; use either numbers or names "
                "for all cells"
            )
            raise InputError(cause, self.messages.label)
        if all(re.fullmatch("[1-9][0-9]{0,8}", label) for label in labels):
            return {label: int(label) for label in labels}
        self.messages.notes.append(f"Numbered the cells from 1 in this order: {', '.join(labels[:20])}.")
        return {label: number for number, label in enumerate(labels, 1)}

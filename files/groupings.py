"""Reading a grouping from JSON or from a table of names and cells, and writing results."""

from __future__ import annotations

import re
import unicodedata
from typing import Any, NamedTuple

from ..instances.errors import InputError
from ..instances.grouping.matrix import Grouping, Matrix
from ..instances.grouping.result import GroupingResult
from ..instances.text import listed, suggestion
from ..runtime.atomic import write_text
from .decoding import decode
from .jsontext import format_json, parse_json
from .options import ReadOptions
from .shops import output_suffix
from .source import File, open_source
from .tables.grids import read_sheets
from .tables.machine_names import identifier
from .tables.sheet import Messages, Row, Sheet
from .tables.vocabulary import squeezed

_ROLES = {
    "machine": re.compile("machines?(no|name|number|id)?"),
    "part": re.compile("parts?(no|name|number|id)?"),
    "name": re.compile("names?|id|item|members?"),
    "kind": re.compile("kind|type"),
    "cell": re.compile("(machine|part)?(cells?|family|families|group|cluster)(no|number|id)?"),
}


class LoadedGrouping(NamedTuple):
    """A grouping as read, with the result that it came in, if any."""

    grouping: Grouping
    result: GroupingResult | None = None
    notes: tuple[str, ...] = ()


def load_grouping(path: File, matrix: Matrix, encoding: str | None = None) -> LoadedGrouping:
    """Read a result, a bare grouping in JSON, or tables of names and cells."""
    source, notes = open_source(path), list[str]()
    if source.kind == "json":
        found = parse_grouping(parse_json(decode(source, encoding, notes), source.label), source.label)
        return found._replace(notes=tuple(notes))
    sheets = read_sheets(source, ReadOptions(encoding=encoding), notes)
    tables = _Tables(matrix, Messages(source.label, notes))
    for sheet in [sheet for sheet in sheets if any(map(_header, sheet.rows[:20]))] or sheets[:1]:
        tables.read(sheet)
    return LoadedGrouping(tables.grouping(), recorded_result(path), tuple(notes))


def parse_grouping(data: dict[str, Any], label: str) -> LoadedGrouping:
    if data.keys() & {"floor", "design", "rows"}:
        raise InputError("is a shop, a matrix or a shop's design, not a grouping", label)
    if not data.keys() & {"grouping", "status"}:
        return LoadedGrouping(Grouping.from_dict(data, label))
    result = GroupingResult.from_dict(data, label)
    if result.grouping is None:
        raise InputError(f"the result has no grouping; its status is {result.status}", label)
    return LoadedGrouping(result.grouping, result)


def holds_grouping(path: File) -> bool:
    """Whether the file plainly has a grouping, and not a shop's design: a table in text, or one of our results."""
    source = open_source(path)
    if source.kind == "table":
        return any(map(_header, read_sheets(source, ReadOptions(), [])[0].rows[:20]))
    return (source.kind == "workbook" or b"grouping" in source.content) and recorded_result(path) is not None


def recorded_result(path: File) -> GroupingResult | None:
    """The result that `save_grouping_result` wrote to this file, if it did."""
    source, data = open_source(path), {}
    if source.kind == "json":
        data = parse_json(decode(source, None, []), source.label)
    elif source.kind == "workbook":
        from .groupings_workbook import recorded_json

        data = parse_json(recorded_json(source) or "{}", source.label)
    return GroupingResult.from_dict(data, source.label) if "grouping" in data and "status" in data else None


def save_grouping_result(result: GroupingResult, matrix: Matrix, path: File) -> None:
    """Write JSON or a workbook, by the suffix."""
    if output_suffix(path) == ".xlsx":
        from .groupings_workbook import write_workbook

        write_workbook(result, matrix, path)
    else:
        write_text(path, format_json(result.to_dict()))


def _header(row: Row) -> dict[int, str]:
    """The role of each column, if the row is a header."""
    roles = {at: role for at in row.filled()[:50] for role in _ROLES if _ROLES[role].fullmatch(squeezed(row.at(at)))}
    return roles if "cell" in roles.values() and {"machine", "part", "name"} & set(roles.values()) else {}


class _Tables:
    """Collects who is in which cell. Each column of names belongs to the next column of cells, or else the last."""

    def __init__(self, matrix: Matrix, messages: Messages) -> None:
        self.messages, self.known = messages, {"machine": set(matrix.machines), "part": set(matrix.parts)}
        self.labels: dict[str, dict[str, str]] = {"machine": {}, "part": {}}

    def read(self, sheet: Sheet) -> None:
        first = next((at for at, row in enumerate(sheet.rows[:20]) if _header(row)), 0)
        width = max((len(row.cells) for row in sheet.rows), default=0)
        roles = dict(enumerate(("kind", "name", "cell") if width == 3 else ("name", "cell")))
        for row in sheet.rows[first:]:
            if header := _header(row):
                roles = header
                continue
            cell_columns = [at for at, role in roles.items() if role == "cell"]
            kind = next((row.at(at).casefold() for at, role in roles.items() if role == "kind"), "")
            for at in (at for at, role in roles.items() if role not in ("cell", "kind") and row.at(at)):
                column = next((each for each in cell_columns if each > at), cell_columns[-1])
                role = {"m": "machine", "p": "part"}.get(kind[:1], "name") if roles[at] == "name" else roles[at]
                try:
                    self._assign(
                        role, identifier(row.at(at)), unicodedata.normalize("NFKC", identifier(row.at(column)))
                    )
                except ValueError as error:
                    self.messages.problem(sheet, row.number, at, str(error))

    def _assign(self, role: str, text: str, label: str) -> None:
        """`text` is a name, or a list of names."""
        kinds = list(self.known) if role == "name" else [role]
        known = set().union(*(self.known[kind] for kind in kinds)) if len(kinds) > 1 else self.known[role]
        listings = [[text], re.split(r"\s*[,;]\s*", text), re.split(r"[\s,;]+", text)]
        names = max(listings, key=lambda listing: sum(name in known for name in listing) / len(listing))
        for name in names:
            fitting = [kind for kind in kinds if name in self.known[kind]]
            if not fitting:
                hint = suggestion(name, known) if len(known) < 1000 else ""
                raise ValueError(f"the matrix has no {' or '.join(kinds)} '{name:.40}'{hint}")
            if len(fitting) > 1:
                raise ValueError(
                    f"'{name}' is both a machine and a part; head its column Machine or Part, and add Cell"
                )
            if not label:
                raise ValueError(f"{fitting[0]} '{name}' has no cell")
            if self.labels[fitting[0]].setdefault(name, label) != label:
                raise ValueError(f"{fitting[0]} '{name}' is in cell {self.labels[fitting[0]][name]} already")

    def grouping(self) -> Grouping:
        """Cells keep their numbers, unless one of them is named otherwise."""
        self.messages.raise_problems()
        if not self.labels["machine"]:
            raise InputError("gives no machine a cell; head two columns Machine and Cell", self.messages.label)
        labels = list(dict.fromkeys(label for side in self.labels.values() for label in side.values()))
        if 0 < sum(map(str.isdigit, labels)) < len(labels):
            words = listed(f"'{label:.40}'" for label in labels if not label.isdigit())
            raise InputError(f"some cells have numbers, but {words} is none; use numbers or names", self.messages.label)
        kept = all(re.fullmatch("[1-9][0-9]{0,8}", label) for label in labels)
        number = {label: int(label) if kept else at for at, label in enumerate(labels, 1)}
        if not kept:
            self.messages.notes.append(f"Numbered the cells from 1 in this order: {', '.join(labels[:20])}.")
        machines, parts = ({name: number[label] for name, label in side.items()} for side in self.labels.values())
        return Grouping(machines=machines, parts=parts)

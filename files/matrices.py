"""Reading a machine-part matrix from a table, from the literature's list form, or from any shop."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..instances.errors import InputError
from ..instances.grouping.matrix import GroupingRules, Matrix, require_size
from ..instances.text import counted, listed, option
from ..runtime.atomic import write_text
from .decoding import decode
from .fjs import parse_fjs
from .jsontext import format_json, parse_json
from .matrices_table import MatrixTable, is_matrix, is_routing_table, read_table
from .options import ReadOptions
from .shops import load_shop
from .source import File, Source, collector_paused, open_source
from .tables.grids import read_sheets
from .tables.sheet import Row, Sheet

MATRIX_SHEET = "Matrix"
_WHOLE_NUMBERS = re.compile(r"[0-9]{1,9}(\s+[0-9]{1,9})*")


class LoadedMatrix(NamedTuple):
    """A matrix, with how its file was understood."""

    matrix: Matrix
    notes: tuple[str, ...] = ()


def load_matrix(
    path: File, rules: GroupingRules | None = None, options: ReadOptions | None = None, transpose: bool = False
) -> LoadedMatrix:
    """Read a file or a bundled example. `transpose` exchanges machines and parts after reading."""
    source, options, notes = open_source(path), options or ReadOptions(), list[str]()
    with collector_paused():
        matrix = _read(source, options, transpose, notes)
    if matrix is None:
        loaded = load_shop(path, None, options)
        matrix = Matrix.of_shop(loaded.shop)
        notes = [*loaded.reading, "Read a shop: each part visits the first option of each operation of its first plan."]
        matrix = transposed(matrix) if transpose else matrix
    for axis, (kind, names) in enumerate((("part", matrix.parts), ("machine", matrix.machines))):
        if idle := [names[at] for at in np.flatnonzero(matrix.incidence().sum(axis=axis) == 0)]:
            notes.append(f"Kept {counted(len(idle), kind)} with no visit: {listed(idle, 5)}.")
    return LoadedMatrix(matrix if rules is None else matrix.under(rules), tuple(notes))


def save_matrix(matrix: Matrix, path: File) -> None:
    """Write the JSON form, rules included."""
    write_text(path, format_json(matrix.to_dict() | {"rules": matrix.rules.to_dict()}))


def transposed(matrix: Matrix) -> Matrix:
    fields = {"name": matrix.name, "machines": matrix.parts, "parts": matrix.machines, "rules": matrix.rules}
    return Matrix.from_array(matrix.incidence().T, matrix.name, **fields)


def _read(source: Source, options: ReadOptions, transpose: bool, notes: list[str]) -> Matrix | None:
    """None if the file is for the readers of shops."""
    if source.kind == "json":
        data = parse_json(decode(source, options.encoding, notes), source.label)
        if data.keys() & {"grouping", "status"} or isinstance(data.get("machines"), dict):
            raise InputError("is a result or a grouping, not a matrix", source.label)
        matrix = Matrix.from_dict({"name": source.stem} | data, source.label) if "rows" in data else None
        return transposed(matrix) if matrix and transpose else matrix
    if source.kind not in ("table", "workbook") or options.columns:
        return None
    text = "" if source.kind == "workbook" else decode(source, options.encoding, [])
    lines = _lines_of_numbers(text)
    if lines and len(lines[0].cells) == 2 and "0" not in lines[0].cells and {*lines[0].cells} != {"1"}:
        table = _read_list(lines, source.label) if not _is_job_shop(text, lines) else None
    elif lines and len({len(line.cells) for line in lines}) > 1 and {c for r in lines for c in r.cells} - {"0", "1"}:
        table = None
    else:
        sheet = Sheet(None, lines, " ") if lines else _matrix_sheet(source, options, notes)
        table = sheet and read_table(sheet, source.label, notes)
    if not table:
        return None
    rows_are_parts = table.rows_are_parts != transpose
    visits, machines, parts = table.visits, table.row_names, table.column_names
    if rows_are_parts:
        visits, machines, parts = visits.T, parts, machines
    require_size(len(machines), len(parts), source.label)
    rows, columns = counted(len(machines), "machine"), counted(len(parts), "part")
    rows, columns = (columns, rows) if rows_are_parts else (rows, columns)
    why = f"as {option('transpose', True)} asks" if transpose else f"{table.why} ({option('transpose', True)} turns it)"
    notes.append(f"Took the rows for {rows} and the columns for {columns}, {why}.")
    return Matrix.from_array(visits, source.label, name=source.stem, machines=machines, parts=parts)


def _matrix_sheet(source: Source, options: ReadOptions, notes: list[str]) -> Sheet | None:
    sheets = read_sheets(source, options, notes)
    if source.kind == "table" and all(len(row.cells) == 1 for row in sheets[0].rows):  # Only spaces can divide them.
        sheets = [Sheet(None, [Row(row.number, row.cells[0].split()) for row in sheets[0].rows], " ")]
    if named := [sheet for sheet in sheets if (sheet.name or "").casefold() == MATRIX_SHEET.casefold()]:
        return named[0]
    found = [] if any(map(is_routing_table, sheets)) else list(filter(is_matrix, sheets))
    if len(found) > 1:
        names = listed(f"'{sheet.name}'" for sheet in found)
        raise InputError(f"sheets {names} could each be the matrix; name one with {option('sheet')}", source.label)
    return found[0] if found else None


def _is_job_shop(text: str, lines: list[Row]) -> bool:
    """A flexible job shop's file also begins with two numbers, but does not number its lines."""
    numbered = all(line.cells[0] == str(number) for number, line in enumerate(lines[1:], 1))
    try:
        return not numbered and bool(parse_fjs(text, "", []))
    except InputError:
        return False


def _lines_of_numbers(text: str) -> list[Row]:
    """The lines without their comments, if they all hold whole numbers with only spaces between."""
    lines = [(number, bare) for number, line in enumerate(text.split("\n"), 1) if (bare := line.split("#")[0].strip())]
    tabulated = any("\t\t" in line or line.startswith("\t") for line in text.split("\n", 20)[:20] if "#" not in line)
    if tabulated or not all(_WHOLE_NUMBERS.fullmatch(line) for _, line in lines):
        return []
    return [Row(number, line.split()) for number, line in lines]


def _read_list(lines: list[Row], label: str) -> MatrixTable:
    """The numbers of machines and of parts, and then for each machine its number and those of its parts."""
    machines, parts = map(int, lines[0].cells)
    require_size(machines, parts, label)
    visits, seen, problems = np.zeros((machines, parts), np.bool_), set(), []
    for line in lines[1:]:
        machine, *visitors = map(int, line.cells)
        if not 1 <= machine <= machines or machine in seen:
            cause = "has a line already" if machine in seen else f"is not one of 1 to {machines}"
            problems.append(f"line {line.number}: machine {machine} {cause}")
        elif strays := [part for part in visitors if not 1 <= part <= parts]:
            problems.append(f"line {line.number}: part {strays[0]} is not one of 1 to {parts}")
        else:
            visits[machine - 1, [part - 1 for part in visitors]] = True
        seen.add(machine)
    if missing := sorted(set(range(1, machines + 1)) - seen):
        declared = f"line {lines[0].number} declares {counted(machines, 'machine')}"
        problems.append(f"{declared}, but there is no line for {listed(missing, 5)}")
    if problems:
        raise InputError(problems, label)
    rows, columns = ([str(number) for number in range(1, count + 1)] for count in (machines, parts))
    return MatrixTable(visits, rows, columns, False, "as the list form has it")

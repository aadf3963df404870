"""Reading a machine-part matrix from a table, from the literature's list form, or from any shop."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..instances.errors import InputError
from ..instances.grouping.matrix import GroupingRules, Matrix, require_size
from ..instances.overrides import Overrides
from ..instances.text import counted, listed, option
from ..runtime.atomic import write_text
from .decoding import decode
from .fjs import is_fjs
from .jsontext import format_json, parse_json
from .matrices_table import MatrixTable, is_matrix, is_routing_table, read_table
from .matrix_list import read_list
from .options import ReadOptions
from .orlib import is_orlib
from .shops import read_shop_file
from .source import File, FileKind, Source, collector_paused, open_source
from .tables.grids import read_sheets
from .tables.sheet import Row, Sheet

MATRIX_SHEET = "Matrix"
_WHOLE_NUMBERS = re.compile(r"[0-9]{1,9}(\s+[0-9]{1,9})*")
_SAMPLED_LINES = 20


class LoadedMatrix(NamedTuple):
    """A matrix, with how its file was understood."""

    matrix: Matrix
    notes: tuple[str, ...] = ()


def load_matrix(
    path: File, rules: GroupingRules | None = None, options: ReadOptions | None = None, transpose: bool = False
) -> LoadedMatrix:
    """Read a file or a bundled example. `transpose` exchanges machines and parts after reading."""
    source = open_source(path)
    options = options or ReadOptions()
    notes: list[str] = []
    with collector_paused():
        matrix = _read(source, options, transpose, notes)
    if matrix is None:
        loaded = read_shop_file(source, Overrides(), options)
        matrix = Matrix.of_shop(loaded.shop)
        notes = [
            *loaded.reading,
            "The file describes a shop, so the matrix was made from its routings. It uses each part's first plan, "
            "and the first machine that is listed for each operation.",
        ]
        matrix = transposed(matrix) if transpose else matrix
    elif options.machines:
        notes.append(f"{option('machines')} was not used: a matrix has no counts, pools or capacities.")
    notes += _notes_on_idle(matrix)
    return LoadedMatrix(matrix if rules is None else matrix.under(rules), tuple(notes))


def save_matrix(matrix: Matrix, path: File) -> None:
    """Write the JSON form, rules included."""
    write_text(path, format_json(matrix.to_dict() | {"rules": matrix.rules.to_dict()}))


def transposed(matrix: Matrix) -> Matrix:
    fields = {"name": matrix.name, "machines": matrix.parts, "parts": matrix.machines, "rules": matrix.rules}
    return Matrix.from_array(matrix.incidence().T, matrix.name, **fields)


def _notes_on_idle(matrix: Matrix) -> list[str]:
    """Note the parts and the machines that have no visit."""
    notes = []
    for noun, names, axis in (("part", matrix.parts, 0), ("machine", matrix.machines, 1)):
        visit_counts = matrix.incidence().sum(axis=axis)
        if idle := [names[index] for index in np.flatnonzero(visit_counts == 0)]:
            notes.append(f"Kept {counted(len(idle), noun)} with no visit: {listed(idle, 5)}.")
    return notes


def _read(source: Source, options: ReadOptions, transpose: bool, notes: list[str]) -> Matrix | None:
    """Read the matrix in a file. Return None if the file is for the readers of shops."""
    if source.kind is FileKind.JSON:
        matrix = _json_matrix(source, options, notes)
        return transposed(matrix) if matrix and transpose else matrix
    if source.kind not in (FileKind.TABLE, FileKind.WORKBOOK) or options.columns:
        return None
    table = _find_table(source, options, notes)
    return None if table is None else _with_machines_as_rows(table, source, transpose, notes)


def _json_matrix(source: Source, options: ReadOptions, notes: list[str]) -> Matrix | None:
    """Read a matrix in its JSON form. Return None if the JSON has no rows, and so may be a shop."""
    data = parse_json(decode(source, options.encoding, notes), source.label)
    if data.keys() & {"grouping", "status"} or isinstance(data.get("machines"), dict):
        raise InputError("is a result or a grouping, not a matrix; give the matrix that it was made for", source.label)
    return Matrix.from_dict({"name": source.stem} | data, source.label) if "rows" in data else None


def _find_table(source: Source, options: ReadOptions, notes: list[str]) -> MatrixTable | None:
    """Read the matrix in a workbook or a text file, if there is one."""
    if source.kind is FileKind.TABLE:
        text = decode(source, options.encoding, [])
        if is_orlib(text):
            return None
        if lines := _lines_of_numbers(text):
            return _table_of_numbers(text, lines, source.label, notes)
    sheet = _matrix_sheet(source, options, notes)
    return None if sheet is None else read_table(sheet, source.label, notes)


def _table_of_numbers(text: str, lines: list[Row], label: str, notes: list[str]) -> MatrixTable | None:
    """Read lines of whole numbers as a list or as a grid. Return None if they are a flexible job shop.

    The list form has two counts, and then a line for each machine with its number and its parts. Lines of unequal
    length that hold more than 0 and 1 are no grid, and also give None.
    """
    first = lines[0].cells
    # A first line of two numbers holds counts, unless it could be a row of zeros and ones.
    begins_with_counts = len(first) == 2 and "0" not in first and first != ["1", "1"]
    if begins_with_counts:
        is_numbered = all(line.cells[0] == str(number) for number, line in enumerate(lines[1:], 1))
        return read_list(lines, label) if is_numbered or not is_fjs(text) else None
    is_ragged = len({len(line.cells) for line in lines}) > 1
    if is_ragged and any(set(line.cells) - {"0", "1"} for line in lines):
        return None
    return read_table(Sheet(None, lines, " "), label, notes)


def _with_machines_as_rows(table: MatrixTable, source: Source, transpose: bool, notes: list[str]) -> Matrix:
    """Make a matrix of the table, and note which way up it was taken, and why."""
    rows_are_parts = table.orientation.rows_are_parts != transpose
    if rows_are_parts:
        parts, machines = table.row_names, table.column_names
        taken = f"the rows for {counted(len(parts), 'part')} and the columns for {counted(len(machines), 'machine')}"
    else:
        machines, parts = table.row_names, table.column_names
        taken = f"the rows for {counted(len(machines), 'machine')} and the columns for {counted(len(parts), 'part')}"
    require_size(len(machines), len(parts), source.label)
    flag = option("transpose", True)
    why = f"as {flag} asks" if transpose else f"{table.orientation.why} ({flag} turns it)"
    notes.append(f"Took {taken}, {why}.")
    visits = table.visits.T if rows_are_parts else table.visits
    return Matrix.from_array(visits, source.label, name=source.stem, machines=machines, parts=parts)


def _matrix_sheet(source: Source, options: ReadOptions, notes: list[str]) -> Sheet | None:
    """Find the sheet with the matrix. A hidden sheet counts only if no visible one has a matrix or routings."""
    sheets = read_sheets(source, options, notes)
    if source.kind is FileKind.TABLE:
        sheets = [_split_at_spaces(sheets[0])]
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    found = _sheets_with_a_matrix(visible)
    if not found and not any(map(is_routing_table, visible)):
        found = _sheets_with_a_matrix(sheets)
    if len(found) > 1:
        names = listed(f"'{sheet.name}'" for sheet in found)
        raise InputError(f"sheets {names} could each be the matrix; name one with {option('sheet')}", source.label)
    return found[0] if found else None


def _sheets_with_a_matrix(sheets: list[Sheet]) -> list[Sheet]:
    """Return the sheet called Matrix, or else those that look like one, unless some sheet has routings."""
    titled = [sheet for sheet in sheets if (sheet.name or "").casefold() == MATRIX_SHEET.casefold()]
    if titled or any(map(is_routing_table, sheets)):
        return titled
    return list(filter(is_matrix, sheets))


def _split_at_spaces(sheet: Sheet) -> Sheet:
    """Divide the rows of a text table at their spaces, if no delimiter has divided any."""
    if any(len(row.cells) > 1 for row in sheet.rows):
        return sheet
    return Sheet(None, [Row(row.number, row.cells[0].split()) for row in sheet.rows], " ")


def _lines_of_numbers(text: str) -> list[Row]:
    """Return the lines without their comments, if they all hold whole numbers with only spaces between."""
    if _has_empty_tabbed_cells(text):
        return []
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if bare := line.partition("#")[0].strip():
            if not _WHOLE_NUMBERS.fullmatch(bare):
                return []
            lines.append(Row(number, bare.split()))
    return lines


def _has_empty_tabbed_cells(text: str) -> bool:
    """Tell whether tabs in the first lines mark out empty cells, which splitting at spaces would lose."""
    first_lines = text.split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES]
    return any("\t\t" in line or line.startswith("\t") for line in first_lines if "#" not in line)

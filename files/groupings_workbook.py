"""A grouping's result as a workbook: the matrix in blocks, the cells of machines and of parts, and the facts."""

from __future__ import annotations

from ..instances.colours import FILL, cell_colour
from ..instances.grouping.blocks import Blocks, block_diagonal
from ..instances.grouping.matrix import Matrix
from ..instances.grouping.result import GroupingResult
from .matrices import MATRIX_SHEET
from .source import File, Source
from .tables.sheet import MOST_COLUMNS, letters
from .workbooks.book import Book
from .workbooks.writing import Value, Writer, writing

_RESULT_SHEET = "Result"
_LONGEST_TEXT = 30_000  # in one cell of a spreadsheet


def write_workbook(result: GroupingResult, matrix: Matrix, path: File) -> None:
    """Write the result. Without a grouping, the workbook has only the facts."""
    with writing(path) as writer:
        if result.grouping is not None:
            blocks = block_diagonal(matrix, result.grouping)
            _write_matrix(writer, blocks)
            writer.table("Machines", ("Machine", "Cell"), list(zip(blocks.machines, blocks.cells, strict=True)))
            writer.table("Parts", ("Part", "Cell"), list(zip(blocks.parts, blocks.families, strict=True)))
        writer.table(_RESULT_SHEET, ("Fact", "Value"), _facts(result) + _json_rows(result), {1: "right"})


def recorded_json(source: Source) -> str:
    """Return the JSON of the result that the workbook was written from, or an empty text."""
    sheet = Book(source).find(_RESULT_SHEET)
    return "".join(row.at(1)[1:-1] for row in sheet.rows if row.at(0) == "JSON") if sheet else ""


def _facts(result: GroupingResult) -> list[tuple[str, Value]]:
    """List the result's single values, its rules and its notes."""
    facts = {key: value for key, value in result.to_dict().items() if type(value) in (str, int, float)}
    facts |= {key: "yes" if value is True else value for key, value in result.rules.to_dict().items()}
    return [*facts.items(), *(("note", note) for note in (*result.notes, *result.contradictions))]


def _json_rows(result: GroupingResult) -> list[tuple[str, Value]]:
    """Cut the whole result into pieces that fit a cell. Bars keep the spaces at the ends of each piece."""
    text = result.model_dump_json()
    return [("JSON", f"|{text[at : at + _LONGEST_TEXT]}|") for at in range(0, len(text), _LONGEST_TEXT)]


def _write_matrix(writer: Writer, blocks: Blocks) -> None:
    """Write the machines down and the parts across, or the other way if a sheet has too few columns for that."""
    machines = dict(zip(blocks.machines, blocks.cells, strict=True))
    parts = dict(zip(blocks.parts, blocks.families, strict=True))
    if len(parts) < MOST_COLUMNS:
        _write_blocks(writer, "Machine", machines, parts, blocks.ones.tolist())
    else:
        _write_blocks(writer, "Part", parts, machines, blocks.ones.T.tolist())


def _write_blocks(
    writer: Writer, corner: str, down: dict[str, int], across: dict[str, int], ones: list[list[int]]
) -> None:
    """Write the ones, and colour the block of each cell. `down` and `across` give each name's cell."""
    sheet = writer.new_sheet(MATRIX_SHEET)
    sheet.freeze_panes = "B2"
    sheet.column_dimensions["A"].width = min(40, max(8, *map(len, down)) + 2)
    for column, name in enumerate(across, 1):
        sheet.column_dimensions[letters(column)].width = min(20, len(name) + 2)
    sheet.append([writer.cell(sheet, name, "header", "centre") for name in (corner, *across)])
    for (name, own_cell), row in zip(down.items(), ones, strict=True):
        colour = cell_colour(own_cell, FILL)[1:]
        entries = [writer.cell(sheet, name, "bold")]
        for other_cell, one in zip(across.values(), row, strict=True):
            if other_cell == own_cell:
                entries.append(writer.cell(sheet, one or None, "centre", colour))
            else:
                entries.append(writer.cell(sheet, one, "centre") if one else None)
        sheet.append(entries)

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
from .workbooks.writing import Writer, writing

_RESULT_SHEET = "Result"
_LONGEST_TEXT = 30_000  # in one cell of a spreadsheet


def write_workbook(result: GroupingResult, matrix: Matrix, path: File) -> None:
    facts = {key: value for key, value in result.to_dict().items() if type(value) in (str, int, float)}
    facts |= {key: "yes" if value is True else value for key, value in result.rules.to_dict().items()}
    rows = [*facts.items(), *(("note", note) for note in (*result.notes, *result.contradictions))]
    # The whole result, so that it can be read back. Bars keep the spaces at the ends of each piece.
    text = result.model_dump_json()
    rows += [("JSON", f"|{text[at : at + _LONGEST_TEXT]}|") for at in range(0, len(text), _LONGEST_TEXT)]
    with writing(path) as writer:
        if result.grouping is not None:
            blocks = block_diagonal(matrix, result.grouping)
            _matrix_sheet(writer, blocks)
            writer.table("Machines", ("Machine", "Cell"), list(zip(blocks.machines, blocks.cells, strict=True)))
            writer.table("Parts", ("Part", "Cell"), list(zip(blocks.parts, blocks.families, strict=True)))
        writer.table(_RESULT_SHEET, ("Fact", "Value"), rows, {1: "right"})


def recorded_json(source: Source) -> str:
    """The result that the workbook was written from, or nothing."""
    sheet = Book(source).find(_RESULT_SHEET)
    return "".join(row.at(1)[1:-1] for row in sheet.rows if row.at(0) == "JSON") if sheet else ""


def _matrix_sheet(writer: Writer, blocks: Blocks) -> None:
    """Machines down and parts across, unless a sheet has too few columns for that."""
    corner, (down, across, cells, families, ones) = "Machine", blocks
    if len(across) >= MOST_COLUMNS:
        corner, down, across, cells, families, ones = "Part", across, down, families, cells, ones.T
    sheet = writer._new_sheet(MATRIX_SHEET)
    sheet.freeze_panes = "B2"
    sheet.column_dimensions["A"].width = min(40, max(8, *map(len, down)) + 2)
    for column, name in enumerate(across, 1):
        sheet.column_dimensions[letters(column)].width = min(20, len(name) + 2)
    sheet.append([writer._cell(sheet, name, "header", "centre") for name in (corner, *across)])
    for name, cell, row in zip(down, cells, ones.tolist(), strict=True):
        fill, entries = cell_colour(cell, FILL)[1:], [writer._cell(sheet, name, "bold")]
        for family, one in zip(families, row, strict=True):
            looks = ("centre", fill) if family == cell else ("centre",) * one
            entries.append(writer._cell(sheet, one or None, *looks))
        sheet.append(entries)

"""A machine-part matrix in a grid of cells: with or without names, and either way up."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..instances import limits
from ..instances.grouping.matrix import MOST_ENTRIES
from ..instances.text import counted
from .names import folded
from .tables.machine_names import identifier
from .tables.sheet import Messages, Row, Sheet, Unusable, letters
from .tables.vocabulary import is_header_word, meaning, squeezed

_NO = re.compile(r"|0+([.,]0+)?(e\+0+)?|[-–—.·]|no|n|false")
_YES = re.compile(r"[x×*✓✔●•■○]|yes|y|true|0*1([.,]0+)?(e\+0+)?")
# A part that comes back to a machine has several steps there.
_STEPS = re.compile(r"[1-9][0-9]{0,8}([.,]0+|([,;/&][1-9][0-9]{0,2})*)")
_TOTAL = re.compile("(grand)?totals?|sum|count|summe|합계")
_HINTS = {
    "machine": re.compile(
        r"^(m|mc|wc)\W?[0-9]+$|machine|lathe|\bmill(ing)?\b|drill|grind|\bsaw\b|\bpress\b|weld|\bcnc\b|hob|oven|booth"
    ),
    "part": re.compile(r"^(p|pn|j)\W?[0-9]+$|^(part|item|job|product|component)"),
}
_SAMPLE, _LONG_SAMPLE = 30, 200

# What a cell holds.
TEXT, NO_VISIT, VISIT, LATER_STEP = -1, 0, 1, 2


class MatrixTable(NamedTuple):
    visits: NDArray[np.bool_]  # [row, column]
    row_names: list[str]
    column_names: list[str]
    rows_are_parts: bool
    why: str


@lru_cache(maxsize=4096, typed=True)
def _mark(cell: str) -> int:
    if isinstance(cell, Unusable) or len(cell) > 100 or re.search(r"\w\s+\w", cell):
        return TEXT
    kinds = (NO_VISIT, _NO), (VISIT, _YES), (LATER_STEP, _STEPS)
    return next((kind for kind, pattern in kinds if pattern.fullmatch(folded(cell))), TEXT)


def is_routing_table(sheet: Sheet) -> bool:
    """Whether a header names the column of a shop's machines or routes, or numbers its steps."""
    for at, row in enumerate(sheet.rows[:5]):
        meanings = [meaning(cell) for cell in row.cells[:_SAMPLE] if cell]
        roles = [each.ranks.keys() & {"part", "machine", "routing", "operation"} for each in meanings]
        if sum(map(bool, roles)) > 1 and set().union(*roles) - {"part"}:
            return True
        steps = [
            cell for cell in row.cells[:_SAMPLE] if meaning(cell).step and not _HINTS["machine"].search(cell.lower())
        ]
        if len(steps) > 1 and any(
            _mark(cell) not in (NO_VISIT, VISIT) for row in sheet.rows[at + 1 : _SAMPLE] for cell in row.cells[1:]
        ):
            return True
    return False


def is_matrix(sheet: Sheet) -> bool:
    """Whether most cells are marks, in what is not a chart of flows."""
    if not (rows := _without_margins(sheet.rows)[0]):
        return False
    first, *others = rows[:_SAMPLE]
    marks = [_mark(cell) for row in others or [first] for cell in row.cells[1:] or row.cells if cell]
    across, down = {cell for cell in first.cells[1:] if _mark(cell) == TEXT}, {row.at(0) for row in rows[1:]}
    flows = re.match("from|source|origin", squeezed(first.at(0))) or (len(across) > 1 and across == down)
    return not flows and 2 * marks.count(TEXT) <= len(marks)


def read_table(sheet: Sheet, label: str, notes: list[str]) -> MatrixTable:
    messages = Messages(label, notes)
    if not sheet.rows:
        messages.sheet_problem(sheet, "has no cells")
        raise messages.error()
    grid = _Grid(sheet, messages)
    grid.check_entries()
    grid.check_lengths()
    messages.raise_problems()
    visits = grid.visits()
    row_names = grid.names((row, 0) for row in grid.body) if grid.side else _numbers(len(visits))
    column_names = grid.names((grid.first, at) for at in grid.columns) if grid.top else _numbers(len(grid.columns))
    if not visits.any():
        messages.sheet_problem(sheet, "has no visit marked with 1, x or a step number")
    messages.raise_problems()
    stepped = grid.body[:_LONG_SAMPLE] if (grid.entries == LATER_STEP).any() else []
    steps = [[row.at(at) for at in grid.columns[:_LONG_SAMPLE]] for row in stepped]
    corner = grid.first.at(0) if grid.top and grid.side else ""
    return MatrixTable(visits, row_names, column_names, *_orientation(corner, row_names, column_names, steps))


class _Grid:
    """A sheet taken apart: whether its `top` row and its `side` column have names, and the `entries` between."""

    def __init__(self, sheet: Sheet, messages: Messages) -> None:
        self.sheet, self.messages = sheet, messages
        rows, self.left = _without_margins(sheet.rows)
        self.titles, self.first = sheet.rows[: len(sheet.rows) - len(rows)], rows[0]
        width = max(len(row.cells) for row in rows)
        limits.require_within(len(rows) * width, 2 * MOST_ENTRIES, "cells", messages.label)
        marks = np.zeros((len(rows), width), np.int8)
        for at, row in enumerate(rows):
            marks[at, : len(row.cells)] = list(map(_mark, row.cells))
        try:
            self.top, self.side = _name_lines(rows, marks)
        except ValueError as error:
            self.complain(self.first, 0, str(error))
            raise messages.error() from None

        other_rows = {at for at in range(self.top, len(rows)) if self.side and _is_no_name(rows[at].at(0))}
        other_columns = [at for at in range(self.side, width) if self.top and _is_no_name(self.first.at(at))]
        kept = [at for at in range(self.top, len(rows)) if at not in other_rows]
        self.body, self.columns = [rows[at] for at in kept], sorted({*range(self.side, width)} - {*other_columns})
        self.entries = marks[np.ix_(kept, self.columns)]
        # Whether the table writes a 0 or the like where there is no visit, as opposed to leaving a blank.
        cut_off = sum(width - len(row.cells) for row in self.body)
        self.writes_zeros = all(all(row.cells) for row in self.body) and (self.entries == NO_VISIT).sum() > cut_off

        messages.left_out(sheet, (row.number for row in self.titles), "a title")
        messages.left_out(sheet, (rows[at].number for at in other_rows), "no machine or part")
        for at in other_columns:
            place = sheet.within(f"column {letters(self.left + at)} ({self.first.at(at):.40})")
            messages.notes.append(f"Left out {place}: no machine or part.")

    def complain(self, row: Row, column: int | None, cause: str) -> None:
        self.messages.problem(self.sheet, row.number, None if column is None else self.left + column, cause)

    def check_entries(self) -> None:
        for down, across in np.argwhere(self.entries == TEXT)[:100].tolist():
            cell = self.body[down].at(self.columns[across])
            cause = cell.cause if isinstance(cell, Unusable) else f"'{cell:.40}' is not 1, x, a step number, 0 or blank"
            self.complain(self.body[down], self.columns[across], cause)
        # Steps are spread over a matrix. Assorted numbers that fill one line only are something else, such as counts.
        places = np.argwhere(self.entries == LATER_STEP)
        for kind, lines in zip(("row", "column"), places.T, strict=True):
            if len(set(lines)) == 1:
                row, column = self.body[places[0, 0]], self.columns[places[0, 1]]
                cells = (
                    [row.at(at) for at in self.columns] if kind == "row" else [each.at(column) for each in self.body]
                )
                if len(cells) > 2 and all(map(_mark, cells)) and len(set(cells)) > 1 and not self._are_steps(places):
                    self.complain(row, column, f"only this {kind} has numbers above 1; remove it, or mark it with 1")

    def _are_steps(self, places: NDArray[np.intp]) -> bool:
        """Whether, down the columns or along the rows, each line with one of these numbers counts 1, 2 and on."""
        cells = np.array([[row.at(at) for at in self.columns] for row in self.body], object)
        for lines in (cells[places[:, 0]], cells.T[places[:, 1]]):
            marked = ([cell for cell in line if _mark(cell)] for line in lines)
            if all(sorted(line) == sorted(_numbers(len(line))) for line in marked):
                return True
        return False

    def check_lengths(self) -> None:
        lengths = Counter(len(row.cells) for row in self.body or [self.first])
        usual = len(self.first.cells) if self.top else lengths.most_common(1)[0][0]
        for row in self.body:
            if (self.writes_zeros and len(row.cells) != usual) or (self.top and len(row.cells) > usual):
                others = "the header has" if self.top else "others have"
                self.complain(row, None, f"has {counted(len(row.cells), 'cell')}, but {others} {usual}")
        lone_name = self.titles and self.titles[-1].at(self.left)[:1] not in ("", "#")
        if lone_name and self.side and not self.top and not self.writes_zeros:
            cause = "could be a title or a name with no visit; remove a title, or put a 0 beside a name"
            self.complain(self.titles[-1], 0, cause)

    def visits(self) -> NDArray[np.bool_]:
        """Where blanks are used and rows have no names, an empty line is a row with no visit."""
        if self.side or self.writes_zeros or not self.body:
            return self.entries != NO_VISIT
        lines = np.array([row.number - self.body[0].number for row in self.body])
        limits.require_within((lines[-1] + 1) * len(self.columns), MOST_ENTRIES, "cells", self.messages.label)
        visits = np.zeros((lines[-1] + 1, len(self.columns)), np.bool_)
        visits[lines] = self.entries != NO_VISIT
        return visits

    def names(self, places: Iterable[tuple[Row, int]]) -> list[str]:
        found: dict[str, None] = {}
        for row, column in places:
            try:
                if (name := identifier(row.at(column))) in found or not name:
                    raise ValueError(f"the name '{name:.40}' is used twice" if name else "a name is missing")
                found[name] = None
            except ValueError as error:
                self.complain(row, column, str(error))
        return list(found)


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _without_margins(rows: list[Row]) -> tuple[list[Row], int]:
    """The rows without titles above them and empty columns to their left, and how many such columns there were."""

    def is_title(row: Row) -> bool:
        filled = row.filled()
        return row.cells[filled[0]].startswith("# ") or (len(filled) == 1 and _mark(row.cells[filled[0]]) == TEXT)

    first = next((at for at, row in enumerate(rows[:_SAMPLE]) if not is_title(row)), 0)
    rows = rows[first:]
    left = min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    named = any(_mark(cell) == TEXT for row in rows[:2] for cell in row.cells)
    return ([Row(row.number, row.cells[left:]) for row in rows], left) if left and named else (rows, 0)


def _name_lines(rows: list[Row], marks: NDArray[np.int8]) -> tuple[int, int]:
    """Whether the first row holds names, and whether the first column does. A ValueError says why that is unclear."""
    corner, has_steps = rows[0].at(0), bool((marks[1:, 1:] == LATER_STEP).any())
    lines = [[rows[0].at(at) for at in range(1, marks.shape[1])], [row.at(0) for row in rows[1:]]]
    worded = [
        bool(len(line) and 2 * (line == TEXT).sum() >= np.count_nonzero(line) > 0)
        for line in (marks[0, 1:], marks[1:, 0])
    ]
    numbered = [_could_be_numbering(line, corner) for line in lines]
    labelled = not corner or is_header_word(corner) or _corner_says(corner) is not None
    if all(word or number for word, number in zip(worded, numbered, strict=True)) and (labelled or not has_steps):
        return 1, 1
    if has_steps and any(number and not word for word, number in zip(worded, numbered, strict=True)):
        line = "row" if numbered[0] else "column"
        raise ValueError(
            f"the numbers of the first {line} could be names or steps; give both machines and parts names, "
            "and leave the corner empty"
        )
    top, side = (word or number for word, number in zip(worded, numbered, strict=True))
    if marks[0, 0] == TEXT and not (top or side):
        top, side = marks.shape[0] > 1 and marks.shape[1] == 1, marks.shape[0] == 1
    return int(top), int(side or (top and (not corner or _corner_says(corner) is not None)))


def _could_be_numbering(line: list[str], corner: str) -> bool:
    """Whether the line holds distinct whole numbers. Beside an empty corner they may count from 0."""
    from_zero = not corner and len(line) > 2 and line == [str(number) for number in range(len(line))]
    return from_zero or (len(set(line)) == len(line) > 1 and all(cell.isdigit() and _mark(cell) for cell in line))


def _is_no_name(name: str) -> bool:
    """Whether a line with this name holds totals, demands or remarks."""
    word = squeezed(name)
    return len(word) > 2 and bool(
        _TOTAL.fullmatch(word)
        or "demand" in meaning(name).ranks
        or re.fullmatch(
            "(part)?(description|name)|notes?|(part)?family|cell|copies|(no|number)of(machines|copies)", word
        )
    )


def _corner_says(corner: str) -> str | None:
    """What the rows are, by a corner such as `Part` or `Machine/Part`."""
    first = re.split(r"[/\\|]", corner.casefold().replace("m/c", "machine"))[0].strip()
    ranks = {"m": {"machine"}, "p": {"part"}}.get(first) or meaning(first).ranks
    return next((kind for kind in ("machine", "part") if kind in ranks), None)


def _orientation(corner: str, rows: list[str], columns: list[str], steps: list[list[str]]) -> tuple[bool, str]:
    """Whether the rows are the parts, and the evidence."""

    def likeness(names: list[str]) -> float:
        """From -1, if all sound like machines, to 1 if all sound like parts."""
        found = [
            bool(_HINTS["part"].search(n.casefold())) - bool(_HINTS["machine"].search(n.casefold())) for n in names
        ]
        return sum(found) / len(found)

    def distinct(lines: list[list[str]]) -> bool:
        return all(len(marked := [cell for cell in line if _mark(cell)]) == len(set(marked)) for line in lines)

    if (kind := _corner_says(corner)) and not re.search(r"[/\\|]", corner):
        return kind == "part", f"since the first column is headed '{corner:.40}'"
    if steps and (by_row := distinct(steps)) != distinct([list(line) for line in zip(*steps, strict=True)]):
        return by_row, "since no part has one step number twice"
    if abs(lean := likeness(rows[:_LONG_SAMPLE]) - likeness(columns[:_LONG_SAMPLE])) >= 0.3:
        return lean > 0, "by their names"
    return (kind == "part", f"since the corner says '{corner:.40}'") if kind else (False, "as is usual")

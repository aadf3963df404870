"""A machine-part matrix in a grid of cells: with or without names, and either way up.

A mark is what a cell says of one part and one machine: no visit (blank or 0), a tick (1 or x), or a later step (a
number above 1). Anything else is text. The corner is the first cell of the first row.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..instances import limits
from ..instances.grouping.matrix import MOST_ENTRIES
from ..instances.text import counted, listed
from .matrix_orientation import Orientation, orientation, role_in_corner, sounds_like_machine
from .names import folded
from .tables.machine_names import identifier
from .tables.sheet import Messages, Row, Sheet, Unusable, letters
from .tables.ticks import Mark, mark_of
from .tables.vocabulary import Role, has_role, is_header_word, is_total, meaning, squeezed

# How many rows or columns show what kind of table a sheet holds.
_SAMPLE = 30
# How many rows and columns of step numbers show which way up a matrix is.
_LONG_SAMPLE = 200
# How many rows are searched for the header of a routing table.
_HEADER_ROWS = 5
_MOST_FAULTS_REPORTED = 100

_ROUTING_ROLES = {Role.PART, Role.MACHINE, Role.ROUTING, Role.OPERATION}
# The squeezed names of rows and columns that say something about the parts or the machines, and are none themselves.
_ANNOTATION = re.compile(
    "count|(part)?(description|name)|notes?|remarks?|comments?|(part)?family|cell|copies|(no|number)of(machines|copies)"
)
# Beside another kind of tick, a ring may mean yes or no.
_RINGS = frozenset("o○◯")


class MatrixTable(NamedTuple):
    """A matrix as its file has it, and which way up that is."""

    visits: NDArray[np.bool_]  # [row, column]
    row_names: list[str]
    column_names: list[str]
    orientation: Orientation


class _NameLines(NamedTuple):
    """Whether the first row holds names, and whether the first column does."""

    top: bool
    side: bool


def is_routing_table(sheet: Sheet) -> bool:
    """Tell whether a header names the column of a shop's machines or routes, or numbers its steps."""
    for index, row in enumerate(sheet.rows[:_HEADER_ROWS]):
        headers = [cell for cell in row.cells[:_SAMPLE] if cell]
        if _names_routing_columns(headers):
            return True
        if _numbers_steps(headers) and not _has_only_ticks(sheet.rows[index + 1 : _SAMPLE]):
            return True
    return False


def is_matrix(sheet: Sheet) -> bool:
    """Tell whether most cells are marks, in what is not a chart of flows."""
    rows = _without_margins(sheet.rows)[0]
    if not rows or _is_chart(rows):
        return False
    sample = rows[1:_SAMPLE] or rows
    cells = [cell for row in sample for cell in row.cells[1:] or row.cells if cell]
    texts = list(filter(_is_text, cells))
    return 2 * len(texts) <= len(cells)


def read_table(sheet: Sheet, label: str, notes: list[str]) -> MatrixTable:
    """Read the matrix on a sheet, or refuse it with the place of everything that is unclear."""
    messages = Messages(label, notes)
    if not sheet.rows:
        messages.sheet_problem(sheet, "has no cells; choose the sheet that has the matrix")
        raise messages.error()
    notes += sheet.notes
    grid = _Grid(sheet, messages)
    grid.check()
    messages.raise_problems()
    visits = grid.visits()
    row_names = grid.row_names() or numbered_names(len(visits))
    column_names = grid.column_names() or numbered_names(len(grid.columns))
    if not visits.any():
        messages.sheet_problem(sheet, "shows no part visiting any machine; mark each visit with 1, x or a step number")
    messages.raise_problems()
    which_way = orientation(grid.corner(), row_names, column_names, grid.step_numbers())
    return MatrixTable(visits, row_names, column_names, which_way)


def numbered_names(count: int) -> list[str]:
    """Return the names 1, 2 and so on."""
    return [str(number) for number in range(1, count + 1)]


class _Grid:
    """A sheet taken apart.

    Attributes:
        titles: The rows above the matrix.
        left: The number of empty columns to its left, which the rows here are without.
        first: Its first row, which may hold names.
        named: Which of its first row and first column hold names.
        body: The rows of machines or parts.
        columns: The columns of parts or machines.
        entries: The value of each cell's `Mark`, for those rows and columns.
    """

    def __init__(self, sheet: Sheet, messages: Messages) -> None:
        self.sheet = sheet
        self.messages = messages
        rows, self.left = _without_margins(sheet.rows)
        self.titles = sheet.rows[: len(sheet.rows) - len(rows)]
        self.first = rows[0]
        marks = _marks_of(rows, messages.label)
        try:
            self.named = _name_lines(rows, marks)
        except ValueError as error:
            self._complain(self.first, 0, str(error))
            raise messages.error() from None
        messages.left_out(sheet, (row.number for row in self.titles), "a title")
        kept = self._rows_to_keep(rows)
        self.body = [rows[index] for index in kept]
        self.columns = self._columns_to_keep(marks.shape[1])
        self.entries = marks[np.ix_(kept, self.columns)]
        self._is_kept = np.isin(np.arange(marks.shape[1]), self.columns).tolist()
        self._writes_zeros = self._has_no_blanks()

    def check(self) -> None:
        """Report everything that makes the matrix unclear."""
        self._check_for_text()
        self._check_for_mixed_ticks()
        self._check_for_a_line_of_counts()
        self._check_lengths()
        self._check_last_title()

    def visits(self) -> NDArray[np.bool_]:
        """Return the visits. Where blanks are used and rows have no names, an empty line is a row with no visit."""
        marked = self.entries != Mark.NO_VISIT.value
        if self.named.side or self._writes_zeros or not self.body:
            return marked
        lines = np.array([row.number - self.body[0].number for row in self.body])
        height = lines[-1] + 1
        limits.require_within(height * len(self.columns), MOST_ENTRIES, "cells", self.messages.label)
        visits = np.zeros((height, len(self.columns)), np.bool_)
        visits[lines] = marked
        return visits

    def row_names(self) -> list[str]:
        return self._names((row, 0) for row in self.body) if self.named.side else []

    def column_names(self) -> list[str]:
        return self._names((self.first, column) for column in self.columns) if self.named.top else []

    def corner(self) -> str:
        return self.first.at(0) if self.named.top and self.named.side else ""

    def step_numbers(self) -> list[list[str]]:
        """Return a sample of the entries if they number the steps, and otherwise nothing."""
        if not (self.entries == Mark.LATER_STEP.value).any():
            return []
        return [[row.at(column) for column in self.columns[:_LONG_SAMPLE]] for row in self.body[:_LONG_SAMPLE]]

    def _rows_to_keep(self, rows: list[Row]) -> list[int]:
        """Return the indices of the rows below the names, and note those that hold totals or the like."""
        indices = range(1 if self.named.top else 0, len(rows))
        dropped = {index for index in indices if self.named.side and _is_annotation(rows[index].at(0))}
        self.messages.left_out(self.sheet, (rows[index].number for index in dropped), "no machine or part")
        return [index for index in indices if index not in dropped]

    def _columns_to_keep(self, width: int) -> list[int]:
        """Return the columns beside the names, and note those that hold totals, remarks or the like."""
        columns = list(range(1 if self.named.side else 0, width))
        if not self.named.top:
            return columns
        dropped = {column for column in columns if _is_annotation(self.first.at(column))}
        worded = {column for column in columns if self.first.at(column) and self._holds_only_words(column)}
        # If most columns hold words, they are ticks that we do not know, and not remarks.
        if 2 * len(worded) < len(columns):
            dropped |= worded
        for column in sorted(dropped):
            place = self.sheet.within(f"column {letters(self.left + column)} ({self.first.at(column):.40})")
            self.messages.notes.append(f"Left out {place}: no machine or part.")
        return [column for column in columns if column not in dropped]

    def _holds_only_words(self, column: int) -> bool:
        """Tell whether the column has a word, and no mark at all."""
        has_word = False
        for row in self.body:
            if cell := row.at(column):
                if not _is_text(cell) or isinstance(cell, Unusable):
                    return False
                has_word = has_word or bool(re.search(r"[^\W\d]{2}", cell))
        return has_word

    def _entries_of(self, row: Row) -> list[str]:
        """Return the row's cells in the columns that are kept, as far as the row goes."""
        return list(compress(row.cells, self._is_kept))

    def _has_no_blanks(self) -> bool:
        """Tell whether the table writes a 0 or the like where there is no visit. Some rows may still end early."""
        missing = 0
        for row in self.body:
            cells = self._entries_of(row)
            if not all(cells):
                return False
            missing += len(self.columns) - len(cells)
        return bool((self.entries == Mark.NO_VISIT.value).sum() > missing)

    def _check_for_text(self) -> None:
        """Report the entries that are no marks."""
        for down, across in np.argwhere(self.entries == Mark.TEXT.value)[:_MOST_FAULTS_REPORTED].tolist():
            row, column = self.body[down], self.columns[across]
            cell = row.at(column)
            unknown = f"'{cell:.40}' is not 1, x, a step number, 0 or blank; replace it by one of these"
            self._complain(row, column, cell.cause if isinstance(cell, Unusable) else unknown)

    def _check_for_mixed_ticks(self) -> None:
        """Report two kinds of tick of which one may mean no: if one is a ring, or if no entry says no."""
        cells: set[str] = set()
        for row in self.body:
            cells.update(self._entries_of(row))
        ticks = {"1" if cell[0].isdigit() else folded(cell) for cell in cells if mark_of(cell) is Mark.TICK}
        if len(ticks) > 1 and (ticks & _RINGS or (self.entries == Mark.TICK.value).all()):
            kinds = listed(f"'{tick}'" for tick in sorted(ticks))
            self.messages.sheet_problem(
                self.sheet, f"has {kinds}, and one of these marks may mean that there is no visit; use only 1 and 0"
            )

    def _check_for_a_line_of_counts(self) -> None:
        """Report assorted numbers that fill just one row or column. Step numbers would be spread over the matrix.

        Such a line is more likely demands or counts of machines, and would be misread as visits.
        """
        places = np.argwhere(self.entries == Mark.LATER_STEP.value)
        if not len(places):
            return
        row, column = self.body[places[0, 0]], self.columns[places[0, 1]]
        lines = {}
        if (places[:, 0] == places[0, 0]).all():
            lines["row"] = [row.at(each) for each in self.columns]
        if (places[:, 1] == places[0, 1]).all():
            lines["column"] = [each.at(column) for each in self.body]
        for line, cells in lines.items():
            if _is_full_of_assorted_numbers(cells) and not self._are_steps(places):
                self._complain(row, column, f"only this {line} has numbers above 1; remove it, or mark it with 1")

    def _are_steps(self, places: NDArray[np.intp]) -> bool:
        """Tell whether all the rows through these places count 1, 2 and on, or else all the columns do."""
        cells = np.array([[row.at(column) for column in self.columns] for row in self.body], object)
        rows = cells[places[:, 0]]
        columns = cells.T[places[:, 1]]
        return all(map(_counts_from_one, rows)) or all(map(_counts_from_one, columns))

    def _check_lengths(self) -> None:
        """Report rows that reach past the header, and in a table with no blanks, rows that end early."""
        if not self.body or not self.columns:
            return
        if self.named.top:
            usual, measure = len(self.first.cells), "the header has"
        else:
            usual, measure = Counter(len(row.cells) for row in self.body).most_common(1)[0][0], "others have"
        # A column of remarks after the last entry may be empty.
        needed = min(usual, self.columns[-1] + 1)
        for row in self.body:
            is_short = self._writes_zeros and len(row.cells) < needed
            is_long = (self._writes_zeros or self.named.top) and len(row.cells) > usual
            if is_short or is_long:
                cause = (
                    f"has {counted(len(row.cells), 'cell')}, but {measure} {usual}; give every row the same number of "
                    "cells"
                )
                self._complain(row, None, cause)

    def _check_last_title(self) -> None:
        """Report a lone word just above the matrix if it could also be the name of a row with no visit."""
        if not self.titles or self.named.top or not self.named.side or self._writes_zeros:
            return
        if self.titles[-1].at(self.left)[:1] not in ("", "#"):
            cause = (
                "could be a title, or a machine or part that has no visits; delete it if it is a title, or else put "
                "a 0 beside it"
            )
            self._complain(self.titles[-1], 0, cause)

    def _names(self, places: Iterable[tuple[Row, int]]) -> list[str]:
        """Read the name at each place, and report those that are missing or repeated."""
        names: dict[str, None] = {}
        for row, column in places:
            try:
                name = identifier(row.at(column))
            except ValueError as error:
                self._complain(row, column, str(error))
                continue
            if not name:
                self._complain(row, column, "a name is missing; fill it in")
            elif name in names:
                self._complain(row, column, f"the name '{name:.40}' is used twice; change one")
            names[name] = None
        return list(names)

    def _complain(self, row: Row, column: int | None, cause: str) -> None:
        """Report a problem at the sheet's own place for this column."""
        self.messages.problem(self.sheet, row.number, None if column is None else self.left + column, cause)


@lru_cache(maxsize=4096, typed=True)
def _is_text(cell: str) -> bool:
    """Tell whether the cell is neither a mark nor empty."""
    return mark_of(cell) is Mark.TEXT


def _says_something(cell: str) -> bool:
    """Tell whether the cell has anything but a blank, a 0 or the like."""
    return mark_of(cell) is not Mark.NO_VISIT


@lru_cache(maxsize=4096, typed=True)
def _mark_value(cell: str) -> int:
    """Return the cell's mark as a number, which an array can hold."""
    return int(mark_of(cell).value)


def _marks_of(rows: list[Row], label: str) -> NDArray[np.int8]:
    """Return the value of every cell's mark. Short rows are filled up with no visit."""
    width = max(len(row.cells) for row in rows)
    limits.require_within(len(rows) * width, 2 * MOST_ENTRIES, "cells", label)
    marks = np.full((len(rows), width), Mark.NO_VISIT.value, np.int8)
    for index, row in enumerate(rows):
        marks[index, : len(row.cells)] = np.fromiter(map(_mark_value, row.cells), np.int8, len(row.cells))
    return marks


def _names_routing_columns(headers: list[str]) -> bool:
    """Tell whether several headers are those of a routing table, and not all of them name parts."""
    roles = [found for header in headers if (found := meaning(header).ranks.keys() & _ROUTING_ROLES)]
    return len(roles) > 1 and any(found != {Role.PART} for found in roles)


def _numbers_steps(headers: list[str]) -> bool:
    """Tell whether several headers are like `Step 1`. One like `Machine 1` may as well be a machine's name."""
    steps = [header for header in headers if meaning(header).step and not sounds_like_machine(header)]
    return len(steps) > 1


def _has_only_ticks(rows: list[Row]) -> bool:
    """Tell whether the rows have nothing but ticks and blanks after their first cell."""
    return all(mark_of(cell) in (Mark.NO_VISIT, Mark.TICK) for row in rows for cell in row.cells[1:])


def _is_chart(rows: list[Row]) -> bool:
    """Tell whether the corner speaks of origins, or the rows have the very names that the columns have."""
    if re.match("from|source|origin", squeezed(rows[0].at(0))):
        return True
    across = set(filter(_is_text, rows[0].cells[1:]))
    down = {row.at(0) for row in rows[1:]}
    return len(across) > 1 and across == down


def _is_full_of_assorted_numbers(cells: list[str]) -> bool:
    """Tell whether a line of at least three cells has no blank, and its cells are not all the same."""
    return len(cells) > 2 and all(map(_says_something, cells)) and len(set(cells)) > 1


def _counts_from_one(cells: Iterable[str]) -> bool:
    """Tell whether the cells that are not blank hold 1, 2, 3 and so on, in any order."""
    visits = list(filter(_says_something, cells))
    return sorted(visits) == sorted(numbered_names(len(visits)))


def _is_annotation(name: str) -> bool:
    """Tell whether a row or a column with this name holds totals, demands or remarks."""
    if is_total(name):
        return True
    word = squeezed(name)
    return len(word) > 2 and (has_role(name, Role.DEMAND) or bool(_ANNOTATION.fullmatch(word)))


def _is_title(row: Row) -> bool:
    """Tell whether the row is a comment, or has one cell of text and nothing else."""
    filled = row.filled()
    first = row.at(filled[0])
    return first.startswith("# ") or (len(filled) == 1 and _is_text(first))


def _without_margins(rows: list[Row]) -> tuple[list[Row], int]:
    """Return the rows without titles above them and empty columns to their left, and the number of such columns."""
    first = next((index for index, row in enumerate(rows[:_SAMPLE]) if not _is_title(row)), 0)
    rows = rows[first:]
    # In a matrix with no names, an empty column is a part with no visit.
    has_names = any(_is_text(cell) for row in rows[:2] for cell in row.cells)
    left = min(row.filled()[0] for row in rows) if has_names else 0
    if left:
        rows = [Row(row.number, row.cells[left:]) for row in rows]
    return rows, left


def _name_lines(rows: list[Row], marks: NDArray[np.int8]) -> _NameLines:
    """Decide whether the first row and the first column hold names. A ValueError says why that is unclear.

    A line holds names if it has words or distinct whole numbers. Under a row of names, a corner that is empty or says
    Machine or Part shows that the first column has names too.
    """
    corner = rows[0].at(0)
    across = [rows[0].at(column) for column in range(1, marks.shape[1])]
    down = [row.at(0) for row in rows[1:]]
    top = _could_be_names(across, corner)
    side = _could_be_names(down, corner)
    is_label = not corner or role_in_corner(corner) is not None
    # Distinct numbers may be steps too, unless the corner shows that both lines hold names.
    is_framed = top and side and (is_label or is_header_word(corner))
    if not is_framed and (marks[1:, 1:] == Mark.LATER_STEP.value).any():
        _require_no_numbering(across, down, corner)
    if not top and not side and _is_text(corner):
        return _names_of_a_single_line(marks.shape[0], marks.shape[1], is_label)
    return _NameLines(top, side or (top and is_label))


def _could_be_names(cells: list[str], corner: str) -> bool:
    """Tell whether a first row or column holds words, or numbers that could be names."""
    return _is_worded(cells) or _could_be_numbering(cells, corner)


def _names_of_a_single_line(height: int, width: int, is_label: bool) -> _NameLines:
    """Take a word in the corner for the name of a lone row or a lone column, if that is all the matrix has."""
    is_column = width == 1 and height > 1
    return _NameLines(top=is_column, side=height == 1 or (is_column and is_label))


def _require_no_numbering(across: list[str], down: list[str], corner: str) -> None:
    """Raise a ValueError if the first row or column has distinct numbers, which in a matrix of steps is unclear."""
    for line, cells in (("row", across), ("column", down)):
        if _could_be_numbering(cells, corner) and not _is_worded(cells):
            raise ValueError(
                f"the numbers of the first {line} could be names or steps; give both machines and parts names, "
                "and leave the corner empty"
            )


def _is_worded(cells: Sequence[str]) -> bool:
    """Tell whether the line has text, in at least half of its cells that are not blank."""
    filled = list(filter(_says_something, cells))
    texts = list(filter(_is_text, filled))
    return bool(filled) and 2 * len(texts) >= len(filled)


def _could_be_numbering(cells: list[str], corner: str) -> bool:
    """Tell whether the line holds distinct whole numbers. Beside an empty corner they may count from 0."""
    if not corner and len(cells) > 2 and cells == [str(number) for number in range(len(cells))]:
        return True
    are_distinct = len(cells) > 1 and len(set(cells)) == len(cells)
    return are_distinct and all(cell.isdigit() and _says_something(cell) for cell in cells)

"""A grid of cells, wherever it came from, and the messages that a reader collects about it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ...instances.errors import InputError
from ...instances.text import listed
from ..questions import Question
from .doubts import Answers, Doubt
from .vocabulary import Role

if TYPE_CHECKING:
    from .times import Unit

# Rows and columns are a spreadsheet's own limits. They hold for each sheet or text table, as does the count of cells.
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
MOST_CELLS = 20_000_000


class Number(str):
    """A cell that a workbook stores as a number: the text that it shows, with the `value` behind it."""

    value: float
    # Whether it shows thousands separators, as the routing 1,234 does once a spreadsheet has taken it for a number.
    grouped: bool = False


class Unusable(str):
    """A cell with nothing to read, such as a date or a formula with no value. Only its use is a problem."""

    cause: str


class Duration(Unusable):
    """A cell that a workbook stores as a time of day or a length of time. Only a column of times can use it."""

    seconds: float
    # Whether it shows as 1:30. A spreadsheet takes that for hours and minutes, whatever its column's unit is.
    has_two_parts: bool = False


class Row(NamedTuple):
    """A row's number as a spreadsheet counts it, and its stripped cells up to the last that is not empty."""

    number: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        """Return the cell in a column counted from 0. A column that does not exist is empty."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def filled(self) -> list[int]:
        """Return the columns that are not empty."""
        return [column for column, cell in enumerate(self.cells) if cell]

    def with_cells(self, changes: Mapping[int, str]) -> Row:
        """Return a copy with other text in these columns."""
        width = max(len(self.cells), max(changes, default=-1) + 1)
        return Row(self.number, [changes.get(column, self.at(column)) for column in range(width)])


class Sheet(NamedTuple):
    """The rows that are not empty. A text table has a `delimiter` and no name."""

    name: str | None
    rows: list[Row]
    delimiter: str | None = None
    is_hidden: bool = False
    # What to tell the user if this sheet is used, such as that some of its rows are hidden.
    notes: tuple[str, ...] = ()

    def place(self, row: int, column: int | None = None, header: str = "") -> str:
        """Name a cell or a row, as in `sheet 'Routings', row 5, column C (Time)`."""
        where = f"row {row}" if column is None else f"row {row}, column {letters(column)}"
        return self.within(f"{where} ({header:.40})" if header else where)

    def within(self, place: str) -> str:
        """Put the sheet's name, if it has one, before a place in it."""
        return place if self.name is None else f"sheet '{self.name}', {place}"

    def about(self, cause: str) -> str:
        """Put the sheet's name, if it has one, before something said of the whole sheet."""
        return cause if self.name is None else f"sheet '{self.name}': {cause}"


@dataclass
class Messages:
    """The reading, notes, problems and questions, gathered so that the user learns of all of them at once."""

    label: str
    notes: list[str] = field(default_factory=list)
    reading: list[str] = field(default_factory=list)
    # The likeliest answers to the questions asked: a header for each role.
    answers: dict[Role, str] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    # The unit that the times were read in, if the table names one.
    time_unit: Unit | None = None
    # For each sheet's name, the rows that were left out and why.
    rows_left_out: dict[str | None, dict[int, str]] = field(default_factory=dict)
    # Each problem's text, with the sheet, row and column by which problems are sorted.
    _problems: dict[str, tuple[str, int, int]] = field(default_factory=dict)

    def problem(self, sheet: Sheet, row: int, column: int | None, cause: str, header: str = "") -> None:
        self._problems[f"{sheet.place(row, column, header)}: {cause}"] = (sheet.name or "", row, column or 0)

    def ask(self, sheet: Sheet, cause: str, answers: Answers) -> None:
        """Record a problem that the user can settle by giving columns their roles."""
        self.sheet_problem(sheet, cause)
        self.answers |= answers

    def sheet_problem(self, sheet: Sheet, cause: str) -> None:
        self._problems[sheet.about(cause)] = (sheet.name or "", 0, 0)

    def left_out(self, sheet: Sheet, rows: Iterable[int], why: str) -> None:
        """Announce rows that were not read, if there are any."""
        if numbers := list(rows):
            self.notes.append(f"Left out {sheet.within(row_ranges(numbers))}: {why}.")
            self.count_left_out(sheet, numbers, why)

    def count_left_out(self, sheet: Sheet, rows: Iterable[int], why: str) -> None:
        """Enter rows that were not read in the account of rows, with no note of their own."""
        self.rows_left_out.setdefault(sheet.name, {}).update(dict.fromkeys(rows, why))

    def adopt(self, later: Messages) -> None:
        """Take over all that was added to a copy of these messages."""
        self.notes[:] = later.notes
        self.reading[:] = later.reading
        self.time_unit = later.time_unit
        self._problems |= later._problems

    def ignored(self, sheet: Sheet, titles: list[str], remedy: str = "") -> None:
        """Announce columns that were not read, if there are any."""
        if titles:
            where = "" if sheet.name is None else f" of sheet '{sheet.name}'"
            named = listed((title.removeprefix("column ") for title in titles), most=50)
            noun = "columns" if len(titles) > 1 else "column"
            self.notes.append(f"Ignored the {noun} {named}{where}{remedy}.")

    def error(self) -> InputError:
        """Return the problems so far, in reading order."""
        problems = sorted(self._problems, key=self._problems.__getitem__)
        return (
            Question(problems, self.label, self.answers.items()) if self.answers else InputError(problems, self.label)
        )

    @property
    def has_problems(self) -> bool:
        return bool(self._problems)

    def raise_problems(self) -> None:
        if self._problems:
            raise self.error()


def tidy_row(number: int, cells: list[str]) -> Row | None:
    """Return the row without its empty end, or None if nothing is left."""
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells) if cells else None


def carried_down(cells: Iterable[str]) -> list[str]:
    """Return the cells, with each empty one given the value above it."""
    above = ""
    return [above := cell or above for cell in cells]


def is_flag(cells: Iterable[str]) -> bool:
    """Tell whether a column says only yes or no."""
    return all(cell.casefold() in ("", "y", "n", "yes", "no", "true", "false") for cell in cells)


def stripped(text: str) -> str:
    """Return `text` without the spaces around it, the invisible kinds that come from web pages included."""
    return text.strip() if text.isascii() else text.strip().strip("\u200b\u2060\ufeff").strip()


def letters(column: int) -> str:
    """Return a spreadsheet's name for a column counted from 0."""
    higher, last = divmod(column, 26)
    return (letters(higher - 1) if higher else "") + chr(ord("A") + last)


def row_ranges(numbers: Iterable[int]) -> str:
    """Name the rows briefly, as in `rows 1 to 3 and 7`."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    word = "row" if len(runs) == 1 and runs[0][0] == runs[0][1] else "rows"
    return f"{word} {listed((str(low) if low == high else f'{low} to {high}' for low, high in runs), most=6)}"

"""A small table beside the routings: a header, and a row for each machine, rule, demand or setting."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..instances.design import SHARED_CELL
from ..instances.hall import Hall
from .tables.header import SEARCHED_ROWS
from .tables.machine_names import identifier
from .tables.numbers import NumberReader, marks_shown
from .tables.sheet import Messages, Row, Sheet, Unusable, letters
from .tables.ticks import Mark, mark_of
from .tables.vocabulary import Role, meaning, spellings

_Value = TypeVar("_Value")

# What stands for the cell of a machine that has none.
SHARED = "shared"
_FOREIGN_TRUTHS = {"ja": True, "nein": False, "예": True, "아니오": False}
# The rank of a vague header, which is worse than any rank in the vocabulary.
_VAGUE_RANK = 100


@dataclass(frozen=True)
class Heading:
    """A column that a listing may have, and the headers that it is known by. Patterns match a squeezed header.

    Attributes:
        name: What messages call the column.
        words: A pattern of its own headers, which are the likeliest.
        role: The role in the table reader's vocabulary whose headers it has too.
        worst_rank: The least likely rank of that role that still counts.
        qualifier: A pattern of what may stand around such a header, as in "Other workstation".
        vague_words: A pattern of headers that count only if no other does.
    """

    name: str
    words: str
    role: Role | None = None
    worst_rank: int = _VAGUE_RANK
    qualifier: str = ""
    vague_words: str = ""

    def is_own_word(self, header: str) -> bool:
        return _matches(self.words, header)

    def rank(self, header: str) -> int | None:
        """Return how likely the header is to mean this column, where 0 is likeliest. None means that it does not."""
        if self.is_own_word(header):
            return 0
        if self.role is not None:
            bare = re.sub(self.qualifier, "", spellings(header)[0]) if self.qualifier else header
            rank = meaning(bare).ranks.get(self.role)
            if rank is not None and rank <= self.worst_rank:
                return 1 + rank
        if self.vague_words and _matches(self.vague_words, header):
            return _VAGUE_RANK
        return None


@dataclass(frozen=True)
class CellReader:
    """What holds for every sheet of one workbook. In a `literal` one, text is exactly the name that it shows."""

    messages: Messages
    decimal: str | None = None
    literal: bool = True
    hall: Hall | None = None  # the shop's, in whose unit lengths are returned; with none they are in metres

    def name(self, cell: str) -> str:
        return identifier(cell, self.literal)

    def numbers(self, cells: Iterable[str]) -> Callable[[str], float]:
        """Return a reader for these cells, which share a decimal mark."""
        return NumberReader(self.decimal, marks_shown(cells)).read

    def whole(self, cell: str) -> int:
        value = self.numbers([cell])(cell)
        if not value.is_integer() or value < 1:
            raise ValueError(f"must be a whole number from 1, not {cell}")
        return int(value)

    def cell(self, text: str) -> int | None:
        """Return the number of a machine's cell, or None for a dash, which leaves it open."""
        if text.casefold() in (SHARED, "0"):
            return SHARED_CELL
        return None if text == "-" else self.whole(text)


@dataclass(frozen=True)
class Listing:
    """A sheet's rows below its header, and the column of each heading that it has."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    columns: dict[Heading, int]
    messages: Messages

    def text(self, row: Row, heading: Heading) -> str:
        """Return the row's cell under the heading. It is empty if there is no such column."""
        return row.at(self.columns.get(heading))

    def cells(self, heading: Heading) -> list[str]:
        return [self.text(row, heading) for row in self.rows]

    def get(
        self, row: Row, heading: Heading, convert: Callable[[str], _Value], required: bool = False
    ) -> _Value | None:
        """Return the converted cell. Return None if it is empty, or if it is faulty and has been reported."""
        cell = self.text(row, heading)
        try:
            if isinstance(cell, Unusable):
                raise ValueError(cell.cause)
            if required and not cell:
                raise ValueError(f"the {heading.name} is missing; fill it in, or delete the row")
            return convert(cell) if cell else None
        except ValueError as cause:
            self.problem(row, heading, _with_remedy(str(cause), required))
            return None

    def problem(self, row: Row, heading: Heading, cause: str) -> None:
        column = self.columns.get(heading)
        self.messages.problem(self.sheet, row.number, column, cause, self.header.at(column))

    def title(self, column: int) -> str:
        """Return the column's header in quotes, or its letter if it has none."""
        header = self.header.at(column)
        return f"'{header:.60}'" if header else letters(column)

    def announce(self) -> None:
        """Note the rows and columns that are not read."""
        above = (row.number for row in self.sheet.rows if row.number < self.header.number)
        self.messages.left_out(self.sheet, above, "above the header")
        self.announce_columns()

    def announce_columns(self) -> None:
        """Note the columns that are not read."""
        filled = {column for row in self.rows for column in row.filled()}
        unused = sorted(filled.difference(self.columns.values()))
        self.messages.ignored(self.sheet, [self.title(column) for column in unused])


def find_listing(
    sheet: Sheet, messages: Messages, required: Sequence[Heading], optional: Sequence[Heading] = ()
) -> Listing | None:
    """Return the table under the first row that has every required heading, if there is such a row."""

    def listing_under(index: int) -> Listing:
        header = sheet.rows[index]
        return Listing(sheet, header, sheet.rows[index + 1 :], columns_of(header, [*required, *optional]), messages)

    def is_complete(listing: Listing) -> bool:
        return all(heading in listing.columns for heading in required)

    for index in range(min(len(sheet.rows), SEARCHED_ROWS)):
        listing = listing_under(index)
        if not is_complete(listing):
            continue
        # A title such as "Machines" can pass for a header, but the true one below it has more to show.
        if len(listing.columns) == 1 and listing.rows:
            below = listing_under(index + 1)
            if is_complete(below) and len(below.columns) > 1:
                return below
        return listing
    return None


def columns_of(header: Row, headings: Sequence[Heading]) -> dict[Heading, int]:
    """Give each heading its likeliest column, of those that no earlier heading has taken."""
    columns: dict[Heading, int] = {}
    for heading in headings:
        free = [column for column in header.filled() if column not in columns.values()]
        column = _likeliest_column(heading, header, free, headings)
        if column is not None:
            columns[heading] = column
    return columns


def says_yes(cell: str) -> bool | None:
    """Tell whether the cell says yes or no. Return None if it says neither."""
    mark = mark_of(cell)
    if mark is Mark.TICK:
        return True
    if mark is Mark.NO_VISIT:
        return False
    return _FOREIGN_TRUTHS.get(cell.casefold())


def truth(cell: str) -> bool:
    """Read a cell that must say yes or no."""
    answer = says_yes(cell)
    if answer is None:
        raise ValueError(f"must be yes or no, not '{cell:.40}'")
    return answer


def one_of(*words: str) -> Callable[[str], str]:
    """Return a reader for a cell that must hold one of these words."""

    def choose(cell: str) -> str:
        if cell.casefold() not in words:
            raise ValueError(f"must be {' or '.join(words)}, not '{cell:.40}'")
        return cell.casefold()

    return choose


def _with_remedy(cause: str, is_required: bool) -> str:
    """Say how to go on after a faulty cell, unless the cause has such a clause already."""
    if ";" in cause:
        return cause
    return f"{cause}; correct it" if is_required else f"{cause}; correct it, or leave the cell empty"


def _likeliest_column(heading: Heading, header: Row, free: list[int], rivals: Sequence[Heading]) -> int | None:
    """Choose among the free columns. One that is headed by a rival's own word is left to that rival."""
    # Trying its own words first spares our own workbooks the compiling of the vocabulary.
    for column in free:
        if heading.is_own_word(header.at(column)):
            return column
    ranks = {}
    for column in free:
        title = header.at(column)
        if not _is_own_word_of_any(rivals, title) and (rank := heading.rank(title)) is not None:
            ranks[column] = rank
    return min(ranks, key=ranks.__getitem__, default=None)


def _is_own_word_of_any(headings: Iterable[Heading], header: str) -> bool:
    """Tell whether one of the headings has this header among its own words."""
    return any(heading.is_own_word(header) for heading in headings)


def _matches(pattern: str, header: str) -> bool:
    """Tell whether the pattern matches the header, with or without its unit in brackets."""
    return any(re.fullmatch(pattern, text) for text in spellings(header))

"""A table whose parts or machines have no known header: what is missing, and the columns that seem to hold it."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import groupby

from ...instances.text import listed
from ..questions import ANY_HEADER
from .columns import step_number
from .dates import has_clock, has_date
from .doubts import Answers
from .header import Header, likeliest_header, unknown_columns
from .numbers import is_number
from .sheet import Messages, Sheet, carried_down, is_flag
from .splitting import ARROW
from .vocabulary import Role, is_header_word, is_unrelated, meaning, squeezed

_SAMPLED_ROWS = 2_000
# Each column of words is compared with at most so many others.
_MOST_COMPARED = 30
# A column with at most so many different words may be a kind, a shift or a colour.
_FEW_WORDS = 3
# Too vague to be taken for machines unasked.
_PLACES = re.compile("(?:location|department|dept|area|asset|device|tool|process|line|cell)(?:id|no|name|code)?")

# For each missing role, the columns that evidently have it, or none.
Guesses = dict[Role, list[int]]


def ask_for_columns(sheet: Sheet, mapping: Answers, messages: Messages, found: Header | None = None) -> None:
    """Say what is missing and what the columns hold. `found` is a header whose column of machines holds none."""
    if not sheet.rows:
        messages.sheet_problem(sheet, "is empty; add a header, and a row for each step")
        return
    header = found or likeliest_header(sheet, mapping)
    if header is None:
        for cause in unknown_columns(sheet, mapping):
            messages.sheet_problem(sheet, cause)
        return
    guesser = Guesser(sheet, header)
    guesses = guesser.guess()
    answers = {role: ",".join(map(header.reference, columns)) or ANY_HEADER for role, columns in guesses.items()}
    cause = _what_is_missing(header, guesses)
    if found:
        cause += (
            f", because {header.title(header.machine_columns()[0])} has only one value in each row and so is not a "
            "whole routing"
        )
    messages.ask(
        sheet,
        f"{cause}. The columns, each with its first value, are {guesser.samples()}{_what_it_seems(header, guesses)}",
        answers,
    )


def _what_is_missing(header: Header, guesses: Guesses) -> str:
    """Say which roles have no column, or that there is no header at all."""
    missing = " or ".join(role for role in guesses if role is not Role.STEPS) or Role.MACHINE
    return f"found no {missing} column" if header.written else "found no header row"


def _what_it_seems(header: Header, guesses: Guesses) -> str:
    """Say which columns were guessed, if any were, as the end of a sentence."""
    seeming = [f"{role} in {listed(map(header.title, columns))}" for role, columns in guesses.items() if columns]
    return f". The table seems to have the {listed(seeming)}" if seeming else ""


def _first_cells(sheet: Sheet, header: Header) -> dict[int, list[str]]:
    """Return the first rows' cells in each column that is not empty there."""
    rows = [row for row in sheet.rows[:_SAMPLED_ROWS] if row.number > header.row.number]
    columns = {column: [row.at(column) for row in rows] for column in range(len(header.row.cells))}
    return {column: cells for column, cells in columns.items() if any(cells)}


class Guesser:
    """Names a column for a role only if its cells behave like that role's, and no other column's do.

    `free` lists the columns that have no other meaning, `words` those of them that begin with neither a number nor a
    date, and `alike` those of the words that share many values with another. A guess is a list of columns, which is
    empty if none stands out.
    """

    def __init__(self, sheet: Sheet, header: Header) -> None:
        self.header = header
        self.cells = _first_cells(sheet, header)
        self.free = [column for column in self.cells if self._is_free(column)]
        self.words = [column for column in self.free if _is_word(self._sample(column))]
        # Columns that share names are the two ends of flows, or the steps of routings.
        self.alike = [column for column in self.words if self._sharing(column, self.words[:_MOST_COMPARED])]

    def samples(self) -> str:
        """List the columns, each with its first value."""
        return listed((f"{self.header.title(at)} ({self._sample(at):.20})" for at in self.cells), most=20) or "empty"

    def guess(self) -> Guesses:
        """Return the columns for each role that the header lacks."""
        header = self.header
        has_machines = header.machine_role() not in (None, Role.ROUTING) or bool(header.mapped.get(Role.ROUTING))
        if not has_machines and (ends := self._ends_of_flows()):
            return ends
        guesses = {}
        part = header.part
        if part is None:
            guesses[Role.PART] = self._parts()
            part = next(iter(guesses[Role.PART]), None)
        if not has_machines:
            guesses |= self._machines(part)
        return guesses or {Role.MACHINE: []}

    def _sample(self, column: int) -> str:
        """Return the column's first cell that is not empty."""
        return next(filter(None, self.cells[column]))

    def _is_place(self, column: int) -> bool:
        """Tell whether the column has a title such as Location, which may stand for machines."""
        return bool(_PLACES.fullmatch(squeezed(self.header.row.at(column))))

    def _is_free(self, column: int) -> bool:
        """Tell whether neither the user nor its title gives the column another meaning, and it is no mere yes or no."""
        header = self.header
        if any(column in header.candidates.get(role, ()) for role in header.mapped) or is_flag(self.cells[column]):
            return False
        title = header.row.at(column)
        return self._is_place(column) or not (meaning(title).ranks.keys() - {Role.ROUTING} or is_unrelated(title))

    def _sharing(self, column: int, others: list[int]) -> list[int]:
        """Return those of the other columns that have at least a quarter of their values in common with this one."""
        own = set(self.cells[column]) - {""}
        sharing = []
        for other in others:
            values = set(self.cells[other]) - {""}
            if other != column and 4 * len(own & values) >= max(len(own), len(values)):
                sharing.append(other)
        return sharing

    def _ends_of_flows(self) -> Guesses:
        """Guess the missing ends of a list of flows. Return nothing if the table does not look like one.

        If one end has a known header, the other is the one column that shares its names. If neither has, the table must
        have no parts, and just two columns of words, which share names.
        """
        header = self.header
        known = {
            role: at for role in (Role.FROM, Role.TO) if (at := header.first(role)) is not None and at in self.cells
        }
        if len(known) == 1:
            [(role, column)] = known.items()
            others = self._sharing(column, self.free)
            if others or header.part is None:
                return {Role.TO if role is Role.FROM else Role.FROM: _only(others)}
        if header.part is not None or len(self.alike) != 2 or self.alike != self.words:
            return {}
        if header.written:  # Nothing in the rows shows which end is which.
            return {Role.FROM: [], Role.TO: []}
        return {Role.FROM: self.alike[:1], Role.TO: self.alike[1:]}  # Without a header, From comes first by custom.

    def _parts(self) -> list[int]:
        """Guess the column of parts: names whose rows stand together, and if possible several rows for each."""
        names = [at for at in self.words if at not in self.alike and not self._has_arrows(at)]
        together = [column for column in names if _stand_together(self.cells[column])]
        if any(map(self._has_arrows, self.words)):  # Each row has a whole routing, so a part needs only one.
            return _only(together)
        with_several_rows = [at for at in together if len(set(self.cells[at]) - {""}) < len(self.cells[at])]
        return _only(with_several_rows or together)

    def _has_arrows(self, column: int) -> bool:
        """Tell whether some cell of the column is written like `Saw > Mill`."""
        return any(map(ARROW.search, self.cells[column]))

    def _machines(self, part: int | None) -> Guesses:
        """Guess the columns of machines: routings with arrows, a column for each step, or a machine in each row."""
        words = [column for column in self.words if column != part]
        if routings := list(filter(self._has_arrows, words)):
            return {Role.ROUTING: _only(routings)}
        if part is None or part not in self.cells:
            return {Role.MACHINE: []}
        parts = carried_down(self.cells[part])
        if len(set(parts)) < len(parts):
            return {Role.MACHINE: self._machine_of_each_row(parts)}
        are_side_by_side = len(self.alike) > 1 and words == list(range(self.alike[0], self.alike[0] + len(words)))
        return {Role.STEPS: words} if are_side_by_side else {Role.MACHINE: []}

    def _machine_of_each_row(self, parts: list[str]) -> list[int]:
        """Guess the machines of a table that has several rows for each part.

        They are the one column of words, or with a title such as Location, that varies within parts and is no order or
        plan. Words need further evidence. With no varying column at all, the operations' names may stand for machines.
        """
        varying = self._varying_columns(parts)
        candidates = [column for column in varying if not _fills_rows_of_one_part(self.cells[column], parts)]
        if not candidates:
            return self._operations_as_machines(parts)
        named = _only([column for column in candidates if column in self.words or self._is_place(column)])
        if not named or self._is_place(named[0]):
            return named
        return named if self._are_machines(named[0], parts, varying) else []

    def _varying_columns(self, parts: list[str]) -> list[int]:
        """List the free columns that are filled in every row and differ among a part's rows."""
        full = [column for column in self.free if all(self.cells[column]) and column not in self.alike]
        return [column for column in full if _differs_within_parts(self.cells[column], parts)]

    def _operations_as_machines(self, parts: list[str]) -> list[int]:
        """Guess the column of operations' names, by which a shop that names no machines knows them."""
        named = []
        for column in self.header.candidates.get(Role.OPERATION, ()):
            cells = self.cells.get(column, [])
            if cells and all(step_number(cell) is None for cell in cells) and _differs_within_parts(cells, parts):
                named.append(column)
        return _only(named)

    def _are_machines(self, column: int, parts: list[str], rivals: list[int]) -> bool:
        """Tell whether the only column of names that vary within parts has evidence of being the machines."""
        kinds = len(set(self.cells[column]))
        # Parts share machines. A name that is new in every row is that row's own, as is one headed Name or Type.
        is_own_name = len(set(parts)) > 1 and kinds == len(parts)
        if is_own_name or is_header_word(self.header.row.at(column)):
            return False
        if any(_may_be_machine_numbers(self.cells[rival], parts) for rival in rivals):
            return False
        # Beside a column of a few words, one with more numbers may as well be the machines.
        has_few_words = kinds <= min(_FEW_WORDS, len(parts) / 2)
        return not (has_few_words and any(len(set(self.cells[rival])) > kinds for rival in rivals))


def _stand_together(cells: list[str]) -> bool:
    """Tell whether each name's rows follow each other, and it is written in all of them or in the first only."""
    runs = [name for name, _ in groupby(carried_down(cells))]
    written = len([cell for cell in cells if cell])
    return bool(runs[0]) and len(set(runs)) == len(runs) and written in (len(runs), len(cells))


def _differs_within_parts(cells: list[str], parts: list[str]) -> bool:
    """Tell whether some part has two values in the column."""
    return len(set(zip(parts, cells, strict=True))) > len(set(parts))


def _fills_rows_of_one_part(cells: list[str], parts: list[str]) -> bool:
    """Tell whether each value fills several rows of just one part, as its orders or plans do."""
    pairs = len(set(zip(parts, cells, strict=True)))
    return len(set(parts)) > 1 and len(set(cells)) == pairs <= len(parts) / 2


def _may_be_machine_numbers(cells: list[str], parts: list[str]) -> bool:
    """Tell whether the column has whole numbers that recur, and that do not count each part's steps."""
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells) or len(set(cells)) == len(cells):
        return False
    by_part = defaultdict(set)
    for part, cell in zip(parts, cells, strict=True):
        by_part[part].add(int(cell))
    go_in_fives = all(int(cell) % 5 == 0 for cell in set(cells))
    count_from_one = all(min(own) <= 1 and max(own) - min(own) == len(own) - 1 for own in by_part.values())
    return not go_in_fives and not count_from_one


def _is_word(cell: str) -> bool:
    """Tell whether the cell is neither a number, a date nor a time of day."""
    return not (is_number(cell) or has_date(cell) or has_clock(cell))


def _only(columns: list[int]) -> list[int]:
    """Return the columns if there is exactly one, and otherwise none."""
    return columns if len(columns) == 1 else []

"""A table whose rows and columns are settled, and what the later stages can say about its cells."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ...instances import limits
from ...instances.text import counted
from ..options import ReadOptions
from ..questions import column_option
from .columns import Columns
from .doubts import Answers
from .header import Header
from .machine_names import MachineNames, identifier
from .sheet import Messages, Row, Sheet, row_ranges
from .vocabulary import Role

# Unreadable values are left out if fewer than this share of the rows have one.
TOLERATED_SHARE = 0.01
_FLAWS_SHOWN = 5


class _Flaw(NamedTuple):
    """A cell whose value cannot be read, but that the table can do without."""

    row: Row
    column: int | None
    cause: str


@dataclass
class RoutingTable:
    """A routing table or a log. In a `literal` one, text is exactly the name it shows."""

    sheet: Sheet
    header: Header
    rows: list[Row]
    columns: Columns
    messages: Messages
    machines: MachineNames
    options: ReadOptions
    literal: bool
    _names: dict[str, str] = field(default_factory=dict)
    _flaws: dict[tuple[int, int], _Flaw] = field(default_factory=dict)

    def problem(self, row: Row, column: int | None, cause: object) -> None:
        """Record a fault that stops the reading."""
        self.messages.problem(self.sheet, row.number, column, str(cause), self.header.row.at(column))

    def flaw(self, row: Row, column: int | None, cause: object) -> None:
        """Record a value that cannot be read. `report_flaws` decides whether that stops the reading."""
        self._flaws.setdefault((row.number, column or 0), _Flaw(row, column, str(cause)))

    def report_flaws(self) -> None:
        """Warn of the unreadable values if they are few, and otherwise make each of them a problem."""
        flaws = [self._flaws[place] for place in sorted(self._flaws)]
        rows = {flaw.row.number for flaw in flaws}
        if self.literal or len(rows) >= TOLERATED_SHARE * len(self.rows):
            for flaw in flaws:
                self.problem(flaw.row, flaw.column, f"{flaw.cause}; {self._remedy(flaw.column)}")
        elif flaws:
            self._warn_of(flaws)

    def ask(self, cause: str, answers: Answers) -> None:
        """Record a question without whose answer the table has no reading."""
        self.messages.ask(self.sheet, cause, answers)

    def note(self, rows: list[int], sentence: str) -> None:
        """Add `sentence` with the rows in place of its `{}`, if there are any."""
        if rows:
            self.messages.notes.append(sentence.replace("{}", self.sheet.within(row_ranges(rows)), 1))

    def name(self, row: Row, column: int | None) -> str:
        """Return the cell as a name. One that cannot be is reported, and its row stands in so that reading goes on."""
        cell = row.at(column)
        if type(cell) is str and cell in self._names:
            return self._names[cell]
        try:
            self._names[cell] = identifier(cell, self.literal)
        except ValueError as cause:
            self.problem(row, column, cause)
            return f"row {row.number}"
        return self._names[cell]

    def require_within(self, row: Row, count: int, limit: int, what: str) -> None:
        """Stop reading if there are more of something than Cellwright takes."""
        if count > limit:
            self.problem(row, None, limits.excess(count, limit, f"{what} by this row"))
            raise self.messages.error()

    def _warn_of(self, flaws: list[_Flaw]) -> None:
        """Add a note that names the first few unreadable values, and the rows of the rest."""
        named = []
        for row, column, cause in flaws[:_FLAWS_SHOWN]:
            named.append(f"{self.sheet.place(row.number, column, self.header.row.at(column))} {cause}")
        if rest := flaws[_FLAWS_SHOWN:]:
            named.append(f"the others are in {row_ranges(flaw.row.number for flaw in rest)}")
        self.messages.notes.append(f"Warning: left out {counted(len(flaws), 'unreadable value')}: {'; '.join(named)}.")

    def _remedy(self, column: int | None) -> str:
        """Say how to get past an unreadable value in this column."""
        role = self.columns.role_of(column)
        if self.literal or role in (None, Role.JOB):
            return "correct the cell"
        return f"correct the cell, or do without the column by {column_option(str(role), '')}"

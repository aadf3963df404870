"""A table whose rows and columns are settled, and what the later stages can say about its cells."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...instances import limits
from ..options import ReadOptions
from ..questions import column_option
from .columns import Columns
from .doubts import Answers
from .flaws import Flaws
from .header import Header
from .machine_names import MachineNames, identifier
from .sheet import Messages, Row, Sheet, row_ranges
from .vocabulary import Role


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

    def __post_init__(self) -> None:
        self.flaws = Flaws(self.sheet, self.header.row, self.messages)

    def problem(self, row: Row, column: int | None, cause: object) -> None:
        """Record a fault that stops the reading."""
        self.messages.problem(self.sheet, row.number, column, str(cause), self.header.row.at(column))

    def report_flaws(self) -> None:
        """Warn of the unreadable values if they are few, and otherwise make each of them a problem."""
        # Our own layout is a saved shop, which is read whole or not at all.
        self.flaws.report(0 if self.literal else len(self.rows), self._remedy)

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

    def _remedy(self, column: int) -> str:
        """Say how to get past an unreadable value in this column."""
        role = self.columns.role_of(column)
        if self.literal or role in (None, Role.JOB):
            return "correct the cell"
        return f"correct the cell, or ignore the whole column with {column_option(str(role), '')}"

"""The columns that are still free for each role while roles are given out, and what those columns hold.

A role is what a column is for, such as the part or the time. The user maps a role with `--column ROLE=HEADER`, and
declines it with `--column ROLE=`, which says that no column has it.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...instances.text import listed
from ..questions import column_option
from .header import Header
from .sheet import Row
from .vocabulary import Role, squeezed


class Candidates:
    """Gives each column at most one role, and notes every choice among several."""

    def __init__(self, header: Header, rows: list[Row], notes: list[str]) -> None:
        self.header = header
        self.rows = rows
        self.notes = notes
        self.taken: set[int] = set()

    def free(self, role: Role) -> list[int]:
        """Return the role's candidates that no other role has, and that are not empty throughout."""
        columns = self.header.candidates.get(role, ())
        return [column for column in columns if column not in self.taken and self.sample(column)]

    def take(self, role: Role, columns: list[int] | None = None, because: str = "") -> int | None:
        """Give the role to the first of the columns, or else of its free candidates, and return that one.

        If there were several, add a note on the choice, with `because` as its reason. With none, return None.
        """
        if columns is None:
            columns = self.free(role)
        if not columns:
            return None
        chosen, *others = columns
        if others:
            choice = f"{self.header.title(chosen)} as the {role}, not {listed(map(self.header.title, others))}"
            self.notes.append(f"Took {choice}{because} ({column_option(role)} changes that).")
        self.taken.add(chosen)
        return chosen

    def is_mapped(self, role: Role) -> bool:
        """Tell whether the user has either named a column for the role or declined it."""
        return role in self.header.mapped

    def is_named(self, role: Role) -> bool:
        """Tell whether the user has named a column for the role, or given it a value."""
        return bool(self.header.mapped.get(role))

    def is_declined(self, role: Role) -> bool:
        """Tell whether the user has said that no column has the role."""
        return self.header.mapped.get(role) == ""

    def word(self, column: int | None) -> str:
        """Return only the letters and digits of the column's title, in lower case."""
        return squeezed(self.header.row.at(column))

    def cells(self, column: int | None) -> list[str]:
        return [row.at(column) for row in self.rows]

    def sample(self, column: int) -> str:
        """Return the column's first cell that is not empty."""
        return next((row.at(column) for row in self.rows if row.at(column)), "")

    def is_unique(self, column: int) -> bool:
        """Tell whether the column is different in every row."""
        return len(set(self.cells(column))) == len(self.rows)

    def varies(self, column: int, keys: Iterable[object]) -> bool:
        """Tell whether two rows with the same key have different values in the column."""
        first: dict[object, str] = {}
        for key, cell in zip(keys, self.cells(column), strict=True):
            if cell and first.setdefault(key, cell) != cell:
                return True
        return False

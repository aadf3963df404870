"""What a reader raises instead of guessing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..instances.errors import InputError
from ..instances.text import as_typed, on_command_line, option

# Stands in an answer for a header that only the user can name.
ANY_HEADER = "HEADER"


class Question(InputError):
    """A table that could be read in more than one way. `columns` is the likeliest answer: a header for each role."""

    def __init__(
        self, problems: Sequence[str], source: str | None = None, columns: Iterable[tuple[str, str]] = ()
    ) -> None:
        super().__init__(problems, source)
        self.columns = {str(role): str(text) for role, text in columns}
        # The command line prints the whole command instead.
        answer = f"{self.invitation()}, read it with {option('columns', self.columns)}"
        self._answer = [] if on_command_line() else [answer]

    def invitation(self) -> str:
        """Return the words that lead up to the answer."""
        if self.is_open:
            return f"With a column's header, or a position such as #3, in place of each {ANY_HEADER}"
        return "If Cellwright's first guess is right"

    @property
    def is_open(self) -> bool:
        return ANY_HEADER in self.columns.values()

    def lines(self) -> list[str]:
        return super().lines() + self._answer


class IncidenceMatrixError(InputError):
    """A machine-part matrix where a shop was asked for."""

    def __init__(self, _: object = None, source: str | None = None) -> None:
        how = f"cellwright group {as_typed([source or ''])}" if on_command_line() else f"cellwright.group({source!r})"
        super().__init__(f"is a machine-part incidence matrix, not routings; form its cells with: {how}", source)


def column_option(role: str, header: str = ANY_HEADER) -> str:
    """Write how the user gives a role to a column."""
    return option("columns", {str(role): str(header)})

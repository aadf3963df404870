"""What the user says with `--column ROLE=HEADER`, and the columns that it points to."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum

from ...instances import limits
from ...instances.errors import InputError
from ...instances.text import listed, option, suggestion
from ..questions import column_option
from .doubts import Answers
from .sheet import Row, letters
from .times import basis_of
from .vocabulary import ROLES, Role, squeezed


class Returns(StrEnum):
    """What the user says of an operation that is booked again after another."""

    KEEP = "keep"  # The order came back, so it is a new visit.
    MERGE = "merge"  # The lot was split, so it is the same step.


_SYNONYMS = {"order": Role.JOB, "source": Role.FROM, "destination": Role.TO}
# Roles that may be given several columns, with commas between them.
_LIST_ROLES = (Role.STEPS, Role.JOB, Role.PLAN, Role.START)
# Roles that may be given one value for all rows in place of a column, each with the test for such a value.
_VALUE_ROLES: dict[Role, Callable[[str], bool]] = {
    Role.PER: lambda text: basis_of(text).pieces is not None,
    Role.LOT: lambda text: bool(re.fullmatch("[1-9][0-9]{0,8}", text)),
    Role.RETURNS: lambda text: text in tuple(Returns),
}
_POSITION = re.compile("#[1-9][0-9]{0,4}|@[A-Za-z]{1,3}")


def checked_mapping(columns: Mapping[str, str]) -> dict[Role, str]:
    """Return the user's headers by role, and refuse a role that does not exist."""
    roles = {squeezed(role): role for role in ROLES} | _SYNONYMS
    if unknown := [role for role in columns if squeezed(role) not in roles]:
        known = f"the roles are {listed(ROLES, most=len(ROLES))}"
        raise InputError(
            [f"{option('columns')}: unknown role '{role}'{suggestion(role, ROLES)}; {known}" for role in unknown]
        )
    mapping = {roles[squeezed(role)]: header.strip() for role, header in columns.items()}
    if mapping.get(Role.RETURNS, Returns.KEEP) not in tuple(Returns):
        choices = " or ".join(column_option(Role.RETURNS, choice) for choice in Returns)
        raise InputError(f"{column_option(Role.RETURNS, mapping[Role.RETURNS])} is not known; use {choices}")
    if pieces_for_all_trips(columns) is not None:
        # That number is given to the parts once they are read. It names no column.
        del mapping[Role.TRIP]
    return mapping


def pieces_for_all_trips(columns: Mapping[str, str]) -> float | None:
    """Return the 50 in `trip=50`, or None if the user gives no such number."""
    text = next((text for role, text in reversed(list(columns.items())) if squeezed(role) == Role.TRIP), "").strip()
    if not re.fullmatch(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)", text):
        return None
    if not 1 / limits.NUMBER <= float(text) <= limits.NUMBER:
        raise InputError(f"{column_option(Role.TRIP, text)}: the pieces per trip must be above 0, such as 50")
    return float(text)


def gives_only_positions(mapping: Answers) -> bool:
    """Tell whether the user points to columns, and to all of them by position. The table may then have no header."""
    names = []
    for role, text in mapping.items():
        if not _is_value(role, text):
            names += [name.strip() for name in text.split(",") if name]
    return bool(names) and all(map(_POSITION.fullmatch, names))


def mapped_columns(title_rows: Iterable[Row], role: Role, text: str) -> list[int] | None:
    """Return the columns that the user means, or None if there are none such. Empty text or a value means no column."""
    if role is Role.RETURNS:
        return []
    for row in title_rows:
        if columns := columns_in(row, text, may_be_list=role in _LIST_ROLES):
            return columns
    return [] if not text or _is_value(role, text) else None


def columns_in(row: Row, text: str, may_be_list: bool) -> list[int]:
    """Return the column that the whole text names, or else one for each name between its commas, or else none."""
    column = _column_of(row, text)
    if column is not None:
        return [column]
    if not may_be_list:
        return []
    found = [_column_of(row, name.strip()) for name in text.split(",")]
    columns = [column for column in found if column is not None]
    return columns if len(columns) == len(found) else []


def _is_value(role: Role, text: str) -> bool:
    """Tell whether the text is a value for all rows, such as the 100 in `per=100`."""
    return role in _VALUE_ROLES and _VALUE_ROLES[role](text)


def _column_of(row: Row, text: str) -> int | None:
    """Return the column with this title, or with this position: `#3` or `@C`."""
    if text and text in row.cells:
        return row.cells.index(text)
    if _POSITION.fullmatch(text):
        for column in range(len(row.cells)):
            if text.upper() in (f"#{column + 1}", f"@{letters(column)}"):
                return column
        return None
    wanted = squeezed(text)
    return next((column for column in row.filled() if wanted and squeezed(row.cells[column]) == wanted), None)

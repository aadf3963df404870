"""A header that takes two rows: titles over subtitles, or over a row of units."""

from __future__ import annotations

import re
from typing import NamedTuple

from .sheet import Row
from .vocabulary import Role, meaning, squeezed

# Columns with these roles hold names, and so have no unit.
_NAMING_ROLES = frozenset([Role.PART, Role.JOB, Role.MACHINE, Role.FROM, Role.TO])
# What a row of units has under names.
_NO_UNIT = r"(?i)\W*(?:text|string|id|no|nr|name|code|number|n/a|units?)?\W*"
# What it has under numbers.
_UNIT = (
    r"[(\[].*[)\]]|(?:\W|per|in|a|s|secs?|seconds|mins?|minutes|h|hrs?|hours|pcs?|pieces?|parts?|units?|ea|each|"
    r"stk|lot|batch|years?|yr|month|week|days?|usd|eur|gbp|kg|mm|m|(?<=[/ ])10+\b){1,8}"
)
_LONGEST_UNIT = 30


class JoinedTitles(NamedTuple):
    """A title for each column, and the columns in which the lower row looks more like data."""

    row: Row
    doubtful: set[int]


def join_titles(top: Row, bottom: Row, below: list[Row]) -> JoinedTitles | None:
    """Make one row of titles from two. Return None if the lower row is data.

    The lower row is data if it has numbers that do not count steps, or if half its cells are doubtful: they make no
    known title, or come again in the rows `below`.
    """
    if len(top.filled()) < 2 or not _count_steps(list(filter(str.isdigit, bottom.cells))):
        return None
    is_row_of_units = _has_no_names(top, bottom)
    titles = []
    doubtful = set()
    group = ""
    for column in range(max(len(top.cells), len(bottom.cells))):
        upper = top.at(column)
        lower = bottom.at(column)
        group = upper or group  # A title over several columns stands in the first of them.
        title = _with_unit(upper, lower)
        if title is None:
            title, is_known = _combined_title(group, upper, lower, is_row_of_units)
            if not is_known or _recurs_below(lower, column, below):
                doubtful.add(column)
        titles.append(title)
    if 2 * len(doubtful) >= len(bottom.filled()):
        return None
    return JoinedTitles(Row(bottom.number, titles), doubtful)


def _combined_title(group: str, upper: str, lower: str, is_row_of_units: bool) -> tuple[str, bool]:
    """Return the title that two cells make, and whether it is known to be one."""
    if known := _known_title(group, lower):
        return known, True
    if is_row_of_units and upper and not lower.isdigit():
        return f"{upper} ({lower})", True
    return f"{upper} {lower}".strip(), False


def _recurs_below(cell: str, column: int, below: list[Row]) -> bool:
    """Tell whether a word comes again in the next rows of its column, as data does."""
    return not cell.isdigit() and any(row.at(column) == cell for row in below[:3])


def _count_steps(numbers: list[str]) -> bool:
    """Tell whether the numbers run 1, 2, 3 or 10, 20, 30, as the only numbers in a header do."""
    interval = 10 if numbers[:2] == ["10", "20"] else 1
    return numbers == [str(interval * step) for step in range(1, len(numbers) + 1)]


def _heads_names(title: str) -> bool:
    """Tell whether the title is that of a column of parts, orders or machines."""
    return not _NAMING_ROLES.isdisjoint(meaning(title).ranks)


def _has_no_names(top: Row, bottom: Row) -> bool:
    """Tell whether the lower row names neither part nor machine, so that whatever else it has must be units."""
    under_names = [bottom.at(column) for column in top.filled() if _heads_names(top.at(column))]
    return len(under_names) > 1 and all(re.fullmatch(_NO_UNIT, cell) for cell in under_names)


def _with_unit(upper: str, lower: str) -> str | None:
    """Return the upper title, with the lower in brackets if that is its unit. Return None if the lower says more."""
    if lower in ("", upper) or (upper and not squeezed(lower)):
        return upper
    units = _NO_UNIT if _heads_names(upper) or meaning(upper).step else f"{_NO_UNIT}|{_UNIT}"
    if upper and len(lower) < _LONGEST_UNIT and re.fullmatch(units, lower):
        return f"{upper} ({lower.strip('()[]')})"
    return None


def _known_title(group: str, lower: str) -> str | None:
    """Return the known header that a `lower` title makes with the `group` title above it, or None if it makes none.

    Under a title for routings, 1 or 1st means Step 1. Otherwise the two are tried in both orders, and then the lower
    alone.
    """
    routing_rank = meaning(group).ranks.get(Role.ROUTING)
    ordinal = re.fullmatch("([0-9]+)(?:st|nd|rd|th)?", lower)
    if ordinal and routing_rank is not None:
        return f"Step {ordinal[1]}"
    if routing_rank == 1:  # Routing, over Op and Machine, only groups them.
        return lower if meaning(lower) else None
    spellings = (f"{group} {lower}".strip(), f"{lower} {group}", f"{group.removesuffix('s')} {lower}".strip(), lower)
    return next(filter(meaning, spellings), None)

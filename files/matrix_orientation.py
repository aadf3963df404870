"""Which way up a machine-part matrix is: whether its rows are the machines or the parts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .tables.ticks import Mark, mark_of
from .tables.vocabulary import Role, has_role

_MACHINE_NAME = re.compile(
    r"^(m|mc|wc)\W?[0-9]+$|machine|lathe|\bmill(ing)?\b|drill|grind|\bsaw\b|\bpress\b|weld|\bcnc\b|hob|oven|booth"
)
_PART_NAME = re.compile(r"^(p|pn|j)\W?[0-9]+$|^(part|item|job|product|component)")
# What stands between the two words of a corner such as `Machine/Part`.
_DIVIDER = re.compile(r"[/\\|]")
_INITIALS = {"m": Role.MACHINE, "p": Role.PART}
# How many names are listened to.
_SAMPLE = 200
# How much more like parts the names of one side must sound than those of the other, on a scale from -1 to 1.
_CLEAR_DIFFERENCE = 0.3


class Orientation(NamedTuple):
    """Whether the rows are the parts, and the evidence for it in words."""

    rows_are_parts: bool
    why: str


def orientation(corner: str, rows: list[str], columns: list[str], steps: list[list[str]]) -> Orientation:
    """Decide by the strongest evidence: the first column's header, the step numbers, the names, and the corner."""
    role = role_in_corner(corner)
    if role is not None and not _DIVIDER.search(corner):
        return Orientation(role is Role.PART, f"since the first column is headed '{corner:.40}'")
    rows_fit = _never_repeat_a_step(steps)
    columns_fit = _never_repeat_a_step(zip(*steps, strict=True))
    if rows_fit != columns_fit:
        return Orientation(rows_fit, "since no part has one step number twice")
    difference = _likeness_to_parts(rows[:_SAMPLE]) - _likeness_to_parts(columns[:_SAMPLE])
    if abs(difference) >= _CLEAR_DIFFERENCE:
        return Orientation(difference > 0, "by their names")
    if role is not None:
        return Orientation(role is Role.PART, f"since the corner says '{corner:.40}'")
    return Orientation(rows_are_parts=False, why="as is usual")


def role_in_corner(corner: str) -> Role | None:
    """Return what the rows are by a corner such as `Part` or `Machine/Part`, if it says."""
    first_word = _DIVIDER.split(corner.casefold().replace("m/c", "machine"))[0].strip()
    if first_word in _INITIALS:
        return _INITIALS[first_word]
    return next((role for role in (Role.MACHINE, Role.PART) if has_role(first_word, role)), None)


def sounds_like_machine(name: str) -> bool:
    return bool(_MACHINE_NAME.search(name.casefold()))


def _likeness_to_parts(names: list[str]) -> float:
    """Return -1 if all the names sound like machines, 1 if all sound like parts, or something between."""
    parts = [name for name in names if _PART_NAME.search(name.casefold())]
    machines = [name for name in names if sounds_like_machine(name)]
    return (len(parts) - len(machines)) / len(names)


def _never_repeat_a_step(lines: Iterable[Sequence[str]]) -> bool:
    """Tell whether each line could be one part's steps, in that it has no number twice."""
    for line in lines:
        steps = [cell for cell in line if mark_of(cell) is not Mark.NO_VISIT]
        if len(set(steps)) < len(steps):
            return False
    return True

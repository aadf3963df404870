"""The rules of one contiguous cell, as the line meets its machines one by one."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...runtime.jit import inline_kernel
from .ends import end_on
from .states import Problem, Rest

# A label's flags for side 0. Those for side 1 are one bit higher.
BEGUN = 1  # the cell has a machine on this side
CLOSED = 4  # it can have no more there
OWED = 16  # it must have another there, to overlap the other side
BOTH_SIDES = 3
BROKEN = -1


@inline_kernel
def flags_after(problem: Problem, source: Any, machine: int, side: int, low: float) -> int:
    """Return a label's flags after one more machine, whose envelope begins at `low`, or BROKEN if it breaks a rule."""
    flags: Any = np.int64(source["flags"])
    has_begun = flags & BEGUN << side != 0
    if not problem.is_member[machine]:
        return flags | CLOSED << side if has_begun else flags
    if flags & CLOSED << side:
        return BROKEN
    if not problem.has_gap_rules:
        return flags | BEGUN << side
    if has_begun:
        return BROKEN if low - end_on(source, side) > problem.max_gap else flags & ~(OWED << side)
    far_side = 1 - side
    if flags & BEGUN << far_side and source["cell_end"] - low <= problem.least_overlap:
        flags |= OWED << far_side
    return flags | BEGUN << side


@inline_kernel
def settle_gaps(problem: Problem, label: Any, rest: Rest, line: float) -> bool:
    """Close the sides that are left too far behind, and forget what cannot matter again.

    Returns whether the cell can still be finished.
    """
    flags: Any = np.int64(label["flags"])
    reach = line - rest.most_half
    for side in range(problem.rows):
        if flags & BEGUN << side and (rest.width == 0 or reach - end_on(label, side) > problem.max_gap):
            flags |= CLOSED << side
        if flags & CLOSED << side and flags & OWED << side:
            return False
    if not _is_open(flags, 0):
        label["end0"] = max(label["end0"], reach)
    if not _is_open(flags, 1):
        label["end1"] = max(label["end1"], reach)
    if flags & BOTH_SIDES == BOTH_SIDES or label["cell_end"] - reach <= problem.least_overlap:
        label["cell_end"] = -np.inf
    label["flags"] = flags
    return True


@inline_kernel
def is_cell_as_free(problem: Problem, first: Any, second: Any) -> bool:
    """Say whether the rules of the cell let anything follow the first label that they let follow the second."""
    flags: Any = np.int64(first["flags"])
    if not problem.has_gap_rules:
        return flags & second["flags"] == flags
    if first["flags"] != second["flags"] or first["cell_end"] != second["cell_end"]:
        return False
    if _is_open(flags, 0) and first["end0"] != second["end0"]:
        return False
    return not _is_open(flags, 1) or first["end1"] == second["end1"]


@inline_kernel
def _is_open(flags: int, side: int) -> bool:
    """Say whether the cell has begun on this side, and may go on there."""
    return flags & (BEGUN | CLOSED) << side == BEGUN << side

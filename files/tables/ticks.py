"""What a cell of a machine-part matrix says. Every reader that meets such a matrix asks here."""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import lru_cache

from ..names import folded
from .sheet import Unusable

_NO_VISIT = re.compile(r"|0+([.,]0+)?(e\+0+)?|[-–—.·]|no|n|false")
_TICK = re.compile(r"[xo×*✓✔√☑●•■○◯]|yes|y|true|0*1([.,]0+)?(e\+0+)?")
# A part that comes back to a machine has several steps there, such as `2,5`.
_STEP_NUMBERS = re.compile(r"[1-9][0-9]{0,8}([.,]0+|([,;/&][1-9][0-9]{0,2})*)")
_LONGEST_MARK = 100


class Mark(Enum):
    """What a cell says about one part and one machine."""

    NO_VISIT = auto()  # empty, 0, a dash, no
    TICK = auto()  # 1, x, o, yes
    LATER_STEP = auto()  # a step number above 1, or several step numbers
    TEXT = auto()  # anything else, such as a name


@lru_cache(maxsize=4096, typed=True)
def mark_of(cell: str) -> Mark:
    """Return what the cell says, whatever its case and spacing."""
    has_several_words = re.search(r"\w\s+\w", cell[:_LONGEST_MARK])
    if isinstance(cell, Unusable) or len(cell) > _LONGEST_MARK or has_several_words:
        return Mark.TEXT
    text = folded(cell)
    if _NO_VISIT.fullmatch(text):
        return Mark.NO_VISIT
    if _TICK.fullmatch(text):
        return Mark.TICK
    if _STEP_NUMBERS.fullmatch(text):
        return Mark.LATER_STEP
    return Mark.TEXT

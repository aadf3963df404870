"""What the readers return."""

from __future__ import annotations

from dataclasses import dataclass

from ..design import Design
from ..result import Result
from ..shop import Shop


@dataclass(frozen=True)
class Loaded:
    """A shop as read, with today's layout if its file has one, and what the reader assumed or left out."""

    shop: Shop
    start: Design | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class LoadedDesign:
    """A design as read, with the result that it came in, if any."""

    design: Design
    result: Result | None = None
    notes: tuple[str, ...] = ()

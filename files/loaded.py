"""What the readers return."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..instances.design import Design
from ..instances.overrides import Overrides
from ..instances.result import Result
from ..instances.shop import Shop
from .spots import Spot

# Each entry of a from-to chart becomes a part whose one plan has this name, which every format keeps.
FLOW_PLAN = "from-to"


def has_parts(shop: Shop) -> bool:
    """False if the parts only stand for the entries of a from-to chart, so that families mean nothing."""
    return shop.moves.intracell_rule == "family" or any(part.plans[0].name != FLOW_PLAN for part in shop.parts)


def has_sizes(shop: Shop) -> bool:
    """Whether any machine has a size or a clearance, whatever the floor."""
    return any(length is not None for each in shop.machines for length in (each.width, each.depth, each.clearance))


@dataclass(frozen=True)
class Loaded:
    """A shop as read, with today's layout if its file has one.

    `reading` says how a table was understood: its columns, first routes and totals. `notes` say what was assumed.
    """

    shop: Shop
    start: Design | None = None
    notes: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    is_literal: bool = False  # a workbook in our own layout, in which there was nothing to interpret
    lacks_floor: bool = False  # the file gives no floor, so its grid only stands in for the hall that is to come
    spots: tuple[Spot, ...] = ()  # today's positions in a table, which become the start once the hall is settled
    overrides: Overrides = field(default_factory=Overrides)  # those applied, with any hall that was proposed or read


@dataclass(frozen=True)
class LoadedDesign:
    """A design as read, with the result that it came in, if any."""

    design: Design
    result: Result | None = None
    notes: tuple[str, ...] = ()

"""What makes a cell contiguous in a hall: it is a line on one side of an aisle, or a U on both sides."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..hall import Aisle, Hall, length_in
from ..rectangles import TOLERANCE, Rectangle
from ..text import listed


class Standing(NamedTuple):
    """A machine where it stands."""

    name: str
    aisle: Aisle | None  # the one that it faces, if any
    facing: str
    envelope: Rectangle


def contiguity_fault(hall: Hall, members: Sequence[Standing], others: Sequence[Standing], max_gap: float) -> str | None:
    """Word the first rule of a contiguous cell that these members break, or return None if they break none."""
    aisle = members[0].aisle
    if aisle is None or any(member.aisle is not aisle for member in members):
        return _not_on_one_aisle(members)
    sides = sides_of(members)
    for side in sides:
        for fault in (*_intrusions(hall, side, others), *_wide_gaps(hall, side, aisle.axis, max_gap)):
            return fault
    stretches = [area_of(side)[aisle.axis] for side in sides]
    if len(stretches) == 2 and not stretches[0].overlaps(stretches[1]):
        return f"its machines on the two sides of {aisle.name} are not opposite each other"
    return None


def sides_of(members: Sequence[Standing]) -> list[list[Standing]]:
    """Group machines by the way they face, which for machines of one aisle is by their side of it."""
    sides: dict[str, list[Standing]] = {}
    for member in members:
        sides.setdefault(member.facing, []).append(member)
    return list(sides.values())


def area_of(side: Sequence[Standing]) -> Rectangle:
    """Return the smallest rectangle around the envelopes of these machines."""
    return Rectangle.around(member.envelope for member in side)


def _not_on_one_aisle(members: Sequence[Standing]) -> str:
    """Name a member that has no aisle, or else the several aisles that the members have."""
    for member in members:
        if member.aisle is None:
            return f"{member.name} faces no aisle"
    aisles = dict.fromkeys(member.aisle for member in members)
    return f"its machines stand on different aisles, {listed(aisle.name for aisle in aisles if aisle)}"


def _intrusions(hall: Hall, side: Sequence[Standing], others: Sequence[Standing]) -> Iterator[str]:
    """Yield a fault for each aisle, and each machine from outside the cell, that lies in the area of one side."""
    area = area_of(side)
    for aisle in hall.aisles:
        if area.overlaps(aisle.rectangle):
            yield f"the aisle {aisle.name} runs through its area"
    for other in others:
        if area.overlaps(other.envelope):
            yield f"{other.name} stands in its area"


def _wide_gaps(hall: Hall, side: Sequence[Standing], axis: int, max_gap: float) -> Iterator[str]:
    """Yield a fault for each two neighbours on one side that are too far apart along the aisle."""
    in_order = sorted(side, key=lambda member: member.envelope[axis])
    for first, second in pairwise(in_order):
        gap = second.envelope[axis].low - first.envelope[axis].high
        if gap > max_gap + TOLERANCE:
            yield (
                f"{first.name} and {second.name} are {length_in(hall, gap)} apart, "
                f"and the widest gap allowed is {length_in(hall, max_gap)}"
            )

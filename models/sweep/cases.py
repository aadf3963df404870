"""Keeping fixed shared machines out of a contiguous cell's area, by dividing the layouts into cases.

The rectangle around one side of the cell misses such a machine only if that side lies wholly before it, or wholly
beyond it, or is too shallow to reach it. Each of the three merely takes some positions from the cell's machines.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...instances.rectangles import TOLERANCE, Rectangle, Span
from ...instances.shop import Machine
from .stands import FACINGS, Frontage, Stands

# The stands of each machine, by its name.
Case = dict[str, list[Stands]]


def cases_of(frontage: Frontage, machines: Sequence[Machine]) -> list[Case]:
    """List cases that together hold just the layouts in which no fixed shared machine is in the cell's area."""
    members = {machine.name for machine in machines if not machine.shared}
    intruders = [envelope for name, envelope in frontage.fixed_envelopes.items() if name not in members]
    cases = [{machine.name: frontage.stands_of(machine) for machine in machines}]
    for envelope in intruders:
        for facing in FACINGS[frontage.aisle.axis]:
            divided = [part for case in cases for part in _divided(frontage, case, members, envelope, facing)]
            cases = _widest([case for case in divided if _places_all(case)])
    return cases


def _divided(frontage: Frontage, case: Case, members: set[str], envelope: Rectangle, facing: str) -> Iterator[Case]:
    """Yield the case narrowed in each of the three ways in which one side of the cell can miss the envelope."""
    along: Span = envelope[frontage.aisle.axis]
    across: Span = envelope[1 - frontage.aisle.axis]
    ways = (
        lambda stands: stands.end_before(along),
        lambda stands: stands.begin_after(along),
        lambda stands: np.full(len(stands.along), stands.band.penetration(across) <= TOLERANCE),
    )
    for misses in ways:
        yield case | {
            name: [stands.where(misses(stands)) if stands.facing == facing else stands for stands in case[name]]
            for name in members
        }


def _places_all(case: Case) -> bool:
    """Say whether every machine has a position left."""
    return all(any(len(stands.along) for stands in own) for own in case.values())


def _widest(cases: list[Case]) -> list[Case]:
    """Drop each case that another holds."""
    kept: list[Case] = []
    for case in cases:
        if not any(_holds(other, case) for other in kept):
            kept = [*(other for other in kept if not _holds(case, other)), case]
    return kept


def _holds(wider: Case, narrower: Case) -> bool:
    """Say whether the first case offers every position that the second does."""
    return all(
        np.isin(few.along, many.along).all()
        for name in wider
        for many, few in zip(wider[name], narrower[name], strict=True)
    )

"""The rules of a hall: envelopes do not overlap, and a contiguous cell is a line or a U on one aisle.

Every comparison of two lengths is made here, with the model's tolerance. The rows hold only whole numbers.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import permutations, product
from typing import Any

import pyomo.core as pyo

from ...instances.position import DIRECTIONS
from ...instances.rectangles import TOLERANCE, Rectangle, Span
from .floor_rules import mates_of
from .hall_transport import HallTransport, Stand

AXES = (0, 1)
# A side of an aisle is known by whether its machines look down or up the axis that crosses it.
SIDES = (0, 1)


def add_collisions(model: Any, transport: HallTransport) -> None:
    """Of the envelopes that cover one point, at most one is taken. Two that overlap have such a point in common."""
    stands = [(name, stand) for name, own in transport.stands.items() for stand in own]
    across_x, across_y = (_covering_sets([stand.envelope[axis] for _, stand in stands]) for axis in AXES)
    model.rule_no_overlap = pyo.Constraint(pyo.Any)
    for number, members in enumerate(_largest(x & y for x in across_x for y in across_y), 1):
        covering = [stands[index] for index in _members(members)]
        if len({name for name, _ in covering}) > 1:
            model.rule_no_overlap[number] = sum(model.M[stand.location, name] for name, stand in covering) <= 1


def _covering_sets(spans: list[Span]) -> list[int]:
    """List the largest sets of spans that all reach past the low end of one of them. Each set is a row of bits."""
    bits: dict[Span, int] = {}
    for index, span in enumerate(spans):
        bits[span] = bits.get(span, 0) | 1 << index
    return _largest(
        sum(members for span, members in bits.items() if span.low <= point and span.high - point > TOLERANCE)
        for point in {span.low for span in bits}
    )


def _largest(sets: Iterable[int]) -> list[int]:
    """Keep the sets that lie within no other."""
    kept: list[int] = []
    # A set's bits make a larger number than those of any set within it.
    for members in sorted(set(sets), reverse=True):
        if not any(members & other == members for other in reversed(kept)):
            kept.append(members)
    return kept


def _members(bits: int) -> list[int]:
    """List the indices of the bits that are set."""
    return [index for index, digit in enumerate(reversed(f"{bits:b}")) if digit == "1"]


def add_contiguity(model: Any, transport: HallTransport) -> None:
    """Add the four rules of a contiguous cell, for cells that are numbered by `X[machine, cell]`."""
    rules = _Contiguity(model, transport)
    rules.keep_to_one_aisle()
    rules.keep_areas_clear()
    rules.keep_gaps_narrow()
    rules.keep_sides_opposite()


def _side(stand: Stand) -> int:
    """Return the side of its aisle that a stand is on."""
    _, sign = DIRECTIONS[stand.facing]
    return 1 if sign > 0 else 0


def _stretch(stand: Stand) -> Span:
    """Return what a stand's envelope covers along its aisle."""
    axis, _ = DIRECTIONS[stand.facing]
    return stand.envelope[1 - axis]


class _Ranks:
    """Whole numbers for the edges on one axis. A high edge reaches past a low one just if its rank is greater."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._lows = sorted({span.low for span in spans})
        self.top = len(self._lows)

    def low(self, span: Span) -> int:
        """Count the low edges below the span's."""
        return bisect_left(self._lows, span.low)

    def high(self, span: Span) -> int:
        """Count the low edges that the span reaches past."""
        return bisect_left(self._lows, True, key=lambda low: span.high - low <= TOLERANCE)


class _Contiguity:
    """The rows for contiguous cells. `on_side[machine, side]` is 1 if the machine stands on that side of its aisle."""

    def __init__(self, model: Any, transport: HallTransport) -> None:
        self.model = model
        self.stands = transport.stands
        self.geometry = transport.hall_geometry
        self.mates = mates_of(model)
        self.pairs = list(permutations(model.in_cells, 2))
        self.on_side = {
            (name, side): self._stands_at(name, [each for each in self.stands[name] if _side(each) == side])
            for name in model.in_cells
            for side in SIDES
        }

    def keep_to_one_aisle(self) -> None:
        """Rule 1: each cell has one aisle, and all its machines stand on it."""
        model = self.model
        aisles = range(1, len(self.geometry.hall.aisles) + 1)
        model.cell_on_aisle = pyo.Var(model.cells, aisles, domain=pyo.UnitInterval)

        @model.Constraint(model.cells)
        def rule_one_aisle(model: Any, cell: int) -> Any:
            return sum(model.cell_on_aisle[cell, aisle] for aisle in aisles) == 1

        @model.Constraint(model.in_cells, model.cells, aisles)
        def rule_on_cells_aisle(model: Any, name: str, cell: int, aisle: int) -> Any:
            on_aisle = self._stands_at(name, [each for each in self.stands[name] if each.aisle == aisle - 1])
            return model.X[name, cell] + on_aisle <= 1 + model.cell_on_aisle[cell, aisle]

    def keep_areas_clear(self) -> None:
        """Rule 2: each side of a cell has a box around its envelopes, which no aisle or other machine overlaps."""
        model = self.model
        aisles = [aisle.rectangle for aisle in self.geometry.hall.aisles]
        rectangles = [*aisles, *(stand.envelope for own in self.stands.values() for stand in own)]
        ranks = [_Ranks(each[axis] for each in rectangles) for axis in AXES]
        self._add_edges(ranks)
        self._add_boxes(ranks)
        model.is_clear = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary, doc="cell, side, aisle or machine, axis, way")
        model.rule_clear = pyo.Constraint(pyo.Any)
        for cell, side in product(model.cells, SIDES):
            for number, aisle in enumerate(aisles, 1):
                ways = self._ways_clear(cell, side, number, _ranked(aisle, ranks), ranks)
                model.rule_clear[cell, side, number] = ways >= 1
            for name in model.machines:
                edges = [(model.low_edge[name, axis], model.high_edge[name, axis]) for axis in AXES]
                is_member = model.X[name, cell] if name in model.in_cells else 0
                model.rule_clear[cell, side, name] = self._ways_clear(cell, side, name, edges, ranks) + is_member >= 1

    def keep_gaps_narrow(self) -> None:
        """Rule 3: each machine has a mate close ahead on its side, except for the one that is last there."""
        model = self.model
        widest = self.geometry.max_gap + TOLERANCE

        def is_close_ahead(here: Stand, there: Stand) -> bool:
            is_ahead = _side(there) == _side(here) and _stretch(there) > _stretch(here)
            is_close = _stretch(there).low - _stretch(here).high <= widest
            return is_ahead and is_close and not there.envelope.overlaps(here.envelope)

        followed = self._mates_that("followed_by", is_close_ahead)
        model.last = pyo.Var(model.in_cells, model.cells, SIDES, domain=pyo.UnitInterval)

        @model.Constraint(model.in_cells)
        def rule_last_or_followed(model: Any, name: str) -> Any:
            return sum(model.last[name, cell, side] for cell in model.cells for side in SIDES) + followed[name] >= 1

        @model.Constraint(model.in_cells, model.cells)
        def rule_last_in_own_cell(model: Any, name: str, cell: int) -> Any:
            return sum(model.last[name, cell, side] for side in SIDES) <= model.X[name, cell]

        @model.Constraint(model.in_cells, SIDES)
        def rule_last_on_own_side(model: Any, name: str, side: int) -> Any:
            return sum(model.last[name, cell, side] for cell in model.cells) <= self.on_side[name, side]

        @model.Constraint(model.cells, SIDES)
        def rule_one_last(_: Any, cell: int, side: int) -> Any:
            return self._is_used(cell, side) <= 1

    def keep_sides_opposite(self) -> None:
        """Rule 4: if both sides are used, the last machine of each reaches past the beginning of the other."""
        model = self.model

        def reaches_past(here: Stand, there: Stand) -> bool:
            return _side(there) != _side(here) and _stretch(here).high - _stretch(there).low > TOLERANCE

        passed = self._mates_that("reaches_past", reaches_past)

        @model.Constraint(model.in_cells, model.cells, SIDES)
        def rule_sides_opposite(model: Any, name: str, cell: int, side: int) -> Any:
            return model.last[name, cell, side] + self._is_used(cell, 1 - side) <= 1 + passed[name]

    def _is_used(self, cell: int, side: int) -> Any:
        """Express whether the cell has a machine on this side, which it has just if one is last there."""
        return sum(self.model.last[name, cell, side] for name in self.model.in_cells)

    def _stands_at(self, name: str, stands: Iterable[Stand]) -> Any:
        """Express whether the machine takes one of these stands."""
        return sum(self.model.M[stand.location, name] for stand in stands)

    def _mates_that(self, relation: str, holds: Callable[[Stand, Stand], bool]) -> dict[str, Any]:
        """Add a variable for each ordered pair, which is 0 unless they are mates whose stands are so related.

        Return the sum of those variables for each first machine.
        """
        model = self.model
        related = pyo.Var(self.pairs, domain=pyo.UnitInterval)
        rows = pyo.Constraint(pyo.Any)
        model.add_component(relation, related)
        model.add_component(f"rule_{relation}", rows)
        for one, other in self.pairs:
            rows[one, other, "mates"] = related[one, other] <= self.mates(one, other)
            for here in self.stands[one]:
                suitable = [there for there in self.stands[other] if there.aisle == here.aisle and holds(here, there)]
                stands_here = model.M[here.location, one]
                rows[one, other, here.location] = related[one, other] + stands_here <= 1 + self._stands_at(
                    other, suitable
                )
        return {one: sum(related[one, other] for other in model.in_cells if other != one) for one in model.in_cells}

    def _add_edges(self, ranks: list[_Ranks]) -> None:
        """Add the ranks of the low and high edges of each machine's envelope, where it stands."""
        model = self.model
        model.low_edge = pyo.Var(model.machines, AXES, bounds=lambda _, name, axis: (0, ranks[axis].top))
        model.high_edge = pyo.Var(model.machines, AXES, bounds=lambda _, name, axis: (0, ranks[axis].top))
        model.rule_edges = pyo.Constraint(pyo.Any)
        for name, axis in product(model.machines, AXES):
            spans = [(model.M[stand.location, name], stand.envelope[axis]) for stand in self.stands[name]]
            low = sum(ranks[axis].low(span) * taken for taken, span in spans)
            high = sum(ranks[axis].high(span) * taken for taken, span in spans)
            model.rule_edges[name, axis, "low"] = model.low_edge[name, axis] == low
            model.rule_edges[name, axis, "high"] = model.high_edge[name, axis] == high

    def _add_boxes(self, ranks: list[_Ranks]) -> None:
        """Add the edges of a box for each side of each cell, which holds the envelopes of its machines there."""
        model = self.model
        model.box_low = pyo.Var(model.cells, SIDES, AXES, bounds=lambda _, cell, side, axis: (0, ranks[axis].top))
        model.box_high = pyo.Var(model.cells, SIDES, AXES, bounds=lambda _, cell, side, axis: (0, ranks[axis].top))
        model.rule_box = pyo.Constraint(pyo.Any)
        for name, cell, side, axis in product(model.in_cells, model.cells, SIDES, AXES):
            box = (cell, side, axis)
            slack = ranks[axis].top * (2 - model.X[name, cell] - self.on_side[name, side])
            model.rule_box[name, *box, "low"] = model.box_low[box] <= model.low_edge[name, axis] + slack
            model.rule_box[name, *box, "high"] = model.box_high[box] >= model.high_edge[name, axis] - slack

    def _ways_clear(
        self, cell: int, side: int, what: int | str, edges: list[tuple[Any, Any]], ranks: list[_Ranks]
    ) -> Any:
        """Add and sum the four variables that put a box wholly below or above a rectangle with these edges."""
        model = self.model
        ways = []
        for axis, (low, high) in enumerate(edges):
            box = (cell, side, axis)
            for way, overlap in (("below", model.box_high[box] - low), ("above", high - model.box_low[box])):
                key = (cell, side, what, axis, way)
                model.rule_clear[key] = overlap <= ranks[axis].top * (1 - model.is_clear[key])
                ways.append(model.is_clear[key])
        return sum(ways)


def _ranked(rectangle: Rectangle, ranks: list[_Ranks]) -> list[tuple[int, int]]:
    """Return the ranks of the rectangle's low and high edges on each axis."""
    return [(ranks[axis].low(rectangle[axis]), ranks[axis].high(rectangle[axis])) for axis in AXES]

"""A shop as the kernels see it, and the way back from their arrangements to layouts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from fractions import Fraction

import numpy as np

from ...instances.position import Position
from ...instances.rectangles import TOLERANCE
from ...instances.shop import Machine
from .cases import Case
from .costs import Costs
from .passes import Arrangement
from .stands import Frontage, Stands
from .states import Floats, Problem

# Lengths in pitches are multiples of this, so that their sums are exact and equal ends compare equal.
GRAIN = 2.0**-36
# Coordinates are rounded to nine decimals. A doubt of this size is always settled in favour of a layout.
DOUBT = 2e-9
# A stop is moved onto the pitch by no more than this share of one, so that costs stay well within their tolerance.
MOST_SHIFT = 3.5e-10
# A free sweep takes no shop whose widest machine spans more levels than this.
MOST_LEVELS = 10_000
# A common divisor of the flows is looked for down to this fraction of the least, and must divide them this exactly.
MOST_DIVISIONS = 10_000
DIVISION_ERROR = 1e-13


class CellRules(Enum):
    """Which rules of a contiguous cell a formulation keeps. The fewer they are, the more labels dominate others."""

    NONE = auto()
    AREA = auto()  # no shared machine stands in the cell's area
    ALL = auto()  # also, no gap is too wide, and the two sides overlap


class Anchored:
    """The machines of one case, each with a cost at each stop, which includes its flows to fixed machines."""

    def __init__(self, frontage: Frontage, costs: Costs, case: Case, rules: CellRules) -> None:
        self._frontage = frontage
        self._costs = costs
        self._case = case
        self._fixed = _fixed_positions(costs.machines)
        in_case = (index for index, machine in enumerate(costs.machines) if machine.name in case)
        self._swept = sorted(in_case, key=lambda index: index in self._fixed)
        is_movable = np.array([index not in self._fixed for index in self._swept])
        # The cost of each pitch between two machines that are swept, if both are movable.
        self.flows = (
            costs.flows[np.ix_(self._swept, self._swept)] * np.outer(is_movable, is_movable) * frontage.hall.pitch
        )
        self.unit = 0.0
        offered = [stands for own in case.values() for stands in own if len(stands.along)]
        self._facings = sorted({stands.facing for stands in offered})
        self._direction = self._best_direction()
        self._origin = min(float(np.min(self._direction * stands.along)) for stands in offered)
        self._stops = np.unique(np.concatenate([self._in_pitches(stands.along) for stands in offered]))
        stand_costs = self._cheapest_stands()
        least = stand_costs.min(axis=(1, 2))
        # What every layout costs, beyond what the kernels count.
        self.constant = math.fsum([costs.processing, self._cost_of_fixed(), *least])
        self.problem = self._problem(stand_costs - least[:, None, None], rules)

    def layouts(self, arrangement: Arrangement) -> Iterator[list[Position]]:
        """Yield the positions of all the shop's machines in this arrangement."""
        positions = dict(self._fixed)
        for index, side, stop in zip(self._swept, arrangement.sides, arrangement.stops, strict=True):
            choices = (
                (cost, stands.position(along))
                for stands in self._case[self._costs.machines[index].name]
                if stands.facing == self._facings[side]
                for here in [stands.where(self._in_pitches(stands.along) == self._stops[stop])]
                for cost, along in zip(self._costs_at(index, here), here.along, strict=True)
            )
            positions[index] = min(choices, key=lambda choice: choice[0])[1]
        yield [positions[index] for index in range(len(positions))]

    def _best_direction(self) -> int:
        """Return 1 to move the line up the axis, or -1 to move it down.

        The bound knows more of the flows to a fixed machine once that is passed, so the line begins nearer to them.
        """
        middle = sum(self._frontage.aisle.along) / 2
        access = self._frontage.floor.network.access
        pull = sum(self._costs.flows[index].sum() * (access(at).along - middle) for index, at in self._fixed.items())
        return -1 if pull > 0 else 1

    def _in_pitches(self, along: Floats) -> Floats:
        """Measure coordinates in pitches as the line moves, from the multiple of the pitch at or before its start."""
        pitch = self._frontage.hall.pitch
        steps = self._direction * along / pitch - math.floor(self._origin / pitch)
        is_on_pitch = np.abs(steps - np.round(steps)) <= min(DOUBT / 2 / pitch, MOST_SHIFT)
        return np.where(is_on_pitch, np.round(steps), np.round(steps / GRAIN) * GRAIN)

    def _cheapest_stands(self) -> Floats:
        """Tabulate each machine's cost on each side at each stop. Where it has two stands, the cheaper one counts."""
        table = np.full((len(self._swept), len(self._facings), len(self._stops)), np.inf)
        for row, index in zip(table, self._swept, strict=True):
            for stands in self._case[self._costs.machines[index].name]:
                if len(stands.along):
                    stops = np.searchsorted(self._stops, self._in_pitches(stands.along))
                    np.minimum.at(row[self._facings.index(stands.facing)], stops, self._costs_at(index, stands))
        return table

    def _costs_at(self, index: int, stands: Stands) -> Floats:
        """Cost a machine's installation, its ways to the centre line, and its flows from there to fixed machines."""
        machine = self._costs.machines[index]
        flows = self._costs.flows[index]
        access = self._frontage.floor.network.access
        if len(stands.along) == 0 or index in self._fixed:
            return np.zeros(len(stands.along))
        first = stands.position(stands.along[0])
        total = np.full(len(stands.along), flows.sum() * access(first).offset)
        if machine.home is None:
            total += machine.install_cost_at(first)
        else:
            total += [machine.install_cost_at(stands.position(along)) for along in stands.along]
        for other, position in self._fixed.items():
            total += flows[other] * np.abs(stands.along - access(position).along)
        return total

    def _cost_of_fixed(self) -> float:
        """Cost the fixed machines' installation, their ways to the centre line, and the flows among them."""
        accesses = {index: self._frontage.floor.network.access(position) for index, position in self._fixed.items()}
        indices = list(accesses)
        along = np.array([access.along for access in accesses.values()])
        flows = self._costs.flows
        between = float(np.sum(flows[np.ix_(indices, indices)] * np.abs(along[:, None] - along))) / 2
        ways = (flows[index].sum() * access.offset for index, access in accesses.items())
        installation = (self._costs.machines[index].install_cost_at(at) for index, at in self._fixed.items())
        return math.fsum([between, *ways, *installation])

    def _problem(self, stand_costs: Floats, rules: CellRules) -> Problem:
        """Gather the kernels' arrays. Envelopes are narrowed by the tolerance, so that they may touch."""
        pitch = self._frontage.hall.pitch
        machines = [self._costs.machines[index] for index in self._swept]
        narrowing = TOLERANCE + 2 * DOUBT
        halves = np.array([self._case[machine.name][0].half_width - narrowing / 2 for machine in machines])
        halves = np.floor(halves / pitch / GRAIN) * GRAIN
        ends = np.where(np.isfinite(stand_costs), self._stops + halves[:, None, None], -np.inf)
        from_each_stop = np.minimum.accumulate(stand_costs.min(axis=1)[:, ::-1], axis=1)[:, ::-1]
        doubt = 4 * (DOUBT / pitch + GRAIN)
        return Problem(
            rows=len(self._facings),
            is_anchored=True,
            has_gap_rules=rules is CellRules.ALL,
            half_widths=halves,
            flow_tables=_flow_tables(self.flows),
            levels=np.zeros(0),
            levels_per_pitch=0,
            width_ranks=np.unique(halves, return_inverse=True)[1],
            stops=self._stops,
            costs=stand_costs,
            least_costs=from_each_stop.copy(),
            far_ends=ends.max(axis=(0, 2)) + doubt,
            is_member=np.array([rules is not CellRules.NONE and not machine.shared for machine in machines]),
            max_gap=(self._frontage.floor.max_gap + 2 * TOLERANCE) / pitch + doubt,
            least_overlap=-doubt,
        )


class Free:
    """The same machines on an aisle with no ends and no obstacles. If its optimum fits in the hall, that is best."""

    def __init__(self, anchored: Anchored) -> None:
        self._anchored = anchored
        self.constant = anchored.constant
        self.unit = _common_divisor(anchored.flows)
        levels, levels_per_pitch = _levels(anchored.problem.half_widths)
        self.problem = anchored.problem._replace(is_anchored=False, levels=levels, levels_per_pitch=levels_per_pitch)

    @staticmethod
    def relaxes(anchored: Anchored) -> bool:
        """Say whether every stop is on the pitch, and each machine costs the same wherever it can stand."""
        problem = anchored.problem
        is_on_pitch = np.all(problem.stops == np.round(problem.stops))
        is_even = np.all(np.isinf(problem.costs) | (problem.costs == 0))
        is_narrow = 2 * problem.half_widths.max() * len(_beginnings(problem.half_widths)) <= MOST_LEVELS
        return bool(is_on_pitch and is_even and is_narrow)

    def layouts(self, arrangement: Arrangement) -> Iterator[list[Position]]:
        """Yield the first layout that fits in the hall for the arrangement, and for each of its mirror images."""
        steps = np.array(arrangement.stops)
        for sides in (arrangement.sides, [self.problem.rows - 1 - side for side in arrangement.sides]):
            for offsets in (steps - steps.min(), steps.max() - steps):
                if stops := self._first_fit(sides, offsets):
                    yield from self._anchored.layouts(Arrangement(arrangement.cost, sides, stops))

    def _first_fit(self, sides: Sequence[int], offsets: np.ndarray) -> list[int] | None:
        """Slide the machines along together until each can stand where it is, and return their stops there."""
        stops = self.problem.stops
        wanted = stops[:, None] + offsets
        found = np.minimum(np.searchsorted(stops, wanted), len(stops) - 1)
        can_stand = np.isfinite(self.problem.costs[np.arange(len(offsets)), sides, found])
        fitting = found[np.all(can_stand & (stops[found] == wanted), axis=1)]
        return fitting[0].tolist() if len(fitting) else None


Formulation = Anchored | Free


def _fixed_positions(machines: Sequence[Machine]) -> dict[int, Position]:
    """Map the index of each fixed machine to its position."""
    positions = (machine.fixed_location for machine in machines)
    return {index: position for index, position in enumerate(positions) if isinstance(position, Position)}


def _beginnings(half_widths: Floats) -> Floats:
    """List where within a pitch an envelope can begin, measured from where the widest does."""
    return np.unique((half_widths.max() - half_widths) % 1)


def _levels(half_widths: Floats) -> tuple[Floats, int]:
    """List where an envelope can begin, from the widest's reach behind the line to beyond its reach ahead.

    Returns the list, and how many of its entries there are in each pitch.
    """
    widest = half_widths.max()
    beginnings = _beginnings(half_widths)
    pitches = np.arange(math.ceil(2 * widest) + 2)
    return (pitches[:, None] + beginnings - widest).ravel(), len(beginnings)


def _flow_tables(flows: Floats) -> Floats:
    """Tabulate, for each byte of a set and each of its values, the flow from every machine to those that it names."""
    count = len(flows)
    padded = np.zeros((8 * math.ceil(count / 8), count))
    padded[:count] = flows
    bits = (np.arange(256)[:, None] >> np.arange(8)) & 1
    return np.einsum("vb,tbm->tvm", bits, padded.reshape(-1, 8, count)).copy()


def _common_divisor(flows: Floats) -> float:
    """Return a number of which every flow is a multiple, or 0 if none is found."""
    values = np.unique(flows[flows > 0])
    if len(values) == 0:
        return 0.0
    fractions = [Fraction(value / values[0]).limit_denominator(MOST_DIVISIONS) for value in values]
    divisions = math.lcm(*(fraction.denominator for fraction in fractions))
    if divisions > MOST_DIVISIONS:
        return 0.0
    unit = float(values[0]) / divisions
    return unit if np.allclose(np.round(values / unit) * unit, values, rtol=DIVISION_ERROR, atol=0) else 0.0

"""The order of the passes: ever wider beams and then an exact pass, each on the simplest formulation that will do."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from ...instances.floors import hall_geometry_of
from ...instances.gaps import cheaper, tolerance
from ...instances.position import Position
from ...instances.shop import Shop
from .cases import Case, cases_of
from .costs import Costs
from .formulations import Anchored, CellRules, Formulation, Free
from .means import Means
from .packing import packings
from .passes import Pass
from .scope import is_swept
from .stands import Frontage
from .states import Table
from .table import build_table, no_table

# The sets that a layer keeps in each pass before the exact one.
BEAMS = (16, 128, 1_024, 8_192, 65_536)
# After the first, a beam is used only if the machines have this many times as many sets as it keeps.
SETS_PER_BEAM = 1_000
# No wider beam is tried after so many in a row have found nothing better.
MOST_FAILED_BEAMS = 2
# For more machines than this the table takes a while, so a first layout is sought without it.
MOST_MACHINES_TABULATED_FIRST = 22
# A pass looks only for layouts that save at least this share of the tolerance within which costs are equal.
LEAST_SAVING = 0.1


class Search:
    """The best layout so far, and a bound on the cost of every layout."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.floor = hall_geometry_of(shop)
        self.costs = Costs(shop, self.floor)
        self.frontage = Frontage(self.floor)
        self.layout: list[Position] | None = None
        self.cost = math.inf
        self.bound = self.costs.processing
        self._formulated: dict[CellRules, list[Formulation]] = {}
        self._least_found: dict[Formulation, float] = {}

    @property
    def is_finished(self) -> bool:
        """Whether the layout is proved to be optimal, or it is proved that there is none."""
        if self.layout is None:
            return self.bound == math.inf
        return not cheaper(self.bound, self.cost)

    def offer(self, layout: Sequence[Position]) -> bool:
        """Keep a layout in which each machine fits, if it is legal and the best so far. Returns whether it is legal."""
        if not self._is_legal(layout):
            return False
        cost = self.costs.of_layout(layout)
        if cost < self.cost:
            self.layout = list(layout)
            self.cost = cost
        return True

    def run(self, means: Means) -> None:
        """Search to the end, unless a pass raises `Halted` or `MemoryError`."""
        fixed = [each.fixed_location for each in self.shop.machines if isinstance(each.fixed_location, Position)]
        if len(fixed) == len(self.shop.machines):
            self.offer(fixed)
            self.bound = self.cost
            return
        movable = self._scattered
        halves = movable.problem.half_widths
        rows = movable.problem.rows
        if self.layout is None:
            self._pack()
        if len(halves) > MOST_MACHINES_TABULATED_FIRST:
            self._sweep_all(no_table(len(halves), rows), BEAMS[1], means)
        if self.is_finished:
            return
        table = build_table(movable.flows, halves, rows, means)
        self._sweep_all(table, BEAMS[0], means)
        self._widen_beams(table, means)
        self._sweep_all(table, None, means)

    def _is_legal(self, layout: Sequence[Position]) -> bool:
        """Say whether no machines collide and the cell is allowed. The kernels let every close call pass."""
        named = {machine.name: position for machine, position in zip(self.shop.machines, layout, strict=True)}
        if any(self.floor.collisions(named)):
            return False
        members = [machine.name for machine in self.shop.machines if not machine.shared]
        return not (self.shop.cells.contiguous and self.floor.why_not_contiguous(members, named))

    def _pack(self) -> None:
        """Take the first packing that is a legal layout, if there is one."""
        cases = self._with_rules(CellRules.AREA) if self.shop.cells.contiguous else [self._scattered]
        for case in cases:
            for arrangement in packings(case.problem):
                if any(map(self.offer, case.layouts(arrangement))):
                    return

    def _widen_beams(self, table: Table, means: Means) -> None:
        """Run ever wider beams, for as long as they find better layouts and cost little beside the exact pass."""
        failures = 0
        for beam in BEAMS[1:]:
            if beam * SETS_PER_BEAM > len(table.entries) or failures == MOST_FAILED_BEAMS:
                return
            before = self.cost
            self._sweep_all(table, beam, means)
            failures = failures + 1 if self.layout is not None and self.cost == before else 0

    def _sweep_all(self, table: Table, beam: int | None, means: Means) -> None:
        """Try the formulations in turn, until one finds nothing that is cheaper than the best layout."""
        for cases in self._formulations():
            if self.is_finished or self._sweep_cases(cases, table, beam, means):
                return

    def _formulations(self) -> Iterator[list[Formulation]]:
        """Yield ever stricter lists of cases. Each list holds every layout of the shop, and the last holds no other."""
        if self._free is not None:
            yield [self._free]
        yield [self._scattered]
        if not self.shop.cells.contiguous:
            return
        if "shared" in self.shop.features():
            yield self._with_rules(CellRules.AREA)
        yield self._with_rules(CellRules.ALL)

    @cached_property
    def _scattered(self) -> Anchored:
        """Formulate the shop as if its cell could be scattered."""
        movable = [machine for machine in self.shop.machines if is_swept(machine, is_contiguous=False)]
        case: Case = {machine.name: self.frontage.stands_of(machine) for machine in movable}
        return Anchored(self.frontage, self.costs, case, CellRules.NONE)

    @cached_property
    def _free(self) -> Free | None:
        """Formulate it as if the aisle had no ends and no obstacles too, unless its costs depend on the place."""
        return Free(self._scattered) if Free.relaxes(self._scattered) else None

    def _with_rules(self, rules: CellRules) -> list[Formulation]:
        """Formulate each case of the shop with these rules of its cell."""
        if rules not in self._formulated:
            swept = [machine for machine in self.shop.machines if is_swept(machine, is_contiguous=True)]
            cases = cases_of(self.frontage, swept)
            self._formulated[rules] = [Anchored(self.frontage, self.costs, case, rules) for case in cases]
        return self._formulated[rules]

    def _sweep_cases(self, cases: Sequence[Formulation], table: Table, beam: int | None, means: Means) -> bool:
        """Make a pass over each case. Returns whether nothing was found that is cheaper than the best layout."""
        passes = []
        try:
            for case in cases:
                passes.append(Pass(case.problem, table, self._cutoff(case), beam, case.unit))
                self._sweep(case, passes[-1], means)
        finally:
            if len(passes) == len(cases):
                bounds = (case.constant + each.bound for case, each in zip(cases, passes, strict=True))
                self.bound = max(self.bound, min(bounds, default=math.inf))
        least = min((self._least_found.get(case, math.inf) for case in cases), default=math.inf)
        return self.layout is not None and not cheaper(least, self.cost)

    def _cutoff(self, case: Formulation) -> float:
        """Return the cost, in the kernels' terms, that an arrangement must stay below to be of any use."""
        best = min(self.cost, self._least_found.get(case, math.inf))
        if best == math.inf:
            return best
        return best - LEAST_SAVING * tolerance(best) - case.constant

    def _sweep(self, case: Formulation, sweep: Pass, means: Means) -> None:
        """Run one pass, and offer what it finds."""
        arrangement = sweep.run(means)
        if arrangement is None:
            return
        self._least_found[case] = case.constant + arrangement.cost
        for layout in case.layouts(arrangement):
            if self.offer(layout):
                return

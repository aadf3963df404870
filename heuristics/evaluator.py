"""The fast evaluator on which users build their own heuristics."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..instances.completion import complete, settle_families
from ..instances.design import Design
from ..instances.errors import InputError
from ..instances.result import TracePoint
from ..instances.shop import Shop
from ..instances.trips import for_methods
from ..runtime.arrays import to_arrays
from ..runtime.run import Run
from .evaluation import least_cost, new_workspace


class BudgetExhausted(Exception):
    """Raised by an evaluator that is called after its run's evaluations or time are used up."""


class Evaluator:
    """Gives the cost of a layout and its cells, with every part's family, plan and machines chosen at their best.

    Where machines have capacities, an evaluation solves the linear program for the parts' shares, which takes
    milliseconds where others take microseconds.

    Args:
        shop: The shop. Each copy of a machine counts as a machine, in the order of `shop.expanded().machines`.
        run: The budget. A study gives one; without it there is no limit.

    Attributes:
        best_cost: The least cost evaluated so far, or infinity.
        evaluations: How many calls there have been.

    Raises:
        InputError: If the shop is in a hall.
    """

    def __init__(self, shop: Shop, *, run: Run | None = None) -> None:
        if shop.floor.hall is not None:
            raise InputError(
                "the evaluator takes numbered locations, which a hall does not have; "
                "to cost a design with positions, use cellwright.check",
                shop.name,
            )
        self._shop = for_methods(shop)
        self._run = run or Run()
        arrays = to_arrays(self._shop)
        self._space = new_workspace(arrays)
        self._shared = arrays.shared
        least_cost(self._space, self._shared)  # loads the kernel now, so that no evaluation pays for it
        self._allocator = None
        if "capacity" in shop.features():
            from ..instances.allocation import Allocator

            self._allocator = Allocator(self._shop)
        self._work_fits = self._allocator is None or not self._allocator.overtime().is_proved
        self._best: Callable[[], Design] | None = None
        self.best_cost = math.inf
        self.evaluations = 0

    def __call__(self, locations: Sequence[int], cells: Sequence[int]) -> float:
        """Evaluate a layout and its cells. Each call is one evaluation.

        Args:
            locations: Each machine's location, from 1.
            cells: Each machine's cell, from 1. A shared machine is in none, so its entry is ignored.

        Returns:
            The total cost, or infinity if a rule is broken or the work cannot fit the capacities.

        Raises:
            BudgetExhausted: If the run's evaluations or time are used up.
            InputError: If a list has the wrong length, or a number is out of range.
        """
        if self._run.should_stop(self.best_cost if self._best else None, self.evaluations):
            raise BudgetExhausted(f"the budget ended after {self.evaluations:,} evaluations")
        cost = self._evaluate(locations, cells)
        router = self._space.router
        allocation = None
        if self._allocator is not None and math.isfinite(cost):
            allocation = self._allocator.solve(router.location_of, router.cell_of)
            cost = allocation.cost if self._work_fits else math.inf
        self.evaluations += 1
        if cost < self.best_cost:
            self.best_cost = cost
            if allocation is None:
                self._best = partial(complete, self._shop, router.location_of.tolist(), router.cell_of.tolist())
            else:
                self._best = allocation.design
            self._run.report(cost, evaluations=self.evaluations)
        return cost

    def design(self, locations: Sequence[int], cells: Sequence[int]) -> Design:
        """Write down the whole design for a layout and its cells. It does not count as an evaluation.

        Args:
            locations: Each machine's location, from 1.
            cells: Each machine's cell, from 1.

        Returns:
            The design with each part at its best, whether or not it obeys the rules.
        """
        self._evaluate(locations, cells)
        return complete(self._shop, self._space.router.location_of, self._space.router.cell_of)

    def best_design(self) -> Design | None:
        """Write down the best so far.

        Returns:
            The cheapest feasible design evaluated, or None if there has been none.
        """
        return None if self._best is None else settle_families(self._shop, self._best())

    @property
    def trace(self) -> tuple[TracePoint, ...]:
        """Each new best cost, with the seconds and evaluations spent until then."""
        return tuple(self._run.trace)

    def _evaluate(self, locations: Sequence[int], cells: Sequence[int]) -> float:
        """Put a layout and its cells in the workspace, counted from 0, and return their cost without capacities."""
        router = self._space.router
        for name, given, target in (("locations", locations, router.location_of), ("cells", cells, router.cell_of)):
            values = np.asarray(given)
            if values.shape != target.shape or values.dtype.kind not in "iu":
                raise InputError(
                    f"{name}: must be {len(target)} whole numbers, one for each machine, not {given!r:.80}"
                )
            np.subtract(values, 1, out=target, casting="unsafe")
        cost = least_cost(self._space, self._shared)
        if math.isnan(cost):
            raise InputError(
                f"locations count from 1 to {self._shop.floor.size} and cells from 1 to {self._shop.cells.count}, "
                f"but the evaluator got {locations!r:.80} and {cells!r:.80}"
            )
        return cost

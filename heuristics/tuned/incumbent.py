"""The best design so far and its true cost."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...instances.completion import complete
from ...instances.design import Design
from ...instances.gaps import cheaper
from ...instances.shop import Shop
from ...runtime.run import Run
from .annealer import Annealer, Candidate

FEW_OPTIONS = 3000  # with no more than this, the linear program takes about as long as a run
MOST_REMEMBERED = 20_000  # solutions of the linear program


class Incumbent:
    """Where capacities can bind, a run gives only a lower bound, and the cost takes the linear program for the shares.

    A small shop's is solved for every promising design. A large shop's is slow, but its bounds are close, so there the
    design with the least bound waits until the search has done a few times the program's work.
    """

    def __init__(self, shop: Shop, annealer: Annealer) -> None:
        self.cost = math.inf
        self.design: Callable[[], Design] | None = None  # writes it down, when that is asked for
        self._shop = shop
        self._annealer = annealer
        self._waiting: Candidate | None = None
        self._solved: dict[bytes, Candidate] = {}
        self._allocator = None
        if annealer.problem.parts.capacity_binds:
            from ...instances.allocation import Allocator

            self._allocator = Allocator(shop)
            self._allocator.overtime()
        options = len(annealer.shop.option_cost)
        self.solves_at_once = self._allocator is not None and options <= FEW_OPTIONS
        self._steps_between_solves = options**2 / 50
        self._next_solve = self._steps_between_solves

    def offer(self, found: Candidate, run: Run, promising_below: float = math.inf) -> Candidate:
        """Keep a design if it is the best, or let it wait for the linear program if it may be.

        Returns the design again, with its true cost and prices if they have been found.
        """
        if self._allocator is None:
            if found.cost < self.cost:
                self.cost = found.cost
                self.design = partial(self._complete, found)
        elif self.solves_at_once:
            if found.cost < promising_below:
                return self._solve_shares(found, run)
        elif self._waiting is None or found.cost < self._waiting.cost:
            self._waiting = found
        return found

    def solve_waiting(self, run: Run, steps: float = math.inf) -> None:
        """Solve for the waiting design's shares, if that is due after this many steps and its bound beats the best."""
        if self._waiting is None or steps < self._next_solve:
            return
        if cheaper(self._waiting.cost, self.cost):
            self._solve_shares(self._waiting, run)
        self._waiting = None
        self._next_solve = steps + self._steps_between_solves

    def _solve_shares(self, found: Candidate, run: Run) -> Candidate:
        """Return the design with the cost and prices of its linear program, and keep it if it is the best."""
        assert self._allocator is not None
        key = found.location_of.tobytes() + found.cell_of.tobytes()
        if key in self._solved:
            return self._solved[key]
        if len(self._solved) >= MOST_REMEMBERED:
            self._solved.clear()
        seconds = 0.0 if run.interrupt.is_set() else run.remaining()
        allocation = self._allocator.solve(found.location_of, found.cell_of, seconds)
        if allocation.cost < self.cost:
            self.cost = allocation.cost
            self.design = allocation.design
        may_overload = self._annealer.problem.parts.price_step > 0
        self._solved[key] = found._replace(cost=allocation.cost, prices=np.where(may_overload, allocation.prices, 0.0))
        return self._solved[key]

    def _complete(self, found: Candidate) -> Design:
        """Write down the whole design, with plans and families from the kernel, since Python could take seconds."""
        self._annealer.evaluate(found)
        routing = self._annealer.walk.routing
        plans = (routing.plan - self._annealer.shop.first_plan[:-1]).tolist()
        families = np.maximum(routing.family, 0).tolist()  # Where all families tie, the first serves.
        choices: list[tuple[int, int] | None] = [None] * len(plans)
        for part in self._annealer.problem.parts.flexible.tolist():
            choices[part] = plans[part], families[part]
        return complete(self._shop, found.location_of, found.cell_of, choices)

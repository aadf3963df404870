"""Annealing runs as Python sees them: a start and a recipe go in, and a design comes out."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints, ShopArrays
from .anneal import Schedule, anneal
from .neighbourhood import move_table, rows_that_hold_regions
from .problem import Parts, Problem
from .walk import new_walk, reset_walk

NO_DEADLINE = 1e18  # seconds. Unlike infinity, it can be divided among stages.
STAGES = 32  # of a run, each at one temperature
STAGE_NUMBERS = np.arange(STAGES)
QUENCH = 0.1  # multiplies the last stage's temperature
HELD_STAGES = 24  # after which cells that are held to their regions are let go
EXACT_STAGES = 4  # the last ones, which judge moves exactly
MOST_EXACT_ARCS = 20_000  # no stage is exact if the parts that use an average machine have more arcs than this
ERROR_MARGIN = 2.0  # see `Schedule.error_margin`
HARD_PENALTY = 1e9  # for a violation, in temperatures: so high that no move adds one
HARD_STAGES = 2  # the last ones, in which any run has that penalty
LEAST_BATCH = 50  # steps
# The mean random cost on an option, in temperatures. Without it routes and layout would settle on each other too soon.
NOISE = 0.45
NOISE_WITH_PRICES = 0.2  # Prices of capacity waver by themselves, and need less.


class Candidate(NamedTuple):
    """A layout and its cells, which a run starts from or has found."""

    location_of: Ints
    cell_of: Ints
    cost: float = np.inf
    prices: Floats | float = 0.0  # of the machines' time


class Recipe(NamedTuple):
    """The settings of one run, from which its schedule follows."""

    seed: int
    hot: float  # the first temperature
    cold: float  # the last
    steps: int
    began: float = 0.0  # by the clock
    deadline: float = NO_DEADLINE  # by which the run has cooled, with fewer steps if it must
    holds_regions: bool = False  # whether the cells keep their locations while it is hot, if the start is feasible
    penalty: float = HARD_PENALTY  # the least for a violation, in temperatures
    exact_stages: int = EXACT_STAGES
    error_margin: float = ERROR_MARGIN
    incumbent_cost: float = math.inf
    target: float = -math.inf

    def split(self, share: float) -> tuple[Recipe, Recipe]:
        """Divide the run in two, of which the first has this share of the steps and the time."""
        steps = int(share * self.steps)
        handover = self.began + share * (self.deadline - self.began)
        first = self._replace(steps=steps, deadline=handover)
        second = self._replace(steps=self.steps - steps, began=handover)
        return first, second


def positive_temperatures(hot: float, cold: float) -> tuple[float, float]:
    """Keep both temperatures above 0, even if costs have underflowed. The kernel's indices depend on that."""
    hot = max(1e-150, hot)
    return hot, max(1e-100 * hot, cold)


class Annealer:
    """Performs runs on one thread. `clock` is shared by all. With `only_cells`, no machine changes its location."""

    def __init__(self, shop: ShopArrays, problem: Problem, clock: Floats, only_cells: bool = False) -> None:
        self.shop = shop
        self.problem = problem
        self.clock = clock
        self.walk = new_walk(shop, problem)
        self.can_be_exact = _can_be_exact(shop, problem.parts)
        self._move_table = move_table(shop, problem.neighbourhood, only_cells)
        self._holding_rows = rows_that_hold_regions(self._move_table)
        self._batch_size = _batch_size(shop, problem.parts)

    def run(self, start: Candidate, recipe: Recipe) -> tuple[Candidate | None, Schedule]:
        """Anneal from the start. Return the best feasible design, if any, and the schedule with its statistics.

        Where capacities can bind, the design's cost is a lower bound from its prices.
        """
        holds_regions = recipe.holds_regions and self.evaluate(start) is not None
        schedule = self._schedule(recipe, holds_regions)
        self._cool(start, schedule)
        found = self._best_of_walk()
        if found is not None and math.isinf(found.cost) and recipe.steps > 0:
            found = self.evaluate(found)
        return found, schedule

    def evaluate(self, design: Candidate) -> Candidate | None:
        """Return the design with its cost, if it is feasible. The walk is left with each part's plan and family."""
        found, _ = self.run(design, Recipe(seed=0, hot=1.0, cold=1.0, steps=0))
        return found

    def _cool(self, start: Candidate, schedule: Schedule) -> None:
        """Put the walk at the start, and anneal it by the schedule."""
        reset_walk(self.problem, self.walk, start.location_of, start.cell_of, start.prices)
        anneal(self.problem, self.walk, schedule)

    def _schedule(self, recipe: Recipe, holds_regions: bool) -> Schedule:
        """Spread the recipe's steps and time evenly over stages whose temperatures fall geometrically."""
        capacity_binds = self.problem.parts.capacity_binds
        hot, cold = positive_temperatures(recipe.hot, recipe.cold)
        temperature = hot * (cold / hot) ** (STAGE_NUMBERS / (STAGES - 1))
        temperature[-1] *= QUENCH
        is_exact = self._exact_stages(recipe)
        noise = (NOISE_WITH_PRICES if capacity_binds else NOISE) * temperature
        noise[is_exact] = 0.0
        least_penalty = recipe.penalty * temperature
        least_penalty[-HARD_STAGES:] += HARD_PENALTY * hot
        table_rows = np.full(STAGES, len(self._move_table))
        if holds_regions:
            table_rows[:HELD_STAGES] = self._holding_rows
        return Schedule(
            seed=recipe.seed,
            move_table=self._move_table,
            batch_size=self._batch_size,
            table_rows=table_rows,
            temperature=temperature,
            noise=noise,
            is_exact=is_exact,
            least_penalty=least_penalty,
            steps=(recipe.steps + STAGE_NUMBERS) // STAGES,
            deadline=recipe.began + (recipe.deadline - recipe.began) * (STAGE_NUMBERS + 1) / STAGES,
            drawn=np.zeros(STAGES, np.int64),
            uphill=np.zeros(STAGES, np.int64),
            error_margin=recipe.error_margin,
            incumbent_cost=float(recipe.incumbent_cost),
            target=-math.inf if capacity_binds else float(recipe.target),
            clock=self.clock,
        )

    def _exact_stages(self, recipe: Recipe) -> Flags:
        """Mark the stages that judge moves exactly: the last few, or all in a run that only evaluates its start."""
        is_exact = np.zeros(STAGES, np.bool_)
        if recipe.steps == 0:
            is_exact[:] = True
        elif self.can_be_exact:
            is_exact[STAGES - recipe.exact_stages :] = True
        return is_exact

    def _best_of_walk(self) -> Candidate | None:
        """Copy out the walk's best design, with the price of all capacity taken off its cost (the Lagrangian)."""
        location_of, cell_of = self.walk.best
        if location_of[0] < 0:
            return None
        prices = self.walk.routing.price.copy()
        cost = float(self.walk.best_cost[0] - prices @ self.problem.parts.capacity)
        return Candidate(location_of.copy(), cell_of.copy(), cost, prices)


def _batch_size(shop: ShopArrays, parts: Parts) -> int:
    """Choose so many steps between renewals of the routes that the renewals take a modest share of the time."""
    options = (np.diff(parts.first_option) * parts.lots)[parts.flexible].sum()
    nothing_to_renew = options == 0 and shop.cell_count == 1
    steps_for_each_pair = 4 if nothing_to_renew else 0.25
    return int(max(options / 2, len(shop.shared) ** 2 * steps_for_each_pair, LEAST_BATCH))


def _can_be_exact(shop: ShopArrays, parts: Parts) -> bool:
    """Say whether there are parts to route, and those that use one machine are few enough to route for each move."""
    arcs_of_operation = np.diff(shop.first_option) ** 2
    arcs_of_part = np.add.reduceat(arcs_of_operation, shop.first_operation[shop.first_plan[:-1]])
    return len(parts.flexible) > 0 and bool(arcs_of_part[parts.user].sum() <= MOST_EXACT_ARCS * len(shop.shared))

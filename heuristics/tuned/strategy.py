"""Which annealing run comes next: how hot, how long, and from which design."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, ShopArrays
from .anneal import Schedule
from .annealer import ERROR_MARGIN, EXACT_STAGES, HARD_PENALTY, STAGES, Candidate, Recipe
from .pool import ElitePool
from .starts import Starts
from .temperatures import Temperatures

SMALL_SHOP = 15  # the most machines in one

# Ordinary runs.
RUN_SHARE = 1 / 6  # of all the steps so far is a run's length
LEAST_SWEEPS = 10  # in a run
LOWEST_STEP_CAP = 12_000  # the cap on a run's steps is never below this
EXTRA_STEPS = 1000  # are added to each run
RANDOM_WALK_HEAT = 1e9  # multiplies the temperature of a run that must accept every move

# The one round of long runs.
LONG_AFTER = 0.12  # the share of the budget that is spent before it
LONG_SHARE = 0.7  # the share of the rest that it takes, if it can use that
LONG_SWEEPS_PER_MACHINE = 100  # the most that it can use
LONG_SWEEPS_IN_HALL = 10  # and in a hall, where several shorter runs find better places for the cells
PLANT_MACHINES = 100  # from this size, where multilevel starts have failed, no later run would beat it
PLANT_SHARE = 0.95  # so it takes this share instead

# Multilevel starts.
MULTILEVEL_MACHINES = 25  # below this size they are no better than random ones
MULTILEVEL_SWEEPS = 30  # the fewest in such a run
MULTILEVEL_SHARE = 0.4  # of all steps go to them
MULTILEVEL_MISS = 0.08  # that share is halved when one misses the best by this much of its controllable cost

# Runs that are exact throughout. Estimates hold the routes still, and so hide an optimum that needs its own routes.
EXACT_AFTER = 300  # steps for each machine cubed come before the first
EXACT_SHARE = 0.4  # of the later steps go to them
EXACT_FULL_MACHINES = 12  # above this size, that share falls with the cube of the size
EXACT_MOST_MACHINES = 32  # and above this there are none
EXACT_SWEEPS = 35  # in such a run
EXACT_ERROR_MARGIN = 3.0  # see `Schedule.error_margin`

# Half the runs have a soft penalty, and so may cross layouts that break a rule.
SOFT_PENALTY = 2.0  # the least for a violation, in temperatures
SOFT_MOST_MACHINES = 40  # in a larger shop none has, since there some cell would always be in pieces


class Mix(NamedTuple):
    """What ordinary runs are like."""

    most_sweeps_per_machine: int = 5
    restart: float = 0.3  # the probability of a random start
    exchange: float = 0.5  # the probability that a reheated design has two cells exchanged
    least_reheat: float = 0.3  # as a share of the way from cold to hot
    neighbour: float = 0.0  # the probability that a run only makes a few random moves
    has_long_round: bool = True


# Lots and prices only approximate the linear program, so in a small hall it also gets to judge neighbours.
SMALL_AND_PRICED_HALL = Mix(neighbour=0.8)
# On a grid the descent does most of that, and many short runs find the optimum sooner than one slow cooling does.
SMALL_AND_PRICED_GRID = Mix(neighbour=0.3, has_long_round=False)
# In a larger shop prices take long to settle, so runs are longer and seldom start afresh.
LARGE_AND_PRICED = Mix(most_sweeps_per_machine=12, restart=0.05, exchange=0.25, least_reheat=0.6)
# In a hall a reheating must be hot to change more than the order within cells.
IN_HALL = Mix(most_sweeps_per_machine=4, restart=0.2, least_reheat=0.5)


def _mix_for(machines: int, has_prices: bool, is_hall: bool) -> Mix:
    """Choose what ordinary runs are like in such a shop."""
    if has_prices and machines <= SMALL_SHOP:
        return SMALL_AND_PRICED_HALL if is_hall else SMALL_AND_PRICED_GRID
    if is_hall:
        return IN_HALL
    return LARGE_AND_PRICED if has_prices else Mix()


class Job(NamedTuple):
    start: Candidate | None  # None for a multilevel start, which the job's own thread builds
    recipe: Recipe


class Budget(NamedTuple):
    """What the search has left for a round of runs, one to a thread."""

    threads: int
    steps_left: int
    share_spent: float
    now: float
    deadline: float

    def deadline_after(self, share: float) -> float:
        """Return the time at which this share of the time that is left will have passed."""
        return self.now + share * (self.deadline - self.now)


class Round(NamedTuple):
    """What the runs of one round have in common."""

    make_job: Callable[[Recipe], Job]
    steps: float  # of each
    deadline: float
    is_exact_throughout: bool = False


class Strategy:
    """Restarts and reheated copies of a pool of the best designs, in runs that lengthen as the search goes on."""

    def __init__(self, shop: ShopArrays, starts: Starts, seed: int, can_be_exact: bool, has_prices: bool) -> None:
        """`has_prices` says that the pool's designs come with the prices of their linear programs."""
        self.pool = ElitePool()
        self.steps_spent = 0
        self._shop = shop
        self._starts = starts
        self._rng = np.random.default_rng(seed)
        self._machines = len(shop.shared)
        self._sweep_steps = starts.sweep_steps
        self._temperatures = Temperatures(shop, self._sweep_steps, starts.is_hall)
        self._least_cost = math.inf
        self._prices: Floats | float = 0.0  # of the latest design

        self._mix = _mix_for(self._machines, has_prices, starts.is_hall)
        self._long_round_is_to_come = self._mix.has_long_round
        self._multilevel_steps = 0
        self._multilevel_share = 0.0
        if not starts.is_hall and self._machines >= MULTILEVEL_MACHINES and shop.cell_count > 2:
            self._multilevel_share = MULTILEVEL_SHARE
        self._exact_steps = 0
        self._exact_share = 0.0
        if can_be_exact and self._machines <= EXACT_MOST_MACHINES:
            self._exact_share = EXACT_SHARE * min(1.0, (EXACT_FULL_MACHINES / self._machines) ** 3)

    def next_jobs(self, budget: Budget) -> list[Job]:
        """Plan a run for each thread. They end by the deadline, and together take no more steps than are left."""
        planned = self._next_round(budget)
        jobs = []
        for thread in range(budget.threads):
            own_steps_left = (budget.steps_left + thread) // budget.threads
            recipe = self._draw_recipe(planned, min(math.ceil(planned.steps), own_steps_left), budget.now)
            jobs.append(planned.make_job(recipe))
        return jobs

    def _next_round(self, budget: Budget) -> Round:
        """Choose the first kind of round that is due: a probe, multilevel, long, exact, or else ordinary."""
        if not self._temperatures.is_calibrated:
            steps_per_stage = 40 + 15 * self._machines
            return Round(self._probe_job, STAGES * steps_per_stage, budget.deadline)
        if self._multilevel_steps < self._multilevel_share * self.steps_spent:
            return self._multilevel_round(budget)
        if budget.share_spent >= LONG_AFTER and self._long_round_is_to_come:
            return self._long_round(budget)
        exact_steps_due = self._exact_share * (self.steps_spent - EXACT_AFTER * self._machines**3)
        if self._exact_steps < exact_steps_due and not np.any(self._prices):
            return self._exact_round(budget)
        return self._ordinary_round(budget)

    def _multilevel_round(self, budget: Budget) -> Round:
        """Plan runs from multilevel starts, and count their full length even if the budget cuts them short."""
        wanted = max(MULTILEVEL_SWEEPS, 2 * self._shop.cell_count) * self._sweep_steps
        self._multilevel_steps += budget.threads * wanted
        steps = min(wanted, MULTILEVEL_SHARE * budget.steps_left / budget.threads)
        return Round(self._multilevel_job, steps, budget.deadline_after(MULTILEVEL_SHARE))

    def _long_round(self, budget: Budget) -> Round:
        """Plan the one round of slow coolings, which takes most of what is left of the budget."""
        self._long_round_is_to_come = False
        multilevel_has_failed = self._multilevel_share < MULTILEVEL_SHARE
        share = PLANT_SHARE if self._machines >= PLANT_MACHINES and multilevel_has_failed else LONG_SHARE
        sweeps_per_machine = LONG_SWEEPS_IN_HALL if self._starts.is_hall else LONG_SWEEPS_PER_MACHINE
        most_steps = sweeps_per_machine * self._sweep_steps * self._machines
        steps = min(most_steps, share * budget.steps_left / budget.threads)
        return Round(self._long_job, steps, budget.deadline_after(share))

    def _exact_round(self, budget: Budget) -> Round:
        """Plan runs that judge moves exactly in every stage, and count their steps."""
        steps = EXACT_SWEEPS * self._sweep_steps
        self._exact_steps += budget.threads * steps
        return Round(self._ordinary_job, steps, budget.deadline, is_exact_throughout=True)

    def _ordinary_round(self, budget: Budget) -> Round:
        """Plan runs whose length is a share of all the steps so far, between a floor and a cap."""
        cap = max(self._mix.most_sweeps_per_machine * self._sweep_steps * self._machines, LOWEST_STEP_CAP)
        steps = max(LEAST_SWEEPS * self._sweep_steps, min(self.steps_spent * RUN_SHARE, cap))
        return Round(self._ordinary_job, EXTRA_STEPS + steps, budget.deadline)

    def _draw_recipe(self, planned: Round, steps: int, now: float) -> Recipe:
        """Draw a run's seed, and toss coins for whether it holds the cells' regions and whether its penalty is soft."""
        seed = int(self._rng.integers(2**62))
        holds_regions = self._shop.contiguous and self._machines > SMALL_SHOP and self._rng.random() < 0.5
        is_soft = self._machines <= SOFT_MOST_MACHINES and self._rng.random() < 0.5
        recipe = Recipe(
            seed=seed,
            hot=self._temperatures.hot,
            cold=self._temperatures.cold,
            steps=steps,
            began=now,
            deadline=planned.deadline,
            holds_regions=holds_regions,
            penalty=SOFT_PENALTY if is_soft else HARD_PENALTY,
            # At fixed prices, exact moves would seek out the designs whose bounds are loosest.
            exact_stages=0 if np.any(self._prices) else EXACT_STAGES,
            error_margin=ERROR_MARGIN,
            incumbent_cost=self._least_cost,
        )
        if planned.is_exact_throughout:
            return recipe._replace(exact_stages=STAGES, error_margin=EXACT_ERROR_MARGIN)
        return recipe

    def _probe_job(self, recipe: Recipe) -> Job:
        """Make a quick run that shows which temperatures matter. Any probe but the first starts from the best."""
        if self.pool.designs and self.steps_spent > 0:
            start = self.pool.designs[0]
        else:
            start = self._starts.random(self._rng, narrow=True)
        return Job(start, recipe._replace(holds_regions=False, penalty=HARD_PENALTY, exact_stages=0))

    def _multilevel_job(self, recipe: Recipe) -> Job:
        """Make a run from a multilevel start, only lukewarm so that the start's cells survive."""
        hot = self._temperatures.between(self._rng.uniform(0.1, 0.7))
        return Job(None, recipe._replace(hot=hot, cold=min(recipe.cold, hot / 10), holds_regions=self._shop.contiguous))

    def _long_job(self, recipe: Recipe) -> Job:
        """Make a run from a random start, in which the cells are free to move."""
        return Job(self._restart(), recipe._replace(holds_regions=False))

    def _ordinary_job(self, recipe: Recipe) -> Job:
        """Make a restart, a few random moves from a design of the pool, or a reheating of one, as the mix says."""
        rng = self._rng
        if len(self.pool.designs) < 2 or rng.random() < self._mix.restart:
            start = self._restart()
            extra_heat = 3 ** (rng.random() ** 4)  # mostly near 1, and now and then up to 3
            return Job(start, recipe._replace(hot=recipe.hot * extra_heat))
        parent = self.pool.draw(rng)
        if self._mix.neighbour and np.any(parent.prices) and rng.random() < self._mix.neighbour:
            steps = min(recipe.steps, int(rng.integers(1, 5)))
            hot = RANDOM_WALK_HEAT * recipe.hot
            return Job(parent, recipe._replace(hot=hot, cold=hot, steps=steps, exact_stages=0))
        if self._shop.cell_count > 1 and rng.random() < self._mix.exchange:
            parent = self._starts.with_cells_exchanged(parent, rng)
        hot = self._temperatures.between(rng.uniform(self._mix.least_reheat, 1.0))
        return Job(parent, recipe._replace(hot=hot))

    def _restart(self) -> Candidate:
        """Draw a random start, with the prices of the latest design."""
        return self._starts.random(self._rng)._replace(prices=self._prices)

    def learn(self, job: Job, found: Candidate | None, schedule: Schedule) -> None:
        """Take in the outcome of a run: adapt the temperatures and the multilevel share, and admit its design."""
        self._adapt_temperatures(job.recipe, found, schedule)
        if job.start is None:
            self._adapt_multilevel_share(found)
        if job.recipe.steps >= self._machines:  # A few random moves are no run.
            self.pool.count_run()
        if found is not None:
            self.admit(found)

    def _adapt_temperatures(self, recipe: Recipe, found: Candidate | None, schedule: Schedule) -> None:
        """Calibrate by a probe of the present range, or adjust the cold end by a full run that found a good design."""
        is_full_run = recipe.steps >= LEAST_SWEEPS * self._sweep_steps
        if not self._temperatures.is_calibrated:
            if recipe.hot == self._temperatures.hot:
                self._temperatures.calibrate(schedule)
        elif is_full_run and found is not None and found.cost < self.pool.admits_below:
            self._temperatures.adjust_cold(schedule)

    def _adapt_multilevel_share(self, found: Candidate | None) -> None:
        """Restore the share of multilevel starts if this one came close to the best, and otherwise halve it."""
        controllable_cost = self._least_cost - self._temperatures.unavoidable_cost
        if found is not None and found.cost - self._least_cost <= MULTILEVEL_MISS * controllable_cost:
            self._multilevel_share = MULTILEVEL_SHARE
        else:
            self._multilevel_share /= 2

    def admit(self, found: Candidate) -> None:
        """Offer a design to the pool, and note its cost and prices."""
        self.pool.add(found)
        self._least_cost = min(self._least_cost, found.cost)
        self._prices = found.prices
        self._temperatures.note_cost(found.cost)

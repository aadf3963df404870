"""The method `tuned`: rounds of annealing runs, one to a thread, until the budget ends."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from ...instances.completion import cost_as_routed
from ...instances.design import Design
from ...instances.gaps import tolerance
from ...instances.records import Record
from ...instances.shop import Shop
from ...instances.trips import for_methods
from ...runtime.arrays import Floats, layout_of, to_arrays
from ...runtime.run import Outcome, Run
from .anneal import Schedule
from .annealer import NO_DEADLINE, Annealer, Candidate
from .descent import Descent
from .incumbent import Incumbent
from .multilevel import Multilevel, assignment_shop
from .problem import prepare
from .starts import GridStarts, NoRoom, Starts
from .strategy import SMALL_SHOP, Budget, Job, Strategy

POLL_SECONDS = 0.005  # between the main thread's looks at the running threads
DEFAULT_SECONDS = 30.0  # the time limit where no budget is given
WRITING_TIME = 2.0  # writing down the design takes about so many times as long as setting up
SHARING_TIME = 6.0  # and solving for its shares so many times
MOST_RESERVED = 0.35  # the greatest share of the time that is kept back for either
BUILDING_SHARE = 0.7  # of a multilevel run goes to building its start
CLOCK_LEAD = 3  # the clock measures progress only if it is so far ahead of the steps


class Parameters(Record):
    """The search sets its own temperatures and run lengths, so there is nothing to set."""


def default_evaluations(shop: Shop) -> int:
    """Return the budget where none is given."""
    return min(20_000 + 2000 * len(shop.machines) ** 3, 100_000_000)


def warm_up(shop: Shop) -> None:
    """Compile or load the kernels for the shop's kind of floor, which serve every shop of that kind."""
    if shop.floor.hall is not None:
        from .hall import annealer

        annealer.warm_up()
        return
    miniature = assignment_shop(np.zeros((1, 1)))
    only_design = Candidate(np.zeros(1, np.int64), np.zeros(1, np.int64))
    Annealer(miniature, prepare(miniature), np.zeros(1)).evaluate(only_design)


def solve(shop: Shop, run: Run, parameters: Parameters) -> Outcome:
    """Search until the budget ends, less the time that finishing the best design will take, and return that design."""
    shop = for_methods(shop)
    began = run.elapsed()
    if run.time_limit is None and run.evaluations is None:
        run = run.phase(DEFAULT_SECONDS, evaluations=default_evaluations(shop))
    try:
        search = Search(shop, run)
    except NoRoom:
        return Outcome("unknown", evaluations=0)
    setup_seconds = run.elapsed() - began
    reserve = setup_seconds * (SHARING_TIME if search.capacity_binds else WRITING_TIME)
    search.until(run.phase(max(run.remaining() - reserve, (1 - MOST_RESERVED) * run.remaining())))

    best = search.incumbent
    steps = search.strategy.steps_spent
    best.solve_waiting(run)
    if best.design is None:
        return Outcome("unknown", evaluations=steps)
    run.report(best.cost, evaluations=steps)
    return Outcome("feasible", best.design(), best.cost, evaluations=steps)


def _equip(shop: Shop, clock: Floats, threads: int) -> tuple[list[Annealer], Starts]:
    """Make an annealer for each thread, and their starts, to suit the shop's floor."""
    if shop.floor.hall is not None:
        from .hall import annealer

        return annealer.equip(shop, clock, threads)
    arrays = to_arrays(shop)
    problem = prepare(arrays)
    return [Annealer(arrays, problem, clock) for _ in range(threads)], GridStarts(arrays, problem.neighbourhood)


class Search:
    """Jobs are made and learnt from in the order of the threads, so their timing changes nothing."""

    def __init__(self, shop: Shop, run: Run) -> None:
        self._clock = np.zeros(1)
        self._annealers, starts = _equip(shop, self._clock, run.threads)
        first = self._annealers[0]
        self.capacity_binds = first.problem.parts.capacity_binds
        self._multilevels = [Multilevel(annealer) for annealer in self._annealers]
        self.incumbent = Incumbent(shop, first)
        self.strategy = Strategy(first.shop, starts, run.seed, first.can_be_exact, self.incumbent.solves_at_once)
        self._descent = None
        if self.incumbent.solves_at_once and shop.floor.hall is None and len(shop.machines) <= SMALL_SHOP:
            self._descent = Descent(first, self.incumbent)
        if run.start is not None:
            self._begin_with(shop, run.start, run)

    def _begin_with(self, shop: Shop, given: Design, run: Run) -> None:
        """Make the user's start the incumbent and the pool's first design, if its layout and cells are feasible."""
        start = self._annealers[0].evaluate(Candidate(*layout_of(shop, given)))
        if start is None:
            return
        if self.capacity_binds:
            self.incumbent.cost = cost_as_routed(shop, given)
            self.incumbent.design = lambda: given
        start = self.incumbent.offer(start, run)
        self.strategy.admit(start._replace(cost=self.incumbent.cost))

    def until(self, run: Run) -> None:
        """Perform rounds until this run ends. One design is always tried."""
        began = run.elapsed()
        with ThreadPoolExecutor(run.threads) as threads:
            try:
                while True:
                    self._perform_round(run, self.strategy.next_jobs(self._budget(run, began)), threads)
                    steps = self.strategy.steps_spent
                    self.incumbent.solve_waiting(run, steps)
                    self._descend_if_due(run)
                    run.report(self.incumbent.cost, evaluations=steps)
                    if run.should_stop(self.incumbent.cost, steps):
                        break
            finally:
                self._clock[0] = math.inf

    def _descend_if_due(self, run: Run) -> None:
        """Let the descent improve a design of the pool, if the shop has a descent and one is due."""
        if self._descent is None:
            return
        self._set_clock(run)
        reached = self._descent.if_due(self.strategy.pool.designs, self.strategy.steps_spent, run)
        if reached is not None:
            self.strategy.admit(reached)

    def _budget(self, run: Run, began: float) -> Budget:
        """Work out what is left of the steps and the time, and what share of the budget is spent."""
        now = run.elapsed()
        deadline = min(run.time_limit or NO_DEADLINE, NO_DEADLINE)
        steps = run.evaluations or 2**62
        share_of_steps = self.strategy.steps_spent / steps
        share_of_time = (now - began) / max(deadline - began, 1e-9)
        # A distant time limit must change nothing.
        share_spent = share_of_time if share_of_time > CLOCK_LEAD * share_of_steps else share_of_steps
        return Budget(run.threads, steps - self.strategy.steps_spent, share_spent, now, deadline)

    def _perform_round(self, run: Run, jobs: list[Job], threads: ThreadPoolExecutor) -> None:
        """Give each thread its job, watch them until all are done, and then learn from what each found."""
        target = -math.inf if run.target is None else run.target + tolerance(run.target) / 2
        self._set_clock(run)
        futures = [threads.submit(self._perform_job, thread, job, target) for thread, job in enumerate(jobs)]
        while wait(futures, POLL_SECONDS).not_done:
            self._watch(run)
        self.strategy.steps_spent = self._steps()
        for future, job in zip(futures, jobs, strict=True):
            found, schedule = future.result()
            if found is not None:
                found = self.incumbent.offer(found, run, self.strategy.pool.admits_below)
            self.strategy.learn(job, found, schedule)

    def _watch(self, run: Run) -> None:
        """Report the running threads' best cost, unless it is only a bound, and keep their clock going."""
        least = math.inf
        if not self.capacity_binds:
            least = min(float(annealer.walk.best_cost[0]) for annealer in self._annealers)
        run.report(least, evaluations=self._steps())
        # Under an evaluation budget one thread's success must not cut another short, or timing would matter.
        self._set_clock(run, least if run.evaluations is None else None)

    def _set_clock(self, run: Run, cost: float | None = None) -> None:
        """Show the threads the time, or infinity if the run should stop, which ends their annealing."""
        self._clock[0] = math.inf if run.should_stop(cost) else run.elapsed()

    def _perform_job(self, thread: int, job: Job, target: float) -> tuple[Candidate | None, Schedule]:
        """Anneal on this thread, after building a multilevel start if the job has no other."""
        start, recipe = job
        if start is None:
            building, recipe = recipe.split(BUILDING_SHARE)
            start = self._multilevels[thread].start(building)
        return self._annealers[thread].run(start, recipe._replace(target=target))

    def _steps(self) -> int:
        """Count the steps that all threads have taken so far."""
        return sum(int(annealer.walk.steps[0]) for annealer in self._annealers)

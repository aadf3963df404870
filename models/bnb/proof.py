"""A proof under way: the best design, the bound, the open work, and who gets what next.

The *cutoff* is the cost that a design must beat, and the *ceiling* is above the cost of every design. A *frontier*
holds a search's open subtrees, and a worker searches a *batch* of them for one *turn*. After a short trial the subtrees
are split and *shuffled*, so that the pace so far forecasts the rest. A *pass* is a side search for designs under a
lower limit, which proves that limit a bound if it finds none. The proof is *hopeful* if it is forecast to end in the
time that is left. Every proof begins in the tree of cells, and some soon change to the tree of regions.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from ...instances.completion import complete
from ...instances.counting import counting_argument
from ...instances.design import Design
from ...instances.gaps import cheaper, refutes
from ...instances.shop import Shop
from ...instances.trips import for_methods
from ...runtime.arrays import layout_of
from ...runtime.run import Outcome, Run
from .frontier import Batch, Frontier
from .passes import FinishedPass, PassPlanner
from .problem import prepare
from .regions import scope as regions_scope
from .searchers import Searchers
from .subtrees import ROOT, Incumbent, Searched, Subtree, just_under
from .workers import ThreadWorkers, Workers

# The tree is searched for this long before its subtrees are shuffled, and as long again before passes begin.
TRIAL_SECONDS = 0.4
# The tree of cells is searched for this many nodes before the tree of regions is considered.
NODES_BEFORE_CHOICE = 1000
# A worker's first turns last this many seconds. Later ones last a twentieth of the time so far.
SHORTEST_TURN = 0.002
# The passes get this many times the proof's own time, if the proof should end within the run.
PASSES_IF_HOPEFUL = 0.05
# They get this many times if it should not, since a bound is then all that the run can show.
PASSES_IF_NOT = 9.0
# A proof counts as hopeful while it is estimated to need at most this many times the time that is left.
OPTIMISM = 1.5
# The kernels divide by differences of costs. Between costs under this, a difference may be too small to divide by.
LEAST_SAFE_COST = 1e-280


class Proof:
    """A search of one shop's tree, which can be set aside and taken up again.

    Its `bound` comes only from what the searches of subtrees proved, and never from the cost of the best design.
    """

    def __init__(self, shop: Shop, threads: int) -> None:
        self.shop = for_methods(shop)
        self.threads = threads
        self.problem = prepare(self.shop)
        self._searchers = Searchers(self.shop, self.problem)
        self.searcher = self._searchers.of_cells
        self.may_change_tree = regions_scope.takes(self.shop, self.problem)
        self.best: Incumbent | None = None
        self.bound = 0.0
        self.open = Frontier([] if self._is_plainly_infeasible() else [ROOT])
        self.planner = PassPlanner()
        self.current_pass: Frontier | None = None
        self.pass_seconds = 0.0
        self._frontier_of: dict[int, Frontier] = {}  # where each batch that a worker has came from, by the batch's id

    @property
    def cost(self) -> float:
        """The cost of the best design, which is infinite while there is none."""
        return math.inf if self.best is None else self.best.cost

    @property
    def cutoff(self) -> float:
        """The bound that ends the proof. With no design, reaching it shows that there is none."""
        return self.problem.ceiling if self.best is None else just_under(self.best.cost)

    @property
    def finished(self) -> bool:
        """Whether more searching would add nothing."""
        return self.open.closed or self.bound >= self.cutoff

    @property
    def is_refuted(self) -> bool:
        """Whether the best design costs less than the bound, which only a fault can bring about."""
        return refutes(self.cost, self.bound)

    def seconds_needed(self) -> float:
        """Estimate the time that the proof still needs on its threads."""
        return 0.0 if self.finished else self.open.seconds_left() / self.threads

    def offer(self, design: Design) -> None:
        """Keep a feasible design's layout and cells if they are the best so far."""
        location_of, cell_of = layout_of(self.shop, design)
        self.keep_if_best(self.searcher.cost(tuple(location_of.tolist()), tuple(cell_of.tolist())))

    def keep_if_best(self, found: Incumbent | None) -> None:
        """Make this design the best, if there is one and it is cheaper than the best so far."""
        if found is not None and found.cost < self.cost:
            self.best = found

    def advance(
        self,
        run: Run,
        pause_after: float = math.inf,
        workers: Workers | None = None,
        between_turns: Callable[[], None] = lambda: None,
    ) -> None:
        """Work until the proof or the run ends, or for `pause_after` seconds if the proof would not end in the run."""
        workers = workers or ThreadWorkers(self.shop, self.problem, self.threads)
        began = run.elapsed()
        trial_seconds = min(TRIAL_SECONDS, run.remaining() / 20, pause_after / 10)
        try:
            while not self.finished and not run.should_stop(self.cost):
                spent = run.elapsed() - began
                is_shuffle_due = self.open.shuffled_at is None and spent >= trial_seconds
                # The choice of tree and the shuffle need all subtrees, so none is handed out while either is due.
                needs_all_subtrees = is_shuffle_due or self._is_choice_due()
                if needs_all_subtrees and not self._frontier_of:
                    self._rearrange(run)
                    continue
                seconds_needed = self.open.seconds_left() / workers.count()
                is_hopeful = seconds_needed <= OPTIMISM * _seconds_available(run)
                if spent > pause_after and not is_hopeful:
                    break
                if not needs_all_subtrees:
                    pass_ratio = _pass_ratio(is_hopeful, is_pace_known=spent >= 2 * trial_seconds)
                    self._hand_out(workers, run, spent, pass_ratio)
                for batch, searched in workers.finished():
                    self._take_back(batch, searched)
                self._report(run, seconds_needed)
                between_turns()
                self._let_side_search(run, seconds_needed)
        finally:
            self._dismiss(workers)
        self._report(run, math.inf)

    def outcome(self) -> Outcome:
        """Return the best design and the bound, with no stronger a status than the bound supports."""
        if self._has_vanishing_costs():
            return self._outcome_without_proof()
        if self.best is None:
            if not cheaper(self.bound, self.problem.ceiling):
                return Outcome("infeasible")
            return Outcome("unknown", bound=self.bound)
        design = complete(self.shop, self.best.location_of, self.best.cell_of)
        if self.is_refuted:
            # The bound is passed on as it is, so that the audit reports the contradiction.
            return Outcome("feasible", design, self.cost, self.bound)
        bound = min(self.bound, self.cost)
        if not self.finished:
            return Outcome("feasible", design, self.cost, bound)
        if cheaper(bound, self.cost):
            note = "The search is complete, but costs differ too much in size for the shares to be proved optimal."
            return Outcome("feasible", design, self.cost, bound, notes=(note,))
        return Outcome("optimal", design, self.cost, bound)

    def _has_vanishing_costs(self) -> bool:
        """Return whether the cutoff or a transport cost is positive, but so small that no bound can be trusted."""
        if self.cutoff <= 0:
            return False
        transport = self.problem.floor.transport
        least_positive_cost = transport.min(where=transport > 0, initial=self.cutoff)
        return bool(least_positive_cost < LEAST_SAFE_COST)

    def _outcome_without_proof(self) -> Outcome:
        """Return the best design with no claim, and a note that the costs are too small for one."""
        note = f"Nothing is proved, because some costs are below {LEAST_SAFE_COST:g}. Scale them up, or make them 0."
        if self.best is None:
            return Outcome("unknown", notes=(note,))
        design = complete(self.shop, self.best.location_of, self.best.cell_of)
        return Outcome("feasible", design, self.cost, notes=(note,))

    def _let_side_search(self, run: Run, seconds_needed: float) -> None:
        """Give the run's side search its chance, and take up any design that it finds."""
        if run.side_search is None or self.finished or run.should_stop(self.cost):
            return
        design = run.side_search(run, seconds_needed)
        if design is not None:
            self.offer(design)

    def _is_plainly_infeasible(self) -> bool:
        """Check what the tree takes for granted: that the machines and the work fit, and no pair has both rules."""
        if counting_argument(self.shop):
            return True
        together = {frozenset(pair) for pair in self.shop.cells.together}
        if any(frozenset(pair) in together for pair in self.shop.cells.apart):
            return True
        allocator = self.searcher.allocator
        return allocator is not None and allocator.overtime().is_proved

    def _is_choice_due(self) -> bool:
        """Return whether the tree of cells has had its trial, and the tree of regions is still to be considered."""
        return self.may_change_tree and self.open.nodes >= NODES_BEFORE_CHOICE

    def _rearrange(self, run: Run) -> None:
        """Choose the tree if that is due, and otherwise shuffle the subtrees."""
        if self._is_choice_due():
            self._choose_tree(run)
        else:
            self._shuffle(run.phase(min(TRIAL_SECONDS, run.remaining() / 10)))

    def _choose_tree(self, run: Run) -> None:
        """Begin again in the tree of regions if that looks quicker. The best design and the bound are kept."""
        from .regions.choice import tilings_if_quicker

        tilings = tilings_if_quicker(self._searchers, self.cutoff, lambda: run.should_stop(self.cost))
        if run.should_stop(self.cost):
            return
        self.may_change_tree = False
        if tilings is not None:
            self.open = Frontier(tilings)
            self.planner = PassPlanner()
            self.current_pass = None
            self.pass_seconds = 0.0

    def _shuffle(self, run: Run) -> None:
        """Split the open subtrees into many small ones, for as long as the run allows, and mix them."""

        def split(subtree: Subtree) -> Searched | None:
            if run.should_stop(self.cost):
                return None
            searched = self._searchers.of(subtree).search([subtree], self.cutoff, most_nodes=1)
            self.keep_if_best(searched.found)
            return searched

        self.open.shuffle(split)

    def _hand_out(self, workers: Workers, run: Run, spent: float, pass_ratio: float) -> None:
        """Give the workers as many batches as they have room for, with turns that lengthen as time is `spent`."""
        turn_seconds = min(workers.longest_turn, max(SHORTEST_TURN, spent / 20), run.remaining())
        # `takers` counts down the batches that are still to be handed out, so that each gets an even part.
        for takers in range(workers.room(), 0, -1):
            frontier = self._next_frontier(pass_ratio, _seconds_available(run) * workers.count())
            if frontier.waiting:
                batch = frontier.take(max(takers, workers.count()))
                self._frontier_of[id(batch)] = frontier
                workers.submit(batch, min(frontier.limit, self.cutoff), turn_seconds)

    def _next_frontier(self, pass_ratio: float, seconds: float) -> Frontier:
        """Choose where the next batch comes from.

        That is a pass, if passes have had less than `pass_ratio` times the proof's time and one has work waiting.
        Otherwise it is the proof itself.
        """
        if self.best is None or self.pass_seconds >= pass_ratio * self.open.seconds:
            return self.open
        if self.current_pass is None:
            self.current_pass = self._new_pass(seconds)
        if self.current_pass is not None and self.current_pass.waiting:
            return self.current_pass
        return self.open

    def _new_pass(self, seconds: float) -> Frontier | None:
        """Begin a pass of at most `seconds` over the open subtrees, unless no limit is worth one."""
        limit = self.planner.next_limit(self.bound, self.cutoff, seconds)
        if limit is None:
            return None
        under_limit = [subtree for subtree in self.open.subtrees() if subtree.bound < limit]
        if not under_limit:
            return None
        return Frontier(under_limit, limit, self.open.closed_bound)

    def _take_back(self, batch: Batch, searched: Searched | None) -> None:
        """Return what is left of a batch to its frontier, and take up the design and the bound that it gave."""
        frontier = self._frontier_of.pop(id(batch))
        frontier.give_back(batch, searched)
        if searched is not None:
            self.keep_if_best(searched.found)
            if frontier is not self.open:
                self.pass_seconds += searched.seconds
        self._raise_bound()
        if frontier is self.current_pass:
            self._end_pass_if_due(frontier)

    def _end_pass_if_due(self, current_pass: Frontier) -> None:
        """End the pass if it is finished, or give it up if it has taken far more nodes than was planned."""
        if current_pass.closed:
            self.planner.record(FinishedPass(current_pass.limit, current_pass.nodes, current_pass.seconds))
            self.current_pass = None
        elif current_pass.nodes > self.planner.most_nodes():
            self.planner.give_up()
            self.current_pass = None

    def _dismiss(self, workers: Workers) -> None:
        """Stop the workers and take back all batches. One that does not come back is left to be searched again."""
        for batch, searched in workers.dismiss():
            self._take_back(batch, searched)
        for frontier in self._frontier_of.values():
            for batch in frontier.taken:
                frontier.give_back(batch, None)
        self._frontier_of.clear()

    def _raise_bound(self) -> None:
        """Raise the bound to what the proof or the current pass has proved, which is held to the ceiling."""
        proved = self.open.bound()
        if self.current_pass is not None:
            proved = max(proved, self.current_pass.bound())
        self.bound = max(self.bound, min(proved, self.problem.ceiling))

    def _report(self, run: Run, seconds_needed: float) -> None:
        """Bring the bound up to date, and show the run's progress."""
        self._raise_bound()
        done = 1.0 if self.finished else max(0.0, 1 - self.open.open_share())
        seconds_left = seconds_needed if math.isfinite(seconds_needed) else None
        run.report(self.cost, min(self.bound, self.cost), done=done, seconds_left=seconds_left)


def _seconds_available(run: Run) -> float:
    """Return the time left for the proof. With a checkpoint it is endless, since a later run can go on."""
    return math.inf if run.checkpoint else run.remaining()


def _pass_ratio(is_hopeful: bool, is_pace_known: bool) -> float:
    """Return how many times the proof's own time the passes should get. They get none until its pace is known."""
    if not is_pace_known:
        return 0.0
    return PASSES_IF_HOPEFUL if is_hopeful else PASSES_IF_NOT

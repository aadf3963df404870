"""The minimum of a linear Pyomo model, with a start, a time limit and Ctrl-C. Nothing here knows of shops.

The solver's word is taken only for bounds. Each solution is decoded and costed exactly before it is compared.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...instances.gaps import cheaper, tolerance
from ...runtime.run import Run
from .matrices import Matrices
from .other_solvers import OtherSolver
from .program import Floats, Searcher, SolverFailed, Update, optimum, search, search_in_child
from .scaling import Scaling, is_monotone, scaled

# Larger models are searched in a process of their own.
MOST_ENTRIES_IN_PROCESS = 15_000
# A solution's other values are worked out for this long even after the time limit.
LEAST_COMPLETION_SECONDS = 0.3
# How far a bound may be off where the objective takes whole values only.
WHOLE_TOLERANCE = 0.01
# A bound from too coarse a scale is lowered by this many times its possible error.
COARSE_MARGIN = 1000
NO_GAP = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-6}
# HiGHS takes a value below this tolerance for 0, which can raise its bound. The default is 1e-6.
FINE = {"mip_feasibility_tolerance": 1e-9}
# For a second try, where the first bound does not reach the exact cost of its solution, or there seems to be none.
STRICT = FINE | {"presolve": "off"}


class Formulation(NamedTuple):
    """A Pyomo model, and the way between its variables and the solutions that they stand for."""

    model: Any
    encode: Callable[[Any], Iterable[tuple[Any, float]]]  # a solution's values for the variables that determine it
    decode: Callable[[], Any]  # the solution in the variables' present values
    evaluate: Callable[[Any], float]  # a solution's exact objective, or infinity if rounding has made it infeasible
    integral: bool = False  # whether the objective takes whole values only
    reductions: tuple[str, ...] = ()  # what was left out that a new constraint could need
    fractional: bool = False  # whether an optimum can need a tiny value of a continuous variable
    beyond_range: str | None = None  # why no solver's bound can be trusted with this model
    own_search: Callable[[Matrices], Searcher] | None = None  # makes a search to try before HiGHS's


class Minimum(NamedTuple):
    """The best solution so far. The bound is infinite if there can be none."""

    solution: Any = None
    cost: float = math.inf
    bound: float = -math.inf
    failure: str | None = None  # what ended the solver before its time

    @property
    def proved(self) -> bool:
        """Whether the bound reaches the solution's cost."""
        return self.solution is not None and not cheaper(self.bound, self.cost)


def is_on(variable: Any) -> bool:
    """Whether a binary variable is 1. Solvers give no value to one that no row uses, and that counts as 0."""
    return (variable.value or 0) > 0.5


def minimise(
    formulation: Formulation,
    run: Run,
    start: Any = None,
    *,
    on_answer: Callable[[Minimum], object] | None = None,
    options: dict[str, Any] | None = None,
    solver: str = "highs",
    may_spawn: bool = True,
) -> Minimum:
    """Search until the proof or the run ends. The variables are left at the best solution that the solver gave.

    `on_answer` hears how things stand as the search goes on. `options` are HiGHS's, and `solver` may name another.
    """
    state = _Minimiser(formulation, run, on_answer or (lambda _: None), solver, may_spawn)
    if start is not None:
        state.offer(start)
    state.on_answer(state.best)
    try:
        if solver == "highs":
            fast_options = (options or {}) | (FINE if formulation.fractional else {})
            if formulation.own_search is not None:
                state.fast_search(formulation.own_search(state.matrices), fast_options)
            state.fast_search(state.searcher, fast_options)
        state.strict_search()
    except SolverFailed as failure:
        state.best = state.best._replace(failure=str(failure))
    if state.best_values is not None:
        state.matrices.load(state.best_values)
    return state.best


def relaxation(model: Any, run: Run, incumbent: float = math.inf) -> float | None:
    """The optimum with no variable held to whole numbers. An `incumbent`'s cost helps to scale it."""
    matrices = Matrices(model)
    scaling = scaled(matrices.program, incumbent, tolerance(incumbent))
    options = _limits(run, run.remaining()) | {"solve_relaxation": True}
    values = optimum(matrices.program._replace(costs=scaling.costs), options)
    return None if values is None else float(scaling.costs @ values * scaling.unit + matrices.offset)


class _Minimiser:
    """The best solution and bound of one model, over the searches that it takes to prove them."""

    def __init__(
        self, formulation: Formulation, run: Run, on_answer: Callable[[Minimum], object], solver: str, may_spawn: bool
    ) -> None:
        self.formulation = formulation
        self.run = run
        self.on_answer = on_answer
        self.matrices = Matrices(formulation.model)
        self.program = self.matrices.program
        self.needs_child = solver == "highs" and may_spawn and len(self.program.entry) > MOST_ENTRIES_IN_PROCESS
        self.searcher: Searcher = search
        if solver != "highs":
            self.searcher = OtherSolver(solver, formulation.model, self.matrices).search
        elif not self.matrices.is_whole_model:
            raise ValueError("it has constraints that are not linear")
        self.best = Minimum(bound=self.matrices.offset if is_monotone(self.program) else -math.inf)
        self.best_values: Floats | None = None  # of the best solution that the solver gave
        self.latest_values: Floats | None = None  # of its last, which it thinks the best
        self.seems_infeasible = False

    def offer(self, solution: Any, values: Floats | None = None) -> None:
        """Cost a solution exactly, and keep it if it is feasible and no dearer than the best."""
        cost = self.formulation.evaluate(solution)
        if cost <= self.best.cost and math.isfinite(cost):
            self.best = self.best._replace(solution=solution, cost=cost)
            self.best_values = values
            self.on_answer(self.best)

    def fast_search(self, searcher: Searcher, options: dict[str, Any]) -> None:
        """Search with the options that are fast. A bound above a solution's cost is an error, and is dropped."""
        self._search(searcher, options)
        if cheaper(self.best.cost, self.best.bound):
            self.best = self.best._replace(bound=-math.inf)

    def strict_search(self) -> None:
        """Search with the options that are safe, unless all is settled. Only this search may find infeasibility."""
        self.seems_infeasible = False
        self._search(self.searcher, STRICT)
        if self.seems_infeasible and self.best.solution is None and self.latest_values is None:
            self.best = Minimum(bound=math.inf)

    def _is_over(self) -> bool:
        """Say whether the best solution is proved, or the run is to stop."""
        return self.best.proved or self.run.should_stop(None if self.best.solution is None else self.best.cost)

    def _search(self, searcher: Searcher, options: dict[str, Any]) -> None:
        """Search at the scale of the incumbent, and again whenever that has fallen too far for the scale."""
        if self.needs_child:
            searcher = partial(search_in_child, searcher)
        while not self._is_over():
            scaling = self._scaling()
            self._search_at(searcher, scaling, options)
            if not self._is_too_coarse(scaling):
                return

    def _search_at(self, searcher: Searcher, scaling: Scaling, options: dict[str, Any]) -> None:
        """Run the solver once from the best solution, and polish its answer if that is not proved."""
        listen = partial(self._take_update, scaling, self.best.bound)
        start = self.best_values
        if start is None and self.best.solution is not None:
            start = self._complete(self.matrices.columns_of(self.formulation.encode(self.best.solution)), scaling)
        if not self._is_over() and not self._is_too_coarse(scaling):
            options = _limits(self.run, self.run.remaining()) | options
            searcher(self.program._replace(costs=scaling.costs), start, options, listen)
        if self.latest_values is not None and not self.best.proved:
            # The solver's continuous values may have slack, or lean on its tolerances.
            whole = np.flatnonzero(self.program.whole)
            rounded = dict(zip(whole.tolist(), np.rint(self.latest_values[whole]), strict=True))
            self._complete(rounded, self._scaling())

    def _take_update(self, scaling: Scaling, earlier_bound: float, update: Update) -> bool:
        """Keep the solution and the bound that the solver reports, and say whether it should stop."""
        if update.values is not None:
            self.latest_values = update.values
            self._offer_values(update.values)
        if update.bound == math.inf:
            # No bound from such a search is kept, since it is wrong if there is a solution after all.
            self.seems_infeasible = True
            bound = earlier_bound
        else:
            bound = max(self.best.bound, self._trusted(update.bound, scaling))
        self.best = self.best._replace(bound=bound)
        self.on_answer(self.best)
        return self._is_too_coarse(scaling) or (self._is_over() and not self.best.proved)

    def _offer_values(self, values: Floats) -> None:
        """Offer the solution that these values of the variables stand for."""
        self.matrices.load(values)
        self.offer(self.formulation.decode(), values)

    def _complete(self, fixed: dict[int, float], scaling: Scaling) -> Floats | None:
        """Offer and return the cheapest solution in which these columns have these values."""
        if not self.matrices.is_whole_model:
            return None
        columns = list(fixed)
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[columns] = np.maximum(lower[columns], list(fixed.values()))
        upper[columns] = np.minimum(upper[columns], list(fixed.values()))
        options = _limits(self.run, max(self.run.remaining(), LEAST_COMPLETION_SECONDS))
        values = optimum(self.program._replace(costs=scaling.costs, lower=lower, upper=upper), options | FINE)
        if values is not None:
            self._offer_values(values)
        return values

    def _tolerance(self, cost: float) -> float:
        """Return how close a bound must come to this cost."""
        return WHOLE_TOLERANCE if self.formulation.integral else tolerance(cost)

    def _scaling(self) -> Scaling:
        """Scale the costs for a search below the best solution so far."""
        return scaled(self.program, self.best.cost - self.matrices.offset, self._tolerance(self.best.cost))

    def _is_too_coarse(self, scaling: Scaling) -> bool:
        """Say whether a bound at this scale cannot prove the incumbent, while one at the incumbent's own scale can."""
        needed = self._tolerance(self.best.cost)
        return scaling.error > needed and self._scaling().error <= needed

    def _trusted(self, bound: float, scaling: Scaling) -> float:
        """Convert the solver's bound to our units, and take off a wide margin if the scale is too coarse for it."""
        if bound == -math.inf:
            return bound
        bound = bound * scaling.unit + self.matrices.offset
        if scaling.error > self._tolerance(bound):
            bound -= COARSE_MARGIN * scaling.error
        return float(math.ceil(bound - WHOLE_TOLERANCE)) if self.formulation.integral else bound


def _limits(run: Run, seconds: float) -> dict[str, Any]:
    """Give HiGHS's options for the time, the threads and the seed, and ask it for no gap."""
    return NO_GAP | {"time_limit": float(seconds), "threads": run.threads, "random_seed": run.seed % (2**31 - 1)}

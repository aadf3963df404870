"""What the two methods do alike: build a model, minimise it within the time limit, and word the outcome.

Pyomo is imported only where a model is built, which for all but small ones is another process.
"""

from __future__ import annotations

import importlib
import math
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ...instances.errors import InputError, TooLargeError
from ...instances.notes import warning
from ...instances.records import Record
from ...instances.shop import Shop
from ...runtime.processes import Child, ChildCrashed, send
from ...runtime.run import Outcome, Run
from .designs import exact_cost

if TYPE_CHECKING:
    from .minimising import Formulation, Minimum

MOST_VARIABLES = 250_000
# Neither building a model nor HiGHS's first LP can be interrupted, so a larger one gets a process that can be ended.
MOST_VARIABLES_IN_PROCESS = 3_000

Formulate = Callable[[Shop], "Formulation"]
Listener = Callable[[Outcome | None], object]


class SolverChoice(Record):
    """The parameters of either MILP."""

    solver: str = "highs"  # or any other MILP solver that Pyomo knows


def contiguity_size(shop: Shop) -> int:
    """About how much the rows for contiguous cells add to either model, counted as variables."""
    if not shop.cells.contiguous:
        return 0
    return len(shop.machines) ** 2 * shop.floor.size // 3


def require_buildable(shop: Shop, method: str, variables: int, instead: str) -> None:
    """Refuse a model that is too large, and name the methods to use `instead`."""
    if variables > MOST_VARIABLES:
        raise TooLargeError(
            f"{method} would have about {variables:,} variables, and the most that is built is {MOST_VARIABLES:,}. "
            f"Use {instead} instead.",
            shop.name,
        )


def build_and_solve(formulate: Formulate, shop: Shop, variables: int, run: Run, **settings: Any) -> Outcome:
    """Build the model and minimise it, here or in a child process. `settings` are those of `minimise`."""
    unbuilt = Outcome("unknown") if run.start is None else Outcome("feasible", run.start, exact_cost(shop, run.start))
    latest = unbuilt

    def listen(outcome: Outcome | None) -> bool:
        """Keep and show the latest outcome, if there is one, and say whether the run is to stop."""
        nonlocal latest
        latest = outcome or latest
        run.report(latest.cost, latest.bound)
        return run.should_stop(latest.cost)

    # Other solvers tell nothing until they end, so ending them would lose their design.
    stays_here = variables <= MOST_VARIABLES_IN_PROCESS or settings["solver"] != "highs"
    solve = _solve if stays_here else _solve_in_child
    try:
        if not listen(None):
            listen(solve(formulate, shop, run, listen, settings))
    except ChildCrashed as crash:
        return replace(latest, notes=(*latest.notes, _stopped_early(f"the MILP {crash}")))
    if latest is unbuilt and not run.remaining():
        return replace(latest, notes=(f"There was no time to build a model of about {variables:,} variables.",))
    return latest


def outcome_of(minimum: Minimum, solver: str, beyond_range: str | None) -> Outcome:
    """What may be claimed of a minimum. Of a model that is `beyond_range`, that is only its design."""
    from .other_solvers import is_known

    notes = [] if minimum.failure is None else [_stopped_early(minimum.failure)]
    if beyond_range is not None:
        notes.append(beyond_range)
    elif minimum.bound == math.inf:
        return Outcome("infeasible")
    bound = max(0.0, minimum.bound) if beyond_range is None else None
    if minimum.solution is None:
        return Outcome("unknown", bound=bound, notes=tuple(notes))
    if minimum.proved and beyond_range is None:
        return Outcome("optimal", minimum.solution, minimum.cost, bound)
    if not is_known(solver):
        notes.append(f"{solver}'s own optimality gap is not known here, so its answer is not called optimal.")
    return Outcome("feasible", minimum.solution, minimum.cost, bound, notes=tuple(notes))


def with_reason_if_unproved(outcome: Outcome, run: Run) -> Outcome:
    """The last outcome of a search, which says why it has no proof if it was not for lack of time."""
    if outcome.status in ("optimal", "infeasible") or outcome.notes or run.should_stop(outcome.cost):
        return outcome
    reason = "The MILP's search is complete, but costs or loads differ too much in size for it to give a proof."
    return replace(outcome, notes=(reason,))


def require_some_answer(minimum: Minimum, solver: str) -> None:
    """Refuse a solver of the user's choosing that failed, if there is no design to give instead."""
    if minimum.failure is not None and minimum.solution is None and solver != "highs":
        raise InputError(f"{minimum.failure}. The solver highs needs no licence and has no limit on size")


def _stopped_early(failure: str) -> str:
    """Word the warning that the solver failed before the search was over."""
    return warning(f"{failure}. The search stopped there, and what it had found is kept.")


def _solve_in_child(
    formulate: Formulate, shop: Shop, run: Run, listen: Listener, settings: dict[str, Any]
) -> Outcome | None:
    """Do what `_solve` does in a process of its own. Return None if `listen` ended that process."""
    budget = {"seed": run.seed, "threads": run.threads, "start": run.start, "time_limit": run.remaining()}
    with Child() as child:
        return child.call(_solve_for_parent, formulate, shop, budget, settings, listen=listen)


def _solve_for_parent(formulate: Formulate, shop: Shop, budget: dict[str, Any], settings: dict[str, Any]) -> Outcome:
    """Solve in the child, and send the parent each outcome that has a new cost or bound."""
    sent = None

    def send_changes(outcome: Outcome | None) -> None:
        nonlocal sent
        if outcome is not None and (outcome.cost, outcome.bound) != sent:
            sent = outcome.cost, outcome.bound
            send(outcome)

    return _solve(formulate, shop, Run(**budget), send_changes, settings | {"may_spawn": False})


def _solve(formulate: Formulate, shop: Shop, run: Run, listen: Listener, settings: dict[str, Any]) -> Outcome:
    """Build the model and minimise it, and tell `listen` each outcome on the way."""
    import_pyomo()
    from pyomo.common.gc_manager import PauseGC

    from .minimising import minimise

    with PauseGC():
        formulation = formulate(shop)
    as_outcome = partial(outcome_of, solver=settings["solver"], beyond_range=formulation.beyond_range)
    minimum = minimise(formulation, run, run.start, on_answer=lambda now: listen(as_outcome(now)), **settings)
    require_some_answer(minimum, settings["solver"])
    return with_reason_if_unproved(as_outcome(minimum), run)


def import_pyomo() -> None:
    """Import Pyomo with SciPy hidden. If it sees SciPy, which Numba loads, it spends a second on `scipy.stats` too."""
    hidden = {}
    if "scipy" in sys.modules and "pyomo.core" not in sys.modules:
        hidden["scipy"] = sys.modules.pop("scipy")
    try:
        importlib.import_module("pyomo.core")
    finally:
        sys.modules.update(hidden)

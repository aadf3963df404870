"""One run of one method on a matrix, from its budget to a checked result."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ....instances.errors import TooLargeError
from ....instances.grouping.matrix import Grouping, Matrix
from ....instances.grouping.partitions import Partition, cell_limits, grouping_of, partition_of
from ....instances.grouping.result import GroupingResult
from ....instances.text import counted, listed, option
from ....runtime.grouping import cost_factor
from ....runtime.interrupts import catching_ctrl_c
from ....runtime.run import Progress, Run
from ..methods import Method
from ..runner import Budget
from ..warmup import warm_up
from .audit import GroupingClaim, audit_grouping
from .methods import GROUPING_METHODS, grouping_method

# The moves that the search before a proof makes for each pair of machines.
FIRST_MOVES = 200
# The largest share of the time that this search may take.
FIRST_SHARE = 0.4
# Checking and writing down a grouping takes about this long for each entry of the matrix.
FINISHING_SECONDS_PER_ENTRY = 2e-7
# However long reading and loading took, the method has this share of a time limit.
LEAST_SHARE = 0.25


def group_matrix(
    matrix: Matrix,
    method_name: str,
    budget: Budget,
    start: Grouping | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    asked: float | None = None,
) -> GroupingResult:
    """Run a method for a user; Ctrl-C ends it with its best so far. Time counts from `asked`, compiling aside."""
    method = grouping_method(method_name)
    asked = asked or time.perf_counter()
    compiling = warm_up(method, matrix, on_progress)
    method.load()
    run = budget.begin(on_progress=on_progress)
    if run.time_limit is not None:
        loading = run.started - asked - compiling
        finishing = FINISHING_SECONDS_PER_ENTRY * len(matrix.machines) * len(matrix.parts)
        run.time_limit = max(run.time_limit - loading - finishing, LEAST_SHARE * run.time_limit)
    with catching_ctrl_c(run.interrupt):
        return run_grouping(matrix, method, run, start=start)


def run_grouping(
    matrix: Matrix,
    method: Method,
    run: Run,
    parameters: Mapping[str, Any] | None = None,
    start: Grouping | None = None,
) -> GroupingResult:
    """Run a method and pass what it claims through the checker. `start` must obey the rules.

    The target, the progress and the trace of `run` are in the objective's own values.
    """
    method.parameters(parameters)
    if refusal := grouping_method(method.name).refusal(matrix):
        raise TooLargeError(f"{refusal}; use {option('method', 'auto')}", matrix.name)
    if reason := why_infeasible(matrix):
        result = audit_grouping(matrix, GroupingClaim(status="infeasible"), run, method.name)
        return result.model_copy(update={"reason": reason})
    inner = _minimising(matrix, replace(run, stage=method.name))
    first = None if start is None else partition_of(matrix, start)
    if method.quick_start:
        first = first_grouping(matrix, inner, first)
    outcome = method.load().solve(matrix, inner, first)
    run.trace += [point._replace(cost=point.cost / cost_factor(matrix)) for point in inner.trace]
    claim = GroupingClaim(
        grouping=outcome.best and grouping_of(matrix, outcome.best),
        value=outcome.best and outcome.best.value,
        bound=outcome.bound,
        evaluations=outcome.evaluations,
        notes=outcome.notes,
    )
    return audit_grouping(matrix, claim, run, method.name)


def first_grouping(matrix: Matrix, run: Run, start: Partition | None) -> Partition:
    """Search briefly for the grouping that a prover starts from."""
    moves = FIRST_MOVES * len(matrix.machines) ** 2
    phase = run.phase(FIRST_SHARE * run.remaining(), evaluations=moves, stage="search")
    return GROUPING_METHODS["search"].load().solve(matrix, phase, start).best


def why_infeasible(matrix: Matrix) -> str | None:
    """Say why no grouping can meet the limits on cells, or return None if one can."""
    limits = cell_limits(matrix)
    if limits.fewest_cells <= limits.most_cells:
        return None
    given = [option(name, value) for name, value in matrix.rules.to_dict().items() if name != "objective"]
    size = f"{counted(len(matrix.machines), 'machine')} and {counted(len(matrix.parts), 'part')}"
    needs = (
        f"at least {counted(limits.fewest_cells, 'cell')} would be needed, but at most {limits.most_cells} can be "
        "formed"
    )
    return f"{size} cannot be grouped with {listed(given)}: {needs}"


def _minimising(matrix: Matrix, run: Run) -> Run:
    """Make the run that a method sees: its target is a cost, and its progress is turned back into the objective."""
    factor = cost_factor(matrix)

    def on_progress(progress: Progress) -> None:
        if run.on_progress is None:
            return
        value = None if progress.cost is None else progress.cost / factor
        bound = None if progress.bound is None else progress.bound / factor
        run.on_progress(progress._replace(cost=value, bound=bound))

    target = None if run.target is None else run.target * factor
    return replace(run, target=target, trace=[], on_progress=on_progress)

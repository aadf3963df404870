"""A MILP as matrices, and HiGHS's search on it. Nothing here needs Pyomo, so another process can run it at once."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ...instances.highs import new_highs
from ...runtime.processes import Child, ChildCrashed, send

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Status = highspy.HighsModelStatus


class Program(NamedTuple):
    """Minimise `costs @ x`, with bounds on `x` and on each row of a sparse matrix times `x`."""

    costs: Floats
    lower: Floats
    upper: Floats
    whole: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    first_entry: Ints  # [row + 1]
    entry_column: Ints
    entry: Floats


class Update(NamedTuple):
    """How a search stands. `values` come with each better solution, and `bound` is infinite if there can be none."""

    bound: float = -math.inf
    values: Floats | None = None


Listener = Callable[[Update], bool]
Searcher = Callable[[Program, Floats | None, dict[str, Any], Listener], None]


class SolverFailed(Exception):
    """The solver stopped with no answer. The message says what happened, in a user's words."""


def new_solver(program: Program, options: dict[str, Any]) -> Any:
    """A new solver each time, since a used one keeps its limits and a change of threads fails in silence."""
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = len(program.row_lower), len(program.costs)
    model.col_cost_ = program.costs
    model.col_lower_, model.col_upper_ = program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = program.first_entry
    matrix.index_ = program.entry_column
    matrix.value_ = program.entry
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in program.whole]
    highspy.Highs.resetGlobalScheduler(True)
    solver = new_highs(options)
    solver.passModel(model)
    return solver


def optimum(program: Program, options: dict[str, Any]) -> Floats | None:
    """An optimal solution, if one is reached."""
    solver = new_solver(program, options)
    solver.run()
    return np.array(solver.getSolution().col_value) if solver.getModelStatus() == Status.kOptimal else None


def search(program: Program, start: Floats | None, options: dict[str, Any], listen: Listener) -> None:
    """Tell `listen` each update. The search stops when it answers True."""
    solver = new_solver(program, options)
    if start is not None:
        given = highspy.HighsSolution()
        given.col_value = start
        solver.setSolution(given)

    def on_pause(event: Any) -> None:
        """Pass on the bound, and stop if asked. This is also where Python gets the chance to see a Ctrl-C."""
        bound = min(event.data_out.mip_dual_bound, event.data_out.mip_primal_bound)
        if listen(Update(bound if math.isfinite(bound) else -math.inf)):
            event.interrupt()

    solver.cbMipImprovingSolution.subscribe(lambda event: listen(Update(values=np.array(event.data_out.mip_solution))))
    solver.cbMipInterrupt.subscribe(on_pause)
    solver.run()
    listen(_last_update(solver))


def _last_update(solver: Any) -> Update:
    """Read the bound and the solution of a search that has ended. One that ended in an error has no bound."""
    status = solver.getModelStatus()
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(solver.getSolution().col_value) if found else None
    if status == Status.kInfeasible:
        return Update(math.inf, values)
    if status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt) and math.isfinite(info.mip_dual_bound):
        return Update(info.mip_dual_bound, values)
    return Update(-math.inf, values)


def search_in_child(
    searcher: Searcher, program: Program, start: Floats | None, options: dict[str, Any], listen: Listener
) -> None:
    """Run a search in a process that can be stopped at once: HiGHS calls nobody back during a long first LP."""
    try:
        with Child() as child:
            child.call(searcher, program, start, options, send, listen=lambda update: listen(update or Update()))
    except ChildCrashed as crash:
        raise SolverFailed(f"HiGHS {crash}") from None

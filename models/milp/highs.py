"""A Pyomo model in HiGHS: starts, interrupts, and what its answer is worth."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from ...instances.arrays import Floats
from ...instances.gaps import tolerance
from ...instances.run import Run

# Costs above this are scaled down, and HiGHS's tolerances are then scaled up by as much.
LARGEST_COST = 1e7
# A fixed design is priced even when time is up.
LEAST_PRICING_SECONDS = 5.0
OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-6}

_Status = highspy.HighsModelStatus


class Solution(NamedTuple):
    cost: float
    values: Floats


class Answer(NamedTuple):
    best: Solution | None
    bound: float  # infinite if the model is infeasible


class Highs:
    """The model is compiled to matrices once, through Pyomo's standard form, and solved as often as needed."""

    def __init__(self, model: Any, run: Run) -> None:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        self.run, self.variables = run, form.columns
        self.column_of = {id(variable): column for column, variable in enumerate(self.variables)}
        self.costs, self.offset = form.c.toarray()[0], float(form.c_offset[0])
        self.scale = max(1.0, np.abs(self.costs).max(initial=0) / LARGEST_COST)
        self.whole = np.array([not variable.is_continuous() for variable in self.variables])
        bounds = np.array([variable.bounds for variable in self.variables], np.float64).reshape(-1, 2)
        self.lower, self.upper = np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)
        self.matrix, self.sides = form.A.tocsc(), np.array(form.rhs, np.float64)
        self.kinds = np.array([row.bound_type for row in form.rows])

    def relaxation(self) -> float | None:
        """The optimum with no variable held to whole numbers."""
        solver = self._solver(self.lower, self.upper, self.run.remaining(), {"solve_relaxation": True})
        solver.run()
        solved = solver.getModelStatus() == _Status.kOptimal
        return self._unscaled(solver.getInfo().objective_function_value) if solved else None

    def completed(self, fixed: Iterable[tuple[Any, float]]) -> Solution | None:
        """The cheapest solution in which these variables have these values."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for variable, value in fixed:
            if (column := self.column_of.get(id(variable))) is not None:
                lower[column], upper[column] = max(lower[column], value), min(upper[column], value)
        solver = self._solver(lower, upper, max(self.run.remaining(), LEAST_PRICING_SECONDS), {})
        solver.run()
        return self._solution(solver) if solver.getModelStatus() == _Status.kOptimal else None

    def search(self, start: Solution | None, options: dict[str, Any]) -> Answer:
        """Search until the proof or the run ends. The best solution is rounded and priced again."""
        if self.run.should_stop(start.cost if start else None):
            return Answer(start, -math.inf)
        solver = self._solver(self.lower, self.upper, self.run.remaining(), options)
        if start is not None:
            given = highspy.HighsSolution()
            given.col_value = start.values
            solver.setSolution(given)
        solver.cbMipInterrupt.subscribe(self._attend)
        solver.run()
        status, best = solver.getModelStatus(), start
        if status == _Status.kInfeasible:
            return Answer(start, math.inf)
        if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            rounded = np.rint(self._solution(solver).values)
            found = self.completed((self.variables[column], rounded[column]) for column in np.flatnonzero(self.whole))
            best = found if found is not None and (best is None or found.cost < best.cost) else best
        trusted = status in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt)
        bound = self._unscaled(solver.getInfo().mip_dual_bound) if trusted else -math.inf
        # With costs of very different sizes, rounding alone can exceed our tolerance, and the bound must allow for it.
        doubt = 1e-13 * np.abs(self.costs).max(initial=0)
        return Answer(best, bound - doubt if doubt > tolerance(bound) / 2 else bound)

    def load(self, solution: Solution) -> None:
        for variable, value, whole in zip(self.variables, solution.values.tolist(), self.whole, strict=True):
            variable.set_value(round(value) if whole else value, skip_validation=True)

    def _attend(self, event: Any) -> None:
        """HiGHS calls this often. It is also where Python gets the chance to see a Ctrl-C."""
        cost, bound = (
            self._unscaled(each) for each in (event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
        )
        self.run.report(cost, bound if math.isfinite(bound) else None)
        if self.run.should_stop(cost if math.isfinite(cost) else None):
            event.interrupt()

    def _unscaled(self, objective: float) -> float:
        return float(objective * self.scale + self.offset)

    def _solution(self, solver: Any) -> Solution:
        values = np.array(solver.getSolution().col_value)
        values[self.whole] = np.rint(values[self.whole])
        # Values that are whole but for rounding are made so, or a large cost would magnify the error.
        values = np.where(np.abs(values - np.rint(values)) < 1e-7, np.rint(values), values)
        return Solution(math.fsum(self.costs * values) + self.offset, values)

    def _solver(self, lower: Floats, upper: Floats, seconds: float, options: dict[str, Any]) -> Any:
        """A new solver each time, since a used one keeps its limits and a change of threads fails in silence."""
        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = self.matrix.shape
        program.col_cost_, program.col_lower_, program.col_upper_ = self.costs / self.scale, lower, upper
        program.row_lower_ = np.where(self.kinds <= 0, self.sides, -np.inf)
        program.row_upper_ = np.where(self.kinds >= 0, self.sides, np.inf)
        matrix = program.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = self.matrix.indptr, self.matrix.indices, self.matrix.data
        kinds = highspy.HighsVarType
        program.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in self.whole]
        highspy.Highs.resetGlobalScheduler(True)
        solver = highspy.Highs()
        solver.silent()
        own = {"time_limit": float(seconds), "threads": self.run.threads, "random_seed": self.run.seed % (2**31 - 1)}
        for name, value in (OPTIONS | own | options).items():
            if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS does not take the option {name} = {value!r}")
        solver.passModel(program)
        return solver

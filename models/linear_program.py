"""A linear program over variables between 0 and 1, for lower bounds that do not rest on the solver's tolerances."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..runtime.run import Run
from .milp.program import Floats, Ints, Program, Status, new_solver

# The number that stands for a variable that does not exist, and so is 0.
ABSENT = -1
# A larger multiplier is ignored, so that no sum overflows.
LARGEST_MULTIPLIER = 1e200

# The rows (counted from the first new one), the variables and the coefficients of some entries, broadcast together.
Term = tuple[ArrayLike, ArrayLike, ArrayLike]


class LinearProgram:
    """Minimise `costs @ x` subject to `0 <= x <= 1` and to rows, each of which is at most its limit or equal to it."""

    def __init__(self) -> None:
        self.costs = np.zeros(0)
        self.limits = np.zeros(0)
        self.is_equation = np.zeros(0, np.bool_)
        self._entries: list[tuple[Any, Any, Any]] = []

    def variables(self, costs: ArrayLike, where: ArrayLike = True) -> Ints:
        """Add a variable for each cost, and return their numbers. Those for which `where` is false are `ABSENT`."""
        costs, exists = np.broadcast_arrays(costs, where)
        numbers = np.full(costs.shape, ABSENT)
        numbers[exists] = len(self.costs) + np.arange(np.count_nonzero(exists))
        self.costs = np.append(self.costs, costs[exists])
        return numbers

    def rows(self, limits: ArrayLike, *terms: Term) -> None:
        """Add a row for each limit, which the sum of the row's terms must not pass."""
        self._add(np.ravel(limits), terms, is_equation=False)

    def equations(self, limits: ArrayLike, *terms: Term) -> None:
        """Add a row for each limit, which the sum of the row's terms must equal."""
        self._add(np.ravel(limits), terms, is_equation=True)

    def entries(self) -> Any:
        """Return the coefficients as a sparse matrix, in which those that share a place are not yet added up."""
        row, variable, coefficient = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        shape = len(self.limits), len(self.costs)
        return sparse.coo_array((coefficient, (row, variable)), shape=shape, dtype=np.float64)

    def _add(self, limits: Floats, terms: tuple[Term, ...], is_equation: bool) -> None:
        """Record the new rows, without their entries for absent variables."""
        for term in terms:
            row, variable, coefficient = (each.ravel() for each in np.broadcast_arrays(*term))
            exists = variable != ABSENT
            self._entries.append((len(self.limits) + row[exists], variable[exists], coefficient[exists]))
        self.limits = np.append(self.limits, limits)
        self.is_equation = np.append(self.is_equation, np.full(len(limits), is_equation))


class Lagrangian(NamedTuple):
    """Every `x` that obeys a program's rows costs at least `constant + reduced_costs @ x`."""

    constant: float
    reduced_costs: Floats

    def least(self, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0) -> float:
        """Set each variable at the cheaper of its two ends. Ends of 0 and 1 bring in no rounding."""
        terms = self.reduced_costs * np.where(self.reduced_costs < 0, upper, lower)
        return math.fsum([self.constant, *terms[terms != 0].tolist()])


class CheckedSolver:
    """Asks HiGHS only for multipliers, and works out by weak duality what they prove. Any multipliers will do.

    Costs above `cap` are lowered to it, which keeps prohibitive ones from drowning the rest.
    """

    def __init__(self, program: LinearProgram, cap: float, options: dict[str, Any]) -> None:
        self._costs = np.minimum(program.costs, cap)
        self._scale = float(self._costs.mean()) or 1.0
        self._limits = program.limits
        self._is_equation = program.is_equation
        entries = program.entries()
        matrix = entries.tocsr()
        self._columns = matrix.T
        # Adding up the entries that share a place rounds too, so each entry counts with its own size.
        self._sizes = sparse.csr_array((np.abs(entries.data), (entries.col, entries.row)), shape=self._columns.shape)
        # A sum of n products errs by at most n roundings of the sum of their sizes. The few more are for the
        # roundings in the coefficients themselves.
        self._rounding = 2 * (np.bincount(entries.col).max(initial=0) + 8) * np.finfo(np.float64).eps
        scaled = Program(
            costs=self._costs / self._scale,
            lower=np.zeros(len(self._costs)),
            upper=np.ones(len(self._costs)),
            whole=np.zeros(len(self._costs), np.bool_),
            row_lower=np.where(self._is_equation, self._limits, -np.inf),
            row_upper=self._limits,
            first_entry=matrix.indptr,
            entry_column=matrix.indices,
            entry=matrix.data,
        )
        self._highs = new_solver(scaled, options | {"presolve": "off", "threads": 1})

    def restrict(self, variables: Ints, lower: Floats, upper: Floats) -> None:
        """Make HiGHS keep these variables between these ends. No Lagrangian depends on them for its truth."""
        self._highs.changeColsBounds(len(variables), variables, lower, upper)

    def solve(self, run: Run) -> Lagrangian:
        """Let HiGHS work until it is done or the run ends, and return what its multipliers prove."""
        # HiGHS's clock adds up all its runs.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + run.remaining())
        self._highs.cbIpmInterrupt.clear()
        self._highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(run.interrupt.is_set()))
        self._highs.run()
        return self._lagrangian(self._costs, self._scale * np.array(self._highs.getSolution().row_dual))

    def values(self, variables: Ints) -> Floats:
        """Return the values that these variables have in HiGHS's last solution. They are good only as a guide."""
        values = np.nan_to_num(self._highs.getSolution().col_value)
        return values[variables].clip(0, 1) if len(values) == len(self._costs) else np.zeros(variables.shape)

    def proves_infeasible(self, lower: Floats, upper: Floats) -> bool:
        """Say whether HiGHS has found multipliers at which a solution with no costs would cost more than nothing."""
        if self._highs.getModelStatus() != Status.kInfeasible:
            return False
        _, has_ray, ray = self._highs.getDualRay()
        return bool(has_ray) and self._lagrangian(np.zeros(len(self._costs)), ray).least(lower, upper) > 0

    def _lagrangian(self, costs: Floats, duals: Floats) -> Lagrangian:
        """Price the rows into the costs, and take off all that rounding can add."""
        multipliers = self._multipliers(duals)
        errors = self._rounding * (costs + self._sizes @ np.abs(multipliers))
        worths = multipliers * self._limits
        constant = -math.fsum(worths[worths != 0].tolist()) - self._rounding * float(np.abs(worths).sum())
        return Lagrangian(constant, costs + self._columns @ multipliers - errors)

    def _multipliers(self, duals: Floats) -> Floats:
        """Turn whatever HiGHS gives into a finite multiplier for each row. Only an equation's may be negative."""
        if len(duals) != len(self._limits):
            return np.zeros(len(self._limits))
        multipliers = np.where(np.abs(duals) < LARGEST_MULTIPLIER, -duals, 0.0)
        return np.where(self._is_equation, multipliers, np.maximum(multipliers, 0.0))

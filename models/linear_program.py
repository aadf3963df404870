"""A linear program over variables between 0 and 1, for a lower bound that does not rest on the solver's tolerances."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..runtime.run import Run
from .milp.program import Floats, Ints, Program, new_solver

# A first-order method gets near the optimum quickly, and has multipliers to show whenever it is stopped.
OPTIONS = {"solver": "pdlp", "pdlp_iteration_limit": 2000, "presolve": "off", "threads": 1}


class LinearProgram:
    """Minimise `costs @ x` subject to rows `A @ x <= limits` and `0 <= x <= 1`."""

    def __init__(self) -> None:
        self._costs: list[Floats] = []
        self._limits: list[Floats] = []
        self._entries: list[tuple[Any, Any, Any]] = []

    def variables(self, costs: ArrayLike) -> Ints:
        """One new variable for each cost."""
        first = sum(map(len, self._costs))
        self._costs.append(np.array(costs, np.float64))
        return first + np.arange(len(self._costs[-1]))

    def rows(self, limits: ArrayLike, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        """One new row for each limit. A term gives rows (from the first new one), variables and coefficients."""
        first = sum(map(len, self._limits))
        self._limits.append(np.array(limits, np.float64))
        for term in terms:
            row, variable, coefficient = (each.ravel() for each in np.broadcast_arrays(*term))
            self._entries.append((first + row, variable, coefficient))

    def lower_bound(self, run: Run, cap: float) -> float:
        """Weak duality, applied to whatever multipliers HiGHS has when it stops: any that are not negative will do.

        Costs above `cap` are lowered to it, which keeps prohibitive ones from drowning the rest.
        """
        if run.should_stop():
            return 0.0
        costs = np.minimum(np.concatenate(self._costs), cap)
        limits = np.concatenate(self._limits)
        row, variable, coefficient = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((coefficient, (row, variable)), shape=(len(limits), len(costs)), dtype=np.float64)
        scale = float(costs.mean()) or 1.0
        multipliers = scale * _multipliers(costs / scale, matrix, limits, run)
        return max(0.0, _dual_value(costs, matrix, limits, multipliers))


def _dual_value(costs: Floats, matrix: Any, limits: Floats, multipliers: Floats) -> float:
    """Price the rows into the costs and set each variable at its cheaper end. Take off all that rounding can add."""
    reduced_costs = costs + matrix.T @ multipliers
    terms = np.concatenate([np.minimum(reduced_costs, 0.0), -multipliers * limits])
    # A sum of n products errs by at most n roundings of the sum of their sizes.
    longest_sum = np.bincount(matrix.indices).max(initial=0) + 4
    sizes = (abs(matrix).T @ multipliers).sum() + np.abs(terms).sum()
    return math.fsum(terms.tolist()) - float(2 * longest_sum * np.finfo(np.float64).eps * sizes)


def _multipliers(costs: Floats, matrix: Any, limits: Floats, run: Run) -> Floats:
    """Ask HiGHS for a multiplier for each row. Whatever it gives is made finite and not negative."""
    program = Program(
        costs=costs,
        lower=np.zeros(len(costs)),
        upper=np.ones(len(costs)),
        whole=np.zeros(len(costs), np.bool_),
        row_lower=np.full(len(limits), -np.inf),
        row_upper=limits,
        first_entry=matrix.indptr,
        entry_column=matrix.indices,
        entry=matrix.data,
    )
    solver = new_solver(program, OPTIONS | {"time_limit": run.remaining()})
    solver.run()
    duals = np.nan_to_num(solver.getSolution().row_dual, posinf=0, neginf=0)
    return np.maximum(-duals, 0.0) if len(duals) == len(limits) else np.zeros(len(limits))

"""A machine-part matrix as the problem of a study.

A *grouping* puts each machine and each part into a cell. `Problem` says what each method of a problem is for.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import index
from pathlib import Path
from typing import Any

import numpy as np

from ...files.groupings import load_grouping
from ...files.matrices import save_matrix
from ...instances.errors import InputError
from ...instances.gaps import OBJECTIVES
from ...instances.grouping.matrix import Grouping, Matrix
from ...instances.grouping.partitions import Partition, better, cell_limits, grouping_of, with_best_families
from ...instances.grouping.result import GroupingResult
from ...instances.result import TracePoint
from ...runtime.run import Run
from ..solving.grouping.assessment import complete_grouping
from ..solving.grouping.audit import GroupingClaim, audit_grouping
from ..solving.grouping.methods import GROUPING_METHODS
from ..solving.grouping.runner import run_grouping
from ..solving.methods import Method
from .problem import Problem
from .user_methods.claims import claims_in


class GroupingEvaluator:
    """Evaluates the machines' cells for a user's method, with every part in its best cell."""

    def __init__(self, matrix: Matrix, run: Run) -> None:
        self._matrix = matrix
        self._limits = cell_limits(matrix)
        self._run = run
        self.best: Partition | None = None
        self.evaluations = 0

    def __call__(self, cells: Sequence[int]) -> float:
        """Return the objective, or the worst infinity if a limit is broken. Machines with one number share a cell.

        Each call counts against the run's budget, and the best grouping so far is kept and joins the run's trace.
        """
        if self._run.should_stop(evaluations=self.evaluations):
            from ...heuristics.evaluator import BudgetExhausted

            raise BudgetExhausted(f"the budget ended after {self.evaluations:,} evaluations")
        matrix = self._matrix
        numbers = np.asarray(cells)
        if numbers.shape != (len(matrix.machines),) or numbers.dtype.kind not in "iu":
            raise InputError(f"cells: must be {len(matrix.machines)} whole numbers, one a machine, not {cells!r:.80}")
        self.evaluations += 1
        # Renumber the cells from 0, without gaps.
        cell_of = np.unique(numbers, return_inverse=True)[1]
        if not self._limits.admit(cell_of):
            return OBJECTIVES[matrix.rules.objective].sign * math.inf
        found = with_best_families(matrix, cell_of, self.best.value if self.best else Fraction(0))
        if self.best is None or better(matrix, found.value, self.best.value):
            self.best = found
            self._run.trace.append(TracePoint(self._run.elapsed(), self.evaluations, float(found.value)))
        return float(found.value)


class GroupingProblem(Problem):
    """A matrix, under the objective and the limits that it carries."""

    methods = GROUPING_METHODS
    default_methods = ("bnp", "search", "roc", "similarity")

    def __init__(self, matrix: Matrix) -> None:
        self.instance = matrix
        self.fingerprint = matrix.fingerprint()
        self.objective = OBJECTIVES[matrix.rules.objective]

    def variant(self) -> str:
        """Word the rules as a table of published values does, such as `residual` or `cells=3`, or else `standard`."""
        rules = self.instance.rules.to_dict()
        words = [name if value is True else f"{name}={value}" for name, value in rules.items() if name != "objective"]
        if rules["objective"] == "exceptions":
            words.insert(0, "exceptions")
        return " ".join(words) or "standard"

    def solve(self, method: Method, run: Run, parameters: Mapping[str, Any]) -> GroupingResult:
        return run_grouping(self.instance, method, run, parameters)

    def evaluator(self, run: Run) -> GroupingEvaluator:
        import scipy.optimize  # noqa: F401  (it may be needed, and must not load on the clock)

        return GroupingEvaluator(self.instance, run)

    def claims(self, returned: Any, evaluator: Any) -> GroupingClaim | None:
        """Turn what a user's method returned into an unchecked claim. If that is None, take its evaluator's best.

        A bare list of cell numbers is matched with the names, and parts that have no cell are put where they do best.
        """
        if returned is None:
            best = None if evaluator is None else evaluator.best
            return None if best is None else GroupingClaim(grouping_of(self.instance, best), best.value)
        if isinstance(returned, list | tuple | np.ndarray):
            returned = self._named(returned)
        claimed = claims_in(returned, "grouping", self.objective.name)
        if claimed["grouping"] is not None:
            claimed["grouping"] = complete_grouping(self.instance, Grouping.from_dict(claimed["grouping"]))
        return GroupingClaim(value=claimed.pop("cost"), **claimed)

    def _named(self, labels: Any) -> dict[str, dict[str, int]]:
        """Turn lists of cell numbers into a grouping's JSON form, by name and with cells renumbered from 1.

        `labels` has a whole number for each machine in order, or is a pair of lists: the machines' and the parts'.
        """
        sides = {"machines": self.instance.machines, "parts": self.instance.parts}
        try:
            is_pair = len(labels) == 2 and np.ndim(labels[0]) > 0
            lists = labels if is_pair else [labels]
            used = sorted({index(cell) for cells in lists for cell in cells})
            number = {cell: position for position, cell in enumerate(used, 1)}
            return {
                side: {name: number[cell] for name, cell in zip(sides[side], cells, strict=True)}
                for side, cells in zip(sides, lists, strict=False)
            }
        except (TypeError, ValueError):
            counts = f"{len(sides['machines'])} whole numbers, or a pair of lists with those and {len(sides['parts'])}"
            raise InputError(f"a list of cells must have {counts}") from None

    def audit(self, claims: GroupingClaim | None, run: Run, method: str) -> GroupingResult:
        return audit_grouping(self.instance, claims or GroupingClaim(), run, method)

    def read_solution(self, path: str) -> Grouping:
        return load_grouping(path, self.instance).grouping

    def save(self, folder: Path) -> None:
        save_matrix(self.instance, folder / "matrices" / f"{self.fingerprint}.json")

"""The method `auto`: a short search and then a proof, or the search alone where no prover takes the matrix."""

from __future__ import annotations

from dataclasses import replace

from ....heuristics.grouping import search
from ....instances.grouping.matrix import Matrix
from ....instances.grouping.partitions import Partition
from ....models.grouping import branch_and_price
from ....runtime.grouping import GroupingOutcome
from ....runtime.run import Run
from .runner import first_grouping

DEFAULT_SECONDS = 60.0


def solve(matrix: Matrix, run: Run, start: Partition | None = None) -> GroupingOutcome:
    """Prove the optimum by branch and price, or only search if the matrix is too large for that."""
    if branch_and_price.refusal(matrix):
        found = search.solve(matrix, replace(run, stage="search"), start)
        if found.bound is None:
            return found._replace(notes=("The matrix is too large for a proof.",))
        return found
    if run.time_limit is None:
        run = run.phase(DEFAULT_SECONDS)
    return branch_and_price.solve(matrix, replace(run, stage="bnp"), first_grouping(matrix, run, start))

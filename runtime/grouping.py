"""The contract of a method for matrices: a module with `solve(matrix, run, start) -> GroupingOutcome`.

The limits can be met, and `start`, if there is one, meets them. A compiled method also has `warm_up(matrix)`.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..instances.grouping.matrix import Matrix
from ..instances.grouping.partitions import Partition
from .run import Run

# A run minimises, and takes costs within 1e-5 for equal. Two efficacies can be much closer than that.
COST_OF_EFFICACY = -1e6


class GroupingOutcome(NamedTuple):
    """What a method claims. The grouping is optimal if the bound equals its value."""

    best: Partition | None
    bound: Fraction | None = None
    evaluations: int | None = None
    notes: tuple[str, ...] = ()


def cost_factor(matrix: Matrix) -> float:
    """Return the number by which the objective is multiplied to give a run's cost."""
    return COST_OF_EFFICACY if matrix.rules.objective == "efficacy" else 1.0


def report(
    matrix: Matrix, run: Run, value: Fraction, bound: Fraction | None = None, evaluations: int | None = None
) -> bool:
    """Show progress, and say whether a limit or Ctrl-C ends the run here.

    A run minimises a cost, so the objective's value and bound are first converted to costs.
    """
    factor = cost_factor(matrix)
    run.report(factor * value, None if bound is None else factor * bound, evaluations)
    return run.should_stop(factor * value, evaluations)

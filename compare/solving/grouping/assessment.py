"""Checking anyone's grouping: place its parts if it has none, measure it, and find its gap if asked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....instances.gaps import OBJECTIVES, ReferenceKind
from ....instances.grouping.checker import GroupingVerdict, check_grouping
from ....instances.grouping.matrix import Grouping, GroupingRules, Matrix, Objective
from ....instances.grouping.partitions import NO_CELL, cell_limits, with_best_families
from ....instances.grouping.result import GroupingResult
from ....instances.notes import warning
from ....runtime.run import Progress
from ..runner import Budget
from .audit import FLOAT_TOLERANCE
from .methods import grouping_method
from .runner import group_matrix


class GroupingAssessment(GroupingVerdict):
    """The checker's verdict on a grouping, and with a proof its gap.

    Attributes:
        feasible: Whether it obeys every rule. `violations` says which it breaks.
        efficacy: (ones - exceptions) / (ones + voids). `ones`, `exceptions` and `voids` are the counts.
        grouping: The grouping, with its parts placed if it came without.
        reference: What the gap is measured from: the "optimum", a "bound", or the "best_known" value.
        reference_value: That value of the objective.
        best_known: The best value that the prover found.
        gap: The distance from the reference as a fraction of it; None if that is 0 and the grouping is worse.
    """

    objective: Objective
    grouping: Grouping
    notes: tuple[str, ...] = ()
    reference: ReferenceKind | None = None
    reference_value: int | float | None = None
    best_known: int | float | None = None
    gap: float | None = None
    contradictions: tuple[str, ...] = ()

    def __repr__(self) -> str:
        found = f"efficacy {self.efficacy}, exceptions {self.exceptions}, gap {self.gap}"
        return f"<GroupingAssessment: feasible {self.feasible}, {found}, violations {self.violations}>"

    __str__ = __repr__


def assess_grouping(
    matrix: Matrix,
    grouping: Grouping,
    budget: Budget,
    *,
    claim: GroupingResult | None = None,
    prover: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> GroupingAssessment:
    """Check `grouping`. `claim` is the result that it came from, and `prover` the method that gives the reference."""
    method = None if prover is None else grouping_method(prover)
    whole = complete_grouping(matrix, grouping)
    verdict = check_grouping(matrix, whole)
    notes = []
    if whole is not grouping:
        notes.append(
            "The grouping does not say which cell each part is in, so each part was put in the cell that suits it best."
        )
    if claim is not None:
        notes += _warnings_about_claim(matrix, verdict, claim)
    gap_fields: dict[str, Any] = {}
    if method is not None and verdict.feasible:
        proof = group_matrix(matrix, method.name, budget, whole, on_progress)
        gap_fields = _gap_fields(verdict, proof)
        notes += proof.notes
    elif method is not None:
        notes.append("No gap is given, because the grouping breaks a rule.")
    return GroupingAssessment(
        **dict(verdict), objective=matrix.rules.objective, grouping=whole, notes=tuple(notes), **gap_fields
    )


def _warnings_about_claim(matrix: Matrix, verdict: GroupingVerdict, claim: GroupingResult) -> Iterator[str]:
    """Warn if the result that the grouping came in was made for another matrix, or gives another efficacy."""
    if claim.fingerprint not in (None, matrix.under(claim.rules).fingerprint()):
        yield warning("the matrix has changed since this result was made (its fingerprint differs).")
    if claim.efficacy is None or verdict.efficacy is None:
        return
    if abs(claim.efficacy - verdict.efficacy) > FLOAT_TOLERANCE:
        yield warning(f"the result says efficacy {claim.efficacy:.6g}, but it is {verdict.efficacy:.6g}.")


def complete_grouping(matrix: Matrix, grouping: Grouping) -> Grouping:
    """Put each part in its best cell, if the grouping has every machine and no part. Any other is returned as it is."""
    if grouping.parts or grouping.machines.keys() != set(matrix.machines):
        return grouping
    numbers = sorted(set(grouping.machines.values()))
    cell_of = np.array([numbers.index(grouping.machines[name]) for name in matrix.machines])
    if len(numbers) * cell_limits(matrix).min_parts > len(matrix.parts):
        # There are too few parts for these cells. They are placed freely, and the checker will say which cells lack.
        matrix = matrix.under(GroupingRules(residual=True))
    families = with_best_families(matrix, cell_of).family_of.tolist()
    cell_without_machines = numbers[-1] + 1
    cells = [cell_without_machines if family == NO_CELL else numbers[family] for family in families]
    return Grouping(machines=grouping.machines, parts=dict(zip(matrix.parts, cells, strict=True)))


def _gap_fields(verdict: GroupingVerdict, proof: GroupingResult) -> dict[str, Any]:
    """Measure a feasible grouping against a prover's result, and return the assessment's fields for that."""
    objective = OBJECTIVES[proof.objective]
    value = objective.value(verdict)
    assert value is not None
    reference = objective.reference_for(value, proof)
    return {
        "reference": reference.kind,
        "reference_value": reference.value,
        "best_known": reference.best_known,
        "gap": objective.gap(value, reference.value),
        "contradictions": proof.contradictions,
    }

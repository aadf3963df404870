"""From what a method claims about a matrix to what the checker confirms."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ....instances.gaps import OBJECTIVES
from ....instances.grouping.checker import GroupingMeasures, check_grouping
from ....instances.grouping.matrix import Grouping, Matrix
from ....instances.grouping.result import GroupingResult
from ....instances.result import Status
from ....runtime.run import Run
from ..ruling import Claims, Findings, rule_on

# A claim that is made as a float may be this far from the exact value.
FLOAT_TOLERANCE = 1e-9


class GroupingClaim(NamedTuple):
    """What a method says. Fractions are taken exactly, and floats to nine places. A status need not be given."""

    grouping: Grouping | None = None
    value: Fraction | float | None = None
    bound: Fraction | float | None = None
    status: Status | None = None
    evaluations: int | None = None
    notes: tuple[str, ...] = ()


def audit_grouping(matrix: Matrix, claim: GroupingClaim, run: Run, method: str) -> GroupingResult:
    """Turn a method's claim into a result with the checker's measures.

    What the checker refutes is listed under `contradictions` and takes the proof and the bound with it. A grouping
    that breaks a rule is dropped.
    """
    seconds = run.elapsed()
    verdict = None if claim.grouping is None else check_grouping(matrix, claim.grouping)
    measures = verdict if verdict is not None and verdict.feasible else GroupingMeasures()
    # Fractions go through the ruling as they are, so that no rounding can make a proof.
    value = measures.exact_value(matrix.rules.objective)
    findings = Findings(value=value, violations=() if verdict is None else verdict.violations, best=value)
    objective = replace(OBJECTIVES[matrix.rules.objective], same=_equal, within_rounding=_equal)
    ruling = rule_on(Claims(claim.status, claim.value, claim.bound), findings, objective, run, method)
    found_nothing = ruling.status == "unknown" and not ruling.contradictions
    return GroupingResult(
        **{name: getattr(measures, name) for name in GroupingMeasures.model_fields},
        matrix=matrix.name,
        objective=matrix.rules.objective,
        rules=matrix.rules,
        method=method,
        seed=run.seed,
        status=ruling.status,
        bound=_reported_bound(matrix, ruling.bound),
        seconds=seconds,
        evaluations=claim.evaluations,
        grouping=None if value is None else claim.grouping,
        reason="no grouping was found, which does not prove that there is none" if found_nothing else None,
        notes=claim.notes,
        contradictions=ruling.contradictions,
        interrupted=ruling.interrupted,
        fingerprint=matrix.fingerprint(),
        trace=tuple(run.trace),
    )


def _equal(first: Fraction | float, second: Fraction | float) -> bool:
    """Compare two fractions exactly, and a float with anything within the tolerance."""
    if isinstance(first, float) or isinstance(second, float):
        return abs(float(first) - float(second)) <= FLOAT_TOLERANCE
    return first == second


def _reported_bound(matrix: Matrix, bound: Fraction | float | None) -> float | None:
    """Give a bound on the efficacy as a float, and round a bound on the exceptions up to a whole number."""
    if bound is None:
        return None
    if matrix.rules.objective == "efficacy":
        return float(bound)
    return math.ceil(bound - FLOAT_TOLERANCE)

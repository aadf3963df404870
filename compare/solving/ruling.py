"""The one test of a method's claims against what the checker found, for shops and matrices alike."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...instances.gaps import Objective
from ...instances.result import PROVED, Status
from ...instances.text import listed
from ...runtime.run import Run

MOST_VIOLATIONS_NAMED = 5

# A float, or for matrices a `Fraction`, which the objective then compares exactly.
Value = Any


class Claims(NamedTuple):
    """What a method says of its run. It need not say any of it."""

    status: Status | None
    value: Value | None  # of its solution, by its own arithmetic
    bound: Value | None


class Findings(NamedTuple):
    """What the checker found."""

    value: Value | None = None  # of the method's solution, if it gave one that can be valued
    violations: Sequence[str] = ()  # the rules that this solution breaks
    best: Value | None = None  # of the best solution known to be feasible, which may be the run's start
    evident_bound: Value | None = None  # one that needs no method, to which a weaker bound is raised


class Ruling(NamedTuple):
    """What may be said of the run. The names are those of a result's attributes."""

    status: Status
    bound: float | None
    contradictions: tuple[str, ...]
    interrupted: bool


def rule_on(claims: Claims, findings: Findings, objective: Objective, run: Run, method: str) -> Ruling:
    """Decide a run's status and bound. A claim that the findings refute takes the proof and the bound with it."""
    faults = [*_faults_of_solution(claims, findings, objective), *_faults_of_proof(claims, findings, objective)]
    believed = Claims(None, None, None) if faults else claims
    status, bound = _status_and_bound(believed, findings, objective)
    return Ruling(
        status=status,
        bound=bound,
        contradictions=tuple(f"{method} {fault}" for fault in faults),
        interrupted=run.interrupt.is_set() and status not in PROVED,
    )


def _status_and_bound(claims: Claims, findings: Findings, objective: Objective) -> tuple[Status, float | None]:
    """Work out what follows from claims that nothing refutes. A bound that meets the best value proves it optimal."""
    if claims.status == "infeasible":
        return "infeasible", None
    bound = claims.bound if claims.bound is not None and math.isfinite(claims.bound) else None
    if bound is not None and findings.evident_bound is not None:
        bound = objective.worst([bound, findings.evident_bound])
    if findings.best is None:
        return "unknown", bound
    is_optimal = claims.status == "optimal" if bound is None else not objective.better(bound, findings.best)
    return ("optimal", findings.best) if is_optimal else ("feasible", bound)


def _faults_of_solution(claims: Claims, findings: Findings, objective: Objective) -> Iterator[str]:
    """Yield what is wrong with the method's solution: it is missing, breaks rules, or has another value."""
    solution = objective.solution_noun
    if findings.violations:
        yield f"gave a {solution} that breaks the rules: {listed(findings.violations, MOST_VIOLATIONS_NAMED)}"
    elif findings.value is None and claims.status in ("optimal", "feasible"):
        yield f"says {claims.status}, but gave no {solution}"
    if claims.value is None or findings.value is None:
        return
    if math.isnan(claims.value) or not objective.within_rounding(claims.value, findings.value):
        yield f"puts its {solution} at {_figure(claims.value)}, but the checker at {_figure(findings.value)}"


def _faults_of_proof(claims: Claims, findings: Findings, objective: Objective) -> Iterator[str]:
    """Yield the claim of infeasibility, of a bound or of optimality that the best feasible solution refutes."""
    if findings.best is None:
        return
    solution = objective.solution_noun
    has_best = _has_value(objective, findings.best)
    if claims.status == "infeasible":
        yield f"says infeasible, but a {solution} that {has_best} passes the checker"
    elif claims.bound is not None and objective.refutes(findings.best, claims.bound):
        article = "a" if objective.sign > 0 else "an"
        yield f"gives {article} {objective.bound} of {_figure(claims.bound)}, but a {solution} {has_best}"
    elif claims.status == "optimal" and findings.value is not None:
        claim = f"calls {_figure(findings.value)} optimal"
        if objective.refutes(findings.best, findings.value):
            yield f"{claim}, but its start {has_best}"
        elif claims.bound is not None and objective.refutes(claims.bound, findings.value):
            yield f"{claim}, but its bound is only {_figure(claims.bound)}"


def _has_value(objective: Objective, value: float) -> str:
    """Word a solution's value, as `costs 12` or `has efficacy 0.5`."""
    if objective.name == "cost":
        return f"costs {_figure(value)}"
    return f"has {objective.name} {_figure(value)}"


def _figure(value: float) -> str:
    """Write a number with enough digits to show any difference that counts."""
    return f"{float(value):.12g}"

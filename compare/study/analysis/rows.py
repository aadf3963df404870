"""The study's runs, each with its gaps to its shop's reference.

The *reference* is the optimum, bound or best known value that gaps are measured to. The *controllable gap* leaves out
the cost that no design can avoid. The *plain bound* is one that needs no solver. A *case* is one shop as it is solved,
and cases with the same *fingerprint* are the same problem.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import Field

from ....instances.gaps import OBJECTIVES, Objective, ReferenceKind
from ....instances.records import ByName, Record
from ....instances.result import PROVED, Result, Status, TracePoint
from ..plan.cases import Case
from ..plan.planning import PlannedRun, StudyPlan
from ..user_methods.calling import Failure
from ..work.records import RunRecord
from .crosscheck import PLAIN_BOUND, CheckedRun, Reference, best_run, cross_check


class RunRow(Record):
    """One run. `cost` is the checker's, gaps are fractions, and what does not exist is None."""

    shop: str
    method: str
    seed: int
    status: Status
    failure: Failure | None
    cost: float | None
    bound: float | None
    seconds: float
    evaluations: int | None
    gap: float | None
    controllable_gap: float | None
    reference: ReferenceKind | None
    reference_cost: float | None
    reference_source: str | None
    # Whether it ended at the optimum, or without one at the best known cost.
    hit: bool
    seconds_to_target: float | None
    evaluations_to_target: int | None
    time_limit: float | None
    evaluation_limit: int | None
    threads: int
    reason: str | None
    notes: tuple[str, ...]
    parameters: ByName[Any]
    overrides: ByName[Any]
    fingerprint: str
    key: str
    result: Any = Field(exclude=True, repr=False)


@dataclass
class ShopRuns:
    """One shop's reference, and its runs by method."""

    case: Case
    reference: Reference
    best: CheckedRun | None  # the run with the best solution
    methods: dict[str, list[RunRow]] = field(default_factory=dict)
    exact: set[str] = field(default_factory=set)

    def heuristics(self) -> dict[str, list[RunRow]]:
        """Return the runs of the methods that are not exact."""
        return {method: rows for method, rows in self.methods.items() if method not in self.exact}


def gather_runs(plan: StudyPlan, records: Mapping[str, RunRecord]) -> tuple[list[ShopRuns], list[str]]:
    """Return each shop's runs, and all contradictions. Shops with one fingerprint are checked as one problem."""
    done = [run for run in plan.runs if run.task.key in records]
    checked = _checked_runs(plan, done, records)
    shops: dict[str, ShopRuns] = {}
    contradictions = []
    for fingerprint, cases in _cases_by_fingerprint(plan).items():
        reference, best, found = _check_problem(cases, list(checked[fingerprint].values()), plan.settings.reference)
        contradictions += found
        for case in cases:
            shops[case.label] = ShopRuns(case, reference.model_copy(update={"shop": case.label}), best)
    for planned in done:
        shop = shops[planned.case.label]
        row = _row(planned, records[planned.task.key], shop.reference, plan.settings.target_gap)
        shop.methods.setdefault(planned.variant.label, []).append(row)
        if planned.variant.exact:
            shop.exact.add(planned.variant.label)
    return [shops[case.label] for case in plan.cases], contradictions


def _cases_by_fingerprint(plan: StudyPlan) -> dict[str, list[Case]]:
    """Group the cases that are one problem, whatever their names."""
    cases = defaultdict(list)
    for case in plan.cases:
        cases[case.problem.fingerprint].append(case)
    return cases


def _checked_runs(
    plan: StudyPlan, done: list[PlannedRun], records: Mapping[str, RunRecord]
) -> dict[str, dict[str, CheckedRun]]:
    """Name each finished run, the references first, and file it by its problem's fingerprint and its task's key."""
    checked: dict[str, dict[str, CheckedRun]] = defaultdict(dict)
    for fingerprint, task in plan.references.items():
        if task.key in records:
            who = f"{task.identity.method} as the reference"
            checked[fingerprint][task.key] = CheckedRun(who, records[task.key].result, built_in=True, exact=True)
    for case, variant, task in done:
        who = variant.label if variant.exact else f"{variant.label} with seed {task.identity.seed}"
        run = CheckedRun(who, records[task.key].result, built_in=task.user_method is None, exact=variant.exact)
        checked[case.problem.fingerprint].setdefault(task.key, run)
    return checked


def _check_problem(
    cases: list[Case], runs: list[CheckedRun], wanted_reference: str
) -> tuple[Reference, CheckedRun | None, list[str]]:
    """Hold one problem's runs, known solutions, published values and plain bound against each other.

    Return its reference, the run with its best solution, and the contradictions.
    """
    problem = cases[0].problem
    objective = problem.objective
    known = [CheckedRun(*case.known, built_in=False, exact=False) for case in cases if case.known is not None]
    # A run is covered if it uses only locations that proofs consider, as a built-in method always does.
    runs = [run._replace(is_covered=run.built_in or problem.covers(run.result)) for run in [*runs, *known]]
    best = best_run(runs, objective)
    bound = problem.plain_bound()
    # A study that asks for no reference measures to the best known cost, unless that meets the plain bound.
    if bound is not None and (wanted_reference != "none" or _meets(best, bound, objective)):
        runs.append(CheckedRun(PLAIN_BOUND, Result(status="unknown", bound=bound), built_in=True, exact=True))
    given = [case.given for case in cases if case.given is not None]
    reference, contradictions = cross_check(
        cases[0].label, runs, given, objective, problem.unavoidable(), problem.scope()
    )
    return reference, best, contradictions


def _meets(run: CheckedRun | None, bound: float, objective: Objective) -> bool:
    """Say whether the run has a solution that is as good as the bound."""
    value = None if run is None else objective.value(run.result)
    return value is not None and not objective.better(bound, value)


class _Standing(NamedTuple):
    """How a run's solution stands against the reference. The defaults are for a run that has none."""

    gap: float | None = None
    controllable_gap: float | None = None
    hit: bool = False
    seconds_to_target: float | None = None
    evaluations_to_target: int | None = None


def _standing(result: Any, cost: float | None, reference: Reference, target_gap: float) -> _Standing:
    """Work out a run's gaps, whether it hit the best known value, and when it first came within the target gap."""
    if cost is None or reference.cost is None or reference.best_known is None:
        return _Standing()
    objective = OBJECTIVES[reference.objective]
    standing = _Standing(
        gap=objective.gap(cost, reference.cost),
        controllable_gap=objective.gap(cost, reference.cost, reference.unavoidable),
        hit=not objective.better(reference.best_known, cost),
    )
    # The target is worse than the best known value by `target_gap` of that value's controllable part.
    target = reference.best_known + objective.sign * target_gap * (reference.best_known - reference.unavoidable)
    if objective.better(target, cost):
        return standing
    trace = [*result.trace, TracePoint(result.seconds or 0.0, result.evaluations, cost)]
    reached = next(point for point in trace if not objective.better(target, point.cost))
    return standing._replace(seconds_to_target=reached.seconds, evaluations_to_target=reached.evaluations)


def _believed_status(planned: PlannedRun, record: RunRecord, disputed: bool) -> tuple[Status, tuple[str, ...]]:
    """Return the status that the tables give a run, and its notes. A user's proof or a disputed one is not believed."""
    result = record.result
    if record.failure:
        return "unknown", result.notes
    is_trusted = planned.task.user_method is None and not disputed
    if is_trusted or result.status not in PROVED:
        return result.status, result.notes
    notes = (*result.notes, f"It says {result.status}, which is not taken as proved.")
    return ("feasible" if result.status == "optimal" else "unknown"), notes


def _row(planned: PlannedRun, record: RunRecord, reference: Reference, target_gap: float) -> RunRow:
    """Make the row of one run. A run that failed has no cost and no bound, whatever it found."""
    result = record.result
    identity = planned.task.identity
    cost = None if record.failure else planned.case.problem.objective.value(result)
    status, notes = _believed_status(planned, record, reference.disputed)
    return RunRow(
        shop=planned.case.label,
        method=planned.variant.label,
        seed=identity.seed,
        status=status,
        failure=record.failure,
        cost=cost,
        bound=None if record.failure else result.bound,
        seconds=result.seconds or 0.0,
        evaluations=result.evaluations,
        **_standing(result, cost, reference, target_gap)._asdict(),
        reference=reference.kind,
        reference_cost=reference.cost,
        reference_source=reference.source,
        time_limit=identity.time_limit,
        evaluation_limit=identity.evaluations,
        threads=record.threads,
        reason=result.reason,
        notes=notes,
        parameters=identity.parameters,
        overrides=planned.case.overrides.to_dict(),
        fingerprint=identity.fingerprint,
        key=record.identity.key(),
        result=result,
    )

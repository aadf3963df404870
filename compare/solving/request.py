"""Solving one shop for a user: today's layout as the start, the method, and what the answer means."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...instances.checker import check
from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.floors import geometry_of
from ...instances.gaps import cheaper
from ...instances.layouts import with_homes
from ...instances.notes import warning
from ...instances.overrides import Overrides
from ...instances.records import FrozenDict
from ...instances.result import Baseline, Result
from ...instances.shop import Shop
from ...instances.text import counted, option, suggestion
from ...runtime.interrupts import catching_ctrl_c
from ...runtime.run import Progress, Run
from .advice import about_overlaps, advice
from .audit import beyond_claims
from .capacity import fit_work, with_savings
from .methods import METHODS, Method, method_named
from .runner import Budget, run_method
from .starts import complete_design, for_this_shop, with_these_machines
from .tie_breaking import moved_machines, with_fewest_moves
from .warmup import warm_up

# Completing a partial start may take this share of the time limit, or this long if there is none.
COMPLETION_SHARE = 0.3
COMPLETION_SECONDS = 10.0
# Likewise for working out what more time on each full machine would save.
SAVINGS_SHARE = 0.05
SAVINGS_SECONDS = 20.0
# A warning about a start lists no more of the rules that it breaks than this.
MOST_VIOLATIONS_SHOWN = 3
# Writing a design down and checking it takes about this long for each operation of the shop.
FINISHING_SECONDS_PER_OPERATION = 5e-5
# A short limit may be overrun by this much, so that loading does not eat all of it.
OVERRUN_SECONDS = 1.2


@dataclass(frozen=True)
class Request:
    """Everything about one solve but the shop."""

    method: str = "auto"
    budget: Budget = field(default_factory=Budget)
    parameters: Mapping[str, Any] = field(default_factory=dict)
    overrides: Overrides = field(default_factory=Overrides)  # already applied to the shop; recorded in the result
    start: Design | None = None
    start_source: str = "the start"
    relocation_cost: float | None = None
    checkpoint: Path | None = None
    scheduler: str | None = None
    on_progress: Callable[[Progress], None] | None = None
    asked: float = field(default_factory=time.perf_counter)  # the time limit counts from here


def solve_shop(declared: Shop, request: Request) -> tuple[Shop, Result]:
    """The shop as solved, which includes any relocation charges, and the result."""
    method = _method(declared, request)
    start = None if request.start is None else with_these_machines(declared, request.start)
    if start is not None:
        _require_fit(declared, start, request.start_source)
    relocation = _relocation(request.relocation_cost, start)
    shop = relocation.apply(declared)
    expanded = with_homes(shop.expanded(), {} if start is None else start.layout())
    run = _begin(expanded, request, compiling=warm_up(method, expanded, request.on_progress))
    notes: list[str] = []
    with catching_ctrl_c(run.interrupt):
        baseline = None if start is None else _baseline(expanded, start, run, notes)
        run.start = baseline.design if baseline and not baseline.violations else None
        result = run_method(shop, method, run, request.parameters, expanded)
    if baseline is not None and start is not None:
        notes += _if_beyond_claims(expanded, baseline, result)
        result = _beside_start(declared, expanded, result, baseline, start)
        notes += _if_no_time_to_search(result, run, request.budget)
    if result.status == "infeasible" and shop is not declared:
        # Relocation has told the copies apart, but a shortage is one of their kind.
        result = result.model_copy(update={"reason": fit_work(declared, declared.expanded())[1] or result.reason})
    if result.design is not None:
        notes += advice(declared, result.design)
        seconds = SAVINGS_SECONDS if run.time_limit is None else run.remaining() + _savings_seconds(expanded, request)
        savings_run = Run(time_limit=seconds)
        with catching_ctrl_c(savings_run.interrupt):
            loads = with_savings(expanded, result.design, savings_run)
        result = result.model_copy(update={"loads": FrozenDict(loads)})
    how_it_was_asked = {
        "format": max(request.overrides.oldest_format, shop.format, declared.format),
        "overrides": request.overrides.with_hall_of(declared).updated(relocation),
        "notes": (*result.notes, *notes),
    }
    return shop, result.model_copy(update=how_it_was_asked)


def _method(shop: Shop, request: Request) -> Method:
    """Return the method, once it is known to take what is asked of it.

    A proof with a checkpoint or a cluster is always the branch and bound's.
    """
    method = method_named(request.method)
    method.parameters(request.parameters)
    if refusal := method.refusal(shop):
        raise InputError(refusal, shop.name)
    for keyword in ("checkpoint", "scheduler"):
        if getattr(request, keyword) is not None:
            if not method.resumes:
                raise InputError(
                    f"{option(keyword)} is for a proof by bnb, not for {method.name}. Leave it out, or use "
                    f"{option('method', 'bnb')}"
                )
            method = METHODS["bnb"]
            if refusal := method.refusal(shop):
                raise InputError(f"{option(keyword)} is for a proof by bnb, and {refusal}", shop.name)
    return method


def _savings_seconds(shop: Shop, request: Request) -> float:
    """Return the time that is kept back for the savings of full machines."""
    return SAVINGS_SHARE * (request.budget.time_limit or 0.0) + 0.3 if "capacity" in shop.features() else 0.0


def _begin(shop: Shop, request: Request, compiling: float) -> Run:
    """Start the clock. Reading, loading and checking count against the time limit, and compiling does not."""
    run = request.budget.begin(
        on_progress=request.on_progress, checkpoint=request.checkpoint, scheduler=request.scheduler
    )
    if run.time_limit is not None:
        operations = sum(len(plan.operations) for part in shop.parts for plan in part.plans)
        overhead = run.started - request.asked - compiling + FINISHING_SECONDS_PER_OPERATION * operations
        overhead += _savings_seconds(shop, request)
        least = min(run.time_limit / 2, max(run.time_limit + OVERRUN_SECONDS - overhead, 0.1))
        run.time_limit = max(run.time_limit - overhead, least)
    return run


def _require_fit(shop: Shop, start: Design, source: str) -> None:
    """Refuse a start that names a machine or a location that the shop does not have."""
    known = [name for machine in shop.machines for name in machine.copy_names()]
    problems = []
    for name, placement in start.machines.items():
        if name not in known:
            problems.append(f"machines.{name}: the shop has no such machine{suggestion(name, known)}")
        elif unknown := geometry_of(shop).why_unknown(placement.place):
            problems.append(f"machines.{name}.location: {placement.place} is {unknown}")
    if problems or not start.machines:
        raise InputError(problems or "machines: must not be empty", source)


def _relocation(cost: float | None, start: Design | None) -> Overrides:
    """Return the override that charges `cost` for each machine that leaves its place in the start."""
    if cost is None:
        return Overrides()
    if start is None:
        raise InputError(
            f"{option('relocation_cost')} needs today's layout: give {option('start')}, or draw it in the workbook"
        )
    return Overrides.from_dict({"relocation": {"cost": cost, "locations": start.layout()}})


def _baseline(shop: Shop, start: Design, run: Run, notes: list[str]) -> Baseline:
    """Complete the start and cost it. What the user should know of it is added to `notes`."""
    seconds = COMPLETION_SECONDS if run.time_limit is None else COMPLETION_SHARE * run.remaining()
    completed = complete_design(shop, for_this_shop(shop, start), run.phase(seconds, stage="start"))
    verdict = check(shop, completed.design)
    if completed.note:
        notes.append(completed.note.replace("The design", "The start", 1))
    if verdict.violations:
        first = "; ".join(verdict.violations[:MOST_VIOLATIONS_SHOWN])
        if len(verdict.violations) > MOST_VIOLATIONS_SHOWN:
            first += "; and more"
        broken = f"{counted(len(verdict.violations), 'rule')}: {first}"
        notes.append(
            warning(
                f"the start breaks {broken}. It is shown only for comparison, and the answer may cost more because it "
                "must obey the rules."
            )
        )
        notes += about_overlaps(shop, verdict.violations[:MOST_VIOLATIONS_SHOWN])
    return Baseline(
        design=completed.design, cost=verdict.cost, violations=verdict.violations, completion_proved=completed.proved
    )


def _beside_start(declared: Shop, shop: Shop, result: Result, baseline: Baseline, given: Design) -> Result:
    """Add the saving against the start to the result, and the machines that move. None moves for nothing."""
    if result.status == "unknown" and baseline.cost is not None and not baseline.violations:
        # The method could not take this start, and found nothing of its own.
        found = {"status": "feasible", "design": baseline.design, "cost": baseline.cost, "reason": None}
        result = result.model_copy(update=found)
    if result.design is None or result.cost is None:
        return result.model_copy(update={"start": baseline})
    if _is_as_cheap(baseline, result.cost.total):
        design = baseline.design
    else:
        copies = [machine.copy_names() for machine in declared.machines if machine.count > 1]
        design = with_fewest_moves(shop, result.design, result.cost.total, given, copies)
    cost = check(shop, design).cost or result.cost
    saving = None if baseline.cost is None else baseline.cost.total - cost.total
    baseline = baseline.model_copy(update={"saving": saving, "moved": moved_machines(given, design)})
    changes: dict[str, Any] = {"design": design, "cost": cost, "start": baseline}
    # Only a start that the methods could not have chosen can cost less than the bound.
    if result.status == "optimal" or (result.bound is not None and cheaper(cost.total, result.bound)):
        changes |= {"status": "optimal", "bound": cost.total}
    return result.model_copy(update=changes)


def _if_beyond_claims(shop: Shop, baseline: Baseline, result: Result) -> list[str]:
    """Explain a legal start that does better than the method's proof or bound, if it is one."""
    if baseline.cost is None or baseline.violations:
        return []
    return beyond_claims(shop, baseline.design, baseline.cost.total, result, "The start")


def _if_no_time_to_search(result: Result, run: Run, budget: Budget) -> list[str]:
    """Warn if the answer is only the start, and the time limit is the likely reason."""
    if budget.time_limit is None or run.time_limit is None or result.status != "feasible":
        return []
    if result.start is None or result.cost is None or not _is_as_cheap(result.start, result.cost.total):
        return []
    has_ended_otherwise = replace(run, time_limit=None).should_stop(result.cost.total, result.evaluations)
    if has_ended_otherwise:
        return []
    if run.time_limit <= budget.time_limit / 2:
        cause = "starting up and reading the shop left little or no time to search"
    elif run.remaining() <= 0:
        cause = "the time ran out before anything cheaper was found"
    else:
        return []
    return [warning(f"the answer is the start itself, since {cause}. Allow more time with {option('time_limit')}.")]


def _is_as_cheap(baseline: Baseline, total: float) -> bool:
    """Say whether the start obeys the rules and costs no more than this total."""
    return baseline.cost is not None and not baseline.violations and not cheaper(total, baseline.cost.total)

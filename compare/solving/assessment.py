"""Checking anyone's design: complete it if it is partial, cost it, and find its gap if asked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pydantic import Field

from ...instances.checker import Verdict, check
from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.floors import geometry_of
from ...instances.gaps import COST, ReferenceKind, gap, same_cost
from ...instances.layouts import with_homes
from ...instances.notes import warning
from ...instances.records import ByName, FrozenDict
from ...instances.result import Load, Result
from ...instances.shop import Shop
from ...instances.text import amount
from ...runtime.interrupts import catching_ctrl_c
from ...runtime.run import Progress, Run
from .advice import about_overlaps, advice
from .audit import beyond_claims
from .capacity import machine_loads, with_savings
from .methods import method_named
from .request import COMPLETION_SECONDS, SAVINGS_SECONDS
from .runner import Budget, run_method
from .starts import Completed, complete_design
from .warmup import warm_up


class Assessment(Verdict):
    """The checker's verdict on a design.

    Attributes:
        feasible: Whether it breaks no rule.
        violations: Each rule that it breaks.
        cost: Its cost by component, or None if it leaves too much open.
        design: The design, completed if it was partial.
        completion_proved: Whether no completion is cheaper; None if it was given whole.
        loads: Each machine's load, if any has a capacity.
        notes: What was added, and advice.
        reference: What the gaps are measured to, if a proof was asked for.
        reference_cost: The cost of that reference.
        best_known: The least cost that was seen.
        gap: The ordinary gap, as a fraction.
        controllable_gap: The gap as a fraction of the cost that can be avoided.
        contradictions: Claims of the prover that the checker refutes.
    """

    design: Design
    completion_proved: bool | None = None
    loads: ByName[Load] = Field(default_factory=FrozenDict, exclude_if=lambda loads: not loads)
    notes: tuple[str, ...] = ()
    reference: ReferenceKind | None = None
    reference_cost: float | None = None
    best_known: float | None = None
    gap: float | None = None
    controllable_gap: float | None = None
    contradictions: tuple[str, ...] = ()

    def __repr__(self) -> str:
        cost = self.cost and self.cost.total
        return f"<Assessment: feasible {self.feasible}, cost {cost}, gap {self.gap}, violations {self.violations}>"

    __str__ = __repr__


def assess(
    shop: Shop,
    design: Design,
    budget: Budget,
    *,
    claim: Result | None = None,
    prover: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Assessment:
    """Check `design`. `claim` is the result that it came from, and `prover` the method that gives the reference."""
    method = None if prover is None else method_named(prover)
    if method is not None and (refusal := method.refusal(shop)):
        raise InputError(refusal, shop.name)
    run = budget.begin(on_progress=on_progress)
    expanded = shop.expanded()
    design, proved, note = _completed(expanded, design, run, budget.time_limit or COMPLETION_SECONDS)
    verdict = check(expanded, design)
    notes = [] if note is None else [note]
    notes += _claim_notes(shop, verdict, claim)
    notes += about_overlaps(shop, verdict.violations)
    loads = {}
    if verdict.feasible:
        notes += advice(shop, design)
        loads = with_savings(expanded, design, Run(time_limit=budget.time_limit or SAVINGS_SECONDS))
    elif verdict.cost is not None:
        loads = machine_loads(expanded, design)

    gaps: dict[str, Any] = {}
    if method is not None and verdict.feasible and verdict.cost is not None:
        warm_up(method, expanded, on_progress)
        proving = replace(budget.begin(on_progress=on_progress, start=design), interrupt=run.interrupt)
        with catching_ctrl_c(run.interrupt):
            proof = run_method(shop, method, proving)
        gaps, remarks = _against_proof(expanded, design, verdict.cost.total, proof)
        notes += [*proof.notes, *remarks]
    elif method is not None:
        notes.append("No gap is given, because the design breaks a rule.")
    return Assessment(**dict(verdict), design=design, completion_proved=proved, loads=loads, notes=tuple(notes), **gaps)


def _completed(shop: Shop, design: Design, run: Run, seconds: float) -> Completed:
    """Complete a partial design. A machine that it leaves out is a fault of the design, and is not added."""
    if not design.is_partial or len(design.machines) < len(shop.machines):
        return Completed(design, None)
    with catching_ctrl_c(run.interrupt):
        return complete_design(shop, design, run.phase(seconds))


def _claim_notes(shop: Shop, verdict: Verdict, claim: Result | None) -> list[str]:
    """Warn if the result that the design came from was for another shop, or gives another cost."""
    notes = []
    if claim is not None and claim.fingerprint not in (None, shop.fingerprint()):
        notes.append(warning("the shop has changed since this result was made (its fingerprint differs)."))
    if claim is not None and claim.cost and verdict.cost and not same_cost(claim.cost.total, verdict.cost.total):
        claimed = amount(claim.cost.total, unlike=verdict.cost.total)
        actual = amount(verdict.cost.total, unlike=claim.cost.total)
        notes.append(warning(f"the result says that the design costs {claimed}, but it costs {actual} in this shop."))
    return notes


def _against_proof(shop: Shop, design: Design, cost: float, proof: Result) -> tuple[dict[str, Any], list[str]]:
    """Return the fields for a feasible design's gap, and notes on what a proof in a hall speaks of."""
    layout = design.layout()
    with_own_positions = with_homes(shop, layout)
    if notes := beyond_claims(with_own_positions, design, cost, proof, "The design"):
        return _gaps(cost, proof.model_copy(update={"status": "feasible", "bound": None})), notes
    geometry = geometry_of(shop)
    if not geometry.offers(layout):
        notes.append(
            "The design puts some machines at positions that the methods do not try, so it may cost less than the "
            f"best design{geometry.scope_of_claims()}. In the search for the optimum, each machine may therefore also "
            "stay where this design has it, unless the shop gives that machine another home position."
        )
    return _gaps(cost, proof), notes


def _gaps(cost: float, proof: Result) -> dict[str, Any]:
    """Measure a feasible design's cost against a prover's result, and return the assessment's fields for that."""
    reference = COST.reference_for(cost, proof)
    return {
        "reference": reference.kind,
        "reference_cost": reference.value,
        "best_known": reference.best_known,
        "gap": gap(cost, reference.value),
        "controllable_gap": gap(cost, reference.value, proof.unavoidable or 0.0),
        "contradictions": proof.contradictions,
    }

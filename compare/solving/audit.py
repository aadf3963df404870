"""From what a method claims to what the checker confirms."""

from __future__ import annotations

from ...instances.checker import Verdict, check
from ...instances.design import Design
from ...instances.floors import geometry_of
from ...instances.gaps import COST, cheaper, unavoidable_cost
from ...instances.result import Cost, Result
from ...instances.shop import Shop
from ...instances.text import amount, option
from ...runtime.run import Outcome, Run
from .capacity import machine_loads
from .ruling import Claims, Findings, rule_on


def audit(shop: Shop, outcome: Outcome, run: Run, method: str, expanded: Shop | None = None) -> Result:
    """Turn a method's outcome into a result with the checker's cost.

    A claim that the checker refutes is listed under `contradictions` and takes the proof and the bound with it.
    A design that breaks a rule is dropped. The answer is never worse than `run.start`, and a bound is never
    below the unavoidable cost. `expanded` spares expanding the shop again.
    """
    seconds = run.elapsed()
    expanded = expanded or shop.expanded()
    verdict = None if outcome.design is None else check(expanded, outcome.design)
    design, cost = _cheapest_feasible(expanded, outcome.design, verdict, run.start)
    unavoidable = unavoidable_cost(expanded)
    claims = Claims(outcome.status, outcome.cost, outcome.bound)
    ruling = rule_on(claims, _findings(verdict, cost, unavoidable), COST, run, method)
    return Result(
        format=shop.format,
        shop=shop.name,
        method=method,
        seed=run.seed,
        status=ruling.status,
        cost=cost,
        bound=None if ruling.bound is None else float(ruling.bound),
        seconds=seconds,
        evaluations=None if outcome.evaluations is None else int(outcome.evaluations),
        design=design,
        unavoidable=None if ruling.status == "infeasible" else unavoidable,
        loads=machine_loads(expanded, design) if design else {},
        notes=outcome.notes,
        contradictions=ruling.contradictions,
        interrupted=ruling.interrupted,
        fingerprint=shop.fingerprint(),
        trace=tuple(run.trace),
    )


def beyond_claims(shop: Shop, design: Design, cost: float, claims: Result | Outcome, subject: str) -> list[str]:
    """Explain how a legal design can do better than these claims allow, if its positions are the reason.

    The list has one note or none. `subject` names the design at the start of a sentence.
    """
    is_below_bound = claims.bound is not None and cheaper(cost, claims.bound)
    geometry = geometry_of(shop)
    if not (is_below_bound or claims.status == "infeasible") or geometry.offers(design.layout()):
        return []
    claim = f"costs less than {amount(claims.bound, unlike=cost)}" if is_below_bound else "obeys the rules"
    return [
        f"{subject} {claim}, which no design{geometry.scope_of_claims()} does. That is no contradiction, since it "
        f"puts machines at positions that the methods do not try. A finer {option('pitch')} lets them try more "
        "positions."
    ]


def _cheapest_feasible(
    shop: Shop, design: Design | None, verdict: Verdict | None, start: Design | None
) -> tuple[Design | None, Cost | None]:
    """Return the method's design with its cost, or the start if that is cheaper or the design is not feasible."""
    start_cost = None if start is None else check(shop, start).cost
    if verdict is None or not verdict.feasible or verdict.cost is None:
        return (None, None) if start_cost is None else (start, start_cost)
    if start_cost is not None and cheaper(start_cost.total, verdict.cost.total):
        return start, start_cost
    return design, verdict.cost


def _findings(verdict: Verdict | None, least_cost: Cost | None, unavoidable: float) -> Findings:
    """Put together the verdict on the method's design, if it gave one, and the cost of the cheapest feasible design."""
    best = None if least_cost is None else least_cost.total
    if verdict is None:
        return Findings(best=best, evident_bound=unavoidable)
    value = None if verdict.cost is None else verdict.cost.total
    return Findings(value, verdict.violations, best, unavoidable)

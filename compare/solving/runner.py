"""One run of one built-in method, from its budget to a checked result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from ...instances.completion import complete
from ...instances.counting import counting_argument
from ...instances.errors import InputError
from ...instances.floors import geometry_of
from ...instances.gaps import cheaper
from ...instances.layouts import with_homes
from ...instances.loads import passes_capacity
from ...instances.records import Finite, FrozenDict, Positive, Record, Whole
from ...instances.result import Result
from ...instances.shop import Shop
from ...instances.trips import for_methods
from ...runtime.arrays import layout_of
from ...runtime.run import Outcome, Run, available_cores
from .audit import audit
from .capacity import fit_work
from .conflicts import explain_conflict
from .first_design import first_design
from .methods import Method
from .side_search import SideSearch
from .tie_breaking import canonical

MOST_THREADS = 256


class Budget(Record):
    """What a user may say about a run, validated."""

    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    time_limit: Annotated[Finite, Field(gt=0)] | None = None
    evaluations: Annotated[Positive, Field(lt=2**62)] | None = None
    target: Finite | None = None
    threads: Annotated[Positive, Field(le=MOST_THREADS)] | None = None

    def begin(self, **more: Any) -> Run:
        """Make a run whose clock starts now. Warm the method up first."""
        settings: dict[str, Any] = dict(self) | {"threads": self.threads or available_cores()} | more
        return Run(**settings)


def run_method(
    shop: Shop,
    method: Method,
    run: Run,
    parameters: Mapping[str, Any] | None = None,
    expanded: Shop | None = None,
    explain: bool = True,
) -> Result:
    """Run a built-in method and pass what it claims through the checker.

    `expanded` spares expanding the shop again. Without `explain`, no time goes into finding which rules conflict.
    """
    settings = method.parameters(parameters)
    run.stage = method.name
    if refusal := method.refusal(shop):
        raise InputError(refusal, shop.name)
    expanded = _admitting_start(expanded or shop.expanded(), run)
    fitted, shortage = fit_work(shop, for_methods(expanded))
    # In a hall, whether a machine has a place may depend on where the start has it.
    counted_shop = shop if shop.floor.hall is None else expanded
    plain_reasons = [reason for reason in (counting_argument(counted_shop), shortage) if reason]
    outcome = Outcome("infeasible") if plain_reasons else _attempt(fitted, method, run, settings)
    if outcome.design is not None:
        outcome = replace(outcome, design=canonical(expanded, outcome.design, run.start))
    result = audit(shop, outcome, run, method.name, expanded)
    reason = "; ".join(plain_reasons) or None
    if reason is None and explain:
        reason = _why_no_design(expanded, result, run)
    return result.model_copy(update={"reason": reason, "parameters": FrozenDict(settings.to_dict())})


def _admitting_start(shop: Shop, run: Run) -> Shop:
    """Return the shop in which machines may stay where the run's start has them, or take that start off the run."""
    if run.start is None:
        return shop
    shop = with_homes(shop, run.start.layout())
    if not geometry_of(shop).offers(run.start.layout()):
        # No method could have chosen this start, so it may cost less than a true bound.
        run.start = None
    return shop


def _attempt(shop: Shop, method: Method, run: Run, settings: Record) -> Outcome:
    """Call the method, after finding it a quick design to start from if it takes one."""
    if run.start is not None and passes_capacity(shop, run.start):
        # A start that leans on the checker's tolerance could cost less than a true bound.
        run.start = complete(shop, *layout_of(shop, run.start))
    module = method.load()
    if not method.quick_start:
        return module.solve(shop, run, settings)
    effort = module.start_effort(shop) if hasattr(module, "start_effort") else 1
    first = first_design(shop, run, effort)
    if first.status == "infeasible":
        return first
    proving = replace(run, start=first.design or run.start, side_search=SideSearch(shop, run, first))
    outcome = module.solve(shop, proving, settings)
    return _with_cheaper_design(outcome, first)


def _with_cheaper_design(outcome: Outcome, first: Outcome) -> Outcome:
    """Put the first design into a prover's outcome, if the prover found none as cheap.

    The prover's claims are kept. If they do not square with that design, the audit will say so.
    """
    if first.cost is None:
        return outcome
    if outcome.cost is not None and not cheaper(first.cost, outcome.cost):
        return outcome
    status = "feasible" if outcome.status == "unknown" else outcome.status
    return replace(outcome, status=status, design=first.design, cost=first.cost)


def _why_no_design(shop: Shop, result: Result, run: Run) -> str | None:
    """Say why a method came back with no design, or return None if there is nothing to explain."""
    if result.status == "infeasible":
        return explain_conflict(shop, run)
    if result.status == "unknown" and not result.contradictions:
        return "no feasible design was found, which does not prove that there is none"
    return None

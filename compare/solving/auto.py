"""The method `auto`: a quick design, then the prover that suits the shop, or else a bound and a longer search."""

from __future__ import annotations

from dataclasses import replace

from ...instances.checker import check
from ...instances.gaps import cheaper, refutes
from ...instances.planted_bound import shortest_move_bound
from ...instances.records import Record
from ...instances.shop import Shop
from ...instances.text import amount, option
from ...runtime.run import Outcome, Run
from .first_design import first_design
from .methods import MOST_MACHINES_PROBED

DEFAULT_SECONDS = 30.0

# Shares of the time that is left when each step begins.
PROBE_SHARE, BOUND_SHARE, SECOND_LOOK_SHARE, MILP_SHARE = 0.1, 0.25, 0.05, 0.7
# Forecasts are rough, so a proof is tried even if it is forecast to take this much too long.
OPTIMISM = 2.0
# The shortest-move bound may look at every pair of locations.
MOST_LOCATIONS_PAIRED = 400


class Parameters(Record):
    """`auto` has nothing to set."""


def solve(shop: Shop, run: Run, parameters: Parameters) -> Outcome:
    limit = run.time_limit
    if limit is None:
        run = run.phase(DEFAULT_SECONDS)
    best = Outcome("unknown", bound=shortest_move_bound(shop) if shop.floor.size <= MOST_LOCATIONS_PAIRED else None)
    best = _merged(shop, best, first_design(shop, run))
    if best.status not in ("optimal", "infeasible"):
        best = _improve(shop, run, best)
    if best.status in ("optimal", "infeasible") or run.interrupt.is_set():
        return best
    allowed = "the time allowed" if limit else f"the default limit of {amount(DEFAULT_SECONDS)} s"
    if run.should_stop(best.cost) and run.remaining() > 0:
        return best
    return replace(best, notes=(*best.notes, f"No proof was reached in {allowed}; {option('time_limit')} allows more."))


def _improve(shop: Shop, run: Run, best: Outcome) -> Outcome:
    from ...models.bnb import prover

    proof = None
    if len(shop.machines) <= MOST_MACHINES_PROBED and prover.fits(shop):
        proof = prover.Proof(shop, run.threads)
        if best.design is not None:
            proof.offer(best.design)
        seconds = PROBE_SHARE * run.remaining()
        proof.advance(run.phase(3 * seconds, stage="branch and bound"), pause_after=seconds)
        best = _merged(shop, best, proof.outcome())
        if proof.finished:
            return best
    best = _merged(shop, best, _bound(shop, run))
    if proof is not None and proof.seconds_needed() < OPTIMISM * run.remaining():
        best = _search(shop, run.phase(SECOND_LOOK_SHARE * min(run.remaining(), proof.seconds_needed())), best)
        if best.design is not None:
            proof.offer(best.design)
        proof.advance(run.phase(stage="branch and bound"))
        return _merged(shop, best, proof.outcome())
    if _suits_milp(shop) and not run.should_stop(best.cost):
        from ...models.milp import fast

        best = _search(shop, run.phase(SECOND_LOOK_SHARE * run.remaining()), best)
        attempt = run.phase(MILP_SHARE * run.remaining(), stage="milp", start=best.design)
        best = _merged(shop, best, fast.solve(shop, attempt, fast.Parameters()))
    return _search(shop, run, best)


def _suits_milp(shop: Shop) -> bool:
    """Where the layout is given or makes no difference, only cells are left, and there the MILP's bound is tight."""
    from ...models.milp.transport import Transport

    level_floor = len(Transport(shop).levels) == 1
    if not level_floor and sum(machine.fixed_location is None for machine in shop.machines) > 1:
        return False
    from ...models.milp import fast

    return fast.is_practical(shop)


def _bound(shop: Shop, run: Run) -> Outcome:
    from ...models.relaxation import lower_bound

    phase = run.phase(BOUND_SHARE * run.remaining(), stage="lower bound")
    phase.report()
    return Outcome("unknown", bound=lower_bound(shop, phase))


def _search(shop: Shop, run: Run, best: Outcome) -> Outcome:
    from ...heuristics.tuned import search

    proved = best.status in ("optimal", "infeasible")
    if proved or run.should_stop(best.cost):
        return best
    # A design as cheap as the bound cannot be beaten.
    target = max((each for each in (run.target, best.bound) if each is not None), default=None)
    phase = run.phase(stage="search", start=best.design, target=target, seed=run.seed + 1)
    return _merged(shop, best, search.solve(shop, phase, search.Parameters()))


def _merged(shop: Shop, known: Outcome, new: Outcome) -> Outcome:
    """The cheaper design and the higher bound. If the two are at odds, the audit will see it."""
    new = _checked(shop, new)
    better = new.cost is not None and (known.cost is None or new.cost < known.cost)
    holder = new if better else known
    bound = max((each.bound for each in (known, new) if each.bound is not None), default=None)
    status = holder.status if holder.design is None else "feasible"
    if new.status == "infeasible":
        status = "infeasible"
    elif holder.cost is not None and bound is not None and not cheaper(bound, holder.cost):
        status = "optimal"
    return Outcome(status, holder.design, holder.cost, bound, notes=(*known.notes, *new.notes))


def _checked(shop: Shop, step: Outcome) -> Outcome:
    """A step's design at the checker's cost. A step that was wrong about its design is not believed about its bound."""
    if step.design is None:
        return step
    verdict = check(shop, step.design)
    if not verdict.feasible or verdict.cost is None:
        return Outcome("unknown", notes=(f"Warning: a step of auto gave a design in which {verdict.violations[0]}.",))
    total = verdict.cost.total
    if step.cost is not None and refutes(*sorted([step.cost, total])):
        claimed = amount(step.cost, unlike=total)
        fault = f"Warning: a step of auto put a design at {claimed} that costs {amount(total, unlike=step.cost)}."
        return Outcome("feasible", step.design, total, notes=(fault,))
    return replace(step, cost=total)

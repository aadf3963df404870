"""The method `auto`: a quick design, then the prover that suits the shop, or else a bound and a longer search."""

from __future__ import annotations

import math
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ...instances.checker import check
from ...instances.completion import complete
from ...instances.gaps import cheaper, refutes
from ...instances.loads import passes_capacity
from ...instances.notes import warning
from ...instances.planted_bound import shortest_move_bound
from ...instances.records import Record
from ...instances.shop import Shop
from ...instances.text import amount, option
from ...runtime.arrays import layout_of
from ...runtime.run import Outcome, Run
from .first_design import first_design
from .methods import suits_probe, suits_sweep
from .side_search import SideSearch

if TYPE_CHECKING:
    from ...models.bnb.proof import Proof

# The time limit, if the user gives none.
DEFAULT_SECONDS = 30.0
# Forecasts are rough, so a proof is in reach even if it is forecast to take this many times the time that is left.
OPTIMISM = 3.0

# Each of these is a fraction of the time that is left when its step begins.
PROBE_SHARE = 0.1  # the least that the branch and bound gets before its forecast is judged
BOUND_SHARE = 0.25  # the most for the pair relaxation
DECOMPOSITION_SHARE_ALONE = 0.6  # the most for the decomposition, if the search must wait for it
DECOMPOSITION_SHARE_BESIDE = 0.9  # the same, if the search runs beside it
MILP_SHARE = 0.7  # the most for the MILP
SHORT_SEARCH_SHARE = 0.05  # for the search before the MILP, and for each search beside the decomposition
SEARCH_SHARE = 0.4  # for the search, if the branch and bound then goes on to raise its bound

# The shortest-move bound may look at every pair of locations.
MOST_LOCATIONS_PAIRED = 400


class Parameters(Record):
    """`auto` has nothing to set."""


def solve(shop: Shop, run: Run, parameters: Parameters) -> Outcome:
    """The best design and bound that the time allows, with a note if more time might give a proof."""
    allowed = "the time allowed"
    if run.time_limit is None:
        allowed = f"the default limit of {amount(DEFAULT_SECONDS)} s"
        run = run.phase(DEFAULT_SECONDS)
    best = _sweep(shop, run) if suits_sweep(shop) else _design_and_prove(shop, run)
    has_met_its_goal = run.should_stop(best.cost) and run.remaining() > 0
    if _is_proved(best) or run.interrupt.is_set() or has_met_its_goal:
        return best
    return replace(best, notes=(*best.notes, f"No proof was reached in {allowed}; {option('time_limit')} allows more."))


def _sweep(shop: Shop, run: Run) -> Outcome:
    """Give the sweep all the time, since it finds good designs of its own. If its memory runs out, go on without it."""
    from ...models.sweep import prover

    best = prover.solve(shop, run.phase(stage="sweep"), prover.Parameters())
    if _is_over(run, best):
        return best
    return _merged(shop, best, _design_and_prove(shop, run.phase(start=best.design or run.start)))


def _design_and_prove(shop: Shop, run: Run) -> Outcome:
    """Find a quick design, and then improve it or prove it."""
    best = Outcome("unknown", bound=shortest_move_bound(shop) if shop.floor.size <= MOST_LOCATIONS_PAIRED else None)
    best = _merged(shop, best, first_design(shop, run))
    return best if _is_proved(best) else _improve(shop, run, best)


def _is_proved(outcome: Outcome) -> bool:
    """Say whether nothing is left to find."""
    return outcome.status in ("optimal", "infeasible")


def _is_over(run: Run, best: Outcome) -> bool:
    """Say whether nothing is left to find, or the run must end."""
    return _is_proved(best) or run.should_stop(best.cost)


def _improve(shop: Shop, run: Run, best: Outcome) -> Outcome:
    """Run the branch and bound for as long as its proof is in reach. Otherwise bound, and search on."""
    proof = _begin_proof(shop, run)
    if proof is None:
        return _search(shop, run, _best_bound(shop, run, best))
    proving = run.phase(stage="branch and bound", side_search=SideSearch(shop, run, best))
    best = _prove_while_in_reach(shop, proving, best, proof)
    if proof.finished or _is_proved(best):
        return best
    best = _best_bound(shop, run, best)
    if best.bound is not None and cheaper(proof.bound, best.bound):
        return _search(shop, run, best)
    # The proof has the best bound, and more time raises it.
    best = _search(shop, run.phase(SEARCH_SHARE * run.remaining()), best)
    return _advance(shop, proving, best, proof)


def _begin_proof(shop: Shop, run: Run) -> Proof | None:
    """Set up the branch and bound, or return None if it does not suit the shop."""
    if not suits_probe(shop):
        return None
    from ...models.bnb import prover

    return prover.Proof(shop, run.threads) if prover.fits(shop) else None


def _prove_while_in_reach(shop: Shop, run: Run, best: Outcome, proof: Proof) -> Outcome:
    """Advance the proof until it or the run is over, or its forecast puts it out of reach."""
    while True:
        best = _advance(shop, run, best, proof, pause_after=PROBE_SHARE * run.remaining())
        is_in_reach = proof.seconds_needed() < OPTIMISM * run.remaining()
        if proof.finished or _is_over(run, best) or not is_in_reach:
            return best


def _advance(shop: Shop, run: Run, best: Outcome, proof: Proof, pause_after: float = math.inf) -> Outcome:
    """Advance the proof from the best design. After `pause_after` seconds it stops unless it should end in time."""
    if _is_proved(best):
        return best
    if best.design is not None:
        proof.offer(best.design)
    proof.advance(run, pause_after=pause_after)
    return _merged(shop, best, proof.outcome())


def _best_bound(shop: Shop, run: Run, best: Outcome) -> Outcome:
    """Get a bound from the pair relaxation, and then from the MILP or the decomposition if either suits the shop."""
    best = _pair_bound(shop, run, best)
    if _is_over(run, best):
        return best
    if _suits_milp(shop):
        return _try_milp(shop, run, best)
    return _decomposition_bound(shop, run, best)


def _try_milp(shop: Shop, run: Run, best: Outcome) -> Outcome:
    """Search briefly for a better start, and give the MILP most of the time that is left."""
    from ...models.milp import fast

    best = _search(shop, run.phase(SHORT_SEARCH_SHARE * run.remaining()), best)
    if _is_over(run, best):
        return best
    attempt = run.phase(MILP_SHARE * run.remaining(), stage="milp", start=best.design)
    found = fast.solve(shop, attempt, fast.Parameters())
    if found.design is not None and passes_capacity(shop, found.design):
        # Shares that lean on a solver's tolerance could cost less than another step's true bound.
        found = replace(found, design=complete(shop, *layout_of(shop, found.design)), cost=None)
    return _merged(shop, best, found)


def _suits_milp(shop: Shop) -> bool:
    """Say whether the MILP is the prover to try.

    It is tight where the layout is given or makes no difference, since only cells are then left. It also proves small
    halls.
    """
    if shop.floor.hall is None and _layout_matters(shop):
        return False
    from ...models.milp import fast

    return fast.is_practical(shop)


def _layout_matters(shop: Shop) -> bool:
    """Say whether machines can be exchanged on a grid, and some trips on it cost more than others."""
    from ...models.milp.transport import Transport

    movable = sum(machine.fixed_location is None for machine in shop.machines)
    return movable > 1 and len(Transport(shop).levels) > 1


def _pair_bound(shop: Shop, run: Run, best: Outcome) -> Outcome:
    """Get a lower bound from the pair relaxation. If the run is over, it gives only the terms that take no time."""
    from ...models.relaxation import lower_bound

    seconds = 0.0 if _is_over(run, best) else BOUND_SHARE * run.remaining()
    phase = run.phase(seconds, stage="lower bound")
    phase.report()
    return _merged(shop, best, Outcome("unknown", bound=lower_bound(shop, phase)))


def _decomposition_bound(shop: Shop, run: Run, best: Outcome) -> Outcome:
    """Get a lower bound from the decomposition. It needs one thread, so the search has any others meanwhile."""
    from ...models.decomposition import search as decomposition

    if best.cost is None or not decomposition.fits(shop):
        return best
    lower_bound = partial(decomposition.lower_bound, shop, ceiling=best.cost, rival=best.bound or 0.0)
    if run.threads == 1:
        phase = run.phase(DECOMPOSITION_SHARE_ALONE * run.remaining(), stage="lower bound")
        return _merged(shop, best, Outcome("unknown", bound=lower_bound(phase)))
    beside = run.phase(DECOMPOSITION_SHARE_BESIDE * run.remaining(), interrupt=threading.Event())
    with ThreadPoolExecutor(1) as thread:
        try:
            bound = thread.submit(lower_bound, beside)
            best = _search_until_done(shop, run.phase(threads=run.threads - 1), best, bound)
        finally:
            beside.interrupt.set()
    return _merged(shop, best, Outcome("unknown", bound=bound.result()))


def _search_until_done(shop: Shop, run: Run, best: Outcome, bound: Future[float]) -> Outcome:
    """Make one short search after another, each from a new seed, until the bound is there or the run is over."""
    seconds = SHORT_SEARCH_SHARE * run.remaining()
    seed = run.seed
    while not bound.done() and not _is_over(run, best):
        seed += 1
        best = _search(shop, run.phase(seconds, seed=seed), best)
    return best


def _search(shop: Shop, run: Run, best: Outcome) -> Outcome:
    """Run `tuned` from the best design until the run ends, unless there is nothing left to find."""
    from ...heuristics.tuned import search

    if _is_over(run, best):
        return best
    # A design as cheap as the bound cannot be beaten.
    target = max((each for each in (run.target, best.bound) if each is not None), default=None)
    phase = run.phase(stage="search", start=best.design, target=target, seed=run.seed + 1)
    return _merged(shop, best, search.solve(shop, phase, search.Parameters()))


def _merged(shop: Shop, known: Outcome, new: Outcome) -> Outcome:
    """Keep the cheaper design and the higher bound. If the two are at odds, the audit will see it."""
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
    """Put a step's design at the checker's cost. A step that was wrong about its design loses its bound."""
    if step.design is None:
        return step
    verdict = check(shop, step.design)
    if not verdict.feasible or verdict.cost is None:
        return Outcome("unknown", notes=(warning(f"a step of auto gave a design in which {verdict.violations[0]}."),))
    total = verdict.cost.total
    if step.cost is not None and refutes(*sorted([step.cost, total])):
        claimed = amount(step.cost, unlike=total)
        fault = warning(f"a step of auto put a design at {claimed} that costs {amount(total, unlike=step.cost)}.")
        return Outcome("feasible", step.design, total, notes=(fault,))
    return replace(step, cost=total)

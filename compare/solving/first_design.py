"""The quick design that a prover starts from."""

from __future__ import annotations

from ...instances.shop import Shop
from ...runtime.run import Outcome, Run

# The search is short, but its size is set in evaluations so that the design does not depend on the machine's speed.
EVALUATIONS_PER_CUBED_MACHINE = 300
# It takes at most this fraction of the time left,
SHARE_OF_TIME = 0.25
# and at most this long.
LONGEST_SECONDS = 10.0


def first_design(shop: Shop, run: Run, effort: int = 1) -> Outcome:
    """A short tuned search. If that finds nothing, the rules alone are solved, which may prove the shop infeasible.

    `effort` multiplies the search's evaluations, but not its limits on time.
    """
    from ...heuristics.tuned import search

    seconds = min(LONGEST_SECONDS, SHARE_OF_TIME * run.remaining())
    evaluations = 2000 + effort * EVALUATIONS_PER_CUBED_MACHINE * len(shop.machines) ** 3
    found = search.solve(shop, run.phase(seconds, evaluations=evaluations, stage="first design"), search.Parameters())
    if found.design is not None or run.should_stop():
        return found
    from ...models.feasibility import find_feasible

    settled = find_feasible(shop, run.phase(max(LONGEST_SECONDS, run.remaining() / 2), stage="feasibility"))
    if settled.design is None:
        return settled
    again = run.phase(seconds, evaluations=evaluations, stage="first design", start=settled.design)
    return search.solve(shop, again, search.Parameters())

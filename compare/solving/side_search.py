"""Short searches between the turns of a long proof, which prunes most once it holds the optimum."""

from __future__ import annotations

import math
from dataclasses import replace

from ...instances.design import Design
from ...instances.gaps import cheaper
from ...instances.shop import Shop
from ...runtime.run import Outcome, Run

# The searches together get this share of the time that the proof is expected to take.
FULL_SHARE = 0.12
# A search that finds nothing cheaper multiplies the share by this, and any other restores it.
SHARE_AFTER_FAILURE = 0.8
# The share never falls below this.
LEAST_SHARE = 0.01
# Forecasts are rough, so the rest of a proof counts as at most this many times its work so far.
FORESIGHT = 3.0
# A search lasts this many times as long as all before it together,
GROWTH = 0.5
# but at least this many seconds,
SHORTEST_SECONDS = 0.25
# and at most this many.
LONGEST_SECONDS = 4.0


class SideSearch:
    """Serves as a run's `side_search`. Each search has a new seed, and starts from the best design of those before."""

    def __init__(self, shop: Shop, run: Run, first: Outcome) -> None:
        self._shop = shop
        self._began = run.elapsed()
        self._design = first.design
        self._cost = math.inf if first.cost is None else first.cost
        self._share = FULL_SHARE
        self._searches = 0
        self._seconds = 0.0

    def __call__(self, run: Run, seconds_needed: float) -> Design | None:
        """Search if that is due in a proof that still needs this long. Return any design that beats the last."""
        began = run.elapsed()
        seconds = min(max(SHORTEST_SECONDS, GROWTH * self._seconds), LONGEST_SECONDS)
        worked = began - self._began - self._seconds
        forecast = seconds_needed if math.isfinite(seconds_needed) else 0.0
        expected = worked + min(forecast, FORESIGHT * worked, run.remaining())
        if self._seconds + seconds > self._share * expected:
            return None
        found = self._search(run.phase(seconds))
        self._seconds += max(seconds, run.elapsed() - began)
        if found.cost is None or (self._design is not None and not cheaper(found.cost, self._cost)):
            self._share = max(LEAST_SHARE, SHARE_AFTER_FAILURE * self._share)
            return None
        self._share = FULL_SHARE
        self._design = found.design
        self._cost = found.cost
        return found.design

    def _search(self, run: Run) -> Outcome:
        """Run `tuned` without showing its progress, since the proof shows what it takes up."""
        from ...heuristics.tuned import search

        self._searches += 1
        seed = run.seed + self._searches
        quiet = replace(run, seed=seed, start=self._design, evaluations=None, on_progress=None, trace=[])
        return search.solve(self._shop, quiet, search.Parameters())

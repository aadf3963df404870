"""A search between the turns of a long proof, which prunes most once it holds the optimum."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from ...instances.design import Design
from ...instances.gaps import cheaper
from ...instances.shop import Shop
from ...runtime.run import Outcome, Run

if TYPE_CHECKING:
    from ...heuristics.tuned.search import Search

# The spells of the search together get this share of the time that the proof is expected to take.
FULL_SHARE = 0.12
# A spell that finds nothing cheaper multiplies the share by this, and any other restores it.
SHARE_AFTER_FAILURE = 0.9
# The share never falls below this.
LEAST_SHARE = 0.01
# Forecasts are rough, so the rest of a proof counts as at most this many times its work so far.
FORESIGHT = 3.0
# A spell lasts this many times as long as all before it together,
GROWTH = 0.5
# but at least this many seconds,
SHORTEST_SECONDS = 0.25
# and at most this many.
LONGEST_SECONDS = 4.0
# This sets the search's seed apart from those of the run's other searches.
SEED_OFFSET = 1000


class SideSearch:
    """Serves as a run's `side_search`. It is one search by `tuned`, from a new seed, that goes on in short spells."""

    def __init__(self, shop: Shop, run: Run, first: Outcome) -> None:
        self._shop = shop
        self._began = run.elapsed()
        self._start = first.design
        self._cost = first.cost
        self._search: Search | None = None
        self._share = FULL_SHARE
        self._seconds = 0.0

    def __call__(self, run: Run, seconds_needed: float) -> Design | None:
        """Search if a spell is due in a proof that still needs this long. Return any design that beats the last."""
        began = run.elapsed()
        seconds = min(max(SHORTEST_SECONDS, GROWTH * self._seconds), LONGEST_SECONDS)
        worked = began - self._began - self._seconds
        forecast = seconds_needed if math.isfinite(seconds_needed) else 0.0
        expected = worked + min(forecast, FORESIGHT * worked, run.remaining())
        if self._seconds + seconds > self._share * expected:
            return None
        # The spell shows no progress of its own, since the proof shows what it takes up.
        design = self._spell(run.phase(seconds, evaluations=None, on_progress=None, trace=[]))
        self._seconds += max(seconds, run.elapsed() - began)
        self._share = max(LEAST_SHARE, SHARE_AFTER_FAILURE * self._share) if design is None else FULL_SHARE
        return design

    def _spell(self, run: Run) -> Design | None:
        """Go on searching until this run ends, and return the best design if it is cheaper than the last."""
        from ...heuristics.tuned import search
        from ...heuristics.tuned.starts import NoRoom

        if self._search is None:
            try:
                self._search = search.Search(self._shop, replace(run, seed=run.seed + SEED_OFFSET, start=self._start))
            except NoRoom:
                return None
        self._search.until(run)
        best = self._search.incumbent
        best.solve_waiting(run)
        if best.design is None or (self._cost is not None and not cheaper(best.cost, self._cost)):
            return None
        self._cost = best.cost
        return best.design()

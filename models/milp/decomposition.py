"""Benders decomposition of the fast formulation: the layout is chosen first, and the cells and routes follow from it.

The layouts that might beat the best design are listed. Cuts from linear programs rule out nearly all of them, and HiGHS
solves the MILP of each that is left. docs/milp.md has the argument.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .benders_cuts import Cut, bound_from, cut_from, partition_cut_from
from .layout_columns import LayoutColumns, Layouts
from .layout_listing import LayoutListing
from .lazy_rows import LazyRelaxation, matrix_of
from .program import Floats, Listener, Program, Update, search
from .subproblems import LinearSubproblem, milp_of_layout

# The listing pauses when it has gathered this many candidates, which take 40 to 260 bytes each,
MOST_CANDIDATES = 1_500_000
# and goes on when no more than this fraction of them is left.
SHARE_LEFT_AT_A_PAUSE = 0.3
# Listed layouts are held to the cuts this many at a time.
LAYOUTS_IN_A_SIFTING = 50_000
# The decomposition gives up after this many blocks of the listing,
MOST_BLOCKS = 60_000
# or after it has solved the MILPs of this many layouts.
MOST_MILPS = 200
# A cut is made at a blend of one candidate with its neighbours, so that the cut rules out many.
# The neighbours get these weights in turn, until the candidate itself is ruled out.
WEIGHTS_OF_NEIGHBOURS = (0.95, 0.6, 0.3, 0.0)
# With more candidates than this, one that survives a cut is set aside once another has the lowest bound.
MOST_CANDIDATES_FOR_SHARP_CUTS = 20_000
# The neighbours are this fraction of a sample of the candidates: those whose levels differ the least.
SHARE_OF_NEIGHBOURS = 0.02
# The sample has at most this many candidates.
SAMPLE = 2000
# A partition cut is applied to as many candidates as this many additions allow.
SUMS_FOR_A_PARTITION_CUT = 60_000_000
# A linear program gets the rows that it breaks at most this many times,
MOST_ROUNDS = 40
# or this many if it is for a blend.
MOST_ROUNDS_FOR_A_BROAD_CUT = 1
# Each level has at least this share in a blend, so that HiGHS gives it a multiplier that means something.
LEAST_SHARE_OF_A_LEVEL = 1e-4


class _Ended(Exception):
    """The decomposition has its proof, or was told to stop, or has given up."""


class _Candidates(NamedTuple):
    """Layouts that no cut has ruled out."""

    layouts: Layouts
    levels: Layouts  # [pair, layout]
    bounds: Floats  # [layout], the greatest that any cut gives

    def raised_to(self, bounds: Floats) -> _Candidates:
        """Take the bounds of one more cut, wherever those are greater."""
        return self._replace(bounds=np.maximum(self.bounds, bounds))

    def below(self, cutoff: float) -> _Candidates:
        """Keep the candidates whose bounds are below the cutoff."""
        is_kept = self.bounds < cutoff
        return _Candidates(*(each.compress(is_kept, axis=-1) for each in self))


def decompose(
    layout: LayoutColumns, program: Program, start: Floats | None, options: dict[str, Any], listen: Listener
) -> None:
    """Do what `program.search` does: tell `listen` each update, and stop when it answers True.

    This may also end with no proof, if the shop turns out not to suit it. It never says that there is no solution.
    """
    with suppress(_Ended):
        _Decomposition(layout, program, start, options, listen).prove()


class _Decomposition:
    """The cuts, the best cost and the bound so far."""

    def __init__(
        self, layout: LayoutColumns, program: Program, start: Floats | None, options: dict[str, Any], listen: Listener
    ) -> None:
        self.deadline = time.monotonic() + options["time_limit"]
        self.layout = layout
        self.program = program
        self.matrix = matrix_of(program)
        self.options = options
        self.listen = listen
        self.best_cost = math.inf if start is None else float(program.costs @ start)
        self.cuts: list[Cut] = []
        self.bound = -math.inf
        self.milp_bounds: list[float] = []
        self.subproblem = LinearSubproblem(layout, program, self._seconds_left())

    def prove(self) -> None:
        """List the layouts that the first cut leaves, and rule them all out."""
        self._solve_whole_relaxation()
        gathered: list[_Candidates] = []
        for layouts in self._listed_layouts():
            gathered.append(self._sift(layouts))
            if sum(len(each.bounds) for each in gathered) >= MOST_CANDIDATES:
                gathered = [self._thin_out(_joined(gathered))]
        if gathered:
            self._rule_out(_joined(gathered))
        if math.isfinite(self.best_cost):
            self._raise_bound(math.inf)

    def _cutoff(self) -> float:
        """Return the bound at which a layout is ruled out. It leaves the same tiny gap as HiGHS's own search."""
        return self.best_cost - self.options["mip_abs_gap"]

    def _seconds_left(self) -> float:
        """Return how long the search may go on."""
        return max(0.0, self.deadline - time.monotonic())

    def _tell(self, values: Floats | None = None) -> None:
        """Report the bound, with any new solution, and end the search if it is done or is to stop."""
        if self.listen(Update(self.bound, values)) or self.bound >= self._cutoff() or not self._seconds_left():
            raise _Ended

    def _raise_bound(self, least_left: float) -> None:
        """Report that each layout is ruled out, or has had its MILP solved, or has at least this bound."""
        self.bound = max(self.bound, min(least_left, self._cutoff(), *self.milp_bounds))
        self._tell()

    def _solve_whole_relaxation(self) -> None:
        """Take the first cut, and the first bound, from the relaxation of the whole model."""
        every_row = np.ones_like(self.layout.is_layout_row)
        relaxation = LazyRelaxation(self.program, every_row, self.layout.row_groups, self._seconds_left())
        multipliers = self._add_cut(relaxation.multipliers(MOST_ROUNDS))
        self._raise_bound(bound_from(multipliers, self.program, self.matrix))

    def _add_cut(self, multipliers: Floats | None) -> Floats:
        """Keep the cut that these multipliers give, and return them. Give up if HiGHS has found none."""
        if multipliers is None:
            raise _Ended
        self.cuts.append(cut_from(multipliers, self.program, self.matrix, self.layout))
        return multipliers

    def _listed_layouts(self) -> Iterator[Layouts]:
        """Yield the layouts that the first cut leaves, in batches that are large enough to be sifted quickly."""
        blocks = []
        count = 0
        for number, block in enumerate(LayoutListing(self.layout, self.cuts[0], self._cutoff).blocks()):
            if number == MOST_BLOCKS:
                raise _Ended
            self._tell()
            blocks.append(block)
            count += block.shape[1]
            if count >= LAYOUTS_IN_A_SIFTING:
                yield np.hstack(blocks)
                blocks = []
                count = 0
        if count:
            yield np.hstack(blocks)

    def _sift(self, layouts: Layouts) -> _Candidates:
        """Keep the layouts that none of the cuts so far rules out."""
        candidates = _Candidates(layouts, self.layout.levels_in(layouts), np.full(layouts.shape[1], -math.inf))
        for cut in self.cuts:
            candidates = candidates.raised_to(cut.bounds(candidates.layouts, candidates.levels)).below(self._cutoff())
        return candidates

    def _thin_out(self, candidates: _Candidates) -> _Candidates:
        """Rule out most of the candidates, to make room for more. Their bounds say nothing of the unlisted layouts."""
        while len(candidates.bounds) > SHARE_LEFT_AT_A_PAUSE * MOST_CANDIDATES:
            candidates = self._work_on_lowest(candidates).below(self._cutoff())
            self._tell()
        return candidates

    def _rule_out(self, candidates: _Candidates) -> None:
        """Work on the candidate with the lowest bound, again and again, until none is left. The listing is complete."""
        while len(candidates.bounds):
            candidates = self._work_on_lowest(candidates).below(self._cutoff())
            self._raise_bound(float(candidates.bounds.min(initial=math.inf)))

    def _work_on_lowest(self, candidates: _Candidates) -> _Candidates:
        """Attack the candidate with the lowest bound by a broad cut, then by sharper ones, and last by its MILP."""
        lowest = int(candidates.bounds.argmin())
        for weight in WEIGHTS_OF_NEIGHBOURS:
            most_rounds = MOST_ROUNDS_FOR_A_BROAD_CUT if weight else MOST_ROUNDS
            shares = self._blend(candidates, lowest, weight)
            multipliers = self._add_cut(self.subproblem.multipliers(shares, most_rounds))
            bounds = self.cuts[-1].bounds(candidates.layouts, candidates.levels)
            candidates = candidates.raised_to(bounds)
            self._apply_partition_cut(multipliers, candidates, bounds, lowest)
            if candidates.bounds[lowest] >= self._cutoff():
                return candidates
            if len(candidates.bounds) > MOST_CANDIDATES_FOR_SHARP_CUTS and candidates.bounds.argmin() != lowest:
                return candidates
        self._solve_milp(candidates.layouts[:, lowest], candidates.levels[:, lowest])
        candidates.bounds[lowest] = math.inf
        return candidates

    def _apply_partition_cut(self, multipliers: Floats, candidates: _Candidates, bounds: Floats, lowest: int) -> None:
        """Raise the bounds of the lowest candidate, and of those that the plain cut's `bounds` nearly ruled out."""
        partitions = self.layout.cells.partitions
        if not partitions.size:
            return
        chosen = np.flatnonzero(candidates.bounds < self._cutoff())
        affordable = 1 + SUMS_FOR_A_PARTITION_CUT // partitions.size
        if len(chosen) > affordable:
            chosen = chosen[np.argpartition(-bounds[chosen], affordable)[:affordable]]
        chosen = np.append(chosen, lowest)
        cut = partition_cut_from(multipliers, self.program, self.matrix, self.layout)
        raised = cut.bounds(candidates.layouts[:, chosen], candidates.levels[:, chosen])
        candidates.bounds[chosen] = np.maximum(candidates.bounds[chosen], raised)

    def _blend(self, candidates: _Candidates, chosen: int, weight_of_neighbours: float) -> Floats:
        """Give each pair a share of each level, as a mean of the chosen candidate and those that are most like it."""
        every_level = np.arange(self.layout.levels.shape[1])
        own_levels = candidates.levels[:, chosen, None]
        sample = candidates.levels[:, :: 1 + len(candidates.bounds) // SAMPLE]
        most_alike_first = np.argsort((sample != own_levels).sum(axis=0), kind="stable")
        neighbours = sample[:, most_alike_first[: 2 + int(SHARE_OF_NEIGHBOURS * len(most_alike_first))]]
        of_neighbours = (neighbours[:, :, None] == every_level).mean(axis=1)
        shares = weight_of_neighbours * of_neighbours + (1 - weight_of_neighbours) * (own_levels == every_level)
        shares += LEAST_SHARE_OF_A_LEVEL
        return shares / shares.sum(axis=1, keepdims=True)

    def _solve_milp(self, locations: Layouts, levels: Layouts) -> None:
        """Have HiGHS find the best cells and routes for one layout, or show that they cannot beat the best cost."""
        if len(self.milp_bounds) == MOST_MILPS:
            raise _Ended
        updates: list[Update] = []

        def listen(update: Update) -> bool:
            updates.append(update)
            return update.bound >= self.best_cost or self.listen(Update(self.bound))

        options = self.options | {"threads": 1, "time_limit": self._seconds_left()}
        search(milp_of_layout(self.layout, self.program, locations, levels), None, options, listen)
        bound, values = updates[-1]
        if values is not None and self.program.costs @ values < self.best_cost:
            self.best_cost = float(self.program.costs @ values)
            self._tell(values)
        if not math.isfinite(bound):
            # Every layout has the same cells and routes to choose from, so "infeasible" is for a stricter search.
            raise _Ended
        self.milp_bounds.append(bound)


def _joined(groups: list[_Candidates]) -> _Candidates:
    """Put groups of candidates together."""
    return _Candidates(*(np.concatenate(arrays, axis=-1) for arrays in zip(*groups, strict=True)))

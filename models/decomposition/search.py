"""The search over the cells, lowest bound first, which asks the layout program for a cut now and then."""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

from ...instances.gaps import cheaper
from ...instances.shop import Shop
from ...runtime.run import Run
from .cells import CellProgram
from .layout import LayoutProgram, Places
from .traffic import Traffic, kinds_of, stop_count

# The layout program may have this many stops times locations,
MOST_STOP_LOCATIONS = 10_000
# and this many pairs times locations squared.
MOST_FLOWS = 40_000
# A cut is made at the latest when this many nodes have been bounded since the last one.
NODES_PER_CUT = 2000
# The search is given up if this many cuts leave its bound below a rival bound.
CUTS_TO_PASS_RIVAL = 3
# The search ends when a cut raises the bound of the lowest leaf by no more than this fraction of the cap.
LEAST_GAIN = 1e-4


class _Node(NamedTuple):
    """The designs in which the first machines have these cells."""

    bound: float
    cell_of: tuple[int, ...]
    cuts: int  # how many the bound has taken into account


def fits(shop: Shop) -> bool:
    """Say whether the shop has a grid and some moves, and is small enough for the layout program."""
    if shop.floor.hall is not None or shop.floor.size**2 > MOST_FLOWS:
        return False
    kinds = kinds_of(shop)
    if not 0 < stop_count(shop, kinds) * shop.floor.size <= MOST_STOP_LOCATIONS:
        return False
    return 0 < len(Traffic(shop, kinds).pair_kinds) * shop.floor.size**2 <= MOST_FLOWS


def lower_bound(shop: Shop, run: Run, ceiling: float, rival: float = 0.0) -> float:
    """Return a cost, at most `ceiling`, that no design is below. Give up early unless it passes the `rival` bound.

    The shop must fit, come from `for_methods`, and not be impossible by counting.
    """
    traffic = Traffic(shop, kinds_of(shop))
    places = Places(shop, traffic)
    unavoidable = places.least_installation + traffic.least_processing
    if not cheaper(unavoidable, ceiling):
        return min(unavoidable, ceiling)
    search = _Search(shop, traffic, places, cap=ceiling - unavoidable)
    return min(unavoidable + search.until(run, rival - unavoidable), ceiling)


class _Search:
    """Bounds what designs cost above the unavoidable. Those that pay more than `cap` above it are left out."""

    def __init__(self, shop: Shop, traffic: Traffic, places: Places, cap: float) -> None:
        self._shop = shop
        self._cap = cap
        self._layout = LayoutProgram(shop, traffic, places, cap)
        self._cells = CellProgram(shop, traffic, places, cap)
        self._open = [_Node(0.0, (), cuts=0)]
        self._cuts = 0
        self._nodes_to_next_cut = 0

    def until(self, run: Run, rival: float) -> float:
        """Raise the lowest node's bound until the run ends, nothing raises it, or it trails the rival. Return it."""
        is_rising = True
        while is_rising and self._is_worth_going_on(rival) and not run.should_stop():
            node = heapq.heappop(self._open)
            if node.cuts < self._cuts:
                self._keep(self._bounded(node.cell_of, node.bound, run))
            elif self._nodes_to_next_cut <= 0:
                self._keep(self._after_cut(node, run))
            elif len(node.cell_of) < len(self._cells.machine_kind):
                for cell in self._next_cells(node.cell_of):
                    self._keep(self._bounded((*node.cell_of, cell), node.bound, run))
            else:
                raised = self._after_cut(node, run)
                is_rising = raised.bound > node.bound + LEAST_GAIN * self._cap
                self._keep(raised)
        return self._open[0].bound if self._open else math.inf

    def _is_worth_going_on(self, rival: float) -> bool:
        """Say whether a node is open, and the bound has passed the rival or has not yet had its cuts to do so."""
        return bool(self._open) and (self._cuts < CUTS_TO_PASS_RIVAL or self._open[0].bound >= rival)

    def _keep(self, node: _Node) -> None:
        """Keep the node open, unless its bound has reached the cap."""
        if node.bound < self._cap:
            heapq.heappush(self._open, node)

    def _bounded(self, cell_of: tuple[int, ...], known_bound: float, run: Run) -> _Node:
        """Solve the cell program for a node. A bound that is known to hold there is kept if it is higher."""
        self._nodes_to_next_cut -= 1
        return _Node(max(known_bound, self._cells.solve(cell_of, run).bound), cell_of, self._cuts)

    def _after_cut(self, node: _Node, run: Run) -> _Node:
        """Make a cut at the node's solution, and bound the node again."""
        solution = self._cells.solve(node.cell_of, run)
        self._cells.add_cut(self._layout.cut_at(solution.shares, solution.crossings, run))
        self._cuts += 1
        self._nodes_to_next_cut = NODES_PER_CUT
        return self._bounded(node.cell_of, node.bound, run)

    def _next_cells(self, cell_of: tuple[int, ...]) -> list[int]:
        """List the cells with room for the next machine, leaving out those that only renumber cells or copies."""
        kinds = self._cells.machine_kind
        depth = len(cell_of)
        is_copy_of_last = depth > 0 and kinds[depth] == kinds[depth - 1]
        lowest = cell_of[-1] if is_copy_of_last else 0
        first_empty = max(cell_of, default=-1) + 1
        cells = range(lowest, min(first_empty + 1, self._shop.cells.count))
        return [cell for cell in cells if cell_of.count(cell) < self._shop.max_cell_size]

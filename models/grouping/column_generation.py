"""Bounding one node of the branch and price.

Give each machine and each part any price. The weight inside a grouping's cells is then the sum of all prices plus the
reduced profits of its cells, and no cell's is above the pricing problem's optimum. That is the whole bound. It needs
nothing of the prices, so they are rounded to multiples of 1 / SCALE and all else is done in whole numbers.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ...instances.grouping.partitions import CellLimits
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.run import Run
from .exact_pricing import branch_and_bound, new_stack
from .master import Master, MasterSolution
from .pricing import APART, LOWEST, TOGETHER, Pricing, Signs
from .tabu_pricing import Walks, tabu_search

SCALE = 2**20  # prices are multiples of its inverse
# The most that the sizes of all prices add up to. The weights of a matrix that is taken add up to less, so 64 bits do.
LARGEST_TOTAL = 2**60
WORK_PER_CALL = 10_000_000  # the ones of the matrix that one call of the exact search looks at
TABU_STEPS = 15  # in each walk of the tabu search
MOST_WALKS = 200  # in one round of pricing
FIRST_RADIUS = 0.1  # the box's first and least half-width, where a 1 inside a cell earns 1
WIDENING = 2.0  # multiplies the radius where the box holds a dual back, and divides it elsewhere
WIDEST_RADIUS = 1e6
MOST_BOXES = 200  # far more than a sound linear program needs. After so many, the node is divided as it stands.
MOST_COLUMNS = 600  # a master with more is thinned when the box moves
KEPT_COLUMNS = 300  # by thinning, and for the node's children
# Prices that are too high make the exact search easy, and give the root a bound long before it is solved.
MARKUPS = (1.0, 0.5, 0.25, 0.12, 0.06, 0.03)


class Next(Enum):
    """What column generation does after a round of pricing."""

    SOLVE_AGAIN = auto()
    MOVE_BOX = auto()
    FINISH = auto()


class Relaxation(NamedTuple):
    """How column generation ended."""

    bound: int | None  # on the weight inside the cells of any grouping of the node
    together: Floats  # [machine, machine] how far the two share a cell in the linear program
    columns: Flags
    duals: Floats


class ColumnGeneration:
    """The node's `relation` says which machines share a cell. A 1 inside earns `reward`, and a void costs `penalty`."""

    def __init__(self, incidence: Ints, limits: CellLimits, reward: int, penalty: int, relation: Signs) -> None:
        self.limits = limits
        self._reward = reward
        self._relation = relation
        self._machines, self._parts = incidence.shape
        weights = np.where(incidence, reward, -penalty)
        self._master = Master(weights / reward, limits)
        self._scaled_weights = SCALE * weights
        # [machine, part] what a cell gains on the part by taking in the machine, with all that must be together with it
        self._added_gain = (relation == TOGETHER) @ self._scaled_weights
        self._bounds: list[int] = []
        # `relation` says of each two machines whether they are together, apart or open, which is 0.
        # At the root of the tree each machine is only together with itself.
        is_root = np.count_nonzero(relation) == self._machines
        # The root gets early bounds from prices that are raised by these fractions, which makes exact pricing easy.
        self._markups = list(MARKUPS) if is_root else []
        self.pricing = Pricing(
            # These two list each machine's parts, as a sparse matrix in compressed rows does.
            first_part=np.r_[0, incidence.sum(axis=1).cumsum()],
            part=np.ascontiguousarray(np.nonzero(incidence)[1]),
            # Each machine and part in one cell pay `charge`, and earn `visit_gain` if the part visits the machine.
            visit_gain=SCALE * (reward + penalty),
            charge=SCALE * penalty,
            machine_price=np.zeros(0, np.int64),
            part_price=np.zeros(0, np.int64),
            # The other cells must hold the other machines.
            min_size=max(limits.min_size, self._machines - (limits.most_cells - 1) * limits.max_size),
            max_size=min(limits.max_size, self._machines - (limits.fewest_cells - 1) * limits.min_size),
            min_parts=limits.min_parts,
            relation=relation,
        )

    def solve(self, columns: Flags, centre: Floats, needed: int, run: Run, stop: Callable[[], bool]) -> Relaxation:
        """Solve the master and price in turn, until the bound is below `needed`, no column is missing, or `stop`.

        The duals are held in a box around `centre`, which moves to them when pricing is done (the boxstep method).
        """
        self._master.add(columns[self._obey_branching(columns[:, : self._machines])])
        radius = np.full(len(centre), FIRST_RADIUS)
        self._master.set_box(centre, radius)
        boxes = 1
        while True:
            solution = self._master.solve(run.remaining())
            if stop() or boxes > MOST_BOXES:
                break
            next_step = self._price(solution, needed, stop)
            if next_step is Next.FINISH:
                break
            if next_step is Next.MOVE_BOX:
                radius = self._move_box(solution, radius)
                boxes += 1

        shares = solution.shares
        bound = min(self._bounds, default=None)
        if not stop() and (bound is None or bound >= needed):
            # The node will be divided. A vertex settles ties, so that it is fractional only where that pays.
            shares = self._master.solve(run.remaining(), vertex=True).shares
        cells = self._master.columns[: len(shares), : self._machines]
        together = (cells.T * shares) @ cells
        self._master.keep_best(KEPT_COLUMNS, solution.duals)
        return Relaxation(bound, together, self._master.columns, solution.duals)

    def _price(self, solution: MasterSolution, needed: int, stop: Callable[[], bool]) -> Next:
        """Look for new columns by tabu search. If there are none, search exactly where that may settle the node."""
        threshold = self._set_prices(solution.duals)
        used_cells = self._master.columns[solution.shares > 0, : self._machines]
        starts = np.concatenate([used_cells, self._relation == TOGETHER])
        if self._add_columns(self._tabu_cells(starts, threshold)):
            return Next.SOLVE_AGAIN

        closing_profit = self._closing_profit(needed)
        is_inside_box = not solution.held.any()
        may_settle = closing_profit >= threshold or is_inside_box
        if self._markups:
            self._bound_at_markup(solution.duals, stop)
            return Next.SOLVE_AGAIN if may_settle else Next.MOVE_BOX
        if not may_settle:
            return Next.MOVE_BOX
        bound = self._exact_bound(max(threshold, closing_profit), stop)
        if bound is None:
            return Next.SOLVE_AGAIN
        self._bounds.append(bound)
        return Next.FINISH if bound < needed or is_inside_box else Next.MOVE_BOX

    def _bound_at_markup(self, duals: Floats, stop: Callable[[], bool]) -> None:
        """Raise the duals by the next of the markups, and note the bound that they give as prices."""
        threshold = self._set_prices(duals + self._markups.pop(0) * np.abs(duals))
        bound = self._exact_bound(threshold, stop, to_the_end=True)
        if bound is not None:
            self._bounds.append(bound)

    def _move_box(self, solution: MasterSolution, radius: Floats) -> Floats:
        """Centre the box on the duals, wider where it held one back and narrower elsewhere, and return its radius."""
        if len(self._master.columns) > MOST_COLUMNS:
            self._master.keep_best(KEPT_COLUMNS, solution.duals)
        radius = np.clip(np.where(solution.held, radius * WIDENING, radius / WIDENING), FIRST_RADIUS, WIDEST_RADIUS)
        self._master.set_box(solution.duals, radius)
        return radius

    def _obey_branching(self, cells: Flags) -> Flags:
        """Mark the sets of machines that part no two that must be together, and hold no two that must be apart."""
        left_behind = (cells @ (self._relation == TOGETHER)) & ~cells
        clashing = (cells @ (self._relation == APART)) & cells
        return ~(left_behind | clashing).any(axis=1)

    def _set_prices(self, duals: Floats) -> int:
        """Round the duals to whole prices for the pricing problem.

        Returns the reduced profit above which a column improves the linear program by more than its tolerance.
        """
        largest = LARGEST_TOTAL // len(duals)
        prices = np.rint(np.clip(duals * self._reward * SCALE, -largest, largest)).astype(np.int64)
        part_price = prices[self._machines : -1]
        if self.limits.residual:  # A part may stay outside all cells, and its price must not then lower the bound.
            part_price = np.maximum(part_price, 0)
        self.pricing = self.pricing._replace(machine_price=prices[: self._machines], part_price=part_price)
        price_of_a_cell = int(prices[-1])
        solver_tolerance = SCALE * self._reward // 10**7
        rounding = len(duals)
        return price_of_a_cell + solver_tolerance + rounding

    def _sum_of_prices(self) -> int:
        """Add up the present prices of all machines and parts."""
        return int(self.pricing.machine_price.sum() + self.pricing.part_price.sum())

    def _closing_profit(self, needed: int) -> int:
        """Return the highest reduced profit that the best cell may have if the bound is to be below `needed`."""
        margin = needed * SCALE - 1 - self._sum_of_prices()
        return min(margin // self.limits.fewest_cells, margin // self.limits.most_cells)

    def _gains(self, cells: Flags) -> Ints:
        """Return what each part would gain in each of these sets of machines, after paying its price."""
        return cells @ self._scaled_weights - self.pricing.part_price

    def _tabu_cells(self, starts: Flags, threshold: int) -> Flags:
        """Run a tabu search from each of these sets of machines, and return the best sets that beat `threshold`."""
        starts = np.ascontiguousarray(starts[:MOST_WALKS])
        walks = Walks(
            chosen=starts.copy(),
            gain=self._gains(starts),
            best=starts.copy(),
            profit=np.full(len(starts), LOWEST),
            added_gain=self._added_gain,
            trial_gain=np.zeros(self._parts, np.int64),
            free_from=np.zeros(self._machines, np.int64),
        )
        tabu_search(self.pricing, walks, TABU_STEPS)
        return walks.best[walks.profit > threshold]

    def _add_columns(self, cells: Flags) -> int:
        """Give each set of machines its best parts, and the master these columns. Returns how many are new."""
        gains = self._gains(cells)
        parts = gains > 0
        required_parts = np.argsort(-gains, axis=1)[:, : self.limits.min_parts]
        np.put_along_axis(parts, required_parts, True, axis=1)
        return self._master.add(np.column_stack([cells, parts, np.ones(len(cells), np.bool_)]))

    def _exact_bound(self, threshold: int, stop: Callable[[], bool], to_the_end: bool = False) -> int | None:
        """Find the highest reduced profit above `threshold` by branch and bound, and return the bound that follows.

        Each better cell goes to the master. Returns None if stopped or, unless `to_the_end`, at the first new column.
        """
        stack = new_stack(self.pricing)
        depth = int(np.count_nonzero(stack.size))
        best = np.zeros(self._machines, np.bool_)
        nodes_per_call = 1 + WORK_PER_CALL // (len(self.pricing.part) + 10 * self._parts)
        while depth > 0:
            depth, profit = branch_and_bound(self.pricing, stack, depth, threshold, nodes_per_call, best)
            new_columns = 0
            if profit > threshold:
                new_columns = self._add_columns(np.concatenate([[best], self._tabu_cells(best[None], threshold)]))
            if stop() or (new_columns > 0 and not to_the_end):
                return None
            threshold = profit
        cell_count = self.limits.most_cells if threshold > 0 else self.limits.fewest_cells
        return (self._sum_of_prices() + cell_count * threshold) // SCALE

"""The method `search`: annealing runs of growing length, from random cells or from the best so far."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ...instances.grouping.matrix import Matrix
from ...instances.grouping.partitions import Ints, Partition, better, cell_limits, with_best_families
from ...runtime.grouping import GroupingOutcome, report
from ...runtime.run import Run
from ..rng import new_stream
from .annealing import ONE, Cells, Families, Visits, anneal

DEFAULT_SECONDS = 10.0  # the time limit where no budget is given
MOVES_PER_CALL = 2000  # the most that one call of the kernel tries
WORK_PER_CALL = 100_000_000  # the most entries that it looks at, which keeps it to a few hundredths of a second
MANY_MACHINES = 50  # from this many on, clustering them is worth its time
CUT_SPACING = 1.3  # the ratio between the ranks of the dendrogram's cuts that are tried first
FIRST_MOVES_PER_MACHINE = 30.0  # in the first run
GROWTH = 1.3  # multiplies the length of each run for the next
MOST_MOVES_PER_PAIR = 100.0  # of machines, in any run
# Temperatures are shares of the ones that a machine has on average.
HOTTEST_START = 0.12
COOLEST_START = 0.03
END_TEMPERATURE = 0.008


def default_evaluations(matrix: Matrix) -> int:
    """Return the budget where none is given."""
    return 2000 * len(matrix.machines) ** 2


def warm_up(matrix: Matrix) -> None:
    """Solve a miniature, which loads the kernel and, unless cells may lack parts, the solver that assigns them."""
    miniature = Matrix.from_array([[1, 1], [0, 0]], rules={"residual": not cell_limits(matrix).min_parts})
    solve(miniature, Run(evaluations=10), with_best_families(miniature, np.arange(2)))


def solve(matrix: Matrix, run: Run, start: Partition | None = None) -> GroupingOutcome:
    """Cluster the machines if they are many, and then anneal again and again until the budget ends."""
    if run.time_limit is None and run.evaluations is None:
        run = run.phase(DEFAULT_SECONDS, evaluations=default_evaluations(matrix))
    search = Search(matrix, run, start)
    machines = len(matrix.machines)
    if machines >= MANY_MACHINES:
        search.try_clusters()
    moves = FIRST_MOVES_PER_MACHINE * machines
    while not search.is_over():
        hot = COOLEST_START * (HOTTEST_START / COOLEST_START) ** search.rng.random()
        cell_of = search.best.cell_of if search.rng.random() < 0.5 else search.random_cells()
        search.anneal_from(cell_of, hot, int(moves))
        moves = min(GROWTH * moves, MOST_MOVES_PER_PAIR * machines**2)
    bound = search.best.value if search.is_perfect() else None
    return GroupingOutcome(search.best, bound, search.evaluations)


class Search:
    """The best grouping so far, and the annealing runs that try to beat it."""

    def __init__(self, matrix: Matrix, run: Run, start: Partition | None) -> None:
        self.matrix = matrix
        self.run = run
        self.limits = cell_limits(matrix)
        self.incidence = matrix.incidence()
        self.seeks_efficacy = matrix.rules.objective == "efficacy"
        self.visits = Visits(*_listed_ones(self.incidence), *_listed_ones(self.incidence.T))
        self.rng = np.random.default_rng(run.seed)
        self.stream = new_stream(run.seed)
        self.best = start or with_best_families(matrix, self.random_cells())
        self.evaluations = 0

    def is_perfect(self) -> bool:
        """Say whether the best grouping has an efficacy of 1, or no exception, so that none can beat it."""
        return self.best.value == (1 if self.seeks_efficacy else 0)

    def is_over(self) -> bool:
        """Report the best value, and say whether the search must end."""
        return report(self.matrix, self.run, self.best.value, evaluations=self.evaluations) or self.is_perfect()

    def random_cells(self) -> Ints:
        """Draw cells of even size. Their number is uniform on a logarithmic scale, so more often small than large."""
        fewest = self.limits.fewest_cells
        most = self.limits.most_cells
        count = min(int(fewest * ((most + 1) / fewest) ** self.rng.random()), most)
        return self.rng.permutation(len(self.incidence)) % count

    def try_clusters(self) -> None:
        """Try cuts of the machines' dendrogram: widely spaced ones first, and then those beside the best."""
        from .similarity import dendrogram_cuts

        cuts = [cut for cut in dendrogram_cuts(self.incidence, "average") if self.limits.admit(cut)]
        if not cuts:
            return
        cuts.reverse()  # The fewest cells come first.
        powers = range(int(math.log(len(cuts), CUT_SPACING)) + 1)
        waiting = sorted({int(CUT_SPACING**power) - 1 for power in powers})
        value_of: dict[int, Fraction] = {}
        while waiting and not self.is_over():
            rank = waiting.pop(0)
            value_of[rank] = self._offer(cuts[rank])
            waiting = waiting or self._untried_beside_best(value_of, len(cuts))

    def _untried_beside_best(self, value_of: dict[int, Fraction], cut_count: int) -> list[int]:
        """List the cuts next to the best one so far that have no value yet."""
        best_of = max if self.seeks_efficacy else min
        best = best_of(value_of, key=lambda rank: value_of[rank])
        return [rank for rank in (best - 1, best + 1) if 0 <= rank < cut_count and rank not in value_of]

    def anneal_from(self, cell_of: Ints, hot: float, moves: int) -> None:
        """Make one run from these cells, in short calls of the kernel. After each, its best is counted exactly."""
        cells, families = self._kernel_state(cell_of)
        best = cell_of.copy()
        temperature = hot * ONE * len(self.visits.part) / len(cell_of)
        cooling = (END_TEMPERATURE / hot) ** (1 / moves)
        while moves > 0 and not self.is_over():
            charge, gain_to_beat = self._charge_and_gain_to_beat()
            tried = min(moves, self._most_moves_in_call(cells))
            state = self.visits, self.limits, cells, families, self.stream
            if anneal(*state, charge, gain_to_beat, temperature, cooling, tried, best) > gain_to_beat:
                self._offer(best)
            moves -= tried
            temperature *= cooling**tried
            self.evaluations += tried

    def _charge_and_gain_to_beat(self) -> tuple[int, int]:
        """Return the charge on each entry inside a cell, and the gain at which a grouping ties with the best."""
        ones = len(self.visits.part)
        if not self.seeks_efficacy:
            return 0, ONE * (ones - int(self.best.value))
        charge = math.ceil(ONE * self.best.value / (1 + self.best.value))
        return charge, ones * charge

    def _most_moves_in_call(self, cells: Cells) -> int:
        """Return how many moves keep one call of the kernel short, and within the budget."""
        work_per_move = int(np.count_nonzero(cells.size)) * len(cells.gain) * max(1, self.limits.min_parts)
        evaluations_left = (self.run.evaluations or 2**62) - self.evaluations
        return min(evaluations_left, MOVES_PER_CALL, 1 + WORK_PER_CALL // work_per_move)

    def _offer(self, cell_of: Ints) -> Fraction:
        """Give these cells their best parts, keep the grouping if it is the best so far, and return its value."""
        _, numbered_without_gaps = np.unique(cell_of, return_inverse=True)
        found = with_best_families(self.matrix, numbered_without_gaps, self.best.value)
        if better(self.matrix, found.value, self.best.value):
            self.best = found
        return found.value

    def _kernel_state(self, cell_of: Ints) -> tuple[Cells, Families]:
        """Allocate the arrays that the kernel works on, with the machines in these cells."""
        most_cells = self.limits.most_cells
        parts = self.incidence.shape[1]
        visited = np.zeros((most_cells, parts), np.int32)
        for machine, cell in enumerate(cell_of):
            visited[cell] += ONE * self.incidence[machine]
        cells = Cells(
            cell_of=cell_of.copy(),
            size=np.bincount(cell_of, minlength=most_cells),
            visited=visited,
            gain=np.zeros(parts, np.int32),
            proposal=cell_of.copy(),
        )
        families = Families(
            family_of=np.zeros(parts, np.int64),
            size=np.zeros(most_cells, np.int64),
            loss=np.zeros(most_cells, np.int64),
            arrival=np.zeros(most_cells, np.int64),
        )
        return cells, families


def _listed_ones(incidence: Ints) -> tuple[Ints, Ints]:
    """List the columns of all ones, row by row. Returns where each row begins in the list, and the list."""
    _, columns = np.nonzero(incidence)
    return np.concatenate([[0], incidence.sum(axis=1).cumsum()]), np.ascontiguousarray(columns)

"""The method `bnp`: branch and price over whole cells, branching on whether two machines share one.

Each node asks whether any of its groupings beats the best so far. For an efficacy of p / q that takes a weight of at
least p * ones + 1 inside the cells, where a 1 weighs q and a void -p (Dinkelbach).
"""

from __future__ import annotations

from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from ...instances.grouping.matrix import Matrix
from ...instances.grouping.partitions import Partition, better, cell_limits, entry_weights, with_best_families
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.grouping import GroupingOutcome, report
from ...runtime.run import Run
from .column_generation import ColumnGeneration
from .pricing import APART, OPEN, TOGETHER, Sign, Signs

# The largest matrix that is taken.
MOST_MACHINES = 200
MOST_KINDS_OF_PART = 1000  # parts that visit the same machines are one kind
MOST_ENTRIES = 100_000


class Node(NamedTuple):
    """The groupings in which machines are together and apart as `relation` says. None has a value beyond `bound`."""

    relation: Signs
    bound: Fraction
    # Where column generation begins.
    columns: Flags
    duals: Floats


def refusal(matrix: Matrix) -> str | None:
    """Say why the matrix is too large for this method, if it is."""
    machines = len(matrix.machines)
    if machines <= MOST_MACHINES and machines * len(matrix.parts) <= MOST_ENTRIES:
        kinds = len(set(zip(*matrix.rows, strict=True)))
        if kinds <= MOST_KINDS_OF_PART:
            return None
    return (
        f"bnp takes at most {MOST_MACHINES} machines, {MOST_KINDS_OF_PART:,} unlike parts and {MOST_ENTRIES:,} entries"
    )


def warm_up(matrix: Matrix) -> None:
    """Compile or load the kernels by solving a miniature, unless the matrix will be refused."""
    if not refusal(matrix):
        miniature = Matrix.from_array([[1, 0], [1, 1]], rules={"residual": True})
        solve(miniature, Run(), with_best_families(miniature, np.arange(2)))


def solve(matrix: Matrix, run: Run, start: Partition) -> GroupingOutcome:
    tree = Tree(matrix, run, start)
    while tree.waiting and not tree.must_stop():
        tree.explore()
    return GroupingOutcome(tree.best, tree.bound())


class Tree:
    """Every grouping that beats `best`, or a mirror image of it, belongs to a node that is `waiting`."""

    def __init__(self, matrix: Matrix, run: Run, start: Partition) -> None:
        self.best = start
        self._matrix = matrix
        self._run = run
        self._limits = cell_limits(matrix)
        self._incidence = matrix.incidence()
        self._seeks_efficacy = matrix.rules.objective == "efficacy"
        self._ones = int(self._incidence.sum())
        self.waiting = [self._root()]  # with the weakest bound last
        self._prune()

    def bound(self) -> Fraction:
        """Return the value that no grouping beats: the weakest bound of a waiting node, or else the best value."""
        return self.waiting[-1].bound if self.waiting else self.best.value

    def must_stop(self) -> bool:
        """Report the best value and the bound, and say whether the run must end."""
        return report(self._matrix, self._run, self.best.value, self.bound())

    def explore(self) -> None:
        """Replace the node of weakest bound by its children, by itself with more known, or by nothing."""
        node = self.waiting[-1]
        value_before = self.best.value
        if (node.relation == OPEN).any():
            node, together = self._relax(node)
        else:  # One division of the machines is left, and `_offer` finds its best grouping exactly.
            together = (node.relation == TOGETHER).astype(np.float64)
            node = node._replace(bound=value_before)
        self._offer(together > 0.5)
        is_closed = not better(self._matrix, node.bound, value_before)
        # A better grouping changes the weights, and the node is then bounded again before it is divided.
        has_improved = self.best.value != value_before
        if is_closed or has_improved or self.must_stop():
            self.waiting[-1] = node
        else:
            self.waiting[-1:] = _children(node, together, self._incidence)
        self._prune()

    def _root(self) -> Node:
        """Make the node of all groupings, with the start's cells as its columns.

        Its first duals share the weight of each entry inside those cells equally between its machine and its part.
        """
        cell_of, family_of, value = self.best
        reward, penalty = entry_weights(self._matrix, value)
        is_inside = cell_of[:, None] == family_of
        weight_inside = np.where(self._incidence, 1.0, -penalty / reward) * is_inside
        duals = np.r_[weight_inside.sum(axis=1) / 2, weight_inside.sum(axis=0) / 2, 0.0]
        columns = np.array([np.r_[cell_of == cell, family_of == cell, True] for cell in np.unique(cell_of)])
        nothing_decided = np.eye(len(cell_of), dtype=np.int8)  # Each machine is TOGETHER with itself.
        perfect_value = Fraction(1 if self._seeks_efficacy else 0)
        return Node(nothing_decided, perfect_value, columns, duals)

    def _relax(self, node: Node) -> tuple[Node, Floats]:
        """Bound the node by column generation. Return it, and how far each two machines share a cell in its LP."""
        value = self.best.value
        reward, penalty = entry_weights(self._matrix, value)
        tying_weight = penalty * self._ones if self._seeks_efficacy else self._ones - int(value)
        generation = ColumnGeneration(self._incidence, self._limits, reward, penalty, node.relation)
        relaxation = generation.solve(node.columns, node.duals, tying_weight + 1, self._run, self.must_stop)
        most_weight = relaxation.bound
        if most_weight is None:
            bound = node.bound
        elif self._seeks_efficacy:
            bound = min(node.bound, value + Fraction(max(0, most_weight - tying_weight), reward * self._ones))
        else:
            bound = max(node.bound, Fraction(self._ones - most_weight))
        return Node(node.relation, bound, relaxation.columns, relaxation.duals), relaxation.together

    def _offer(self, together: Flags) -> None:
        """Put each machine with the first that it is together with, and keep that grouping if it is the best."""
        _, cell_of = np.unique(together.argmax(axis=1), return_inverse=True)
        if self._limits.admit(cell_of):
            found = with_best_families(self._matrix, cell_of)
            if better(self._matrix, found.value, self.best.value):
                self.best = found

    def _prune(self) -> None:
        """Drop the nodes that cannot beat the best, and sort the rest so that the weakest bound is last."""
        promising = (node for node in self.waiting if better(self._matrix, node.bound, self.best.value))
        self.waiting = sorted(promising, key=lambda node: node.bound if self._seeks_efficacy else -node.bound)


def _children(node: Node, together: Floats, incidence: Ints) -> list[Node]:
    """Branch on the open pair of machines that is most fractional in the linear program.

    A grouping that joins a twin of the first to a twin of the second has a mirror image, as good, that joins the pair
    itself. So the child that parts the pair parts all those too (orbital branching).
    """
    distance_from_half = np.where(node.relation == OPEN, np.abs(together - 0.5), np.inf)
    first, second = divmod(int(distance_from_half.argmin()), len(together))
    parted = node.relation
    for left, right in product(_twins(first, node.relation, incidence), _twins(second, node.relation, incidence)):
        if left != right:
            parted = decided(parted, left, right, APART)
    joined = decided(node.relation, first, second, TOGETHER)
    return [node._replace(relation=parted), node._replace(relation=joined)]


def _twins(machine: int, relation: Signs, incidence: Ints) -> list[int]:
    """List the machines, this one included, that have its parts and its relation to every other machine."""
    same_parts = np.flatnonzero((incidence == incidence[machine]).all(axis=1)).tolist()
    return [twin for twin in same_parts if not np.delete(relation[twin] != relation[machine], [twin, machine]).any()]


def decided(relation: Signs, first: int, second: int, choice: Sign) -> Signs:
    """Return the relation with one more pair decided, and with it every pair that this settles."""
    relation = relation.copy()
    with_first = relation[first] == TOGETHER
    with_second = relation[second] == TOGETHER
    if choice == APART:
        relation[np.ix_(with_first, with_second)] = APART
        relation[np.ix_(with_second, with_first)] = APART
    else:  # The two groups become one, which has the decisions of both.
        merged = np.where(relation[first] == OPEN, relation[second], relation[first])
        relation[with_first | with_second] = merged
        relation[:, with_first | with_second] = merged[:, None]
    return relation

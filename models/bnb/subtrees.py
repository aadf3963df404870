"""Searching some subtrees for a while, and giving back what is left of them.

A subtree is only the decisions that lead to it, so any thread, process or later run can take it.

The *cutoff* is the cost that a design must beat. The *kernel* is the compiled search. It works on a stack of nodes, and
stops at each *leaf*, a whole layout with cells, that may be under the cutoff. With capacities, the *allocator* costs a
leaf by a linear program, whose duals are the *prices* of machine time.
"""

from __future__ import annotations

import math
import threading
import time
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from ...instances.gaps import tolerance
from ...instances.shop import Shop
from .problem import OPEN, TreeProblem
from .references import by_reference
from .tree import explore
from .workspace import FIRST_FRAME, MOST_SUBTREES_AT_ONCE, Workspace, new_workspace

if TYPE_CHECKING:
    from ...instances.allocation import Allocation

# The kernel cannot be interrupted, so each call of it is given about as many nodes as take this long.
SECONDS_IN_KERNEL = 0.004
# The most that rounding takes off a leaf's bound, as a fraction of the value of all capacity at its prices.
ROUNDING_OF_CAPACITY_VALUE = 1e-11


class Subtree(NamedTuple):
    """A node of the tree, with all that is below it."""

    path: tuple[int, ...]  # the decisions that lead to it, written as in `NodeStack`
    bound: float
    share: float  # of the whole tree, if siblings count alike


class Incumbent(NamedTuple):
    """A layout and cells, counted from 0, and their cost. A shared machine's cell is -1."""

    cost: float
    location_of: tuple[int, ...]
    cell_of: tuple[int, ...]


class Searched(NamedTuple):
    """What came of searching some subtrees for a while."""

    left: list[Subtree]  # what is still to be searched
    found: Incumbent | None  # the best design under the cutoff
    closed_bound: float  # no design costs less in the part that was searched and is not `left`
    nodes: int
    seconds: float


ROOT = Subtree((), 0.0, 1.0)


def just_under(cost: float) -> float:
    """Return the cutoff for a design of this cost: less by a tenth of the tolerance within which costs are equal."""
    return cost - tolerance(cost) / 10


class Tree(Protocol):
    """One thread's compiled search, for one kind of floor. Layouts are written by the indices of the geometry."""

    work: Workspace

    def explore(self, cutoff: float, most_nodes: int, at_newest_prices: bool) -> tuple[int, bool]:
        """Call the kernel on the stack. Returns how many nodes it bounded, and whether it stopped at a leaf."""

    def decisions_for(self, location_of: tuple[int, ...]) -> list[int] | None:
        """Return the part of a path that leads from the cells to this layout, or None if there is none."""

    def layout_of_leaf(self) -> tuple[int, ...]:
        """Return each machine's location at the leaf where the kernel stopped."""


class GridTree:
    """The `Tree` of a floor with numbered locations."""

    def __init__(self, problem: TreeProblem) -> None:
        self.work = new_workspace(problem)
        self._problem = problem
        self._kernel_arguments = by_reference(problem), by_reference(self.work)

    def explore(self, cutoff: float, most_nodes: int, at_newest_prices: bool) -> tuple[int, bool]:
        return explore(*self._kernel_arguments, cutoff, most_nodes, at_newest_prices)

    def decisions_for(self, location_of: tuple[int, ...]) -> list[int] | None:
        locations = len(self._problem.floor.between)
        movable = np.flatnonzero(self._problem.rules.fixed_location == OPEN).tolist()
        return [machine * locations + location_of[machine] for machine in movable]

    def layout_of_leaf(self) -> tuple[int, ...]:
        return tuple(self.work.node.location_of.tolist())


def _new_tree(problem: TreeProblem) -> Tree:
    """Return the tree that suits the problem's floor."""
    if problem.hall is None:
        return GridTree(problem)
    from .halls.tree import HallTree

    return HallTree(problem, problem.hall)


class Searcher:
    """Runs the compiled search for one thread, and the linear programs of its leaves if machines have capacities."""

    def __init__(self, shop: Shop, problem: TreeProblem, tree: Tree | None = None) -> None:
        self.problem = problem
        self._tree = tree or _new_tree(problem)
        self.work = self._tree.work
        self._nodes_in_call = 1
        self.allocator = None
        self._allocation: Allocation | None = None  # of the leaf that was costed last
        if len(problem.limited):
            from ...instances.allocation import Allocator

            self.allocator = Allocator(shop)

    def search(
        self,
        subtrees: list[Subtree],
        cutoff: float,
        seconds: float = math.inf,
        most_nodes: float = math.inf,
        stop: threading.Event | None = None,
    ) -> Searched:
        """Look for designs under `cutoff`, last subtree first. However short the time, some work is done.

        The kernel is called in short bursts, with the stack refilled whenever it is empty. Each cheaper design that it
        finds lowers the cutoff.
        """
        started = time.perf_counter()
        stack = self.work.stack
        stack.size[0] = 0
        waiting = list(subtrees)
        found = None
        least_leaf_bound = math.inf
        nodes = 0
        while (stack.size[0] or waiting) and nodes < most_nodes:
            if not stack.size[0]:
                self._fill_stack(waiting[-MOST_SUBTREES_AT_ONCE:])
                del waiting[-MOST_SUBTREES_AT_ONCE:]
            bounded, is_at_leaf = self._explore_briefly(cutoff, most_nodes - nodes)
            nodes += bounded
            if is_at_leaf:
                design = self._cost_leaf()
                if design.cost < cutoff:
                    found = design
                    cutoff = just_under(design.cost)
                least_leaf_bound = min(least_leaf_bound, self._close_leaf(cutoff))
            if time.perf_counter() >= started + seconds or (stop is not None and stop.is_set()):
                break
        left = waiting + self._subtrees_on_stack(cutoff)
        return Searched(left, found, min(cutoff, least_leaf_bound), nodes, time.perf_counter() - started)

    def cost(self, location_of: tuple[int, ...], cell_of: tuple[int, ...]) -> Incumbent | None:
        """Cost a layout and cells as a leaf of the tree. Returns None if the tree rules them out."""
        rules = self.problem.rules
        cells = [cell_of[machine] for machine in rules.order[: rules.in_cells]]
        placements = self._tree.decisions_for(location_of)
        if placements is None:
            return None
        self._fill_stack([ROOT._replace(path=(*cells, *placements))])
        _, is_at_leaf = self._explore(self.problem.ceiling, most_nodes=1)
        return self._cost_leaf() if is_at_leaf else None

    def _explore(self, cutoff: float, most_nodes: int, at_newest_prices: bool = False) -> tuple[int, bool]:
        """Call the kernel on the stack. Returns how many nodes it bounded, and whether it stopped at a leaf."""
        return self._tree.explore(float(cutoff), most_nodes, at_newest_prices)

    def _explore_briefly(self, cutoff: float, most_nodes: float) -> tuple[int, bool]:
        """Call the kernel once, and halve or double the next call's nodes so that it takes `SECONDS_IN_KERNEL`."""
        began = time.perf_counter()
        bounded, is_at_leaf = self._explore(cutoff, int(min(self._nodes_in_call, most_nodes)))
        if time.perf_counter() - began > SECONDS_IN_KERNEL:
            self._nodes_in_call = max(1, self._nodes_in_call // 2)
        elif bounded == self._nodes_in_call:
            self._nodes_in_call *= 2
        return bounded, is_at_leaf

    def _fill_stack(self, subtrees: list[Subtree]) -> None:
        """Make these subtrees the kernel's whole stack, with the last on top."""
        stack = self.work.stack
        stack.size[0] = len(subtrees)
        for position, subtree in enumerate(subtrees):
            stack.path[position] = OPEN
            stack.path[position, : len(subtree.path)] = subtree.path
            stack.bound[position] = subtree.bound
            stack.share[position] = subtree.share
            stack.frame[position] = FIRST_FRAME

    def _subtrees_on_stack(self, cutoff: float) -> list[Subtree]:
        """List the nodes on the kernel's stack whose bound is under the cutoff."""
        stack = self.work.stack
        subtrees = []
        for position in range(stack.size[0]):
            if stack.bound[position] < cutoff:
                path = tuple(decision for decision in stack.path[position].tolist() if decision != OPEN)
                subtrees.append(Subtree(path, float(stack.bound[position]), float(stack.share[position])))
        return subtrees

    def _cost_leaf(self) -> Incumbent:
        """Return the design of the leaf on top of the stack. With capacities, a linear program gives its cost."""
        stack = self.work.stack
        location_of = self._tree.layout_of_leaf()
        cell_of = tuple(np.maximum(self.work.node.cell_of, -1).tolist())
        if self.allocator is None:
            return Incumbent(float(stack.bound[stack.size[0] - 1]), location_of, cell_of)
        allocation = self._allocation = self.allocator.solve(location_of, cell_of)
        self.work.pricing.newest[:] = np.maximum(allocation.prices, 0.0)
        return Incumbent(allocation.cost, location_of, cell_of)

    def _close_leaf(self, cutoff: float) -> float:
        """Take the leaf off the stack, and return what is proved of it: the cutoff, or a bound that falls short.

        A linear program's cost proves nothing. So the leaf is bounded once more, at that program's prices.
        """
        stack = self.work.stack
        top = stack.size[0] - 1
        falls_short = False
        if stack.bound[top] < cutoff:
            _, falls_short = self._explore(cutoff, most_nodes=1, at_newest_prices=True)
        stack.size[0] = top
        return self._without_rounding(float(stack.bound[top])) if falls_short else cutoff

    def _without_rounding(self, bound: float) -> float:
        """Raise the kernel's bound of a leaf to the allocator's, if the two differ by no more than rounding.

        The kernel subtracts the value of all capacity, and where that dwarfs the cost, rounding spoils its bound.
        The allocator then has the same bound in exact fractions. A wider difference is a fault, and proves nothing.
        """
        if self._allocation is None:
            return bound
        limited = self.problem.limited
        capacity_value = self._allocation.prices[limited] @ self.problem.capacity[limited]
        if bound < self._allocation.bound <= bound + ROUNDING_OF_CAPACITY_VALUE * capacity_value:
            return self._allocation.bound
        return bound

"""One thread's searchers: that of the tree of cells, and that of the tree of regions once it is needed."""

from __future__ import annotations

from functools import cached_property

from ...instances.shop import Shop
from .problem import TreeProblem
from .regions.scope import TILING_MARK
from .subtrees import Searcher, Subtree


class Searchers:
    """Finds the searcher for a subtree. A path says which tree it is in, so a worker need not be told."""

    def __init__(self, shop: Shop, problem: TreeProblem) -> None:
        self.of_cells = Searcher(shop, problem)
        self._shop = shop
        self._problem = problem

    @cached_property
    def of_regions(self) -> Searcher:
        """The searcher of the tree of regions."""
        from .regions.tree import RegionTree

        return Searcher(self._shop, self._problem, RegionTree(self._problem))

    def of(self, subtree: Subtree) -> Searcher:
        """Return the searcher of the tree that this subtree is in."""
        return self.of_regions if subtree.path[:1] == (TILING_MARK,) else self.of_cells

"""Whether a proof should leave the tree of cells for the tree of regions. Either tree would give a true proof.

The choice rests on counts of nodes at the cutoff of the moment, and on no measured time.
"""

from __future__ import annotations

import random
from collections.abc import Callable

from ..searchers import Searchers
from ..subtrees import ROOT, Searcher, Subtree
from .paths import path_of_tiling
from .tilings import TooManyTilingsError, list_tilings

# The estimate of a tree's size bounds this many nodes at each depth.
SAMPLED_NODES = 40
# Such an estimate can be out by this factor. So a closer call is made again, with a larger sample.
UNCERTAINTY = 10
# That sample has one node at each depth for this many nodes of the tree of cells, so that it takes little time.
NODES_FOR_SAMPLED_NODE = 2000
# It has no more nodes at a depth than this.
MOST_SAMPLED_NODES = 1000
# A tree of cells that seems to have fewer nodes than this is searched to its end.
FEW_NODES = 5000
# No more patterns are put into tilings than this many for each node of the tree of cells.
PATTERNS_FOR_NODE = 3
# A node of the tree of cells takes as long as this many of the tree of regions, as the estimates count them.
REGION_NODES_FOR_NODE = 8


def tilings_if_quicker(searchers: Searchers, cutoff: float, should_stop: Callable[[], bool]) -> list[Subtree] | None:
    """Return a subtree for each tiling, or None if the tree of cells is likely to be searched sooner.

    Once `should_stop` is true the estimates are cut short, and the answer says little.
    """
    cell_nodes = estimate_nodes(searchers.of_cells, [ROOT], cutoff, should_stop)
    if cell_nodes < FEW_NODES or should_stop():
        return None
    try:
        tilings = list_tilings(searchers.of_cells.problem, most_patterns=PATTERNS_FOR_NODE * cell_nodes)
    except TooManyTilingsError:
        return None
    count = len(tilings.regions)
    paths = map(path_of_tiling, tilings.regions.tolist(), tilings.holes.tolist())
    subtrees = [Subtree(path, ROOT.bound, ROOT.share / count) for path in paths]
    region_nodes = estimate_nodes(searchers.of_regions, subtrees, cutoff, should_stop)
    break_even = REGION_NODES_FOR_NODE * cell_nodes
    is_close = break_even / UNCERTAINTY < region_nodes < break_even * UNCERTAINTY
    sample_size = int(min(cell_nodes / NODES_FOR_SAMPLED_NODE, MOST_SAMPLED_NODES))
    if is_close and sample_size > 2 * SAMPLED_NODES:
        cell_nodes = estimate_nodes(searchers.of_cells, [ROOT], cutoff, should_stop, sample_size)
        region_nodes = estimate_nodes(searchers.of_regions, subtrees, cutoff, should_stop, sample_size)
    return subtrees if region_nodes < REGION_NODES_FOR_NODE * cell_nodes else None


def estimate_nodes(
    searcher: Searcher,
    subtrees: list[Subtree],
    cutoff: float,
    should_stop: Callable[[], bool],
    sample_size: int = SAMPLED_NODES,
) -> float:
    """Estimate how many nodes a search of the subtrees would bound, from a seeded sample of each depth's nodes."""
    draws = random.Random(0)
    nodes = 0.0
    weight = 1.0  # how many nodes of its depth each of the sample stands for
    while subtrees and not should_stop():
        sample = draws.sample(subtrees, min(sample_size, len(subtrees)))
        weight *= len(subtrees) / len(sample)
        nodes += weight * len(sample)
        subtrees = [child for subtree in sample for child in searcher.search([subtree], cutoff, most_nodes=1).left]
    return nodes

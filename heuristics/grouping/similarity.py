"""Similarity-coefficient clustering (McAuley 1972): single linkage of machines by Jaccard's coefficient."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ...instances.grouping.matrix import Matrix
from ...instances.grouping.partitions import Ints, Partition, better, cell_limits, with_best_families
from ...runtime.grouping import GroupingOutcome, report
from ...runtime.run import Run


def solve(matrix: Matrix, run: Run, start: Partition | None = None) -> GroupingOutcome:
    """Take the best cut of the dendrogram, with each part in its best cell. A person would choose both by eye."""
    best = None
    cuts = list(dendrogram_cuts(matrix.incidence(), "single"))
    for cell_of in filter(cell_limits(matrix).admit, reversed(cuts)):
        found = with_best_families(matrix, cell_of, best.value if best else Fraction(0))
        if best is None or better(matrix, found.value, best.value):
            best = found
        if report(matrix, run, best.value):
            break
    return GroupingOutcome(
        best,
        notes=()
        if best
        else (
            "No grouping was found, because no level of similarity divides the machines into cells within the limits.",
        ),
    )


def dendrogram_cuts(incidence: Ints, method: str) -> Iterator[Ints]:
    """Yield each machine's cell before the first merger and after each one. `method` is the kind of linkage."""
    cluster_of = np.arange(len(incidence))
    yield cluster_of.copy()
    visits = incidence.astype(np.float32)
    both = (visits @ visits.T).astype(np.float64)  # [machine, machine] the parts that visit both
    either = both.diagonal() + both.diagonal()[:, None] - both
    jaccard = both / np.maximum(either, 1)
    distances = squareform(1 - jaccard, checks=False)
    mergers = linkage(distances, method) if len(distances) else []
    for cluster, merger in enumerate(mergers, len(incidence)):
        cluster_of[np.isin(cluster_of, merger[:2])] = cluster
        yield np.unique(cluster_of, return_inverse=True)[1]

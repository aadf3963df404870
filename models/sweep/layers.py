"""Making each layer from the one before, on all threads and within the time and the memory allowed."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from .means import Means
from .merge import extend
from .states import Layer, Problem, Table, empty_layer, scratch_for

# A layer with fewer labels than this is extended as one task.
LABELS_IN_TASK = 2_000
TASKS_PER_THREAD = 16
# The room that a task begins with for the labels of one set, and for the sets and labels of one call of the kernel.
FIRST_ARRIVALS = 1_024
BATCH = 16_384


def size_of(layer: Layer) -> int:
    """Return the bytes that a layer takes."""
    return sum(array.nbytes for array in layer)


@dataclass
class Extension:
    """The making of one layer, which the threads share out by ranges of its sets."""

    problem: Problem
    table: Table
    parents: Layer
    cutoff: float
    barred: int | None  # a machine that is not to be placed yet
    bytes_left: float
    halt: np.ndarray = field(default_factory=lambda: np.zeros(1, np.bool_))
    lock: threading.Lock = field(default_factory=threading.Lock)

    def run(self, means: Means) -> Layer:
        """Make the layer. Raises `MemoryError` if it does not fit in the bytes that are left."""
        try:
            results = means.share_out(self._extend_range, self._ranges(means.threads))
        finally:
            self.halt[0] = True
        if self.bytes_left < 0:
            raise MemoryError
        return _joined([piece for pieces in results for piece in pieces])

    def _ranges(self, threads: int) -> list[tuple[int, int]]:
        """Divide the new sets into ranges with about the same work, judging by a sample of them."""
        machines = len(self.problem.half_widths)
        count = min(len(self.parents.labels) // LABELS_IN_TASK, TASKS_PER_THREAD * threads)
        if count < 2:
            return [(0, 1 << machines)]
        parents = self.parents.sets[:: max(1, len(self.parents.sets) // (8 * count))]
        sample = np.setdiff1d(parents[:, None] | 1 << np.arange(machines), parents)
        borders = sample[len(sample) * np.arange(1, count) // count]
        return list(pairwise([0, *np.unique(borders).tolist(), 1 << machines]))

    def _extend_range(self, start: int, end: int) -> list[Layer]:
        """Make the sets from `start` up to `end`, in as many pieces as it takes."""
        bits = 1 << np.arange(len(self.problem.half_widths))
        scratch = scratch_for(self.problem, FIRST_ARRIVALS)
        batch = empty_layer(BATCH, BATCH + len(scratch.arrivals))
        pieces = []
        while start < end and not self.halt[0]:
            scratch.cursors[:] = np.searchsorted(self.parents.sets, start - bits)
            if self.barred is not None:
                scratch.cursors[self.barred] = len(self.parents.sets)
            made, start, is_cramped = extend(
                self.problem, self.table, self.parents, batch, scratch, end, self.cutoff, self.halt
            )
            pieces.append(_first_sets(batch, made))
            self._spend(size_of(pieces[-1]))
            if is_cramped:
                arrivals = 4 * len(scratch.arrivals)
                scratch = scratch_for(self.problem, arrivals)
                batch = empty_layer(BATCH, BATCH + 2 * arrivals)
        return pieces

    def _spend(self, size: int) -> None:
        """Count a piece twice, since joining the pieces copies it, and halt all threads if memory has run out."""
        with self.lock:
            self.bytes_left -= 2 * size
            if self.bytes_left < 0:
                self.halt[0] = True


def best_sets(layer: Layer, count: int) -> tuple[Layer, float]:
    """Keep the sets with the least bounds. Returns them, and the least bound of the others."""
    ranked = np.argpartition(layer.bounds, count)
    is_kept = np.zeros(len(layer.sets), np.bool_)
    is_kept[ranked[:count]] = True
    sizes = np.diff(layer.starts)
    starts = np.concatenate([[0], np.cumsum(sizes[is_kept])])
    labels = layer.labels[np.repeat(is_kept, sizes)]
    kept = Layer(layer.sets[is_kept], layer.cuts[is_kept], layer.bounds[is_kept], starts, labels)
    return kept, float(layer.bounds[ranked[count]])


def _first_sets(layer: Layer, count: int) -> Layer:
    """Copy the first sets of a layer, with their labels."""
    labels = layer.labels[: layer.starts[count]]
    parts = (layer.sets[:count], layer.cuts[:count], layer.bounds[:count], layer.starts[: count + 1], labels)
    return Layer(*map(_copied, parts))


def _copied(array: np.ndarray) -> np.ndarray:
    """Copy an array as bytes. NumPy would copy labels field by field, which is much slower."""
    return array.view(np.uint8).copy().view(array.dtype)


def _joined(pieces: Sequence[Layer]) -> Layer:
    """Put the pieces of a layer together."""
    sizes = np.concatenate([[0], *(np.diff(piece.starts) for piece in pieces)])
    labels = np.concatenate([piece.labels.view(np.uint8) for piece in pieces]).view(pieces[0].labels.dtype)
    return Layer(
        sets=np.concatenate([piece.sets for piece in pieces]),
        cuts=np.concatenate([piece.cuts for piece in pieces]),
        bounds=np.concatenate([piece.bounds for piece in pieces]),
        starts=np.cumsum(sizes),
        labels=labels,
    )

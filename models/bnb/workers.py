"""Who searches the batches of subtrees: threads of this process, or the workers of a Dask cluster."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Protocol

from ...instances.errors import InputError
from ...instances.shop import Shop
from .frontier import Batch
from .problem import TreeProblem
from .searchers import Searchers
from .subtrees import Searched

if TYPE_CHECKING:
    from ...runtime.cluster import Cluster

# The proof waits this long for a batch before it looks at the clock and for Ctrl-C again.
POLL_SECONDS = 0.05
# A cluster's worker has a second batch queued, so that it does not wait on the network.
BATCHES_PER_THREAD = 2


class Workers(Protocol):
    """What a proof needs of those who search for it."""

    # A worker gives back its batch after this many seconds. That is all the work that a crash can cost it.
    longest_turn: float

    def count(self) -> int:
        """Return how many work at once."""

    def room(self) -> int:
        """Return how many more batches they should be given now."""

    def submit(self, batch: Batch, cutoff: float, seconds: float) -> None:
        """Have one of them search the batch, for that long, for designs under the cutoff."""

    def finished(self) -> Iterator[tuple[Batch, Searched]]:
        """Yield the batches that are back after a short wait, each with what came of it."""

    def dismiss(self) -> Iterator[tuple[Batch, Searched]]:
        """End the work, and yield the batches that can still be had at once."""


class ThreadWorkers:
    """The `Workers` that are threads of this process."""

    longest_turn = 0.2

    def __init__(self, shop: Shop, problem: TreeProblem, threads: int) -> None:
        self._shop = shop
        self._problem = problem
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads)
        self._stop = threading.Event()
        self._local = threading.local()
        self._pending: dict[Future[Searched], Batch] = {}

    def count(self) -> int:
        return self._threads

    def room(self) -> int:
        return self._threads - len(self._pending)

    def submit(self, batch: Batch, cutoff: float, seconds: float) -> None:
        future = self._pool.submit(self._search, batch, cutoff, seconds)
        self._pending[future] = batch

    def finished(self) -> Iterator[tuple[Batch, Searched]]:
        for future in wait(self._pending, POLL_SECONDS, FIRST_COMPLETED).done:
            yield self._pending.pop(future), future.result()

    def dismiss(self) -> Iterator[tuple[Batch, Searched]]:
        self._stop.set()
        self._pool.shutdown()
        return self.finished()

    def _search(self, batch: Batch, cutoff: float, seconds: float) -> Searched:
        """Search the batch with the calling thread's own searchers, which are made when they are first needed."""
        if not hasattr(self._local, "searchers"):
            self._local.searchers = Searchers(self._shop, self._problem)
        return self._local.searchers.of(batch[0]).search(batch, cutoff, seconds, stop=self._stop)


class ClusterWorkers:
    """The `Workers` of a Dask cluster. Its methods raise `InputError` if the cluster fails."""

    longest_turn = 1.0

    def __init__(self, shop: Shop, problem: TreeProblem, cluster: Cluster) -> None:
        self._cluster = cluster
        self._pickled_problem = pickle.dumps((shop, problem))

    def count(self) -> int:
        return max(1, sum(self._cluster.threads()))

    def room(self) -> int:
        return BATCHES_PER_THREAD * self.count() - len(self._cluster.pending)

    def submit(self, batch: Batch, cutoff: float, seconds: float) -> None:
        self._cluster.submit(_search_remotely, _Parcel(batch), self._pickled_problem, cutoff, seconds)

    def finished(self) -> Iterator[tuple[Batch, Searched]]:
        for parcel, result in self._cluster.finished(POLL_SECONDS):
            if not isinstance(result, Searched):
                raise InputError(f"a part of the proof {result}")
            yield parcel.batch, result

    def dismiss(self) -> Iterator[tuple[Batch, Searched]]:
        return iter(())


class _Parcel:
    """Hides a batch from Dask, which would search a bare list for tasks, item by item."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch


_remote = threading.local()


def _search_remotely(parcel: _Parcel, pickled_problem: bytes, cutoff: float, seconds: float) -> Searched:
    """Search a batch on a cluster's worker, each thread of which keeps searchers for the latest shop."""
    if getattr(_remote, "pickled_problem", None) != pickled_problem:
        shop, problem = pickle.loads(pickled_problem)
        _remote.searchers = Searchers(shop, problem)
        _remote.pickled_problem = pickled_problem
    return _remote.searchers.of(parcel.batch[0]).search(parcel.batch, cutoff, seconds)

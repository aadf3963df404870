"""Calling functions on a Dask cluster. No disk is shared: a call carries all that it needs, and its result comes back.

Each call is sent to a worker of our choosing, for two reasons. Dask would also use a worker that joins later with
another version of Cellwright. And it would blame a worker's death on every call queued there, not only on the one that
was running. Here the calls of a lost worker are tried again, each on a worker that is given nothing else, and only a
death there counts against a call.

A call that was on a worker that died is a *suspect*. A *roll call* asks the scheduler which workers it has.
"""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..instances.errors import InputError
from ..instances.notes import warning
from ..instances.text import option
from ..instances.version import VERSION
from .processes import ChildCrashed

# The scheduler must answer within this time.
CONNECT_SECONDS = 10
# A cluster is given up if it has no worker for this long, at first or later.
NO_WORKER_SECONDS = 60
# The scheduler is asked this often which workers it has.
ROLL_CALL_SECONDS = 1.0
# A call is given up once this many workers have died with no other call.
MOST_DEATHS = 3


class NoWorkersError(InputError):
    """The scheduler still answers, but has long had no worker that can be used."""


@dataclass(eq=False)
class _Call:
    """A call of `function(item, *arguments)`, and what has befallen it."""

    function: Callable[..., Any]
    item: Any
    arguments: tuple[Any, ...]
    is_suspect: bool = False  # whether it has been on a worker that died
    deaths: int = 0  # of workers that had no other call


@dataclass
class _Worker:
    """A worker with this version of Cellwright, and the calls that it has been sent."""

    threads: int
    executor: Any  # sends calls to this worker alone
    calls: dict[Future[Any], _Call] = field(default_factory=dict)


class Cluster:
    """A connection from `connect`. Leaving that cancels the calls that are still `pending`."""

    def __init__(self, client: Any, address: str, calls_per_thread: int) -> None:
        self.pending: set[_Call] = set()  # the calls that were submitted, and that `finished` has not yet given back
        self._client = client
        self._source = option("scheduler", address)
        self._calls_per_thread = calls_per_thread
        self._workers: dict[str, _Worker] = {}  # by address
        self._refused: dict[str, str] = {}  # what is wrong with each other worker, by address
        self._unsent: deque[_Call] = deque()
        self._results: deque[tuple[_Call, Any]] = deque()
        self._last_roll_call = -math.inf
        self._last_had_workers = time.monotonic()

    def threads(self) -> list[int]:
        """Return how many threads each worker has. Workers may come and go."""
        return [worker.threads for worker in self._workers.values()]

    def refusals(self) -> list[str]:
        """Say what is wrong with each worker that gets no calls."""
        return list(self._refused.values())

    def warnings(self) -> list[str]:
        """Return the `refusals` as notes for a result."""
        return [warning(f"{refusal}, so it was given no work.") for refusal in self.refusals()]

    def submit(self, function: Callable[..., Any], item: Any, *arguments: Any) -> None:
        """Have some worker call `function(item, *arguments)`."""
        call = _Call(function, item, arguments)
        self.pending.add(call)
        self._unsent.append(call)
        with self._reporting_failure():
            self._send_calls()

    def finished(self, seconds: float = 0.25) -> Iterator[tuple[Any, Any]]:
        """Yield the items of the calls that are done, or of the first to be done within `seconds`, with their results.

        The result is a `ChildCrashed` where the call ended every worker that tried it. Raises `NoWorkersError` once
        there has been no worker for `NO_WORKER_SECONDS`.
        """
        with self._reporting_failure():
            self._collect_results(seconds)
            if time.monotonic() >= self._last_roll_call + ROLL_CALL_SECONDS:
                self.call_roll()
            self._send_calls()
        while self._results:
            call, result = self._results.popleft()
            self.pending.remove(call)
            yield call.item, result
        if not self._workers and time.monotonic() > self._last_had_workers + NO_WORKER_SECONDS:
            raise NoWorkersError(f"the cluster has had no worker to use for {NO_WORKER_SECONDS} s", self._source)

    def call_roll(self) -> None:
        """Ask the scheduler for its workers. Take back the calls of those that are gone, and check the newcomers."""
        threads_of = self._client.nthreads()
        self._last_roll_call = time.monotonic()
        if self._workers:
            self._last_had_workers = self._last_roll_call
        for address in self._workers.keys() - threads_of.keys():
            self._lose_worker(address)
        newcomers = threads_of.keys() - self._workers.keys() - self._refused.keys()
        needed = f"Cellwright {VERSION}"
        for address, installed in _installed_versions(self._client, sorted(newcomers)).items():
            if installed == needed:
                executor = self._client.get_executor(workers=[address], pure=False)
                self._workers[address] = _Worker(threads_of[address], executor)
            else:
                self._refused[address] = f"the worker {address} has {installed}, but needs {needed}"

    def _send_calls(self) -> None:
        """Send the waiting calls, in order, each to the least busy worker, until one finds no worker with room."""
        while self._unsent:
            call = self._unsent[0]
            with_room = [worker for worker in self._workers.values() if self._has_room(worker, call)]
            if not with_room:
                return
            worker = min(with_room, key=lambda each: len(each.calls) / each.threads)
            future = worker.executor.submit(call.function, call.item, *call.arguments)
            worker.calls[future] = self._unsent.popleft()

    def _has_room(self, worker: _Worker, call: _Call) -> bool:
        """Return whether the worker can take the call now. A suspect call shares its worker with no other."""
        if call.is_suspect:
            return not worker.calls
        if any(other.is_suspect for other in worker.calls.values()):
            return False
        return len(worker.calls) < self._calls_per_thread * worker.threads

    def _collect_results(self, seconds: float) -> None:
        """Wait up to `seconds` for a call to end, and keep the results of all that have ended."""
        from distributed import KilledWorker

        address_of = {future: address for address, worker in self._workers.items() for future in worker.calls}
        if not address_of:
            time.sleep(seconds)
            return
        killed = set()
        for future in wait(address_of, seconds, FIRST_COMPLETED).done:
            address = address_of[future]
            if isinstance(future.exception(), KilledWorker):
                killed.add(address)
            else:
                self._results.append((self._workers[address].calls.pop(future), future.result()))
        for address in killed:
            self._lose_worker(address)

    def _lose_worker(self, address: str) -> None:
        """Forget a worker that has died, and queue its calls again, except one that has ended too many workers."""
        calls = self._workers.pop(address).calls
        for future, call in calls.items():
            future.cancel()
            call.is_suspect = True
            # Only a call that was alone on the worker can be blamed for its death.
            if len(calls) == 1:
                call.deaths += 1
            if call.deaths < MOST_DEATHS:
                self._unsent.appendleft(call)
            else:
                self._results.append((call, ChildCrashed("ended every worker that tried it")))

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        """Turn whatever Dask raises into an `InputError` that names the scheduler."""
        try:
            yield
        except Exception as error:
            raise InputError(f"the cluster failed ({type(error).__name__}: {error})", self._source) from None


@contextmanager
def connect(address: str, calls_per_thread: int = 1) -> Iterator[Cluster]:
    """Give the cluster once it has a worker. Raises `InputError` unless every worker has this version of Cellwright.

    Each thread of a worker is sent `calls_per_thread` calls at a time.
    """
    source = option("scheduler", address)
    try:
        from distributed import Client

        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ImportError:
        raise InputError("needs Dask; install it with: pip install 'dask[distributed]'", source) from None
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers: {error}", source) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=NO_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"no worker joined in {NO_WORKER_SECONDS} s", source) from None
        cluster = Cluster(client, address, calls_per_thread)
        cluster.call_roll()
        if cluster.refusals():
            raise InputError(cluster.refusals(), source)
        yield cluster


def _installed_versions(client: Any, addresses: list[str]) -> dict[str, str]:
    """Ask these workers which Cellwright they have. One that does not answer is left out."""

    def installed() -> str:
        # Defined here, this travels by value, and so runs even where Cellwright is missing.
        try:
            from ..instances import version
        except ImportError:
            return "no Cellwright"
        return f"Cellwright {version.VERSION}"

    if not addresses:
        return {}
    return client.run(installed, workers=addresses, on_error="ignore")

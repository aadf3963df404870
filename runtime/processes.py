"""Calling functions in other Python processes, which can be stopped at any moment and never outlive this one.

These are plain subprocesses, since `multiprocessing` fails inside Dask's workers. Functions, arguments and results
travel by pickle over the child's standard input and output. A child knows that its parent has gone by the end of its
input, which also holds on Windows, where `os.getppid()` never changes.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import ExitStack, suppress
from typing import IO, Any, NamedTuple, Self, TypeVar

POLL_SECONDS = 0.05
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class ChildCrashed(Exception):
    """The process ended before its function returned. An exception there ends it too, with the usual traceback."""


class _Packet(NamedTuple):
    """What a child sends: a message during a call, or the call's result."""

    content: Any
    is_result: bool = False


class Child:
    """A process that calls one function after another. It starts at the first call, and again after it has ended."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self.environment = dict(environment or {})
        self._process: subprocess.Popen[bytes] | None = None

    def call(
        self, function: Callable[..., _Result], *arguments: Any, listen: Callable[[Any], object] = lambda _: False
    ) -> _Result | None:
        """Call `function(*arguments)` in the child, and return its result.

        `listen` gets each message that the function passes to `send`, and None every 50 ms in between. Once it returns
        something true, the child is ended and the result is None.
        """
        process = self._running_process()
        assert process.stdin is not None
        has_returned = False
        try:
            # If the child has just ended, receiving will say how.
            with suppress(OSError):
                _write(process.stdin, (function, arguments))
            while True:
                packet = self._receive(process)
                if packet.is_result:
                    has_returned = True
                    return packet.content
                if listen(packet.content):
                    return None
        finally:
            if not has_returned:
                self.end()

    def _receive(self, process: subprocess.Popen[bytes]) -> _Packet:
        """Wait a moment for the child's next packet, and return an empty one if none comes."""
        try:
            pickled = self._inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            if process.poll() is None:
                return _Packet(None)
            # A process that the child forked can keep the pipe open after the child's end.
            pickled = None
        if pickled is None:
            raise ChildCrashed(_how_it_ended(process))
        return pickle.loads(pickled)

    def end(self) -> None:
        """End the process and all that it started."""
        process = self._process
        self._process = None
        if process is not None:
            _kill_with_descendants(process.pid)
            with suppress(OSError), process:
                process.kill()

    def _running_process(self) -> subprocess.Popen[bytes]:
        """Return the child's process, after starting a new one if it has none or that has ended."""
        if self._process is not None and self._process.poll() is None:
            return self._process
        self.end()
        # -P keeps the working folder's modules from shadowing ours. A group of its own keeps Ctrl-C from the child.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | self.environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdout is not None
        self._inbox = _read_in_background(self._process.stdout.fileno())
        return self._process

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()


def in_processes(
    function: Callable[[_Item], Any], items: Iterable[_Item], jobs: int, environment: Mapping[str, str] | None = None
) -> Generator[tuple[_Item, Any], None, None]:
    """Yield each item with `function(item)`, or with the `ChildCrashed` it caused, as `jobs` children finish."""
    from concurrent.futures import ThreadPoolExecutor, as_completed

    idle: queue.SimpleQueue[Child] = queue.SimpleQueue()
    closing = threading.Event()

    def call(item: _Item) -> tuple[_Item, Any]:
        child = idle.get()
        try:
            return item, child.call(function, item, listen=lambda _: closing.is_set())
        except ChildCrashed as crash:
            return item, crash
        finally:
            idle.put(child)

    with ExitStack() as cleanup:
        for _ in range(jobs):
            idle.put(cleanup.enter_context(Child(environment)))
        # Each thread waits on one child. Cleaning up goes in reverse: stop the calls, then the threads, then the
        # children.
        threads = ThreadPoolExecutor(jobs)
        cleanup.callback(threads.shutdown, cancel_futures=True)
        cleanup.callback(closing.set)
        for future in as_completed([threads.submit(call, item) for item in items]):
            yield future.result()


def thread_limit(threads: int) -> dict[str, str]:
    """Return the environment in which numerical libraries start no more than this many threads."""
    return dict.fromkeys(THREAD_VARIABLES, str(threads))


_to_parent: IO[bytes]
_writing = threading.Lock()


def send(message: Any) -> None:
    """In a child, pass a message to the `listen` of the call that is under way."""
    _send_packet(_Packet(message))


def _send_packet(packet: _Packet) -> None:
    """Write a packet to the parent, from one thread at a time."""
    try:
        with _writing:
            _write(_to_parent, packet)
    except OSError:
        # The parent has gone, and the thread that watches for that has not yet seen it.
        _follow_parent()


def _serve() -> None:
    """In a child, call each function that the parent sends, and send back its result."""
    # The pipes move out of the functions' reach: what they print goes to standard error, and they read nothing.
    global _to_parent
    _to_parent = os.fdopen(os.dup(1), "wb")
    inbox = _read_in_background(0, at_end=_follow_parent)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    while (packet := inbox.get()) is not None:
        function, arguments = pickle.loads(packet)
        _send_packet(_Packet(function(*arguments), is_result=True))


def _follow_parent() -> None:
    """End this child, and all that it started, because its parent has gone."""
    _kill_with_descendants(os.getpid())
    os._exit(1)


def _write(pipe: IO[bytes], content: Any) -> None:
    """Write one object to a pipe."""
    # Pickled twice, so that the thread that reads only has bytes to unpack, and imports nothing.
    pickle.dump(pickle.dumps(content), pipe)
    pipe.flush()


def _read_in_background(descriptor: int, at_end: Callable[[], None] = lambda: None) -> queue.SimpleQueue[bytes | None]:
    """Start a thread that puts all that is written to this pipe on a queue, and then None."""
    inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def read(copy: int) -> None:
        with os.fdopen(copy, "rb") as pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(pipe))
        at_end()
        inbox.put(None)

    threading.Thread(target=read, args=(os.dup(descriptor),), daemon=True).start()
    return inbox


def _kill_with_descendants(leader: int) -> None:
    """Kill a process that leads a group, and every process that it started."""
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
        else:
            os.killpg(leader, signal.SIGKILL)


def _how_it_ended(process: subprocess.Popen[bytes]) -> str:
    """Say with which signal or exit status the process ended."""
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)
    code = process.returncode or 0
    if code < 0:
        return f"ended its process with signal {-code}"
    return f"ended its process with exit status {code}"

"""Holding users' methods to their deadlines. Their process is kept between runs, since it is slow to start."""

from __future__ import annotations

import os
import sys
import threading
import time

from ....instances.errors import InputError
from ....runtime.processes import Child, ChildCrashed, thread_limit
from .calling import LOADING_SECONDS, Call, Reply, reply_to
from .loading import Signature
from .packing import PackedMethod

# Sets repeat their order, and no cached bytecode can stand in for a file that was edited within the same second.
REPRODUCIBLE = {"PYTHONHASHSEED": "0", "PYTHONDONTWRITEBYTECODE": "1"}

_child = Child()
_in_use = threading.RLock()


class _Deadline:
    """The moment by which the method's process must be heard from. The process moves it as it loads and runs."""

    def __init__(self, interrupt: threading.Event) -> None:
        self._interrupt = interrupt
        self._due = time.perf_counter() + LOADING_SECONDS
        self.run_began: float | None = None  # None while the method is still loading

    def has_passed(self, seconds_more: float | None) -> bool:
        """Take in a message that asks for more seconds, if one came, and say whether the deadline has passed."""
        if self._interrupt.is_set():
            raise KeyboardInterrupt
        now = time.perf_counter()
        if seconds_more is not None:
            self._due = now + seconds_more
            self.run_began = self.run_began or now
        return now > self._due

    def seconds_run(self) -> float:
        """Return the seconds since the run began, or 0 if the method never finished loading."""
        return 0.0 if self.run_began is None else time.perf_counter() - self.run_began


def signature_of(method: PackedMethod) -> Signature:
    """Load the method in its own process to learn its parameters. One that cannot be loaded is bad input."""
    reply = call_user_method(method, None, 1, threading.Event())
    if reply.signature is None:
        raise InputError(reply.reason or "cannot be loaded", method.title)
    return reply.signature


def call_user_method(method: PackedMethod, call: Call | None, threads: int, interrupt: threading.Event) -> Reply:
    """Do one run in the method's process, and stop it if it is late. Raises KeyboardInterrupt at `interrupt`.

    With no `call`, the method is only loaded. A crash or an overrun comes back as a reply with that failure.
    """
    deadline = _Deadline(interrupt)
    environment = thread_limit(threads) | REPRODUCIBLE
    with _in_use:
        # Libraries read their thread limits only when a process starts, so another limit needs a new process.
        if _child.environment != environment:
            _child.end()
            _child.environment = environment
        try:
            reply = _child.call(reply_to, method, call, os.getcwd(), sys.path, listen=deadline.has_passed)
        except ChildCrashed as crash:
            return Reply(seconds=deadline.seconds_run(), failure="crashed", reason=str(crash))
    if reply is None:
        if deadline.run_began is None:
            reason = f"did not load in {LOADING_SECONDS:g} s, and was stopped"
        else:
            reason = "was still running past its time limit, and was stopped"
        return Reply(seconds=deadline.seconds_run(), failure="overran", reason=reason)
    if call is not None and reply.failure is None and reply.seconds > call.allowed_seconds():
        reason = f"took {reply.seconds:.2f} s, but its time limit was {call.time_limit:g} s"
        return reply._replace(failure="overran", reason=reason)
    return reply


def end_user_process() -> None:
    """End the process that is kept for users' methods."""
    with _in_use:
        _child.end()

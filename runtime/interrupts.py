"""Ctrl-C, and SIGTERM, with which batch schedulers ask for the same: stop, and keep what has been found.

Python delivers signals to the main thread only, so in any other thread these blocks change nothing.
"""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType
from typing import Any

# Tools such as `timeout` send SIGTERM to a process and again to its group. Within this time, two count as one.
REPEAT_SECONDS = 1.0


@contextmanager
def catching_ctrl_c(interrupt: threading.Event) -> Iterator[None]:
    """Make the first Ctrl-C or SIGTERM set `interrupt`, so that work ends with its best design.

    A second one raises `KeyboardInterrupt`.
    """

    def on_ctrl_c(*_: object) -> None:
        if interrupt.is_set():
            raise KeyboardInterrupt
        interrupt.set()

    with _handling(signal.SIGINT, on_ctrl_c), sigterm_as_ctrl_c():
        yield


def finishing_first() -> AbstractContextManager[None]:
    """Let a short block that saves an answer run to its end, in spite of one Ctrl-C or SIGTERM."""
    return catching_ctrl_c(threading.Event())


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """Make SIGTERM do whatever Ctrl-C would do at that moment.

    A program that ignores SIGTERM goes on ignoring it. If the program has a handler of its own, that is called too.
    """
    previous = signal.getsignal(signal.SIGTERM)
    if previous == signal.SIG_IGN or isinstance(previous, _SigtermHandler):
        yield
        return
    with _handling(signal.SIGTERM, _SigtermHandler(previous)):
        yield


class _SigtermHandler:
    """Passes SIGTERM to the program's own handler, if it had one, and then to the handler of Ctrl-C."""

    def __init__(self, own_handler: Any) -> None:
        self._own_handler = own_handler
        self._last_handled = -math.inf

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if callable(self._own_handler):
            self._own_handler(number, frame)
        now = time.monotonic()
        if now - self._last_handled < REPEAT_SECONDS:
            return
        self._last_handled = now
        on_ctrl_c = signal.getsignal(signal.SIGINT)
        if not callable(on_ctrl_c):
            # A shell starts its background jobs with Ctrl-C ignored, but SIGTERM must still stop them.
            raise KeyboardInterrupt
        on_ctrl_c(signal.SIGINT, frame)


@contextmanager
def _handling(number: signal.Signals, handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    """Install a signal's handler for the length of the block, and then put the earlier one back."""
    previous = signal.getsignal(number)
    # None stands for a handler that was installed outside Python, which could not be put back.
    if previous is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)

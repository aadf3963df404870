"""The threads, the time and the memory that the sweep may use."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple, TypeVar

SECONDS_BETWEEN_LOOKS = 0.05

_Result = TypeVar("_Result")


class Halted(Exception):
    """The run has ended before the proof: its time is up, its target is reached, or it was interrupted."""


class Means(NamedTuple):
    """What a search may use."""

    pool: ThreadPoolExecutor
    threads: int
    memory: float  # in bytes
    should_stop: Callable[[], bool]

    def share_out(self, work: Callable[..., _Result], arguments: Iterable[tuple[Any, ...]]) -> list[_Result]:
        """Call `work` with each tuple of arguments on the threads, while this one keeps the time."""
        if self.should_stop():
            raise Halted
        tasks = [self.pool.submit(work, *each) for each in arguments]
        try:
            while wait(tasks, SECONDS_BETWEEN_LOOKS).not_done:
                if self.should_stop():
                    raise Halted
        finally:
            for task in tasks:
                task.cancel()
        return [task.result() for task in tasks]

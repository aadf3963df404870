"""The contract between a method and its caller: a `Run` goes in and an `Outcome` comes out.

A method is a module with a `Parameters` record and `solve(shop, run, parameters) -> Outcome`.
"""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..instances.design import Design
from ..instances.gaps import cheaper
from ..instances.result import Status, TracePoint


class Progress(NamedTuple):
    """Where a run stands."""

    stage: str
    seconds: float
    cost: float | None
    bound: float | None
    evaluations: int | None
    done: float | None = None  # the share of a proof that is finished
    seconds_left: float | None = None  # a forecast


@dataclass(frozen=True)
class Outcome:
    """What a method claims. `cost` is by its own arithmetic, so that the checker has something to refute."""

    status: Status
    design: Design | None = None
    cost: float | None = None
    bound: float | None = None
    evaluations: int | None = None
    notes: tuple[str, ...] = ()


def available_cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Run:
    """One run's seed, budget, start and clock. The method works in short chunks and reports here between them."""

    seed: int = 0
    time_limit: float | None = None
    evaluations: int | None = None
    target: float | None = None
    threads: int = field(default_factory=available_cores)
    start: Design | None = None  # complete and feasible
    checkpoint: Path | None = None  # the folder in which a proof is kept
    scheduler: str | None = None  # the Dask cluster that a proof is spread over
    stage: str = ""
    on_progress: Callable[[Progress], None] | None = None
    # A proof calls this between its turns, with the seconds that it still needs, and may get a better design back.
    side_search: Callable[[Run, float], Design | None] | None = None
    started: float = field(default_factory=time.perf_counter)
    interrupt: threading.Event = field(default_factory=threading.Event)  # set by Ctrl-C
    trace: list[TracePoint] = field(default_factory=list)
    pauses: list[float] = field(default_factory=list)  # the stretches, in seconds, that the clock leaves out

    def elapsed(self) -> float:
        """Return the seconds since the run started, without its pauses."""
        return time.perf_counter() - self.started - sum(self.pauses)

    def leave_out(self, seconds: float) -> None:
        """Take seconds that were spent on compiling off the clock, for the whole run and all of its phases."""
        self.pauses.append(seconds)

    def remaining(self) -> float:
        """Return the seconds that are left, which is infinite without a time limit."""
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed())

    def should_stop(self, cost: float | None = None, evaluations: int | None = None) -> bool:
        """Say whether Ctrl-C, the time limit, the target cost or the evaluation budget ends the run here."""
        return (
            self.interrupt.is_set()
            or self.remaining() <= 0
            or (cost is not None and self.target is not None and not cheaper(self.target, cost))
            or (evaluations is not None and self.evaluations is not None and evaluations >= self.evaluations)
        )

    def report(
        self,
        cost: float | None = None,
        bound: float | None = None,
        evaluations: int | None = None,
        *,
        done: float | None = None,
        seconds_left: float | None = None,
    ) -> None:
        """Show progress. A feasible design's `cost` joins the trace if it is the best so far."""
        now = self.elapsed()
        if cost is not None and math.isfinite(cost) and (not self.trace or cheaper(cost, self.trace[-1].cost)):
            self.trace.append(TracePoint(now, None if evaluations is None else int(evaluations), float(cost)))
        if self.on_progress is not None:
            best = self.trace[-1].cost if self.trace else None
            self.on_progress(Progress(self.stage, now, best, bound, evaluations, done, seconds_left))

    def phase(self, seconds: float = math.inf, **changes: Any) -> Run:
        """Make a part of this run that ends within `seconds`, with the same clock, trace and Ctrl-C."""
        allowed = min(seconds, self.remaining())
        return replace(self, time_limit=self.elapsed() + allowed if math.isfinite(allowed) else None, **changes)

    def not_showing(self, *figures: str) -> Run:
        """Make a copy of this run whose progress leaves out these figures, such as "bound" or "cost".

        It serves for solving a changed shop, whose figures are not the real one's.
        """
        show = self.on_progress
        if show is None:
            return replace(self)
        blanks: dict[str, Any] = dict.fromkeys(figures)
        return replace(self, on_progress=lambda progress: show(progress._replace(**blanks)))

"""Calling a user's method, inside the process that is kept for it."""

from __future__ import annotations

import faulthandler
import os
import random
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ....instances.errors import InputError
from ....instances.result import TracePoint
from ....runtime.processes import send
from ....runtime.run import Run
from ..problem import Problem
from .loading import Signature, loaded, read_signature
from .packing import LIBRARIES, PackedMethod

Failure = Literal["raised", "crashed", "overran", "malformed", "broke_rules", "refused"]

# For importing the method, and for each stretch of compiling.
LOADING_SECONDS = 300.0
# A run that is late is given this much longer to come back by itself, which saves starting a new process.
PATIENCE_SECONDS = 1.0
# If the parent is killed while a method holds the interpreter's lock, only this timer can still end the process.
LAST_RESORT_SECONDS = 10.0


class Call(NamedTuple):
    """What one run of a user's method is given."""

    problem: Problem
    seed: int
    time_limit: float
    evaluations: int | None
    parameters: dict[str, Any]

    def allowed_seconds(self) -> float:
        """Return the time beyond which a run has overrun: its limit, with 10% and half a second more."""
        return 1.1 * self.time_limit + 0.5


class Reply(NamedTuple):
    """What comes back from the process of a user's method."""

    claims: Any = None
    seconds: float = 0.0
    trace: tuple[TracePoint, ...] = ()
    evaluations: int | None = None  # the evaluator's count
    failure: Failure | None = None
    reason: str | None = None
    signature: Signature | None = None


def reply_to(method: PackedMethod, call: Call | None, folder: str, search_path: list[str]) -> Reply:
    """Run the method as if in the study's own process, or without a `call` only give its signature.

    `folder` and `search_path` are the working folder and the `sys.path` of the study's process.
    """
    with suppress(OSError):
        os.chdir(folder)
    sys.path[:] = search_path
    try:
        with loaded(method) as function:
            signature = read_signature(function)
            return Reply(signature=signature) if call is None else _run(function, signature, call)
    except InputError as error:
        return Reply(failure="raised", reason="; ".join(error.problems))
    except BaseException as error:
        return Reply(failure="raised", reason=f"{_described(error)} while loading")
    finally:
        # This stops the timer that would end the process if the method hung.
        faulthandler.cancel_dump_traceback_later()


def _run(function: Callable[..., Any], signature: Signature, call: Call) -> Reply:
    """Call the function with the keywords that it takes, time it, and turn what it returns or raises into a reply."""
    import numpy as np

    from ....heuristics.evaluator import BudgetExhausted

    run = Run(seed=call.seed, time_limit=call.time_limit, evaluations=call.evaluations, threads=1)
    evaluator = call.problem.evaluator(run) if "evaluator" in signature.keywords else None
    offered = {"seed": call.seed, "time_limit": call.time_limit}
    if evaluator is not None:
        offered["evaluator"] = evaluator
    keywords = {name: value for name, value in offered.items() if signature.takes_any or name in signature.keywords}
    # A method that draws from the global generators is reproducible too.
    random.seed(call.seed)
    np.random.seed(call.seed % 2**32)
    with _on_the_clock(run, call.allowed_seconds() + PATIENCE_SECONDS):
        try:
            returned = function(call.problem.instance, **keywords, **call.parameters)
        except BudgetExhausted:
            # The evaluator ends a method this way, and its best solution then stands as the answer.
            returned = None
        except BaseException as error:
            return Reply(seconds=run.elapsed(), failure="raised", reason=_described(error))
        seconds = run.elapsed()
    try:
        claims = call.problem.claims(returned, evaluator)
    except InputError as error:
        reason = f"returned no usable {call.problem.objective.solution_noun}: {error.problems[0]}"
        return Reply(seconds=seconds, failure="malformed", reason=reason)
    return Reply(claims, seconds, tuple(run.trace), None if evaluator is None else evaluator.evaluations)


@contextmanager
def _on_the_clock(run: Run, allowed: float) -> Iterator[None]:
    """Start the clock, and tell the supervisor when the run is due. The clock stands still while Numba compiles."""
    from numba.core import event

    class Pauser(event.Listener):
        depth = 0  # Numba takes its lock again for each function that it compiles on the way
        since = 0.0

        def on_start(self, _: object) -> None:
            self.depth += 1
            if self.depth == 1:
                self.since = time.perf_counter()
                _due_in(LOADING_SECONDS)

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                run.leave_out(time.perf_counter() - self.since)
                _due_in(max(0.0, allowed - run.elapsed()))

    _due_in(allowed)
    with event.install_listener("numba:compiler_lock", Pauser()):
        run.started = time.perf_counter()
        yield
    # The run is over, but completing what it returned may take time too.
    _due_in(LOADING_SECONDS)


def _due_in(seconds: float) -> None:
    """Tell the supervising process that it may stop this one after these seconds.

    In case the supervisor has died, a timer makes this process end itself a little later.
    """
    faulthandler.dump_traceback_later(seconds + LAST_RESORT_SECONDS, exit=True, file=2)
    send(seconds)


def _described(error: BaseException) -> str:
    """Word an exception, with the last line of the user's own code that it passed through."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [(frame.f_code.co_filename, line) for frame, line in frames if not _is_library(frame.f_globals)]
    where = f" ({Path(lines[-1][0]).name}, line {lines[-1][1]})" if lines else ""
    if isinstance(error, SystemExit):
        argument = "" if error.code is None else f"{error.code!r:.100}"
        return f"called sys.exit({argument}){where}"
    message = traceback.format_exception_only(error)[-1].strip().removeprefix(f"{type(error).__module__}.")
    return f"raised {message:.300}{where}"


def _is_library(module: dict[str, Any]) -> bool:
    """Say whether the module with these globals is Cellwright's or an installed library's, and not the user's."""
    return str(module.get("__name__")).startswith("cellwright.") or str(module.get("__file__")).startswith(LIBRARIES)

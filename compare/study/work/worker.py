"""Doing one task in this process, whichever process that is."""

from __future__ import annotations

import threading
from contextlib import nullcontext
from typing import Any

from ....instances.errors import InputError
from ....instances.gaps import Objective
from ....instances.result import PROVED, TracePoint
from ....instances.text import command_line
from ....runtime.run import Run
from ..plan.tasks import Task
from ..user_methods.calling import Call, Failure, Reply
from ..user_methods.supervisor import call_user_method
from .records import RunRecord, versions

# Two Pyomo solves in one process hang, and any two runs there would spoil each other's times.
_one_at_a_time = threading.Lock()


def run_task(task: Task, cores: int = 1, interrupt: threading.Event | None = None) -> RunRecord:
    """Run the task, on `cores` threads if it names none. A failure is recorded, and only Ctrl-C is raised."""
    interrupt = interrupt or threading.Event()
    threads = task.identity.threads or cores
    run = _run_built_in if task.user_method is None else _run_user_method
    # Messages name options as flags if the study was started from the command line.
    wording = command_line() if task.names_flags else nullcontext()
    with _one_at_a_time, wording:
        record = run(task, threads, interrupt)
    # A run that Ctrl-C cut short must not be recorded as done, unless it had finished its proof.
    if interrupt.is_set() and record.result.status not in PROVED:
        raise KeyboardInterrupt
    return record


def record_of(task: Task, threads: int, result: Any, failure: Failure | None = None, **fields: Any) -> RunRecord:
    """Make a run's record. With no result, it gets an empty one that has no solution.

    `fields`, and the task's overrides and parameters, replace the result's own where it has fields of those names.
    """
    identity = task.identity
    result = result or task.problem.audit(None, Run(seed=identity.seed), identity.method)
    fields |= {"overrides": task.overrides, "parameters": identity.parameters}
    result = result.model_copy(update={name: fields[name] for name in fields.keys() & type(result).model_fields})
    return RunRecord(identity=identity, versions=versions(), threads=threads, failure=failure, result=result)


def _run_built_in(task: Task, threads: int, interrupt: threading.Event) -> RunRecord:
    """Run a built-in method, and record its result, its refusal or the exception that it raised."""
    identity = task.identity
    method = task.problem.method(identity.method)
    task.problem.warm_up(method)
    run = Run(identity.seed, identity.time_limit, identity.evaluations, threads=threads, interrupt=interrupt)
    try:
        return record_of(task, threads, task.problem.solve(method, run, identity.parameters))
    except InputError as error:
        reason = f"refused the {task.problem.objective.instance_noun}: {'; '.join(error.problems)}"
        return record_of(task, threads, None, "refused", reason=reason, seconds=run.elapsed())
    except Exception as error:
        reason = f"raised {type(error).__name__}: {error}"
        return record_of(task, threads, None, "raised", reason=reason, seconds=run.elapsed())


def _run_user_method(task: Task, threads: int, interrupt: threading.Event) -> RunRecord:
    """Call a user's method in its own process, pass what it returns through the checker, and record the run."""
    identity = task.identity
    objective = task.problem.objective
    assert task.user_method is not None
    assert identity.time_limit is not None
    call = Call(task.problem, identity.seed, identity.time_limit, identity.evaluations, dict(identity.parameters))
    reply = call_user_method(task.user_method, call, threads, interrupt)
    result = task.problem.audit(reply.claims, Run(seed=identity.seed), identity.method)
    value = objective.value(result)
    evaluations = result.evaluations if reply.evaluations is None else reply.evaluations
    if value is None:
        failure, reason = _why_no_solution(reply, objective)
        trace: tuple[TracePoint, ...] = ()
    else:
        failure = reply.failure
        reason = reply.reason
        trace = _trace_up_to(TracePoint(reply.seconds, evaluations, value), reply.trace, objective)
    fields = {"seconds": reply.seconds, "reason": reason, "evaluations": evaluations, "trace": trace}
    return record_of(task, threads, result, failure, **fields)


def _why_no_solution(reply: Reply, objective: Objective) -> tuple[Failure | None, str | None]:
    """Return the failure and the reason for a run that left no checked solution. Giving none is no failure."""
    if reply.failure is not None:
        return reply.failure, reply.reason
    if getattr(reply.claims, objective.solution_noun, None) is None:
        return None, f"gave no {objective.solution_noun}"
    return "broke_rules", f"gave a {objective.solution_noun} that breaks the rules"


def _trace_up_to(end: TracePoint, trace: tuple[TracePoint, ...], objective: Objective) -> tuple[TracePoint, ...]:
    """Make the trace end at the solution that was returned, which the method is judged by, even if it saw better.

    A trace lists a run's improvements in order. Points that are better than `end` are dropped, and `end` is added
    unless the last point that is kept has its value already.
    """
    kept = tuple(point for point in trace if not objective.better(point.cost, end.cost))
    if kept and not objective.better(end.cost, kept[-1].cost):
        return kept
    return (*kept, end)

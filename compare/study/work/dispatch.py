"""Doing the runs that a study still lacks, here or on a cluster, and storing each record the moment it arrives."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

from pydantic import StrictBool, model_validator

from ....instances.errors import InputError
from ....instances.records import Name, Positive, Record
from ....instances.text import counted, option
from ....instances.version import VERSION
from ....runtime.cluster import NoWorkersError, connect
from ....runtime.interrupts import catching_ctrl_c
from ....runtime.processes import ChildCrashed, in_processes, thread_limit
from ....runtime.run import available_cores
from ..plan.planning import StudyPlan, plan_study
from ..plan.settings import Settings
from ..plan.tasks import Task
from ..user_methods.supervisor import end_user_process
from .records import RunRecord, Store
from .worker import record_of, run_task

Finishing = Generator[tuple[Task, RunRecord | ChildCrashed], None, None]


class Execution(Record):
    """Where a study runs and is kept. None of this changes what a run finds."""

    jobs: Positive = 1
    scheduler: Name | None = None
    out: Path | None = None
    redo_failed: StrictBool = False

    @model_validator(mode="after")
    def _check_choice(self) -> Self:
        if self.scheduler is not None and self.jobs > 1:
            raise ValueError("jobs: cannot go with a scheduler, whose workers decide how many runs go at once")
        return self


def execute_study(
    settings: Settings,
    execution: Execution,
    on_plan: Callable[[StudyPlan], Any] = lambda _: None,
    on_progress: Callable[[int, int, str], Any] = lambda done, total, label: None,
) -> tuple[StudyPlan, dict[str, RunRecord]]:
    """The plan, and its records by their task's key. After Ctrl-C some are missing. Notes join the plan's."""
    try:
        plan = plan_study(settings)
        on_plan(plan)
        records: dict[str, RunRecord] = {}
        tasks, store = plan.tasks(), execution.out and Store(execution.out)

        def report(task: Task) -> None:
            on_progress(len(records), len(tasks), task.label)

        with suppress(KeyboardInterrupt):
            records |= _stored(store, tasks, execution, plan.notes) if store else {}
            missing = [task for task in tasks if task.key not in records]
            with closing(_finishing(missing, plan, execution, report)) as finishing:
                for task, record in finishing:
                    if isinstance(record, ChildCrashed):
                        record = record_of(task, task.identity.threads or 1, None, "crashed", reason=str(record))
                    # A built-in method's crash says more of the machine than of the method, so it is tried again.
                    if store and (task.user_method or record.failure not in ("crashed", "raised")):
                        store.save(task, record)
                    records[task.key] = record
                    report(task)
    finally:
        end_user_process()
    if len(records) < len(tasks):
        onward = "The same command does the rest." if store else f"With {option('out')}, a study can be resumed."
        plan.notes.append(f"Interrupted: {len(records):,} of {counted(len(tasks), 'run')} are done. {onward}")
    return plan, records


def _stored(store: Store, tasks: list[Task], execution: Execution, notes: list[str]) -> dict[str, RunRecord]:
    records = {}
    for task in tasks:
        try:
            if (record := store.load(task)) and not (execution.redo_failed and record.failure):
                records[task.key] = record
        except InputError as error:
            notes.append(f"Damaged record, run again: {error.lines()[0]}.")
    if records:
        notes.append(f"Found {len(records):,} of {counted(len(tasks), 'run')} already done in {execution.out}.")
    for version, count in Counter(record.identity.version for record in records.values()).items():
        if version != VERSION:
            advice = "Its methods may differ from this version's; in a new folder they are run again."
            notes.append(f"Cellwright {version} did {count:,} of these runs. {advice}")
    return records


def _finishing(tasks: list[Task], plan: StudyPlan, execution: Execution, on_start: Callable[[Task], None]) -> Finishing:
    if not tasks:
        return
    on_start(tasks[0])
    if execution.scheduler is not None:
        yield from _on_cluster(tasks, execution.scheduler, plan.notes)
        return
    cores = available_cores()
    if execution.jobs > (room := max(1, cores // (plan.settings.threads or 1))):
        crowd = f"more would crowd the {counted(cores, 'core')} here"
        plan.notes.append(f"Using {counted(room, 'job')}, not {execution.jobs}: {crowd}.")
    # Compiled here once, the kernels are only loaded by other processes.
    for problem, name in dict.fromkeys((task.problem, task.identity.method) for task in tasks if not task.user_method):
        problem.warm_up(problem.method(name))
    if (jobs := min(execution.jobs, room, len(tasks))) > 1:
        yield from in_processes(partial(run_task, cores=cores // jobs), tasks, jobs, thread_limit(cores // jobs))
        return
    interrupt = threading.Event()
    for task in tasks:
        on_start(task)
        with catching_ctrl_c(interrupt):
            yield task, run_task(task, cores, interrupt)
        if interrupt.is_set():
            return


def _on_cluster(tasks: list[Task], address: str, notes: list[str]) -> Finishing:
    with connect(address) as cluster:
        if max(cluster.threads(), default=1) > 1:
            notes.append("A worker does one run at a time, whatever its threads. Start workers with --nthreads 1.")
        for task in tasks:
            cluster.submit(run_task, task)
        try:
            while cluster.pending:
                yield from cluster.finished()
        except NoWorkersError as error:
            notes.append(f"Warning: {error}.")
        notes += cluster.warnings()

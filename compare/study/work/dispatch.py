"""Doing the runs that a study still lacks, here or on a cluster, and storing each record the moment it arrives."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

from pydantic import StrictBool, model_validator

from ....instances.errors import InputError
from ....instances.notes import warning
from ....instances.records import Name, Positive, Record
from ....instances.text import counted, option
from ....instances.version import VERSION
from ....runtime.cluster import connect
from ....runtime.interrupts import catching_ctrl_c, sigterm_as_ctrl_c
from ....runtime.processes import ChildCrashed, in_processes, thread_limit
from ....runtime.run import available_cores
from ..plan.planning import StudyPlan, plan_study
from ..plan.settings import Settings
from ..plan.tasks import Task
from ..user_methods.supervisor import end_user_process
from .records import RunRecord, Store
from .worker import record_of, run_task

# Each task as it ends, with its record or with the crash of the process that did it.
Finished = Generator[tuple[Task, RunRecord | ChildCrashed], None, None]


class Execution(Record):
    """Where a study runs and is kept. None of this changes what a run finds."""

    jobs: Positive = 1
    scheduler: Name | None = None
    out: Path | None = None
    redo_failed: StrictBool = False

    @model_validator(mode="after")
    def _check_choice(self) -> Self:
        """Refuse local jobs together with a cluster."""
        if self.scheduler is not None and self.jobs > 1:
            raise ValueError(
                "jobs: cannot go with a scheduler, because the cluster's workers decide how many runs go at once"
            )
        return self


class _Ledger:
    """The records that a study has so far. Each new one is saved in the study's folder, if it has one."""

    def __init__(self, plan: StudyPlan, folder: Path | None, on_progress: Callable[[int, int, str], Any]) -> None:
        self.tasks = plan.tasks()
        self.records: dict[str, RunRecord] = {}  # by their task's key
        self._notes = plan.notes
        self._folder = folder
        self._store = None if folder is None else Store(folder)
        self._on_progress = on_progress
        self._save_failures: list[str] = []

    def missing(self) -> list[Task]:
        """List the tasks that have no record yet."""
        return [task for task in self.tasks if task.key not in self.records]

    def show(self, task: Task) -> None:
        """Report how many runs are done, and that the study is at this task."""
        self._on_progress(len(self.records), len(self.tasks), task.label)

    def load_saved(self, redo_failed: bool) -> None:
        """Take the records that the folder has already, and note what was found."""
        if self._store is None:
            return
        for task in self.tasks:
            try:
                record = self._store.load(task)
            except InputError as error:
                self._notes.append(f"Damaged record, so its run is repeated: {error.lines()[0]}.")
                continue
            if record is not None and not (redo_failed and record.failure):
                self.records[task.key] = record
        if self.records:
            self._notes.append(f"Found {self._share_done()} already done in {self._folder}.")
        self._notes += _notes_on_versions(self.records.values())

    def add(self, task: Task, outcome: RunRecord | ChildCrashed) -> None:
        """Keep a run's record, or make one of its crash. If the record cannot be saved, the study goes on."""
        if isinstance(outcome, ChildCrashed):
            outcome = record_of(task, task.identity.threads or 1, None, "crashed", reason=str(outcome))
        self.records[task.key] = outcome
        # A built-in method's crash says more of the machine than of the method, so it is tried again next time.
        is_worth_saving = task.user_method is not None or outcome.failure not in ("crashed", "raised")
        if self._store is not None and is_worth_saving:
            try:
                self._store.save(task, outcome)
            except InputError as error:
                self._save_failures.append(error.lines()[0])
        self.show(task)

    def note_what_is_lacking(self) -> None:
        """Add notes on the records that could not be saved, and on the runs that were not done."""
        if self._save_failures:
            lost = counted(len(self._save_failures), "record")
            cause = self._save_failures[0]
            self._notes.append(warning(f"{lost} could not be saved, so resuming will repeat that work ({cause})."))
        if not self.missing():
            return
        if self._store is None:
            onward = f"To be able to resume a study, run it with {option('out')}."
        else:
            onward = "Run the same command again to do the rest."
        self._notes.append(f"Interrupted: {self._share_done()} are done. {onward}")

    def _share_done(self) -> str:
        """Word how many runs have a record, as `8 of 12 runs`."""
        return f"{len(self.records):,} of {counted(len(self.tasks), 'run')}"


def execute_study(
    settings: Settings,
    execution: Execution,
    on_plan: Callable[[StudyPlan], Any] = lambda _: None,
    on_progress: Callable[[int, int, str], Any] = lambda done, total, label: None,
) -> tuple[StudyPlan, dict[str, RunRecord]]:
    """Plan the study and do its runs. Return the plan, and the records by their task's key.

    After Ctrl-C or SIGTERM some records are missing. Notes on the work join the plan's.
    """
    try:
        plan = plan_study(settings)
        on_plan(plan)
        ledger = _Ledger(plan, execution.out, on_progress)
        with suppress(KeyboardInterrupt), sigterm_as_ctrl_c():
            ledger.load_saved(execution.redo_failed)
            with closing(_run_tasks(ledger.missing(), plan, execution, ledger.show)) as finished:
                for task, outcome in finished:
                    ledger.add(task, outcome)
    finally:
        end_user_process()
    ledger.note_what_is_lacking()
    return plan, ledger.records


def _notes_on_versions(records: Iterable[RunRecord]) -> list[str]:
    """Say how many of these runs each other version of Cellwright did."""
    counts = Counter(record.identity.version for record in records)
    advice = "Its methods may differ from this version's. To run them again, use a new folder."
    return [
        f"Cellwright {version} did {count:,} of these runs. {advice}"
        for version, count in counts.items()
        if version != VERSION
    ]


def _run_tasks(tasks: list[Task], plan: StudyPlan, execution: Execution, on_start: Callable[[Task], None]) -> Finished:
    """Do the tasks on the cluster, in several local processes or in this one, and yield each as it ends."""
    if not tasks:
        return
    on_start(tasks[0])
    if execution.scheduler is not None:
        yield from _on_cluster(tasks, execution.scheduler, plan.notes)
        return
    cores = available_cores()
    jobs = min(_jobs_that_fit(execution.jobs, cores, plan), len(tasks))
    _warm_up(tasks)
    if jobs == 1:
        yield from _in_this_process(tasks, cores, on_start)
    else:
        cores_each = cores // jobs
        yield from in_processes(partial(run_task, cores=cores_each), tasks, jobs, thread_limit(cores_each))


def _jobs_that_fit(wanted: int, cores: int, plan: StudyPlan) -> int:
    """Return how many runs may go at a time, and add a note if that is fewer than were wanted."""
    room = max(1, cores // (plan.settings.threads or 1))
    if wanted > room:
        cause = f"more would overload the {counted(cores, 'core')} of this computer"
        plan.notes.append(f"Using {counted(room, 'job')}, not {wanted}: {cause}.")
    return min(wanted, room)


def _warm_up(tasks: list[Task]) -> None:
    """Compile the kernels of the built-in methods once, here, so that other processes only load them."""
    needed = dict.fromkeys((task.problem, task.identity.method) for task in tasks if task.user_method is None)
    for problem, name in needed:
        problem.warm_up(problem.method(name))


def _in_this_process(tasks: list[Task], cores: int, on_start: Callable[[Task], None]) -> Finished:
    """Do the tasks one after another. Ctrl-C ends the one under way, and lets no other begin."""
    interrupt = threading.Event()
    for task in tasks:
        on_start(task)
        with catching_ctrl_c(interrupt):
            yield task, run_task(task, cores, interrupt)
        if interrupt.is_set():
            return


def _on_cluster(tasks: list[Task], address: str, notes: list[str]) -> Finished:
    """Do the tasks on a Dask cluster. If it fails or loses all its workers, end with a warning and what is done."""
    with connect(address) as cluster:
        if max(cluster.threads(), default=1) > 1:
            notes.append("A worker does one run at a time, whatever its threads. Start workers with --nthreads 1.")
        for task in tasks:
            cluster.submit(run_task, task)
        try:
            while cluster.pending:
                yield from cluster.finished()
        except InputError as error:
            notes.append(warning(f"{error}."))
        notes += cluster.warnings()

"""Running a command or a program in a process of its own.

Importing takes longer than most examples do. So on Linux one process imports the package, and then forks for each.
"""

from __future__ import annotations

import gc
import importlib
import math
import os
import pkgutil
import re
import runpy
import sys
import tempfile
import traceback
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cellwright
from cellwright.compare.solving.warmup import NOTICE
from cellwright.runtime.processes import Child, thread_limit

# Windows cannot fork, and on macOS it is not safe.
CAN_FORK = sys.platform == "linux"
ENVIRONMENT = thread_limit(1) | {"PYTHONPATH": str(Path(__file__).parents[1]), "PYTHONUTF8": "1", "MPLBACKEND": "agg"}
LIBRARIES = ["matplotlib.figure", "openpyxl", "pyomo.environ", "rich.table", "scipy.optimize", "typer"]

_COMPILING = re.compile(re.escape(NOTICE).replace(r"\{\}", ".*") + "\n")


class Outcome(NamedTuple):
    status: int
    output: str  # standard output and standard error, as a terminal shows them


class Job(NamedTuple):
    words: list[str]  # `cellwright` or `python`, and its arguments
    folder: Path
    redirected_to: str | None = None  # the file that takes standard output


class Launcher(Child):
    """Runs jobs one after another, each in a new process."""

    def __init__(self) -> None:
        super().__init__(ENVIRONMENT)

    def run(self, job: Job) -> Outcome:
        """Run the job, and return its output without the notice that a first use prints while it compiles."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            log = Path(scratch) / "output"
            status = self.call(_run_in_fork if CAN_FORK else _run, job, log)
            if not CAN_FORK:
                self.end()
            assert status is not None
            return Outcome(status, _COMPILING.sub("", log.read_text(encoding="utf-8")))


def _run_in_fork(job: Job, log: Path) -> int:
    """Run the job in a copy of this process, and return its exit status."""
    _import_everything()
    process = os.fork()
    if process == 0:
        status = 1
        try:
            status = _run(job, log)
        finally:
            os._exit(status)
    return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])


@cache
def _import_everything() -> None:
    """Import all but the command line, which starts the clock of a time limit when it is imported."""
    from numba.core.registry import cpu_target

    for name in LIBRARIES:
        importlib.import_module(name)
    for layer in ("files", "heuristics", "models", "compare", "reports"):
        package = importlib.import_module(f"{cellwright.__name__}.{layer}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    cpu_target.target_context.refresh()
    gc.freeze()


def _run(job: Job, log: Path) -> int:
    """Run the job in this process, with its output going to the log, and return its exit status."""
    os.chdir(job.folder)
    _redirect(log, job.redirected_to)
    _hide_the_computer()
    try:
        _start(job.words)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


def _redirect(log: Path, redirected_to: str | None) -> None:
    """Send standard error to the log, and standard output there too unless the command names a file for it."""
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND), 2)
    os.dup2(os.open(redirected_to, os.O_WRONLY | os.O_CREAT | os.O_TRUNC) if redirected_to else 2, 1)
    sys.stdout = os.fdopen(1, "w", buffering=1, encoding="utf-8", closefd=False)


def _hide_the_computer() -> None:
    """Make the output the same on any computer: there is one core, and no line of progress however slow the run is."""
    from cellwright.cli import console

    os.sched_getaffinity = lambda _: {0}
    console.SECONDS_BETWEEN_LINES = math.inf


def _start(words: list[str]) -> None:
    """Start `cellwright`, `python -m MODULE` or `python FILE`."""
    if words[0] == "cellwright":
        from cellwright.cli import main

        sys.argv = words
        main()
        return
    sys.path.insert(0, os.getcwd())
    if words[1] == "-m":
        sys.argv = words[2:]
        runpy.run_module(words[2], run_name="__main__", alter_sys=True)
    else:
        sys.argv = words[1:]
        runpy.run_path(words[1], run_name="__main__")

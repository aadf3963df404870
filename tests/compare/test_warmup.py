"""Compiling is never charged to a time limit."""

import subprocess
import sys
import time
from pathlib import Path

import pytest

import cellwright
from cellwright.compare.solving import warmup
from cellwright.compare.solving.runner import Budget

pytestmark = [pytest.mark.compiled, pytest.mark.filterwarnings("ignore::cellwright.InputWarning")]


def test_no_method_needs_a_kernel_that_its_warm_up_left_out():
    # In a new process, since this one has loaded the kernels of other tests.
    command = [sys.executable, "-m", "support.late_kernels"]
    assert subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True) == ""


def test_compiling_for_the_completion_of_a_start_leaves_the_search_its_time(monkeypatch):
    """`tuned` needs one module of kernels, but completing the workbook's layout needs that of `bnb` too."""
    from numba.core import event

    clock = time.perf_counter
    hours = []
    load = warmup._load

    def load_as_if_compiling_for_an_hour(module, shop):
        with event.trigger_event("numba:compile"):
            load(module, shop)
            hours.append(3600)

    monkeypatch.setattr(time, "perf_counter", lambda: clock() + sum(hours))
    monkeypatch.setattr(warmup, "_load", load_as_if_compiling_for_an_hour)
    monkeypatch.setattr(warmup, "available_cores", lambda: 1)
    # A run's default start was bound to the real clock when its class was made.
    begin = Budget.begin
    monkeypatch.setattr(Budget, "begin", lambda budget, **more: begin(budget, started=time.perf_counter(), **more))
    result = cellwright.solve("pump-shop", "tuned", time_limit=600, evaluations=5000, threads=1)
    assert len(hours) > 1
    assert result.evaluations >= 5000
    assert result.start.saving > 0

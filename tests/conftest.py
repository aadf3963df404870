"""Kernels are compiled once, in parallel, before the tests are dealt out, so that no two workers compile the same."""

import os
import subprocess
import sys

import pytest

WARM = """
import sys, cellwright
from cellwright.compare.solving.grouping.methods import GROUPING_METHODS
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.warmup import warm_up

grids = [cellwright.generate("T5", contiguous=True), cellwright.generate("S7", kind="capacity")]
hall = cellwright.generate("S7", kind="hall")
further_shops = {"tuned": [hall], "bnb": [hall, cellwright.generate("A3", contiguous=True)]}
for name in sys.argv[1:]:
    subjects = grids + further_shops.get(name, []) if name in METHODS else [cellwright.read_matrix(grids[0])]
    for subject in subjects:
        method = METHODS.get(name) or GROUPING_METHODS[name]
        warm_up(method._replace(kernels=method.kernels[-1:]), subject)
"""


def pytest_configure(config):
    is_controller = getattr(config.option, "numprocesses", None) and not hasattr(config, "workerinput")
    if is_controller and not os.environ.get("NUMBA_DISABLE_JIT"):
        shares = (["tuned", "hybrid", "sweep"], ["bnb", "search", "bnp"])
        for process in [subprocess.Popen([sys.executable, "-c", WARM, *names]) for names in shares]:
            process.wait()


@pytest.fixture
def ample_default_limit(monkeypatch):
    """Give `auto` so much time that a small shop's proof ends however busy the machine is."""
    monkeypatch.setattr("cellwright.compare.solving.auto.DEFAULT_SECONDS", 3600.0)

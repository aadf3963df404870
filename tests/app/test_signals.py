"""SIGTERM ends each command as Ctrl-C does, with what it has found."""

import json
import signal
from pathlib import Path

import pytest

import cellwright
from cellwright.runtime.run import Run
from support.cases import case_path

pytestmark = pytest.mark.compiled

SHOP = str(case_path("L20-table2-1"))
LONG = 60
# The stages in which the signal is sent, which leave out the search for a first design.
STAGES = ("bnb", "search", "tuned")


@pytest.fixture(autouse=True)
def heard(monkeypatch):
    """Sends SIGTERM once a run with a time limit has a solution. Returns what the program's own handler heard."""
    heard = []
    report = Run.report

    def report_and_terminate(run, *arguments, **keywords):
        report(run, *arguments, **keywords)
        if not heard and run.stage in STAGES and run.trace and run.time_limit is not None:
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(Run, "report", report_and_terminate)
    previous = signal.signal(signal.SIGTERM, lambda number, _: heard.append(number))
    yield heard
    signal.signal(signal.SIGTERM, previous)


def test_a_proof_saves_its_checkpoint_and_its_result(run):
    status, _, _ = run("solve", SHOP, "--checkpoint", "proof", "--time-limit", LONG, "--out", "result.json")
    result = cellwright.read_result("result.json")
    assert status == 0
    assert result.interrupted
    assert result.design is not None
    assert list(Path("proof").glob("*.json"))


def test_check_gives_its_verdict(run, heard):
    cellwright.write("result.json", cellwright.read(SHOP), cellwright.solve(SHOP, "tuned", evaluations=100))
    _, out, _ = run("check", SHOP, "result.json", "--prove", "--method", "bnb", "--time-limit", LONG, "--json")
    assert heard
    assert json.loads(out)["feasible"]
    assert json.loads(out)["reference"] != "optimum"


def test_group_keeps_its_best(run):
    _, out, _ = run("group", SHOP, "--method", "search", "--time-limit", LONG, "--json")
    assert json.loads(out)["interrupted"]
    assert json.loads(out)["grouping"]


def test_a_library_callers_own_handler_is_called_and_put_back(heard):
    own_handler = signal.getsignal(signal.SIGTERM)
    assert cellwright.solve(SHOP, "tuned", time_limit=LONG).interrupted
    assert heard == [signal.SIGTERM]
    assert signal.getsignal(signal.SIGTERM) is own_handler

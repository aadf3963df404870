"""Under an evaluation budget a study gives the same costs wherever it runs, and however it is cut short."""

import json
import os
import signal
import subprocess

import pytest

from cellwright.compare.study.work import dispatch
from cellwright.studies import run_study
from support.cases import case_path
from support.studies import COMPARE, OWN, costs, is_running, records, two_workers, wait_until

pytestmark = pytest.mark.compiled

SHOP = str(case_path("A5-flat-1"))
SETTINGS = {"seeds": 4, "evaluations": 1500, "reference": "none"}
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def methods(file=OWN, **parameters):
    return ["hybrid", "tuned", {"method": f"{file}:sampler", "name": "mine", "parameters": parameters}]


@pytest.fixture(scope="module")
def serial():
    found = costs(run_study(SHOP, methods(), **SETTINGS))
    assert len(set(found.values())) > 6, "the budget must be too small for the runs to agree by finding the optimum"
    return found


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr("cellwright.compare.study.work.dispatch.available_cores", lambda: 2)


@pytest.mark.usefixtures("two_cores")
def test_parallel(serial, tmp_path):
    study = run_study(SHOP, methods(log=str(tmp_path / "log")), **SETTINGS, jobs=8)
    assert costs(study) == serial
    assert str(os.getpid()) not in (tmp_path / "log").read_text().split()
    assert any("Using 2 jobs, not 8" in note for note in study.notes)


@pytest.mark.usefixtures("two_cores")
def test_a_run_that_ends_its_worker_costs_no_other_run(serial, monkeypatch):
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    def plan_with_a_fatal_task(settings, plan_study=dispatch.plan_study):
        plan = plan_study(settings)
        object.__setattr__(plan.runs[0].task, "label", Fatal())
        return plan

    monkeypatch.setattr(dispatch, "plan_study", plan_with_a_fatal_task)
    lost, done = run_study(SHOP, "hybrid", **SETTINGS | {"seeds": 2}, jobs=2).runs
    assert lost.failure == "crashed"
    assert done.cost == serial["A5-flat-1", "hybrid", 1]


@posix_only
@pytest.mark.parametrize(("blow", "jobs"), [("SIGKILL", 2), ("SIGINT", 1), ("SIGINT", 2), ("SIGTERM", 2)])
def test_cut_short_and_resumed(serial, tmp_path, monkeypatch, blow, jobs):
    import psutil

    # The method is the same both times. It waits for a file, so that the blow always falls in the middle of a run.
    (tmp_path / "mine.py").write_text(
        OWN.read_text().replace(
            "    time.sleep(pause)\n",
            "    Path('waiting').touch()\n    while not Path('go').exists():\n        time.sleep(0.01)\n",
        )
    )
    (tmp_path / "study.toml").write_text(
        f"shops = [{json.dumps(SHOP)}]\nseeds = 4\nevaluations = 1500\nreference = 'none'\n"
        "methods = ['hybrid', 'tuned', {method = 'mine.py:sampler', name = 'mine'}]\n"
    )
    monkeypatch.chdir(tmp_path)
    command = [*COMPARE, "study.toml", "--out", "out", "--jobs", str(jobs), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            wait_until(lambda: (tmp_path / "waiting").exists() and len(records("out")) == 8)
            family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
            # A terminal sends Ctrl-C to the whole group. A kill reaches the study's own process alone.
            (os.killpg if blow == "SIGINT" else os.kill)(process.pid, getattr(signal, blow))
            output, errors = process.communicate(timeout=120)
        finally:
            process.kill()
    wait_until(lambda: not any(map(is_running, family)), 30)
    assert len(records("out")) == 8
    if blow != "SIGKILL":
        partial = json.loads(output)
        assert process.returncode == 1
        assert partial["interrupted"] is True
        assert len(partial["runs"]) == 8
        assert b"Traceback" not in errors

    (tmp_path / "go").touch()
    monkeypatch.setattr("cellwright.reports.study.report.write_report", lambda *_: None)
    resumed = run_study("study.toml", out="out")
    assert costs(resumed) == serial
    assert any("Found 8 of 12 runs" in note for note in resumed.notes)


def test_a_program_is_warned_that_its_study_was_cut_short(monkeypatch):
    def ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(dispatch, "run_task", ctrl_c)
    with pytest.warns(RuntimeWarning, match="only some of its runs"):
        study = run_study(SHOP, "hybrid", **SETTINGS)
    assert study.interrupted


@posix_only
def test_dask_with_no_shared_disk_and_a_worker_lost_midway(serial, tmp_path, monkeypatch):
    # The first run of the user's method to begin ends the worker that it is on.
    (tmp_path / "mine.py").write_text("from helper import sampler\n")
    (tmp_path / "helper.py").write_text(
        OWN.read_text().replace(
            "    time.sleep(pause)\n",
            "    if Path(log).read_text().split()[0] == str(os.getppid()):\n        os.kill(os.getppid(), 9)\n",
        )
    )
    connect = dispatch.connect

    def without_the_files(*arguments):
        for name in ("mine.py", "helper.py"):
            (tmp_path / name).unlink()
        return connect(*arguments)

    monkeypatch.setattr(dispatch, "connect", without_the_files)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with two_workers(tmp_path) as (address, pair):
        study = run_study(SHOP, methods(tmp_path / "mine.py", log=str(tmp_path / "log")), **SETTINGS, scheduler=address)
        assert sorted(str(worker.poll()) for worker in pair) == ["-9", "None"]
    assert costs(study) == serial

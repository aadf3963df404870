"""A file that cannot be written costs neither the other files nor the answer."""

import errno
import json
import os
import re
import tempfile
from pathlib import Path

import pytest

import cellwright
from support.cases import CASES
from support.studies import SHOP

pytestmark = pytest.mark.compiled

SOLVE = ["solve", SHOP, "--method", "tuned", "--evaluations", "500"]
GROUP = ["group", SHOP, "--method", "roc"]
STUDY = {"seeds": 2, "evaluations": 200, "reference": "none"}


@pytest.fixture(autouse=True)
def full_disk(monkeypatch, tmp_path):
    """Nothing can be saved in a folder called `full`. The temporary folder is the test's own."""
    replace = Path.replace

    def replace_unless_full(scratch, target):
        if "full" in target.relative_to(tmp_path).parts:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", replace_unless_full)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def rescued(errors):
    return Path(re.search("saved in the temporary folder instead, as (.*)", errors)[1])


@pytest.mark.parametrize("command", [SOLVE, GROUP])
def test_a_failed_out_leaves_the_report_and_a_result_in_the_temporary_folder(run, command):
    status, out, errors = run(*command, "--out", "full/result.xlsx", "--report", "report.html", "--json")
    assert status == 2
    assert "result.xlsx: cannot be written: No space left" in errors
    assert Path("report.html").exists()
    assert cellwright.read_result(rescued(errors)).to_dict() == json.loads(out)


def test_a_result_that_out_holds_is_not_saved_again(run, tmp_path):
    status, _, errors = run(*SOLVE, "--out", "result.json", "--report", "full/report.html", "--pictures", "pictures")
    assert status == 2
    assert "report.html: cannot be written" in errors
    assert Path("pictures/floor.svg").exists()
    assert not list(tmp_path.glob("cellwright-*"))


def test_the_answer_is_printed_even_if_the_temporary_folder_is_full_too(run, tmp_path, monkeypatch):
    (tmp_path / "full").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "full"))
    _, out, errors = run(*SOLVE, "--out", "full/result.json")
    assert "Status: feasible" in out
    assert "could not be saved in the temporary folder either" in errors
    assert not list((tmp_path / "full").iterdir())


def test_a_generated_shop_is_saved_even_if_its_solution_is_not(run):
    status, _, _ = run("generate", "S7", "--kind", "planted", "--solution", "full/best.json", "--out", "shop.json")
    assert status == 2
    assert cellwright.read("shop.json") == cellwright.generate("S7", kind="planted")


def test_a_lesson_is_printed_even_if_it_is_not_saved(run):
    status, out, _ = run("explain", SHOP, "--out", "full/lesson.tex", "--time-limit", "0.2")
    assert status == 2
    assert "The formulation of" in out


def test_a_study_whose_disk_is_full_prints_its_table_and_rescues_its_results(run):
    flags = [f"--{name}={value}" for name, value in STUDY.items()]
    status, out, errors = run("compare", SHOP, "--methods", "tuned", *flags, "--out", "full")
    assert status == 2
    assert re.search(r"tuned +feasible", out)
    assert "Warning: 2 records could not be saved" in errors
    assert "tables.tex: cannot be written" in errors
    assert len(json.loads(rescued(errors).read_text())["runs"]) == 2


def test_a_study_whose_disk_is_full_is_still_returned(tmp_path, monkeypatch):
    monkeypatch.setattr("cellwright.reports.study.report.write_report", lambda *_: None)
    with pytest.warns(RuntimeWarning, match="No space left"):
        study = cellwright.run_study(SHOP, "tuned", **STUDY, out=tmp_path / "full")
    assert len(study.runs) == 2


SOLVE_HALL = ["solve", CASES / "hall-1.json", "--method", "tuned", "--evaluations", "500"]


def test_a_failed_out_leaves_the_drawing(run):
    status, _, _ = run(*SOLVE_HALL, "--out", "full/result.json", "--dxf", "plan.dxf")
    assert status == 2
    assert Path("plan.dxf").exists()


def test_a_failed_drawing_leaves_the_result_and_the_verdict(run):
    status, _, errors = run(*SOLVE_HALL, "--out", "result.json", "--dxf", "full/plan.dxf")
    assert status == 2
    assert "plan.dxf: cannot be written: No space left" in errors
    status, out, _ = run("check", SOLVE_HALL[1], "result.json", "--dxf", "full/plan.dxf", "--json")
    assert status == 2
    assert json.loads(out)["feasible"]


@pytest.mark.parametrize(
    ("words", "message"),
    [([*SOLVE, "--dxf", "plan.dxf"], "needs a hall"), ([*SOLVE_HALL, "--dxf", "plan.dwg"], "must end in .dxf")],
)
def test_a_drawing_that_cannot_be_made_is_refused_before_solving(run, words, message):
    status, out, errors = run(*words)
    assert status == 2
    assert message in errors
    assert out == ""


def test_the_drawing_that_gives_the_hall_is_not_written_over(run):
    cellwright.write("plan.dxf", cellwright.read(SOLVE_HALL[1]))
    status, _, errors = run(*SOLVE_HALL, "--hall", "plan.dxf", "--dxf", "plan.dxf")
    assert status == 2
    assert "is the file that is being read" in errors

"""Studies on machine-part matrices go through the machinery of shops, with the objective's own sense."""

import json
import random
import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

from cellwright.cli import app
from cellwright.compare.study.analysis.crosscheck import CheckedRun, cross_check
from cellwright.compare.study.plan.published import Given
from cellwright.instances.errors import InputError
from cellwright.instances.gaps import EFFICACY
from cellwright.instances.grouping.matrix import Matrix
from cellwright.instances.grouping.result import GroupingResult
from cellwright.studies import run_study
from support.cases import ROOT, shared
from support.studies import costs

pytestmark = pytest.mark.compiled

# Two blocks and one exception: 8 of the 9 ones are inside, with no void. As one cell it has 9 of 16.
MATRIX = Matrix.from_array([[1, 1, 0, 0], [1, 1, 0, 1], [0, 0, 1, 1], [0, 0, 1, 1]], name="blocks")


def one_cell(matrix):
    return np.zeros(len(matrix.machines), int)


def boastful(matrix):
    return {"status": "optimal", "grouping": {"machines": dict.fromkeys(matrix.machines, 1)}}


def lawless(matrix):
    return [0, 0, 0, 0], [0, 0, 0, 7]


def too_short(matrix):
    return [1, 2, 3]


def sampler(matrix, evaluator):
    while True:
        evaluator([random.randint(1, 3) for _ in matrix.machines])


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("matrices")
    options = {
        "methods": [one_cell, boastful, lawless, too_short, sampler, "search"],
        "evaluations": 300,
        "out": folder,
    }
    with pytest.warns(RuntimeWarning, match="CONTRADICTION"):
        return run_study(MATRIX, **options), run_study(MATRIX, **options), folder


def test_a_higher_efficacy_is_the_better(studied):
    study = studied[0]
    summary = {each.method: each for each in study.summary}
    assert study.references[0].kind == "optimum"
    assert study.references[0].cost == 8 / 9
    assert summary["one_cell"].gap_mean == pytest.approx(1 - 9 / 16 / (8 / 9))
    assert summary["one_cell"].hits == 0
    assert [(summary[name].hits, summary[name].reached_target) for name in ("sampler", "search")] == [(5, 5)] * 2
    assert [test.effect for test in study.tests if (test.first, test.second) == ("one_cell", "sampler")] == [-1]
    assert "controllable" not in str(study)


def test_users_claims_about_groupings_are_checked(studied):
    study = studied[0]
    assert any("boastful with seed 0 calls 0.5625 optimal, but" in line for line in study.contradictions)
    assert {run.failure for run in study.runs if run.method == "lawless"} == {"broke_rules"}
    assert {run.failure for run in study.runs if run.method == "too_short"} == {"malformed"}
    assert {run.evaluations for run in study.runs if run.method == "sampler"} == {300}


def test_a_study_of_matrices_is_resumed_and_reported(studied):
    first, second, folder = studied
    assert second.runs == first.runs
    assert f"Found 31 of 31 runs already done in {folder}." in second.notes
    assert json.loads((folder / "results.json").read_text())["runs"][0]["efficacy"] == 9 / 16
    assert (folder / "report.html").read_text(encoding="utf-8").count("<svg") == 5


def test_a_released_folder_of_matrices_is_resumed_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("cellwright.reports.study.report.write_report", lambda *_: None)
    shutil.copytree(ROOT / "tests/released/study-of-matrices-1", tmp_path / "out")
    study = run_study(MATRIX, "roc", seeds=1, out=tmp_path / "out")
    assert study.notes[0].startswith("Found 2 of 2")
    assert study.runs[0].cost == 8 / 9


def test_exceptions_are_minimised_at_each_point_of_a_sweep():
    study = run_study(MATRIX, "search", seeds=1, objective="exceptions", cells=2, sweep={"max_size": [2, 4, 1]})
    assert list(costs(study).values()) == [1, 0, None]
    assert [each.kind for each in study.references] == ["optimum", "optimum", None]


@pytest.mark.parametrize(
    ("found", "bound", "given", "expected", "is_contradicted"),
    [
        (0.5, 0.6, [], ("bound", 0.6), False),
        (0.5, 0.6, [Given(0.55, False)], ("best_known", 0.55), False),
        (0.5, 0.5000001, [], ("bound", 0.5000001), False),
        (14 / 17, 14 / 17, [Given(0.8235, True)], ("optimum", 14 / 17), False),
        (14 / 17, 14 / 17, [Given(0.8234, True)], ("optimum", 14 / 17), True),
        (0.5, 0.6, [Given(0.61, False)], ("best_known", 0.5), True),
    ],
)
def test_the_reference_of_a_maximised_objective(found, bound, given, expected, is_contradicted):
    run = CheckedRun("bnp", GroupingResult(efficacy=found, bound=bound), built_in=True, exact=True)
    reference, contradictions = cross_check("matrix", [run], given, EFFICACY, 0.0)
    kind, cost = expected
    assert reference.kind == kind
    assert reference.cost == cost
    assert bool(contradictions) == is_contradicted


def test_a_table_gives_each_matrix_the_published_value_of_its_variant():
    folder = shared("data/grouping/values.csv").parent
    files = [str(next(folder.glob(f"{name}-*"))) for name in ("A01", "A27", "A33")]
    words = ["--methods", "roc", "--seeds", "1", "--reference", "none", "--given-optimum", str(folder / "values.csv")]
    for flags, last in ((["--objective", "efficacy"], 168 / 350), (["--residual"], 169 / 350)):
        document = json.loads(CliRunner().invoke(app, ["compare", *files, *words, *flags, "--json"]).stdout)
        assert [each["given"] for each in document["references"]] == [14 / 17, None, last]


@pytest.mark.parametrize(
    ("options", "table", "words"),
    [
        ({"weights": (0, 1)}, None, "is for shops"),
        ({"methods": "tuned"}, None, "unknown method 'tuned'"),
        ({"given": 88.89}, None, "write a percentage as 88.89%"),
        ({"residual": True, "cells": 2}, None, "does not go with"),
        ({}, "name,best\nblocks,1\n", "needs the columns file and value"),
        ({}, "file,value\nblocks,high\n", "line 2: the value 'high' is not a number"),
        ({}, "file,value\nblocks,8/9\nblocks,50%\n", "lines 2 and 3 give different values"),
    ],
)
def test_bad_settings_for_matrices_are_refused(tmp_path, options, table, words):
    if table:
        (tmp_path / "values.csv").write_text(table)
        options = {"given": tmp_path / "values.csv"}
    with pytest.raises(InputError, match=words):
        run_study(MATRIX, **options)

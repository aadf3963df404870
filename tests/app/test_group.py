"""`group` and `check` on matrices, from the shell and from Python, and the checker and audit behind them."""

import json
import re

import openpyxl
import pytest

import cellwright
from cellwright import Grouping, InputError, Matrix
from cellwright.compare.solving.grouping.audit import GroupingClaim, audit_grouping
from cellwright.compare.solving.grouping.methods import GROUPING_METHODS
from cellwright.compare.solving.grouping.runner import run_grouping
from cellwright.runtime.run import Run
from support.matrices import planted_matrix

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.InputWarning")

TABLE = "Part,Saw,Drill,Lathe,Grinder\nBracket,1,1,0,0\nPlate,1,0,0,0\nPin,1,0,1,1\nHub,0,0,1,1\n"
MATRIX = Matrix.from_array([[1, 1, 1, 0], [1, 0, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1]])


def numbered(machines, parts=""):
    return Grouping(machines=dict(enumerate(map(int, machines), 1)), parts=dict(enumerate(map(int, parts), 1)))


@pytest.fixture
def run(run, tmp_path):
    """Runs a command that is given as one line, beside the matrix m.csv."""
    (tmp_path / "m.csv").write_text(TABLE)
    return lambda line: run(*line.split())


def test_group_draws_the_blocks_and_says_what_it_proved(run):
    status, out, err = run("group m.csv")
    assert status == 0
    assert "the rows for 4 parts" in err
    assert "Saw     |       1     1 |   1\nDrill   |       1     . |\n--------+" in out
    assert "Efficacy 0.7778 (7/9): 2 cells, 8 ones, 1 exception and 1 void.\nProved optimal" in out


def test_long_names_get_a_key_and_a_large_matrix_is_not_drawn(run, tmp_path):
    assert "Shaft 25 [1]" in run("group pump-shop --method roc")[1]
    cellwright.write("wide.json", planted_matrix(6, 400, 2, seed=0)[0])
    assert "too large to draw" in run("group wide.json --method similarity")[1]


def test_json_has_the_promised_keys(run):
    printed = json.loads(run("group m.csv --objective exceptions --cells 2 --max-size 2 --json")[1])
    expected = {"format": 1, "objective": "exceptions", "method": "auto", "status": "optimal", "bound": 1}
    assert printed | expected | {"ones": 8, "exceptions": 1, "voids": 1, "efficacy": 7 / 9} == printed
    assert printed["grouping"]["machines"] == {"Saw": 1, "Drill": 1, "Lathe": 2, "Grinder": 2}


@pytest.mark.parametrize("saved", ["r.json", "r.xlsx"])
def test_check_takes_a_saved_result_with_its_rules(run, saved):
    assert run(f"group m.csv --cells 3 --out {saved}")[0] == 0
    assert "It is optimal" in run(f"check m.csv {saved} --prove")[1]
    status, out, _ = run(f"check m.csv {saved} --cells 2")
    assert status == 1
    assert "it has 3 cells, but must have 2" in out
    assert cellwright.read_result(saved).rules.cells == 3


def test_check_gives_the_gap_of_a_typed_table_and_places_its_parts(run, tmp_path):
    (tmp_path / "g.csv").write_text("Machine,Cell\nSaw,A\nDrill,A\nLathe,A\nGrinder,A\n")
    out = run("check m.csv g.csv --objective efficacy --prove")[1]
    assert "Efficacy 0.5000" in out
    assert "The proved optimum has efficacy 0.7778, so the gap is 35.71%" in out
    assert "Nothing is proved" in run("check m.csv g.csv --prove --method roc")[1]
    assert json.loads(run("check m.csv g.csv --residual --prove --json")[1])["reference"] == "optimum"
    assert "no use for --grid" in run("check m.csv g.csv --grid 2x2")[2]


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--residual --cells 2", 2, "--residual does not go with --cells"),
        ("--objective exceptions --cells 2", 2, "--objective exceptions needs --max-size"),
        ("--objective exceptions --cells 2 --max-size 2 --min-parts 1", 2, "does not go with --min-parts"),
        ("--min-size 3 --max-size 2", 2, "--min-size 3 is above --max-size 2"),
        ("--cells 0", 2, "--cells: must be"),
        ("--method rok", 2, "did you mean 'roc'"),
        ("--report r.txt", 2, "must end in .html"),
        ("--out r.csv", 2, "must end in .json or .xlsx"),
        ("--cells 3 --min-parts 2", 1, "Infeasible: 4 machines and 4 parts cannot be grouped with --cells 3"),
    ],
)
def test_limits_that_cannot_hold_are_explained(run, flags, status, words):
    code, out, err = run(f"group m.csv {flags}")
    assert code == status
    assert words in out + err


def test_names_stay_text_in_the_report_and_the_workbook(tmp_path):
    matrix = Matrix(machines=["<b>", "=1+1"], parts=["</svg>", "x", "idle"], rows=["100", "010"])
    result = cellwright.group(matrix, residual=True)
    cellwright.write_report(tmp_path / "r.html", matrix, result)
    page = (tmp_path / "r.html").read_text()
    assert len(re.findall('<figure id="(?:before|after)"><svg', page)) == page.count("</svg>") == 2
    assert "<bdi>&lt;b&gt;</bdi>" in page
    cellwright.write(tmp_path / "r.xlsx", matrix, result)
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["Matrix"]
    assert sheet["A3"].value == "=1+1"
    assert sheet["A3"].data_type == "s"
    assert sheet["B2"].fill.fgColor.rgb != sheet["C3"].fill.fgColor.rgb != sheet["C2"].fill.fgColor.rgb
    assert cellwright.read_matrix(tmp_path / "r.xlsx").rows == matrix.rows
    assert cellwright.draw(matrix, result).axes
    with pytest.raises(InputError, match="not for this matrix"):
        cellwright.draw(MATRIX, result)


@pytest.mark.parametrize(
    ("rules", "grouping", "violations"),
    [
        ({}, numbered("1122", "1122"), ()),
        (
            {},
            numbered("1123", "1124"),
            ("cell 3 has 0 parts, but needs at least 1", "cell 4 has 0 machines, but needs at least 1"),
        ),
        ({"residual": True}, numbered("1123", "1124"), ()),
        ({"min_size": 2}, numbered("1112", "1122"), ("cell 2 has 1 machine, but needs at least 2",)),
        ({"max_size": 2}, numbered("1112", "1122"), ("cell 1 has 3 machines, but may have at most 2",)),
        ({"min_parts": 2}, numbered("1122", "1112"), ("cell 2 has 1 part, but needs at least 2",)),
        ({"objective": "exceptions", "cells": 3, "max_size": 2}, numbered("1122", "1111"), ()),
        (
            {"objective": "exceptions", "cells": 1, "max_size": 4},
            numbered("1122", "1111"),
            ("it has 2 cells, but must have at most 1",),
        ),
        ({}, numbered("112", "11222"), ("machine '4' has no cell", "the matrix has no part '5'")),
    ],
)
def test_the_checker_names_each_broken_rule(rules, grouping, violations):
    assessment = cellwright.check(MATRIX, grouping, prove=True, **rules)
    assert assessment.violations == violations
    assert (assessment.reference is None) == bool(violations)


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"value": 0.8}, "puts its grouping at 0.8, but the checker at"),
        ({"bound": 0.7}, "gives an upper bound of 0.7"),
        ({"bound": 0.9, "status": "optimal"}, "but its bound is only 0.9"),
        ({"status": "infeasible"}, "says infeasible"),
        ({"grouping": numbered("1122", "1111"), "status": "optimal"}, "breaks the rules"),
        ({"grouping": None, "status": "optimal"}, "gave no grouping"),
    ],
)
def test_a_false_claim_takes_the_proof_with_it(claim, words):
    result = audit_grouping(MATRIX, GroupingClaim(**{"grouping": numbered("1122", "1122")} | claim), Run(), "liar")
    assert words in result.contradictions[0]
    assert result.status in ("feasible", "unknown")
    assert result.bound is None


@pytest.mark.parametrize("method", ["auto", "bnp", "milp", "search", "similarity"])
def test_ctrl_c_gives_a_grouping_and_no_false_proof(method):
    run = Run(threads=1)
    run.interrupt.set()
    result = run_grouping(planted_matrix(8, 12, 2, seed=0, outside=0.3)[0], GROUPING_METHODS[method], run)
    assert result.status == "feasible"
    assert result.interrupted is True
    assert result.bound in (None, 1)


def test_a_matrix_too_large_to_prove_is_searched_by_auto_and_refused_by_the_provers():
    matrix = planted_matrix(201, 30, 3, seed=0)[0]
    assert "too large for a proof" in cellwright.group(matrix, evaluations=50).notes[0]
    for method in ("bnp", "milp"):
        with pytest.raises(InputError, match=f"{method} .*takes.*; use method='auto'"):
            cellwright.group(matrix, method)


@pytest.mark.compiled
def test_python_takes_arrays_and_shops_and_names_keywords():
    assert cellwright.group([[1, 0, 2], [0, 1, 0]], transpose=True).grouping.machines == {"1": 1, "2": 2, "3": 1}
    assert cellwright.group(cellwright.read("pump-shop")).efficacy == 37 / 51
    for given, words in (([[1, 0], [1]], "rows of equal length"), ([[0]], "nothing to group"), ([[-1]], "0 or more")):
        with pytest.raises(InputError, match=words):
            cellwright.group(given)
    with pytest.raises(InputError, match="residual= does not go with min_size="):
        cellwright.group(MATRIX, residual=True, min_size=2)

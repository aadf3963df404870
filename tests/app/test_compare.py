"""`cellwright compare` as it is used from a shell."""

import io
import json
import subprocess
from functools import partial

import pytest
from rich.console import Console
from typer.testing import CliRunner

from cellwright.cli import app
from cellwright.cli.compare import _sweep
from cellwright.compare.study.plan.planning import plan_study
from cellwright.compare.study.plan.sources import gather_settings
from cellwright.instances.errors import InputError
from cellwright.instances.overrides import Overrides
from cellwright.instances.text import command_line
from cellwright.reports.study.formats import as_grid
from cellwright.reports.study.tables import StudyTable
from support.cases import case, case_path, optimum
from support.enumeration import enumerate_shop
from support.studies import COMPARE, SHOP, own

pytestmark = pytest.mark.compiled

QUICK = ["--seeds", "2", "--evaluations", "2000"]


def compare(*words):
    with command_line():
        return CliRunner().invoke(app, ["compare", *words], catch_exceptions=False)


def test_the_table_names_its_reference_and_fits_eighty_columns(monkeypatch):
    terminal = partial(Console, width=80, markup=False, highlight=False)
    monkeypatch.setattr("cellwright.cli.show_study.console", terminal)
    done = compare(SHOP, *QUICK)
    rows = done.stdout.splitlines()[3:9]
    assert [row.split()[:2] for row in rows[:3]] == [["milp", "optimal"], ["bnb", "optimal"], ["ga", "feasible"]]
    assert [row.split()[0] for row in rows[3:]] == ["tabu", "hybrid", "tuned"]
    assert max(map(len, rows)) <= 80
    assert "Gaps are measured from the proved optimum, 6,622.2" in done.stdout
    assert done.exit_code == 0


def test_json_gives_both_gaps_as_fractions():
    document = json.loads(compare(SHOP, "--methods", "ga:population=4", "--evaluations", "40", "--json").stdout)
    best, unavoidable = optimum("T5-table2-1"), document["references"][0]["unavoidable"]
    runs = [run for run in document["runs"] if run["cost"]]
    assert document["contradictions"] == []
    assert [run["seed"] for run in document["runs"]] == [0, 1, 2, 3, 4]
    assert any(run["gap"] > 0 for run in runs)
    for run in runs:
        assert run["shop"] == "T5-table2-1"
        assert run["status"] == "feasible"
        assert run["reference"] == "optimum"
        assert run["gap"] == pytest.approx((run["cost"] - best) / best)
        assert run["controllable_gap"] == pytest.approx((run["cost"] - best) / (best - unavoidable))


def test_a_contradiction_is_loud_and_a_methods_chatter_stays_out_of_the_json():
    words = [SHOP, "--methods", f"{own('noisy')},{own('lies_about_cost')}", "--seeds", "1", "--reference", "none"]
    done = subprocess.run([*COMPARE, *words, "--json"], capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert len(json.loads(done.stdout)["contradictions"]) == 1
    assert "more chatter" in done.stderr
    assert done.stderr.splitlines()[-1].startswith("CONTRADICTION")


def test_a_sweep_with_an_impossible_point_goes_on_and_says_why():
    done = compare(SHOP, "--methods", "ga", *QUICK, "--sweep", "cells=2,3")
    assert "T5-table2-1 [cells=2]" in done.stdout
    assert "infeasible, as proved by" in done.stdout
    assert done.exit_code == 1


def test_a_sweep_says_what_a_second_machine_saves():
    shop = case("T5-flat-1")
    saving = enumerate_shop(shop).cost - enumerate_shop(Overrides(copies={"M2": 2}).apply(shop)).cost
    done = compare(str(case_path("T5-flat-1")), "--methods", "bnb", "--sweep", "copies=M2=1,2")
    last = done.stdout.split("The sweep")[1].splitlines()[4].split()
    assert last[1:3] == ["[copies=M2=2]", "optimal"]
    assert float(last[5]) == pytest.approx(saving, abs=0.01)


def test_every_override_by_machine_can_be_swept():
    words = ["capacity=9000,9500", "capacity=M1=100", "shared=none,M1|M2", "pool=P=none,M3|M4"]
    plan = plan_study(gather_settings(SHOP, {"methods": "tuned", "sweep": _sweep(words)}))
    assert len(plan.cases) == 8
    assert plan.cases[0].label == "T5-table2-1 [capacity=9000 capacity=M1=100]"
    assert plan.cases[-1].label.endswith("capacity=M1=100 shared=M1|M2 pools=P=M3|M4]")
    wanted = {"capacity": {"*": 9500, "M1": 100}, "shared": ["M1", "M2"], "pools": {"P": ["M3", "M4"]}}
    assert plan.cases[-1].problem.shop == Overrides(**wanted).apply(case("T5-table2-1"))


def test_a_given_value_is_checked_against_the_proof():
    assert compare(SHOP, "--methods", "bnb", "--given-optimum", "6622.2").exit_code == 0
    done = compare(SHOP, "--methods", "bnb", "--given", "T5-table2-1=6600")
    assert done.exit_code == 1
    assert "proved optimum" not in done.stdout
    assert "but the given value is 6600" in done.stderr


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--time-limit", "-1"], "--time-limit: must be greater than 0"),
        (["--jobs", "0"], "--jobs"),
        (["--given", "cheap"], "--given: must be a number, a .sln file"),
        (["--sweep", "cells"], "NAME=VALUE"),
        (["--sweep", "copies=1,2"], "copies=NAME=A,B"),
        (["--sweep", "copies=M9=1,2"], "M9"),
        (["--out", SHOP], "cannot be written"),
        (["paper-experiment"], "give it without any other"),
    ],
)
def test_bad_flags_are_refused(words, complaint):
    with pytest.raises(InputError, match=complaint):
        compare(SHOP, *words)


@pytest.mark.parametrize("name", ["hybrid", "methods/annealing.py:anneal:cooling=0.99"])
def test_a_narrow_terminal_never_breaks_a_figure(name):
    header = ["method", "status", "best cost", "mean cost", "bound", "gap", "controllable", "hits", "seconds"]
    row = [name, "feasible", "206,573.5", "207,111.25", "181,002.75", "14.42%", "342.92%", "10/10", "30.01"]
    screen = Console(width=80, file=io.StringIO())
    screen.print(as_grid(StudyTable("", "", header, [row], 2), 80))
    first_row = screen.file.getvalue().splitlines()[2].split()
    assert first_row[1:] == row[1:3] + row[4:]
    assert first_row[0] == name or len(name) > 20

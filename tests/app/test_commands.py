"""The commands as they are used from a shell."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import cellwright
from support.cases import case, case_path
from support.shops import renamed

COMMAND = [sys.executable, "-m", "cellwright"]


@pytest.mark.compiled
def test_solve_prints_the_floor_the_cells_and_the_cost(run):
    status, out, err = run("solve", "paper-example")
    assert status == 0
    assert "up to 30 s" in err
    for words in ("Floor", "Cell 3: ", "P14", "installation", "4,790", "Status: optimal"):
        assert words in out


@pytest.mark.compiled
def test_check_applies_a_results_overrides_unless_given_others_and_warns_of_a_changed_shop(run):
    _, out, _ = run("solve", "paper-example", "--weights", "0.3,0.7", "--grid", "2x4", "--out", "result.json", "--json")
    result = json.loads(out)
    assert result["overrides"] == {"grid": [2, 4], "weights": [0.3, 0.7]}
    status, out, err = run("check", "paper-example", "result.json", "--prove", "--json")
    assert status == 0
    assert json.loads(out)["cost"] == result["cost"]
    assert json.loads(out)["gap"] == 0
    assert "changed" not in err
    status, out, err = run("check", "paper-example", "result.json", "--min-size", "3", "--json")
    assert status == 1
    assert json.loads(out)["feasible"] is False
    assert "shop has changed" in err


def test_an_impossible_shop_is_exit_1_with_the_reason(run):
    status, out, _ = run("solve", "paper-example", "--grid", "2x3")
    assert status == 1
    assert "7 machines cannot stand on 6 locations" in out


def test_generate_and_convert(run):
    _, out, _ = run("generate", "A1", "--seed", "4")
    run("generate", "A1", "--seed", "4", "--out", "shop.xlsx")
    run("convert", "shop.xlsx", "shop.json")
    shop = cellwright.generate("A1", seed=4)
    assert cellwright.Shop.from_dict(json.loads(out)) == shop
    assert cellwright.read("shop.json") == shop


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve missing.json", "missing.json: no such file"),
        ("solve paper-exampel", "did you mean 'paper-example'"),
        ("solve paper-example --method best", "unknown method 'best'"),
        ("solve paper-example --weights 0.9,0.1", "w1 = 0.9"),
        ("solve paper-example --grid big", "--grid: must be rows x columns"),
        ("solve paper-example --time-limit nan", "--time-limit"),
        ("solve paper-example --seed -1", "--seed"),
        ("solve paper-example --cells 0", "--cells"),
        ("solve paper-example --relocation-cost 5", "--start"),
        ("solve pump-shop --relocation-cost -5", "must not be negative"),
        ("solve paper-example --start pump-shop", "pump-shop"),
        ("solve paper-example --method ga --param mutation=2", "mutation"),
        ("solve paper-example --out result.txt", ".json or .xlsx"),
        ("solve paper-example --copies M1", "--copies: must have the form NAME=NUMBER, not 'M1'"),
        ("solve paper-example --copies M1=0", "--copies M1: must be greater than or equal to 1"),
        ("solve paper-example --capacity lots", "--capacity: must have the form NAME=NUMBER, not 'lots'"),
        ("solve paper-example --shared Oven", "--shared: unknown machine 'Oven'"),
        ("solve paper-example --pool Mills=", "--pool: pool 'Mills' names no machine"),
        ("solve paper-example --method ga --checkpoint proof", "--checkpoint is for a proof by bnb, not for ga"),
        ("solve job-shop --method ga", "ga does not handle capacities and shared machines; tuned"),
        ("generate A1 --hardness 1", "--hardness goes only with --kind planted"),
        ("generate A1 --kind planted --solution best.txt", "must end in .json"),
        ("generate A1 --kind planted --solution a.json --out a.json", "name the same file"),
        ("generate Z9", "unknown class"),
        ("generate --machines 5000", "limit"),
        ("export paper-example model.txt", ".lp or .mps"),
        ("explain paper-example --part Q", "no part 'Q'"),
    ],
)
def test_bad_input_is_exit_2_with_a_message(run, words, message):
    status, out, err = run(*words.split())
    assert status == 2
    assert out == ""
    assert message in err


@pytest.mark.compiled
def test_machine_flags_work_on_a_bare_routing_table_and_are_recorded(run, tmp_path):
    rows = ["part,machine,time,demand", "Pin,Saw,1,100", "Pin,Lathe,2,100", "Pin,Oven,1,100", "Cap,Mill,1,10"]
    (tmp_path / "routings.csv").write_text("\n".join(rows))
    flags = [
        "--copies",
        "Lathe=2",
        "--capacity",
        "150",
        "--capacity",
        "Saw=60",
        "--shared",
        "Oven",
        "--pool",
        "Cut=Saw|Mill",
    ]
    status, out, _ = run("solve", "routings.csv", *flags, "--out", "result.xlsx", "--json")
    result = json.loads(out)
    assert status == 0
    assert result["format"] == 2
    assert result["design"]["machines"]["Oven"]["cell"] == 0
    assert [result["loads"][name]["capacity"] for name in ("Saw", "Lathe #2")] == [60, 150]
    assert len(result["design"]["parts"]["Pin"]["shares"]) > 1
    assert json.loads(run("check", "routings.csv", "result.xlsx", "--json")[1])["cost"] == result["cost"]


@pytest.mark.compiled
def test_a_planted_shop_comes_with_a_design_that_is_optimal(run):
    run("generate", "S7", "--kind", "planted", "--out", "shop.json", "--solution", "best.json")
    assessment = json.loads(run("check", "shop.json", "best.json", "--prove", "--method", "bnb", "--json")[1])
    assert assessment["feasible"] is True
    assert assessment["reference"] == "optimum"
    assert assessment["gap"] == 0


def test_the_shop_is_never_written_over(run):
    run("convert", "paper-example", "shop.json")
    assert run("solve", "shop.json", "--out", "shop.json")[0] == 2
    assert cellwright.read("shop.json") == case("paper-example")


@pytest.mark.compiled
def test_names_stay_text_in_the_terminal(run):
    cellwright.write("shop.json", renamed(case("awkward-1"), ["[bold]x", "\x1b[31mred", ":smile:"]))
    for command in ("solve", "explain"):
        _, out, _ = run(command, "shop.json")
        assert "[bold]x" in out
        assert ":smile:" in out
        assert "\\x1b[31mred" in out
        assert "\x1b" not in out


def test_export_prints_only_json_when_asked(run):
    assert json.loads(run("export", "paper-example", "model.lp", "--method", "milp", "--json")[1])["reductions"]


def test_help_loads_nothing_heavy():
    script = (
        "import sys, cellwright.cli; print([m for m in ('numpy', 'pydantic', 'numba', 'pyomo') if m in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.compiled
@pytest.mark.parametrize(("method", "blow"), [("milp", "SIGINT"), ("tuned", "SIGINT"), ("tuned", "SIGTERM")])
def test_a_terminal_shows_progress_and_a_signal_keeps_the_best_design(method, blow):
    ours, theirs = pytest.importorskip("pty").openpty()
    words = ["solve", str(case_path("A5-table2-1")), "--method", method, "--time-limit", "600", "--json"]
    environment = os.environ | {"TERM": "xterm", "TTY_INTERACTIVE": "1", "COLUMNS": "120"}
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.PIPE, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        while f"{method}: ".encode() not in shown or b"best 2" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(getattr(signal, blow))
        with suppress(OSError):  # how a terminal ends on Linux
            while os.read(ours, 4096):
                pass
        result = json.loads(process.stdout.read())
    assert process.returncode == 0
    assert result["status"] == "feasible"
    assert result["interrupted"] is True

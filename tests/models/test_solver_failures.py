"""A solver that is killed, has no licence or is installed in another form loses no design and gives no traceback."""

import math
import os
import shutil
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults

import cellwright
from cellwright.instances import highs
from cellwright.instances.checker import check
from cellwright.models import feasibility
from cellwright.models.milp import fast, minimising, program, solving
from cellwright.models.milp.matrices import Matrices
from cellwright.runtime.processes import Child
from cellwright.runtime.run import Run
from support.cases import case, optimum
from support.shops import poor_start


class DyingChild(Child):
    """Its process ends with status 9 in place of doing what it is asked."""

    def call(self, function, *arguments, listen):
        return super().call(os._exit, 9)


@pytest.mark.parametrize("where", ["building and searching", "searching"])
def test_the_design_in_hand_outlives_the_milps_process(monkeypatch, where):
    monkeypatch.setattr(solving, "MOST_VARIABLES_IN_PROCESS", math.inf if where == "searching" else 0)
    monkeypatch.setattr(minimising, "MOST_ENTRIES_IN_PROCESS", 0)
    monkeypatch.setattr(solving, "Child", DyingChild)
    monkeypatch.setattr(program, "Child", DyingChild)
    shop = case("awkward-1")
    outcome = fast.solve(shop, Run(threads=1, start=poor_start(shop)), fast.Parameters())
    assert outcome.status == "feasible"
    assert check(shop, outcome.design).cost.total <= check(shop, poor_start(shop)).cost.total + 1e-9
    assert outcome.notes[0].startswith("Warning:")
    assert "exit status 9" in outcome.notes[0]


def test_a_killed_search_for_any_design_proves_nothing(monkeypatch):
    monkeypatch.setattr(feasibility, "LONGEST_SECONDS_IN_PROCESS", 0)
    monkeypatch.setattr(feasibility, "Child", DyingChild)
    outcome = feasibility.find_feasible(case("rules-1"), Run())
    assert outcome.status == "unknown"
    assert "exit status 9" in outcome.notes[0]


class Missing:
    def available(self, exception_flag):
        return False


class Unlicensed:
    def available(self, exception_flag):
        raise RuntimeError("License expired")


class TooSmall:
    def available(self, exception_flag):
        return True

    def solve(self, *_, **__):
        raise RuntimeError("Model too large for size-limited license;\n visit the vendor.")


class ReportingItsLicence(TooSmall):
    def solve(self, *_, **__):
        results = SolverResults()
        results.solver.termination_condition = pyo.TerminationCondition.licensingProblems
        return results


def install(monkeypatch, **solvers):
    """Make Pyomo know these solvers and no others."""

    class Factory(dict):
        __call__ = dict.__getitem__

    monkeypatch.setattr(pyo, "SolverFactory", Factory(solvers))


def solve_with(solver, start=None):
    return fast.solve(case("awkward-1"), Run(threads=1, start=start), fast.Parameters(solver=solver))


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (TooSmall(), "'gurobi' failed: Model too large for size-limited license; visit the vendor. The solver highs"),
        (ReportingItsLicence(), "'gurobi' failed: licensingProblems"),
        (Unlicensed(), "'gurobi': it cannot be started: License expired; try highs"),
        (Missing(), "'gurobi': it is not installed; try highs"),
    ],
)
def test_a_solver_that_fails_with_no_design_is_refused_in_its_own_words(monkeypatch, solver, words):
    install(monkeypatch, gurobi=solver)
    with pytest.raises(cellwright.InputError, match=words):
        solve_with("gurobi")


def test_a_licence_error_keeps_the_design_in_hand(monkeypatch):
    install(monkeypatch, gurobi=TooSmall())
    outcome = solve_with("gurobi", start=poor_start(case("awkward-1")))
    assert outcome.status == "feasible"
    assert outcome.notes[0].startswith("Warning: solver 'gurobi' failed: Model too large")


def test_a_solver_with_only_its_python_interface_is_found_by_its_plain_name(monkeypatch):
    """glpk stands in for CPLEX's Python interface."""
    if not shutil.which("glpsol"):
        pytest.skip("glpsol is not installed")
    glpk = pyo.SolverFactory("glpk")

    class Direct(TooSmall):
        def solve(self, model, options, load_solutions):
            assert options == {"mip_tolerances_mipgap": 0}
            return glpk.solve(model, load_solutions=load_solutions)

    install(monkeypatch, cplex=Missing(), cplex_direct=Direct())
    outcome = solve_with("cplex")
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum("awkward-1"))


@pytest.mark.parametrize(("platform", "threads"), [("linux", 4), ("win32", 1)])
def test_highs_gets_one_thread_on_windows(monkeypatch, platform, threads):
    monkeypatch.setattr(highs, "sys", SimpleNamespace(platform=platform))
    solver = program.new_solver(Matrices(fast.formulate(case("awkward-1")).model).program, {"threads": 4})
    assert solver.getOptions().threads == threads


def test_a_misspelt_option_of_highs_is_an_error():
    with pytest.raises(RuntimeError, match="does not take the option thread"):
        highs.new_highs({"thread": 1})

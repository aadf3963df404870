"""Any other MILP solver that Pyomo knows, through its general interface."""

from __future__ import annotations

import logging
import math
import textwrap
from typing import Any

import numpy as np
from pyomo.common.enums import minimize
from pyomo.common.log import LoggingIntercept

from ...instances.errors import InputError
from .matrices import Matrices
from .program import Floats, Listener, Program, SolverFailed, Update

# Each solver's name for its time limit, and the options without which its "optimal" or "infeasible" is no proof.
# By default most stop at a gap, Xpress and cbc also prune what is only slightly better, and cbc's preprocessing has
# called feasible models infeasible.
KNOWN: dict[str, tuple[str, dict[str, Any]]] = {
    "cbc": ("seconds", {"ratioGap": 0, "increment": 1e-7, "preprocess": "off"}),
    "cplex": ("timelimit", {"mip_tolerances_mipgap": 0}),
    "glpk": ("tmlim", {"mipgap": 0}),
    "gurobi": ("TimeLimit", {"MIPGap": 0}),
    "scip": ("limits/time", {"limits/gap": 0}),
    "xpress": ("maxtime", {"miprelstop": 0, "miprelcutoff": 0, "mipaddcutoff": 0}),
}
# Pyomo's name for a solver's Python interface is that of its program, and then this.
DIRECT = "_direct"
# A solution whose whole variables are further than this from whole numbers is only a relaxation's.
MOST_FRACTION = 1e-4
LONGEST_MESSAGE = 300


def is_known(name: str) -> bool:
    """Whether we know how to ask it for a proof."""
    return name == "highs" or name.removesuffix(DIRECT) in KNOWN


class OtherSolver:
    """A solver, and the model that it is to search."""

    def __init__(self, name: str, model: Any, matrices: Matrices) -> None:
        self.name = name
        self.model = model
        self.matrices = matrices
        self.solver = _installed_solver(name)

    def search(self, program: Program, start: Floats | None, options: dict[str, Any], listen: Listener) -> None:
        """As HiGHS's search, with the program's costs, but it takes no start and gives one update, at the end."""
        from pyomo.opt import TerminationCondition as End

        results = self._solve(program.costs, self._options(options["time_limit"]))
        end = results.solver.termination_condition
        if end in (End.licensingProblems, End.error, End.solverFailure, End.internalSolverError):
            raise self._failure(_explanation(results.solver) or end)
        if end == End.infeasible:
            listen(Update(math.inf))
        elif end in (End.optimal, End.feasible, End.maxTimeLimit) and len(results.solution):
            values = np.array([variable.value or 0.0 for variable in self.matrices.variables])
            if (np.abs(values - np.rint(values))[program.whole] < MOST_FRACTION).all():
                proved = is_known(self.name) and end == End.optimal
                listen(Update(float(results.problem.upper_bound) if proved else -math.inf, values))

    def _options(self, seconds: float) -> dict[str, Any]:
        """Ask for no gap and set the time limit, if we know this solver's names for them."""
        if not is_known(self.name):
            return {}
        time_option, for_a_proof = KNOWN[self.name.removesuffix(DIRECT)]
        if math.isinf(seconds):
            return dict(for_a_proof)
        return for_a_proof | {time_option: max(1, math.ceil(seconds))}

    def _solve(self, costs: Floats, options: dict[str, Any]) -> Any:
        """Solve the model with these costs in place of its objective, which is then put back."""
        objective = self.matrices.objective
        given = objective.expr, objective.sense
        objective.expr = sum(cost * each for cost, each in zip(costs.tolist(), self.matrices.variables, strict=True))
        objective.sense = minimize
        try:
            with LoggingIntercept(module="pyomo", level=logging.WARNING):
                results = self.solver.solve(self.model, options=options, load_solutions=False)
                if len(results.solution) and results.solver.status != "error":
                    self.model.solutions.load_from(results, default_variable_value=0)
                return results
        except Exception as error:  # Each solver has its own classes for a licence that is missing or too small.
            raise self._failure(str(error) or type(error).__name__) from None
        finally:
            objective.expr, objective.sense = given

    def _failure(self, cause: object) -> SolverFailed:
        """Put what the solver said of its failure on one short line."""
        words = textwrap.shorten(str(cause), LONGEST_MESSAGE).rstrip(".")
        return SolverFailed(f"solver '{self.name}' failed: {words}")


def _explanation(report: Any) -> str | None:
    """Find the solver's own words in Pyomo's report on it. What it left out there is no string."""
    return next((each for each in (report.termination_message, report.message) if isinstance(each, str)), None)


def _installed_solver(name: str) -> Any:
    """Find the solver's program, or else its Python interface, which is all that pip installs of CPLEX or Gurobi."""
    import pyomo.environ as pyo

    advice = f"try highs, {', '.join(KNOWN)}"
    interfaces = [each for each in (name, name + DIRECT) if each in pyo.SolverFactory]
    if not interfaces:
        raise InputError(f"solver '{name}': Pyomo knows no solver of that name; {advice}")
    cause = "it is not installed"
    for interface in interfaces:
        try:
            with LoggingIntercept(module="pyomo", level=logging.WARNING):
                solver = pyo.SolverFactory(interface)
                if solver.available(exception_flag=False):
                    return solver
        except Exception as error:  # Some solvers look at their licence as soon as they are asked for.
            cause = f"it cannot be started: {textwrap.shorten(str(error), LONGEST_MESSAGE)}"
    raise InputError(f"solver '{name}': {cause}; {advice}")

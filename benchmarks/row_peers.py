"""Other solvers on the row-layout problems, set up fairly, for `rows.py`. They take whole lengths and flows."""

from __future__ import annotations

import os
import time
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

CORES = os.cpu_count() or 1
# CP-SAT's whole portfolio needs this many workers, and does better even on fewer cores.
CPSAT_WORKERS = max(8, CORES)
# didppy's costs are whole numbers of eighths.
EIGHTHS = 8


class Row(NamedTuple):
    """The machines' lengths with their clearances, and a symmetric matrix of flows."""

    lengths: list[int]
    flows: list[list[int]]


class Answer(NamedTuple):
    """What a solver had when it stopped. The seconds leave out building its model."""

    cost: float | None
    bound: float | None
    is_proved: bool
    seconds: float


def didppy_single(row: Row, seconds: float) -> Answer:
    """Solve the dynamic program over sets by parallel complete anytime beam search.

    Its bound adds the best queue for the flows from placed machines to the better of two bounds on the other flows.
    Each is kept in state variables, so that a step updates it and need not work it out again.
    """
    import didppy as dp

    lengths = row.lengths
    machines = range(len(lengths))
    model = dp.Model()
    left = model.add_set_var(model.add_object_type(len(lengths)), target=list(machines))
    cuts = [model.add_int_var(target=0) for _ in machines]
    terms = _inner_bounds(row)
    inner = [model.add_int_var(target=int(each.sum())) for each in terms]
    for j in machines:
        others = [i for i in machines if i != j]
        effects = [(left, left.remove(j)), (cuts[j], 0)]
        effects += [(cuts[i], left.contains(i).if_then_else(cuts[i] + row.flows[i][j], 0)) for i in others]
        for variable, each in zip(inner, terms, strict=True):
            effects.append((variable, variable - model.add_int_table(_terms_with(each, j).tolist())[left, left]))
        passing = EIGHTHS * lengths[j] * sum(cuts[i] for i in others)
        model.add_transition(dp.Transition(f"{j}", passing + dp.IntExpr.state_cost(), [left.contains(j)], effects))
    model.add_base_case([left.is_empty()])
    queue = sum(dp.min(cuts[i] * lengths[j], cuts[j] * lengths[i]) for i, j in combinations(machines, 2))
    model.add_dual_bound(EIGHTHS * queue + dp.max(*inner))

    began = time.perf_counter()
    found = dp.CABS(model, time_limit=seconds, threads=CORES, quiet=True).search()
    halves = sum(row.flows[i][j] * (lengths[i] + lengths[j]) / 2 for i, j in combinations(machines, 2))
    cost, bound = (None if each is None else halves + each / EIGHTHS for each in (found.cost, found.best_bound))
    return Answer(cost, bound, found.is_optimal, time.perf_counter() - began)


def _inner_bounds(row: Row) -> list[np.ndarray]:
    """Return the terms of two bounds on what flows pay for passing other machines, in eighths.

    One says that of any three machines, one is in the middle. The other packs each machine's partners around it.
    """
    lengths, flows = row
    middles, stars = np.zeros((2, *[len(lengths)] * 3), np.int64)
    for i, j, k in combinations(range(len(lengths)), 3):
        passes = sorted([lengths[i] * flows[j][k], lengths[j] * flows[i][k], lengths[k] * flows[i][j]])
        middles[i, j, k] = EIGHTHS * passes[0]
        stars[i, j, k] = 4 * passes[0] + 2 * passes[1]
    for i, j in combinations(range(len(lengths)), 2):
        stars[i, j, j] = -flows[i][j] * (lengths[i] + lengths[j])
    return [middles, stars]


def _terms_with(terms: np.ndarray, machine: int) -> np.ndarray:
    """Return the terms that hold a machine, by the other two machines that they hold."""
    others = terms.copy()
    found = np.zeros(terms.shape[:2], np.int64)
    for axis in range(3):
        view = np.moveaxis(others, axis, 0)
        found += view[machine]
        view[machine] = 0
    return found


def highs_double(row: Row, seconds: float) -> Answer:
    """Solve the usual MILP, which has a binary for each ordered pair: the first is left of the second in one row."""
    import highspy

    lengths = row.lengths
    machines = range(len(lengths))
    span = sum(lengths)
    model = highspy.Highs()
    model.silent()
    for name, value in {"time_limit": float(seconds), "mip_rel_gap": 0.0, "threads": CORES}.items():
        model.setOptionValue(name, value)
    centre = [model.addVariable(length / 2, span - length / 2) for length in lengths]
    before = {pair: model.addBinary() for pair in permutations(machines, 2)}
    together = {(i, j): before[i, j] + before[j, i] for i, j in before}
    for i, j in combinations(machines, 2):
        distance = model.addVariable(0, span, obj=row.flows[i][j])
        least = (lengths[i] + lengths[j]) / 2
        model.addConstr(distance >= least * together[i, j])
        for first, second in ((i, j), (j, i)):
            model.addConstr(distance >= centre[first] - centre[second])
            model.addConstr(centre[first] + least <= centre[second] + span * (1 - before[first, second]))
    for i, j, k in combinations(machines, 3):
        model.addConstr(together[i, j] + together[i, k] + together[j, k] >= 1)
        for a, b, c in ((i, j, k), (j, k, i), (k, i, j)):
            model.addConstr(together[a, b] + together[a, c] - together[b, c] <= 1)
        for a, b, c in ((i, j, k), (k, j, i)):
            model.addConstr(
                before[a, b] + before[b, c] + before[c, a] <= 1 + before[b, a] + before[c, b] + before[a, c]
            )
    first, second = _weakest_pair(row)
    model.addConstr(centre[first] <= centre[second])

    began = time.perf_counter()
    model.run()
    info = model.getInfo()
    is_proved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(info.objective_function_value, info.mip_dual_bound, is_proved, time.perf_counter() - began)


def cpsat_double(row: Row, seconds: float) -> Answer:
    """Give each machine an optional interval in each row. Coordinates are in half units."""
    from ortools.sat.python import cp_model

    lengths = row.lengths
    machines = range(len(lengths))
    span = 2 * sum(lengths)
    model = cp_model.CpModel()
    centre = [model.new_int_var(length, span - length, "") for length in lengths]
    is_upper = [model.new_bool_var("") for _ in machines]
    for present in (is_upper, [~each for each in is_upper]):
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(centre[i] - lengths[i], 2 * lengths[i], present[i], "")
            for i in machines
        )
    costs = []
    together = {}
    for i, j in combinations(machines, 2):
        distance = model.new_int_var(0, span, "")
        together[i, j] = model.new_bool_var("")
        model.add_bool_xor([together[i, j], is_upper[i], is_upper[j]])
        model.add_abs_equality(distance, centre[i] - centre[j])
        model.add(distance >= (lengths[i] + lengths[j]) * together[i, j])
        costs.append(row.flows[i][j] * distance)
    for i, j, k in combinations(machines, 3):
        model.add_bool_or([together[i, j], together[i, k], together[j, k]])
    # A layout can be mirrored either way, and slid along the row until a machine touches the wall.
    first, second = _weakest_pair(row)
    model.add(centre[first] <= centre[second])
    model.add(is_upper[0] == 1)
    model.add_min_equality(0, [centre[i] - lengths[i] for i in machines])
    model.minimize(sum(costs))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = CPSAT_WORKERS
    status = solver.solve(model)
    cost = solver.objective_value / 2 if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return Answer(cost, solver.best_objective_bound / 2, status == cp_model.OPTIMAL, solver.wall_time)


def _weakest_pair(row: Row) -> tuple[int, int]:
    """Return the two machines with the least flow, whose order is fixed to rule out mirror images."""
    return min(combinations(range(len(row.lengths)), 2), key=lambda pair: row.flows[pair[0]][pair[1]])

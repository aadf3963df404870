"""The method `milp`: compact 0-1 models in Pyomo, solved by HiGHS.

Efficacy is a ratio, so it is maximised by Dinkelbach's method: with p / q the best so far, maximise
q * (ones inside) - p * (ones + voids). A grouping for which that is positive is better, and the model is solved again.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...instances.grouping.matrix import GroupingRules, Matrix
from ...instances.grouping.partitions import NO_CELL, Partition, measured
from ...runtime.grouping import GroupingOutcome, report
from ...runtime.run import Run
from ..milp.minimising import Formulation, is_on, minimise

MOST_ROWS = 600_000  # in a model that is built
SECONDS_PER_ROW = 2e-5  # about how long building takes


def pair_model(matrix: Matrix) -> Any:
    """Build the rules of efficacy, after Bychkov and Batsyn (2018). No variable names a cell, so none is symmetric."""
    machines = range(len(matrix.machines))
    parts = range(len(matrix.parts))
    model = pyo.ConcreteModel()
    model.together = pyo.Var(list(combinations(machines, 2)), within=pyo.Binary)  # two machines share a cell
    model.inside = pyo.Var(machines, parts, within=pyo.Binary)  # a machine and a part do
    model.rows = pyo.ConstraintList()
    _add_transitivity(model, parts)
    if not matrix.rules.residual:
        _add_cell_sizes(model, matrix.rules, machines, parts)
        if matrix.rules.cells:
            _add_cell_count(model, matrix.rules.cells, machines)
    return model


def _add_transitivity(model: Any, parts: range) -> None:
    """Require that, of the three links between two machines and a part, any two bring the third."""
    inside = model.inside
    for (i, k), together in model.together.items():
        for j in parts:
            model.rows.add(inside[i, j] + inside[k, j] - together <= 1)
            model.rows.add(inside[i, j] + together - inside[k, j] <= 1)
            model.rows.add(inside[k, j] + together - inside[i, j] <= 1)


def _add_cell_sizes(model: Any, rules: GroupingRules, machines: range, parts: range) -> None:
    """Require a machine in each part's cell, and enough parts and the right number of machines in each machine's."""
    limits_size = len(machines) > 1 and (rules.min_size or rules.max_size)
    for j in parts:
        model.rows.add(sum(model.inside[i, j] for i in machines) >= 1)
    for i in machines:
        model.rows.add(sum(model.inside[i, j] for j in parts) >= (rules.min_parts or 1))
        if limits_size:
            model.rows.add((rules.min_size, _cell_size(model, i, machines), rules.max_size))


def _cell_size(model: Any, i: int, machines: range) -> Any:
    """Return the expression that counts the machines in this machine's cell."""
    return 1 + sum(model.together[min(i, k), max(i, k)] for k in machines if k != i)


def _add_cell_count(model: Any, count: int, machines: range) -> None:
    """Require so many cells, by counting the machines that share a cell with no earlier one."""
    model.first = pyo.Var(machines, within=pyo.Binary)
    model.rows.add(sum(model.first[k] for k in machines) == count)
    for k in machines:
        model.rows.add(model.first[k] + sum(model.together[i, k] for i in range(k)) >= 1)
    for i, k in model.together:
        model.rows.add(model.first[k] + model.together[i, k] <= 1)


def assignment_model(matrix: Matrix) -> Any:
    """Build the model of the fewest exceptions, after Boctor (1991)."""
    machines = range(len(matrix.machines))
    parts = range(len(matrix.parts))
    cells = range(_cell_count(matrix))
    visits = [(i, j) for i, j in np.argwhere(matrix.incidence()).tolist()]
    model = pyo.ConcreteModel()
    model.machine_in = pyo.Var(machines, cells, within=pyo.Binary)
    model.part_in = pyo.Var(parts, cells, within=pyo.Binary)
    # The part is in the cell, and a machine that it visits is not.
    model.exception = pyo.Var(visits, cells, within=pyo.NonNegativeReals)
    model.objective = pyo.Objective(expr=pyo.quicksum(model.exception.values()))
    model.rows = pyo.ConstraintList()
    _add_one_cell_each(model, machines, parts, cells)
    for c in cells:
        model.rows.add(sum(model.machine_in[i, c] for i in machines) <= (matrix.rules.max_size or len(machines)))
        for i, j in visits:
            model.rows.add(model.exception[i, j, c] >= model.part_in[j, c] - model.machine_in[i, c])
    return model


def _add_one_cell_each(model: Any, machines: range, parts: range, cells: range) -> None:
    """Require one cell for each machine and each part, with the cells numbered in the order of their first machines."""
    for i in machines:
        model.rows.add(sum(model.machine_in[i, c] for c in cells) == 1)
        for c in cells[1:]:
            model.rows.add(model.machine_in[i, c] <= sum(model.machine_in[k, c - 1] for k in range(i)))
    for j in parts:
        model.rows.add(sum(model.part_in[j, c] for c in cells) == 1)


def refusal(matrix: Matrix) -> str | None:
    """Say why the matrix is too large for this method, if it is."""
    rows = _row_count(matrix)
    return f"milp would need {rows:,} rows, and takes {MOST_ROWS:,}" if rows > MOST_ROWS else None


def solve(matrix: Matrix, run: Run, start: Partition) -> GroupingOutcome:
    """Solve the model of the matrix's objective, unless the start is perfect or there is no time to build it."""
    seeks_efficacy = matrix.rules.objective == "efficacy"
    perfect_value = Fraction(1 if seeks_efficacy else 0)
    if start.value == perfect_value or report(matrix, run, start.value):
        return GroupingOutcome(start, perfect_value)
    rows = _row_count(matrix)
    if rows * SECONDS_PER_ROW > run.remaining():  # Building cannot be interrupted.
        return GroupingOutcome(start, perfect_value, notes=(f"There was no time to build a model of {rows:,} rows.",))
    if seeks_efficacy:
        return _highest_efficacy(matrix, run, start)
    return _fewest_exceptions(matrix, run, start)


def _highest_efficacy(matrix: Matrix, run: Run, best: Partition) -> GroupingOutcome:
    """Minimise the shortfall from the best efficacy so far, again and again, until no grouping's is below 0."""
    model = pair_model(matrix)
    incidence = matrix.incidence()
    ones = int(incidence.sum())
    ones_inside = pyo.quicksum(variable for entry, variable in model.inside.items() if incidence[entry])
    voids = pyo.quicksum(variable for entry, variable in model.inside.items() if not incidence[entry])
    model.objective = pyo.Objective(expr=0)
    encode = partial(_encode_pairs, model)
    decode = partial(_decode_pairs, model, matrix)
    bound = Fraction(1)
    while not report(matrix, run, best.value, bound) and best.value < bound:
        p, q = best.value.as_integer_ratio()
        model.objective.set_value(p * (ones + voids) - q * ones_inside)
        formulation = Formulation(model, encode, decode, partial(_shortfall, matrix, best.value), integral=True)
        answer = minimise(formulation, run.phase(target=None), start=best)
        if math.isfinite(answer.bound):
            bound = min(bound, best.value + Fraction(max(0, -round(answer.bound)), q * ones))
        if answer.solution is None or answer.solution.value <= best.value:
            break
        best = answer.solution
    return GroupingOutcome(best, bound)


def _encode_pairs(model: Any, grouping: Partition) -> Iterator[tuple[Any, float]]:
    """Yield each variable that links a machine and a part, with its value in this grouping."""
    for (i, j), variable in model.inside.items():
        yield variable, int(grouping.cell_of[i] == grouping.family_of[j])


def _decode_pairs(model: Any, matrix: Matrix) -> Partition:
    """Read the grouping from the solved pair model. A cell takes the number of its first machine."""
    inside = np.array([is_on(variable) for variable in model.inside.values()]).reshape(len(matrix.machines), -1)
    family_of = np.where(inside.any(axis=0), inside.argmax(axis=0), NO_CELL)
    # A machine is in the cell of its first part, or alone if it has none.
    cell_of = np.where(inside.any(axis=1), family_of[inside.argmax(axis=1)], np.arange(len(inside)))
    return measured(matrix, cell_of, family_of)


def _shortfall(matrix: Matrix, efficacy: Fraction, grouping: Partition) -> float:
    """Count afresh the pair model's objective for this grouping, which is below 0 if it beats the efficacy."""
    incidence = matrix.incidence()
    entries_inside = incidence[grouping.cell_of[:, None] == grouping.family_of]
    ones_inside = int(entries_inside.sum())
    voids = len(entries_inside) - ones_inside
    return efficacy.numerator * (int(incidence.sum()) + voids) - efficacy.denominator * ones_inside


def _fewest_exceptions(matrix: Matrix, run: Run, start: Partition) -> GroupingOutcome:
    """Solve the assignment model once, from the start."""
    model = assignment_model(matrix)
    encode = partial(_encode_assignment, model)
    decode = partial(_decode_assignment, model, matrix)
    formulation = Formulation(model, encode, decode, lambda grouping: float(grouping.value), integral=True)
    answer = minimise(formulation, run, start=start)
    best = answer.solution or start
    bound = Fraction(max(0, round(answer.bound)) if math.isfinite(answer.bound) else 0)
    report(matrix, run, best.value, bound)
    return GroupingOutcome(best, bound)


def _encode_assignment(model: Any, grouping: Partition) -> Iterator[tuple[Any, float]]:
    """Yield each assignment variable with its value in this grouping, whose cells are renumbered by first machine."""
    number_of = {cell: number for number, cell in enumerate(dict.fromkeys(grouping.cell_of.tolist()))}
    for (i, c), variable in model.machine_in.items():
        yield variable, int(number_of[grouping.cell_of[i]] == c)
    for (j, c), variable in model.part_in.items():
        yield variable, int(number_of[grouping.family_of[j]] == c)


def _decode_assignment(model: Any, matrix: Matrix) -> Partition:
    """Read the grouping from the solved assignment model. A part in a cell with no machine goes to the first cell."""
    cell_of, family_of = (
        np.array([is_on(variable) for variable in variables.values()]).reshape(-1, _cell_count(matrix)).argmax(axis=1)
        for variables in (model.machine_in, model.part_in)
    )
    return measured(matrix, cell_of, np.where(np.isin(family_of, cell_of), family_of, 0))


def _cell_count(matrix: Matrix) -> int:
    """Return the number of cells in the assignment model, which needs no more than there are machines."""
    return min(matrix.rules.cells or 1, len(matrix.machines))


def _row_count(matrix: Matrix) -> int:
    """Estimate the model's rows. A row that orders the cells counts for as many as it has entries."""
    pairs = math.comb(len(matrix.machines), 2)
    if matrix.rules.objective == "efficacy":
        return 3 * pairs * len(matrix.parts)
    ones = sum(row.count("1") for row in matrix.rows)
    return _cell_count(matrix) * (ones + pairs)

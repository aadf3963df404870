"""QAPLIB problems as one-cell shops, and QAPLIB solutions as their designs.

QAPLIB's cost of a permutation p is the sum of A[i][j] * B[p[i]][p[j]]. One matrix becomes the distances and the
other the flows. Every plan is named after the matrix of flows, A or B, which says how to read a permutation: with
flows in A, machine i stands at location p[i]; with flows in B, location i holds machine p[i].
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ..instances import limits
from ..instances.checker import cost_of
from ..instances.design import Design
from ..instances.errors import InputError
from ..instances.gaps import same_cost
from ..instances.shop import Shop
from ..instances.text import amount
from .tokens import Tokens

Matrix = list[list[float]]


class QaplibSolution(NamedTuple):
    """A .sln file: the value that it states, and its permutation counted from 0."""

    value: float
    permutation: list[int]
    notes: list[str]


def parse_problem(text: str, name: str, label: str) -> Shop:
    """The shop in which every layout costs what QAPLIB says."""
    tokens = Tokens(text, label)
    size = tokens.whole("the number of machines", 1, limits.MACHINES)
    matrices = {}
    for letter in "AB":
        what = f"an entry of the {size} x {size} matrix {letter}"
        matrices[letter] = [[tokens.amount(what) for _ in range(size)] for _ in range(size)]
    tokens.finish(f"the two {size} x {size} matrices")

    grids = {letter: _grid(matrix) for letter, matrix in matrices.items()}
    far, flowing = sorted("AB", key=lambda each: (grids[each] is None, _zeros(matrices[each]), each))
    distances, flows = matrices[far], matrices[flowing]
    between = [[0 if a == b else entry for b, entry in enumerate(row)] for a, row in enumerate(distances)]
    floor = grids[far] or {"distances": between}
    spare = [0.0] * len(floor.get("blocked", ()))
    machines: list[dict[str, Any]] = []
    for i in range(size):
        costs = [flows[i][i] * distances[a][a] for a in range(size)]
        machines.append({"name": f"M{i + 1}", "install_cost": costs + spare if len(set(costs)) > 1 else costs[0]})
    shop = {
        "name": name,
        "floor": floor,
        "cells": {"count": 1},
        "moves": {"intracell_weight": 1, "intercell_weight": 1},
        "machines": machines,
        "parts": _parts(flows, flowing, _is_symmetric(distances), label),
    }
    return Shop.from_dict(shop, label)


def parse_solution(text: str, label: str) -> QaplibSolution:
    """Read a .sln file, whether it counts from 0 or from 1."""
    tokens = Tokens(text, label, separators=r"\s,")
    size = tokens.whole("the number of machines", 1, limits.MACHINES)
    value = tokens.amount("the cost")
    listed = [tokens.whole("an entry of the permutation", 0, size) for _ in range(size)]
    tokens.finish(f"the {size} entries of the permutation")
    first = 0 if 0 in listed else 1
    if missing := set(range(first, size + first)).difference(listed):
        raise InputError(
            f"the list is not a permutation of {first} to {size + first - 1}: it lacks {min(missing)}", label
        )
    notes = [] if first else ["The solution counts from 0, not from 1, and was read so."]
    return QaplibSolution(value, [entry - first for entry in listed], notes)


def solution_design(solution: QaplibSolution, shop: Shop, label: str) -> tuple[Design, float, list[str]]:
    """The design, its cost and the notes. The inverse permutation is taken if only it has the stated cost."""
    size = len(solution.permutation)
    if size != len(shop.machines) or size > shop.floor.size:
        raise InputError(f"is a solution for {size} machines, but the shop has {len(shop.machines)}", label)
    readings = [solution.permutation, sorted(range(size), key=solution.permutation.__getitem__)]
    if shop.parts[0].plans[0].name == "B":
        readings.reverse()
    designs = [_design(shop, locations) for locations in readings]
    costs = [cost_of(shop, design).total for design in designs]
    chosen, notes = 0, list(solution.notes)
    if not same_cost(costs[0], solution.value):
        if same_cost(costs[1], solution.value):
            chosen = 1
            notes.append(
                f"The solution lists the inverse permutation, and was read so: as listed it would cost "
                f"{amount(costs[0])}, not the {amount(solution.value)} that it states."
            )
        else:
            notes.append(f"The solution states {amount(solution.value)}, but its permutation costs {amount(costs[0])}.")
    design = designs[chosen]
    if shop.cells.count > 1:
        design = Design.from_dict({"machines": {name: at.location for name, at in design.machines.items()}})
    return design, costs[chosen], notes


def _design(shop: Shop, locations: list[int]) -> Design:
    machines = {each.name: {"location": at + 1, "cell": 1} for each, at in zip(shop.machines, locations, strict=True)}
    parts = {}
    for part in shop.parts:
        route = [operation.options[0].machine for operation in part.plans[0].operations]
        parts[part.name] = {"family": 1, "plan": part.plans[0].name, "route": route}
    return Design.from_dict({"machines": machines, "parts": parts})


def _parts(flows: Matrix, plan: str, merge: bool, label: str) -> list[dict[str, Any]]:
    """A part for each pair with flow. Where both directions are equally far, one part carries both."""
    size = len(flows)
    demands = {
        (i, j): demand
        for i in range(size)
        for j in range(i + 1 if merge else 0, size)
        if i != j and (demand := flows[i][j] + (flows[j][i] if merge else 0))
    }
    limits.require_within(len(demands), limits.PARTS, "pairs of machines with flow (parts)", label)
    routes: dict[tuple[int, ...], float] = dict(demands.items()) or {(0,): 0.0}
    parts = []
    for route, demand in routes.items():
        names = [f"M{index + 1}" for index in route]
        operations = [{"name": str(k), "options": [{"machine": name}]} for k, name in enumerate(names, 1)]
        parts.append({"name": "-".join(names), "demand": demand, "plans": [{"name": plan, "operations": operations}]})
    return parts


def _grid(matrix: Matrix) -> dict[str, Any] | None:
    """The rectilinear grid with these distances, if there is one. A short last row ends in blocked locations."""
    size = len(matrix)
    if size < 2 or not (across := matrix[0][1]):
        return None
    for columns in range(size, 1, -1):
        down = matrix[0][columns] if columns < size else 1.0
        if down and all(
            matrix[a][b] == abs(a // columns - b // columns) * down + abs(a % columns - b % columns) * across
            for a in range(size)
            for b in range(size)
            if a != b
        ):
            rows = -(-size // columns)
            blocked = list(range(size + 1, rows * columns + 1))
            return {"rows": rows, "columns": columns, "row_spacing": down, "column_spacing": across, "blocked": blocked}
    return None


def _zeros(matrix: Matrix) -> int:
    """Distinct locations are rarely at distance 0, while many pairs of machines have no flow."""
    return sum(row.count(0) - (row[index] == 0) for index, row in enumerate(matrix))


def _is_symmetric(matrix: Matrix) -> bool:
    return all(row == list(column) for row, column in zip(matrix, zip(*matrix, strict=True), strict=True))

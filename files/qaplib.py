"""QAPLIB problems as one-cell shops, and QAPLIB solutions as their designs.

QAPLIB's cost of a permutation p is the sum of A[i][j] * B[p[i]][p[j]]. One matrix becomes the distances and the
other the flows. Every plan is named after the matrix of flows, A or B, which says how to read a permutation: with
flows in A, machine i stands at location p[i]; with flows in B, location i holds machine p[i].
"""

from __future__ import annotations

import math
from itertools import combinations, permutations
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
    """Return the shop in which every layout costs what QAPLIB says."""
    matrices = _read_matrices(text, label)
    grids = {letter: _grid(matrix) for letter, matrix in matrices.items()}

    def unlikeness_to_distances(letter: str) -> tuple[bool, int]:
        """Distances may be a grid's, and are rarely 0, while many pairs of machines have no flow."""
        return grids[letter] is None, _zeros_off_the_diagonal(matrices[letter])

    distance_letter, flow_letter = sorted("AB", key=unlikeness_to_distances)
    distances = matrices[distance_letter]
    flows = matrices[flow_letter]
    floor = grids[distance_letter] or {"distances": _with_zero_diagonal(distances)}
    shop = {
        "name": name,
        "floor": floor,
        "cells": {"count": 1},
        "moves": {"intracell_weight": 1, "intercell_weight": 1},
        "machines": _machines(flows, distances, len(floor.get("blocked", ()))),
        "parts": _parts(_flow_of_each_pair(flows, _is_symmetric(distances)), flow_letter, label),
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
        cause = f"the list is not a permutation of {first} to {size + first - 1}: it lacks {min(missing)}"
        raise InputError(f"{cause}; list each number once", label)
    notes = [] if first else ["The solution counts from 0 and not from 1, and was read that way."]
    return QaplibSolution(value, [entry - first for entry in listed], notes)


def solution_design(solution: QaplibSolution, shop: Shop, label: str) -> tuple[Design, float, list[str]]:
    """Return the design, its cost and the notes. The inverse permutation is taken if only it has the stated cost."""
    size = len(solution.permutation)
    if size != len(shop.machines) or size > shop.floor.size:
        cause = f"is a solution for {size} machines, but the shop has {len(shop.machines)}"
        raise InputError(f"{cause}; give the .dat file that it belongs to", label)
    readings = [solution.permutation, sorted(range(size), key=solution.permutation.__getitem__)]
    if shop.parts[0].plans[0].name == "B":  # The flows were in B, so the permutation lists each location's machine.
        readings.reverse()
    design, inverse = (_design(shop, locations) for locations in readings)
    cost = cost_of(shop, design).total
    inverse_cost = cost_of(shop, inverse).total
    notes = list(solution.notes)
    if not same_cost(cost, solution.value):
        if same_cost(inverse_cost, solution.value):
            notes.append(
                "The solution lists the inverse permutation, and was read that way. As listed, it would cost "
                f"{amount(cost)}, not the {amount(solution.value)} that it states."
            )
            design, cost = inverse, inverse_cost
        else:
            notes.append(f"The solution states {amount(solution.value)}, but its permutation costs {amount(cost)}.")
    if shop.cells.count > 1:  # The solution says nothing of cells, so only its locations are kept.
        design = Design.from_dict({"machines": {name: at.location for name, at in design.machines.items()}})
    return design, cost, notes


def _read_matrices(text: str, label: str) -> dict[str, Matrix]:
    """Read the size, and then the matrices A and B."""
    tokens = Tokens(text, label)
    size = tokens.whole("the number of machines", 1, limits.MACHINES)
    matrices = {}
    for letter in "AB":
        what = f"an entry of the {size} x {size} matrix {letter}"
        matrices[letter] = [[tokens.amount(what) for _ in range(size)] for _ in range(size)]
    tokens.finish(f"the two {size} x {size} matrices")
    return matrices


def _with_zero_diagonal(matrix: Matrix) -> Matrix:
    """Return a copy of the matrix with 0 on its diagonal."""
    return [[0 if a == b else entry for b, entry in enumerate(row)] for a, row in enumerate(matrix)]


def _machines(flows: Matrix, distances: Matrix, blocked_count: int) -> list[dict[str, Any]]:
    """Return the machines in their JSON form. The products of the two diagonals are their installation costs."""
    machines = []
    for index in range(len(flows)):
        costs = [flows[index][index] * distances[at][at] for at in range(len(distances))]
        install_cost = costs[0] if len(set(costs)) == 1 else costs + [0.0] * blocked_count
        machines.append({"name": f"M{index + 1}", "install_cost": install_cost})
    return machines


def _design(shop: Shop, locations: list[int]) -> Design:
    """Return the one-cell design with each machine at its location, which is counted from 0."""
    machines = {each.name: {"location": at + 1, "cell": 1} for each, at in zip(shop.machines, locations, strict=True)}
    parts = {}
    for part in shop.parts:
        route = [operation.options[0].machine for operation in part.plans[0].operations]
        parts[part.name] = {"family": 1, "plan": part.plans[0].name, "route": route}
    return Design.from_dict({"machines": machines, "parts": parts})


def _flow_of_each_pair(flows: Matrix, is_undirected: bool) -> dict[tuple[int, ...], float]:
    """Return the flow of each pair of machines that has any. If direction does not matter, one pair carries both."""
    machines = range(len(flows))
    if is_undirected:
        totals = ((i, j, flows[i][j] + flows[j][i]) for i, j in combinations(machines, 2))
    else:
        totals = ((i, j, flows[i][j]) for i, j in permutations(machines, 2))
    return {(i, j): flow for i, j, flow in totals if flow}


def _parts(flows: dict[tuple[int, ...], float], plan: str, label: str) -> list[dict[str, Any]]:
    """Return a part for each pair of machines. A shop needs some part, so with no flow it gets one of no demand."""
    limits.require_within(len(flows), limits.PARTS, "pairs of machines with flow (parts)", label)
    routes = flows or {(0,): 0.0}
    parts = []
    for route, demand in routes.items():
        names = [f"M{index + 1}" for index in route]
        operations = [{"name": str(k), "options": [{"machine": name}]} for k, name in enumerate(names, 1)]
        parts.append({"name": "-".join(names), "demand": demand, "plans": [{"name": plan, "operations": operations}]})
    return parts


def _grid(matrix: Matrix) -> dict[str, Any] | None:
    """Find the rectilinear grid with these distances, if there is one. A short last row ends in blocked locations.

    Each number of columns is tried, the largest first. The first location's distances give the two spacings.
    """
    size = len(matrix)
    if size < 2 or not (across := matrix[0][1]):
        return None
    for columns in range(size, 1, -1):
        down = matrix[0][columns] if columns < size else 1.0
        if down and _has_distances_of_grid(matrix, columns, down, across):
            rows = math.ceil(size / columns)
            blocked = list(range(size + 1, rows * columns + 1))
            return {"rows": rows, "columns": columns, "row_spacing": down, "column_spacing": across, "blocked": blocked}
    return None


def _has_distances_of_grid(matrix: Matrix, columns: int, down: float, across: float) -> bool:
    """Tell whether the matrix has the rectilinear distances of a grid with these spacings, numbered row by row."""
    return all(
        matrix[a][b] == abs(a // columns - b // columns) * down + abs(a % columns - b % columns) * across
        for a, b in permutations(range(len(matrix)), 2)
    )


def _zeros_off_the_diagonal(matrix: Matrix) -> int:
    """Count the entries that are 0, apart from those on the diagonal."""
    return sum((row[:index] + row[index + 1 :]).count(0) for index, row in enumerate(matrix))


def _is_symmetric(matrix: Matrix) -> bool:
    """Tell whether the matrix equals its transpose."""
    return all(row == list(column) for row, column in zip(matrix, zip(*matrix, strict=True), strict=True))

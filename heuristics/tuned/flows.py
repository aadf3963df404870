"""A move's cost with the routes held still, summed afresh each time so that no error can gather."""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel
from .moves import Exchange
from .problem import Costs
from .walk import NOBODY, VECTOR_LENGTH, Flows


@inline_kernel
def estimate(costs: Costs, flows: Flows, move: Exchange, undo: Exchange) -> float:
    """What a move would add to the cost if no part changed its route or family, in single precision."""
    first, second, here, there = move.first, move.second, undo.first_location, undo.second_location
    added = float(_sum_in_cells(flows, move, undo) if costs.cells_matter else _sum_in_one_cell(flows, move, undo))
    if second != NOBODY:
        # The sum took each machine to stay as it was when the other moved. This mends the flow between the two.
        out, back, layers = second, flows.back + second, len(costs.transport)
        outside, inside, transport = flows.outside[first], flows.inside[first], flows.transport[here]
        if move.first_location == here:
            missed = 2 * (
                (outside[out] - inside[out]) * transport[out] + (outside[back] - inside[back]) * transport[back]
            )
        else:
            weighted = inside if undo.first_cell == undo.second_cell else outside
            missed = (weighted[out] + weighted[back]) * (transport[out] + transport[back])
        added += float(missed) * layers / 2
    first_install = costs.install[first, move.first_location] - costs.install[first, here]
    second_install = costs.install[second, move.second_location] - costs.install[second, there]
    return costs.unit * added + first_install + second_install


@inline_kernel(reorder_sums=True)
def _sum_in_one_cell(flows: Flows, move: Exchange, undo: Exchange) -> np.float32:
    first, second = flows.inside[move.first], flows.inside[move.second]
    before, after, added = flows.transport[undo.first_location], flows.transport[move.first_location], np.float32(0)
    for column in range(len(flows.cell) // VECTOR_LENGTH * VECTOR_LENGTH):
        added += (first[column] - second[column]) * (after[column] - before[column])
    return added


@inline_kernel(reorder_sums=True)
def _sum_in_cells(flows: Flows, move: Exchange, undo: Exchange) -> np.float32:
    by_first = by_second = np.float32(0)
    for column in range(len(flows.cell) // VECTOR_LENGTH * VECTOR_LENGTH):
        by_first += _change(flows, column, move[:3], undo[:3])
        by_second += _change(flows, column, move[3:], undo[3:])
    return by_first + by_second


@inline_kernel
def _change(flows: Flows, column: int, after: tuple[int, int, int], before: tuple[int, int, int]) -> np.float32:
    """In the cost of one flow of a machine that goes from one location and cell to another."""
    (machine, location, cell), (_, old_location, old_cell) = after, before
    outside, inside, their_cell = flows.outside[machine, column], flows.inside[machine, column], flows.cell[column]
    new = (inside if their_cell == np.int32(cell) else outside) * flows.transport[location, column]
    old = (inside if their_cell == np.int32(old_cell) else outside) * flows.transport[old_location, column]
    return np.float32(new - old)


@inline_kernel
def follow(costs: Costs, flows: Flows, move: Exchange, undo: Exchange) -> None:
    """Bring the columns of the machines that moved up to date."""
    for machine, location, cell in (move[:3], move[3:]):
        for layer in range(len(costs.transport) if machine != NOBODY else 0):
            column, transport = layer * flows.back + machine, costs.transport[layer, location]
            flows.cell[column] = cell
            for origin in range(len(transport) if move.first_location != undo.first_location else 0):
                flows.transport[origin, column] = transport[origin]


@inline_kernel
def add_flow(flows: Flows, origin: int, destination: int, outside: float, inside: float) -> None:
    for machine, column in ((origin, destination), (destination, flows.back + origin)):
        flows.outside[machine, column] += outside
        flows.inside[machine, column] += inside

"""A move's cost with the routes held still, summed afresh each time so that no error can gather."""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel
from .layout import NOBODY
from .moves import Move
from .problem import Costs
from .walk import VECTOR_LENGTH, Flows


@inline_kernel
def estimate_delta(costs: Costs, flows: Flows, move: Move, undo: Move) -> float:
    """Return what a move would add to the cost if no part changed its route or family, in single precision."""
    if costs.cells_matter:
        transport = float(_delta_among_cells(flows, move, undo))
    else:
        transport = float(_delta_in_one_cell(flows, move, undo))
    if move.second != NOBODY:
        # With one layer of columns, the correction meets the same column twice.
        layers = len(costs.transport)
        transport += float(_pair_correction(flows, move, undo)) * layers / 2
    install = costs.install
    first_install = install[move.first, move.first_location] - install[move.first, undo.first_location]
    second_install = install[move.second, move.second_location] - install[move.second, undo.second_location]
    return costs.cost_unit * transport + first_install + second_install


@inline_kernel
def _pair_correction(flows: Flows, move: Move, undo: Move) -> float:
    """Return what the sums miss of the flow between the move's two machines, each of which they take to move alone."""
    outflow = move.second
    inflow = flows.inflow_start + move.second
    intercell = flows.intercell[move.first]
    intracell = flows.intracell[move.first]
    transport = flows.transport[undo.first_location]
    if move.first_location == undo.first_location:
        # They swap cells and so stay apart, but each machine's sum took it to join the other.
        saved_on_outflow = (intercell[outflow] - intracell[outflow]) * transport[outflow]
        saved_on_inflow = (intercell[inflow] - intracell[inflow]) * transport[inflow]
        return 2 * (saved_on_outflow + saved_on_inflow)
    # They swap locations and so keep their distance, but each machine's sum took it to land on the other.
    weighted = intracell if undo.first_cell == undo.second_cell else intercell
    return (weighted[outflow] + weighted[inflow]) * (transport[outflow] + transport[inflow])


@inline_kernel(reorder_sums=True)
def _delta_in_one_cell(flows: Flows, move: Move, undo: Move) -> np.float32:
    """Sum the change in transport cost of two machines that swap locations, where all flows have the same weight."""
    first_flow = flows.intracell[move.first]
    second_flow = flows.intracell[move.second]
    before = flows.transport[undo.first_location]
    after = flows.transport[move.first_location]
    delta = np.float32(0)
    # The rounding changes nothing, but shows the compiler that the columns fill whole vectors.
    for column in range(len(flows.cell) // VECTOR_LENGTH * VECTOR_LENGTH):
        delta += (first_flow[column] - second_flow[column]) * (after[column] - before[column])
    return delta


@inline_kernel(reorder_sums=True)
def _delta_among_cells(flows: Flows, move: Move, undo: Move) -> np.float32:
    """Sum the change in transport cost over all flows of the move's two machines, as if each moved alone."""
    by_first = by_second = np.float32(0)
    # The rounding changes nothing, but shows the compiler that the columns fill whole vectors.
    for column in range(len(flows.cell) // VECTOR_LENGTH * VECTOR_LENGTH):
        by_first += _delta_of_flow(flows, column, move[:3], undo[:3])
        by_second += _delta_of_flow(flows, column, move[3:], undo[3:])
    return by_first + by_second


@inline_kernel
def _delta_of_flow(flows: Flows, column: int, after: tuple[int, int, int], before: tuple[int, int, int]) -> np.float32:
    """Return the change in the cost of one flow of a machine that goes from one location and cell to another."""
    machine, location, cell = after
    _, old_location, old_cell = before
    intercell = flows.intercell[machine, column]
    intracell = flows.intracell[machine, column]
    partner_cell = flows.cell[column]
    new = (intracell if partner_cell == np.int32(cell) else intercell) * flows.transport[location, column]
    old = (intracell if partner_cell == np.int32(old_cell) else intercell) * flows.transport[old_location, column]
    return np.float32(new - old)


@inline_kernel
def update_columns(costs: Costs, flows: Flows, move: Move, undo: Move) -> None:
    """Write the new cell and transport costs of each machine of an accepted move into its columns of the flows."""
    for machine, location, cell in (move[:3], move[3:]):
        if machine == NOBODY:
            continue
        for layer in range(len(costs.transport)):
            column = layer * flows.inflow_start + machine
            flows.cell[column] = cell
            if move.first_location != undo.first_location:
                transport = costs.transport[layer, location]
                for origin in range(len(transport)):
                    flows.transport[origin, column] = transport[origin]


@inline_kernel
def add_flow(flows: Flows, origin: int, destination: int, intercell: float, intracell: float) -> None:
    """Add a flow, at both its weights, as an outflow of its origin and as an inflow of its destination."""
    for machine, column in ((origin, destination), (destination, flows.inflow_start + origin)):
        flows.intercell[machine, column] += intercell
        flows.intracell[machine, column] += intracell

"""What the machines that have no cell yet must add, since each can join only one of its partners' cells."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import inner_kernel
from .costs import excess_cost
from .lanes import as_int
from .problem import OPEN, TreeRules
from .workspace import CellChoice, PairCosts, TreeNode

PRICE_ROUNDS = 2


@inner_kernel
def bound_surcharges(
    rules: TreeRules, weight: Floats, node: TreeNode, pairs: PairCosts, flow: Floats, choice: CellChoice, cutoff: float
) -> float:
    """A transportation problem of those machines and the cells, bounded by a price on each cell's places.

    A positive price is paid back for all the room that the cell has, and a negative one for the machines that it lacks.
    """
    machines, cells, cost, price, count = len(node.cell_of), rules.cell_count, choice.cost, choice.price, 0
    for machine in range(machines):
        if node.cell_of[machine] != OPEN:
            continue
        for cell in range(cells):
            cost[count, cell], price[cell] = 0.0 if node.size[cell] < rules.max_size else cutoff, 0.0
        for partner in range(machines):
            if node.cell_of[partner] >= 0:
                leaving, arriving = (machines + machine) * machines + partner, (machines + partner) * machines + machine
                surcharge = excess_cost(weight, pairs, flow, leaving, pairs.high[leaving])
                surcharge += excess_cost(weight, pairs, flow, arriving, pairs.high[arriving])
                for cell in range(cells):
                    if cell != node.cell_of[partner]:
                        cost[count, cell] = min(cost[count, cell] + surcharge, cutoff)
        count += 1
    for turn in range(PRICE_ROUNDS * cells if cells > 1 else 0):
        cell = turn % cells
        # Each machine's gain from joining this cell and not its next best, the greatest first.
        for row in range(count):
            elsewhere = np.inf
            for other in range(cells):
                elsewhere = min(elsewhere, np.inf if other == cell else cost[row, other] + price[other])
            gain, position = elsewhere - cost[row, cell], row
            while position > 0 and choice.gain[position - 1] < gain:
                choice.gain[position] = choice.gain[position - 1]
                position -= 1
            choice.gain[position] = gain
        room, lacking = rules.max_size - as_int(node.size[cell]), rules.min_size - as_int(node.size[cell])
        price[cell] = max(0.0, choice.gain[room]) if room < count else 0.0
        price[cell] += min(0.0, choice.gain[lacking - 1]) if lacking > 0 else 0.0
    total = 0.0
    for cell in range(cells):
        total -= price[cell] * ((rules.max_size if price[cell] > 0.0 else rules.min_size) - node.size[cell])
    for row in range(count):
        least = np.inf
        for cell in range(cells):
            least = min(least, cost[row, cell] + price[cell])
        total += least
    return total

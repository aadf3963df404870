"""The pricing problem: which set of machines makes the cell of highest reduced profit?

Given its machines, a cell takes each part that gains, and then those that lose least until it has enough. So only
sets of machines are searched: by `tabu_pricing` to find columns, and by `exact_pricing` to prove that there are no
more. Everything is in whole numbers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Ints
from ...runtime.jit import inner_kernel

# How two machines, or a machine and the cell being built, are related. With plain numbers, Numba would compile a
# function again for each one that it is passed.
Sign = np.int64
TOGETHER = Sign(1)
OPEN = Sign(0)  # not yet decided
APART = Sign(-1)
Signs = NDArray[np.int8]

LOWEST = -(2**62)  # below any profit


class Pricing(NamedTuple):
    """In a cell of `size` machines, of which it visits `n`, a part gains `n * visit_gain - size * charge - price`."""

    first_part: Ints  # [machine + 1] the ones of the matrix, by machine
    part: Ints
    visit_gain: int
    charge: int
    machine_price: Ints
    part_price: Ints
    min_size: int
    max_size: int
    min_parts: int
    relation: Signs  # [machine, machine] the branching decisions with all that follows from them


@inner_kernel(unroll=True)
def forced_losses(gain: Ints, min_parts: int) -> int:
    """Sum the negative gains among the `min_parts` highest, which a cell must take. This spoils `gain`.

    The sum never falls as gains rise.
    """
    missing = min_parts
    for part in range(len(gain)):
        missing -= gain[part] >= 0
    total = 0
    for _ in range(missing):
        least_loss = LOWEST
        chosen = 0
        for part in range(len(gain)):
            if least_loss < gain[part] < 0:
                least_loss = gain[part]
                chosen = part
        total += least_loss
        gain[chosen] = 0
    return total

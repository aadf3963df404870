"""The table that bounds, for every set of machines, what they cost if they are the last to be placed.

For one row it is the optimum off the pitch. For two it is that of one row, less all that standing opposite can save.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.jit import hot_kernel, inline_kernel
from .means import Means
from .states import Floats, Table

# The kernel works on blocks of the sets that differ only in so many of the first machines.
BLOCK_BITS = 9
# These first machines are tried one set at a time, since they leave too few sets in a row for a vector.
SCALAR_BITS = 3
# A task makes the sets that differ only in so many of the first machines.
TASK_BITS = 20
# An entry is lowered by this share before it is stored in 32 bits, so that rounding never raises it.
STORAGE_ERROR = 2.0**-23
# The errors of the 64-bit sums are far below this share of the total flow times the total width.
SUM_ERROR = 1e-13


class Machines(NamedTuple):
    """The machines, and what is the same in every block. The flows add up to 1."""

    widths: Floats
    overhangs: Floats  # how far each can reach past a load point on the other side
    flows: Floats
    low_cuts: Floats  # for each set of a block's own machines, its cut
    low_flows: Floats  # for each machine, its flow to each of those sets
    low_inside: Floats  # for each of those sets, its greatest overhang
    low_outside: Floats  # and the greatest of the block's other machines


class Block(NamedTuple):
    """One thread's working arrays. The first four have an entry for each set of the block."""

    least: Floats
    cuts: Floats
    inside: Floats
    outside: Floats
    drops: Floats  # for each machine, by how much the cut falls as it leaves the block's first set


def build_table(flows: Floats, half_widths: Floats, rows: int, means: Means) -> Table:
    """Work the table out on all threads. A task waits only for those whose sets have one machine less."""
    count = len(half_widths)
    scale = float(flows.sum()) or 1.0
    machines = _machines(flows / scale, half_widths, rows)
    entries = np.empty(1 << count, np.float32)
    size = 1 << min(count, TASK_BITS)
    firsts = range(0, len(entries), size)
    for level in range(max(count - TASK_BITS, 0) + 1):
        tasks = [(machines, entries, first, first + size) for first in firsts if first.bit_count() == level]
        means.share_out(_fill, tasks)
    margin = SUM_ERROR * scale * float(machines.widths.sum())
    return Table(entries, count, rows, scale / rows, margin)


def no_table(machines: int, rows: int) -> Table:
    """Return what stands for the table until it is built."""
    return Table(np.zeros(0, np.float32), machines, rows, 0.0, 0.0)


def load_kernel() -> None:
    """Call the kernel once, with nothing to do."""
    _fill(_machines(np.zeros((1, 1)), np.ones(1), 1), np.zeros(0, np.float32), 0, 0)


def _machines(flows: Floats, half_widths: Floats, rows: int) -> Machines:
    """Tabulate the sets of the first few machines."""
    low = min(len(half_widths), BLOCK_BITS)
    members = (np.arange(1 << low) >> np.arange(low)[:, None]) & 1
    overhangs = half_widths if rows == 2 else np.zeros_like(half_widths)
    low_flows = np.einsum("ml,ls->ms", flows[:, :low], members)
    low_cuts = np.sum(members * (flows.sum(axis=1)[:low, None] - low_flows[:low]), axis=0)
    inside = np.max(members * overhangs[:low, None], axis=0)
    return Machines(
        widths=2 * half_widths,
        overhangs=overhangs,
        flows=flows.copy(),
        low_cuts=low_cuts,
        low_flows=low_flows.copy(),
        low_inside=inside,
        low_outside=inside[::-1].copy(),
    )


def _fill(machines: Machines, entries: NDArray[np.float32], first: int, end: int) -> None:
    """Work out the entries of the sets from `first` up to `end`."""
    least, cuts, inside, outside = np.zeros((4, len(machines.low_cuts)))
    _fill_blocks(machines, Block(least, cuts, inside, outside, np.zeros(len(machines.widths))), entries, first, end)


@hot_kernel(unroll=True)
def _fill_blocks(machines: Machines, block: Block, entries: NDArray[np.float32], first: int, end: int) -> None:
    """Give each set the least, over its machines, of placing that one next and the others after it."""
    size = len(block.least)
    for base in range(first, end, size):
        _begin_block(machines, block, base)
        for machine in range(BLOCK_BITS, len(machines.widths)):
            if base >> machine & 1:
                _try_next(machines, block, entries, base, machine, 0, size)
        for low in range(size):
            if low > 0 and low % (1 << SCALAR_BITS) == 0:
                # These sets hold this machine, and the same sets without it have just been finished.
                machine = SCALAR_BITS
                while not low >> machine & 1:
                    machine += 1
                _try_next(machines, block, entries, base, machine, low, 1 << machine)
            least = block.least[low] if base + low > 0 else 0.0
            for machine in range(SCALAR_BITS):
                if low >> machine & 1:
                    drop = block.drops[machine] - 2 * machines.low_flows[machine, low]
                    step = _step_cost(
                        machines.widths[machine], block.cuts[low], drop, block.inside[low], block.outside[low]
                    )
                    least = _lesser(least, entries[base + low - (1 << machine)] + step)
            entries[base + low] = least - STORAGE_ERROR * abs(least)


@inline_kernel
def _begin_block(machines: Machines, block: Block, base: int) -> None:
    """Work out the cut and the greatest overhangs of each set of the block that begins with `base`."""
    count = len(machines.widths)
    cut = 0.0
    inside = 0.0
    outside = 0.0
    for machine in range(count):
        to_base = 0.0
        to_others = 0.0
        for other in range(count):
            if base >> other & 1:
                to_base += machines.flows[machine, other]
            else:
                to_others += machines.flows[machine, other]
        block.drops[machine] = to_others - to_base
        if base >> machine & 1:
            cut += to_others
            inside = max(inside, machines.overhangs[machine])
        elif machine >= BLOCK_BITS:
            outside = max(outside, machines.overhangs[machine])
    for low in range(len(block.least)):
        block.least[low] = np.inf
        block.cuts[low] = cut + machines.low_cuts[low]
        block.inside[low] = _greater(inside, machines.low_inside[low])
        block.outside[low] = _greater(outside, machines.low_outside[low])
    for machine in range(BLOCK_BITS, count):
        if base >> machine & 1:
            for low in range(len(block.least)):
                block.cuts[low] -= 2 * machines.low_flows[machine, low]


@inline_kernel
def _try_next(
    machines: Machines, block: Block, entries: NDArray[np.float32], base: int, machine: int, first: int, count: int
) -> None:
    """Try this machine as the next to be placed, in `count` sets of the block that all hold it."""
    width = machines.widths[machine]
    base_drop = block.drops[machine]
    end = first + count
    without = base + first - (1 << machine)
    # Indices that begin at 0 need no test for being negative, which would keep the loop from running on vectors.
    later = entries[without : without + count]
    low_flows = machines.low_flows[machine, first:end]
    least = block.least[first:end]
    cuts = block.cuts[first:end]
    inside = block.inside[first:end]
    outside = block.outside[first:end]
    for each in range(count):
        step = _step_cost(width, cuts[each], base_drop - 2 * low_flows[each], inside[each], outside[each])
        # Without the 0, LLVM would store only the lanes that change, which some processors do very slowly.
        least[each] = _lesser(later[each] + step, least[each]) + 0.0


@inline_kernel
def _step_cost(width: float, cut: float, drop: float, inside: float, outside: float) -> float:
    """Return the mean cut times the machine's width, less the most that the other side's overhang can save."""
    return width * (cut - drop / 2) - _greater(drop * outside, -drop * inside)


@inline_kernel
def _lesser(first: float, second: float) -> float:
    """Return the lesser number, in a form that runs on vectors."""
    return first if first < second else second


@inline_kernel
def _greater(first: float, second: float) -> float:
    """Return the greater number, in a form that runs on vectors."""
    return first if first > second else second

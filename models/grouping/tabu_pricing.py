"""Tabu search for cells of high reduced profit. Machines that must be together move as one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Ints
from ...runtime.jit import hot_kernel, inline_kernel, inner_kernel
from .pricing import APART, LOWEST, TOGETHER, Pricing, forced_losses

TABU_TENURE = 3  # the steps for which a machine that has moved must stay
NO_MACHINE = -1


class Walks(NamedTuple):
    """Several tabu searches, each from a cell of its own."""

    chosen: Flags  # [walk, machine] the present cell
    gain: Ints  # [walk, part] in that cell
    best: Flags  # [walk, machine] the best cell of an allowed size that each has met
    profit: Ints  # [walk] its reduced profit
    added_gain: Ints  # [machine, part] when the machine joins, with those that must come along
    trial_gain: Ints  # scratch, [part]
    free_from: Ints  # scratch, [machine] the step from which it may move again


class Step(NamedTuple):
    """A machine that joins a cell or leaves it, and the cell afterwards."""

    machine: int
    sign: int  # 1 if it joins, and -1 if it leaves
    size: int
    prices: int  # the sum over the cell's machines
    profit: int


@hot_kernel(unroll=True)
def tabu_search(pricing: Pricing, walks: Walks, steps: int) -> None:
    """Let each walk take so many steps, each the best that is not tabu, and keep the best cell that it meets."""
    for walk in range(len(walks.chosen)):
        chosen = walks.chosen[walk]
        gain = walks.gain[walk]
        size = prices = 0
        for machine in range(len(chosen)):
            walks.free_from[machine] = 0
            if chosen[machine]:
                size += 1
                prices += pricing.machine_price[machine]
        machine = sign = int(np.int64(0))  # For a plain 0, Numba would compile `_parts_profit` twice.
        profit = _parts_profit(walks, gain, machine, sign, pricing.min_parts) - prices
        for number in range(steps + 1):  # The last turn only looks at what the last step has left.
            if pricing.min_size <= size <= pricing.max_size and profit > walks.profit[walk]:
                walks.profit[walk] = profit
                for machine in range(len(chosen)):
                    walks.best[walk, machine] = chosen[machine]
            if number == steps:
                break
            machine, sign, size, prices, profit = _best_step(pricing, walks, chosen, gain, size, prices, number)
            if machine == NO_MACHINE:
                break
            _take_step(pricing, walks, chosen, gain, machine, sign, number)


@inline_kernel(unroll=True)
def _best_step(pricing: Pricing, walks: Walks, chosen: Flags, gain: Ints, size: int, prices: int, number: int) -> Step:
    """Try adding or dropping each machine that is not tabu at step `number`, and return the most profitable step.

    The cell may stray one machine beyond the limits on size, but never holds two machines that must be apart.
    """
    best = Step(NO_MACHINE, 0, 0, 0, LOWEST)
    for machine in range(len(chosen)):
        if walks.free_from[machine] > number:
            continue
        group_size = group_prices = 0
        clashes = False
        for other in range(len(chosen)):
            relation = pricing.relation[machine, other]
            # Arithmetic in place of branches lets this loop, the hottest, use vector instructions.
            group_size += relation == TOGETHER
            group_prices += (relation == TOGETHER) * pricing.machine_price[other]
            clashes |= chosen[other] & (relation == APART)
        sign = -1 if chosen[machine] else 1
        new_size = size + sign * group_size
        if not clashes and max(1, pricing.min_size - 1) <= new_size <= pricing.max_size + 1:
            new_prices = prices + sign * group_prices
            profit = _parts_profit(walks, gain, machine, sign, pricing.min_parts) - new_prices
            if profit > best.profit:
                best = Step(machine, sign, new_size, new_prices, profit)
    return best


@inline_kernel(unroll=True)
def _take_step(pricing: Pricing, walks: Walks, chosen: Flags, gain: Ints, machine: int, sign: int, number: int) -> None:
    """Add (sign 1) or drop (-1) the machine and all that must be together with it, and make them tabu."""
    for part in range(len(gain)):
        gain[part] += sign * walks.added_gain[machine, part]
    for other in range(len(chosen)):
        if pricing.relation[machine, other] == TOGETHER:
            chosen[other] = sign > 0
            walks.free_from[other] = number + 1 + TABU_TENURE


@inner_kernel(unroll=True)
def _parts_profit(walks: Walks, gain: Ints, machine: int, sign: int, min_parts: int) -> int:
    """Return what the cell's best parts would bring if the machine joined (sign 1), left (-1) or did neither (0)."""
    added_gain = walks.added_gain[machine]
    trial_gain = walks.trial_gain
    total = 0
    for part in range(len(gain)):
        trial_gain[part] = gain[part] + sign * added_gain[part]
        total += max(0, trial_gain[part])
    return total + forced_losses(trial_gain, min_parts)

"""The simplex method that finds a node's prices of machine time, as the duals of the program in `columns.py`.

No bound relies on it, since any prices that are not negative give one. Only the columns' costs differ from node to
node, so the last node's basis is still feasible, and a few pivots make it optimal again.

This is Dantzig and Van Slyke's method for generalised upper bounds. Each group has one basic column, its *key*, which
takes what the others leave of the group's total. The other basic columns each have a *place*, and there is a place for
each limited machine, with that machine's number. Their loads, less those of their keys, make a small square matrix,
whose inverse is kept. `load` and `store` handle `LANES` places at once.
"""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel, inner_kernel
from .columns import Columns
from .lanes import LANES, as_int, doubles, load, store
from .problem import OPEN, TreeProblem
from .workspace import Simplex

# A whole capacity of overtime costs this many times the cutoff. That is also the most that a capacity can be worth.
OVERTIME_COST = 1e3
# A column enters the basis if its reduced cost is below 0 by more than this share of the cutoff.
LEAST_SAVING = 1e-12
# A basic column leaves only if its value falls at least this fast, so that no pivot divides by a rounding error.
LEAST_RATE = 1e-9
# One call makes at most this many pivots, divided by the entries of the inverse. It keeps a large shop's nodes short.
MOST_WORK = 20_000_000
# Rounding errors add up in the inverse. So the basis is begun afresh after this many pivots for each group or place.
PIVOTS_BEFORE_RESTART = 50


@inner_kernel
def find_prices(problem: TreeProblem, simplex: Simplex, cutoff: float) -> bool:
    """Solve the program at the routes' costs in `simplex.cost`. Returns whether `simplex.prices` became optimal."""
    columns = problem.columns
    groups = len(simplex.key)
    places = len(problem.limited)
    pivots_between_restarts = PIVOTS_BEFORE_RESTART * (groups + places)
    if simplex.pivots_left[0] <= 0:
        _start_basis(problem, simplex)
        simplex.pivots_left[0] = pivots_between_restarts
    for column in range(len(simplex.cost) - places, len(simplex.cost)):
        simplex.cost[column] = OVERTIME_COST * cutoff
    _price_basis(problem, simplex)

    pivots_allowed = min(pivots_between_restarts, MOST_WORK // (places * places))
    group = as_int(0)
    groups_without_saving = 0
    while groups_without_saving < groups and pivots_allowed > 0:
        entering, reduced_cost = _cheapest_column(columns, simplex, group)
        groups_without_saving += 1
        if reduced_cost < -LEAST_SAVING * cutoff:
            _pivot(problem, simplex, entering, reduced_cost)
            simplex.pivots_left[0] -= 1
            pivots_allowed -= 1
            groups_without_saving = 0
        group = group + 1 if group + 1 < groups else 0
    return groups_without_saving == groups


@inline_kernel
def _start_basis(problem: TreeProblem, simplex: Simplex) -> None:
    """Send every part along its first route, and give each machine's place to its idle time or its overtime."""
    columns = problem.columns
    spare_group = len(simplex.key) - 1
    time_left = simplex.value
    for machine in problem.limited:
        time_left[machine] = problem.capacity[machine]
    for group in range(spare_group + 1):
        key = columns.first_column[group]
        simplex.key[group] = key
        simplex.key_value[group] = np.inf if group == spare_group else 1.0
        for entry in range(columns.first_load[key], columns.first_load[key + 1]):
            time_left[columns.loaded_machine[entry]] -= columns.load[entry]
    for position, machine in enumerate(problem.limited):
        idle_time = as_int(columns.first_column[spare_group]) + 1 + position
        column = idle_time if time_left[machine] >= 0.0 else idle_time + len(problem.limited)
        unit = columns.load[columns.first_load[column]]
        for start in range(0, simplex.inverse.shape[1], LANES):
            store(simplex.inverse, (machine, start), 0.0)
        simplex.inverse[machine, machine] = 1.0 / unit
        simplex.basic[machine] = column
        simplex.value[machine] = time_left[machine] / unit


@inline_kernel
def _price_basis(problem: TreeProblem, simplex: Simplex) -> None:
    """Set the prices at which every basic column costs the same as its key."""
    for machine in problem.limited:
        simplex.prices[machine] = 0.0
    for place in problem.limited:
        column = simplex.basic[place]
        above_key = simplex.cost[column] - simplex.cost[simplex.key[problem.columns.group[column]]]
        for machine in problem.limited:
            simplex.prices[machine] -= above_key * simplex.inverse[machine, place]


@inline_kernel
def _cheapest_column(columns: Columns, simplex: Simplex, group: int) -> tuple[int, float]:
    """Return the group's cheapest column at the prices, and its reduced cost, which is its cost less the key's."""
    key = as_int(simplex.key[group])
    cheapest = key
    least = np.inf
    cost_of_key = 0.0
    for column in range(as_int(columns.first_column[group]), as_int(columns.first_column[group + 1])):
        cost = simplex.cost[column]
        for entry in range(columns.first_load[column], columns.first_load[column + 1]):
            cost += simplex.prices[columns.loaded_machine[entry]] * columns.load[entry]
        cost_of_key = cost if column == key else cost_of_key
        cheapest = column if cost < least else cheapest
        least = min(least, cost)
    return cheapest, least - cost_of_key


@inner_kernel
def _pivot(problem: TreeProblem, simplex: Simplex, entering: int, reduced_cost: float) -> None:
    """Raise the entering column's value until that of a basic column is 0, and exchange the two."""
    group = as_int(problem.columns.group[entering])
    _find_rates(problem, simplex, entering)
    step, place, is_key_leaving = _longest_step(problem, simplex, group)
    if step == np.inf:  # only rounding can bring this about, so the basis is given up
        simplex.pivots_left[0] = 0
        return
    simplex.key_value[group] -= step
    for each in problem.limited:
        simplex.value[each] -= step * simplex.rate[each]
        simplex.key_value[problem.columns.group[simplex.basic[each]]] += step * simplex.rate[each]
    if place == OPEN:
        simplex.key[group] = entering
        simplex.key_value[group] = step
        return
    if is_key_leaving:
        _exchange_with_key(problem, simplex, place)
        _find_rates(problem, simplex, entering)
    simplex.basic[place] = entering
    simplex.value[place] = step
    _update_inverse_and_prices(problem, simplex, place, reduced_cost)


@inner_kernel
def _find_rates(problem: TreeProblem, simplex: Simplex, entering: int) -> None:
    """Set how fast the value in each place falls as that of the entering column rises."""
    columns = problem.columns
    key = simplex.key[columns.group[entering]]
    for start in range(0, len(simplex.rate), LANES):
        rate = doubles(0.0)
        for entry in range(columns.first_load[entering], columns.first_load[entering + 1]):
            rate = rate + load(simplex.inverse, (columns.loaded_machine[entry], start)) * columns.load[entry]
        for entry in range(columns.first_load[key], columns.first_load[key + 1]):
            rate = rate - load(simplex.inverse, (columns.loaded_machine[entry], start)) * columns.load[entry]
        store(simplex.rate, (start,), rate)


@inline_kernel
def _longest_step(problem: TreeProblem, simplex: Simplex, entering_group: int) -> tuple[float, int, bool]:
    """Return how far the entering column can rise, the place that stops it, and whether it is that place's key.

    The place is `OPEN` if the entering column is stopped by its own key, and their group has no place.
    """
    group_of = problem.columns.group
    key_rate = simplex.key_rate
    for place in problem.limited:
        key_rate[group_of[simplex.basic[place]]] = 0.0
    key_rate[entering_group] = 1.0
    step = simplex.key_value[entering_group]
    for place in problem.limited:
        group = group_of[simplex.basic[place]]
        key_rate[group] -= simplex.rate[place]
        if group == entering_group:
            step = np.inf
    stopping_place = OPEN
    is_key = False
    for place in problem.limited:
        group = group_of[simplex.basic[place]]
        if simplex.rate[place] > LEAST_RATE and simplex.value[place] < step * simplex.rate[place]:
            step = simplex.value[place] / simplex.rate[place]
            stopping_place = place
            is_key = False
        if key_rate[group] > LEAST_RATE and simplex.key_value[group] < step * key_rate[group]:
            step = simplex.key_value[group] / key_rate[group]
            stopping_place = place
            is_key = True
    return max(step, 0.0), stopping_place, is_key


@inline_kernel
def _exchange_with_key(problem: TreeProblem, simplex: Simplex, place: int) -> None:
    """Make the column in this place its group's key. The inverse becomes that with the old key in the place."""
    group_of = problem.columns.group
    group = group_of[simplex.basic[place]]
    for other in problem.limited:
        if other != place and group_of[simplex.basic[other]] == group:
            for machine in problem.limited:
                simplex.inverse[machine, place] += simplex.inverse[machine, other]
    for machine in problem.limited:
        simplex.inverse[machine, place] = -simplex.inverse[machine, place]
    simplex.key[group] = simplex.basic[place]
    simplex.key_value[group] = simplex.value[place]


@inline_kernel
def _update_inverse_and_prices(problem: TreeProblem, simplex: Simplex, place: int, reduced_cost: float) -> None:
    """Bring the inverse and the prices up to date with the column that has entered in this place."""
    inverse = simplex.inverse
    for machine in problem.limited:
        factor = inverse[machine, place] / simplex.rate[place]
        for start in range(0, len(simplex.rate), LANES):
            store(inverse, (machine, start), load(inverse, (machine, start)) - load(simplex.rate, (start,)) * factor)
        inverse[machine, place] = factor
        simplex.prices[machine] -= reduced_cost * factor

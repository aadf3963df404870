"""Capacities, relaxed by prices on the machines' time. Any prices that are not negative give a bound."""

from __future__ import annotations

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import inner_kernel
from .routes import ListedRoutes
from .workspace import Choices, PairCosts, PriceSearch

STEP_DECAY = 0.7


@inner_kernel
def improve_prices(
    routes: ListedRoutes,
    limited: Ints,
    choices: Choices,
    count: int,
    pairs: PairCosts,
    search: PriceSearch,
    prices: Floats,
    pooled: int,
    steps: int,
    ambition: float,
) -> float:
    """Suit `prices` to the parts' likely costs, charge the routes for their loads, and return all capacity's worth.

    First the `pooled` newest prices of linear programs are tried. Then come subgradient `steps`, whose length aims at a
    gain of `ambition` (Polyak's rule).
    """
    for choice in range(count):
        choices.likely[choice] = 0.0
        for use in range(choices.first_use[choice], choices.first_use[choice + 1]):
            pair = routes.pair[choices.link[use]]
            choices.likely[choice] += routes.weight[choices.link[use]] * (pairs.low[pair] + pairs.likely_excess[pair])
    trial, overload = search.trial, search.overload
    best = value = _dual_value(routes, limited, choices, count, search, prices)
    for position in range(pooled):
        value = _dual_value(routes, limited, choices, count, search, search.pool[position])
        if value > best:
            best = value
            for machine in limited:
                prices[machine] = search.pool[position, machine]
    if pooled:
        value = _dual_value(routes, limited, choices, count, search, prices)
    for machine in limited:
        trial[machine] = prices[machine]
    ambition = min(ambition, 0.1 * abs(best))
    for _ in range(steps):
        squares = 0.0
        for machine in limited:
            squares += overload[machine] * overload[machine] if overload[machine] > 0.0 or trial[machine] > 0.0 else 0.0
        if squares == 0.0:
            break
        for machine in limited:
            trial[machine] = max(0.0, trial[machine] + overload[machine] * (best + ambition - value) / squares)
        value = _dual_value(routes, limited, choices, count, search, trial)
        if value > best:
            best = value
            for machine in limited:
                prices[machine] = trial[machine]
        else:
            ambition *= STEP_DECAY
    _dual_value(routes, limited, choices, count, search, prices)
    worth = 0.0
    for machine in limited:
        worth += prices[machine] * search.capacity[machine]
    return worth


@inner_kernel
def _dual_value(
    routes: ListedRoutes, limited: Ints, choices: Choices, count: int, search: PriceSearch, prices: Floats
) -> float:
    """The parts' likely costs at these prices, less the capacities' worth. It charges routes and sets `overload`."""
    for route in range(len(routes.part)):
        charged = routes.processing[route]
        for entry in range(routes.first_load[route], routes.first_load[route + 1]):
            charged += prices[routes.loaded[entry]] * routes.load[entry]
        choices.processing[route] = charged
    value, choice = 0.0, 0
    for machine in limited:
        search.overload[machine] = -search.capacity[machine]
        value -= prices[machine] * search.capacity[machine]
    while choice < count:
        part, taken = choices.part[choice], choices.route[choice]
        least = choices.likely[choice] + choices.processing[taken]
        while choice < count and choices.part[choice] == part:
            cost = choices.likely[choice] + choices.processing[choices.route[choice]]
            if cost < least:
                least, taken = cost, choices.route[choice]
            choice += 1
        value += least
        for entry in range(routes.first_load[taken], routes.first_load[taken + 1]):
            search.overload[routes.loaded[entry]] += routes.load[entry]
    return value

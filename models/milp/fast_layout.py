"""The layout of the fast formulation: where machines stand, and the transport cost of each pair with flow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import pyomo.core as pyo

from .routes import Pair
from .transport import Transport

# Rows from a pair's first machine are enough to be exact. Those from its second pay only for this many lowest levels.
LEVELS_FROM_BOTH_ENDS = 2
FIRST_END = 0
SECOND_END = 1


def add_places(model: Any, transport: Transport) -> None:
    """`M[location, machine]` is 1 if the machine stands there. Each has one location, which it does not share."""
    model.machines = pyo.Set(initialize=[machine.name for machine in transport.shop.machines])
    machines_at = defaultdict(list)
    for machine in model.machines:
        for location in transport.locations_for(machine):
            machines_at[location].append(machine)
    has_no_gaps = len(machines_at) == max(machines_at)
    model.locations = pyo.RangeSet(len(machines_at)) if has_no_gaps else pyo.Set(initialize=sorted(machines_at))
    places = [(at, machine) for at in model.locations for machine in machines_at[at]]
    # Where every machine has a variable for every location, `M` is indexed by the two sets.
    is_whole = len(places) == len(model.locations) * len(model.machines)
    model.M = pyo.Var(model.locations * model.machines if is_whole else places, domain=pyo.Binary)

    @model.Constraint(model.machines)
    def one_location(model: Any, machine: str) -> Any:
        return sum(model.M[location, machine] for location in transport.locations_for(machine)) == 1

    @model.Constraint(model.locations)
    def location_not_shared(model: Any, location: int) -> Any:
        return sum(model.M[location, machine] for machine in machines_at[location]) <= 1


def add_levels(model: Any, transport: Transport, pairs: Sequence[Pair]) -> None:
    """`level[one, other, t]` is 1 if the pair is costed at level t, which is never below its true transport cost."""
    model.levels = pyo.RangeSet(len(transport.levels))
    model.level = pyo.Var(pairs, model.levels, domain=pyo.UnitInterval)
    tie_levels(model, transport, pairs)


def tie_levels(model: Any, transport: Transport, pairs: Sequence[Pair]) -> None:
    """Give each pair one level that its places allow. `model.level` may hold variables or sums of variables."""
    model.one_level = pyo.Constraint(pairs, rule=lambda _, *pair: sum(model.level[pair, t] for t in model.levels) == 1)
    model.near_only_if_placed_near = pyo.Constraint(pyo.Any)
    model.few_near_a_machine = pyo.Constraint(pyo.Any)
    model.few_near = pyo.Constraint(pyo.Any)
    for t in range(1, len(transport.levels)):
        _add_level_rows(model, transport, pairs, t)


def _add_level_rows(model: Any, transport: Transport, pairs: Sequence[Pair], t: int) -> None:
    """Say which pairs, and how many, can be near, which here means costed at level t or below."""
    level = transport.levels[t - 1]
    near = {pair: _any_of({u: model.level[pair, u] for u in model.levels}, range(1, t + 1)) for pair in pairs}
    for end in (FIRST_END, SECOND_END):
        reach = {at: transport.within(at, level, outward=end == FIRST_END) for at in transport.locations}
        if end == FIRST_END or t <= LEVELS_FROM_BOTH_ENDS:
            _tie_to_places(model, near, reach, t, end)
        if end == FIRST_END or transport.directed:
            _limit_near_partners(model, near, reach, t, end, transport.directed)
    near_trips = int((transport.trips <= level).sum())
    most_near_pairs = near_trips if transport.directed else near_trips // 2
    if len(pairs) > most_near_pairs:
        model.few_near[t] = sum(near.values()) <= most_near_pairs


def _tie_to_places(model: Any, near: dict[Pair, Any], reach: dict[int, list[int]], t: int, end: int) -> None:
    """Let a pair be near only if its other machine is within reach of where the machine at this end stands."""
    for pair, is_near in near.items():
        other_stands_at = {at: model.M[at, pair[1 - end]] for at in model.locations}
        for location, within_reach in reach.items():
            if len(within_reach) < len(reach) - 1:
                row = is_near <= 1 - model.M[location, pair[end]] + _any_of(other_stands_at, within_reach)
                model.near_only_if_placed_near[pair, t, end + 1, location] = row


def _limit_near_partners(
    model: Any, near: dict[Pair, Any], reach: dict[int, list[int]], t: int, end: int, directed: bool
) -> None:
    """Cut off solutions in which a machine has more near partners than there are locations within its reach."""
    least_reach = min(map(len, reach.values()))
    for machine in model.machines:
        partners = [near[pair] for pair in near if (pair[end] == machine if directed else machine in pair)]
        if len(partners) > least_reach:
            room = sum(min(len(partners), len(others)) * model.M[at, machine] for at, others in reach.items())
            model.few_near_a_machine[machine, t, end + 1] = sum(partners) <= room


def _any_of(variables: dict[int, Any], chosen: Collection[int]) -> Any:
    """Sum the chosen variables. All of them add up to 1, so if most are chosen, take the others off 1 instead."""
    if 2 * len(chosen) <= len(variables):
        return sum(variables[key] for key in chosen)
    return 1 - sum(variable for key, variable in variables.items() if key not in chosen)

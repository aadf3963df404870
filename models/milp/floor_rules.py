"""The floor rules, which are ours and not the paper's. Both formulations place machines with `M[location, machine]`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, permutations
from typing import Any

import pyomo.environ as pyo

from ...instances.shop import Shop


def add_place_rules(model: Any, shop: Shop) -> None:
    @model.Constraint(sorted(set(shop.floor.blocked)))
    def rule_blocked(model: Any, location: int) -> Any:
        return sum(model.M[location, machine] for machine in model.machines) == 0

    fixed = {machine.name: machine.fixed_location for machine in shop.machines if machine.fixed_location}

    @model.Constraint(list(fixed))
    def rule_fixed(model: Any, machine: str) -> Any:
        return model.M[fixed[machine], machine] == 1


def add_pair_rules(model: Any, shop: Shop) -> None:
    """`together` and `apart`, where cells are given by `X[machine, cell]`."""
    model.rule_together, model.rule_apart = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
    for cell in model.cells:
        for one, other in dict.fromkeys(shop.cells.together):
            model.rule_together[one, other, cell] = model.X[one, cell] == model.X[other, cell]
        for one, other in dict.fromkeys(shop.cells.apart):
            model.rule_apart[one, other, cell] = model.X[one, cell] + model.X[other, cell] <= 1


def add_mates(model: Any) -> None:
    """`mates[one, other]` can be 1 only if `X` puts the two machines in one cell."""
    model.mates = pyo.Var(list(combinations(model.machines, 2)), domain=pyo.UnitInterval)
    model.mates_share_cell = pyo.Constraint(pyo.Any)
    for pair, mates in model.mates.items():
        for cell in model.cells:
            for one, other in (pair, pair[::-1]):
                model.mates_share_cell[one, other, cell] = mates <= 1 - model.X[one, cell] + model.X[other, cell]


def either_way(variables: Any) -> Callable[[str, str], Any]:
    """Look up a variable that is indexed by a pair of machines in one order only."""
    return lambda one, other: variables[one, other] if (one, other) in variables else variables[other, one]


def add_contiguity(model: Any, shop: Shop) -> None:
    """Each machine draws one unit of flow from a root, along joins between mates that stand side by side.

    No flow leaves a cell, so each cell needs a root. There are only as many roots as cells, so each cell is connected.
    """
    arcs, most = list(permutations(model.machines, 2)), shop.max_cell_size
    model.root = pyo.Var(model.machines, domain=pyo.Binary)
    model.join = pyo.Var(arcs, domain=pyo.UnitInterval)
    model.flow = pyo.Var(arcs, bounds=(0, most - 1))
    model.rule_one_root_a_cell = pyo.Constraint(expr=sum(model.root.values()) == shop.cells.count)
    mates = either_way(model.mates)

    @model.Constraint(list(model.mates))
    def rule_join_mates(model: Any, one: str, other: str) -> Any:
        return model.join[one, other] + model.join[other, one] <= mates(one, other)

    @model.Constraint(arcs, model.locations)
    def rule_join_neighbours(model: Any, one: str, other: str, location: int) -> Any:
        beside = sum(model.M[near, other] for near in shop.floor.neighbours(location))
        return model.join[one, other] + model.join[other, one] <= 1 - model.M[location, one] + beside

    @model.Constraint(model.machines)
    def rule_root_or_joined(model: Any, machine: str) -> Any:
        return model.root[machine] + sum(model.join[one, machine] for one in model.machines if one != machine) == 1

    @model.Constraint(arcs)
    def rule_flow_on_joins(model: Any, one: str, other: str) -> Any:
        return model.flow[one, other] <= (most - 1) * model.join[one, other]

    @model.Constraint(model.machines)
    def rule_flow_reaches(model: Any, machine: str) -> Any:
        drawn = sum(model.flow[one, machine] - model.flow[machine, one] for one in model.machines if one != machine)
        return drawn + most * model.root[machine] >= 1

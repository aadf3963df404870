"""The floor rules, which are ours and not the paper's. Both formulations place machines with `M[location, machine]`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, permutations
from typing import Any

import pyomo.core as pyo

from ...instances.shop import Shop
from .partitions import machines_in_cells


def add_place_rules(model: Any, shop: Shop) -> None:
    """Keep blocked locations empty, and fixed machines in their places."""

    @model.Constraint(sorted(set(shop.floor.blocked)))
    def rule_blocked(model: Any, location: int) -> Any:
        return sum(model.M[location, machine] for machine in model.machines) == 0

    fixed = {machine.name: machine.fixed_location for machine in shop.machines if machine.fixed_location}

    @model.Constraint(list(fixed))
    def rule_fixed(model: Any, machine: str) -> Any:
        return model.M[fixed[machine], machine] == 1


def add_pair_rules(model: Any, shop: Shop) -> None:
    """`together` and `apart`, where cells are given by `X[machine, cell]`."""
    model.rule_together = pyo.Constraint(pyo.Any)
    model.rule_apart = pyo.Constraint(pyo.Any)
    for cell in model.cells:
        for one, other in dict.fromkeys(shop.cells.together):
            model.rule_together[one, other, cell] = model.X[one, cell] == model.X[other, cell]
        for one, other in dict.fromkeys(shop.cells.apart):
            model.rule_apart[one, other, cell] = model.X[one, cell] + model.X[other, cell] <= 1


def add_mates(model: Any, shop: Shop, domain: Any) -> None:
    """`mates[one, other]`, for the machines that are in cells, is to be 1 only within a cell."""
    model.in_cells = pyo.Set(initialize=machines_in_cells(shop))
    model.mates = pyo.Var(list(combinations(model.in_cells, 2)), domain=domain)


def link_mates(model: Any) -> None:
    """Mates are in one cell of `X[machine, cell]`."""
    model.mates_share_cell = pyo.Constraint(pyo.Any)
    for pair, mates in model.mates.items():
        for cell in model.cells:
            for one, other in (pair, pair[::-1]):
                model.mates_share_cell[one, other, cell] = mates <= 1 - model.X[one, cell] + model.X[other, cell]


def mates_of(model: Any) -> Callable[[str, str], Any]:
    """Look up `mates` in either order. A shared machine has none."""
    mates = dict(model.mates.items())
    return lambda one, other: mates.get((one, other), mates.get((other, one), 0))


def add_contiguity(model: Any, shop: Shop) -> None:
    """Each machine draws one unit of flow from a root, along joins between mates that stand side by side.

    No flow leaves a cell, so each cell needs a root. There are only as many roots as cells, so each cell is connected.
    """
    arcs = list(permutations(model.in_cells, 2))
    most = shop.max_cell_size
    model.root = pyo.Var(model.in_cells, domain=pyo.Binary)
    model.join = pyo.Var(arcs, domain=pyo.UnitInterval)
    model.flow = pyo.Var(arcs, bounds=(0, most - 1))
    model.rule_one_root_a_cell = pyo.Constraint(expr=sum(model.root.values()) == shop.cells.count)
    mates = mates_of(model)

    @model.Constraint(list(model.mates))
    def rule_join_mates(model: Any, one: str, other: str) -> Any:
        return model.join[one, other] + model.join[other, one] <= mates(one, other)

    @model.Constraint(arcs, model.locations)
    def rule_join_neighbours(model: Any, one: str, other: str, location: int) -> Any:
        beside = sum(model.M[near, other] for near in shop.floor.neighbours(location))
        return model.join[one, other] + model.join[other, one] <= 1 - model.M[location, one] + beside

    @model.Constraint(model.in_cells)
    def rule_root_or_joined(model: Any, machine: str) -> Any:
        return model.root[machine] + sum(model.join[one, machine] for one in model.in_cells if one != machine) == 1

    @model.Constraint(arcs)
    def rule_flow_on_joins(model: Any, one: str, other: str) -> Any:
        return model.flow[one, other] <= (most - 1) * model.join[one, other]

    @model.Constraint(model.in_cells)
    def rule_flow_reaches(model: Any, machine: str) -> Any:
        drawn = sum(model.flow[one, machine] - model.flow[machine, one] for one in model.in_cells if one != machine)
        return drawn + most * model.root[machine] >= 1

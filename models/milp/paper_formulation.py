"""The paper's model with our floor rules, and the way between its variables and designs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import pyomo.core as pyo

from ...instances.design import Design, Placement, Routing
from ...instances.shop import Shop
from .designs import exact_cost
from .floor_rules import add_contiguity, add_mates, add_pair_rules, add_place_rules, link_mates
from .minimising import Formulation, is_on
from .paper_model import build_paper_model


def with_floor_rules(shop: Shop) -> Formulation:
    """The paper's model, with rows for blocked and fixed places, pair rules and contiguous cells."""
    model = build_paper_model(shop)
    add_place_rules(model, shop)
    add_pair_rules(model, shop)
    if shop.cells.contiguous:
        add_mates(model, shop, pyo.UnitInterval)
        link_mates(model)
        add_contiguity(model, shop)
    return Formulation(model, partial(_encode, model), partial(decode, model), partial(exact_cost, shop))


def _encode(model: Any, design: Design) -> Iterator[tuple[Any, int]]:
    """Yield each of the paper's decision variables with its value in this design."""
    machines, parts = design.machines, design.parts
    yield from ((each, machines[name].location == location) for (location, name), each in model.M.items())
    yield from ((each, machines[name].cell == cell) for (name, cell), each in model.X.items())
    yield from ((each, parts[name].family == cell) for (name, cell), each in model.Y.items())
    yield from ((each, parts[name].plan == plan) for (name, plan), each in model.P.items())
    yield from ((each, parts[name].route[k - 1 : k] == (machine,)) for (machine, name, k), each in model.Z.items())


def decode(model: Any) -> Design:
    """The design in the variables' present values."""
    location_of = {machine: location for location, machine in _chosen(model.M)}
    cell_of = dict(_chosen(model.X))
    machines = {name: Placement(location=location_of[name], cell=cell_of[name]) for name in model.machines}
    return Design(machines=machines, parts=_decode_parts(model))


def _decode_parts(model: Any) -> dict[str, Routing]:
    """Read each part's family and plan, and the machine for each operation of that plan."""
    family_of = dict(_chosen(model.Y))
    plan_of = dict(_chosen(model.P))
    machine_for = {(part, k): machine for machine, part, k in _chosen(model.Z)}
    routes: dict[str, list[str]] = {part: [] for part in model.parts}
    for part, plan, k in model.steps:
        if plan == plan_of[part]:
            routes[part].append(machine_for[part, k])
    return {name: Routing(family=family_of[name], plan=plan_of[name], route=tuple(routes[name])) for name in routes}


def _chosen(variables: Any) -> list[Any]:
    """List the indices of the binary variables that are 1."""
    return [key for key, each in variables.items() if is_on(each)]

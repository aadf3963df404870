"""The fast formulation put together, and the way between its variables and designs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import pyomo.core as pyo

from ...instances.design import SHARED_CELL, Design, Placement, Routing, Share
from ...instances.shop import Shop
from . import fast_cells
from .designs import best_family, exact_cost
from .fast_layout import add_places
from .fast_moves import add_moves
from .fast_parts import Usage, add_parts
from .fast_shares import decode_shares
from .fast_symmetry import Symmetry
from .floor_rules import add_contiguity, add_place_rules
from .magnitudes import beyond_range
from .minimising import Formulation, is_on
from .transport import Transport


def build_fast_model(shop: Shop, reduce: bool) -> Formulation:
    """With `reduce`, dominated routes are dropped and symmetry is broken."""
    transport = Transport(shop)
    model = pyo.ConcreteModel("milp")
    model.locations = pyo.RangeSet(shop.floor.size)
    model.machines = pyo.Set(initialize=[machine.name for machine in shop.machines])
    add_places(model)
    add_place_rules(model, shop)
    usages = add_parts(model, shop, transport, reduce)
    numbered = any(use.made_in for usage in usages for use in usage.uses)
    fast_cells.add_cells(model, shop, numbered, break_symmetry=reduce)
    if shop.cells.contiguous:
        add_contiguity(model, shop)
    _add_objective(model, shop, transport, usages)
    symmetry = None
    if reduce:
        traffic = Counter(name for usage in usages for use in usage.uses for name in use.pair)
        symmetry = Symmetry(shop, transport, traffic)
        symmetry.add_rows(model)
    return Formulation(
        model,
        encode=partial(_encode, model, symmetry),
        decode=partial(decode, model, shop),
        evaluate=partial(exact_cost, shop),
        reductions=("dominated routes are dropped", "symmetry is broken") if reduce else (),
        fractional="capacity" in shop.features(),
        beyond_range=beyond_range(shop),
    )


def _add_objective(model: Any, shop: Shop, transport: Transport, usages: list[Usage]) -> None:
    """Minimise installation, processing and moves. The moves bring variables and rows of their own."""
    installation = sum(
        each.install_cost_at(at) * model.M[at, each.name] for each in shop.machines for at in model.locations
    )
    processing = sum(usage.processing for usage in usages)
    model.total_cost = pyo.Objective(expr=installation + processing + add_moves(model, shop, transport, usages))


def _encode(model: Any, symmetry: Symmetry | None, design: Design) -> Iterator[tuple[Any, int]]:
    """Yield the values of the variables for places and cells, in the image of the design that the model keeps."""
    machines = design.machines if symmetry is None else symmetry.representative(design.machines)
    yield from ((each, machines[name].location == at) for (at, name), each in model.M.items())
    yield from fast_cells.encode_cells(model, {name: each.cell for name, each in machines.items()})


def decode(model: Any, shop: Shop) -> Design:
    """The design in the variables' values. A route's family is not read, since it seldom has a variable."""
    cell_of = {each.name: SHARED_CELL for each in shop.machines if each.shared} | fast_cells.decode_cells(model)
    location_of = {name: at for (at, name), each in model.M.items() if is_on(each)}
    machines = {name: Placement(location=location_of[name], cell=cell_of[name]) for name in model.machines}
    taken = decode_shares(model)
    parts = {}
    for part in shop.parts:
        total = sum(share for share, _, _ in taken[part.name])
        parts[part.name] = Routing.of(
            Share(share=share / total, family=best_family(shop, machines, route), plan=plan, route=route)
            for share, plan, route in taken[part.name]
        )
    return Design(machines=machines, parts=parts)

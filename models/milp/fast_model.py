"""The fast formulation put together, and the way between its variables and designs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

import pyomo.core as pyo

from ...instances.design import SHARED_CELL, Design, Placement, Routing, Share
from ...instances.floors import geometry_of
from ...instances.shop import Shop
from . import fast_cells
from .decomposable import is_worth_decomposing
from .designs import best_family, exact_cost
from .fast_layout import add_places
from .fast_moves import add_moves
from .fast_parts import Usage, add_parts
from .fast_shares import decode_shares
from .fast_symmetry import Symmetry
from .floor_rules import add_contiguity, add_place_rules
from .magnitudes import beyond_range
from .minimising import Formulation, is_on
from .transport import BAND_WIDTH, Transport, transport_of

if TYPE_CHECKING:
    from .hall_transport import HallTransport
    from .matrices import Matrices
    from .program import Searcher

# If parts move between fewer pairs than this, so many layouts cost the same that the decomposition is slow.
FEWEST_PAIRS_PER_MACHINE = 2.5
# Unit costs that differ by less than this fraction, as 0.1 * 3 and 0.3 do, differ only by rounding.
ROUNDING_ERROR = 1e-14


def build_fast_model(shop: Shop, reduce: bool, may_decompose: bool) -> Formulation:
    """With `reduce`, dominated routes are dropped and symmetry is broken.

    With `may_decompose`, a shop that suits the decomposition gets it, and the form by unit costs. That needs `reduce`.
    """
    transport = transport_of(shop)
    model = pyo.ConcreteModel("milp")
    _add_layout(model, transport)
    usages = add_parts(model, shop, transport, reduce)
    has_contiguous_hall = shop.cells.contiguous and shop.floor.hall is not None
    numbered = has_contiguous_hall or any(use.made_in for usage in usages for use in usage.uses)
    fast_cells.add_cells(model, shop, numbered, break_symmetry=reduce)
    _add_contiguity(model, transport)
    by_unit_costs = may_decompose and _suits_decomposition(model, transport, usages)
    _add_objective(model, transport, usages, by_unit_costs)
    symmetry = None
    if reduce:
        traffic = Counter(name for usage in usages for use in usage.uses for name in use.pair)
        symmetry = Symmetry(shop, transport, traffic)
        symmetry.add_rows(model)
    return Formulation(
        model,
        encode=partial(_encode, model, transport, symmetry),
        decode=partial(decode, model, shop),
        evaluate=partial(exact_cost, shop),
        reductions=("dominated routes are dropped", "symmetry is broken") if reduce else (),
        fractional="capacity" in shop.features(),
        beyond_range=beyond_range(shop),
        own_search=partial(_decomposition, model, transport, symmetry) if by_unit_costs and symmetry else None,
    )


def _suits_decomposition(model: Any, transport: Transport, usages: list[Usage]) -> bool:
    """Say whether the shop is one to decompose, and its cells and parts have forms that the decomposition takes."""
    has_numbered_cells = hasattr(model, "X")
    if has_numbered_cells or not is_worth_decomposing(transport.shop):
        return False
    pairs = {frozenset(use.pair) for usage in usages for use in usage.uses}
    has_enough_pairs = len(pairs) >= FEWEST_PAIRS_PER_MACHINE * len(transport.shop.machines)
    return has_enough_pairs and _fits_unit_costs(transport, usages)


def _fits_unit_costs(transport: Transport, usages: list[Usage]) -> bool:
    """Say whether the form by unit costs can express the moves, with no row that mixes very different numbers."""
    if any(usage.needs_family for usage in usages):
        return False
    if not transport.by_level or len(transport.levels) == 1 or not transport.unit_costs:
        return False
    return transport.unit_costs[-1] <= BAND_WIDTH * _least_step(transport.unit_costs)


def _least_step(unit_costs: list[float]) -> float:
    """Find the least difference between two unit costs, or between one and 0. Rows hold such differences.

    HiGHS takes a tiny entry of a row for 0, and so overcharges. That does no harm if the entry is a rounding error.
    """
    steps = pairwise([0.0, *unit_costs])
    return min(higher - lower for lower, higher in steps if not math.isclose(lower, higher, rel_tol=ROUNDING_ERROR))


def _decomposition(model: Any, transport: Transport, symmetry: Symmetry, matrices: Matrices) -> Searcher:
    """Make the decomposition of this model. It is imported only here, since it needs SciPy."""
    from .decomposition import decompose
    from .fast_columns import layout_columns

    return partial(decompose, layout_columns(model, transport, symmetry, matrices))


def build_rules_model(shop: Shop) -> Formulation:
    """The layout and the cells alone, at no cost. Its solutions are partial designs that obey the shop's rules."""
    transport = transport_of(shop)
    model = pyo.ConcreteModel("rules")
    _add_layout(model, transport)
    fast_cells.add_numbered_cells(model, shop)
    _add_contiguity(model, transport)
    model.no_cost = pyo.Objective(expr=0)
    return Formulation(
        model,
        encode=lambda _: (),
        decode=lambda: Design(machines=_decode_machines(model, shop)),
        evaluate=lambda _: 0.0,
    )


def _add_layout(model: Any, transport: Transport) -> None:
    """Place the machines, with the floor's rules on where they may stand."""
    add_places(model, transport)
    if transport.shop.floor.hall is None:
        add_place_rules(model, transport.shop)
        return
    from . import hall_rules

    model.positions = {at: transport.place_of(at) for at in transport.locations}
    hall_rules.add_collisions(model, cast("HallTransport", transport))


def _add_contiguity(model: Any, transport: Transport) -> None:
    """Keep each cell in one piece, as its floor understands that, if the shop asks for it."""
    if not transport.shop.cells.contiguous:
        return
    if transport.shop.floor.hall is None:
        add_contiguity(model, transport.shop)
        return
    from . import hall_rules

    hall_rules.add_contiguity(model, cast("HallTransport", transport))


def _add_objective(model: Any, transport: Transport, usages: list[Usage], by_unit_costs: bool) -> None:
    """Minimise installation, processing and moves. The moves bring variables and rows of their own."""
    shop = transport.shop
    installation = sum(
        each.install_cost_at(transport.place_of(at)) * model.M[at, each.name]
        for each in shop.machines
        for at in transport.locations_for(each.name)
    )
    processing = sum(usage.processing for usage in usages)
    moves = add_moves(model, shop, transport, usages, by_unit_costs)
    model.total_cost = pyo.Objective(expr=installation + processing + moves)


def _encode(model: Any, transport: Transport, symmetry: Symmetry | None, design: Design) -> Iterator[tuple[Any, int]]:
    """Yield the values of the variables for places and cells, in the image of the design that the model keeps."""
    machines = {
        name: Placement(location=transport.number_of(each.place), cell=each.cell)
        for name, each in design.machines.items()
    }
    if symmetry is not None:
        machines = symmetry.representative(machines)
    yield from ((each, machines[name].location == at) for (at, name), each in model.M.items())
    yield from fast_cells.encode_cells(model, {name: each.cell for name, each in machines.items()})


def _decode_machines(model: Any, shop: Shop) -> dict[str, Placement]:
    """Read each machine's location and cell from the variables' values."""
    cell_of = {each.name: SHARED_CELL for each in shop.machines if each.shared} | fast_cells.decode_cells(model)
    locations = geometry_of(shop).locations
    place_of = {name: locations[at - 1] for (at, name), each in model.M.items() if is_on(each)}
    return {name: Placement.at(place_of[name], cell_of[name]) for name in model.machines}


def decode(model: Any, shop: Shop) -> Design:
    """The design in the variables' values. A route's family is not read, since it seldom has a variable."""
    machines = _decode_machines(model, shop)
    taken = decode_shares(model)
    parts = {}
    for part in shop.parts:
        total = sum(share for share, _, _ in taken[part.name])
        parts[part.name] = Routing.of(
            Share(share=share / total, family=best_family(shop, machines, route), plan=plan, route=route)
            for share, plan, route in taken[part.name]
        )
    return Design(machines=machines, parts=parts)

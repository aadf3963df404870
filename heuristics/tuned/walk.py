"""The state of one search thread. Everything is allocated here, once, so that the inner loops allocate nothing."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Flags, Floats, Ints, ShopArrays
from ..routing import Router, new_router
from ..rules import Rules, new_rules
from .layout import Layout, new_layout, place_machines
from .problem import Problem, Singles

VECTOR_LENGTH = 8  # single-precision numbers that the processor adds at once
CACHE_LINE = 64  # bytes
NO_OPTION = -1


class Flows(NamedTuple):
    """All flows on their present routes, in rows that the processor can sum eight entries at a time.

    There is a column for the flow to each machine, and then, from `inflow_start` on, one for the flow from it. Where
    transport costs are symmetric that is 0, so one layer of columns holds both.
    """

    intercell: Singles  # [machine + 1, column] the flow times its weight if the two machines are in different cells
    intracell: Singles  # [machine + 1, column] and if they are in one
    transport: Singles  # [location, column] between the location and where the column's machine stands
    cell: NDArray[np.int32]  # [column]
    inflow_start: int


class Routing(NamedTuple):
    """What the flexible parts cost, and the prices at which they are routed."""

    cost: Floats  # [part] of its cheapest route
    trial_cost: Floats  # [part] after the move on trial
    is_affected: Flags  # [part] whether that move may change its cost
    plan: Ints  # [part]
    family: Ints  # [part]
    option: Ints  # [slot] on each lot's present route, or NO_OPTION
    load: Floats  # [machine] of those routes
    price: Floats  # [machine] of a unit of its time


class Walk(NamedTuple):
    """The present design of a random walk through designs, and the best that it has met."""

    layout: Layout
    flows: Flows
    routing: Routing
    router: Router  # on the layout's own arrays, as `rules` is
    rules: Rules
    best: Ints  # [2, machine] the locations and cells of the best feasible design of this run, or -1
    best_cost: Floats  # one entry, infinite until a cost is exact. The main thread reads it while the walk runs.
    steps: Ints  # one entry: moves drawn so far


def new_walk(shop: ShopArrays, problem: Problem) -> Walk:
    router = new_router(shop)
    rules = new_rules(shop)
    return Walk(
        layout=new_layout(shop, router, rules),
        flows=_new_flows(shop, problem),
        routing=_new_routing(shop, problem),
        router=router,
        rules=rules,
        best=np.zeros((2, len(shop.shared)), np.int64),
        best_cost=np.full(1, np.inf),
        steps=np.zeros(1, np.int64),
    )


def _new_flows(shop: ShopArrays, problem: Problem) -> Flows:
    """Allocate the flows, with their columns padded to whole vectors."""
    machines, locations = shop.install_cost.shape
    layers = len(problem.costs.transport)
    columns = math.ceil(layers * machines / VECTOR_LENGTH) * VECTOR_LENGTH
    return Flows(
        intercell=aligned_zeros(machines + 1, columns),
        intracell=aligned_zeros(machines + 1, columns),
        transport=aligned_zeros(locations, columns),
        cell=aligned_zeros(1, columns)[0].view(np.int32),
        inflow_start=(layers - 1) * machines,
    )


def _new_routing(shop: ShopArrays, problem: Problem) -> Routing:
    parts = len(shop.demand)
    machines = len(shop.shared)
    return Routing(
        cost=np.zeros(parts),
        trial_cost=np.zeros(parts),
        is_affected=np.zeros(parts, np.bool_),
        plan=np.zeros(parts, np.int64),
        family=np.zeros(parts, np.int64),
        option=np.zeros(problem.parts.slots @ problem.parts.lots, np.int64),
        load=np.zeros(machines),
        price=np.zeros(machines),
    )


def aligned_zeros(rows: int, columns: int) -> Singles:
    """Allocate zeros that begin at a line of the processor's cache, so that no vector lies across two lines."""
    entries = rows * columns
    padded = np.zeros(entries + CACHE_LINE // np.float32().itemsize, np.float32)
    bytes_to_next_line = -padded.ctypes.data % CACHE_LINE
    first = bytes_to_next_line // padded.itemsize
    return padded[first : first + entries].reshape(rows, columns)


def reset_walk(problem: Problem, walk: Walk, location_of: Ints, cell_of: Ints, prices: Floats | float) -> None:
    """Put the walk at this design and these prices, with nothing routed yet and no best design."""
    place_machines(walk.layout, location_of, cell_of)
    machines = len(cell_of)
    for layer, transport in enumerate(problem.costs.transport):
        columns = slice(layer * machines, (layer + 1) * machines)
        walk.flows.transport[:, columns] = transport[location_of].T
        walk.flows.cell[columns] = cell_of
    reset_routes(walk, prices)


def reset_routes(walk: Walk, prices: Floats | float) -> None:
    """Give the walk these prices, with nothing routed yet and no best design."""
    walk.routing.option[:] = NO_OPTION
    walk.routing.load[:] = 0.0
    walk.routing.price[:] = prices
    walk.best[:] = -1
    walk.best_cost[0] = np.inf

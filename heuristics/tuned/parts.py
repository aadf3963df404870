"""Routing the flexible parts: all of them, to renew the flows, or those that a move touches, for its exact cost."""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel
from ..rng import COUNTER_STEP, EXPONENTIAL, field, scramble
from ..routing import ANY_CELL, Router, cheapest_route, signed, span
from .flows import add_flow
from .moves import Exchange
from .problem import Costs, Parts
from .walk import NOBODY, Flows, Routing


@inline_kernel
def fold_flows(costs: Costs, flows: Flows, router: Router) -> None:
    """Leave only the flows of the folded parts."""
    for machine in range(len(flows.outside)):
        for weighted in (flows.outside[machine], flows.inside[machine]):
            for column in range(len(weighted)):
                weighted[column] = 0.0
    for flow in range(len(costs.volume)):
        origin, volume = costs.ends[flow, 0], costs.volume[flow] / costs.volume_unit
        inside = router.intracell_weight if router.cell_of[origin] >= 0 else router.intercell_weight
        add_flow(flows, origin, costs.ends[flow, 1], volume * router.intercell_weight, volume * inside)


@inline_kernel
def reroute(
    parts: Parts,
    flows: Flows,
    routing: Routing,
    router: Router,
    unit: float,
    noise: float,
    feedback: bool,
    counter: np.uint64,
) -> None:
    """Put each lot in turn on its cheapest route, with random costs of mean `noise` on its options, and add its flows.

    Capacities act through an augmented Lagrangian. A lot pays each machine's price and, with `feedback`, a charge for
    the overload that it would meet there, and after all lots the charge for what overload remains joins the price.
    """
    for part in parts.flexible:
        share = 1 / parts.lots[part]
        for lot in range(parts.lots[part]):
            slots = routing.option[parts.first_slot[part] + lot * parts.slots[part] :][: parts.slots[part]]
            for slot in range(len(slots)):
                if slots[slot] >= 0:
                    routing.load[router.option_machine[slots[slot]]] -= share * parts.option_load[slots[slot]]
                slots[slot] = -1
            for option in span(parts.first_option, part):
                counter += COUNTER_STEP
                cost = parts.option_cost[option] + noise * EXPONENTIAL[field(scramble(counter), 0)]
                if parts.limited:
                    machine, load = router.option_machine[option], parts.option_load[option]
                    overload = routing.load[machine] + share * load / 2 - parts.capacity[machine]
                    cost += load * max(0.0, routing.price[machine] + feedback * parts.stiffness[machine] * overload)
                router.option_cost[option] = cost
            routing.cost[part], plan, family = cheapest_route(router, part)
            routing.plan[part], routing.family[part] = plan, family
            _add_route(flows, router, plan, family, share * router.demand[part] / unit)
            if parts.limited:
                for slot, operation in enumerate(span(router.first_operation, plan)):
                    slots[slot] = option = router.chosen[operation]
                    routing.load[router.option_machine[option]] += share * parts.option_load[option]
    for machine in range(len(routing.price)):
        charge = feedback * parts.stiffness[machine] * (routing.load[machine] - parts.capacity[machine])
        routing.price[machine] = max(0.0, routing.price[machine] + charge)


@inline_kernel
def _add_route(flows: Flows, router: Router, plan: int, family: int, volume: float) -> None:
    """A move would get the intracell weight if its ends were in one cell, unless the family is elsewhere."""
    origin = NOBODY
    for operation in span(router.first_operation, plan):
        machine = signed(router.option_machine[router.chosen[operation]])
        if origin >= 0 and origin != machine:
            cell = router.cell_of[machine]
            near = cell >= 0 and (family == ANY_CELL) | (family == cell) | (family == router.cell_of[origin])
            inside = router.intracell_weight if near else router.intercell_weight
            add_flow(flows, origin, machine, volume * router.intercell_weight, volume * inside)
        origin = machine


@inline_kernel
def mark_users(parts: Parts, routing: Routing, move: Exchange) -> None:
    """A part whose processing alone would cost more on a moved machine than its whole route does is not affected."""
    for machine in (move.first, move.second):
        for index in range(parts.first_user[machine], parts.first_user[machine + 1] if machine != NOBODY else 0):
            part = parts.user[index]
            routing.stale[part] |= parts.user_processing[index] <= routing.cost[part]


@inline_kernel
def total_cost(costs: Costs, parts: Parts, routing: Routing, router: Router) -> float:
    """The cost from scratch, with the stale parts routed again. All parts' costs are left in `trial_cost`."""
    cost, location_of, cell_of = costs.processing, router.location_of, router.cell_of
    for machine in range(len(location_of)):
        cost += costs.install[machine, location_of[machine]]
    for flow in range(len(costs.volume)):
        origin, destination = costs.ends[flow, 0], costs.ends[flow, 1]
        intracell = (cell_of[origin] == cell_of[destination]) & (cell_of[origin] >= 0)
        weight = router.intracell_weight if intracell else router.intercell_weight
        cost += weight * costs.volume[flow] * router.transport_cost[location_of[origin], location_of[destination]]
    for part in parts.flexible:
        routing.trial_cost[part] = cheapest_route(router, part)[0] if routing.stale[part] else routing.cost[part]
        routing.stale[part] = False
        cost += routing.trial_cost[part]
    return cost


@inline_kernel
def accept_trial(parts: Parts, routing: Routing) -> None:
    for part in parts.flexible:
        routing.cost[part] = routing.trial_cost[part]

"""Routing the flexible parts: all of them, to renew the flows, or those that a move touches, for its exact cost."""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inline_kernel
from ..rng import COUNTER_STEP, EXPONENTIAL, bit_field, scramble
from ..routing import ANY_CELL, Router, cheapest_route, signed, span
from .flows import add_flow
from .layout import NOBODY
from .problem import Costs, Parts
from .walk import NO_OPTION, Flows, Routing


@inline_kernel
def reset_flows(costs: Costs, flows: Flows, router: Router) -> None:
    """Clear the flows, and put back those of the parts whose routes are fixed."""
    for machine in range(len(flows.intercell)):
        for weighted in (flows.intercell[machine], flows.intracell[machine]):
            for column in range(len(weighted)):
                weighted[column] = 0.0
    for flow in range(len(costs.volume)):
        origin = costs.ends[flow, 0]
        volume = costs.volume[flow] / costs.volume_unit
        # Two shared machines seem to be in one cell, NO_CELL, but their trips are intercell ones.
        weight_in_cell = router.intracell_weight if router.cell_of[origin] >= 0 else router.intercell_weight
        add_flow(flows, origin, costs.ends[flow, 1], volume * router.intercell_weight, volume * weight_in_cell)


@inline_kernel
def renew_routes(
    parts: Parts,
    flows: Flows,
    routing: Routing,
    router: Router,
    volume_unit: float,
    noise: float,
    prices_adapt: bool,
    counter: np.uint64,
) -> None:
    """Put each lot in turn on its cheapest route, with random costs of mean `noise` on its options, and add its flows.

    Capacities act through an augmented Lagrangian. A lot pays each machine's price and, if `prices_adapt`, a charge
    for the overload that it would meet there. After all lots, the charge for what overload remains joins the price.
    """
    for part in parts.flexible:
        share = 1 / parts.lots[part]
        for lot in range(parts.lots[part]):
            first_slot = parts.first_slot[part] + lot * parts.slots[part]
            _unload_lot(parts, routing, router, part, first_slot, share)
            counter = _price_options(parts, routing, router, part, share, noise, prices_adapt, counter)
            routing.cost[part], plan, family = cheapest_route(router, part)
            routing.plan[part] = plan
            routing.family[part] = family
            _add_route_flows(flows, router, plan, family, share * router.demand[part] / volume_unit)
            if parts.capacity_binds:
                slot = first_slot
                for operation in span(router.first_operation, plan):
                    option = router.chosen[operation]
                    routing.option[slot] = option
                    routing.load[router.option_machine[option]] += share * parts.option_load[option]
                    slot += 1
    if prices_adapt:
        for machine in range(len(routing.price)):
            charge = parts.price_step[machine] * (routing.load[machine] - parts.capacity[machine])
            routing.price[machine] = max(0.0, routing.price[machine] + charge)


@inline_kernel
def _unload_lot(parts: Parts, routing: Routing, router: Router, part: int, first_slot: int, share: float) -> None:
    """Take a lot, which is this share of its part, off its present route, and its work off the machines' loads."""
    for slot in range(first_slot, first_slot + parts.slots[part]):
        option = routing.option[slot]
        if option >= 0:
            routing.load[router.option_machine[option]] -= share * parts.option_load[option]
        routing.option[slot] = NO_OPTION


@inline_kernel
def _price_options(
    parts: Parts,
    routing: Routing,
    router: Router,
    part: int,
    share: float,
    noise: float,
    prices_adapt: bool,
    counter: np.uint64,
) -> np.uint64:
    """Tell the router what each of the part's options costs a lot: processing, noise, and the machine's time.

    Returns the random counter as it is afterwards.
    """
    for option in span(parts.first_option, part):
        counter += COUNTER_STEP
        cost = parts.option_cost[option] + noise * EXPONENTIAL[bit_field(scramble(counter), np.int64(0))]
        if parts.capacity_binds:
            machine = router.option_machine[option]
            load = parts.option_load[option]
            price = routing.price[machine]
            if prices_adapt:
                mean_overload = routing.load[machine] + share * load / 2 - parts.capacity[machine]
                price += parts.price_step[machine] * mean_overload
            cost += load * max(0.0, price)
        router.option_cost[option] = cost
    return counter


@inline_kernel
def _add_route_flows(flows: Flows, router: Router, plan: int, family: int, volume: float) -> None:
    """Add a flow for each trip of the route that the router has just chosen.

    A trip would get the intracell weight if its ends were in one cell, unless the part's family is at neither end.
    """
    origin = NOBODY
    for operation in span(router.first_operation, plan):
        machine = signed(router.option_machine[router.chosen[operation]])
        if origin >= 0 and origin != machine:
            cell = router.cell_of[machine]
            touches_family = (family == ANY_CELL) | (family == cell) | (family == router.cell_of[origin])
            weight_in_cell = router.intracell_weight if cell >= 0 and touches_family else router.intercell_weight
            add_flow(flows, origin, machine, volume * router.intercell_weight, volume * weight_in_cell)
        origin = machine


@inline_kernel
def mark_affected_parts(parts: Parts, routing: Routing, first: int, second: int) -> None:
    """Mark the parts whose cheapest route may change when these two machines move.

    A part is spared if its processing alone would cost more on a moved machine than its whole route does.
    """
    for machine in (first, second):
        if machine == NOBODY:
            continue
        for index in range(parts.first_user[machine], parts.first_user[machine + 1]):
            part = parts.user[index]
            routing.is_affected[part] |= parts.user_processing[index] <= routing.cost[part]


@inline_kernel
def total_cost(costs: Costs, parts: Parts, routing: Routing, router: Router) -> float:
    """Sum the cost from scratch, with the affected parts routed again. All parts' costs are left in `trial_cost`."""
    location_of = router.location_of
    cell_of = router.cell_of
    cost = costs.processing
    for machine in range(len(location_of)):
        cost += costs.install[machine, location_of[machine]]
    for flow in range(len(costs.volume)):
        origin = costs.ends[flow, 0]
        destination = costs.ends[flow, 1]
        is_intracell = (cell_of[origin] == cell_of[destination]) & (cell_of[origin] >= 0)
        weight = router.intracell_weight if is_intracell else router.intercell_weight
        cost += weight * costs.volume[flow] * router.transport_cost[location_of[origin], location_of[destination]]
    for part in parts.flexible:
        routing.trial_cost[part] = cheapest_route(router, part)[0] if routing.is_affected[part] else routing.cost[part]
        routing.is_affected[part] = False
        cost += routing.trial_cost[part]
    return cost


@inline_kernel
def accept_trial_costs(parts: Parts, routing: Routing) -> None:
    """Make the parts' costs after the move on trial their present ones."""
    for part in parts.flexible:
        routing.cost[part] = routing.trial_cost[part]

"""A shop arranged for the search: what never changes while it runs."""

from __future__ import annotations

from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.arrays import Flags, Floats, Ints, ShopArrays
from ..routing import Indices, new_router, owners
from .neighbourhood import Neighbourhood, new_neighbourhood

Singles = NDArray[np.float32]

LOT_SHARE = 0.05  # about the most of a machine's capacity that one lot takes, unless there would be too many lots
MOST_LOTS = 12  # of one part
PRICE_GAIN = 0.4  # an overload of a whole capacity raises the price by the cost of this many short trips
PROCESSING_GAIN = 0.1  # the share of the processing cost that counts beside those trips
LEAST_SPARE_SHARE = 1e-3  # a machine's spare capacity is taken to be at least this share of its optional load
SHORT_TRIP_QUANTILE = 0.2  # of the transport costs between locations
SHORT_TRIP_SAMPLE = 10_000  # the most costs that the quantile is taken over


class Costs(NamedTuple):
    """The costs that need no routing. A part with one route, whose family cannot matter, is a set of fixed flows."""

    install: Floats  # [machine + 1, location] the last row, of zeros, is for an empty location
    ends: Ints  # [flow, 2] its origin and destination
    volume: Floats  # [flow]
    processing: float
    transport: Singles  # [layer, machine's location, location] in units of the dearest; see `Flows`
    cost_unit: float  # in which estimates are summed
    volume_unit: float
    cells_matter: bool


class Parts(NamedTuple):
    """The flexible parts, whose routes or families are to be chosen. Where capacity is short they go in lots."""

    flexible: Ints
    first_user: Ints  # [machine + 1]
    user: Ints  # the flexible parts that can use each machine
    user_processing: Floats  # the least processing cost of that part if it does
    first_option: Indices  # [part + 1]
    option_cost: Floats
    option_load: Floats
    lots: Ints  # [part]
    first_slot: Ints  # [part] where the options of its lots are kept
    slots: Ints  # [part] for each lot
    capacity_binds: bool  # whether any machine could be overloaded
    capacity: Floats  # [machine] less the load of the fixed flows
    price_step: Floats  # [machine] the rise in price for a unit of overload, which is 0 if there can be none


class Problem(NamedTuple):
    neighbourhood: Neighbourhood
    costs: Costs
    parts: Parts


def prepare(shop: ShopArrays, more_flow: Floats | float = 0.0) -> Problem:
    """Arrange a shop for the search. `more_flow`, between each two machines, is added to the flow of its parts."""
    flow, is_fixed = _fixed_flows(shop)
    option_part = owners(first_option_of_parts(shop))
    processing = float(shop.option_cost[is_fixed[option_part]].sum())
    costs = _costs(shop, flow + more_flow, processing)
    return Problem(new_neighbourhood(shop), costs, _parts(shop, is_fixed, option_part))


def first_option_of_parts(shop: ShopArrays) -> Ints:
    """Return where each part's options begin, and then where the last part's end."""
    return shop.first_option[shop.first_operation[shop.first_plan]]


def short_trip_cost(shop: ShopArrays) -> float:
    """Return the transport cost of a trip to a location nearby: a low quantile of the costs above 0."""
    positive = shop.transport_cost[shop.transport_cost > 0]
    if len(positive) == 0:
        return 0.0
    sample = positive[:: len(positive) // SHORT_TRIP_SAMPLE + 1]
    return float(np.quantile(sample, SHORT_TRIP_QUANTILE, method="lower"))


def _costs(shop: ShopArrays, flow: Floats, processing: float) -> Costs:
    """List the fixed flows, and choose units in which volumes and transport costs suit single precision."""
    transport = shop.transport_cost
    layers = [transport] if np.array_equal(transport, transport.T) else [transport.T, transport]
    dearest = float(transport.max()) or 1.0
    volume_unit = float(shop.intercell_weight * max(shop.demand.max(), flow.max())) or 1.0
    return Costs(
        install=np.vstack([shop.install_cost, np.zeros(len(transport))]),
        ends=np.ascontiguousarray(np.argwhere(flow)),
        volume=flow[flow != 0],
        processing=processing,
        transport=np.ascontiguousarray(np.array(layers) / dearest, np.float32),
        cost_unit=dearest * volume_unit,
        volume_unit=volume_unit,
        cells_matter=shop.cell_count > 1 or bool(shop.shared.any()),
    )


def _fixed_flows(shop: ShopArrays) -> tuple[Floats, Flags]:
    """Find the parts with one route whose family cannot matter. Return their flow between machines, and the parts."""
    flow = np.zeros((len(shop.shared), len(shop.shared)))
    first_option = first_option_of_parts(shop)
    operations = np.diff(shop.first_operation[shop.first_plan])
    is_fixed = (np.diff(shop.first_plan) == 1) & (np.diff(first_option) == operations)
    family_matters = shop.family_rule and shop.cell_count > 1 and shop.intracell_weight < shop.intercell_weight
    for part in np.flatnonzero(is_fixed).tolist():
        route = shop.option_machine[first_option[part] : first_option[part + 1]].tolist()
        trips = [trip for trip in pairwise(route) if trip[0] != trip[1]]
        if family_matters and _may_lie_in_two_cells(trips):
            is_fixed[part] = False
            continue
        for trip in trips:
            flow[trip] += shop.demand[part]
    return flow, is_fixed


def _may_lie_in_two_cells(trips: list[tuple[int, int]]) -> bool:
    """Say whether some two trips share no machine. If all do, one family serves every trip that is inside a cell."""
    return any(set(one).isdisjoint(other) for one, other in combinations(set(trips), 2))


def _parts(shop: ShopArrays, is_fixed: Flags, option_part: Ints) -> Parts:
    """Find the machines that could be overloaded, and from them the parts' lots and the steps of the prices."""
    has_sibling = np.diff(shop.first_option)[owners(shop.first_option)] > 1
    is_optional = has_sibling | (np.diff(shop.first_plan)[option_part] > 1)
    forced_load = _sum_by_machine(shop, shop.option_load, ~is_optional)
    optional_load = _sum_by_machine(shop, shop.option_load, is_optional)
    may_overload = (optional_load > 0) & (forced_load + optional_load > shop.capacity)
    spare = np.maximum(shop.capacity - forced_load, LEAST_SPARE_SHARE * optional_load)
    spare[~may_overload] = np.inf

    lots = _lot_counts(shop, is_optional, spare)
    slots = np.zeros_like(lots)
    if may_overload.any():  # A lot then needs a slot for each operation of its part's longest plan.
        slots = np.maximum.reduceat(np.diff(shop.first_operation), shop.first_plan[:-1])

    trips = _sum_by_machine(shop, shop.demand[option_part], is_optional)
    processing = _sum_by_machine(shop, shop.option_cost, is_optional)
    cost_at_stake = trips * shop.intercell_weight * short_trip_cost(shop) + PROCESSING_GAIN * processing
    fixed_load = _sum_by_machine(shop, shop.option_load, is_fixed[option_part])
    user_machine, user, user_processing = _users(shop, option_part, ~is_fixed[option_part])
    return Parts(
        flexible=np.flatnonzero(~is_fixed).copy(),
        first_user=np.searchsorted(user_machine, np.arange(len(shop.shared) + 1)),
        user=user,
        user_processing=user_processing,
        first_option=first_option_of_parts(shop).astype(np.uint32),
        option_cost=shop.option_cost,
        option_load=shop.option_load,
        lots=lots,
        first_slot=np.cumsum(slots * lots) - slots * lots,
        slots=slots,
        capacity_binds=bool(may_overload.any()),
        capacity=np.where(may_overload, shop.capacity - fixed_load, 0.0),
        price_step=PRICE_GAIN * cost_at_stake / np.where(may_overload, optional_load, 1.0) / spare,
    )


def _sum_by_machine(shop: ShopArrays, values: Floats, is_counted: Flags) -> Floats:
    """Add up a value of each option that is counted, for each machine."""
    return np.bincount(shop.option_machine[is_counted], values[is_counted], len(shop.shared)).astype(np.float64)


def _lot_counts(shop: ShopArrays, is_optional: Flags, spare_capacity: Floats) -> Ints:
    """Divide each part into so many lots that none takes more than LOT_SHARE of any machine's spare capacity."""
    share_taken = np.where(is_optional, shop.option_load, 0.0) / spare_capacity[shop.option_machine]
    greatest_share = np.maximum.reduceat(share_taken, first_option_of_parts(shop)[:-1])
    return np.asarray(np.ceil(greatest_share / LOT_SHARE).clip(1, MOST_LOTS), np.int64)


def _users(shop: ShopArrays, option_part: Ints, is_counted: Flags) -> tuple[Ints, Ints, Floats]:
    """List, in order, each pair of a machine and a part that a counted option joins.

    Returns the pairs' machines, their parts, and the least processing cost of the part if it uses the machine.
    """
    operation = owners(shop.first_option)
    plan = owners(shop.first_operation)[operation]
    above_cheapest = shop.option_cost - np.minimum.reduceat(shop.option_cost, shop.first_option[:-1])[operation]
    processing = (new_router(shop).least_processing[plan] + above_cheapest)[is_counted]
    pair = (shop.option_machine * len(shop.demand) + option_part)[is_counted]
    order = np.lexsort((processing, pair))
    cheapest_of_pair = order[np.diff(pair[order], prepend=-1) != 0]
    machines, parts = np.divmod(pair[cheapest_of_pair], len(shop.demand))
    # Lowered a little, so that rounding cannot make it seem above the cost of a route that it belongs to.
    return machines, parts, processing[cheapest_of_pair] * (1 - 1e-12)

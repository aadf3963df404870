"""The reference for everything else: cost a design and list every rule that it breaks.

Plain Python that follows the paper equation by equation. No method shares any of this code.
What depends on the kind of floor is asked of `floors`.

Numbers in brackets are the paper's equations. A part's *family* is the cell that it belongs to. A *lot* is a share of
its demand with one family, plan and route, and an undivided part is one lot. A *shared* machine is in no cell. An
*expanded* shop lists each copy of a machine as one of its own.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from .design import SHARED_CELL, Design, Placement, Routing, Share
from .floors import Geometry, geometry_of
from .records import Record
from .result import Cost
from .shop import Option, Part, Shop
from .text import amount, counted, listed

SHARE_TOLERANCE = 1e-9


class Verdict(Record):
    """`cost` is None where the design leaves too much out to have one."""

    feasible: bool
    violations: tuple[str, ...]
    cost: Cost | None


class Move(NamedTuple):
    """One term of (3): a part, or one share of it, taken from one machine to the next."""

    part: str
    origin: str
    destination: str
    demand: float
    distance: float
    handling: float
    intracell: bool
    weight: float
    pieces_per_trip: float = 1.0

    @property
    def trips(self) -> float:
        """How often the move is made in the period."""
        return self.demand / self.pieces_per_trip

    @property
    def cost(self) -> float:
        """D_j * d_ab * H_ab * w, with the demand counted in trips."""
        return self.trips * self.distance * self.handling * self.weight


def check(shop: Shop, design: Design) -> Verdict:
    """The cost of `design`, and every rule that it breaks.

    If it leaves a decision open it has no cost, and its shares and loads are not checked.
    """
    shop = shop.expanded()
    undecided = [*_undecided_machines(shop, design), *_undecided_parts(shop, design)]
    broken = [
        *undecided,
        *_unknown_names(shop, design),
        *geometry_of(shop).collisions(design.layout()),
        *_cell_sizes(shop, design),
        *_misplaced_machines(shop, design),
        *_broken_pair_rules(shop, design),
        *_broken_contiguity(shop, design),
    ]
    if not undecided:
        broken += [*_faulty_shares(shop, design), *_overloads(shop, design)]
    return Verdict(feasible=not broken, violations=tuple(broken), cost=None if undecided else cost_of(shop, design))


def cost_of(shop: Shop, design: Design) -> Cost:
    """Add up installation, processing and moves, which is equation (4), for a design that makes every decision."""
    shop = shop.expanded()
    # (1) Installing each machine where it stands.
    installation = math.fsum(each.install_cost_at(design.machines[each.name].place) for each in shop.machines)
    # (2) Doing each operation on its chosen machine.
    processing = math.fsum(
        lot.share * part.demand * option.time * option.rate
        for part in shop.parts
        for lot in design.parts[part.name].lots()
        for option in chosen_options(part, lot)
    )
    # (3) Moving the parts, within cells and between them.
    moves = all_moves(shop, design)
    intracell = math.fsum(move.cost for move in moves if move.intracell)
    intercell = math.fsum(move.cost for move in moves if not move.intracell)
    total = math.fsum([installation, processing, intracell, intercell])
    return Cost(total=total, installation=installation, processing=processing, intracell=intracell, intercell=intercell)


def loads(shop: Shop, design: Design) -> dict[str, float]:
    """The time that each machine works: the sum of share x D_j * T over the operations that it does."""
    shop = shop.expanded()
    times: dict[str, list[float]] = {machine.name: [] for machine in shop.machines}
    for part in shop.parts:
        for lot in design.parts[part.name].lots():
            for option in chosen_options(part, lot):
                times[option.machine].append(lot.share * part.demand * option.time)
    return {name: math.fsum(each) for name, each in times.items()}


def load_tolerance(capacity: float) -> float:
    """By how much a load may pass its machine's capacity."""
    return 1e-6 + 1e-9 * capacity


def chosen_options(part: Part, routing: Routing | Share) -> list[Option]:
    """The option used for each operation of the plan. `part` is one of an expanded shop."""
    plan = next(plan for plan in part.plans if plan.name == routing.plan)
    return [
        next(option for option in operation.options if option.machine == machine)
        for operation, machine in zip(plan.operations, routing.route, strict=True)
    ]


def all_moves(shop: Shop, design: Design) -> list[Move]:
    """The moves of every part, part by part."""
    floor = geometry_of(shop)
    return [move for part in shop.parts for move in _moves(shop, floor, design, part)]


def moves_of(shop: Shop, design: Design, part: Part) -> Iterator[Move]:
    """The part's moves in order. Consecutive operations on one machine make none."""
    return _moves(shop, geometry_of(shop), design, part)


def _moves(shop: Shop, floor: Geometry[Any], design: Design, part: Part) -> Iterator[Move]:
    """Yield the moves of each share of the part, each with its distance and its weight.

    Under the rule `family` a move is intracell if both machines are in the cell of the part's family. Under the other
    rule it is enough that they are in one cell.
    """
    for lot in design.parts[part.name].lots():
        for origin, destination in pairwise(lot.route):
            if origin == destination:
                continue
            here, there = design.machines[origin], design.machines[destination]
            if shop.moves.intracell_rule == "family":
                intracell = here.cell == there.cell == lot.family
            else:
                intracell = here.cell == there.cell != SHARED_CELL
            weight = shop.moves.intracell_weight if intracell else shop.moves.intercell_weight
            distance = floor.distance(here.place, there.place)
            handling = floor.handling(here.place, there.place)
            demand = lot.share * part.demand
            yield Move(
                part.name, origin, destination, demand, distance, handling, intracell, weight, part.pieces_per_trip
            )


def scattered_cells(shop: Shop, design: Design) -> dict[int, str]:
    """Each cell that is not in one piece on the floor, with the way in which it is not."""
    floor = geometry_of(shop)
    layout = design.layout()
    faults = {cell: floor.why_not_contiguous(members, layout) for cell, members in design.cells().items()}
    return {cell: fault for cell, fault in faults.items() if fault}


def _undecided_machines(shop: Shop, design: Design) -> Iterator[str]:
    """Check (5) and (7): each machine has one location and one cell."""
    floor = geometry_of(shop)
    for machine in shop.machines:
        placement = design.machines.get(machine.name)
        if placement is None:
            yield f"machine {machine.name} has no location and no cell (5, 7)"
            continue
        if unknown := floor.why_unknown(placement.place):
            yield f"machine {machine.name} is at location {placement.place}, {unknown} (5)"
        if placement.cell is None:
            yield f"machine {machine.name} has no cell (7)"
        elif machine.shared and placement.cell != SHARED_CELL:
            yield f"machine {machine.name} is shared, so its cell must be 0, not {placement.cell}"
        elif not machine.shared and not 1 <= placement.cell <= shop.cells.count:
            yield f"machine {machine.name} is in cell {placement.cell}, not among 1 to {shop.cells.count} (7)"


def _undecided_parts(shop: Shop, design: Design) -> Iterator[str]:
    """Check (10) to (12): each part has one family, one plan, and a capable machine for each of its operations."""
    for part in shop.parts:
        routing = design.parts.get(part.name)
        if routing is None:
            yield f"part {part.name} has no family, plan or route (10, 11)"
            continue
        for lot in routing.lots():
            yield from _undecided_lot(shop, part, lot)


def _undecided_lot(shop: Shop, part: Part, lot: Share) -> Iterator[str]:
    """Check the family, plan and route of a whole part, or of one share of it."""
    if not 1 <= lot.family <= shop.cells.count:
        yield f"part {part.name} is in family {lot.family}, not among 1 to {shop.cells.count} (10)"
    if not 0 < lot.share <= 1 + SHARE_TOLERANCE:
        yield f"part {part.name} has a share of {lot.share:g}, but each must be above 0 and at most 1"
    plan = next((plan for plan in part.plans if plan.name == lot.plan), None)
    if plan is None:
        yield f"part {part.name} has no plan '{lot.plan}', only {listed(each.name for each in part.plans)}"
    elif len(lot.route) != len(plan.operations):
        yield (
            f"part {part.name}: plan {plan.name} has {counted(len(plan.operations), 'operation')}, "
            f"but the route names {counted(len(lot.route), 'machine')} (11)"
        )
    else:
        for operation, machine in zip(plan.operations, lot.route, strict=True):
            if all(option.machine != machine for option in operation.options):
                yield f"part {part.name}: {machine} cannot do operation {operation.name} of plan {plan.name} (12)"


def _faulty_shares(shop: Shop, design: Design) -> Iterator[str]:
    """Check that parts are divided only under capacities, and that each one's shares add up to 1.

    A divided part's own family, plan and route must also be those of its largest share.
    """
    has_capacity = "capacity" in shop.features()
    for name, routing in design.parts.items():
        if not routing.shares:
            continue
        if len(routing.shares) > 1 and not has_capacity:
            yield f"part {name} is divided, but no machine has a capacity"
        total = math.fsum(each.share for each in routing.shares)
        if abs(total - 1) > SHARE_TOLERANCE:
            yield f"part {name} has shares that add up to {total:.12g}, not 1"
        if not _repeats_largest_share(routing):
            yield f"part {name}: its family, plan and route are not those of its largest share"


def _repeats_largest_share(routing: Routing) -> bool:
    """Say whether a divided part's own family, plan and route are those of one of its largest shares."""
    largest = max(each.share for each in routing.shares) - SHARE_TOLERANCE
    ways = [(each.family, each.plan, each.route) for each in routing.shares if each.share >= largest]
    return (routing.family, routing.plan, routing.route) in ways


def _overloads(shop: Shop, design: Design) -> Iterator[str]:
    """Check that no machine works for longer than its capacity allows."""
    limited = {machine.name: machine.capacity for machine in shop.machines if machine.capacity is not None}
    load = loads(shop, design) if limited else {}
    for name, capacity in limited.items():
        if load[name] > capacity + load_tolerance(capacity):
            over = amount(load[name] - capacity)
            has = amount(load[name], unlike=capacity)
            allowed = amount(capacity, unlike=load[name])
            yield f"{name} has a load of {has}, which is {over} above its capacity of {allowed}"


def _unknown_names(shop: Shop, design: Design) -> Iterator[str]:
    """Check that the design names only machines and parts that the shop has."""
    machines = {machine.name for machine in shop.machines}
    parts = {part.name for part in shop.parts}
    yield from (f"the shop has no machine {name}" for name in design.machines if name not in machines)
    yield from (f"the shop has no part {name}" for name in design.parts if name not in parts)


def _cell_sizes(shop: Shop, design: Design) -> Iterator[str]:
    """Check (8) and (9): no cell has more machines than the maximum size, or fewer than the minimum."""
    members = design.cells()
    for cell in range(1, shop.cells.count + 1):
        size = len(members.get(cell, ()))
        if size > shop.max_cell_size:
            yield f"cell {cell} has {counted(size, 'machine')}, above the maximum size of {shop.max_cell_size} (8)"
        if size < shop.cells.min_size:
            yield f"cell {cell} has {counted(size, 'machine')}, below the minimum size of {shop.cells.min_size} (9)"


def _misplaced_machines(shop: Shop, design: Design) -> Iterator[str]:
    """Check that each machine fits where it stands, and that a fixed machine stands where it must."""
    floor = geometry_of(shop)
    for machine in shop.machines:
        placement = design.machines.get(machine.name)
        if placement is not None and _suits_the_floor(shop, placement):
            yield from floor.misfits(machine, placement.place)


def _suits_the_floor(shop: Shop, placement: Placement) -> bool:
    """Say whether the placement has the form that this floor uses: a position in a hall, and otherwise a number."""
    return (placement.location is None) == (shop.floor.hall is not None)


def _broken_pair_rules(shop: Shop, design: Design) -> Iterator[str]:
    """Check the pairs of machines that must be together, and those that must be apart."""
    cell_of = {name: cell for cell, members in design.cells().items() for name in members}
    for first, second in shop.cells.together:
        if {first, second} <= cell_of.keys() and cell_of[first] != cell_of[second]:
            yield f"{first} and {second} must be together, but are in cells {cell_of[first]} and {cell_of[second]}"
    for first, second in shop.cells.apart:
        if {first, second} <= cell_of.keys() and cell_of[first] == cell_of[second]:
            yield f"{first} and {second} must be apart, but are both in cell {cell_of[first]}"


def _broken_contiguity(shop: Shop, design: Design) -> Iterator[str]:
    """Check that each cell is in one piece, if the shop asks for that."""
    if not shop.cells.contiguous:
        return
    for cell, fault in scattered_cells(shop, design).items():
        yield f"cell {cell} ({listed(design.cells()[cell])}) must be contiguous, but {fault}"

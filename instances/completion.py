"""From a layout and cells to a whole design.

With those two fixed, parts are independent, and each one's best family, plan and machines are a shortest path.
Only if those overload a machine does it take the linear program of `allocation`.
Methods use this to write down what they found; they cost their designs with code of their own.

A part's *family* is the cell that it belongs to. Under the rule `family` a move is intracell, and so cheaper, only
within that cell, and under the other rule within any. A *lot* is a share of a part's demand with one route.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from .design import SHARED_CELL, Design, Placement, Routing
from .floors import geometry_of
from .gaps import cheaper
from .layouts import placements
from .loads import options_used, passes_capacity
from .shop import Option, Part, Plan, Shop
from .trips import for_methods

Choices = Iterable[tuple[int, int] | None]


class Completion(NamedTuple):
    """A whole design, and whether it is proved the cheapest with its layout and cells."""

    design: Design
    is_proved: bool


class _Path(NamedTuple):
    """The machines for the first operations of a plan, and what they cost for each unit of demand."""

    cost: float
    route: tuple[str, ...]


def complete(shop: Shop, location_of: Iterable[int], cell_of: Iterable[int], choices: Choices | None = None) -> Design:
    """The cheapest design found with these locations and cells, counted from 0 and in the order of the machines.

    A shared machine's cell is ignored. `choices` may fix a part's plan and family too, likewise from 0, and leaves
    only the machines to choose.
    """
    if choices is None:
        return cheapest_completion(shop, location_of, cell_of).design
    return _by_shortest_paths(for_methods(shop), location_of, cell_of, choices)


def cheapest_completion(shop: Shop, location_of: Iterable[int], cell_of: Iterable[int]) -> Completion:
    """Route every part through these locations and cells, and say whether that is proved the cheapest way.

    Shortest paths are optimal if they overload no machine. Otherwise a linear program divides the parts among routes,
    and the design is proved if it meets that program's bound.
    """
    shop = for_methods(shop)
    location_of, cell_of = list(location_of), list(cell_of)
    design = _by_shortest_paths(shop, location_of, cell_of, [None] * len(shop.parts))
    if not passes_capacity(shop, design):
        return Completion(design, is_proved=True)
    from .allocation import Allocator

    allocation = Allocator(shop).solve(location_of, cell_of)
    is_proved = not cheaper(allocation.bound, allocation.cost)
    return Completion(settle_families(shop, allocation.design()), is_proved)


def settle_families(shop: Shop, design: Design) -> Design:
    """Return the design with ties between equally cheap families broken in the same way for every method.

    A lot goes to the tied cell that does most of its operations, and then to the lowest-numbered.
    """
    router = _Router(shop, design.machines)
    parts = {}
    for part in shop.parts:
        routing = design.parts[part.name]
        lots = routing.lots()
        families = [router.settled_family(part, lot.route, lot.family) for lot in lots]
        if families != [lot.family for lot in lots]:
            routing = Routing.of(lot.model_copy(update={"family": f}) for lot, f in zip(lots, families, strict=True))
        parts[part.name] = routing
    return Design(machines=design.machines, parts=parts)


def cost_as_routed(shop: Shop, design: Design) -> float:
    """The cost of a whole design with its own shares, families and routes, for a method that is handed one."""
    shop = for_methods(shop)
    router = _Router(shop, design.machines)
    terms = [machine.install_cost_at(design.machines[machine.name].place) for machine in shop.machines]
    for part in shop.parts:
        for lot in design.parts[part.name].lots():
            unit_costs = [option.time * option.rate for option in options_used(part, lot)]
            unit_costs += [router.move_cost(*move, lot.family) for move in pairwise(lot.route)]
            terms += [lot.share * part.demand * cost for cost in unit_costs]
    return math.fsum(terms)


def _by_shortest_paths(shop: Shop, location_of: Iterable[int], cell_of: Iterable[int], choices: Choices) -> Design:
    """Place the machines, and give each part its cheapest route whatever the capacities."""
    machines = placements(shop, location_of, cell_of)
    router = _Router(shop, machines)
    parts = {part.name: router.best(part, choice) for part, choice in zip(shop.parts, choices, strict=True)}
    return Design.model_validate({"machines": machines, "parts": parts})


class _Router:
    """Routes parts through machines that stand still."""

    def __init__(self, shop: Shop, machines: Mapping[str, Placement]) -> None:
        self.shop = shop
        self.by_family = shop.moves.intracell_rule == "family"
        self.cell_of = {name: placement.cell or 0 for name, placement in machines.items()}
        floor = geometry_of(shop)

        @cache
        def transport(origin: str, destination: str) -> float:
            if origin == destination:
                return 0.0
            return floor.transport_cost(machines[origin].place, machines[destination].place)

        self.transport = transport

    def move_cost(self, origin: str, destination: str, family: int) -> float:
        """What it costs to take one unit of this family from one machine to another."""
        cell = self.cell_of[origin]
        cell_counts = cell == family if self.by_family else cell != SHARED_CELL
        if cell_counts and self.cell_of[destination] == cell:
            return self.shop.moves.intracell_weight * self.transport(origin, destination)
        return self.shop.moves.intercell_weight * self.transport(origin, destination)

    def best(self, part: Part, choice: tuple[int, int] | None) -> dict[str, object]:
        """The part's cheapest family, plan and route, or only its route if the other two are chosen."""
        if choice is None:
            candidates = [(plan, family) for plan in part.plans for family in self._useful_families(plan)]
        else:
            candidates = [(part.plans[choice[0]], choice[1] + 1)]
        paths = ((self._shortest_path(plan, family), plan, family) for plan, family in candidates)
        path, plan, family = min(paths, key=lambda each: each[0].cost)
        return {"family": self.settled_family(part, path.route, family), "plan": plan.name, "route": path.route}

    def settled_family(self, part: Part, route: tuple[str, ...], family: int) -> int:
        """Of the families that cost the same as `family`, the cell with most operations, then the lowest-numbered."""
        saved = self._savings_by_family(part, route)
        operations = Counter(self.cell_of[machine] for machine in route if self.cell_of[machine] != SHARED_CELL)
        # Any cell outside the route ties with the others outside it, so the lowest few stand for all.
        lowest_few = range(1, min(len(operations) + 1, self.shop.cells.count) + 1)
        rivals = {family, *operations, *lowest_few}
        tied = [cell for cell in rivals if math.isclose(saved.get(cell, 0.0), saved.get(family, 0.0), rel_tol=1e-13)]
        return min(tied, key=lambda cell: (-operations[cell], cell))

    def _savings_by_family(self, part: Part, route: tuple[str, ...]) -> dict[int, float]:
        """Work out what the part would save on this route by belonging to each cell that holds one of its moves."""
        saved: dict[int, float] = {}
        if not self.by_family:
            return saved
        discount = part.demand * (self.shop.moves.intercell_weight - self.shop.moves.intracell_weight)
        for origin, destination in pairwise(route):
            cell = self.cell_of[origin]
            if cell != SHARED_CELL and cell == self.cell_of[destination]:
                saved[cell] = saved.get(cell, 0.0) + discount * self.transport(origin, destination)
        return saved

    def _useful_families(self, plan: Plan) -> list[int]:
        """List the cells that could hold a move of this plan. Any other family is no cheaper than one of these."""
        if not self.by_family:
            # The family changes no cost under this rule, so any one will do.
            return [1]
        cells = [{self.cell_of[option.machine] for option in operation.options} for operation in plan.operations]
        return sorted({cell for earlier, later in pairwise(cells) for cell in earlier & later} - {SHARED_CELL}) or [1]

    def _shortest_path(self, plan: Plan, family: int) -> _Path:
        """Find the cheapest machines for the plan, by keeping the best path to each option of each operation."""
        paths = [_Path(option.time * option.rate, (option.machine,)) for option in plan.operations[0].options]
        for operation in plan.operations[1:]:
            paths = [self._best_path_to(option, paths, family) for option in operation.options]
        return min(paths, key=lambda path: path.cost)

    def _best_path_to(self, option: Option, paths: list[_Path], family: int) -> _Path:
        """Extend by this option the path from which it is reached most cheaply."""
        reached = [cost + self.move_cost(route[-1], option.machine, family) for cost, route in paths]
        least = min(reached)
        return _Path(least + option.time * option.rate, (*paths[reached.index(least)].route, option.machine))

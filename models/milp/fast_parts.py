"""The parts of the fast formulation: which routes each takes, and so which pairs of machines it uses and loads."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import pyomo.core as pyo

from ...instances.shop import Part, Plan, Shop
from . import routes
from .magnitudes import CapacityRow, capacity_rows
from .routes import Pair, Route
from .transport import Transport

# With fewer different moves than this, a route cannot have three that lie in three different cells.
MOVES_FOR_THREE_CELLS = 5
# A capacity's row is scaled down to this, where HiGHS's tolerance is within the checker's.
LARGEST_CAPACITY = 1e3
# A load counts as at most this many capacities. That only relaxes the row, and HiGHS errs with prohibitive entries.
MOST_CAPACITIES_IN_LOAD = 1e4

Flow = tuple[str, int, str]  # a part, a family or 0, and a plan
Arc = tuple[int, str, str]  # an operation's number, its machine and the next operation's


class Use(NamedTuple):
    """A part's moves between one pair of machines. `made` is 1, or a sum of variables: the share that makes them."""

    pair: Pair
    volume: float
    made: Any
    divisible: bool = False
    made_in: dict[int, Any] | None = None  # where shares can have different families: how much of `made` has each


class Rivals(NamedTuple):
    """Two uses of a part, by their numbers, that cannot both be intracell unless they lie in one cell."""

    first: int
    second: int
    either: Any  # a sum of variables that is 1 if either is made


@dataclass
class Usage:
    """What one part costs and asks for, in terms of its variables."""

    part: str
    processing: Any = 0
    uses: list[Use] = field(default_factory=list)
    loads: list[tuple[str, float, Any]] = field(default_factory=list)  # a machine, and a load if this variable is 1
    rivals: list[Rivals] = field(default_factory=list)
    needs_family: bool = False  # whether rows on two uses at a time are not enough


def add_parts(model: Any, shop: Shop, transport: Transport, reduce: bool) -> list[Usage]:
    """Add each part's choice of route and the capacities, and return what each part uses."""
    capacities = capacity_rows(shop)
    rows = _PartRows(model, shop, transport.directed, capacities)
    cheapest_move = shop.moves.intracell_weight * transport.levels[0]
    dearest_move = shop.moves.intercell_weight * transport.levels[-1]
    usages = []
    for part in shop.parts:
        if routes.route_count(part) > routes.MOST_ROUTES:
            usages.append(rows.add_paths(part))
            continue
        listed = routes.all_routes(part, transport.directed, capacities)
        if reduce:
            listed = routes.undominated(listed, cheapest_move, dearest_move)
        usages.append(rows.add_listed(part, listed))
    _add_capacities(model, capacities, usages)
    return usages


class _PartRows:
    """A part's variables are binary, unless its routes differ in what they ask of a machine that can be full."""

    def __init__(self, model: Any, shop: Shop, directed: bool, limited: Container[str]) -> None:
        self.model = model
        self.directed = directed
        self.limited = limited
        self.shared = {machine.name for machine in shop.machines if machine.shared}
        self.cells = range(1, shop.cells.count + 1)
        has_discount = shop.moves.intracell_weight < shop.moves.intercell_weight
        self.family_matters = shop.moves.intracell_rule == "family" and len(self.cells) > 1 and has_discount
        for name, index in (
            ("route", "part, plan, then a machine for each operation"),
            ("route_in_family", "family, then as for route"),
            ("step", "part, family or 0, plan, operation, machine"),
            ("arc", "part, family or 0, plan, operation, machine, next machine"),
        ):
            model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=pyo.UnitInterval, doc=index))
        model.one_route = pyo.Constraint(pyo.Any)
        model.route_families = pyo.Constraint(pyo.Any)
        model.path = pyo.Constraint(pyo.Any)

    def add_listed(self, part: Part, listed: list[Route]) -> Usage:
        """Add one variable for each of the part's routes."""
        divisible = any(route.loads != listed[0].loads for route in listed)
        taken = [self.model.route[part.name, route.plan, *route.machines] for route in listed]
        self.model.one_route[part.name] = sum(taken) == 1
        usage = Usage(part.name)
        for route, variable in zip(listed, taken, strict=True):
            variable.domain = pyo.UnitInterval if divisible else pyo.Binary
            usage.processing += part.demand * route.processing * variable
            usage.loads += [(machine, part.demand * time, variable) for machine, time in route.loads.items()]

        makers = _routes_by_use(listed)
        by_family = self._split_by_family(part, listed, taken) if self.family_matters and divisible else {}
        for (pair, times), numbers in makers.items():
            made = _share_of(numbers, taken)
            made_in = self._made_in(pair, numbers, taken, by_family)
            is_certain = len(numbers) == len(listed)
            usage.uses.append(Use(pair, part.demand * times, made, divisible and not is_certain, made_in))
        if self.family_matters and not divisible:
            usage.needs_family = any(len(route.moves) >= MOVES_FOR_THREE_CELLS for route in listed)
            if not usage.needs_family:
                usage.rivals = list(self._rivals(makers, taken))
        return usage

    def _made_in(
        self, pair: Pair, numbers: set[int], taken: list[Any], by_family: dict[int, dict[int, Any]]
    ) -> dict[int, Any] | None:
        """Sum, for each family, the shares of these routes that can have it. Return None if no family matters."""
        if not self.shared.isdisjoint(pair) or numbers.isdisjoint(by_family):
            return None
        return {
            cell: sum(by_family[each][cell] if each in by_family else taken[each] for each in sorted(numbers))
            for cell in self.cells
        }

    def _rivals(self, makers: dict[tuple[Pair, int], set[int]], taken: list[Any]) -> Iterator[Rivals]:
        """Yield each two uses that one route makes and that can lie in two different cells."""
        pairs = [pair for pair, _ in makers]
        numbers = list(makers.values())
        for first, second in combinations(range(len(makers)), 2):
            if numbers[first] & numbers[second] and self._are_rivals(pairs[first], pairs[second]):
                yield Rivals(first, second, _share_of(numbers[first] | numbers[second], taken))

    def _are_rivals(self, one: Pair, other: Pair) -> bool:
        """Say whether the two moves can lie inside two different cells."""
        return len({*one, *other} - self.shared) == 4

    def _split_by_family(self, part: Part, listed: list[Route], taken: list[Any]) -> dict[int, dict[int, Any]]:
        """Give each route that has rival moves a variable for its share in each family. Return those by route."""
        split = {}
        for number, route in enumerate(listed):
            if any(self._are_rivals(*moves) for moves in combinations(route.moves, 2)):
                key = (part.name, route.plan, *route.machines)
                split[number] = {cell: self.model.route_in_family[cell, *key] for cell in self.cells}
                self.model.route_families[key] = sum(split[number].values()) == taken[number]
        return split

    def add_paths(self, part: Part) -> Usage:
        """Add a flow through the options, for a part with too many routes to list, or one for each of its families."""
        options = (each for plan in part.plans for operation in plan.operations for each in operation.options)
        divisible = any(each.time and each.machine in self.limited for each in options)
        families = self.cells if divisible and self.family_matters else [0]
        usage = Usage(part.name, needs_family=self.family_matters and not divisible)
        first_steps: list[Any] = []
        for plan in part.plans:
            arcs: dict[Arc, dict[int, Any]] = defaultdict(dict)  # and then by family
            for family in families:
                key = (part.name, family, plan.name)
                steps = self._add_steps(key, part.demand, plan, divisible, usage)
                first_steps += steps[0].values()
                for arc, variable in self._add_arcs(key, steps).items():
                    arcs[arc][family] = variable
            usage.uses += self._uses_of(arcs, part.demand, divisible)
        self.model.one_route[part.name] = sum(first_steps) == 1
        return usage

    def _add_steps(self, key: Flow, demand: float, plan: Plan, divisible: bool, usage: Usage) -> list[dict[str, Any]]:
        """Add a variable for each option, and its cost and load to `usage`. Return them by operation and machine."""
        steps = []
        for k, operation in enumerate(plan.operations, 1):
            by_machine = {}
            for option in operation.options:
                step = by_machine[option.machine] = self.model.step[*key, k, option.machine]
                step.domain = pyo.UnitInterval if divisible else pyo.Binary
                usage.processing += demand * option.time * option.rate * step
                usage.loads.append((option.machine, demand * option.time, step))
            steps.append(by_machine)
        return steps

    def _add_arcs(self, key: Flow, steps: list[dict[str, Any]]) -> dict[Arc, Any]:
        """Join the steps of consecutive operations by arcs, so that a step is what leaves it and what reaches it."""
        model = self.model
        arcs: dict[Arc, Any] = {}
        for k, (earlier, later) in enumerate(pairwise(steps), 1):
            arcs |= {(k, a, b): model.arc[*key, k, a, b] for a in earlier for b in later}
            for a, step in earlier.items():
                model.path[*key, k, 1, a] = sum(arcs[k, a, b] for b in later) == step
            for b, step in later.items():
                model.path[*key, k, 2, b] = sum(arcs[k, a, b] for a in earlier) == step
        return arcs

    def _uses_of(self, arcs: dict[Arc, dict[int, Any]], demand: float, divisible: bool) -> Iterator[Use]:
        """Yield a use for each arc between two different machines."""
        for (_, origin, destination), by_family in arcs.items():
            if origin != destination:
                pair = routes.as_pair(origin, destination, self.directed)
                family_matters = len(by_family) > 1 and self.shared.isdisjoint(pair)
                yield Use(pair, demand, sum(by_family.values()), divisible, by_family if family_matters else None)


def _routes_by_use(listed: list[Route]) -> dict[tuple[Pair, int], set[int]]:
    """Group the routes' numbers by a pair of machines and by how often they move between the two."""
    makers = defaultdict(set)
    for number, route in enumerate(listed):
        for pair, times in route.moves.items():
            makers[pair, times].add(number)
    return makers


def _share_of(numbers: set[int], taken: list[Any]) -> Any:
    """Sum the variables of these routes. If they are all the part's routes, that is the constant 1."""
    if len(numbers) == len(taken):
        return 1
    return sum(taken[number] for number in sorted(numbers))


def _add_capacities(model: Any, rows: dict[str, CapacityRow], usages: list[Usage]) -> None:
    """Add a scaled row for each machine that could be overloaded."""
    terms = defaultdict(list)
    for usage in usages:
        for machine, load, variable in usage.loads:
            if load and machine in rows and usage.part not in rows[machine].left_out:
                limit = rows[machine].limit
                largest_load = MOST_CAPACITIES_IN_LOAD * limit if limit else 1.0
                terms[machine].append(min(load, largest_load) / _row_scale(limit) * variable)

    @model.Constraint(list(terms))
    def capacity(_: Any, machine: str) -> Any:
        limit = rows[machine].limit
        return sum(terms[machine]) <= limit / _row_scale(limit)


def _row_scale(limit: float) -> float:
    """Return the divisor that brings a limit other than 0 to between 1 and `LARGEST_CAPACITY`."""
    if limit > LARGEST_CAPACITY:
        return limit / LARGEST_CAPACITY
    return limit if 0 < limit < 1 else 1.0


def add_family_rows(model: Any, usage: Usage, inside: list[Any], mates: Callable[[str, str], Any]) -> None:
    """Each share of a part has one family, so its uses that count as intracell, `inside`, must all lie in one cell."""
    for first, second, either in usage.rivals:
        same_cell = mates(usage.uses[first].pair[0], usage.uses[second].pair[0])
        model.one_family[usage.part, first + 1, second + 1] = inside[first] + inside[second] <= either + same_cell
    for number, (use, discounted) in enumerate(zip(usage.uses, inside, strict=True), 1):
        for cell, made in (use.made_in or {}).items():
            for name in use.pair:
                model.one_family[usage.part, number, name, cell] = discounted <= made + 1 - model.X[name, cell]
    if usage.needs_family:
        _add_family_cell(model, usage, inside, mates)


def _add_family_cell(model: Any, usage: Usage, inside: list[Any], mates: Callable[[str, str], Any]) -> None:
    """Mark the machines of the part's family's cell. They must be mates, and only their uses are intracell."""
    in_family = {name: model.in_family[usage.part, name] for use in usage.uses for name in use.pair}
    for one, other in combinations(in_family, 2):
        model.one_family[usage.part, one, other] = in_family[one] + in_family[other] <= 1 + mates(one, other)
    for number, (use, discounted) in enumerate(zip(usage.uses, inside, strict=True), 1):
        for name in use.pair:
            model.one_family[usage.part, number, name] = discounted <= in_family[name]

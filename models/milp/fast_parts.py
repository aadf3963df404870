"""The parts of the fast formulation: which route each takes, and so which pairs of machines it uses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...instances.shop import Part
from .formulation import is_on
from .routes import Pair, Route, as_pair

# With fewer different moves than this, a route cannot have three that lie in three different cells.
MOVES_FOR_THREE_CELLS = 5


class Use(NamedTuple):
    """A part's moves between one pair of machines. `made` is 1, or a sum of variables that is 1 if they are made."""

    pair: Pair
    volume: float
    made: Any


@dataclass
class Usage:
    part: str
    processing: Any
    uses: list[Use]
    # Two uses that cannot both be intracell unless in one cell, and a sum of variables that is 1 if either is made.
    rivals: list[tuple[int, int, Any]] = field(default_factory=list)
    needs_family: bool = False  # whether rows on two uses at a time are not enough


def declare_routing(model: Any) -> None:
    model.route = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary, doc="part, plan, then a machine for each operation")
    model.step = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary, doc="part, plan, operation, machine")
    model.arc = pyo.Var(pyo.Any, dense=False, domain=pyo.UnitInterval, doc="part, plan, operation, machine, next one")
    model.one_route, model.path = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)


def add_listed(model: Any, part: Part, routes: list[Route], by_family: bool) -> Usage:
    """One variable for each route."""
    taken = [model.route[part.name, route.plan, *route.machines] for route in routes]
    model.one_route[part.name] = sum(taken) == 1
    users: dict[tuple[Pair, int], set[int]] = {}
    for number, route in enumerate(routes):
        for move in route.moves.items():
            users.setdefault(move, set()).add(number)

    def any_of(numbers: set[int]) -> Any:
        return 1 if len(numbers) == len(routes) else sum(taken[number] for number in sorted(numbers))

    usage = Usage(
        part.name,
        sum(part.demand * route.processing * each for route, each in zip(routes, taken, strict=True)),
        [Use(pair, part.demand * times, any_of(numbers)) for (pair, times), numbers in users.items()],
        needs_family=by_family and any(len(route.moves) >= MOVES_FOR_THREE_CELLS for route in routes),
    )
    if by_family and not usage.needs_family:
        for (first, ((one, _), its)), (second, ((other, _), theirs)) in combinations(enumerate(users.items()), 2):
            if its & theirs and set(one).isdisjoint(other):
                usage.rivals.append((first, second, any_of(its | theirs)))
    return usage


def add_path(model: Any, part: Part, directed: bool, by_family: bool) -> Usage:
    """A path through the options, for a part with too many routes to list."""
    usage = Usage(part.name, 0, [], needs_family=by_family)
    for plan in part.plans:
        layers = [
            {option.machine: model.step[part.name, plan.name, k, option.machine] for option in operation.options}
            for k, operation in enumerate(plan.operations, 1)
        ]
        for operation, layer in zip(plan.operations, layers, strict=True):
            usage.processing += sum(
                part.demand * each.time * each.rate * layer[each.machine] for each in operation.options
            )
        for k, (earlier, later) in enumerate(pairwise(layers), 1):
            arcs = {(a, b): model.arc[part.name, plan.name, k, a, b] for a in earlier for b in later}
            for end, layer in enumerate((earlier, later)):
                for machine, step in layer.items():
                    meeting = sum(arc for ends, arc in arcs.items() if ends[end] == machine)
                    model.path[part.name, plan.name, k, end + 1, machine] = meeting == step
            usage.uses += [Use(as_pair(a, b, directed), part.demand, arc) for (a, b), arc in arcs.items() if a != b]
    model.one_route[part.name] = (
        sum(
            model.step[part.name, plan.name, 1, each.machine]
            for plan in part.plans
            for each in plan.operations[0].options
        )
        == 1
    )
    return usage


def add_family_rows(model: Any, usage: Usage, inside: list[Any], mates: Callable[[str, str], Any]) -> None:
    """A part has one family, so the uses that count as intracell, `inside`, must all lie in one cell."""
    for first, second, either in usage.rivals:
        same_cell = mates(usage.uses[first].pair[0], usage.uses[second].pair[0])
        model.one_family[usage.part, first + 1, second + 1] = inside[first] + inside[second] <= either + same_cell
    if usage.needs_family:
        home = {name: model.in_family[usage.part, name] for use in usage.uses for name in use.pair}
        for one, other in combinations(home, 2):
            model.one_family[usage.part, one, other] = home[one] + home[other] <= 1 + mates(one, other)
        for number, (use, discounted) in enumerate(zip(usage.uses, inside, strict=True), 1):
            for name in use.pair:
                model.one_family[usage.part, number, name] = discounted <= home[name]


def decode_routes(model: Any) -> dict[str, tuple[str, tuple[str, ...]]]:
    """Each part's plan and machines."""
    routes = {key[0]: (key[1], key[2:]) for key, each in model.route.items() if is_on(each)}
    for (part, plan, _, machine), each in model.step.items():
        if is_on(each):
            routes[part] = plan, (*routes.get(part, (plan, ()))[1], machine)
    return routes

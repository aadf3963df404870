"""The cost of moves in the fast formulation: each use of a pair is split by transport cost and by kind."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pyomo.core as pyo

from ...instances.shop import Shop
from .fast_layout import add_levels, tie_levels
from .fast_parts import Usage, Use, add_family_rows
from .floor_rules import mates_of
from .routes import Pair
from .transport import Transport

if TYPE_CHECKING:
    from .hall_transport import HallTransport


def add_moves(model: Any, shop: Shop, transport: Transport, usages: list[Usage], by_unit_costs: bool) -> Any:
    """Add the variables and rows for all moves, and return their cost (3), in which no term is negative."""
    pairs = list(dict.fromkeys(use.pair for usage in usages for use in usage.uses))
    if not pairs:
        return 0
    way_of_costing = _ByUnitCost if by_unit_costs else _way_of_costing(transport)
    costs = way_of_costing(model, shop, transport, pairs)
    model.one_family = pyo.Constraint(pyo.Any)
    model.in_family = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary, doc="part, machine")
    certain_volume: dict[Pair, float] = dict.fromkeys(pairs, 0.0)
    for usage in usages:
        inside: list[Any] = []
        for number, use in enumerate(usage.uses):
            if _depends_only_on_its_pair(usage, number):
                certain_volume[use.pair] += use.volume
                inside.append(None)
            else:
                inside.append(costs.split((usage.part, number + 1), use, _has_rival(usage, number)))
        add_family_rows(model, usage, inside, costs.mates)
    for pair, volume in certain_volume.items():
        if volume:
            costs.charge(pair, volume)
    return sum(costs.terms)


def _way_of_costing(transport: Transport) -> Any:
    """Choose the class of rows that suits the floor."""
    if transport.shop.floor.hall is not None:
        return _ByLandmarks
    return _ByLevel if transport.by_level else _BySpan


def _depends_only_on_its_pair(usage: Usage, number: int) -> bool:
    """Say whether this use is certain to be made, and no family can spoil it. Such uses are costed together."""
    use = usage.uses[number]
    is_certain = isinstance(use.made, int)
    if not is_certain or usage.needs_family or use.made_in:
        return False
    return not _has_rival(usage, number)


def _has_rival(usage: Usage, number: int) -> bool:
    """Say whether another use of the part may keep this one from being intracell."""
    return any(number in (rivals.first, rivals.second) for rivals in usage.rivals)


class _MoveRows:
    """What the ways of costing moves have in common. Each collects the `terms` of the objective."""

    def __init__(self, model: Any, shop: Shop, transport: Transport) -> None:
        self.model = model
        self.transport = transport
        self.mates = mates_of(model)
        self.inside_weight = shop.moves.intracell_weight
        self.outside_weight = shop.moves.intercell_weight
        self.terms: list[Any] = []
        model.inside = pyo.Var(pyo.Any, dense=False, domain=pyo.UnitInterval)
        model.outside = pyo.Var(pyo.Any, dense=False, domain=pyo.UnitInterval)
        model.split = pyo.Constraint(pyo.Any)


class _ByLevel(_MoveRows):
    """`inside` and `outside` are the shares of a use made at each level. `mates_at` and `apart_at` split `level`."""

    def __init__(self, model: Any, shop: Shop, transport: Transport, pairs: list[Pair]) -> None:
        super().__init__(model, shop, transport)
        self.levels = list(enumerate(transport.levels, 1))
        self._add_levels(pairs)

        @model.Constraint(pairs)
        def mates_at_one_level(model: Any, *pair: str) -> Any:
            return sum(model.mates_at[pair, t] for t in model.levels) == self.mates(*pair)

    def _add_levels(self, pairs: list[Pair]) -> None:
        """Add `level`, with its parts `mates_at` and `apart_at`."""
        model = self.model
        add_levels(model, self.transport, pairs)
        model.mates_at = pyo.Var(pairs, model.levels, domain=pyo.UnitInterval)
        model.apart_at = pyo.Var(pairs, model.levels, domain=pyo.UnitInterval)

        @model.Constraint(pairs, model.levels)
        def mates_or_apart(model: Any, *key: Any) -> Any:
            return model.mates_at[key] + model.apart_at[key] == model.level[key]

    def charge(self, pair: Pair, volume: float) -> None:
        """Cost a volume that is certain to move between the pair, and is intracell if the two are mates."""
        for t, cost in self.levels:
            mates, apart = self.model.mates_at[pair, t], self.model.apart_at[pair, t]
            self.terms.append(volume * cost * (self.inside_weight * mates + self.outside_weight * apart))

    def split(self, key: tuple[str, int], use: Use, has_rival: bool) -> Any:
        """Cost a use, and return the share of it that is intracell."""
        model = self.model
        for t, cost in self.levels:
            inside, outside = model.inside[key, t], model.outside[key, t]
            model.split[key, "mates", t] = inside <= model.mates_at[use.pair, t]
            model.split[key, "level", t] = inside + outside <= model.level[use.pair, t]
            self.terms.append(use.volume * cost * (self.inside_weight * inside + self.outside_weight * outside))
        discounted = sum(model.inside[key, t] for t in model.levels)
        model.split[key, "made"] = discounted + sum(model.outside[key, t] for t in model.levels) == use.made
        return discounted


class _ByUnitCost(_ByLevel):
    """For the decomposition: a use has one variable, `paid`, and a row for each unit cost, of which few are needed.

    A unit cost is a level times a weight. `paid` and the rows are in fractions of the highest unit cost. This form does
    not serve a part that is divided, or that `needs_family`.
    """

    def __init__(self, model: Any, shop: Shop, transport: Transport, pairs: list[Pair]) -> None:
        super().__init__(model, shop, transport, pairs)
        self.highest = transport.unit_costs[-1]
        model.paid = pyo.Var(pyo.Any, dense=False, domain=pyo.UnitInterval, doc="part, use")
        model.pays = pyo.Constraint(pyo.Any, doc="part and use, pair, level, kind of row")

    def _add_levels(self, pairs: list[Pair]) -> None:
        """Add `mates_at` and `apart_at`. `level` is only their sum, which saves a variable and a row for each."""
        model = self.model
        model.levels = pyo.RangeSet(len(self.levels))
        model.mates_at = pyo.Var(pairs, model.levels, domain=pyo.UnitInterval)
        model.apart_at = pyo.Var(pairs, model.levels, domain=pyo.UnitInterval)
        model.level = pyo.Expression(pairs, model.levels, rule=lambda m, *key: m.mates_at[key] + m.apart_at[key])
        tie_levels(model, self.transport, pairs)

    def split(self, key: tuple[str, int], use: Use, has_rival: bool) -> Any:
        """Cost a use. If it has a rival, return the share of it that is intracell."""
        model = self.model
        paid = model.paid[key]
        self.terms.append(use.volume * self.highest * paid)
        states = [(self.inside_weight * cost, model.mates_at[use.pair, t]) for t, cost in self.levels]
        states += [(self.outside_weight * cost, model.apart_at[use.pair, t]) for t, cost in self.levels]
        for t, cost in self.levels:
            for kind, weight in (("mates", self.inside_weight), ("apart", self.outside_weight)):
                model.pays[key, use.pair, t, kind] = paid >= self._least_payment(weight * cost, use.made, states)
        return self._add_intracell_share(key, use) if has_rival else None

    def _add_intracell_share(self, key: tuple[str, int], use: Use) -> Any:
        """Add the share of a use that is intracell, and make the rest pay the intercell weight even between mates."""
        model = self.model
        inside = model.inside[key]
        model.split[key, "mates"] = inside <= self.mates(*use.pair)
        model.split[key, "made"] = inside <= use.made
        discount = 1 - self.inside_weight / self.outside_weight
        states = [(self.outside_weight * cost, model.level[use.pair, t]) for t, cost in self.levels]
        for t, (unit_cost, _) in enumerate(states, 1):
            payment = self._least_payment(unit_cost, use.made - discount * inside, states)
            model.pays[key, use.pair, t, "rival"] = model.paid[key] >= payment
        return inside

    def _least_payment(self, unit_cost: float, share: Any, states: list[tuple[float, Any]]) -> Any:
        """Express what a share pays at this unit cost, less the most that it saves if its pair is in a cheaper state.

        Each state is a unit cost, with what is 1 if the pair has that unit cost.
        """
        savings = sum((unit_cost - lower) / self.highest * holds for lower, holds in states if lower < unit_cost)
        return unit_cost / self.highest * share - savings


class _BySpan(_MoveRows):
    """For many levels: `span[one, other, band]` is at least the fraction of the band that the pair's cost fills.

    `paid` is that span, once for any use that is made and once more for one that is intercell. Two fixed machines need
    no span, since the least that their move can cost is what it does cost.
    """

    def __init__(self, model: Any, shop: Shop, transport: Transport, pairs: list[Pair]) -> None:
        super().__init__(model, shop, transport)
        self.bands = dict(enumerate(transport.bands(), 1))
        self.fixed = transport.fixed
        movable = list(filter(self._is_movable, pairs))
        model.span = pyo.Var(movable, list(self.bands), domain=pyo.UnitInterval)
        model.paid = pyo.Var(pyo.Any, dense=False, domain=pyo.UnitInterval)
        model.arriving = pyo.Var(pyo.Any, dense=False, domain=pyo.UnitInterval)
        self._tie_spans_to_places(movable)

    def _tie_spans_to_places(self, movable: list[Pair]) -> None:
        """Add a row for each pair, band and location of the pair's first machine."""
        model = self.model
        transport = self.transport
        self.fills = {(band, here): self._fills_from(here, band) for band in self.bands for here in transport.locations}
        places = {name: {at: model.M[at, name] for at in transport.locations} for name in model.machines}

        @model.Constraint(movable, list(self.bands), transport.locations)
        def span_from_places(model: Any, one: str, other: str, band: int, here: int) -> Any:
            return model.span[one, other, band] >= self._filled_from(one, here, places[other], band)

    def charge(self, pair: Pair, volume: float) -> None:
        """Cost a volume that is certain to move between the pair, as one use."""
        self.split((*pair, 0), Use(pair, volume, 1), has_rival=False)

    def split(self, key: tuple[Any, ...], use: Use, has_rival: bool) -> Any:
        """Cost a use, and return the share of it that is intracell."""
        model = self.model
        inside = model.inside[key]
        movable = self._is_movable(use.pair)
        # A span is only costed rightly for a use that is wholly intracell or wholly not.
        divisible = use.divisible or bool(use.made_in)
        inside.domain = pyo.UnitInterval if divisible else pyo.Binary
        model.split[key, "mates"] = inside <= self.mates(*use.pair)
        model.split[key, "made"] = inside <= use.made
        extra = self.outside_weight - self.inside_weight
        for kind, share, weight in (("any", use.made, self.inside_weight), ("intercell", use.made - inside, extra)):
            if divisible and movable:
                self._pay_for_share((*key, kind), use.pair, share)
            for band, (low, high) in self.bands.items():
                paid = model.paid[*key, kind, band]
                if movable:
                    model.split[key, kind, band, "span"] = paid >= model.span[use.pair, band] - (1 - share)
                model.split[key, kind, band, "least"] = paid >= self._filled(self._least(use.pair), band) * share
                self.terms.append(use.volume * (high - low) * weight * paid)
        return inside

    def _pay_for_share(self, key: tuple[Any, ...], pair: Pair, share: Any) -> None:
        """Make a share times a span linear by `arriving`, which is that share at the second machine's place."""
        model = self.model
        arriving = {there: model.arriving[key, there] for there in self.transport.locations}
        model.split[key, "arrives"] = sum(arriving.values()) == share
        for at, variable in arriving.items():
            model.split[key, "to", at] = variable <= model.M[at, pair[1]]
            for band in self.bands:
                model.split[key, band, "from", at] = model.paid[*key, band] >= self._filled_from(
                    pair[0], at, arriving, band
                )

    def _filled_from(self, machine: str, here: int, arriving: dict[int, Any], band: int) -> Any:
        """Express what the trips from `here` fill of the band. If the machine stands elsewhere, it is at most 0."""
        filled = self.fills[band, here]
        if_here = sum(fraction * arriving[there] for there, fraction in filled.items() if fraction)
        return if_here - max(filled.values()) * (1 - self.model.M[here, machine])

    def _is_movable(self, pair: Pair) -> bool:
        """Say whether at least one of the two machines is not fixed."""
        return not all(name in self.fixed for name in pair)

    def _fills_from(self, here: int, band: int) -> dict[int, float]:
        """Tabulate the fraction of the band that the trip from here to each other location fills."""
        return {at: self._filled(self.transport.cost(here, at), band) for at in self.transport.locations if at != here}

    def _filled(self, cost: float, band: int) -> float:
        """Return the fraction of the band that lies below this transport cost."""
        low, high = self.bands[band]
        return (min(max(cost, low), high) - low) / (high - low)

    def _least(self, pair: Pair) -> float:
        """Return the least that transport between the pair can cost, which is exact if both are fixed."""
        one, other = map(self.fixed.get, pair)
        return self.transport.cost(one, other) if one and other else self.transport.levels[0]


class _ByLandmarks(_BySpan):
    """For a hall: two machines are at least as far apart as their distances from a landmark differ.

    Some landmark makes that exact for any two locations, so a pair needs two rows for each landmark and no more.
    """

    transport: HallTransport

    def _tie_spans_to_places(self, movable: list[Pair]) -> None:
        """Add each machine's approach and its distance from each landmark, and bound each span by those."""
        self.least: dict[Pair, float] = {}
        if not self.bands or not movable:
            return
        model = self.model
        self.landmarks = self.transport.landmarks()
        _, self.dearest = self.bands[1]
        travel = dict(enumerate(self.landmarks.travel, 1))
        model.from_landmark = pyo.Var(model.machines, list(travel), domain=pyo.NonNegativeReals)
        model.span_from_places = pyo.Constraint(pyo.Any)

        @model.Constraint(model.machines, list(travel))
        def distance_from_landmark(model: Any, name: str, landmark: int) -> Any:
            return model.from_landmark[name, landmark] == self._mean(travel[landmark], self._places(name))

        for one, other in movable:
            approaches = sum(self._mean(self.landmarks.approach, self._places(name)) for name in (one, other))
            on_centre_lines = model.span[one, other, 1] - approaches
            for landmark in travel:
                difference = model.from_landmark[one, landmark] - model.from_landmark[other, landmark]
                model.span_from_places[one, other, landmark, "farther"] = on_centre_lines >= difference
                model.span_from_places[one, other, landmark, "nearer"] = on_centre_lines >= -difference
            self._keep_apart((one, other))

    def _keep_apart(self, pair: Pair) -> None:
        """Cut off spans that are shorter than the two machines' envelopes allow, wherever either stands."""
        for one, other in (pair, pair[::-1]):
            least = self.transport.least_costs_from(one, other)
            row = self.model.span[pair, 1] >= self._mean(least, self._places(one))
            self.model.span_from_places[pair, one, "apart"] = row
            self.least[pair] = min(least.values())

    def _pay_for_share(self, key: tuple[Any, ...], pair: Pair, share: Any) -> None:
        """Make a share times a span linear by `arriving`, which is that share at the place of either machine."""
        if not self.bands:
            return
        model = self.model
        ends = []
        for name in pair:
            arriving = {at: model.arriving[key, name, at] for at in self.transport.locations_for(name)}
            model.split[key, "arrives", name] = sum(arriving.values()) == share
            for at, variable in arriving.items():
                model.split[key, "to", name, at] = variable <= model.M[at, name]
            ends.append(arriving)
        on_centre_lines = model.paid[*key, 1] - sum(self._mean(self.landmarks.approach, end) for end in ends)
        for landmark, travel in enumerate(self.landmarks.travel, 1):
            difference = self._mean(travel, ends[0]) - self._mean(travel, ends[1])
            model.split[key, landmark, "farther"] = on_centre_lines >= difference
            model.split[key, landmark, "nearer"] = on_centre_lines >= -difference

    def _places(self, machine: str) -> dict[int, Any]:
        """Return the machine's variable for each of its locations."""
        return {at: self.model.M[at, machine] for at in self.transport.locations_for(machine)}

    def _mean(self, costs: dict[int, float], weights: dict[int, Any]) -> Any:
        """Weight a cost at each location by a variable, in fractions of the dearest trip."""
        return sum(costs[at] / self.dearest * variable for at, variable in weights.items())

    def _least(self, pair: Pair) -> float:
        return self.least[pair] if pair in self.least else super()._least(pair)

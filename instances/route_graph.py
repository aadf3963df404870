"""All routes of all parts as one layered graph, in which every part's shortest path is found at once.

A route is a row of nodes, padded in front with -1. Costs may be floats, or fractions for exact arithmetic.

A node is an *option*: one machine that can do one operation. A *layer* has the arcs into the operations at one position
of all plans, and an arc leads from its *tail* to its *head*. A part's *family* is the cell that it belongs to, within
which its moves are cheaper.
"""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import TooLargeError
from .loads import as_written
from .shop import Shop

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Numbers = NDArray[Any]  # floats or fractions

MOST_ARCS = 50_000_000
NO_CELL = -1

_to_fractions: Callable[[Numbers], Any] = np.frompyfunc(Fraction, 1, 1)
_to_decimals: Callable[[Numbers], Any] = np.frompyfunc(as_written, 1, 1)


class Costs(NamedTuple):
    """What a route pays under one layout and its cells.

    A unit moves between two machines at the cost `inside` if both are in the cell of its family, and otherwise at the
    cost `outside`. With no `families` it always moves at the cost `outside`.
    """

    processing: Numbers  # [node] for the whole demand
    outside: Numbers  # [machine, machine]
    inside: Numbers  # [machine, machine]
    cell_of: Ints  # [machine] NO_CELL for a shared one
    families: int

    def exact(self) -> Costs:
        """The same costs as fractions."""
        return self._replace(
            processing=_to_fractions(self.processing),
            outside=_to_fractions(self.outside),
            inside=_to_fractions(self.inside),
        )


class _Layer(NamedTuple):
    """The arcs into the operations at one position of the plans, grouped by the node that they lead to."""

    tail: Ints
    head: Ints
    first_arc: Ints  # of each group


class _Moves(NamedTuple):
    """Some moves of whole demands: the cell that holds both ends of each, if any, and its cost of either kind."""

    cell: Ints
    inside: Numbers
    outside: Numbers

    def cost_in(self, family: int | Ints) -> Numbers:
        """What each costs a part of this family."""
        return np.where(self.cell == family, self.inside, self.outside)


class RouteGraph:
    """A node is an option, and an arc joins options of consecutive operations. The shop is an expanded one."""

    def __init__(self, shop: Shop) -> None:
        nodes, steps, ends = _list_nodes(shop)
        arcs = sum(last - first for layer in steps for _, first, last in layer)
        if arcs > MOST_ARCS:
            raise TooLargeError(f"{arcs:,} pairs of consecutive options; with capacities the limit is {MOST_ARCS:,}")
        table = np.array(nodes)
        self.machine_count = len(shop.machines)
        self.part_count = len(shop.parts)
        self.longest_route = len(steps) + 1
        self.part, self.plan, self.machine = table[:, :3].astype(np.int64).T
        self.time: Floats = table[:, 3]
        self.rate: Floats = table[:, 4]
        self.demand: Numbers = np.array([part.demand for part in shop.parts], np.float64)[self.part]
        self.load: Numbers = self.demand * self.time
        self.processing: Floats = self.load * self.rate
        self._layers = [_layer(np.array(layer)) for layer in steps]
        self._ends = np.array(ends)
        self._first_end = np.searchsorted(self.part[self._ends], np.arange(self.part_count))

    def exact(self) -> RouteGraph:
        """The same graph, with its demands and loads as fractions."""
        graph = copy.copy(self)
        graph.demand = _to_decimals(self.demand)
        graph.load = graph.demand * _to_decimals(self.time)
        return graph

    def no_costs(self) -> Costs:
        """Costs under which every route is free."""
        free = np.zeros((self.machine_count, self.machine_count))
        return Costs(np.zeros(len(self.machine)), free, free, np.zeros(self.machine_count, np.int64), families=0)

    def machine_pairs(self) -> tuple[Ints, Ints]:
        """The origin and the destination of every move that some route makes."""
        is_used = np.zeros((self.machine_count, self.machine_count), np.bool_)
        for layer in self._layers:
            is_used[self.machine[layer.tail], self.machine[layer.head]] = True
        np.fill_diagonal(is_used, False)
        origin, destination = np.nonzero(is_used)
        return origin, destination

    def part_of(self, routes: Ints) -> Ints:
        """The part that each route belongs to."""
        return self.part[routes[:, -1]]

    def machine_loads(self, routes: Ints, shares: Floats) -> Floats:
        """The time that each machine works if the routes take these shares."""
        loads = np.where(routes >= 0, self.load[routes] * shares[:, None], 0.0)
        return np.bincount(self.machine[routes].ravel(), loads.ravel(), self.machine_count).astype(np.float64)

    def route_costs(self, routes: Ints, costs: Costs) -> tuple[Numbers, Ints]:
        """The cost of each route in the family that suits it best, and that family."""
        tails, heads = routes[:, :-1], routes[:, 1:]
        moves = self._moves(tails, heads, np.where(tails >= 0, self.demand[heads], 0), costs)
        least = moves.outside.sum(axis=1)
        family_of = np.zeros(len(routes), np.int64)
        for family in range(costs.families):
            cost = moves.cost_in(family).sum(axis=1)
            family_of[cost < least] = family
            least = np.minimum(least, cost)
        return least + np.where(routes >= 0, costs.processing[routes], 0).sum(axis=1), family_of

    def shortest_paths(self, costs: Costs, prices: Numbers) -> tuple[Numbers, Ints]:
        """Each part's least cost and its route, if it also pays these prices for the machines' time."""
        node_cost = costs.processing + prices[self.machine] * self.load
        moves = [self._moves(layer.tail, layer.head, self.demand[layer.head], costs) for layer in self._layers]
        if costs.families:
            family_of = self._best_families(node_cost, moves, costs.families)
            arc_costs = [
                each.cost_in(family_of[self.part[layer.head]]) for layer, each in zip(self._layers, moves, strict=True)
            ]
        else:
            arc_costs = [each.outside for each in moves]
        return self._trace_back(self._distances(node_cost, arc_costs), arc_costs)

    def _moves(self, tails: Ints, heads: Ints, demand: Numbers, costs: Costs) -> _Moves:
        """Cost the moves of these demands from the tail nodes to the head nodes."""
        origin, destination = self.machine[tails], self.machine[heads]
        cell = np.where(costs.cell_of[origin] == costs.cell_of[destination], costs.cell_of[origin], NO_CELL)
        return _Moves(cell, demand * costs.inside[origin, destination], demand * costs.outside[origin, destination])

    def _best_families(self, node_cost: Numbers, moves: list[_Moves], families: int) -> Ints:
        """Find the family in which each part's shortest path is the shortest."""
        family_of = np.zeros(self.part_count, np.int64)
        if families == 1:
            return family_of
        least = np.full(self.part_count, np.inf)
        for family in range(families):
            reached = self._distances(node_cost, [each.cost_in(family) for each in moves])
            cost = np.minimum.reduceat(reached[self._ends], self._first_end)
            family_of[cost < least] = family
            least = np.minimum(least, cost)
        return family_of

    def _distances(self, node_cost: Numbers, arc_costs: list[Numbers]) -> Numbers:
        """Find the least cost of reaching each node, its own cost included, one layer after another."""
        reached = node_cost.copy()
        for layer, cost in zip(self._layers, arc_costs, strict=True):
            reached[layer.head[layer.first_arc]] += np.minimum.reduceat(reached[layer.tail] + cost, layer.first_arc)
        return reached

    def _trace_back(self, reached: Numbers, arc_costs: list[Numbers]) -> tuple[Numbers, Ints]:
        """Walk back from each part's cheapest last node, and return its cost and the route."""
        before = np.full(len(reached) + 1, -1)  # its last entry keeps -1 at -1
        for layer, cost in zip(self._layers, arc_costs, strict=True):
            best = _first_minima(reached[layer.tail] + cost, layer.first_arc)
            before[layer.head[best]] = layer.tail[best]
        path = [self._ends[_first_minima(reached[self._ends], self._first_end)]]
        for _ in self._layers:
            path.append(before[path[-1]])
        return reached[path[0]], np.array(path[::-1]).T


_Node = tuple[int, int, int, float, float]  # its part, plan, machine, time and rate
_Step = tuple[int, int, int]  # a node, its first predecessor, and the node after its last predecessor


def _list_nodes(shop: Shop) -> tuple[list[_Node], list[list[_Step]], list[int]]:
    """Number all options. Return them, the steps into each position of the plans, and the nodes that end a plan."""
    number = {machine.name: index for index, machine in enumerate(shop.machines)}
    nodes: list[_Node] = []
    steps: dict[int, list[_Step]] = defaultdict(list)
    ends: list[int] = []
    for j, part in enumerate(shop.parts):
        for r, plan in enumerate(part.plans):
            operations = []
            for operation in plan.operations:
                operations.append(range(len(nodes), len(nodes) + len(operation.options)))
                nodes += [(j, r, number[each.machine], each.time, each.rate) for each in operation.options]
            for position, (earlier, later) in enumerate(pairwise(operations)):
                steps[position] += [(node, earlier.start, earlier.stop) for node in later]
            ends += operations[-1]
    return nodes, list(steps.values()), ends


def _layer(steps: Ints) -> _Layer:
    """Write out an arc to each step's node from each of its predecessors."""
    node, first, last = steps.T
    arcs = last - first
    first_arc = np.cumsum(arcs) - arcs
    # Within each node's group of arcs, the tails count up from its first predecessor.
    tail = np.arange(arcs.sum()) + np.repeat(first - first_arc, arcs)
    return _Layer(tail, np.repeat(node, arcs), first_arc)


def _first_minima(values: Numbers, firsts: Ints) -> Ints:
    """Find where the least value of each group stands. The groups begin at `firsts`."""
    least = np.repeat(np.minimum.reduceat(values, firsts), np.diff(firsts, append=len(values)))
    places = np.flatnonzero(values == least)
    return places[np.searchsorted(places, firsts)]

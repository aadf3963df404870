"""Annealing runs in a hall as Python sees them, and the starts that the strategy draws for them."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ....instances.shop import Shop
from ....runtime.arrays import Floats, ShopArrays
from ....runtime.hall_arrays import HallArrays, arrays_without_floor, distances, to_hall_arrays
from ..anneal import Schedule
from ..annealer import LEAST_BATCH, Annealer, Candidate, Recipe
from ..problem import Problem, prepare
from ..starts import NoRoom
from ..walk import aligned_zeros, reset_routes
from .anneal import HallFloor, HallWalk, anneal_in_hall
from .costs import new_columns, new_ways
from .lanes import new_lanes
from .layout import new_layout, new_move, place_machines
from .moves import new_workbench
from .neighbourhood import MOVES_OF_WHOLE_CELLS, MoveWeights, move_table, move_weights, new_neighbourhood
from .starts import Packer
from .violations import new_shapes, new_tally

BATCH_SHARE = 0.25  # of the steps in a batch on equal locations, since a step takes longer here
LEAST_TARGETS = 30  # a sweep has at least this many steps for each machine
SHAKING_HEAT = 1e100  # a temperature at which any legal move is accepted
MOST_SHAKES = 8  # moves of whole cells are drawn to perturb a design, of which most are not legal


class HallAnnealer(Annealer):
    """Performs runs in a hall on one thread, with these moves."""

    def __init__(
        self, shop: ShopArrays, problem: Problem, clock: Floats, floor: HallFloor, weights: MoveWeights
    ) -> None:
        super().__init__(shop, problem, clock)
        machines = len(shop.shared)
        router = self.walk.router._replace(
            location_of=np.arange(machines), transport_cost=np.zeros((machines, machines))
        )
        from_junctions = aligned_zeros(len(floor.ways.network.junction_distance), len(self.walk.flows.cell))
        self.walk = self.walk._replace(router=router, flows=self.walk.flows._replace(transport=from_junctions))
        self.state = HallWalk(
            layout=new_layout(floor.lanes, router.cell_of, shop.cell_count),
            move=new_move(machines),
            bench=new_workbench(floor.lanes),
            columns=new_columns(self.walk.flows, machines),
            tally=new_tally(machines, shop.cell_count),
        )
        self._floor = floor
        self._move_table = move_table(weights)
        self._holding_rows = len(self._move_table)
        self._batch_size = max(int(BATCH_SHARE * self._batch_size), LEAST_BATCH)

    def _cool(self, start: Candidate, schedule: Schedule) -> None:
        """Put the walk at the start, and anneal it by the schedule."""
        place_machines(self._floor.lanes, self.state.layout, start.location_of, start.cell_of)
        reset_routes(self.walk, start.prices)
        anneal_in_hall(self.problem, self.walk, self._floor, self.state, schedule)


class HallStarts:
    """The starts of runs in a hall."""

    is_hall = True

    def __init__(self, packer: Packer, shaker: HallAnnealer) -> None:
        machines = len(shaker.shop.shared)
        self.sweep_steps = machines * max(machines, LEAST_TARGETS)
        self._packer = packer
        self._shaker = shaker

    def random(self, rng: Generator, narrow: bool = False) -> Candidate:
        """Pack random cells along the aisles. A lane is as narrow as can be, so `narrow` changes nothing."""
        return self._packer.random(rng)

    def with_cells_exchanged(self, parent: Candidate, rng: Generator) -> Candidate:
        """Make a few legal moves of whole cells, whatever they cost."""
        steps = int(rng.integers(1, MOST_SHAKES + 1))
        recipe = Recipe(int(rng.integers(2**62)), SHAKING_HEAT, SHAKING_HEAT, steps, exact_stages=0)
        self._shaker.run(parent, recipe)
        layout = self._shaker.state.layout
        return Candidate(layout.location_of.copy(), layout.cell_of.copy(), prices=parent.prices)


def equip(shop: Shop, clock: Floats, threads: int) -> tuple[list[Annealer], HallStarts]:
    """Make an annealer for each thread, and their starts."""
    hall = to_hall_arrays(shop)
    if not hall.allowed.any(axis=1).all():
        raise NoRoom
    arrays = arrays_without_floor(shop)
    floor = HallFloor(new_lanes(hall), new_neighbourhood(arrays, hall), new_ways(hall), new_shapes(arrays, hall))
    packer = Packer(arrays, hall, floor)
    arrays = _with_typical_costs(arrays, hall, packer.random(np.random.default_rng(0)))
    problem = prepare(arrays)
    weights = move_weights(arrays, hall)
    annealers: list[Annealer] = [HallAnnealer(arrays, problem, clock, floor, weights) for _ in range(threads)]
    shaker = HallAnnealer(arrays, problem, np.zeros(1), floor, MOVES_OF_WHOLE_CELLS)
    return annealers, HallStarts(packer, shaker)


def _with_typical_costs(shop: ShopArrays, hall: HallArrays, sample: Candidate) -> ShopArrays:
    """Give the floor that stands in for the hall the costs of a sample layout, which set the scale of temperatures.

    There each machine's own location is its home, and any other costs its relocation too.
    """
    transport = hall.handling_cost * distances(hall, sample.location_of, sample.location_of)
    is_elsewhere = 1 - np.eye(len(transport))
    return shop._replace(
        transport_cost=np.minimum(transport, transport.T) * is_elsewhere,
        install_cost=hall.install_cost[:, None] + hall.relocation_cost[:, None] * is_elsewhere,
    )


def warm_up() -> None:
    """Compile or load the kernels, which serve every hall."""
    aisle = {"name": "Aisle", "start": [0, 0], "end": [2, 0], "width": 0}
    plan = {"name": "Plan", "operations": [{"name": "Cut", "options": [{"machine": "Saw"}]}]}
    miniature = {
        "floor": {"hall": {"width": 2, "depth": 1, "pitch": 1, "aisles": [aisle]}},
        "cells": {"count": 1},
        "machines": [{"name": "Saw", "width": 1, "depth": 1}],
        "parts": [{"name": "Bar", "demand": 1, "plans": [plan]}],
    }
    annealers, starts = equip(Shop.from_dict(miniature), np.zeros(1), threads=1)
    annealers[0].evaluate(starts.random(np.random.default_rng(0)))

"""A start built from coarse to fine: first the cells, then their order. The run that follows orders their machines."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...runtime.arrays import Floats, Ints, ShopArrays
from ..routing import NO_CELL, total_trips
from .annealer import Annealer, Candidate, Recipe
from .problem import prepare, short_trip_cost
from .starts import lay_along_path, random_cells, serpentine_path

PATHS_TRIED = 5  # of which the one with the most compact stretches is taken
FORMING_SHARE = 0.9  # of the steps and the time go to forming the cells, and the rest to ordering them
FORMING_HOT = 0.15  # the first temperature, as a share of what an average machine saves if its trips are intracell
FORMING_COLD = 0.045  # the last
ORDERING_HOT = 0.15  # the first temperature, as a share of what an average cell's flows to the others cost
ORDERING_COLD = 0.005  # the last


class Multilevel:
    """Builds starts on the thread of its annealer, on whose count its steps go."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer = annealer
        self._shop = annealer.shop

    def start(self, recipe: Recipe) -> Candidate:
        """Form the cells, order them, and lay them along a compact path, in the recipe's steps and time."""
        shop = self._shop
        neighbourhood = self._annealer.problem.neighbourhood
        rng = np.random.default_rng(recipe.seed)
        paths = [serpentine_path(shop, neighbourhood, rng) for _ in range(PATHS_TRIED)]
        path = min(paths, key=self._cost_within_stretches)
        by_estimates = recipe._replace(holds_regions=False, exact_stages=0, incumbent_cost=-np.inf)
        forming, ordering = by_estimates.split(FORMING_SHARE)
        cell_of = self._form_cells(lay_along_path(shop, neighbourhood, path, random_cells(shop, rng), rng), forming)
        stretch_of_cell = self._order_cells(cell_of, path, ordering)
        renumbered = np.where(cell_of >= 0, stretch_of_cell[cell_of], NO_CELL)
        return lay_along_path(shop, neighbourhood, path, renumbered, rng)

    @cached_property
    def _cell_annealer(self) -> Annealer:
        """Make an annealer for the shop on a uniform floor, where all trips are equally long and only cells matter."""
        transport = short_trip_cost(self._shop) * (1 - np.eye(len(self._shop.neighbours)))
        return self._coarse_annealer(self._shop._replace(transport_cost=transport, contiguous=False), only_cells=True)

    def _form_cells(self, start: Candidate, recipe: Recipe) -> Ints:
        """Anneal the cells alone, on the uniform floor, and return each machine's cell."""
        shop = self._shop
        cost_per_machine = 2 * total_trips(shop) / len(shop.shared) * short_trip_cost(shop)
        saving = (shop.intercell_weight - shop.intracell_weight) * cost_per_machine or 1.0
        found, _ = self._cell_annealer.run(start, recipe._replace(hot=FORMING_HOT * saving, cold=FORMING_COLD * saving))
        return (found or start).cell_of

    def _order_cells(self, cell_of: Ints, path: Ints, recipe: Recipe) -> Ints:
        """Give each cell one of the path's equal stretches.

        That is a quadratic assignment, and is annealed as a shop whose machines stand for the cells.
        """
        count = self._shop.cell_count
        off_diagonal = 1 - np.eye(count)
        is_member = cell_of == np.arange(count)[:, None]
        machine_flow = self._cell_annealer.walk.flows.intercell[:-1, : len(cell_of)].astype(np.float64)
        cell_flow = (is_member @ machine_flow @ is_member.T) * off_diagonal
        transport = self._cost_between_stretches(path)
        coarse = assignment_shop((transport + transport.T) / 2 * off_diagonal)
        cost_per_cell = float(cell_flow.sum() / count * coarse.transport_cost.mean()) or 1.0
        start = Candidate(np.arange(count), np.zeros(count, np.int64))
        recipe = recipe._replace(hot=ORDERING_HOT * cost_per_cell, cold=ORDERING_COLD * cost_per_cell)
        found, _ = self._coarse_annealer(coarse, cell_flow).run(start, recipe)
        return (found or start).location_of

    def _cost_between_stretches(self, path: Ints) -> Floats:
        """Cut the path into an equal stretch for each cell, and return the mean transport cost between each two."""
        count = self._shop.cell_count
        stretch_of = np.arange(len(path)) * count // len(path)
        is_in_stretch = stretch_of == np.arange(count)[:, None]
        weights = is_in_stretch / is_in_stretch.sum(axis=1, keepdims=True)
        return np.asarray(weights @ self._shop.transport_cost[np.ix_(path, path)] @ weights.T)

    def _cost_within_stretches(self, path: Ints) -> float:
        """Add up the mean transport costs within the path's stretches, which are low if those are compact."""
        return float(self._cost_between_stretches(path).trace())

    def _coarse_annealer(self, shop: ShopArrays, flow: Floats | float = 0.0, only_cells: bool = False) -> Annealer:
        """Make an annealer for a simplified shop, which shares this thread's clock and count of steps."""
        annealer = Annealer(shop, prepare(shop, flow), self._annealer.clock, only_cells)
        annealer.walk = annealer.walk._replace(steps=self._annealer.walk.steps)
        return annealer


def assignment_shop(transport: Floats) -> ShopArrays:
    """Make a shop with a machine for each location, all in one cell, with no rule and one part that costs nothing."""
    count = len(transport)
    one_each = np.arange(2)
    no_pairs = np.zeros((0, 2), np.int64)
    return ShopArrays(
        transport_cost=transport,
        install_cost=np.zeros((count, count)),
        allowed=np.ones((count, count), np.bool_),
        neighbours=np.full((count, 4), -1),
        demand=np.zeros(1),
        first_plan=one_each,
        first_operation=one_each,
        first_option=one_each,
        option_machine=np.zeros(1, np.int64),
        option_cost=np.zeros(1),
        together=no_pairs,
        apart=no_pairs,
        cell_count=1,
        min_size=count,
        max_size=count,
        intracell_weight=1.0,
        intercell_weight=1.0,
        family_rule=False,
        contiguous=False,
        shared=np.zeros(count, np.bool_),
        capacity=np.full(count, np.inf),
        option_load=np.zeros(1),
    )

"""The lower bounds in halls, held to enumeration and to layouts that are packed as tightly as they can be."""

import random
from itertools import combinations

import numpy as np
import pytest

from cellwright.instances.floors import geometry_of
from cellwright.instances.gaps import cheaper, unavoidable_cost
from cellwright.instances.planted_bound import shortest_move_bound
from cellwright.instances.trips import for_methods
from cellwright.models.relaxation import lower_bound
from cellwright.models.spacing import spacing_of
from cellwright.runtime.run import Run
from support.cases import HALLS, case, optimum
from support.enumeration import enumerate_shop
from support.small_halls import aisle, hall_shop, one_row
from support.tiny_halls import tiny_hall

NETWORKS = [
    [aisle([0, 6], [14, 6], 1)],
    [aisle([0, 6], [14, 6], 0), aisle([7, 0], [7, 12], 1, "Cross")],
    [aisle([0, 6], [6, 6], 2), aisle([6, 6], [14, 6], 0.5, "Narrow")],
    [
        aisle([3, 3], [11, 3], 1),
        aisle([3, 8], [11, 8], 0, "North"),
        aisle([3, 3], [3, 8], 0, "West"),
        aisle([11, 3], [11, 8], 1, "East"),
    ],
]


@pytest.mark.parametrize("seed", range(20))
def test_no_bound_exceeds_the_optimum_of_a_tiny_hall(seed):
    shop = tiny_hall(seed)
    truth = enumerate_shop(shop)
    if truth is not None:
        assert not cheaper(truth.cost, lower_bound(for_methods(shop), Run()))
        assert not cheaper(truth.cost, shortest_move_bound(shop))


@pytest.mark.parametrize("name", HALLS)
def test_the_relaxation_lies_between_the_shortest_move_bound_and_the_optimum(name):
    bound = lower_bound(for_methods(case(name)), Run())
    assert unavoidable_cost(case(name)) < bound
    assert not cheaper(optimum(name), bound)


def test_the_bound_knows_that_only_two_machines_can_stand_beside_a_third():
    """The hub is 2 + 2 from two partners and 2 + 4 from the other two. A unit of distance costs 1."""
    shop = one_row(dict.fromkeys("HABCD", 2), ["HA", "HB", "HC", "HD"])
    assert shortest_move_bound(shop) == pytest.approx(8, rel=1e-3)
    assert lower_bound(shop, Run()) == pytest.approx(20, rel=1e-2)


def crowded_layout(rng, shop):
    """Each machine in turn takes the free location that is nearest to one spot."""
    geometry = geometry_of(shop)
    spot = rng.choice(geometry.locations)
    nearest_first = sorted(geometry.locations, key=lambda at: geometry.distance(spot, at))
    layout = {}
    taken = []
    for machine in rng.sample(shop.machines, len(shop.machines)):
        for at in nearest_first:
            envelope = geometry.envelope(machine.name, at)
            if not any(map(envelope.overlaps, taken)) and geometry.fits(machine, at):
                layout[machine.name] = at
                taken.append(envelope)
                break
    return layout


@pytest.mark.parametrize("seed", range(8))
def test_crowded_layouts_keep_within_every_limit(seed):
    rng = random.Random(seed)
    sizes = rng.choice([[1], [1, 1.5], [0.9, 1.3, 2.5]])
    widths = {name: rng.choice(sizes) for name in "ABCDEFGHIJ"}
    shallow = {name: {"depth": 0.4} for name in widths}
    pitch = rng.choice([0.1, 0.25, 0.5])
    shop = hall_shop(widths, ["AB"], length=14, depth=12, aisles=NETWORKS[seed % 4], pitch=pitch, machines=shallow)
    geometry = geometry_of(shop)
    spacing = spacing_of(shop)
    levels = spacing.levels(8, Run())
    assert len(levels) == 8
    for layout in (crowded_layout(rng, shop) for _ in range(2)):
        costs = np.full((len(widths), len(widths)), np.inf)
        for (first, one), (second, other) in combinations(enumerate(widths), 2):
            costs[first, second] = costs[second, first] = geometry.transport_cost(layout[one], layout[other])
        assert spacing.nearest <= costs.min()
        for level in levels:
            is_near = costs < level.cost
            assert is_near.sum(axis=1).max() <= level.most_partners
            assert is_near.sum() / 2 <= level.most_pairs
            for frontage in level.frontages:
                assert (is_near @ frontage.widths + frontage.widths).max() <= frontage.most

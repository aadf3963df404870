"""The arrays that methods read of a hall, held to shapely."""

import itertools
import random

import numpy as np
import pytest

from cellwright import Shop
from cellwright.instances.floors import geometry_of
from cellwright.runtime.hall_arrays import arrays_without_floor, distances, envelopes, overlap, to_hall_arrays
from support import hall_oracle
from support.hall_oracle import HallOracle
from support.tiny_halls import any_position, tiny_hall

SEEDS = range(30)


def with_homes_anywhere(seed):
    """A tiny hall in which every single machine has a home, so that many locations are off the pitch."""
    data = tiny_hall(seed).to_dict()
    rng = random.Random(seed)
    for machine in data["machines"]:
        if machine.get("count", 1) == 1:
            machine["home"] = any_position(rng, data["floor"]["hall"])
    return Shop.from_dict(data).expanded()


@pytest.mark.parametrize("seed", SEEDS)
def test_distances_and_envelopes_are_those_of_shapely(seed):
    shop = with_homes_anywhere(seed)
    oracle = HallOracle(shop)
    positions = geometry_of(shop).locations
    hall = to_hall_arrays(shop)
    everywhere = np.arange(len(positions))
    assert distances(hall, everywhere, everywhere) == pytest.approx(oracle.distances(positions))
    bounds = [oracle.envelope(0, position).bounds for position in positions]
    assert envelopes(hall, 0, everywhere) == pytest.approx(np.array(bounds))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_machine_is_allowed_where_shapely_fits_it_beside_the_fixed_ones(seed):
    shop = with_homes_anywhere(seed)
    oracle = HallOracle(shop)
    positions = geometry_of(shop).locations
    hall = to_hall_arrays(shop)
    fixed = {number: each.fixed_location for number, each in enumerate(shop.machines) if each.fixed_location}
    for machine in range(len(shop.machines)):
        others = [oracle.envelope(*each) for each in fixed.items() if each[0] != machine]
        expected = {
            position
            for position in oracle.choices(machine)
            if not any(hall_oracle.overlap(oracle.envelope(machine, position), other) for other in others)
        }
        assert {positions[at] for at in np.flatnonzero(hall.allowed[machine])} == expected


@pytest.mark.parametrize("seed", range(4))
def test_machines_collide_where_shapely_says_so(seed):
    shop = with_homes_anywhere(seed)
    oracle = HallOracle(shop)
    positions = geometry_of(shop).locations
    hall = to_hall_arrays(shop)
    everywhere = np.arange(len(positions))
    found = overlap(envelopes(hall, 0, everywhere)[:, None], envelopes(hall, 1, everywhere))
    pairs = itertools.product(positions, positions)
    expected = [hall_oracle.overlap(oracle.envelope(0, here), oracle.envelope(1, there)) for here, there in pairs]
    assert found.ravel().tolist() == expected


def test_the_floor_that_stands_in_for_a_hall_has_a_location_for_each_machine():
    shop = tiny_hall(1).expanded()
    assert arrays_without_floor(shop).transport_cost.shape == (len(shop.machines), len(shop.machines))

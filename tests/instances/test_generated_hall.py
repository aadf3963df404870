"""A generated hall always has a legal layout."""

import pytest

import cellwright
from cellwright import Design
from cellwright.instances.checker import check
from cellwright.instances.floors import hall_geometry_of
from cellwright.instances.generated_hall import Measures, hall_with_layout


def faults_of_built_layout(shop, measures):
    """What the checker says of the layout that the hall was built around, apart from its having no routes."""
    hall, layout = hall_with_layout(shop.machines, shop.cells.count, measures)
    assert hall == shop.floor.hall
    locations = set(hall_geometry_of(shop).locations)
    assert {placement.place for placement in layout.values()} <= locations
    bare = shop.model_copy(update={"parts": ()})
    return check(bare, Design(machines=layout)).violations


@pytest.mark.parametrize("machines", [*range(2, 26), 40, 77, 200])
def test_every_size_has_a_legal_layout(machines):
    shop = cellwright.generate(kind="hall", machines=machines, parts=5, seed=machines)
    assert sum(machine.count for machine in shop.machines) == machines
    assert shop.floor.hall.obstacles
    assert faults_of_built_layout(shop, Measures()) == ()


@pytest.mark.parametrize("overrides", [{"cells": 1}, {"cells": 9}, {"copies": {"M1": 12}, "max_size": 12}])
def test_the_hall_suits_the_shop_as_overridden(overrides):
    shop = cellwright.generate(kind="hall", machines=12, **overrides)
    assert faults_of_built_layout(shop, Measures()) == ()


@pytest.mark.parametrize(
    "measures",
    [{"pitch": 0.7}, {"pitch": 4}, {"clearance": 0}, {"clearance": 3}, {"aisle_width": 0}, {"aisle_width": 7}],
)
def test_the_hall_is_built_to_the_measures_that_are_asked_for(measures):
    shop = cellwright.generate(kind="hall", machines=17, parts=5, **measures)
    assert faults_of_built_layout(shop, Measures(**measures)) == ()


def test_a_floor_that_is_asked_for_is_kept():
    assert cellwright.generate(kind="hall", machines=6, hall="50x30").floor.hall.width == 50
    assert cellwright.generate(kind="hall", machines=6, grid="2x4").floor.size == 8


def test_the_built_layout_can_be_completed_within_the_capacities():
    shop = cellwright.generate(kind="hall", machines=9, parts=8)
    _, layout = hall_with_layout(shop.machines, shop.cells.count, Measures())
    assert cellwright.check(shop, Design(machines=layout), time_limit=2).feasible


def test_the_seed_decides_the_shop():
    first, again, other = (cellwright.generate(kind="hall", machines=8, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.machines != other.machines

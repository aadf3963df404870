"""The floor's interface, on a grid whose answers can be seen at a glance."""

from cellwright.instances.floors import geometry_of
from support.shops import shop_of

#  1  2  3
#  4 [5] 6     Location 5 is blocked, and A is fixed at location 1.
SHOP = shop_of(["ABC"], floor={"rows": 2, "columns": 3, "blocked": [5]}, fixed={"A": 1}, count=1)
FLOOR = geometry_of(SHOP)
FIXED, FREE, _ = SHOP.machines


def test_a_machine_fits_anywhere_but_on_a_blocked_location():
    assert [location for location in FLOOR.locations if FLOOR.fits(FREE, location)] == [1, 2, 3, 4, 6]


def test_a_fixed_machine_keeps_its_location_from_the_others():
    assert list(FLOOR.locations_for(FIXED)) == [1]
    assert list(FLOOR.locations_for(FREE)) == [2, 3, 4, 6]


def test_machines_collide_only_on_one_location():
    assert FLOOR.collide("A", 2, "B", 2)
    assert not FLOOR.collide("A", 2, "B", 3)


def test_a_cell_is_joined_through_edges_and_not_through_corners():
    assert FLOOR.why_not_contiguous("ABC", {"A": 2, "B": 3, "C": 6}) is None
    assert FLOOR.why_not_contiguous("ABC", {"A": 1, "B": 2, "C": 6}) is not None


def test_an_oblong_floor_has_three_mirror_images():
    assert sorted(image["A"] for image in FLOOR.mirror_images({"A": 1})) == [3, 4, 6]


def test_the_tour_turns_at_the_end_of_a_row():
    assert list(FLOOR.tour()) == [1, 2, 3, 6, 4]

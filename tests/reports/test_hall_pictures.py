"""What the plan of a hall contains."""

from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest
from shapely import LineString, box, union_all

import cellwright
from cellwright.reports.pictures.drawing import DesignPictures
from cellwright.reports.pictures.shapes import PAGE_WIDTH, Box, Label
from cellwright.reports.pictures.svg import to_svg
from support.hall_designs import lined_up, workshop
from support.pictures import groups, texts, within

PICTURES = DesignPictures(*workshop())


def long_names(count):
    kinds = ["Turning & Milling - Machine", "Lathe", "Round grinder", "Vertical machining centre"]
    return [f"{kinds[number % len(kinds)]} {number + 1}" for number in range(count)]


def test_machines_and_the_scale_bar_are_to_the_scale_of_the_walls():
    plan = PICTURES.diagram("floor")
    walls = groups(plan, "walls")[0].shapes[0]
    metre = walls.width / 20
    assert walls.height == pytest.approx(16 * metre)
    lathe = groups(plan, "machine")[2]
    assert lathe.at == pytest.approx((walls.x + 9 * metre, walls.y + (16 - 7.5) * metre))
    body = next(shape for shape in lathe.shapes if isinstance(shape, Box))
    assert body[:4] == pytest.approx([-metre, -1.5 * metre, 2 * metre, 3 * metre])
    clearance = groups(lathe, "clearance")[0].shapes[0]
    assert clearance[:4] == pytest.approx([-1.6 * metre, -1.9 * metre, 3.6 * metre, 3.8 * metre])
    assert groups(lathe, "front")[0].shapes[0].start[0] > metre
    bar = groups(plan, "scale")[0]
    assert texts(bar)[0] == "5 m"
    assert sum(shape.width for shape in bar.shapes if isinstance(shape, Box)) == pytest.approx(5 * metre)


def test_a_machine_with_no_clearance_does_not_hide_the_colour_of_its_cell():
    shop, result = workshop()
    data = shop.to_dict()
    data["floor"]["hall"]["clearance"] = 0
    plan = DesignPictures(cellwright.Shop.from_dict(data), result.design).diagram("floor")
    assert groups(plan, "machine")[0].shapes[0].look.fill == "none"


def test_only_the_untidy_start_shows_an_overlap():
    assert "overlap" in texts(PICTURES.diagram("before"))
    assert "overlap" not in texts(PICTURES.diagram("floor"))


def test_arrows_keep_to_the_aisles_and_never_share_a_lane():
    plan = DesignPictures(*lined_up(30, sides=4)).diagram("floor")
    floors = [aisle.shapes[0] for aisle in groups(plan, "aisle")]
    aisles = union_all([box(each.x, each.y, each.x + each.width, each.y + each.height) for each in floors])
    shafts = [arrow.shapes[0] for arrow in groups(plan, "flows")[0].shapes]
    lanes = [LineString(leg) for shaft in shafts for leg in pairwise(shaft.corners[1:-1])]
    assert len(lanes) > 15
    assert all(aisles.contains(lane) for lane in lanes)
    assert all(first.intersection(second).length == 0 for first, second in combinations(lanes, 2))


@pytest.mark.parametrize(
    ("count", "measures"),
    [
        (4, {"unit": "mm", "factor": 1000}),
        (60, {"unit": "ft", "factor": 4}),
        (40, {"sides": 1, "aisle_width": 0}),
        (40, {"sides": 2, "aisle_width": 0}),
    ],
)
def test_every_name_is_written_whole_on_its_machine_or_behind_it(count, measures):
    names = [name.removeprefix("Turning & ") for name in long_names(count)]
    plan = DesignPictures(*lined_up(count, names, **measures)).diagram("floor")
    assert plan.width <= 1.41 * PAGE_WIDTH
    for name, machine in zip(names, groups(plan, "machine"), strict=True):
        assert " ".join(shape.text for shape in machine.shapes if isinstance(shape, Label)) == name
    assert min(shape.size for shape in within(plan) if isinstance(shape, Label)) >= 7


def test_a_name_that_has_no_room_is_given_below_the_plan():
    names = [name.replace(" ", "_") for name in long_names(60)]
    plan = DesignPictures(*lined_up(60, names)).diagram("floor")
    assert texts(groups(plan, "machine")[0]) == ["[1]"]
    assert texts(groups(plan, "names")[0])[:2] == ["[1]", names[0]]


def test_svg_and_matplotlib_have_the_same_text():
    diagram = PICTURES.diagram("before")
    assert {"Main", "Spur", "Lathe"} <= set(texts(diagram))
    assert [each.text for each in ElementTree.fromstring(to_svg(diagram)).findall(".//{*}text")] == texts(diagram)
    assert [each.get_text() for each in cellwright.draw(*workshop(), "before").axes[0].texts] == texts(diagram)

"""The report on a design in a hall, in a browser: its tables, and its editor against the checker."""

import random
import re

import pytest

import cellwright
from cellwright.instances.checker import all_moves
from cellwright.instances.floors import hall_geometry_of
from cellwright.instances.overrides import Overrides
from support.browser import chromium, opened, press, saved, shown_costs
from support.designs import NAMES, result_of
from support.enumeration import enumerate_shop
from support.hall_designs import design_of, lined_up, workshop
from support.tiny_halls import tiny_hall

SHOP, RESULT = workshop()
ARROW_KEYS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def report(browser, tmp_path):
    def open_report(shop=SHOP, result=RESULT):
        cellwright.write_report(tmp_path / "report.html", shop, result)
        return opened(tmp_path / "report.html", browser, viewport={"width": 1500, "height": 2000})

    return open_report


def rows_of(page, table):
    return [row.split("\t") for row in page.locator(f"{table} tbody tr").all_inner_texts()]


def drag(page, machine, east, north):
    """Drag a machine to a point whose coordinates are shares of the hall's width and depth."""
    body = page.locator("#editor .machine > rect").nth(machine).bounding_box()
    walls = page.locator("#editor .walls rect").bounding_box()
    page.mouse.move(body["x"] + body["width"] / 2, body["y"] + body["height"] / 2)
    page.mouse.down()
    page.mouse.move(walls["x"] + east * walls["width"], walls["y"] + (1 - north) * walls["height"])
    page.mouse.up()


def edit_at_random(page, rng, shop):
    machine = rng.randrange(len(shop.expanded().machines))
    way = rng.choice(["drag", "keys", "menus", "cell"])
    if way == "drag":
        drag(page, machine, rng.random(), rng.random())
    elif way == "keys":
        press(page, machine, *rng.choices(ARROW_KEYS, k=2))
    elif way == "menus":
        page.select_option("[name=machine]", str(machine))
        page.select_option("[name=side]", index=rng.randrange(page.locator("[name=side] option").count()))
    else:
        press(page, machine, str(rng.randint(1, shop.cells.count)))


def assert_agrees_with_checker(page, shop, folder):
    """Return the broken rules, once the page's figures and words have proved to be the checker's."""
    verdict = cellwright.check(shop, saved(page, folder))
    assert page.locator(".broken li").all_text_contents() == list(verdict.violations)
    assert shown_costs(page) == pytest.approx(verdict.cost.to_dict(), abs=0.0051)
    assert cellwright.read_result(folder / "edited.json").cost.to_dict() == pytest.approx(dict(verdict.cost))
    assert not [note for note in verdict.notes if "fingerprint" in note]
    if shop.floor.hall.unit == "m":
        travelled = sum(move.trips * move.distance for move in all_moves(shop.expanded(), verdict.design))
        shown = page.locator("#travelled b").inner_text()
        assert float(shown.removesuffix(" m").replace(",", "")) == pytest.approx(travelled, abs=0.51)
    return verdict.violations


def solved_tiny_hall(first_seed):
    """The first tiny hall from this seed on that has a design, with that design."""
    shops = (tiny_hall(seed, most_machines=3) for seed in range(first_seed, first_seed + 50))
    return next((shop, result_of(shop, found.best, format=3)) for shop in shops if (found := enumerate_shop(shop)))


def relocated_lines(seed, **measures):
    """Lines of machines in contiguous cells, with a charge for each machine that has left its place in the start."""
    shop, result = lined_up(24, sides=4, seed=seed, **measures)
    relocation = {"cost": 25, "locations": result.start.design.layout()}
    overrides = Overrides.from_dict({"contiguous": True, "relocation": relocation})
    return shop, result_of(overrides.apply(shop), result.design, result.start.design, format=3, overrides=overrides)


@pytest.mark.parametrize("seed", range(0, 300, 50))
def test_after_random_edits_in_a_tiny_hall_the_page_agrees_with_the_checker(report, tmp_path, seed):
    shop, result = solved_tiny_hall(seed)
    rng = random.Random(seed)
    with report(shop, result) as page:
        for _ in range(3):
            edit_at_random(page, rng, shop)
            edit_at_random(page, rng, shop)
            assert_agrees_with_checker(page, shop, tmp_path)


@pytest.mark.parametrize("measures", [{"unit": "mm", "factor": 250}, {"unit": "ft", "factor": 3.25, "aisle_width": 0}])
def test_after_random_edits_in_other_units_the_page_agrees_with_the_checker(report, tmp_path, measures):
    shop, result = relocated_lines(1, **measures)
    rng = random.Random(1)
    with report(shop, result) as page:
        for _ in range(8):
            edit_at_random(page, rng, shop)
        assert len(assert_agrees_with_checker(page, shop, tmp_path)) > 3


@pytest.mark.parametrize(
    ("machine", "side", "along", "words"),
    [
        (0, "Main, north side", 6, "Drill overlaps Saw by 1.5 m"),
        (0, "Main, north side", 12, "Drill overlaps the aisle Spur by 2 m"),
        (0, "Main, north side", 15, "the aisle Spur runs through its area"),
        (0, "Main, north side", 0, "Drill reaches 1 m beyond the west wall"),
        (0, "Spur, east side", 14, "its machines stand on different aisles, Spur and Main"),
        (2, "Spur, west side", 6, "Lathe stands in its area"),
        (3, "Spur, east side", 5, "Oven is fixed at (15.7, 10), facing west, but stands at (14.5, 5), facing west"),
    ],
)
def test_a_broken_rule_is_named_as_the_checker_names_it(report, tmp_path, machine, side, along, words):
    with report() as page:
        page.select_option("[name=machine]", str(machine))
        page.select_option("[name=side]", label=side)
        page.fill("[name=along]", str(along))
        page.press("[name=along]", "Enter")
        assert words in "\n".join(assert_agrees_with_checker(page, SHOP, tmp_path))


def test_a_dragged_machine_snaps_to_an_edge_and_to_the_pitch_and_turns_to_face_its_aisle(report, tmp_path):
    with report() as page:
        drag(page, 1, 14.6 / 20, 5.6 / 16)
        body = page.locator("#editor .machine > rect").nth(1).bounding_box()
        design = cellwright.read_result(saved(page, tmp_path)).design
    assert design.machines["Saw"].to_dict() == {"x": 13, "y": 5.5, "facing": "west", "cell": 1}
    assert body["height"] > 2 * body["width"]


def test_keys_move_a_machine_by_the_pitch_and_across_its_aisle_and_an_overlap_is_drawn(report, tmp_path):
    with report() as page:
        press(page, 2, "ArrowUp", "ArrowUp", "ArrowRight")
        assert page.locator("#editor .clashes rect").count() == 1
        design = cellwright.read_result(saved(page, tmp_path)).design
        page.keyboard.press("Control+z")
        assert page.locator("#editor .clashes rect").count() == 0
    assert design.machines["Lathe"].to_dict() == {"x": 13, "y": 8.5, "facing": "west", "cell": 2}


def test_a_dock_that_faces_no_aisle_is_costed_as_the_checker_costs_it(report, tmp_path):
    data = SHOP.to_dict()
    data["floor"]["hall"]["aisles"][1]["end"] = [12, 11]
    dock = {"x": 12.5, "y": 12, "facing": "south"}
    data["machines"][3]["fixed_location"] = dock
    shop = cellwright.Shop.from_dict(data)
    design = design_of(shop, RESULT.design.to_dict()["machines"] | {"Oven": dock | {"cell": 0}})
    with report(shop, result_of(shop, design, format=3)) as page:
        assert rows_of(page, "#coordinates")[-1][:2] == ["no aisle", "Oven"]
        press(page, 2, "ArrowUp")
        assert assert_agrees_with_checker(page, shop, tmp_path) == ()


@pytest.mark.parametrize("measures", [{"sides": 4}, {"sides": 1, "aisle_width": 0}, {"sides": 2, "aisle_width": 0}])
def test_the_script_draws_the_same_arrows_traffic_and_areas_as_the_picture(report, measures):
    def numbers(page, selector):
        keys = "['d', 'points', 'stroke-width', 'x', 'y', 'width', 'height']"
        script = f"all => all.map(shape => {keys}.map(key => shape.getAttribute(key) ?? '').join(' '))"
        shapes = [re.findall(r"-?[\d.]+", text) for text in page.locator(selector).evaluate_all(script)]
        return [float(number) for shape in shapes for number in shape]

    with report(*lined_up(16, **measures)) as page:
        for shapes in (".flows :is(path, polygon)", ".traffic path", ".areas rect"):
            drawn = sorted(numbers(page, f"#answer {shapes}"))
            assert len(drawn) >= 10
            assert sorted(numbers(page, f"#editor {shapes}")) == pytest.approx(drawn, abs=0.051)


def test_the_tables_give_centres_and_the_distance_travelled(report):
    with report() as page:
        assert rows_of(page, "#coordinates")[2] == ["Spur, west side", "Lathe", "2", "9", "7.5", "east", "3 × 2"]
        assert rows_of(page, "#travel") == [
            ["In total", "2,810 m", "1,810 m", "36% less"],
            ["Between cells", "1,110 m", "1,110 m", "the same"],
        ]
        assert rows_of(page, "#hauls")[0] == ["Saw", "Lathe", "50", "16.5 m", "825 m"]
        assert rows_of(page, "#moved") == [["Drill", "Spur, (10, 8), facing east", "Main, (8, 4), facing south"]]
        assert rows_of(page, "#parts")[1][1:4] == ["Shaft", "200", "4"]


def test_names_of_machines_aisles_and_obstacles_stay_text(report, tmp_path):
    shop, result = lined_up(len(NAMES), NAMES)
    data = shop.to_dict()
    data["floor"]["hall"]["aisles"][0]["name"] = "<b></script>"
    data["floor"]["hall"]["obstacles"] = [{"name": "<b>", "x": 0, "y": 0, "width": 3, "depth": 3}]
    shop = cellwright.Shop.from_dict(data)
    assert hall_geometry_of(shop).offers(result.design.layout())
    with report(shop, result_of(shop, result.design, result.start.design, format=3)) as page:
        drag(page, 0, 0.05, 0.2)
        assert "</script> overlaps <b> by" in "\n".join(assert_agrees_with_checker(page, shop, tmp_path))
        assert page.locator("#editor .machine > title").all_text_contents() == NAMES
        assert page.locator("script").count() == 2
        assert page.locator("b b, li b, td b, svg b, option b").count() == 0

"""The report in a browser: what it says, and its floor plan under a mouse, a finger and a keyboard."""

import json
import random
import re
import subprocess
import sys

import pytest

import cellwright
from cellwright.instances.completion import complete
from cellwright.instances.result import Load, Result
from cellwright.instances.text import amount
from cellwright.reports.design import write_report
from cellwright.reports.editor import SCRIPT_FOLDER
from cellwright.reports.pictures.figures import inline_svg
from support.browser import chromium, opened, press, saved, shown_costs
from support.designs import NAMES, busy_shop, result_of
from support.shops import shop_of

SCREEN = {"viewport": {"width": 1000, "height": 1500}, "has_touch": True}
# Five machines on six locations. A, B and C are one cell, and D and E the other.
PLAIN = shop_of(["ABC", "CD", "DE", "BA"], floor={"rows": 2, "columns": 3}, count=2, demand=10)
PLAIN_RESULT = result_of(PLAIN, complete(PLAIN, range(5), [0, 0, 0, 1, 1]))


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def report(browser, tmp_path):
    def open_report(shop=PLAIN, result=PLAIN_RESULT, **options):
        cellwright.write_report(tmp_path / "report.html", shop, result)
        return opened(tmp_path / "report.html", browser, **SCREEN | options)

    return open_report


def text_of(tmp_path, shop, result, **lines):
    write_report(shop, result, tmp_path / "report.html", **lines)
    return (tmp_path / "report.html").read_text(encoding="utf-8")


def centre(page, role, number):
    box = page.locator(f"#editor .{role} > rect").nth(number).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def by_mouse(page, machine, location, drop=True):
    page.mouse.move(*centre(page, "machine", machine))
    page.mouse.down()
    page.mouse.move(*centre(page, "location", location - 1), steps=2)
    if drop:
        page.mouse.up()


def by_touch(page, machine, location):
    session = page.context.new_cdp_session(page)
    start, end = centre(page, "machine", machine), centre(page, "location", location - 1)
    for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]})


def by_menus(page, machine, location):
    page.select_option("[name=machine]", str(machine))
    page.select_option("[name=location]", str(location))


def placements(page):
    """Each machine's location and cell, as a screen reader hears them."""
    labels = page.locator("#editor .machine").evaluate_all("all => all.map(each => each.ariaLabel)")
    found = (re.search(r"location (\d+), (?:cell (\d+)|shared)", label) for label in labels)
    return [(int(each[1]), int(each[2] or 0)) for each in found]


def flows(page):
    return sorted(page.locator("#editor .flows title").all_text_contents())


@pytest.mark.parametrize(
    ("seed", "floor", "rule"),
    [
        (1, "grid", "family"),
        (2, "asymmetric", "machines"),
        (3, "euclidean", "family"),
        (4, "distances only", "machines"),
    ],
)
def test_after_random_edits_the_page_agrees_with_the_checker(report, tmp_path, seed, floor, rule):
    shop, result = busy_shop(seed, floor, rule=rule, weights=(0.3, 1.1))
    assert result.design.parts[NAMES[0]].shares
    rng = random.Random(seed)
    broken = set()
    expected = [(each.location, each.cell) for each in result.design.machines.values()]
    with report(shop, result) as page:
        for edit in range(18):
            machine = rng.randrange(len(expected))
            here, cell = expected[machine]
            if edit % 2:
                there = rng.choice([at for at in range(1, 17) if at != here])
                rng.choice([by_mouse, by_touch, by_menus])(page, machine, there)
                expected = [({here: there, there: here}.get(at, at), each) for at, each in expected]
            else:
                press(page, machine, str(wanted := rng.randint(1, 3)))
                expected[machine] = (here, wanted if cell else 0)  # a shared machine stays in no cell
            if edit % 3 < 2:
                continue
            verdict = cellwright.check(shop, saved(page, tmp_path))
            assert [(each.location, each.cell) for each in verdict.design.machines.values()] == expected
            assert verdict.design.parts == result.design.parts
            assert shown_costs(page) == pytest.approx(verdict.cost.to_dict(), abs=0.0051)
            assert cellwright.read_result(tmp_path / "edited.json").cost.to_dict() == pytest.approx(dict(verdict.cost))
            assert page.locator(".broken li").all_text_contents() == list(verdict.violations)
            assert not [note for note in verdict.notes if "fingerprint" in note]
            broken.update(verdict.violations)
    assert len(broken) > 3


def test_each_kind_of_rule_is_named_as_the_checker_names_it(report, tmp_path):
    shop, result = busy_shop(0)
    with report(shop, result) as page:
        by_menus(page, 2, 4)
        by_menus(page, 8, 16)
        for machine in (0, 1, 3):
            press(page, machine, "3")
        violations = cellwright.check(shop, saved(page, tmp_path)).violations
        assert page.locator(".broken li").all_text_contents() == list(violations)
    for words in ("maximum", "minimum", "blocked", "is fixed", "together", "apart", "scattered"):
        assert words in "\n".join(violations)


def test_the_script_words_numbers_as_the_checker_does(report):
    rng = random.Random(0)
    numbers = [0, 1.0005, 100.125, 1.005, 10.005, 9.9996, 99.999, 0.1 + 0.2, 9.9996e-5, 1e-7, 1.5e-12, 1e15]
    numbers += [10 ** rng.uniform(-7, 10) for _ in range(300)]
    words = (SCRIPT_FOLDER / "words.js").read_text(encoding="utf-8").replace("export ", "")
    with report() as page:
        worded = page.evaluate(f"numbers => {{ {words}; return numbers.map(amount); }}", numbers)
    assert worded == [amount(number) for number in numbers]


def test_names_stay_text(report):
    shop, result = busy_shop(5)
    names = list(result.design.machines)
    with report(shop, result) as page:
        for plan in ("#answer", "#before", "#editor"):
            assert page.locator(f"{plan} .machine > title").all_text_contents() == names
        assert page.locator("#machines td.name").all_inner_texts() == names
        assert page.locator("[name=part] option").all_text_contents() == ["all", *NAMES]
        assert page.locator("h1").inner_text() == "Cell design for </script>"
        assert page.locator("script").count() == 2
        assert page.locator("b b, li b, td b, svg b").count() == 0
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)")
        assert len(ids) == len(set(ids))


def test_the_script_draws_the_same_arrows_and_marks_as_the_picture(report):
    def arrows(page, plan):
        numbers = "each => [...each.querySelectorAll('path, polygon')].flatMap(shape => "
        numbers += "['d', 'points', 'stroke-width'].map(key => shape.getAttribute(key) ?? '')).join(' ')"
        texts = page.locator(f"{plan} .flows > g").evaluate_all(f"all => all.map({numbers})")
        return [float(number) for text in texts for number in re.findall(r"-?[\d.]+", text)]

    with report(*busy_shop(6)) as page:
        assert len(arrows(page, "#answer")) > 100
        assert arrows(page, "#editor") == pytest.approx(arrows(page, "#answer"), abs=0.051)
        assert page.locator("#answer .relocated").count() == 3
        assert page.locator("#editor .relocated:visible").count() == 3


def test_the_cost_follows_a_drag_and_edits_can_be_taken_back(report):
    difference = "[data-component=total] span"
    with report() as page:
        answer = placements(page)
        by_mouse(page, 0, 6, drop=False)
        # A now stands two steps from B instead of one: two moves of 10, at the intracell weight of 0.1.
        assert page.locator(difference).inner_text() == "2 more"
        page.keyboard.press("Escape")
        page.mouse.up()
        assert placements(page) == answer
        by_mouse(page, 0, 6)
        by_touch(page, 2, 5)
        assert [location for location, _ in placements(page)] == [6, 2, 5, 4, 3]
        page.get_by_role("button", name="Reset").click()
        assert placements(page) == answer
        assert page.locator(difference).inner_text() == "as in the answer"
        page.get_by_role("button", name="Undo").click()
        page.keyboard.press("Control+z")
        assert [location for location, _ in placements(page)] == [6, 2, 3, 4, 5]


def test_arrow_keys_move_a_machine_past_others_as_one_edit(report):
    with report() as page:
        press(page, 0, "ArrowUp", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowDown", "9", "2")
        assert placements(page) == [(6, 2), (2, 1), (3, 1), (4, 2), (5, 2)]
        press(page, 0, "Control+z", "Control+z")
        assert placements(page)[0] == (1, 1)
        assert page.get_by_role("button", name="Undo").is_disabled()
        page.select_option("[name=machine]", "0")
        for _ in range(3):
            page.locator("[name=location]").press("ArrowDown")
        assert [location for location, _ in placements(page)] == [4, 2, 3, 1, 5]


def test_choosing_a_part_or_a_machine_shows_only_its_flows(report):
    with report() as page:
        assert len(flows(page)) == 5
        page.touchscreen.tap(*centre(page, "machine", 2))
        assert flows(page) == ["B → C: 10", "C → D: 10"]
        page.select_option("[name=cell]", "2")
        assert placements(page)[2] == (3, 2)
        page.select_option("[name=part]", label="P1")
        assert flows(page) == ["A → B: 10", "B → C: 10"]
        press(page, 4, "Enter")
        assert flows(page) == ["D → E: 10"]
        page.mouse.click(*centre(page, "machine", 4))
        assert len(flows(page)) == 5


def test_flows_and_costs_count_trips_where_pieces_travel_together(report, tmp_path):
    data = PLAIN.to_dict()
    data["parts"][0]["pieces_per_trip"] = 4
    shop = cellwright.Shop.from_dict(data)
    with report(shop, result_of(shop, PLAIN_RESULT.design, format=3)) as page:
        assert flows(page)[:2] == ["A → B: 2.5", "B → A: 10"]
        assert "10 trips" in page.locator("#editor .legend text").all_text_contents()
        by_mouse(page, 0, 6)
        assert shown_costs(page) == pytest.approx(cellwright.check(shop, saved(page, tmp_path)).cost.to_dict())


def test_a_saved_design_is_a_start(report, tmp_path):
    with report() as page:
        by_mouse(page, 0, 6)
        cost, path = shown_costs(page)["total"], saved(page, tmp_path)
    assert json.loads(path.read_text())["status"] == "feasible"
    assert cellwright.solve(PLAIN, "tuned", start=path, evaluations=100, threads=1).start.cost.total == pytest.approx(
        cost
    )


def test_without_the_script_and_in_print_the_page_is_static(report):
    def visible(page):
        return [plan for plan in ("#answer", "#editor") if page.locator(plan).is_visible()]

    with report(java_script_enabled=False) as page:
        assert visible(page) == ["#answer"]
    with report() as page:
        assert visible(page) == ["#editor"]
        page.emulate_media(media="print")
        assert visible(page) == ["#answer"]


def test_capacities_shares_and_savings_are_shown(report):
    shop, result = busy_shop(7)
    full, other = list(result.design.machines)[:2]
    if other in result.design.parts[NAMES[0]].route:
        full, other = other, full
    result = result.model_copy(update={"loads": {full: Load(load=70, capacity=70, saving=1.25), other: Load(load=30)}})
    with report(shop, result) as page:
        rows = [row.split("\t") for row in page.locator("#machines tbody tr").all_inner_texts()]
        assert sorted(row[3:6] for row in rows[:2]) == [["30", "70", "43%"], ["70", "70", "full"]]
        assert rows[-1][0] == "shared"
        assert page.locator("#savings td").all_inner_texts() == [full, "70", "1.25"]
        assert page.locator("#divided td.figure").all_inner_texts() == ["70%", "70", "30%", "30"]


def test_a_matplotlib_figure_in_a_page_leaves_the_other_pictures_as_they_are(report):
    figure = str(inline_svg(cellwright.draw(PLAIN, PLAIN_RESULT, "costs")))
    with report() as page:
        page.evaluate("figure => document.body.insertAdjacentHTML('beforeend', figure)", figure)
        assert page.locator(".inside path").evaluate("dots => getComputedStyle(dots).strokeLinecap") == "round"


def test_only_warnings_stand_in_the_headline(tmp_path):
    notes = ("Assumed a floor.", "Warning: no demand column.", "The start was completed.", "Warning: cell 2 is idle.")
    result = PLAIN_RESULT.model_copy(update={"notes": notes})
    page = text_of(tmp_path, PLAIN, result, reading=["Read Item as the part."], assumptions=notes[:2])
    order = [notes[3], "<h2>Floor plan", notes[2], "Plans and routes", "Read Item", "What was assumed", *notes[:2]]
    assert [page.count(words) for words in order] == [1] * len(order)
    assert sorted(order, key=page.index) == order


def test_a_report_with_no_design_gives_the_reason(tmp_path):
    page = text_of(tmp_path, PLAIN, Result(status="infeasible", reason="three cells would need 3 machines"))
    assert "Three cells would need 3 machines." in page
    assert "<svg" not in page


def test_a_design_that_breaks_a_rule_is_flagged_and_cannot_be_edited(tmp_path):
    page = text_of(tmp_path, PLAIN, result_of(PLAIN, complete(PLAIN, [0, 0, 1, 2, 3], [0, 0, 0, 1, 1])))
    assert "A and B share location 1" in page
    assert "<script" not in page


def test_a_report_does_not_load_matplotlib(tmp_path):
    cellwright.write(tmp_path / "shop.json", PLAIN)
    cellwright.write(tmp_path / "result.json", PLAIN, PLAIN_RESULT)
    script = "import sys, cellwright as c; c.write_report('r.html', 'shop.json', c.read_result('result.json')); "
    script += "print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "False\n"

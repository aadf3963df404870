"""What the pictures contain, as shapes, as SVG and as Matplotlib figures."""

import math
from xml.etree import ElementTree

import pytest

import cellwright
from cellwright.instances.colours import FILL, cell_colour
from cellwright.instances.completion import complete
from cellwright.instances.errors import InputError
from cellwright.instances.floor import Floor
from cellwright.reports import measures
from cellwright.reports.pictures.drawing import PICTURES, DesignPictures, save_pictures
from cellwright.reports.pictures.matrix import matrix_diagram
from cellwright.reports.pictures.shapes import Box, Group, Marks
from cellwright.reports.pictures.squares import squares
from cellwright.reports.pictures.style import text_width, wrapped
from cellwright.reports.pictures.svg import to_svg
from support.designs import busy_shop, result_of
from support.pictures import groups, texts, within
from support.shops import shop_of

SHOP = shop_of(["ABC", "CD", "A", "BA", "AB"], count=2, demand=10)
DESIGN = complete(SHOP, range(4), [0, 0, 1, 1])


def busy_pictures():
    shop, result = busy_shop(0)
    return DesignPictures(result.overrides.apply(shop), result)


def test_the_matrix_flows_and_loads_worked_by_hand():
    matrix = measures.block_matrix(DESIGN)
    fit = measures.fit_of(matrix)
    assert matrix.parts[-1] == "P2"
    assert fit.exceptional == 1
    assert fit.voids == 1
    assert fit.efficacy == 9 / 11
    assert measures.flows(SHOP, DESIGN) == [
        ("A", "B", "intracell", 20),
        ("B", "C", "intercell", 10),
        ("C", "D", "intracell", 10),
        ("B", "A", "intracell", 10),
    ]
    assert measures.workloads(SHOP, DESIGN)["A"].units == 40


def test_machines_stand_at_their_locations_in_the_colours_of_their_cells():
    pictures = busy_pictures()
    plan = pictures.diagram("floor")
    places, placements = groups(plan, "location"), pictures.design.machines
    for machine, area in zip(groups(plan, "machine"), groups(plan, "area"), strict=True):
        placement = placements[machine.tooltip]
        assert machine.at == places[placement.location - 1].at
        assert area.at == machine.at
        assert area.shapes[0].look.fill == cell_colour(placement.cell, FILL)
        assert texts(machine)[-1].startswith(f"cell {placement.cell}" if placement.cell else "shared")
        assert bool(groups(machine, "relocated")) == (machine.tooltip in pictures.start.moved)
    assert {"4 blocked", "cell 1, fixed", "machine is relocated", "shared by all cells"} <= set(texts(plan))
    *ordinary, shared = (machine.shapes[0].look.fill for machine in groups(plan, "machine"))
    assert shared not in ordinary
    assert groups(plan, "shared")[0].shapes[0].colour != groups(plan, "intercell")[0].shapes[0].colour


def test_arrows_point_along_the_flows_and_lie_under_every_label():
    plan = DesignPictures(SHOP, DESIGN).diagram("floor")
    at = {machine.tooltip: machine.at for machine in groups(plan, "machine")}

    def nearest(point):
        return min(at, key=lambda name: math.dist(at[name], point))

    arrows = [arrow.shapes for arrow in groups(plan, "flows")[0].shapes]
    drawn = [(nearest(shaft.start), nearest(head.corners[0]), shaft.dashed) for shaft, head in arrows]
    assert drawn == [("A", "B", False), ("B", "C", True), ("C", "D", False), ("B", "A", False)]
    widths = [shaft.width for shaft, _ in arrows]
    assert widths[0] > widths[1]
    assert widths[1] == widths[2]
    layers = groups(plan, "floor")[0].shapes
    below = layers[: [layer.role for layer in layers].index("flows")]
    assert texts(Group("", below)) == []


def test_before_and_after_share_one_scale_of_width():
    shop = shop_of([["A", "B|C"], "AB", "CD"], demand=10)
    before, after = (complete(shop, order, [0] * 4) for order in ([0, 1, 2, 3], [0, 3, 1, 2]))
    pictures = DesignPictures(shop, result_of(shop, after, before))
    widths = {}
    for name in ("before", "floor"):
        plan = pictures.diagram(name)
        assert "a volume of 20" in texts(plan)
        widths[name] = [arrow.shapes[0].width for arrow in groups(plan, "flows")[0].shapes]
    assert widths["before"][0] > widths["before"][1]
    assert widths["floor"] == [widths["before"][1]] * 3


def test_a_crowded_floor_draws_the_greatest_flows_and_says_so():
    names = "ABCDEFGHI"
    shop = shop_of([a + b for a in names for b in names if a != b])
    plan = DesignPictures(shop, complete(shop, range(9), [0] * 9)).diagram("floor")
    assert len(groups(plan, "flows")[0].shapes) == 60
    assert texts(plan)[-1] == "The 60 greatest of 72 flows are drawn (83% of the volume)."


def test_matrix_marks_are_inside_a_block_unless_they_are_exceptional():
    diagram = busy_pictures().diagram("matrix")
    blocks = [shape for shape in groups(diagram, "matrix")[0].shapes if isinstance(shape, Box)]
    for role, expected in (("inside", True), ("exceptional", False)):
        centres = groups(diagram, role)[0].shapes[0].centres
        covered = {any(0 < x - b.x < b.width and 0 < y - b.y < b.height for b in blocks) for x, y in centres}
        assert covered == {expected}


def test_a_plain_matrix_has_no_blocks_and_a_wide_one_no_names_of_parts():
    plain = matrix_diagram(["Saw", "Drill"], ["Plate", "Pin"], [(0, 1), (1, 0), (1, 1)])
    assert sorted(texts(plain)) == ["Drill", "Pin", "Plate", "Saw"]
    assert [len(shape.centres) for shape in within(plain) if isinstance(shape, Marks)] == [3, 0]
    assert not any(isinstance(shape, Box) for shape in within(plain))
    wide = matrix_diagram(["Saw"], [f"P{j}" for j in range(5000)], [(0, j) for j in range(5000)], [1], [2] * 5000)
    assert texts(groups(wide, "parts")[0]) == ["5,000 parts"]
    assert len(to_svg(wide)) < 20_000


def test_bars_are_as_long_as_their_values():
    pictures = busy_pictures()
    costs = [getattr(each, key) for key in ("processing", "intercell") for each in (pictures.start.cost, pictures.cost)]
    bars = [bar.shapes[0].width for bar in groups(pictures.diagram("costs"), "bar")]
    assert [bar / bars[2] for bar in bars[2:4] + bars[6:]] == pytest.approx([cost / costs[0] for cost in costs])
    copies = sorted(groups(pictures.diagram("loads"), "bar")[:2], key=lambda bar: texts(bar)[1])
    assert [texts(bar)[1] for bar in copies] == ["30 of 70 (43%)", "70 of 70 (full)"]
    assert [bar.shapes[0].width / bar.shapes[1].width for bar in copies] == pytest.approx([3 / 7, 1])


@pytest.mark.parametrize("picture", PICTURES)
def test_svg_and_matplotlib_have_the_same_text(picture):
    shop, result = busy_shop(0)
    diagram = busy_pictures().diagram(picture)
    assert [each.text or "" for each in ElementTree.fromstring(to_svg(diagram)).findall(".//{*}text")] == texts(diagram)
    assert [each.get_text() for each in cellwright.draw(shop, result, picture).axes[0].texts] == texts(diagram)


@pytest.mark.parametrize(("image_format", "mark"), [("svg", b"<svg"), ("png", b"PNG")])
def test_pictures_are_saved(tmp_path, image_format, mark):
    paths = save_pictures(SHOP, result_of(SHOP, DESIGN), tmp_path, image_format)
    assert [path.stem for path in paths if mark in path.read_bytes()[:400]] == ["floor", "matrix", "costs", "loads"]


@pytest.mark.parametrize(
    ("answer", "picture", "words"),
    [
        (DESIGN, "plan", "there are floor, matrix"),
        (DESIGN, "before", "no start"),
        (cellwright.Result(), "floor", "no design"),
        (cellwright.Design(machines={"A": 1}), "floor", "machine A has no cell"),
    ],
)
def test_what_cannot_be_drawn_is_refused(answer, picture, words):
    with pytest.raises(InputError, match=words):
        cellwright.draw(SHOP, answer, picture)


@pytest.mark.parametrize(
    "distance", [lambda a, b: abs(a - b), lambda a, b: 1, lambda a, b: 0, lambda a, b: (a * 7 + b) % 5]
)
def test_locations_given_by_distances_never_overlap(distance):
    assert len(set(squares(Floor(distances=[[distance(a, b) for b in range(12)] for a in range(12)])).values())) == 12


def test_long_names_wrap_and_keep_their_ending():
    assert wrapped("Vertical mill", 8, 3) == ["Vertical", "mill"]
    assert wrapped("Horizontal machining centre 2", 12)[0].endswith("…tre 2")


@pytest.mark.parametrize("name", ["W" * 300, "수직 머시닝 센터 열두 번째 호기", "Horizontal machining centre 12"])
def test_any_name_fits_its_box(name):
    shop = shop_of([[name]], floor={"rows": 1, "columns": 20})
    box, *lines, _ = groups(DesignPictures(shop, complete(shop, [0], [0])).diagram("floor"), "machine")[0].shapes
    assert max(text_width(line.text, line.size) for line in lines) <= box.width
    assert box.y < lines[0].y - lines[0].size / 2

"""Halls are read from drawings as people make them."""

import random
import re
from itertools import pairwise

import ezdxf
import pytest
import shapely
import shapely.affinity

import cellwright
from cellwright import InputError
from cellwright.files.drawings.reader import read_hall
from cellwright.files.shops import load_shop
from cellwright.instances.hall import Clearance

HALL = (0, 0, 40, 25)
MAIN = (0, 0, 40, 3)
SPUR = (11, 3, 13, 25)
PILLAR = (6, 9, 6.5, 10)
PLAN = [("HALL", HALL), ("AISLES", MAIN), ("AISLES", SPUR), ("OBSTACLES", PILLAR)]


def corners(box):
    west, south, east, north = box
    return [(west, south), (east, south), (east, north), (west, north)]


def polyline(space, layer, box):
    return space.add_lwpolyline(corners(box), close=True, dxfattribs={"layer": layer})


def old_polyline(space, layer, box):
    space.add_polyline2d(corners(box), close=True, dxfattribs={"layer": layer})


def polyline_back_to_its_start(space, layer, box):
    first, second, *rest = corners(box)
    halfway = ((first[0] + second[0]) / 2, first[1])
    space.add_lwpolyline([first, halfway, second, *rest, first], dxfattribs={"layer": layer})


def loose_lines(space, layer, box):
    a, b, c, d = corners(box)
    for start, end in [(a, b), (d, c), (a, d), (c, b)]:
        space.add_line(start, end, dxfattribs={"layer": layer})


def loose_pieces(space, layer, box):
    a, b, c, d = corners(box)
    halfway = ((a[0] + b[0]) / 2, a[1])
    space.add_line(halfway, a, dxfattribs={"layer": layer})
    space.add_line(halfway, b, dxfattribs={"layer": layer})
    space.add_lwpolyline([b, c, d, a], dxfattribs={"layer": layer})


def hatch(space, layer, box):
    space.add_hatch(dxfattribs={"layer": layer}).paths.add_polyline_path(corners(box))


def hatch_of_edges(space, layer, box):
    edges = space.add_hatch(dxfattribs={"layer": layer}).paths.add_edge_path()
    for start, end in pairwise([*corners(box), corners(box)[0]]):
        edges.add_line(start, end)


def hatched_polyline(space, layer, box):
    hatch(space, layer, box)
    polyline(space, layer, box)


def solid(space, layer, box):
    a, b, c, d = corners(box)
    space.add_solid([a, b, d, c], dxfattribs={"layer": layer})


def seen_from_below(space, layer, box):
    mirrored = [(-x, y) for x, y in corners(box)]
    space.add_lwpolyline(mirrored, close=True, dxfattribs={"layer": layer, "extrusion": (0, 0, -1)})


def stretched_block(space, layer, box):
    name = f"Square {len(space.doc.blocks)}"
    polyline(space.doc.blocks.new(name), "0", (0, 0, 1, 1))
    west, south, east, north = box
    space.add_blockref(name, (east, south), {"layer": layer, "xscale": west - east, "yscale": north - south})


def in_lower_case(space, layer, box):
    polyline(space, layer.lower(), box)


def drawing(shapes=PLAN, draw=polyline, units=6, scale=1, offset=(0, 0)):
    document = ezdxf.new(units=units)
    for layer, box in shapes:
        draw(document.modelspace(), layer, [scale * value + offset[at % 2] for at, value in enumerate(box)])
    return document


@pytest.fixture
def read(tmp_path):
    def read(document, **settings):
        document.saveas(tmp_path / "plan.dxf")
        hall, notes = read_hall(tmp_path / "plan.dxf", **settings)
        return hall, "\n".join(notes)

    return read


def aisles_of(hall):
    return [(aisle.start, aisle.end, aisle.width) for aisle in hall.aisles]


def boxes_of(hall):
    return [(each.x, each.y, each.x + each.width, each.y + each.depth) for each in hall.obstacles]


AISLES = [((0, 1.5), (40, 1.5), 3), ((12, 1.5), (12, 25), 2)]
WAYS = [polyline, old_polyline, polyline_back_to_its_start, loose_lines, hatch, hatch_of_edges, hatched_polyline]


@pytest.mark.parametrize("draw", [*WAYS, loose_pieces, solid, seen_from_below, stretched_block, in_lower_case])
def test_a_rectangle_is_read_however_it_is_drawn(read, draw):
    hall, _ = read(drawing(draw=draw))
    assert hall.width == 40
    assert hall.depth == 25
    assert aisles_of(hall) == AISLES
    assert boxes_of(hall) == [PILLAR]


@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R2000", "asc"), ("R2018", "bin")])
def test_old_and_binary_files_are_read(tmp_path, version, form):
    document = ezdxf.new(version)
    for layer, box in PLAN:
        old_polyline(document.modelspace(), layer, box)
    document.modelspace().add_text("Säule 柱", dxfattribs={"layer": "OBSTACLES", "insert": (6.2, 9.5)})
    document.saveas(tmp_path / "plan.dxf", fmt=form)
    hall, _ = read_hall(tmp_path / "plan.dxf")
    assert aisles_of(hall) == AISLES
    assert hall.obstacles[0].name == "Säule 柱"


def test_nested_blocks_are_mirrored_and_turned_as_shapely_does_it(read):
    for seed in range(8):
        draws = random.Random(seed)
        document = drawing([("HALL", HALL), ("AISLES", MAIN)])
        polyline(document.blocks.new("Level 0", base_point=(0.5, 0.25)), "0", (0, 0, 2, 1))
        expected = shapely.box(-0.5, -0.25, 1.5, 0.75)
        for level in range(3):
            turn = draws.choice([0, 90, 180, 270, 30])
            scales = [draws.choice([1, -1, 1.25]) for _ in "xy"]
            is_top = level == 2
            point = (20, 14) if is_top else (1, 0.5)
            space = document.modelspace() if is_top else document.blocks.new(f"Level {level + 1}")
            layer = "Obstacles" if level == 1 else "0"
            placing = {"rotation": turn, "xscale": scales[0], "yscale": scales[1], "layer": layer}
            space.add_blockref(f"Level {level}", point, placing)
            expected = shapely.affinity.scale(expected, *scales, origin=(0, 0))
            expected = shapely.affinity.translate(shapely.affinity.rotate(expected, turn, origin=(0, 0)), *point)
        assert boxes_of(read(document)[0]) == [pytest.approx(expected.bounds)], f"seed {seed}"


def test_an_array_of_blocks_gives_each_pillar_with_the_name_of_the_block(read):
    document = drawing(PLAN[:3])
    document.blocks.new("Pillar").add_circle((0, 0), 0.25)
    document.modelspace().add_blockref("Pillar", (20, 10), {"layer": "OBSTACLES"}).grid((2, 3), (8, 6))
    hall, notes = read(document)
    assert {(each.x, each.y) for each in hall.obstacles} == {
        (x, y) for x in (19.75, 25.75, 31.75) for y in (9.75, 17.75)
    }
    assert {each.name for each in hall.obstacles} == {"Pillar"}
    assert "the smallest rectangle around them: 6 circles" in notes


def test_other_shapes_are_obstacles_as_large_as_their_bounding_boxes(read):
    document = drawing(PLAN[:3])
    space = document.modelspace()
    space.add_lwpolyline([(20, 10, 1), (24, 10, 0)], format="xyb", close=True, dxfattribs={"layer": "OBSTACLES"})
    for start, end in pairwise([(30, 10), (34, 10), (32, 13), (30, 10)]):
        space.add_line(start, end, dxfattribs={"layer": "OBSTACLES"})
    space.add_lwpolyline([(2, 20), (8, 20)], dxfattribs={"layer": "OBSTACLES", "const_width": 0.5})
    expected = [(2, 19.75, 8, 20.25), (20, 8, 24, 10), (30, 10, 34, 13)]
    assert sorted(boxes_of(read(document)[0])) == [pytest.approx(box) for box in expected]


@pytest.mark.parametrize(
    ("boxes", "expected"),
    [
        ([MAIN, (11, 2, 13, 25)], AISLES),
        ([MAIN, (11, 3.002, 13, 25)], AISLES),
        ([MAIN, (11, 0, 13, 25)], [AISLES[0], ((12, 0), (12, 25), 2)]),
        ([(0, 0, 25, 3), (20, 0, 40, 3), SPUR], AISLES),
        ([(0, 0, 38, 3), (37, 3, 40, 25)], [((0, 1.5), (38.5, 1.5), 3), ((38.5, 1.5), (38.5, 25), 3)]),
    ],
    ids=["enters", "nearly touches", "crosses", "in two pieces", "at a corner"],
)
def test_aisles_are_joined_at_their_centre_lines(read, boxes, expected):
    hall, _ = read(drawing([("HALL", HALL), *(("AISLES", box) for box in boxes)]))
    assert aisles_of(hall) == expected


def test_a_line_is_an_aisle_of_no_width_unless_it_marks_the_middle_of_another(read):
    document = drawing(PLAN[:2])
    document.modelspace().add_line((-1, 1.5), (41, 1.5), dxfattribs={"layer": "AISLES"})
    document.modelspace().add_line((30, 25), (30, 3), dxfattribs={"layer": "AISLES"})
    hall, notes = read(document)
    assert aisles_of(hall) == [AISLES[0], ((30, 1.5), (30, 25), 0)]
    assert "Ignored on the layer AISLES: 1 line within an aisle." in notes


@pytest.mark.parametrize(
    "outline",
    [
        [(0, 0), (40, 0), (40, 12), (25, 12), (25, 25), (0, 25)],
        [(0, 0), (40, 0), (40, 25), (30, 25), (30, 20), (35, 20), (35, 15), (20, 15), (20, 25), (0, 25)],
        [(0, 0), (40, 0), (40, 12), (28, 25), (0, 25)],
    ],
    ids=["an L", "a hook", "a slanting wall"],
)
def test_a_hall_that_is_no_rectangle_gets_obstacles_for_the_rest(read, outline):
    document = drawing(PLAN[1:3])
    for start, end in pairwise([*outline, outline[0]]):
        document.modelspace().add_line(start, end, dxfattribs={"layer": "HALL"})
    hall, notes = read(document)
    free = shapely.box(*HALL).difference(shapely.union_all([shapely.box(*box).buffer(1e-9) for box in boxes_of(hall)]))
    floor = shapely.Polygon(outline)
    assert floor.buffer(1e-6).contains(free)
    assert free.area > 0.99 * floor.area
    assert "not a rectangle" in notes


def test_a_wall_with_two_faces_gives_the_inner_one(read):
    hall, _ = read(drawing([("HALL", (-0.4, -0.4, 40.4, 25.4)), *PLAN]))
    assert hall.width == 40
    assert hall.depth == 25
    assert boxes_of(hall) == [PILLAR]


def test_a_wall_may_have_a_gap_for_a_door(read):
    document = drawing(PLAN[1:])
    document.modelspace().add_lwpolyline([(0, 0), (40, 0), (40, 25), (0, 25), (0, 3)], dxfattribs={"layer": "HALL"})
    hall, notes = read(document)
    assert hall.width == 40
    assert hall.depth == 25
    assert "not closed" in notes


def test_the_lower_left_corner_becomes_the_origin(read):
    hall, notes = read(drawing(offset=(500_000.1, -5_400_000.7)))
    assert aisles_of(hall) == AISLES
    assert boxes_of(hall) == [PILLAR]
    assert "at (500000.1, -5400000.7) in the drawing, became the origin" in notes


@pytest.mark.parametrize(
    ("code", "scale", "unit", "is_guess"),
    [
        (4, 1000, "mm", False),
        (2, 3, "ft", False),
        (0, 1, "m", True),
        (0, 100, "cm", True),
        (0, 1000, "mm", True),
        (4, 1, "m", True),
        (6, 1000, "mm", True),
        (14, 10, "m", False),
    ],
)
def test_the_unit_is_the_drawings_or_else_a_printed_guess(read, code, scale, unit, is_guess):
    hall, notes = read(drawing(units=code, scale=scale))
    assert hall.unit == unit
    assert (f"guessed to be {unit}." in notes) == is_guess


def test_the_pitch_and_the_clearance_are_converted_to_the_drawings_unit(read):
    in_millimetres = drawing(units=4, scale=1000)
    proposed, notes = read(in_millimetres)
    assert proposed.pitch == 500
    assert proposed.clearance == 500
    assert "Assumed a pitch of 500 mm" in notes
    given, notes = read(in_millimetres, pitch=25, clearance=Clearance(front=80), unit_of_these="cm")
    assert given.pitch == 250
    assert given.clearance == Clearance(front=800)
    assert "Assumed" not in notes


def test_labels_name_the_smallest_shape_that_they_are_in_or_beside(read):
    document = drawing([*PLAN, ("OBSTACLES", (30, 15, 40, 25)), ("OBSTACLES", (31, 16, 33, 18))])
    space = document.modelspace()
    space.add_mtext("{\\fArial|b1;Main}\\Pstreet", {"layer": "Aisles", "insert": (20, 2), "char_height": 0.5})
    space.add_text("Pillar A", height=0.3, dxfattribs={"layer": "OBSTACLES", "insert": (7, 9)})
    space.add_text("Office", dxfattribs={"layer": "Text", "insert": (35, 20)})
    space.add_text("Safe", dxfattribs={"layer": "Text", "insert": (32, 17)})
    space.add_text("2.00", dxfattribs={"layer": "Text", "insert": (12, 10)})
    hall, _ = read(document)
    assert [aisle.name for aisle in hall.aisles] == ["Main street", "Aisle 2"]
    assert [each.name for each in hall.obstacles] == ["Pillar A", "Office", "Safe"]


def test_what_is_ignored_is_noted(read):
    document = drawing([*PLAN, ("Power", PILLAR), ("OBSTACLES", (50, 0, 51, 1))])
    document.modelspace().add_circle((30, 15), 2, dxfattribs={"layer": "AISLES"})
    document.modelspace().add_point((30, 15), dxfattribs={"layer": "OBSTACLES"})
    _, notes = read(document)
    assert "other layers: POWER (1 object)" in notes
    assert "1 polyline outside the hall" in notes
    assert "1 POINT object" in notes
    assert "Warning: the circle at (32, 15) on the layer AISLES is not a rectangle, and was ignored" in notes


def slanting_aisle(document):
    turned = [(20, 5), (28, 11), (26.5, 13), (18.5, 7)]
    document.modelspace().add_lwpolyline(turned, close=True, dxfattribs={"layer": "AISLES"})


def lonely_aisle(document):
    polyline(document.modelspace(), "AISLES", (20, 10, 30, 12))


def no_hall(document):
    document.modelspace()[0].dxf.layer = "Walls"


def one_wall(document):
    no_hall(document)
    document.modelspace().add_line((0, 0), (40, 0), dxfattribs={"layer": "HALL"})


def no_number(document):
    polyline(document.modelspace(), "OBSTACLES", (1, 1, float("nan"), 2))


def missing_block(document):
    document.modelspace().add_blockref("Gone", (0, 0), {"layer": "OBSTACLES"})


def block_in_itself(document):
    document.blocks.new("Loop").add_blockref("Loop", (1, 1))
    document.modelspace().add_blockref("Loop", (0, 0), {"layer": "OBSTACLES"})


def a_million_pillars(document):
    polyline(document.blocks.new("Pillar"), "0", PILLAR)
    document.modelspace().add_blockref("Pillar", (0, 0), {"layer": "OBSTACLES"}).grid((1000, 1000), (1, 1))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (slanting_aisle, "layer AISLES: the polyline at (20, 5) is slanting"),
        (lonely_aisle, "layer AISLES: the aisles are not all connected"),
        (no_hall, "layer HALL: no shape is on it"),
        (one_wall, "layer HALL: its lines do not enclose a floor"),
        (no_number, "layer OBSTACLES: a damaged polyline (one of its coordinates is not a number"),
        (missing_block, "layer OBSTACLES: the block 'Gone' is used but not defined"),
        (block_in_itself, "layer OBSTACLES: the block 'Loop' contains itself"),
        (a_million_pillars, "layer OBSTACLES: the drawing has more than 200,000 points"),
    ],
)
def test_a_faulty_drawing_is_refused_with_its_file_layer_and_cause(read, spoil, message):
    document = drawing()
    spoil(document)
    with pytest.raises(InputError, match=re.escape(f"plan.dxf: {message}")):
        read(document)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: text.index("\n6.5\n")], "layer OBSTACLES: the drawing is damaged (the file is cut short)"),
        (lambda text: text.replace("\n13.0\n", "\nthirteen\n"), "layer AISLES: the drawing is damaged"),
        (lambda text: "AC1032\0\0\0", "is a DWG drawing"),
        (lambda text: "Part,Machine\n", "is not a DXF drawing"),
        (lambda text: "", "is empty"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, spoil, message):
    path = tmp_path / "plan.dxf"
    drawing().saveas(path)
    path.write_text(spoil(path.read_text()))
    with pytest.raises(InputError, match=re.escape(f"plan.dxf: {message}")):
        read_hall(path)


def test_the_valve_shop_has_a_legal_layout_today_and_keeps_its_hall_through_a_drawing(tmp_path):
    loaded = load_shop("valve-shop")
    assert cellwright.check(loaded.shop, loaded.start).feasible
    cellwright.write(tmp_path / "plan.dxf", loaded.shop)
    with pytest.warns(cellwright.InputWarning):
        assert cellwright.read("valve-shop", hall=tmp_path / "plan.dxf") == loaded.shop

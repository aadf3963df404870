"""Plans are written as CAD drawings, which read back."""

import re

import ezdxf
import pytest
import shapely

import cellwright
from cellwright import Design, InputError, Shop
from cellwright.files.drawings.reader import read_hall
from cellwright.reports.cad import write_drawing
from cellwright.reports.cad.lettering import escaped
from support.tiny_halls import tiny_hall

AWKWARD_NAMES = ["50%%d", "100%%%", r"A\PB", "x^2^J", "{a}", r"%<\AcVar Date>%", r"\U+0041", "선반 Säge", "end\\"]


def shop_with(saw="Saw", **hall):
    """The worked example of a saw and a lathe, which are 16 m apart."""
    aisles = [
        {"name": "Main", "start": [0, 1.5], "end": [20, 1.5], "width": 3},
        {"name": "Spur", "start": [12, 1.5], "end": [12, 16], "width": 2},
    ]
    pillar = {"name": "Pillar", "x": 6, "y": 9, "width": 0.6, "depth": 0.6}
    usual = {"width": 20, "depth": 16, "pitch": 0.25, "clearance": 0.5, "aisles": aisles, "obstacles": [pillar]}
    lathe = {"name": "Lathe", "width": 3, "depth": 2, "clearance": {"sides": 0.4, "front": 1, "back": 0.6}}
    operations = [{"name": str(at), "options": [{"machine": name}]} for at, name in enumerate([saw, "Lathe"])]
    return Shop.from_dict(
        {
            "floor": {"hall": usual | hall},
            "cells": {"count": 1},
            "machines": [{"name": saw, "width": 4, "depth": 1.5}, lathe],
            "parts": [{"name": "Shaft", "demand": 120, "plans": [{"name": "1", "operations": operations}]}],
        }
    )


def design_with(saw="Saw", x=4):
    machines = {
        saw: {"x": x, "y": 3, "facing": "south", "cell": 1},
        "Lathe": {"x": 11, "y": 7, "facing": "east", "cell": 1},
    }
    return Design.from_dict(
        {"machines": machines, "parts": {"Shaft": {"family": 1, "plan": "1", "route": [*machines]}}}
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.dxf"


def drawn(path, shop, design=None):
    write_drawing(path, shop, design)
    return ezdxf.readfile(path)


def polylines(document, layer):
    return document.modelspace().query(f"LWPOLYLINE[layer=='{layer}']")


def boxes(document, layer):
    return [shapely.LineString(each.get_points("xy")).bounds for each in polylines(document, layer)]


def texts(document, layer):
    return [each.plain_text(fast=False) for each in document.modelspace().query(f"MTEXT[layer=='{layer}']")]


def test_each_thing_is_on_its_layer_and_to_scale(path):
    document = drawn(path, shop_with(), design_with())
    assert not document.audit().has_errors
    assert boxes(document, "HALL") == [(0, 0, 20, 16)]
    assert boxes(document, "AISLES") == [(0, 0, 20, 3), (11, 1.5, 13, 16)]
    assert boxes(document, "OBSTACLES") == [(6, 9, 6.6, 9.6)]
    assert boxes(document, "MACHINES") == [(2, 3.5, 6, 5), (8, 5.5, 10, 8.5)]
    assert boxes(document, "CLEARANCES") == [(1.5, 3, 6.5, 5.5), (7.4, 5.1, 11, 8.9)]
    assert texts(document, "MACHINES") == ["Saw", "Lathe"]
    assert set(texts(document, "CELLS")) == {"Cell 1"}


def test_flows_follow_the_aisles(path):
    document = drawn(path, shop_with(), design_with())
    bands = shapely.union_all([shapely.LineString(each.get_points("xy")) for each in polylines(document, "FLOWS")])
    assert bands.equals(shapely.LineString([(4, 3), (4, 1.5), (12, 1.5), (12, 7), (11, 7)]))
    assert set(texts(document, "FLOWS")) == {"120"}
    assert any("1,920 m" in text for text in texts(document, "NOTES"))


@pytest.mark.parametrize(("unit", "code"), [("m", 6), ("cm", 5), ("mm", 4), ("ft", 2), ("in", 1)])
def test_the_unit_is_set_and_reads_back(path, unit, code):
    shop = shop_with(unit=unit)
    assert drawn(path, shop, design_with()).units == code
    assert read_hall(path)[0] == shop.floor.hall


def test_a_broken_rule_is_in_the_heading(path):
    notes = texts(drawn(path, shop_with(), design_with(x=10)), "NOTES")
    assert any("Saw overlaps the aisle Spur" in text for text in notes)


def test_a_layout_with_no_routes_is_judged_by_its_positions_alone(path):
    legal, illegal = (Design(machines=design_with(x=x).layout()) for x in (4, 10))
    assert not any("BREAKS" in text for text in texts(drawn(path, shop_with(), legal), "NOTES"))
    assert any("Saw overlaps the aisle Spur" in text for text in texts(drawn(path, shop_with(), illegal), "NOTES"))


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_a_name_stays_text(path, name):
    assert texts(drawn(path, shop_with(name), design_with(name)), "MACHINES") == [name, "Lathe"]
    assert not re.search(r"%%|%<|\\U\+", escaped(name))


def test_a_line_break_in_a_name_cannot_add_a_tag_to_the_file(path):
    name = "Saw\n0\nEOF"
    assert texts(drawn(path, shop_with(name), design_with(name)), "MACHINES") == [r"Saw\n0\nEOF", "Lathe"]


def test_seeded_halls_read_back(path):
    for seed in range(6):
        shop = tiny_hall(seed)
        cellwright.write(path, shop)
        assert read_hall(path)[0] == shop.floor.hall, f"seed {seed}"


def odd_shop():
    aisles = [
        {"name": "Main\nstreet", "start": [20, 1.5], "end": [0, 1.5], "width": 3},
        {"name": "Short and wide", "start": [5, 1.5], "end": [5, 4], "width": 6},
        {"name": "No width", "start": [15, 1.5], "end": [15, 16], "width": 0},
        {"name": "선반" * 400, "start": [15, 10], "end": [59 / 3, 10], "width": 1},
    ]
    obstacles = [{"name": name, "x": 1 / 3, "y": 8, "width": 4, "depth": 4} for name in AWKWARD_NAMES]
    obstacles.append({"name": "Point", "x": 30, "y": 1, "width": 0, "depth": 0})
    return shop_with(aisles=aisles, obstacles=obstacles, clearance={"front": 1}, max_gap=2)


def test_an_odd_hall_reads_back(path):
    cellwright.write(path, odd_shop())
    assert read_hall(path)[0] == odd_shop().floor.hall


def test_the_other_aisles_keep_their_names_and_directions_when_one_is_moved(path):
    document = drawn(path, odd_shop())
    polylines(document, "AISLES")[3].translate(0, 2, 0)
    document.save()
    hall, _ = read_hall(path)
    assert [each.name for each in hall.aisles] == [each.name for each in odd_shop().floor.hall.aisles[:2]] + [
        "선반" * 400,
        "No width",
    ]
    assert hall.aisles[1] == odd_shop().floor.hall.aisles[1]
    assert hall.aisles[2].start == (15, 12)


def test_a_pillar_is_read_where_it_was_moved_or_copied_to(path):
    document = drawn(path, shop_with(), design_with())
    pillar = polylines(document, "OBSTACLES")[0].translate(-3, 2, 0)
    document.modelspace().add_entity(pillar.copy().translate(0, 3, 0))
    document.save()
    hall, _ = read_hall(path)
    assert [(each.name, each.x, each.y) for each in hall.obstacles] == [("Pillar", 3, 11), ("Pillar", 3, 14)]
    assert hall.aisles == shop_with().floor.hall.aisles


def test_a_changed_label_renames_its_aisle(path):
    document = drawn(path, shop_with())
    document.modelspace().query("MTEXT[layer=='AISLES']")[1].text = "Bay A"
    document.save()
    assert [aisle.name for aisle in read_hall(path)[0].aisles] == ["Main", "Bay A"]


def test_a_shop_on_a_grid_is_refused(path):
    with pytest.raises(InputError, match="needs a hall"):
        cellwright.write(path, cellwright.read("paper-example"))
    assert not path.exists()

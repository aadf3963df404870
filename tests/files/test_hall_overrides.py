"""Putting a shop into a hall, or changing its hall, by flags and keywords."""

import json

import pytest

import cellwright as cw
from cellwright.compare.study.plan.cases import cases_of
from cellwright.compare.study.plan.sources import gather_settings
from cellwright.files.shops import load_shop
from cellwright.instances.overrides import Overrides
from support.cases import case

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.InputWarning")

ROUTINGS = "Part,Demand,Route\nShaft,10,Saw > Lathe > Mill\nGear,5,Saw > Mill > Drill\n"
HALL_IN_MM = {
    "width": 30_000,
    "depth": 12_000,
    "unit": "mm",
    "pitch": 500,
    "aisles": [{"name": "Main", "start": [0, 6000], "end": [30_000, 6000], "width": 3000}],
}


@pytest.fixture
def routings(tmp_path):
    path = tmp_path / "routings.csv"
    path.write_text(ROUTINGS)
    return path


def load(source, **overrides):
    return load_shop(source, Overrides.from_dict(overrides))


def sized_shop(floor, **saw):
    machines = [{"name": "Saw", "width": 4, "depth": 1.5} | saw, {"name": "Mill", "width": 3, "depth": 2}]
    operations = [{"name": name, "options": [{"machine": name, "time": 1, "rate": 1}]} for name in ("Saw", "Mill")]
    parts = [{"name": "Shaft", "demand": 10, "plans": [{"name": "A", "operations": operations}]}]
    return {"floor": floor, "cells": {"count": 1}, "machines": machines, "parts": parts}


def saved(tmp_path, data):
    path = tmp_path / "shop.json"
    path.write_text(json.dumps(data))
    return path


def test_sizes_with_no_floor_get_a_hall_that_is_noted(routings):
    loaded = load(routings, machine_size="3x2")
    hall = loaded.shop.floor.hall
    assert hall.unit == "m"
    assert hall.pitch == 0.5
    assert hall.clearance == 0.5
    assert hall.aisles[0].width == 3
    assert any(note.startswith(f"Assumed a hall of {hall.width:g} x {hall.depth:g} m") for note in loaded.notes)
    assert not any("locations" in note for note in loaded.notes)
    assert loaded.shop.cells.contiguous


def test_json_with_sizes_and_no_floor_gets_a_hall(tmp_path):
    shop = cw.read(saved(tmp_path, sized_shop({"handling_cost": 2})))
    assert shop.floor.hall is not None
    assert shop.floor.handling_cost == 2


@pytest.mark.parametrize("key", ["fixed_location", "home"])
def test_json_with_a_position_and_no_floor_is_told_that_it_lacks_the_floor(tmp_path, key):
    path = saved(tmp_path, sized_shop({}, **{key: {"x": 5, "y": 4, "facing": "north"}}))
    with pytest.raises(
        cw.InputError, match=rf"\(Saw\)\.{key}: .* the file describes no floor; add the hall"
    ) as refusal:
        cw.read(path)
    assert "numbered" not in str(refusal.value)


def test_the_lengths_that_are_asked_for_are_used(routings):
    hall = cw.read(routings, machine_size=(3, 2), hall="40x25", aisle_width=2, pitch=0.25, clearance=0).floor.hall
    assert hall.width == 40
    assert hall.depth == 25
    assert hall.pitch == 0.25
    assert hall.clearance == 0
    assert {aisle.width for aisle in hall.aisles} == {2}


@pytest.mark.parametrize("hall", [None, "auto", "40x25"])
def test_the_saved_overrides_hold_the_hall_itself_and_give_the_same_shop(routings, hall):
    loaded = load(routings, machine_size="3x2", hall=hall, aisle_width=2)
    recorded = json.loads(json.dumps(loaded.overrides.to_dict()))
    assert recorded["hall"] == loaded.shop.floor.hall.to_dict()
    assert load(routings, **recorded).shop.fingerprint() == loaded.shop.fingerprint()
    assert loaded.overrides.apply(loaded.shop).fingerprint() == loaded.shop.fingerprint()
    assert loaded.overrides.oldest_format == 3


def test_a_machine_keeps_its_own_size(tmp_path):
    data = sized_shop({}, width=None, depth=None)
    shop = cw.read(saved(tmp_path, data), machine_size="1x5")
    assert [(each.width, each.depth) for each in shop.machines] == [(1, 5), (3, 2)]


@pytest.mark.parametrize("as_record", [False, True])
def test_a_hall_in_another_unit_converts_lengths_and_the_handling_cost(tmp_path, as_record):
    hall = {
        "width": 30,
        "depth": 12,
        "pitch": 1,
        "aisles": [{"name": "A", "start": [0, 6], "end": [30, 6], "width": 3}],
    }
    fixed = {"x": 4, "y": 7.5, "facing": "south"}
    path = saved(
        tmp_path, sized_shop({"hall": hall, "handling_cost": 2}, fixed_location=fixed, clearance={"back": 0.6})
    )
    shop = cw.read(path, hall=cw.Hall.from_dict(HALL_IN_MM) if as_record else HALL_IN_MM)
    saw = shop.machines[0]
    assert saw.width == 4000
    assert saw.depth == 1500
    assert saw.clearance.back == 600
    assert saw.fixed_location == cw.Position(x=4000, y=7500, facing="south")
    in_metres = cw.check(path, {"machines": {"Saw": fixed, "Mill": fixed | {"x": 10}}})
    in_mm = cw.check(
        shop, {"machines": {"Saw": saw.fixed_location, "Mill": {"x": 10_000, "y": 7500, "facing": "south"}}}
    )
    assert in_mm.cost.total == pytest.approx(in_metres.cost.total)


def test_a_machine_size_is_in_the_unit_of_the_hall(routings):
    assert cw.read(routings, hall=HALL_IN_MM, machine_size="3000x2000").machines[0].width == 3000


def test_sizes_on_a_grid_are_ignored_with_a_note(tmp_path):
    loaded = load(saved(tmp_path, sized_shop({"rows": 1, "columns": 2})))
    assert loaded.shop.floor.hall is None
    assert any("Ignored the machines' sizes" in note for note in loaded.notes)


def test_a_grid_replaces_a_hall(tmp_path):
    floor = cw.read(saved(tmp_path, sized_shop({"hall": HALL_IN_MM})), grid="2x3").floor
    assert floor.hall is None
    assert floor.rows == 2
    assert floor.columns == 3


@pytest.mark.parametrize(
    ("floor", "saw", "overrides", "words"),
    [
        ({"rows": 1, "columns": 2}, {}, {"pitch": 1}, "pitch=: needs a hall"),
        ({"rows": 1, "columns": 2}, {}, {"clearance": 0}, "clearance=: needs a hall"),
        ({"rows": 1, "columns": 2}, {}, {"aisle_width": 2}, "aisle_width=: needs a hall"),
        ({"rows": 1, "columns": 3, "blocked": [2]}, {}, {"hall": "auto"}, "blocked places"),
        ({"distances": [[0, 1], [1, 0]]}, {}, {"hall": HALL_IN_MM}, "distances"),
        ({"rows": 1, "columns": 2}, {"fixed_location": 1}, {"hall": "auto"}, "the fixed location of Saw"),
        ({"rows": 1, "columns": 2}, {"install_cost": [1, 2]}, {"hall": "auto"}, "installation costs"),
        ({"hall": HALL_IN_MM}, {}, {"aisle_width": 2}, "applies only to proposed aisles"),
        ({"hall": HALL_IN_MM}, {}, {"pitch": 0.01}, "a pitch of 5 mm would do"),
        ({"hall": HALL_IN_MM}, {"fixed_location": {"x": 1, "y": 1, "facing": "east"}}, {"grid": "2x2"}, "for Saw"),
        ({}, {"depth": None}, {}, "there is none for Saw"),
        ({}, {}, {"hall": "auto", "grid": "2x2"}, "cannot go together"),
        ({}, {}, {"hall": "big"}, "must be auto, a size in metres"),
        ({}, {}, {"hall": "4x4"}, "no room for the deepest machine"),
        ({}, {}, {"machine_size": "3"}, "must be width x depth"),
    ],
)
def test_what_cannot_apply_is_refused_by_name(tmp_path, floor, saw, overrides, words):
    with pytest.raises(cw.InputError, match=words):
        cw.read(saved(tmp_path, sized_shop(floor, **saw)), **overrides)


def test_the_pitch_of_a_shops_own_hall_can_be_replaced():
    assert case("hall-1", pitch=0.25).floor.hall == case("hall-1").floor.hall.model_copy(update={"pitch": 0.25})


def test_a_result_is_checked_without_the_drawing_that_it_was_solved_with(routings, tmp_path):
    cw.write(tmp_path / "plan.dxf", cw.read(routings, hall=HALL_IN_MM, machine_size="3000x2000"))
    result = cw.solve(routings, "tuned", evaluations=500, hall=tmp_path / "plan.dxf", machine_size="3000x2000")
    (tmp_path / "plan.dxf").unlink()
    assert result.format == 3
    assert cw.check(routings, result.to_dict()).cost == result.cost


def test_a_study_sweeps_halls_and_finds_a_drawing_beside_its_file(routings, tmp_path):
    cw.write(tmp_path / "plan.dxf", cw.read(routings, hall="30x20", machine_size="3x2"))
    study = 'shops = ["routings.csv"]\n[overrides]\nmachine_size = "3x2"\n[sweep]\nhall = ["40x25", "plan.dxf"]\n'
    (tmp_path / "study.toml").write_text(study)
    cases = cases_of(gather_settings(tmp_path / "study.toml", {}), [])
    assert [each.recorded.hall.width for each in cases] == [40, 30]
    assert cases[0].label == "routings [hall=40x25]"

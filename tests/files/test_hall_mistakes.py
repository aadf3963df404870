"""Mistakes that a newcomer makes with a first hall, and what they are told."""

import pytest

import cellwright as cw
from cellwright.files.shops import load_shop
from cellwright.instances.overrides import Overrides
from support.cases import case, case_path

SIZES = {"Laser": (8, 3), "Brake": (4.2, 2.2), "Welder": (2.5, 2.5), "Booth": (6, 4), "Saw": (4, 1.5)}
SIZES |= {"Lathe": (3, 2), "Mill": (3, 2.6), "Grinder": (2.8, 1.8)}


def read(folder, sizes, **overrides):
    (folder / "routes.csv").write_text("Part,Routing\nFrame," + " > ".join(sizes))
    rows = [f"{name},{width},{depth}" for name, (width, depth) in sizes.items()]
    (folder / "machines.csv").write_text("\n".join(["Machine,Width,Depth", *rows]))
    with pytest.warns(cw.InputWarning):
        return cw.read(folder / "routes.csv", machines=folder / "machines.csv", **overrides)


def test_a_hall_too_shallow_for_two_deep_rows_still_gets_a_second_row(tmp_path):
    shop = read(tmp_path, SIZES, hall="40x12")
    assert cw.solve(shop, "tuned", evaluations=20_000).status == "feasible"


def test_sizes_that_mix_millimetres_and_metres_are_refused(tmp_path):
    read(tmp_path, SIZES)
    (tmp_path / "machines.csv").write_text("Machine,Width,Depth\nLaser,8000,3000\nBrake,4.2,2.2")
    with pytest.raises(cw.InputError, match=r"seem to mix units, with lengths from 2\.2 to 8,000"):
        cw.read(tmp_path / "routes.csv", machines=tmp_path / "machines.csv")


def test_a_recorded_hall_that_displaces_the_shops_own_gets_a_warning():
    own = case("line-2").floor.hall
    without_pillars = own.model_copy(update={"obstacles": ()})
    assert load_shop(case_path("line-2"), Overrides(hall=own)).notes == ()
    [note] = load_shop(case_path("line-2"), Overrides(hall=without_pillars)).notes
    assert note.startswith("Warning: the shop's own hall, with its aisles and obstacles, is not used")
    assert "a different hall, which was saved with the result" in note
    assert "To check a design against the shop's own hall, solve the shop with that design as start=" in note


def test_a_missing_size_is_reported_with_the_misspelt_row_that_should_have_given_it(tmp_path):
    read(tmp_path, SIZES)
    table = tmp_path / "machines.csv"
    table.write_text(table.read_text().replace("Laser", "Lazer"))
    with pytest.raises(cw.InputError) as refusal:
        cw.read(tmp_path / "routes.csv", machines=table)
    missing, *about_the_table = refusal.value.problems
    assert "there is none for Laser" in missing
    assert "Left out 'Lazer' (did you mean 'Laser'?)" in about_the_table[0]


def test_a_check_that_finds_an_overlap_says_what_its_length_measures():
    shop = case("line-2")
    design = cw.solve(shop, "tuned", evaluations=2_000, threads=1).design
    assert not any("overlap" in note for note in cw.check(shop, design).notes)
    first, second, *_ = design.machines
    piled_up = design.to_dict()
    piled_up["machines"][first] = piled_up["machines"][second]
    assert any(
        "shortest distance that the machine would have to move" in note for note in cw.check(shop, piled_up).notes
    )

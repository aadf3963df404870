"""Workbooks that were made or changed by hand."""

import openpyxl
import pytest

import cellwright
from cellwright import InputError
from cellwright.files.designs import load_design
from cellwright.files.options import ReadOptions
from cellwright.files.shops import load_shop
from cellwright.instances.overrides import Overrides
from support.cases import ROOT
from support.workbooks import workbook

ROUTINGS = [["Part", "Machine", "Time"], ["P", "Saw", 1], ["P", "Mill", 2]]
FLOOR = [["Today"], ["Saw", "pillar"], [None, "Mill"]]


def locations(design):
    return {name: each.location for name, each in design.machines.items()}


def test_each_side_sheet_adds_to_the_routings(tmp_path):
    loaded = load_shop(
        workbook(
            tmp_path / "shop.xlsx",
            Export=ROUTINGS,
            Layout=FLOOR,
            Machines=[["Machine", "Rate", "Fixed", "Copies"], ["Saw", 5, "yes"], ["Mill", 7, None, 2]],
            Demand=[["Part", "Qty"], ["P", 40], ["Q", 1]],
            Settings=[["Cells", 1], ["Metric", "Euclidean"]],
            Notes=[["call Ann"]],
        )
    )
    shop = loaded.shop
    assert (shop.floor.size, shop.floor.blocked, shop.floor.metric, shop.parts[0].demand) == (4, (2,), "euclidean", 40)
    assert [step.options[0].rate for step in shop.parts[0].plans[0].operations] == [5, 7]
    assert (locations(loaded.start), shop.machines[0].fixed_location) == ({"Saw": 1, "Mill #1": 4}, 1)
    assert all(words in " ".join(loaded.notes) for words in ("sheet 'Notes'", "demand for Q", "as 2 x 2 locations"))


def test_a_drawn_layout_keeps_its_rows_and_columns_on_another_grid(tmp_path):
    path = workbook(tmp_path / "shop.xlsx", Routings=ROUTINGS, Floor=[[None, 1, 2], [1, "Saw"], [2, None, "Mill"]])
    wider, flat = (load_shop(path, Overrides(grid=grid)) for grid in ("2x3", "1x4"))
    assert locations(wider.start) == locations(load_design(path, wider.shop).design) == {"Saw": 1, "Mill": 5}
    assert (flat.start, "does not fit" in flat.notes[-1]) == (None, True)
    with pytest.raises(InputError, match="'Mill' is drawn outside"):
        load_design(path, flat.shop)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Floor": [["Saw", "Saw"], ["Mil", "Mill"]]}, r"(?s)drawn twice.*did you mean 'Mill'"),
        ({"Floor": [[None, 1], [1, "Saw", "Mill"]]}, "outside the numbered"),
        ({"Floor": [["Location", "Machine"], [1, "Saw"], [2, "Mill"]]}, "needs a sheet 'Distances'"),
        (
            {"Machines": [["Machine", "Fixed"], ["Saw", "yes"], ["Mill", "maybe"], ["Mill"]]},
            r"(?s)not drawn.*yes or no.*duplicate",
        ),
        ({"Rules": [["Rule", "Machine", "Other machine"], ["near", "Saw", "Saw"]]}, r"(?s)together or apart.*itself"),
        (
            {"Settings": [["Min size", 3], ["Max size", 2], ["Max size", 2], ["Cels", 1]]},
            r"(?s)above.*also set.*'Cells'",
        ),
        ({"Settings": [["Format", 3]]}, "upgrade Cellwright"),
        ({"Distances": [[None, 1, 2], [1, 0, "far"], [3, 1, 0, 9]]}, r"(?s)number the rows.*'far'.*beyond"),
        ({"Distances": [[None, "A", "B"], [1, 0, 1]]}, "must number the floor's locations"),
        ({"Parts": [["Part", "Demand"], ["P", 1], ["P", 2]]}, "two demands"),
    ],
)
def test_a_fault_on_a_side_sheet_is_named(tmp_path, sheets, words):
    with pytest.raises(InputError, match=words):
        load_shop(workbook(tmp_path / "shop.xlsx", Routings=ROUTINGS, **sheets))


def test_the_sheet_can_be_named(tmp_path):
    path = workbook(tmp_path / "shop.xlsx", Old=ROUTINGS, New=[["Part", "Routing"], ["Q", "Mill > Saw"]])
    assert "not 'New'" in load_shop(path).notes[0]
    assert load_shop(path, options=ReadOptions(sheet="new")).shop.parts[0].name == "Q"
    with pytest.raises(InputError, match="no sheet 'Next'"):
        load_shop(path, options=ReadOptions(sheet="Next"))


def test_a_machine_can_be_moved_on_a_results_floor_or_in_its_list_but_not_to_two_places(tmp_path):
    book = openpyxl.load_workbook(ROOT / "tests" / "released" / "result-2.xlsx")
    drawn, free = (next(c for row in book["Floor"]["B2:D3"] for c in row if c.value == name) for name in ("Saw", None))
    drawn.value, free.value = None, "Saw"
    book.save(tmp_path / "result.xlsx")
    result = cellwright.read_result(tmp_path / "result.xlsx")
    assert (result.design.machines["Saw"].location, result.cost) == (3 * (free.row - 2) + free.column - 1, None)
    book["Machines"]["C2"] = 6
    book.save(tmp_path / "result.xlsx")
    with pytest.raises(InputError, match="'Saw' is at 6 here"):
        cellwright.read_result(tmp_path / "result.xlsx")

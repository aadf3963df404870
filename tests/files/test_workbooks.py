"""Workbooks that were made or changed by hand."""

import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import cellwright
from cellwright import InputError
from cellwright.files.designs import load_design
from cellwright.files.options import ReadOptions
from cellwright.files.shops import load_shop
from cellwright.instances.overrides import Overrides
from support.cases import ROOT
from support.routes import TABLES, demands, routes
from support.workbooks import workbook

ROUTINGS = [["Part", "Machine", "Time"], ["P", "Saw", 1], ["P", "Mill", 2]]
FLOOR = [["Today"], ["Saw", "pillar"], [None, "Mill"]]


def locations(design):
    return {name: each.location for name, each in design.machines.items()}


@pytest.fixture
def with_side_sheets(tmp_path):
    return load_shop(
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


def test_each_side_sheet_adds_to_the_routings(with_side_sheets):
    shop = with_side_sheets.shop
    assert shop.floor.size == 4
    assert shop.floor.blocked == (2,)
    assert shop.floor.metric == "euclidean"
    assert shop.parts[0].demand == 40
    assert [step.options[0].rate for step in shop.parts[0].plans[0].operations] == [5, 7]
    assert shop.machines[0].fixed_location == 1
    assert locations(with_side_sheets.start) == {"Saw": 1, "Mill #1": 4}


@pytest.mark.parametrize("words", ["sheet 'Notes'", "demand for Q", "as 2 x 2 locations"])
def test_what_is_left_out_or_assumed_of_the_side_sheets_is_noted(with_side_sheets, words):
    assert words in " ".join(with_side_sheets.notes)


def test_a_drawn_layout_keeps_its_rows_and_columns_on_another_grid(tmp_path):
    path = workbook(tmp_path / "shop.xlsx", Routings=ROUTINGS, Floor=[[None, 1, 2], [1, "Saw"], [2, None, "Mill"]])
    wider, flat = (load_shop(path, Overrides(grid=grid)) for grid in ("2x3", "1x4"))
    assert locations(wider.start) == {"Saw": 1, "Mill": 5}
    assert locations(load_design(path, wider.shop).design) == {"Saw": 1, "Mill": 5}
    assert flat.start is None
    assert "does not fit" in flat.notes[-1]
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
        ({"Settings": [["Format", 4]]}, "upgrade Cellwright"),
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
    assert result.design.machines["Saw"].location == 3 * (free.row - 2) + free.column - 1
    assert result.cost is None
    book["Machines"]["C2"] = 6
    book.save(tmp_path / "result.xlsx")
    with pytest.raises(InputError, match="'Saw' is at 6 here"):
        cellwright.read_result(tmp_path / "result.xlsx")


def test_workstation_and_item_are_known_on_every_sheet(tmp_path):
    path = workbook(
        tmp_path / "shop.xlsx",
        Routings=[["Item", "Workstation"], ["P", "Saw"], ["P", "Mill"]],
        Machines=[["Workstation", "Installation cost"], ["Saw", 9], ["Mill"]],
        Rules=[["Rule", "Workstation", "Other workstation"], ["apart", "Saw", "Mill"]],
        Demand=[["Material no.", "Yearly volume"], ["P", 40]],
        Floor=[["Location", "Workstation"], [1, "Mill"], [2, "Saw"]],
        Distances=[[None, 1, 2], [1, 0, 5], [2, 5, 0]],
        Settings=[["Cells", 2]],
    )
    loaded = load_shop(path)
    assert loaded.shop.machines[0].install_cost == 9
    assert loaded.shop.cells.apart == (("Saw", "Mill"),)
    assert demands(loaded.shop) == {"P": 40}
    assert locations(loaded.start) == {"Mill": 1, "Saw": 2}


def test_orders_on_a_demand_sheet_add_up():
    assert demands(load_shop(TABLES / "demand-sheet-orders.xlsx").shop) == {"Yoke": 75}


@pytest.mark.parametrize(("sheet", "demand"), [("Demand", 60), ("Parts", 30)])
def test_equal_rows_are_two_orders_but_one_part(tmp_path, sheet, demand):
    path = workbook(tmp_path / "shop.xlsx", Routings=ROUTINGS, **{sheet: [["Part", "Qty"], ["P", 30], ["P", 30]]})
    assert demands(load_shop(path).shop) == {"P": demand}


def test_formulas_that_were_never_worked_out_are_refused():
    with pytest.raises(InputError, match=r"row 2, column E \(Demand\): is a formula with no saved value"):
        load_shop(TABLES / "formula-zero.xlsx")


@pytest.mark.parametrize(
    ("old", "new", "demand"),
    [(b' fullCalcOnLoad="1"', b"", 0), (b"<f>100*12</f><v>0</v>", b"<f>100*12</f><v>1200</v>", 1200)],
    ids=["no request to recalculate", "another formula has a value"],
)
def test_a_formula_that_was_worked_out_may_be_zero(tmp_path, old, new, demand):
    with zipfile.ZipFile(TABLES / "formula-zero.xlsx") as given, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as edited:
        for name in given.namelist():
            edited.writestr(name, given.read(name).replace(old, new))
    shop = load_shop(tmp_path / "a.xlsx").shop
    assert demands(shop)["Shaft"] == demand
    assert routes(shop)["Shaft"] == "Saw (0.5) > Lathe"


@pytest.mark.parametrize(
    ("name", "route"), [("typed-mmss", "Saw (1.5) > Lathe (1.5)"), ("30h-hmm", "Saw (30) > Lathe (1.5)")]
)
def test_a_time_is_read_as_it_was_typed(name, route):
    assert routes(load_shop(TABLES / f"{name}.xlsx").shop)["Shaft"] == route


@pytest.mark.parametrize(
    ("header", "first", "second", "route"),
    [
        ("Time (min)", (time(1, 30), "h:mm"), (timedelta(hours=25.5), "[h]:mm:ss"), "Saw (1.5) > Mill (25.5)"),
        ("Time (min)", (time(1, 30), "h:mm:ss"), (timedelta(hours=25), "[h]:mm:ss"), "Saw (90) > Mill (1500)"),
        ("Time (mm:ss)", (time(0, 1, 30), "mm:ss"), (time(0, 2), "mm:ss"), "Saw (1.5) > Mill (2)"),
        ("Time (sec)", (time(1, 30), "hh:mm"), (time(0, 45), "hh:mm"), "Saw (90) > Mill (45)"),
        ("Time (h)", (time(1, 30), "h:mm"), (datetime(1900, 1, 1), "h:mm"), "Saw (1.5) > Mill (24)"),
        ("Time", (time(1, 30), "h:mm:ss"), (datetime(1900, 1, 3, 3), "h:mm:ss"), "Saw (1.5) > Mill (75)"),
    ],
)
def test_a_times_format_and_its_header_decide_its_length(tmp_path, header, first, second, route):
    book = openpyxl.Workbook()
    book.active.append(["Part", "Machine", header])
    for machine, (value, number_format) in (("Saw", first), ("Mill", second)):
        book.active.append(["P", machine, value])
        book.active.cell(book.active.max_row, 3).number_format = number_format
    book.save(tmp_path / "shop.xlsx")
    assert routes(load_shop(tmp_path / "shop.xlsx").shop) == {"P": route}


def test_a_visible_sheet_wins_over_hidden_routings():
    loaded = load_shop(TABLES / "hidden-routings.xlsx")
    assert list(routes(loaded.shop)) == ["Shaft", "Hub"]
    assert "not the hidden 'Routings'" in " ".join(loaded.notes)


def test_hidden_rows_are_read_and_named():
    loaded = load_shop(TABLES / "hidden-rows.xlsx")
    assert list(routes(loaded.shop)) == ["Shaft", "Hub"]
    assert "hides or filters out rows 4 to 5" in " ".join(loaded.notes)


@pytest.mark.parametrize("words", ["sheet 'Export', although it is hidden", "hidden columns", "'Demand' hides"])
def test_whatever_is_read_but_not_seen_is_noted(tmp_path, words):
    path = workbook(tmp_path / "shop.xlsx", Demand=[["Part", "Qty"], ["P", 4]], Export=ROUTINGS)
    book = openpyxl.load_workbook(path)
    book["Export"].sheet_state = "hidden"
    book["Export"].column_dimensions["C"].hidden = True
    book["Demand"].row_dimensions[2].hidden = True
    book.save(path)
    assert words in " ".join(load_shop(path).notes)

"""A table of machines, as a file of its own or as a sheet beside any table."""

import csv
import json
import subprocess
import sys

import openpyxl
import pytest

import cellwright
from cellwright import InputError
from cellwright.compare.study.plan.sources import gather_settings
from cellwright.files.options import ReadOptions
from cellwright.files.shops import load_shop
from cellwright.instances.overrides import Overrides
from support.cases import ROOT, shared
from support.routes import TABLES, properties
from support.workbooks import workbook

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.InputWarning")

ROUTINGS = [["Part", "Machine", "Time"], ["P", "Saw", 1], ["P", "Lathe", 2], ["P", "Mill", 3], ["P", "Oven", 4]]
HEADER = ["Machine", "Count", "Pool", "Capacity", "Shared"]
ROWS = [["Lathe", 3, "Cut", 1700.5, ""], ["Mill", "", "Cut", "", "no"], ["Oven", 1, "", "", "yes"], ["Saw"]]
EXPECTED = {
    "Lathe": {"count": 3, "pool": "Cut", "capacity": 1700.5},
    "Mill": {"pool": "Cut"},
    "Oven": {"shared": True},
    "Saw": {},
}


def save(path, rows):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)
    return path


@pytest.fixture
def with_file(tmp_path):
    def load(rows, shop=None, overrides=None):
        shop = shop or save(tmp_path / "routings.csv", ROUTINGS)
        return load_shop(shop, overrides, ReadOptions(machines=save(tmp_path / "machines.csv", rows)))

    return load


@pytest.fixture
def with_sheet(tmp_path):
    return lambda rows: load_shop(workbook(tmp_path / "routings.xlsx", Export=ROUTINGS, Machines=rows))


@pytest.fixture(params=["with_file", "with_sheet"])
def either_way(request):
    return request.getfixturevalue(request.param)


def test_a_table_gives_the_shop_that_the_overrides_give(either_way, tmp_path):
    flags = {"copies": {"Lathe": 3}, "pool": {"Cut": ["Lathe", "Mill"]}, "capacity": {"Lathe": 1700.5}}
    expected = cellwright.read(save(tmp_path / "routings.csv", ROUTINGS), shared=["Oven"], **flags)
    assert either_way([HEADER, *ROWS]).shop == expected


@pytest.mark.parametrize(
    "header",
    [
        ["Workstation", "Qty", "Machine pool", "Available hours", "Is shared"],
        ["WORK CENTER ID", "No. of machines", "pool", "Capacity [h/year]", "Shared?"],
        ["name", "Copies", "Pool", "Hours per year", "Shared"],
    ],
)
def test_usual_headers_are_known_below_a_title(either_way, header):
    assert properties(either_way([["Our machines"], [], header, *ROWS]).shop) == EXPECTED


def test_of_a_code_and_a_name_the_column_that_the_routings_use_is_taken(either_way):
    loaded = either_way([["Machine ID", "Machine name", "Count"], ["4711", "Saw", 2]])
    assert properties(loaded.shop)["Saw"] == {"count": 2}


def test_a_machines_rate_stands_in_for_the_routings(either_way):
    shop = either_way([["Machine", "Cost per hour"], ["Saw", 50], ["Lathe", 60], ["Mill", 70], ["Oven", 80]]).shop
    assert [step.options[0].rate for step in shop.parts[0].plans[0].operations] == [50, 60, 70, 80]


@pytest.mark.parametrize("header", ["Group", "Machine group", "Capacity (tonnes)", "Capacity [pcs/h]", "w[mm]"])
def test_a_column_that_only_resembles_ours_is_ignored_by_name(either_way, header):
    loaded = either_way([["Machine", header], ["Saw", 1], ["Mill", 1]])
    assert not loaded.shop.features() & {"pools", "capacity", "copies"}
    assert f"Ignored the column '{header}'" in " ".join(loaded.notes)


def test_a_dash_is_no_pool_and_no_capacity(either_way):
    shop = either_way([["Machine", "Pool", "Capacity"], ["Saw", "-", "-"], ["Mill", "-", "-"]]).shop
    assert not shop.features() & {"pools", "capacity"}


def test_machines_with_no_row_stay_and_are_named(either_way):
    loaded = either_way([HEADER, *ROWS[:2]])
    assert properties(loaded.shop).keys() == EXPECTED.keys()
    assert "no row for Oven and Saw" in " ".join(loaded.notes)


def test_a_machine_that_only_a_pool_gives_work_to_is_in_the_shop(either_way):
    loaded = either_way([HEADER, *ROWS, ["Five-axis", 1, "Cut"]])
    assert properties(loaded.shop)["Five-axis"] == {"pool": "Cut"}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["Saw", 1.5], r"row 5, column B \(Count\): must be a whole number"),
        (["Saw", 1, "", "lots"], r"row 5, column D \(Capacity\): must be a number"),
        (["Saw", 1, "", "", "partly"], r"row 5, column E \(Shared\): must be yes or no"),
        (["Mill"], "duplicate machine 'Mill'; it is also in row 3"),
    ],
)
def test_a_faulty_row_is_refused_with_its_place(either_way, row, words):
    with pytest.raises(InputError, match=words):
        either_way([HEADER, *ROWS[:3], row])


def test_a_file_leaves_out_unknown_machines_whatever_their_cells_hold(with_file):
    loaded = with_file([HEADER, *ROWS[:3], ["Saww", 2], ["Forklift", "some"]])
    assert properties(loaded.shop) == EXPECTED
    assert "Left out 'Saww' (did you mean 'Saw'?) and 'Forklift'" in " ".join(loaded.notes)


def test_a_sheet_keeps_an_idle_machine_and_says_so(with_sheet):
    loaded = with_sheet([HEADER, *ROWS, ["Dock"]])
    assert "Dock" in properties(loaded.shop)
    assert "No routing uses Dock" in " ".join(loaded.notes)


def test_a_slip_between_a_sheet_and_its_routings_is_refused(with_sheet):
    with pytest.raises(InputError, match=r"unknown machine 'Lathe' \(did you mean 'Lathee'\?\)"):
        with_sheet([HEADER, ["Lathee", 3]])


def test_a_files_names_are_found_under_any_header_and_in_any_spelling(with_file, tmp_path):
    routings = save(tmp_path / "numbered.csv", [["Part", "Machine"], ["P", "007"], ["P", "Big saw"]])
    loaded = with_file([["Count", "Anlage"], [2, "7.0"], [3, "BIG  SAW"]], routings)
    assert properties(loaded.shop) == {"007": {"count": 2}, "Big saw": {"count": 3}}


def test_counts_are_not_taken_for_numbered_machines(with_file, tmp_path):
    routings = save(tmp_path / "numbered.csv", [["Part", "Routing"], ["P", "1 > 2 > 3"]])
    loaded = with_file([["Line", "Count", "Machine"], [1, 2, 3], [2, 3, 1], [3, 1, 9]], routings)
    assert properties(loaded.shop) == {"1": {"count": 3}, "2": {}, "3": {"count": 2}}


@pytest.mark.parametrize("rows", [[["Machine", "Count"], ["Press", 2]], [["Saw", 2], ["Mill", 3]]])
def test_a_file_with_other_machines_or_no_header_is_refused(with_file, rows):
    with pytest.raises(InputError, match=r"machines\.csv: .*header such as Machine,Count"):
        with_file(rows)


def test_capacities_are_left_out_of_a_shop_with_no_times(with_file):
    loaded = with_file([HEADER, ["Saw", 2, "", 1700]], TABLES / "from-to.csv")
    assert properties(loaded.shop)["Saw"] == {"count": 2}
    assert "Left out the machines' capacities" in " ".join(loaded.notes)


@pytest.mark.parametrize("is_sheet", [False, True])
@pytest.mark.parametrize(
    ("time", "capacity", "expected"),
    [
        ("Time (min)", "Available hours", 6000),
        ("Time (h)", "Capacity [min]", 100 / 60),
        ("Time (min)", "Capacity", 100),
        ("Time", "Capacity (hours)", 100),
    ],
)
def test_a_capacity_is_converted_if_both_units_are_known(tmp_path, is_sheet, time, capacity, expected):
    routings = [["Part", "Machine", time], *ROUTINGS[1:]]
    machines = [["Machine", capacity], ["Saw", 100]]
    if is_sheet:
        shop = cellwright.read(workbook(tmp_path / "shop.xlsx", Routings=routings, Machines=machines))
    else:
        shop = cellwright.read(save(tmp_path / "r.csv", routings), machines=save(tmp_path / "m.csv", machines))
    assert properties(shop)["Saw"]["capacity"] == pytest.approx(expected)


def test_an_override_wins_over_the_file(with_file):
    loaded = with_file([HEADER, *ROWS], overrides=Overrides(copies={"Lathe": 2}))
    assert properties(loaded.shop)["Lathe"]["count"] == 2


@pytest.mark.parametrize(
    ("shop", "machine"),
    [
        ("paper-example", None),
        ("pump-shop", "Washer"),
        (TABLES / "orlib-jobshop.txt", "M0"),
        (TABLES / "from-to.csv", "Saw"),
    ],
)
def test_a_file_goes_with_a_shop_of_any_format(with_file, shop, machine):
    machine = machine or cellwright.read(shop).machines[0].name
    loaded = with_file([["Machine", "Shared"], [machine, "yes"]], shop)
    assert loaded.shop == cellwright.read(shop, shared=[machine])


def test_copies_from_a_file_can_be_drawn_on_a_workbooks_floor(with_file, tmp_path):
    book = openpyxl.load_workbook(ROOT / "tests" / "released" / "shop-2.xlsx")
    book["Floor"]["D2"] = "Mill #2"
    book.save(tmp_path / "shop.xlsx")
    loaded = with_file([["Machine", "Count"], ["Mill", 2]], tmp_path / "shop.xlsx")
    assert loaded.start.machines["Mill #2"].location == 3


def test_the_sheet_that_names_the_shops_machines_is_taken(tmp_path):
    sheets = {"Site": [["name", "Count"], ["Hall", 9]], "Export": ROUTINGS, "Stations": [HEADER, *ROWS]}
    path = workbook(tmp_path / "plant.xlsx", **sheets)
    assert properties(cellwright.read(path, machines=path)) == EXPECTED


def test_the_groups_of_a_real_table_of_sizes_are_no_pools():
    chart = shared("data/real/Transportflow.xlsx")
    loaded = load_shop(chart, options=ReadOptions(machines=shared("data/real/Information.xlsx")))
    assert "pools" not in loaded.shop.features()
    assert "'group' of sheet 'Departments'" in " ".join(loaded.notes)


def test_the_command_line_takes_the_file(tmp_path):
    save(tmp_path / "routings.csv", ROUTINGS)
    save(tmp_path / "machines.csv", [HEADER, *ROWS])
    command = ["convert", "routings.csv", "shop.json", "--machines", "machines.csv"]
    subprocess.run([sys.executable, "-m", "cellwright", *command], cwd=tmp_path, check=True, capture_output=True)
    assert json.loads((tmp_path / "shop.json").read_text())["machines"][0]["count"] == 3


def test_a_study_file_finds_the_table_beside_itself(tmp_path):
    save(tmp_path / "routings.csv", ROUTINGS)
    save(tmp_path / "machines.csv", [HEADER, *ROWS])
    (tmp_path / "study.toml").write_text('shops = ["routings.csv"]\nread = {machines = "machines.csv"}\n')
    settings = gather_settings(tmp_path / "study.toml", {})
    assert properties(load_shop(settings.shops[0].shop, options=settings.read).shop) == EXPECTED

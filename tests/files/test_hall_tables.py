"""Sizes, positions and halls in tables and workbooks."""

import random

import openpyxl
import pytest

import cellwright as cw
from cellwright.files.designs import load_design
from cellwright.files.lengths import unit_in
from cellwright.files.options import ReadOptions
from cellwright.files.shops import load_shop, save_shop
from cellwright.instances.overrides import Overrides
from support.cases import HALLS, ROOT, TRIPS, case, shared
from support.tiny_halls import tiny_hall

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.InputWarning")

ROUTINGS = "Part,Demand,Route\nShaft,10,Saw > Lathe > Oven\nGear,5,Saw > Oven\n"
HALL = {
    "width": 20,
    "depth": 16,
    "pitch": 0.5,
    "clearance": 0.5,
    "aisles": [
        {"name": "Main", "start": [0, 1.5], "end": [20, 1.5], "width": 3},
        {"name": "Spur", "start": [12, 1.5], "end": [12, 16], "width": 2},
    ],
    "obstacles": [{"name": "Pillar", "x": 6, "y": 9, "width": 0.6, "depth": 0.6}],
}
TODAY = """Machine,Width,Depth,Front clearance,X,Y,Facing,Fixed,Shared,Cell
Saw,4,1.5,,4,4.25,S,,,1
Lathe #1,3,2,1,9,7,east,,,1
Lathe #2,3,2,1,9,12,East,,,1
Oven,2,2,,15.7,10,west,yes,yes,
"""
# Worked out by hand from the middles above.
LOAD_POINTS = {
    "Saw": cw.Position(x=4, y=3, facing="south"),
    "Lathe #1": cw.Position(x=11, y=7, facing="east"),
    "Lathe #2": cw.Position(x=11, y=12, facing="east"),
    "Oven": cw.Position(x=14.2, y=10, facing="west"),
}


def written(path, text):
    path.write_text(text)
    return path


@pytest.fixture
def load(tmp_path):
    def with_machines(table, **overrides):
        options = ReadOptions(machines=written(tmp_path / "machines.csv", table))
        return load_shop(written(tmp_path / "routings.csv", ROUTINGS), Overrides.from_dict(overrides), options)

    return with_machines


@pytest.fixture
def today(load):
    return load(TODAY, hall=HALL, cells=1, contiguous=False)


@pytest.fixture
def workbook(today, tmp_path):
    save_shop(today.shop, tmp_path / "shop.xlsx", today.start)
    return tmp_path / "shop.xlsx"


def fixed_positions(shop):
    return {machine.name: machine.fixed_location for machine in shop.machines if machine.fixed_location}


def edit(path, sheet, row_label, column, value):
    book = openpyxl.load_workbook(path)
    row = next(row for row in book[sheet].iter_rows() if row[0].value == row_label)
    row[column].value = value
    book.save(path)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("w[mm]", "mm"),
        ("Width (m)", "m"),
        ("width_cm", "cm"),
        ("WidthMM", "mm"),
        ("Depth in feet", "ft"),
        ("Depth (in)", "in"),
        ('Width (")', "in"),
        ("Clearance in front", None),
        ("Width", None),
    ],
)
def test_a_header_gives_its_unit(header, unit):
    assert unit_in(header) == unit


@pytest.mark.parametrize(
    ("header", "numbers", "size"),
    [
        ("w[mm],h[mm]", "4200,1400", (4.2, 1.4)),
        ("Depth (cm),Width (ft)", "150,10", (3.048, 1.5)),
        ("Width,Depth,Height", "3,2,9", (3, 2)),
        ("Height,Width,Length", "9,2,3", (3, 2)),
        ("Width,Depth", "4200,1400", (4.2, 1.4)),
        ("Width [m],Depth", "4200 mm,1.4m", (4.2, 1.4)),
        ("Width [ft],Depth", "10,5", (3.048, 1.524)),
    ],
)
def test_sizes_are_read_in_metres(load, header, numbers, size):
    shop = load(f"Machine,{header}\n" + "".join(f"{name},{numbers}\n" for name in ("Saw", "Lathe", "Oven"))).shop
    assert {(machine.width, machine.depth) for machine in shop.machines} == {size}
    assert shop.floor.hall is not None


def test_middles_become_the_start_and_fix_a_machine(today):
    assert today.start.layout() == LOAD_POINTS
    assert today.start.cells() == {1: ["Saw", "Lathe #1", "Lathe #2"]}
    assert {each.name: each.count for each in today.shop.machines} == {"Saw": 1, "Lathe": 2, "Oven": 1}
    assert fixed_positions(today.shop) == {"Oven": LOAD_POINTS["Oven"]}


def test_another_clearance_leaves_a_machines_middle_where_it_is(load):
    assert load(TODAY, hall=HALL, clearance=0.25).start.layout()["Saw"] == cw.Position(x=4, y=3.25, facing="south")


def test_positions_in_metres_join_a_hall_in_millimetres(load):
    aisles = [{"name": "Main", "start": [0, 1500], "end": [20_000, 1500], "width": 3000}]
    hall = {"width": 20_000, "depth": 16_000, "unit": "mm", "pitch": 500, "clearance": 500, "aisles": aisles}
    assert load(TODAY, hall=hall).start.layout()["Saw"] == cw.Position(x=4000, y=3000, facing="south")


def test_a_proposed_hall_leaves_a_fixed_machine_legal(load):
    loaded = load(TODAY, cells=1)
    violations = cw.check(loaded.shop, loaded.start).violations
    assert fixed_positions(loaded.shop) == {"Oven": LOAD_POINTS["Oven"]}
    assert not [each for each in violations if each.startswith("Oven") and ("wall" in each or "aisle" in each)]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Saw,4,1.5,,4,4.25,S", "Saw,4,1.5,,4,4.25,up", "must be north, east, south or west"),
        ("Saw,4,1.5,,4,4.25,S", "Saw,4,1.5,,4,,S", "fill in Y"),
        ("Saw,4,1.5", "Saw,0,1.5", "must be at least"),
        ("Saw,4,1.5", "Saw,-4,1.5", "must not be negative"),
        ("Saw,4,1.5", "Saw,150,1.5", "the unit of 'Width' and 'Depth' is unclear"),
        ("Saw,4,1.5", "Saw,,", "there is none for Saw"),
        ("Lathe #2,3", "Lathe #2,3.5", "must be identical"),
        ("Lathe #2", "Lathe #1", "duplicate machine"),
        ("East,", "East,yes", "2 copies cannot be fixed"),
        ("15.7,10,west", ",,", "is fixed, but has no position"),
        ("Width", "Width [yd]", "cannot be in yd"),
    ],
)
def test_a_faulty_table_is_refused(load, old, new, words):
    with pytest.raises(cw.InputError, match=words):
        load(TODAY.replace(old, new))


def test_the_real_sample_of_sizes_in_millimetres():
    shop = cw.read(shared("data/real/Transportflow.xlsx"), machines=shared("data/real/Information.xlsx"))
    sizes = {machine.name: (machine.width, machine.depth) for machine in shop.machines}
    assert sizes["warehouse"] == (10.5, 4.2)
    assert sizes["mill"] == (4.2, 1.4)
    assert len(sizes) == 11
    assert shop.features() == {"hall", "contiguous"}


@pytest.mark.parametrize("name", [*HALLS, *TRIPS, "H12-1"])
def test_a_case_survives_a_workbook(name, tmp_path):
    cw.write(tmp_path / "shop.xlsx", case(name))
    assert cw.read(tmp_path / "shop.xlsx").fingerprint() == case(name).fingerprint()


@pytest.mark.parametrize("seed", range(12))
def test_a_tiny_hall_with_awkward_positions_survives_a_workbook(seed, tmp_path):
    draw = random.Random(seed)
    data = tiny_hall(seed).to_dict()
    for machine in data["machines"]:
        if machine.get("count", 1) == 1:
            position = {"x": draw.choice([0, 1 / 3, -2.1]), "y": draw.choice([0, 7.7]), "facing": "west"}
            machine |= draw.choice([{"fixed_location": position}, {"home": position, "relocation_cost": 5}, {}])
    shop = cw.Shop.from_dict(data)
    cw.write(tmp_path / "shop.xlsx", shop)
    assert cw.read(tmp_path / "shop.xlsx").fingerprint() == shop.fingerprint()


def test_sizes_on_a_grid_survive_a_workbook(load, tmp_path):
    shop = load(TODAY, grid="2x2").shop
    cw.write(tmp_path / "shop.xlsx", shop)
    assert cw.read(tmp_path / "shop.xlsx").fingerprint() == shop.fingerprint()


def test_todays_layout_survives_a_workbook(today, workbook):
    again = load_shop(workbook)
    assert again.shop.fingerprint() == today.shop.fingerprint()
    assert again.start == today.start
    assert again.notes == ()
    assert cw.read_design(workbook, today.shop) == today.start


def test_a_pillar_can_be_moved_on_the_sheet(workbook):
    edit(workbook, "Hall", "Pillar", 1, 7.25)
    assert cw.read(workbook).floor.hall.obstacles[0].x == 7.25


@pytest.mark.parametrize(
    ("label", "column", "value", "words"),
    [
        ("Spur", 3, 13, "sheet 'Hall'.*'Spur' is slanting"),
        ("Spur", 5, None, "the width is missing"),
        ("Spur", 2, 5, "not all connected"),
        ("Width", 1, None, "gives no Width"),
        ("Width", 1, 15, "leaves the hall"),
        ("Unit", 1, "yards", "must be m or cm"),
        ("Pitch", 0, "Pich", "did you mean 'Pitch'"),
        ("Pillar", 3, "big", "must be a number"),
    ],
)
def test_a_faulty_hall_sheet_is_refused(workbook, label, column, value, words):
    edit(workbook, "Hall", label, column, value)
    with pytest.raises(cw.InputError, match=words):
        cw.read(workbook)


def test_a_plain_table_is_a_design(today, tmp_path):
    rows = ["Machine,Cell,X,Y,Facing", "Saw,1,4,4.25,s", "Lathe #1,1,9,7,e", "Lathe #2,1,9,12,e", "Oven,,15.7,10,w"]
    assessment = cw.check(today.shop, written(tmp_path / "layout.csv", "\n".join(rows)))
    assert assessment.design.layout() == LOAD_POINTS
    assert assessment.feasible


def test_a_results_workbook_gives_middles_and_reads_back_with_its_edits(today, tmp_path):
    path = tmp_path / "result.xlsx"
    result = cw.Result(format=3, design=cw.check(today.shop, today.start).design, overrides=today.overrides)
    cw.write(path, today.shop, result)
    rows = list(openpyxl.load_workbook(path)["Machines"].values)
    assert ("Saw", 1, 4, 4.25, "south", 4, 1.5, "Main") in rows
    assert cw.read_result(path) == result
    edit(path, "Machines", "Saw", 2, 5)
    assert cw.read_design(path, today.shop).layout() == LOAD_POINTS | {"Saw": cw.Position(x=5, y=3, facing="south")}


def test_a_hall_survives_its_drawing(today, workbook, tmp_path):
    cw.write(tmp_path / "plan.dxf", today.shop)
    loaded = load_shop(workbook, Overrides.from_dict({"hall": tmp_path / "plan.dxf"}))
    assert loaded.shop.fingerprint() == today.shop.fingerprint()
    assert loaded.overrides.hall == today.shop.floor.hall


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_files_of_format_3_open_whole_and_are_saved_whole(tmp_path, suffix):
    shop = cw.read(ROOT / "tests" / "released" / f"shop-3{suffix}")
    result = cw.read_result(ROOT / "tests" / "released" / f"result-3{suffix}")
    assert shop.format == 3
    assert result.format == 3
    assert shop.fingerprint() == "c9a8634cdcd7a45113e7a00569e68c81"
    assert result.overrides.apply(shop).fingerprint() == result.fingerprint
    assert result.overrides.hall.obstacles[0].y == 10
    assert cw.check(shop, result).cost == result.cost
    cw.write(tmp_path / f"result{suffix}", shop, result)
    assert cw.read_result(tmp_path / f"result{suffix}") == result


def test_a_workbook_of_format_3_keeps_todays_layout():
    start = load_shop(ROOT / "tests" / "released" / "shop-3.xlsx").start
    assert start.machines["Lathe #2"] == cw.Placement(x=11, y=13.2, facing="east", cell=2)


def test_our_own_workbook_is_read_as_a_design_with_nothing_to_guess():
    loaded = load_shop("valve-shop", Overrides())
    given = load_design(ROOT / "files" / "examples" / "valve-shop.xlsx", loaded.shop)
    assert given.notes == ()
    assert given.design.machines == loaded.start.machines

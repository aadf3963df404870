"""Copies, pools, capacities and shared machines in workbooks, and as overrides of a bare table."""

import openpyxl
import pytest

import cellwright
from cellwright import InputError
from cellwright.files.designs import load_design
from cellwright.files.shops import load_shop, save_shop
from cellwright.instances.colours import FILL, cell_colour
from cellwright.instances.overrides import Overrides
from support.cases import ROOT

RELEASED = ROOT / "tests" / "released"
TODAY = {"Saw": (1, 1), "Lathe #1": (2, 1), "Lathe #2": (4, 2), "Mill": (5, 2), "Oven": (6, 0)}


def placements(design):
    return {name: (each.location, each.cell) for name, each in design.machines.items()}


@pytest.fixture
def edited(tmp_path):
    def edited(name, **cells):
        """Each keyword is a sheet and a cell."""
        book = openpyxl.load_workbook(RELEASED / name)
        for place, value in cells.items():
            sheet, cell = place.split("_")
            book[sheet][cell] = value
        book.save(tmp_path / name)
        return tmp_path / name

    return edited


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_files_of_format_2_open_whole_and_are_saved_whole(tmp_path, suffix):
    shop, result = cellwright.read(RELEASED / f"shop-2{suffix}"), cellwright.read_result(RELEASED / f"result-2{suffix}")
    assert shop.fingerprint() == result.fingerprint
    assert shop.format == 2
    assert result.format == 2
    assert shop.features() == {"copies", "pools", "capacity", "shared"}
    assert cellwright.check(shop, result).cost == result.cost
    assert len(result.design.parts["Shaft"].shares) == 2
    assert result.loads["Lathe #1"].capacity == 150
    cellwright.write(tmp_path / f"result{suffix}", shop, result)
    assert cellwright.read_result(tmp_path / f"result{suffix}") == result


@pytest.mark.parametrize(("overrides", "version"), [(Overrides(), 1), (Overrides(shared=["Washer"]), 2)])
def test_a_workbook_has_format_2_only_if_its_shop_needs_it(tmp_path, overrides, version):
    save_shop(load_shop("pump-shop", overrides).shop, tmp_path / "shop.xlsx")
    settings = {row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "shop.xlsx")["Settings"].values}
    assert settings["Format"] == version


def test_copies_are_drawn_by_number_or_by_their_kind_and_keep_their_cells(edited, tmp_path):
    loaded = load_shop(RELEASED / "shop-2.xlsx")
    save_shop(loaded.shop, tmp_path / "again.xlsx", loaded.start)
    assert placements(loaded.start) == TODAY
    assert placements(load_shop(tmp_path / "again.xlsx").start) == TODAY
    for drawn in ({"Floor_C2": "Lathe", "Floor_B3": "lathe"}, {"Floor_B3": "Lathe"}):
        assert placements(load_design(edited("shop-2.xlsx", **drawn), loaded.shop).design) == TODAY, drawn


def test_the_drawn_start_follows_another_number_of_copies(edited):
    path = edited("shop-2.xlsx", Rules_A2=None, Rules_B2=None, Rules_C2=None)
    more = load_shop(path, Overrides(copies={"Saw": 2, "Lathe": 1}))
    assert list(more.start.machines) == ["Saw #1", "Lathe", "Mill", "Oven"]
    assert load_design(path, more.shop).design == more.start
    assert "no place for Saw #2" in " ".join(more.notes)
    drawn = load_shop(edited("shop-2.xlsx", Floor_D2="Mill #2"), Overrides(copies={"Mill": 2}))
    assert placements(drawn.start)["Mill #2"] == (3, 2)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Machines_E3": 0}, r"row 3, column E \(Count\): must be a whole number from 1"),
        ({"Machines_E3": 10**9}, "count"),
        ({"Machines_G3": "lots"}, r"row 3, column G \(Capacity\): must be a number"),
        ({"Machines_C3": "yes"}, "2 copies cannot be fixed"),
        ({"Floor_D2": "Lathe #3"}, "its Count must be at least"),
        ({"Floor_D2": "Lathe"}, "drawn more than 2 times"),
        ({"Rules_B2": "Lathe"}, "name one, as 'Lathe #1'"),
    ],
)
def test_a_fault_in_copies_is_named_with_its_place(edited, cells, words):
    with pytest.raises(InputError, match=words):
        load_shop(edited("shop-2.xlsx", **cells))


def test_a_result_workbook_shows_loads_and_shared_machines_in_the_reports_colours(tmp_path):
    result = cellwright.read_result(RELEASED / "result-2.json")
    cellwright.write(tmp_path / "result.xlsx", RELEASED / "shop-2.json", result)
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    fills = {cell.value: cell.fill.fgColor.rgb[2:] for row in book["Floor"] for cell in row}
    for name, placement in result.design.machines.items():
        assert f"#{fills[name]}" == cell_colour(placement.cell, FILL)
    assert ("Oven", "shared") in [row[:2] for row in book["Machines"].values]
    assert {row[0]: row[4] for row in list(book["Loads"].values)[1:]} == {n: e.saving for n, e in result.loads.items()}


def test_shares_can_be_edited_in_a_result_workbook(edited):
    result = cellwright.read_result(edited("result-2.xlsx", Parts_C2=0.4, Parts_C3=0.6))
    shares = [each.share for each in result.design.parts["Shaft"].shares]
    assert shares == [0.6, 0.4]
    assert result.cost is None
    assert result.loads == {}
    with pytest.raises(InputError, match=r"shares of 'Shaft' add up to 1\.1"):
        cellwright.read_result(edited("result-2.xlsx", Parts_C2=0.5, Parts_C3=0.6))


def test_the_floor_and_cells_assumed_for_a_bare_table_count_copies_and_leave_out_shared_machines(tmp_path):
    (tmp_path / "table.csv").write_text("Part,Routing\nP,A>B>C>D\n")
    shop = load_shop(tmp_path / "table.csv", Overrides(copies={"A": 3, "D": 3}, shared=["D"], cells=1)).shop
    assert shop.floor.size == 9
    assert shop.cells.min_size == 4
    assert shop.cells.max_size == 5
    with pytest.raises(InputError, match="count"):
        load_shop(tmp_path / "table.csv", Overrides(copies={"A": 10**9}))

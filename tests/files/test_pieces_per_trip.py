"""Pieces per trip, from every kind of table."""

import openpyxl
import pytest

import cellwright as cw

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.InputWarning")

STEPS = """Part,Operation,Machine,Demand,{title}
Shaft,10,Saw,100,{first}
Shaft,20,Mill,,{second}
Gear,10,Mill,40,
Gear,20,Saw,,
"""
PLAIN = "Part,Demand,Route\nShaft,100,Saw > Mill\nGear,40,Mill > Saw\n"
LOG = """Order,Part,Machine,Start,Qty,Transfer batch
1,Shaft,Saw,2024-01-15 08:00,10,5
1,Shaft,Mill,2024-01-15 09:00,10,5
2,Shaft,Saw,2024-01-16 08:00,10,5
2,Shaft,Drill,2024-01-16 09:00,10,5
"""


@pytest.fixture
def trips(tmp_path):
    def read(text, demand=None, **columns):
        (tmp_path / "table.csv").write_text(text)
        if demand is not None:
            (tmp_path / "demand.csv").write_text(demand)
        shop = cw.read(tmp_path / "table.csv", columns=columns, demand=demand and tmp_path / "demand.csv")
        return [(part.demand, part.pieces_per_trip) for part in shop.parts]

    return read


def test_a_known_header_is_used(trips):
    assert trips(STEPS.format(title="Pieces per trip", first="", second=25)) == [(100, 25), (40, 1)]


def test_the_user_names_the_column(trips):
    assert trips(STEPS.format(title="Pallet", first=25, second=25), trip="Pallet") == [(100, 25), (40, 1)]


def test_the_user_does_without_the_column(trips):
    assert trips(STEPS.format(title="Pieces per trip", first=25, second=""), trip="") == [(100, 1), (40, 1)]


def test_one_number_replaces_the_column(trips):
    assert trips(STEPS.format(title="Pieces per trip", first=25, second=""), trip="2.5") == [(100, 2.5), (40, 2.5)]


def test_one_number_holds_for_a_chart(trips):
    assert trips(",A,B,C\nA,,7,\nB,,,9\nC,,,\n", trip="50") == [(7, 50), (9, 50)]


def test_a_list_of_flows_has_its_own_column(trips):
    assert trips("From,To,Flow,Pieces per trip\nA,B,7,2\nB,C,9,\n") == [(7, 2), (9, 1)]


def test_every_route_of_a_logs_part_gets_its_number(trips):
    assert trips(LOG) == [(10, 5), (10, 5)]


@pytest.mark.parametrize(("title", "columns"), [("Pcs per trip", {}), ("Box", {"trip": "Box"})])
def test_a_table_of_demands_gives_them(trips, title, columns):
    assert trips(PLAIN, f"Part,{title},Sold\nShaft,20,7\nGear,4,9\n", **columns) == [(7, 20), (9, 4)]


def test_a_sheet_of_demands_gives_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Routings"
    book.active.append(["Part", "Route"])
    book.active.append(["Shaft", "Saw > Mill"])
    demands = book.create_sheet("Demand")
    demands.append(["Part", "Demand", "Pieces per trip"])
    demands.append(["Shaft", 100, 20])
    book.save(tmp_path / "shop.xlsx")
    assert cw.read(tmp_path / "shop.xlsx").parts[0].pieces_per_trip == 20


@pytest.mark.parametrize(
    ("first", "second", "columns", "words"),
    [
        (25, 30, {}, "two numbers of pieces per trip"),
        (0, "", {}, "must be above 0"),
        ("many", "", {}, "must be a number"),
        (25, "", {"trip": "0"}, "must be above 0"),
        (25, "", {"trip": "Pallet"}, "no such column"),
    ],
)
def test_a_faulty_number_is_refused(trips, first, second, columns, words):
    with pytest.raises(cw.InputError, match=words):
        trips(STEPS.format(title="Pieces per trip", first=first, second=second), **columns)

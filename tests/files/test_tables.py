"""Routing tables as people save them give the same shop as clean ones, or a message."""

import datetime

import openpyxl
import pytest

from cellwright import InputError
from cellwright.files.options import ReadOptions
from cellwright.files.shops import load_shop
from cellwright.instances.overrides import Overrides
from support.cases import shared

CLEAN = """part,operation,machine,time,demand
Shaft,10,Säge,1.5,1200
Shaft,20,7,2.25,1200
Shaft,100,007,3,1200
Hub,10,7,4,15000
Hub,10,007,5,15000
"""
LINES = CLEAN.splitlines()
EXPECTED = {
    "Shaft": (1200, [[[("Säge", 1.5)], [("7", 2.25)], [("007", 3)]]]),
    "Hub": (15000, [[[("7", 4), ("007", 5)]]]),
}


def summary(shop):
    return {
        part.name: (
            part.demand,
            [[[(each.machine, each.time) for each in step.options] for step in plan.operations] for plan in part.plans],
        )
        for part in shop.parts
    }


def routes(shop):
    return {
        name: ["|".join(machine for machine, _ in step) for step in plans[0]]
        for name, (_, plans) in summary(shop).items()
    }


@pytest.fixture
def read(tmp_path):
    def read(content, overrides=None, **options):
        path = tmp_path / "routings.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_shop(path, overrides, ReadOptions(**options))

    return read


@pytest.fixture
def read_sheet(tmp_path):
    def read_sheet(rows, merged=(), formats=()):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cells in merged:
            book.active.merge_cells(cells)
        for cell, shown in formats:
            book.active[cell].number_format = shown
        book.save(tmp_path / "routings.xlsx")
        return load_shop(tmp_path / "routings.xlsx")

    return read_sheet


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "western": CLEAN.encode("cp1252"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands": CLEAN.replace("1200", '"1,200"').replace("15000", '"15,000"'),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "title rows": "Routing export\nPlant 2,,\n\n" + CLEAN,
    "empty rows and columns": "\n\n".join("," + line.replace(",", ",,", 1) for line in LINES),
    "stray spaces": CLEAN.replace(",", " , "),
    "usual headers": "PART NO.,Op Seq,Work Centre,Run Time,Annual Qty\n" + "\n".join(LINES[1:]),
    "first row only": "\n".join([*LINES[:2], ",20,7,2.25,", ",100,007,3,", LINES[4], ",10,007,5,"]),
    "numeric identifiers": CLEAN.replace("20,7,", "20,7.0,"),
    "any order": "\n".join(LINES[index] for index in (0, 3, 4, 1, 5, 2)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_shop(read, form):
    assert summary(read(FORMS[form]).shop) == EXPECTED


def test_korean_code_page(read):
    content = "part,machine\n축,선반\n축,연삭기\n".encode("cp949")
    assert routes(read(content).shop) == {"축": ["선반", "연삭기"]}
    assert routes(read(content, encoding="cp949").shop) == {"축": ["선반", "연삭기"]}


def test_an_ambiguous_code_page_is_asked_for(read):
    content = "part,machine\nP,Ma°¡\n".encode("cp1252")
    with pytest.raises(InputError, match=r"line 2.*encoding='cp1252'.*encoding='cp949'"):
        read(content)


@pytest.mark.parametrize(
    "table",
    [
        "Part,Step 1,Step 2,Step 3\nP,Saw,Lathe|Mill,Saw\nQ,Mill,,\n",
        "Part,Routing\nP,Saw > Lathe|Mill > Saw\nQ,Mill\n",
        'Part,Routing\nP,"Saw,Lathe|Mill,Saw"\nQ,Mill\n',
        "Part,Machine\nP,Saw\nP,[Lathe Mill]\nP,Saw\nQ,Mill\n",
    ],
)
def test_steps_in_columns_routings_in_cells_and_lists_of_machines(read, table):
    assert routes(read(table).shop) == {"P": ["Saw", "Lathe|Mill", "Saw"], "Q": ["Mill"]}


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (CLEAN + "\n\nSupplier,Price\nAcme,3\n", "Left out rows 9 to 10"),
        ("part,machine,colour\nP,Saw,red\n", "Ignored the column 'colour'"),
        ("part,machine,batch size,annual qty\nP,Saw,5,100\n", "Took 'annual qty' as the demand, not 'batch size'"),
        ("part,machine\nP,CNC Lathe\nP,cnc  lathe\n", "only case or spacing differs"),
        ("part,machine\nP,Saw\n", "Assumed a demand of 1"),
        (CLEAN, "Assumed a rate of 1"),
        (CLEAN, "(grid='RxC' changes that)"),
    ],
)
def test_nothing_is_assumed_or_left_out_in_silence(read, table, said):
    assert said in " ".join(read(table).notes)


def test_assumptions_follow_the_overrides(read):
    table = "part,machine\n" + "".join(f"P,M{number}\n" for number in range(12))
    assumed, asked = read(table), read(table, Overrides(cells=6, contiguous=False))
    assert assumed.shop.floor.size == 12
    assert assumed.shop.cells.count == 3
    assert assumed.shop.cells.contiguous
    assert asked.shop.cells.count == 6
    assert asked.shop.cells.min_size == 2
    assert not asked.shop.cells.contiguous
    assert "(cells=" not in " ".join(asked.notes)


def test_an_unknown_machine_header_is_asked_for_and_route_is_not_taken_in_its_place(read):
    table = "part,route,op,where\nP,1,1,Saw\nP,1,2,Mill\n"
    with pytest.raises(InputError, match="'machine': 'where'"):
        read(table)
    assert routes(read(table, columns={"machine": "where"}).shop) == {"P": ["Saw", "Mill"]}


def test_all_problems_are_reported_in_one_go(read):
    with pytest.raises(InputError) as refusal:
        read("part;machine;time;demand\nP;Saw;soon;5\nP;Mill;1;6\nQ;Saw;-1;1,234\n")
    places = [problem.partition(":")[0] for problem in refusal.value.problems]
    assert sorted(places) == [
        "row 2, column C (time)",
        "row 3, column D (demand)",
        "row 4, column C (time)",
        "row 4, column D (demand)",
    ]
    assert "two demands" in str(refusal.value)


def test_the_decimal_mark_can_be_named(read):
    table = "part;machine;demand\nP;Saw;1,234\n"
    assert read(table, decimal="point").shop.parts[0].demand == 1234
    assert read(table, decimal="comma").shop.parts[0].demand == 1.234


def test_merged_cells_and_shown_zeros(read_sheet):
    rows = [LINES[0].split(","), ["Shaft", 10, "Säge", 1.5, 1200], [None, 20, 7, 2.25], [None, 100, 7, 3]]
    rows += [["Hub", 10, 7.0, 4, 15000], [None, None, "007", 5]]
    assert summary(read_sheet(rows, ["A2:A4", "E2:E4", "A5:A6", "B5:B6"], [("C4", "000")]).shop) == EXPECTED


def test_formulas_without_values_and_dates_are_named_by_sheet_row_and_column(read_sheet):
    rows = [["part", "routing", "demand"], ["P", "1,2", "=2*3"], ["Q", datetime.date(2008, 1, 4), 5]]
    with pytest.raises(InputError) as refusal:
        read_sheet(rows)
    assert "sheet 'Sheet', row 2, column C (demand): is a formula with no saved value" in str(refusal.value)
    assert "row 3, column B (routing)" in str(refusal.value)
    assert "date" in str(refusal.value)


def test_the_shared_workbook_matches_its_transcription():
    book, table = (
        load_shop(shared(f"data/routings/{name}")).shop for name in ("PartRoutings.xlsx", "routings_12x19.csv")
    )
    assert routes(book) == routes(table)
    assert [part.demand for part in book.parts] == [part.demand for part in table.parts]


def test_in_job_tasks_the_operation_is_the_task_and_pieces_are_no_demand():
    shop = load_shop(shared("data/routings/jobTasks.csv")).shop
    assert routes(shop)["0"][:4] == ["4|5", "0|1|2|4|5|6|7", "0|1|2", "2|7"]
    assert {part.demand for part in shop.parts} == {1}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Part,Route\nP,Saw,Mill\nQ,Mill\n", ["Saw", "Mill"]),
        ("Part,Routing\nP,Saw-Mill\n", ["Saw", "Mill"]),
        ("Part,Machine\nP,Saw > Mill\n", ["Saw", "Mill"]),
        ('Part,Machine\nP,"1,4,8"\n', ["1", "4", "8"]),
        ("Part,Op,Machine 1,Machine 2\nP,1,Saw,Laser\nP,2,Mill,\n", ["Saw|Laser", "Mill"]),
        (
            'Part,Op,Machine\nP,1,M1/M2\nP,2,Wash/Dry\nP,3,"Lathe, large"\nP,4,4 5\n',
            ["M1|M2", "Wash/Dry", "Lathe, large", "4|5"],
        ),
        ("Part,Op,Machine\nP,Cut,Saw\nP,Face,Mill\nP,Cut,Laser\nP,Cut,Saw\n", ["Saw|Laser", "Mill"]),
        ("Part,Op,Machine\nP,Cut,Saw\nP,Face,Mill\nP,Cut,Saw\n", ["Saw", "Mill", "Saw"]),
        ("Part,Op,Machine\nP,,\n,1,Saw\n,,Laser\n,2,Mill\n", ["Saw|Laser", "Mill"]),
        ('sep=;\nPart;Machine\nP;="007"\nP;Mill\n', ["007", "Mill"]),
        ("Part,Machine,Time\n---,---,---\nP,Saw,1\nPart,Machine,Time\nP,Mill,2\nTotal,,3\n", ["Saw", "Mill"]),
        ("Part,Op,Machine\nP,1,Saw\nP,2,Mill\n\nVendor,Town,Lead\nAcme,Ulm,long\n", ["Saw", "Mill"]),
    ],
)
def test_lists_names_and_stray_rows(read, table, expected):
    assert routes(read(table).shop)["P"] == expected


def test_times_in_one_cell_go_to_their_steps_and_machines(read):
    table = "Part,Routing,Time\nP,Saw > Mill,6\nQ,Saw > Mill|Lathe,2-4\nQ,Mill|Lathe,3/5\n"
    assert summary(read(table).shop) == {
        "P": (1, [[[("Saw", 3)], [("Mill", 3)]]]),
        "Q": (1, [[[("Saw", 2)], [("Mill", 4), ("Lathe", 4)]], [[("Mill", 3), ("Lathe", 5)]]]),
    }


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ('Part,Op,Machine\nP,1,"Saw\nP,2,Mill\n', {}, "row 2, column C: a quote is left open"),
        ("Part,Machine\nP,Lathe, large\nP,Saw\n", {}, "beyond the last header"),
        ("Part,Machine\n,Saw\nP,Mill\n", {}, "row 2.*has no part"),
        ("Part,Op,Machine\nP,1,Saw\nP,2,\n", {}, "row 3.*has no machine"),
        ("Part,Op,Machine\nP,1,Saw\nP,,Mill\n", {}, "row 3.*has no operation"),
        ("Part,Op,Machine\nP,1,Saw > Mill\n", {}, "is a whole routing"),
        ("Part,Op,Machine,Time\nP,1,Saw,1\nP,1,Saw,2\n", {}, "in row 2, with a different time or rate"),
        ("Part,Plan,Routing\nP,A,Saw>Mill\nP,A,Mill>Saw\n", {}, "already has a routing"),
        ("Part,Routing\nP,Saw > > Mill\nQ,04-Jan\n", {}, r"(?s)empty step.*is a date"),
        ("Part,Routing,Time\nP,Saw>Mill,1-2-3\n", {}, "not one number for each of 2 steps"),
        ('Part,Op,Machine,Time\nP,1,"M1,M2","3,5"\n', {}, "two numbers with decimal='point'"),
        ("Part,Machine\nP,Saw\n", {"columns": {"time": "Machin"}}, "no such column.*did you mean 'Machine'"),
        ("P,Saw\nP,Mill\n", {"columns": {"part": "#1", "machine": "#3"}}, "from #1 to #2"),
        ("Part,Machine\nP,Saw\n", {"columns": {"mashine": "x"}}, "unknown role 'mashine'"),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "line 2: is not utf-8"),
        ("Part,Machine\nP,Токарный станок\n".encode("cp1251"), {}, "name its encoding"),
    ],
)
def test_a_fault_is_named_with_its_place(read, table, options, words):
    with pytest.raises(InputError, match=words):
        read(table, **options)

"""Matrices and groupings in the forms that people keep them in."""

import csv
import random

import openpyxl
import pytest

import cellwright
from cellwright import InputError
from cellwright.files.groupings import load_grouping, recorded_result
from cellwright.files.matrices import load_matrix, save_matrix
from cellwright.files.options import ReadOptions
from cellwright.instances.grouping.checker import check_grouping
from cellwright.instances.grouping.matrix import Grouping, GroupingRules, Matrix
from support.cases import ROOT
from support.routes import TABLES
from support.workbooks import workbook

NAMED = ("Saw", "Drill"), ("Plate", "Pin", "Hub")
NUMBERED = ("1", "2"), ("1", "2", "3")
ROWS = ("110", "011")


@pytest.fixture
def written(tmp_path):
    def write(text, name="matrix.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1,1,0\n0,1,1\n", NUMBERED),
        ("x,X,\n,x,x\n", NUMBERED),
        ("1 1 0\n0 1 1\n", NUMBERED),
        ("1.00e+00 1.00e+00 0.00e+00\n0.00e+00 1.00e+00 1.00e+00\n", NUMBERED),
        ("Saw    x １ .\nDrill  . x x\n", (NAMED[0], NUMBERED[1])),
        ("1\t1\t\n\t1\t1\n", NUMBERED),
        ("1,2,0\n0,1,1\n", NUMBERED),
        ("# a comment\n2 3\n2 3 2\n1 1 2\n", NUMBERED),
        (",1,2,3\n1,1,1,0\n2,0,1,1\n", NUMBERED),
        ("M/P;1;2;3\n1;1;2;\n2;;1;1\n", NUMBERED),
        (",Plate,Pin,Hub\nSaw,1,1,0\nDrill,0,1,1\n", NAMED),
        (",Saw,Drill\nPlate,x,\nPin,x,x\nHub,,x\n", NAMED),
        ('Part,Saw,Drill\nPlate,10,\nPin,10,"20,30"\nHub,,10\n', NAMED),
        ("Our shop\n\n,,Plate,Pin,Hub,Total\n,Saw,yes,yes,no,2\n,Drill,no,yes,yes,2\n,Total,1,2,1,4\n", NAMED),
        ("Part,Demand,Saw,Drill\nPlate,500,1,0\nPin,20,1,1\nHub,7,0,1\n", NAMED),
        ("Workstation,Plate,Pin,Hub\nSaw,○,○,\nDrill,,○,○\n", NAMED),
        ("Item,Saw,Drill,Bemerkung\nPlate,1,0,neu\nPin,1,1,\nHub,0,1,noch offen\n", NAMED),
        ("Part,Comments,Saw,Drill\nPlate,x,1,0\nPin,,1,1\nHub,see drawing,0,1\n", NAMED),
        ("Saw,1,1,0\nDrill,0,1,1\n", (NAMED[0], NUMBERED[1])),
        ("Saw,Drill\n1,0\n1,1\n0,1\n", (NAMED[0], NUMBERED[1])),
        ("Part,Machine 1,Machine 2\n7,1,0\n8,1,1\n9,0,1\n", (("Machine 1", "Machine 2"), ("7", "8", "9"))),
        (",A,B\nc,1,\nd,1,2\ne,,1\n", (("A", "B"), ("c", "d", "e"))),
    ],
)
def test_each_form_gives_the_same_matrix_and_says_which_way_up(written, text, names):
    matrix, notes = load_matrix(written(text))
    machines, parts = names
    assert matrix.machines == machines
    assert matrix.parts == parts
    assert matrix.rows == ROWS
    [way_up] = [note for note in notes if "transpose=True" in note]
    assert "2 machines" in way_up
    assert "3 parts" in way_up
    turned = load_matrix(written(text), transpose=True).matrix
    assert turned.parts == machines
    assert turned.machines == parts
    assert turned.rows == ("10", "11", "01")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("2 3\n1 1 2\n2\n", ("110", "000")),
        ("Part,Saw,Drill\nPlate,,\nPin,x,x\nHub,,\n", ("010", "010")),
        ("Saw,0,\nDrill,x,x\nLathe,,x\n", ("00", "11", "01")),
        ("x,,x\n,,\nx,,\n", ("101", "000", "100")),
    ],
)
def test_what_has_no_visit_is_kept(written, text, rows):
    matrix, notes = load_matrix(written(text))
    assert matrix.rows == rows
    assert any("no visit" in note for note in notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,0,1\n0,1\n1,1,0\n", "row 2: has 2 cells, but others have 3"),
        ("1 0 1\n0 1\n1 1 0\n", "row 2: has 2 cells"),
        (",a,b\nSaw,1,0,1\nDrill,0,1\n", "row 2: has 4 cells, but the header has 3"),
        (",a,b\nSaw,1,?\nDrill,0,1\n", r"row 2, column C: '\?' is not 1, x"),
        (",a,b\nSaw,1,0.5\nDrill,0,1\n", "row 2, column C: '0.5'"),
        (",a,b\nSaw,O,X\nDrill,X,O\n", "has 'o' and 'x', and one of these marks may"),
        (",a,b\nSaw,✓,x\nDrill,x,✓\n", "may mean that there is no visit"),
        (",a,b,c\nSaw,1,oui,oui\nDrill,1,,oui\nMill,1,0,0\n", "'oui' is not 1, x"),
        (",a,a\nSaw,1,0\nDrill,0,1\n", "row 1, column C: the name 'a' is used twice"),
        (",a,b\nSaw,1,0\n,0,1\n", "row 3, column A: a name is missing"),
        ("1,2,3\n2,0,1\n0,1,2\n", "row 1, column A: the numbers of the first row could be names or steps"),
        ("Saw,,\nDrill,x,x\nLathe,,x\n", "row 1, column A: could be a title, or a machine or part"),
        ("Part,Stock,Saw\nA,50,1\nB,7,0\nC,12,1\n", "row 2, column B: only this column has numbers above 1"),
        (",a,b\nSaw,0,0\nDrill,0,0\n", "no part visiting"),
        ("2 3\n1 1 4\n1 2\n", "line 2: part 4 is not one of 1 to 3.*line 3: machine 1 has a line.*no line for 2"),
        ("2000 3\n1 1\n", "2,000 machines, but the limit is 1,000"),
        ('{"machines": ["a"], "parts": ["b"], "rows": ["12"]}', "rows: must have"),
        ('{"machines": {"a": 1}}', "is a result or a grouping"),
    ],
)
def test_a_ragged_or_unclear_matrix_is_refused_with_the_place(written, text, words):
    with pytest.raises(InputError, match=f"(?s)matrix.csv: .*{words}"):
        load_matrix(written(text))


def test_random_matrices_are_read_back_or_refused_but_never_misread(tmp_path):
    read = 0
    for seed in range(300):
        draw = random.Random(seed)
        height, width = draw.randint(2, 6), draw.randint(2, 6)
        ones = [
            [draw.random() < 0.5 or (row, column) == (height - 1, width - 1) for column in range(width)]
            for row in range(height)
        ]
        no, yes = draw.choice(["", "0", "-"]), draw.choice(["1", "x", "steps"])
        grid = [
            [no if not one else str(sum(row[: at + 1])) if yes == "steps" else yes for at, one in enumerate(row)]
            for row in ones
        ]
        prefix, side, top = draw.choice(["", "Q"]), draw.random() < 0.7, draw.random() < 0.7
        grid = [[f"{prefix * 2}{at}", *row] if side else row for at, row in enumerate(grid, 1)]
        grid = [[""] * side + [f"{prefix}{at + 1}" for at in range(width)]] * top + grid
        if (not side and not no and not any(ones[0])) or (not prefix and (yes == "steps" or min(height, width) < 3)):
            continue  # Nothing in such a file tells its readings apart.
        with (tmp_path / "m.csv").open("w") as stream:
            csv.writer(stream).writerows(grid)
        try:
            matrix, notes = load_matrix(tmp_path / "m.csv")
        except InputError:
            continue
        visits = matrix.incidence() if "machines and the columns" in " ".join(notes) else matrix.incidence().T
        assert visits.tolist() == ones, f"seed {seed}: {grid}"
        read += 1
    assert read > 180


@pytest.mark.parametrize(
    "text",
    [
        "part,op,machine\n1,1,1\n2,1,1\n2,2,2\n3,1,2\n",
        "Part,Step 1,Step 2\n1,1,\n2,1,2\n3,2,\n",
        "Part,Routing\nA,Saw\nB,Saw > Drill\nC,Drill\n",
    ],
)
def test_a_routing_table_is_read_as_a_shop_even_if_it_is_all_numbers(written, text):
    matrix, notes = load_matrix(written(text))
    assert sorted(matrix.rows) == sorted(ROWS)
    assert any("The file describes a shop" in note for note in notes)


def test_a_shop_gives_the_first_options_of_its_first_plans():
    shop = cellwright.read("paper-example")
    matrix = load_matrix("paper-example").matrix
    for part, column in zip(shop.parts, matrix.incidence().T, strict=True):
        visited = {operation.options[0].machine for operation in part.plans[0].operations}
        assert {name for name, one in zip(matrix.machines, column, strict=True) if one} == visited


def test_a_machine_with_copies_is_one_row():
    shop = cellwright.read("job-shop")
    assert len(load_matrix("job-shop").matrix.machines) == len(shop.machines)
    assert len(shop.machines) < len(shop.expanded().machines)


def test_a_workbook_with_two_matrices_needs_the_sheet(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Later")):
        for row in [[None, *NAMED[1]], ["Saw", 1, 1.0], ["Drill", None, "x", True]]:
            sheet.append(row)
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(InputError, match="'Sheet' and 'Later' could each be the matrix"):
        load_matrix(tmp_path / "m.xlsx")
    assert load_matrix(tmp_path / "m.xlsx", options=ReadOptions(sheet="Later")).matrix.rows == ROWS


def test_a_saved_matrix_keeps_its_rules(tmp_path):
    matrix = Matrix(machines=NAMED[0], parts=NAMED[1], rows=ROWS, rules=GroupingRules(cells=2))
    save_matrix(matrix, tmp_path / "m.json")
    assert load_matrix(tmp_path / "m.json").matrix == matrix


@pytest.mark.parametrize(
    "text",
    [
        "Saw,1\nDrill,2\nPlate,1\nPin,1\nHub,2\n",
        "Name;Cell\nSaw;A\nDrill;B\nPlate;A\nPin;A\nHub;B\n",
        "m,Saw,1\nm,Drill,2\npart,Plate,1\npart,Pin,1\npart,Hub,2\n",
        "Machine,Cell\nSaw,1\nDrill,2\n\nPart,Family\nPlate,1\nPin,1\nHub,2\n",
        "Machine,Cell,Part,Cell\nSaw,1,Hub,2\nDrill,2,Pin,1\n,,Plate,1\n",
        "Workstation,Cell,Product,Cell\nSaw,1,Hub,2\nDrill,2,Pin,1\n,,Plate,1\n",
        'My answer\nCell,Machines,Parts\n1,Saw,"Plate, Pin"\n2,Drill,Hub\n',
        '{"machines": {"Saw": 1, "Drill": 2}, "parts": {"Plate": 1, "Pin": 1, "Hub": 2}}',
    ],
)
def test_each_form_gives_the_same_grouping(written, text):
    found = load_grouping(written(text), Matrix(machines=NAMED[0], parts=NAMED[1], rows=ROWS)).grouping
    assert found == Grouping(machines={"Saw": 1, "Drill": 2}, parts={"Plate": 1, "Pin": 1, "Hub": 2})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,1\n2,2\n", "row 1, column A: '1' is both a machine and a part"),
        ("Machine,Cell\n1,1\n9,1\n", "row 3, column A: the matrix has no machine '9'"),
        ("Machine,Cell\n1,1\n1,2\n", "row 3, column A: machine '1' is in cell 1 already"),
        ("Machine,Cell\n1,\n", "machine '1' has no cell"),
        ("Machine,Cell\n1,1\n2,n/a\n", "'n/a' is not a number"),
        ("Part,Cell\n1,1\n", "which cell any machine is in"),
        ('{"status": "unknown"}', "the result has no grouping"),
        ('{"format": 2, "grouping": {}}', "newer than format 1"),
        ('{"design": {}}', "not a grouping"),
    ],
)
def test_an_unclear_grouping_is_refused_with_the_place(written, text, words):
    with pytest.raises(InputError, match=words):
        load_grouping(written(text), Matrix.from_array([[1, 1, 0], [0, 1, 1]]))


@pytest.mark.parametrize("name", ["grouping-1.json", "grouping-1.xlsx"])
def test_released_results_open_whole(name):
    path, matrix = ROOT / "tests" / "released" / name, load_matrix("pump-shop").matrix
    result = recorded_result(path)
    assert result.status == "optimal"
    assert result.fingerprint == matrix.under(result.rules).fingerprint()
    assert load_grouping(path, matrix).grouping == result.grouping
    assert check_grouping(matrix.under(result.rules), result.grouping).efficacy == 37 / 51
    assert result.efficacy == 37 / 51


@pytest.mark.parametrize("mark", ["x", "1"])
def test_a_column_of_small_numbers_is_no_machine(written, mark):
    table = "Part,Saw,Drill,{}\nPlate,m,,1\nPin,m,m,1\nHub,,m,2\nCap,m,m,2\n".replace(",m", f",{mark}")
    assert load_matrix(written(table.format("Family")))[0].machines == ("Saw", "Drill")
    with pytest.raises(InputError, match="row 4, column D: only this column has numbers above 1"):
        load_matrix(written(table.format("Line")))


def test_a_last_step_that_every_part_takes_is_a_machine(written):
    table = "Part,Saw,Drill,Pack\nPlate,1,,2\nPin,,,1\nHub,,1,2\n"
    assert load_matrix(written(table))[0].machines == ("Saw", "Drill", "Pack")


def test_rings_are_ticks():
    matrix = load_matrix(TABLES / "ring-ticks.csv").matrix
    assert matrix.parts == ("Plate", "Cover", "Pin", "Hub")
    assert dict(zip(matrix.machines, matrix.rows, strict=True)) == {
        "Saw": "1100",
        "Drill": "1100",
        "Lathe": "0011",
        "Grinder": "0011",
    }


def test_a_column_of_remarks_is_left_out_with_a_note():
    matrix, notes = load_matrix(TABLES / "matrix-notes.csv")
    assert matrix.machines == ("Saw", "Drill", "Lathe", "Grinder")
    assert matrix.parts == ("Bracket", "Plate", "Pin", "Hub", "Cover")
    assert "Left out column F (Remarks)" in " ".join(notes)


def test_a_visible_matrix_wins_over_a_hidden_one(tmp_path):
    old = [[None, "A", "B"], ["Forge", 1, 0], ["Anvil", 0, 1]]
    path = workbook(tmp_path / "m.xlsx", New=[[None, *NAMED[1]], ["Saw", 1, 1, 0], ["Drill", 0, 1, 1]], Matrix=old)
    book = openpyxl.load_workbook(path)
    book["Matrix"].sheet_state = "hidden"
    book.save(path)
    assert load_matrix(path).matrix.machines == NAMED[0]

"""Dirty tables: doubts are weighed, a few bad cells are left out, and every row is accounted for."""

import re

import pytest

import cellwright
from cellwright import InputError
from cellwright.files.options import ReadOptions
from cellwright.files.questions import Question
from cellwright.files.shops import load_shop
from cellwright.files.tables.traffic import Stake, Traffic
from support.cases import shared
from support.tables import CASES, reader, run, shown
from support.workbooks import workbook


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def line_of(loaded, start):
    [line] = [line.strip() for line in loaded.reading if line.strip().startswith(start)]
    return line


def notes_of(loaded):
    return " ".join(loaded.notes)


BY_POSITION = {"columns": {"part": "#1", "routing": "#2"}}
CHINESE = "甲叉 {}: 拉床 > 珩磨 > 水洗; 乙爪 {}: 拉床 > 水洗; 丙轮 {}: 珩磨 > 水洗"


@pytest.mark.parametrize(
    ("name", "options", "shop"),
    [
        ("interleaved-bookings.csv", {}, "Yoke 150: Broach > Hone"),
        ("return-same-machine.csv", {}, "K1 1: Broach > Wash > Hone > Wash > Bench"),
        ("return-same-activity.csv", {}, "K1 1: Broach > Gauge A > Hone > Gauge B > Wash > Gauge B"),
        ("lifecycle-times.csv", {}, "K1 1: Broach 30 > Hone 20"),
        ("start-end-rows.csv", {}, "K1 1: Broach > Hone"),
        ("row-id-over-sequence.csv", {}, "Yoke 1: Broach > Gauge > Hone > Wash; Pawl 1: Broach > Wash"),
        ("header-as-data.csv", BY_POSITION, "Yoke 1: Broach > Hone; Pawl 1: Broach > Wash"),
        ("header-as-data-zh.csv", BY_POSITION, CHINESE.format(1, 1, 1)),
        (
            "repeated-title-zh.csv",
            {"columns": {"part": "#1", "machine": "#3"}},
            "甲叉 1: 拉床 > 珩磨; 乙爪 1: 拉床 > 水洗",
        ),
        ("o-columns.csv", {}, "K1 1: 2 > 1 > 3; K2 1: 3 > 2 > 1; K3 1: 1 > 3 > 2"),
        (
            "header-as-data-zh.csv",
            {
                "columns": {"part": "零件代号", "routing": "经过工位", "demand": "计划量"},
                "demand": CASES / "titled-demand-zh.csv",
            },
            CHINESE.format(320, 50, 70),
        ),
        (
            "routes.csv",
            {"demand": CASES / "demand-by-period.csv"},
            "Yoke 140: Broach > Hone; Pawl 50: Broach > Wash; Cam 30: Hone > Wash",
        ),
        (
            "chart-na.csv",
            {},
            "Saw > Lathe 30; Saw > Mill 1200; Lathe > Saw 2; Lathe > Drill 20.5; Drill > Lathe 7; Drill > Mill 14; "
            "Mill > Saw 3; Mill > Drill 9",
        ),
    ],
)
def test_a_case_is_read_as_its_shop(name, options, shop):
    assert shown(load_shop(CASES / name, options=ReadOptions(**options)).shop) == shop


@pytest.mark.parametrize(
    ("name", "words"),
    [("start-end-rows.csv", "Left out rows 2 and 5"), ("chart-na.csv", "'n/a' as no flow for Saw > Drill")],
)
def test_a_case_is_read_with_its_note(name, words):
    assert words in notes_of(load_shop(CASES / name))


def test_erpnexts_times_are_asked_about_and_the_command_makes_them_per_piece(tmp_path):
    asked = run("convert", CASES / "time-for-batch.csv", tmp_path / "shop.json")
    assert asked.code == 2
    assert "95% of the machines' load" in asked.said
    assert run(*asked.suggestion()).code == 0
    assert shown(cellwright.read(tmp_path / "shop.json")) == "Glaze 1000: Mixer 2 > Kiln 3"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("linked-sheets.xlsx", "parts on sheet 'operation' and its machines on sheet 'operation resource'"),
        ("orders-as-machines.xlsx", "no sheet names a machine"),
        ("shift-calendar.xlsx", "no sheet has routings"),
    ],
)
def test_a_workbook_with_no_routings_is_refused_with_its_cause_and_no_command(name, cause):
    refused = run("solve", CASES / name)
    assert refused.code == 2
    assert cause in refused.said
    assert refused.suggestion() is None


def test_sheets_linked_through_a_third_are_refused(tmp_path):
    sheets = {
        "Items": [["Item", "Routing ID"], ["Yoke", "R1"], ["Pawl", "R2"]],
        "Steps": [["Routing ID", "Task"], ["R1", "Cut"], ["R1", "Rub"], ["R2", "Cut"]],
        "Tasks": [["Task", "Workstation"], ["Cut", "Broach"], ["Rub", "Hone"]],
    }
    with pytest.raises(InputError, match="linked by way of sheet 'Steps'"):
        load_shop(workbook(tmp_path / "linked.xlsx", **sheets))


def test_a_column_of_demands_that_neither_table_has_is_sought_in_the_second():
    options = ReadOptions(demand=CASES / "demand-by-period.csv", columns={"demand": "Sold"})
    with pytest.raises(InputError, match=r"demand-by-period\.csv: .*no such column"):
        load_shop(CASES / "routes.csv", options=options)


def test_the_real_log_is_read_with_no_question():
    path = shared("data/real/Production_Data.xlsx")
    loaded = load_shop(path)
    after, before = (int(text.replace(",", "")) for text in re.findall(r"\d[\d,]*", line_of(loaded, "Flow")))
    assert after == pytest.approx(103_700, rel=0.02)
    assert before == pytest.approx(343_000, rel=0.02)
    assert line_of(loaded, "Rows").startswith("Rows: 4,543 in all")
    assert "row 929, column F (Span)" in notes_of(loaded)


def part(demand, *steps):
    operations = [{"options": [{"machine": machine, "time": time}]} for machine, time in steps]
    return {"demand": demand, "plans": [{"operations": operations}]}


def test_a_stake_adds_up_the_differences_pair_by_pair_and_machine_by_machine():
    steady = part(90, ("Saw", 1), ("Mill", 1))
    one = Traffic([steady, part(10, ("Saw", 1), ("Oven", 1))])
    other = Traffic([steady, part(10, ("Oven", 4), ("Saw", 1))])
    stake = Stake.between(one, other)
    assert stake.flow == pytest.approx((10 + 10) / 100)
    assert stake.load == pytest.approx(30 / 200)


def with_one_part_out_of_order(pieces):
    steady = ["P,1,Saw,1000", "P,2,Mill,1000"]
    return ["Part,Pos,Machine,Demand", *steady, f"Q,2,Oven,{pieces}", f"Q,1,Saw,{pieces}"]


def test_a_doubt_that_changes_little_takes_the_likelier_reading_with_a_note(read):
    loaded = read(with_one_part_out_of_order(5))
    assert shown(loaded.shop) == "P 1000: Saw > Mill; Q 5: Saw > Oven"
    assert "would change 1.0% of the flow" in notes_of(loaded)


def test_a_doubt_that_changes_much_is_asked_with_its_stake(read):
    with pytest.raises(Question, match=r"affects 3\.9% of the flow"):
        read(with_one_part_out_of_order(20))


def test_questions_that_do_not_depend_on_each_other_are_asked_together(read):
    with pytest.raises(Question) as asked:
        read("Part,Machine,Xa,Xb ; P,Saw,2024-03-01,14 ; P,Mill,2023-01-01,14 ; Q,Mill,2023-01-01,220")
    assert asked.value.columns == {"start": "HEADER", "demand": "HEADER"}


def long_log(orders):
    lines = ["Job,Part,Qty,Activity,Machine,Start,Hours"]
    for order in range(orders):
        lines.append(f"J{order},P,10,Cut,Saw,2024-01-13 08:00,2")
        lines.append(f"J{order},P,10,Face,Mill,2024-01-13 09:00,3")
    return lines


@pytest.mark.parametrize(
    ("bad_row", "place"),
    [
        ("J0,P,10,Face,Mill,2024-01-13 09:00,soon", "row 3, column G (Hours)"),
        ("J0,P,10,Face,Mill,#VALUE!,3", "row 3, column F (Start)"),
        ("J0,P,ten,Face,Mill,2024-01-13 09:00,3", "row 3, column C (Qty)"),
    ],
)
def test_one_bad_cell_is_left_out_of_a_long_table_and_stops_a_short_one(read, bad_row, place):
    long, short = long_log(51), long_log(50)
    long[2] = short[2] = bad_row
    loaded = read(long)
    assert shown(loaded.shop) == "P 510: Saw 2 > Mill 3"
    assert f"Warning: left out 1 unreadable value: {place}" in notes_of(loaded)
    with pytest.raises(InputError, match=f"{re.escape(place)}.*correct the cell, or ignore the whole column"):
        read(short)


def table_with_per(parts, per_of_saw, per_of_mill):
    return ["Part,Step,Machine,Time,Per"] + [
        line for n in range(parts) for line in (f"P{n},10,Saw,200,{per_of_saw}", f"P{n},20,Mill,300,{per_of_mill}")
    ]


@pytest.mark.parametrize("cell", ["??", "0", "-5"])
def test_a_time_with_an_unreadable_per_is_left_out_of_a_long_table(read, cell):
    lines = table_with_per(150, 100, 100)
    lines[1] = f"P0,10,Saw,200,{cell}"
    lines[4] = f"P1,20,Mill,300,{cell}"
    loaded = read(lines)
    assert shown(loaded.shop).startswith("P0 1: Saw > Mill 3; P1 1: Saw 2 > Mill; P2 1: Saw 2 > Mill 3;")
    assert "Warning: left out 2 unreadable values: row 2, column E (Per)" in notes_of(loaded)


def test_the_times_that_take_their_per_from_an_unreadable_cell_are_left_out_too(read):
    lines = table_with_per(150, 100, "")
    lines[1] = "P0,10,Saw,200,??"
    loaded = read(lines)
    assert shown(loaded.shop).startswith("P0 1: Saw > Mill; P1 1: Saw 2 > Mill 3;")
    assert "row 3, column E (Per) depends on the unreadable row 2" in notes_of(loaded)


def test_one_unreadable_per_in_many_rows_stops_a_long_table(read):
    with pytest.raises(InputError, match=r"must be a number above 0.*correct the cell"):
        read(table_with_per(150, 100, "??"))


def test_one_bad_amount_is_left_out_of_a_long_list_of_flows(read):
    loaded = read(["From,To,Trips", *["Saw,Mill,2"] * 100, "Saw,Mill,some"])
    assert shown(loaded.shop) == "Saw > Mill 200"
    assert "Warning: left out 1 unreadable value: row 102" in notes_of(loaded)


def test_one_bad_amount_is_left_out_of_a_long_table_of_demands(read, tmp_path):
    (tmp_path / "sales.csv").write_text("\n".join(["Part,Qty", *["P,2"] * 100, "P,#N/A"]))
    loaded = read("Part,Routing ; P,Saw>Mill", demand=tmp_path / "sales.csv")
    assert shown(loaded.shop) == "P 200: Saw > Mill"
    assert "Warning: left out 1 unreadable value: row 102" in notes_of(loaded)


def test_one_mistyped_part_does_not_stop_a_long_log(read):
    loaded = read([*long_log(60), "J0,Pp,10,Bore,Drill,2024-01-13 10:00,1"])
    assert "in row 122, may be mistyped" in notes_of(loaded)


def test_an_ambiguous_number_is_never_left_out(read):
    lines = [line.replace(",", ";") for line in long_log(200)]
    lines[2] = "J0;P;1,234;Face;Mill;2024-01-13 09:00;3"
    with pytest.raises(InputError, match="decimal="):
        read(lines)


def test_the_account_of_a_log_names_every_row(read):
    extra = ["J0,P,10,Face,Mill,2024-01-13 10:00,1", ",P,10,Cut,Saw,2024-01-13 08:00,2", "J1,P,10,Ship,,2024-01-14,1"]
    loaded = read(["Export", *long_log(60), *extra, "Total,,,,,,300"])
    assert line_of(loaded, "Rows") == (
        "Rows: 125 in all, 120 as steps, 1 merged into others, 4 left out "
        "(above the header: 1, a total or a ruled line: 1, no order is given: 1 and no machine is given: 1)"
    )


@pytest.mark.parametrize(
    ("table", "account"),
    [
        (
            "Part,Op,Machine,Qty ; P,,,5 ; ,1,Saw ; ,1,Laser ; ,2,Mill",
            "4 in all, 2 as steps, 2 merged into others, 0 left",
        ),
        ("From,To,Flow ; A,B,1 ; A,B,2 ; B,B,3 ; B,C,0", "4 in all, 1 as flows, 1 merged into others, 2 left"),
    ],
)
def test_the_account_of_other_tables_names_every_row(read, table, account):
    assert account in line_of(read(table), "Rows")


def test_a_log_gives_its_flow_before_and_after_merging():
    flow = line_of(load_shop(CASES / "interleaved-bookings.csv"), "Flow")
    assert flow == "Flow: 150 piece-moves; before bookings were merged, 750"


def log_of(header, *rows):
    """One order, whose rows start an hour apart."""
    return [f"Job,Start,{header}", *(f"J,2024-01-13 {8 + hour}:00,{row}" for hour, row in enumerate(rows))]


UNCLEAR = log_of("Activity,Machine", "Cut,Saw", "Face,Mill", "Cut,Saw", "Face,Mill")
REPEATS = {
    "the lot is completed twice": (
        log_of("Activity,Machine,Qty,Yield", "Cut,Saw,9,4", "Cut,Saw,9,5", "Face,Mill,9,9", "Cut,Saw,9,9"),
        "J 9: Saw > Mill > Saw",
    ),
    "the lot is completed twice, with no quantity": (
        log_of("Machine,Yield", "Saw,9", "Mill,9", "Saw,9", "Oven,9"),
        "J 9: Saw > Mill > Saw > Oven",
    ),
    "a last piece follows": (
        log_of("Activity,Machine,Qty,Yield", "Cut,Saw,20,19", "Face,Mill,20,20", "Cut,Saw,20,1"),
        "J 20: Saw > Mill",
    ),
    "the next step is still running": (
        log_of("Machine,End", "Saw,2024-01-13 08:50", "Mill,2024-01-13 15:00", "Saw,2024-01-13 11:00"),
        "J 1: Saw > Mill",
    ),
    "the next step is over": (
        log_of("Machine,End", "Saw,2024-01-13 08:50", "Mill,2024-01-13 09:50", "Saw,2024-01-13 11:00"),
        "J 1: Saw > Mill > Saw",
    ),
    "each visit has a complete row": (
        log_of(
            "Activity,Machine,Xa",
            *(f"{step},{event}" for step in ["Cut,Saw", "Face,Mill"] * 2 for event in ("start", "complete")),
        ),
        "J 1: Saw > Mill > Saw > Mill",
    ),
    "work is scheduled first": (
        log_of("Activity,Machine,Lifecycle", "Face,Mill,schedule", "Cut,Saw,complete", "Face,Mill,complete"),
        "J 1: Saw > Mill",
    ),
}


@pytest.mark.parametrize("evidence", REPEATS)
def test_evidence_tells_a_split_lot_from_a_return(read, evidence):
    table, shop = REPEATS[evidence]
    assert shown(read(table).shop) == shop


def test_a_repeat_with_weak_evidence_is_asked_about_and_no_answer_is_suggested(read):
    with pytest.raises(InputError, match=r"200% of the flow.*'returns': 'merge'.*'returns': 'keep'") as asked:
        read(UNCLEAR)
    assert not isinstance(asked.value, Question)


def test_a_log_of_bare_machines_keeps_an_unclear_repeat_and_names_the_flag(read):
    loaded = read(log_of("Machine", "Saw", "Mill", "Saw", "Mill"))
    assert shown(loaded.shop) == "J 1: Saw > Mill > Saw > Mill"
    assert re.search(r"67% of the flow.*'returns': 'merge'", notes_of(loaded))


@pytest.mark.parametrize("columns", [{}, {"operation": "Machine", "machine": "Machine"}])
@pytest.mark.parametrize(("word", "shop"), [("keep", "J 1: Saw > Mill > Saw > Mill"), ("merge", "J 1: Saw > Mill")])
def test_the_users_word_settles_repeats(read, columns, word, shop):
    assert shown(read(UNCLEAR, columns=columns | {"returns": word}).shop) == shop


def test_another_word_on_returns_is_refused(read):
    with pytest.raises(InputError, match="'returns': 'keep'"):
        read(UNCLEAR, columns={"returns": "yes"})


def test_tied_steps_follow_the_sequence_of_other_orders(read):
    tied = ["T,P,10,Face,Mill,2024-01-13 08:00,3", "T,P,10,Cut,Saw,2024-01-13 08:00,2"]
    header, first, second, *rest = long_log(3)
    assert shown(read([header, second, first, *rest, *tied]).shop) == "P 40: Saw 2 > Mill 3"


@pytest.mark.parametrize("quantity", ["", "40"])
def test_returns_are_kept_where_most_machines_of_an_order_are_visited_twice(tmp_path, quantity):
    route = ["Lathe", "Oven", "Saw", "Lathe", "Saw"]
    header = "Work order,Part,Machine,Start,Qty completed" + (",Order qty" if quantity else "")
    rows = [f"W1,Hub,{name},2024-01-1{day} 08:00,40,{quantity}".rstrip(",") for day, name in enumerate(route)]
    assert shown(reader(tmp_path)([header, *rows]).shop) == "Hub 40: Lathe > Oven > Saw > Lathe > Saw"


def test_a_stake_of_many_times_the_flow_is_called_all_of_it():
    assert str(Stake(flow=3887.89, load=4053.55)) == "all of the flow and all of the machines' load"

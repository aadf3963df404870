"""Tables as real systems export them are read as the shop that they describe, or are questioned."""

import datetime
import pickle

import pytest

import cellwright
from cellwright import InputError
from cellwright.files.questions import IncidenceMatrixError, Question
from cellwright.files.shops import load_shop, save_shop
from cellwright.files.tables.vocabulary import OWN_HEADER, meaning
from support.tables import CASES, reader, run, shown
from support.workbooks import workbook


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


TWO_ROWS = "Bracket 1: Saw > Drill > Booth; Flange 1: Saw > Lathe"
FLOWS = "Saw > Lathe 30; Saw > Drill 5; Lathe > Drill 20"
SHOPS = {
    "base-quantity.csv": "Bracket 200: Saw 0.3 > Drill 0.5",
    "bom-quantity.csv": "Bracket 1: Saw 5 > Drill 3; Flange 10: Saw 20 > Lathe 60",
    "clock-times.csv": "Bracket 1: Saw 1.5 > Drill 0.75",
    "erp-headers.csv": "Bracket 1: Saw > Drill",
    "flow-list.csv": FLOWS,
    "from-to.csv": FLOWS,
    "from-zero.txt": "J1 1: M0 4 > M1 3|M2 5; J2 1: M2 6 > M0 2",
    "group-counter.csv": "Bracket 1: Saw > Mill > Drill / Laser > Brake",
    "job-log.csv": "Bracket 140: Saw > Booth; Pin 5: Lathe > Booth",
    "no-header.tsv": "Bracket 1: Saw > Drill",
    "opr-seq.csv": "Bracket 1: Saw > Drill; Flange 1: Saw > Lathe",
    "overlapping-bookings.csv": "J1 90: Lathe > Bench",
    "same-sequence.csv": "Bracket 1: Saw 2 > Drill 3 > Booth 1",
    "sequence-as-routing.csv": "Bracket 1: Saw > Drill > Paint; Flange 1: Saw > Paint",
    "split-bookings.csv": "J1 1: Saw 45 > Drill 20",
    "time-per-batch.csv": "Wafer 50: Oven 2 > Washer 1",
    "two-jobs-one-part.csv": "Bracket 200: Saw > Drill; Flange 150: Saw > Lathe",
    "two-jobs-unequal.csv": "Bracket 140: Saw > Drill; Flange 150: Saw > Lathe",
    "two-row-header-merged.xlsx": TWO_ROWS,
    "two-row-header.csv": TWO_ROWS,
}


@pytest.mark.parametrize("name", SHOPS)
def test_each_case_converts_to_its_shop_and_solves(tmp_path, name):
    ended = run("convert", CASES / name, tmp_path / "the shop.json")
    flags = []
    if name in ("no-header.tsv", "sequence-as-routing.csv"):
        assert ended.code == 2
        flags = ended.suggestion()[3:]
        ended = run(*ended.suggestion())
    assert ended.code == 0
    assert shown(cellwright.read(tmp_path / "the shop.json")) == SHOPS[name]
    assert ended.said.startswith("Read ")
    assert run("solve", CASES / name, *flags, "--method", "tuned", "--evaluations", 200, "--threads", 1).code == 0


@pytest.mark.parametrize(
    ("name", "words"), [("step-times.csv", "look like times"), ("incidence.csv", "incidence matrix")]
)
def test_cases_that_are_no_shop_are_refused_with_no_hint_to_read_them(name, words):
    ended = run("solve", CASES / name)
    assert ended.code == 2
    assert words in ended.said
    assert "--column" not in ended.said


def test_the_reading_has_columns_times_routes_and_totals_and_no_assumptions():
    loaded = load_shop(CASES / "base-quantity.csv")
    assert loaded.reading[1:] == (
        "  Columns: part = 'Material', operation = 'Op', machine = 'Work center', time = 'Machine time', "
        "per = 'Base quantity', demand = 'Demand'",
        "  Times: per piece, after dividing by 100",
        "  Rows: 2 in all, 2 as steps, 0 merged into others, 0 left out",
        "  Flow: 200 piece-moves",
        "  Bracket, demand 200: Saw (0.3) > Drill (0.5)",
        "  In all: 1 part, 2 machines, 2 operations, a total demand of 200",
    )
    assert "in hours" in load_shop(CASES / "clock-times.csv").reading[2]
    assert "added and divided" in load_shop(CASES / "split-bookings.csv").reading[2]


def test_a_chart_costs_what_its_entries_say_and_stays_a_chart_when_saved(tmp_path):
    result = cellwright.solve(CASES / "from-to.csv", "tuned", evaluations=500, grid="1x3", cells=1, weights=(1, 1))
    shop = load_shop(CASES / "from-to.csv").shop
    save_shop(shop, tmp_path / "shop.xlsx")
    assert result.cost.total == 60
    assert shop.moves.intracell_rule == "machines"
    assert shown(load_shop(tmp_path / "shop.xlsx").shop) == FLOWS


READ = {
    "SAP routing": (
        "PLPO-PLNNR,MATNR,PLNAL,VORNR,ARBPL,LTXA1,BMSCH,VGW01,VGE01,VGW02,VGE02 ; 500,P,1,0010,Saw,Cut,10,1,H,30,MIN ; "
        "500,P,1,0020,Mill,Face,1,9,MIN,2,H",
        "P 1: Saw 0.05 > Mill 2",
    ),
    "SAP names and labels": (
        "MATNR,VORNR,ARBPL ; Material,Operation/Activity,Work center ; P,0020,Mill ; P,0010,Saw",
        "P 1: Saw > Mill",
    ),
    "SAP confirmations": (
        "Order,Material,Activity,Work center,Yield ; 7,P,0010,Saw,6 ; 7,P,0020,Mill,9 ; 7,P,0010,Saw,4 ; "
        "8,P,0010,Saw,5",
        "P 10: Saw > Mill; P (route 2) 5: Saw",
    ),
    "Epicor": (
        "JobHead_JobNum,JobHead_PartNum,JobHead_ProdQty,JobOper_OprSeq,JobOper_OpCode,JobOpDtl_ResourceGrpID,"
        "JobOper_ProdStandard,JobOper_StdFormat ; 1,P,10,10,CUT,Saw,4,PH ; 1,P,10,20,MIL,Mill,30,MP ; "
        "1,P,10,30,HT,Oven,8,HR",
        "P 10: Saw 0.25 > Mill 0.5 > Oven 0.8",
    ),
    "JobBOSS": (
        "Job,Part_Number,Make_Quantity,Sequence,Work_Center,Run,Run_Method ; 1,P,10,0,Saw,6,Min/Part ; "
        "1,P,10,1,Mill,2,Parts/Hr ; 1,P,10,2,Oven,5,FixedHrs",
        "P 10: Saw 0.1 > Mill 0.5 > Oven 0.5",
    ),
    "Odoo bill": (
        "Product,Operations/Operation,Operations/Work Center,Operations/Duration ; P,Cut,Saw,2 ; ,Face,Mill,3",
        "P 1: Saw 2 > Mill 3",
    ),
    "Odoo work orders": (
        "Work Order,Manufacturing Order,Product,Work Center,Quantity,Real Duration,Start Date ; "
        "Face,MO1,P,Mill,10,30,2024-01-03 08:00:00 ; Cut,MO1,P,Saw,10,20,2024-01-02 08:00:00",
        "P 10: Saw 2 > Mill 3",
    ),
    "ERPNext job cards": (
        "ID,Work Order,Production Item,Operation,Workstation,Qty To Manufacture,Total Time in Mins ; "
        "JC1,W1,P,Cut,Saw,10,20 ; JC2,W1,P,Face,Mill,10,30",
        "P 10: Saw 2 > Mill 3",
    ),
    "event log": (
        "Case ID,Activity,Resource,Start Timestamp,Span,Work Order  Qty,Part Desc.,Qty Completed ; "
        "C1,Check,Wash/Dry,2012/01/30 09:00:00.000,001:00,4,P,4 ; C1,Turn,Machine 4 - Turning,2012/01/29 23:24:00.000,"
        "005:00,4,P,1 ; C1,Turn,Machine 4 - Turning,2012/01/30 10:00:00.000,003:00,4,P,3",
        "P 4: Machine 4 - Turning 2 > Wash/Dry 0.25",
    ),
    "most booked": (
        "Job,Part,Op,Machine ; 1,P,10,Laser ; 1,P,10,Saw ; 1,P,10,Saw ; 1,P,20,Mill",
        "P 1: Saw > Mill",
    ),
    "pieces that add up to the largest": (
        "Job,Part,Op,Machine,Qty ; 1,P,10,Saw,6 ; 1,P,10,Saw,4 ; 1,P,20,Mill,10",
        "P 10: Saw > Mill",
    ),
    "scrap": ("Job,Part,Op,Machine,Qty ; 1,P,10,Saw,10 ; 1,P,20,Mill,9", "P 10: Saw > Mill"),
    "an empty column of parts": ("Order,Part,Machine ; 7,,Saw ; 7,,Mill", "7 1: Saw > Mill"),
    "totals under numbered machines": ("Part,Step 1,Step 2 ; P,1,2 ; Q,2,1 ; Total,3,3", "P 1: 1 > 2; Q 1: 2 > 1"),
    "step numbers with exponents": ("Part,Op,Machine ; P,2.0E+01,Mill ; P,5.0E+00,Saw", "P 1: Saw > Mill"),
    "pieces completed make a log": (
        "Job,Machine,Qty,Qty completed ; 1,Saw,8,4 ; 1,Mill,8,4 ; 1,Saw,8,4 ; 1,Mill,8,4",
        "1 8: Saw > Mill",
    ),
    "a part retyped": ("Job,Part,Machine ; 1,Hub,Saw ; 1,HUB,Mill", "Hub 1: Saw > Mill"),
    "a return": ("Job,Part,Op,Machine ; 1,P,30,Saw ; 1,P,10,Saw ; 1,P,20,Mill", "P 1: Saw > Mill > Saw"),
    "no operations": ("Job,Part,Machine ; 1,P,Saw ; 1,P,Saw ; 1,P,Mill ; 1,P,Saw", "P 1: Saw > Mill > Saw"),
    "mean over pieces": (
        "Job,Part,Qty,Machine,Time ; 1,P,30,Saw,1 ; 1,P,30,Mill,1 ; 2,P,10,Saw,5 ; 2,P,10,Mill,",
        "P 40: Saw 2 > Mill 1",
    ),
    "orders on first rows": (
        "Job,Part,Qty,Machine ; 1,P,30,Saw ; ,,,Mill ; 2,,10,Saw ; ,,,Mill ; 3,Q,5, ; ,,,Mill ; ,,,Saw",
        "P 40: Saw > Mill; Q 5: Mill > Saw",
    ),
    "orders with routings": (
        "Order,Part,Qty,Routing ; 1,P,30,Saw>Mill ; 2,P,10,Saw>Mill ; 3,P,50,Mill>Saw",
        "P 50: Mill > Saw; P (route 2) 40: Saw > Mill",
    ),
    "a forecast in a log": (
        "Job,Part,Annual demand,Machine ; 1,P,90,Saw ; 1,P,90,Mill ; 2,P,90,Saw ; 2,P,90,Mill",
        "P 90: Saw > Mill",
    ),
    "date and clock apart": (
        "Job,Machine,Start date,Start time ; 1,Mill,13.1.24,1:00 PM ; 1,Oven,2.2.24,7:00 AM ; 1,Saw,13.1.24,9:00 AM",
        "1 1: Saw > Mill > Oven",
    ),
    "named months": ("Job,Machine,Start ; 1,Mill,2 Feb 2024 ; 1,Saw,30-Jan-24", "1 1: Saw > Mill"),
    "time zones": (
        "Job,Machine,Start ; 1,Mill,2024-10-27T02:10+01:00 ; 1,Saw,2024-10-27T02:50+02:00",
        "1 1: Saw > Mill",
    ),
    "newest first": (
        "Job,Machine,Start ; 1,Oven,2024-01-03 ; 1,Mill,2024-01-02 ; 1,Saw,2024-01-02",
        "1 1: Saw > Mill > Oven",
    ),
    "dates that rows settle": ("Job,Machine,Start ; 1,Saw,03/01/2024 ; 1,Mill,01/02/2024", "1 1: Saw > Mill"),
    "a job table is no log": (
        "Job,Op,Machine,Time ; 1,1,Saw,2 ; 1,1,Laser,3 ; 1,2,Mill,1",
        "1 1: Saw 2|Laser 3 > Mill 1",
    ),
    "order of steps": (
        "Part,Order,Machine ; P,2,Mill ; P,1,Saw ; Q,1,Mill ; Q,2,Saw",
        "P 1: Saw > Mill; Q 1: Mill > Saw",
    ),
    "valid from": (
        "Part,Op,Machine,Start date ; P,1,Saw,2024-01-01 ; P,1,Laser,2024-01-01 ; P,2,Mill,2024-01-01",
        "P 1: Saw|Laser > Mill",
    ),
    "equal numbers among others": (
        "Part,Seq,Operation,Machine ; P,10,Cut,Saw ; P,10,Burn,Laser ; P,20,Face,Mill",
        "P 1: Saw|Laser > Mill",
    ),
    "ranked alternatives": (
        "Part,Op,Machine,Priority ; P,10,Saw,1 ; P,10,Laser,2 ; P,20,Mill,1 ; P,20,Lathe,2",
        "P 1: Saw|Laser > Mill|Lathe",
    ),
    "durations": (
        "Part,Machine,Time ; P,Saw,1h 30m ; P,Mill,45 min ; P,Oven,PT36S",
        "P 1: Saw 1.5 > Mill 0.75 > Oven 0.01",
    ),
    "minutes and seconds": (
        "Part,Machine,Time (min) ; P,Saw,1:30 ; P,Mill,2 ; P,Oven,1:00:00",
        "P 1: Saw 1.5 > Mill 2 > Oven 60",
    ),
    "hours per hundred": ("Part,Machine,Hours/100 ; P,Saw,30 ; P,Mill,50", "P 1: Saw 0.3 > Mill 0.5"),
    "base quantity once": ("Part,Base qty,Machine,Time ; P,10,Saw,30 ; ,,Mill,50", "P 1: Saw 3 > Mill 5"),
    "a row of units": ("Part,Machine,Time,Demand ; -,,min,pcs/year ; P,Saw,2,9 ; P,Mill,3,", "P 9: Saw 2 > Mill 3"),
    "split words": ("Part,Work,Setup,Run ; No.,Center,Time,Time ; P,Saw,9,2 ; P,Mill,9,3", "P 1: Saw 2 > Mill 3"),
    "steps over pairs": (
        "Part,Step 1,,Step 2, ; ,Machine,Time,Machine,Time ; P,Saw,2,Mill,3",
        "P 1: Saw 2 > Mill 3",
    ),
    "groups of columns": (
        ",Routing,,Time, ; Part,Op,Machine,Setup,Run ; P,1,Saw,9,1 ; P,2,Mill,9,2",
        "P 1: Saw 1 > Mill 2",
    ),
    "people as resources": ("Job,Part,Resource,Machine ; 1,P,Ann,Saw ; 1,P,Bo,Mill", "P 1: Saw > Mill"),
    "counted steps": ("Part,Operation,, ; ,1,2,3 ; P,Saw,Mill,Saw", "P 1: Saw > Mill > Saw"),
    "data like a header": ("Part,Op,Machine ; P,Op 10,Machine 1 ; P,Op 20,Machine 2", "P 1: Machine 1 > Machine 2"),
    "triangular chart": ("Trips a day ; From/To,Lathe,Drill ; Saw,30,5 ; Lathe,-,20", FLOWS),
    "chart with totals": (
        ",,To,,, ; ,,Saw,Lathe,Drill,Total ; From,Saw,x,30,5,35 ; ,Lathe,,x,20,20 ; ,Drill,,,x,0 ; ,Total,0,30,25,55",
        FLOWS,
    ),
    "chart with short names": ("From\\To,S,L,D ; Saw,-,30,5 ; Lathe,,-,20 ; Drill,,,-", FLOWS),
    "chart with no corner": ("Saw,Lathe,Drill ; Saw,0,30,5 ; Lathe,0,0,20 ; Drill,0,0,0", FLOWS),
    "turned chart": ("To\\From,Saw,Lathe ; Saw,, ; Lathe,30,", "Saw > Lathe 30"),
    "numbered chart": (",1,2,3 ; 1,,4, ; 2,,,1 ; 3,,,", "1 > 2 4; 2 > 3 1"),
    "bare chart": ("0,4,0 ; 0,0,1 ; 0,0,0", "1 > 2 4; 2 > 3 1"),
    "flows that add up": (
        "Source,Destination,Trips ; Saw,Lathe,10 ; Saw,Drill,5 ; Lathe,Drill,20 ; Saw,Lathe,20",
        FLOWS,
    ),
    "chart with no edge": ("Saw,Lathe,Drill ; 0,30,5 ; 0,0,20 ; 0,0,0", FLOWS),
    "chart with a legend": ("No,Department,1,2,3 ; 1,Saw,,4, ; 2,Mill,,,1 ; 3,Oven,,,", "1 > 2 4; 2 > 3 1"),
    "Odoo fields": (
        "product_tmpl_id,operation_ids/name,operation_ids/workcenter_id,operation_ids/sequence ; P,Cut,Saw,100 ; "
        ",Face,Mill,100",
        "P 1: Saw > Mill",
    ),
    "Odoo operations": ("Operation,Bill of Material,Work Center ; Cut,P,Saw ; Face,P,Mill", "P 1: Saw > Mill"),
    "JobBOSS vendors": ("Job,Part_Number,Sequence,WC_Vendor ; 1,P,0,Saw ; 1,P,1,Mill", "P 1: Saw > Mill"),
    "a stopwatch": ("Part,Machine,Time (mm:ss) ; P,Saw,01:30 ; P,Mill,1 h", "P 1: Saw 1.5 > Mill 60"),
    "strange units": ("Teil,Maschine,Zeit,Menge ; Unit,,Min.,Stück/a ; P,Saw,2,9 ; P,Mill,3,", "P 9: Saw 2 > Mill 3"),
    "ordinal steps": ("Part,Routing, ; ,1st,2nd ; P,Saw,Mill", "P 1: Saw > Mill"),
    "steps in tens": ("Part,Operations, ; ,10,20 ; P,Saw,Mill", "P 1: Saw > Mill"),
    "pairs over steps": (
        "Part,Machines,,Times, ; ,Step 1,Step 2,Step 1,Step 2 ; P,Saw,Mill,2,3",
        "P 1: Saw 2 > Mill 3",
    ),
    "full-width step numbers": ("Part,Op,Machine ; P,20,Mill ; P,\uff11\uff10,Saw", "P 1: Saw > Mill"),
    "properties of a part": (
        "Part,Machine,Drawing,Thk,Xa,Xb ; P,Saw,4711,3,1.5,012 ; P,Mill,4711,3,1.5,012 ; Q,Mill,815,8,2,047",
        "P 1: Saw > Mill; Q 1: Mill",
    ),
    "a row for each move": ("Part,From machine,To machine ; P,Saw,Mill ; Q,Saw,Mill", "Saw > Mill 2"),
}


@pytest.mark.parametrize("form", READ)
def test_each_export_is_read_rightly(read, form):
    table, shop = READ[form]
    assert shown(read(table).shop) == shop


ASKED = {
    "revisions": (
        "Part,Rev,Op,Machine ; P,A,10,Saw ; P,A,20,Mill ; P,B,10,Laser ; P,B,20,Mill",
        {"plan": "Rev"},
        "P 1: Saw > Mill / Laser > Mill",
    ),
    "groups and counters": (
        "Material,Group,Group Counter,Op,Machine ; P,51,1,10,Saw ; P,51,1,20,Mill ; P,51,2,10,Laser ; P,52,1,10,Mill ; "
        "P,52,1,20,Saw",
        {"plan": "Group Counter,Group"},
        "P 1: Saw > Mill / Laser / Mill > Saw",
    ),
    "plants": (
        "Part,Plant,Op,Machine ; P,1,10,Saw ; P,1,20,Mill ; P,2,10,Laser ; P,2,20,Mill",
        {"plan": "Plant"},
        "P 1: Saw > Mill / Laser > Mill",
    ),
    "batches": (
        "Part,Batch,Machine,Qty ; P,1,Saw,5 ; P,1,Mill,5 ; P,2,Saw,5 ; P,2,Mill,5 ; Q,1,Mill,3 ; Q,1,Saw,3",
        {"job": "Batch"},
        "P 10: Saw > Mill; Q 3: Mill > Saw",
    ),
    "described steps": (
        "Part,Seq,Description,Machine ; P,100,Cut,Saw ; P,100,Bore,Mill ; Q,10,Bore,Mill ; Q,20,Cut,Saw",
        {"operation-name": "Description"},
        "P 1: Saw > Mill; Q 1: Mill > Saw",
    ),
    "piece or lot": (
        "Part,Machine,Time,Kind,Lot size ; P,Oven,80,batch,10 ; P,Saw,1,piece,10",
        {"per": "Kind"},
        "P 10: Oven 8 > Saw 1",
    ),
    "unknown orders": (
        "Ticket,Part,Op,Machine,Qty ; 7,P,10,Saw,5 ; 7,P,20,Mill,5 ; 8,P,10,Saw,5 ; 8,P,20,Mill,5",
        {"job": "Ticket"},
        "P 10: Saw > Mill",
    ),
    "assemblies": (
        "JobNum,PartNum,AssemblySeq,OprSeq,Resource ; 1,P,0,10,Saw ; 1,P,0,20,Mill ; 1,P,1,10,Lathe",
        {"job": "JobNum,AssemblySeq"},
        "P 1: Lathe; P (route 2) 1: Saw > Mill",
    ),
    "all in one go": (
        "Thing,Pos,Where,Sold ; P,20,Mill,7 ; P,10,Saw,7 ; Q,10,Mill,30 ; Q,20,Saw,30",
        {"part": "Thing", "machine": "Where", "operation": "Pos", "demand": "Sold"},
        "P 7: Saw > Mill; Q 30: Mill > Saw",
    ),
    "unknown start": (
        "Job,Part,Machine,When ; 1,P,Mill,2024-01-02 09:00 ; 1,P,Saw,2024-01-02 08:00",
        {"start": "When"},
        "P 1: Saw > Mill",
    ),
    "unknown operations": (
        "Job,Part,Machine,What ; 1,P,Saw,Cut ; 1,P,Mill,Face ; 1,P,Saw,Cut",
        {"operation": "What"},
        "P 1: Saw > Mill",
    ),
    "pieces of bookings": (
        "Job,Part,Op,Machine,Qty ; 1,P,10,Saw,6 ; 1,P,10,Saw,4 ; 1,P,20,Mill,3 ; 1,P,20,Mill,7",
        {"completed": "Qty"},
        "P 10: Saw > Mill",
    ),
    "serial numbers": (
        "Serial,Part,Op,Machine ; a,P,10,Saw ; a,P,20,Mill ; b,P,10,Saw ; b,P,20,Mill",
        {"job": "Serial"},
        "P 2: Saw > Mill",
    ),
    "a group for each routing": (
        "Part,Group,Op,Machine ; P,51,10,Saw ; P,51,20,Mill ; P,52,10,Mill ; P,52,20,Saw ; Q,53,10,Saw ; Q,53,20,Mill",
        {"plan": "Group"},
        "P 1: Saw > Mill / Mill > Saw; Q 1: Saw > Mill",
    ),
    "steps headed as plans": (
        "Part,Routing,Machine ; P,20,Mill ; P,10,Saw",
        {"operation": "Routing"},
        "P 1: Saw > Mill",
    ),
    "only operations": ("PartNum,OprSeq,OpCode ; P,20,Mill ; P,10,Saw", {"machine": "OpCode"}, "P 1: Saw > Mill"),
    "no move": ("Part,Seq,Machine ; P,100,Saw ; P,100,Mill", {"operation": ""}, "P 1: Saw > Mill"),
    "processes": ("Part,Process ; P,Band saw ; P,Mill", {"machine": "Process"}, "P 1: Band saw > Mill"),
    "routings with no header": (
        "P,Saw>Mill ; Q,Mill>Saw",
        {"part": "#1", "routing": "#2"},
        "P 1: Saw > Mill; Q 1: Mill > Saw",
    ),
    "steps with no header": (
        "P,Saw,Mill ; Q,Mill,Saw",
        {"part": "#1", "steps": "#2,#3"},
        "P 1: Saw > Mill; Q 1: Mill > Saw",
    ),
    "flows with no header": (
        "Saw,Lathe,30 ; Saw,Drill,5 ; Lathe,Drill,20",
        {"from": "#1", "to": "#2", "flow": "#3"},
        FLOWS,
    ),
}


@pytest.mark.parametrize("form", ASKED)
def test_each_question_comes_with_an_answer_that_gives_the_right_shop(read, form):
    table, answer, shop = ASKED[form]
    with pytest.raises(Question) as asked:
        read(table)
    assert pickle.loads(pickle.dumps(asked.value)).columns == answer
    assert f"columns={asked.value.columns!r}" in str(asked.value)
    assert shown(read(table, columns=answer).shop) == shop


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Part,Machine,Start ; P,Saw,1 ; P,Mill,2 ; P,Saw,3 ; P,Mill,4", "'job': 'HEADER'"),
        (
            "Xa,Xb,Part,Op,Machine ; a,5,P,1,Saw ; a,5,P,2,Mill ; b,9,P,1,Saw ; b,9,P,2,Mill ; c,7,Q,1,Saw",
            "'job': 'HEADER'",
        ),
        ("Xa,Xb,Xc ; P,rush,Saw>Mill ; Q,,Mill>Saw", "'part': 'HEADER'"),
        ("Part,Op,What,Where ; P,1,Cut,Saw ; P,2,Face,Mill", "'machine': 'HEADER'"),
        ("Part,Machine,Time per batch ; P,Saw,9 ; P,Mill,8", "'lot': 'HEADER'"),
        ("Part,Machine ; P,0.5 ; P,2", "look like times"),
        ("Part,Process, ; Plant 2,, ; ,Step 1,Step 2 ; P,Saw,Mill", "titles such as Step 1"),
        ("Part,Step 1,Step 2 ; P,5 min,10 min ; Q,2 min,1 h", "look like times"),
        ("Part,Step 1,Step 2 ; P,1.5,0.25 ; Q,0.75,tbd", "look like times"),
        ("Part,Machine,Xa ; P,Saw,14 ; P,Mill,14 ; Q,Mill,220", "'demand': 'HEADER'"),
        ("Part,Machine,Xa ; P,Saw,2 ; P,Mill,1 ; P,Oven,1 ; Q,Mill,1 ; Q,Saw,1", "'operation': 'HEADER'"),
        ("Part,Machine,Xa ; P,Saw,2024-03-01 ; P,Mill,2023-01-01", "'start': 'HEADER'"),
        ("Xa,Xb,Flow ; Saw,Mill,3 ; Mill,Oven,4 ; Oven,Saw,1", "'from': 'HEADER', 'to': 'HEADER'"),
        ("Part,Op 1 (min),Op 2 (min) ; P,5,12 ; Q,7,3", "look like times"),
        ("Job,Machine 1,Machine 2 ; 1,54,83 ; 2,15,71", "look like times"),
        ("Item,Material,Op,Machine ; 1,P,10,Saw ; 2,P,20,Mill", "each 'Item' has only one row"),
        ("Job,Machine,Start ; 1,Saw,03/01/2024 ; 1,Mill,01/02/2024 ; 1,Oven,02/01/2024", "dates='day-first'"),
        ("Job,Machine,Start ; 1,Saw,2024-01-02 ; 1,Mill,2024-01-03 ; 1,Oven,2024-01-02", "start together"),
        ("Job,Machine,Start ; 1,Saw,2024-01-02 ; 1,Mill,2024-01-03 ; 1,Oven,soon", "row 4, column C"),
        ("Job,Part,Machine ; 1,P,Saw ; 1,P,Mill ; ,,Oven", r"row 4.*has no order"),
        ("Job,Part,Machine ; 1,Hub,Saw ; 1,Hbu,Mill ; 1,Hub,Oven", r"row 3.*'Hbu' is named nowhere else"),
        ("Order,Part,Routing ; 1,P,Saw>Mill ; 1,P,Mill>Saw", "another routing"),
        ("Part,Machine,Time ; P,Saw,1:30 ; P,Mill,45", "45 has no unit"),
        ("Part,Machine,Time,Per ; P,Saw,1,dozen ; P,Mill,4,0", r"(?s)row 2.*dozen.*row 3"),
        (",Saw,Mill ; Saw,,3 ; Mill,4, ; Distances ; Saw,,1", "already has a row"),
        (",Saw,Mill,Oven ; Saw,,3,many ; Mill,4,,1", "row 2, column D: must be a number"),
        ("From,To,Flow ; Saw,,3 ; Saw,Saw,2", r"(?s)no flow between.*names no machine"),
    ],
)
def test_what_nothing_settles_is_refused_with_its_cause(read, table, words):
    with pytest.raises(InputError, match=words):
        read(table)


@pytest.mark.parametrize(
    "table",
    [
        "Machine,P1,P2,P3 ; Saw,x,,x ; Mill,,x,",
        ",1,2,3 ; 1,1,0,1 ; 2,0,1,0 ; 3,1,1,0",
        "1,0,1 ; 0,1,1",
        "Part,Demand,Saw,Mill,Oven ; P,50,2,,1 ; Q,70,,1,2",
        "Part,Machine 1,Machine 2,Machine 3 ; P,1,,2 ; Q,,2,1",
        "Part,Op 1,Op 2 ; P,x, ; Q,x,x",
        "# a benchmark ; 2 3 ; 1 1 3 ; 2 2",
    ],
)
def test_an_incidence_matrix_is_called_one(read, table):
    with pytest.raises(IncidenceMatrixError, match=r"cellwright\.group"):
        read(table)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (",Saw,Mill ; Saw,,3 ; Mill,3,", "may show each flow twice"),
        (",Saw,Mill ; Saw,2,3 ; Mill,,", "from a machine to itself"),
        (READ["most booked"][0], "most booked"),
        (READ["newest first"][0], "start together"),
        (READ["dates that rows settle"][0], "day first"),
        ("Job,Part,Op,Machine ; 1,P,1,Saw ; 1,P,2, ; 1,P,3,Mill ; 1,P,4,Saw ; 1,P,5,Mill", "Left out row 3"),
    ],
)
def test_what_a_log_or_a_chart_leaves_open_is_noted(read, table, said):
    assert said in " ".join(read(table).notes)


@pytest.mark.parametrize(
    ("table", "options", "shop"),
    [
        ("a,b ; P,Saw ; P,Mill", {"columns": {"part": "#1", "machine": "#2"}}, "P 1: Saw > Mill"),
        (
            "Export ; P,9,Saw ; P,9,Mill",
            {"columns": {"part": "#1", "demand": "#2", "machine": "#3"}},
            "P 9: Saw > Mill",
        ),
        ("Job,Op,Machine ; 1,1,Saw ; 1,1,Wire ; 1,2,Mill", {"columns": {"job": "Job"}}, "1 1: Saw > Mill"),
        ("Job,Part,Op,Machine ; 1,P,1,Saw ; 1,P,1,Wire ; 1,P,2,Mill", {"columns": {"job": ""}}, "P 1: Saw|Wire > Mill"),
        ("Part,Machine,Time ; P,Saw,9 ; P,Mill,6", {"columns": {"per": "lot", "lot": "3"}}, "P 1: Saw 3 > Mill 2"),
        ("Part,Machine,Time,Lot size ; P,Saw,9,3 ; P,Mill,6,", {"columns": {"per": "lot"}}, "P 3: Saw 3 > Mill 2"),
        (
            "Part,Machine,Run (min),Setup (h),Lot size,Demand ; P,Saw,2,1,30,900 ; P,Mill,3,,,",
            {"columns": {"setup": "Setup (h)"}},
            "P 900: Saw 4 > Mill 3",
        ),
        (
            "Job,Part,Qty,Machine,Time,Setup ; 1,P,10,Saw,1,20 ; 1,P,10,Mill,1,0",
            {"columns": {"setup": "Setup"}},
            "P 10: Saw 3 > Mill 1",
        ),
        ("Job,Machine,Start ; 1,Saw,03/01/2024 ; 1,Mill,01/02/2024", {"dates": "month-first"}, "1 1: Mill > Saw"),
    ],
)
def test_the_users_word_settles_a_reading(read, table, options, shop):
    assert shown(read(table, **options).shop) == shop


@pytest.mark.parametrize(
    ("demands", "columns"),
    [
        ("Customer,Item,Qty\nAcme,P,60\nAcme,7,5\nZed,P,40\nZed,R,1", {}),
        ("P;100\n007;5", {}),
        ("Thing,Last,Next\nP,1,100\n007,1,5", {"demand": "Next"}),
    ],
)
def test_demands_of_a_second_table_add_up_and_follow_the_routes(read, tmp_path, demands, columns):
    (tmp_path / "sales.csv").write_text(demands)
    options = {"demand": tmp_path / "sales.csv", "columns": columns}
    table = read("Part,Routing,Qty ; P,Saw>Mill,1 ; 007,Mill>Saw,1", **options)
    log = read("Job,Part,Routing,Qty ; 1,P,Saw>Mill,3 ; 2,P,Mill>Saw,1", **options)
    assert shown(table.shop) == "P 100: Saw > Mill; 007 5: Mill > Saw"
    assert shown(log.shop) == "P 75: Saw > Mill; P (route 2) 25: Mill > Saw"


@pytest.mark.parametrize(
    ("demands", "words"),
    [
        ("Part,Qty\nZ,1", "names none of the parts"),
        ("Part,A,B\nP,1,2", "no demand column"),
        ("Part,Qty\nP,-1", "row 2"),
    ],
)
def test_a_second_table_that_will_not_do_is_named(read, tmp_path, demands, words):
    (tmp_path / "sales.csv").write_text(demands)
    with pytest.raises(InputError, match=f"sales.csv: .*{words}"):
        read("Part,Routing ; P,Saw>Mill", demand=tmp_path / "sales.csv")


@pytest.mark.parametrize("title", OWN_HEADER)
def test_our_own_header_means_what_the_patterns_say(title):
    assert meaning(title) == meaning(title.upper())


def test_a_workbooks_own_dates_and_durations_are_read(tmp_path):
    rows = [
        ["Job", "Machine", "Start", "Elapsed", "Qty"],
        [1, "Mill", datetime.datetime(2024, 2, 1, 8), datetime.timedelta(hours=26), 2],
        [1, "Saw", datetime.datetime(2024, 1, 3), datetime.time(1, 30), 2],
    ]
    assert shown(load_shop(workbook(tmp_path / "log.xlsx", Log=rows)).shop) == "1 2: Saw 0.75 > Mill 13"


def test_among_a_workbooks_charts_only_a_name_tells_the_flows(tmp_path):
    far, flows = ([[None, "Saw", "Mill"], ["Saw", None, entry], ["Mill"]] for entry in (9, 4))
    assert shown(load_shop(workbook(tmp_path / "a.xlsx", Distance=far, Chart=flows)).shop) == "Saw > Mill 4"
    with pytest.raises(InputError, match="sheet="):
        load_shop(workbook(tmp_path / "b.xlsx", One=far, Two=flows))


def test_the_command_to_paste_is_the_users_own_and_is_quoted(tmp_path):
    table = tmp_path / "it's here.csv"
    table.write_text("Part,Where $is; it\nP,Saw\nP,Mill\n")
    words = ["convert", str(table), str(tmp_path / "out.json"), "--cells", "1", "--column", "part=Part"]
    ended = run(*words)
    assert ended.code == 2
    assert "columns=" not in ended.said
    assert ended.suggestion() == [*words, "--column", "machine=Where $is; it"]


@pytest.mark.parametrize(
    ("table", "kept", "all_rows"),
    [
        (
            "Part,Op,Machine,Qty,Status ; A,10,Old saw,5,Obsolete ; ,10,Saw,,Active ; ,20,Bench,,Deleted ; ,30,Mill,,",
            "A 5: Saw > Mill",
            "A 5: Old saw|Saw > Bench > Mill",
        ),
        (
            "Part,Op,Resource,Resource Type ; A,10,Saw,Machine ; A,10,Sawyer,Labor ; A,20,Mill,Machine",
            "A 1: Saw > Mill",
            "A 1: Saw|Sawyer > Mill",
        ),
    ],
)
def test_rows_marked_as_obsolete_or_as_labour_are_asked_about(read, table, kept, all_rows):
    with pytest.raises(Question) as asked:
        read(table)
    assert shown(read(table, columns=asked.value.columns).shop) == kept
    assert shown(read(table, columns={"status": ""}).shop) == all_rows


def test_work_by_hand_with_a_step_of_its_own_is_a_step(read):
    table = "Part,Op,Resource,Resource Type ; A,10,Saw,Machine ; A,20,Bench,Labor"
    assert shown(read(table).shop) == "A 1: Saw > Bench"


@pytest.mark.parametrize("mark", ['""""', "〃", "ditto"])
def test_a_ditto_mark_repeats_the_cell_above(read, mark):
    table = f"Part,Op,Machine,Qty ; A,10,Saw,5 ; {mark},20,Mill,{mark} ; B,10,{mark},2 ; {mark},20,Saw,{mark}"
    assert shown(read(table).shop) == "A 5: Saw > Mill; B 2: Mill > Saw"


def test_a_log_whose_times_are_taken_per_piece_names_the_other_reading(read):
    table = "Job,Part,Op,Machine,Order Qty,Hours ; J1,A,10,Saw,100,2 ; J1,A,20,Mill,100,10"
    assert any("columns={'per': 'lot'}" in note for note in read(table).notes)
    assert shown(read(table, columns={"per": "lot"}).shop) == "A 100: Saw 0.02 > Mill 0.1"

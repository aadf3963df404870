"""What the terminal says of a design in a hall, and the plain geometry behind every drawing of one."""

import pytest

import cellwright
from cellwright.cli.show import show_assessment, show_result
from cellwright.compare.solving.assessment import Assessment
from cellwright.files.shops import load_shop
from cellwright.instances.checker import check
from cellwright.instances.floors import hall_geometry_of
from cellwright.instances.overrides import Overrides
from cellwright.instances.result import Result
from cellwright.reports import hall_plan, hall_tables, measures
from cellwright.reports.design import write_report
from support.cases import case_path
from support.hall_designs import workshop

SHOP, RESULT = workshop()
GEOMETRY = hall_geometry_of(SHOP)


def printed(capsys):
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_the_terminal_lists_each_side_of_each_aisle_in_order(capsys):
    show_result(SHOP, RESULT)
    lines = printed(capsys)
    first = lines.index("Main, north side Saw 1 4 4.25 south")
    assert lines[first + 1 : first + 4] == [
        "Drill 1 8 4 south",
        "Spur, west side Lathe 2 9 7.5 east",
        "Spur, east side Oven shared, fixed 15.7 10 west",
    ]


def test_the_terminal_says_what_moves_and_how_far_parts_travel(capsys):
    show_result(SHOP, RESULT)
    lines = printed(capsys)
    assert "Drill Spur, (10, 8), facing east Main, (8, 4), facing south" in lines
    # The shaft makes 50 trips of 22.2 m, and the pin 100 of 17 m before and of 7 m after.
    assert "in total 2,810 m 1,810 m" in lines
    assert "between cells 1,110 m 1,110 m" in lines


@pytest.mark.parametrize(
    ("result", "claim"),
    [
        (RESULT.model_copy(update={"status": "optimal"}), "no design on a pitch of 0.5 m is cheaper."),
        (RESULT.model_copy(update={"bound": 600}), "Another design on a pitch of 0.5 m could be at most"),
        (Result(status="infeasible", reason="nothing fits"), "No design on a pitch of 0.5 m is feasible."),
    ],
)
def test_a_claim_says_what_it_covers(capsys, result, claim):
    show_result(SHOP, result)
    assert claim in printed(capsys)[-1]


@pytest.mark.parametrize("reference", ["optimum", "bound", "best_known"])
def test_a_gap_says_what_it_covers(capsys, reference):
    verdict = dict(check(SHOP, RESULT.design))
    show_assessment(SHOP, Assessment(**verdict, design=RESULT.design, reference=reference, reference_cost=600))
    assert "on a pitch of 0.5 m" in printed(capsys)[-1]


@pytest.mark.parametrize(("unit", "words"), [("mm", "1.2 m"), ("m", "1,200 m"), ("in", "100 ft")])
def test_travel_is_given_in_metres_or_in_feet(unit, words):
    assert hall_tables.travelled(GEOMETRY.hall.model_copy(update={"unit": unit}), 1200) == words


def test_neighbours_share_an_area_and_a_scattered_cell_has_several():
    assert hall_plan.cell_areas(GEOMETRY, RESULT.design)[0] == (1, ((1.5, 9), (3, 5.5)))
    assert [area.cell for area in hall_plan.cell_areas(GEOMETRY, RESULT.start.design)] == [1, 1, 2]


def test_traffic_is_the_sum_of_the_trips_that_pass():
    stretches = hall_plan.traffic(GEOMETRY, RESULT.design, measures.flows(SHOP, RESULT.design))
    assert stretches == [((0, 1.5, 4, 8), 150), ((0, 1.5, 8, 12), 50), ((1, 12, 1.5, 7.5), 50), ((1, 12, 7.5, 10), 50)]


def test_only_an_untidy_layout_has_clashes():
    assert hall_plan.clashes(GEOMETRY, RESULT.design) == []
    assert hall_plan.clashes(GEOMETRY, RESULT.start.design) == [((9, 11), (7, 9))]


@pytest.mark.parametrize(("hall", "is_said"), [("auto", True), ("40x30", True), (None, False)])
def test_a_report_says_beside_its_plan_that_the_hall_was_proposed(tmp_path, hall, is_said):
    loaded = load_shop(case_path("line-2"), Overrides(hall=hall))
    result = cellwright.solve(loaded.shop, "tuned", evaluations=2_000, threads=1)
    write_report(loaded.shop, result, tmp_path / "report.html", loaded.reading, loaded.notes)
    above_the_plan, _ = (tmp_path / "report.html").read_text(encoding="utf-8").split('<figure id="answer">')
    assert ("Cellwright proposed the hall in this plan" in above_the_plan) == is_said

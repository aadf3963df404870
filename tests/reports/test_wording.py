"""What the terminal and the report say of a design."""

import pytest

import cellwright
from cellwright.cli.show import show_assessment, show_result
from cellwright.compare.solving.assessment import Assessment
from cellwright.files.loaded import FLOW_PLAN
from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.result import Cost, Load, Result
from cellwright.instances.shop import Shop
from cellwright.instances.text import Rounding, amount
from cellwright.reports import wording
from cellwright.reports.design import write_report
from support.designs import busy_shop, result_of
from support.shops import shop_of


def printed(capsys):
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


WEAK_BOUND = (
    "That figure is only the cost that no design can avoid, so the real room for improvement may be much smaller."
)


@pytest.mark.parametrize(
    ("bound", "unavoidable", "ending"),
    [
        (100, 50, "at most 83.4% cheaper, since none costs less than 100."),
        (540, 0, "at most 10% cheaper, since none costs less than 540."),
        (599.999, 0, "at most 0.01% cheaper, since none costs less than 599.99."),
        (None, 300, f"50% cheaper, since none costs less than 300. {WEAK_BOUND}"),
        (None, 0, "is not proved the cheapest."),
    ],
)
def test_with_no_proof_the_saving_that_is_left_is_a_share_of_the_cost(bound, unavoidable, ending):
    cost = Cost(total=600, installation=600, processing=0, intracell=0, intercell=0)
    assert wording.what_is_proved(Result(cost=cost, bound=bound, unavoidable=unavoidable)).endswith(ending)


@pytest.mark.parametrize(
    ("value", "down", "nearest", "up"),
    [
        (77.616667, "77.61", "77.62", "77.62"),
        (1234567.891, "1,234,567.89", "1,234,567.89", "1,234,567.9"),
        (1 / 3, "0.3333", "0.3333", "0.3334"),
        (99.999, "99.99", "100", "100"),
        (-2.00004, "-2.001", "-2", "-2"),
        (0.1 + 0.2, "0.3", "0.3", "0.3"),
        (1.23456e-6, "1.234e-06", "1.235e-06", "1.235e-06"),
        (-0.0, "0", "0", "0"),
    ],
)
def test_figures_have_two_decimals_or_four_digits(value, down, nearest, up):
    assert amount(value, Rounding.DOWN) == down
    assert amount(value) == nearest
    assert amount(value, Rounding.UP) == up


def test_figures_that_are_contrasted_differ():
    assert amount(70.00002, unlike=70) == "70.00002"
    assert amount(70, unlike=70.00002) == "70"
    assert amount(1 / 3, unlike=1 / 3) == "0.3333"


def test_an_optimum_that_is_rounded_up_is_not_called_a_bound():
    cost = Cost(total=77.617, installation=77.617, processing=0, intracell=0, intercell=0)
    assert wording.what_is_proved(Result(status="optimal", cost=cost)).endswith("than this one, at about 77.62.")


def test_only_nothing_is_0_per_cent_and_only_all_is_100():
    assert [wording.share(each) for each in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]


def test_the_terminal_shows_loads_shares_and_shared_machines(capsys):
    shop, result = busy_shop(0)
    names, routing = list(result.design.machines), result.design.parts["</script>"]
    full = routing.route[1]
    show_result(shop, result.model_copy(update={"loads": {full: Load(load=70, capacity=70, saving=1.25)}}))
    lines = printed(capsys)
    assert f"{full} 70 70 full 1.25" in lines
    assert f"</script> 70% {routing.family} 1 {' > '.join(routing.route)}" in lines
    assert f"Shared by all cells: {names[-1]}" in lines
    assert lines[0] == "</script>: 10 machines, 9 parts, 3 cells, 4x4 floor"


def test_check_shows_an_overload(capsys):
    shop, result = busy_shop(0)
    whole = result.design.parts["</script>"].model_copy(update={"shares": ()})
    design = result.design.model_copy(update={"parts": result.design.parts | {"</script>": whole}})
    show_assessment(shop, Assessment(**dict(check(shop, design)), design=design))
    assert f"{whole.route[1]} 100 70 overloaded" in printed(capsys)


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ("bound", "at most 75% cheaper"),
        ("optimum", "optimum is 0.05. Measured against it, the gap is 300.00%"),
        ("best_known", "best known design costs"),
    ],
)
def test_check_gives_a_gap_only_to_the_cost_of_a_design(capsys, reference, words):
    shop = shop_of(["ABC"])
    design = complete(shop, range(3), [0, 0, 0])
    proof = {"reference": reference, "reference_cost": 0.05, "best_known": 0.2, "gap": 3}
    show_assessment(shop, Assessment(**dict(check(shop, design)), design=design, **proof))
    last = printed(capsys)[-1]
    assert words in last
    assert ("gap" in last) == (reference != "bound")


def test_a_from_to_chart_has_no_families(capsys, tmp_path):
    data = shop_of(["AB", "BC", "CD"], count=2).to_dict() | {"moves": {"intracell_rule": "machines"}}
    for part in data["parts"]:
        part["plans"][0]["name"] = FLOW_PLAN
    shop = Shop.from_dict(data)
    result = result_of(shop, complete(shop, range(4), [0, 0, 1, 1]))
    show_result(shop, result)
    write_report(shop, result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for shown in (capsys.readouterr().out, page[: page.index("<script")] + page[page.rindex("</script>") :]):
        assert "3 flows" in shown
        for word in ("families", "its family", ">family", "efficacy", "matrix", "route", "p1"):
            assert word not in shown.lower()


def test_long_names_wrap_so_that_the_floor_plan_fits_a_page(capsys):
    names = [f"Machine {number} - Turning and milling centre with a bar feeder" for number in range(6)]
    shop = Shop.from_dict(shop_of([names], count=1).to_dict() | {"floor": {"rows": 1, "columns": 6}})
    show_result(shop, cellwright.solve(shop, "tuned", evaluations=100, threads=1))
    plan = [line for line in capsys.readouterr().out.splitlines() if line.startswith("│")]
    assert max(map(len, plan)) <= 120
    assert "".join(plan).count("feeder") == 6

"""`solve` and `check` from Python: proofs, impossible shops, starts and the audit."""

import time

import pytest

import cellwright
from cellwright.compare.solving import auto
from cellwright.compare.solving.audit import audit
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.request import Request, solve_shop
from cellwright.compare.solving.runner import Budget
from cellwright.reports.wording import what_is_proved
from cellwright.runtime.run import Outcome, Run
from support.cases import GRID_METHODS, RULES, case, optimum
from support.enumeration import enumerate_shop
from support.shops import shop_of
from support.tiny import tiny_shop

pytestmark = pytest.mark.usefixtures("ample_default_limit")

TRIANGLE = {
    "count": 2,
    "apart": [["Weld", "Paint"]],
    "together": [["Weld", "Wash"], ["Paint", "Wash"], ["Saw", "Mill"]],
}


def locations(design):
    return {"machines": {name: {"location": each.location} for name, each in design.machines.items()}}


@pytest.mark.parametrize("name", RULES)
def test_auto_proves_the_cases_with_rules(name):
    result = cellwright.solve(case(name))
    assert result.status == "optimal"
    assert result.bound == pytest.approx(optimum(name), abs=1e-5)


@pytest.mark.compiled
def test_auto_agrees_with_enumeration_and_explains_what_is_infeasible():
    for shop in (tiny_shop(seed, rules=True) for seed in range(40)):
        result, truth = cellwright.solve(shop), enumerate_shop(shop)
        assert result.status == ("optimal" if truth else "infeasible")
        assert bool(result.reason) == (not truth)
        assert truth is None or result.cost.total == pytest.approx(truth.cost)


def test_when_its_time_is_up_at_once_auto_has_a_design_a_bound_and_a_word_on_its_limit(monkeypatch):
    monkeypatch.setattr(auto, "DEFAULT_SECONDS", 0.0)
    result = cellwright.solve(cellwright.generate("L20"))
    assert result.status == "feasible"
    assert result.unavoidable < result.bound < result.cost.total
    assert "default limit of 0 s" in result.notes[0]


@pytest.mark.compiled
@pytest.mark.parametrize("method", GRID_METHODS)
def test_conflicting_rules_are_named_by_provers_and_heuristics_say_unknown(method):
    result = cellwright.solve(
        shop_of([["Weld", "Paint", "Wash"], ["Saw", "Mill"]], **TRIANGLE), method, evaluations=500
    )
    proves = METHODS[method].exact or method == "sequential"
    assert result.status == ("infeasible" if proves else "unknown")
    assert result.design is None
    assert not proves or result.reason == (
        "these rules conflict: Weld and Paint must be apart; Weld and Wash must be together; "
        "Paint and Wash must be together"
    )


@pytest.mark.compiled
def test_a_conflict_is_found_among_many_machines_and_on_the_floor():
    names = ["Weld", "Paint", "Wash", "Saw", "Mill", *(f"M{number}" for number in range(35))]
    assert "Saw" not in cellwright.solve(shop_of([names], **TRIANGLE), evaluations=500).reason
    walled = shop_of(["ABC"], floor={"rows": 1, "columns": 4, "blocked": [2]}, contiguous=True)
    assert "location 2 is blocked; each cell must be contiguous" in cellwright.solve(walled).reason


@pytest.mark.compiled
def test_scattered_cells_are_pointed_out():
    assert "Use contiguous=True" in cellwright.solve(case("A1-flat-1")).notes[-1]
    assert "scattered" not in " ".join(cellwright.solve(case("A1-flat-1"), contiguous=True).notes)


@pytest.mark.parametrize("method", GRID_METHODS)
def test_the_answer_is_never_worse_than_the_start_and_moves_nothing_for_no_gain(method):
    shop = case("T6-flat-1")
    best = enumerate_shop(shop)
    result = cellwright.solve(shop, method, start=best.best, evaluations=1, time_limit=0.01)
    assert result.design == best.best
    assert result.start.saving == 0
    assert result.start.moved == ()
    assert result.contradictions == ()


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(12))
def test_locations_alone_are_completed_at_least_cost(seed):
    shop = tiny_shop(seed)
    truth = enumerate_shop(shop)
    data = shop.to_dict()
    for machine in data["machines"]:
        machine["fixed_location"] = truth.poor.machines[machine["name"]].location
    assessment = cellwright.check(shop, locations(truth.poor), prove=True)
    assert assessment.cost.total == pytest.approx(enumerate_shop(cellwright.Shop.from_dict(data)).cost)
    assert assessment.completion_proved is True
    assert assessment.reference == "optimum"
    assert assessment.reference_cost == pytest.approx(truth.cost)


@pytest.mark.compiled
def test_relocation_is_charged_for_each_machine_that_moves_and_check_knows_it():
    shop = case("T6-flat-1")
    start = locations(enumerate_shop(shop).poor)
    free, charged, rooted = (cellwright.solve(shop, start=start, relocation_cost=cost) for cost in (0, 30, 1e6))
    assert free.cost.total == pytest.approx(optimum("T6-flat-1"))
    assert charged.cost.installation == free.cost.installation + 30 * len(charged.start.moved) > free.cost.installation
    assert charged.start.saving == pytest.approx(charged.start.cost.total - charged.cost.total)
    assert rooted.start.moved == ()
    assert cellwright.check(shop, charged).cost == charged.cost


def test_a_start_with_more_cells_than_the_shop_keeps_its_locations():
    machines = {name: {"location": at, "cell": at} for at, name in enumerate("ACB", 1)}
    result = cellwright.solve(shop_of(["ABC"]), start={"machines": machines})
    assert result.start.cost.total == pytest.approx(0.3)
    assert result.start.saving == pytest.approx(0.1)


def test_a_start_that_breaks_a_rule_is_shown_but_not_kept():
    shop = shop_of(["AB"], floor={"rows": 1, "columns": 3, "blocked": [2]})
    result = cellwright.solve(shop, start={"machines": {"A": 1, "B": 2}})
    assert result.cost.total == pytest.approx(0.2)
    assert result.start.saving == pytest.approx(-0.1)
    assert result.start.violations == ("B stands on blocked location 2",)


def test_a_machine_that_todays_layout_lacks_is_given_a_place():
    result = cellwright.solve(shop_of(["ABC"]), start={"machines": {"A": 1, "C": 3}})
    assert result.design.machines["B"].location == 2
    assert result.start.moved == ()


def test_the_audit_catches_each_false_claim():
    shop = case("T5-flat-1")
    cost, best, poor = enumerate_shop(shop)
    broken = best.model_copy(update={"parts": {}})
    claims = {
        "but the checker": (Outcome("optimal", best, cost - 1), None),
        "breaks the rules": (Outcome("optimal", broken, cost), None),
        "lower bound": (Outcome("feasible", best, cost, cost + 1), None),
        "its bound is only": (Outcome("optimal", best, cost, cost - 1), None),
        "but its start costs": (Outcome("optimal", poor), best),
        "says infeasible": (Outcome("infeasible"), best),
    }
    for words, (outcome, start) in claims.items():
        result = audit(shop, outcome, Run(start=start), "liar")
        assert words in result.contradictions[0]
        assert result.status in ("feasible", "unknown")
        assert result.bound is None


@pytest.mark.compiled
@pytest.mark.parametrize(("claim", "contradicted"), [("unknown", False), ("infeasible", True)])
def test_a_prover_that_returns_no_design_does_not_lose_the_one_that_it_started_from(monkeypatch, claim, contradicted):
    monkeypatch.setattr(METHODS["milp"].load(), "solve", lambda *_: Outcome(claim))
    result = cellwright.solve(case("T5-flat-1"), "milp")
    assert result.status == "feasible"
    assert bool(result.contradictions) == contradicted


@pytest.mark.compiled
def test_a_bound_is_never_below_the_unavoidable_cost():
    shop = case("paper-example")
    design = cellwright.solve(shop).design
    result = audit(shop, Outcome("feasible", design, bound=0.0), Run(), "milp")
    assert result.status == "feasible"
    assert result.bound == 4710
    assert "less than 4,710. That figure is only the cost that no design can avoid" in what_is_proved(result)


def test_a_pair_that_is_both_together_and_apart_is_infeasible_however_short_the_time():
    shop = shop_of(["ABCD"], count=2, together=[["A", "B"]], apart=[["B", "A"]])
    result = cellwright.solve(shop, time_limit=1e-6)
    assert result.status == "infeasible"
    assert result.contradictions == ()


@pytest.mark.parametrize("demand", [9.5e-5, 1e-12])
def test_optimal_means_as_much_where_all_costs_are_tiny(monkeypatch, demand):
    shop = shop_of(["ABC"], demand=demand)
    dearer = cellwright.check(shop, {"machines": {"A": 1, "C": 2, "B": 3}})
    monkeypatch.setattr(auto, "first_design", lambda *_: Outcome("feasible", dearer.design, dearer.cost.total))
    result = cellwright.solve(shop)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(0.2 * demand, abs=0)


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(cellwright.InputError, match="did you mean 'population'"):
        cellwright.solve("paper-example", "ga", parameters={"populaton": 5})
    with pytest.raises(cellwright.InputError, match="timelimit: unknown key"):
        cellwright.solve("paper-example", timelimit=5)


def solved_from_the_optimum(**budget):
    """The notes of a search that cannot better its start, and that was asked for a minute before it began."""
    shop = case("paper-example")
    start = cellwright.solve(shop).design
    request = Request("tuned", Budget(threads=1, **budget), start=start, asked=time.perf_counter() - 60)
    return " ".join(solve_shop(shop, request)[1].notes)


def test_a_start_that_comes_back_because_start_up_took_the_time_gets_a_warning():
    warning = "Warning: the answer is the start itself, since starting up and reading the shop left little or no time"
    assert warning in solved_from_the_optimum(time_limit=0.01)


def test_a_start_that_comes_back_after_a_whole_search_gets_no_warning_about_time():
    assert "the start itself" not in solved_from_the_optimum(evaluations=500)

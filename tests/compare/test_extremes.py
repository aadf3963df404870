"""No claim is false where costs, demands or times differ by up to 10^15."""

import itertools
import json
import random
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest

import cellwright
from cellwright.instances import exact_shares
from cellwright.instances.allocation import Allocator
from cellwright.instances.checker import check, load_tolerance
from cellwright.instances.completion import cost_as_routed
from cellwright.instances.loads import passes_capacity, permitted_overload
from cellwright.instances.share_program import ShareProgram, Solution
from cellwright.models.milp import fast
from cellwright.runtime.arrays import layout_of
from cellwright.runtime.run import Run
from support.cases import CASES, case
from support.claims import FAULTS, WAYS, Finding, Trial
from support.enumeration import enumerate_shop
from support.rational import RationalShop
from support.shops import shop_of
from support.tiny import KEYS, extreme_shop, tiny_shop

OPTIMA = {
    "resume-false-optimal": Fraction("24.4"),
    "completion": Fraction("18.36"),
    "milp-false-optimal": Fraction(3022),
    "milp-false-infeasible": Fraction(320),
    "milp-cli-optimal": Fraction(825),
    "overload-no-design": Fraction(1103, 12),
}


def extreme(name):
    return case(f"extreme/{name}")


def saved_design(name):
    return cellwright.Design.from_dict(json.loads((CASES / "extreme" / f"{name}.json").read_text()))


def assert_proves(result, name):
    assert result.contradictions == ()
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(float(OPTIMA[name]), abs=1e-6)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_exact_enumeration_finds_the_optimum_that_a_known_design_reaches(name):
    assert RationalShop(extreme(name).to_dict()).optimum().cost == OPTIMA[name]
    assert check(extreme(name), saved_design(f"{name}.witness")).cost.total == pytest.approx(float(OPTIMA[name]))


@pytest.mark.compiled
@pytest.mark.parametrize("name", OPTIMA)
def test_auto_proves_the_optimum(name):
    assert_proves(cellwright.solve(extreme(name), threads=1), name)


@pytest.mark.compiled
def test_a_proof_and_its_resumption_reach_the_same_optimum(tmp_path):
    for _ in range(2):
        result = cellwright.solve(extreme("resume-false-optimal"), checkpoint=tmp_path, threads=1)
        assert_proves(result, "resume-false-optimal")


@pytest.mark.parametrize("name", ["milp-false-optimal", "milp-false-infeasible", "milp-cli-optimal"])
def test_a_huge_fixed_load_does_not_mislead_the_milp(name):
    assert_proves(cellwright.solve_model(cellwright.build_model(extreme(name), "milp")), name)
    assert_proves(cellwright.solve(extreme(name), "milp", threads=1), name)


def test_beyond_its_range_the_milp_gives_a_design_and_says_why_it_has_no_bound():
    bounds = []
    run = Run(
        threads=1, start=saved_design("overload-no-design.witness"), on_progress=lambda at: bounds.append(at.bound)
    )
    outcome = fast.solve(extreme("overload-no-design"), run, fast.Parameters())
    assert outcome.status == "feasible"
    assert outcome.bound is None
    assert set(bounds) == {None}
    assert "the capacity of A is 6e+09 times the smallest load on it" in outcome.notes[0]


def test_beyond_its_range_a_model_is_not_called_infeasible():
    model = cellwright.build_model(extreme("overload-no-design"), "milp")
    model.impossible = pyo.Constraint(expr=model.M[1, "A"] + model.M[1, "B"] == 2)
    result = cellwright.solve_model(model)
    assert result.status == "unknown"
    assert result.bound is None


@pytest.mark.parametrize("method", ["milp", "milp-paper"])
def test_a_users_own_row_can_put_a_model_beyond_the_range(method):
    model = cellwright.build_model(shop_of(["AB"]), method)
    model.budget = pyo.Constraint(expr=1e10 * model.M[1, "A"] + model.M[2, "B"] <= 1e10)
    result = cellwright.solve_model(model)
    assert result.status == "feasible"
    assert "the constraint budget is 1e+10 times" in result.notes[0]


@pytest.mark.parametrize("seed", [11, 12])
def test_shares_do_not_lean_on_a_huge_machines_tolerance_whatever_was_solved_before(seed):
    """After some layouts, HiGHS leaves one machine a trace short of full, and overloads another by 17 in 10^15."""
    shop = extreme_shop(53335)
    optimum, _ = RationalShop(shop.to_dict()).optimum()
    cells = [(0, 1, 1), (0, 0, 1), (0, 1, 0)]
    layouts = list(itertools.product(itertools.permutations(range(4), 3), cells))
    allocator = Allocator(shop)
    for layout in random.Random(seed).choices(layouts, k=45):
        assert allocator.solve(*layout).cost >= optimum - 1, f"seed {seed}, {layout}"


def test_an_overload_that_a_capped_load_lets_through_is_not_given_as_a_design():
    result = cellwright.solve_model(cellwright.build_model(extreme_shop(235), "milp"))
    assert result.contradictions == ()
    assert result.status != "optimal"
    assert result.notes[0].startswith("The MILP gives no proof")


def test_a_user_who_lifts_the_capacities_is_told_of_the_overload():
    model = cellwright.build_model(case("capacity-2"), "milp")
    model.capacity.deactivate()
    assert "above its capacity" in cellwright.solve_model(model).contradictions[0]


def test_a_completion_is_the_cheapest_though_most_routes_are_prohibitive():
    assessment = cellwright.check(extreme("completion"), saved_design("completion.layout"))
    assert assessment.completion_proved
    assert assessment.cost.total == pytest.approx(18.36)


def test_shares_that_miss_their_bound_are_given_but_not_called_the_cheapest(monkeypatch):
    """Without fractions, rounding in the worth of a capacity of 6e10 is above the tolerance."""
    monkeypatch.setattr(exact_shares, "MOST_ROWS", 0)
    layout = {"machines": saved_design("overload-no-design.witness").to_dict()["machines"]}
    assessment = cellwright.check(extreme("overload-no-design"), layout)
    assert assessment.completion_proved is False
    assert "differ too much in size" in assessment.notes[0]


@pytest.mark.compiled
def test_fractions_alone_find_the_cheapest_shares_of_ordinary_shops(monkeypatch):
    """HiGHS is made to answer with each part's cheapest route and no bound, as if there were no capacities."""

    def ignoring_capacity(program, costs, routes, *_):
        return Solution(routes, shares=np.ones(len(routes)), prices=np.zeros(len(costs.cell_of)), bound=0.0)

    monkeypatch.setattr(ShareProgram, "cheapest", ignoring_capacity)
    for seed in range(24):
        shop = tiny_shop(seed, keys=KEYS)
        if truth := enumerate_shop(shop):
            allocator = Allocator(shop)
            allocator.solve(*layout_of(shop, truth.poor))
            allocation = allocator.solve(*layout_of(shop, truth.best))
            assert check(shop, allocation.design()).violations == (), f"seed {seed}"
            assert allocation.cost == pytest.approx(truth.cost), f"seed {seed}"
            assert allocation.bound == pytest.approx(truth.cost), f"seed {seed}"
            assert cost_as_routed(shop, allocation.design()) == pytest.approx(truth.cost), f"seed {seed}"


@pytest.mark.parametrize(("demand", "time", "capacity", "passes"), [(3, 0.1, 0.3, False), (1e15, 1, 1e15 - 1, True)])
def test_a_close_call_on_a_capacity_is_decided_by_the_numbers_as_written(demand, time, capacity, passes):
    data = shop_of(["A"], demand=demand).to_dict()
    data["parts"][0]["plans"][0]["operations"][0]["options"][0]["time"] = time
    data["machines"][0]["capacity"] = capacity
    design = {
        "machines": {"A": {"location": 1, "cell": 1}},
        "parts": {"P1": {"family": 1, "plan": "1", "route": ["A"]}},
    }
    assert passes_capacity(cellwright.Shop.from_dict(data), cellwright.Design.from_dict(design)) == passes


@pytest.mark.parametrize("capacity", [0, 120, 1e15])
def test_the_methods_and_the_checker_permit_the_same_overload(capacity):
    assert permitted_overload(capacity) == load_tolerance(capacity)


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(12))
def test_every_claim_holds_in_exact_arithmetic(seed):
    trial = Trial(extreme_shop(seed))
    for solve in WAYS.values():
        for way, finding, figures in solve(trial):
            assert finding not in FAULTS, f"seed {seed}, {way}: {figures}"
            if way in ("completion", "bnb", "auto", "bnb resumed"):
                assert finding == Finding.PROVED, f"seed {seed}, {way}: {figures}"

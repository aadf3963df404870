"""The decomposition bound, held to enumeration."""

import itertools
import math
import random
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

import cellwright
from cellwright.instances.checker import check
from cellwright.instances.gaps import cheaper, unavoidable_cost
from cellwright.instances.shop import Shop
from cellwright.instances.trips import for_methods
from cellwright.models.decomposition import search
from cellwright.models.linear_program import CheckedSolver, LinearProgram
from cellwright.runtime.run import Run
from support.cases import CASES, case
from support.claims import is_above
from support.enumeration import enumerate_shop
from support.rational import RationalShop
from support.shops import shop_of
from support.tiny import KEYS, tiny_shop

EXTREME = sorted(path.name.removesuffix(".witness.json") for path in (CASES / "extreme").glob("*.witness.json"))


def docked_shop(seed):
    """All work runs from one fixed dock to another, through two cells and copies that are nearly full."""
    rng = random.Random(seed)
    routes = [["In", *rng.choices("ABC", k=rng.randint(2, 3)), "Out"] for _ in range(4)]
    docks = dict(zip(["In", "Out"], rng.sample(range(1, 7), 2), strict=True))
    floor = {"rows": 2, "columns": 3}
    data = shop_of(routes, machines=["In", "Out", *"ABC"], floor=floor, fixed=docks).to_dict()
    data["name"] = f"docked-{seed}"
    data["cells"] = {"count": 2, "max_size": rng.choice([2, 3])}
    data["moves"] = {"intracell_weight": 0.3, "intracell_rule": rng.choice(["family", "machines"])}
    load = 0
    for part, route in zip(data["parts"], routes, strict=True):
        part["demand"] = rng.randint(1, 20)
        load += part["demand"] * route.count("A")
        for operation in part["plans"][0]["operations"]:
            operation["options"][0]["time"] = 1
    for dock in data["machines"][:2]:
        dock["shared"] = True
    data["machines"][2] |= {"count": 2, "capacity": 0.6 * load}
    return Shop.from_dict(data)


def bounds_and_optima(shops):
    """Yield each feasible shop that fits, with its bound under a ceiling above its poor design, and its optimum."""
    for shop in shops:
        truth = enumerate_shop(shop)
        if truth and search.fits(for_methods(shop)):
            ceiling = 1.5 * check(shop, truth.poor).cost.total
            yield shop.name, search.lower_bound(for_methods(shop), Run(), ceiling), truth.cost


@pytest.mark.parametrize(
    "shops",
    [
        [tiny_shop(seed, seed % 2 == 1) for seed in range(20)],
        [tiny_shop(seed, seed % 2 == 1, keys=KEYS) for seed in range(20)],
        [tiny_shop(seed, seed % 2 == 1, wide=True) for seed in range(20)],
        [docked_shop(seed) for seed in range(8)],
    ],
    ids=["plain", "copies and capacities", "prohibitive costs", "docks"],
)
def test_the_bound_often_reaches_the_optimum_and_never_passes_it(shops):
    reached = 0
    for name, bound, optimum in bounds_and_optima(shops):
        assert not cheaper(optimum, bound), name
        if bound > 0.999 * optimum:
            reached += 1
    assert reached >= 3


@pytest.mark.parametrize(("rule", "intercell_moves"), [("machines", 1), ("family", 2)])
def test_the_bound_knows_which_moves_each_rule_makes_intracell(rule, intercell_moves):
    data = shop_of(["ABCD"], count=2, max_size=2).to_dict()
    data["moves"] = {"intracell_weight": 0, "intercell_weight": 1, "intracell_rule": rule}
    assert search.lower_bound(Shop.from_dict(data), Run(), 10) == pytest.approx(intercell_moves, rel=1e-4)


@pytest.mark.parametrize("name", EXTREME)
@pytest.mark.parametrize("ceiling", [1.001, 1e12])
def test_the_bound_holds_in_exact_arithmetic(name, ceiling):
    shop = case(f"extreme/{name}")
    optimum = RationalShop(shop.to_dict()).optimum().cost
    assert not is_above(search.lower_bound(for_methods(shop), Run(), ceiling * float(optimum)), optimum)


def test_the_bound_holds_whatever_multipliers_the_solver_gives(monkeypatch):
    rng = np.random.default_rng(0)
    true_solution = highspy.Highs.getSolution

    def spoilt_solution(solver):
        solution = true_solution(solver)
        duals = np.array(solution.row_dual)
        duals = duals * rng.uniform(0.9, 1.2, len(duals)) + rng.normal(0, 0.01, len(duals))
        duals[rng.integers(len(duals))] = rng.choice([math.nan, math.inf, 0.0])
        solution.row_dual = duals
        return solution

    shops = [docked_shop(seed) for seed in range(6)]
    for shop in shops:
        enumerate_shop(shop)
    monkeypatch.setattr(highspy.Highs, "getSolution", spoilt_solution)
    for name, bound, optimum in bounds_and_optima(shops):
        assert not cheaper(optimum, bound), name


def test_a_multiplier_of_the_wrong_sign_is_not_used(monkeypatch):
    program = LinearProgram()
    program.rows([1], (0, program.variables([1.0]), 1))
    monkeypatch.setattr(highspy.Highs, "getSolution", lambda _: SimpleNamespace(row_dual=[1.0]))
    assert CheckedSolver(program, math.inf, {}).solve(Run()).least() <= 0


def test_entries_that_cancel_by_rounding_do_not_raise_the_bound():
    """The row says that `free + dear >= 1`, but adding up its entries in floating point loses `free`."""
    program = LinearProgram()
    free, dear = program.variables([0.0, 1.0])
    program.rows([-1], (0, free, [1e17, -1, -1e17]), (0, dear, -1))
    assert CheckedSolver(program, math.inf, {}).solve(Run()).least() <= 0


@pytest.mark.parametrize("seed", range(2))
def test_the_bound_holds_wherever_the_search_is_stopped(monkeypatch, seed):
    """The time runs out after so many looks at the clock, so some solves begin with no time left."""
    shop = docked_shop(seed)
    optimum = enumerate_shop(shop).cost
    for readings in range(1, 30, 3):
        clock = itertools.count()
        monkeypatch.setattr(Run, "remaining", lambda _, clock=clock, end=readings: 1e6 if next(clock) < end else 0.0)
        assert not cheaper(optimum, search.lower_bound(for_methods(shop), Run(), 2 * optimum)), readings


def test_a_node_is_not_dropped_on_the_solvers_word_that_it_is_infeasible(monkeypatch):
    shop = docked_shop(0)
    optimum = enumerate_shop(shop).cost
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kInfeasible)
    monkeypatch.setattr(highspy.Highs, "getDualRay", lambda solver: (None, True, -np.ones(solver.getNumRow())))
    assert not cheaper(optimum, search.lower_bound(for_methods(shop), Run(), 2 * optimum))


def test_a_run_that_is_over_gets_the_unavoidable_cost():
    shop = for_methods(case("capacity-1"))
    run = Run()
    run.interrupt.set()
    assert search.lower_bound(shop, run, 1e9) == pytest.approx(unavoidable_cost(shop))


@pytest.mark.parametrize("name", ["hall-1", "L30-flat-1"])
def test_a_hall_or_a_large_shop_does_not_fit(name):
    assert not search.fits(for_methods(case(name)))


def test_two_cuts_close_nine_tenths_of_the_job_shops_controllable_cost(monkeypatch):
    monkeypatch.setattr(search, "CUTS_TO_PASS_RIVAL", 2)
    shop = for_methods(cellwright.read("job-shop"))
    best_known = 1_397_774.68
    bound = search.lower_bound(shop, Run(), best_known, rival=best_known)
    assert 0.9 < (bound - unavoidable_cost(shop)) / (best_known - unavoidable_cost(shop)) < 1

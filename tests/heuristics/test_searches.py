"""One set of tests for all four heuristics."""

import random

import pytest

import cellwright
from cellwright.compare.solving.methods import METHODS
from cellwright.instances.checker import check
from cellwright.instances.counting import counting_argument
from cellwright.runtime.run import Run
from support.cases import AWKWARD, RULES, case, optimum, shared
from support.enumeration import enumerate_shop
from support.proofs import naming
from support.shops import assert_honest, poor_start, shop_of
from support.tiny import tiny_shop

every_heuristic = pytest.mark.parametrize("name", ["ga", "tabu", "hybrid", "tuned"])


def search(name, shop, parameters=None, **run):
    return METHODS[name].load().solve(shop, Run(**{"threads": 1} | run), METHODS[name].parameters(parameters))


@every_heuristic
@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.compiled
def test_compiled_costs_agree_with_the_checker_and_never_beat_enumeration(name, rules):
    for seed in range(40):
        shop = tiny_shop(seed, rules)
        with naming(f"seed {seed}"):
            if counting_argument(shop):
                continue
            truth, outcome = enumerate_shop(shop), search(name, shop, evaluations=3000, start=poor_start(shop))
            if truth is None:
                assert outcome.status == "unknown"
                assert outcome.design is None
            else:
                assert_honest(shop, outcome)
                assert outcome.cost >= truth.cost - 1e-6
                assert outcome.cost <= check(shop, truth.poor).cost.total + 1e-6


@every_heuristic
@pytest.mark.parametrize("shop", RULES + AWKWARD)
@pytest.mark.compiled
def test_each_reaches_the_optimum_of_the_small_cases(name, shop):
    assert search(name, case(shop), target=optimum(shop)).cost == pytest.approx(optimum(shop), abs=1e-5)


@pytest.mark.parametrize(("contiguous", "best", "least_hits"), [(False, 4790, 9), (True, 4796, 8)])
@pytest.mark.compiled
def test_hybrid_finds_the_examples_optimum(contiguous, best, least_hits):
    shop = case("paper-example", contiguous=contiguous)
    costs = [search("hybrid", shop, seed=seed, target=best).cost for seed in range(10)]
    assert costs.count(pytest.approx(best)) >= least_hits


@pytest.mark.compiled
def test_hybrid_finds_the_optimum_of_nug12():
    shop = cellwright.read(shared("data/qaplib/nug12.dat"))
    assert min(search("hybrid", shop, seed=seed).cost for seed in range(3)) == 578


@every_heuristic
@pytest.mark.compiled
def test_a_seed_and_a_budget_fix_the_design_and_the_budget_is_spent_exactly(name):
    runs = [search(name, case("A1-table2-1"), seed=seed, evaluations=2345, threads=2) for seed in (1, 1, 2)]
    assert runs[0] == runs[1]
    assert runs[0] != runs[2]
    assert runs[0].evaluations == 2345


@every_heuristic
@pytest.mark.compiled
def test_the_trace_falls_to_the_final_cost(name):
    result = cellwright.solve(case("A1-table2-1"), name, evaluations=20_000)
    _, evaluations, costs = zip(*result.trace, strict=True)
    assert list(evaluations) == sorted(evaluations)
    assert list(costs) == sorted(set(costs), reverse=True)
    assert costs[-1] == pytest.approx(result.cost.total)


@every_heuristic
def test_an_interrupt_keeps_the_best_so_far(name):
    shop = case("A1-table2-1")
    run = Run(evaluations=10**12, on_progress=lambda progress: progress.cost and run.interrupt.set())
    assert_honest(shop, METHODS[name].load().solve(shop, run, METHODS[name].parameters()))


@every_heuristic
@pytest.mark.compiled
def test_long_plans_and_floor_rules_on_a_larger_shop(name):
    rng, names = random.Random(0), [f"M{number}" for number in range(18)]
    long_routes = [["|".join(rng.sample(names, 5)) for _ in range(30)] for _ in range(3)]
    rules = {
        "count": 3,
        "min_size": 5,
        "max_size": 7,
        "contiguous": True,
        "together": [["M0", "M1"]],
        "apart": [["M0", "M2"]],
    }
    shop = shop_of(long_routes, floor={"rows": 4, "columns": 5, "blocked": [8]}, fixed={"M3": 1}, **rules)
    assert_honest(shop, search(name, shop, evaluations=20_000))


@pytest.mark.parametrize(
    "parameters",
    [
        {"permutation_crossover": "pmx", "cut_points": 1},
        {"permutation_crossover": "ox", "selection": "tournament", "elitism": False},
        {"permutation_crossover": "cx", "f_max": 1, "tabu_size": 0, "aspiration": 1, "stall": 1},
    ],
)
@pytest.mark.compiled
def test_parameters_change_the_search_and_keep_it_honest(parameters):
    shop, small = case("A1-table2-1"), {"population": 21, "generations": 50}
    outcome = search("hybrid", shop, small | parameters)
    assert_honest(shop, outcome)
    assert outcome.evaluations == 21 * 50
    assert outcome.design != search("hybrid", shop, small).design


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("ga", {"population": 7, "permutation_crossover": "pmx", "selection": "tournament"}),
        ("ga", {"population": 7, "permutation_crossover": "cx", "cut_points": 1, "mutation": 0.2}),
        ("tabu", {"neighbours": 3, "diversification": 2}),
        ("hybrid", {"population": 6, "stall": 1, "patience": 3, "permutation_crossover": "ox"}),
        ("hybrid", {"population": 6, "stall": 1, "patience": 3}),
        ("tuned", {}),
    ],
)
def test_a_short_run_after_warming_up_is_honest(name, parameters):
    METHODS[name].load().warm_up(case("rules-2"))
    for shop in (case("rules-2"), case("awkward-1"), case("paper-example", contiguous=True)):
        assert_honest(shop, search(name, shop, parameters, evaluations=400))


@pytest.mark.parametrize("name", ["ga", "tabu", "hybrid"])
def test_the_papers_methods_end_on_time_without_looking_at_the_clock_between_chunks(name, monkeypatch):
    monkeypatch.setattr(Run, "elapsed", lambda run: 0.0)
    assert_honest(case("awkward-1"), search(name, case("awkward-1"), time_limit=0.05))

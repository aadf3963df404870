"""What only `tuned` does: capacities and shared machines, estimates, and large shops."""

import itertools

import numpy as np
import pytest

import cellwright
from cellwright.heuristics.tuned import descent, incumbent, search, strategy
from cellwright.heuristics.tuned.annealer import Annealer, Recipe
from cellwright.heuristics.tuned.problem import prepare
from cellwright.heuristics.tuned.starts import GridStarts
from cellwright.heuristics.tuned.temperatures import Temperatures
from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.gaps import cheaper
from cellwright.instances.shop import Shop
from cellwright.runtime.arrays import to_arrays
from cellwright.runtime.run import Run
from support.cases import CAPACITY, case, optimum
from support.enumeration import enumerate_shop
from support.proofs import naming
from support.shops import assert_honest, poor_start, shop_of
from support.tiny import KEYS, tiny_shop


def tuned(shop, **run):
    return search.solve(shop, Run(**{"threads": 1} | run), search.Parameters())


@pytest.mark.compiled
@pytest.mark.parametrize("kind", [{}, {"wide": True}, {"keys": KEYS}, {"keys": ("count", "shared")}])
def test_it_finds_every_tiny_optimum(kind):
    for seed, rules in itertools.product(range(15), (False, True)):
        shop = tiny_shop(seed, rules, **kind)
        with naming(f"seed {seed}, with rules={rules}"):
            if truth := enumerate_shop(shop):
                trace = []
                outcome = tuned(shop, evaluations=300_000, target=truth.cost, trace=trace)
                assert_honest(shop, outcome)
                assert outcome.cost == pytest.approx(truth.cost, rel=1e-8, abs=1e-5)
                assert trace[-1].cost == pytest.approx(truth.cost, rel=1e-8, abs=1e-5)


def test_it_is_never_worse_than_its_start_with_capacities():
    for seed in range(6):
        shop = tiny_shop(seed, True, keys=KEYS)
        with naming(f"seed {seed}"):
            if start := poor_start(shop):
                outcome = tuned(shop, evaluations=60, start=start)
                assert_honest(shop, outcome)
                assert outcome.cost <= check(shop, start).cost.total + 1e-6


@pytest.mark.compiled
@pytest.mark.parametrize(
    "name", [*CAPACITY, "wide-costs-1", "wide-costs-2", "wide-costs-3", "A4-table2-2", "planted-54-1"]
)
def test_it_reaches_the_optimum_of_a_case(name):
    outcome = tuned(case(name), evaluations=20_000_000, target=optimum(name))
    assert_honest(case(name), outcome)
    assert outcome.cost == pytest.approx(optimum(name), abs=1e-5)


@pytest.mark.compiled
def test_prohibitive_costs_do_not_spoil_a_larger_shop():
    assert tuned(case("wide-costs-4"), evaluations=1_000_000).cost <= optimum("wide-costs-4") + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_a_descent_by_estimates_alone_ends_where_no_exchange_pays(seed):
    """With one route for each part and the `machines` rule, every estimate must be the true difference."""
    data = tiny_shop(seed, keys=("shared",)).to_dict()
    data["moves"]["intracell_rule"] = "machines"
    for part in data["parts"]:
        del part["plans"][1:]
        for operation in part["plans"][0]["operations"]:
            del operation["options"][1:]
    shop = Shop.from_dict(data)
    arrays = to_arrays(shop)
    problem = prepare(arrays)
    annealer = Annealer(arrays, problem, np.zeros(1))
    annealer.run(
        GridStarts(arrays, problem.neighbourhood).random(np.random.default_rng(seed)),
        Recipe(seed, 1e-9, 1e-9, 1500, incumbent_cost=0),
    )

    def cost(location_of, cell_of):
        return check(shop, complete(shop, location_of, cell_of)).cost.total

    layout = annealer.walk.layout.location_of, annealer.walk.layout.cell_of
    for pair in map(list, itertools.combinations(range(len(shop.machines)), 2)):
        for strings in [(0,)] if arrays.shared[pair].any() else [(0,), (1,), (0, 1)]:
            changed = np.array(layout)
            for string in strings:
                changed[string, pair] = changed[string, pair[::-1]]
            assert cost(*changed) >= cost(*layout) - 1e-3


def test_a_multilevel_start_keeps_to_fixed_blocked_and_shared_machines(monkeypatch):
    monkeypatch.setattr(strategy, "MULTILEVEL_MACHINES", 0)
    data = cellwright.generate(machines=7, parts=5, cells=3, grid=(3, 3), contiguous=True).to_dict()
    data["floor"]["blocked"] = [9]
    data["machines"][0]["fixed_location"] = 2
    data["machines"][1]["shared"] = True
    shop = Shop.from_dict(data)
    assert_honest(shop, tuned(shop, evaluations=7000))


def test_a_machine_that_is_fixed_at_its_dearest_place_leaves_the_temperatures_positive():
    data = tiny_shop(1).to_dict()
    places = data["floor"]["rows"] * data["floor"]["columns"]
    data["machines"][0] |= {"fixed_location": 1, "install_cost": [1e7] + [0] * (places - 1)}
    shop = Shop.from_dict(data)
    temperatures = Temperatures(to_arrays(shop), 10)
    assert 0 < temperatures.cold < temperatures.hot
    assert_honest(shop, tuned(shop, evaluations=2000))


@pytest.mark.parametrize(("demand", "installation"), [(5e-324, 0), (1e-310, 1e15)])
def test_costs_that_underflow_do_no_harm(demand, installation):
    data = shop_of(["AB", "BC"], demand=demand).to_dict()
    data["machines"][0]["install_cost"] = [0, 0, installation]
    shop = Shop.from_dict(data)
    assert_honest(shop, tuned(shop, evaluations=3000))


def test_a_descent_keeps_to_the_rules_and_ends_where_no_neighbour_is_cheaper():
    gains = 0
    for seed in range(30):
        truth = enumerate_shop(tiny_shop(seed, rules=True, keys=KEYS))
        shop = tiny_shop(seed, rules=True, keys=KEYS).expanded()
        if truth is None or (begun := search.Search(shop, Run(threads=1, start=truth.poor)))._descent is None:
            continue
        start = begun.strategy.pool.designs[0]
        reached = begun._descent.if_due([start], 10**9, Run())
        if cheaper(reached.cost, start.cost):
            gains += 1
        with naming(shop):
            assert check(shop, begun.incumbent.design()).violations == ()
            for each in descent.neighbours(to_arrays(shop), reached):
                verdict = check(shop, complete(shop, each.location_of, each.cell_of))
                assert not verdict.feasible or not cheaper(verdict.cost.total, reached.cost)
    assert gains >= 3


def test_a_large_shops_designs_wait_for_the_linear_program(monkeypatch):
    monkeypatch.setattr(incumbent, "FEW_OPTIONS", 0)
    outcome = tuned(case("capacity-1"), evaluations=300)
    assert_honest(case("capacity-1"), outcome)
    assert outcome.cost >= optimum("capacity-1") - 1e-6


@pytest.mark.compiled
def test_ample_capacity_changes_nothing():
    ample = cellwright.generate("A1", capacity={"*": 1e9})
    assert tuned(ample, evaluations=50_000) == tuned(cellwright.generate("A1"), evaluations=50_000)


@pytest.mark.compiled
def test_it_ends_by_the_runs_clock_with_a_cooled_design(monkeypatch):
    shop, ticks = case("L30-flat-1"), itertools.count()
    monkeypatch.setattr(Run, "elapsed", lambda run: next(ticks) / 100)
    outcome = tuned(shop, time_limit=5)
    assert_honest(shop, outcome)
    assert next(ticks) < 550
    assert outcome.cost < tuned(shop, evaluations=1).cost

import pytest

from cellwright.instances.checker import check
from cellwright.instances.gaps import cheaper, unavoidable_cost
from cellwright.instances.shop import Shop
from cellwright.models import feasibility
from cellwright.models.feasibility import find_feasible
from cellwright.models.relaxation import lower_bound
from cellwright.runtime.run import Run
from support.cases import case, optimum
from support.enumeration import enumerate_shop
from support.shops import shop_of
from support.tiny import KEYS, tiny_shop


@pytest.mark.parametrize("kind", [{}, {"keys": KEYS}, {"wide": True}], ids=str)
def test_the_relaxation_never_exceeds_the_optimum(kind):
    for seed in range(30):
        if truth := enumerate_shop(shop := tiny_shop(seed, seed % 2 == 1, **kind)):
            run = Run()
            run.report(check(shop, truth.poor).cost.total if seed % 3 else None)
            assert not cheaper(truth.cost, lower_bound(shop.expanded(), run)), f"seed {seed}"


def test_the_relaxation_knows_that_the_cheap_machine_is_full():
    data = shop_of([["A", "B|C"]], demand=10).to_dict()
    data["parts"][0]["plans"][0]["operations"][1]["options"] = [
        {"machine": "B", "time": 1, "rate": 1},
        {"machine": "C", "time": 1, "rate": 5},
    ]
    data["machines"][1]["capacity"] = 4
    assert lower_bound(Shop.from_dict(data), Run()) == pytest.approx(4 * 1 + 6 * 5 + 10 * 0.1, rel=1e-3)


def test_a_prohibitive_cost_does_not_drown_the_relaxation():
    data = case("A1-flat-1").to_dict()
    options = data["parts"][0]["plans"][0]["operations"][0]["options"]
    data["parts"][0]["plans"].append(
        {"name": "x", "operations": [{"name": "1", "options": [options[0] | {"rate": 1e12}]}]}
    )
    data["floor"]["handling_cost"] = [[1e12 if {a, b} == {0, 8} else 1 for a in range(9)] for b in range(9)]
    run = Run()
    run.report(1.01 * optimum("A1-flat-1"))
    assert lower_bound(Shop.from_dict(data), run) == pytest.approx(lower_bound(case("A1-flat-1"), Run()), rel=1e-3)


@pytest.mark.parametrize("name", ["A1-flat-1", "A1-table2-1", "A5-table2-1"])
def test_the_relaxation_is_worth_having(name):
    unavoidable = unavoidable_cost(case(name))
    assert 0.4 < (lower_bound(case(name), Run()) - unavoidable) / (optimum(name) - unavoidable) <= 1


@pytest.mark.parametrize("keys", [(), ("count", "shared")], ids=str)
def test_the_feasibility_model_agrees_with_enumeration(keys):
    for shop in (tiny_shop(seed, rules=True, keys=keys).expanded() for seed in range(50)):
        outcome = find_feasible(shop, Run())
        assert outcome.status == ("feasible" if enumerate_shop(shop) else "infeasible"), shop.name
        assert outcome.design is None or check(shop, outcome.design).feasible, shop.name


def test_the_feasibility_model_in_a_process_of_its_own_answers_or_is_stopped(monkeypatch):
    monkeypatch.setattr(feasibility, "LONGEST_SECONDS_IN_PROCESS", 0)
    assert check(case("rules-1"), find_feasible(case("rules-1"), Run()).design).feasible
    assert find_feasible(case("rules-1"), Run(time_limit=0.01)).status == "unknown"

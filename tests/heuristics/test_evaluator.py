"""The public evaluator, against the checker and enumeration."""

import math
import random

import pytest

import cellwright
from cellwright.instances.checker import check
from cellwright.runtime.arrays import layout_of
from cellwright.runtime.run import Run
from support.cases import case
from support.enumeration import enumerate_shop
from support.proofs import naming
from support.shops import shop_of, two_lathes
from support.tiny import KEYS, tiny_shop


@pytest.mark.parametrize("keys", [(), KEYS])
def test_it_agrees_with_the_checker(keys):
    for seed in range(20):
        with naming(f"seed {seed}"):
            shop = tiny_shop(seed, rules=True, keys=keys)
            rng = random.Random(seed)
            evaluator = cellwright.Evaluator(shop)
            machines = len(shop.expanded().machines)
            costs = []
            for _ in range(12):
                locations = rng.sample(range(1, shop.floor.size + 1), machines)
                cells = rng.choices(range(1, shop.cells.count + 1), k=machines)
                verdict = check(shop, evaluator.design(locations, cells))
                costs.append(evaluator(locations, cells))
                assert costs[-1] == pytest.approx(verdict.cost.total if verdict.feasible else math.inf)
            assert evaluator.evaluations == 12
            assert evaluator.best_cost == min(costs)
            if best := evaluator.best_design():
                assert check(shop, best).cost.total == pytest.approx(min(costs))
                assert evaluator.trace[-1].cost == pytest.approx(min(costs))


def test_it_gives_an_optimal_layout_the_enumerated_cost():
    for seed in range(12):
        shop = tiny_shop(seed, keys=KEYS)
        if truth := enumerate_shop(shop):
            location_of, cell_of = layout_of(shop, truth.best)
            assert cellwright.Evaluator(shop)(location_of + 1, cell_of + 1) == pytest.approx(truth.cost), seed


@pytest.mark.parametrize(("capacity", "fits"), [(1, False), (1000, True)])
def test_work_that_cannot_fit_has_no_finite_cost(capacity, fits):
    shop = two_lathes(capacity=capacity)
    machines = len(shop.expanded().machines)
    cells = [1 + number % shop.cells.count for number in range(machines)]
    assert math.isfinite(cellwright.Evaluator(shop)(range(1, machines + 1), cells)) == fits


def test_it_guards_its_input_and_its_budget():
    evaluator = cellwright.Evaluator(shop_of(["AB"]), run=Run(evaluations=1))
    for locations in ([0, 1], [1, 3], [1], [1.5, 2]):
        with pytest.raises(cellwright.InputError, match="locations"):
            evaluator(locations, [1, 1])
    with pytest.raises(cellwright.InputError, match="cells from 1 to 1"):
        evaluator([1, 2], [0, 1])
    assert evaluator([1, 1], [1, 1]) == math.inf
    assert evaluator.best_design() is None
    with pytest.raises(cellwright.BudgetExhausted):
        evaluator([1, 2], [1, 1])


def test_a_hall_is_refused():
    with pytest.raises(cellwright.InputError, match="numbered locations, which a hall does not have"):
        cellwright.Evaluator(case("hall-1"))

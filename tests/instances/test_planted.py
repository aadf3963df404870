"""Planted shops have the optimum that they claim, and the bound that proves it holds for any shop."""

import random
from collections import Counter
from itertools import pairwise, product

import pytest

import cellwright
from cellwright.instances.checker import check
from cellwright.instances.errors import InputError
from cellwright.instances.gaps import unavoidable_cost
from cellwright.instances.overrides import Overrides
from cellwright.instances.planted import planted
from cellwright.instances.planted_bound import fewest_intercell_moves, shortest_move_bound
from support.cases import case, optimum
from support.enumeration import enumerate_shop
from support.tiny import KEYS, tiny_shop


def test_no_design_of_any_tiny_shop_is_below_the_bound():
    met = 0
    for seed in range(90):
        shop = tiny_shop(seed, seed % 2 == 1, keys=KEYS if seed % 3 == 0 else ())
        best = enumerate_shop(shop)
        if best is None:
            continue
        bound = shortest_move_bound(shop)
        assert bound >= unavoidable_cost(shop), f"seed {seed}"
        assert bound <= best.cost * (1 + 1e-9), f"seed {seed}"
        if bound > unavoidable_cost(shop) + 1e-6 and bound == pytest.approx(best.cost):
            met += 1
    assert met >= 5


@pytest.mark.parametrize("rule", ["family", "machines"])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_fewest_intercell_moves_are_those_of_the_best_route_and_cells(rule, size):
    fewest = {}
    for cell_of in product(range(4), repeat=4):
        if cell_of[0] != 0 or max(Counter(cell_of).values()) > size:
            continue
        for route in product(range(4), repeat=5):
            cells = [(cell_of[a], cell_of[b]) for a, b in pairwise(route) if a != b]
            moves = sum(a != b or (rule == "family" and a != 0) for a, b in cells)
            fewest[len(set(route))] = min(moves, fewest.get(len(set(route)), moves))
    assert fewest == {machines: fewest_intercell_moves(machines, size, rule) for machines in range(1, 5)}


@pytest.mark.parametrize("name", ["planted-54-1", "planted-120-1", "planted-252-1"])
def test_the_bound_is_the_optimum_of_shops_planted_elsewhere(name):
    assert shortest_move_bound(case(name)) == pytest.approx(optimum(name), rel=1e-12)


def drawn(seed, machines):
    rng = random.Random(seed)
    cells = rng.randint(1, max(1, machines // 2))
    choices = {
        "weights": rng.choice([(0, 1), (0.3, 0.7), (1 / 3, 7), (0.5, 0.5)]),
        "rule": "machines",
        "contiguous": True,
        "grid": rng.choice([(1, machines), (3, machines // 3 + 1)]),
    }
    sizes = {"cells": cells, "min_size": 1, "max_size": -(-machines // cells) + rng.randint(0, 2)}
    overrides = {key: value for key, value in choices.items() if rng.random() < 0.5} | rng.choice([sizes, {}])
    return planted(machines, rng.choice([None, 3]), seed, rng.choice([0, 0.5, 1]), Overrides(**overrides))


@pytest.mark.compiled
def test_the_hidden_design_meets_the_bound():
    for seed in range(60):
        shop, design = drawn(seed, 1 + seed % 30)
        verdict = check(shop, design)
        assert verdict.violations == (), f"seed {seed}"
        assert verdict.cost.total == pytest.approx(shortest_move_bound(shop), rel=1e-11), f"seed {seed}"


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(10))
def test_the_branch_and_bound_confirms_the_optimum(seed):
    shop, design = drawn(seed, 5 + seed % 4)
    result = cellwright.solve(shop, method="bnb", threads=1)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(check(shop, design).cost.total, rel=1e-9)


def test_there_are_intercell_moves_and_no_name_or_order_gives_the_design_away():
    shop, design = planted(60, seed=1)
    assert planted(60, seed=1) == (shop, design)
    assert planted(60, seed=2) != (shop, design)
    cost = check(shop, design).cost
    assert cost.intercell > 0.2 * (cost.intracell + cost.intercell)
    two_plans = [design.parts[part.name].plan for part in shop.parts if len(part.plans) == 2]
    assert 0.35 < two_plans.count("1") / len(two_plans) < 0.65
    firsts = [
        operation.options[0].machine == machine
        for part in shop.parts
        for routing in [design.parts[part.name]]
        for operation, machine in zip(part.plans[int(routing.plan) - 1].operations, routing.route, strict=True)
        if len(operation.options) == 2
    ]
    assert 0.4 < sum(firsts) / len(firsts) < 0.6
    assert sum(a.cell == b.cell for a, b in pairwise(design.machines.values())) < 15


@pytest.mark.parametrize(("hardness", "ties"), [(0, {False}), (0.5, {False, True}), (1, {True})])
def test_hardness_is_the_share_of_decoys_that_tie(hardness, ties):
    plans = [plan for part in planted(20, hardness=hardness)[0].parts for plan in part.plans]
    pairs = [each.options for plan in plans for each in plan.operations if len(each.options) == 2]
    assert {first.time == second.time for first, second in pairs} == ties


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"hardness": 2}, "from 0 to 1"),
        ({"overrides": Overrides(copies={"M1": 2})}, "cannot go with a planted shop"),
        ({"overrides": Overrides(grid=(2, 2))}, "cannot work"),
        ({"overrides": Overrides(cells=2, max_size=3)}, "cannot work"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        planted(9, **arguments)


@pytest.mark.compiled
def test_a_study_calls_the_bound_the_optimum_only_with_a_design_that_meets_it(tmp_path):
    shop, design = planted(30, seed=3)
    (tmp_path / "design.json").write_text(design.model_dump_json())
    best = pytest.approx(check(shop, design).cost.total)

    def reference(shops, **options):
        study = cellwright.run_study([shops], "tuned", seeds=1, evaluations=10, **options)
        assert not study.plan.references
        return study.references[0]

    generated = reference({"generate": {"kind": "planted", "machines": 30, "seed": 3}})
    given, bare = reference(shop, given=tmp_path / "design.json"), reference(shop, reference="bound")
    assert generated.kind == "optimum"
    assert given.kind == "optimum"
    assert bare.kind == "bound"
    for each in (generated, given, bare):
        assert each.cost == best
    assert "the planted design meets the shortest-move bound" in generated.sentence()
    assert reference(shop, reference="none").kind == "best_known"

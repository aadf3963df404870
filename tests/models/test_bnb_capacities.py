"""The parts of the branch and bound's bound that serve copies and capacities: prices, and the parts' leftovers."""

import random

import numpy as np
import pytest

import cellwright
from cellwright.models.bnb.subtrees import GridTree
from support.proofs import assert_no_bound_passes_the_optimum, naming, prove, searcher_of
from support.shops import assert_proves_optimum, poor_start

pytestmark = pytest.mark.compiled


def small_job_shop(seed):
    """A job shop with copies, small enough to enumerate. Its floor, its rules and its capacities vary with the seed."""
    rng = random.Random(seed)
    machines, grid = rng.choice([(6, (2, 3)), (6, (1, 6)), (5, (2, 3)), (5, (1, 6))])
    shop = cellwright.generate(
        kind="capacity", machines=machines, parts=8, cells=2, grid=grid, seed=seed, contiguous=seed % 3 == 0
    )
    data = shop.to_dict()
    data["moves"] |= {"intracell_weight": 0.4, "intracell_rule": rng.choice(["family", "machines"])}
    if seed % 2:  # moves cost more one way than the other, and some are prohibitive
        costs = [1, 1, 2, 3, 5, 999_999] if seed % 4 == 1 else [1, 2, 9]
        data["floor"]["handling_cost"] = [[rng.choice(costs) for _ in range(6)] for _ in range(6)]
    if seed % 5 == 0:
        for machine in data["machines"]:
            machine["capacity"] = None
    return cellwright.Shop.from_dict(data)


def on_a_long_floor(seed):
    """Five machines, among them copies, on a floor of two blocks of locations with only a few that are open."""
    rng = random.Random(seed)
    data = cellwright.generate(kind="capacity", machines=5, parts=8, cells=1, grid=(3, 7), seed=seed).to_dict()
    data["floor"]["blocked"] = rng.sample(range(1, 17), 13) + rng.sample(range(17, 22), 2)
    return cellwright.Shop.from_dict(data)


def nearly_laid_out(seed):
    """Four machines wait among three fixed ones, and their installation costs all but settle where they stand.

    So the bound is nearly the optimum. The one part has many plans, and its best is often one that looked poor.
    """
    rng = random.Random(seed)
    places = rng.sample(range(1, 8), 7)
    machines = [{"name": name, "fixed_location": place} for name, place in zip("EFG", places, strict=False)]
    for name, count, cheap in [("A", 2, places[3:5]), ("B", 1, places[5:6]), ("C", 1, places[6:])]:
        costs = [0 if place in cheap else 200 for place in range(1, 8)]
        machines.append({"name": name, "count": count, "install_cost": costs})

    steps = ["EFG", "B", "EFG"] if seed % 3 == 0 else ["EFG", "B", "EFG", "C", "EFG"]

    def plan(name):
        route = [rng.choice(among) for among in steps]
        options = [{"machine": machine, "time": 1, "rate": 8 * rng.random()} for machine in route]
        return {"name": name, "operations": [{"name": str(k), "options": [each]} for k, each in enumerate(options)]}

    parts = [{"name": "P", "demand": 1, "plans": [plan(name) for name in "123456"]}]
    floor = {"distances": [[0 if a == b else rng.choice([1, 1, 2, 30]) for a in places] for b in places]}
    moves = {"intracell_weight": 1, "intercell_weight": 1}
    content = {"floor": floor, "cells": {"count": 1}, "moves": moves, "machines": machines, "parts": parts}
    return cellwright.Shop.from_dict(content)


@pytest.mark.parametrize("seed", range(20))
def test_no_bound_passes_the_optimum_of_a_small_job_shop(seed):
    assert_no_bound_passes_the_optimum(small_job_shop(seed))


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_passes_the_optimum_on_a_floor_of_several_blocks(seed):
    assert_no_bound_passes_the_optimum(on_a_long_floor(seed))


def test_no_bound_passes_the_optimum_where_it_is_nearly_tight():
    for seed in range(120):
        with naming(f"seed {seed}"):
            assert_no_bound_passes_the_optimum(nearly_laid_out(seed))


def spoil_prices(monkeypatch, seed):
    """Before each node, spoil or restart the simplex method's basis, and toss for whether the node may inherit."""
    rng = np.random.default_rng(seed)
    explore = GridTree.explore

    def explore_one_node(tree, cutoff, _most_nodes, at_newest_prices):
        simplex = tree.work.simplex
        tree.work.pricing.nodes[0] = rng.choice([0, 10**9])  # among so many nodes, every depth is rare
        simplex.inverse[:] *= rng.uniform(0.3, 3, simplex.inverse.shape)
        if rng.random() < 0.2:
            simplex.inverse[:] = rng.choice([np.nan, np.inf, -1, 0, 1e9], simplex.inverse.shape)
        if rng.random() < 0.4:
            simplex.pivots_left[0] = 0
        return explore(tree, cutoff, 1, at_newest_prices)

    monkeypatch.setattr(GridTree, "explore", explore_one_node)


@pytest.mark.parametrize("seed", range(20))
def test_no_bound_passes_the_optimum_whatever_the_simplex_method_returns(monkeypatch, seed):
    spoil_prices(monkeypatch, seed)
    assert_no_bound_passes_the_optimum(small_job_shop(seed))


@pytest.mark.parametrize("is_started", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_small_job_shop_is_proved_from_a_poor_start_and_from_none(seed, is_started):
    shop = small_job_shop(seed)
    assert_proves_optimum(shop, prove(shop, start=poor_start(shop) if is_started else None))


@pytest.mark.parametrize("seed", range(3))
def test_the_simplex_method_gives_a_leaf_the_bound_that_highs_gives_it(seed):
    """Each layout starts from the basis of the one before."""
    rng = random.Random(seed)
    searcher = searcher_of(cellwright.generate(kind="capacity", machines=9, parts=14, cells=1, seed=seed))
    for _ in range(30):
        design = None
        while design is None:  # the tree holds only one order of identical machines
            design = searcher.cost(tuple(rng.sample(range(9), 9)), (0,) * 9)
        assert searcher.work.stack.bound[0] == pytest.approx(design.cost, rel=1e-9)

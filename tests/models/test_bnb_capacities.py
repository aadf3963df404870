"""The parts of the branch and bound's bound that serve copies and capacities: prices, and the parts' leftovers."""

import random

import pytest

import cellwright
from cellwright.instances.gaps import tolerance
from cellwright.models.bnb import problem
from cellwright.models.bnb.subtrees import ROOT, Searcher
from support.enumeration import enumerate_shop
from support.proofs import prove
from support.shops import assert_proves_optimum, poor_start

pytestmark = pytest.mark.compiled


def searcher_of(shop):
    return Searcher(shop.expanded(), problem.prepare(shop))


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


def assert_no_bound_passes_the_optimum(shop):
    """With the cutoff barely above the optimum, any bound on the way to it that is too high loses it."""
    least = enumerate_shop(shop).cost
    found = searcher_of(shop).search([ROOT], least + tolerance(least) / 10).found
    assert found is not None
    assert found.cost == pytest.approx(least, rel=0, abs=tolerance(least))


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_passes_the_optimum_of_a_small_job_shop(seed):
    assert_no_bound_passes_the_optimum(small_job_shop(seed))


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_passes_the_optimum_on_a_floor_of_several_blocks(seed):
    assert_no_bound_passes_the_optimum(on_a_long_floor(seed))


@pytest.mark.parametrize("is_started", [False, True])
@pytest.mark.parametrize("seed", range(12))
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

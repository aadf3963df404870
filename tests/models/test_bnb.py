"""The branch and bound's tree and bounds, against enumeration."""

import random
from itertools import combinations, product

import numpy as np
import pytest

import cellwright
from cellwright.models.bnb import problem, proof, routes, subtrees, workspace
from cellwright.models.bnb.subtrees import ROOT
from support.cases import AWKWARD, CAPACITY, PUBLISHED, RULES, case, optimum, shared
from support.enumeration import enumerate_shop
from support.proofs import assert_no_bound_passes_the_optimum, naming, prove, searcher_of
from support.shops import assert_honest, assert_proves_optimum, poor_start, shop_of
from support.tiny import KEYS, tiny_shop


def tiny(seed, **options):
    """Return a tiny shop, with the call that makes it again."""
    return f"tiny_shop({seed}, **{options})", tiny_shop(seed, **options)


SHOPS = [tiny(seed, rules=rules) for seed in range(60) for rules in (False, True)]
SHOPS += [tiny(seed, rules=seed % 2, most_machines=6) for seed in range(16)]
WIDE = [tiny(seed, rules=seed % 2, wide=True) for seed in range(40)]
WITH_KEYS = [tiny(seed, rules=seed % 2, keys=KEYS, wide=seed % 5 == 0) for seed in range(60)]


def assert_no_bound_passes_any_optimum(named_shops):
    for name, shop in named_shops:
        with naming(name):
            assert_no_bound_passes_the_optimum(shop)


def in_given_cells(seed):
    """Seven machines whose cells are settled by rules: few enough layouts to try, yet work for the dual ascent."""
    rng = random.Random(seed)
    kind = rng.choice(["flat", "table2"])
    grid = rng.choice([(2, 4), (4, 2), (1, 7)])
    data = cellwright.generate(
        machines=7, parts=9, cells=2, grid=grid, seed=seed, kind=kind, contiguous=seed % 3 > 0
    ).to_dict()
    names = rng.sample([machine["name"] for machine in data["machines"]], 7)
    data["cells"] |= {"together": [*combinations(names[:3], 2), *combinations(names[3:], 2)]}
    if seed % 2:
        size = grid[0] * grid[1]
        dear = [999_999] if seed % 4 == 1 else []
        data["floor"]["handling_cost"] = [
            [rng.choice([1, 1, 2, 3, 5, *dear]) for _ in range(size)] for _ in range(size)
        ]
    return cellwright.Shop.from_dict(data)


def test_the_tiny_shops_have_every_feature():
    features = {
        "blocked": lambda shop: shop.floor.blocked,
        "fixed": lambda shop: any(machine.fixed_location for machine in shop.machines),
        "together": lambda shop: shop.cells.together,
        "apart": lambda shop: shop.cells.apart,
        "contiguous": lambda shop: shop.cells.contiguous,
        "machines rule": lambda shop: shop.moves.intracell_rule == "machines",
        "asymmetric": lambda shop: not problem.prepare(shop).floor.symmetric,
        "spare": lambda shop: shop.floor.size > len(shop.machines),
        "infeasible": lambda shop: enumerate_shop(shop) is None,
    }
    for name, has in features.items():
        assert {bool(has(shop)) for _, shop in SHOPS[:40]} == {True, False}, name


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("threads", "listed", "started", "stride"), [(1, 300, False, 1), (3, 300, True, 3), (2, 0, False, 2)]
)
def test_it_proves_what_enumeration_finds(monkeypatch, threads, listed, started, stride):
    monkeypatch.setattr(routes, "MOST_ROUTES_IN_PART", listed)
    if threads > 1:  # so that even these trees are given back after every node
        monkeypatch.setattr(subtrees, "SECONDS_IN_KERNEL", 0)
        monkeypatch.setattr(proof, "SHORTEST_TURN", 0)
    for name, shop in [*SHOPS, *WIDE, *WITH_KEYS][::stride]:
        with naming(name):
            assert_proves_optimum(shop, prove(shop, threads=threads, start=poor_start(shop) if started else None))


def test_a_few_shops_of_each_sort_also_uncompiled(monkeypatch):
    assert_no_bound_passes_any_optimum([*SHOPS[:16], *WITH_KEYS[:8]])
    monkeypatch.setattr(routes, "MOST_ROUTES_IN_PART", 0)
    assert_no_bound_passes_any_optimum(SHOPS[:6])


@pytest.mark.compiled
@pytest.mark.parametrize("entries", [workspace.MOST_ASCENT_ENTRIES, 1300, 0])
def test_no_bound_passes_the_optimum_whatever_room_the_dual_ascent_has(monkeypatch, entries):
    monkeypatch.setattr(workspace, "MOST_ASCENT_ENTRIES", entries)
    assert_no_bound_passes_any_optimum([*SHOPS, *WIDE, *WITH_KEYS])


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(8))
def test_no_bound_passes_the_optimum_of_a_harder_layout(seed):
    assert_no_bound_passes_the_optimum(in_given_cells(seed))


def test_fixed_machines_that_have_no_cell_yet_may_still_connect_one():
    for seed in range(60):
        rng = random.Random(seed)
        rows, columns = rng.choice([(1, 4), (1, 5), (2, 3)])
        names = list("ABCDEF"[: rows * columns])
        places = dict(zip(names, rng.sample(range(1, len(names) + 1), len(names)), strict=True))
        fixed = {name: places[name] for name in rng.sample(names, len(names) - rng.choice([0, 0, 2, 3]))}
        routes = [rng.sample(names, rng.randint(2, 3)) for _ in range(4)]
        floor = {"rows": rows, "columns": columns}
        shop = shop_of(routes, machines=names, floor=floor, fixed=fixed, count=rng.randint(2, 3), contiguous=True)
        with naming(f"seed {seed}"):
            assert_no_bound_passes_the_optimum(shop)


@pytest.mark.compiled
@pytest.mark.parametrize(("seed", "contiguous"), list(product(range(2), (False, True))))
def test_a_floor_of_several_blocks_is_bounded_rightly(seed, contiguous):
    shop = cellwright.generate(machines=3, parts=6, cells=2, grid=(5, 7), seed=seed, contiguous=contiguous)
    assert_no_bound_passes_the_optimum(shop)


@pytest.mark.compiled
@pytest.mark.parametrize(
    "name",
    [
        *("paper-example", *AWKWARD, *RULES, *PUBLISHED, *CAPACITY),
        *("wide-costs-1", "wide-costs-2", "wide-costs-3", "S7-table2-1", "A1-flat-1", "A1-table2-1", "A5-flat-1"),
    ],
)
def test_it_finds_and_proves_the_listed_optima_unaided(name):
    outcome = prove(case(name), threads=2)
    assert_honest(case(name), outcome)
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum(name), abs=1e-5)


@pytest.mark.compiled
@pytest.mark.parametrize(("name", "best"), [("nug12", 578), ("chr12a", 9552), ("tai12b", 39464925)])
def test_it_proves_published_qap_optima(name, best):
    outcome = prove(cellwright.read(shared(f"data/qaplib/{name}.dat")))
    assert outcome.status == "optimal"
    assert outcome.cost == best


def test_a_prohibitive_cost_does_not_blur_the_proof():
    data = case("T5-table2-1").to_dict()
    data["machines"][0]["install_cost"][:3] = [1e14] * 3
    shop = cellwright.Shop.from_dict(data)
    assert_proves_optimum(shop, prove(shop))


def leaves(shop):
    """Every layout and cells that the tree holds, by splitting with a cutoff that prunes nothing."""
    searcher = searcher_of(shop)
    waiting = [ROOT]
    found = []
    while waiting:
        searched = searcher.search([waiting.pop()], 1e9, most_nodes=1)
        waiting += searched.left
        if searched.found is not None:
            found.append(searched.found)
    return found


@pytest.mark.parametrize(
    ("kinds", "cells", "designs"), [("AAAA", 1, 1), ("AABB", 1, 6), ("AABB", 2, 18), ("AAAB", 2, 12)]
)
def test_the_orderings_of_identical_machines_are_not_searched(kinds, cells, designs):
    """On an irregular floor, a design is a kind for each location and a pairing of the locations."""
    names = [f"{kind}{number}" for number, kind in enumerate(kinds)]
    route = ["|".join(name for name in names if name[0] == kind) for kind in sorted(set(kinds))]
    floor = {"distances": np.arange(16).reshape(4, 4).tolist()}
    shop = shop_of([route], machines=names, floor=floor, count=cells, min_size=4 // cells)
    assert len(leaves(shop)) == designs


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(12))
def test_identical_machines_like_cells_and_a_symmetric_floor_together_lose_no_optimum(seed):
    rng = random.Random(seed)
    kinds = rng.choice([["A|B", "C|D", "E|F"], ["A|B|C", "D|E|F"], ["A|B|C|D", "E", "F"], ["A|B|C", "D|E", "F"]])
    data = shop_of(
        [rng.choices(kinds, k=3) for _ in range(4)],
        machines=list("ABCDEF"),
        floor={"rows": 2, "columns": 3},
        count=2 + seed % 2,
        min_size=2,
        contiguous=seed % 3 > 0,
    ).to_dict()
    costs = {kind: [rng.randint(0, 3) for _ in range(3)] * 2 for kind in kinds}  # the two rows mirror each other
    for machine in data["machines"]:
        machine["install_cost"] = next(cost for kind, cost in costs.items() if machine["name"] in kind)
    assert_no_bound_passes_the_optimum(cellwright.Shop.from_dict(data))


def test_a_rule_or_a_cost_tells_copies_apart():
    def kinds(**cells):
        return problem.prepare(shop_of([["A|B|C", "D"]], count=2, **cells)).rules.kind.tolist()

    assert kinds() == [0, 0, 0, 3]
    assert kinds(apart=[["A", "B"]]) == [0, 0, 2, 3]
    assert kinds(together=[["A", "D"]]) == [0, 1, 1, 3]
    assert kinds(fixed={"B": 1}) == [0, 1, 0, 3]


def test_prices_that_fall_short_give_no_proof(monkeypatch):
    from cellwright.instances.allocation import Allocator

    solve = Allocator.solve
    monkeypatch.setattr(Allocator, "solve", lambda *given: (found := solve(*given))._replace(prices=0 * found.prices))
    # The kernel's own linear program is shown no loads, so it finds no prices either.
    list_columns = problem.list_columns
    monkeypatch.setattr(
        problem, "list_columns", lambda listed, *rest: list_columns(listed._replace(load=0 * listed.load), *rest)
    )
    outcome = prove(case("capacity-1"))
    assert outcome.status == "feasible"
    assert outcome.cost == pytest.approx(optimum("capacity-1"))
    assert outcome.bound < outcome.cost - 1


def test_a_shop_too_large_for_its_tables_is_refused():
    with pytest.raises(cellwright.InputError, match="Use auto or tuned"):
        prove(shop_of([[f"M{number}" for number in range(300)]]))


def test_a_bound_from_under_a_prohibitive_cutoff_still_holds_when_the_cutoff_falls():
    assert_proves_optimum(case("no-path-1"), prove(case("no-path-1")))

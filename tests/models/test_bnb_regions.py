"""The tree of regions, which `bnb` takes for contiguous cells on a small grid."""

import json
import math
import random
import shutil
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import ndimage

import cellwright
from cellwright.instances.gaps import cheaper
from cellwright.instances.shop import Shop
from cellwright.models.bnb import frontier, proof
from cellwright.models.bnb.problem import prepare
from cellwright.models.bnb.regions import choice, scope, tilings
from cellwright.models.bnb.searchers import Searchers
from cellwright.models.bnb.subtrees import ROOT as ROOT_OF_CELLS
from cellwright.models.bnb.subtrees import Subtree
from cellwright.runtime.run import Run
from support.cases import ROOT, case
from support.enumeration import enumerate_shop
from support.proofs import SMALL_SHOP, insist_on_regions, prove, slow_down
from support.shops import assert_proves_optimum, poor_start, shop_of
from support.tiny import naming, tiny_shop

# Rows, columns, blocked locations, machines, cells, and the least and the greatest size of a cell.
FLOORS = [
    (2, 4, [], 8, 3, 2, 3),
    (3, 3, [], 8, 2, 3, 5),
    (3, 3, [], 7, 2, 1, 4),
    (3, 3, [2], 6, 2, 3, 3),
    (2, 3, [], 3, 1, 3, 3),
    (1, 7, [4], 4, 3, 1, 2),
]


@pytest.fixture
def searched_tilings(monkeypatch):
    """Insist on the tree of regions, and give a list that gains the tilings of each proof that takes it."""
    insist_on_regions(monkeypatch)
    choose = choice.tilings_if_quicker
    chosen = []

    def choose_and_record(*arguments):
        subtrees = choose(*arguments)
        chosen.append(list(subtrees))
        return subtrees

    monkeypatch.setattr(choice, "tilings_if_quicker", choose_and_record)
    return chosen


def problem_on(rows, columns, blocked, machines, cells, min_size, max_size):
    floor = {"rows": rows, "columns": columns, "blocked": blocked}
    route = [f"M{number}" for number in range(machines)]
    return prepare(shop_of([route], floor=floor, count=cells, min_size=min_size, max_size=max_size, contiguous=True))


@cache
def patterns_by_brute_force(rows, columns, blocked, machines, cells, min_size, max_size):
    """Try every cell, or none, on every location. A pattern is a set of cells, and a cell is a set of locations."""
    grid = np.arange(rows * columns).reshape(rows, columns)
    usable = [location for location in range(grid.size) if location + 1 not in blocked]
    patterns = set()
    for labels in product([None, *range(cells)], repeat=len(usable)):
        if len(usable) - labels.count(None) == machines:
            labelled = list(zip(usable, labels, strict=True))
            patterns.add(frozenset(frozenset(at for at, label in labelled if label == cell) for cell in range(cells)))

    @cache
    def is_cell(locations):
        _, components = ndimage.label(np.isin(grid, list(locations)))
        return min_size <= len(locations) <= max_size and components == 1

    return {pattern for pattern in patterns if all(map(is_cell, pattern))}


def true_patterns(floor):
    rows, columns, blocked, *sizes = floor
    return patterns_by_brute_force(rows, columns, tuple(blocked), *sizes)


def locations_in(mask):
    return frozenset(location for location in range(16) if mask >> location & 1)


@pytest.mark.parametrize("floor", FLOORS)
def test_the_patterns_are_those_that_brute_force_finds(floor):
    problem = problem_on(*floor)
    rows = tilings.list_patterns(problem.rules, tilings.usable_locations(problem)).tolist()
    assert len(rows) == len(true_patterns(floor))
    assert {frozenset(map(locations_in, row)) for row in rows} == true_patterns(floor)


@pytest.mark.parametrize("floor", FLOORS)
def test_every_pattern_has_an_image_in_some_tiling(floor):
    problem = problem_on(*floor)
    listed = tilings.list_tilings(problem, math.inf)
    images = set()
    for regions, holes in zip(listed.regions.tolist(), listed.holes.tolist(), strict=True):
        for empty, mirroring in product(product(*map(locations_in, holes)), problem.rules.symmetries.tolist()):
            cells = (locations_in(region) - set(empty) for region in regions)
            images.add(frozenset(frozenset(mirroring[at] for at in cell) for cell in cells))
    assert true_patterns(floor) <= images


def test_a_square_of_sixteen_has_the_known_tilings_by_tetrominoes():
    """There are 117, and 22 if mirror images count as one."""
    problem = problem_on(4, 4, [], 16, 4, 4, 4)
    assert len(tilings.list_patterns(problem.rules, tilings.usable_locations(problem))) == 117
    assert len(tilings.list_tilings(problem, math.inf).regions) == 22


@cache
def tiny_contiguous_shop(seed):
    """A tiny shop with any feature that the tree of regions takes. Some have prohibitive costs or long routes."""
    rng = random.Random(f"regions {seed}")
    shop = tiny_shop(seed, rules=True, most_machines=6, keys=("count", "pool"), wide=seed % 4 == 0).to_dict()
    shop["cells"] |= {"contiguous": True, "together": [], "apart": []}
    for name in ("distances", "handling_cost"):
        matrix = np.array(shop["floor"].get(name))
        if matrix.ndim == 2:
            shop["floor"][name] = np.minimum(matrix, matrix.T).tolist()
    names = [machine["name"] for machine in shop["machines"]]
    if seed % 2:
        plans = [{"name": str(plan), "operations": long_route(rng, names)} for plan in range(3)]
        shop["parts"].append({"name": "Long", "demand": 20, "plans": plans})
    return Shop.from_dict(shop)


def long_route(rng, names):
    return [
        {"name": str(step), "options": [{"machine": name, "time": rng.random(), "rate": 1}]}
        for step, name in enumerate(rng.sample(names, min(5, len(names))))
    ]


@pytest.mark.parametrize("has_start", [False, True])
def test_tiny_shops_get_the_optimum_that_enumeration_finds(searched_tilings, has_start):
    for seed in range(60):
        shop = tiny_contiguous_shop(seed)
        with naming(shop):
            assert_proves_optimum(shop, prove(shop, start=poor_start(shop) if has_start else None))
    assert sum(map(bool, searched_tilings)) > 40


@pytest.mark.compiled
def test_no_bound_on_the_way_passes_the_optimum_if_every_node_is_taken_up_from_its_path(searched_tilings):
    """The cutoff falls from a ceiling that may be huge, while the open subtrees keep their bounds."""
    for seed in range(0, 60, 2):
        shop = tiny_contiguous_shop(seed)
        problem = prepare(shop.expanded())
        truth = enumerate_shop(shop)
        if truth is None or not scope.takes(shop, problem):
            continue
        searchers = Searchers(shop.expanded(), problem)
        search = frontier.Frontier(choice.tilings_if_quicker(searchers, problem.ceiling, lambda: False))
        while not search.closed:
            batch = search.take(1)
            cutoff = min(problem.ceiling, search.closed_bound)
            search.give_back(batch, searchers.of_regions.search(batch, cutoff, most_nodes=1))
            assert not cheaper(truth.cost, search.bound()), f"seed {seed}"
    assert len(searched_tilings) > 15


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("kind", "machines", "seed"), [("flat", 9, 1), ("table2", 8, 2), ("flat", 7, 3), ("table2", 7, 4)]
)
def test_the_optimum_is_found_under_a_cutoff_just_above_it(searched_tilings, kind, machines, seed):
    """Any bound that is too high on the way to the optimum would hide it. The tree of cells says what it is."""
    shop = cellwright.generate(machines=machines, parts=20, cells=3, grid=(3, 3), kind=kind, contiguous=True, seed=seed)
    searchers = Searchers(shop, prepare(shop))
    optimum = searchers.of_cells.search([ROOT_OF_CELLS], prepare(shop).ceiling).found.cost
    subtrees = choice.tilings_if_quicker(searchers, optimum, lambda: False)
    assert searchers.of_regions.search(subtrees, optimum + 1e-6).found.cost == pytest.approx(optimum, rel=1e-12)


def search_with_two_pairs_confined(shop, cutoff, most_nodes=math.inf):
    """Search the node at which A and B are confined to the first two locations, and C and D to the last two."""
    first, second = 0b0011, 0b1100
    decisions = [machine << 16 | region for machine, region in enumerate([first, first, second, second])]
    node = Subtree((scope.TILING_MARK, first, second, *decisions), bound=0.0, share=1.0)
    return Searchers(shop, prepare(shop)).of_regions.search([node], cutoff, most_nodes=most_nodes)


def test_a_route_through_two_regions_loses_one_saving_before_its_machines_are_placed():
    """At best, one move costs 0.1 and the two others 0.9 each."""
    shop = shop_of([["A", "B", "C", "D"]], count=2, contiguous=True)
    assert search_with_two_pairs_confined(shop, cutoff=1.89, most_nodes=1).left == []
    assert search_with_two_pairs_confined(shop, cutoff=1.91).found.cost == pytest.approx(1.9)


def test_a_dropped_route_comes_back_when_a_lost_saving_grows():
    """The long plan seems to cost 2.3 while its machines are only confined, and costs 3.9. The short plan costs 3."""
    distances = [[0, 3, 1, 1], [3, 0, 1, 1], [1, 1, 0, 3], [1, 1, 3, 0]]
    floor = {"rows": 1, "columns": 4, "distances": distances}
    shop = shop_of([["A", "B", "C", "D"]], floor=floor, count=2, contiguous=True).to_dict()
    short_plan = {"name": "2", "operations": [{"name": "1", "options": [{"machine": "A", "time": 3, "rate": 1}]}]}
    shop["parts"][0]["plans"].append(short_plan)
    assert search_with_two_pairs_confined(Shop.from_dict(shop), cutoff=10).found.cost == pytest.approx(3)


def test_a_floor_with_no_pattern_is_infeasible(searched_tilings):
    floor = {"rows": 1, "columns": 5, "blocked": [2]}
    shop = shop_of([["A", "B", "C", "D"]], floor=floor, count=2, min_size=2, contiguous=True)
    assert prove(shop).status == "infeasible"
    assert searched_tilings == [[]]


@pytest.mark.parametrize(
    "change",
    [
        lambda shop: shop["cells"].update(contiguous=False),
        lambda shop: shop["cells"].update(together=[["M1", "M2"]]),
        lambda shop: shop["cells"].update(apart=[["M1", "M2"]]),
        lambda shop: shop["machines"][0].update(shared=True),
        lambda shop: shop["machines"][0].update(capacity=1),
        lambda shop: shop["floor"].update(rows=5),
        lambda shop: shop["floor"].update(handling_cost=np.triu(np.ones((12, 12))).tolist()),
        lambda shop: shop.update(moves={"intracell_weight": 0, "intercell_weight": 0}),
    ],
)
def test_a_shop_with_a_rule_that_the_tree_lacks_stays_in_the_tree_of_cells(change):
    shop = cellwright.generate("A3", kind="flat", contiguous=True)
    assert proof.Proof(shop, 1).may_change_tree
    content = shop.to_dict()
    change(content)
    assert not proof.Proof(Shop.from_dict(content), 1).may_change_tree


@pytest.mark.compiled
@pytest.mark.parametrize(("kind", "machines", "takes_regions"), [("table2", 16, True), ("planted", 12, False)])
def test_the_tree_is_chosen_by_the_shop(kind, machines, takes_regions):
    shop = cellwright.generate(machines=machines, kind=kind, contiguous=True, seed=1)
    cost = cellwright.solve(shop, method="tuned", evaluations=50_000, seed=1, threads=1).cost.total
    subtrees = choice.tilings_if_quicker(Searchers(shop, prepare(shop)), cost, lambda: False)
    assert (subtrees is not None) == takes_regions


def saved_paths(folder):
    (path,) = folder.glob("proof-*")
    return [path for path, *_ in json.loads(path.read_text())["open"]["subtrees"]]


def test_a_proof_with_threads_and_passes_is_resumed_until_it_ends(tmp_path, monkeypatch, searched_tilings):
    slow_down(monkeypatch)
    monkeypatch.setattr(frontier, "SHUFFLED_SUBTREES", 8)
    shop = case(SMALL_SHOP, contiguous=True)
    outcomes = [prove(shop, 5, checkpoint=tmp_path, threads=2, start=poor_start(shop))]
    assert {path[0] for path in saved_paths(tmp_path)} == {scope.TILING_MARK}
    while len(outcomes) < 500 and outcomes[-1].status != "optimal":
        outcomes.append(prove(shop, 60, checkpoint=tmp_path, threads=2))
    assert_proves_optimum(shop, outcomes[-1])
    assert len(searched_tilings) == 1


def test_a_proof_that_was_saved_before_the_choice_still_makes_it(tmp_path, monkeypatch, searched_tilings):
    slow_down(monkeypatch)
    shop = case(SMALL_SHOP, contiguous=True)
    with monkeypatch.context() as patient:
        patient.setattr(proof, "NODES_BEFORE_CHOICE", math.inf)
        patient.setattr(frontier, "SHUFFLED_SUBTREES", 2)
        prove(shop, 1, checkpoint=tmp_path)
    assert_proves_optimum(shop, prove(shop, checkpoint=tmp_path))
    assert len(searched_tilings) == 1


def test_a_proof_that_changes_trees_in_the_middle_of_a_pass_keeps_a_true_bound(monkeypatch, searched_tilings):
    slow_down(monkeypatch)
    monkeypatch.setattr(proof, "PASSES_IF_HOPEFUL", 1e9)
    shop = case(SMALL_SHOP, contiguous=True)
    changing = proof.Proof(shop, 1)
    changing.offer(poor_start(shop))
    bounds = []

    def change_during_a_pass(progress):
        bounds.append(progress.bound)
        if changing.current_pass is not None and changing.open.nodes > 0:
            monkeypatch.setattr(proof, "NODES_BEFORE_CHOICE", 0)

    monkeypatch.setattr(proof, "NODES_BEFORE_CHOICE", math.inf)
    changing.advance(Run(on_progress=change_during_a_pass))
    assert len(searched_tilings) == 1
    assert bounds == sorted(bounds)
    assert not cheaper(enumerate_shop(shop).cost, changing.bound)
    assert_proves_optimum(shop, changing.outcome())


@pytest.mark.parametrize("name", ["checkpoint-1-contiguous", "checkpoint-3-regions"])
def test_a_released_checkpoint_is_resumed_in_its_own_tree(tmp_path, searched_tilings, name):
    """Neither sample has the optimum yet, so it must be found in the saved subtrees."""
    folder = shutil.copytree(ROOT / "tests" / "released" / name, tmp_path / "proofs")
    shop = case(SMALL_SHOP, contiguous=True)
    outcome = prove(shop, checkpoint=folder)
    assert "was resumed" in outcome.notes[0]
    assert_proves_optimum(shop, outcome)
    assert searched_tilings == []

"""The branch and bound in halls, against enumeration, the checker and the sweep."""

import random
import subprocess
import sys
from functools import cache

import pytest

import cellwright
from cellwright.instances.completion import complete
from cellwright.instances.errors import InputError
from cellwright.instances.gaps import tolerance
from cellwright.instances.trips import for_methods
from cellwright.models.bnb import problem, proof, routes, subtrees, workspace
from cellwright.models.bnb.halls import workspace as hall_workspace
from cellwright.models.bnb.subtrees import ROOT, Searcher
from support.cases import HALLS, case, optimum
from support.enumeration import enumerate_shop
from support.proofs import naming, prove, slow_down
from support.shops import assert_honest, assert_proves_optimum, poor_start
from support.tiny_halls import tiny_hall

SEEDS = range(20)
MAIN = {"name": "Main", "start": [0, 2.5], "end": [8, 2.5], "width": 1}
CROSS = {"name": "Cross", "start": [4, 0], "end": [4, 5], "width": 1}


def hall_of(machines, routes, cells=None, **hall):
    """A shop in a hall of 8 by 5 that is symmetric both ways, with a part for each route."""
    parts = []
    for number, route in enumerate(routes):
        operations = [
            {"name": f"O{step}", "options": [{"machine": name, "time": 1, "rate": 1}]}
            for step, name in enumerate(route)
        ]
        parts.append({"name": f"P{number}", "demand": 3 + number, "plans": [{"name": "1", "operations": operations}]})
    floor = {"handling_cost": 1, "hall": {"width": 8, "depth": 5, "pitch": 1, "aisles": [MAIN]} | hall}
    return cellwright.Shop.from_dict(
        {"format": 3, "floor": floor, "cells": cells or {"count": 1}, "machines": machines, "parts": parts}
    )


@cache
def crowded_hall(seed):
    """Four machines, some of them copies, in contiguous cells whose rules bind, in a hall that has mirror images."""
    rng = random.Random(seed)
    counts = rng.choice([[1, 1, 1, 1], [2, 1, 1], [2, 2], [3, 1]])
    machines = [
        {"name": name, "count": count, "width": rng.choice([1, 1.6, 2, 3]), "depth": rng.choice([1, 2])}
        for name, count in zip("ABCD", counts, strict=False)
    ]
    names = [machine["name"] for machine in machines]
    cells = {"count": rng.choice([1, 2, 2]), "min_size": rng.choice([1, 2]), "contiguous": True}
    routes = [rng.sample(names, 2) for _ in range(4)]
    return hall_of(machines, routes, cells, aisles=rng.choice([[MAIN], [MAIN, CROSS]]), max_gap=rng.choice([0.1, 1, 3]))


def named_halls(stride=1):
    for seed in SEEDS[::stride]:
        yield f"tiny_hall({seed})", tiny_hall(seed)
        if seed % 2 == 0:
            yield f"crowded_hall({seed})", crowded_hall(seed)


def searcher_of(shop):
    return Searcher(for_methods(shop), problem.prepare(for_methods(shop)))


def assert_no_bound_passes_any_optimum(halls):
    """With the cutoff barely above the optimum, any bound on the way to it that is too high loses it."""
    for name, shop in halls:
        with naming(name):
            if truth := enumerate_shop(shop):
                found = searcher_of(shop).search([ROOT], truth.cost + tolerance(truth.cost) / 10 + 1e-300).found
                assert found is not None
                assert found.cost == pytest.approx(truth.cost, rel=0, abs=tolerance(truth.cost))


@pytest.mark.compiled
@pytest.mark.parametrize(("threads", "listed", "started"), [(1, 300, False), (2, 300, True), (1, 0, False)])
def test_it_proves_what_enumeration_finds(monkeypatch, threads, listed, started):
    monkeypatch.setattr(routes, "MOST_ROUTES_IN_PART", listed)
    if threads > 1:  # so that even these trees are given back after every node
        monkeypatch.setattr(subtrees, "SECONDS_IN_KERNEL", 0)
        monkeypatch.setattr(proof, "SHORTEST_TURN", 0)
    for name, shop in named_halls():
        with naming(name):
            assert_proves_optimum(shop, prove(shop, threads=threads, start=poor_start(shop) if started else None))


def test_a_few_halls_also_uncompiled():
    assert_no_bound_passes_any_optimum(named_halls(stride=6))


@pytest.mark.compiled
@pytest.mark.parametrize("entries", [hall_workspace.MOST_TABLE_ENTRIES, 200, 0])
def test_no_bound_passes_the_optimum_whatever_room_the_tables_have(monkeypatch, entries):
    monkeypatch.setattr(hall_workspace, "MOST_TABLE_ENTRIES", entries)
    monkeypatch.setattr(workspace, "MOST_ASCENT_ENTRIES", entries)
    assert_no_bound_passes_any_optimum(named_halls())


@pytest.mark.compiled
@pytest.mark.parametrize("name", HALLS)
def test_it_proves_the_known_optimum(name):
    outcome = prove(case(name))
    assert_honest(case(name), outcome)
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum(name))


def test_it_proves_that_machines_do_not_fit():
    assert prove(case("hall-10")).status == "infeasible"


@pytest.mark.compiled
def test_a_leaf_is_a_design_exactly_if_the_checker_accepts_it():
    verdicts = set()
    for seed in SEEDS:
        shop = crowded_hall(seed).expanded()
        searcher = searcher_of(shop)
        locations = searcher.problem.hall.number.tolist()
        rng = random.Random(seed)
        for _ in range(25):
            layout = tuple(rng.sample(locations, 4))
            cells = tuple(rng.sample([0, 0, shop.cells.count - 1, shop.cells.count - 1], 4))
            verdict = cellwright.check(shop, complete(shop, layout, cells))
            leaf = searcher.cost(layout, cells)
            with naming(f"crowded_hall({seed}) with {layout} and {cells}"):
                assert (leaf and leaf.cost) == (pytest.approx(verdict.cost.total) if verdict.feasible else None)
            verdicts.add(verdict.feasible)
    assert verdicts == {True, False}


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_the_sweep_on_seven_machines(seed):
    rng = random.Random(seed)
    names = list("ABCDEFG")
    machines = [{"name": name, "width": rng.choice([1, 1.5, 2.2, 3]), "depth": 1} for name in names]
    aisles = [MAIN | {"end": [10, 2.5]}]
    shop = hall_of(machines, [rng.sample(names, 3) for _ in range(6)], width=10, pitch=0.5, aisles=aisles)
    assert prove(shop).cost == pytest.approx(cellwright.solve(shop, "sweep").cost.total)


SAW = {"name": "Saw", "width": 2, "depth": 1}
DRILL = {"name": "Drill", "width": 1, "depth": 1}


@pytest.mark.parametrize(
    ("saw", "hall", "mirrors"),
    [
        ({}, {}, 4),
        ({}, {"obstacles": [{"name": "Pillar", "x": 3.5, "y": 3.5, "width": 1, "depth": 1}]}, 2),
        ({}, {"obstacles": [{"name": "Pillar", "x": 2, "y": 3.5, "width": 1, "depth": 1}]}, 1),
        ({"home": {"x": 4, "y": 3, "facing": "south"}, "relocation_cost": 5}, {}, 2),
        ({"home": {"x": 3, "y": 3, "facing": "south"}, "relocation_cost": 5}, {}, 1),
        ({"width": 1.000002}, {}, 1),
    ],
)
def test_a_mirror_counts_only_if_it_keeps_all_costs_and_rules(saw, hall, mirrors):
    shop = hall_of([SAW | saw, DRILL], [["Saw", "Drill"]], **hall)
    assert len(problem.prepare(shop).rules.symmetries) == mirrors


@pytest.mark.parametrize(
    ("difference", "kinds"), [({}, 1), ({"width": 1.9}, 2), ({"depth": 1.1}, 2), ({"clearance": {"back": 0.1}}, 2)]
)
def test_machines_are_identical_only_if_their_envelopes_are(difference, kinds):
    shop = hall_of([SAW | {"name": "One"}, SAW | {"name": "Other"} | difference, DRILL], [["Drill"]])
    assert len(set(problem.prepare(shop).rules.kind[:2])) == kinds


@pytest.mark.compiled
def test_a_proof_that_is_stopped_again_and_again_still_ends(monkeypatch, tmp_path):
    slow_down(monkeypatch)
    shop = case("hall-1")
    outcomes = [prove(shop, 5, checkpoint=tmp_path)]
    while len(outcomes) < 200 and outcomes[-1].status != "optimal":
        outcomes.append(prove(shop, 5, checkpoint=tmp_path))
    assert len(outcomes) > 2
    assert outcomes[-1].status == "optimal"
    assert outcomes[-1].cost == pytest.approx(optimum("hall-1"))


@pytest.mark.parametrize(
    ("machines", "pitch", "reason"),
    [
        ([SAW, DRILL], 0.005, "the locations must not pass 2,500"),
        ([SAW, DRILL | {"count": 39, "width": 0.1}], 0.01, "machines squared times locations must not pass"),
    ],
)
def test_it_refuses_a_hall_with_the_reason(machines, pitch, reason):
    with pytest.raises(InputError, match=reason):
        cellwright.solve(hall_of(machines, [["Saw", "Drill"]], pitch=pitch), "bnb")


def test_a_grid_imports_none_of_the_tree_for_halls():
    program = (
        "import sys, cellwright; from cellwright.models.bnb import prover;"
        "prover.Proof(cellwright.generate(machines=3, parts=2), 1);"
        "print([name for name in sys.modules if 'bnb.halls' in name or 'hall_arrays' in name])"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"

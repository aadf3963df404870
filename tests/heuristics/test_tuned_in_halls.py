"""`tuned` in halls, held to enumeration and to the checker."""

import itertools
import random
import subprocess
import sys

import numpy as np
import pytest

import cellwright
from cellwright import Shop
from cellwright.heuristics.tuned import search
from cellwright.heuristics.tuned.annealer import Recipe
from cellwright.heuristics.tuned.hall.annealer import equip
from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.layouts import pinned_to
from cellwright.runtime.run import Run
from support.cases import HALLS, case, optimum
from support.enumeration import enumerate_shop
from support.shops import assert_honest, poor_start
from support.tiny_halls import tiny_hall

pytestmark = pytest.mark.compiled


def tuned(shop, **run):
    return search.solve(shop, Run(**{"threads": 1} | run), search.Parameters())


def packed_hall(seed, spurs, spare, contiguous=True):
    """Each side of each spur is `spare` longer than some three of the machines, so that a legal layout exists."""
    rng = random.Random(seed)
    length = 12
    threes = [three for three in itertools.product(range(2, 7), repeat=3) if sum(three) == length]
    widths = [width for _ in range(2 * spurs) for width in rng.choice(threes)]
    rng.shuffle(widths)
    names = [f"M{number}" for number in range(len(widths))]
    depth = 2 + length + spare
    aisles = [{"name": "Main", "start": [0, 1], "end": [8 * spurs, 1], "width": 2}]
    aisles += [{"name": f"Spur at {x}", "start": [x, 1], "end": [x, depth], "width": 2} for x in range(4, 8 * spurs, 8)]
    parts = []
    for number in range(2 * len(names)):
        operations = [{"name": name, "options": [{"machine": name}]} for name in rng.sample(names, 3)]
        plans = [{"name": "1", "operations": operations}]
        parts.append({"name": f"P{number}", "demand": rng.randint(1, 9), "plans": plans})
    return Shop.from_dict(
        {
            "floor": {"hall": {"width": 8 * spurs, "depth": depth, "pitch": 0.5, "aisles": aisles}},
            "cells": {"count": spurs, "min_size": 4, "max_size": 7, "contiguous": contiguous},
            "machines": [{"name": name, "width": width, "depth": 3} for name, width in zip(names, widths, strict=True)],
            "parts": parts,
        }
    )


@pytest.mark.parametrize("name", HALLS)
def test_it_reaches_the_optimum_of_a_case(name):
    outcome = tuned(case(name), evaluations=1_000_000, target=optimum(name))
    assert_honest(case(name), outcome)
    assert outcome.cost == pytest.approx(optimum(name), abs=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_it_finds_every_tiny_optimum(seed):
    shop = tiny_hall(seed)
    truth = enumerate_shop(shop)
    if truth is None:
        assert tuned(shop, evaluations=5000).design is None
        return
    outcome = tuned(shop, evaluations=300_000, target=truth.cost)
    assert_honest(shop, outcome)
    assert outcome.cost == pytest.approx(truth.cost, rel=1e-8, abs=1e-5)


def test_a_machine_that_fits_nowhere_leaves_it_with_no_design():
    data = case("line-1").to_dict()
    data["machines"][-1] |= {"depth": 1000, "fixed_location": None}
    assert tuned(Shop.from_dict(data), evaluations=100).status == "unknown"


@pytest.mark.parametrize("name", ["hall-1", "hall-2", "hall-3"])
def test_it_is_never_worse_than_its_start(name):
    shop = case(name)
    start = poor_start(shop)
    outcome = tuned(shop, evaluations=1, start=start)
    assert_honest(shop, outcome)
    assert outcome.cost <= check(shop, start).cost.total + 1e-6


@pytest.mark.parametrize("name", ["H12-1", "H30-1"])
def test_it_finds_cells_for_machines_that_are_all_fixed(name):
    shop = case(name).expanded()
    first = tuned(shop, evaluations=20_000)
    pinned = pinned_to(shop, first.design.layout())
    assert_honest(pinned, tuned(pinned, evaluations=100_000, target=first.cost))


@pytest.mark.parametrize("seed", range(3))
def test_machines_stay_at_homes_off_the_pitch_if_moving_is_dear(seed):
    data = packed_hall(seed, spurs=2, spare=4).to_dict()
    today = tuned(Shop.from_dict(data), evaluations=20_000)
    data["floor"]["hall"]["pitch"] = 0.7
    for machine in data["machines"]:
        machine |= {"home": today.design.machines[machine["name"]].place, "relocation_cost": 1e6}
    shop = Shop.from_dict(data)
    outcome = tuned(shop, evaluations=300_000, target=today.cost)
    assert_honest(shop, outcome)
    assert outcome.design.layout() == today.design.layout()


@pytest.mark.parametrize("contiguous", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_a_legal_design_in_a_tight_hall(seed, contiguous):
    shop = packed_hall(seed, spurs=5, spare=0.5, contiguous=contiguous)
    assert_honest(shop, tuned(shop, evaluations=1_000_000, target=1e9))


@pytest.mark.parametrize("seed", range(5))
def test_a_walk_has_no_violation_exactly_if_the_checker_finds_none(seed):
    """A hot walk that is stopped in its first stage has made moves of every kind, and some of them break rules."""
    shop = packed_hall(seed, spurs=2, spare=6)
    (annealer,), starts = equip(shop, np.zeros(1), threads=1)
    layout = annealer.state.layout
    verdicts = set()
    for number in range(30):
        recipe = Recipe(number, hot=1e6, cold=1e6, steps=0, penalty=1e-6)
        schedule = annealer._schedule(recipe, holds_regions=False)
        schedule.steps[0] = 1 + number
        annealer._cool(starts.random(np.random.default_rng(number)), schedule)
        is_legal = not check(shop, complete(shop, layout.location_of, layout.cell_of)).violations
        assert (annealer.state.tally.faults.sum() == 0) == is_legal
        verdicts.add(is_legal)
    assert verdicts == {True, False}


def test_it_reaches_the_sweeps_optimum_of_a_double_row(tmp_path):
    rng = random.Random(0)
    size = 10
    numbers = [size, *(rng.randint(1, 9) for _ in range(size))]
    numbers += [rng.randint(0, 9) if row < column else 0 for row in range(size) for column in range(size)]
    (tmp_path / "row.txt").write_text(" ".join(map(str, numbers)))
    shop = cellwright.read(tmp_path / "row.txt", rows=2)
    proved = cellwright.solve(shop, "sweep").cost.total
    assert tuned(shop, evaluations=2_000_000, target=proved).cost == pytest.approx(proved)


def test_the_same_seed_gives_the_same_design_on_two_threads():
    shop = case("H12-1")
    assert tuned(shop, evaluations=60_000, threads=2) == tuned(shop, evaluations=60_000, threads=2)


def test_a_grid_imports_none_of_the_search_for_halls():
    program = (
        "import sys, cellwright; cellwright.solve(cellwright.generate('T5'), 'tuned', evaluations=100);"
        "print([name for name in sys.modules if 'tuned.hall' in name or 'hall_arrays' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"

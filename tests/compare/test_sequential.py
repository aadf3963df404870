"""Each stage of `sequential` is at its enumerated optimum, and the whole claims nothing."""

from itertools import combinations, permutations
from statistics import fmean

import pytest

from cellwright.compare.solving import sequential
from cellwright.instances.checker import check
from cellwright.instances.shop import Shop
from cellwright.runtime.run import Run
from support.enumeration import enumerate_shop
from support.tiny import KEYS, tiny_shop

pytestmark = pytest.mark.compiled


def solved(shop):
    return sequential.solve(shop, Run(threads=1), sequential.Parameters())


def levelled(shop):
    data, floor, count = shop.to_dict(), shop.floor, len(shop.machines)
    mean = fmean([floor.distance(a, b) * floor.handling(a, b) for a, b in permutations(floor.open_locations, 2)] or [0])
    machines = [each | {"install_cost": 0, "fixed_location": at} for at, each in enumerate(data["machines"], 1)]
    changes = {"floor": {"distances": [[mean] * count] * count}, "cells": data["cells"] | {"contiguous": False}}
    return Shop.from_dict(data | changes | {"machines": machines})


def held_to(shop, design):
    cell = {name: each.cell for name, each in design.machines.items() if each.cell}
    together = [(a, b) for a, b in combinations(cell, 2) if cell[a] == cell[b]]
    rules = {"together": together, "apart": [pair for pair in combinations(cell, 2) if pair not in together]}
    return Shop.from_dict(dict(shop) | {"cells": dict(shop.cells) | rules})


@pytest.mark.parametrize("seed", range(40))
def test_both_stages_are_optimal(seed):
    shop = tiny_shop(seed, rules=seed % 4 > 0, keys=KEYS if seed % 2 else ()).expanded()
    level = enumerate_shop(levelled(shop))
    if enumerate_shop(shop) is None and "capacity" in shop.features():
        return  # Whether the work fits is settled before any method starts.
    outcome = solved(shop)
    assert outcome.bound is None
    if outcome.design is None:
        assert outcome.status == ("infeasible" if level is None else "unknown")
        assert level is None or "cannot be placed" in outcome.notes[0]
        return
    assert outcome.status == "feasible"
    assert check(shop, outcome.design).violations == ()
    assert enumerate_shop(held_to(levelled(shop), outcome.design)).cost == pytest.approx(level.cost)
    assert outcome.cost == pytest.approx(enumerate_shop(held_to(shop, outcome.design)).cost)


def test_cells_that_cannot_be_placed_do_not_make_the_shop_infeasible():
    # A and C trade most, but B stands between them.
    step = [{"name": name, "options": [{"machine": name}]} for name in "AC"]
    shop = Shop.from_dict(
        {
            "floor": {"rows": 1, "columns": 3},
            "cells": {"count": 2, "contiguous": True},
            "machines": [{"name": name, "fixed_location": at} for at, name in enumerate("ABC", 1)],
            "parts": [{"name": "P", "demand": 1, "plans": [{"name": "1", "operations": step}]}],
        }
    )
    outcome = solved(shop)
    assert outcome.status == "unknown"
    assert enumerate_shop(shop).cost == pytest.approx(1.8)
    assert "A and C" in outcome.notes[0]


@pytest.mark.parametrize("seed", [21, 23])
def test_progress_shows_no_bound_of_a_stage_and_no_cost_on_the_level_floor(seed):
    shop, shown = tiny_shop(seed), []
    sequential.solve(shop, Run(threads=1, on_progress=shown.append), sequential.Parameters())
    assert {each.bound for each in shown} == {None}
    assert min(each.cost for each in shown if each.cost is not None) >= enumerate_shop(shop).cost - 1e-6

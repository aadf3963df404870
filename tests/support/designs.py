"""Results made by hand, with no solver, for the tests of what is shown."""

import random

from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.overrides import Overrides
from cellwright.instances.result import Baseline, Result
from cellwright.instances.shop import Shop

NAMES = ["</script>", "<b>", "__proto__", "A&B", "선반", "7", "<!--<script>", "$x$", '"q\\']


def result_of(shop, design, before=None, **fields):
    cost = check(shop, design).cost
    if before is not None:
        moved = [name for name, each in design.machines.items() if each.place != before.machines[name].place]
        was = check(shop, before).cost
        fields["start"] = Baseline(design=before, cost=was, saving=was.total - cost.total, moved=moved)
    return Result(shop=shop.name, method="bnb", design=design, cost=cost, fingerprint=shop.fingerprint(), **fields)


def busy_shop(seed, floor="grid", **overrides):
    """A shop with every rule and awkward names, and a result that has a start, a shared machine and a divided part.

    Three cells of three stand in the first three rows of a 4x4 floor, and the shared machine below them.
    """
    rng = random.Random(seed)
    kind, fixed, oven, *others = rng.sample(NAMES, len(NAMES))
    names = [f"{kind} #1", f"{kind} #2", fixed, *others, oven]

    def matrix():
        return [[rng.randint(1, 9) for _ in range(16)] for _ in range(16)]

    def part(name, route):
        steps = [{"name": "step", "options": [{"machine": each, "time": 1, "rate": 0.5}]} for each in route]
        return {"name": name, "demand": rng.choice([2.5, 7, 40, 1300]), "plans": [{"name": "1", "operations": steps}]}

    divided = part(NAMES[0], [fixed, kind, others[0], oven]) | {"demand": 100}
    floors = {
        "grid": {"rows": 4, "columns": 4, "row_spacing": 2, "handling_cost": 1.5},
        "euclidean": {"rows": 4, "columns": 4, "metric": "euclidean", "column_spacing": 3, "handling_cost": matrix()},
        "asymmetric": {"rows": 4, "columns": 4, "distances": matrix(), "handling_cost": matrix()},
        "distances only": {"distances": matrix()},
    }
    rules = {"together": [others[:2]], "apart": [[names[0], others[3]]], "contiguous": floor != "distances only"}
    shop = Shop.from_dict(
        {
            "name": NAMES[0],
            "floor": floors[floor] | {"blocked": [4, 8]},
            "cells": {"count": 3, "min_size": 2, "max_size": 4} | rules,
            "machines": [
                {"name": kind, "count": 2, "capacity": 70},
                {"name": fixed, "fixed_location": 3, "install_cost": 12},
                *({"name": name, "install_cost": [rng.randint(0, 99) for _ in range(16)]} for name in others),
                {"name": oven, "shared": True},
            ],
            "parts": [divided, *(part(name, rng.choices(names[2:], k=rng.randint(1, 6))) for name in NAMES[1:])],
        }
    )
    locations, cells = [0, 1, 2, 4, 5, 6, 8, 9, 10, 12], [0, 0, 0, 1, 1, 1, 2, 2, 2, -1]
    today = [*locations[:3], *reversed(locations[3:6]), *locations[6:9], 13]
    homes = {name: location + 1 for name, location in zip(names, today, strict=True)}
    applied = Overrides.from_dict(overrides | {"relocation": {"cost": 25, "locations": homes}})
    solved = applied.apply(shop)
    design, before = (complete(solved, each, cells) for each in (locations, today))
    return shop, result_of(solved, design, before, format=2, overrides=applied)

"""Small shops written by hand, and what every method's outcome must satisfy."""

import json

import pytest

import cellwright as cw
from cellwright.instances.checker import check
from cellwright.instances.gaps import tolerance
from cellwright.instances.shop import Shop

from .enumeration import enumerate_shop

AWKWARD_NAMES = ["<b>", "$x$", "A&B", "선반", "a b", "a-b", "=1+1"]


def shop_of(routes, *, machines=None, floor=None, fixed=None, demand=1, **cells):
    """Each route is one part: its machines in order, where `A|B` is a choice."""
    names = machines or list(dict.fromkeys(name for route in routes for step in route for name in step.split("|")))

    def operations(route):
        return [
            {"name": str(k), "options": [{"machine": each} for each in step.split("|")]}
            for k, step in enumerate(route, 1)
        ]

    return Shop.from_dict(
        {
            "floor": floor or {"rows": 1, "columns": len(names)},
            "cells": {"count": 1} | cells,
            "machines": [{"name": name, "fixed_location": (fixed or {}).get(name)} for name in names],
            "parts": [
                {"name": f"P{j}", "demand": demand, "plans": [{"name": "1", "operations": operations(route)}]}
                for j, route in enumerate(routes, 1)
            ],
        }
    )


def renamed(shop, names):
    """The shop with its first machines and its first parts called by these names."""
    text = json.dumps(shop.to_dict())
    for old, name in (*zip(shop.machines, names, strict=False), *zip(shop.parts, names, strict=False)):
        text = text.replace(json.dumps(old.name), json.dumps(name))
    return Shop.from_dict(json.loads(text) | {"name": names[0]})


def assert_honest(shop, outcome):
    """The design breaks no rule, and costs what the method says."""
    verdict = check(shop, outcome.design)
    assert verdict.violations == ()
    assert outcome.cost == pytest.approx(verdict.cost.total, abs=1e-6)


def assert_proves_optimum(shop, outcome):
    truth = enumerate_shop(shop)
    if truth is None:
        assert outcome.status == "infeasible"
        assert outcome.design is None
        return
    assert_honest(shop, outcome)
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(truth.cost, rel=0, abs=tolerance(truth.cost))
    assert outcome.bound == pytest.approx(truth.cost, rel=0, abs=tolerance(truth.cost))


def poor_start(shop):
    return (truth := enumerate_shop(shop)) and truth.poor


def two_lathes(capacity=120, count=2):
    """100 shafts need 200 units of turning. Built from the exported classes, as a user would."""
    steps = [("Saw", 1), ("Lathe", 2), ("Oven", 0)]
    operations = [cw.Operation(name=name, options=[cw.Option(machine=name, time=time, rate=1)]) for name, time in steps]
    return cw.Shop(
        floor=cw.Floor(rows=1, columns=4),
        cells=cw.Cells(count=1),
        machines=[
            cw.Machine(name="Saw"),
            cw.Machine(name="Lathe", count=count, capacity=capacity),
            cw.Machine(name="Oven", shared=True),
        ],
        parts=[cw.Part(name="Shaft", demand=100, plans=[cw.Plan(name="1", operations=operations)])],
    )

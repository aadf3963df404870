"""Seeded shops with one aisle and one route for each part, which is what the sweep takes."""

import random
from functools import cache

from cellwright import Shop

from .tiny_halls import any_position

WIDTHS = [1, 1.2, 1.5, 2, 2.45, 3.1, 4]


def line_shop(name, hall, machines, routes, **more):
    """Each route is a demand and the numbers of the machines that it visits."""
    parts = []
    for number, (demand, visits) in enumerate(routes):
        operations = [
            {"name": str(step), "options": [{"machine": machines[visit]["name"], "time": 1, "rate": 0.1}]}
            for step, visit in enumerate(visits)
        ]
        parts.append({"name": f"P{number}", "demand": demand, "plans": [{"name": "1", "operations": operations}]})
    floor = {"hall": hall, "handling_cost": 0.5}
    return Shop.from_dict(
        {"name": name, "floor": floor, "cells": {"count": 1}, "machines": machines, "parts": parts} | more
    )


def random_routes(rng, machines, parts):
    return [(rng.randint(1, 40), rng.choices(range(machines), k=rng.randint(2, 4))) for _ in range(parts)]


def open_line(seed, machines, rows):
    """A long hall with nothing in the way, and machines of any width."""
    rng = random.Random(f"open line {seed}")
    widths = rng.choice([WIDTHS, [1, 2, 3], [1, 1, 7.3], [0.3, 0.8, 2]])
    listed = [{"name": f"M{number}", "width": rng.choice(widths), "depth": 1} for number in range(machines)]
    length = round(sum(machine["width"] + 1 for machine in listed))
    aisle = {"name": "Main", "start": [0, rows - 0.5], "end": [length, rows - 0.5], "width": 1}
    hall = {"width": length, "depth": rows + 1, "pitch": rng.choice([0.5, 1]), "aisles": [aisle]}
    return line_shop(f"open-line-{seed}", hall, listed, random_routes(rng, machines, 2 * machines))


@cache
def tiny_line(seed):
    """Three or four machines, with any of the features that the sweep takes. The shop may be infeasible."""
    rng = random.Random(f"line {seed}")
    hall = _hall(rng)
    machines = [_machine(rng, number, hall) for number in range(rng.choice([3, 4, 4]))]
    for machine in machines[2:]:
        machine["shared"] = rng.random() < 0.3
        if machine["shared"] and rng.random() < 0.5:
            _make_dock(rng, machine, hall)
    routes = random_routes(rng, len(machines), 4)
    if rng.random() < 0.85:
        rules = {"cells": {"count": 1, "contiguous": rng.random() < 0.7}}
    else:
        cells = {"count": 2, rng.choice(["together", "apart"]): [["M0", "M1"]]}
        rules = {"cells": cells, "moves": {"intracell_weight": 0.7, "intercell_weight": 0.7}}
    return line_shop(f"tiny-line-{seed}", hall, machines, routes, **rules)


def _hall(rng):
    length = rng.randint(6, 10)
    breadth = rng.choice([0, 1, 1.5])
    middle = rng.choice([4, 4, 4, 2.2, breadth / 2])
    ends = [[rng.choice([0, 0, 1.3]), middle], [length - rng.choice([0, 0, 1]), middle]]
    size = [length, 8]
    pillars = [[rng.uniform(0, length), rng.uniform(0, 7)] for _ in range(rng.choice([0, 0, 1, 3]))]
    if rng.random() < 0.4:
        for point in (*ends, size, *pillars):
            point.reverse()
    rng.shuffle(ends)
    return {
        "width": size[0],
        "depth": size[1],
        "pitch": rng.choice([1, 1.3, 1.5]),
        "max_gap": rng.choice([None, 0.3, 0.6, 1.5]),
        "aisles": [{"name": "Main", "start": ends[0], "end": ends[1], "width": breadth}],
        "obstacles": [{"x": round(x, 1), "y": round(y, 1), "width": 0.4, "depth": 0.4} for x, y in pillars],
    }


def _machine(rng, number, hall):
    machine = {"name": f"M{number}", "width": rng.choice(WIDTHS[:-1]), "depth": rng.choice([0.6, 1, 2, 2.6])}
    machine["install_cost"] = rng.choice([0, 25])
    machine["clearance"] = rng.choice([None, None, None, 0.1, {"sides": 0.15, "back": 0.2}])
    if rng.random() < 0.08:
        machine["fixed_location"] = any_position(rng, hall)
    elif rng.random() < 0.25:
        machine["home"] = any_position(rng, hall)
        machine["relocation_cost"] = rng.choice([0, 5, 200])
    return machine


def _make_dock(rng, machine, hall):
    """Fix a small machine some way from the aisle, facing any way."""
    aisle = hall["aisles"][0]
    axis = 0 if aisle["start"][1] == aisle["end"][1] else 1
    point = [round(rng.uniform(1, 5), 1)] * 2
    point[1 - axis] = aisle["start"][1 - axis] + rng.choice([2.2, 2.6])
    facing = rng.choice(["north", "east", "south", "west"])
    machine |= {"width": 0.6, "depth": 0.6, "fixed_location": {"x": point[0], "y": point[1], "facing": facing}}
    machine |= {"home": None, "relocation_cost": 0}

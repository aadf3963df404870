"""Shops in halls with designs made by hand, for the tests of what is shown."""

import random

from cellwright import Design, Shop

from .designs import result_of

AISLES = [
    {"name": "Main", "start": [0, 1.5], "end": [20, 1.5], "width": 3},
    {"name": "Spur", "start": [12, 1.5], "end": [12, 16], "width": 2},
]
OVEN = {"x": 14.2, "y": 10, "facing": "west"}


def part(name, route, demand, pieces_per_trip=1):
    steps = [
        {"name": str(step), "options": [{"machine": each, "time": 1, "rate": 1}]} for step, each in enumerate(route)
    ]
    plans = [{"name": "1", "operations": steps}]
    return {"name": name, "demand": demand, "pieces_per_trip": pieces_per_trip, "plans": plans}


def design_of(shop, machines):
    """The design with these placements, in which each part takes its first options and joins its first cell."""
    parts = {}
    for each in shop.parts:
        route = [operation.options[0].machine for operation in each.plans[0].operations]
        parts[each.name] = {"family": machines[route[0]]["cell"] or 1, "plan": each.plans[0].name, "route": route}
    return Design.from_dict({"machines": machines, "parts": parts})


def workshop():
    """The manual's hall, with a drill beside the saw, and a result whose start has the drill on top of the lathe.

    Saw to Drill is 7 m, Saw to Lathe 16.5 m, and Lathe to Oven 5.7 m. In the start, Saw to Drill is 17 m.
    """
    hall = {"width": 20, "depth": 16, "pitch": 0.5, "clearance": 0.5, "aisles": AISLES}
    hall["obstacles"] = [{"name": "Pillar", "x": 6, "y": 9, "width": 0.6, "depth": 0.6}]
    shop = Shop.from_dict(
        {
            "name": "workshop",
            "floor": {"handling_cost": 0.02, "hall": hall},
            "cells": {"count": 2, "min_size": 1, "max_size": 2, "contiguous": True},
            "machines": [
                {"name": "Drill", "width": 1, "depth": 1},
                {"name": "Saw", "width": 4, "depth": 1.5},
                {"name": "Lathe", "width": 3, "depth": 2, "clearance": {"sides": 0.4, "front": 1, "back": 0.6}},
                {"name": "Oven", "width": 2, "depth": 2, "shared": True, "fixed_location": OVEN},
            ],
            "parts": [part("Pin", ["Saw", "Drill"], 100), part("Shaft", ["Saw", "Lathe", "Oven"], 200, 4)],
        }
    )
    machines = {
        "Drill": {"x": 8, "y": 3, "facing": "south", "cell": 1},
        "Saw": {"x": 4, "y": 3, "facing": "south", "cell": 1},
        "Lathe": {"x": 11, "y": 7.5, "facing": "east", "cell": 2},
        "Oven": OVEN | {"cell": 0},
    }
    today = machines | {"Drill": {"x": 11, "y": 8, "facing": "east", "cell": 1}}
    return shop, result_of(shop, design_of(shop, machines), design_of(shop, today), format=3)


def lined_up(count, names=None, unit="m", factor=1, aisle_width=3, sides=None, seed=0):
    """A shop of so many machines, and a result that has them shoulder to shoulder and an untidy start.

    They stand on `sides` sides of parallel aisles, which a cross aisle joins. Lengths are metres times `factor`.
    """
    rng = random.Random(seed)
    names = names or [f"M{number + 1}" for number in range(count)]
    sides = sides or 2 * round((count / 14) ** 0.5 + 0.3)
    cells = max(1, count // 6)
    centres = [(7 + aisle_width) * number + 3.5 + aisle_width / 2 for number in range((sides + 1) // 2)]
    machines, placements = [], {}
    ends = [4.0] * sides
    for number, name in enumerate(names):
        side = number * sides // count
        width, depth = rng.choice([1.5, 2, 3, 4.5]), rng.choice([1.5, 2, 2.5])
        machines.append({"name": name, "width": width * factor, "depth": depth * factor})
        x = ends[side] + width / 2 + 0.5
        y = centres[side // 2] + (aisle_width / 2 if side % 2 else -aisle_width / 2)
        facing = "south" if side % 2 else "north"
        placements[name] = {"x": x * factor, "y": y * factor, "facing": facing, "cell": number * cells // count + 1}
        ends[side] += width + 1
    length, depth = max(ends) + 1, centres[-1] + aisle_width / 2 + (0 if sides % 2 else 3.5)
    lines = {f"Aisle {number + 1}": ([0, y], [length, y]) for number, y in enumerate(centres)}
    if len(centres) > 1:
        lines["Cross"] = ([2, 0], [2, depth])
    aisles = [
        {"name": name, "start": [factor * at for at in start], "end": [factor * at for at in end]}
        | {"width": aisle_width * factor}
        for name, (start, end) in lines.items()
    ]
    hall = {"width": length * factor, "depth": depth * factor, "unit": unit, "aisles": aisles}
    parts = []
    for number in range(3 * count):
        near = rng.randrange(count)
        route = [names[(near + rng.randint(0, 5)) % count] for _ in range(3)] + rng.sample(names, number % 2)
        parts.append(part(f"P{number + 1}", route, round(rng.lognormvariate(4, 1)) + 1))
    floor = {"hall": hall | {"pitch": 0.25 * factor, "clearance": 0.5 * factor}}
    shop = Shop.from_dict({"floor": floor, "cells": {"count": cells}, "machines": machines, "parts": parts})
    places = rng.sample(list(placements.values()), count)
    today = {name: place | {"cell": placements[name]["cell"]} for name, place in zip(names, places, strict=True)}
    return shop, result_of(shop, design_of(shop, placements), design_of(shop, today), format=3)

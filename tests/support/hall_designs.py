"""Shops in halls with designs made by hand, for the tests of what is shown."""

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

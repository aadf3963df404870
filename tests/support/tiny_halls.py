"""Seeded shops in halls that are small enough to enumerate, with every feature of a hall and of a shop."""

import random
from functools import cache

from cellwright import Position, Shop

from .tiny import KEYS, tiny_shop

FACINGS = ["north", "east", "south", "west"]


@cache
def tiny_hall(seed, most_machines=4, keys=KEYS):
    """A tiny shop, moved into a tiny hall. It may be infeasible."""
    rng = random.Random(f"hall {seed}")
    shop = tiny_shop(seed, most_machines=most_machines, keys=keys if rng.random() < 0.5 else ()).to_dict()
    hall = _hall(rng)
    shop["name"] = f"tiny-hall-{seed}"
    shop["floor"] = {"hall": hall, "handling_cost": rng.choice([0.5, 1, 2])}
    shop["cells"]["contiguous"] = rng.random() < 0.6
    for machine in shop["machines"]:
        _give_size(rng, machine, hall)
    for part in shop["parts"]:
        part["pieces_per_trip"] = rng.choice([1, 1, 4, 0.5])
    singles = [each["name"] for each in shop["machines"] if "count" not in each and "shared" not in each]
    if len(singles) > 1 and rng.random() < 0.2:
        shop["cells"][rng.choice(["together", "apart"])] = [rng.sample(singles, 2)]
    return Shop.from_dict(shop)


def any_position(rng, hall):
    """A position on an aisle's edge, set back from one, or anywhere at all. Most are off the pitch."""
    aisle = rng.choice(hall["aisles"])
    axis = 0 if aisle["start"][1] == aisle["end"][1] else 1
    if rng.random() < 0.15:
        point = [round(rng.uniform(0, hall[side]), 1) for side in ("width", "depth")]
        return Position(x=point[0], y=point[1], facing=rng.choice(FACINGS))
    low, high = sorted([aisle["start"][axis], aisle["end"][axis]])
    side = rng.choice([-1, 1])
    point = list(aisle["start"])
    point[axis] = rng.randint(round(10 * low), round(10 * high)) / 10
    point[1 - axis] = round(point[1 - axis] + side * (aisle["width"] / 2 + rng.choice([0, 0, 0.3])), 9)
    facing = [["north", "south"], ["east", "west"]][axis][side > 0]
    return Position(x=point[0], y=point[1], facing=facing)


def _aisle(name, start, end, width):
    return {"name": name, "start": start, "end": end, "width": width}


def _hall(rng):
    width = rng.randint(8, 11)
    depth = rng.randint(7, 9)
    breadth = rng.choice([0, 1, 1.5, 2])
    middle = rng.choice([3.5, 4])
    south = _aisle("South", [0, 1], [width, 1], 2)
    west = _aisle("West", [0.5, 1], [0.5, depth - 0.5], 1)
    north = _aisle("North", [0.5, depth - 0.5], [width - 0.5, depth - 0.5], 1)
    aisles = rng.choice(
        [
            [_aisle("Main", [0, middle], [width, middle], breadth)],
            [_aisle("Main", [middle, depth - 1], [middle, 1.5], breadth)],
            [south, _aisle("Spur", [middle + 1, 1], [middle + 1, depth - rng.choice([0, 3])], breadth)],
            [_aisle("Wide", [0, middle], [4, middle], 2), _aisle("Narrow", [4, middle], [width, middle], 1)],
            [_aisle("Main", [0, middle], [width, middle], 1), _aisle("Cross", [5, 0], [5, depth], breadth)],
            [south, west, north],
            [south, west, north, _aisle("East", [width - 0.5, 1], [width - 0.5, depth - 0.5], 1)],
        ]
    )
    hall = {"width": width, "depth": depth, "pitch": rng.choice([1.5, 2, 2]), "aisles": aisles}
    hall["clearance"] = rng.choice([0, 0, 0.1])
    hall["max_gap"] = rng.choice([None, None, 0.5, 4])
    hall["obstacles"] = [
        {"name": "Pillar", "x": rng.randint(0, width - 1), "y": rng.randint(0, depth - 1), "width": 0.6, "depth": 0.6}
        for _ in range(rng.choice([0, 1, 2]))
    ]
    return hall


def _give_size(rng, machine, hall):
    machine["install_cost"] = rng.choice([0, 25])
    machine["width"] = rng.choice([1.2, 1.5, 2, 2.45, 3.1])
    machine["depth"] = rng.choice([1, 1.5, 2, 2.6])
    machine["clearance"] = rng.choice([None, None, 0.2, {"sides": 0.15, "back": 0.2}, {"front": 0.3}])
    if "count" in machine:
        return
    if rng.random() < 0.08:
        machine["fixed_location"] = any_position(rng, hall)
    elif rng.random() < 0.2:
        machine["home"] = any_position(rng, hall)
        machine["relocation_cost"] = rng.choice([0, 5, 60])

"""Seeded shops that are small enough to enumerate and awkward enough to find faults."""

import random
from contextlib import contextmanager
from functools import cache

from cellwright.instances.shop import Shop

KEYS = ("count", "pool", "capacity", "shared")


@cache
def tiny_shop(seed, rules=False, most_machines=5, keys=(), wide=False):
    """Any feature of the model may turn up. With `rules`, so may each floor rule, and the shop may be infeasible.

    `keys` are those of `KEYS` that may turn up too; with capacities the work may not fit. A `wide` shop has some
    prohibitive costs, or only tiny ones.
    """
    rng = random.Random(f"{seed} {rules}")
    count = rng.choice([1, 2, *[size for size in range(3, most_machines + 1) for _ in range(size)]])
    grids = [(1, 1), (1, 2), (1, 3), (2, 2), (1, 4), (1, 5), (2, 3), (3, 2), (1, 6), (1, 7), (2, 4), (3, 3)]
    rows, columns = rng.choice([grid for grid in grids if count <= grid[0] * grid[1] <= max(6, most_machines + 2)])
    size = rows * columns
    names = [f"M{number + 1}" for number in range(count)]
    used = names[:-1] if count > 2 and rng.random() < 0.2 else names
    cells = min(count, rng.choice([1, 2, 2, 2, 3]))
    intracell, intercell = rng.choice([(0.1, 0.9), (0.1, 0.9), (0, 1), (0.3, 0.7), (0.5, 0.5), (1, 4)])
    by_location = rng.random() < 0.4
    shop = {
        "name": f"tiny-{seed}",
        "floor": _floor(rng, rows, columns),
        "cells": {
            "count": cells,
            "min_size": rng.randint(1, count // cells),
            "max_size": rng.randint(-(-count // cells), count),
        },
        "moves": {
            "intracell_weight": intracell,
            "intercell_weight": intercell,
            "intracell_rule": rng.choice(["family", "machines"]),
        },
        "machines": [
            {"name": name, "install_cost": [rng.randint(0, 40) for _ in range(size)] if by_location else 25}
            for name in names
        ],
        "parts": [_part(rng, f"P{number + 1}", used) for number in range(rng.randint(1, 5))],
    }
    if rules:
        _add_rules(rng, shop, names, size)
    elif "distances" in shop["floor"] and rng.random() < 0.5:
        del shop["floor"]["rows"], shop["floor"]["columns"]
    if keys:
        _add_keys(random.Random(f"keys {seed}"), shop, keys)
    if wide:
        _widen(random.Random(f"wide {seed}"), shop, size)
    return Shop.from_dict(shop)


@contextmanager
def naming(shop):
    """A failure inside the block names the shop, and a generated shop's name ends in its seed."""
    try:
        yield
    except Exception as failure:
        failure.add_note(f"The shop is {shop.name}.")
        raise


def _matrix(rng, size, low, high):
    """The diagonal is not zero, and must not matter."""
    matrix = [[rng.randint(low, high) for _ in range(size)] for _ in range(size)]
    if rng.random() < 0.4:
        return [[matrix[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)]
    return matrix


def _floor(rng, rows, columns):
    floor = {"rows": rows, "columns": columns}
    kind = rng.random()
    if kind < 0.3:
        floor["distances"] = _matrix(rng, rows * columns, rng.choice([0, 1]), rng.choice([1, 9, 9]))
    elif kind < 0.5:
        floor |= {"metric": "euclidean", "row_spacing": 2.5, "column_spacing": rng.choice([1, 2.5])}
    floor["handling_cost"] = _matrix(rng, rows * columns, 1, 3) if rng.random() < 0.3 else rng.choice([1, 2])
    return floor


def _part(rng, name, machines):
    def operation(number):
        capable = rng.sample(machines, min(len(machines), rng.choice([1, 1, 2, 2, 3])))
        options = [{"machine": each, "time": rng.choice([0, 1, 1.5, 2]), "rate": rng.randint(1, 2)} for each in capable]
        return {"name": f"O{number + 1}", "options": options}

    plans = [
        {"name": str(number + 1), "operations": [operation(step) for step in range(rng.choice([1, 2, 2, 3, 3, 4, 4]))]}
        for number in range(rng.choice([1, 1, 2]))
    ]
    return {"name": name, "demand": rng.choice([0, 2.5, *range(1, 30)]), "plans": plans}


def _add_rules(rng, shop, names, size):
    if size > len(names) and rng.random() < 0.5:
        shop["floor"]["blocked"] = rng.sample(range(1, size + 1), rng.randint(1, size - len(names)))
    for machine in shop["machines"]:
        if rng.random() < 0.12:
            machine["fixed_location"] = rng.randint(1, size)
    shop["cells"]["contiguous"] = rng.random() < 0.6
    for rule in ("together", "apart"):
        if len(names) > shop["cells"]["count"] > 1 and rng.random() < 0.45:
            shop["cells"][rule] = [rng.sample(names, 2) for _ in range(rng.randint(1, 2))]


def _add_keys(rng, shop, keys):
    """Copies take the place of other machines, so that the shop keeps its size."""
    machines, cells = shop["machines"], shop["cells"]
    operations = [each for part in shop["parts"] for plan in part["plans"] for each in plan["operations"]]
    size, renamed = len(machines), {}
    for _ in range(rng.choice([0, 1, 1, 1, 2]) if "count" in keys else 0):
        if len(machines) > 2:
            gone, kept = machines.pop(), rng.choice(machines)
            kept |= {"count": kept.get("count", 1) + gone.get("count", 1), "fixed_location": None}
            renamed = {old: kept["name"] if new == gone["name"] else new for old, new in renamed.items()}
            renamed[gone["name"]] = kept["name"]
    for operation in operations:
        options = (each | {"machine": renamed.get(each["machine"], each["machine"])} for each in operation["options"])
        operation["options"] = list({each["machine"]: each for each in options}.values())
    if "pool" in keys and len(machines) > 1 and rng.random() < 0.4:
        for machine in rng.sample(machines, 2):
            machine["pool"] = "Pool"
    for machine in machines if "shared" in keys else ():
        if size - machine.get("count", 1) >= cells["count"] and rng.random() < 0.22:
            machine["shared"], size = True, size - machine.get("count", 1)
    cells["min_size"] = min(cells["min_size"], size // cells["count"])
    in_cells = [
        f"{each['name']} #{number + 1}" if "count" in each else each["name"]
        for each in machines
        for number in range(0 if "shared" in each else each.get("count", 1))
    ]
    for rule in ("together", "apart"):
        cells[rule] = [rng.sample(in_cells, 2) for _ in cells.get(rule, ()) if len(in_cells) > 1]
    if "capacity" in keys and any(option["time"] for each in operations for option in each["options"]):
        for machine in machines:
            if rng.random() < 0.75:
                even_load = sum(
                    part["demand"] * option["time"] / len(part["plans"]) / len(operation["options"])
                    for part in shop["parts"]
                    for plan in part["plans"]
                    for operation in plan["operations"]
                    for option in operation["options"]
                    if option["machine"] == machine["name"]
                )
                machine["capacity"] = round(even_load / machine.get("count", 1) * rng.choice([0.8, 1.05, 1.1, 1.4]), 1)


def _widen(rng, shop, size):
    floor, huge = shop["floor"], rng.choice([999_999, 999_999, 1e9, 1e12])
    if rng.random() < 0.2:
        for part in shop["parts"]:
            part["demand"] *= 1e-9
        for machine in shop["machines"]:
            machine["install_cost"] = [rng.randint(0, 40) * 1e-9 for _ in range(size)]
            machine["capacity"] = None
        return
    floor["distances"] = [[huge if rng.random() < 0.25 else each for each in row] for row in _matrix(rng, size, 1, 9)]
    for machine in shop["machines"]:
        if rng.random() < 0.2:
            machine["install_cost"] = [huge if rng.random() < 0.3 else rng.randint(0, 40) for _ in range(size)]


def extreme_shop(seed):
    """A shop of 2 to 4 machines whose costs, demands or times differ by up to 10^15. Most have capacities."""
    rng = random.Random(f"extreme {seed}")
    names = "ABCD"[: rng.choice([2, 3, 3, 3, 3, 4])]
    size = len(names) + rng.choice([0, 0, 1]) if len(names) < 4 else 4
    rates = rng.choice([[0], [0, 1, 5, 50], [1, 2]])
    shop = {
        "name": f"extreme-{seed}",
        "floor": {"distances": _matrix(rng, size, 1, 9)},
        "cells": {"count": rng.choice([1, 2, 2])},
        "moves": {"intracell_weight": rng.choice([0, 0.1, 0.1]), "intracell_rule": rng.choice(["family", "machines"])},
        "machines": [{"name": name, "install_cost": [rng.randint(0, 19) for _ in range(size)]} for name in names],
        "parts": [_short_part(rng, f"P{number}", names, rates) for number in range(rng.randint(2, 3))],
    }
    for stretch in rng.sample(_STRETCHES, rng.choice([1, 1, 2, 3])):
        stretch(rng, shop, 10 ** rng.choice([4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 15]))
    if rng.random() < 0.85:
        _add_tight_capacities(rng, shop)
    return Shop.from_dict(shop)


def _short_part(rng, name, machines, rates):
    def operation(number):
        capable = rng.sample(machines, min(len(machines), rng.choice([1, 2, 2, 3])))
        options = [{"machine": each, "time": rng.choice([1, 2, 3]), "rate": rng.choice(rates)} for each in capable]
        return {"name": f"O{number}", "options": options}

    lengths = rng.choice([[1], [2], [2], [2], [3], [1, 2]])
    plans = [
        {"name": str(number), "operations": [operation(step) for step in range(length)]}
        for number, length in enumerate(lengths)
    ]
    return {"name": name, "demand": rng.randint(1, 30), "plans": plans}


def _options(parts):
    return [each for part in parts for plan in part["plans"] for step in plan["operations"] for each in step["options"]]


def _build_walls(rng, shop, factor):
    rows = shop["floor"]["distances"]
    shop["floor"]["distances"] = [[factor if rng.random() < 0.35 else each for each in row] for row in rows]


def _forbid_places(rng, shop, factor):
    for machine in shop["machines"]:
        machine["install_cost"] = [factor if rng.random() < 0.25 else each for each in machine["install_cost"]]


def _stretch_a_demand(rng, shop, factor):
    """The part often costs nothing, so that the others decide the optimum and it only fills the machines."""
    part = shop["parts"][0]
    part["demand"] = min(rng.randint(1, 9) * factor, 10**15)
    if rng.random() < 0.7:
        part["plans"] = [{"name": "0", "operations": part["plans"][0]["operations"][:1]}]
        for option in _options([part]):
            option["rate"] = 0


def _shrink_a_demand(rng, shop, factor):
    shop["parts"][-1]["demand"] /= factor


def _stretch_times(rng, shop, factor):
    for option in rng.sample(_options(shop["parts"]), 2):
        option["time"] = rng.choice([factor, 1 / factor, 1 + 1 / factor])


def _stretch_rates(rng, shop, factor):
    for option in rng.sample(_options(shop["parts"]), 2):
        option["rate"] = rng.choice([factor, factor, 1 / factor])


_STRETCHES = [
    *(_build_walls, _build_walls, _forbid_places),
    *(_stretch_a_demand, _stretch_a_demand, _shrink_a_demand),
    *(_stretch_times, _stretch_rates),
]


def _add_tight_capacities(rng, shop):
    """Each machine gets what one choice of routes asks of it, or a little more, or now and then a little less."""
    load = {machine["name"]: 0 for machine in shop["machines"]}
    for part in shop["parts"]:
        for operation in rng.choice(part["plans"])["operations"]:
            option = rng.choice(operation["options"])
            load[option["machine"]] += part["demand"] * option["time"]
    for machine in shop["machines"]:
        capacity = load[machine["name"]] + rng.choice([0, 0, 0, 0.5, 1, 3, 7, 12, 20, -2])
        if capacity <= 10**15 and rng.random() < 0.9:
            machine["capacity"] = max(capacity, 0)

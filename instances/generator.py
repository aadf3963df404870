"""Random shops of every kind. Those with a planted optimum are made in `planted`."""

from __future__ import annotations

import math
import random
from typing import Any, NamedTuple

from . import limits
from .counting import counting_argument
from .design import Design
from .errors import InputError
from .overrides import Overrides
from .planted import DEFAULT_HARDNESS, planted
from .shop import Shop
from .text import listed, option, suggestion

KINDS = ("table2", "flat", "capacity", "planted")

# Table 2. The paper gives no plan lengths; those are ours.
PLANS, DEMAND, TIME, RATE, INSTALLATION, HANDLING = (1, 3), (10, 100), (1, 9), (1, 5), (200, 700), (1, 3)
PLAN_LENGTH = (2, 4)
# Ours, for the kind "capacity". Utilisation is in percent, with every part on its first plan and its copies evenly.
COPIES, ROUTE_LENGTH, UTILISATION, MACHINES_PER_SHARED = (1, 1, 1, 2, 2, 3), (3, 5), (70, 95), 15


class Sizes(NamedTuple):
    machines: int
    parts: int
    cells: int
    grid: tuple[int, int]
    min_size: int
    max_size: int


# A1 to A5 are the paper's. The others are ours, and their number is the machine count.
CLASSES = {
    "A1": Sizes(9, 28, 3, (3, 3), 2, 4),
    "A2": Sizes(10, 40, 3, (2, 5), 2, 4),
    "A3": Sizes(12, 22, 3, (3, 4), 3, 5),
    "A4": Sizes(11, 40, 3, (3, 4), 3, 5),
    "A5": Sizes(11, 16, 3, (3, 4), 3, 5),
    "T5": Sizes(5, 8, 2, (2, 3), 2, 3),
    "T6": Sizes(6, 10, 2, (2, 3), 2, 4),
    "S7": Sizes(7, 14, 3, (3, 3), 2, 3),
    "L20": Sizes(20, 60, 4, (4, 5), 3, 6),
    "L30": Sizes(30, 150, 5, (5, 6), 4, 8),
}


def generate(size_class: str | None = None, **arguments: Any) -> Shop:
    """Make a random shop. The arguments are those of `generate_with_optimum`."""
    return generate_with_optimum(size_class, **arguments)[0]


def generate_with_optimum(
    size_class: str | None = None,
    *,
    seed: int = 0,
    kind: str = "table2",
    machines: int | None = None,
    parts: int | None = None,
    hardness: float | None = None,
    **overrides: Any,
) -> tuple[Shop, Design | None]:
    """Make a random shop, and return it with its optimal design if that was planted.

    The public `cellwright.generate` describes the arguments.
    """
    if kind not in KINDS:
        raise InputError(f"kind: must be one of {', '.join(KINDS)}, not {kind!r}")
    wanted = Overrides.from_dict(overrides, "overrides")
    label, sizes = _sizes(size_class, machines, parts, wanted, kind)
    if kind == "planted":
        if size_class is not None:
            of_class = Overrides(cells=sizes.cells, min_size=sizes.min_size, max_size=sizes.max_size, grid=sizes.grid)
            wanted = of_class.updated(wanted)
            parts = sizes.parts
        return planted(sizes.machines, parts, seed, DEFAULT_HARDNESS if hardness is None else hardness, wanted)
    if hardness is not None:
        raise InputError(f"{option('hardness')} goes only with {option('kind', 'planted')}")
    rng = random.Random(f"{sizes.machines} {sizes.parts} {seed}")
    data = {
        "name": f"{label}-{kind}-seed{seed}",
        "cells": {"count": sizes.cells, "min_size": sizes.min_size, "max_size": sizes.max_size},
        **(_job_shop(rng, sizes) if kind == "capacity" else _paper_shop(rng, sizes, kind == "table2")),
    }
    shop = wanted.apply(Shop.from_dict(data, "the generated shop"))
    if reason := counting_argument(shop):
        raise InputError(f"these sizes cannot work: {reason}")
    return shop, None


def _paper_shop(rng: random.Random, sizes: Sizes, costs_vary: bool) -> dict[str, Any]:
    names = [f"M{number}" for number in range(1, sizes.machines + 1)]
    capable = _capable_machines(rng, names)
    # Parts are drawn first, so that both kinds and every floor share them for a seed.
    parts = [_part(rng, f"P{number}", capable) for number in range(1, sizes.parts + 1)]
    rows, columns = sizes.grid
    by_location = rows * columns if costs_vary else 0
    floor = {"rows": rows, "columns": columns, "handling_cost": _handling(rng, by_location) or 1}
    costs = [[_draw(rng, INSTALLATION) for _ in range(by_location)] or _draw(rng, INSTALLATION) for _ in names]
    machines = [{"name": name, "install_cost": cost} for name, cost in zip(names, costs, strict=True)]
    return {"floor": floor, "machines": machines, "parts": parts}


def _job_shop(rng: random.Random, sizes: Sizes) -> dict[str, Any]:
    """Each operation names one kind of machine, and most parts call at a shared one on the way."""
    counts: list[int] = []
    shared = _shared_count(sizes.machines)
    while (left := sizes.machines - shared - sum(counts)) > 0:
        counts.append(min(COPIES[_draw(rng, (0, len(COPIES) - 1))], left))
    machines: list[dict[str, Any]] = [
        {
            "name": f"M{number + 1}",
            "install_cost": _draw(rng, INSTALLATION),
            "count": count,
            "shared": number >= len(counts),
        }
        for number, count in enumerate(counts + [1] * shared)
    ]
    if len(single := [each for each in machines[: len(counts)] if each["count"] == 1]) > 2:
        single[0]["pool"] = single[1]["pool"] = "Pool"
    loads, parts = [0] * len(machines), []
    for number in range(1, sizes.parts + 1):
        demand, plans = _draw(rng, DEMAND), []
        for plan in range(_draw(rng, (1, 2))):
            route = _distinct(rng, _draw(rng, ROUTE_LENGTH), len(counts))
            if shared and rng.random() < 0.6:
                route.insert(_draw(rng, (1, len(route))), len(counts) + _draw(rng, (0, shared - 1)))
            operations = []
            for step, kind in enumerate(route, 1):
                time = _draw(rng, TIME)
                loads[kind] += demand * time if plan == 0 else 0
                only = {"machine": machines[kind]["name"], "time": time, "rate": _draw(rng, RATE)}
                operations.append({"name": f"O{step}", "options": [only]})
            plans.append({"name": str(plan + 1), "operations": operations})
        parts.append({"name": f"P{number}", "demand": demand, "plans": plans})
    for machine, load in zip(machines, loads, strict=True):
        machine["capacity"] = math.ceil(100 * load / machine["count"] / _draw(rng, UTILISATION)) or None
    return {"floor": dict(zip(("rows", "columns"), sizes.grid, strict=True)), "machines": machines, "parts": parts}


def _shared_count(machines: int) -> int:
    return 0 if machines < 4 else max(1, machines // MACHINES_PER_SHARED)


def _sizes(
    size_class: str | None, machines: int | None, parts: int | None, wanted: Overrides, kind: str
) -> tuple[str, Sizes]:
    """The class's sizes or sensible ones for the machine count, with whatever was asked for in their place."""
    for what, count, limit in (("machines", machines, limits.MACHINES), ("parts", parts, limits.PARTS // 2)):
        if count is not None and (not isinstance(count, int) or count < 1):
            raise InputError(f"{what}: must be a whole number of at least 1, not {count!r}")
        limits.require_within(count or 0, limit, what)
    if size_class is not None:
        # The paper's B classes differ from its A classes only in the GA's settings.
        label = size_class.upper().replace("B", "A", 1)
        if label not in CLASSES:
            raise InputError(f"unknown class '{size_class}'{suggestion(label, CLASSES)}; there are {listed(CLASSES)}")
        sizes = CLASSES[label]
        if machines not in (None, sizes.machines):
            raise InputError(f"class {label} has {sizes.machines} machines; give either a class or a machine count")
    elif machines is not None:
        label, rows = f"m{machines}", math.isqrt(machines)
        cells = max(1, round(math.sqrt(machines)))
        sizes = Sizes(machines, 3 * machines, cells, (rows, math.ceil(machines / rows)), 0, 0)
    else:
        raise InputError(f"give a class ({listed(CLASSES)}) or a number of machines")
    in_cells = sizes.machines - (_shared_count(sizes.machines) if kind == "capacity" else 0)
    if size_class is None or wanted.cells not in (None, sizes.cells) or in_cells < sizes.machines:
        cells = wanted.cells or sizes.cells
        least, most = max(1, in_cells // cells - 1), math.ceil(in_cells / cells) + 1
        sizes = sizes._replace(cells=cells, min_size=least, max_size=most)
    grid = wanted.grid or sizes.grid
    limits.require_within(grid[0] * grid[1], limits.LOCATIONS, "locations")
    return label, sizes._replace(parts=parts or sizes.parts, grid=grid)


def _draw(rng: random.Random, span: tuple[int, int]) -> int:
    """A whole number in the span. It uses only `random()`, whose sequence Python keeps from version to version."""
    return span[0] + int(rng.random() * (span[1] - span[0] + 1))


def _distinct(rng: random.Random, count: int, among: int) -> list[int]:
    drawn: dict[int, None] = {}
    while len(drawn) < min(count, among):
        drawn[_draw(rng, (0, among - 1))] = None
    return list(drawn)


def _capable_machines(rng: random.Random, names: list[str]) -> list[list[str]]:
    """One operation type for each machine, each with two capable machines, so that no machine is useless."""
    capable = []
    for first in _distinct(rng, len(names), len(names)):
        second = (first + _draw(rng, (1, max(1, len(names) - 1)))) % len(names)
        capable.append([names[number] for number in sorted({first, second})])
    return capable


def _part(rng: random.Random, name: str, capable: list[list[str]]) -> dict[str, Any]:
    def operation(kind: int) -> dict[str, Any]:
        options = [{"machine": each, "time": _draw(rng, TIME), "rate": _draw(rng, RATE)} for each in capable[kind]]
        return {"name": f"O{kind + 1}", "options": options}

    plans = []
    for number in range(1, _draw(rng, PLANS) + 1):
        kinds = sorted(_distinct(rng, _draw(rng, PLAN_LENGTH), len(capable)))
        plans.append({"name": str(number), "operations": [operation(kind) for kind in kinds]})
    return {"name": name, "demand": _draw(rng, DEMAND), "plans": plans}


def _handling(rng: random.Random, size: int) -> list[list[int]]:
    """One handling cost for each pair of locations, the same in both directions."""
    lower = [[_draw(rng, HANDLING) for _ in range(row)] + [0] for row in range(size)]
    return [[lower[max(row, column)][min(row, column)] for column in range(size)] for row in range(size)]

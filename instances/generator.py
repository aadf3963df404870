"""Random shops of every kind. Those with a planted optimum are made in `planted`.

A *class* is a named set of sizes, such as A1. A *planted* shop is built around a known optimal design. A *shared*
machine serves all cells and belongs to none. `wanted` has the overrides that the user asked for.
"""

from __future__ import annotations

import math
from collections import Counter
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from . import limits
from .counting import counting_argument
from .design import Design
from .draws import Draws
from .errors import InputError
from .machine import Machine
from .overrides import Overrides
from .planted import DEFAULT_HARDNESS, planted
from .shop import Shop
from .text import listed, option, suggestion

if TYPE_CHECKING:
    from .generated_hall import Measures


class Kind(StrEnum):
    """The kinds of shop that can be generated."""

    TABLE2 = "table2"  # the paper's, whose costs vary by location
    FLAT = "flat"  # the same parts, with costs that do not
    CAPACITY = "capacity"  # a job shop with capacities, copies and shared machines
    PLANTED = "planted"  # built around a known optimum
    HALL = "hall"  # a job shop whose machines have sizes, in a hall with pillars


KINDS = tuple(kind.value for kind in Kind)

# The least and the most of each whole number that is drawn. These are from the paper's Table 2.
PLANS = (1, 3)  # of a part
DEMAND = (10, 100)
TIME = (1, 9)  # of an operation
RATE = (1, 5)  # the cost of a unit of time
INSTALLATION = (200, 700)
HANDLING = (1, 3)  # the cost of moving one unit over one unit of distance
# This is ours, since the paper gives none.
PLAN_LENGTH = (2, 4)

# These are ours, for the job shop.
JOB_SHOP_PLANS = (1, 2)  # of a part
ROUTE_LENGTH = (3, 5)  # without any shared machine
UTILISATION = (70, 95)  # in per cent, with every part on its first plan and a machine's copies loaded evenly
COPIES = (1, 1, 1, 2, 2, 3)  # a machine's count is one of these
MACHINES_PER_SHARED = 15  # one machine in so many is shared
SHARED_VISIT_CHANCE = 0.6  # that a plan calls at a shared machine

# These are ours, for a job shop in a hall.
MACHINE_WIDTH = (15, 50)  # in decimetres
MACHINE_DEPTH = (10, 30)  # in decimetres
PIECES_PER_TRIP = (1, 2, 5, 10)  # a part's is one of these
HALL_HANDLING = 0.5  # the cost of one trip over one metre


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
    shop_kind = Kind(kind)
    wanted = Overrides.from_dict(overrides, "overrides")
    label, sizes = _label_and_sizes(size_class, machines, parts, wanted, shop_kind)
    if shop_kind is Kind.PLANTED:
        # Without a class, a planted shop chooses its own cells and its own number of parts.
        if size_class is not None:
            of_class = Overrides(cells=sizes.cells, min_size=sizes.min_size, max_size=sizes.max_size, grid=sizes.grid)
            wanted = of_class.updated(wanted)
            parts = sizes.parts
        return planted(sizes.machines, parts, seed, DEFAULT_HARDNESS if hardness is None else hardness, wanted)
    if hardness is not None:
        raise InputError(f"{option('hardness')} goes only with {option('kind', 'planted')}")
    shop = wanted.apply(_random_shop(label, shop_kind, sizes, seed, wanted))
    if shop_kind is Kind.HALL:
        shop = _with_hall_rebuilt(shop, wanted)
    if reason := counting_argument(shop):
        raise InputError(f"these sizes cannot work: {reason}")
    return shop, None


def _random_shop(label: str, kind: Kind, sizes: Sizes, seed: int, wanted: Overrides) -> Shop:
    """Draw a shop of any kind but the planted one."""
    draws = Draws(f"{sizes.machines} {sizes.parts} {seed}")
    if kind is Kind.CAPACITY:
        data = _job_shop(draws, sizes)
    elif kind is Kind.HALL:
        data = _job_shop_in_hall(draws, sizes, _measures(wanted))
    else:
        data = _paper_shop(draws, sizes, costs_vary=kind is Kind.TABLE2)
    data["name"] = f"{label}-{kind}-seed{seed}"
    data["cells"] = {"count": sizes.cells, "min_size": sizes.min_size, "max_size": sizes.max_size}
    data["cells"]["contiguous"] = kind is Kind.HALL
    return Shop.from_dict(data, "the generated shop")


# Sizes


def _label_and_sizes(
    size_class: str | None, machines: int | None, parts: int | None, wanted: Overrides, kind: Kind
) -> tuple[str, Sizes]:
    """Take the sizes from the class or the number of machines, and put whatever was asked for in their place."""
    _require_count("machines", machines, limits.MACHINES)
    _require_count("parts", parts, limits.PARTS // 2)
    if size_class is not None:
        label = _class_label(size_class, machines)
        sizes = CLASSES[label]
    elif machines is not None:
        label = f"m{machines}"
        sizes = _usual_sizes(machines)
    else:
        raise InputError(f"give a class ({listed(CLASSES)}) or a number of machines")

    shared = _shared_count(sizes.machines) if kind in (Kind.CAPACITY, Kind.HALL) else 0
    cells = wanted.cells or sizes.cells
    # The usual limits on a cell's size do not suit another number of cells, or fewer machines in them.
    if cells != sizes.cells or shared:
        min_size, max_size = _cell_size_limits(sizes.machines - shared, cells)
        sizes = sizes._replace(cells=cells, min_size=min_size, max_size=max_size)
    rows, columns = wanted.grid or sizes.grid
    limits.require_within(rows * columns, limits.LOCATIONS, "locations")
    return label, sizes._replace(parts=parts or sizes.parts, grid=(rows, columns))


def _require_count(what: str, count: int | None, limit: int) -> None:
    """Refuse a count that is given and is not a whole number from 1 to `limit`."""
    if count is None:
        return
    if not isinstance(count, int) or count < 1:
        raise InputError(f"{what}: must be a whole number of at least 1, not {count!r}")
    limits.require_within(count, limit, what)


def _class_label(size_class: str, machines: int | None) -> str:
    """Return the class's key in `CLASSES`. Refuse an unknown class, or a number of machines that is not its own."""
    # The paper's B classes differ from its A classes only in the GA's settings.
    label = size_class.upper().replace("B", "A", 1)
    if label not in CLASSES:
        raise InputError(f"unknown class '{size_class}'{suggestion(label, CLASSES)}; there are {listed(CLASSES)}")
    of_class = CLASSES[label].machines
    if machines not in (None, of_class):
        raise InputError(
            f"class {label} already has {of_class} machines; give either a class or a number of machines, but not both"
        )
    return label


def _usual_sizes(machines: int) -> Sizes:
    """Choose three parts for each machine, a near-square grid, and about as many cells as a cell has machines."""
    rows = math.isqrt(machines)
    columns = math.ceil(machines / rows)
    cells = max(1, round(math.sqrt(machines)))
    min_size, max_size = _cell_size_limits(machines, cells)
    return Sizes(machines, 3 * machines, cells, (rows, columns), min_size, max_size)


def _cell_size_limits(machines: int, cells: int) -> tuple[int, int]:
    """Return the least and the greatest size of a cell: one machine fewer and one more than an even division gives."""
    return max(1, machines // cells - 1), math.ceil(machines / cells) + 1


def _shared_count(machines: int) -> int:
    """Return how many of a job shop's machines are shared. A tiny shop has none."""
    if machines < 4:
        return 0
    return max(1, machines // MACHINES_PER_SHARED)


# The paper's shops


def _paper_shop(draws: Draws, sizes: Sizes, costs_vary: bool) -> dict[str, Any]:
    """Draw the floor, machines and parts of a shop like the paper's. If `costs_vary`, they do so by location."""
    names = [f"M{number}" for number in range(1, sizes.machines + 1)]
    capable = _capable_machines(draws, names)
    # Parts are drawn first, so that both kinds and every floor share them for a seed.
    parts = [_paper_part(draws, f"P{number}", capable) for number in range(1, sizes.parts + 1)]
    rows, columns = sizes.grid
    locations = rows * columns
    handling_cost = _handling_costs(draws, locations) if costs_vary else 1
    machines: list[dict[str, Any]] = []
    for name in names:
        if costs_vary:
            machines.append({"name": name, "install_cost": [draws.between(*INSTALLATION) for _ in range(locations)]})
        else:
            machines.append({"name": name, "install_cost": draws.between(*INSTALLATION)})
    floor = {"rows": rows, "columns": columns, "handling_cost": handling_cost}
    return {"floor": floor, "machines": machines, "parts": parts}


def _capable_machines(draws: Draws, names: list[str]) -> list[list[str]]:
    """Draw the two machines that can do each type of operation.

    There are as many types as machines, and each machine is the first choice for one, so that none is useless.
    """
    count = len(names)
    capable = []
    for first in draws.distinct(count, among=count):
        # Any machine but the first, unless there is only one.
        second = (first + draws.between(1, max(1, count - 1))) % count
        capable.append([names[machine] for machine in sorted({first, second})])
    return capable


def _paper_part(draws: Draws, name: str, capable: list[list[str]]) -> dict[str, Any]:
    """Draw a part whose plans each go through a few types of operation, in rising order of type."""
    plans = []
    for number in range(1, draws.between(*PLANS) + 1):
        length = draws.between(*PLAN_LENGTH)
        operations = []
        for operation_type in sorted(draws.distinct(length, among=len(capable))):
            options = [_machine_option(draws, machine) for machine in capable[operation_type]]
            operations.append({"name": f"O{operation_type + 1}", "options": options})
        plans.append({"name": str(number), "operations": operations})
    return {"name": name, "demand": draws.between(*DEMAND), "plans": plans}


def _machine_option(draws: Draws, machine: str) -> dict[str, Any]:
    """Draw the time and the rate of an operation on this machine."""
    return {"machine": machine, "time": draws.between(*TIME), "rate": draws.between(*RATE)}


def _handling_costs(draws: Draws, locations: int) -> list[list[int]]:
    """Draw a handling cost for each pair of locations, the same in both directions."""
    costs = [[0] * locations for _ in range(locations)]
    for one in range(locations):
        for other in range(one):
            costs[one][other] = costs[other][one] = draws.between(*HANDLING)
    return costs


# Job shops


def _job_shop(draws: Draws, sizes: Sizes) -> dict[str, Any]:
    """Draw a job shop's floor, machines and parts. Each machine gets a little more capacity than it needs."""
    machines = _job_shop_machines(draws, sizes.machines)
    in_cells = [machine["name"] for machine in machines if not machine["shared"]]
    shared = [machine["name"] for machine in machines if machine["shared"]]
    parts = [_job_shop_part(draws, f"P{number}", in_cells, shared) for number in range(1, sizes.parts + 1)]
    loads = _loads_on_first_plans(parts)
    for machine in machines:
        utilisation = draws.between(*UTILISATION)
        capacity = math.ceil(100 * loads[machine["name"]] / machine["count"] / utilisation)
        # A machine that no first plan uses gets no limit.
        machine["capacity"] = capacity or None
    rows, columns = sizes.grid
    return {"floor": {"rows": rows, "columns": columns}, "machines": machines, "parts": parts}


def _job_shop_machines(draws: Draws, total: int) -> list[dict[str, Any]]:
    """Draw machines that come to `total` with their copies. The last are shared, and two others may form a pool."""
    shared = _shared_count(total)
    counts = []
    left = total - shared
    while left > 0:
        count = min(draws.pick(COPIES), left)
        counts.append(count)
        left -= count

    machines: list[dict[str, Any]] = [{"count": count, "shared": False} for count in counts]
    without_copies = [machine for machine in machines if machine["count"] == 1]
    if len(without_copies) > 2:
        for machine in without_copies[:2]:
            machine["pool"] = "Pool"
    machines += [{"count": 1, "shared": True} for _ in range(shared)]
    for number, machine in enumerate(machines, start=1):
        machine["name"] = f"M{number}"
        machine["install_cost"] = draws.between(*INSTALLATION)
    return machines


def _job_shop_part(draws: Draws, name: str, in_cells: list[str], shared: list[str]) -> dict[str, Any]:
    """Draw a part whose operations each name one machine. Most of its plans call at a shared one on the way."""
    demand = draws.between(*DEMAND)
    plans = []
    for number in range(1, draws.between(*JOB_SHOP_PLANS) + 1):
        length = draws.between(*ROUTE_LENGTH)
        route = [in_cells[machine] for machine in draws.distinct(length, among=len(in_cells))]
        if shared and draws.happens(SHARED_VISIT_CHANCE):
            after = draws.between(1, len(route))
            route.insert(after, draws.pick(shared))
        operations = [
            {"name": f"O{step}", "options": [_machine_option(draws, machine)]}
            for step, machine in enumerate(route, start=1)
        ]
        plans.append({"name": str(number), "operations": operations})
    return {"name": name, "demand": demand, "plans": plans}


def _loads_on_first_plans(parts: list[dict[str, Any]]) -> Counter[str]:
    """Add up each machine's demand times time, if every part of a job shop follows its first plan."""
    loads: Counter[str] = Counter()
    for part in parts:
        for operation in part["plans"][0]["operations"]:
            only_option = operation["options"][0]
            loads[only_option["machine"]] += part["demand"] * only_option["time"]
    return loads


# Job shops in halls


def _job_shop_in_hall(draws: Draws, sizes: Sizes, measures: Measures) -> dict[str, Any]:
    """Draw a job shop, give its machines sizes and its parts pieces per trip, and build a hall for it."""
    from .generated_hall import hall_with_layout

    data = _job_shop(draws, sizes)
    for machine in data["machines"]:
        machine["width"] = draws.between(*MACHINE_WIDTH) / 10
        machine["depth"] = draws.between(*MACHINE_DEPTH) / 10
    for part in data["parts"]:
        part["pieces_per_trip"] = draws.pick(PIECES_PER_TRIP)
    hall, _ = hall_with_layout([Machine.from_dict(machine) for machine in data["machines"]], sizes.cells, measures)
    data["floor"] = {"hall": hall, "handling_cost": HALL_HANDLING}
    return data


def _measures(wanted: Overrides) -> Measures:
    """Take the pitch, the clearance and the aisles' width from the overrides that are set."""
    from .generated_hall import Measures

    return Measures(**{key: getattr(wanted, key) for key in wanted.keys_among(Measures._fields)})


def _with_hall_rebuilt(shop: Shop, wanted: Overrides) -> Shop:
    """Build the hall again for the shop as overridden, which may need more room. Keep a floor that was asked for."""
    from .generated_hall import hall_with_layout

    if wanted.hall is not None or wanted.grid is not None:
        return shop
    hall, _ = hall_with_layout(shop.machines, shop.cells.count, _measures(wanted))
    return Shop.from_dict(dict(shop) | {"floor": dict(shop.floor) | {"hall": hall}}, "the generated shop")

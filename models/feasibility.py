"""Whether a shop's rules can be met at all, whatever the cost.

On a grid, machines that are not fixed are interchangeable, so this small 0-1 model only gives each machine a cell
and each cell a region of as many locations. It stays quick at sizes where no optimum could be proved. A hall needs the
MILP's own rows.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import highspy

from ..instances.completion import complete
from ..instances.counting import counting_argument
from ..instances.floors import geometry_of
from ..instances.highs import new_highs
from ..instances.notes import warning
from ..instances.position import number_of
from ..instances.result import Status
from ..instances.shop import Shop
from ..runtime.processes import Child, ChildCrashed
from ..runtime.run import Outcome, Run

# With more cells times locations than this, the model is not built.
MOST_REGION_VARIABLES = 20_000
# Nor is that of a hall with more variables than this, where the time is better spent on searching.
MOST_HALL_VARIABLES = 60_000
# Building the model and HiGHS's first LP cannot be interrupted. This is a guess at how long they take.
SECONDS_PER_REGION_VARIABLE = 3e-3
# The model gets a process that can be ended if they may take longer than this,
LONGEST_SECONDS_IN_PROCESS = 3.0
# or if they may pass the time limit by more than this.
SECONDS_OF_GRACE = 0.3
# The cell of a shared machine, and the region of the locations that no cell has.
NO_CELL = -1


class _Answer(NamedTuple):
    """What the model says. If it is feasible, each machine has a location and a cell, from 0."""

    status: Status
    locations: Sequence[int] = ()
    cells: Sequence[int] = ()


def find_feasible(shop: Shop, run: Run) -> Outcome:
    """Any design that obeys the rules, a proof that there is none, or `unknown` if time runs out.

    Whether the work fits the capacities depends on neither layout nor cells, and is taken as settled.
    """
    if counting_argument(shop):
        return Outcome("infeasible")
    if shop.floor.hall is not None:
        return _find_in_hall(shop, run)
    variables = shop.cells.count * shop.floor.size
    if variables > MOST_REGION_VARIABLES or run.should_stop():
        return Outcome("unknown")
    seconds_allowed = min(run.remaining() + SECONDS_OF_GRACE, LONGEST_SECONDS_IN_PROCESS)
    solve = _solve if variables * SECONDS_PER_REGION_VARIABLE < seconds_allowed else _solve_in_child
    try:
        answer = solve(shop, run)
    except ChildCrashed as crash:
        return Outcome("unknown", notes=(warning(f"the search for any feasible design {crash}."),))
    if answer.status != "feasible":
        return Outcome(answer.status)
    return Outcome("feasible", complete(shop, answer.locations, answer.cells))


def _find_in_hall(shop: Shop, run: Run) -> Outcome:
    """Solve the MILP's rows for the layout and the cells, since machines of different sizes are not interchangeable."""
    from .milp import fast
    from .milp.solving import build_and_solve

    variables = fast.rules_size(shop)
    if variables > MOST_HALL_VARIABLES or run.should_stop():
        return Outcome("unknown")
    rules = shop.model_copy(update={"parts": shop.parts[:1]})
    unseen = replace(run, start=None, target=None, trace=[], on_progress=None)
    found = build_and_solve(fast.formulate_rules, rules, variables, unseen, solver="highs")
    if found.design is None:
        return Outcome(found.status)
    geometry = geometry_of(shop)
    placements = [found.design.machines[machine.name] for machine in shop.machines]
    locations = [geometry.index_of(each.place) for each in placements]
    return Outcome("feasible", complete(shop, locations, [(each.cell or 0) - 1 for each in placements]))


def _solve_in_child(shop: Shop, run: Run) -> _Answer:
    """Solve the model in a process that is ended when the run stops. It needs no parts, so only one is sent."""
    rules = shop.model_copy(update={"parts": shop.parts[:1]})
    with Child() as child:
        return child.call(_solve, rules, listen=lambda _: run.should_stop()) or _Answer("unknown")


def _solve(shop: Shop, run: Run | None = None) -> _Answer:
    """Build the model, run HiGHS on it, and read the answer."""
    run = run or Run()
    highspy.Highs.resetGlobalScheduler(True)
    # HiGHS's presolve has been reported to call feasible models infeasible, and this model needs none.
    model = new_highs({"presolve": "off", "threads": 1})
    member = _add_cells(model, shop)
    region = _add_regions(model, shop, member)
    if shop.cells.contiguous:
        for cell in range(shop.cells.count):
            _add_connection(model, shop, {at: region[at, cell] for at in shop.floor.open_locations})

    def stop_if_asked(event: Any) -> None:
        if run.should_stop():
            event.interrupt()

    model.cbMipInterrupt.subscribe(stop_if_asked)
    model.setOptionValue("time_limit", run.remaining())
    model.run()
    status = model.getModelStatus()
    values = model.getSolution().col_value
    highspy.Highs.resetGlobalScheduler(True)
    if status == highspy.HighsModelStatus.kInfeasible:
        return _Answer("infeasible")
    if status != highspy.HighsModelStatus.kOptimal:
        return _Answer("unknown")
    return _place_machines(shop, cell_of=_chosen(member, values), region_of=_chosen(region, values))


def _chosen(variables: dict[tuple[Any, int], Any], values: Sequence[float]) -> dict[Any, int]:
    """Read the cell of each machine or location from its binary variables."""
    return {key: cell for (key, cell), variable in variables.items() if values[variable.index] > 0.5}


def _place_machines(shop: Shop, cell_of: dict[str, int], region_of: dict[int, int]) -> _Answer:
    """Put each machine that is not fixed on a vacant location of its cell's region, and shared ones outside all."""
    fixed = {machine.fixed_location for machine in shop.machines}
    vacant = defaultdict(list)
    for location in shop.floor.open_locations:
        if location not in fixed:
            vacant[region_of.get(location, NO_CELL)].append(location)
    cells = [cell_of.get(machine.name, NO_CELL) for machine in shop.machines]
    locations = [
        number_of(machine.fixed_location or vacant[cell].pop()) - 1
        for machine, cell in zip(shop.machines, cells, strict=True)
    ]
    return _Answer("feasible", locations, cells)


def _add_cells(model: Any, shop: Shop) -> dict[tuple[str, int], Any]:
    """Add and return a variable for each machine and cell, with the rules on sizes and pairs."""
    cells = range(shop.cells.count)
    names = [machine.name for machine in shop.machines if not machine.shared]
    highest_cell = _highest_cells(shop, names)
    member = {(name, cell): model.addIntegral(0, int(cell <= highest_cell[name])) for name in names for cell in cells}
    for name in names:
        model.addConstr(model.qsum(member[name, cell] for cell in cells) == 1)
    for cell in cells:
        model.addConstr(shop.cells.min_size <= model.qsum(member[name, cell] for name in names) <= shop.max_cell_size)
        for first, second in shop.cells.together:
            model.addConstr(member[first, cell] == member[second, cell])
        for first, second in shop.cells.apart:
            model.addConstr(member[first, cell] + member[second, cell] <= 1)
    return member


def _highest_cells(shop: Shop, names: list[str]) -> dict[str, int]:
    """Give the k-th machine only the first k cells, which are interchangeable. Machines with pair rules come first."""
    ruled = [name for pair in (*shop.cells.apart, *shop.cells.together) for name in pair]
    return {name: position for position, name in enumerate(dict.fromkeys([*ruled, *names]))}


def _add_regions(model: Any, shop: Shop, member: dict[tuple[str, int], Any]) -> dict[tuple[int, int], Any]:
    """Add and return a variable for each location and cell. A cell has a location for each of its machines."""
    cells = range(shop.cells.count)
    locations = shop.floor.open_locations
    region = {(location, cell): model.addBinary() for location in locations for cell in cells}
    for location in locations:
        model.addConstr(model.qsum(region[location, cell] for cell in cells) <= 1)
    for cell in cells:
        size = model.qsum(member[machine.name, cell] for machine in shop.machines if not machine.shared)
        model.addConstr(model.qsum(region[location, cell] for location in locations) == size)
        for machine in shop.machines:
            if machine.fixed_location is not None:
                model.addConstr(region[number_of(machine.fixed_location), cell] == member.get((machine.name, cell), 0))
    return region


def _add_connection(model: Any, shop: Shop, in_region: dict[int, Any]) -> None:
    """Keep one region connected: a root must send a unit of flow to each of its locations without leaving it."""
    most = shop.max_cell_size
    beside = {at: [near for near in shop.floor.neighbours(at) if near in in_region] for at in in_region}
    root = {location: model.addBinary() for location in in_region}
    flow = {(at, near): model.addVariable(0, most - 1) for at in in_region for near in beside[at]}
    model.addConstr(model.qsum(root.values()) == 1)
    for at, is_inside in in_region.items():
        inflow = model.qsum(flow[near, at] for near in beside[at])
        outflow = model.qsum(flow[at, near] for near in beside[at])
        model.addConstr(root[at] <= is_inside)
        model.addConstr(inflow - (most - 1) * is_inside <= 0)
        model.addConstr(inflow - outflow + most * root[at] >= is_inside)

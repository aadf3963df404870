"""Shops built around a hidden design that meets the shortest-move bound, and so is optimal.

In that design each part walks from neighbour to neighbour on its cheapest options. Most parts stay within a cell. The
others need one machine more than a cell can hold, so no design spares them an intercell move. A part's other plans
are walks of the same kind in rival layouts, which serve many parts as well or nearly so, but not all.

A *walk* is a route in which each machine stands beside the next. A *decoy* is a plan or an option that the hidden
design does not use, and that is no cheaper. The *hardness*, from 0 to 1, is the chance that a decoy ties with it.
"""

from __future__ import annotations

import math
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from . import limits
from .design import Design
from .draws import Draws
from .errors import InputError
from .floor import Floor
from .floors.grid import GridGeometry
from .overrides import HALL_KEYS, MACHINE_KEYS, Overrides
from .shop import Moves, Shop
from .text import counted, option

DEFAULT_HARDNESS = 0.5
PARTS_PER_MACHINE = 5  # unless the number of parts is given
USUAL_CELL_SIZE = 6  # unless the number of cells is given; a small shop has smaller cells
RIVAL_LAYOUTS = 2  # in which decoy plans are walks
BACKBITES_PER_LOCATION = 20  # the moves that make a path over the floor random
LONGEST_SHORT_WALK = 5  # in machines
LONG_WALK_CHANCE = 0.2  # that a part needs one machine more than a cell can hold
DECOY_OPTION_CHANCE = 0.7  # that an operation is offered a second machine
DECOY_PLAN_CHANCE = (0.2, 0.8)  # that a part has a plan for a rival layout, at hardness 0 and at hardness 1
DEMAND = range(10, 101)
INSTALLATION = range(200, 701)
# Costs of one unit are in hundredths, so that ties are exact.
PROCESSING = range(1000, 3001)  # of a part, at the least
DECOY_MARGIN = range(1, 51)  # by how much a decoy that does not tie is dearer


class _Sizes(NamedTuple):
    """How many machines and cells the shop has, and how many machines a cell may hold."""

    machines: int
    cells: int
    min_size: int
    max_size: int


class _Layout(NamedTuple):
    """A hidden or rival layout. Machines and cells are numbered from 0."""

    machine_at: dict[int, int]
    cells: list[list[int]]  # each cell's locations, every one beside the next


class _Walk(NamedTuple):
    """A route in which each machine stands beside the next, and the cell in which all or all but one of them lie."""

    cell: int
    machines: list[int]


def planted(
    machines: int,
    parts: int | None = None,
    seed: int = 0,
    hardness: float = DEFAULT_HARDNESS,
    overrides: Overrides | None = None,
) -> tuple[Shop, Design]:
    """A shop and an optimal design of it. The same arguments give the same pair.

    `hardness`, from 0 to 1, is the share of decoy plans and options that tie with the hidden design's, and so cannot
    be told from them by cost. It also makes the rival layouts serve more parts.
    """
    wanted = overrides or Overrides()
    if parts is None:
        parts = PARTS_PER_MACHINE * machines
    _require_plantable(machines, parts, hardness, wanted)
    floor = _floor_for(machines, wanted)
    sizes = _sizes_for(machines, floor, wanted)
    weights = wanted.weights or (Moves().intracell_weight, Moves().intercell_weight)
    draws = Draws(f"planted {machines} {parts} {seed}")
    planter = _Planter(draws, floor, sizes, weights, hardness)

    hidden = planter.layout()
    rivals = [planter.layout() for _ in range(RIVAL_LAYOUTS)]
    drawn_parts = []
    routings = {}
    for number in range(1, parts + 1):
        part, routing = planter.part(f"P{number}", hidden, rivals)
        drawn_parts.append(part)
        routings[part["name"]] = routing
    data = {
        "name": f"m{machines}-planted-seed{seed}",
        "floor": floor,
        "cells": {"count": sizes.cells, "min_size": sizes.min_size, "max_size": sizes.max_size},
        "machines": [{"name": _name(each), "install_cost": draws.pick(INSTALLATION)} for each in range(machines)],
        "parts": drawn_parts,
    }
    shop = wanted.apply(Shop.from_dict(data, "the generated shop"))
    return shop, Design.from_dict({"machines": _placements(hidden), "parts": routings})


def _require_plantable(machines: int, parts: int, hardness: float, wanted: Overrides) -> None:
    """Refuse a hardness outside 0 to 1, an override that would change the optimum, or a shop that is too large."""
    is_number = isinstance(hardness, int | float) and not isinstance(hardness, bool)
    if not is_number or not 0 <= hardness <= 1:
        raise InputError(f"{option('hardness')}: must be from 0 to 1, not {hardness!r}")
    for key in wanted.to_dict():
        if key in (*MACHINE_KEYS, *HALL_KEYS, "relocation"):
            raise InputError(
                f"{option(key)}: cannot go with a planted shop, because it would change the shop's known optimum"
            )
    limits.require_within(machines, limits.MACHINES, "machines")
    limits.require_within(parts, limits.PARTS // 4, "parts")


def _floor_for(machines: int, wanted: Overrides) -> Floor:
    """Make the grid that was asked for, or else a near-square one that holds the machines."""
    if wanted.grid:
        rows, columns = wanted.grid
    else:
        rows = math.isqrt(machines)
        columns = math.ceil(machines / rows)
    return Floor.from_dict({"rows": rows, "columns": columns}, option("grid"))


def _sizes_for(machines: int, floor: Floor, wanted: Overrides) -> _Sizes:
    """Choose the cells' number and sizes where they are not given. Refuse those that the machines do not fit."""
    usual_size = min(USUAL_CELL_SIZE, max(2, round(math.sqrt(machines))))
    cells = wanted.cells or math.ceil(machines / usual_size)
    min_size = wanted.min_size or max(1, machines // cells - 1)
    max_size = wanted.max_size or math.ceil(machines / cells)
    if floor.size < machines or not cells * min_size <= machines <= cells * max_size:
        room = f"{counted(cells, 'cell')} of {min_size} to {max_size} on {counted(floor.size, 'location')}"
        raise InputError(f"these sizes cannot work: {counted(machines, 'machine')} cannot be arranged as {room}")
    return _Sizes(machines, cells, min_size, max_size)


def _placements(layout: _Layout) -> dict[str, dict[str, int]]:
    """Write down each machine's location and cell, in order of machine, as a design does."""
    placed = {}
    for cell, locations in enumerate(layout.cells, start=1):
        for location in locations:
            placed[layout.machine_at[location]] = {"location": location, "cell": cell}
    return {_name(machine): placed[machine] for machine in sorted(placed)}


def _name(machine: int) -> str:
    """Name the machine that has this number, counted from 0."""
    return f"M{machine + 1}"


class _Planter(NamedTuple):
    """Draws the layouts and the parts of one planted shop."""

    draws: Draws
    floor: Floor
    sizes: _Sizes
    weights: tuple[float, float]  # of an intracell move and of an intercell one
    hardness: float

    def layout(self) -> _Layout:
        """Cut a random path over the floor into cells, and deal the machines out along it at random."""
        path = self.random_path()
        cell_sizes = self.draws.shuffled(self.fullest_cell_sizes())
        cuts = accumulate(cell_sizes, initial=0)
        cells = [path[start:end] for start, end in pairwise(cuts)]
        machines = self.draws.shuffled(range(self.sizes.machines))
        return _Layout(machine_at=dict(zip(path, machines, strict=False)), cells=cells)

    def random_path(self) -> list[int]:
        """Draw a path that visits every location once, by changing the floor's tour with many backbite moves.

        In such a move one end of the path joins a neighbour, and what followed that neighbour is walked backwards.
        """
        path = list(GridGeometry(self.floor, machines=()).tour())
        if len(path) == 1:
            return path
        for _ in range(BACKBITES_PER_LOCATION * len(path)):
            path = self.draws.pick([path, path[::-1]])
            neighbour = self.draws.pick(self.floor.neighbours(path[-1]))
            after = path.index(neighbour) + 1
            path[after:] = reversed(path[after:])
        return path

    def fullest_cell_sizes(self) -> list[int]:
        """Give each cell its least size, and then fill one cell after another with the machines that are left."""
        machines, cells, min_size, max_size = self.sizes
        left = machines - cells * min_size
        cell_sizes = []
        for _ in range(cells):
            extra = min(max_size - min_size, left)
            cell_sizes.append(min_size + extra)
            left -= extra
        return cell_sizes

    def part(self, name: str, hidden: _Layout, rivals: list[_Layout]) -> tuple[dict[str, Any], dict[str, Any]]:
        """Draw a part, and return it with its routing in the hidden design. No plan can cost less in any layout.

        Each plan's processing is what its walk's moves leave of one cost for the part. That is rounded down for the
        true plan and up for a decoy, so that no decoy is cheaper.
        """
        draw_walk = self.long_walk if self.is_long_part(hidden) else self.short_walk
        longest_walk = min(self.sizes.max_size, self.sizes.machines) + 1
        unit_cost = self.draws.pick(PROCESSING) + self.move_costs(longest_walk)

        true_walk = draw_walk(hidden)
        true_plan = self.operations(true_walk, math.floor(self.left_for_processing(unit_cost, true_walk)))
        plans = [true_plan]
        for rival in rivals:
            if self.draws.happens(self.decoy_plan_chance()):
                decoy_walk = draw_walk(rival)
                processing = math.ceil(self.left_for_processing(unit_cost, decoy_walk)) + self.decoy_margin()
                plans.append(self.operations(decoy_walk, processing))
        plans = self.draws.shuffled(plans)

        part = {
            "name": name,
            "demand": self.draws.pick(DEMAND),
            "plans": [{"name": str(number), "operations": plan} for number, plan in enumerate(plans, start=1)],
        }
        routing = {
            "family": true_walk.cell + 1,
            "plan": str(plans.index(true_plan) + 1),
            "route": [_name(machine) for machine in true_walk.machines],
        }
        return part, routing

    def is_long_part(self, hidden: _Layout) -> bool:
        """Draw whether a part takes a long walk. None can unless there is a full cell, and another to step into."""
        has_full_cell = any(len(locations) == self.sizes.max_size for locations in hidden.cells)
        return has_full_cell and len(hidden.cells) > 1 and self.draws.happens(LONG_WALK_CHANCE)

    def short_walk(self, layout: _Layout) -> _Walk:
        """Draw a walk from neighbour to neighbour within one cell. It visits no machine twice, and so may end early."""
        cell = self.draws.pick(range(len(layout.cells)))
        in_cell = layout.cells[cell]
        visited = [self.draws.pick(in_cell)]
        for _ in range(self.draws.pick(range(1, LONGEST_SHORT_WALK))):
            onward = [at for at in self.floor.neighbours(visited[-1]) if at in in_cell and at not in visited]
            if onward:
                visited.append(self.draws.pick(onward))
        return _Walk(cell, [layout.machine_at[location] for location in visited])

    def long_walk(self, layout: _Layout) -> _Walk:
        """Draw a walk through the whole of a full cell, which begins or ends with one machine outside it."""
        full_cells = [cell for cell, locations in enumerate(layout.cells) if len(locations) == self.sizes.max_size]
        cell = self.draws.pick(full_cells)
        candidates = []
        for through_cell in (layout.cells[cell], layout.cells[cell][::-1]):
            for outside in self.floor.neighbours(through_cell[-1]):
                if outside not in through_cell and outside in layout.machine_at:
                    candidates.append([*through_cell, outside])
        outwards = self.draws.pick(candidates)
        visited = self.draws.pick([outwards, outwards[::-1]])
        return _Walk(cell, [layout.machine_at[location] for location in visited])

    def move_costs(self, machines: int) -> float:
        """Return what one unit pays, in hundredths, for the moves of a walk through this many machines."""
        intracell, intercell = self.weights
        cost = intracell * (machines - 1)
        if machines > self.sizes.max_size:
            # One of the moves leaves the cell.
            cost += intercell - intracell
        return 100 * cost

    def left_for_processing(self, unit_cost: float, walk: _Walk) -> float:
        """Return what the walk's moves leave of a unit's cost, without the noise of arithmetic."""
        return round(unit_cost - self.move_costs(len(walk.machines)), 9)

    def operations(self, walk: _Walk, processing: int) -> list[dict[str, Any]]:
        """Draw an operation for each machine of the walk, with times that add up to `processing` hundredths.

        Most get a decoy option that is no quicker. No machine has two operations, so no choice of options saves a move.
        """
        cuts = sorted(self.draws.pick(range(processing + 1)) for _ in walk.machines[1:])
        true_times = [end - start for start, end in pairwise([0, *cuts, processing])]
        used = set(walk.machines)
        operations = []
        for step, (machine, time) in enumerate(zip(walk.machines, true_times, strict=True), start=1):
            time_on = {machine: time}
            if self.draws.happens(DECOY_OPTION_CHANCE):
                decoy = self.draws.pick(range(self.sizes.machines))
                if decoy not in used:
                    used.add(decoy)
                    time_on[decoy] = time + self.decoy_margin()
            options = [{"machine": _name(each), "time": time_on[each] / 100, "rate": 1} for each in sorted(time_on)]
            operations.append({"name": f"O{step}", "options": options})
        return operations

    def decoy_plan_chance(self) -> float:
        """Return the chance that a part has a plan for a given rival layout, which grows with the hardness."""
        easiest, hardest = DECOY_PLAN_CHANCE
        return easiest + self.hardness * (hardest - easiest)

    def decoy_margin(self) -> int:
        """Draw by how many hundredths a decoy is dearer than the truth. The hardness is the chance of a tie."""
        if self.draws.happens(self.hardness):
            return 0
        return self.draws.pick(DECOY_MARGIN)

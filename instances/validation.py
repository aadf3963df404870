"""The checks on a shop that no single record can make: its size, and whether its records agree with each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from . import limits
from .cells import Cells
from .copies import copy_problems
from .floor import Floor
from .machine import Machine
from .part import Part, operations_of
from .position import Position
from .records import duplicates
from .text import option, suggestion

# Finding a similar name is slow, so only this many unknown names get a suggestion.
MOST_SUGGESTIONS = 50
# The lists that a shop nests within each other, from the outermost, and the most entries that each may have in all.
NESTED_LIMITS = (
    ("parts", limits.PARTS),
    ("plans", limits.OPERATIONS),
    ("operations", limits.OPERATIONS),
    ("options", limits.OPTIONS),
)


def size_problem(data: Any) -> str | None:
    """Return a complaint if a shop's JSON form, which has not been validated yet, is above a limit."""
    holders = [data]
    for key, limit in NESTED_LIMITS:
        holders = [entry for holder in holders for entry in _entries(holder, key)]
        if complaint := limits.excess(len(holders), limit, key):
            return complaint
    return limits.excess(len(_entries(data, "machines")), limits.MACHINES, "machines")


def cross_reference_problems(
    floor: Floor, cells: Cells, machines: Sequence[Machine], parts: Sequence[Part]
) -> list[str]:
    """Return what the records disagree about. Each stage of checks relies on those before it having passed."""
    if problems := [*_machine_problems(floor, machines), *_part_problems(machines, parts)]:
        return problems
    if problems := list(copy_problems(machines, parts)):
        return problems
    return [*_rule_problems(floor, cells, machines), *_capacity_problems(machines, parts)]


def _entries(holder: Any, key: str) -> Sequence[Any]:
    """Return the list under `key`, or nothing if the data does not have that shape."""
    entries = holder.get(key) if isinstance(holder, dict) else None
    return entries if isinstance(entries, list | tuple) else ()


def _machine_problems(floor: Floor, machines: Sequence[Machine]) -> Iterator[str]:
    """Check that the machines' names differ, and that what they say about the floor suits it."""
    for problem in duplicates((machine.name for machine in machines), "name"):
        yield f"machines: {problem}"
    for index, machine in enumerate(machines):
        problems = _problems_on_grid(floor, machine) if floor.hall is None else _problems_in_hall(machine)
        for problem in problems:
            yield f"machines[{index}] ({machine.name}).{problem}"


def _problems_on_grid(floor: Floor, machine: Machine) -> Iterator[str]:
    """Yield `key: cause` for each of the machine's values that does not suit the floor's numbered locations."""
    if isinstance(machine.install_cost, tuple) and len(machine.install_cost) != floor.size:
        yield f"install_cost: has {len(machine.install_cost)} entries for {floor.size} locations"
    if isinstance(machine.fixed_location, Position):
        yield "fixed_location: is a position in a hall, but this floor has numbered locations"
    elif machine.fixed_location is not None and machine.fixed_location > floor.size:
        yield f"fixed_location: {machine.fixed_location} is not among locations 1 to {floor.size}"
    if machine.home is not None or machine.relocation_cost:
        yield "home: goes only with a hall. On numbered locations, give an install_cost for each"


def _problems_in_hall(machine: Machine) -> Iterator[str]:
    """Yield `key: cause` for each of the machine's values that a hall needs and lacks, or cannot take."""
    missing = [key for key in ("width", "depth") if getattr(machine, key) is None]
    if missing:
        remedy = option("machine_size", "3x2")
        yield f"{missing[0]}: is missing, but in a hall each machine needs a size; {remedy} gives one to all without"
    if isinstance(machine.install_cost, tuple):
        yield "install_cost: must be one number in a hall, which has no numbered locations"
    if isinstance(machine.fixed_location, int):
        yield "fixed_location: must have x, y and facing in a hall, which has no numbered locations"
    if machine.relocation_cost and machine.home is None:
        yield "relocation_cost: needs a home, the position that the machine would be moved from"


def _part_problems(machines: Sequence[Machine], parts: Sequence[Part]) -> Iterator[str]:
    """Check that the parts' names differ, and that every option names a machine of the shop."""
    for problem in duplicates((part.name for part in parts), "name"):
        yield f"parts: {problem}"
    known = {machine.name for machine in machines}
    hints: dict[str, str] = {}
    for index, part in enumerate(parts):
        for place, name in _unknown_machines(part, known):
            if name not in hints and len(hints) < MOST_SUGGESTIONS:
                hints[name] = suggestion(name, known)
            yield f"parts[{index}] ({part.name}).{place}: unknown machine '{name}'{hints.get(name, '')}"


def _unknown_machines(part: Part, known: set[str]) -> Iterator[tuple[str, str]]:
    """Yield the place and the name of each machine that the part uses and the shop lacks."""
    for plan_index, plan in enumerate(part.plans):
        for index, operation in enumerate(plan.operations):
            for each in operation.options:
                if each.machine not in known:
                    yield f"plans[{plan_index}] ({plan.name}).operations[{index}] ({operation.name})", each.machine


def _rule_problems(floor: Floor, cells: Cells, machines: Sequence[Machine]) -> Iterator[str]:
    """Check that the rules for cells can apply to this floor and these machines."""
    if cells.contiguous and not floor.has_grid and floor.hall is None:
        yield "cells.contiguous: needs a grid, but the floor has no rows and columns"
    copies = {name: machine for machine in machines for name in machine.copy_names()}
    kinds = {machine.name: machine for machine in machines}
    for key, pairs in (("together", cells.together), ("apart", cells.apart)):
        for index, pair in enumerate(pairs):
            for problem in _pair_problems(pair, copies, kinds):
                yield f"cells.{key}[{index}]: {problem}"


def _pair_problems(pair: tuple[str, str], copies: dict[str, Machine], kinds: dict[str, Machine]) -> Iterator[str]:
    """Check that a pair rule names two different machines, each of which is a single one that is in a cell.

    `copies` has the machines by the name of each copy, such as `Lathe #1`, and `kinds` by their declared names.
    """
    if pair[0] == pair[1]:
        yield f"pairs '{pair[0]}' with itself"
    for name in pair:
        if name in copies:
            if copies[name].shared:
                yield f"'{name}' is shared, and so belongs to no cell"
        elif name in kinds:
            yield f"'{name}' has {kinds[name].count} copies; name one, as '{name} #1'"
        else:
            yield f"unknown machine '{name}'{suggestion(name, copies)}"


def _capacity_problems(machines: Sequence[Machine], parts: Sequence[Part]) -> Iterator[str]:
    """Refuse capacities in a shop that has no times, since that is sure to be a mistake."""
    limited = [(index, machine.name) for index, machine in enumerate(machines) if machine.capacity is not None]
    if limited and not any(each.time for operation in operations_of(parts) for each in operation.options):
        index, name = limited[0]
        yield f"machines[{index}] ({name}).capacity: limits nothing, since no operation of the shop has a time"

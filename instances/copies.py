"""Copies and pools, which are shorthand: a shop that uses them stands for one with more machines and more options.

A machine with a `count` above 1 has that many identical *copies*. Machines in one *pool* can do each other's work. An
*option* is one machine's way to do an operation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from . import limits
from .machine import Machine
from .part import Operation, Option, Part, operations_of


def expanded_machines(machines: Sequence[Machine]) -> tuple[Machine, ...]:
    """Return the machines with each copy as a machine of its own, and with no pools."""
    return tuple(
        machine.model_copy(update={"name": name, "count": 1, "pool": None})
        for machine in machines
        for name in machine.copy_names()
    )


def expanded_parts(parts: Sequence[Part], machines: Sequence[Machine]) -> tuple[Part, ...]:
    """Return the parts with an option for each copy, and for each member of a pool, that can do an operation."""
    pool_of = _pool_members(machines)
    copies_of = {machine.name: machine.copy_names() for machine in machines}

    def widened(operation: Operation) -> Operation:
        options = tuple(
            option if name == option.machine else option.model_copy(update={"machine": name})
            for kind, option in _capable_machines(operation, pool_of).items()
            for name in copies_of[kind]
        )
        return operation.model_copy(update={"options": options})

    expanded = []
    for part in parts:
        plans = [plan.model_copy(update={"operations": tuple(map(widened, plan.operations))}) for plan in part.plans]
        expanded.append(part.model_copy(update={"plans": tuple(plans)}))
    return tuple(expanded)


def copy_problems(machines: Sequence[Machine], parts: Sequence[Part]) -> Iterator[str]:
    """Yield what stands in the way of expanding a shop. Sizes are counted before anything is made."""
    if all(machine.count == 1 and machine.pool is None for machine in machines):
        return
    count_of = {machine.name: machine.count for machine in machines}
    if complaint := limits.excess(sum(count_of.values()), limits.MACHINES, "machines with their copies"):
        yield f"machines: {complaint}"
        return
    for index, machine in enumerate(machines):
        for problem in _problems_of_copies(machine, count_of):
            yield f"machines[{index}] ({machine.name}).{problem}"
    if _makes_too_many_options(machines, parts, count_of):
        yield f"machines: copies and pools make more than {limits.OPTIONS:,} options, which is the limit"


def _problems_of_copies(machine: Machine, count_of: dict[str, int]) -> Iterator[str]:
    """Yield `key: cause` for each reason why this machine cannot have its copies."""
    if machine.count == 1:
        return
    for name in machine.copy_names():
        if name in count_of:
            yield f"count: a copy would be called '{name}', a name that is taken"
    if machine.fixed_location is not None:
        yield f"fixed_location: {machine.count} copies cannot stand on one location"
    if machine.home is not None:
        yield f"home: {machine.count} copies cannot stand in one position"
    if len(machine.copy_names()[-1]) > limits.NAME_LENGTH:
        yield "name: is too long to number its copies"


def _makes_too_many_options(machines: Sequence[Machine], parts: Sequence[Part], count_of: dict[str, int]) -> bool:
    """Count the options of the expanded shop, and stop as soon as they pass the limit."""
    pool_of = _pool_members(machines)
    options = 0
    for operation in operations_of(parts):
        options += sum(count_of[kind] for kind in _capable_machines(operation, pool_of))
        if options > limits.OPTIONS:
            return True
    return False


def _pool_members(machines: Sequence[Machine]) -> dict[str, list[Machine]]:
    """Map the name of each machine that is in a pool to all the members of that pool."""
    members: dict[str, list[Machine]] = {}
    for machine in machines:
        if machine.pool is not None:
            members.setdefault(machine.pool, []).append(machine)
    return {machine.name: pool for pool in members.values() for machine in pool}


def _capable_machines(operation: Operation, pool_of: dict[str, list[Machine]]) -> dict[str, Option]:
    """Map each machine that can do the operation to its own option, or else to the first one that its pool has."""
    capable = {option.machine: option for option in operation.options}
    for option in operation.options:
        for member in pool_of.get(option.machine, ()):
            capable.setdefault(member.name, option)
    return capable

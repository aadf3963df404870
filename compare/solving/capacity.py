"""What capacities mean for a run: whether the work fits at all, and what more time on a full machine would save."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...instances import limits
from ...instances.checker import load_tolerance, loads
from ...instances.design import Design
from ...instances.gaps import cheaper
from ...instances.layouts import pinned_to
from ...instances.loads import LOAD_ROUNDING
from ...instances.result import Load
from ...instances.shop import Machine, Shop
from ...instances.text import amount, listed, option
from ...runtime.arrays import Ints, layout_of
from ...runtime.run import Run
from .advice import may_be_copied

if TYPE_CHECKING:
    from ...instances.allocation import Allocator

# Work that fits only by the checker's tolerance gets the first of these shares of it that will do, or else all of it.
# What is held back keeps the rounding of shares from breaking the checker's rule.
SHARES_OF_TOLERANCE = (0.99, 0.9999)


def fit_work(shop: Shop, expanded: Shop) -> tuple[Shop, str | None]:
    """The shop that methods are given, and why the work cannot fit if it cannot.

    Work that fits only thanks to the checker's tolerance gets that tolerance as capacity, so that no method needs it.
    """
    if "capacity" not in shop.features():
        return expanded, None
    from ...instances.allocation import Allocator

    overtime = Allocator(expanded).overtime()
    if not overtime.is_needed:
        return expanded, None
    widest = _with_tolerance(expanded, share=1.0)
    if Allocator(widest).overtime().is_certain:
        names = (machine.name for machine in expanded.machines)
        return widest, _shortage(shop, dict(zip(names, overtime.by_machine.tolist(), strict=True)))
    for share in SHARES_OF_TOLERANCE:
        widened = _with_tolerance(expanded, share)
        if not Allocator(widened).overtime().is_certain:
            return widened, None
    return widest, None


def _with_tolerance(shop: Shop, share: float) -> Shop:
    """Add this share of the checker's tolerance to each capacity."""
    machines = []
    for machine in shop.machines:
        capacity = machine.capacity
        if capacity is not None:
            capacity += share * load_tolerance(capacity)
        machines.append(machine.model_copy(update={"capacity": capacity}))
    return shop.model_copy(update={"machines": tuple(machines)})


def _shortage(shop: Shop, overtime: dict[str, float]) -> str:
    """Say which machines are short of time, and what would make the work fit."""
    lacking: list[tuple[Machine, float]] = []
    clauses = []
    for machine in shop.machines:
        short = math.fsum(overtime[name] for name in machine.copy_names())
        capacity = machine.capacity or 0.0
        if short > LOAD_ROUNDING * capacity:
            lacking.append((machine, short))
            clauses.append(f"{machine.name} is short by {amount(short)} (it has {amount(machine.count * capacity)})")
    shortages = listed(clauses, len(clauses))
    return (
        f"the work does not fit into the machines' capacities. Even with the least possible overtime, {shortages}. It "
        f"would fit with {_remedy(shop, lacking)}"
    )


def _remedy(shop: Shop, lacking: list[tuple[Machine, float]]) -> str:
    """Name the copies that would make up the time that each machine lacks, and the floor that they would need."""
    copies: dict[str, int] = {}
    remedies = []
    for machine, short in lacking:
        capacity = machine.capacity or 0.0
        if short > limits.MACHINES * capacity:
            remedies.append(f"more capacity for {machine.name}")
            continue
        copies[machine.name] = machine.count + math.ceil(short / capacity * (1 - LOAD_ROUNDING))
        condition = "" if may_be_copied(shop, machine) else ", without its fixed place or pair rules"
        remedies.append(f"{copies[machine.name]} of {machine.name}{condition}")
    remedy = listed(remedies, len(remedies))
    if copies:
        remedy += f" ({option('copies', copies)})"
    places = sum(copies.get(each.name, each.count) for each in shop.machines)
    if shop.floor.hall is None and places > len(shop.floor.open_locations):
        remedy += f", on a floor with {places} open locations"
    return remedy


def machine_loads(shop: Shop, design: Design) -> dict[str, Load]:
    """Each machine's load against its capacity, if any has one. The shop is an expanded one."""
    if "capacity" not in shop.features():
        return {}
    load = loads(shop, design)
    return {machine.name: Load(load=load[machine.name], capacity=machine.capacity) for machine in shop.machines}


def with_savings(shop: Shop, design: Design, run: Run) -> dict[str, Load]:
    """The loads, with the saving of one more unit for as many full machines as the run has time for."""
    found = machine_loads(shop, design)
    full = [
        (number, each.capacity)
        for number, each in enumerate(found.values())
        if each.capacity is not None and each.load >= each.capacity - load_tolerance(each.capacity)
    ]
    if full and not run.should_stop():
        from ...instances.allocation import Allocator

        pinned = pinned_to(shop, design.layout())
        for number, saving in _savings(Allocator(pinned), layout_of(pinned, design), full, run):
            name = shop.machines[number].name
            found[name] = found[name].model_copy(update={"saving": saving})
    return found


def _savings(
    allocator: Allocator, layout: tuple[Ints, Ints], full: list[tuple[int, float]], run: Run
) -> Iterator[tuple[int, float]]:
    """Solve the program again with one more unit for each full machine, and yield the machine and its saving.

    The price alone will not do, since it need not be unique and may hold for less than a unit.
    No saving is above its machine's price, so the dearest machines come first and those with no price are skipped.
    """
    today = allocator.solve(*layout, run.remaining())
    for number, capacity in sorted(full, key=lambda each: -today.prices[each[0]]):
        cost = today.cost
        if today.prices[number] > 0 and not run.should_stop():
            allocator.set_capacity(number, capacity + 1)
            cost = allocator.solve(*layout, run.remaining()).cost
            allocator.set_capacity(number, capacity)
        if run.should_stop():
            return
        yield number, today.cost - cost if cheaper(cost, today.cost) else 0.0

"""Why a shop is infeasible: a small set of its rules that conflict, in the user's words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple

from ...instances.floor import Floor
from ...instances.floors import geometry_of
from ...instances.position import Position
from ...instances.shop import Machine, Shop
from ...instances.text import counted, listed, option
from ...runtime.run import Run

# An explanation gets this long even when the time limit has passed.
LEAST_SECONDS = 1.5
# It gets no longer than this, however much time is left.
MOST_SECONDS = 20.0


class RuleKind(Enum):
    CONTIGUOUS = auto()
    BLOCKED = auto()
    FIXED = auto()
    MIN_SIZE = auto()
    MAX_SIZE = auto()
    TOGETHER = auto()
    APART = auto()


class Rule(NamedTuple):
    """One rule of a shop, which a trial may leave out."""

    kind: RuleKind
    subject: Any = None  # the location, the machine or the pair of machines that it is about


CONTIGUOUS = Rule(RuleKind.CONTIGUOUS)
MIN_SIZE = Rule(RuleKind.MIN_SIZE)
MAX_SIZE = Rule(RuleKind.MAX_SIZE)


def explain_conflict(shop: Shop, run: Run) -> str:
    """Word a small set of rules that leave the shop no design. In a hall, say what part the pitch may have in that."""
    seconds = min(MOST_SECONDS, max(LEAST_SECONDS, run.remaining()))
    clock = replace(run, time_limit=run.elapsed() + seconds, target=None)
    if shop.floor.hall is None:
        return _conflict(shop, _needed_rules(shop, clock, seconds))
    cells_alone = _without_hall(shop)
    if _is_infeasible(cells_alone, clock.phase(seconds / 4)):
        return _conflict(cells_alone, _needed_rules(cells_alone, clock, seconds))
    return _conflict_in_hall(shop, _needed_rules(shop, clock, seconds))


def _is_infeasible(shop: Shop, run: Run) -> bool:
    """Say whether the shop's rules are proved to leave no design before the run ends."""
    from ...models.feasibility import find_feasible

    return find_feasible(shop, run).status == "infeasible"


def _needed_rules(shop: Shop, clock: Run, seconds: float) -> list[Rule]:
    """Drop every rule that the shop is still infeasible without, and return the rest."""
    rules = _rules_of(shop)
    # Large batches go first, which keeps the number of trials small when few of many rules conflict.
    batch = len(rules)
    while batch > 1:
        batch = (batch + 1) // 2
        first = 0
        while first < len(rules) and not clock.should_stop():
            others = rules[:first] + rules[first + batch :]
            if _is_infeasible(_with_only(shop, others), clock.phase(seconds / 4)):
                rules = others
            else:
                first += batch
    return rules


def _conflict(shop: Shop, rules: Sequence[Rule]) -> str:
    """Word the rules that conflict."""
    clauses = [*_pair_clauses(rules), *_floor_clauses(shop, rules), *_cell_clauses(shop, rules)]
    return "these rules conflict: " + "; ".join(clauses)


def _conflict_in_hall(shop: Shop, rules: Sequence[Rule]) -> str:
    """Word a conflict that comes from where machines can stand, with the pitch if any machine is bound to it."""
    if any(rule.kind is not RuleKind.FIXED for rule in rules):
        reason = _conflict(shop, rules)
    else:
        reason = "each machine fits somewhere, but they cannot all stand along the aisles at once"
        if fixed := list(_floor_clauses(shop, rules)):
            reason += f" while {listed(fixed, len(fixed))}"
    hall = shop.floor.hall
    if hall is None or all(machine.fixed_location is not None for machine in shop.machines):
        return reason
    finer = option("pitch", hall.pitch / 2)
    scope = geometry_of(shop).scope_of_claims()
    return f"{reason}. That holds for locations{scope}. The machines might fit on a finer pitch, such as {finer}"


def _without_hall(shop: Shop) -> Shop:
    """Return the shop on a floor that has a place for each machine and no rules, so that only cells can conflict."""
    places = len(shop.machines)
    floor = Floor.model_construct(distances=((0.0,) * places,) * places)
    unbound = {"fixed_location": None, "home": None, "capacity": None}
    machines = tuple(machine.model_copy(update=unbound) for machine in shop.machines)
    cells = shop.cells.model_copy(update={"contiguous": False})
    return shop.model_copy(update={"floor": floor, "machines": machines, "cells": cells, "parts": shop.parts[:1]})


def _rules_of(shop: Shop) -> list[Rule]:
    """List the shop's rules. Those that are hardest to test come first, so that they are the first to be dropped."""
    rules = [CONTIGUOUS] if shop.cells.contiguous else []
    rules += [Rule(RuleKind.BLOCKED, location) for location in dict.fromkeys(shop.floor.blocked)]
    rules += [Rule(RuleKind.FIXED, machine) for machine in shop.machines if _can_be_freed(shop, machine)]
    rules += [MIN_SIZE, MAX_SIZE]
    rules += [Rule(RuleKind.TOGETHER, pair) for pair in shop.cells.together]
    rules += [Rule(RuleKind.APART, pair) for pair in shop.cells.apart]
    return rules


def _can_be_freed(shop: Shop, machine: Machine) -> bool:
    """Say whether the machine is fixed, and could stand there if it were not. A dock that faces no aisle could not."""
    if shop.floor.hall is None or machine.fixed_location is None:
        return machine.fixed_location is not None
    return geometry_of(shop).fits(_relaxed(machine, stays_fixed=False), machine.fixed_location)


def _subjects(rules: Sequence[Rule], kind: RuleKind) -> tuple[Any, ...]:
    """Return what each rule of this kind is about."""
    return tuple(rule.subject for rule in rules if rule.kind is kind)


def _with_only(shop: Shop, rules: Sequence[Rule]) -> Shop:
    """Return the shop with these rules alone, and with one part, since parts make no design infeasible."""
    # Without its least size a cell may even be empty, which no valid shop allows. A contiguous one needs a machine.
    size_anyway = 1 if CONTIGUOUS in rules else 0
    cells = {
        "min_size": shop.cells.min_size if MIN_SIZE in rules else size_anyway,
        "max_size": shop.cells.max_size if MAX_SIZE in rules else None,
        "contiguous": CONTIGUOUS in rules,
        "together": _subjects(rules, RuleKind.TOGETHER),
        "apart": _subjects(rules, RuleKind.APART),
    }
    fixed = {machine.name for machine in _subjects(rules, RuleKind.FIXED)}
    fixed |= {machine.name for machine in shop.machines if not _can_be_freed(shop, machine)}
    return shop.model_copy(
        update={
            "floor": shop.floor.model_copy(update={"blocked": _subjects(rules, RuleKind.BLOCKED)}),
            "cells": shop.cells.model_copy(update=cells),
            "machines": tuple(_relaxed(machine, machine.name in fixed) for machine in shop.machines),
            "parts": shop.parts[:1],
        }
    )


def _relaxed(machine: Machine, stays_fixed: bool) -> Machine:
    """Return the machine with no capacity, since the work is known to fit, and free to move unless it stays fixed."""
    changes: dict[str, Any] = {"capacity": None}
    if not stays_fixed:
        changes["fixed_location"] = None
        if isinstance(machine.fixed_location, Position):
            # Its position may be off the pitch, and freeing a machine must take no place away from it.
            changes["home"] = machine.fixed_location
    return machine.model_copy(update=changes)


def _pair_clauses(rules: Sequence[Rule]) -> Iterator[str]:
    """Word the rules that keep two machines apart or together."""
    for first, second in _subjects(rules, RuleKind.APART):
        yield f"{first} and {second} must be apart"
    for first, second in _subjects(rules, RuleKind.TOGETHER):
        yield f"{first} and {second} must be together"


def _floor_clauses(shop: Shop, rules: Sequence[Rule]) -> Iterator[str]:
    """Word the rules about where machines may stand."""
    for machine in _subjects(rules, RuleKind.FIXED):
        if shop.floor.hall is None:
            yield f"{machine.name} is fixed at location {machine.fixed_location}"
        else:
            where = geometry_of(shop).describe_location(machine.fixed_location, machine.name)
            yield f"{machine.name} is fixed at {where}"
    blocked = _subjects(rules, RuleKind.BLOCKED)
    if len(blocked) == 1:
        yield f"location {blocked[0]} is blocked"
    elif blocked:
        yield f"locations {listed(blocked)} are blocked"
    if CONTIGUOUS in rules and shop.floor.hall is None:
        yield f"each cell must be contiguous on the {geometry_of(shop).describe()}"
    elif CONTIGUOUS in rules:
        yield f"each cell must be contiguous, as a line or a U on one aisle of the {geometry_of(shop).describe()}"


def _cell_clauses(shop: Shop, rules: Sequence[Rule]) -> Iterator[str]:
    """Word the sizes of the cells, or else their number where that plays a part."""
    sizes = []
    if MIN_SIZE in rules:
        sizes.append(f"at least {shop.cells.min_size}")
    if MAX_SIZE in rules:
        sizes.append(f"at most {shop.max_cell_size}")
    cells = counted(shop.cells.count, "cell")
    if sizes:
        machines = counted(sum(not each.shared for each in shop.machines), "machine")
        yield f"the {machines} must form {cells} of {' and '.join(sizes)}"
    elif CONTIGUOUS in rules or len(_subjects(rules, RuleKind.APART)) > 1 or shop.cells.count == 1:
        yield f"the shop has {cells}"

"""Completing a design that gives only locations, or only locations and cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ...instances.checker import check
from ...instances.completion import cheapest_completion, settle_families
from ...instances.design import SHARED_CELL, Design, Placement
from ...instances.floors import geometry_of
from ...instances.layouts import pinned_to, reduced_to_distances
from ...instances.position import Location
from ...instances.shop import Shop
from ...runtime.arrays import layout_of
from ...runtime.run import Run
from .methods import METHODS
from .runner import run_method
from .tie_breaking import cell_numbers_like, renumbered
from .warmup import warm_up

# The share of the time that completing a design in a hall spends on obeying the rules on cells.
FIRST_ATTEMPT_SHARE = 0.7


class Completed(NamedTuple):
    design: Design
    proved: bool | None  # whether no completion is cheaper; None if nothing was added
    note: str | None = None


def complete_design(shop: Shop, given: Design, run: Run) -> Completed:
    """Keep what is given and choose the rest as cheaply as the run's time allows.

    If what is given already breaks a rule, the design is still completed where it can be, so that it has a cost.
    """
    shop = shop.expanded()
    if not _can_be_completed(shop, given):
        return Completed(given, None)
    if _leaves_only_routes_open(shop, given):
        return _with_routes(shop, given)
    return _with_cells_and_routes(shop, given, run)


def _can_be_completed(shop: Shop, given: Design) -> bool:
    """Say whether the design is partial, and names only machines, locations and cells that the shop has."""
    machines = {machine.name: machine for machine in shop.machines}
    if not given.is_partial or not machines.keys() >= given.machines.keys():
        return False
    for name, placement in given.machines.items():
        cells = [SHARED_CELL] if machines[name].shared else range(1, shop.cells.count + 1)
        if geometry_of(shop).why_unknown(placement.place):
            return False
        if placement.cell is not None and placement.cell not in cells:
            return False
    return True


def _leaves_only_routes_open(shop: Shop, given: Design) -> bool:
    """Say whether every machine has its location, and its cell unless it is shared."""
    if len(given.machines) < len(shop.machines):
        return False
    return all(machine.shared or given.machines[machine.name].cell is not None for machine in shop.machines)


def _with_routes(shop: Shop, given: Design) -> Completed:
    """Add the cheapest families, plans and routes, and say whether they are proved so."""
    pinned = pinned_to(shop, given.layout())
    design, is_proved = cheapest_completion(pinned, *layout_of(pinned, given))
    note = (
        "The design gives only locations and cells, so Cellwright chose the families, plans and routes. Its choices "
        "are "
    )
    if is_proved:
        note += "proved the cheapest."
    else:
        note += (
            "the cheapest found. They could not be proved the cheapest, because the shop's costs or loads differ too "
            "much in size."
        )
    return Completed(design, is_proved, note)


def _with_cells_and_routes(shop: Shop, given: Design, run: Run) -> Completed:
    """Solve the shop with what is given held fast. If the rules on cells leave no design, solve it without them."""
    held = _part_that_can_be_held(shop, given)
    for obey_rules in (True, False):
        pinned = _pinned(shop, given, held, obey_rules)
        run.leave_out(warm_up(METHODS["auto"], pinned, run.on_progress))
        # In a hall it may be slow to find that no cells obey the rules, so time is kept for the second attempt.
        share = FIRST_ATTEMPT_SHARE if obey_rules and pinned.floor.hall is not None else 1.0
        attempt = replace(
            run.phase(max(share * run.remaining(), 0.1)).not_showing("bound"),
            start=None,
            trace=[],
            target=None,
            evaluations=None,
            checkpoint=None,
            scheduler=None,
        )
        found = run_method(pinned, METHODS["auto"], attempt, explain=False)
        if found.design is not None:
            design = found.design.with_layout(found.design.layout() | given.layout())
            design = settle_families(shop, renumbered(design, cell_numbers_like(shop, design, given)))
            proved = found.status == "optimal" and len(held) == len(given.machines)
            return Completed(design, proved, _note(shop, given, design, proved, obey_rules))
    return Completed(given, None, "No cells could be found for these locations.")


def _part_that_can_be_held(shop: Shop, given: Design) -> dict[str, Location]:
    """Return the given layout, less any machines whose positions would leave the rest of a hall no legal layout.

    Those are put back afterwards, so that even a layout which is both partial and illegal has a cost.
    """
    layout = given.layout()
    if shop.floor.hall is None or len(layout) == len(shop.machines):
        return layout
    geometry = geometry_of(shop)
    standing = {each.name: each.fixed_location for each in shop.machines if each.fixed_location}
    held = {}
    for machine in shop.machines:
        place = layout.get(machine.name)
        if place is None or not geometry.fits(machine, place):
            continue
        others = ((name, at) for name, at in standing.items() if name != machine.name)
        if not any(geometry.collide(machine.name, place, name, at) for name, at in others):
            standing[machine.name] = held[machine.name] = place
    return held


def with_these_machines(shop: Shop, start: Design) -> Design:
    """A start made for other numbers of copies: `Lathe` is `Lathe #1`, and copies that have gone are dropped."""
    known = {name for machine in shop.machines for name in machine.copy_names()}
    kinds = {machine.name: machine for machine in shop.machines}
    machines = {}
    for name, placement in start.machines.items():
        kind, _, number = name.rpartition(" #")
        if name in kinds:
            kind, number = name, "1"
        if name in known or kind not in kinds or not number.isdecimal():
            machines[name] = placement
        elif int(number) == 1:
            machines.setdefault(kinds[kind].copy_names()[0], placement)
    return start if machines.keys() == start.machines.keys() else Design(machines=machines)


def for_this_shop(shop: Shop, start: Design) -> Design:
    """Return a whole start as it is, if it has a cost in this shop. It need not obey the shop's rules for that.

    Otherwise, as after new parts or with fewer cells, drop its routes and keep where each machine stands. Its cells are
    kept only if the shop still has all of them.
    """
    has_a_cost = not start.is_partial and check(shop, start).cost is not None
    if has_a_cost:
        return start
    shared_now = {machine.name for machine in shop.machines if machine.shared}
    all_cells_exist = max(start.cells(), default=0) <= shop.cells.count
    machines = {}
    for name, placement in start.machines.items():
        is_or_was_shared = name in shared_now or placement.cell == SHARED_CELL
        cell = placement.cell if all_cells_exist and not is_or_was_shared else None
        machines[name] = Placement.at(placement.place, cell)
    return Design(machines=machines)


def _pinned(shop: Shop, given: Design, layout: Mapping[str, Location], obey_rules: bool) -> Shop:
    """Make the given cells and this layout rules of the shop. Its own blocked and fixed places give way to them."""
    groups = list(given.cells().values())
    cells = shop.cells
    if not obey_rules:
        cells = cells.model_copy(update={"together": (), "apart": (), "contiguous": False})
    rules = {
        "together": (*cells.together, *((group[0], other) for group in groups for other in group[1:])),
        "apart": (*cells.apart, *combinations((group[0] for group in groups), 2)),
    }
    floor = shop.floor.model_copy(update={"blocked": tuple(set(shop.floor.blocked) - set(layout.values()))})
    pinned = pinned_to(shop.model_copy(update={"floor": floor, "cells": cells.model_copy(update=rules)}), layout)
    if shop.floor.hall is not None and not cells.contiguous and len(layout) == len(shop.machines):
        # Only the distances matter now, so even a layout whose machines overlap gets cells and a cost.
        return reduced_to_distances(pinned, layout)
    return pinned


def _note(shop: Shop, given: Design, design: Design, proved: bool, obeyed_rules: bool) -> str:
    """Say what was added to the design, and whether it is proved the cheapest."""
    what = "locations" if len(given.machines) == len(shop.machines) else "some of the locations"
    added = f"The design gives only {what}, so Cellwright chose the cells, families, plans and routes. Its choices are "
    added += (
        "proved the cheapest" if proved else "the cheapest found in the time allowed, but are not proved the cheapest"
    )
    if obeyed_rules or check(shop, design).feasible:
        return added + "."
    return (
        added
        + ". They ignore the rules on cells, because no cells were found that obey those rules at these locations."
    )

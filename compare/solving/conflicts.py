"""Why a shop is infeasible: a small set of its rules that conflict, in the user's words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...instances.floors import geometry_of
from ...instances.shop import Shop
from ...instances.text import counted, listed
from ...runtime.run import Run

# An explanation is worth a moment past the time limit, but not a long wait.
LEAST_SECONDS, MOST_SECONDS = 1.5, 20.0


class Rule(NamedTuple):
    kind: str
    subject: Any = None


def explain_conflict(shop: Shop, run: Run) -> str:
    """Drop every rule that the shop is still infeasible without, and word the rest."""
    from ...models.feasibility import find_feasible

    seconds = min(MOST_SECONDS, max(LEAST_SECONDS, run.remaining()))
    clock = replace(run, time_limit=run.elapsed() + seconds, target=None)
    rules = _rules_of(shop)
    # Long stretches go first, which keeps the number of trials small when few of many rules conflict.
    stretch = len(rules)
    while stretch > 1:
        stretch, position = (stretch + 1) // 2, 0
        while position < len(rules) and not clock.should_stop():
            others = rules[:position] + rules[position + stretch :]
            if find_feasible(_with_only(shop, others), clock.phase(seconds / 4)).status == "infeasible":
                rules = others
            else:
                position += stretch
    return _worded(shop, rules)


def _rules_of(shop: Shop) -> list[Rule]:
    """The rules that are hardest to test come first, so that they are the first to be dropped."""
    return [
        *([Rule("contiguous")] if shop.cells.contiguous else []),
        *(Rule("blocked", location) for location in dict.fromkeys(shop.floor.blocked)),
        *(Rule("fixed", machine) for machine in shop.machines if machine.fixed_location is not None),
        Rule("min_size"),
        Rule("max_size"),
        *(Rule("together", pair) for pair in shop.cells.together),
        *(Rule("apart", pair) for pair in shop.cells.apart),
    ]


def _subjects(rules: Sequence[Rule], kind: str) -> tuple[Any, ...]:
    return tuple(rule.subject for rule in rules if rule.kind == kind)


def _with_only(shop: Shop, rules: Sequence[Rule]) -> Shop:
    """The shop with these rules alone. Without its least size a cell may even be empty, which no valid shop allows."""
    fixed = {machine.name for machine in _subjects(rules, "fixed")}
    cells = {
        "min_size": shop.cells.min_size if Rule("min_size") in rules else int(Rule("contiguous") in rules),
        "max_size": shop.cells.max_size if Rule("max_size") in rules else None,
        "contiguous": Rule("contiguous") in rules,
        "together": _subjects(rules, "together"),
        "apart": _subjects(rules, "apart"),
    }
    # The work is known to fit, whatever the layout, so capacities play no part.
    machines = [
        each.model_copy(update={"capacity": None} | ({} if each.name in fixed else {"fixed_location": None}))
        for each in shop.machines
    ]
    return shop.model_copy(
        update={
            "floor": shop.floor.model_copy(update={"blocked": _subjects(rules, "blocked")}),
            "cells": shop.cells.model_copy(update=cells),
            "machines": tuple(machines),
            "parts": shop.parts[:1],
        }
    )


def _worded(shop: Shop, rules: Sequence[Rule]) -> str:
    blocked, apart = _subjects(rules, "blocked"), _subjects(rules, "apart")
    clauses = [f"{first} and {second} must be apart" for first, second in apart]
    clauses += [f"{first} and {second} must be together" for first, second in _subjects(rules, "together")]
    clauses += [f"{each.name} is fixed at location {each.fixed_location}" for each in _subjects(rules, "fixed")]
    if blocked:
        clauses.append(
            f"location {blocked[0]} is blocked" if len(blocked) == 1 else f"locations {listed(blocked)} are blocked"
        )
    if Rule("contiguous") in rules:
        clauses.append(f"each cell must be contiguous on the {geometry_of(shop).describe()}")
    sizes = [f"at least {shop.cells.min_size}"] * (Rule("min_size") in rules)
    sizes += [f"at most {shop.max_cell_size}"] * (Rule("max_size") in rules)
    cells = counted(shop.cells.count, "cell")
    if sizes:
        machines = counted(sum(not each.shared for each in shop.machines), "machine")
        clauses.append(f"the {machines} must form {cells} of {' and '.join(sizes)}")
    elif Rule("contiguous") in rules or len(apart) > 1 or shop.cells.count == 1:
        clauses.append(f"the shop has {cells}")
    return "these rules conflict: " + "; ".join(clauses)

"""One annealing run, from a hot temperature to a cold one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel
from ..rng import COUNTER_STEP, EXPONENTIAL, field, scramble
from ..rules import Rules, broken_pairs, connected_pieces
from .flows import estimate, follow
from .moves import ALLOWANCE, Exchange, draw, inverse, make
from .parts import accept_trial, fold_flows, mark_users, reroute, total_cost
from .problem import Problem
from .walk import NOBODY, Layout, Walk

# After each batch of moves the penalty rises if the layout breaks a rule, and otherwise falls.
PENALTY_RISE, PENALTY_FALL, GREATEST_PENALTY = 1.3, 1.1, 1e150


class Schedule(NamedTuple):
    """One run, stage by stage."""

    seed: int
    menu: Ints  # of moves, for `draw`
    batch: int  # moves between renewals of the routes
    entries: Ints  # [stage] how many of the menu's first rows are used
    temperature: Floats  # [stage]
    noise: Floats  # [stage] in the routing
    exact: Flags  # [stage] whether a move is judged with the parts rerouted, at fixed prices and with no noise
    least_penalty: Floats  # [stage] for each violation
    steps: Ints  # [stage] moves to draw
    deadline: Floats  # [stage] when it ends even if it has moves left
    drawn: Ints  # [stage] filled in: the moves drawn
    climbs: Ints  # [stage] filled in: the uphill moves made
    doubt: float  # in an exact stage, a move is dropped if its estimate misses by this many typical errors
    incumbent: float  # the best cost of earlier runs
    target: float
    clock: Floats  # one entry, which the main thread keeps going, and sets to infinity to end the run


@hot_kernel
def anneal(problem: Problem, walk: Walk, schedule: Schedule) -> None:
    """The Metropolis rule, in batches of moves with the routes renewed before each. A run of no moves costs its start.

    It leaves in the walk its best feasible design, or the latest if none had an exact cost. Most moves are turned down
    on their estimate. No cost is kept as the best unless it was summed from scratch.
    """
    places, costs, parts = problem
    layout, flows, routing, router, rules = walk.layout, walk.flows, walk.routing, walk.router, walk.rules
    violations = _count_violations(rules, layout)
    counter, routed = np.uint64(schedule.seed), len(parts.flexible) > 0
    stage, left, penalty, error, changed = 0, schedule.steps[0], 0.0, 0.0, True
    while stage < len(schedule.steps) and walk.best_cost[0] > schedule.target:
        temperature, noise, exact = schedule.temperature[stage], schedule.noise[stage], schedule.exact[stage]
        menu = schedule.menu[: schedule.entries[stage]]
        if changed:
            fold_flows(costs, flows, router)
            reroute(parts, flows, routing, router, costs.volume_unit, noise, not exact, scramble(counter))
        cost, known = total_cost(costs, parts, routing, router), exact or not routed
        changed = not known
        if known and violations == 0:
            _keep(layout, walk.best, walk.best_cost, cost)
        penalty = min(penalty * PENALTY_RISE, GREATEST_PENALTY) if violations else penalty / PENALTY_FALL
        penalty = max(penalty, schedule.least_penalty[stage])
        drawn, batch, deadline = 0, min(left, schedule.batch), schedule.deadline[stage]
        while drawn < batch and schedule.clock[0] < deadline:
            counter, drawn = counter + COUNTER_STEP, drawn + 1
            bits = scramble(counter)
            move = draw(places, layout, menu, bits)
            if move.first == NOBODY:
                continue
            undo, allowance = inverse(layout, move), temperature * EXPONENTIAL[field(bits, ALLOWANCE)]
            delta, doubt = estimate(costs, flows, move, undo), schedule.doubt * error * exact
            if delta > allowance + doubt + penalty * min(violations, 2):
                continue
            make(layout, move)
            added, recount = _added_violations(rules, layout, move, undo)
            allowance, feasible, after = allowance - penalty * added, violations + added == 0, cost + delta
            from_scratch = exact or (known and feasible and after < min(walk.best_cost[0], schedule.incumbent))
            if from_scratch and delta <= allowance + doubt:
                mark_users(parts, routing, move)
                after = total_cost(costs, parts, routing, router)
                delta, error = after - cost, error + (abs(after - cost - delta) - error) / 64
            if delta > allowance:
                make(layout, undo)
                continue
            follow(costs, flows, move, undo)
            if exact:
                accept_trial(parts, routing)
            for entry, count in recount:
                layout.violations[entry] = count
            cost, violations, changed = after, violations + added, routed
            schedule.climbs[stage] += delta > 0.01 * temperature
            if from_scratch and feasible:
                _keep(layout, walk.best, walk.best_cost, cost)
        if violations == 0:
            _keep(layout, walk.best, walk.best_cost, np.inf)
        left -= drawn
        schedule.drawn[stage] += drawn
        walk.steps[0] += drawn
        while stage < len(schedule.steps) and not (left > 0 and schedule.clock[0] < schedule.deadline[stage]):
            stage += 1
            left = schedule.steps[stage % len(schedule.steps)]


@inline_kernel
def _count_violations(rules: Rules, layout: Layout) -> int:
    total = layout.violations[-1] = broken_pairs(rules.pairs, layout.cell_of)
    for cell in range(len(layout.violations) - 1):
        layout.violations[cell] = connected_pieces(rules, layout.location_of, cell)[1] if rules.contiguous else 0
        total += layout.violations[cell]
    return total


@inline_kernel
def _added_violations(
    rules: Rules, layout: Layout, move: Exchange, undo: Exchange
) -> tuple[int, tuple[tuple[int, int], ...]]:
    """For a move just made: what it adds, and the entries of `layout.violations` that it may change, with new values.

    A machine that takes over both the place and the cell of another leaves all regions as they were.
    """
    cell = undo.first_cell
    other = move.first_cell if move.first_cell != cell else undo.second_cell
    strays, other_strays, broken = layout.violations[cell], layout.violations[other], layout.violations[-1]
    added = -(strays + other_strays + broken)
    took_over = move.first_location != undo.first_location and move.first_cell == undo.second_cell
    if rules.contiguous and not took_over:
        if cell >= 0:
            strays = connected_pieces(rules, layout.location_of, cell)[1]
        if other >= 0:
            other_strays = connected_pieces(rules, layout.location_of, other)[1]
    if move.first_cell != cell:
        broken = broken_pairs(rules.pairs, layout.cell_of)
    return added + strays + other_strays + broken, ((cell, strays), (other, other_strays), (-1, broken))


@inline_kernel
def _keep(layout: Layout, best: Ints, best_cost: Floats, cost: float) -> None:
    """Unless the walk has a cheaper design."""
    if cost <= best_cost[0]:
        for machine in range(len(layout.cell_of)):
            best[0, machine], best[1, machine] = layout.location_of[machine], layout.cell_of[machine]
        best_cost[0] = cost

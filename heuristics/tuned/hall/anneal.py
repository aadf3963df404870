"""One annealing run in a hall. Its stages and batches are those of any run, and only its steps differ."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.jit import hot_kernel, inline_kernel
from ...rng import COUNTER_STEP, EXPONENTIAL, below
from ..anneal import (
    ERROR_MEMORY,
    LEAST_UPHILL,
    MOST_MENDED,
    Chain,
    Schedule,
    begin_batch,
    end_batch,
    save_if_best,
    unfinished_stage,
)
from ..layout import NOBODY
from ..parts import accept_trial_costs, mark_affected_parts, total_cost
from ..problem import Problem
from ..walk import Walk
from .costs import Columns, Ways, cost_of_moved, make_or_undo, relocation, update_column, update_transport
from .lanes import Lanes
from .layout import HallLayout, Move, clear, sort_lanes
from .moves import Workbench, draw_move
from .neighbourhood import Action, Neighbourhood
from .violations import (
    OVERLAPS,
    Shapes,
    Tally,
    envelope,
    recount_violations,
    set_box,
    store_recount,
    update_boxes,
)


class HallFloor(NamedTuple):
    """What never changes in a hall while the search runs."""

    lanes: Lanes
    neighbourhood: Neighbourhood
    ways: Ways
    shapes: Shapes


class HallWalk(NamedTuple):
    """What a walk has in a hall, in place of a layout of equal locations."""

    layout: HallLayout
    move: Move
    bench: Workbench
    columns: Columns
    tally: Tally


class Trial(NamedTuple):
    """A move that has been made, and has passed the screening."""

    estimate: float  # of what it adds to the cost
    threshold: float  # the most that it may add, penalties included
    margin: float  # by which the estimate may be too high
    is_slide: bool  # A slide is not counted as uphill, since slides go on long after the order has frozen.


@hot_kernel
def anneal_in_hall(problem: Problem, walk: Walk, floor: HallFloor, state: HallWalk, schedule: Schedule) -> None:
    """Cool the walk stage by stage, in batches, and leave it with its best feasible design."""
    layout = state.layout
    stream = state.bench.stream
    stream[0] = schedule.seed
    chain = Chain(0.0, _survey(walk, floor, state), 0.0, 0.0, False)
    routes_are_stale = True
    stage = int(np.int64(0))  # For a plain 0, Numba would compile each function that takes the stage twice.
    while stage < len(schedule.steps) and walk.best_cost[0] > schedule.target:
        update_transport(floor.ways, layout, state.columns, walk.router.transport_cost)
        stream[0] += COUNTER_STEP
        more_cost = relocation(floor.ways, layout)
        chain = begin_batch(problem, walk, layout, schedule, stage, chain, routes_are_stale, stream[0], more_cost)
        chain = _try_batch(problem, walk, floor, state, schedule, stage, chain)
        routes_are_stale = end_batch(problem, walk, layout, schedule, stage, chain)
        stage = unfinished_stage(schedule, stage)


@inline_kernel
def _survey(walk: Walk, floor: HallFloor, state: HallWalk) -> int:
    """Work out all that follows from the start's locations and cells, and return its violations."""
    layout, move, _, columns, tally = state
    sort_lanes(floor.lanes, layout)
    clear(move)
    for machine, location in enumerate(layout.location_of):
        update_column(floor.ways, layout, walk.flows, columns, machine)
        set_box(tally.boxes, machine, envelope(floor.shapes, machine, location))
    for entry in range(len(tally.faults)):
        tally.faults[entry] = 1  # Whatever has a fault is counted again.
    violations = recount_violations(floor.shapes, layout, tally, move, np.inf)
    store_recount(floor.shapes, tally)
    return violations


@inline_kernel
def _try_batch(
    problem: Problem, walk: Walk, floor: HallFloor, state: HallWalk, schedule: Schedule, stage: int, chain: Chain
) -> Chain:
    """Draw a batch of moves, make each, screen it by its estimate, judge the few that pass, and undo the others."""
    layout, move, bench, columns, tally = state
    error_margin = schedule.error_margin if schedule.is_exact[stage] else 0.0
    steps = min(schedule.steps[stage] - schedule.drawn[stage], schedule.batch_size)
    unit = problem.costs.volume_unit
    drawn = 0
    while drawn < steps and schedule.clock[0] < schedule.deadline[stage]:
        drawn += 1
        row = below(bench.stream, schedule.table_rows[stage])
        kind = schedule.move_table[row, 0], schedule.move_table[row, 1], schedule.move_table[row, 2]
        if not draw_move(floor.lanes, floor.neighbourhood, layout, move, bench, kind, tally.faults[OVERLAPS] > 0):
            continue
        cost_before = cost_of_moved(floor.ways, layout, walk.flows, columns, move, unit)
        make_or_undo(floor.ways, layout, walk.flows, columns, move)
        estimate = cost_of_moved(floor.ways, layout, walk.flows, columns, move, unit) - cost_before
        threshold = schedule.temperature[stage] * EXPONENTIAL[below(bench.stream, len(EXPONENTIAL))]
        margin = error_margin * chain.mean_error
        if estimate > threshold + margin + chain.penalty * min(chain.violations, MOST_MENDED):
            make_or_undo(floor.ways, layout, walk.flows, columns, move)
            continue
        trial = Trial(estimate, threshold, margin, kind[0] == Action.SLIDE.value)
        chain = _judge(problem, walk, floor, state, schedule, stage, chain, trial)
    schedule.drawn[stage] += drawn
    walk.steps[0] += drawn
    return chain


@inline_kernel
def _judge(
    problem: Problem,
    walk: Walk,
    floor: HallFloor,
    state: HallWalk,
    schedule: Schedule,
    stage: int,
    chain: Chain,
    trial: Trial,
) -> Chain:
    """Keep the move, or take it back if it adds more than its threshold in cost and penalties.

    The cost is summed from scratch in an exact stage, and for what may be a new best design.
    """
    layout, move, _, columns, tally = state
    delta, threshold, margin, is_slide = trial
    update_boxes(floor.shapes, layout, tally, move)
    most = chain.violations + (threshold + margin - delta) / chain.penalty
    violations = recount_violations(floor.shapes, layout, tally, move, most)
    is_counted = violations <= most  # Otherwise the count has stopped short.
    threshold -= chain.penalty * (violations - chain.violations)

    cost = chain.cost + delta
    mean_error = chain.mean_error
    # Where parts are routed with noise, no cost is true enough to be the best.
    has_routes = len(problem.parts.flexible) > 0
    may_be_best = not has_routes and violations == 0 and cost < min(walk.best_cost[0], schedule.incumbent_cost)
    from_scratch = schedule.is_exact[stage] | may_be_best
    if from_scratch and is_counted:
        cost = _cost_from_scratch(problem, walk, floor, state)
        delta = cost - chain.cost
        mean_error += (abs(delta - trial.estimate) - mean_error) / ERROR_MEMORY
    if delta > threshold or not is_counted:
        make_or_undo(floor.ways, layout, walk.flows, columns, move)
        update_boxes(floor.shapes, layout, tally, move)
        return Chain(chain.cost, chain.violations, chain.penalty, mean_error, chain.has_moved)

    sort_lanes(floor.lanes, layout)
    store_recount(floor.shapes, tally)
    if schedule.is_exact[stage]:
        accept_trial_costs(problem.parts, walk.routing)
    if not is_slide and delta > LEAST_UPHILL * schedule.temperature[stage]:
        schedule.uphill[stage] += 1
    if from_scratch and violations == 0:
        save_if_best(layout, walk.best, walk.best_cost, cost)
    return Chain(cost, violations, chain.penalty, mean_error, True)


@inline_kernel
def _cost_from_scratch(problem: Problem, walk: Walk, floor: HallFloor, state: HallWalk) -> float:
    """Sum the cost after the move, with the parts that use its machines routed again."""
    update_transport(floor.ways, state.layout, state.columns, walk.router.transport_cost)
    for index in range(state.move.size[0]):
        mark_affected_parts(problem.parts, walk.routing, state.move.machines[index], NOBODY)
    return total_cost(problem.costs, problem.parts, walk.routing, walk.router) + relocation(floor.ways, state.layout)

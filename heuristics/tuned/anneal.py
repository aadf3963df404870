"""One annealing run, from a hot temperature to a cold one."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.jit import hot_kernel, inline_kernel
from ..rng import COUNTER_STEP, EXPONENTIAL, bit_field, scramble
from .flows import estimate_delta, update_columns
from .layout import NOBODY
from .moves import THRESHOLD_FIELD, Move, draw_move, make_move
from .parts import accept_trial_costs, mark_affected_parts, renew_routes, reset_flows, total_cost
from .problem import Problem
from .violations import count_violations, recount_violations, store_recount
from .walk import Walk

PENALTY_RISE = 1.3  # multiplies the penalty before a batch whose layout breaks a rule
PENALTY_FALL = 1.1  # divides it before any other batch
GREATEST_PENALTY = 1e150  # keeps it finite
MOST_MENDED = 2  # the violations that a move is hoped to mend, when it is screened
ERROR_MEMORY = 64  # about how many of the latest estimates their mean error is taken over
LEAST_UPHILL = 0.01  # the rise in cost, in temperatures, above which a move counts as uphill


class Schedule(NamedTuple):
    """The cooling schedule of one run, stage by stage, with room for its statistics."""

    seed: int
    move_table: Ints  # see `draw_move`
    batch_size: int  # steps between renewals of the routes
    table_rows: Ints  # [stage] how many of the move table's first rows are used
    temperature: Floats  # [stage]
    noise: Floats  # [stage] the mean random cost on an option when routes are renewed
    is_exact: Flags  # [stage] whether a move is judged with the parts rerouted, at fixed prices and with no noise
    least_penalty: Floats  # [stage] for each violation
    steps: Ints  # [stage] moves to draw
    deadline: Floats  # [stage] when it ends even if it has steps left
    drawn: Ints  # [stage] filled in: the moves drawn
    uphill: Ints  # [stage] filled in: the uphill moves accepted
    error_margin: float  # in an exact stage, a move is dropped if its estimate misses by this many mean errors
    incumbent_cost: float  # the best of earlier runs
    target: float  # the cost at which the run ends
    clock: Floats  # one entry, which the main thread keeps going, and sets to infinity to end the run


class Chain(NamedTuple):
    """What each step of the Markov chain hands to the next, beside the layout."""

    cost: float
    violations: int
    penalty: float  # for each violation
    mean_error: float  # of recent estimates
    has_moved: bool  # whether this batch has accepted a move


class Placed(Protocol):
    """A layout on any kind of floor."""

    @property
    def location_of(self) -> Ints: ...

    @property
    def cell_of(self) -> Ints: ...


class Trial(NamedTuple):
    """A move that has passed the screening."""

    move: Move
    undo: Move
    estimate: float  # of what it adds to the cost
    threshold: float  # the most that it may add, penalties included
    margin: float  # by which the estimate may be too high


@hot_kernel
def anneal(problem: Problem, walk: Walk, schedule: Schedule) -> None:
    """Cool the walk stage by stage, in batches: renew the routes, adapt the penalty, and try a batch of moves.

    The walk is left with its best feasible design, or the latest if none had an exact cost. No cost is kept as the
    best unless it was summed from scratch. A run of no steps finds the cost of its start.
    """
    counter = np.uint64(schedule.seed)
    chain = Chain(0.0, count_violations(walk.rules, walk.layout), 0.0, 0.0, False)
    routes_are_stale = True
    stage = int(np.int64(0))  # For a plain 0, Numba would compile each function that takes the stage twice.
    while stage < len(schedule.steps) and walk.best_cost[0] > schedule.target:
        chain = begin_batch(problem, walk, walk.layout, schedule, stage, chain, routes_are_stale, counter, 0.0)
        chain, counter = _try_batch(problem, walk, schedule, stage, chain, counter)
        routes_are_stale = end_batch(problem, walk, walk.layout, schedule, stage, chain)
        stage = unfinished_stage(schedule, stage)


@inline_kernel
def begin_batch(
    problem: Problem,
    walk: Walk,
    layout: Placed,
    schedule: Schedule,
    stage: int,
    chain: Chain,
    routes_are_stale: bool,
    counter: np.uint64,
    more_cost: float,
) -> Chain:
    """Renew the routes if they are stale, sum the cost from scratch, and adapt the penalty.

    `more_cost` is what the layout costs beyond what the problem's tables say.
    """
    _, costs, parts = problem
    is_exact = schedule.is_exact[stage]
    if routes_are_stale:
        reset_flows(costs, walk.flows, walk.router)
        noise = schedule.noise[stage]
        renew_routes(
            parts, walk.flows, walk.routing, walk.router, costs.volume_unit, noise, not is_exact, scramble(counter)
        )
    cost = total_cost(costs, parts, walk.routing, walk.router) + more_cost
    is_noisy = len(parts.flexible) > 0 and not is_exact
    if not is_noisy and chain.violations == 0:
        save_if_best(layout, walk.best, walk.best_cost, cost)
    penalty = _adapted_penalty(chain, schedule.least_penalty[stage])
    return Chain(cost, chain.violations, penalty, chain.mean_error, False)


@inline_kernel
def end_batch(problem: Problem, walk: Walk, layout: Placed, schedule: Schedule, stage: int, chain: Chain) -> bool:
    """Save a feasible layout if the walk has none with an exact cost, and say whether the routes are stale."""
    if chain.violations == 0:
        save_if_best(layout, walk.best, walk.best_cost, np.inf)
    return len(problem.parts.flexible) > 0 and (chain.has_moved or not schedule.is_exact[stage])


@inline_kernel
def _adapted_penalty(chain: Chain, least: float) -> float:
    """Return the next batch's penalty, which rises while the layout breaks a rule, and otherwise falls to `least`."""
    if chain.violations:
        return max(min(chain.penalty * PENALTY_RISE, GREATEST_PENALTY), least)
    return max(chain.penalty / PENALTY_FALL, least)


@inline_kernel
def unfinished_stage(schedule: Schedule, stage: int) -> int:
    """Return the first stage from this one on that has both steps and time left, or else the number of stages."""
    while stage < len(schedule.steps):
        if schedule.drawn[stage] < schedule.steps[stage] and schedule.clock[0] < schedule.deadline[stage]:
            break
        stage += 1
    return stage


@inline_kernel
def _try_batch(
    problem: Problem, walk: Walk, schedule: Schedule, stage: int, chain: Chain, counter: np.uint64
) -> tuple[Chain, np.uint64]:
    """Draw a batch of moves, screen each by its estimate, and judge the few that pass.

    By the Metropolis rule a move may add an exponential random number of temperatures to the cost. Returns the chain
    and the random counter as they are after the batch.
    """
    temperature = schedule.temperature[stage]
    deadline = schedule.deadline[stage]
    error_margin = schedule.error_margin if schedule.is_exact[stage] else 0.0
    move_table = schedule.move_table[: schedule.table_rows[stage]]
    steps = min(schedule.steps[stage] - schedule.drawn[stage], schedule.batch_size)
    drawn = 0
    while drawn < steps and schedule.clock[0] < deadline:
        drawn += 1
        counter += COUNTER_STEP
        bits = scramble(counter)
        move, undo = draw_move(problem.neighbourhood, walk.layout, move_table, bits)
        if move.first == NOBODY:
            continue
        threshold = temperature * EXPONENTIAL[bit_field(bits, THRESHOLD_FIELD)]
        estimate = estimate_delta(problem.costs, walk.flows, move, undo)
        margin = error_margin * chain.mean_error
        if estimate > threshold + margin + chain.penalty * min(chain.violations, MOST_MENDED):
            continue
        chain = _judge(problem, walk, schedule, stage, chain, Trial(move, undo, estimate, threshold, margin))
    schedule.drawn[stage] += drawn
    walk.steps[0] += drawn
    return chain, counter


@inline_kernel
def _judge(problem: Problem, walk: Walk, schedule: Schedule, stage: int, chain: Chain, trial: Trial) -> Chain:
    """Make the move, and take it back if it adds more than its threshold in cost and penalties.

    The cost is summed from scratch in an exact stage, and for what may be a new best design. Otherwise the estimate
    is trusted. Returns the chain as it is afterwards.
    """
    _, costs, parts = problem
    move, undo, delta, threshold, margin = trial
    make_move(walk.layout, move)
    recount = recount_violations(walk.rules, walk.layout, move, undo)
    violations = chain.violations + recount.added
    threshold -= chain.penalty * recount.added

    cost = chain.cost + delta
    mean_error = chain.mean_error
    # Where parts are routed with noise, no cost is true enough to be the best.
    may_be_best = (
        len(parts.flexible) == 0 and violations == 0 and cost < min(walk.best_cost[0], schedule.incumbent_cost)
    )
    from_scratch = schedule.is_exact[stage] | may_be_best
    if from_scratch and delta <= threshold + margin:
        mark_affected_parts(parts, walk.routing, move.first, move.second)
        cost = total_cost(costs, parts, walk.routing, walk.router)
        delta = cost - chain.cost
        mean_error += (abs(delta - trial.estimate) - mean_error) / ERROR_MEMORY
    if delta > threshold:
        make_move(walk.layout, undo)
        return Chain(chain.cost, chain.violations, chain.penalty, mean_error, chain.has_moved)

    update_columns(costs, walk.flows, move, undo)
    store_recount(walk.layout, recount)
    if schedule.is_exact[stage]:
        accept_trial_costs(parts, walk.routing)
    schedule.uphill[stage] += delta > LEAST_UPHILL * schedule.temperature[stage]
    if from_scratch and violations == 0:
        save_if_best(walk.layout, walk.best, walk.best_cost, cost)
    return Chain(cost, violations, chain.penalty, mean_error, True)


@inline_kernel
def save_if_best(layout: Placed, best: Ints, best_cost: Floats, cost: float) -> None:
    """Save this layout as the walk's best, unless that is cheaper."""
    if cost <= best_cost[0]:
        for machine in range(len(layout.cell_of)):
            best[0, machine] = layout.location_of[machine]
            best[1, machine] = layout.cell_of[machine]
        best_cost[0] = cost

"""The arrays that one thread needs in the tree of regions, beside its `Workspace`.

An *item* is a machine or a *hole*, which is a usable location that stays empty. Machines are numbered first. So each
usable location takes exactly one item. A *waiting* item has no location yet. The floor fits one block, so a *lane* is a
location.

A node's *level* is its row in `Levels`, and its parent's is the row before. Only some nodes *tabulate*: they bound the
parts afresh, and fill a new *frame* of `Tables` and of the `Workspace`. The others use their parent's frame.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Flags, Floats, Ints
from ..floor_costs import FORTH
from ..lanes import LANES
from ..problem import OPEN, TreeProblem
from ..workspace import MOST_SUBTREES_AT_ONCE, NodeStack, Workspace, aligned_zeros, new_workspace
from .tilings import hole_count, possible_cells

# A machine is confined to a region only in this many first decisions. Later ones all give locations.
MOST_CONFINEMENTS = 6
# A move is likely to cost this many times the mean cost between adjacent locations above its least.
LIKELY_EXCESS = 0.75
# The own cost of an item where it may not stand. It is finite, so that no difference is undefined.
EXCLUDED = 1e6
# The two sides of a machine's partners: those that come before it in the order of the waiting items, and those after.
BEFORE = 0
AFTER = 1
# A route needs this many moves to have two intracell moves in different cells.
MOVES_TO_SPAN_CELLS = 3


class RegionShop(NamedTuple):
    """What is the same in every tiling."""

    transport: Floats  # [location, lane] the shop's own transport cost
    least_transport: float  # between any two locations
    intracell_discount: float  # the intracell weight over the intercell weight
    is_cell: Flags  # [mask] whether those locations could be a cell
    holes: int
    first_decision: int  # where a path's decisions begin
    spanning_routes: Ints  # the routes that the family rule may cost something


class Levels(NamedTuple):
    """What each node on the way to the node in hand leaves to its children.

    Invariant: a design below the node costs at least `base`, plus the frame's `unit` times the sum of the waiting
    items' own costs and of their pairs' tables, less the frame's margin for rounding.
    """

    frame: Ints  # [level]
    base: Floats  # [level]
    location_of: Ints  # [level, item] or OPEN
    waiting: Ints  # [level, place] an item
    waiting_count: Ints  # [level]
    vacancy: Floats  # [level, lane] 1 for a usable location that no machine is placed on, otherwise 0
    own_cost: Floats  # [level, item, lane] or EXCLUDED
    partners: Ints  # [level, side, item, number] a waiting machine with which it has a table
    partner_count: Ints  # [level, side, item]
    # Any values of these are valid, and a parent's are a good start.
    messages: Floats  # [level, machine, partner, lane]
    location_dual: Floats  # [level, lane] 0 where there is no vacancy
    sending_side: Ints  # [level] the side from which machines got their messages in the last sweep


class Tables(NamedTuple):
    """What the pairs of waiting machines cost above their least, in single precision."""

    entries: Floats  # [frame, table, location * LANES + lane]
    table_of: Ints  # [frame, machine, partner] or OPEN
    at_stake: Floats  # [frame, machine, partner] which guides the branching
    unit: Floats  # [frame] of the tables, own costs, messages and duals
    margin: Floats  # [frame] more than all rounding can add to a bound, in that unit


class RegionWork(NamedTuple):
    """All that the tree of regions adds to the problem and the workspace."""

    shop: RegionShop
    levels: Levels
    tables: Tables
    region_of: Ints  # [lane] in the tiling in hand, or OPEN
    cost: Floats  # [item, lane] its own cost and its messages
    bound_if: Floats  # [item, lane] the bound with the item there
    # Scratch space.
    confined_to: Ints  # [machine] a region, or OPEN
    of_region: Floats  # [region]
    child_bound: Floats  # [child]
    tie_breaker: Floats  # [lane] a tiny cost that differs from lane to lane


_floats = partial(aligned_zeros, np.float64)
_singles = partial(aligned_zeros, np.float32)
_ints = partial(aligned_zeros, np.int32)
_indices = partial(aligned_zeros, np.uint32)


def with_floor_of_its_own(problem: TreeProblem) -> TreeProblem:
    """Return the problem with tables of transport costs that one thread may overwrite for each tiling."""
    floor = problem.floor
    between_adjacent = floor.transport[FORTH][floor.not_adjacent == 0]
    usual_excess = LIKELY_EXCESS * float(np.minimum(between_adjacent, 3 * np.median(between_adjacent)).mean())
    own_floor = floor._replace(
        transport=floor.transport.copy(), between=floor.between.copy(), usual_excess=usual_excess or floor.usual_excess
    )
    return problem._replace(floor=own_floor)


def new_workspaces(problem: TreeProblem) -> tuple[Workspace, RegionWork]:
    """Allocate all that one thread needs to search the tree of regions."""
    shop = _region_shop(problem)
    machines = len(problem.rules.order)
    most_decisions = MOST_CONFINEMENTS + machines
    work = _with_longer_paths(new_workspace(problem), shop.first_decision + most_decisions)
    regions = RegionWork(
        shop=shop,
        levels=_new_levels(most_decisions + 2),
        tables=_new_tables(len(work.frames.constant), machines),
        region_of=_ints(LANES),
        cost=_singles(LANES, LANES),
        bound_if=_singles(LANES, LANES),
        confined_to=_ints(machines),
        of_region=_floats(problem.rules.cell_count),
        child_bound=_floats(LANES),
        tie_breaker=np.linspace(0, 1e-5, LANES, dtype=np.float32),
    )
    return work, regions


def _region_shop(problem: TreeProblem) -> RegionShop:
    """Collect what is the same in every tiling."""
    holes = hole_count(problem)
    may_span_cells = np.diff(problem.routes.first_move) >= MOVES_TO_SPAN_CELLS
    return RegionShop(
        transport=problem.floor.transport[FORTH],
        least_transport=float(problem.floor.between.min()),
        intracell_discount=problem.long.intracell_weight / problem.long.intercell_weight,
        is_cell=possible_cells(problem.rules),
        holes=holes,
        first_decision=1 + problem.rules.cell_count + holes,
        spanning_routes=np.flatnonzero(may_span_cells & problem.rules.family_rule),
    )


def _with_longer_paths(work: Workspace, length: int) -> Workspace:
    """Give the workspace a stack and a node whose paths have this length."""
    nodes = MOST_SUBTREES_AT_ONCE + length * LANES
    stack = NodeStack(
        path=_ints(nodes, length), bound=_floats(nodes), share=_floats(nodes), frame=_ints(nodes), size=work.stack.size
    )
    return work._replace(stack=stack, node=work.node._replace(path=_ints(length)))


def _new_levels(levels: int) -> Levels:
    """Allocate that many levels."""
    return Levels(
        frame=_ints(levels),
        base=_floats(levels),
        location_of=_ints(levels, LANES),
        waiting=_indices(levels, LANES),
        waiting_count=_ints(levels),
        vacancy=_singles(levels, LANES),
        own_cost=_singles(levels, LANES, LANES),
        partners=_indices(levels, 2, LANES, LANES),
        partner_count=_ints(levels, 2, LANES),
        messages=_singles(levels, LANES, LANES, LANES),
        location_dual=_singles(levels, LANES),
        sending_side=_ints(levels),
    )


def _new_tables(frames: int, machines: int) -> Tables:
    """Allocate that many frames. Frame 0 stays without tables, and with a unit of 0."""
    return Tables(
        entries=_singles(frames, machines * (machines - 1) // 2, LANES * LANES),
        table_of=np.full((frames, machines, machines), OPEN, np.int32),
        at_stake=_floats(frames, machines, machines),
        unit=_floats(frames),
        margin=_floats(frames),
    )

"""The arrays that one thread works on. Their size depends on the shop and never on the tree.

The comments give each array's indices. An index `location+` is a location, padded to whole blocks of lanes. A count
that kernels change is an array of one entry. A *waiting* machine has no location yet, and a *vacant* location is one
that some waiting machine may take.

A *frame* holds what a node hands down to its children. A *choice* is a route of a part, a *link* is one of its moves at
one weight, and a *use* is one link in one choice. The *dual ascent* is the last step of the bound. It keeps a *table*
of costs for a pair of machines, and *messages* that move those costs to single machines.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from .lanes import LANES, padded
from .problem import OPEN, TreeProblem

# No more subtrees than this are put on the stack at once.
MOST_SUBTREES_AT_ONCE = 64
# The entries of the dual ascent's tables, and of its messages. Pairs of machines beyond these get a plainer bound.
MOST_ASCENT_ENTRIES = 8_000_000
# The frame of a node that inherits nothing. Frame 0 holds what is true of the whole shop.
FIRST_FRAME = 1
CACHE_LINE_BYTES = 64


class NodeStack(NamedTuple):
    """The open nodes. A path has cells in the order of branching, then `machine * locations + location`, then OPEN.

    In a hall it has ranges of locations in place of single ones, as `halls.paths` writes them.
    """

    path: Ints  # [node, depth]
    bound: Floats  # [node]
    share: Floats  # [node] of the whole tree, if siblings count alike
    frame: Ints  # [node] where in `Frames` it works; it inherits from the frame before
    size: Ints  # the number of nodes


class TreeNode(NamedTuple):
    """The node in hand."""

    path: Ints  # [depth]
    cell_of: Ints  # [machine] or OPEN or SHARED
    cell_size: Ints  # [cell]
    members: Ints  # [cell, kind] how many machines
    placed_count: Ints  # [cell] how many of its machines have a location
    location_of: Ints  # [machine] or OPEN
    machine_at: Ints  # [location] or OPEN
    keeps_symmetry: Flags  # [symmetry] whether that leaves every placed machine where it is
    children: Ints  # [child] its cell or its location


class Domains(NamedTuple):
    """The locations that are not excluded at the node, as lists."""

    locations: Ints  # [machine, position]
    size: Ints  # [machine] how many it has
    waiting: Ints  # [place] a waiting machine
    waiting_count: Ints
    place_in_waiting: Ints  # [machine]
    vacant: Ints  # [position] a vacant location
    vacant_count: Ints
    is_vacant: Flags  # [location]


class Frames(NamedTuple):
    """What nodes hand down to their children, with a frame for each ancestor of the node in hand.

    Invariant: a design below the node costs its installation, plus `constant`, plus `flow` times transport cost, plus
    the cheapest `alive` choice of each part that still has several, plus the long parts.
    """

    excluded: Floats  # [frame, machine, location+] infinite where no design under the cutoff has it, otherwise 0
    constant: Floats  # [frame] the processing cost of the settled parts, which have one choice left
    flow: Floats  # [frame, pair] the weight of the settled parts' links
    alive: Ints  # [frame, position] a choice that may still be its part's best, in order of the parts
    alive_count: Ints  # [frame]
    prices: Floats  # [frame, machine] of a unit of its time
    # Any values of these are valid, and a parent's are a good start. Where memory is short, deep frames share messages.
    messages: Floats  # [frame, machine, partner, location+] in single precision
    location_dual: Floats  # [frame, location+] in the assignment problem
    shortfall: Floats  # [frame] the unit of those two


class Choices(NamedTuple):
    """The listed routes with the weights of the node's cells. A route appears once for each family worth having."""

    part: Ints  # [choice]
    route: Ints  # [choice]
    first_use: Ints  # [choice + 1] where its links begin in `link`
    link: Ints  # [use]
    may_be_intracell: Flags  # [pair]
    processing: Floats  # [route] with its loads at the node's prices
    # Scratch space.
    least_cost: Floats  # [choice]
    likely_cost: Floats  # [choice]
    rivals: Ints  # [position] a choice
    path_cost: Floats  # [option] of the cheapest way to it, for a long part


class PairCosts(NamedTuple):
    """Above its least, a pair costs its flow times the excess of its transport cost, plus a term for each link.

    A link's term is its weight times that excess, or its cap if that is less. A pair's terms form a linked list.
    """

    least_transport: Floats  # [pair] the least transport cost below the node
    most_transport: Floats  # [pair] and the greatest
    likely_excess: Floats  # [pair] a guess, which guides the caps and prices
    last_term: Ints  # [pair] a link, or OPEN
    earlier_term: Ints  # [link] another of the same pair, or OPEN
    cap: Floats  # [link]
    urgency: Floats  # [machine] how much is at stake in its moves, which guides the branching
    # Scratch space.
    likely_term: Floats  # [link] its weight times the likely excess
    in_leader: Flags  # [link]
    in_rival: Flags  # [link]
    capped_links: Ints  # [position] a link of the part in hand


class Ascent(NamedTuple):
    """The dual ascent's arrays. Its costs are in single precision and in units of the shortfall."""

    table: Floats  # [table, the partner's location, the machine's location+] the pair's cost above its least
    table_of: Ints  # [machine, partner] or OPEN
    partners: Ints  # [machine, number]
    partner_count: Ints  # [machine]
    slopes: Floats  # [machine, rank] how fast the costs of its pairs rise with distance, the steepest first
    multiplier: Floats  # [machine, the partner's location, its own location+] what a partner pays to stand there
    transposed: Floats  # [machine, its own location, the partner's location+] the same
    usual_gain: Floats  # [depth] what the ascent has lately added to the bound, in the shop's units
    # Scratch space.
    ranked_distances: Floats  # [rank, lane]
    partner_cost: Floats  # [the partner's number, position in its domain, lane]
    highest_bid: Floats  # [location, lane]
    second_bid: Floats  # [location, lane]
    later_partners: Ints  # [number]
    term_slope: Floats  # [term]
    term_cap: Floats  # [term]


class Assignment(NamedTuple):
    """The node's assignment problem. The dual ascent brings it to units of the shortfall."""

    own_cost: Floats  # [machine, location+] what depends on this machine's location alone
    cost: Floats  # [machine, location+] with what the dual ascent moves to it from its pairs
    bound_if: Floats  # [machine, location+] the bound with the machine there
    machine_dual: Floats  # [machine]
    location_number: Floats  # [location+] the location itself
    # Scratch space for the shortest augmenting paths.
    machine_at: Ints  # [location] or OPEN
    distance: Floats  # [location+]
    infinite_if_reached: Floats  # [location+] otherwise 0
    scanned: Ints  # [step] a machine
    reached: Ints  # [step] a location
    offset: Floats  # [step] the distance to the scanned machine, less its dual


class Joiners(NamedTuple):
    """Scratch space for the machines that have no cell yet."""

    cost: Floats  # [joiner, cell]
    multiplier: Floats  # [cell]
    gains: Floats  # [rank]


class CellReach(NamedTuple):
    """What `contiguous` says at the node."""

    is_complete: Flags  # [cell] whether it has all its machines
    touching: Floats  # [cell, location+] how many of its placed components are adjacent to the location
    # Scratch space for the cell in hand.
    steps: Ints  # [location] from one component
    most_steps: Ints  # [location] from the farthest component
    is_counted: Flags  # [location] whether it is in a component that was already found
    queue: Ints  # [position] a location


class Pricing(NamedTuple):
    """Prices of machine time that belong to no frame, and the counts that decide which nodes get their own."""

    newest: Floats  # [machine] the prices of the allocator's latest linear program
    charged: Floats  # [machine] the prices in `Choices.processing`
    nodes: Ints  # how many nodes could have kept their parent's prices
    nodes_at_depth: Ints  # [depth] the same


class Simplex(NamedTuple):
    """The basis of the linear program that gives a node its prices. `simplex.py` explains the words."""

    cost: Floats  # [column]
    prices: Floats  # [machine]
    key: Ints  # [group] a column
    key_value: Floats  # [group]
    basic: Ints  # [place] a column
    value: Floats  # [place]
    inverse: Floats  # [machine, place+]
    pivots_left: Ints  # before the basis is begun afresh
    # Scratch space.
    rate: Floats  # [place+] how fast its value falls as that of the entering column rises
    key_rate: Floats  # [group] the same for its key


class Leftovers(NamedTuple):
    """Scratch space for the part whose leftovers are being charged. `leftovers.py` explains the words."""

    links: Ints  # [position] a link of the part
    is_listed: Flags  # [link] whether it is among those
    machines: Ints  # [turn] a waiting machine that has anchored links
    last_link: Ints  # [machine] the head of its linked list of those, or OPEN
    earlier_link: Ints  # [link] the next in that list, or OPEN
    row_of: Ints  # [link] its row in `above_cap`
    above_cap: Floats  # [row, lane] a link's excess less its cap
    near: Ints  # [number] a near choice
    reserve: Floats  # [number]
    of_choice: Floats  # [number, location+] its leftover with the machine in hand there
    charged: Floats  # [location+] the least of those


class Workspace(NamedTuple):
    """All that the kernels write to."""

    stack: NodeStack
    node: TreeNode
    domains: Domains
    frames: Frames
    choices: Choices
    pairs: PairCosts
    ascent: Ascent
    assignment: Assignment
    joiners: Joiners
    reach: CellReach
    pricing: Pricing
    simplex: Simplex
    leftovers: Leftovers


class _Sizes(NamedTuple):
    """The most that a shop can need of each thing."""

    machines: int
    locations: int
    width: int  # the locations, padded to whole blocks
    cells: int
    depth: int
    choices: int
    choices_in_part: int
    uses: int  # of links, by all choices together
    links: int
    pairs: int  # the real ones, and as many again for their surcharges
    tables: int
    machines_in_ascent: int  # all of them, or none if there is no room for a table
    machines_with_messages: int


def new_workspace(problem: TreeProblem) -> Workspace:
    """Allocate all that one thread needs to search this problem."""
    sizes = _sizes(problem)
    return Workspace(
        stack=_new_stack(sizes),
        node=_new_node(sizes, symmetries=len(problem.rules.symmetries)),
        domains=_new_domains(sizes),
        frames=_new_frames(sizes, problem),
        choices=_new_choices(sizes, problem),
        pairs=_new_pair_costs(sizes),
        ascent=_new_ascent(sizes),
        assignment=_new_assignment(sizes),
        joiners=Joiners(
            cost=_floats(sizes.machines, sizes.cells), multiplier=_floats(sizes.cells), gains=_floats(sizes.machines)
        ),
        reach=_new_reach(sizes),
        pricing=_new_pricing(sizes),
        simplex=_new_simplex(sizes, problem),
        leftovers=_new_leftovers(sizes),
    )


def _sizes(problem: TreeProblem) -> _Sizes:
    """Work out how long the workspace's arrays must be."""
    rules = problem.rules
    machines, width = problem.floor.install.shape
    locations = len(problem.floor.between)
    moves = np.diff(problem.routes.first_move).astype(np.int64)
    # A route is a choice once for each family that holds one of its moves.
    families = np.clip(moves, 1, rules.cell_count if rules.family_rule else 1)
    # A move may have a surcharge too, and links are also written for a choice that is then not kept.
    uses = (families + 1) @ moves + moves.max(initial=0) + 1
    # Each machine's multipliers, and their transpose, take as much room as two tables.
    room_for_tables = MOST_ASCENT_ENTRIES // (locations * width) - 2 * machines
    tables = min(machines**2, max(0, room_for_tables))
    sizes = _Sizes(
        machines=machines,
        locations=locations,
        width=width,
        cells=rules.cell_count,
        depth=rules.in_cells + int(np.count_nonzero(rules.fixed_location == OPEN)),
        choices=int(families.sum()),
        choices_in_part=int(np.bincount(problem.routes.part, families).max(initial=0)),
        uses=int(uses),
        links=len(problem.routes.weight),
        pairs=2 * machines**2,
        tables=tables,
        machines_in_ascent=machines if tables else 0,
        machines_with_messages=machines if tables else 0,
    )
    if problem.hall is None:
        return sizes
    # A hall has tables of its own, no multipliers and no leftovers.
    depth = rules.in_cells + problem.hall.most_decisions
    return sizes._replace(
        depth=depth, choices_in_part=0, tables=0, machines_in_ascent=0, machines_with_messages=machines
    )


def aligned_zeros(dtype: Any, *shape: int) -> Any:
    """Make an array of zeros that begins on a cache line, as its blocks of lanes then do."""
    length = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(length + CACHE_LINE_BYTES, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE_BYTES
    return raw[start : start + length].view(dtype).reshape(shape)


_floats = partial(aligned_zeros, np.float64)
_singles = partial(aligned_zeros, np.float32)
_ints = partial(aligned_zeros, np.int32)
# Numba tests every signed index for being negative, so an index that is never OPEN is unsigned.
_indices = partial(aligned_zeros, np.uint32)
_flags = partial(aligned_zeros, np.bool_)
_count = partial(aligned_zeros, np.int64, 1)


def _new_stack(sizes: _Sizes) -> NodeStack:
    """Allocate a stack with room for the subtrees that are given, and for all children along one path."""
    nodes = MOST_SUBTREES_AT_ONCE + sizes.machines * (sizes.cells + sizes.locations)
    return NodeStack(
        path=_ints(nodes, sizes.depth), bound=_floats(nodes), share=_floats(nodes), frame=_ints(nodes), size=_count()
    )


def _new_node(sizes: _Sizes, symmetries: int) -> TreeNode:
    """Allocate the node in hand."""
    return TreeNode(
        path=_ints(sizes.depth),
        cell_of=_ints(sizes.machines),
        cell_size=_ints(sizes.cells),
        members=_ints(sizes.cells, sizes.machines),
        placed_count=_ints(sizes.cells),
        location_of=_ints(sizes.machines),
        machine_at=_ints(sizes.locations),
        keeps_symmetry=_flags(symmetries),
        children=_ints(max(sizes.cells, sizes.locations)),
    )


def _new_domains(sizes: _Sizes) -> Domains:
    """Allocate the lists of machines and locations."""
    return Domains(
        locations=_indices(sizes.machines, sizes.locations),
        size=_ints(sizes.machines),
        waiting=_indices(sizes.machines),
        waiting_count=_count(),
        place_in_waiting=_ints(sizes.machines),
        vacant=_indices(sizes.locations),
        vacant_count=_count(),
        is_vacant=_flags(sizes.locations),
    )


def _new_frames(sizes: _Sizes, problem: TreeProblem) -> Frames:
    """Allocate a frame for the shop and one for each depth. The shop's excludes where a machine may never stand."""
    frames = sizes.depth + 2
    room_for_messages = MOST_ASCENT_ENTRIES // (sizes.machines**2 * sizes.width)
    frames_with_messages = min(frames, max(2, room_for_messages))
    excluded = _floats(frames, sizes.machines, sizes.width)
    excluded[0][problem.floor.install == np.inf] = np.inf
    return Frames(
        excluded=excluded,
        constant=_floats(frames),
        flow=_floats(frames, sizes.pairs),
        alive=_indices(frames, sizes.choices),
        alive_count=_ints(frames),
        prices=_floats(frames, sizes.machines),
        messages=_singles(frames_with_messages, sizes.machines_with_messages, sizes.machines, sizes.width),
        location_dual=_floats(frames, sizes.width),
        shortfall=_floats(frames),
    )


def _new_choices(sizes: _Sizes, problem: TreeProblem) -> Choices:
    """Allocate the parts' choices, with room to write one more than are kept."""
    return Choices(
        part=_ints(sizes.choices),
        route=_indices(sizes.choices),
        first_use=_indices(sizes.choices + 2),
        link=_indices(sizes.uses),
        may_be_intracell=_flags(sizes.machines**2),
        processing=problem.routes.processing.copy(),
        least_cost=_floats(sizes.choices),
        likely_cost=_floats(sizes.choices),
        rivals=_indices(sizes.choices),
        path_cost=_floats(len(problem.long.option_cost)),
    )


def _new_pair_costs(sizes: _Sizes) -> PairCosts:
    """Allocate the pairs' costs, with no terms."""
    return PairCosts(
        least_transport=_floats(sizes.pairs),
        most_transport=_floats(sizes.pairs),
        likely_excess=_floats(sizes.pairs),
        last_term=np.full(sizes.pairs, OPEN, np.int32),
        earlier_term=_ints(sizes.links),
        cap=_floats(sizes.links),
        urgency=_floats(sizes.machines),
        likely_term=_floats(sizes.links),
        in_leader=_flags(sizes.links),
        in_rival=_flags(sizes.links),
        capped_links=_indices(sizes.links + 1),
    )


def _new_pricing(sizes: _Sizes) -> Pricing:
    """Allocate the prices that belong to no frame, and the counts of nodes."""
    return Pricing(
        newest=_floats(sizes.machines),
        charged=_floats(sizes.machines),
        nodes=_count(),
        nodes_at_depth=aligned_zeros(np.int64, sizes.depth + 1),
    )


def _new_simplex(sizes: _Sizes, problem: TreeProblem) -> Simplex:
    """Allocate the simplex method's arrays. With no pivots left, its first call begins a basis."""
    groups = len(problem.columns.first_column) - 1
    return Simplex(
        cost=_floats(len(problem.columns.group)),
        prices=_floats(sizes.machines),
        key=_indices(groups),
        key_value=_floats(groups),
        basic=_indices(sizes.machines),
        value=_floats(sizes.machines),
        inverse=_floats(sizes.machines, padded(sizes.machines)),
        pivots_left=_count(),
        rate=_floats(padded(sizes.machines)),
        key_rate=_floats(groups),
    )


def _new_leftovers(sizes: _Sizes) -> Leftovers:
    """Allocate the scratch space for leftovers, with every list of links empty."""
    return Leftovers(
        links=_indices(sizes.links + 1),
        is_listed=_flags(sizes.links),
        machines=_indices(sizes.machines + 1),
        last_link=np.full(sizes.machines, OPEN, np.int32),
        earlier_link=_ints(sizes.links),
        row_of=_indices(sizes.links),
        above_cap=_floats(sizes.links + 1, LANES),
        near=_indices(sizes.choices_in_part),
        reserve=_floats(sizes.choices_in_part),
        of_choice=_floats(sizes.choices_in_part, sizes.width),
        charged=_floats(sizes.width),
    )


def _new_ascent(sizes: _Sizes) -> Ascent:
    """Allocate the dual ascent's arrays."""
    return Ascent(
        table=_singles(sizes.tables, sizes.locations, sizes.width),
        table_of=_ints(sizes.machines, sizes.machines),
        partners=_indices(sizes.machines, sizes.machines),
        partner_count=_ints(sizes.machines),
        slopes=_floats(sizes.machines, sizes.machines),
        multiplier=_singles(sizes.machines_in_ascent, sizes.locations, sizes.width),
        transposed=_singles(sizes.machines_in_ascent, sizes.locations, sizes.width),
        usual_gain=_floats(sizes.depth + 1),
        ranked_distances=_singles(sizes.machines, LANES),
        partner_cost=_singles(sizes.machines_in_ascent, sizes.locations, LANES),
        highest_bid=_singles(sizes.locations, LANES),
        second_bid=_singles(sizes.locations, LANES),
        later_partners=_indices(sizes.machines),
        term_slope=_singles(sizes.links + 1),
        term_cap=_singles(sizes.links + 1),
    )


def _new_assignment(sizes: _Sizes) -> Assignment:
    """Allocate the assignment problem."""
    return Assignment(
        own_cost=_floats(sizes.machines, sizes.width),
        cost=_floats(sizes.machines, sizes.width),
        bound_if=_floats(sizes.machines, sizes.width),
        machine_dual=_floats(sizes.machines),
        location_number=np.arange(sizes.width, dtype=np.float64),
        machine_at=_ints(sizes.locations),
        distance=_floats(sizes.width),
        infinite_if_reached=_floats(sizes.width),
        scanned=_indices(sizes.machines),
        reached=_indices(sizes.machines),
        offset=_floats(sizes.machines),
    )


def _new_reach(sizes: _Sizes) -> CellReach:
    """Allocate what the rule `contiguous` needs."""
    return CellReach(
        is_complete=_flags(sizes.cells),
        touching=_floats(sizes.cells, sizes.width),
        steps=_ints(sizes.locations),
        most_steps=_ints(sizes.locations),
        is_counted=_flags(sizes.locations),
        queue=_ints(2 * sizes.locations + 2),
    )

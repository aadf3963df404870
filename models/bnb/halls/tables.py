"""The tables of step 6 in a hall: what each pair costs above its least, over the two machines' domains alone.

As on a grid they are in single precision and in units of the shortfall. Where the two overlap, an entry is `LARGEST`.
"""

from __future__ import annotations

from ....runtime.jit import inline_kernel, inner_kernel
from ..floor_costs import FORTH
from ..lanes import LANES, as_int, doubles, greater, lesser, load, singles, store
from ..own_costs import excess_cost
from ..problem import TreeProblem, TreeRules
from ..tables import LARGEST, ROUNDING, ROUNDINGS_IN_PAIR, scale_terms
from ..workspace import Workspace
from .boxes import box_in, envelope_at, infinite_if_overlapping, overlaps
from .extents import is_confined
from .floor import AISLE
from .pairs import as_rows_and_columns
from .workspace import HallWork


@inner_kernel
def tabulate_pairs(
    problem: TreeProblem, work: Workspace, hall: HallWork, frame: int, depth: int, shortfall: float
) -> float:
    """Fill a table for each pair that is worth one, and return a margin for all rounding in single precision.

    The table of a pair with a placed machine has one row, which is added to the other machine's costs instead.
    """
    tables = hall.tables
    machines = len(work.node.cell_of)
    are_tables_due = _are_cells_settled(problem.rules, work, hall, depth)
    tables.table_count[0] = 0
    used = as_int(0)
    roundings = 0
    for one in range(machines):
        for other in range(one + 1, machines):
            rows, columns = as_rows_and_columns(work, hall, one, other)
            if not _has_anything_at_stake(problem, work, hall, frame, one, other):
                continue
            entries = work.domains.size[rows] * (hall.extents.end[columns] - hall.extents.start[columns])
            is_placed = work.domains.size[rows] == 1
            is_worth_it = is_placed or (are_tables_due and is_confined(hall, AISLE, rows))
            if not is_worth_it or used + entries > len(tables.entries):
                continue
            term_count = scale_terms(problem, work, frame, one * machines + other, shortfall)
            _fill_table(problem, work, hall, rows, columns, term_count, used)
            roundings += ROUNDINGS_IN_PAIR + term_count
            if is_placed:
                _charge_row(work, hall, columns, used)
            else:
                _add_table(hall, rows, columns, used)
                used += entries
    return roundings * ROUNDING


@inline_kernel
def _are_cells_settled(rules: TreeRules, work: Workspace, hall: HallWork, depth: int) -> bool:
    """Say whether all machines have cells, and all contiguous cells have aisles. Until then tables gain too little."""
    are_settled = depth >= rules.in_cells
    if rules.contiguous:
        for step in range(rules.in_cells):
            are_settled &= is_confined(hall, AISLE, rules.order[step])
    return are_settled


@inline_kernel
def _has_anything_at_stake(
    problem: TreeProblem, work: Workspace, hall: HallWork, frame: int, one: int, other: int
) -> bool:
    """Say whether the pair's cost is still open, or they could overlap. Its cost adds to both machines' urgency."""
    pairs = work.pairs
    pair = one * len(work.node.cell_of) + other
    at_stake = 0.0
    if pairs.most_transport[pair] > pairs.least_transport[pair]:
        at_stake = excess_cost(problem, work, frame, pair, hall.floor.usual_step)
    pairs.urgency[one] += at_stake
    pairs.urgency[other] += at_stake
    are_waiting = min(work.domains.size[one], work.domains.size[other]) > 1
    may_overlap = overlaps(box_in(hall.extents.hull, one), box_in(hall.extents.hull, other))
    return at_stake > 0.0 or (are_waiting and may_overlap)


@inline_kernel
def _fill_table(
    problem: TreeProblem, work: Workspace, hall: HallWork, rows: int, columns: int, term_count: int, entry: int
) -> None:
    """Write the sum of the terms that `scale_terms` listed, row by row, from this entry on."""
    extents = hall.extents
    pair = min(rows, columns) * len(work.node.cell_of) + max(rows, columns)
    least = work.pairs.least_transport[pair]
    most = work.pairs.most_transport[pair]
    scale = 1.0 / (most - least) if most > least else 0.0
    hull = box_in(extents.hull, columns)
    for position in range(work.domains.size[rows]):
        here = work.domains.locations[rows, position]
        envelope = envelope_at(hall.floor, rows, here)
        may_overlap = overlaps(envelope, hull)
        for start in range(extents.start[columns], extents.end[columns], LANES):
            cost = singles(0.0)
            if may_overlap:
                cost = singles(infinite_if_overlapping(hall.floor, envelope, columns, start))
            excess = singles((load(problem.floor.transport, (FORTH, here, start)) - least) * scale)
            excess = lesser(greater(excess, 0.0), 1.0)
            for term in range(term_count):
                cost = cost + lesser(excess * work.ascent.term_slope[term], work.ascent.term_cap[term])
            store(hall.tables.entries, (entry,), lesser(cost, LARGEST))
            entry += LANES


@inline_kernel
def _charge_row(work: Workspace, hall: HallWork, machine: int, entry: int) -> None:
    """Add the row that begins at this entry to the machine's costs."""
    cost = work.assignment.cost
    for start in range(hall.extents.start[machine], hall.extents.end[machine], LANES):
        store(cost, (machine, start), load(cost, (machine, start)) + doubles(load(hall.tables.entries, (entry,))))
        entry += LANES


@inline_kernel
def _add_table(hall: HallWork, rows: int, columns: int, entry: int) -> None:
    """Record that the table of these two machines begins at this entry."""
    tables = hall.tables
    table = tables.table_count[0]
    tables.row_machine[table] = rows
    tables.column_machine[table] = columns
    tables.first_entry[table] = entry
    tables.table_count[0] = table + 1

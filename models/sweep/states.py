"""What the kernels work on. Every length is in pitches, and a set of machines is a number with a bit for each."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Labels = NDArray[Any]

# A label is one way to place a set of machines, with all that the other machines need to know of it.
LABEL = np.dtype(
    [
        ("cost", np.float64),  # of the machines placed, and of all flows as far as the line
        ("end0", np.float64),  # where the last envelope on side 0 ends; in a free sweep, measured from the line
        ("end1", np.float64),  # the same for side 1; in a single row it repeats `end0`
        ("cell_end", np.float64),  # where a contiguous cell ends, while it has machines on only one side
        ("parent", np.int32),  # the label of the layer before, which this one extends
        ("stop", np.int16),  # the last machine's stop; in a free sweep, its steps beyond the parent's line
        ("idle", np.int16),  # in a free sweep, the steps that the line has gone beyond the last machine
        ("machine", np.uint8),  # the last machine
        ("side", np.uint8),  # its side
        ("flags", np.uint8),  # how far a contiguous cell has come on each side
    ]
)
# What is kept of a label once its layer is finished, to trace the layout back.
STEP = np.dtype([(name, LABEL[name]) for name in ("parent", "stop", "idle", "machine", "side")])


class Problem(NamedTuple):
    """Machines that are to be placed along a line.

    The levels and the ranks serve only a free sweep, and the fields from `stops` on only an anchored one.
    """

    rows: int  # the number of sides
    is_anchored: bool  # whether the place along the aisle matters, and not only the distances between machines
    has_gap_rules: bool  # whether the members must keep `max_gap` and `least_overlap`
    half_widths: Floats
    flow_tables: Floats  # for each byte of a set and each value of it, the flow of every machine to those machines
    levels: Floats  # the distances from the line at which an envelope can begin, in rising order
    levels_per_pitch: int
    width_ranks: Integers  # for each machine, how many different widths are less than its own
    stops: Floats  # where the line can stop, in rising order
    costs: Floats  # of each machine on each side at each stop; infinite where it cannot stand
    least_costs: Floats  # of each machine, at each stop or any later one
    far_ends: Floats  # the farthest that an envelope can reach on each side
    is_member: NDArray[np.bool_]  # whether each machine belongs to a cell in which no other may stand
    max_gap: float
    least_overlap: float  # the two sides of a cell must overlap by more than this


class Table(NamedTuple):
    """For each set of movable machines, a bound on what they cost if they are placed last, from the line on."""

    entries: NDArray[np.float32]  # empty until the table is built
    machines: int  # the movable ones, which come first in every problem
    rows: int  # the number of sides on which they can stand
    scale: float  # the cost for which an entry of 1 stands
    margin: float  # what is taken off that cost, for rounding


class Layer(NamedTuple):
    """Sets of the same size in rising order, each with its labels."""

    sets: Integers
    cuts: Floats  # the flow between each set and the other machines
    bounds: Floats  # on the cost of any layout that begins with the set
    starts: Integers  # where each set's labels begin, and lastly where they all end
    labels: Labels


class Rest(NamedTuple):
    """What the bound needs to know of the machines that are not yet placed."""

    cut: float  # their flow to the machines that are placed
    cost: float  # a bound on what they add, if every side is free from the line on
    counts_both_ends: bool  # whether that bound rises with the mean of the two ends, or only with the nearer
    cap: float  # the bound takes an end that is farther from the line to be this far
    least_half: float
    most_half: float
    width: float  # of them all


class Scratch(NamedTuple):
    """One thread's working arrays."""

    cursors: Integers  # for each machine, the next parent set that lacks it
    heads: Integers  # that set with the machine added
    flows: Floats  # from each machine that is not placed to those that are
    arrivals: Labels  # the labels of the set in hand
    keys: Floats
    order: Integers
    links: Integers  # for each label kept, the one kept before it at the same stop
    latest: Integers  # for each stop, the last label kept there
    rest_costs: Floats  # for each stop, the least that the other machines cost there or later
    rival_ends: Floats  # for each stop, the far side's end in the last arrival there
    rival_costs: Floats  # and that arrival's cost; in a free sweep, the least cost at each level
    rival_flags: Integers  # and its flags
    offers: Labels  # in a free sweep, the cheapest arrival for each rank of width and each level of the far side's end


def scratch_for(problem: Problem, labels: int) -> Scratch:
    """Make working arrays with room for so many labels of one set."""
    machines = len(problem.half_widths)
    stops = len(problem.stops) if problem.is_anchored else len(problem.levels)
    offers = np.zeros((problem.width_ranks.max() + 1, len(problem.levels)), LABEL)
    offers["cost"] = np.inf
    labels = max(labels, offers.size)
    return Scratch(
        cursors=np.zeros(machines, np.int64),
        heads=np.zeros(machines, np.int64),
        flows=np.zeros(machines),
        arrivals=np.zeros(labels, LABEL),
        keys=np.zeros(labels),
        order=np.zeros(labels, np.int64),
        links=np.zeros(labels, np.int64),
        latest=np.zeros(stops, np.int64),
        rest_costs=np.zeros(stops),
        rival_ends=np.zeros(stops),
        rival_costs=np.zeros(stops),
        rival_flags=np.zeros(stops, np.int64),
        offers=offers,
    )


def empty_layer(sets: int, labels: int) -> Layer:
    """Make a layer with room for so many sets and labels."""
    starts = np.zeros(sets + 1, np.int64)
    return Layer(np.zeros(sets, np.int64), np.zeros(sets), np.zeros(sets), starts, np.zeros(labels, LABEL))

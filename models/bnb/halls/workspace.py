"""The arrays that one thread needs in a hall, besides its `Workspace`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Flags, Floats, Ints
from ..problem import OPEN, TreeRules
from ..workspace import Workspace, aligned_zeros
from .floor import HallFloor

# The entries of all tables of one node. Pairs of machines beyond these are left at their least.
MOST_TABLE_ENTRIES = 2_000_000


class Ranges(NamedTuple):
    """The locations to which the node's path confines each machine."""

    first: Ints  # [machine]
    last: Ints  # [machine]


class Extents(NamedTuple):
    """A summary of each machine's domain."""

    size: Ints  # [machine] that of the domain that is summarised, or 0 if none is
    first: Ints  # [machine] its lowest location
    last: Ints  # [machine] its highest
    start: Ints  # [machine] where the blocks of lanes that cover those begin
    end: Ints  # [machine] and where they end
    edge: Ints  # [machine] the edge of all its locations, or OPEN
    hull: Floats  # [machine, 4] the box around all its envelopes
    core: Floats  # [machine, 4] their greatest low sides and their least high sides, which may have changed places
    # Scratch space.
    taken: Floats  # [zone] the width of the machines that are confined to it
    members: Ints  # [number] a machine of the cell in hand


class Measures(NamedTuple):
    """What a node hands down to its children in a hall, with the same frames as `Frames`."""

    size: Ints  # [frame, machine] that of its domain when its pairs were last measured, or 0 if they never were
    least_transport: Floats  # [frame, pair]
    most_transport: Floats  # [frame, pair]
    has_messages: Flags  # [frame, pair] whether its messages are worth starting from
    is_due: Flags  # [machine] whether the node in hand measures its pairs again


class Tables(NamedTuple):
    """The pairs' tables, each with a row for each location of one machine and a column for each of the other's."""

    entries: Floats  # [entry] in single precision, and in units of the shortfall
    table_count: Ints
    row_machine: Ints  # [table]
    column_machine: Ints  # [table]
    first_entry: Ints  # [table]
    # Scratch space.
    least_cost: Floats  # [machine] of its costs in `Assignment.cost`
    column_cost: Floats  # [location+] in single precision
    column_least: Floats  # [location+] in single precision


class HallWork(NamedTuple):
    """All that the kernels need in a hall and not on a grid."""

    floor: HallFloor
    anchor: int  # the machine that takes only the lowest of mirror images, or OPEN
    is_lowest_image: Flags  # [location]
    ranges: Ranges
    extents: Extents
    measures: Measures
    tables: Tables
    child_bound: Floats  # [child] in the dual ascent's units


def new_hall_work(rules: TreeRules, floor: HallFloor, work: Workspace) -> HallWork:
    """Allocate all that one thread needs in this hall."""
    frames, machines, width = work.frames.excluded.shape
    locations = len(floor.number)
    pairs = machines**2

    def for_each_machine() -> Ints:
        return np.zeros(machines, np.int64)

    return HallWork(
        floor=floor,
        anchor=_anchor(rules),
        is_lowest_image=rules.symmetries.min(axis=0) == np.arange(locations),
        ranges=Ranges(first=for_each_machine(), last=for_each_machine()),
        extents=Extents(
            size=for_each_machine(),
            first=for_each_machine(),
            last=for_each_machine(),
            start=for_each_machine(),
            end=for_each_machine(),
            edge=for_each_machine(),
            hull=np.zeros((machines, 4)),
            core=np.zeros((machines, 4)),
            taken=np.zeros(locations),
            members=for_each_machine(),
        ),
        measures=Measures(
            size=np.zeros((frames, machines), np.int64),
            least_transport=np.zeros((frames, pairs)),
            most_transport=np.zeros((frames, pairs)),
            has_messages=np.zeros((frames, pairs), np.bool_),
            is_due=np.zeros(machines, np.bool_),
        ),
        tables=Tables(
            entries=aligned_zeros(np.float32, max(width, min(MOST_TABLE_ENTRIES, pairs * locations * width))),
            table_count=np.zeros(1, np.int64),
            row_machine=np.zeros(pairs, np.int64),
            column_machine=np.zeros(pairs, np.int64),
            first_entry=np.zeros(pairs, np.int64),
            least_cost=np.zeros(machines),
            column_cost=aligned_zeros(np.float32, width),
            column_least=aligned_zeros(np.float32, width),
        ),
        child_bound=np.zeros(locations),
    )


def _anchor(rules: TreeRules) -> int:
    """Choose the first machine that can move and is identical to no other. Returns OPEN if there is none."""
    is_unique = np.bincount(rules.kind)[rules.kind] == 1
    suitable = (machine for machine in rules.order if is_unique[machine] and rules.fixed_location[machine] == OPEN)
    return int(next(suitable, OPEN))

"""Boxes in kernels. A box is a tuple of its least x and y, and then its greatest."""

from __future__ import annotations

import numpy as np

from ....instances.rectangles import TOLERANCE
from ....runtime.arrays import Floats
from ....runtime.jit import inline_kernel
from ..lanes import Block, if_less, lesser, load
from .floor import HallFloor

Box = tuple[float, float, float, float]

# The box around this one and another is that other.
NOTHING = (np.inf, np.inf, -np.inf, -np.inf)
# What this one has in common with another is that other.
EVERYTHING = (-np.inf, -np.inf, np.inf, np.inf)


@inline_kernel
def box_in(boxes: Floats, row: int) -> Box:
    """Read a row of an array as a box."""
    return boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3]


@inline_kernel
def envelope_at(floor: HallFloor, machine: int, location: int) -> Box:
    """Return the machine's envelope at the location."""
    envelope = floor.envelope
    return (
        envelope[machine, 0, location],
        envelope[machine, 1, location],
        envelope[machine, 2, location],
        envelope[machine, 3, location],
    )


@inline_kernel
def around(one: Box, other: Box) -> Box:
    """Return the smallest box that holds both."""
    return min(one[0], other[0]), min(one[1], other[1]), max(one[2], other[2]), max(one[3], other[3])


@inline_kernel
def in_common(one: Box, other: Box) -> Box:
    """Return the greater low sides and the lesser high sides, which have changed places if the boxes are apart."""
    return max(one[0], other[0]), max(one[1], other[1]), min(one[2], other[2]), min(one[3], other[3])


@inline_kernel
def overlaps(one: Box, other: Box) -> bool:
    """Say whether each reaches past the other's near edge in both directions."""
    return min(one[2] - other[0], other[2] - one[0], one[3] - other[1], other[3] - one[1]) > TOLERANCE


@inline_kernel
def infinite_if_overlapping(floor: HallFloor, box: Box, machine: int, start: int) -> Block:
    """Return a block of the machine's locations, with infinity where its envelope overlaps the box, and otherwise 0."""
    envelope = floor.envelope
    along_x = lesser(box[2] - load(envelope, (machine, 0, start)), load(envelope, (machine, 2, start)) - box[0])
    along_y = lesser(box[3] - load(envelope, (machine, 1, start)), load(envelope, (machine, 3, start)) - box[1])
    return if_less(TOLERANCE, lesser(along_x, along_y), np.inf, 0.0)

"""Random numbers for kernels (SplitMix64). A stream is one counter, so it is the same however the work is chunked."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..runtime.jit import inline_kernel

COUNTER_STEP = np.uint64(0x9E3779B97F4A7C15)
FIELD_BITS = 12  # in each of the small numbers that one draw is cut into
# The exponential distribution by its quantiles, one for each value of a field.
EXPONENTIAL = -np.log((np.arange(2**FIELD_BITS) + 0.5) / 2**FIELD_BITS)

Stream = NDArray[np.uint64]


def new_stream(seed: int) -> Stream:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline_kernel
def scramble(counter: np.uint64) -> np.uint64:
    """Make 64 random bits from a counter that goes up by `COUNTER_STEP`."""
    bits = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline_kernel
def bit_field(bits: np.uint64, number: np.int64) -> int:
    """Cut out one of five separate numbers of `FIELD_BITS` bits each, so that one draw can serve for five."""
    shifted = np.int64(bits >> np.uint64(1)) >> (FIELD_BITS * number)
    return int(shifted & (2**FIELD_BITS - 1))


@inline_kernel
def uniform(stream: Stream) -> float:
    """Draw a number from 0 up to, but not including, 1."""
    stream[0] += COUNTER_STEP
    return int(scramble(stream[0]) >> np.uint64(11)) * 2.0**-53


@inline_kernel
def below(stream: Stream, count: int) -> int:
    """Draw a whole number from 0 up to, but not including, `count`."""
    return int(uniform(stream) * count)

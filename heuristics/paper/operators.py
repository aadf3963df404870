"""The paper's crossovers (section 3.1.2) and moves (section 3.2.1).

Each crossover writes the child of `parent` with `other`; swapping the two gives the second child. The segment is from
`low` up to, but not including, `high`. Permutations hold 0 to n - 1, and `position_of` is scratch of that length.
"""

from __future__ import annotations

from ...runtime.arrays import Ints
from ...runtime.jit import hot_kernel


@hot_kernel(unroll=True)
def segment_crossover(parent: Ints, other: Ints, low: int, high: int, child: Ints) -> None:
    """Take the other's segment and the parent's rest. With `high` at the string's end, this is one-point crossover."""
    for gene in range(len(parent)):
        child[gene] = other[gene] if low <= gene < high else parent[gene]


@hot_kernel(unroll=True)
def invert(permutation: Ints, position_of: Ints) -> None:
    """Write down where each value stands in the permutation."""
    for position, value in enumerate(permutation):
        position_of[value] = position


@hot_kernel(unroll=True)
def pmx(parent: Ints, other: Ints, low: int, high: int, child: Ints, position_of: Ints) -> None:
    """Partially mapped crossover: take the other's segment in place, and the parent's genes around it.

    A gene of the parent that the segment repeats is traded for the one that it displaced.
    """
    invert(other, position_of)
    for gene in range(len(parent)):
        value = other[gene] if low <= gene < high else parent[gene]
        while not low <= gene < high and low <= position_of[value] < high:
            value = parent[position_of[value]]
        child[gene] = value


@hot_kernel(unroll=True)
def fill_in_order(parent: Ints, other: Ints, low: int, high: int, child: Ints, position_of: Ints, first: int) -> None:
    """Take the other's segment in place, and the parent's other genes in order, read and written from `first` on."""
    invert(other, position_of)
    source = first
    for step in range(len(parent)):
        gene = (first + step) % len(parent)
        if low <= gene < high:
            child[gene] = other[gene]
            continue
        while low <= position_of[parent[source % len(parent)]] < high:
            source += 1
        child[gene] = parent[source % len(parent)]
        source += 1


@hot_kernel(unroll=True)
def mx(parent: Ints, other: Ints, low: int, high: int, child: Ints, position_of: Ints) -> None:
    """The paper's mixed crossover (Figure 5): the rest is filled from left to right."""
    fill_in_order(parent, other, low, high, child, position_of, 0)


@hot_kernel(unroll=True)
def ox(parent: Ints, other: Ints, low: int, high: int, child: Ints, position_of: Ints) -> None:
    """Order crossover: the rest is filled from the end of the segment, round and round."""
    fill_in_order(parent, other, low, high, child, position_of, high)


@hot_kernel(unroll=True)
def cx(parent: Ints, other: Ints, first: int, child: Ints, position_of: Ints) -> None:
    """Cycle crossover: the cycle of positions through `first` has the parent's genes, and the rest the other's."""
    invert(parent, position_of)
    for gene in range(len(parent)):
        child[gene] = other[gene]
    gene = first
    while child[gene] != parent[gene]:
        child[gene] = parent[gene]
        gene = position_of[other[gene]]


@hot_kernel(unroll=True)
def exchange(genes: Ints, one: int, other: int) -> None:
    """Figure 6: two genes change places."""
    genes[one], genes[other] = genes[other], genes[one]


@hot_kernel(unroll=True)
def shift(genes: Ints, origin: int, destination: int) -> None:
    """Figure 7: one gene is taken out and put in elsewhere."""
    step = 1 if destination > origin else -1
    for position in range(origin, destination, step):
        exchange(genes, position, position + step)

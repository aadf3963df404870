"""The paper's crossovers (section 3.1.2) and moves (section 3.2.1).

Each crossover writes the child of `parent` with `other`; swapping the two gives the second child. The segment is from
`low` up to, but not including, `high`. Permutations hold 0 to n - 1, and `where` is scratch space of that length.
"""

from __future__ import annotations

from ...runtime.arrays import Ints
from ...runtime.jit import hot_kernel


@hot_kernel(unroll=True)
def segment_crossover(parent: Ints, other: Ints, low: int, high: int, child: Ints) -> None:
    """Two-point crossover; with `high` at the end of the string, one-point."""
    for gene in range(len(parent)):
        child[gene] = other[gene] if low <= gene < high else parent[gene]


@hot_kernel(unroll=True)
def index_of(permutation: Ints, where: Ints) -> None:
    for position, value in enumerate(permutation):
        where[value] = position


@hot_kernel(unroll=True)
def pmx(parent: Ints, other: Ints, low: int, high: int, child: Ints, where: Ints) -> None:
    """The other's segment in place. A gene of the parent that it repeats is traded for the one that it displaced."""
    index_of(other, where)
    for gene in range(len(parent)):
        value = other[gene] if low <= gene < high else parent[gene]
        while not low <= gene < high and low <= where[value] < high:
            value = parent[where[value]]
        child[gene] = value


@hot_kernel(unroll=True)
def fill_in_order(parent: Ints, other: Ints, low: int, high: int, child: Ints, where: Ints, first: int) -> None:
    """The other's segment in place, and the parent's remaining genes in order, both read and written from `first`."""
    index_of(other, where)
    source = first
    for step in range(len(parent)):
        gene = (first + step) % len(parent)
        if low <= gene < high:
            child[gene] = other[gene]
            continue
        while low <= where[parent[source % len(parent)]] < high:
            source += 1
        child[gene] = parent[source % len(parent)]
        source += 1


@hot_kernel(unroll=True)
def mx(parent: Ints, other: Ints, low: int, high: int, child: Ints, where: Ints) -> None:
    """The paper's mixed crossover (Figure 5): the rest is filled from left to right."""
    fill_in_order(parent, other, low, high, child, where, 0)


@hot_kernel(unroll=True)
def ox(parent: Ints, other: Ints, low: int, high: int, child: Ints, where: Ints) -> None:
    """Order crossover: the rest is filled from the end of the segment, round and round."""
    fill_in_order(parent, other, low, high, child, where, high)


@hot_kernel(unroll=True)
def cx(parent: Ints, other: Ints, first: int, child: Ints, where: Ints) -> None:
    """Cycle crossover: the cycle of positions through `first` has the parent's genes, and the rest the other's."""
    index_of(parent, where)
    for gene in range(len(parent)):
        child[gene] = other[gene]
    gene = first
    while child[gene] != parent[gene]:
        child[gene] = parent[gene]
        gene = where[other[gene]]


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

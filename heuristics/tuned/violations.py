"""Counting the rules that a layout breaks: pairs that must be together or apart, and cells that are in pieces."""

from __future__ import annotations

from typing import NamedTuple

from ...runtime.jit import inline_kernel
from ..rules import Rules, broken_pairs, connected_pieces
from .layout import Layout
from .moves import Move

PAIRS = -1  # the entry of `Layout.violations` that counts the broken pairs


class Recount(NamedTuple):
    """The counts that a move may change, as they are after it. A stray is outside its cell's largest piece."""

    added: int  # to the total
    cell: int
    strays: int
    other_cell: int
    other_strays: int
    broken_pairs: int


@inline_kernel
def count_violations(rules: Rules, layout: Layout) -> int:
    """Fill in `layout.violations` from scratch, and return their sum."""
    total = broken_pairs(rules.pairs, layout.cell_of)
    layout.violations[PAIRS] = total
    for cell in range(len(layout.violations) - 1):
        strays = 0
        if rules.contiguous:
            _, strays = connected_pieces(rules, layout.location_of, cell)
        layout.violations[cell] = strays
        total += strays
    return total


@inline_kernel
def recount_violations(rules: Rules, layout: Layout, move: Move, undo: Move) -> Recount:
    """Count again the broken pairs, and the strays of the two cells that a move just made has touched."""
    cell = undo.first_cell
    changed_cell = move.first_cell != cell
    other_cell = move.first_cell if changed_cell else undo.second_cell
    strays = layout.violations[cell]
    other_strays = layout.violations[other_cell]
    broken = layout.violations[PAIRS]
    before = strays + other_strays + broken

    # A machine that takes over both the location and the cell of another leaves all cells' regions as they were.
    took_over = move.first_location != undo.first_location and move.first_cell == undo.second_cell
    if rules.contiguous and not took_over:
        if cell >= 0:
            _, strays = connected_pieces(rules, layout.location_of, cell)
        if other_cell >= 0:
            _, other_strays = connected_pieces(rules, layout.location_of, other_cell)
    if changed_cell:
        broken = broken_pairs(rules.pairs, layout.cell_of)
    return Recount(strays + other_strays + broken - before, cell, strays, other_cell, other_strays, broken)


@inline_kernel
def store_recount(layout: Layout, recount: Recount) -> None:
    """Keep the counts of an accepted move. The pairs come last, since NO_CELL as an index is their entry too."""
    layout.violations[recount.cell] = recount.strays
    layout.violations[recount.other_cell] = recount.other_strays
    layout.violations[PAIRS] = recount.broken_pairs

"""The cells of the fast formulation. Either form offers `mates[one, other]`, which is 1 only within a cell."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from ...instances.shop import Shop
from .floor_rules import add_mates, add_pair_rules, either_way
from .formulation import is_on

MOST_SETS = 5000


def _sizes(shop: Shop) -> range:
    """The sizes that a cell can have, given those of the others."""
    machines, others = len(shop.machines), shop.cells.count - 1
    least = max(shop.cells.min_size, machines - others * shop.max_cell_size)
    return range(least, min(shop.max_cell_size, machines - others * shop.cells.min_size) + 1)


def set_count(shop: Shop) -> int:
    return sum(math.comb(len(shop.machines), size) for size in _sizes(shop))


def add_cells(model: Any, shop: Shop, break_symmetry: bool) -> None:
    sets = _admissible_sets(shop) if set_count(shop) <= MOST_SETS else []
    # If the rules leave some machine no set at all, the labelled form will show the shop infeasible.
    if {name for members in sets for name in members} == set(model.machines):
        _add_sets(model, shop, sets)
    else:
        _add_labels(model, shop, break_symmetry)


def _admissible_sets(shop: Shop) -> list[tuple[str, ...]]:
    return [
        members
        for size in _sizes(shop)
        for members in combinations((machine.name for machine in shop.machines), size)
        if all((one in members) == (other in members) for one, other in shop.cells.together)
        and not any(one in members and other in members for one, other in shop.cells.apart)
    ]


def _add_sets(model: Any, shop: Shop, sets: list[tuple[str, ...]]) -> None:
    """One variable for each set of machines that may form a cell. Cells have no labels to permute."""
    model.members = pyo.Set(range(1, len(sets) + 1), initialize=dict(enumerate(map(list, sets), 1)))
    model.is_cell = pyo.Var(list(model.members), domain=pyo.Binary)
    model.mates = pyo.Var(list(combinations(model.machines, 2)), domain=pyo.Binary)
    holding: dict[Any, list[Any]] = {key: [] for key in [*model.machines, *model.mates]}
    for chosen, members in zip(model.is_cell.values(), sets, strict=True):
        for key in (*members, *combinations(members, 2)):
            holding[key].append(chosen)
    model.cell_count = pyo.Constraint(expr=sum(model.is_cell.values()) == shop.cells.count)

    @model.Constraint(model.machines)
    def one_cell(_: Any, machine: str) -> Any:
        return sum(holding[machine]) == 1

    @model.Constraint(list(model.mates))
    def mates_share_cell(model: Any, one: str, other: str) -> Any:
        return model.mates[one, other] == sum(holding[one, other])


def _add_labels(model: Any, shop: Shop, break_symmetry: bool) -> None:
    """Numbered cells, where the sets are too many to list."""
    model.cells = pyo.RangeSet(shop.cells.count)
    model.X = pyo.Var(model.machines, model.cells, domain=pyo.Binary)
    add_mates(model)
    add_pair_rules(model, shop)
    mates, names = either_way(model.mates), list(model.machines)

    @model.Constraint(model.machines)
    def one_cell(model: Any, machine: str) -> Any:
        return sum(model.X[machine, cell] for cell in model.cells) == 1

    @model.Constraint(model.cells)
    def cell_size(model: Any, cell: int) -> Any:
        return shop.cells.min_size, sum(model.X[machine, cell] for machine in names), shop.max_cell_size

    @model.Constraint(names if len(names) > 1 else [])
    def mate_count(_: Any, machine: str) -> Any:
        return sum(mates(machine, other) for other in names if other != machine) <= shop.max_cell_size - 1

    @model.Constraint(names if break_symmetry else [], range(2, shop.cells.count + 1))
    def cells_in_order_of_first_machine(model: Any, machine: str, cell: int) -> Any:
        return model.X[machine, cell] <= sum(model.X[each, cell - 1] for each in names[: names.index(machine)])


def encode_cells(model: Any, cell_of: dict[str, Any]) -> Iterator[tuple[Any, int]]:
    order = list(dict.fromkeys(cell_of[name] for name in model.machines))
    if hasattr(model, "X"):
        yield from ((each, order[cell - 1] == cell_of[name]) for (name, cell), each in model.X.items())
    else:
        cells = [[name for name in model.machines if cell_of[name] == cell] for cell in order]
        yield from ((each, list(model.members[number]) in cells) for number, each in model.is_cell.items())


def decode_cells(model: Any) -> dict[str, int]:
    if hasattr(model, "X"):
        return dict(key for key, each in model.X.items() if is_on(each))
    chosen = [number for number, each in model.is_cell.items() if is_on(each)]
    return {name: cell for cell, number in enumerate(chosen, 1) for name in model.members[number]}

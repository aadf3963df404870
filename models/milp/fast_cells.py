"""The cells of the fast formulation. Either form offers `mates[one, other]`, which is 1 only within a cell."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import pyomo.core as pyo

from ...instances.shop import Shop
from .floor_rules import add_mates, add_pair_rules, link_mates, mates_of
from .minimising import is_on
from .partitions import admissible_sets, machines_in_cells


def add_cells(model: Any, shop: Shop, numbered: bool, break_symmetry: bool) -> None:
    """Add cells as sets if those can be listed. `numbered` asks for `X[machine, cell]` even then."""
    sets = admissible_sets(shop)
    # If the rules leave some machine no set at all, the numbered form will show the shop infeasible.
    as_sets = {name for members in sets for name in members} == set(machines_in_cells(shop))
    add_mates(model, shop, pyo.Binary if as_sets else pyo.UnitInterval)
    if as_sets:
        _add_sets(model, shop, sets)
    if numbered or not as_sets:
        _add_numbers(model, shop, break_symmetry)
    if numbered and as_sets:

        @model.Constraint(list(model.mates), model.cells)
        def one_number_a_set(model: Any, one: str, other: str, cell: int) -> Any:
            return model.X[one, cell] + model.X[other, cell] <= 1 + model.mates[one, other]


def add_numbered_cells(model: Any, shop: Shop) -> None:
    """Add cells by their numbers alone, which lets a cell be empty if the least size is 0."""
    add_mates(model, shop, pyo.UnitInterval)
    _add_numbers(model, shop, break_symmetry=True)


def _add_sets(model: Any, shop: Shop, sets: list[tuple[str, ...]]) -> None:
    """Add one variable for each set of machines that may form a cell. Cells then have no numbers to permute."""
    model.members = pyo.Set(range(1, len(sets) + 1), initialize=dict(enumerate(map(list, sets), 1)))
    model.is_cell = pyo.Var(list(model.members), domain=pyo.Binary)
    holding: dict[Any, list[Any]] = {key: [] for key in [*model.in_cells, *model.mates]}
    for chosen, members in zip(model.is_cell.values(), sets, strict=True):
        for key in (*members, *combinations(members, 2)):
            holding[key].append(chosen)
    model.cell_count = pyo.Constraint(expr=sum(model.is_cell.values()) == shop.cells.count)

    @model.Constraint(model.in_cells)
    def one_set(_: Any, machine: str) -> Any:
        return sum(holding[machine]) == 1

    @model.Constraint(list(model.mates))
    def mates_share_set(model: Any, one: str, other: str) -> Any:
        return model.mates[one, other] == sum(holding[one, other])


def _add_numbers(model: Any, shop: Shop, break_symmetry: bool) -> None:
    """Add `X[machine, cell]`, which gives each machine one numbered cell, with the rules on sizes and pairs."""
    model.cells = pyo.RangeSet(shop.cells.count)
    model.X = pyo.Var(model.in_cells, model.cells, domain=pyo.Binary)
    link_mates(model)
    add_pair_rules(model, shop)
    mates = mates_of(model)
    names = list(model.in_cells)

    @model.Constraint(model.in_cells)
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
    """The values of the cells' variables. Cells are numbered in order of their first machine."""
    order = list(dict.fromkeys(cell_of[name] for name in model.in_cells))
    if hasattr(model, "X"):
        yield from ((each, order[cell - 1] == cell_of[name]) for (name, cell), each in model.X.items())
    if hasattr(model, "is_cell"):
        cells = [[name for name in model.in_cells if cell_of[name] == cell] for cell in order]
        yield from ((each, list(model.members[number]) in cells) for number, each in model.is_cell.items())


def decode_cells(model: Any) -> dict[str, int]:
    """The cell of each machine that is not shared, from whichever form the model has."""
    if hasattr(model, "X"):
        return dict(key for key, each in model.X.items() if is_on(each))
    chosen = [number for number, each in model.is_cell.items() if is_on(each)]
    return {name: cell for cell, number in enumerate(chosen, 1) for name in model.members[number]}

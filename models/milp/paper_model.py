"""Cho and Lee's 0-1 model, equations (1) to (13), with the errata corrected and each product made linear.

Indices are the paper's: a and b are locations, i a machine, l a cell, j a part, r a plan, and k the position of an
operation in its plan. Nothing is dropped or strengthened. The floor rules are not the paper's and live elsewhere.
"""

# ruff: noqa: E741

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.core as pyo

from ...instances.shop import Option, Shop

Options = dict[tuple[str, str, str, int], Option]  # by (i, j, r, k)


def build_paper_model(shop: Shop) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel("milp-paper")
    _add_data(model, shop)
    _add_decisions(model)
    _add_layout_and_cells(model, shop)
    _add_routing(model)
    _add_moves(model)
    _add_intracell_moves(model, shop)
    _add_cost(model, shop)
    return model


def add_product(model: Any, name: str, index: Any, factors: Callable[..., Sequence[Any]], domain: Any = None) -> None:
    """A variable `name` that equals the product of 0-1 factors, by the textbook rows.

    It is at most each factor, so one factor of 0 makes it 0; and at least their sum less all but one, so factors that
    are all 1 make it 1. With whole factors it needs no integrality of its own.
    """
    product = pyo.Var(index, domain=domain or pyo.UnitInterval)
    at_most, at_least = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
    for suffix, component in (("", product), ("_at_most", at_most), ("_at_least", at_least)):
        model.add_component(name + suffix, component)
    for key, variable in product.items():
        terms = factors(*key)
        for number, term in enumerate(terms, 1):
            at_most[(*key, number)] = variable <= term
        at_least[key] = variable >= sum(terms) - (len(terms) - 1)


def _add_data(model: Any, shop: Shop) -> None:
    """Give the model the paper's index sets and parameters."""
    options = {
        (option.machine, part.name, plan.name, k): option
        for part in shop.parts
        for plan in part.plans
        for k, operation in enumerate(plan.operations, 1)
        for option in operation.options
    }
    _add_sets(model, shop, options)
    _add_parameters(model, shop, options)


def _add_sets(model: Any, shop: Shop, options: Options) -> None:
    """Add the sets that the variables and the equations run over."""
    steps = dict.fromkeys(key[1:] for key in options)
    model.locations = pyo.RangeSet(shop.floor.size)
    model.cells = pyo.RangeSet(shop.cells.count)
    model.machines = pyo.Set(initialize=[machine.name for machine in shop.machines])
    model.parts = pyo.Set(initialize=[part.name for part in shop.parts])
    model.plans_of = pyo.Set(model.parts, initialize={p.name: [plan.name for plan in p.plans] for p in shop.parts})
    model.plans = pyo.Set(dimen=2, initialize=[(j, r) for j in model.parts for r in model.plans_of[j]])
    model.positions = pyo.Set(dimen=2, initialize=list(dict.fromkeys((j, k) for j, _, k in steps)))
    model.steps = pyo.Set(dimen=3, initialize=list(steps), doc="(j, r, k) where B_jrk = 1")
    model.capable = pyo.Set(dimen=4, initialize=list(options), doc="(i, j, r, k) where A_ijrk = 1")
    model.moves = pyo.Set(dimen=3, initialize=[(j, r, k) for j, r, k in steps if (j, r, k + 1) in steps])
    model.trips = pyo.Set(dimen=2, initialize=[(a, b) for a in model.locations for b in model.locations if a != b])


def _add_parameters(model: Any, shop: Shop, options: Options) -> None:
    """Add demands D, times T, rates V, distances d, handling costs H and installation costs I."""
    model.D = pyo.Param(model.parts, initialize={part.name: part.demand for part in shop.parts})
    model.T = pyo.Param(model.capable, initialize={key: option.time for key, option in options.items()})
    model.V = pyo.Param(model.capable, initialize={key: option.rate for key, option in options.items()})
    model.d = pyo.Param(model.trips, initialize=lambda _, a, b: shop.floor.distance(a, b))
    model.H = pyo.Param(model.trips, initialize=lambda _, a, b: shop.floor.handling(a, b))
    installation = {(a, each.name): each.install_cost_at(a) for a in model.locations for each in shop.machines}
    model.I = pyo.Param(model.locations, model.machines, initialize=installation)


def _add_decisions(model: Any) -> None:
    """Add the variables of (13). G, the last of the paper's, follows from the others in `_add_moves`."""
    model.M = pyo.Var(model.locations, model.machines, domain=pyo.Binary, doc="machine i stands at location a")
    model.X = pyo.Var(model.machines, model.cells, domain=pyo.Binary, doc="machine i is in cell l")
    model.Y = pyo.Var(model.parts, model.cells, domain=pyo.Binary, doc="part j is in family l")
    model.P = pyo.Var(model.plans, domain=pyo.Binary, doc="part j follows plan r")
    model.Z = pyo.Var(model.machines, model.positions, domain=pyo.Binary, doc="machine i does operation k of part j")


def _add_layout_and_cells(model: Any, shop: Shop) -> None:
    """Add (5) to (10): one location and one cell for each machine, the cells' sizes, and one family for each part."""

    @model.Constraint(model.machines)
    def eq5_one_location(model: Any, i: str) -> Any:
        return sum(model.M[a, i] for a in model.locations) == 1

    @model.Constraint(model.locations)
    def eq6_location_not_shared(model: Any, a: int) -> Any:
        return sum(model.M[a, i] for i in model.machines) <= 1

    @model.Constraint(model.machines)
    def eq7_one_cell(model: Any, i: str) -> Any:
        return sum(model.X[i, l] for l in model.cells) == 1

    @model.Constraint(model.cells)
    def eq8_max_cell_size(model: Any, l: int) -> Any:
        return sum(model.X[i, l] for i in model.machines) <= shop.max_cell_size

    @model.Constraint(model.cells)
    def eq9_min_cell_size(model: Any, l: int) -> Any:
        return sum(model.X[i, l] for i in model.machines) >= shop.cells.min_size

    @model.Constraint(model.parts)
    def eq10_one_family(model: Any, j: str) -> Any:
        return sum(model.Y[j, l] for l in model.cells) == 1


def _add_routing(model: Any) -> None:
    """Add (11) and (12), one capable machine for each operation, and the choice of a plan that the paper leaves out."""
    add_product(model, "ZP", model.machines * model.steps, lambda i, j, r, k: (model.Z[i, j, k], model.P[j, r]))

    def plans_with(j: str, k: int) -> list[str]:
        return [r for r in model.plans_of[j] if (j, r, k) in model.steps]

    @model.Constraint(model.parts)
    def one_plan(model: Any, j: str) -> Any:
        return sum(model.P[j, r] for r in model.plans_of[j]) == 1

    @model.Constraint(model.positions)
    def eq11_one_machine(model: Any, j: str, k: int) -> Any:
        chosen = sum(model.ZP[i, j, r, k] for r in plans_with(j, k) for i in model.machines)
        return chosen == sum(model.P[j, r] for r in plans_with(j, k))

    @model.Constraint(model.positions)
    def eq12_capable_machine(model: Any, j: str, k: int) -> Any:
        chosen = sum(model.ZP[i, j, r, k] for r in plans_with(j, k) for i in _capable(model, j, r, k))
        return chosen == sum(model.P[j, r] for r in plans_with(j, k))


def _add_moves(model: Any) -> None:
    """G_abjrk is 1 if operation k is done at location a and the next at b. The paper never ties G to Z and M."""
    add_product(model, "ZM", model.locations * model.capable, lambda a, i, *step: (model.ZP[i, step], model.M[a, i]))

    def done_at(a: int, j: str, r: str, k: int) -> Any:
        return sum(model.ZM[a, i, j, r, k] for i in _capable(model, j, r, k))

    def ends(a: int, b: int, j: str, r: str, k: int) -> Sequence[Any]:
        return done_at(a, j, r, k), done_at(b, j, r, k + 1)

    add_product(model, "G", model.trips * model.moves, ends, pyo.Binary)


def _add_intracell_moves(model: Any, shop: Shop) -> None:
    """W_ljrk is 1 if move k lies inside cell l, which is X_il X_sl Y_jl in (3). GE is G for all other moves."""
    add_product(model, "ZX", model.cells * model.capable, lambda l, i, *step: (model.ZP[i, step], model.X[i, l]))

    def inside(l: int, j: str, r: str, k: int) -> Sequence[Any]:
        both_ends = [sum(model.ZX[l, i, j, r, end] for i in _capable(model, j, r, end)) for end in (k, k + 1)]
        return [*both_ends, model.Y[j, l]] if shop.moves.intracell_rule == "family" else both_ends

    def intercell_trip(a: int, b: int, *move: Any) -> Sequence[Any]:
        return model.G[a, b, move], 1 - sum(model.W[l, move] for l in model.cells)

    add_product(model, "W", model.cells * model.moves, inside)
    add_product(model, "GE", model.trips * model.moves, intercell_trip)


def _add_cost(model: Any, shop: Shop) -> None:
    """Add the cost, (1) to (4). No term is negative, since a difference of huge costs would lose the small ones."""
    w1, w2 = shop.moves.intracell_weight, shop.moves.intercell_weight

    @model.Expression()
    def eq1_installation(model: Any) -> Any:
        return sum(model.I[a, i] * model.M[a, i] for a, i in model.M)

    @model.Expression()
    def eq2_processing(model: Any) -> Any:
        return sum(model.D[key[1]] * model.T[key] * model.V[key] * model.ZP[key] for key in model.capable)

    @model.Expression()
    def eq3_moves(model: Any) -> Any:
        return sum(
            model.D[j] * model.d[a, b] * model.H[a, b] * (w1 * made + (w2 - w1) * model.GE[a, b, j, r, k])
            for (a, b, j, r, k), made in model.G.items()
        )

    @model.Objective(sense=pyo.minimize)
    def eq4_total_cost(model: Any) -> Any:
        return model.eq1_installation + model.eq2_processing + model.eq3_moves


def _capable(model: Any, j: str, r: str, k: int) -> list[str]:
    """List the machines that can do operation k of part j's plan r."""
    return [i for i in model.machines if (i, j, r, k) in model.capable]

"""The public functions that hand out a Pyomo model and take it back."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .api import File, read
from .compare.solving.audit import audit
from .compare.solving.methods import METHODS
from .compare.solving.runner import Budget
from .instances.checker import check
from .instances.errors import InputError
from .instances.gaps import same_cost
from .instances.result import Result
from .instances.shop import Shop
from .instances.text import amount
from .models.milp.student import open_model, origin_of, solve_open_model
from .runtime.interrupts import catching_ctrl_c


def build_model(shop: Shop | File, method: str = "milp-paper") -> Any:
    """A shop's Pyomo model. No route is dropped and no symmetry is broken, so any constraint may be added to it.

    Args:
        shop: A shop, a file or an example's name.
        method: The formulation, "milp-paper" or "milp".

    Returns:
        A `ConcreteModel` for `solve_model`.
    """
    shop = shop if isinstance(shop, Shop) else read(shop)
    if method == "milp" and (refusal := METHODS[method].refusal(shop)):
        raise InputError(refusal, shop.name)
    return open_model(shop, method)


def solve_model(model: Any, *, solver: str = "highs", time_limit: float | None = None) -> Result:
    """Solve a model as it now stands, and pass its design through the checker. Its variables keep their values.

    Args:
        model: What `build_model` returned, with any changes.
        solver: "highs", or another MILP solver that Pyomo knows.
        time_limit: The seconds allowed.

    Returns:
        The result, whose status and bound speak of that model, with whatever was added to it.
    """
    shop, method = origin_of(model)
    run = Budget.from_dict({"time_limit": time_limit}).begin()
    with catching_ctrl_c(run.interrupt):
        outcome = solve_open_model(model, run, solver)
    notes = [*outcome.notes, "The status and the bound are those of the model as it was given, with any changes."]
    checked = None if outcome.design is None else check(shop, outcome.design).cost
    # The user may have changed the objective, and a bound on that says nothing of the shop's cost.
    if checked and outcome.cost is not None and not same_cost(checked.total, outcome.cost):
        notes.append(f"The model's objective, {amount(outcome.cost)}, is not this design's cost, so nothing is proved.")
        outcome = replace(outcome, status="feasible", cost=None, bound=None)
    return audit(shop, replace(outcome, notes=tuple(notes)), run, f"{method} (own model)")
